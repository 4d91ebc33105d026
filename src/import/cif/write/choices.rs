//! `if` and `switch` expressions, which both become an `if`.

use std::collections::BTreeSet;

use super::Writer;
use super::terms::{Site, Sort, Term, is_lazy, on_variables};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::import::cif::constant::Value;
use crate::import::cif::scopes::{FrameId, Symbol};
use crate::import::cif::tree::{Anchor, Expr, ExprKind, Level, Operator};
use crate::import::cif::{Result, wrong_kind};

/// A condition, and the value where it is the first to hold. That of the last branch goes unread.
pub type Branch<'a> = (Term<'a>, &'a Expr);

type Cases = [(Option<Expr>, Expr)];

impl<'a> Writer<'a> {
    pub(super) fn conditional(
        &mut self,
        site: Site<'a>,
        branches: &'a [(Vec<Expr>, Expr)],
        otherwise: &'a Expr,
    ) -> Result<Term<'a>> {
        let mut all = Vec::new();
        for (guards, value) in branches {
            all.push((self.conditions(site, guards)?, value));
        }
        all.push((Term::truth(true), otherwise));
        self.choose(site, all)
    }

    pub(super) fn choose(&mut self, site: Site<'a>, branches: Vec<Branch<'a>>) -> Result<Term<'a>> {
        let (count, mut kept) = (branches.len(), Vec::new());
        // Whether an earlier branch is always taken, and whether one is sometimes.
        let (mut is_decided, mut is_open, mut taken) = (false, false, None);
        for (at, (condition, expr)) in branches.into_iter().enumerate() {
            let holds = if at + 1 == count {
                Some(true)
            } else {
                condition.known()
            };
            let is_dead = is_decided || holds == Some(false);
            match self.term(site, expr) {
                Err(error) if is_dead && is_lazy(&error) => {}
                term => {
                    taken = taken.or((holds == Some(true) && !is_open).then_some(kept.len()));
                    kept.push((condition, term?, expr.span));
                }
            }
            is_open |= holds.is_none();
            is_decided |= holds == Some(true);
        }
        let (_, model, span) = &kept[taken.unwrap_or(0)];
        let other = kept
            .iter()
            .map(|it| &it.1)
            .find(|it| it.sort == Sort::Other);
        if kept.len() == 1 || other.is_some() {
            return taken.map(|_| model.clone()).ok_or_else(|| {
                on_variables(
                    &format!("a choice of {}", self.describe(other.unwrap_or(model))),
                    *span,
                )
            });
        }
        let value = taken.and_then(|_| model.value.clone());
        let mut whole = Term {
            level: Level::If,
            value,
            range: model.range,
            ..Term::new(model.sort, String::new())
        };
        let last = kept.len() - 1;
        for (at, (condition, term, span)) in kept.into_iter().enumerate() {
            let term = self.expect(whole.sort, term, span)?;
            whole.range = (
                whole.range.0.min(term.range.0),
                whole.range.1.max(term.range.1),
            );
            let value = term.within(Level::Implication);
            match at == last {
                true => whole.text += &value,
                false => {
                    whole.text += &format!(
                        "if {} then {value} else ",
                        condition.within(Level::Implication)
                    )
                }
            }
        }
        Ok(whole)
    }

    pub(super) fn switch(
        &mut self,
        site: Site<'a>,
        subject: &'a Expr,
        cases: &'a Cases,
        span: Span,
    ) -> Result<Term<'a>> {
        let (branches, is_complete) = match self.automaton(site, subject)? {
            Some(automaton) => self.location_cases(site, (subject, automaton), cases)?,
            None => self.value_cases(site, subject, cases)?,
        };
        if !is_complete && cases.iter().all(|(key, _)| key.is_some()) {
            let error =
                Diagnostic::new(codes::WRONG_TYPE, "this `switch` does not cover every case");
            return Err(error.label(span, "add the others, or `else`").into());
        }
        self.choose(site, branches)
    }

    /// The automaton that an expression names, if it does.
    pub(super) fn automaton(&self, site: Site, expr: &Expr) -> Result<Option<FrameId>> {
        let frame = match expr.bare() {
            ExprKind::Own => site.frame,
            ExprKind::Path(path) => match self
                .scopes
                .beyond_parameters(self.scopes.find(site.frame, path)?)?
                .symbol
            {
                Symbol::Component(frame) => frame,
                _ => return Ok(None),
            },
            _ => return Ok(None),
        };
        Ok(self.scopes.frames[frame].component.role.map(|_| frame))
    }

    fn location_cases(
        &mut self,
        site: Site<'a>,
        (subject, automaton): (&Expr, FrameId),
        cases: &'a Cases,
    ) -> Result<(Vec<Branch<'a>>, bool)> {
        let (mut branches, mut covered) = (Vec::new(), BTreeSet::new());
        for (key, value) in cases {
            let name = match key.as_ref().map(|key| (key.bare(), key.span)) {
                None => {
                    branches.push((Term::truth(true), value));
                    continue;
                }
                Some((ExprKind::Path(path), _))
                    if path.anchor == Anchor::Nearest && path.parts.len() == 1 =>
                {
                    path.last()
                }
                Some((_, span)) => {
                    return Err(wrong_kind(
                        "a case of an automaton is a location".into(),
                        "its name",
                        span,
                    )
                    .into());
                }
            };
            self.own_location(automaton, name)?;
            covered.insert(&name.text);
            let text = match subject.bare() {
                ExprKind::Path(path) => self.path(site.at, site.frame, path, Some(name))?,
                _ => self.reach(site.at, automaton, &[&name.text]),
            };
            branches.push((Term::new(Sort::Bool, text), value));
        }
        Ok((
            branches,
            covered.len() == self.scopes.frames[automaton].component.locations.len(),
        ))
    }

    fn value_cases(
        &mut self,
        site: Site<'a>,
        subject: &'a Expr,
        cases: &'a Cases,
    ) -> Result<(Vec<Branch<'a>>, bool)> {
        let (mut branches, mut covered) = (Vec::new(), BTreeSet::new());
        let subject = self.term(site, subject)?;
        let (low, high) = subject.range;
        for (key, value) in cases {
            let Some(key) = key else {
                branches.push((Term::truth(true), value));
                continue;
            };
            self.spend(subject.text.len(), key.span)?;
            let term = self.term(site, key)?;
            let is_outside = |it: &Value| matches!(*it, Value::Int(number) if !(low..=high).contains(&number.into()));
            covered.extend(term.value.clone().filter(|it| !is_outside(it)));
            branches.push((
                self.operate(site, subject.clone(), Operator::Equal, term, key.span)?,
                value,
            ));
        }
        let is_complete = match (subject.sort, &subject.value) {
            (_, Some(value)) => covered.contains(value),
            (Sort::Enumeration(number), _) => covered.len() == self.enumerations.all[number].len(),
            (Sort::Int, _) => covered.len() as i64 > high.saturating_sub(low),
            _ => covered.len() == 2,
        };
        Ok((branches, is_complete))
    }
}
