//! Evaluates an expression as a value of the type that its position needs.

use rustc_hash::FxHashSet;

use super::choices::Want;
use super::value::{Condition, Truth, Value};
use super::{Expander, Failed, Result, TOP_FRAME};
use crate::check::DeclarationKind;
use crate::check::defines::Constant;
use crate::check::names::Target;
use crate::diagnostic::{Diagnostic, codes};
use crate::model::{Integer, PlaceId, Predicate, TransitionId, Values};
use crate::syntax::tree::{Expr, Parameter, TypeKind};

impl<'a> Expander<'a, '_> {
    pub(super) fn truth(&mut self, expr: &'a Expr) -> Result<Truth> {
        let value = self.eval_as(expr, Want::Truth)?;
        self.truth_of(value, expr)
    }

    pub(super) fn truth_of(&mut self, value: Value, expr: &Expr) -> Result<Truth> {
        let predicate = match value {
            Value::True => return Ok(Truth::Known(true)),
            Value::False => return Ok(Truth::Known(false)),
            Value::Condition(condition) => return Ok(Truth::Varies(Condition::clone(&condition))),
            Value::Place(place) => self.marked(place),
            Value::Variable(id) if self.variables[id].values == Values::Bool => {
                let place = self.read(id, expr.span)?;
                self.marked(place)
            }
            Value::State(id) => self.plant.in_state(id),
            // What stands for an output that counts the tokens of a place.
            Value::Int(tokens) if self.latch.faulted => return Ok(Truth::Known(tokens > 0)),
            other => return Err(self.mismatch(&other, "a condition", expr)),
        };
        Ok(Truth::Varies(Condition::leaf(predicate)))
    }

    fn marked(&mut self, place: PlaceId) -> Predicate {
        let make = || Predicate::at_least(place, 1);
        (self.marked.get_mut(place))
            .map_or_else(make, |known| known.get_or_insert_with(make).clone())
    }

    /// Whether it can be nothing but a Boolean, which a place can.
    pub(super) fn is_boolean(&self, value: &Value) -> bool {
        match *value {
            Value::Variable(id) => self.variables[id].values == Values::Bool,
            Value::True | Value::False | Value::Condition(_) | Value::State(_) => true,
            _ => false,
        }
    }

    /// A condition that becomes part of the spec.
    pub(super) fn predicate(&mut self, expr: &'a Expr) -> Result<Predicate> {
        let condition = self.truth(expr)?.condition();
        self.keep(condition.extent, expr.span)?;
        self.check_divisions(&condition.predicate, expr.span)?;
        Ok(condition.predicate)
    }

    /// An integer that becomes part of the spec, less `offset`. It matters only where `guard` holds.
    pub(super) fn integer(
        &mut self,
        value: Value,
        offset: i64,
        guard: &Predicate,
        expr: &Expr,
    ) -> Result<Integer> {
        let mut sum = Default::default();
        self.add_to(&mut sum, value, 1, expr)?;
        self.keep(sum.extent, expr.span)?;
        self.allocate(sum.bytes(), expr.span)?;
        let integer = (sum.add_constant(offset, -1))
            .and_then(|()| sum.merge())
            .and_then(|()| sum.integer());
        let integer = integer.ok_or_else(|| self.overflow(expr.span))?;
        self.check_divisions_under(guard, &integer, expr.span)?;
        Ok(integer)
    }

    /// An integer, a place, a variable with a range, or a sum.
    pub(super) fn number(&mut self, expr: &'a Expr) -> Result<Value> {
        match self.eval(expr)? {
            value @ (Value::Int(_) | Value::Place(_) | Value::Linear(_)) => Ok(value),
            Value::Variable(id) if matches!(self.variables[id].values, Values::Range { .. }) => {
                Ok(Value::Variable(id))
            }
            other => Err(self.mismatch(&other, "a place or a number", expr)),
        }
    }

    /// Those of a list, each once. A family stands for all its members.
    pub(super) fn transitions(&mut self, exprs: &'a [Expr]) -> Result<Vec<TransitionId>> {
        let (mut ids, mut outcome) = (Vec::new(), Ok(()));
        for expr in exprs {
            let listed = self.spread(expr).and_then(|values| {
                values
                    .into_iter()
                    .try_for_each(|value| self.list_transitions(value, expr, &mut ids))
            });
            outcome = listed.and(outcome);
        }
        if exprs.len() > 1 {
            let mut seen = FxHashSet::default();
            ids.retain(|&id| seen.insert(id));
        }
        outcome.map(|()| ids)
    }

    pub(super) fn list_transitions(
        &mut self,
        value: Value,
        expr: &Expr,
        ids: &mut Vec<TransitionId>,
    ) -> Result<()> {
        let before = ids.len();
        match &value {
            &Value::Transition(id) => ids.push(id),
            &Value::Family(family) if self.families[family].kind == DeclarationKind::Transition => {
                let first = self.families[family].first.ok_or(Failed)?;
                ids.extend(first..first + self.families[family].len);
                return self.allocate(2 * size_of_val(&ids[before..]), expr.span);
            }
            Value::Prefix(start) => {
                let under: Vec<_> = self
                    .symbols
                    .compounds
                    .under(start)
                    .map(|(_, id)| id)
                    .collect();
                self.step(under.len(), expr.span)?;
                for id in under {
                    if let Ok(Value::Transition(id)) = self.value_of(TOP_FRAME, id, expr.span) {
                        ids.push(id);
                    }
                }
                ids[before..].sort_unstable();
            }
            _ => {}
        }
        match ids.len() > before {
            true => self.allocate(2 * size_of_val(&ids[before..]), expr.span),
            false => Err(self.mismatch(&value, "a transition", expr)),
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
            Value::Place(_) | Value::Linear(_) | Value::Variable(_) => {
                Err(self.not_constant(what, expr, None))
            }
            other => Err(self.mismatch(&other, "a number", expr)),
        }
    }

    #[inline]
    pub(super) fn known_bool(&mut self, expr: &'a Expr, what: &str) -> Result<bool> {
        match self.eval(expr)? {
            Value::True => Ok(true),
            Value::False => Ok(false),
            Value::Place(_) | Value::Condition(_) | Value::Variable(_) | Value::State(_) => {
                Err(self.not_constant(
                    what,
                    expr,
                    Some("`&&`, `||` and `=>` combine conditions on the marking"),
                ))
            }
            other => Err(self.mismatch(&other, "a condition", expr)),
        }
    }

    /// The value of a `const`.
    pub(super) fn known(&mut self, expr: &'a Expr) -> Result<Constant> {
        match self.eval(expr)? {
            Value::Int(number) => Ok(Constant::Int(number)),
            Value::True => Ok(Constant::Bool(true)),
            Value::False => Ok(Constant::Bool(false)),
            Value::Place(_)
            | Value::Linear(_)
            | Value::Condition(_)
            | Value::Variable(_)
            | Value::State(_) => Err(self.not_constant(
                "a constant",
                expr,
                Some("`def` names an expression that depends on the marking"),
            )),
            other => Err(self.mismatch(&other, "a number or a Boolean", expr)),
        }
    }

    #[cold]
    pub(super) fn not_constant(&mut self, what: &str, expr: &Expr, hint: Option<&str>) -> Failed {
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
        let Some(ty) = &parameter.ty else {
            return self.eval(expr);
        };
        let (kind, component) = match &ty.kind {
            TypeKind::Bool => return self.truth(expr).map(Value::from),
            TypeKind::Int => {
                let (value, mut sum) = (self.eval(expr)?, Default::default());
                if let Value::Int(_) = value {
                    return Ok(value);
                }
                self.add_to(&mut sum, value, 1, expr)?;
                return self.finish_sum(sum, expr.span);
            }
            TypeKind::Place => (DeclarationKind::Place, None),
            TypeKind::Transition => (DeclarationKind::Transition, None),
            TypeKind::Instance => (DeclarationKind::Instance, None),
            TypeKind::Named(name) => match (self.symbols.targets.get(name.span), &*name.text) {
                (Some(Target::Declared(component)), _) => {
                    (DeclarationKind::Instance, Some(component))
                }
                (_, "condition") if !ty.family => return self.truth(expr).map(Value::from),
                (_, "var") => (DeclarationKind::Variable, None),
                _ => return self.eval(expr).and(Err(Failed)),
            },
        };
        let value = self.eval(expr)?;
        let fits = match (&value, ty.family) {
            (Value::Place(_), false) => kind == DeclarationKind::Place,
            (Value::Variable(_), false) => kind == DeclarationKind::Variable,
            (Value::Transition(_), false) => kind == DeclarationKind::Transition,
            (&Value::Instance(frame), false) => {
                kind == DeclarationKind::Instance
                    && (component.is_none()
                        || component == self.symbols.scopes[self.frames[frame].scope].component)
            }
            (&Value::Family(family), true) => {
                let declaration = &self.symbols.declarations[self.families[family].declaration];
                let given = match declaration.kind {
                    DeclarationKind::Input => DeclarationKind::Variable,
                    kind if kind.has_members() => DeclarationKind::Instance,
                    kind => kind,
                };
                kind == given && (component.is_none() || component == declaration.component)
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
                true => format!("a family of {}s", kind.noun()),
                false => kind.with_article(),
            };
            if let Some(component) = component {
                needed += &format!(" of `{}`", this.symbols.declarations[component].name);
            }
            let diagnostic = this
                .wrong_type(&value, &needed, expr.span)
                .label(ty.span, format!("`{}` is {needed}", parameter.name.text));
            match value {
                Value::Family(_) if !ty.family => {
                    let noun = kind.noun().replace("variable", "var");
                    diagnostic.hint(format!("give one member, or make the type `{noun}[]`"))
                }
                _ => diagnostic,
            }
        }))
    }
}
