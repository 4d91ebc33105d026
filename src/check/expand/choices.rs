//! `if`, and the other operations that need not be linear.

use std::rc::Rc;
use std::sync::Arc;

use super::linear::Linear;
use super::value::{Choice, Condition, Extent, Junction, Truth, Value};
use super::{Expander, Failed, Result};
use crate::check::names::EnumerationId;
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::model::{Integer, Operation, Operator};
use crate::syntax::tree::{self, Expr, ExprKind, Link};

/// What an expression's position tells of it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Want {
    Anything,
    /// A place stands for whether it has tokens.
    Truth,
    /// A bare name is first looked up among these values.
    Value(EnumerationId),
}

/// Whether every value between these extremes fits in 63 bits.
pub(super) fn fits((least, most): (i128, i128)) -> bool {
    -i128::from(i64::MAX) <= least && most <= i64::MAX.into()
}

impl<'a> Expander<'a, '_> {
    #[inline]
    pub(super) fn eval_as(&mut self, expr: &'a Expr, want: Want) -> Result<Value> {
        let span = expr.span;
        match (&expr.kind, want) {
            (ExprKind::Name(name), Want::Value(id))
                if let Some(value) = self.literal(id, name, span) =>
            {
                Ok(value)
            }
            (ExprKind::Parenthesized(inner), _) => {
                self.descend(span, |this| this.eval_as(inner, want))
            }
            (ExprKind::If { arms, otherwise }, _) => {
                self.descend(span, |this| this.conditional(arms, otherwise, want))
            }
            _ => self.eval(expr),
        }
    }

    pub(super) fn conditional(
        &mut self,
        arms: &'a [(Expr, Expr)],
        otherwise: &'a Expr,
        want: Want,
    ) -> Result<Value> {
        // The arms whose conditions depend on the marking.
        let (mut open, mut last) = (Vec::new(), otherwise);
        for (test, branch) in arms {
            match self.truth(test)? {
                Truth::Known(false) => {}
                Truth::Known(true) => {
                    last = branch;
                    break;
                }
                Truth::Varies(condition) => {
                    open.push((condition, self.eval_as(branch, want), test, branch))
                }
            }
        }
        let mut value = self.eval_as(last, want)?;
        for (condition, then, test, branch) in open.into_iter().rev() {
            let span = Span {
                end: last.span.end,
                ..test.span
            };
            value = self.choose(condition, [(then?, branch), (value, last)], want, span)?;
        }
        Ok(value)
    }

    fn choose(
        &mut self,
        condition: Condition,
        branches: [(Value, &Expr); 2],
        want: Want,
        span: Span,
    ) -> Result<Value> {
        if branches.iter().any(|(value, _)| self.is_symbolic(value)) {
            self.choose_symbol(condition, branches, span)
        } else if want == Want::Truth || branches.iter().any(|(value, _)| self.is_boolean(value)) {
            let [then, otherwise] = branches.map(|(value, expr)| self.truth_of(value, expr));
            let truth = self.either(condition, then?, otherwise?, span)?;
            self.finish_truth(truth, span)
        } else {
            self.choose_number(condition, branches, span)
        }
    }

    fn choose_symbol(
        &mut self,
        condition: Condition,
        branches: [(Value, &Expr); 2],
        span: Span,
    ) -> Result<Value> {
        let mut extent = condition.extent;
        for (value, expr) in &branches {
            match value {
                Value::Choice(inner) => extent.include(inner.extent),
                _ if self.is_symbolic(value) => extent.include(Extent::LEAF),
                _ => return Err(self.mismatch(value, "a value of an enumeration", expr)),
            }
        }
        self.admit(extent.deeper(), span)?;
        self.allocate(size_of::<Choice>(), span)?;
        Ok(Value::Choice(Rc::new(Choice {
            condition,
            enumeration: branches
                .iter()
                .find_map(|(value, _)| self.enumeration_of(value)),
            branches: branches.map(|(value, _)| value),
            extent: extent.deeper(),
        })))
    }

    /// `if condition then … else …` on Booleans.
    pub(super) fn either(
        &mut self,
        condition: Condition,
        then: Truth,
        otherwise: Truth,
        span: Span,
    ) -> Result<Truth> {
        let (holds, fails) = (
            Truth::Varies(condition.clone()),
            Truth::Varies(condition.negated()),
        );
        match (then, otherwise) {
            (Truth::Known(true), rest) => self.join(false, [holds, rest], span),
            (Truth::Known(false), rest) => self.join(true, [fails, rest], span),
            (rest, Truth::Known(true)) => self.join(false, [fails, rest], span),
            (then, otherwise) => {
                let first = self.join(true, [holds, then], span)?;
                let second = self.join(true, [fails, otherwise], span)?;
                self.join(false, [first, second], span)
            }
        }
    }

    pub(super) fn join(
        &mut self,
        conjunction: bool,
        parts: [Truth; 2],
        span: Span,
    ) -> Result<Truth> {
        let mut junction = Junction::new(conjunction);
        (parts.into_iter()).try_for_each(|part| self.allocate(junction.push(part), span))?;
        Ok(junction.finish())
    }

    /// A Boolean as 0 or 1.
    pub(super) fn indicator(&mut self, value: Value, expr: &Expr) -> Result<Value> {
        match self.truth_of(value, expr)? {
            Truth::Known(holds) => Ok(Value::Int(holds.into())),
            Truth::Varies(condition) => {
                let mut sum = Linear::default();
                sum.add_indicator(condition);
                self.finish_sum(sum, expr.span)
            }
        }
    }

    pub(super) fn choose_number(
        &mut self,
        condition: Condition,
        branches: [(Value, &Expr); 2],
        span: Span,
    ) -> Result<Value> {
        if let [(Value::Int(1), expr), (Value::Int(0), _)] = branches {
            return self.indicator(Truth::Varies(condition).into(), expr);
        }
        if let Some((_, expr)) = branches.iter().find(|(value, _)| value.has_tokens()) {
            return Err(self.fail(codes::NOT_LINEAR, expr.span, |_| {
                let message =
                    "this is not linear: an `if` on the marking cannot choose a token count";
                Diagnostic::new(codes::NOT_LINEAR, message)
                    .label(expr.span, "not linear in the marking")
                    .hint("compare within each branch, as in `if c then p > 0 else q > 0`")
            }));
        }
        let operator = Operator::Choice(condition.predicate);
        self.operate(operator, condition.extent, branches, span)
    }

    /// `*`, `/` or `%` on variables.
    pub(super) fn nonlinear(
        &mut self,
        left: Value,
        link: &Link,
        right: Value,
        span: Span,
    ) -> Result<Value> {
        let operator = match link.operator {
            tree::Operator::Multiply => Operator::Product,
            tree::Operator::Divide => Operator::Quotient,
            _ => Operator::Remainder,
        };
        self.operate(
            operator,
            Extent::LEAF,
            [(left, &link.operand), (right, &link.operand)],
            span,
        )
    }

    fn operate(
        &mut self,
        operator: Operator,
        mut extent: Extent,
        operands: [(Value, &Expr); 2],
        span: Span,
    ) -> Result<Value> {
        let divisor = operands[1].1.span;
        let [a, b] = operands.map(|(value, expr)| -> Result<Integer> {
            let mut sum = Linear::default();
            self.add_to(&mut sum, value, 1, expr)?;
            self.allocate(sum.bytes() + size_of::<Operation>(), span)?;
            extent.include(sum.extent);
            sum.merge()
                .and_then(|()| sum.integer())
                .ok_or_else(|| self.overflow(span))
        });
        let operation = Arc::new(Operation {
            operator,
            operands: [a?, b?],
        });
        let mut sum = Linear::default();
        sum.add_operation(operation.clone(), extent.deeper());
        let value = self.finish_sum(sum, span)?;
        if !self.numbering {
            self.note_division(operation, divisor);
        }
        Ok(value)
    }

    /// Refuses a sum of variables whose ranges let it pass 63 bits.
    pub(super) fn check_width(&mut self, sum: &Linear, span: Span) -> Result<()> {
        self.step(sum.extent.terms as usize, span)?;
        let integer = sum.clone().integer();
        match integer.map(|integer| integer.extremes(&self.spec.net)) {
            Some(extremes) if fits(extremes) => Ok(()),
            _ => Err(self.too_wide(span)),
        }
    }

    #[cold]
    pub(super) fn too_wide(&mut self, span: Span) -> Failed {
        self.fail(codes::OVERFLOW, span, |_| {
            Diagnostic::new(codes::OVERFLOW, "this arithmetic can overflow")
                .label(
                    span,
                    format!("its variables' ranges let it pass ±{}", i64::MAX),
                )
                .hint("give them smaller ranges")
        })
    }
}
