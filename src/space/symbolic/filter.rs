//! The members of a set for which a predicate holds.
//!
//! The parts of a conjunction are applied one by one, each from its own top level, so that many
//! local parts cost one pass.

use super::diagram::Diagram;
use super::forest::{EMPTY, Forest, NodeId};
use super::formula::{FALSE, Form, Formula, Formulas, TRUE, is_negated, not};
use super::slice::{Slab, Slices};
use super::steps::Level;
use crate::model::{Net, Predicate};
use crate::space::Stop;
use crate::space::account::{Memo, Store, deep};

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

/// The initial markings.
pub fn starting(forest: &mut Forest, net: &Net) -> Result<NodeId, Stop> {
    let any = forest.any_start(net)?;
    filter(
        forest,
        net,
        any,
        &Predicate::all(net.initially.iter().cloned()),
    )
}

/// For each predicate, whether it holds for some member. Each is read from its own top level.
pub fn occurring(
    diagram: &Diagram,
    net: &Net,
    predicates: &[Predicate],
) -> Result<Vec<bool>, Stop> {
    let mut formulas = Formulas::new(&diagram.account, &diagram.layout)?;
    let mut answer = |predicate| {
        let formula = formulas.translate(net, predicate)?;
        let level = formulas.top(formula);
        let mut seen = Memo::new(&diagram.account);
        let mut stack = Store::new(&diagram.account);
        for node in diagram.nodes_at(level).filter(|_| formula != FALSE) {
            stack.push((level, node as u32, formula))?;
            while let Some((level, node, formula)) = stack.pop() {
                if formula == TRUE {
                    return Ok(true);
                }
                for link in diagram.links_of(node as usize..node as usize + 1) {
                    diagram.account.spend(2)?;
                    let left = formulas.assume(formula, level, link.value)?;
                    if left != FALSE && seen.get((link.child, left)).is_none() {
                        seen.put((link.child, left), ())?;
                        stack.push((level - 1, link.child, left))?;
                    }
                }
            }
        }
        Ok(false)
    };
    predicates.iter().map(&mut answer).collect()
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
