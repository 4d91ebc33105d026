//! A linear function, and the markings that it blocks.

use super::task::Duty;
use crate::model::{Predicate, Terms, Tokens, weigh};
use crate::space::{Set, Space, Stop};

/// What a question to the engine counts for. It is the same for both, so that both stop alike.
pub const QUESTION: u64 = 30_000;

/// A function with the most that it reaches on each duty's allowed markings.
#[derive(Clone, Debug, PartialEq)]
pub struct Separator {
    pub terms: Terms,
    pub bounds: Vec<i128>,
    /// The one of the problem's anchors that it blocks in full.
    pub anchor: Option<usize>,
}

impl Separator {
    pub fn new(space: &dyn Space, duties: &[Duty], terms: Terms) -> Result<Self, Stop> {
        let most = |duty: &Duty| {
            Ok(space
                .maximize(&duty.allowed, &terms)?
                .map_or(i128::MIN, |(most, _)| most))
        };
        Ok(Self {
            bounds: duties.iter().map(most).collect::<Result<_, Stop>>()?,
            terms,
            anchor: None,
        })
    }

    /// Whether it blocks every member of each duty's set. That takes no new set.
    pub fn blocks_all(&self, space: &dyn Space, sets: &[Set]) -> Result<bool, Stop> {
        let lowered: Terms = self.terms.iter().map(|it| (it.0, -it.1)).collect();
        for (set, &bound) in sets.iter().zip(&self.bounds) {
            if (space.maximize(set, &lowered)?).is_some_and(|(least, _)| -least <= bound) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn blocks(&self, duty: usize, marking: &[Tokens]) -> bool {
        weigh(&self.terms, marking) > self.bounds[duty]
    }

    /// What [`Self::narrow`] counts for on a set too large to list: a diagram grows with the
    /// partial sums that it has to tell apart.
    pub fn narrowing_work(&self) -> u64 {
        let weights: u64 = self
            .terms
            .iter()
            .map(|(_, weight)| weight.unsigned_abs().min(1000))
            .sum();
        QUESTION + 2000 * weights * self.terms.len().min(32) as u64
    }

    /// The members of each duty's set that this does not block.
    pub fn narrow(&self, space: &dyn Space, sets: &[Set]) -> Result<Vec<Set>, Stop> {
        let passed = |bound| Predicate::between(self.terms.clone(), i128::MIN, bound);
        let narrowed = sets
            .iter()
            .zip(&self.bounds)
            .map(|(set, &bound)| match bound {
                i128::MIN => Ok(space.empty()),
                _ if space.is_empty(set) => Ok(space.empty()),
                _ => space.filter(set, &passed(bound)),
            });
        narrowed.collect()
    }
}
