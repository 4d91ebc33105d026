use std::collections::BTreeSet;

use super::Plant;
use crate::model::{Net, weigh};
use crate::space::samples::{self, Random};

fn plant(net: &Net) -> Plant<'_> {
    Plant::new(net, Vec::new())
}

fn rank(vectors: impl Iterator<Item = Vec<(usize, i64)>>, places: usize) -> usize {
    let mut pivots: Vec<(usize, Vec<i128>)> = Vec::new();
    for terms in vectors {
        let mut row = vec![0; places];
        terms
            .iter()
            .for_each(|&(place, weight)| row[place] = weight.into());
        for (column, pivot) in &pivots {
            let factor = row[*column];
            (row.iter_mut().zip(pivot)).for_each(|(a, b)| *a = *a * pivot[*column] - factor * b);
        }
        if let Some(column) = row.iter().position(|&value| value != 0) {
            pivots.push((column, row));
        }
    }
    pivots.len()
}

#[test]
fn flows_are_a_basis_and_bounds_hold() {
    for seed in 0..1500 {
        let net = Random(seed).net();
        let (plant, places) = (plant(&net), net.places.len());
        let flows = plant.flows.iter().map(|flow| flow.terms.clone());
        let effects = net.transitions.iter().map(|transition| transition.effect());
        assert_eq!(rank(flows, places), plant.flows.len(), "seed {seed}");
        assert_eq!(
            places - rank(effects, places),
            plant.flows.len(),
            "seed {seed}"
        );

        let (mut seen, mut queue) = (BTreeSet::new(), vec![net.initial()]);
        while let Some(marking) = queue.pop().filter(|_| seen.len() < 60) {
            for flow in &plant.flows {
                assert_eq!(weigh(&flow.terms, &marking), flow.total, "seed {seed}");
            }
            for (tokens, bound) in marking.iter().zip(&plant.bounds) {
                assert!(bound.is_none_or(|bound| *tokens <= bound), "seed {seed}");
            }
            let next = net
                .transitions
                .iter()
                .filter_map(|t| t.fire(&net, &marking));
            queue.extend(next.filter(|next| seen.insert(next.clone())));
        }
    }
}

#[test]
fn philosophers_get_their_natural_invariants() {
    let net = samples::philosophers(1000);
    let plant = plant(&net);
    assert_eq!(plant.flows.len(), 2000);
    assert!(
        plant
            .flows
            .iter()
            .all(|flow| flow.terms.len() <= 4 && flow.total == 1)
    );
    assert!(plant.bounds.iter().all(|&bound| bound == Some(1)));
}

#[test]
fn long_rings_and_busy_places_stay_within_the_budget() {
    let n = 5000;
    let ring = samples::ring(n, 3);
    assert_eq!(plant(&ring).bounds, vec![Some(3); n]);

    // Each of `n` processes takes the one lock, place 0.
    let steps: Vec<_> = (1..=n)
        .flat_map(|i| [(vec![0, i], vec![n + i]), (vec![n + i], vec![0, i])])
        .collect();
    let initial: Vec<i64> = (0..=2 * n).map(|place| (place <= n).into()).collect();
    assert_eq!(plant(&samples::net(&initial, &steps)).flows.len(), n + 1);
}

#[test]
fn drains_and_inhibitors_bound_places() {
    let steps = [
        (vec![0], vec![1, 1]),
        (vec![1], vec![]),
        (vec![], vec![2]),
        (vec![], vec![3]),
    ];
    let mut net = samples::net(&[3, 0, 0, 0], &steps);
    net.transitions[2].inhibitors = vec![(2, 5)];
    assert_eq!(plant(&net).bounds, [Some(3), Some(6), Some(5), None]);
}

#[test]
fn weights_that_overflow_give_no_invariant() {
    let mut net = samples::net(&[1, 0, 0], &[(vec![0], vec![1]), (vec![1], vec![2])]);
    net.transitions
        .iter_mut()
        .for_each(|t| t.post[0].1 = i64::MAX);
    let plant = plant(&net);
    assert_eq!((plant.flows.len(), plant.bounds[2]), (0, None));
}
