//! What the arcs alone say about a net: its place invariants and the bounds that follow.

mod basis;
mod bounds;
mod elimination;
#[cfg(test)]
mod tests;

use crate::model::{Net, Predicate, Terms, Tokens, weigh};
use elimination::{Goal, eliminate};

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
        let effects: Vec<Terms> = net.transitions.iter().map(|t| t.effect()).collect();
        let places = net.places.len();
        let initial = net.initial();
        let flow = |terms: Terms| Flow {
            total: weigh(&terms, &initial),
            terms,
        };

        let found = eliminate(places, &effects, Goal::Basis);
        let mut semiflows = Vec::new();
        let mut basis = found.solutions;
        if !found.minimal {
            semiflows = eliminate(places, &effects, Goal::Semiflows).solutions;
            basis = basis::prefer(&semiflows, basis, places);
        }
        basis.sort_unstable();
        let flows: Vec<Flow> = basis.into_iter().map(flow).collect();

        let mut bounds = bounds::from_guards(net, &effects);
        bounds::tighten(&mut bounds, semiflows.into_iter().map(flow));
        bounds::propagate(&mut bounds, &flows);
        if bounds.contains(&None) {
            let falling = eliminate(places, &effects, Goal::NeverRising).solutions;
            bounds::tighten(&mut bounds, falling.into_iter().map(flow));
            bounds::propagate(&mut bounds, &flows);
        }
        Self {
            net,
            flows,
            bounds,
            conditions,
        }
    }
}
