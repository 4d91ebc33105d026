//! Locations, edges, alphabets and monitors.

use rustc_hash::FxHashSet;

use super::Writer;
use super::lines::Lines;
use super::names::{declared, listed};
use super::terms::{Site, Sort, Term};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::import::cif::Result;
use crate::import::cif::scopes::{EventId, FrameId, Symbol};
use crate::import::cif::tree::{Edge, EntryKind, Expr, Level, Location, Name, Path};

/// Picks the `initial` or the `marked` entries of a location.
type Pick = fn(&EntryKind) -> Option<&[Expr]>;

impl<'a> Writer<'a> {
    pub(super) fn own_location(&self, frame: FrameId, name: &Name) -> Result<()> {
        let found = self.scopes.member(frame, frame, name)?;
        match found.symbol {
            Symbol::Location => Ok(()),
            _ => Err(found.is_not("a location of this automaton", name.span)),
        }
    }

    /// As its own automaton writes it.
    pub(super) fn in_location(&self, location: &Location) -> Term<'a> {
        (location.name.as_ref()).map_or(Term::truth(true), |name| {
            Term::new(Sort::Bool, declared(name))
        })
    }

    /// The locations that have such entries, each with all that those ask.
    fn flagged(&mut self, frame: FrameId, pick: Pick) -> Result<Vec<(&'a Location, Term<'a>)>> {
        let mut flagged = Vec::new();
        for location in &self.scopes.frames[frame].component.locations {
            let lists = location.body.iter().filter_map(|entry| pick(&entry.kind));
            let parts: Vec<_> = lists
                .map(|it| self.conditions(Site::new(frame), it))
                .collect::<Result<_>>()?;
            flagged.extend((!parts.is_empty()).then(|| (location, Term::all(parts))));
        }
        Ok(flagged)
    }

    fn in_one_of(&self, flagged: Vec<(&Location, Term<'a>)>) -> Term<'a> {
        Term::any(
            flagged
                .into_iter()
                .map(|(location, holds)| Term::all([self.in_location(location), holds])),
        )
    }

    /// The states, and those that the automaton starts in.
    pub(super) fn states(&mut self, frame: FrameId, lines: &mut Lines) -> Result<()> {
        let component = self.scopes.frames[frame].component;
        let (locations, span) = (&component.locations, component.name.span);
        let starts = self.flagged(frame, |kind| match kind {
            EntryKind::Initial(conditions) => Some(conditions),
            _ => None,
        })?;
        if starts.is_empty() {
            let message = format!(
                "the automaton `{}` has no initial location",
                component.name.text
            );
            return Err(Diagnostic::new(codes::NO_INITIAL_MARKING, message)
                .label(span, "so the model has no initial state")
                .into());
        }
        let mut is_settled = starts.iter().all(|(_, holds)| holds.text == "true");
        if locations[0].name.is_some() {
            let names = locations.iter().map(|it| self.in_location(it).text);
            lines.item(span, &format!("state {};", listed(names)));
            let count = |value| {
                starts
                    .iter()
                    .filter(|(_, holds)| holds.known() == Some(value))
                    .count()
            };
            let mut names: Vec<_> = starts
                .iter()
                .map(|(it, _)| self.in_location(it).text)
                .collect();
            if !is_settled && count(true) == 1 && count(false) + 1 == starts.len() {
                let last = names.pop().unwrap_or_default();
                let tests = starts
                    .iter()
                    .map(|(_, holds)| holds.clone().within(Level::Implication));
                let choice: String = tests
                    .zip(names)
                    .map(|(test, name)| format!("if {test} then {name} else "))
                    .collect();
                (names, is_settled) = (vec![choice + &last], true);
            }
            // The first `initially` of an automaton that names a state is taken for its start.
            let has_others = component
                .body
                .iter()
                .any(|it| matches!(it.kind, EntryKind::Initial(_)));
            if !is_settled || has_others || names != [self.in_location(&locations[0]).text] {
                lines.item(starts[0].0.span, &format!("initially {};", listed(names)));
            }
        }
        if !is_settled {
            lines.item(
                starts[0].0.span,
                &format!("initially {};", self.in_one_of(starts).text),
            );
        }
        lines.close();
        Ok(())
    }

    /// Where the automaton is in a marked location.
    pub(super) fn marked_locations(&mut self, frame: FrameId) -> Result<Term<'a>> {
        let component = self.scopes.frames[frame].component;
        let marked = self.flagged(frame, |kind| match kind {
            EntryKind::Marked(conditions) => Some(conditions),
            _ => None,
        })?;
        if marked.iter().all(|(_, holds)| holds.known() == Some(false)) {
            let message = format!(
                "the automaton `{}` has no marked location",
                self.scopes.route(frame).join(".")
            );
            self.report(
                Diagnostic::new(codes::CIF_UNMARKED, message)
                    .label(
                        component.name.span,
                        "so no state is marked, and no controller exists",
                    )
                    .hint("write `marked;` in each location where it may come to rest"),
            );
        }
        let is_always = marked.len() == component.locations.len()
            && marked.iter().all(|(_, holds)| holds.text == "true");
        Ok(if is_always {
            Term::truth(true)
        } else {
            self.in_one_of(marked)
        })
    }

    pub(super) fn edge(
        &mut self,
        (frame, location): (FrameId, &Location),
        edge: &'a Edge,
        span: Span,
        lines: &mut Lines,
    ) -> Result<()> {
        edge.target
            .iter()
            .try_for_each(|target| self.own_location(frame, target))?;
        let mut tail = passage(location, edge.target.as_ref());
        if !edge.guards.is_empty() {
            tail += &format!(
                " when {}",
                self.conditions(Site::new(frame), &edge.guards)?.text
            );
        }
        let mut shares = Vec::new();
        for action in &edge.actions {
            // Its errors are the sender's, whether or not anything receives it.
            action
                .value
                .iter()
                .try_for_each(|value| self.term(Site::new(frame), value).map(drop))?;
            shares.append(&mut self.shares(frame, action)?);
        }
        for alike in shares.chunk_by(|a, b| a.1.is_none() && b.1.is_none()) {
            let site = Site {
                received: alike[0].1,
                ..Site::new(frame)
            };
            let updates: Vec<_> = edge
                .updates
                .iter()
                .map(|it| self.update(site, it))
                .collect::<Result<_>>()?;
            let (events, word) = (
                alike.iter().map(|it| it.0.clone()),
                if updates.is_empty() { "" } else { " do " },
            );
            let text = format!("edge {}{tail}{word}{};", listed(events), listed(updates));
            self.spend(text.len(), span)?;
            lines.item(span, &text);
        }
        Ok(())
    }

    fn update(&mut self, site: Site<'a>, (target, value): &'a (Path, Expr)) -> Result<String> {
        let found = self.scopes.find(site.frame, target)?;
        let ty = match found.symbol {
            Symbol::Variable(variables) if !variables.input => &variables.ty,
            _ => return Err(found.is_not("a discrete variable", target.span)),
        };
        if found.frame != site.frame {
            let message = format!("`{}` belongs to another automaton", found.name.text);
            let error = Diagnostic::new(codes::BAD_ASSIGNMENT, message)
                .label(target.span, "only its own can assign it");
            return Err(error.label(found.name.span, "declared here").into());
        }
        let sort = self.domain(site.frame, ty)?.sort;
        Ok(format!(
            "{} := {}",
            declared(target.last()),
            self.term_of(sort, site, value)?.text
        ))
    }

    fn event_set(&self, frame: FrameId, paths: &[&Path]) -> Result<FxHashSet<EventId>> {
        paths
            .iter()
            .map(|path| self.scopes.event(frame, path))
            .collect()
    }

    /// The declared alphabet, or else the events on the edges.
    fn alphabet_of(&self, frame: FrameId) -> Vec<&'a Path> {
        let declared =
            self.scopes.frames[frame]
                .component
                .body
                .iter()
                .find_map(|entry| match &entry.kind {
                    EntryKind::Alphabet(paths) => Some(paths.iter().collect()),
                    _ => None,
                });
        declared.unwrap_or_else(|| self.events_on_edges(frame))
    }

    fn check_in_alphabet(&self, frame: FrameId, paths: &[&Path]) -> Result<()> {
        let alphabet = self.event_set(frame, &self.alphabet_of(frame))?;
        for path in paths {
            if !alphabet.contains(&self.scopes.event(frame, path)?) {
                let (event, own) = (&path.last().text, &self.scopes.frames[frame].component.name);
                let error = Diagnostic::new(
                    codes::BAD_EDGE,
                    format!("`{event}` is not in the alphabet of `{}`", own.text),
                );
                return Err(error.label(path.span, "used here").into());
            }
        }
        Ok(())
    }

    /// An event of the alphabet that is on no edge gets one that is never taken.
    pub(super) fn alphabet(&mut self, frame: FrameId, paths: &'a [Path]) -> Result<Option<String>> {
        let on_edges = self.events_on_edges(frame);
        self.check_in_alphabet(frame, &on_edges)?;
        let on_edges = self.event_set(frame, &on_edges)?;
        let is_missing = |path: &&Path| {
            !self
                .scopes
                .event(frame, path)
                .is_ok_and(|it| on_edges.contains(&it))
        };
        let missing = self.event_list(frame, paths.iter().filter(is_missing))?;
        let first = &self.scopes.frames[frame].component.locations[0];
        Ok((!missing.is_empty())
            .then(|| format!("edge {missing}{} when false;", passage(first, None))))
    }

    pub(super) fn monitor(&mut self, frame: FrameId, paths: &'a [Path]) -> Result<Option<String>> {
        let paths = if paths.is_empty() {
            self.alphabet_of(frame)
        } else {
            paths.iter().collect()
        };
        self.check_in_alphabet(frame, &paths)?;
        let events = self.event_list(frame, paths)?;
        Ok((!events.is_empty()).then(|| format!("observe {events};")))
    }
}

fn passage(from: &Location, to: Option<&Name>) -> String {
    match (&from.name, to) {
        (None, _) => String::new(),
        (Some(from), Some(to)) if from.text != to.text => {
            format!(": {} -> {}", declared(from), declared(to))
        }
        (Some(from), _) => format!(": {}", declared(from)),
    }
}
