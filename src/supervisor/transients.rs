//! Transitions that no cycle of markings can fire.

use std::cmp::Ordering;

use crate::model::{Net, PlaceId, Terms, TransitionId, normalize, weigh};
use crate::space::Plant;

/// Takes out of `transitions` those that move a place which none of the rest moves back, and lists
/// them in that order, each with its place.
pub fn transients(net: &Net, transitions: &mut Vec<TransitionId>) -> Vec<(TransitionId, PlaceId)> {
    let drifts: Vec<_> = transitions
        .iter()
        .map(|&id| net.transitions[id].drift())
        .collect();
    let ways = |way| [way != Some(Ordering::Greater), way != Some(Ordering::Less)].map(usize::from);
    // By place: how many may lower it and raise it, and those that surely do either.
    let mut movers = vec![([0, 0], Vec::new()); net.places.len()];
    for (index, drift) in drifts.iter().enumerate() {
        for &(place, way) in drift {
            let (counts, sure) = &mut movers[place];
            *counts = [0, 1].map(|side| counts[side] + ways(way)[side]);
            sure.extend(way.map(|_| index));
        }
    }
    let (mut found, mut taken) = (Vec::new(), vec![false; transitions.len()]);
    let mut places: Vec<_> = (0..movers.len()).collect();
    while let Some(place) = places.pop() {
        if !movers[place].0.contains(&0) {
            continue;
        }
        for index in std::mem::take(&mut movers[place].1) {
            if std::mem::replace(&mut taken[index], true) {
                continue;
            }
            found.push((transitions[index], place));
            for &(other, way) in &drifts[index] {
                movers[other].0 = [0, 1].map(|side| movers[other].0[side] - ways(way)[side]);
                places.push(other);
            }
        }
    }
    let mut taken = taken.into_iter();
    transitions.retain(|_| taken.next() == Some(false));
    found
}

/// A sum that every transition of a plain net lowers and that cannot fall for ever, if a short
/// search (Rosenblatt's perceptron) finds one. Every run then ends.
pub fn falling_sum(plant: &Plant) -> Option<Terms> {
    const MOST_PASSES: usize = 64;
    let mut weights = vec![0_i64; plant.net.places.len()];
    for _ in 0..MOST_PASSES {
        let mut all_fall = plant.net.is_plain();
        for effect in &plant.effects {
            if weigh(effect, &weights) >= 0 {
                all_fall = false;
                for &(place, change) in effect {
                    weights[place] = weights[place]
                        .checked_sub(change)
                        .filter(|it| it.abs() < 1 << 32)?;
                }
            }
        }
        if all_fall {
            let has_floor = weights
                .iter()
                .zip(&plant.bounds)
                .all(|(weight, bound)| *weight >= 0 || bound.is_some());
            return has_floor.then(|| normalize(weights.into_iter().enumerate()));
        }
    }
    None
}
