//! What every stage of the paper's method works on.

use crate::model::{Constraint, Invariant, Marking, PlaceId, Predicate, Terms};
use crate::space::{Plant, Set, Space, Stop};

pub struct Sets<'a> {
    pub(super) space: &'a dyn Space,
    pub(super) authorized: &'a Set,
    pub(super) border: &'a Set,
    pub(super) invariants: Vec<PartialInvariant>,
}

/// Places of which at most one is marked.
#[derive(Clone, Debug)]
pub struct PartialInvariant {
    /// Sorted.
    pub places: Vec<PlaceId>,
    /// The invariant that declares it, if it was not computed.
    pub declared: Option<String>,
}

impl<'a> Sets<'a> {
    pub fn new(
        space: &'a dyn Space,
        authorized: &'a Set,
        border: &'a Set,
        declared: &[Invariant],
    ) -> Self {
        Self {
            space,
            authorized,
            border,
            invariants: partial_invariants(space.plant(), declared),
        }
    }

    /// A place that holds more than one token, with a marking in which it does.
    pub fn unsafe_place(&self) -> Result<Option<(PlaceId, Marking)>, Stop> {
        for set in [self.authorized, self.border] {
            if let Some(place) = self
                .space
                .ranges(set)?
                .iter()
                .position(|&(_, most)| most > 1)
            {
                return Ok(self
                    .space
                    .maximize(set, &[(place, 1)])?
                    .map(|(_, marking)| (place, marking)));
            }
        }
        Ok(None)
    }

    /// Whether every authorized marking satisfies the constraint.
    pub(super) fn is_sound(&self, constraint: &Constraint) -> Result<bool, Stop> {
        let most = self.space.maximize(self.authorized, &constraint.terms)?;
        Ok(most.is_none_or(|(most, _)| most <= constraint.bound.into()))
    }
}

/// The constraint that the literals do not all hold.
pub fn excluding(mut literals: Terms) -> Constraint {
    literals.sort_unstable();
    let marked = literals.iter().filter(|(_, sign)| *sign > 0).count();
    Constraint {
        terms: literals,
        bound: marked as i64 - 1,
    }
}

/// The partial invariants inside the declared and the computed invariants.
fn partial_invariants(plant: &Plant, declared: &[Invariant]) -> Vec<PartialInvariant> {
    let declared = declared
        .iter()
        .filter_map(|invariant| match &invariant.claim {
            Predicate::Between { sum, high, .. } if sum.indicators.is_empty() => {
                Some((&sum.places, *high, Some(&invariant.name)))
            }
            _ => None,
        });
    let computed = plant
        .flows
        .iter()
        .map(|flow| (&flow.terms, flow.total, None));
    let positive = declared
        .chain(computed)
        .filter(|(terms, ..)| terms.iter().all(|(_, weight)| *weight > 0));
    let partial = positive.map(|(terms, total, name)| {
        let heavy = terms
            .iter()
            .filter(|(_, weight)| 2 * i128::from(*weight) > total);
        PartialInvariant {
            places: heavy.map(|(place, _)| *place).collect(),
            declared: name.cloned(),
        }
    });
    partial
        .filter(|invariant| invariant.places.len() > 1)
        .collect()
}
