//! Ranges over the binders of a family or an aggregate.

use super::value::Value;
use super::{Expander, Failed, Result};
use crate::check::names::Target;
use crate::diagnostic::Span;
use crate::syntax::tree::{Binder, Expr, ExprKind};

/// Called for each combination of the binders' values. It returns whether to go on.
type Visit<'v, E> = &'v mut dyn FnMut(&mut E) -> Result<bool>;

impl<'a> Expander<'a, '_> {
    /// Goes through the binders' values, the last fastest, and fails in the end if any visit did.
    /// `counted` says that each visit counts towards a limit of its own.
    pub(super) fn for_each(
        &mut self,
        binders: &'a [Binder],
        counted: bool,
        visit: Visit<Self>,
    ) -> Result<bool> {
        let Some((binder, inner)) = binders.split_first() else {
            return visit(self);
        };
        let (low, high) = self.range(binder)?;
        let span = Span {
            end: binder.high.span.end,
            ..binder.low.span
        };
        if binder.filter.is_some() || !counted || !inner.is_empty() {
            let values = self.combinations(binders, i128::from(high) - i128::from(low) + 1)?;
            let end = binders[binders.len() - 1].high.span.end;
            self.admit_range(values, Span { end, ..span })?;
        }
        let position = self.locals.len();
        self.locals.push((
            binder.name.as_ref().map(|name| &*name.text),
            Value::Int(low),
        ));
        let outcome = self.descend(span, |this| {
            // Other values may show other errors, but after this many they hardly will.
            const MOST_FAILURES: usize = 100;
            let mut failures = 0;
            for index in low..=high {
                this.step(1, span)?;
                this.locals[position].1 = Value::Int(index);
                let kept = binder
                    .filter
                    .as_ref()
                    .map_or(Ok(true), |filter| this.known_bool(filter, "a filter"));
                match kept.and_then(|kept| {
                    if kept {
                        this.for_each(inner, counted, visit)
                    } else {
                        Ok(true)
                    }
                }) {
                    Ok(true) => {}
                    Ok(false) if failures == 0 => return Ok(false),
                    Err(Failed) if failures < MOST_FAILURES && inner.is_empty() => failures += 1,
                    _ => return Err(Failed),
                }
            }
            if failures == 0 { Ok(true) } else { Err(Failed) }
        });
        self.locals.truncate(position);
        outcome
    }

    /// How many combinations the binders are sure to go through, when the first has `values`.
    fn combinations(&mut self, binders: &'a [Binder], mut values: i128) -> Result<i128> {
        // Looking ahead pays only for a long range, and must not look past an empty one.
        for pair in binders.windows(2) {
            let (outer, Binder { low, high, .. }) = (&pair[0], &pair[1]);
            if !(100..1 << 60).contains(&values)
                || outer.filter.is_some()
                || !self.is_fixed(low)
                || !self.is_fixed(high)
            {
                break;
            }
            let (low, high) = self.range(&pair[1])?;
            if high < low {
                break;
            }
            values *= i128::from(high) - i128::from(low) + 1;
        }
        Ok(values)
    }

    /// Whether it is plain that an expression reads no binder that is yet to be bound.
    fn is_fixed(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Number(_) => true,
            ExprKind::Name(_) => match self.symbols.targets.get(expr.span) {
                Some(Target::Local(position)) => self.here.locals + position < self.locals.len(),
                _ => true,
            },
            ExprKind::Parenthesized(inner) | ExprKind::Negate(inner) => self.is_fixed(inner),
            ExprKind::Chain { first, rest } => {
                self.is_fixed(first) && rest.iter().all(|link| self.is_fixed(&link.operand))
            }
            _ => false,
        }
    }

    fn range(&mut self, binder: &'a Binder) -> Result<(i64, i64)> {
        let (low, high) = (
            self.known_int(&binder.low, "a range"),
            self.known_int(&binder.high, "a range"),
        );
        Ok((low?, high?))
    }
}
