//! Adding a place invariant to a constraint changes neither its meaning nor its control place.
//! This looks among those forms for the one that is easiest to read.

use std::collections::{BTreeMap, BTreeSet};

use super::written::Written;
use crate::model::{PlaceId, Terms, normalize};
use crate::space::Flow;

/// The invariants up to which steps that lose are tried too.
const MOST_FOR_DETOURS: usize = 40;

/// Smaller is better, field by field. It adds up over terms.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Clutter {
    terms: usize,
    /// Those that no rule has.
    foreign: usize,
    negative: usize,
    weights: u128,
}

impl Clutter {
    pub fn plus(self, other: Self) -> Self {
        Self {
            terms: self.terms + other.terms,
            foreign: self.foreign + other.foreign,
            negative: self.negative + other.negative,
            weights: self.weights + other.weights,
        }
    }
}

type Weights = BTreeMap<PlaceId, i64>;

pub struct Forms<'a> {
    pub flows: &'a [Flow],
    pub written: Written,
    pub max_weight: Option<i64>,
}

impl Forms<'_> {
    /// A form that neither one invariant nor, if they are few, a detour through one improves.
    pub fn sparsest(&self, terms: &Terms) -> Terms {
        let flows = self.flows;
        let clutter = |weights: &Weights| self.clutter(weights.iter().map(|it| (*it.0, *it.1)));
        let mut best = self.descend(flows, terms.iter().copied().collect());
        // Where no single step gains, one that loses may open the way.
        while flows.len() <= MOST_FOR_DETOURS {
            let detours = flows.iter().flat_map(|flow| {
                let changes = cancellations(flow, &best, self.heaviest());
                changes.into_iter().map(move |change| (flow, change))
            });
            let ends = detours.map(|(flow, change)| {
                let others = flows.iter().filter(|other| *other != flow);
                self.descend(others, best.clone().into_iter().chain(change).collect())
            });
            match ends.min_by_key(clutter) {
                Some(end) if clutter(&end) < clutter(&best) => best = self.descend(flows, end),
                _ => break,
            }
        }
        normalize(best)
    }

    /// Of a form that no single invariant improves.
    pub fn least_clutter(&self, terms: &Terms) -> Clutter {
        self.clutter(self.descend(self.flows, terms.iter().copied().collect()))
    }

    fn heaviest(&self) -> i64 {
        self.max_weight.unwrap_or(1 << 40)
    }

    fn clutter(&self, terms: impl IntoIterator<Item = (PlaceId, i64)>) -> Clutter {
        let terms = terms.into_iter().filter(|(_, weight)| *weight != 0);
        let each = terms.map(|(place, weight)| Clutter {
            terms: 1,
            foreign: usize::from(!self.written.has(place, weight)),
            negative: usize::from(weight < 0),
            weights: weight.unsigned_abs().into(),
        });
        each.fold(Clutter::default(), Clutter::plus)
    }

    /// Takes every step that gains.
    fn descend<'f>(
        &self,
        flows: impl IntoIterator<Item = &'f Flow> + Clone,
        mut weights: Weights,
    ) -> Weights {
        let mut gained = true;
        while std::mem::take(&mut gained) {
            for flow in flows.clone() {
                let present = |&(place, _): &(PlaceId, i64)| Some((place, *weights.get(&place)?));
                let before = self.clutter(flow.terms.iter().filter_map(present));
                let after = |change: &Terms| self.clutter(change.iter().copied());
                let changes = cancellations(flow, &weights, self.heaviest());
                let best = changes.into_iter().min_by_key(after);
                if let Some(change) = best.filter(|change| after(change) < before) {
                    weights.extend(change);
                    gained = true;
                }
            }
        }
        weights
    }
}

/// The new weights of the invariant's places, for each whole multiple of it that cancels a term.
fn cancellations(flow: &Flow, weights: &Weights, most: i64) -> Vec<Terms> {
    let weight = |place| weights.get(&place).copied().unwrap_or(0);
    let divisible = flow
        .terms
        .iter()
        .filter(|&&(place, unit)| weight(place) != 0 && weight(place) % unit == 0);
    let multiples: BTreeSet<i64> = divisible
        .map(|&(place, unit)| weight(place) / unit)
        .collect();
    let change = |multiple: i64| {
        let changed = |&(place, unit): &(PlaceId, i64)| {
            let weight = weight(place).checked_sub(unit.checked_mul(multiple)?)?;
            (-most..=most).contains(&weight).then_some((place, weight))
        };
        flow.terms.iter().map(changed).collect()
    };
    multiples.into_iter().filter_map(change).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn invariants_cancel_terms_and_signs() {
        let flow = |terms: &[(usize, i64)]| Flow {
            terms: terms.to_vec(),
            total: 1,
        };
        let flows = [flow(&[(0, 1), (1, 1)]), flow(&[(2, 1), (3, 1), (4, 1)])];
        let forms = Forms {
            flows: &flows,
            written: Written::default(),
            max_weight: None,
        };
        assert_eq!(
            forms.sparsest(&vec![(0, -1), (2, 2), (3, 2), (4, 3)]),
            [(1, 1), (4, 1)]
        );
    }
}
