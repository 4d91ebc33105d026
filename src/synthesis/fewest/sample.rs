//! The blocked markings that the search has met: all of them where they are few.

use rustc_hash::FxHashMap;

use super::problem::Problem;
use crate::linear::{Row, RowKind};
use crate::model::Marking;
use crate::space::Stop;

/// The token counts that a full list may hold.
const MOST_LISTED: usize = 1 << 20;

pub struct Item {
    pub duty: usize,
    pub marking: Marking,
    /// Tagged with the item's index.
    pub row: Row,
    /// How often the search has had to leave it uncovered; 0 while it is not in the core.
    pub hardness: u64,
}

impl Item {
    /// How far the values put the marking past its bound.
    pub fn margin(&self, values: &[f64]) -> f64 {
        1.0 - self.row.shortfall(values)
    }

    pub fn is_blocked_by(&self, values: &[f64]) -> bool {
        self.margin(values) > 1e-2
    }
}

#[derive(Default)]
pub struct Sample {
    pub items: Vec<Item>,
    pub complete: bool,
    /// The items that the groups are built from.
    pub core: Vec<usize>,
    index: FxHashMap<(usize, Marking), usize>,
}

impl Sample {
    pub fn new(problem: &Problem) -> Result<Self, Stop> {
        let mut sample = Self {
            complete: true,
            ..Self::default()
        };
        let most = MOST_LISTED / problem.space.net().places.len().max(32);
        for (duty, set) in problem.blocked.iter().enumerate() {
            let members = problem.space.members(set, most - sample.items.len())?;
            sample.complete &= members.is_some();
            for marking in members.unwrap_or_default() {
                sample.add(problem, duty, marking);
            }
        }
        Ok(sample)
    }

    pub fn add(&mut self, problem: &Problem, duty: usize, marking: Marking) -> usize {
        *self
            .index
            .entry((duty, marking))
            .or_insert_with_key(|(_, marking)| {
                let row = Row {
                    kind: RowKind::Tagged(self.items.len()),
                    ..problem.row(duty, true, marking)
                };
                self.items.push(Item {
                    duty,
                    marking: marking.clone(),
                    row,
                    hardness: 0,
                });
                self.items.len() - 1
            })
    }

    pub fn promote(&mut self, item: usize) {
        if self.items[item].hardness == 0 {
            self.items[item].hardness = 1;
            self.core.push(item);
        }
    }

    /// The item that the solutions leave unblocked by the widest margin. Blocking it tends to
    /// block those that are less deep inside too, which keeps the core small.
    pub fn deepest_unblocked(&self, solutions: &[&[f64]], work: &mut u64) -> Option<usize> {
        let mut deepest = None;
        for (index, item) in self.items.iter().enumerate() {
            let blocker = solutions
                .iter()
                .position(|values| item.is_blocked_by(values));
            *work += (blocker.map_or(2 * solutions.len(), |blocker| blocker + 1)
                * item.row.terms.len()) as u64;
            if blocker.is_none() {
                let moved: f64 = item.row.terms.iter().map(|(_, tokens)| tokens.abs()).sum();
                let depth = (
                    solutions
                        .iter()
                        .map(|values| item.margin(values))
                        .sum::<f64>(),
                    moved,
                );
                if deepest.is_none_or(|(_, best)| depth < best) {
                    deepest = Some((index, depth));
                }
            }
        }
        deepest.map(|(index, _)| index)
    }

    /// Asks the engine for blocked markings that the solutions miss. Meeting all their bounds at
    /// once is an integer program, so this minimises a mix of the functions instead, and shifts the
    /// mix towards those that the answer broke.
    pub fn probe(
        &mut self,
        problem: &mut Problem,
        solutions: &[&[f64]],
        mix: &mut [f64],
    ) -> Result<Option<usize>, Stop> {
        const ROUNDS: usize = 24;
        for duty in 0..problem.duties.len() {
            for _ in 0..ROUNDS {
                let mut mixed = vec![0.0; problem.places.len()];
                for (values, share) in solutions.iter().zip(mix.iter()) {
                    mixed
                        .iter_mut()
                        .zip(*values)
                        .for_each(|(sum, value)| *sum += share * value);
                }
                let Some(marking) =
                    problem.extreme(&problem.blocked[duty].clone(), &mixed, -1.0, &[])?
                else {
                    break;
                };
                let item = self.add(problem, duty, marking);
                let breaks = |values: &[f64]| self.items[item].is_blocked_by(values);
                if !solutions.iter().any(|values| breaks(values)) {
                    return Ok(Some(item));
                }
                mix.iter_mut()
                    .zip(solutions)
                    .filter(|(_, values)| breaks(values))
                    .for_each(|(share, _)| *share *= 1.6);
            }
        }
        Ok(None)
    }
}
