//! No divisor may be 0 where its result matters.
//!
//! A `def` is evaluated once for all its uses, so a division is judged only when it becomes part of
//! the spec, by what has been tested on the way to it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::solve::{Answer, Search};
use super::{Expander, Result};
use crate::diagnostic::{Diagnostic, Span, codes, listed};
use crate::model::{Integer, Net, Operation, Operator, Predicate, Sum};

/// The terms that may be looked at for the divisions of one expression.
const EFFORT: usize = 2_000_000;

/// Those whose divisor has 0 within its extremes, by address, each with the divisor's span.
pub(super) type Divisions = FxHashMap<*const Operation, (Arc<Operation>, Span)>;

struct Judge<'j> {
    net: &'j Net,
    divisions: &'j Divisions,
    /// What holds wherever the part at hand matters.
    guards: Vec<Predicate>,
    effort: usize,
}

/// A divisor, and where it is 0.
type Verdict = std::result::Result<(), (Span, Answer)>;

impl Judge<'_> {
    fn predicate(&mut self, predicate: &Predicate) -> Verdict {
        match predicate {
            Predicate::Between { sum, .. } => self.sum(sum),
            Predicate::Not(part) => self.predicate(part),
            Predicate::All(parts) | Predicate::Any(parts) => {
                let outside = self.guards.len();
                for part in &**parts {
                    self.predicate(part)?;
                    let goes_on = matches!(predicate, Predicate::All(_));
                    self.guards
                        .push(if goes_on { part.clone() } else { !part.clone() });
                }
                self.guards.truncate(outside);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn under(&mut self, guard: Predicate, integer: &Integer) -> Verdict {
        self.guards.push(guard);
        self.sum(&integer.sum)?;
        self.guards.pop();
        Ok(())
    }

    fn sum(&mut self, sum: &Sum) -> Verdict {
        (sum.indicators.iter()).try_for_each(|(part, _)| self.predicate(part))?;
        for (operation, _) in &sum.operations {
            let [first, second] = &operation.operands;
            if let Operator::Choice(condition) = &operation.operator {
                self.predicate(condition)?;
                self.under(condition.clone(), first)?;
                self.under(!condition.clone(), second)?;
                continue;
            }
            self.sum(&first.sum)?;
            self.sum(&second.sum)?;
            if let Some(&(_, span)) = self.divisions.get(&Arc::as_ptr(operation)) {
                // The nearest guards come first, since they are likeliest to be the ones.
                let zero = [second.between(0, 0)].into_iter();
                let parts: Vec<_> = zero
                    .chain(self.guards.iter().rev().take(1000).cloned())
                    .collect();
                let mut search = Search::new(self.net, self.effort.saturating_sub(parts.len()));
                let answer = search.solve(&parts);
                self.effort = search.effort;
                if !matches!(answer, Answer::Never) {
                    return Err((span, answer));
                }
            }
        }
        Ok(())
    }
}

impl Expander<'_, '_> {
    pub(super) fn note_division(&mut self, operation: Arc<Operation>, divisor: Span) {
        if let Operator::Quotient | Operator::Remainder = operation.operator
            && let (..=0, 0..) = operation.operands[1].extremes(&self.spec.net)
        {
            self.divisions
                .insert(Arc::as_ptr(&operation), (operation, divisor));
        }
    }

    /// The verdict, and the effort that it took.
    fn judge(
        &self,
        effort: usize,
        inspect: impl FnOnce(&mut Judge) -> Verdict,
    ) -> (Verdict, usize) {
        if self.divisions.is_empty() {
            return (Ok(()), 0);
        }
        let mut judge = Judge {
            net: &self.spec.net,
            divisions: &self.divisions,
            guards: Vec::new(),
            effort,
        };
        (inspect(&mut judge), effort - judge.effort)
    }

    /// Whether it is quickly seen to need no guard.
    pub(super) fn divides_safely(&self, predicate: &Predicate) -> bool {
        self.judge(EFFORT / 1000, |judge| judge.predicate(predicate))
            .0
            .is_ok()
    }

    pub(super) fn check_divisions(&mut self, predicate: &Predicate, span: Span) -> Result<()> {
        let judged = self.judge(EFFORT, |judge| judge.predicate(predicate));
        self.accept(judged, span)
    }

    pub(super) fn check_divisions_under(
        &mut self,
        guard: &Predicate,
        integer: &Integer,
        span: Span,
    ) -> Result<()> {
        let judged = self.judge(EFFORT, |judge| judge.under(guard.clone(), integer));
        self.accept(judged, span)
    }

    fn accept(&mut self, (verdict, effort): (Verdict, usize), whole: Span) -> Result<()> {
        self.step(effort, whole)?;
        let Err((span, answer)) = verdict else {
            return Ok(());
        };
        Err(self.fail(codes::DIVISION_BY_ZERO, span, |this| {
            let label = match answer {
                Answer::Sometimes(tokens) if !tokens.is_empty() => {
                    let places = &this.spec.net.places;
                    let holding = tokens.iter().map(|&(id, tokens)| format!("`{}`", places[id].show_holding(tokens)));
                    format!("this is 0 where {}", listed(holding, 6))
                }
                _ => "nothing plainly keeps this from being 0".into(),
            };
            let is_inside = whole.file == span.file && whole.range().contains(&span.range().start);
            Diagnostic::new(codes::DIVISION_BY_ZERO, "this may be a division by zero")
                .label(span, label)
                .label((!is_inside).then_some(whole), "needed here")
                .hint("test the divisor first, in an `if`, before an `&&` or in the `when`; or leave 0 out of its range")
        }))
    }
}
