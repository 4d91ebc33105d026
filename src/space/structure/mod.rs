//! What the arcs alone say about a net: its place invariants and the bounds that follow.

use crate::model::{Net, Predicate, Terms, Tokens};

/// A place invariant: `terms · m == total` in every reachable marking.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Flow {
    pub terms: Terms,
    pub total: i128,
}

/// A net with its structure worked out, once for both engines.
pub struct Plant<'a> {
    pub net: &'a Net,
    /// Sparse, independent place invariants, with no negative weight where that can be had. They
    /// span all invariants, unless the net is too large for that to be worth the work.
    pub flows: Vec<Flow>,
    /// The most tokens that each place can ever hold, where the structure shows it.
    pub bounds: Vec<Option<Tokens>>,
    /// The conditions that sets will be filtered by; they inform the order of variables.
    pub conditions: Vec<Predicate>,
}

impl<'a> Plant<'a> {
    pub fn new(net: &'a Net, conditions: Vec<Predicate>) -> Self {
        Self {
            net,
            flows: Vec::new(),
            bounds: vec![None; net.places.len()],
            conditions,
        }
    }
}
