//! Independent parts of a plant: those that no transition and no `forbid` rule joins.
//!
//! Each part gets the rules that follow for it from the whole spec. If the parts' authorized
//! markings then multiply to the whole's, their controllers together are a controller for the whole.

use std::collections::hash_map::Entry;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::divide::{Part, Shape, divide};
use super::places;
use super::task::Task;
use crate::model::Marking;
use crate::space::{self, Plant, Resources, Space, Stop};
use crate::supervisor::{Supremal, supremal_within};
use crate::synthesis::options::Effort;
use crate::synthesis::proposal::Proposal;
use crate::synthesis::result::GuardReason;

/// A part may have lost the rule that bounded it, so its exploration is limited.
const ROUNDS: u32 = 4;

/// How the control places of one part are found.
type Solver = fn(&Task) -> Result<Proposal, Stop>;

pub struct Parts<'a> {
    whole: &'a Task<'a>,
    resources: &'a Resources,
    parts: Vec<Part>,
}

/// What became of a part, in its own numbering.
struct Solved {
    proposal: Proposal,
    authorized: BigUint,
    cut_short: bool,
}

impl<'a> Parts<'a> {
    pub fn of(whole: &'a Task<'a>, resources: &'a Resources) -> Self {
        Self {
            whole,
            resources,
            parts: divide(whole.space.net(), whole.rules),
        }
    }

    /// `None` if the plant is all one part, or its parts turn out to depend on each other.
    pub fn solve(&self, effort: Effort, solver: Solver) -> Result<Option<Proposal>, Stop> {
        let (space, net) = (self.whole.space, self.whole.space.net());
        if self.parts.len() < 2 {
            return Ok(None);
        }
        // Instances of one component have one shape, and are solved once.
        let mut known = FxHashMap::default();
        let (mut whole, mut authorized) = (Proposal::default(), BigUint::from(1u8));
        for part in &self.parts {
            let solved = match known.entry(part.shape(net)) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => match self.alone(entry.key(), effort, solver) {
                    Ok(Some(solved)) => entry.insert(solved),
                    Err(Stop::Cancelled) => return Err(Stop::Cancelled),
                    Ok(None) | Err(_) => return Ok(None),
                },
            };
            authorized *= &solved.authorized;
            self.contribute(part, solved.proposal.clone(), &mut whole);
        }
        let bound = &mut whole.lower_bound;
        bound.least = match whole.guarded.is_empty() {
            true => bound.least.max(bound.additive),
            false => 1,
        };
        let places = whole.controller.places.iter_mut();
        (places.zip(places::names(net))).for_each(|(place, name)| place.name = name);
        if known.values().any(|solved| solved.cut_short) {
            space.meter().note_cut_short();
        }
        Ok((authorized == space.count(self.whole.authorized)?).then_some(whole))
    }

    /// `None` if the part has no controller by itself.
    fn alone(&self, shape: &Shape, effort: Effort, solver: Solver) -> Result<Option<Solved>, Stop> {
        let (net, max_weight) = (shape.net(), self.whole.max_weight);
        let (rules, patience) = (shape.rules(&net), self.whole.patience);
        let job = |space: &dyn Space| {
            let Supremal::Exists(solved) = supremal_within(space, &rules, ROUNDS)? else {
                return Ok(None);
            };
            let border = solved.border(space, &rules)?;
            space.meter().settle()?;
            let proposal = solver(&Task {
                space,
                rules: &rules,
                authorized: &solved.authorized,
                border: &border,
                invariants: &[],
                effort,
                max_weight,
                patience,
            })?;
            Ok(Some(Solved {
                proposal,
                authorized: space.count(&solved.authorized)?,
                cut_short: space.meter().was_cut_short(),
            }))
        };
        space::run(&Plant::new(&net, rules.conditions()), self.resources, &job)
    }

    /// Adds the part's own proposal to that of the whole plant.
    fn contribute(&self, part: &Part, own: Proposal, whole: &mut Proposal) {
        for mut place in own.controller.places {
            for (place, _) in &mut place.control.constraint.terms {
                *place = part.places[*place];
            }
            for arc in &mut place.arcs {
                arc.transition = part.transitions[arc.transition];
            }
            whole.controller.places.push(place);
        }
        for (id, copies) in own.controller.split {
            whole.controller.split.insert(part.transitions[id], copies);
        }
        let widen = |own: Marking| {
            let mut marking = self.whole.space.net().initial();
            (part.places.iter().zip(own)).for_each(|(&place, tokens)| marking[place] = tokens);
            marking
        };
        for (id, reason) in own.guarded {
            let reason = match reason {
                GuardReason::Rule(rule) => GuardReason::Rule(part.rules[rule].0),
                GuardReason::Cases(rule) => GuardReason::Cases(part.rules[rule].0),
                GuardReason::NoneFound {
                    marking,
                    within_max_weight,
                } => GuardReason::NoneFound {
                    marking: widen(marking),
                    within_max_weight,
                },
                GuardReason::InsideHull(marking) => GuardReason::InsideHull(widen(marking)),
                GuardReason::MaxWeight(marking) => GuardReason::MaxWeight(widen(marking)),
            };
            whole.guarded.insert(part.transitions[id], reason);
        }
        whole.lower_bound.least = whole.lower_bound.least.max(own.lower_bound.least);
        whole.lower_bound.additive += own.lower_bound.additive;
    }
}
