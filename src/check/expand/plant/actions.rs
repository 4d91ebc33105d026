//! A transition's own `when` and `do`, and those of an edge.

use rustc_hash::FxHashMap;

use crate::check::expand::value::Value;
use crate::check::expand::{Expander, Failed, Result};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::model::{Assignment, Edge, Party, Predicate, TransitionId};
use crate::syntax::tree::{self, Action, Update};

impl<'a> Expander<'a, '_> {
    /// Expands what follows a transition's name. In an automaton that may be its edges.
    pub fn define_transition(
        &mut self,
        id: TransitionId,
        item: &'a tree::Transition,
        span: Span,
    ) -> Result<()> {
        let frame = self.here.frame;
        let automaton = self.plant.automata.get(&frame).copied();
        let has_arcs = item.has_arcs || item.unless.is_some();
        if has_arcs && automaton.is_some() {
            return Err(self.fail(codes::BAD_EDGE, span, |_| {
                Diagnostic::new(
                    codes::BAD_EDGE,
                    "a transition in an automaton has states, not arcs",
                )
                .label(
                    span,
                    "expected `: from -> to`, or `: state` for a self-loop",
                )
                .hint("declare it outside with its arcs, and give it an `edge` here")
            }));
        } else if has_arcs {
            self.connect(id, item);
        }
        let Some(action) = &item.action else {
            self.plant.bare.extend((!has_arcs).then_some((id, frame)));
            return Ok(());
        };
        match automaton {
            Some(own)
                if !action.passages.is_empty() || self.spec.net.automata[own].place.is_none() =>
            {
                self.add_arrows(own, Ok(vec![id]), action, span)
            }
            _ => {
                let edges = vec![self.action(action, span)?];
                let party = Party {
                    automaton: None,
                    edges,
                };
                self.spec.net.transitions[id].parties.push(party);
                Ok(())
            }
        }
    }

    /// Without its states.
    pub(super) fn action(&mut self, action: &'a Action, span: Span) -> Result<Edge> {
        let when = (action.when.as_ref()).map_or(Ok(Predicate::TRUE), |when| self.predicate(when));
        // After an error in the `when`, nobody can tell what it would have excluded.
        let guard = when.clone().unwrap_or(Predicate::FALSE);
        let assignments: Vec<_> = action
            .updates
            .iter()
            .map(|it| self.assignment(it, &guard))
            .collect();
        let assignments: Vec<_> = assignments.into_iter().collect::<Result<_>>()?;
        self.allocate(2 * size_of::<Edge>() + size_of_val(&*assignments), span)?;
        let mut seen = FxHashMap::default();
        for (Assignment { place, .. }, Update { target, .. }) in
            assignments.iter().zip(&action.updates)
        {
            if let Some(first) = seen.insert(place, target.span) {
                return Err(self.fail(codes::BAD_ASSIGNMENT, target.span, |this| {
                    let message = format!("`{}` is assigned twice", this.spec.net.place_name(*place));
                    Diagnostic::new(codes::BAD_ASSIGNMENT, message)
                        .label(target.span, "again here")
                        .label(first, "first here")
                        .note("assignments happen at once, and each reads the marking before the move")
                }));
            }
        }
        Ok(Edge {
            span: Some(span),
            when: when?,
            assignments,
        })
    }

    fn assignment(
        &mut self,
        Update { target, value }: &'a Update,
        guard: &Predicate,
    ) -> Result<Assignment> {
        let (place, number) = match self.eval(target)? {
            Value::Place(place) => (place, self.number(value)?),
            Value::Variable(id) if !self.variables[id].input => {
                (self.variables[id].place, self.value_for(id, value)?)
            }
            Value::Variable(id) => {
                let (name, declared) = self.variable_name(id);
                let error = Diagnostic::new(
                    codes::BAD_ASSIGNMENT,
                    format!("the input `{name}` cannot be assigned"),
                )
                .label(target.span, "its value comes from outside")
                .label(declared, "declared here")
                .hint("what the plant itself changes is a `var`");
                return Err(self.fail(codes::BAD_ASSIGNMENT, target.span, |_| error));
            }
            Value::State(_) => return Err(self.state_assigned(target.span)),
            other => return Err(self.mismatch(&other, "a variable or a place", target)),
        };
        let offset = self.spec.net.places.get(place).ok_or(Failed)?.offset();
        let value = self.integer(number, offset, guard, value)?;
        Ok(Assignment { place, value })
    }

    fn state_assigned(&mut self, span: Span) -> Failed {
        self.fail(codes::BAD_ASSIGNMENT, span, |_| {
            Diagnostic::new(codes::BAD_ASSIGNMENT, "a state cannot be assigned")
                .label(span, "only its automaton's edges lead here")
                .hint("give that automaton an edge for this transition: `edge t: from -> to;`")
        })
    }
}
