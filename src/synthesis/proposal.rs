//! What a method hands in.

use std::collections::BTreeMap;

use super::paper::Derivation;
use super::result::GuardReason;
use crate::model::{Controller, TransitionId};

/// A controller that is yet to be verified.
#[derive(Clone, Default)]
pub struct Proposal {
    pub controller: Controller,
    pub lower_bound: LowerBound,
    pub guarded: BTreeMap<TransitionId, GuardReason>,
    /// The paper's stages, where they apply.
    pub derivation: Option<Derivation>,
}

impl Proposal {
    pub(super) fn places(&self) -> usize {
        self.controller.places.len()
    }

    /// The copies of transitions that it adds.
    pub(super) fn copies(&self) -> usize {
        self.controller.split.values().map(|count| count - 1).sum()
    }

    /// Smaller is better: places, copies, arcs, and the weights of the arcs.
    pub(super) fn size(&self) -> (usize, usize, usize, u128) {
        let arcs = self.controller.places.iter().flat_map(|place| &place.arcs);
        let weights = arcs.map(|arc| arc.take as u128 + arc.put as u128).sum();
        (
            self.places(),
            self.copies(),
            self.controller.arc_count(),
            weights,
        )
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct LowerBound {
    /// No set of monitors is smaller.
    pub least: usize,
    /// The monitors that could not serve another, independent plant as well. Such counts add up.
    pub(super) additive: usize,
}

impl LowerBound {
    /// All that follows from a controller having so many places: if any, it needs one.
    pub(super) fn trivial(places: usize) -> Self {
        Self {
            least: places.min(1),
            additive: 0,
        }
    }
}
