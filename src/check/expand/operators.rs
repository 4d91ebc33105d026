//! Chains of operators.

use super::linear::Linear;
use super::value::{Junction, Truth, Value};
use super::{Expander, Failed, Result};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::model::{Sum, Values};
use crate::syntax::tree::{Expr, Link, Operator};

impl<'a> Expander<'a, '_> {
    /// `&&`, `||` or `=>`. Once an operand known at compile time settles it, the rest are not expanded.
    pub(super) fn junction(
        &mut self,
        first: &'a Expr,
        rest: &'a [Link],
        span: Span,
    ) -> Result<Value> {
        let operator = rest[0].operator;
        let mut junction = Junction::new(operator == Operator::And);
        let mut outcome = Ok(());
        let operands = std::iter::once(first).chain(rest.iter().map(|link| &link.operand));
        for (position, operand) in operands.enumerate() {
            // `a => b => c` is `!a || !b || c`.
            let premise = operator == Operator::Implies && position < rest.len();
            let part = self
                .truth(operand)
                .map(|part| if premise { part.negated() } else { part });
            outcome = part
                .and_then(|part| self.allocate(junction.push(part), span))
                .and(outcome);
            if junction.settled {
                break;
            }
        }
        outcome?;
        self.finish_truth(junction.finish(), span)
    }

    pub(super) fn sum(&mut self, first: &'a Expr, rest: &'a [Link], span: Span) -> Result<Value> {
        let mut sum = Linear::default();
        let mut outcome = self
            .eval(first)
            .and_then(|value| self.add_to(&mut sum, value, 1, first));
        for Link {
            operator, operand, ..
        } in rest
        {
            let sign = if *operator == Operator::Add { 1 } else { -1 };
            // After a failure the sum means nothing, and must not overflow again and again.
            if outcome.is_err() {
                sum = Linear::default();
            }
            let added = self.eval(operand).and_then(|value| match value {
                Value::Int(number) => sum
                    .add_constant(number, sign)
                    .ok_or_else(|| self.overflow(span)),
                value => self.add_to(&mut sum, value, sign, operand),
            });
            outcome = added.and(outcome);
        }
        outcome?;
        self.finish_sum(sum, span)
    }

    /// Adds `factor` times the value of `expr`.
    #[inline]
    pub(super) fn add_to(
        &mut self,
        sum: &mut Linear,
        value: Value,
        factor: i64,
        expr: &Expr,
    ) -> Result<()> {
        let added = match value {
            Value::Int(number) => sum.add_constant(number, factor),
            Value::Place(place) => sum.add_place(place, factor),
            Value::Variable(id) if let Values::Range { low, .. } = self.variables[id].values => {
                let place = self.read(id, expr.span)?;
                (sum.add_variable(place, factor)).and_then(|()| sum.add_constant(low, factor))
            }
            Value::Linear(other) => {
                self.step(2 * other.places.len(), expr.span)?;
                self.allocate(2 * (other.bytes() - size_of_val(&*other.places)), expr.span)?;
                sum.add(&other, factor)
            }
            other => return Err(self.mismatch(&other, "a place or a number", expr)),
        };
        added.ok_or_else(|| self.overflow(expr.span))
    }

    pub(super) fn product(
        &mut self,
        first: &'a Expr,
        rest: &'a [Link],
        span: Span,
    ) -> Result<Value> {
        let mut product = self.number(first);

        for link in rest {
            let right = self.number(&link.operand);
            product = product.and_then(|product| {
                self.multiply(
                    product,
                    link,
                    right?,
                    Span {
                        end: link.operand.span.end,
                        ..span
                    },
                )
            });
        }
        product
    }

    fn multiply(&mut self, left: Value, link: &Link, right: Value, span: Span) -> Result<Value> {
        match (left, link.operator, right) {
            (_, Operator::Divide | Operator::Remainder, Value::Int(0)) => {
                Err(self.fail(codes::DIVISION_BY_ZERO, link.operand.span, |_| {
                    Diagnostic::new(codes::DIVISION_BY_ZERO, "division by zero")
                        .label(link.operand.span, "this is 0")
                }))
            }
            (Value::Int(a), operator, Value::Int(b)) => arithmetic(a, operator, b)
                .map(Value::Int)
                .ok_or_else(|| self.overflow(span)),
            (Value::Int(factor), Operator::Multiply, value)
            | (value, Operator::Multiply, Value::Int(factor)) => {
                let mut sum = Linear::default();
                self.add_to(&mut sum, value, factor, &link.operand)?;
                self.finish_sum(sum, span)
            }
            (left, _, right) if !left.has_tokens() && !right.has_tokens() => {
                self.nonlinear(left, link, right, span)
            }
            (left, operator, right) => Err(self.fail(codes::NOT_LINEAR, span, |_| {
                let (message, hint) = match operator {
                    Operator::Multiply if !left.has_tokens() || !right.has_tokens() => (
                        "a token count can only be multiplied by a known number",
                        "a `var` has a range, and can be multiplied by another",
                    ),
                    Operator::Multiply => (
                        "two token counts cannot be multiplied",
                        "one factor must be known at compile time",
                    ),
                    _ => (
                        "a token count cannot take part in a division",
                        "`/` and `%` take variables, and what is known at compile time",
                    ),
                };
                Diagnostic::new(codes::NOT_LINEAR, format!("this is not linear: {message}"))
                    .label(span, "not linear in the marking")
                    .hint(hint)
            })),
        }
    }

    pub(super) fn comparison(
        &mut self,
        first: &'a Expr,
        link: &'a Link,
        span: Span,
    ) -> Result<Value> {
        let (left, right) = match self.symbols.enumerations.types.is_empty() {
            true => (self.eval(first), self.eval(&link.operand)),
            false => self.comparands(first, &link.operand),
        };
        let (left, right, operator) = (left?, right?, link.operator);
        let (low, high) = match operator {
            Operator::Less => (None, Some(-1)),
            Operator::LessEqual => (None, Some(0)),
            Operator::Greater => (Some(1), None),
            Operator::GreaterEqual => (Some(0), None),
            _ => (Some(0), Some(0)),
        };
        if let (Value::Int(a), Value::Int(b)) = (&left, &right) {
            let difference = i128::from(*a) - i128::from(*b);
            let within = low.is_none_or(|low| low <= difference)
                && high.is_none_or(|high| difference <= high);
            return Ok((within != (operator == Operator::NotEqual)).into());
        }
        let truth = if low == high && (self.is_symbolic(&left) || self.is_symbolic(&right)) {
            self.same([(&left, first), (&right, &link.operand)], span)?
        } else if low == high && (self.is_boolean(&left) || self.is_boolean(&right)) {
            let (left, right) = (
                self.truth_of(left, first),
                self.truth_of(right, &link.operand),
            );
            self.equivalence(left?, right?, span)?
        } else {
            let mut difference = Linear::default();
            let left = self.add_to(&mut difference, left, 1, first);
            self.add_to(&mut difference, right, -1, &link.operand)
                .and(left)?;
            self.allocate(difference.bytes() + 2 * size_of::<Sum>(), span)?;
            let condition = difference
                .merge()
                .and_then(|()| difference.between(low, high));
            Truth::Varies(condition.ok_or_else(|| self.overflow(span))?)
        };
        self.finish_truth(
            if operator == Operator::NotEqual {
                truth.negated()
            } else {
                truth
            },
            span,
        )
    }

    fn equivalence(&mut self, left: Truth, right: Truth, span: Span) -> Result<Truth> {
        let both = self.join(true, [left.clone(), right.clone()], span)?;
        let neither = self.join(true, [left.negated(), right.negated()], span)?;
        self.join(false, [both, neither], span)
    }

    #[cold]
    pub(super) fn overflow(&mut self, span: Span) -> Failed {
        self.fail(codes::OVERFLOW, span, |_| {
            Diagnostic::new(codes::OVERFLOW, "arithmetic overflow")
                .label(span, format!("the result passes ±{}", i64::MAX))
        })
    }
}

/// Division rounds down, and the remainder follows it. `b` is not 0 unless this is a product.
fn arithmetic(a: i64, operator: Operator, b: i64) -> Option<i64> {
    match operator {
        Operator::Multiply => a.checked_mul(b),
        Operator::Divide if b == -1 => a.checked_neg(),
        Operator::Divide => Some(num_integer::div_floor(a, b)),
        _ if b == -1 => Some(0),
        _ => Some(num_integer::mod_floor(a, b)),
    }
}
