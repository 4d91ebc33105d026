//! What a transition's edges show by themselves: which way they move a place, and where two compete.

use std::cmp::Ordering;

use super::{Edge, Integer, Net, Party, PlaceId, Predicate, Sum, Tokens, Transition};

impl Edge {
    /// The tokens that the place must have for this edge, if it asks for just one number.
    pub fn source(&self, place: PlaceId) -> Option<Tokens> {
        let mut pins = self.when.conjuncts().into_iter().filter_map(Predicate::pin);
        pins.find(|pin| pin.0 == place).map(|pin| pin.1)
    }

    /// The tokens that it leaves in a place.
    fn result(&self, place: PlaceId) -> Integer {
        match self.assignments.iter().find(|it| it.place == place) {
            Some(assignment) => assignment.value.clone(),
            None => Integer {
                sum: Sum::of(vec![(place, 1)]),
                constant: 0,
            },
        }
    }

    fn drift(&self, place: PlaceId) -> Option<Ordering> {
        let result = self.result(place);
        match result.as_constant() {
            Some(tokens) => Some(tokens.cmp(&self.source(place)?)),
            None => (result.sum == Sum::of(vec![(place, 1)])).then(|| result.constant.cmp(&0)),
        }
    }

    /// Where it leads to another marking than the other edge does.
    fn differs_from(&self, other: &Self) -> Predicate {
        let assignments = self.assignments.iter().chain(&other.assignments);
        Predicate::any(
            assignments.map(|it| self.result(it.place).differs_from(&other.result(it.place))),
        )
    }
}

impl Integer {
    fn differs_from(&self, other: &Self) -> Predicate {
        if self == other {
            return Predicate::FALSE;
        }
        let mut sum = self.sum.clone();
        let negated = other
            .sum
            .places
            .iter()
            .map(|&(place, weight)| (place, -weight));
        sum.places = super::normalize(sum.places.into_iter().chain(negated));
        (sum.indicators).extend(
            other
                .sum
                .indicators
                .iter()
                .map(|(it, weight)| (it.clone(), -weight)),
        );
        (sum.operations).extend(
            other
                .sum
                .operations
                .iter()
                .map(|(it, weight)| (it.clone(), -weight)),
        );
        let gap = i128::from(other.constant) - i128::from(self.constant);
        !Self { sum, constant: 0 }.between(gap, gap)
    }
}

/// Two edges of one party that may both be possible, and lead to different markings.
pub struct Rivalry<'a> {
    pub edges: [&'a Edge; 2],
    /// Where they do, given that the transition is enabled.
    pub when: Predicate,
}

impl Party {
    fn rivalries<'a>(&'a self, net: &Net, found: &mut Vec<Rivalry<'a>>) {
        if self.edges.len() < 2 {
            return;
        }
        let state = self.automaton.and_then(|id| net.automata[id].place);
        let mut edges: Vec<_> = self
            .edges
            .iter()
            .map(|edge| (state.and_then(|it| edge.source(it)), edge))
            .collect();
        edges.sort_by_key(|&(source, _)| source);
        for (index, &(source, a)) in edges.iter().enumerate() {
            let later = edges[index + 1..].iter();
            for &(_, b) in later.take_while(|other| source.is_none() || other.0 == source) {
                let when = Predicate::all([a.differs_from(b), a.when.clone(), b.when.clone()]);
                if when.may_hold(net) {
                    found.push(Rivalry {
                        edges: [a, b],
                        when,
                    });
                }
            }
        }
    }
}

impl Transition {
    /// The places that it may change, each with the way that it always does, if there is one.
    pub fn drift(&self) -> Vec<(PlaceId, Option<Ordering>)> {
        let arcs = self
            .effect()
            .into_iter()
            .map(|(place, change)| (place, Some(change.cmp(&0))));
        let mut drifts: Vec<_> = arcs
            .chain(self.sets_freely().map(|input| (input, None)))
            .collect();
        for party in &self.parties {
            for place in party.assigned() {
                let ways = party.edges.iter().map(|edge| edge.drift(place));
                drifts.push((place, ways.reduce(|a, b| a.filter(|_| a == b)).flatten()));
            }
        }
        drifts.retain(|&(_, way)| way != Some(Ordering::Equal));
        drifts
    }

    /// Where the plant may have a choice of outcomes. It leaves out only what is surely no choice.
    pub fn rivalries(&self, net: &Net) -> Vec<Rivalry<'_>> {
        let mut found = Vec::new();
        (self.parties.iter()).for_each(|party| party.rivalries(net, &mut found));
        found
    }
}
