//! The most tokens that each place can hold, from inhibitor arcs and from invariants.

use super::Flow;
use crate::model::{Net, Terms, Tokens};

/// Passes over the invariants with signed weights, each of which may use the bounds of the last.
const ROUNDS: usize = 4;

/// Bounds the variables, and the places that are filled only by transitions which they inhibit.
pub fn from_inhibitors(net: &Net, effects: &[Terms]) -> Vec<Option<Tokens>> {
    let mut bounds: Vec<_> = net.places.iter().map(|place| Some(place.initial)).collect();
    for (id, effect) in effects.iter().enumerate() {
        let inhibitors = net.transitions.get(id).map_or(&[][..], |it| &it.inhibitors);
        for &(place, gain) in effect.iter().filter(|&&(_, change)| change > 0) {
            let arc = inhibitors.binary_search_by_key(&place, |&(place, _)| place);
            let after = arc
                .ok()
                .and_then(|arc| (inhibitors[arc].1 - 1).checked_add(gain));
            bounds[place] = match net.places[place].values() {
                Some(values) => Some(values.most()),
                None => bounds[place].zip(after).map(|(a, b)| a.max(b)),
            };
        }
    }
    bounds
}

/// Uses sums that never exceed their initial value.
pub fn tighten(bounds: &mut [Option<Tokens>], sums: impl Iterator<Item = Flow>) {
    for sum in sums {
        limit(bounds, &sum, 1);
    }
}

/// Uses invariants of any signs.
pub fn propagate(bounds: &mut [Option<Tokens>], flows: &[Flow]) {
    for _ in 0..ROUNDS {
        let mut changed = false;
        for flow in flows {
            changed |= limit(bounds, flow, 1) | limit(bounds, flow, -1);
        }
        if !changed {
            break;
        }
    }
}

/// Lowers bounds by `sign * terms · m <= sign * total`, and says whether any fell.
fn limit(bounds: &mut [Option<Tokens>], flow: &Flow, sign: i128) -> bool {
    let terms = || (flow.terms.iter()).map(|&(place, weight)| (place, sign * i128::from(weight)));
    let mut room = sign * flow.total;
    for (place, weight) in terms().filter(|&(_, weight)| weight < 0) {
        let Some(bound) = bounds[place] else {
            return false;
        };
        room -= weight * i128::from(bound);
    }
    let mut changed = false;
    for (place, weight) in terms().filter(|&(_, weight)| weight > 0) {
        if let Ok(bound) = Tokens::try_from(room / weight)
            && bounds[place].is_none_or(|known| bound < known)
        {
            bounds[place] = Some(bound);
            changed = true;
        }
    }
    changed
}
