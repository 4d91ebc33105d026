//! An order built from the coarse to the fine, which keeps each component of a net in one piece.
//!
//! Places are paired with those that they are most tied to, the pairs are paired in turn, and so
//! on. The few clusters at the end are ordered; then each is opened again, and the order improved.

use std::collections::BTreeMap;

use super::anneal::{Arrangement, Growth};
use super::seeds::{self, NEIGHBOURLY};
use super::ties::Ties;
use crate::model::PlaceId;
use crate::space::Stop;
use crate::space::account::Account;

/// `steps` are for annealing, over all the stages.
pub fn order(
    ties: &Ties,
    growth: Growth,
    steps: usize,
    seed: u64,
    account: &Account,
) -> Result<Vec<PlaceId>, Stop> {
    let clusters = pair(ties, account)?;
    let coarse_enough = clusters.len() < 4 || clusters.len() > ties.of.len() / 8 * 7;
    let (order, own_steps) = if coarse_enough {
        (
            seeds::grow(ties, &seeds::breadth_first(ties, account)?, account)?,
            steps,
        )
    } else {
        let coarse = order(
            &contract(ties, &clusters, account)?,
            growth,
            steps / 3 * 2,
            seed,
            account,
        )?;
        (open(ties, &clusters, &coarse), steps / 3)
    };
    let mut arrangement = Arrangement::new(ties, order, growth);
    arrangement.anneal(
        own_steps,
        if coarse_enough { 1.0 } else { 0.1 },
        seed,
        account,
    )?;
    Ok(arrangement.order)
}

/// Pairs each place with the one that has the greatest share of its ties, strongest pairs first.
fn pair(ties: &Ties, account: &Account) -> Result<Vec<Vec<PlaceId>>, Stop> {
    let places = ties.of.len();
    let totals: Vec<f64> = (0..places)
        .map(|place| ties.weight_of(place) as f64)
        .collect();
    let mut pulls = vec![0.0; places];
    let (mut neighbours, mut offers) = (Vec::new(), Vec::new());
    for place in 0..places {
        let mut work = 10;
        let near = ties.of[place].iter().map(|&tie| &ties.all[tie]);
        for tie in near.filter(|tie| tie.places.len() <= NEIGHBOURLY) {
            work += tie.places.len();
            for &other in tie.places.iter().filter(|&&other| other != place) {
                if pulls[other] == 0.0 {
                    neighbours.push(other);
                }
                pulls[other] += tie.weight as f64 / (tie.places.len() - 1) as f64;
            }
        }
        account.spend(work)?;
        let first = offers.len();
        for other in neighbours.drain(..) {
            let share = std::mem::take(&mut pulls[other]) / (totals[place] + totals[other]);
            offers.push((share, place, other));
        }
        // A place whose good partners are taken waits for the next round.
        offers[first..].sort_by(|a, b| b.0.total_cmp(&a.0));
        let good = offers[first..]
            .iter()
            .take(4)
            .filter(|offer| 2.0 * offer.0 > offers[first].0);
        offers.truncate(first + good.count());
    }
    offers.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut single = vec![true; places];
    let mut clusters = Vec::new();
    for (_, a, b) in offers {
        if single[a] && single[b] {
            (single[a], single[b]) = (false, false);
            clusters.push(vec![a, b]);
        }
    }
    clusters.extend(
        (0..places)
            .filter(|&place| single[place])
            .map(|place| vec![place]),
    );
    Ok(clusters)
}

/// The ties between clusters.
fn contract(ties: &Ties, clusters: &[Vec<PlaceId>], account: &Account) -> Result<Ties, Stop> {
    let mut cluster_of = vec![0; ties.of.len()];
    for (index, cluster) in clusters.iter().enumerate() {
        cluster.iter().for_each(|&place| cluster_of[place] = index);
    }
    let mut weights = BTreeMap::new();
    for tie in &ties.all {
        account.spend(30 + 2 * tie.places.len())?;
        let mut tied: Vec<_> = tie.places.iter().map(|&place| cluster_of[place]).collect();
        tied.sort_unstable();
        tied.dedup();
        if tied.len() > 1 {
            *weights.entry(tied).or_insert(0) += tie.weight;
        }
    }
    Ok(Ties::between(clusters.len(), weights))
}

/// Lists the places of the clusters in their order, each pair turned the way that its ties pull.
fn open(ties: &Ties, clusters: &[Vec<PlaceId>], coarse: &[usize]) -> Vec<PlaceId> {
    let mut position = vec![0; ties.of.len()];
    for (index, &cluster) in coarse.iter().enumerate() {
        clusters[cluster]
            .iter()
            .for_each(|&place| position[place] = index);
    }
    let mut pull = vec![0; ties.of.len()];
    for tie in &ties.all {
        let positions = tie.places.iter().map(|&place| position[place]);
        let (first, last) = (positions.clone().min(), positions.max());
        for &place in &tie.places {
            let here = Some(position[place]);
            pull[place] += tie.weight * (i64::from(here < last) - i64::from(here > first));
        }
    }
    let mut order: Vec<_> = (0..ties.of.len()).collect();
    order.sort_by_key(|&place| (position[place], pull[place]));
    order
}
