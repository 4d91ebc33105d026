//! What the rest of the compiler may ask of a set of markings.
//!
//! Every answer is a function of the sets alone, so both engines lead to the same controller.

use std::any::Any;
use std::rc::Rc;

use num_bigint::BigUint;

use super::{Meter, Plant, Stop};
use crate::model::{Marking, Net, PlaceId, Predicate, Tokens, TransitionId};

/// Some markings, in the form of the engine that made them. Dropping the last clone frees them.
#[derive(Clone)]
pub struct Set(pub(super) Rc<dyn Any>);

/// The transitions that may fire, and where.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Moves {
    /// Sorted by transition. Each fires where the net enables it and its predicate holds, which
    /// for most is [`Predicate::TRUE`].
    pub permitted: Vec<(TransitionId, Predicate)>,
}

impl Moves {
    pub fn all(net: &Net) -> Self {
        Self::of(0..net.transitions.len())
    }

    pub fn of(transitions: impl IntoIterator<Item = TransitionId>) -> Self {
        Self {
            permitted: transitions
                .into_iter()
                .map(|id| (id, Predicate::TRUE))
                .collect(),
        }
    }

    pub fn only(&self, keep: impl Fn(TransitionId) -> bool) -> Self {
        Self {
            permitted: self
                .permitted
                .iter()
                .filter(|(id, _)| keep(*id))
                .cloned()
                .collect(),
        }
    }
}

pub struct Exploration {
    /// Every marking met, those that were not expanded included.
    pub reached: Set,
    /// The part of `reached` that was not expanded only because the quota ran out.
    pub pending: Set,
}

/// A set's figures under the plant's own firing rule.
pub struct Census {
    /// Pairs of a member and a transition enabled in it.
    pub edges: BigUint,
    /// Members that enable nothing.
    pub deadlocks: BigUint,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    pub sequence: Vec<TransitionId>,
    pub end: Marking,
    /// False where the search for a shortest one was too costly, and this one was found greedily.
    pub shortest: bool,
}

/// Finite sets of one net's markings. Every member satisfies the net's place invariants.
pub trait Space {
    fn plant(&self) -> &Plant<'_>;

    fn meter(&self) -> &Meter;

    fn net(&self) -> &Net {
        self.plant().net
    }

    fn empty(&self) -> Set;

    fn singleton(&self, marking: &[Tokens]) -> Result<Set, Stop>;

    fn union(&self, a: &Set, b: &Set) -> Result<Set, Stop>;

    fn intersection(&self, a: &Set, b: &Set) -> Result<Set, Stop>;

    fn difference(&self, a: &Set, b: &Set) -> Result<Set, Stop>;

    /// The members for which the predicate holds.
    fn filter(&self, set: &Set, predicate: &Predicate) -> Result<Set, Stop>;

    /// The members with `places` put back to their initial tokens. The caller knows that the
    /// results still satisfy the place invariants.
    fn reset(&self, set: &Set, places: &[PlaceId]) -> Result<Set, Stop>;

    fn is_empty(&self, set: &Set) -> bool;

    fn equal(&self, a: &Set, b: &Set) -> bool;

    /// Takes any marking, also one that breaks the place invariants.
    fn contains(&self, set: &Set, marking: &[Tokens]) -> bool;

    fn count(&self, set: &Set) -> Result<BigUint, Stop>;

    /// Every member, sorted; `None` if there are more than `most`.
    fn members(&self, set: &Set, most: usize) -> Result<Option<Vec<Marking>>, Stop>;

    /// The greatest value of a linear function, and the member that has it. Of several, the one
    /// that is greatest under the weights [`crate::random::tie_break`].
    fn maximize(
        &self,
        set: &Set,
        terms: &[(PlaceId, i64)],
    ) -> Result<Option<(i128, Marking)>, Stop>;

    fn member(&self, set: &Set) -> Result<Option<Marking>, Stop> {
        Ok(self.maximize(set, &[])?.map(|(_, marking)| marking))
    }

    /// The fewest and the most tokens of each place; `(0, 0)` for the empty set.
    fn ranges(&self, set: &Set) -> Result<Vec<(Tokens, Tokens)>, Stop>;

    fn census(&self, set: &Set) -> Result<Census, Stop>;

    /// The markings that one move leads to from `from`, whether or not they were met before.
    fn image(&self, from: &Set, moves: &Moves) -> Result<Set, Stop>;

    /// The members of `within` from which one move leads into `to`.
    fn preimage(&self, to: &Set, within: &Set, moves: &Moves) -> Result<Set, Stop>;

    /// The transitions that lead from a member of `from` to a member of `to`, sorted.
    fn crossing(&self, from: &Set, to: &Set, moves: &Moves) -> Result<Vec<TransitionId>, Stop>;

    /// The markings reachable from `from`, itself included, without a move out of a marking where
    /// `stop` holds. The caller knows that they are finitely many, or gives a quota.
    ///
    /// Two hints, which an engine may ignore: members of `settled` need not be expanded, and the
    /// search may pause once it has met `quota` markings.
    fn explore(
        &self,
        from: &Set,
        moves: &Moves,
        stop: &Predicate,
        settled: &Set,
        quota: usize,
    ) -> Result<Exploration, Stop>;

    /// `from`, and the members of `within` that it reaches through members of `within`.
    fn forward(&self, from: &Set, within: &Set, moves: &Moves) -> Result<Set, Stop>;

    /// `to`, and the members of `within` that reach it through members of `within`.
    fn backward(&self, to: &Set, within: &Set, moves: &Moves) -> Result<Set, Stop>;

    /// A shortest firing sequence from `from` into `to` that fires only from members of `within`.
    /// Of several, the first in the order of the transitions.
    fn trace(
        &self,
        from: &[Tokens],
        to: &Set,
        within: &Set,
        moves: &Moves,
    ) -> Result<Option<Trace>, Stop>;

    /// As [`Self::trace`], but also `None` where that would cost far more than exploring did.
    fn trace_if_cheap(
        &self,
        from: &[Tokens],
        to: &Set,
        within: &Set,
        moves: &Moves,
    ) -> Result<Option<Trace>, Stop> {
        self.trace(from, to, within, moves)
    }
}
