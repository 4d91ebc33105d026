//! Variables and inputs: their types, their places, and the values that they are given.

use super::choices::Want;
use super::value::Value;
use super::{Expander, Failed, FamilyId, FrameId, Result, VariableId};
use crate::check::DeclarationId;
use crate::check::names::EnumerationId;
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::model::{self, Place, PlaceId, Tokens, Values};
use crate::syntax::tree::{self, Domain, Expr, Start};

pub(super) struct Variable {
    pub values: Values,
    pub enumeration: Option<EnumerationId>,
    pub input: bool,
    free: bool,
    /// One that no place has, until it is numbered.
    pub place: PlaceId,
    family: FamilyId,
    member: usize,
}

impl<'a> Expander<'a, '_> {
    pub(super) fn list_variables(
        &mut self,
        id: DeclarationId,
        item: &'a tree::Variable,
        enumeration: Option<EnumerationId>,
    ) -> Result<FamilyId> {
        let family = self.list_members(id, &item.head.binders)?;
        // A range may need another variable's type, so the members are entered together.
        let mut members = Vec::new();
        for member in 0..self.families[family].len {
            self.allocate(2 * size_of::<Variable>(), item.span)?;
            let values = match (&item.domain, enumeration) {
                (Domain::Range(low, high), _) => {
                    self.as_member(family, member, &item.head.binders, |this| {
                        this.domain(low, high)
                    })?
                }
                (_, Some(id)) => {
                    Values::Enumeration(self.symbols.enumerations.types[id].nodes.clone())
                }
                _ => Values::Bool,
            };
            members.push(Variable {
                values,
                enumeration,
                input: item.input,
                free: matches!(item.start, Start::Any),
                place: PlaceId::MAX,
                family,
                member,
            });
        }
        self.families[family].first = Some(self.variables.len());
        self.variables.append(&mut members);
        Ok(family)
    }

    fn domain(&mut self, low: &'a Expr, high: &'a Expr) -> Result<Values> {
        let span = Span {
            end: high.span.end,
            ..low.span
        };
        let (low, high) = (
            self.known_int(low, "a range"),
            self.known_int(high, "a range"),
        );
        let (low, high) = (low?, high?);
        match high.checked_sub(low) {
            _ if high < low => Err(self.fail(codes::OUT_OF_RANGE, span, |_| {
                Diagnostic::new(codes::OUT_OF_RANGE, "a variable needs at least one value")
                    .label(span, format!("{low}..{high} is empty"))
            })),
            Some(most) if most < i64::MAX && low > i64::MIN => Ok(Values::Range { low, high }),
            _ => Err(self.overflow(span)),
        }
    }

    pub(super) fn number_variables(&mut self, frame: FrameId, id: DeclarationId) -> Result<()> {
        let family = self.family(frame, id)?;
        let first = self.families[family].first.ok_or(Failed)?;
        for variable in first..first + self.families[family].len {
            if !self.wires.contains(&variable) {
                let place = self.number_variable(variable)?;
                self.symbols.declarations[id].places.push(place);
            }
        }
        Ok(())
    }

    /// Until the end they are places too, after all the others.
    pub(super) fn number_wires(&mut self) -> Result<()> {
        let mut wires: Vec<_> = self.wires.iter().copied().collect();
        wires.sort_by_key(|&id| {
            let family = &self.families[self.variables[id].family];
            (family.declaration, family.frame, id)
        });
        (wires.into_iter()).try_for_each(|id| self.number_variable(id).map(drop))
    }

    fn number_variable(&mut self, id: VariableId) -> Result<PlaceId> {
        let Variable {
            family,
            member,
            input,
            free,
            ..
        } = self.variables[id];
        let spelt = self.spelling(
            self.families[family].frame,
            self.families[family].declaration,
        );
        let node = self.node(family, member, spelt.as_deref())?;
        let (values, places) = (self.variables[id].values.clone(), &mut self.spec.net.places);
        self.variables[id].place = places.len();
        places.push(Place {
            node,
            variable: Some(Box::new(model::Variable {
                values,
                free,
                input,
            })),
            ..Place::default()
        });
        Ok(places.len() - 1)
    }

    /// Without a value it starts at `false`, at its first, or as near 0 as it can.
    pub(super) fn start_variable(&mut self, id: VariableId, start: &'a Start) -> Result<()> {
        let tokens = match (start, &self.variables[id].values) {
            (Start::At(value), _) => {
                let hint = "write `= any`, and say the rest with `initially`";
                self.known_value(id, value, "a variable's initial value", Some(hint))?
            }
            (Start::Unstated, &Values::Range { low, high }) => 0.clamp(low, high) - low,
            _ => 0,
        };
        self.spec.net.places[self.variables[id].place].initial = tokens;
        Ok(())
    }

    /// A value for the variable, as an integer that exceeds its tokens by its offset.
    pub(super) fn value_for(&mut self, id: VariableId, expr: &'a Expr) -> Result<Value> {
        match (&self.variables[id].values, self.variables[id].enumeration) {
            (Values::Bool, _) => {
                let value = self.eval_as(expr, Want::Truth)?;
                self.indicator(value, expr)
            }
            (_, Some(enumeration)) => {
                let value = self.eval_as(expr, Want::Value(enumeration))?;
                self.ordinal(&value, id, expr)
            }
            _ => self.number(expr),
        }
    }

    /// The tokens for a value that must be known, and within the variable's range.
    pub(super) fn known_value(
        &mut self,
        id: VariableId,
        expr: &'a Expr,
        what: &str,
        hint: Option<&str>,
    ) -> Result<Tokens> {
        let Value::Int(number) = self.aside(|this| this.value_for(id, expr))? else {
            return Err(self.not_constant(what, expr, hint));
        };
        match self.variables[id].values {
            Values::Range { low, high } if !(low..=high).contains(&number) => {
                Err(self.fail(codes::OUT_OF_RANGE, expr.span, |this| {
                    let (name, declared) = this.variable_name(id);
                    Diagnostic::new(codes::OUT_OF_RANGE, format!("`{name}` cannot be {number}"))
                        .label(expr.span, format!("outside {low}..{high}"))
                        .label(declared, "declared here")
                }))
            }
            ref values => Ok(number - values.offset()),
        }
    }

    pub(super) fn variable_name(&self, id: VariableId) -> (String, Span) {
        let Variable { family, member, .. } = self.variables[id];
        let family = &self.families[family];
        let declaration = &self.symbols.declarations[family.declaration];
        let name = self.frames[family.frame].qualify(&declaration.name, family.indices(member));
        (name, declaration.span)
    }

    pub(super) fn describe_variable(&self, id: VariableId) -> (String, Option<Span>) {
        let (name, span) = self.variable_name(id);
        let kind = match self.variables[id].values {
            Values::Bool => "Boolean",
            Values::Range { .. } => "integer",
            _ => "enumeration",
        };
        let noun = if self.variables[id].input {
            "input"
        } else {
            "variable"
        };
        (format!("the {kind} {noun} `{name}`"), Some(span))
    }

    /// The first value of a variable that is no Boolean.
    pub(super) fn first_value(&self, id: VariableId) -> String {
        match &self.variables[id].values {
            Values::Enumeration(nodes) => nodes[0].written().into(),
            values => values.offset().to_string(),
        }
    }
}
