//! Quick constructions of an order.

use std::collections::BinaryHeap;

use super::ties::Ties;
use crate::model::PlaceId;
use crate::space::Stop;
use crate::space::account::Account;

/// A tie of more places than this says little about which of them are neighbours.
pub const NEIGHBOURLY: usize = 24;

/// The places of each connected part in breadth-first order, from one at its edge.
pub fn breadth_first(ties: &Ties, account: &Account) -> Result<Vec<PlaceId>, Stop> {
    let mut starts: Vec<_> = (0..ties.of.len()).collect();
    starts.sort_by_key(|&place| ties.of[place].len());
    for _ in 0..3 {
        account.spend(ties.pins() + starts.len())?;
        let mut order = Vec::with_capacity(starts.len());
        let (mut listed, mut crossed) = (vec![false; starts.len()], vec![false; ties.all.len()]);
        let mut next = 0;
        for &start in starts.iter().rev() {
            if !std::mem::replace(&mut listed[start], true) {
                order.push(start);
            }
            while let Some(&place) = order.get(next) {
                next += 1;
                for &tie in &ties.of[place] {
                    let places = &ties.all[tie].places;
                    if places.len() <= NEIGHBOURLY && !std::mem::replace(&mut crossed[tie], true) {
                        order.extend(
                            places
                                .iter()
                                .filter(|&&other| !std::mem::replace(&mut listed[other], true)),
                        );
                    }
                }
            }
        }
        starts = order;
    }
    Ok(starts)
}

/// Grows an order as Sloan's algorithm does: next comes the neighbour that adds least to the cut.
/// Without a neighbour, it is the first of `starts` that is left.
pub fn grow(ties: &Ties, starts: &[PlaceId], account: &Account) -> Result<Vec<PlaceId>, Stop> {
    let mut gain: Vec<i64> = (0..starts.len())
        .map(|place| -ties.weight_of(place))
        .collect();
    let mut missing: Vec<usize> = ties.all.iter().map(|tie| tie.places.len()).collect();
    let (mut listed, mut near) = (vec![false; starts.len()], vec![false; starts.len()]);
    let mut order = Vec::with_capacity(starts.len());
    let mut front = BinaryHeap::new();
    for &start in starts {
        front.push((gain[start], 0, start));
        while let Some((.., place)) = front.pop() {
            if std::mem::replace(&mut listed[place], true) {
                continue;
            }
            order.push(place);
            account.spend(4 + 10 * ties.of[place].len())?;
            for &index in &ties.of[place] {
                let tie = &ties.all[index];
                let opened = missing[index] == tie.places.len();
                missing[index] -= 1;
                let change = tie.weight * (i64::from(opened) + i64::from(missing[index] == 1));
                if change == 0 {
                    continue;
                }
                for &other in tie.places.iter().filter(|&&other| !listed[other]) {
                    gain[other] += change;
                    near[other] |= tie.places.len() <= NEIGHBOURLY;
                    if near[other] {
                        front.push((gain[other], order.len(), other));
                    }
                }
            }
        }
    }
    Ok(order)
}

/// FORCE (Aloul, Markov and Sakallah, 2003): moves each place to the centre of its ties, repeatedly.
pub fn force(
    ties: &Ties,
    start: &[PlaceId],
    rounds: usize,
    account: &Account,
) -> Result<Vec<PlaceId>, Stop> {
    let mut order = start.to_vec();
    let mut position = vec![0.0; order.len()];
    for _ in 0..rounds {
        account.spend(ties.pins() / 2 + 4 * order.len())?;
        for (index, &place) in order.iter().enumerate() {
            position[place] = index as f64;
        }
        let mut pulls = vec![(0.0, 0.0); order.len()];
        for tie in &ties.all {
            let size = tie.places.len() as f64;
            let centre = tie.places.iter().map(|&place| position[place]).sum::<f64>() / size;
            let strength = tie.weight as f64 / (size * size);
            for &place in &tie.places {
                pulls[place].0 += strength * centre;
                pulls[place].1 += strength;
            }
        }
        for (position, &(moment, strength)) in position.iter_mut().zip(&pulls) {
            if strength > 0.0 {
                *position = moment / strength;
            }
        }
        let settled = order.is_sorted_by(|&a, &b| position[a] <= position[b]);
        if settled {
            break;
        }
        order.sort_by(|&a, &b| position[a].total_cmp(&position[b]));
    }
    Ok(order)
}
