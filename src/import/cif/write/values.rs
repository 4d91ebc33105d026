//! What a name stands for in an expression.

use std::rc::Rc;

use super::Writer;
use super::terms::{Site, Sort, Term, on_variables};
use super::types::{Shape, not_constant};
use crate::diagnostic::{Diagnostic, codes};
use crate::import::cif::constant::Value;
use crate::import::cif::scopes::{Found, FrameId, Symbol, TOP};
use crate::import::cif::tree::{
    Entry, EntryKind, Expr, Level, Name, ParameterKind, Path, TypeKind,
};
use crate::import::cif::{Result, unsupported};

impl<'a> Writer<'a> {
    pub(super) fn reference(&mut self, site: Site<'a>, path: &'a Path) -> Result<Term<'a>> {
        let found = self.scopes.find(site.frame, path)?;
        let meant = self.scopes.beyond_parameters(found)?;
        let term = match meant.symbol {
            Symbol::Location => Term::new(Sort::Bool, String::new()),
            Symbol::Variable(variables) => self.domain(meant.frame, &variables.ty)?,
            Symbol::Literal(literals, at) => {
                let value = Value::Literal(self.enumerations.number(literals), &literals[at].text);
                let term = self.constant(site, Ok(value), path.span)?;
                if self.is_symbolic(term.sort) {
                    return Ok(term);
                }
                term
            }
            Symbol::Value(..) | Symbol::Parameter(..) => {
                let term = self.value(meant)?;
                Term {
                    text: String::new(),
                    value: term.value.clone(),
                    ..*term
                }
            }
            Symbol::Function => return Err(unsupported("a function as a value", path.span).into()),
            _ => return Err(meant.is_not("a value", path.span)),
        };
        // Beside an enumeration, a spec takes a lone name for a value of it if it can.
        let text =
            match self.is_symbolic(term.sort) && self.enumerations.has_value(&found.name.text) {
                true => self.absolute(found.frame, found.name),
                false => self.path(site.at, site.frame, path, None)?,
            };
        Ok(Term {
            text,
            level: Level::Atom,
            ..term
        })
    }

    /// A constant, an algebraic variable or an algebraic parameter, as written where it is given.
    pub(super) fn value(&mut self, found: Found<'a>) -> Result<Rc<Term<'a>>> {
        let key = (found.frame, found.name.span);
        match self.values.get(&key) {
            Some(Some(known)) => return known.clone(),
            Some(None) => {
                let message = format!("`{}` is defined in terms of itself", found.name.text);
                return Err(Diagnostic::new(codes::CYCLIC_DEFINITION, message)
                    .label(key.1, "its value needs it")
                    .into());
            }
            None => self.values.insert(key, None),
        };
        let outcome = self.evaluate(found).map(Rc::new);
        self.values.insert(key, Some(outcome.clone()));
        outcome
    }

    fn evaluate(
        &mut self,
        Found {
            frame,
            name,
            symbol,
            ..
        }: Found<'a>,
    ) -> Result<Term<'a>> {
        let site = Site::new(frame);
        // The type of a parameter is looked up outside its definition.
        let (scope, ty, given) = match symbol {
            Symbol::Value(values, expr) => (frame, &values.ty, expr),
            Symbol::Parameter(parameter, expr)
                if let ParameterKind::Value(ty) = &*parameter.kind =>
            {
                (self.scopes.frames[frame].outer, ty, Some(expr))
            }
            _ => unreachable!("nothing else has a value of its own"),
        };
        let shape = self.shape(scope, ty)?;
        let (sort, span) = (self.sort(shape), given.map_or(name.span, |it| it.span));
        let term = match (symbol, given) {
            (Symbol::Parameter(_, expr), _) => {
                // No parameter of a component is an enumeration, so that becomes a `def` in it.
                let parent = self.scopes.frames[frame].parent;
                let at = if self.is_symbolic(sort) {
                    frame
                } else {
                    parent
                };
                self.term(Site::new(parent).written_in(at), expr)?
            }
            (_, Some(expr)) => self.term(site, expr)?,
            (_, None) => self.equations(frame, name)?,
        };
        let term = match (shape, term.sort, &term.value) {
            (Shape::Written(_, TypeKind::Real), Sort::Int, &Some(Value::Int(number))) => {
                self.constant(site, Value::real(number.into()), span)?
            }
            (Shape::Written(_, TypeKind::Real), Sort::Int, _) => {
                return Err(on_variables("a real number", span));
            }
            _ => term,
        };
        let mut term = Term {
            shape: Some(shape),
            ..self.expect(sort, term, span)?
        };
        if let Symbol::Value(values, _) = symbol
            && values.constant
        {
            let written = term
                .value
                .ok_or_else(|| not_constant("the value of a `const`", span))?;
            term.value = Some(self.define(frame, name, sort).unwrap_or(written));
        }
        Ok(term)
    }

    /// What `-D` makes of a constant. The spec's own reading of it refuses what does not fit.
    fn define(&self, frame: FrameId, name: &Name, sort: Sort) -> Option<Value<'a>> {
        let is_named = |it: &&(String, String)| {
            frame == TOP && crate::syntax::unquote(it.0.trim()) == name.text
        };
        let text = self.defines.iter().rfind(is_named)?.1.trim();
        match sort {
            Sort::Bool => text.parse().ok().map(Value::Bool),
            Sort::Int => text.replace('_', "").parse().ok().map(Value::Int),
            _ => None,
        }
    }

    /// An algebraic variable without a value has one equation, or one in each location.
    fn equations(&mut self, frame: FrameId, name: &'a Name) -> Result<Term<'a>> {
        let component = self.scopes.frames[frame].component;
        let (mut branches, mut found) = (Vec::new(), self.equations_in(&component.body, name)?);
        for location in &component.locations {
            let own = self.equations_in(&location.body, name)?;
            branches.extend(
                own.first()
                    .map(|&value| (self.in_location(location), value)),
            );
            found.extend(own);
        }
        match found[..] {
            [value] if branches.is_empty() => self.term(Site::new(frame), value),
            [_, ..]
                if found.len() == branches.len() && found.len() == component.locations.len() =>
            {
                self.choose(Site::new(frame), branches)
            }
            _ => Err(Diagnostic::new(
                codes::CIF_EQUATION,
                format!(
                    "`{}` needs one equation, or one in each location",
                    name.text
                ),
            )
            .label(name.span, format!("it has {}", found.len()))
            .into()),
        }
    }

    fn equations_in(&mut self, body: &'a [Entry], name: &Name) -> Result<Vec<&'a Expr>> {
        let all = body.iter().flat_map(|entry| match &entry.kind {
            EntryKind::Equations(all) => &all[..],
            _ => &[],
        });
        self.spend(body.len() + all.clone().count(), name.span)?;
        Ok(all
            .filter(|it| it.0.text == name.text)
            .map(|it| &it.1)
            .collect())
    }

    pub(super) fn check_equations(&self, frame: FrameId, equations: &[(Name, Expr)]) -> Result<()> {
        for (name, _) in equations {
            let found = self.scopes.member(frame, frame, name)?;
            if !matches!(found.symbol, Symbol::Value(_, None)) {
                let error = Diagnostic::new(
                    codes::CIF_EQUATION,
                    format!("`{}` cannot have an equation", name.text),
                );
                let label = "only an algebraic variable without a value can";
                return Err(error
                    .label(name.span, label)
                    .label(found.name.span, "declared here")
                    .into());
            }
        }
        Ok(())
    }
}
