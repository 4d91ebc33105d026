//! The steps of a test.

use super::value::Value;
use super::{Expander, Result};
use crate::diagnostic::Span;
use crate::model::{Step, StepKind, Test};
use crate::syntax::tree::{self, Expr, Name, Update};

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
            tree::StepKind::Expect(expr) => (expr, StepKind::Expect),
            tree::StepKind::Always(expr) => (expr, StepKind::Always),
            tree::StepKind::Possible(expr) => (expr, StepKind::Possible),
        };
        vec![self.predicate(expr).map(|predicate| Step {
            span: expr.span,
            kind: kind(predicate),
        })]
    }

    fn fire(&mut self, expr: &'a Expr) -> Result<Step> {
        Ok(Step {
            span: expr.span,
            kind: StepKind::Fire(self.transition(expr)?),
        })
    }

    fn set(&mut self, Update { target, value }: &'a Update) -> Result<Step> {
        let id = match self.eval(target)? {
            Value::Variable(id) if self.variables[id].input => id,
            other => return Err(self.mismatch(&other, "an input", target)),
        };
        let tokens = self.known_value(id, value, "the value of a `set`", None)?;
        Ok(Step {
            span: Span {
                end: value.span.end,
                ..target.span
            },
            kind: StepKind::Set(self.variables[id].place, tokens),
        })
    }
}
