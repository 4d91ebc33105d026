//! What the search is asked: the sets that control places have to tell apart.

use crate::model::{Invariant, TransitionId};
use crate::space::{Set, Space};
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
