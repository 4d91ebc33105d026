//! Operators, where a spec spells them otherwise or rounds otherwise.

use super::Writer;
use super::terms::{Site, Sort, Term, failure, is_lazy, on_variables};
use crate::diagnostic::Span;
use crate::import::cif::constant::{Fault, Value};
use crate::import::cif::tree::{Expr, Level, Operator};
use crate::import::cif::{Result, unsupported, wrong_kind};

impl Term<'_> {
    pub fn inverse(self) -> Self {
        let value = self.known().map(|holds| Value::Bool(!holds));
        Self {
            level: Level::Prefix,
            value,
            ..Self::new(Sort::Bool, format!("!{}", self.within(Level::Prefix)))
        }
    }

    /// `and`, `or` or `=>` on two conditions.
    pub fn connect(self, operator: Operator, right: Self) -> Self {
        let known = settled(&self, operator).or(self.known().and(right.known()));
        Self {
            value: known.map(Value::Bool),
            ..self.written(operator, right, Sort::Bool)
        }
    }

    fn written(self, operator: Operator, right: Self, sort: Sort) -> Self {
        use {Level as L, Operator::*};
        let (sign, level, left_level, right_level) = match operator {
            Implies => ("=>", L::Implication, L::Or, L::Or),
            Or => ("||", L::Or, L::Or, L::Or),
            And => ("&&", L::And, L::And, L::And),
            Equal | Equivalent | Unequal if self.sort == Sort::Bool => (
                if operator == Unequal { "!=" } else { "==" },
                L::Comparison,
                L::Atom,
                L::Prefix,
            ),
            Equal => ("==", L::Comparison, L::Sum, L::Sum),
            Add | Subtract => (operator.text(), L::Sum, L::Sum, L::Product),
            Multiply => ("*", L::Product, L::Product, L::Prefix),
            Div => ("/", L::Product, L::Product, L::Prefix),
            Mod => ("%", L::Product, L::Product, L::Prefix),
            _ => (operator.text(), L::Comparison, L::Sum, L::Sum),
        };
        let mut text = self.within(left_level);
        text.extend([" ", sign, " ", &right.within(right_level)]);
        Self {
            level,
            ..Self::new(sort, text)
        }
    }
}

/// The value of a connective, if its left side alone decides it.
fn settled(left: &Term, operator: Operator) -> Option<bool> {
    match (left.known()?, operator) {
        (false, Operator::And) => Some(false),
        (true, Operator::Or) | (false, Operator::Implies) => Some(true),
        _ => None,
    }
}

impl<'a> Writer<'a> {
    pub(super) fn negate(
        &mut self,
        site: Site<'a>,
        inner: &'a Expr,
        span: Span,
    ) -> Result<Term<'a>> {
        let term = self.term(site, inner)?;
        let value = term.value.as_ref().map(Value::negated);
        if term.sort != Sort::Int {
            return self.constant(site, value.unwrap_or(Err(Fault::Types)), span);
        }
        Ok(Term {
            level: Level::Prefix,
            value: value.transpose().map_err(|fault| failure(fault, span))?,
            range: (term.range.1.saturating_neg(), term.range.0.saturating_neg()),
            ..Term::new(Sort::Int, format!("-{}", term.within(Level::Atom)))
        })
    }

    pub(super) fn chain(
        &mut self,
        site: Site<'a>,
        first: &'a Expr,
        links: &'a [(Operator, Expr)],
    ) -> Result<Term<'a>> {
        let mut left = self.term(site, first)?;
        for &(operator, ref operand) in links {
            let span = Span {
                end: operand.span.end,
                ..first.span
            };
            left = match (self.term(site, operand), settled(&left, operator)) {
                (Err(error), Some(holds)) if is_lazy(&error) => Term::truth(holds),
                (right, _) => self.operate(site, left, operator, right?, span)?,
            };
        }
        Ok(left)
    }

    pub(super) fn operate(
        &mut self,
        site: Site<'a>,
        left: Term<'a>,
        operator: Operator,
        right: Term<'a>,
        span: Span,
    ) -> Result<Term<'a>> {
        use Operator::*;
        let value = left.value.clone().zip(right.value.clone());
        self.spend(left.value.as_ref().map_or(0, Value::size), span)?;
        let value = value.map(|(left, right)| left.operate(operator, right));
        let sort = match (left.sort, operator, right.sort) {
            (Sort::Bool, And | Or | Implies, Sort::Bool) => {
                return Ok(left.connect(operator, right));
            }
            (Sort::Other, ..) | (.., Sort::Other) | (Sort::Int, Divide, Sort::Int) => {
                let what = match operator {
                    In | Subset | Divide => format!("`{}`", operator.text()),
                    _ => format!(
                        "`{}` with {}",
                        operator.text(),
                        self.describe(if left.sort == Sort::Other {
                            &left
                        } else {
                            &right
                        })
                    ),
                };
                return self.constant(site, value.ok_or_else(|| on_variables(&what, span))?, span);
            }
            (a, Equal | Unequal, b) if a == b => Sort::Bool,
            (Sort::Bool, Equivalent, Sort::Bool)
            | (Sort::Int, Less | AtMost | AtLeast | Greater, Sort::Int) => Sort::Bool,
            (Sort::Int, Add | Subtract | Multiply | Div | Mod, Sort::Int) => Sort::Int,
            _ => {
                let (sign, left, right) =
                    (operator.text(), self.describe(&left), self.describe(&right));
                return Err(wrong_kind(
                    format!("`{sign}` cannot join {left} with {right}"),
                    "types that fit",
                    span,
                )
                .into());
            }
        };
        let value = value.transpose().map_err(|fault| failure(fault, span))?;
        let range = match value {
            Some(Value::Int(number)) => (number.into(), number.into()),
            _ => extremes(left.range, operator, right.range),
        };
        let term = match value {
            _ if !matches!(operator, Div | Mod) || left.range.0 >= 0 && right.range.0 >= 0 => {
                left.written(operator, right, sort)
            }
            Some(value) => return self.constant(site, Ok(value), span),
            None if right.range.0 < 0 => {
                return Err(unsupported("a divisor that may be negative", span).into());
            }
            // CIF rounds towards 0, and a spec down.
            None => {
                self.spend(3 * left.text.len() + 2 * right.text.len(), span)?;
                let sign = if operator == Div { "/" } else { "%" };
                let (a, b) = (left.within(Level::Atom), right.within(Level::Atom));
                let text = format!("if {a} >= 0 then {a} {sign} {b} else -(-{a} {sign} {b})");
                Term {
                    level: Level::If,
                    ..Term::new(sort, text)
                }
            }
        };
        Ok(Term {
            value,
            range,
            ..term
        })
    }
}

fn extremes((a, b): (i64, i64), operator: Operator, (c, d): (i64, i64)) -> (i64, i64) {
    let corners = |operate: fn(i64, i64) -> i64| {
        let all = [operate(a, c), operate(a, d), operate(b, c), operate(b, d)];
        all.into_iter()
            .fold((i64::MAX, i64::MIN), |(low, high), it| {
                (low.min(it), high.max(it))
            })
    };
    match operator {
        Operator::Add => corners(i64::saturating_add),
        Operator::Subtract => corners(i64::saturating_sub),
        Operator::Multiply => corners(i64::saturating_mul),
        Operator::Div => corners(|x, y| x / y.max(1)),
        Operator::Mod => (a.clamp(1 - d.max(1), 0), b.clamp(0, d.max(1) - 1)),
        _ => (0, 0),
    }
}
