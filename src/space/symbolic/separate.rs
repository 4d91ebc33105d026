//! A decision diagram that tells two disjoint sets apart, and skips each level that it can do
//! without (after Coudert and Madre's restrict).

use rustc_hash::FxHashMap;

use super::forest::{EMPTY, Forest, NodeId};
use super::steps::Level;
use crate::model::{PlaceId, Tokens};
use crate::space::Stop;
use crate::space::account::{Memo, deep};

/// Skipping makes new sets. After so many for each node of the forest it stops, so that the result
/// stays within the size of the diagram that has both sets.
const SKIPS_PER_NODE: usize = 2;

/// Answer 0 is "no" and 1 is "yes"; the tests are numbered from 2, each after those that it leads to.
#[derive(Default)]
pub struct Decisions {
    /// A place, and for each value that matters what comes next.
    pub tests: Vec<(PlaceId, Vec<(Tokens, usize)>)>,
    pub root: usize,
}

pub fn separate(forest: &mut Forest, yes: NodeId, no: NodeId) -> Result<Decisions, Stop> {
    let mut builder = Builder {
        decisions: Decisions::default(),
        known: Memo::new(&forest.account),
        numbers: FxHashMap::default(),
        skips: SKIPS_PER_NODE * forest.ids(),
    };
    builder.decisions.root = builder.decide(forest, forest.layout.top(), yes, no)?;
    Ok(builder.decisions)
}

struct Builder {
    decisions: Decisions,
    known: Memo<(NodeId, NodeId), usize>,
    numbers: FxHashMap<(PlaceId, Vec<(Tokens, usize)>), usize>,
    skips: usize,
}

impl Builder {
    fn decide(
        &mut self,
        forest: &mut Forest,
        level: Level,
        yes: NodeId,
        no: NodeId,
    ) -> Result<usize, Stop> {
        if yes == EMPTY || no == EMPTY {
            return Ok(usize::from(no == EMPTY));
        }
        if let Some(known) = self.known.get((yes, no)) {
            return Ok(known);
        }
        if self.skips > 0 {
            self.skips -= 1;
            let (all_yes, all_no) = (forest.any_child(yes)?, forest.any_child(no)?);
            if forest.intersection(all_yes, all_no)? == EMPTY {
                let below = deep(|| self.decide(forest, level - 1, all_yes, all_no))?;
                return self.known.put((yes, no), below);
            }
        }
        let mut values: Vec<_> = forest
            .edges(yes)
            .iter()
            .chain(forest.edges(no))
            .map(|edge| edge.value)
            .collect();
        forest.account.spend(20 + 4 * values.len())?;
        values.sort_unstable();
        values.dedup();
        let mut branches = Vec::new();
        for value in values {
            let (yes, no) = (forest.child(yes, value), forest.child(no, value));
            branches.push((value, deep(|| self.decide(forest, level - 1, yes, no))?));
        }
        let number = match branches.iter().all(|branch| branch.1 == branches[0].1) {
            true => branches[0].1,
            false => *self
                .numbers
                .entry((forest.layout.place_at(level), branches))
                .or_insert_with_key(|test| {
                    self.decisions.tests.push(test.clone());
                    self.decisions.tests.len() + 1
                }),
        };
        self.known.put((yes, no), number)
    }
}
