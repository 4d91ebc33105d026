//! What the search is asked: the sets that control places have to tell apart.

use crate::model::{Invariant, Terms, TransitionId};
use crate::space::{Set, Space, Stop};
use crate::supervisor::Rules;
use crate::synthesis::options::Effort;

/// A plant, or an independent part of one, with its supervisor and the user's wishes.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub space: &'a dyn Space,
    pub rules: &'a Rules,
    pub authorized: &'a Set,
    pub border: &'a Set,
    /// Those that the spec declares.
    pub invariants: &'a [Invariant],
    pub effort: Effort,
    pub max_weight: Option<i64>,
    pub patience: Patience,
}

/// When a search that has no controller yet gives up, with [`Stop::Work`].
#[derive(Clone, Copy)]
pub struct Patience {
    /// Once it needs more functions than this, or more copies of one transition.
    pub most: usize,
    /// Also when the caller wants the result, since another controller is in hand.
    pub optional: bool,
}

impl Patience {
    pub const FULL: Self = Self {
        most: usize::MAX,
        optional: false,
    };
}

impl Task<'_> {
    /// Whether the function keeps to the maximum weight.
    pub fn admits(&self, terms: &Terms) -> bool {
        let most = self.max_weight.unwrap_or(i64::MAX);
        terms.iter().all(|(_, weight)| weight.abs() <= most)
    }

    /// Runs a search, unless it gives up at `most` functions.
    pub fn attempt<T>(
        &self,
        most: usize,
        search: impl FnOnce(&Task) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let mut task = *self;
        task.patience.most = most.min(self.patience.most);
        match search(&task) {
            Err(Stop::Work) => Ok(None),
            result => result.map(Some),
        }
    }

    /// As [`Self::attempt`], for a search that tries to beat a controller in hand.
    pub fn rival<T>(
        &self,
        most: usize,
        search: impl FnOnce(&Task) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        if self.space.meter().should_hand_in() {
            return Ok(None);
        }
        let mut task = *self;
        task.patience.optional = true;
        task.attempt(most, search)
    }
}

/// Markings to tell apart: each blocked one must exceed, under some function, every allowed one.
#[derive(Clone)]
pub struct Duty {
    /// The transition and the copy of it that guards hold back; `None` for the monitors' duty,
    /// whose markings are those after firing.
    pub copy: Option<(TransitionId, usize)>,
    pub allowed: Set,
    pub blocked: Set,
}

impl Duty {
    pub fn blocking(&self, blocked: Set) -> Self {
        Self {
            blocked,
            ..self.clone()
        }
    }
}
