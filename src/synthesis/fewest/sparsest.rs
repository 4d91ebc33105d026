//! Adding a place invariant to a constraint changes neither its meaning nor its control place.
//! This looks among those forms for the one that is easiest to read.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{PlaceId, Terms, normalize};
use crate::space::Flow;

/// The invariants up to which steps that lose are tried too.
const MOST_FOR_DETOURS: usize = 40;

/// Fewer terms, then fewer negative ones, then smaller weights. It adds up over terms.
fn clutter(weights: impl Iterator<Item = i64>) -> (usize, usize, u128) {
    weights.fold((0, 0, 0), |(terms, negative, sum), weight| {
        (
            terms + usize::from(weight != 0),
            negative + usize::from(weight < 0),
            sum + u128::from(weight.unsigned_abs()),
        )
    })
}

type Weights = BTreeMap<PlaceId, i64>;

pub fn sparsest(flows: &[Flow], terms: &Terms, max_weight: Option<i64>) -> Terms {
    let most = max_weight.unwrap_or(1 << 40);
    let mut best = descend(flows, terms.iter().copied().collect(), most);
    // Where no single step gains, one that loses may open the way.
    while flows.len() <= MOST_FOR_DETOURS {
        let detours = flows.iter().flat_map(|flow| {
            cancellations(flow, &best, most)
                .into_iter()
                .map(move |change| (flow, change))
        });
        let ends = detours.map(|(flow, change)| {
            let others = flows.iter().filter(|other| *other != flow);
            descend(
                others,
                best.clone().into_iter().chain(change).collect(),
                most,
            )
        });
        match ends.min_by_key(|end| clutter(end.values().copied())) {
            Some(end) if clutter(end.values().copied()) < clutter(best.values().copied()) => {
                best = descend(flows, end, most)
            }
            _ => break,
        }
    }
    normalize(best)
}

/// Takes every step that gains.
fn descend<'a>(
    flows: impl IntoIterator<Item = &'a Flow> + Clone,
    mut weights: Weights,
    most: i64,
) -> Weights {
    let mut gained = true;
    while std::mem::take(&mut gained) {
        for flow in flows.clone() {
            let before = clutter(
                flow.terms
                    .iter()
                    .filter_map(|(place, _)| weights.get(place).copied()),
            );
            let after = |change: &Terms| clutter(change.iter().map(|(_, weight)| *weight));
            if let Some(change) = cancellations(flow, &weights, most)
                .into_iter()
                .min_by_key(after)
                .filter(|change| after(change) < before)
            {
                weights.extend(change);
                gained = true;
            }
        }
    }
    weights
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
        assert_eq!(
            sparsest(&flows, &vec![(0, -1), (2, 2), (3, 2), (4, 3)], None),
            [(1, 1), (4, 1)]
        );
    }
}
