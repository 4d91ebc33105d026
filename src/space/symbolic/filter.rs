//! The members of a set for which a predicate holds.
//!
//! The parts of a conjunction are applied one by one, each from its own top level, so that many
//! local parts cost one pass. A sum is followed only through nodes that have members on both sides
//! of a bound.

use super::account::{Memo, deep};
use super::forest::{EMPTY, Forest, NodeId};
use super::formula::{FALSE, Form, Formula, Formulas, NO_TERMS, SumId, TRUE, is_negated, not};
use super::layout::Level;
use crate::model::{Net, Predicate};
use crate::space::Stop;

pub fn filter(
    forest: &mut Forest,
    net: &Net,
    node: NodeId,
    predicate: &Predicate,
) -> Result<NodeId, Stop> {
    let account = &forest.account;
    let mut filter = Filter {
        formulas: Formulas::new(account, &forest.layout)?,
        selected: Memo::new(account),
        bounded: Memo::new(account),
        extremes: Memo::new(account),
    };
    let formula = filter.formulas.translate(net, predicate)?;
    filter.select(forest, forest.layout.top(), node, formula)
}

struct Filter {
    formulas: Formulas,
    selected: Memo<(NodeId, Formula), NodeId>,
    bounded: Memo<(NodeId, SumId, i128, i128), NodeId>,
    extremes: Memo<(NodeId, SumId), (i128, i128)>,
}

impl Filter {
    fn select(
        &mut self,
        forest: &mut Forest,
        level: Level,
        node: NodeId,
        formula: Formula,
    ) -> Result<NodeId, Stop> {
        if node == EMPTY || formula == FALSE {
            return Ok(EMPTY);
        }
        if formula == TRUE {
            return Ok(node);
        }
        if let Some(known) = self.selected.get((node, formula)) {
            return Ok(known);
        }
        let starts_here = self.formulas.top(formula) == level;
        let result = deep(|| match self.formulas.form(formula) {
            Form::And(..) | Form::Between(..) if starts_here && is_negated(formula) => {
                let others = self.select(forest, level, node, not(formula))?;
                forest.difference(node, others)
            }
            Form::And(head, rest) if starts_here => {
                // A test of this level alone drops edges and leaves the children as they are.
                let (first, second) = match self.formulas.form(head) {
                    Form::Range(..) => (head, rest),
                    _ => (rest, head),
                };
                let partly = self.select(forest, level, node, first)?;
                self.select(forest, level, partly, second)
            }
            Form::Between(sum, low, high) if starts_here => {
                self.bound(forest, level, node, sum, (low, high))
            }
            _ => forest.map(node, |forest, edge| {
                let left = self.formulas.assume(formula, level, edge.value)?;
                self.select(forest, level - 1, edge.child, left)
            }),
        })?;
        forest.account.spend(2)?;
        self.selected.put((node, formula), result)
    }

    fn bound(
        &mut self,
        forest: &mut Forest,
        level: Level,
        node: NodeId,
        sum: SumId,
        (low, high): (i128, i128),
    ) -> Result<NodeId, Stop> {
        let (least, most) = self.extremes(forest, level, node, sum)?;
        let (low, high) = (low.max(least), high.min(most));
        if low > high {
            return Ok(EMPTY);
        }
        if (low, high) == (least, most) {
            return Ok(node);
        }
        if let Some(known) = self.bounded.get((node, sum, low, high)) {
            return Ok(known);
        }
        let result = forest.map(node, |forest, edge| {
            let (known, rest) = self.formulas.assume_in_sum(sum, level, edge.value)?;
            self.bound(
                forest,
                level - 1,
                edge.child,
                rest,
                (low - known, high - known),
            )
        })?;
        self.bounded.put((node, sum, low, high), result)
    }

    /// The least and the greatest value of a sum over the members of a node.
    fn extremes(
        &mut self,
        forest: &Forest,
        level: Level,
        node: NodeId,
        sum: SumId,
    ) -> Result<(i128, i128), Stop> {
        if sum == NO_TERMS {
            return Ok((0, 0));
        }
        if let Some(known) = self.extremes.get((node, sum)) {
            return Ok(known);
        }
        forest.account.spend(2 + forest.degree(node))?;
        let extremes = deep(|| {
            (forest.edges(node).iter()).try_fold((i128::MAX, i128::MIN), |(least, most), edge| {
                let (known, rest) = self.formulas.assume_in_sum(sum, level, edge.value)?;
                let (low, high) = self.extremes(forest, level - 1, edge.child, rest)?;
                Ok((least.min(known + low), most.max(known + high)))
            })
        })?;
        self.extremes.put((node, sum), extremes)
    }
}
