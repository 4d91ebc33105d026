//! Events, enumerations, constants, variables and invariants.

use super::Writer;
use super::lines::Lines;
use super::names::{declared, listed};
use super::terms::{Site, Sort, Term, is_lazy};
use crate::diagnostic::{Span, codes};
use crate::import::cif::Result;
use crate::import::cif::scopes::{FrameId, Symbol};
use crate::import::cif::tree::*;

impl<'a> Writer<'a> {
    pub(super) fn events(&self, frame: FrameId, kind: EventKind, names: &[Name]) -> String {
        let heads =
            names.iter().filter_map(
                |name| match self.scopes.frames[frame].names[&*name.text].1 {
                    Symbol::Event(event) => Some(self.event_head(event)),
                    _ => None,
                },
            );
        format!(
            "{} transition {};",
            if kind.controllable == Some(true) {
                "ctrl"
            } else {
                "unctrl"
            },
            listed(heads)
        )
    }

    /// One that some variable has is written as that variable's type.
    pub(super) fn enumeration(&self, literals: &[Name], lines: &mut Lines) {
        if !self.enumerations.is_kept(literals) {
            for (number, name) in literals.iter().enumerate() {
                lines.item(name.span, &format!("def {} = {number};", declared(name)));
            }
        }
    }

    /// Writes a constant or an algebraic variable. One that a spec cannot hold is an error only
    /// where it is used.
    pub(super) fn named_value(
        &mut self,
        frame: FrameId,
        name: &Name,
        constant: bool,
        lines: &mut Lines,
    ) -> Result<()> {
        let mut left_out = |why: &str| lines.comment(&format!("// `{}` {why}.", name.text), false);
        match self.value(self.scopes.member(frame, frame, name)?) {
            Err(error) if error.code == codes::CIF_UNSUPPORTED || is_lazy(&error) && !constant => {
                left_out(&format!("is left out: {}", error.message))
            }
            Err(error) => return Err(error),
            Ok(term) if term.sort == Sort::Other => left_out(&format!(
                "is {}, and is worked out where it is used",
                self.describe(&term)
            )),
            Ok(term) => {
                let word = if constant && matches!(term.sort, Sort::Bool | Sort::Int) {
                    "const"
                } else {
                    "def"
                };
                lines.item(
                    name.span,
                    &format!("{word} {} = {};", declared(name), term.text),
                );
            }
        }
        Ok(())
    }

    pub(super) fn variables(
        &mut self,
        frame: FrameId,
        all: &'a Variables,
        span: Span,
        lines: &mut Lines,
    ) -> Result<()> {
        let (site, domain) = (Site::new(frame), self.domain(frame, &all.ty)?);
        let (mut each, mut conditions) = (Vec::new(), Vec::new());
        for (name, start) in &all.variables {
            self.spend(domain.text.len(), name.span)?;
            let start = match start {
                Start::Default => String::new(),
                Start::Any => " = any".into(),
                Start::Among(exprs) => {
                    let values = exprs.iter().map(|it| self.term_of(domain.sort, site, it));
                    match values.collect::<Result<Vec<_>>>()? {
                        values if values.len() == 1 && values[0].value.is_some() => {
                            format!(" = {}", values[0].text)
                        }
                        values => {
                            conditions.push((name.span, self.one_of(frame, name, values)?));
                            " = any".into()
                        }
                    }
                }
            };
            each.push(format!("{}: {}{start}", declared(name), domain.text));
        }
        lines.item(
            span,
            &format!(
                "{} {};",
                if all.input { "input" } else { "var" },
                listed(each)
            ),
        );
        for (span, condition) in conditions {
            lines.item(span, &format!("initially {};", condition.text));
        }
        Ok(())
    }

    fn one_of(&mut self, frame: FrameId, name: &Name, values: Vec<Term<'a>>) -> Result<Term<'a>> {
        let own = match self.enumerations.has_value(&name.text) {
            true => self.absolute(frame, name),
            false => declared(name),
        };
        let cases = values.into_iter().map(|value| {
            self.spend(own.len(), name.span)?;
            self.operate(
                Site::new(frame),
                Term::new(value.sort, own.clone()),
                Operator::Equal,
                value,
                name.span,
            )
        });
        Ok(Term::any(cases.collect::<Result<Vec<_>>>()?))
    }

    /// One that stands in a location applies only there.
    pub(super) fn invariant(
        &mut self,
        (frame, location): (FrameId, Option<&Location>),
        role: Role,
        invariant: &'a Invariant,
    ) -> Result<String> {
        let mut condition = self.term_of(Sort::Bool, Site::new(frame), &invariant.condition)?;
        if let Some(location) = location.filter(|it| it.name.is_some()) {
            let is_ban = matches!(invariant.kind, InvariantKind::Disables(_));
            condition = self.in_location(location).connect(
                if is_ban {
                    Operator::And
                } else {
                    Operator::Implies
                },
                condition,
            );
        }
        let label = invariant
            .name
            .as_ref()
            .map_or(String::new(), |name| declared(name) + ": ");
        let (word, events, link, condition) = match (role, &invariant.kind) {
            (Role::Plant, InvariantKind::State) => {
                return Ok(format!("assume {label}{};", condition.text));
            }
            (Role::Requirement, InvariantKind::State) => {
                return Ok(format!("require {label}{};", condition.text));
            }
            (Role::Plant, InvariantKind::Needs(events)) => {
                ("assume", events, "only when", condition)
            }
            (Role::Plant, InvariantKind::Disables(events)) => {
                ("assume", events, "only when", condition.inverse())
            }
            (Role::Requirement, InvariantKind::Needs(events)) => {
                ("allow", events, "only when", condition)
            }
            (Role::Requirement, InvariantKind::Disables(events)) => {
                ("forbid", events, "when", condition)
            }
        };
        Ok(format!(
            "{word} {label}{} {link} {};",
            self.event_list(frame, events)?,
            condition.text
        ))
    }
}
