//! The part of a net that has a say in some conditions: their cone of influence.
//!
//! A transition matters if it changes a place that matters, and then so do the places that enable
//! it. The rest can neither help nor hinder, so leaving it out keeps every answer and every
//! shortest sequence, and often leaves a bounded net of an unbounded one.

use crate::model::{Net, Party, Predicate};

/// The net with its numbering kept, in which what does not matter never changes.
pub fn slice(net: &Net, conditions: &[Predicate]) -> Net {
    let mut changers = vec![Vec::new(); net.places.len()];
    for (id, transition) in net.transitions.iter().enumerate() {
        let changed = transition.effect().into_iter().map(|(place, _)| place);
        (changed.chain(transition.assigned())).for_each(|place| changers[place].push(id));
    }
    let mut places = vec![false; net.places.len()];
    let mut transitions = vec![false; net.transitions.len()];
    let mut stack = Vec::new();
    for condition in conditions {
        condition.visit_places(net, &mut |place| stack.push(place));
        while let Some(place) = stack.pop() {
            places[place] = true;
            for id in std::mem::take(&mut changers[place]) {
                if !std::mem::replace(&mut transitions[id], true) {
                    let (transition, visit) =
                        (&net.transitions[id], &mut |place| stack.push(place));
                    match transition.is_plain() {
                        true => Predicate::Enabled(id).visit_places(net, visit),
                        false => transition.visit_places(net, visit),
                    }
                }
            }
        }
    }
    let mut slice = net.clone();
    for (transition, matters) in slice.transitions.iter_mut().zip(transitions) {
        if matters {
            transition.post.retain(|&(place, _)| places[place]);
        } else {
            transition.post.clone_from(&transition.pre);
            let edges = transition
                .parties
                .iter_mut()
                .flat_map(|party| &mut party.edges);
            edges.for_each(|edge| edge.assignments.clear());
            transition
                .parties
                .extend(transition.sets_freely().map(|_| Party::default()));
        }
    }
    slice
}
