//! The members of a set whose sum lies between two bounds.
//!
//! The part of a node that is kept depends on the offset, which is what the levels above have added
//! to the sum. A node wholly inside or outside is not entered, and each result is stored with the
//! whole interval of offsets that give it. So the work follows the size of the result, however large
//! the weights are.

use std::rc::Rc;

use super::forest::{EMPTY, Forest, NodeId};
use super::formula::{Formula, Formulas, NO_TERMS, SumId};
use super::steps::Level;
use crate::space::Stop;
use crate::space::account::{Account, Memo, Store, deep};

/// The bounds, and the formula that they come from.
#[derive(Clone, Copy)]
pub struct Slab {
    pub formula: Formula,
    pub low: i128,
    pub high: i128,
}

/// What is kept of a node at the offsets from `first` to `last`.
#[derive(Clone, Copy)]
struct Slice {
    first: i128,
    last: i128,
    kept: NodeId,
}

/// A node under what is left of the sum at its level.
struct Summary {
    least: i128,
    most: i128,
    /// Disjoint and sorted.
    slices: Store<Slice>,
    /// Where its edges start among the `parts`.
    start: usize,
}

/// An edge: what it adds to the sum, and the summary of its child.
#[derive(Clone, Copy)]
struct Part {
    adds: i128,
    summary: usize,
}

pub struct Slices {
    known: Memo<(NodeId, SumId, Formula), u32>,
    summaries: Store<Summary>,
    parts: Store<Part>,
}

impl Slices {
    pub fn new(account: &Rc<Account>) -> Self {
        Self {
            known: Memo::new(account),
            summaries: Store::new(account),
            parts: Store::new(account),
        }
    }

    pub fn of(
        &mut self,
        forest: &mut Forest,
        formulas: &mut Formulas,
        slab: Slab,
        level: Level,
        node: NodeId,
        sum: SumId,
    ) -> Result<NodeId, Stop> {
        let summary = self.summarize(forest, formulas, slab.formula, level, node, sum)?;
        Ok(self.slice(forest, &slab, node, summary, 0)?.kept)
    }

    fn summarize(
        &mut self,
        forest: &Forest,
        formulas: &mut Formulas,
        formula: Formula,
        level: Level,
        node: NodeId,
        sum: SumId,
    ) -> Result<usize, Stop> {
        // Below the last term, all nodes are alike.
        let node = if sum == NO_TERMS { EMPTY } else { node };
        if let Some(known) = self.known.get((node, sum, formula)) {
            return Ok(known as usize);
        }
        let (edges, start) = (forest.edges(node), self.parts.len());
        forest.account.spend(5 + 3 * edges.len())?;
        self.parts.resize(
            start + edges.len(),
            Part {
                adds: 0,
                summary: 0,
            },
        )?;
        let (mut least, mut most) = if node == EMPTY {
            (0, 0)
        } else {
            (i128::MAX, i128::MIN)
        };
        for (at, edge) in (start..).zip(edges) {
            let (adds, rest) = formulas.assume_in_sum(sum, level, edge.value)?;
            let summary =
                deep(|| self.summarize(forest, formulas, formula, level - 1, edge.child, rest))?;
            self.parts[at] = Part { adds, summary };
            least = least.min(adds + self.summaries[summary].least);
            most = most.max(adds + self.summaries[summary].most);
        }
        let (slices, index) = (Store::new(&forest.account), self.summaries.len());
        self.summaries.push(Summary {
            least,
            most,
            slices,
            start,
        })?;
        self.known.put((node, sum, formula), index as u32)?;
        Ok(index)
    }

    fn slice(
        &mut self,
        forest: &mut Forest,
        slab: &Slab,
        node: NodeId,
        summary: usize,
        offset: i128,
    ) -> Result<Slice, Stop> {
        let Summary {
            least,
            most,
            ref slices,
            start,
        } = self.summaries[summary];
        let slice = |first, last, kept| Slice { first, last, kept };
        let touching = slab.low.saturating_sub(most)..=slab.high.saturating_sub(least);
        let inside = slab.low.saturating_sub(least)..=slab.high.saturating_sub(most);
        if offset < *touching.start() {
            return Ok(slice(i128::MIN, touching.start() - 1, EMPTY));
        } else if offset > *touching.end() {
            return Ok(slice(touching.end() + 1, i128::MAX, EMPTY));
        } else if inside.contains(&offset) {
            return Ok(slice(*inside.start(), *inside.end(), node));
        }
        let index = slices.partition_point(|slice| slice.last < offset);
        if let Some(&known) = slices.get(index).filter(|slice| slice.first <= offset) {
            return Ok(known);
        }
        let (mut first, mut last, mut at) = (*touching.start(), *touching.end(), start);
        let kept = forest.map(node, |forest, edge| {
            let Part { adds, summary } = self.parts[at];
            at += 1;
            let below = self.slice(forest, slab, edge.child, summary, offset + adds)?;
            first = first.max(below.first.saturating_sub(adds));
            last = last.min(below.last.saturating_sub(adds));
            Ok(below.kept)
        })?;
        let new = slice(first, last, kept);
        self.summaries[summary].slices.insert(index, new)?;
        Ok(new)
    }
}
