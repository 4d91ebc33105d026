//! The members of a set for which a predicate holds.
//!
//! The parts of a conjunction are applied one by one, each from its own top level, so that many
//! local parts cost one pass.

use super::forest::{EMPTY, Forest, NodeId};
use super::formula::{FALSE, Form, Formula, Formulas, TRUE, is_negated, not};
use super::layout::Level;
use super::slice::{Slab, Slices};
use crate::model::{Net, Predicate};
use crate::space::Stop;
use crate::space::account::{Memo, deep};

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
        slices: Slices::new(account),
    };
    let formula = filter.formulas.translate(net, predicate)?;
    filter.select(forest, forest.layout.top(), node, formula)
}

struct Filter {
    formulas: Formulas,
    selected: Memo<(NodeId, Formula), NodeId>,
    slices: Slices,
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
                let slab = Slab { formula, low, high };
                self.slices
                    .of(forest, &mut self.formulas, slab, level, node, sum)
            }
            _ => forest.map(node, |forest, edge| {
                let left = self.formulas.assume(formula, level, edge.value)?;
                self.select(forest, level - 1, edge.child, left)
            }),
        })?;
        forest.account.spend(2)?;
        self.selected.put((node, formula), result)
    }
}
