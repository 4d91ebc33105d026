//! Nodes under construction.

use super::forest::{EMPTY, Edge, Forest, NodeId, position};
use crate::model::Tokens;
use crate::space::Stop;
use crate::space::account::Memo;

/// The most new edges of a draft that are searched one by one.
const FEW: usize = 8;

/// A node whose edges come in any order. Its edges are the forest's draft from `base` on.
pub struct Draft {
    pub base: usize,
    /// The edges up to here are sorted; new ones follow as they come.
    sorted: usize,
    /// Finds the new edges after the first few.
    index: Option<Box<Memo<Tokens, usize>>>,
}

impl Draft {
    pub fn new(forest: &Forest) -> Self {
        let base = forest.draft.len();
        Self {
            base,
            sorted: base,
            index: None,
        }
    }

    #[inline]
    fn find(&self, edges: &[Edge], value: Tokens) -> Option<usize> {
        if let Some(at) = position(&edges[self.base..self.sorted], value) {
            return Some(self.base + at);
        }
        (self.sorted..edges.len().min(self.sorted + FEW))
            .find(|&at| { edges[at].value } == value)
            .or_else(|| self.index.as_ref()?.get(value))
    }

    /// What a value leads to so far.
    #[inline]
    pub fn child(&self, forest: &Forest, value: Tokens) -> NodeId {
        (self.find(&forest.draft, value)).map_or(EMPTY, |at| forest.draft[at].child)
    }

    /// Whether it has just the edges of a node, in their order.
    #[inline]
    pub fn is(&self, forest: &Forest, node: NodeId) -> bool {
        forest.edges(node) == &forest.draft[self.base..]
    }

    /// Unites `child` with what `value` leads to. Gives the edge if that changed it.
    #[inline]
    pub fn absorb(
        &mut self,
        forest: &mut Forest,
        value: Tokens,
        child: NodeId,
    ) -> Result<Option<usize>, Stop> {
        let at = forest.draft.len();
        if child == EMPTY {
            return Ok(None);
        } else if at == self.sorted && (at == self.base || { forest.draft[at - 1].value } < value) {
            self.sorted += 1;
        } else if let Some(at) = self.find(&forest.draft, value) {
            let old = forest.draft[at].child;
            let new = forest.union(old, child)?;
            forest.draft[at].child = new;
            return Ok((new != old).then_some(at));
        } else if at >= self.sorted + FEW {
            let new_index = || Box::new(Memo::new(&forest.account));
            self.index.get_or_insert_with(new_index).put(value, at)?;
        }
        forest.add(value, child)?;
        Ok(Some(at))
    }

    #[inline]
    pub fn finish(self, forest: &mut Forest) -> Result<NodeId, Stop> {
        if self.sorted < forest.draft.len() {
            forest.draft[self.base..].sort_unstable_by_key(|edge| edge.value);
        }
        forest.finish(self.base)
    }
}
