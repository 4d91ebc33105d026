//! An automaton's states and edges, and the party that it is in each of its transitions.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::check::expand::value::Value;
use crate::check::expand::{Expander, Failed, FrameId, Result};
use crate::check::names::Meaning;
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::model::{
    Arrow, Assignment, Automaton, AutomatonId, Edge, Integer, Party, Place, Predicate, Tokens,
    TransitionId, Values, Variable,
};
use crate::syntax::tree::{self, Action, Expr, Selection};

impl<'a> Expander<'a, '_> {
    pub fn number_automaton(&mut self, frame: FrameId, requirement: bool) -> Result<()> {
        let origin = self.frames[frame].origin.ok_or(Failed)?;
        let family = &self.families[origin.family];
        let spelt = self.spelling(family.frame, family.declaration);
        let node = self.node(origin.family, origin.member, spelt.as_deref())?;
        let (place, mut nodes) = (self.spec.net.places.len(), Vec::new());
        let declared = self.symbols.scopes[self.frames[frame].scope].declared();
        let declared = declared.filter(|&id| matches!(self.symbols.meaning(id), Meaning::State(_)));
        for id in declared.collect::<Vec<_>>() {
            let Ok(family) = self.family(frame, id) else {
                continue;
            };
            let spelt = self.spelling(frame, id);
            self.families[family].first = Some(self.plant.states.len());
            for member in 0..self.families[family].len {
                self.plant.states.push((place, nodes.len() as Tokens));
                nodes.push(self.node(family, member, spelt.as_deref())?);
            }
            self.symbols.declarations[id].places.push(place);
        }
        let net = &mut self.spec.net;
        self.plant.automata.insert(frame, net.automata.len());
        net.automata.push(Automaton {
            node: node.clone(),
            requirement,
            place: (!nodes.is_empty()).then_some(place),
            arrows: Vec::new(),
            observes: Vec::new(),
        });
        if !nodes.is_empty() {
            (self.plant.requirements)
                .extend(requirement.then_some((place, net.automata.len() - 1)));
            let values = Values::States(nodes.into());
            let variable = Some(Box::new(Variable {
                values,
                free: false,
                input: false,
            }));
            net.places.push(Place {
                node,
                variable,
                ..Place::default()
            });
        }
        Ok(())
    }

    fn own_automaton(&self) -> Result<AutomatonId> {
        self.plant
            .automata
            .get(&self.here.frame)
            .copied()
            .ok_or(Failed)
    }

    pub(super) fn edges(&mut self, item: &'a tree::Edge, span: Span) -> Result<()> {
        let own = self.own_automaton()?;
        self.for_each(&item.selection.binders, false, &mut |this| {
            let transitions = this.transitions(&item.selection.transitions);
            this.add_arrows(own, transitions, &item.action, span)
                .map(|()| true)
        })
        .map(drop)
    }

    pub(super) fn observe(&mut self, selection: &'a Selection) -> Result<()> {
        let own = self.own_automaton()?;
        self.for_each(&selection.binders, false, &mut |this| {
            let transitions = this.transitions(&selection.transitions)?;
            this.spec.net.automata[own].observes.extend(transitions);
            Ok(true)
        })
        .map(drop)
    }

    pub(super) fn add_arrows(
        &mut self,
        own: AutomatonId,
        transitions: Result<Vec<TransitionId>>,
        action: &'a Action,
        span: Span,
    ) -> Result<()> {
        let (passages, edge) = (self.passages(own, action, span), self.action(action, span));
        let (passages, edge) = (passages?, edge?);
        for transition in transitions? {
            for &(from, to) in &passages {
                self.keep_edge(&edge, span)?;
                let edge = edge.clone();
                (self.spec.net.automata[own].arrows).push(Arrow {
                    transition,
                    from,
                    to,
                    edge,
                });
            }
        }
        Ok(())
    }

    /// Counts a copy of an edge.
    pub(super) fn keep_edge(&mut self, edge: &Edge, span: Span) -> Result<()> {
        self.allocate(2 * size_of::<Arrow>() + size_of::<Assignment>(), span)?;
        for Assignment { value, .. } in &edge.assignments {
            let sum = &value.sum;
            let terms = size_of_val(&*sum.places)
                + size_of_val(&*sum.indicators)
                + size_of_val(&*sum.operations);
            self.allocate(2 * (size_of::<Assignment>() + terms), span)?;
            self.keep_whole(sum, span)?;
        }
        self.keep_whole(&edge.when, span)
    }

    fn passages(
        &mut self,
        own: AutomatonId,
        action: &'a Action,
        span: Span,
    ) -> Result<Vec<(Tokens, Tokens)>> {
        let (net, passages) = (&self.spec.net, &action.passages);
        let lone = passages.iter().find(|it| it.to.is_none());
        let error = match (net.automata[own].place, lone) {
            (None, _) if passages.is_empty() => return Ok(vec![(0, 0)]),
            (Some(_), _) if passages.is_empty() => Diagnostic::new(
                codes::BAD_EDGE,
                "an edge of an automaton with states must name them",
            )
            .label(span, "expected `: from -> to`, or `: a, b` for self-loops"),
            (_, Some(lone)) if passages.iter().any(|it| it.to.is_some()) => Diagnostic::new(
                codes::BAD_EDGE,
                "in a list with arrows, each state needs its own",
            )
            .label(lone.from.span, "where does this lead?")
            .hint("write `a -> c, b -> c`; among these, a self-loop is `a -> a`"),
            _ => {
                let ends = passages.iter().map(|passage| {
                    let from = self.own_state(own, &passage.from);
                    let to = passage
                        .to
                        .as_ref()
                        .map_or(from, |to| self.own_state(own, to));
                    Ok((from?, to?))
                });
                return ends.collect::<Vec<_>>().into_iter().collect();
            }
        };
        Err(self.fail(codes::BAD_EDGE, span, |_| error))
    }

    fn own_state(&mut self, own: AutomatonId, expr: &'a Expr) -> Result<Tokens> {
        let value = self.eval(expr)?;
        if let Some(tokens) = self.state_of(own, &value) {
            return Ok(tokens);
        }
        let needed = format!("a state of `{}`", self.spec.net.automata[own].node.name);
        match value {
            Value::Place(_) => Err(self.fail(codes::BAD_EDGE, expr.span, |this| {
                let mut diagnostic = this.wrong_type(&value, &needed, expr.span);
                diagnostic.code = codes::BAD_EDGE;
                diagnostic.hint(
                    "declare the transition outside with its arcs, and give it an `edge` here",
                )
            })),
            _ => Err(self.mismatch(&value, &needed, expr)),
        }
    }

    /// The tokens of a state of this automaton.
    pub(super) fn state_of(&self, own: AutomatonId, value: &Value) -> Option<Tokens> {
        let &Value::State(id) = value else {
            return None;
        };
        let &(place, tokens) = self.plant.states.get(id)?;
        (self.spec.net.automata[own].place == Some(place)).then_some(tokens)
    }

    /// Makes each automaton a party of its transitions, with the edges that it has for them.
    pub(super) fn add_parties(&mut self) -> Result<()> {
        self.give_lone_edges();
        let net = &mut self.spec.net;
        for (id, automaton) in net.automata.iter_mut().enumerate() {
            automaton.observes.sort_unstable();
            automaton.observes.dedup();
            let observed = automaton.observes.iter().map(|&it| (it, Vec::new()));
            let mut parties: BTreeMap<_, _> = observed.collect();
            for arrow in &automaton.arrows {
                let mut edge = arrow.edge.clone();
                if let Some(place) = automaton.place {
                    edge.when = Predicate::all([Predicate::exactly(place, arrow.from), edge.when]);
                    if arrow.to != arrow.from {
                        let value = Integer::constant(arrow.to);
                        edge.assignments.insert(0, Assignment { place, value });
                    }
                }
                parties.entry(arrow.transition).or_default().push(edge);
            }
            for (transition, edges) in parties {
                let automaton = Some(id);
                net.transitions[transition]
                    .parties
                    .push(Party { automaton, edges });
            }
        }
        self.within_limits()
    }

    /// An automaton without states has an edge for each transition that it declares.
    fn give_lone_edges(&mut self) {
        let net = &mut self.spec.net;
        let arrows = net.automata.iter().enumerate();
        let arrows =
            arrows.flat_map(|(id, it)| it.arrows.iter().map(move |arrow| (id, arrow.transition)));
        let known: FxHashSet<_> = arrows.collect();
        for &(transition, frame) in &self.plant.bare {
            if let Some(&own) = self.plant.automata.get(&frame)
                && net.automata[own].place.is_none()
                && !known.contains(&(own, transition))
            {
                let span = net.transitions[transition].node.span;
                let edge = Edge {
                    span,
                    when: Predicate::TRUE,
                    assignments: Vec::new(),
                };
                net.automata[own].arrows.push(Arrow {
                    transition,
                    from: 0,
                    to: 0,
                    edge,
                });
            }
        }
    }
}
