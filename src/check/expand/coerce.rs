//! Evaluates an expression as a value of the type that its position needs.

use super::value::{Condition, Truth, Value};
use super::{Expander, Failed, Result};
use crate::check::DeclarationKind;
use crate::check::defines::Constant;
use crate::check::names::Target;
use crate::diagnostic::{Diagnostic, codes};
use crate::model::{Predicate, TransitionId};
use crate::syntax::tree::{Expr, Parameter, TypeKind};

impl<'a> Expander<'a, '_> {
    pub(super) fn truth(&mut self, expr: &'a Expr) -> Result<Truth> {
        let value = self.eval(expr)?;
        self.truth_of(value, expr)
    }

    pub(super) fn truth_of(&mut self, value: Value, expr: &Expr) -> Result<Truth> {
        match value {
            Value::True => Ok(Truth::Known(true)),
            Value::False => Ok(Truth::Known(false)),
            Value::Condition(condition) => Ok(Truth::Varies(Condition::clone(&condition))),
            Value::Place(place) => {
                let make = || Predicate::at_least(place, 1);
                let marked = self
                    .marked
                    .get_mut(place)
                    .map_or_else(make, |known| known.get_or_insert_with(make).clone());
                Ok(Truth::Varies(Condition::leaf(marked)))
            }
            other => Err(self.mismatch(&other, "a condition", expr)),
        }
    }

    /// An integer, a place or a sum.
    pub(super) fn number(&mut self, expr: &'a Expr) -> Result<Value> {
        match self.eval(expr)? {
            value @ (Value::Int(_) | Value::Place(_) | Value::Linear(_)) => Ok(value),
            other => Err(self.mismatch(&other, "a place or a number", expr)),
        }
    }

    pub(super) fn transition(&mut self, expr: &'a Expr) -> Result<TransitionId> {
        match self.eval(expr)? {
            Value::Transition(id) => Ok(id),
            other => Err(self.mismatch(&other, "a transition", expr)),
        }
    }

    /// `what` names the position, for the error if the value is not known at compile time.
    #[inline]
    pub(super) fn known_int(&mut self, expr: &'a Expr, what: &str) -> Result<i64> {
        match self.eval(expr)? {
            Value::Int(number) => Ok(number),
            Value::Place(_) | Value::Linear(_) => Err(self.not_constant(what, expr, None)),
            other => Err(self.mismatch(&other, "a number", expr)),
        }
    }

    #[inline]
    pub(super) fn known_bool(&mut self, expr: &'a Expr, what: &str) -> Result<bool> {
        match self.eval(expr)? {
            Value::True => Ok(true),
            Value::False => Ok(false),
            Value::Place(_) | Value::Condition(_) => Err(self.not_constant(
                what,
                expr,
                Some("`&&`, `||` and `=>` combine conditions on the marking"),
            )),
            other => Err(self.mismatch(&other, "a condition", expr)),
        }
    }

    /// The value of a `const`.
    pub(super) fn known(&mut self, expr: &'a Expr) -> Result<Constant> {
        match self.eval(expr)? {
            Value::Int(number) => Ok(Constant::Int(number)),
            Value::True => Ok(Constant::Bool(true)),
            Value::False => Ok(Constant::Bool(false)),
            Value::Place(_) | Value::Linear(_) | Value::Condition(_) => Err(self.not_constant(
                "a constant",
                expr,
                Some("`def` names an expression that depends on the marking"),
            )),
            other => Err(self.mismatch(&other, "a number or a Boolean", expr)),
        }
    }

    #[cold]
    fn not_constant(&mut self, what: &str, expr: &Expr, hint: Option<&str>) -> Failed {
        self.fail(codes::NOT_CONSTANT, expr.span, |_| {
            let diagnostic = Diagnostic::new(
                codes::NOT_CONSTANT,
                format!("{what} must be known at compile time"),
            );
            hint.into_iter().fold(
                diagnostic.label(expr.span, "this depends on the marking"),
                Diagnostic::hint,
            )
        })
    }

    pub(super) fn argument(&mut self, parameter: &Parameter, expr: &'a Expr) -> Result<Value> {
        let value = self.eval(expr)?;
        let Some(ty) = &parameter.ty else {
            return Ok(value);
        };
        let (kind, noun) = match &ty.kind {
            TypeKind::Bool => return self.truth_of(value, expr).map(Value::from),
            TypeKind::Int => {
                let mut sum = Default::default();
                if let Value::Int(_) = value {
                    return Ok(value);
                }
                self.add_to(&mut sum, value, 1, expr)?;
                return self.finish_sum(sum, expr.span);
            }
            TypeKind::Place => (DeclarationKind::Place, "place"),
            TypeKind::Transition => (DeclarationKind::Transition, "transition"),
            TypeKind::Instance(_) => (DeclarationKind::Instance, "instance"),
        };
        let component = match &ty.kind {
            TypeKind::Instance(Some(name)) => match self.symbols.targets.get(name.span) {
                Some(Target::Declared(component)) => Some(component),
                _ => return Err(Failed),
            },
            _ => None,
        };
        let fits = match (&value, ty.family) {
            (Value::Place(_), false) => kind == DeclarationKind::Place,
            (Value::Transition(_), false) => kind == DeclarationKind::Transition,
            (&Value::Instance(frame), false) => {
                kind == DeclarationKind::Instance
                    && (component.is_none()
                        || component == self.symbols.scopes[self.frames[frame].scope].component)
            }
            (&Value::Family(family), true) => {
                let declaration = &self.symbols.declarations[self.families[family].declaration];
                kind == declaration.kind
                    && (component.is_none() || component == declaration.component)
            }
            (Value::Prefix(_), family) => {
                component.is_none() && (family || kind == DeclarationKind::Instance)
            }
            _ => false,
        };
        if fits {
            return Ok(value);
        }
        Err(self.fail(codes::WRONG_TYPE, expr.span, |this| {
            let mut needed = match ty.family {
                true => format!("a family of {noun}s"),
                false if kind == DeclarationKind::Instance => "an instance".into(),
                false => format!("a {noun}"),
            };
            if let Some(component) = component {
                needed += &format!(" of `{}`", this.symbols.declarations[component].name);
            }
            let diagnostic = this
                .wrong_type(&value, &needed, expr.span)
                .label(ty.span, format!("`{}` is {needed}", parameter.name.text));
            match value {
                Value::Family(_) if !ty.family => {
                    diagnostic.hint(format!("give one member, or make the type `{noun}[]`"))
                }
                _ => diagnostic,
            }
        }))
    }
}
