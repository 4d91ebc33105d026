//! What the rest of the compiler may ask of a set of markings.
//!
//! An answer is a function of the sets alone unless its method says otherwise, so both engines lead
//! to the same control places. Ties go by scattered 40-bit weights, under which two best members
//! all but never tie again.

use std::any::Any;
use std::rc::Rc;

use num_bigint::BigUint;

use super::{Decisions, Diagram, Meter, Plant, Stop};
use crate::model::{Marking, Net, PlaceId, Predicate, Tokens, Trace, TransitionId};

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

    /// Where the transition may fire, if it is among the moves.
    pub fn permit(&self, transition: TransitionId) -> Option<&Predicate> {
        let found = (self.permitted).binary_search_by_key(&transition, |&(id, _)| id);
        found.ok().map(|index| &self.permitted[index].1)
    }

    /// Extends the trace by the first of these transitions that may fire to an accepted marking.
    pub(super) fn extend(
        &self,
        net: &Net,
        trace: &mut Trace,
        mut transitions: impl Iterator<Item = TransitionId>,
        accept: impl Fn(&[Tokens]) -> bool,
    ) {
        let stepped = transitions.any(|id| {
            net.transitions[id].has_tokens(&trace.end)
                && self.permit(id).is_some_and(|it| it.holds(net, &trace.end))
                && trace.step(net, id, &accept)
        });
        assert!(stepped, "each member of a layer has a move into the next");
    }

    pub fn transitions(&self) -> impl Iterator<Item = TransitionId> {
        self.permitted.iter().map(|&(id, _)| id)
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
    /// Pairs of a member and a transition that can fire in it.
    pub edges: BigUint,
    /// Members that enable nothing.
    pub deadlocks: BigUint,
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

    /// The net's initial markings.
    fn starting(&self) -> Result<Set, Stop>;

    fn union(&self, a: &Set, b: &Set) -> Result<Set, Stop>;

    fn intersection(&self, a: &Set, b: &Set) -> Result<Set, Stop>;

    fn difference(&self, a: &Set, b: &Set) -> Result<Set, Stop>;

    /// The members for which the predicate holds.
    fn filter(&self, set: &Set, predicate: &Predicate) -> Result<Set, Stop>;

    /// For each predicate, whether it holds for some member.
    fn occurring(&self, set: &Set, predicates: &[Predicate]) -> Result<Vec<bool>, Stop>;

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

    /// The member with the fewest tokens in the first place, then in the second, and so on.
    fn first(&self, set: &Set) -> Result<Option<Marking>, Stop> {
        let mut set = set.clone();
        while !self.is_empty(&set) {
            let ranges = self.ranges(&set)?;
            let lowest: Marking = ranges.iter().map(|range| range.0).collect();
            let open = ranges.iter().position(|(fewest, most)| fewest < most);
            match open.filter(|_| !self.contains(&set, &lowest)) {
                Some(place) => {
                    set = self.filter(&set, &Predicate::exactly(place, lowest[place]))?
                }
                None => return Ok(Some(lowest)),
            }
        }
        Ok(None)
    }

    /// The symbolic engine, on this one's meter. The sets are replaced by its copies of them.
    fn symbolic(&self, sets: &mut [Set]) -> Result<&dyn Diagrams, Stop>;

    /// The fewest and the most tokens of each place; `(0, 0)` for the empty set.
    fn ranges(&self, set: &Set) -> Result<Vec<(Tokens, Tokens)>, Stop>;

    fn census(&self, set: &Set) -> Result<Census, Stop>;

    /// The markings that one move leads to from `from`, whether or not they were met before.
    fn image(&self, from: &Set, moves: &Moves) -> Result<Set, Stop>;

    /// The markings outside a set that one move leads to from it.
    fn exits(&self, set: &Set, moves: &Moves) -> Result<Set, Stop>;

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
    /// Of several, the one from the [first](Self::first) marking, and then the first in the order
    /// of the transitions and their outcomes.
    fn trace(
        &self,
        from: &Set,
        to: &Set,
        within: &Set,
        moves: &Moves,
    ) -> Result<Option<Trace>, Stop>;

    /// As [`Self::trace`], but also `None` where that would cost far more than exploring did.
    fn trace_if_cheap(
        &self,
        from: &Set,
        to: &Set,
        within: &Set,
        moves: &Moves,
    ) -> Result<Option<Trace>, Stop> {
        self.trace(from, to, within, moves)
    }
}

/// Sets as decision diagrams. What these answers show of the order of places is the engine's own.
pub trait Diagrams: Space {
    /// A flat copy of a set that is not empty.
    fn diagram(&self, set: &Set) -> Result<Diagram, Stop>;

    /// Tests that say yes for one set, and no for another that has no member in common with it.
    fn separate(&self, yes: &Set, no: &Set) -> Result<Decisions, Stop>;
}
