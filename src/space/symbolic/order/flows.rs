//! What the place invariants suggest about an order.

use crate::model::{Terms, normalize};
use crate::space::account::Account;
use crate::space::{Flow, Plant, Stop};

/// The steps that shortening may take, and more for each term.
const PATIENCE: usize = 2_000_000;
const PATIENCE_PER_TERM: usize = 40;

/// The invariants, each shortened where adding or taking away another does that. Short ones seldom
/// tell the same thing twice across a cut.
pub fn shortened(plant: &Plant, account: &Account) -> Result<Vec<Terms>, Stop> {
    let mut flows: Vec<Terms> = plant.flows.iter().map(|flow| flow.terms.clone()).collect();
    let patience = PATIENCE + PATIENCE_PER_TERM * flows.iter().map(Vec::len).sum::<usize>();
    let deadline = account.steps() + patience as u64;
    while shorten(&mut flows, plant.net.places.len(), deadline, account)? {}
    Ok(flows)
}

/// One pass, which tells whether it changed anything.
fn shorten(
    flows: &mut [Terms],
    places: usize,
    deadline: u64,
    account: &Account,
) -> Result<bool, Stop> {
    let mut through = vec![Vec::new(); places];
    for (index, flow) in flows.iter().enumerate() {
        account.spend(2 * flow.len())?;
        flow.iter()
            .for_each(|&(place, _)| through[place].push(index));
    }
    let mut changed = false;
    for index in (0..flows.len()).take_while(|_| account.steps() < deadline) {
        let places = flows[index].iter();
        let mut others: Vec<usize> = places
            .flat_map(|&(place, _)| &through[place])
            .copied()
            .collect();
        account.spend(others.len())?;
        others.sort_unstable();
        let mut overlaps: Vec<_> = others.chunk_by(|a, b| a == b).collect();
        // The most alike first.
        overlaps.sort_by_key(|shared| flows[shared[0]].len() as isize - 2 * shared.len() as isize);
        for shared in overlaps {
            let (flow, other) = (&flows[index], &flows[shared[0]]);
            if shared[0] == index || 2 * shared.len() <= other.len() {
                continue;
            }
            account.spend(2 * (flow.len() + other.len()))?;
            let small = flow
                .iter()
                .chain(other)
                .all(|term| term.1.unsigned_abs() < 1 << 32);
            let combine = |sign: i64| {
                let other = other.iter().map(|&(place, weight)| (place, sign * weight));
                normalize(flow.iter().copied().chain(other))
            };
            let mut combinations = [-1, 1].into_iter().filter(|_| small).map(combine);
            if let Some(shorter) = combinations.find(|terms| terms.len() < flow.len()) {
                flows[index] = shorter;
                changed = true;
                break;
            }
        }
    }
    Ok(changed)
}

/// A guess at each place's mean tokens: each invariant shares out what the more crowded ones leave.
pub fn mean_tokens(plant: &Plant) -> Vec<Option<f64>> {
    let share = |flow: &Flow, means: &[Option<f64>]| {
        let (mut left, mut takers) = (flow.total as f64, 0.0);
        for &(place, weight) in &flow.terms {
            match means[place] {
                Some(mean) => left -= weight as f64 * mean,
                None => takers += weight as f64,
            }
        }
        left.max(flow.total as f64 / flow.terms.len() as f64) / takers
    };
    let mut means = vec![None; plant.net.places.len()];
    let positive = (plant.flows.iter()).filter(|flow| flow.terms.iter().all(|term| term.1 > 0));
    let mut flows: Vec<_> = positive.map(|flow| (share(flow, &means), flow)).collect();
    flows.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (_, flow) in flows {
        let share = share(flow, &means);
        for &(place, _) in &flow.terms {
            means[place].get_or_insert(share);
        }
    }
    means
}
