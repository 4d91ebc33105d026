//! The values of enumerations. A bare name gets its type from the variable that it meets.

use super::choices::Want;
use super::linear::Linear;
use super::value::{Condition, Truth, Value};
use super::{Expander, Failed, Result, VariableId};
use crate::check::DeclarationId;
use crate::check::names::{EnumerationId, Meaning, Target};
use crate::check::report::did_you_mean;
use crate::diagnostic::{Diagnostic, Span, codes, listed};
use crate::model::{Predicate, Tokens};
use crate::syntax::tree::{Expr, ExprKind};

/// The name that an expression is, but for parentheses.
fn bare_name(mut expr: &Expr) -> Option<(&str, Span)> {
    loop {
        match &expr.kind {
            ExprKind::Parenthesized(inner) => expr = inner,
            ExprKind::Name(name) => return Some((name, expr.span)),
            _ => return None,
        }
    }
}

impl<'a> Expander<'a, '_> {
    pub(super) fn is_symbolic(&self, value: &Value) -> bool {
        matches!(value, Value::Literal(_) | Value::Choice(_))
            || self.enumeration_of(value).is_some()
    }

    pub(super) fn enumeration_of(&self, value: &Value) -> Option<EnumerationId> {
        match value {
            Value::Variable(id) => self.variables[*id].enumeration,
            Value::Choice(choice) => choice.enumeration,
            _ => None,
        }
    }

    /// The value of this name, if the enumeration has one.
    pub(super) fn literal(
        &mut self,
        enumeration: EnumerationId,
        name: &str,
        span: Span,
    ) -> Option<Value> {
        let enumerations = &self.symbols.enumerations;
        let own = &enumerations.types[enumeration];
        let declared = own.first + *own.positions.get(name)? as usize;
        let value = Value::Literal(enumerations.values[name]);
        self.refer_late(span, declared);
        Some(value)
    }

    /// Evaluates both sides of a comparison, first the one that can give the other its type.
    pub(super) fn comparands(
        &mut self,
        left: &'a Expr,
        right: &'a Expr,
    ) -> (Result<Value>, Result<Value>) {
        let swap = self.may_be_literal(left) && !self.has_value(left, right);
        let (first, second) = if swap { (right, left) } else { (left, right) };
        let first = self.eval(first);
        let enumeration = first
            .as_ref()
            .ok()
            .and_then(|value| self.enumeration_of(value));
        let second = match (&first, enumeration) {
            // Nobody can tell what the name would have meant.
            (Err(Failed), _) if self.may_be_literal(second) => Err(Failed),
            _ => self.eval_as(second, enumeration.map_or(Want::Anything, Want::Value)),
        };
        if swap {
            (second, first)
        } else {
            (first, second)
        }
    }

    fn may_be_literal(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Name(name) => self.symbols.enumerations.values.contains_key(&**name),
            ExprKind::Parenthesized(inner)
            | ExprKind::If {
                otherwise: inner, ..
            } => self.may_be_literal(inner),
            _ => false,
        }
    }

    /// Whether `variable` is the bare name of one that has `value` among its values.
    fn has_value(&mut self, variable: &'a Expr, value: &Expr) -> bool {
        let Some(((_, span), (name, _))) = bare_name(variable).zip(bare_name(value)) else {
            return false;
        };
        // A `def` of that name may be the very one that is being evaluated.
        if let Some(Target::Declared(id)) = self.symbols.targets.get(span)
            && !matches!(
                self.symbols.meaning(id),
                Meaning::Variable(..) | Meaning::Parameter(..)
            )
        {
            return false;
        }
        let value = self.aside(|this| this.eval(variable)).ok();
        let enumeration = value.and_then(|value| self.enumeration_of(&value));
        enumeration.is_some_and(|id| {
            self.symbols.enumerations.types[id]
                .positions
                .contains_key(name)
        })
    }

    /// Where two values are equal, one of which is an enumeration's.
    pub(super) fn same(&mut self, sides: [(&Value, &Expr); 2], span: Span) -> Result<Truth> {
        self.step(8, span)?;
        let predicate = match sides {
            [(Value::Choice(choice), at), other] | [other, (Value::Choice(choice), at)] => {
                let [then, otherwise] = &choice.branches;
                let then = self.descend(span, |this| this.same([(then, at), other], span))?;
                let otherwise =
                    self.descend(span, |this| this.same([(otherwise, at), other], span))?;
                return self.either(choice.condition.clone(), then, otherwise, span);
            }
            [(Value::Literal(a), _), (Value::Literal(b), _)] => return Ok(Truth::Known(a == b)),
            [(&Value::Variable(id), _), (other, at)] | [(other, at), (&Value::Variable(id), _)]
                if self.variables[id].enumeration.is_some() =>
            {
                let place = self.read(id, span)?;
                match self.ordinal(other, id, at)? {
                    Value::Int(tokens) => Predicate::exactly(place, tokens),
                    other => {
                        let mut difference = Linear::default();
                        difference.add_variable(place, 1);
                        self.add_to(&mut difference, other, -1, at)?;
                        let equal = difference
                            .merge()
                            .and_then(|()| difference.between(Some(0), Some(0)));
                        equal.ok_or(Failed)?.predicate
                    }
                }
            }
            [(Value::Literal(_), _), (other, at)] | [(other, at), _] => {
                return Err(self.mismatch(other, "a value of an enumeration", at));
            }
        };
        self.allocate(2 * size_of::<Condition>(), span)?;
        Ok(Truth::Varies(Condition::leaf(predicate)))
    }

    /// The position of a value among those of a variable, as an integer.
    pub(super) fn ordinal(
        &mut self,
        value: &Value,
        variable: VariableId,
        expr: &Expr,
    ) -> Result<Value> {
        let span = expr.span;
        match value {
            &Value::Literal(literal) => self.position(literal, variable, expr).map(Value::Int),
            &Value::Variable(id)
                if self.variables[id].enumeration == self.variables[variable].enumeration =>
            {
                let mut sum = Linear::default();
                sum.add_variable(self.read(id, span)?, 1);
                self.finish_sum(sum, span)
            }
            Value::Choice(choice) => {
                let [then, otherwise] = &choice.branches;
                let then = self.descend(span, |this| this.ordinal(then, variable, expr))?;
                let otherwise =
                    self.descend(span, |this| this.ordinal(otherwise, variable, expr))?;
                self.choose_number(
                    choice.condition.clone(),
                    [(then, expr), (otherwise, expr)],
                    span,
                )
            }
            other => Err(self.fail(codes::WRONG_TYPE, span, |this| {
                let needed = format!("a value of `{}`", this.variable_name(variable).0);
                this.wrong_type(other, &needed, span)
                    .note(this.list_values(variable))
            })),
        }
    }

    fn position(
        &mut self,
        literal: DeclarationId,
        variable: VariableId,
        expr: &Expr,
    ) -> Result<Tokens> {
        let enumeration = self.variables[variable].enumeration.ok_or(Failed)?;
        let positions = &self.symbols.enumerations.types[enumeration].positions;
        let name = &self.symbols.declarations[literal].name;
        if let Some(&position) = positions.get(&**name) {
            return Ok(position);
        }
        let meant = self.report.suggest(name, positions.keys().copied());
        let meant = meant.filter(|_| matches!(&expr.kind, ExprKind::Name(own) if own == name));
        let message = format!("`{}` has no value `{name}`", self.variable_name(variable).0);
        Err(self.fail(codes::WRONG_TYPE, expr.span, |this| {
            let diagnostic = Diagnostic::new(codes::WRONG_TYPE, message)
                .label(expr.span, "a value of another enumeration")
                .note(this.list_values(variable));
            did_you_mean(diagnostic, expr.span, meant)
        }))
    }

    fn list_values(&self, variable: VariableId) -> String {
        let types = &self.symbols.enumerations.types;
        let nodes = self.variables[variable]
            .enumeration
            .iter()
            .flat_map(|&id| &*types[id].nodes);
        format!(
            "its values are {}",
            listed(nodes.map(|node| format!("`{}`", node.name)), 8)
        )
    }
}
