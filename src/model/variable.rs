//! Variables and automata: places whose tokens stand for one of finitely many values.

use std::sync::Arc;

use super::{Edge, Node, PlaceId, Tokens, TransitionId};

/// An index into [`super::Net::automata`].
pub type AutomatonId = usize;

#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub values: Values,
    /// It starts at any value that [`super::Net::initially`] allows.
    pub free: bool,
    /// It is set from outside. Such a variable is free.
    pub input: bool,
}

/// Value number `k`, from 0, is held as `k` tokens.
#[derive(Clone, Debug, PartialEq)]
pub enum Values {
    /// `false`, `true`
    Bool,
    Range {
        low: i64,
        high: i64,
    },
    /// Each by its own name: `manual`.
    Enumeration(Arc<[Node]>),
    /// An automaton's, each by its full name: `motor.running`.
    States(Arc<[Node]>),
}

impl Values {
    /// The tokens that stand for the last value.
    pub fn most(&self) -> Tokens {
        match self {
            Self::Bool => 1,
            Self::Range { low, high } => high - low,
            Self::Enumeration(names) | Self::States(names) => names.len() as Tokens - 1,
        }
    }

    pub fn offset(&self) -> i64 {
        match self {
            Self::Range { low, .. } => *low,
            _ => 0,
        }
    }
}

/// An automaton or a requirement as it was written, for pictures and warnings. What it means is
/// in the transitions' [parties](super::Party) and in the rules.
#[derive(Clone, Debug, PartialEq)]
pub struct Automaton {
    pub node: Node,
    pub requirement: bool,
    /// Where its state is kept, if it declares any.
    pub place: Option<PlaceId>,
    pub arrows: Vec<Arrow>,
    pub observes: Vec<TransitionId>,
}

/// An edge as a state diagram shows it.
#[derive(Clone, Debug, PartialEq)]
pub struct Arrow {
    pub transition: TransitionId,
    pub from: Tokens,
    pub to: Tokens,
    /// Its own `when` and `do`, without the states.
    pub edge: Edge,
}
