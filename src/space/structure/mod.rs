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
    /// What the transitions may add to a marking: the effect of each one's arcs, and after those a
    /// step up or down for each place that is a variable, or is assigned.
    pub effects: Vec<Terms>,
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
        let effects = effects(net);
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

        let mut bounds = bounds::from_inhibitors(net, &effects);
        bounds::tighten(&mut bounds, semiflows.into_iter().map(flow));
        bounds::propagate(&mut bounds, &flows);
        if bounds.contains(&None) {
            let falling = eliminate(places, &effects, Goal::NeverRising).solutions;
            bounds::tighten(&mut bounds, falling.into_iter().map(flow));
            bounds::propagate(&mut bounds, &flows);
        }
        Self {
            net,
            effects,
            flows,
            bounds,
            conditions,
        }
    }
}

fn effects(net: &Net) -> Vec<Terms> {
    let variables = (0..net.places.len()).filter(|&place| net.places[place].variable.is_some());
    let mut steps: Vec<_> = variables
        .flat_map(|place| [(place, -1), (place, 1)])
        .collect();
    let parties = net.transitions.iter().flat_map(|it| &it.parties);
    for assignment in parties
        .flat_map(|it| &it.edges)
        .flat_map(|it| &it.assignments)
    {
        steps.push((assignment.place, -1));
        steps.extend((assignment.value.as_constant() != Some(0)).then_some((assignment.place, 1)));
    }
    steps.sort_unstable();
    steps.dedup();
    let arcs = net.transitions.iter().map(|transition| transition.effect());
    arcs.chain(steps.into_iter().map(|step| vec![step]))
        .collect()
}
