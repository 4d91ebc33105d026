//! Orders of the places, from the bottom level up, found from the net's structure.
//!
//! A diagram is small when places that depend on each other are close. Transitions, place
//! invariants and conditions tie places together; quick constructions give orders that keep the
//! ties short, and annealing improves them.

mod anneal;
mod clusters;
mod flows;
mod seeds;
mod ties;

use self::anneal::{Arrangement, Growth};
use self::ties::Ties;
use crate::model::{Net, PlaceId};
use crate::space::account::Account;
use crate::space::{Plant, Stop};

/// One order, at a cost that is small beside that of reading the net.
pub fn first(plant: &Plant, account: &Account) -> Result<Vec<PlaceId>, Stop> {
    let ties = Ties::new(plant, true, account)?;
    let steps = (200 * ties.pins()).min(1_000_000);
    let [likelier, _] = both_ways(plant, best(&ties, Growth::Exponential, steps, 0, account)?);
    Ok(independent_first(plant.net, likelier))
}

/// About the steps that [`candidates`] takes.
pub fn effort(plant: &Plant) -> usize {
    let transitions = plant.net.transitions.iter();
    let arcs: usize = transitions
        .map(|transition| {
            transition.pre.len() + transition.post.len() + 2 * transition.parties.len()
        })
        .sum();
    (12_000 * arcs).min(24_000_000) + 200 * (arcs + plant.net.places.len())
}

/// Orders to try where the first one is slow, the most promising first.
pub fn candidates(plant: &Plant, account: &Account) -> Result<Vec<Vec<PlaceId>>, Stop> {
    let ties = Ties::new(plant, true, account)?;
    let steps = (effort(plant) / 4).min(6_000_000);
    let orders = [
        best(&ties, Growth::Exponential, steps, 1, account)?,
        best(
            &Ties::new(plant, false, account)?,
            Growth::Linear,
            steps,
            2,
            account,
        )?,
        // It may show a structure that the ties do not.
        (0..plant.net.places.len()).collect(),
    ];
    let mut candidates = Vec::new();
    for order in orders.into_iter().flat_map(|order| both_ways(plant, order)) {
        if !candidates.contains(&order) {
            candidates.push(order);
        }
    }
    Ok(candidates)
}

/// The same order, but with the variables at the bottom that go to and fro whatever the others
/// hold, as inputs and buttons do. Down there they take all their values at once.
fn independent_first(net: &Net, mut order: Vec<PlaceId>) -> Vec<PlaceId> {
    let mut depends: Vec<_> = net
        .places
        .iter()
        .map(|place| place.variable.is_none())
        .collect();
    let mut ways = vec![(false, false); order.len()];
    for transition in net.transitions.iter().filter(|it| !it.is_plain()) {
        let edges = transition.parties.iter().flat_map(|party| &party.edges);
        for (changed, way) in transition.drift() {
            // To set a flag, wherever it stood, may be for good.
            depends[changed] |=
                transition.controllable || edges.clone().any(|edge| edge.source(changed).is_none());
            transition.visit_places(net, &mut |place| {
                depends[changed] |= place != changed && net.places[place].most() > 0
            });
            ways[changed].0 |= way.is_none_or(|it| it.is_lt());
            ways[changed].1 |= way.is_none_or(|it| it.is_gt());
        }
    }
    order.sort_by_key(|&place| depends[place] || ways[place] != (true, true));
    order
}

/// The better of two orders, each annealed for so many steps: the best of the quick constructions,
/// and the one from clusters.
fn best(
    ties: &Ties,
    growth: Growth,
    steps: usize,
    seed: u64,
    account: &Account,
) -> Result<Vec<PlaceId>, Stop> {
    let declared: Vec<_> = (0..ties.of.len()).collect();
    let broad = seeds::breadth_first(ties, account)?;
    let grown = seeds::grow(ties, &broad, account)?;
    let rounds = (steps / (1 + 2 * ties.pins())).clamp(2, 30);
    account.spend(7 * ties.pins())?;
    let judge = |order| Arrangement::new(ties, order, growth);
    let mut quick = judge(seeds::force(ties, &declared, rounds, account)?);
    for order in [
        seeds::force(ties, &grown, rounds, account)?,
        seeds::force(ties, &broad, rounds, account)?,
        grown,
        declared,
    ] {
        quick = quick.or(judge(order));
    }
    quick.anneal(steps, 0.3, seed, account)?;
    Ok(quick
        .or(judge(clusters::order(ties, growth, steps, seed, account)?))
        .order)
}

/// An order and its reverse. Saturation tends to do better where the transitions start low.
fn both_ways(plant: &Plant, order: Vec<PlaceId>) -> [Vec<PlaceId>; 2] {
    let mut position = vec![0; order.len()];
    for (index, &place) in order.iter().enumerate() {
        position[place] = index;
    }
    let (mut tops, mut reversed_tops) = (0, 0);
    for transition in &plant.net.transitions {
        let (mut highest, mut lowest) = (0, order.len().saturating_sub(1));
        transition.visit_places(plant.net, &mut |place| {
            (highest, lowest) = (highest.max(position[place]), lowest.min(position[place]));
        });
        tops += highest;
        reversed_tops += order.len().saturating_sub(1) - lowest;
    }
    let reversed = order.iter().rev().copied().collect();
    if tops <= reversed_tops {
        [order, reversed]
    } else {
        [reversed, order]
    }
}
