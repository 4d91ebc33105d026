//! The condition that is always to be had: a decision diagram, written node by node.

use std::collections::BTreeMap;

use super::expression::{Expressions, Id};
use super::literal::Alphabet;
use crate::model::{PlaceId, Predicate, Tokens};
use crate::space::Decisions;

pub fn express(alphabet: &Alphabet, decisions: &Decisions, expressions: &mut Expressions) -> Id {
    let mut ids = vec![expressions.constant(false), expressions.constant(true)];
    for (place, branches) in &decisions.tests {
        let next = |value| {
            branches
                .binary_search_by_key(&value, |it| it.0)
                .map_or(0, |index| branches[index].1)
        };
        let all_values = alphabet.values[alphabet.slots(*place)].iter();
        let branches: Vec<_> = match decisions.is_exact {
            true => all_values.map(|&value| (value, next(value))).collect(),
            false => branches.clone(),
        };
        let mut groups: BTreeMap<Id, Vec<Tokens>> = BTreeMap::new();
        (branches.iter())
            .for_each(|&(value, next)| groups.entry(ids[next]).or_default().push(value));
        // As "any branch is taken and holds", or as "every branch is not taken, or holds".
        let size = |constant| groups.get(&constant).map_or(0, Vec::len);
        let any = size(ids[0]) >= size(ids[1]);
        groups.remove(&ids[usize::from(!any)]);
        let cases = groups.into_keys().map(|next| {
            // A value that settles the answer by itself need not be kept out.
            let settled = |&(_, other): &(Tokens, usize)| {
                ids[other] == next || ids[other] != ids[usize::from(any)]
            };
            let values: Vec<_> = branches
                .iter()
                .filter(|it| settled(it))
                .map(|&(value, other)| (value, (ids[other] == next) == any))
                .collect();
            let test = among(alphabet.ordered[*place], *place, &values, expressions);
            expressions.junction(any, vec![test, next])
        });
        let cases = cases.collect();
        ids.push(expressions.junction(!any, cases));
    }
    ids[decisions.root]
}

/// A test that gives these answers for these values, which are sorted.
fn among(
    ordered: bool,
    place: PlaceId,
    answers: &[(Tokens, bool)],
    expressions: &mut Expressions,
) -> Id {
    let runs: Vec<_> = answers.chunk_by(|a, b| a.1 == b.1 && ordered).collect();
    let is_listed = 2 * runs.iter().filter(|run| run[0].1).count() <= runs.len();
    let listed = runs
        .iter()
        .enumerate()
        .filter(|(_, run)| run[0].1 == is_listed);
    let tests = listed.map(|(index, run)| {
        let (first, last) = (run[0].0, run[run.len() - 1].0);
        let low = if ordered && index == 0 {
            i128::MIN
        } else {
            first.into()
        };
        let high = if ordered && index + 1 == runs.len() {
            i128::MAX
        } else {
            last.into()
        };
        let test = Predicate::between(vec![(place, 1)], low, high);
        expressions.leaf(if is_listed { test } else { !test })
    });
    let tests = tests.collect();
    expressions.junction(!is_listed, tests)
}
