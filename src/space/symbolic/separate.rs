//! A decision diagram that tells two disjoint sets apart, and skips each level that it can do
//! without (after Coudert and Madre's restrict).

use rustc_hash::FxHashMap;

use super::forest::{EMPTY, Forest, NodeId};
use super::steps::Level;
use crate::model::{PlaceId, Tokens};
use crate::space::Stop;
use crate::space::account::{Memo, deep};

/// A level that could not be skipped so many times in a row is not tried again.
const PATIENCE: u8 = 12;

/// Answer 0 is "no" and 1 is "yes"; the tests are numbered from 2, each after those that it leads to.
#[derive(Default)]
pub struct Decisions {
    /// A place, and for each value that matters what comes next.
    pub tests: Vec<(PlaceId, Vec<(Tokens, usize)>)>,
    pub root: usize,
    /// Whether every value that a test does not list means "no". Else those do not matter.
    pub is_exact: bool,
}

/// With more than `most` pairs of nodes to tell apart, it is the diagram of `yes` itself.
pub fn separate(
    forest: &mut Forest,
    yes: NodeId,
    no: NodeId,
    most: usize,
) -> Result<Decisions, Stop> {
    let mut build = |no: Option<NodeId>| {
        let mut builder = Builder {
            decisions: Decisions {
                is_exact: no.is_none(),
                ..Decisions::default()
            },
            known: Memo::new(&forest.account),
            numbers: FxHashMap::default(),
            pairs_left: most,
            failures: vec![0; forest.layout.order.len() + 1],
        };
        let root = builder.decide(forest, forest.layout.top(), yes, no)?;
        Ok(root.map(|root| Decisions {
            root,
            ..builder.decisions
        }))
    };
    match build(Some(no))? {
        Some(decisions) => Ok(decisions),
        None => build(None).map(Option::unwrap_or_default),
    }
}

struct Builder {
    decisions: Decisions,
    known: Memo<(NodeId, NodeId), usize>,
    numbers: FxHashMap<(PlaceId, Vec<(Tokens, usize)>), usize>,
    pairs_left: usize,
    failures: Vec<u8>,
}

impl Builder {
    /// Without `no`, it is all that is not `yes`. Gives `None` once the pairs have run out.
    fn decide(
        &mut self,
        forest: &mut Forest,
        level: Level,
        yes: NodeId,
        no: Option<NodeId>,
    ) -> Result<Option<usize>, Stop> {
        if yes == EMPTY || no == Some(EMPTY) || level == 0 {
            return Ok(Some(usize::from(yes != EMPTY)));
        }
        let pair = (yes, no.unwrap_or(EMPTY));
        if let Some(known) = self.known.get(pair) {
            return Ok(Some(known));
        }
        if no.is_some() && self.pairs_left == 0 {
            return Ok(None);
        }
        self.pairs_left = self.pairs_left.saturating_sub(1);
        if let Some(no) = no.filter(|_| self.failures[level as usize] < PATIENCE) {
            self.failures[level as usize] += 1;
            let (all_yes, all_no) = (forest.any_child(yes)?, forest.any_child(no)?);
            if forest.intersection(all_yes, all_no)? == EMPTY {
                self.failures[level as usize] = 0;
                let below = deep(|| self.decide(forest, level - 1, all_yes, Some(all_no)))?;
                return below.map(|below| self.known.put(pair, below)).transpose();
            }
        }
        let mut values: Vec<_> = forest
            .edges(pair.0)
            .iter()
            .chain(forest.edges(pair.1))
            .map(|edge| edge.value)
            .collect();
        forest.account.spend(20 + 4 * values.len())?;
        values.sort_unstable();
        values.dedup();
        let mut branches = Vec::new();
        for value in values {
            let (yes, no) = (
                forest.child(yes, value),
                no.map(|no| forest.child(no, value)),
            );
            let Some(next) = deep(|| self.decide(forest, level - 1, yes, no))? else {
                return Ok(None);
            };
            branches.push((value, next));
        }
        let number = match no.is_some() && branches.iter().all(|branch| branch.1 == branches[0].1) {
            true => branches[0].1,
            false => *self
                .numbers
                .entry((forest.layout.place_at(level), branches))
                .or_insert_with_key(|test| {
                    self.decisions.tests.push(test.clone());
                    self.decisions.tests.len() + 1
                }),
        };
        self.known.put(pair, number).map(Some)
    }
}
