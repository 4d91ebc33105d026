//! Chooses the most readable basis of the place invariants.

use std::collections::BTreeMap;

use crate::model::{PlaceId, Terms};

/// Vectors that are independent modulo a prime are independent.
const PRIME: i64 = (1 << 31) - 1;
const BASE_BUDGET: usize = 2_000_000;
const BUDGET_PER_TERM: usize = 16;

/// As many independent invariants as `basis` has: the shortest semiflows, then what is still
/// needed of `basis`. If that is too much work, `basis` itself.
pub fn prefer(semiflows: &[Terms], basis: Vec<Terms>, places: usize) -> Vec<Terms> {
    let mut candidates: Vec<&Terms> = semiflows.iter().chain(&basis).collect();
    candidates.sort_by_cached_key(|terms| {
        let signed = terms.iter().any(|&(_, weight)| weight < 0);
        let magnitude: i64 = terms.iter().map(|&(_, weight)| weight.abs()).sum();
        (signed, terms.len(), magnitude, *terms)
    });
    candidates.dedup();

    // Pivots on rare places cause the least fill.
    let mut uses = vec![0; places];
    for &(place, _) in candidates.iter().copied().flatten() {
        uses[place] += 1;
    }
    let budget = BASE_BUDGET + BUDGET_PER_TERM * uses.iter().sum::<usize>();
    let mut echelon = Echelon::default();
    let mut chosen = Vec::new();
    for terms in candidates {
        if chosen.len() == basis.len() || echelon.work > budget {
            break;
        }
        let row = terms
            .iter()
            .map(|&(place, weight)| ((uses[place], place), weight.rem_euclid(PRIME)));
        if echelon.insert(row.collect()) {
            chosen.push(terms.clone());
        }
    }
    if chosen.len() == basis.len() {
        chosen
    } else {
        basis
    }
}

type Column = (usize, PlaceId);
type Row = BTreeMap<Column, i64>;

#[derive(Default)]
struct Echelon {
    /// Each row by its first column, where it holds 1, without that entry.
    rows: BTreeMap<Column, Row>,
    work: usize,
}

impl Echelon {
    /// Adds a row unless those before it span it.
    fn insert(&mut self, mut row: Row) -> bool {
        while let Some((column, lead)) = row.pop_first() {
            if lead == 0 {
                continue;
            }
            let Some(pivot) = self.rows.get(&column) else {
                let scale = inverse(lead);
                row.retain(|_, value| {
                    *value = *value * scale % PRIME;
                    *value != 0
                });
                self.rows.insert(column, row);
                return true;
            };
            self.work += pivot.len() + 1;
            for (&column, &value) in pivot {
                let entry = row.entry(column).or_default();
                *entry = (*entry - lead * value).rem_euclid(PRIME);
            }
        }
        false
    }
}

fn inverse(value: i64) -> i64 {
    num_integer::Integer::extended_gcd(&value, &PRIME)
        .x
        .rem_euclid(PRIME)
}
