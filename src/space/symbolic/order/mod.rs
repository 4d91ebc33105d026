//! Orders of the places, from the bottom level up, found from the net's structure.
//!
//! A diagram is small when places that depend on each other are close. Transitions, place
//! invariants and conditions tie places together; quick constructions give orders that keep the
//! ties short, and annealing improves them.

mod anneal;
mod flows;
mod seeds;
mod ties;

use self::anneal::{Arrangement, Growth};
use self::ties::Ties;
use super::account::Account;
use crate::model::PlaceId;
use crate::space::{Plant, Stop};

/// One order, at a cost that is small beside that of reading the net.
pub fn first(plant: &Plant, account: &Account) -> Result<Vec<PlaceId>, Stop> {
    let ties = Ties::new(plant, account)?;
    let seed = ranked_seeds(&ties, 8, account)?.swap_remove(0);
    let mut arrangement = Arrangement::new(&ties, seed, Growth::Exponential);
    arrangement.anneal((300 * ties.pins()).min(1_000_000), 0.2, 0, account)?;
    let [likelier, _] = both_ways(plant, arrangement.order);
    Ok(likelier)
}

/// About the steps that [`candidates`] takes.
pub fn effort(plant: &Plant) -> usize {
    let transitions = plant.net.transitions.iter();
    let arcs: usize = transitions
        .map(|transition| transition.pre.len() + transition.post.len())
        .sum();
    (12_000 * arcs).min(24_000_000) + 200 * (arcs + plant.net.places.len())
}

/// Orders to try where the first one is slow, the most promising first.
pub fn candidates(plant: &Plant, account: &Account) -> Result<Vec<Vec<PlaceId>>, Stop> {
    let ties = Ties::new(plant, account)?;
    let seeds = ranked_seeds(&ties, 50, account)?;
    let steps = (effort(plant) / 6).min(4_000_000);
    let mut orders = Vec::new();
    for growth in [Growth::Exponential, Growth::Linear] {
        let mut annealed = Vec::new();
        for (number, seed) in (0..).zip(seeds.iter().take(3)) {
            let mut arrangement = Arrangement::new(&ties, seed.clone(), growth);
            arrangement.anneal(steps, 1.0, number, account)?;
            annealed.push((arrangement.cost(), arrangement.order));
        }
        orders.push(cheapest_first(annealed).swap_remove(0));
    }

    let mut candidates = Vec::new();
    for order in orders.into_iter().flat_map(|order| both_ways(plant, order)) {
        if !candidates.contains(&order) {
            candidates.push(order);
        }
    }
    Ok(candidates)
}

fn ranked_seeds(ties: &Ties, rounds: usize, account: &Account) -> Result<Vec<Vec<PlaceId>>, Stop> {
    let declared: Vec<_> = (0..ties.of.len()).collect();
    let broad = seeds::breadth_first(ties, account)?;
    let grown = seeds::grow(ties, &broad, account)?;
    let seeds = [
        seeds::force(ties, &grown, rounds, account)?,
        seeds::force(ties, &broad, rounds, account)?,
        seeds::force(ties, &declared, rounds, account)?,
        grown,
        declared,
    ];
    account.spend(seeds.len() * ties.pins())?;
    let judged = seeds.map(|seed| {
        let arrangement = Arrangement::new(ties, seed, Growth::Exponential);
        (arrangement.cost(), arrangement.order)
    });
    Ok(cheapest_first(judged.into()))
}

fn cheapest_first(mut orders: Vec<(f64, Vec<PlaceId>)>) -> Vec<Vec<PlaceId>> {
    orders.sort_by(|a, b| a.0.total_cmp(&b.0));
    orders.into_iter().map(|(_, order)| order).collect()
}

/// An order and its reverse. Saturation tends to do better where the transitions start low.
fn both_ways(plant: &Plant, order: Vec<PlaceId>) -> [Vec<PlaceId>; 2] {
    let mut position = vec![0; order.len()];
    for (index, &place) in order.iter().enumerate() {
        position[place] = index;
    }
    let (mut tops, mut reversed_tops) = (0, 0);
    for transition in &plant.net.transitions {
        let arcs = [&transition.pre, &transition.post, &transition.inhibitors];
        let positions = arcs
            .into_iter()
            .flatten()
            .map(|&(place, _)| position[place]);
        tops += positions.clone().max().unwrap_or(0);
        reversed_tops += positions.min().map_or(0, |lowest| order.len() - 1 - lowest);
    }
    let reversed = order.iter().rev().copied().collect();
    if tops <= reversed_tops {
        [order, reversed]
    } else {
        [reversed, order]
    }
}
