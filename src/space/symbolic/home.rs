//! One marking that many sets of a closure have. Where it alone leads to the whole of a region, so
//! does each of those sets, and a region is then saturated once and not once for each set.

use super::forest::{EMPTY, Forest, NodeId, UNIT};
use super::steps::Level;
use crate::model::Tokens;
use crate::space::Stop;
use crate::space::account::{Memo, deep};

/// It is given up once it has failed so many times more often than it has helped.
const PATIENCE: i64 = 500;

pub struct Home {
    /// By level, its tokens there, and the set of just its tokens from there down.
    path: Vec<(Tokens, NodeId)>,
    has: Memo<NodeId, bool>,
    credit: i64,
}

impl Home {
    /// The first path of a set that is not empty. It is pinned.
    pub fn new(forest: &mut Forest, mut node: NodeId) -> Result<Self, Stop> {
        let mut path = vec![(0, UNIT); forest.layout.top() as usize + 1];
        for step in path[1..].iter_mut().rev() {
            let edge = forest.edge(node, 0);
            (step.0, node) = (edge.value, edge.child);
        }
        let base = forest.draft.len();
        for level in 1..path.len() {
            forest.add(path[level].0, path[level - 1].1)?;
            path[level].1 = forest.finish(base)?;
        }
        forest.pin(path[path.len() - 1].1)?;
        Ok(Self {
            path,
            has: Memo::new(&forest.account),
            credit: PATIENCE,
        })
    }

    /// Its own node, if the given one has it and more.
    pub fn within(
        &mut self,
        forest: &Forest,
        level: Level,
        node: NodeId,
    ) -> Result<Option<NodeId>, Stop> {
        let own = self.path[level as usize].1;
        Ok((self.credit > 0 && node != own && self.is_in(forest, level, node)?).then_some(own))
    }

    fn is_in(&mut self, forest: &Forest, level: Level, node: NodeId) -> Result<bool, Stop> {
        let (tokens, own) = self.path[level as usize];
        if node == EMPTY || node == own {
            return Ok(node == own);
        }
        if let Some(known) = self.has.get(node) {
            return Ok(known);
        }
        forest.account.spend(3)?;
        let answer = deep(|| self.is_in(forest, level - 1, forest.child(node, tokens)))?;
        self.has.put(node, answer)
    }

    pub fn note(&mut self, has_helped: bool) {
        self.credit += if has_helped { 4 } else { -1 };
    }

    /// After a collection, ids may stand for other nodes.
    pub fn forget(&mut self) {
        self.has.clear();
    }
}
