//! Evaluates expressions. After an error in one part it still evaluates the others, for their errors.

use std::rc::Rc;

use super::choices::Want;
use super::linear::Linear;
use super::value::{Condition, Extent, Junction, Truth, Value};
use super::{Expander, Failed, Result};
use crate::diagnostic::Span;
use crate::model::Predicate;
use crate::syntax::tree::{Aggregate, Binder, Expr, ExprKind, Precedence};

impl<'a> Expander<'a, '_> {
    #[inline]
    pub(super) fn eval(&mut self, expr: &'a Expr) -> Result<Value> {
        self.step(1, expr.span)?;
        self.budget.expressions += 1;
        match &expr.kind {
            ExprKind::Number(number) => number.map(Value::Int).ok_or(Failed),
            ExprKind::Name(name) => self.lone_name(name, expr.span),
            _ => self.descend(expr.span, |this| this.compound(expr)),
        }
    }

    fn compound(&mut self, expr: &'a Expr) -> Result<Value> {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Number(_) | ExprKind::Name(_) => self.eval(expr),
            ExprKind::Bool(value) => Ok((*value).into()),
            ExprKind::Outermost(name) => self.lone_name(&name.text, span),
            ExprKind::Parenthesized(inner) => self.eval(inner),
            ExprKind::Access { base, suffixes } => self.access(base, suffixes),
            ExprKind::Initial => self.atom(Predicate::Initial, self.spec.net.places.len(), span),
            ExprKind::Enabled(transition) => {
                let id = self.transition(transition)?;
                let arcs = self
                    .spec
                    .net
                    .transitions
                    .get(id)
                    .map_or(0, |it| it.pre.len() + it.inhibitors.len());
                self.atom(Predicate::Enabled(id), arcs, span)
            }
            ExprKind::Not(inner) => {
                let truth = self.truth(inner)?.negated();
                self.finish_truth(truth, span)
            }
            ExprKind::Negate(inner) => {
                let (value, mut sum) = (self.eval(inner)?, Linear::default());
                self.add_to(&mut sum, value, -1, inner)?;
                self.finish_sum(sum, span)
            }
            ExprKind::Chain { first, rest } => match rest[0].operator.precedence() {
                Precedence::Product => self.product(first, rest, span),
                Precedence::Sum => self.sum(first, rest, span),
                Precedence::Comparison => self.comparison(first, &rest[0], span),
                _ => self.junction(first, rest, span),
            },
            ExprKind::If { arms, otherwise } => self.conditional(arms, otherwise, Want::Anything),
            ExprKind::Aggregate {
                kind,
                binders,
                body,
            } => self.aggregate(*kind, binders, body, span),
        }
    }

    /// A condition that stands for `terms` comparisons.
    fn atom(&mut self, predicate: Predicate, terms: usize, span: Span) -> Result<Value> {
        let extent = Extent {
            terms: terms.max(1) as u64,
            depth: 2,
        };
        self.finish_truth(Truth::Varies(Condition { predicate, extent }), span)
    }

    pub(super) fn finish_truth(&mut self, truth: Truth, span: Span) -> Result<Value> {
        if let Truth::Varies(condition) = &truth {
            self.admit(condition.extent, span)?;
            self.allocate(size_of::<Condition>(), span)?;
        }
        Ok(truth.into())
    }

    #[inline]
    pub(super) fn finish_sum(&mut self, mut sum: Linear, span: Span) -> Result<Value> {
        if !sum.varies {
            return Ok(Value::Int(sum.constant));
        }
        self.admit(sum.extent, span)?;
        sum.merge().ok_or_else(|| self.overflow(span))?;
        self.allocate(sum.bytes(), span)?;
        self.step(8, span)?;
        if sum.has_variables && !sum.has_tokens && !self.numbering {
            self.check_width(&sum, span)?;
        }
        Ok(Value::Linear(Rc::new(sum)))
    }

    #[inline(never)]
    fn aggregate(
        &mut self,
        kind: Aggregate,
        binders: &'a [Binder],
        body: &'a Expr,
        span: Span,
    ) -> Result<Value> {
        if let Aggregate::All | Aggregate::Any = kind {
            let mut junction = Junction::new(kind == Aggregate::All);
            self.for_each(binders, false, &mut |this| {
                let part = this.truth(body)?;
                this.allocate(junction.push(part), span)?;
                Ok(!junction.settled)
            })?;
            return self.finish_truth(junction.finish(), span);
        }
        let mut sum = Linear::default();
        self.for_each(binders, false, &mut |this| {
            if kind == Aggregate::Sum {
                let value = this.eval(body)?;
                this.add_to(&mut sum, value, 1, body)?;
            } else {
                match this.truth(body)? {
                    Truth::Known(holds) => sum.constant += i64::from(holds),
                    Truth::Varies(condition) => {
                        this.allocate(2 * size_of::<(Predicate, i64)>(), span)?;
                        sum.add_indicator(condition);
                    }
                }
            }
            this.admit(sum.extent, span).map(|()| true)
        })?;
        self.finish_sum(sum, span)
    }
}
