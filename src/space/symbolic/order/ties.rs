//! The groups of places that depend on each other, and what it costs to separate them.

use std::collections::BTreeMap;

use super::flows::{mean_tokens, shortened};
use crate::model::{Net, PlaceId, Predicate, Tokens};
use crate::space::account::{Account, deep};
use crate::space::{Plant, Stop};

/// Weights count 256ths of a bit.
pub const BIT: i64 = 256;
/// What a place is taken to hold if the structure gives no bound.
const GUESSED_TOKENS: Tokens = 3;

/// A diagram cut between two of the places has to tell about `weight` more across the cut.
pub struct Tie {
    pub places: Vec<PlaceId>,
    pub weight: i64,
}

pub struct Ties {
    pub all: Vec<Tie>,
    /// By place, the ties that it is in.
    pub of: Vec<Vec<usize>>,
}

/// The logarithm of the number of values from 0 to `most`. It is linear between powers of two, to
/// be the same on every machine.
fn bits(most: f64) -> f64 {
    (1.0 + most).to_bits() as f64 / (1u64 << 52) as f64 - 1023.0
}

impl Ties {
    /// Without `invariants`, only transitions and conditions tie places, and all are equally busy.
    pub fn new(plant: &Plant, invariants: bool, account: &Account) -> Result<Self, Stop> {
        let net = plant.net;
        let bound = |place: PlaceId| {
            plant.bounds[place].unwrap_or(net.places[place].initial.max(GUESSED_TOKENS)) as f64
        };
        let mut groups: Vec<Vec<PlaceId>> = (net.transitions.iter())
            .map(|transition| {
                let mut places = Vec::new();
                transition.visit_places(net, &mut |place| places.push(place));
                places
            })
            .collect();
        let mut patience = 50 * (net.places.len() + plant.conditions.len());
        for condition in &plant.conditions {
            let mut places = Vec::new();
            gather(net, condition, &mut places, &mut groups, &mut patience);
            groups.push(places);
        }
        for group in &mut groups {
            account.spend(10 + 2 * group.len())?;
            group.retain(|&place| net.places[place].most() > 0);
            group.sort_unstable();
            group.dedup();
        }
        groups.retain(|group| group.len() > 1);
        groups.sort_unstable();
        groups.dedup();

        // All the transitions of a place tell no more than its tokens, and busy ones tell most.
        let means: Vec<f64> = (mean_tokens(plant).into_iter().enumerate())
            .map(|(place, mean)| {
                mean.filter(|_| invariants)
                    .unwrap_or(f64::MAX)
                    .min(bound(place) / 2.0)
                    .max(1e-6)
            })
            .collect();
        let rate = |group: &[PlaceId]| group.iter().map(|&place| means[place]).fold(1.0, f64::min);
        let mut traffic = vec![0.0; net.places.len()];
        for group in &groups {
            let rate = rate(group);
            group.iter().for_each(|&place| traffic[place] += rate);
        }
        let mut weights = BTreeMap::new();
        for group in groups {
            let shares = group
                .iter()
                .map(|&place| bits(2.0 * means[place]) / traffic[place]);
            let weight = rate(&group) * shares.sum::<f64>() / group.len() as f64;
            weights.insert(group, weight);
        }
        // An invariant tells the sum over one side, which at most equals that over the other.
        let flows = if invariants {
            shortened(plant, account)?
        } else {
            Vec::new()
        };
        for flow in flows.iter().filter(|flow| flow.len() > 1) {
            account.spend(10 + 2 * flow.len())?;
            let mut bounds: Vec<_> = flow.iter().map(|&(place, _)| bound(place)).collect();
            bounds.sort_by(f64::total_cmp);
            let widest = bounds.pop().unwrap_or(0.0);
            let places = flow.iter().map(|&(place, _)| place).collect();
            *weights.entry(places).or_insert(0.0) += bits(widest.min(bounds.iter().sum()));
        }

        let weights =
            (weights.into_iter()).map(|(places, bits)| (places, 1 + (bits * BIT as f64) as i64));
        Ok(Self::between(net.places.len(), weights))
    }

    pub fn between(places: usize, weights: impl IntoIterator<Item = (Vec<PlaceId>, i64)>) -> Self {
        let all: Vec<_> = (weights.into_iter())
            .map(|(places, weight)| Tie { places, weight })
            .collect();
        let mut of = vec![Vec::new(); places];
        for (index, tie) in all.iter().enumerate() {
            tie.places.iter().for_each(|&place| of[place].push(index));
        }
        Self { all, of }
    }

    pub fn weight_of(&self, place: PlaceId) -> i64 {
        self.of[place].iter().map(|&tie| self.all[tie].weight).sum()
    }

    /// The pairs of a tie and one of its places.
    pub fn pins(&self) -> usize {
        self.of.iter().map(Vec::len).sum()
    }
}

/// Adds the places that a predicate reads to `places`, and those of each part to `groups`.
/// `patience` ends the walk through predicates that share their parts many times over.
fn gather(
    net: &Net,
    predicate: &Predicate,
    places: &mut Vec<PlaceId>,
    groups: &mut Vec<Vec<PlaceId>>,
    patience: &mut usize,
) {
    let parts: Vec<&Predicate> = match predicate {
        _ if *patience == 0 => return,
        Predicate::Between { sum, .. } if !sum.operations.is_empty() => {
            return sum.visit_places(net, &mut |place| places.push(place));
        }
        Predicate::Between { sum, .. } => {
            places.extend(sum.places.iter().map(|&(place, _)| place));
            *patience = patience.saturating_sub(sum.places.len());
            sum.indicators.iter().map(|(part, _)| part).collect()
        }
        Predicate::Not(part) => vec![part],
        Predicate::Named(definition) => vec![&definition.meaning],
        Predicate::All(parts) | Predicate::Any(parts) => parts.iter().collect(),
        Predicate::Enabled(_) => {
            return predicate.visit_places(net, &mut |place| places.push(place));
        }
        Predicate::Constant(_) | Predicate::Initial => return,
    };
    for part in parts {
        let mut own = Vec::new();
        deep(|| gather(net, part, &mut own, groups, patience));
        *patience = patience.saturating_sub(1 + own.len());
        places.extend(&own);
        groups.push(own);
    }
}
