//! The steps of a test.

use super::value::Value;
use super::{Expander, Result};
use crate::check::names::Target;
use crate::diagnostic::Span;
use crate::model::{Step, StepKind, Test};
use crate::syntax::tree::{self, Expr, Name, Update};

/// An `expect` that reads the wires of the code is expanded twice: without a fault, and with one.
#[derive(Default)]
pub(super) struct Latch {
    pub faulted: bool,
    /// Whether `fault` has been read, and whether an output has.
    pub named: bool,
    shown: bool,
}

impl<'a> Expander<'a, '_> {
    pub(super) fn test(&mut self, name: &Name, steps: &'a [tree::Step]) {
        let steps = steps.iter().flat_map(|step| self.steps(step));
        let steps = steps.flatten().collect();
        self.spec.tests.push(Test {
            name: name.text.clone(),
            span: name.span,
            steps,
        });
    }

    fn steps(&mut self, step: &'a tree::Step) -> Vec<Result<Step>> {
        let whole = |kind| Step {
            span: step.span,
            kind,
        };
        let (expr, kind): (_, fn(_) -> _) = match &step.kind {
            tree::StepKind::Fire(transitions) => {
                return transitions.iter().map(|expr| self.fire(expr)).collect();
            }
            tree::StepKind::Set(settings) => {
                return settings.iter().map(|setting| self.set(setting)).collect();
            }
            tree::StepKind::Scan => return vec![Ok(whole(StepKind::Scan))],
            tree::StepKind::Wait(duration) => {
                return vec![self.delay(duration).map(StepKind::Wait).map(whole)];
            }
            tree::StepKind::Expect(expr) => return vec![self.expect(expr)],
            tree::StepKind::Always(expr) => (expr, StepKind::Always),
            tree::StepKind::Possible(expr) => (expr, StepKind::Possible),
        };
        vec![self.predicate(expr).map(|predicate| Step {
            span: expr.span,
            kind: kind(predicate),
        })]
    }

    fn expect(&mut self, expr: &'a Expr) -> Result<Step> {
        self.latch = Latch::default();
        let sound = self.predicate(expr)?;
        let kind = if self.latch.named || self.latch.shown {
            self.latch.faulted = true;
            let faulted = self.predicate(expr);
            self.latch.faulted = false;
            StepKind::ExpectOfCode {
                sound,
                faulted: faulted?,
                names_fault: self.latch.named,
            }
        } else {
            StepKind::Expect(sound)
        };
        let span = expr.span;
        Ok(Step { span, kind })
    }

    pub(super) fn output_in_test(&mut self, output: &'a tree::Output) -> Result<Value> {
        self.latch.shown = true;
        let value = self.eval(&output.value)?;
        if !self.latch.faulted {
            return Ok(value);
        }
        let on_fault = match &output.on_fault {
            Some(on_fault) => self.eval(on_fault)?,
            None if self.is_boolean(&value) => Value::False,
            None => Value::Int(0),
        };
        Ok(on_fault)
    }

    fn fire(&mut self, expr: &'a Expr) -> Result<Step> {
        Ok(Step {
            span: expr.span,
            kind: StepKind::Fire(self.transition(expr)?),
        })
    }

    fn set(&mut self, Update { target, value }: &'a Update) -> Result<Step> {
        let what = "the value of a `set`";
        let kind = match self.symbols.targets.get(target.span) {
            Some(Target::Reset) => StepKind::Reset(self.known_bool(value, what)?),
            _ => match self.eval(target)? {
                Value::Variable(id) if self.variables[id].input => {
                    let tokens = self.known_value(id, value, what, None)?;
                    StepKind::Set(self.variables[id].place, tokens)
                }
                Value::Transition(id) => StepKind::Drive(id, self.known_bool(value, what)?),
                other => return Err(self.mismatch(&other, "an input", target)),
            },
        };
        Ok(Step {
            span: Span {
                end: value.span.end,
                ..target.span
            },
            kind,
        })
    }
}
