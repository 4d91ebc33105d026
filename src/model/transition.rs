//! Transitions, and what firing one means.

use super::{
    Arcs, AutomatonId, Integer, Marking, Net, Node, PlaceId, Predicate, Terms, Tokens, normalize,
};
use crate::diagnostic::Span;

/// It fires where its arcs let it and each party has an edge to take. All then take theirs at once.
///
/// No place is assigned by two parties, and none that is assigned has an arc that changes it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Transition {
    pub node: Node,
    pub controllable: bool,
    pub pre: Arcs,
    pub post: Arcs,
    /// The transition is disabled while a place holds its weight or more.
    pub inhibitors: Arcs,
    /// Which copy of a split transition this is, from 1. Copies share their name.
    pub copy: Option<usize>,
    pub parties: Vec<Party>,
    /// It is no transition of the spec, but the change of this input. Without parties, that is to
    /// any other value.
    pub input: Option<PlaceId>,
}

/// A choice of edges: those of one automaton, or the transition's own `when` and `do`. An observer
/// or a requirement has a last edge that changes nothing, for where it has no other.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Party {
    pub automaton: Option<AutomatonId>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Edge {
    pub span: Option<Span>,
    /// On token counts alone, the automaton's state included.
    pub when: Predicate,
    /// Each to another place, the automaton's state included.
    pub assignments: Vec<Assignment>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Assignment {
    pub place: PlaceId,
    /// The tokens after the move, from the marking before it. An edge that would leave the range
    /// `0..=Place::most` leads nowhere.
    pub value: Integer,
}

impl Party {
    /// The places that some edge assigns, sorted.
    pub fn assigned(&self) -> Vec<PlaceId> {
        let assignments = self.edges.iter().flat_map(|edge| &edge.assignments);
        let mut places: Vec<_> = assignments.map(|assignment| assignment.place).collect();
        places.sort_unstable();
        places.dedup();
        places
    }

    /// Where it has an edge to take.
    pub fn enabling(&self) -> Predicate {
        Predicate::any(self.edges.iter().map(|edge| edge.when.clone()))
    }

    /// For each edge that leads somewhere from the marking, the tokens that it assigns.
    pub fn choices(&self, net: &Net, marking: &[Tokens]) -> Vec<Vec<(PlaceId, Tokens)>> {
        let assign = |assignment: &Assignment| {
            let tokens = Tokens::try_from(assignment.value.value(net, marking)).ok()?;
            let fits = (0..=net.places[assignment.place].most()).contains(&tokens);
            fits.then_some((assignment.place, tokens))
        };
        let enabled = self
            .edges
            .iter()
            .filter(|edge| edge.when.holds(net, marking));
        (enabled.filter_map(|edge| edge.assignments.iter().map(assign).collect())).collect()
    }
}

impl Edge {
    /// Where it can be taken and leads somewhere.
    pub fn possible(&self, net: &Net) -> Predicate {
        let fitting = self.assignments.iter().map(|it| it.fitting(net));
        Predicate::all([self.when.clone()].into_iter().chain(fitting))
    }
}

impl Assignment {
    /// Where the value lies within the place's range.
    pub fn fitting(&self, net: &Net) -> Predicate {
        let (least, most) = self.value.extremes(net);
        let room = net.places[self.place].most().into();
        let low = if least < 0 { 0 } else { i128::MIN };
        let high = if most > room { room } else { i128::MAX };
        self.value.between(low, high)
    }
}

impl Transition {
    /// Whether it has nothing but arcs.
    pub fn is_plain(&self) -> bool {
        self.parties.is_empty() && self.input.is_none()
    }

    /// The input that it sets to any other value.
    pub fn sets_freely(&self) -> Option<PlaceId> {
        self.input.filter(|_| self.parties.is_empty())
    }

    /// Whether the arcs let it fire.
    pub fn has_tokens(&self, marking: &[Tokens]) -> bool {
        (self.pre.iter()).all(|&(place, weight)| marking[place] >= weight)
            && (self.inhibitors.iter()).all(|&(place, weight)| marking[place] < weight)
    }

    /// As [`Self::enabling`].
    pub fn is_enabled(&self, net: &Net, marking: &[Tokens]) -> bool {
        let has_edge = |party: &Party| party.edges.iter().any(|edge| edge.when.holds(net, marking));
        self.has_tokens(marking) && self.parties.iter().all(has_edge)
    }

    /// What the arcs make of a marking; `None` if they disable it or a count overflows.
    pub fn move_tokens(&self, marking: &[Tokens]) -> Option<Marking> {
        if !self.has_tokens(marking) {
            return None;
        }
        let mut next = marking.to_vec();
        for &(place, weight) in &self.pre {
            next[place] -= weight;
        }
        for &(place, weight) in &self.post {
            next[place] = next[place].checked_add(weight)?;
        }
        Some(next)
    }

    /// The markings that firing may lead to, by the first edges first. Some may be equal.
    pub fn outcomes(&self, net: &Net, marking: &[Tokens]) -> impl Iterator<Item = Marking> + use<> {
        let mut base = self.move_tokens(marking);
        let parties = self.parties.iter().filter(|_| base.is_some());
        let mut choices: Vec<_> = parties.map(|party| party.choices(net, marking)).collect();
        if let Some(input) = self.sets_freely() {
            let others = (0..=net.places[input].most()).filter(|&value| value != marking[input]);
            choices.push(others.map(|value| vec![(input, value)]).collect());
        }
        base = base.filter(|_| choices.iter().all(|choice| !choice.is_empty()));
        let mut chosen = vec![0; choices.len()];
        std::iter::from_fn(move || {
            let turning = (0..chosen.len()).rfind(|&at| chosen[at] + 1 < choices[at].len());
            let mut next = if turning.is_some() {
                base.clone()?
            } else {
                base.take()?
            };
            for (choice, &edge) in choices.iter().zip(&chosen) {
                choice[edge]
                    .iter()
                    .for_each(|&(place, tokens)| next[place] = tokens);
            }
            if let Some(at) = turning {
                chosen[at] += 1;
                chosen[at + 1..].fill(0);
            }
            Some(next)
        })
    }

    /// The first of the [outcomes](Self::outcomes).
    pub fn fire(&self, net: &Net, marking: &[Tokens]) -> Option<Marking> {
        self.outcomes(net, marking).next()
    }

    /// The transition's column of the incidence matrix: what its arcs do.
    pub fn effect(&self) -> Terms {
        let taken = self.pre.iter().map(|&(place, weight)| (place, -weight));
        normalize(taken.chain(self.post.iter().copied()))
    }

    /// The places that it may change other than by arcs, sorted.
    pub fn assigned(&self) -> Vec<PlaceId> {
        let parties = self.parties.iter().flat_map(Party::assigned);
        let mut places: Vec<_> = parties.chain(self.sets_freely()).collect();
        places.sort_unstable();
        places
    }

    /// Calls `visit` with each place that it reads or changes, maybe more than once.
    pub fn visit_places(&self, net: &Net, visit: &mut dyn FnMut(PlaceId)) {
        let arcs = [&self.pre, &self.post, &self.inhibitors]
            .into_iter()
            .flatten();
        arcs.map(|arc| arc.0)
            .chain(self.input)
            .for_each(&mut *visit);
        for edge in self.parties.iter().flat_map(|party| &party.edges) {
            edge.when.visit_places(net, visit);
            for assignment in &edge.assignments {
                visit(assignment.place);
                assignment.value.sum.visit_places(net, visit);
            }
        }
    }

    /// The markings in which the plant enables it, be the move out of range or not.
    pub fn enabling(&self) -> Predicate {
        self.with_tokens(self.parties.iter().map(Party::enabling))
    }

    /// The markings in which it has an outcome.
    pub fn possible(&self, net: &Net) -> Predicate {
        let possible =
            |party: &Party| Predicate::any(party.edges.iter().map(|it| it.possible(net)));
        let other = (self.sets_freely()).map(|it| Predicate::Constant(net.places[it].most() > 0));
        self.with_tokens(self.parties.iter().map(possible).chain(other))
    }

    fn with_tokens(&self, more: impl Iterator<Item = Predicate>) -> Predicate {
        let needs = (self.pre.iter()).map(|&(place, weight)| Predicate::at_least(place, weight));
        let bars = self.inhibitors.iter();
        let bars = bars.map(|&(place, weight)| Predicate::at_most(place, weight - 1));
        Predicate::all(needs.chain(bars).chain(more))
    }
}
