//! Infinite sets of markings, for reasoning about what lies beyond any exploration.
//!
//! In a region each place holds either exactly some tokens or at least some, as in Karp and
//! Miller's coverability tree. A region's successor holds every successor of its markings.

use rustc_hash::FxHashMap;

use crate::model::{Marking, Net, PlaceId, Predicate, Tokens, Transition, TransitionId};
use crate::supervisor::Rules;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Region {
    pub least: Marking,
    /// The places that may hold more than `least`.
    pub open: Vec<bool>,
}

impl Region {
    pub fn exact(marking: Marking) -> Self {
        Self {
            open: vec![false; marking.len()],
            least: marking,
        }
    }

    pub fn predicate(&self) -> Predicate {
        Predicate::all(self.least.iter().enumerate().map(|(place, &tokens)| {
            match self.open[place] {
                true => Predicate::at_least(place, tokens),
                false => Predicate::exactly(place, tokens),
            }
        }))
    }

    /// The predicate's value, if it is sure to be the same in every marking of the region.
    pub fn decides(&self, net: &Net, predicate: &Predicate) -> Option<bool> {
        predicate.decide(net, &|place| match self.open[place] {
            true => (self.least[place], Tokens::MAX),
            false => (self.least[place], self.least[place]),
        })
    }

    /// Whether the transition is enabled and not banned, if that is the same throughout.
    pub fn allows(&self, net: &Net, rules: &Rules, transition: TransitionId) -> Option<bool> {
        let needs = &net.transitions[transition].pre;
        if needs
            .iter()
            .any(|&(place, weight)| !self.open[place] && self.least[place] < weight)
        {
            return Some(false);
        }
        match self.decides(net, &Predicate::Enabled(transition)) {
            Some(false) => Some(false),
            enabled => match self.decides(net, rules.permits(transition)) {
                Some(true) => enabled,
                permitted => permitted,
            },
        }
    }
}

/// The places that a transition's edges read or assign.
pub fn consulted(net: &Net, transition: &Transition) -> Vec<PlaceId> {
    let mut places = transition.assigned();
    for edge in transition.parties.iter().flat_map(|party| &party.edges) {
        let values = edge.assignments.iter().map(|it| &it.value.sum);
        values.for_each(|sum| sum.visit_places(net, &mut |place| places.push(place)));
        edge.when.visit_places(net, &mut |place| places.push(place));
    }
    places
}

/// The regions that some first ones lead to, kept finite by opening each place that grows.
pub struct RegionGraph<'a> {
    net: &'a Net,
    pub regions: Vec<Region>,
    parents: Vec<Option<usize>>,
    index: FxHashMap<Region, usize>,
    /// The heaviest arc out of each place: more tokens than that enable nothing new.
    appetite: Vec<Tokens>,
    /// The token counts that may still be compared or copied.
    budget: usize,
}

impl<'a> RegionGraph<'a> {
    pub fn new(net: &'a Net, budget: usize) -> Self {
        let mut appetite = vec![0; net.places.len()];
        for &(place, weight) in net
            .transitions
            .iter()
            .flat_map(|transition| &transition.pre)
        {
            appetite[place] = weight.max(appetite[place]);
        }
        Self {
            net,
            regions: Vec::new(),
            parents: Vec::new(),
            index: FxHashMap::default(),
            appetite,
            budget,
        }
    }

    pub fn add(&mut self, region: Region, parent: Option<usize>) -> usize {
        *self.index.entry(region).or_insert_with_key(|region| {
            self.regions.push(region.clone());
            self.parents.push(parent);
            self.regions.len() - 1
        })
    }

    /// The successors by a transition that may fire; `None` once the budget is spent, or if its
    /// edges have to do with an open place.
    pub fn successors(&mut self, from: usize, id: TransitionId) -> Option<Vec<usize>> {
        let (source, transition) = (&self.regions[from], &self.net.transitions[id]);
        if consulted(self.net, transition)
            .iter()
            .any(|&place| source.open[place])
        {
            return None;
        }
        // An open place may have the tokens that `least` lacks.
        let mut enough = source.least.clone();
        (transition.pre.iter())
            .for_each(|&(place, weight)| enough[place] = enough[place].max(weight));
        let mut successors = Vec::new();
        for outcome in transition.outcomes(self.net, &enough) {
            successors.push(self.successor(from, transition, &outcome)?);
        }
        Some(successors).filter(|found| !found.is_empty() || !transition.is_plain())
    }

    fn successor(
        &mut self,
        from: usize,
        transition: &Transition,
        outcome: &[Tokens],
    ) -> Option<usize> {
        let source = &self.regions[from];
        let mut next = source.clone();
        for &(place, weight) in &transition.pre {
            next.least[place] = (next.least[place] - weight).max(0);
        }
        for &(place, weight) in &transition.post {
            next.least[place] = next.least[place].checked_add(weight)?;
            if next.open[place] {
                next.least[place] =
                    next.least[place].min(source.least[place].max(self.appetite[place]));
            }
        }
        (transition.assigned().into_iter()).for_each(|place| next.least[place] = outcome[place]);
        let mut ancestor = Some(from);
        while let Some(earlier) = ancestor {
            self.budget = self.budget.checked_sub(next.least.len() + 8)?;
            let region = &self.regions[earlier];
            let places = 0..next.least.len();
            if places
                .clone()
                .all(|place| match self.net.places[place].variable {
                    Some(_) => next.least[place] == region.least[place],
                    None => next.open[place] || next.least[place] >= region.least[place],
                })
            {
                places
                    .for_each(|place| next.open[place] |= next.least[place] > region.least[place]);
            }
            ancestor = self.parents[earlier];
        }
        Some(self.add(next, Some(from)))
    }
}
