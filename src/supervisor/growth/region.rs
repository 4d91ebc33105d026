//! Infinite sets of markings, for reasoning about what lies beyond any exploration.
//!
//! In a region each place holds either exactly some tokens or at least some, as in Karp and
//! Miller's coverability tree. A region's successor holds every successor of its markings.

use rustc_hash::FxHashMap;

use crate::model::{Marking, Net, Predicate, Tokens, TransitionId};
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
        match predicate {
            Predicate::Constant(value) => Some(*value),
            Predicate::Between { sum, low, high } => {
                let base = crate::model::weigh(&sum.places, &self.least);
                let (mut least, mut most) = (base, base);
                for (part, weight) in &sum.indicators {
                    let (value, weight) = (self.decides(net, part), i128::from(*weight));
                    least += value.map_or(weight.min(0), |holds| weight * i128::from(holds));
                    most += value.map_or(weight.max(0), |holds| weight * i128::from(holds));
                }
                for (_, weight) in sum.places.iter().filter(|(place, _)| self.open[*place]) {
                    match *weight > 0 {
                        true => most = i128::MAX,
                        false => least = i128::MIN,
                    }
                }
                match (*low <= least && most <= *high, most < *low || *high < least) {
                    (false, false) => None,
                    (inside, _) => Some(inside),
                }
            }
            Predicate::Not(part) => self.decides(net, part).map(|value| !value),
            Predicate::All(parts) => self.junction(net, parts, true),
            Predicate::Any(parts) => self.junction(net, parts, false),
            Predicate::Enabled(transition) => self.enables(net, *transition),
            Predicate::Initial | Predicate::Named(_) => {
                self.decides(net, &predicate.on_tokens(net))
            }
        }
    }

    fn junction(&self, net: &Net, parts: &[Predicate], neutral: bool) -> Option<bool> {
        let mut value = Some(neutral);
        for part in parts {
            match self.decides(net, part) {
                Some(part) if part != neutral => return Some(part),
                Some(_) => {}
                None => value = None,
            }
        }
        value
    }

    fn enables(&self, net: &Net, transition: TransitionId) -> Option<bool> {
        let transition = &net.transitions[transition];
        let mut value = Some(true);
        for &(place, _) in transition
            .pre
            .iter()
            .filter(|(place, weight)| self.least[*place] < *weight)
        {
            if !self.open[place] {
                return Some(false);
            }
            value = None;
        }
        for &(place, weight) in &transition.inhibitors {
            if self.least[place] >= weight {
                return Some(false);
            }
            value = value.filter(|_| !self.open[place]);
        }
        value
    }

    /// Whether the transition is enabled and not banned, if that is the same throughout.
    pub fn allows(&self, net: &Net, rules: &Rules, transition: TransitionId) -> Option<bool> {
        match self.enables(net, transition) {
            Some(false) => Some(false),
            enabled => match self.decides(net, rules.permits(transition)) {
                Some(true) => enabled,
                permitted => permitted,
            },
        }
    }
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

    /// The successor by a transition that may fire; `None` once the budget is spent.
    pub fn successor(&mut self, from: usize, transition: TransitionId) -> Option<usize> {
        let (source, transition) = (&self.regions[from], &self.net.transitions[transition]);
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
        let mut ancestor = Some(from);
        while let Some(earlier) = ancestor {
            self.budget = self.budget.checked_sub(next.least.len() + 8)?;
            let region = &self.regions[earlier];
            let places = 0..next.least.len();
            if places
                .clone()
                .all(|place| next.open[place] || next.least[place] >= region.least[place])
            {
                places
                    .for_each(|place| next.open[place] |= next.least[place] > region.least[place]);
            }
            ancestor = self.parents[earlier];
        }
        Some(self.add(next, Some(from)))
    }
}
