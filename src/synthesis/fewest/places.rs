//! From constraints to control places (Yamalidou, Moody, Lemmon and Antsaklis).
//!
//! The place of `L·m <= b` holds `b - L·m` tokens, so a transition changes it by `-L·W`. A monitor
//! takes only what the transition uses up. A guard takes more and puts the rest back.

use std::collections::{BTreeMap, BTreeSet};

use super::task::Duty;
use crate::model::{
    Constraint, Control, ControlArc, ControlKind, ControlPlace, Controller, Net, Predicate, Terms,
    Tokens, TransitionId, dot,
};
use crate::space::{Set, Space, Stop};
use crate::synthesis::shares;

pub fn realize(
    space: &dyn Space,
    constraints: &[Constraint],
    duties: &[Duty],
) -> Result<Controller, Stop> {
    let net = space.net();
    let effects: Vec<Terms> = net
        .transitions
        .iter()
        .map(|transition| transition.effect())
        .collect();
    let mut controller = Controller::default();
    // For each guarded copy, what it takes from each place.
    let mut takes = BTreeMap::new();
    for duty in duties {
        if let Some((transition, copy)) = duty.copy {
            takes.insert(
                (transition, copy),
                guard_takes(space, constraints, duty, &effects[transition])?,
            );
            if copy > 0 {
                controller.split.insert(transition, copy + 1);
            }
        }
    }
    let mut touching = vec![BTreeSet::new(); net.places.len()];
    for (transition, effect) in effects.iter().enumerate() {
        effect
            .iter()
            .for_each(|&(place, _)| _ = touching[place].insert(transition));
    }
    let initial = net.initial();
    for (index, (constraint, name)) in constraints.iter().zip(names(net)).enumerate() {
        let fit = |tokens: i128| {
            Tokens::try_from(tokens)
                .map_err(|_| Stop::Overflow(constraint.terms.first().map_or(0, |term| term.0)))
        };
        let changing = constraint
            .terms
            .iter()
            .flat_map(|(place, _)| &touching[*place]);
        let transitions: BTreeSet<TransitionId> = changing
            .chain(takes.keys().map(|(transition, _)| transition))
            .copied()
            .collect();
        let mut arcs = Vec::new();
        for transition in transitions {
            let used = dot(&constraint.terms, &effects[transition]);
            for copy in 0..controller.copies(transition) {
                let take = takes
                    .get(&(transition, copy))
                    .map_or(used.max(0), |takes: &Vec<i128>| takes[index]);
                if take > 0 || used < 0 {
                    arcs.push(ControlArc {
                        transition,
                        copy,
                        take: fit(take)?,
                        put: fit(take - used)?,
                    });
                }
            }
        }
        let kind = if arcs.iter().any(|arc| arc.take > 0 && arc.put > 0) {
            ControlKind::Guard
        } else {
            ControlKind::Monitor
        };
        let control = Control {
            kind,
            constraint: constraint.clone(),
            serves: Vec::new(),
        };
        controller.places.push(ControlPlace {
            name,
            tokens: fit(constraint.slack(&initial))?,
            control,
            arcs,
        });
    }
    Ok(controller)
}

/// What one guarded copy takes from each place: as little as still blocks all that it must, so
/// that a self-loop stands only where it is needed.
fn guard_takes(
    space: &dyn Space,
    constraints: &[Constraint],
    duty: &Duty,
    effect: &Terms,
) -> Result<Vec<i128>, Stop> {
    let mut takes = Vec::new();
    for constraint in constraints {
        // The most that it may take: the least that the place holds where the copy is allowed.
        let most = space.maximize(&duty.allowed, &constraint.terms)?;
        takes.push((
            constraint,
            most.map(|(most, _)| i128::from(constraint.bound) - most),
        ));
    }
    let passing = |set: &Set, (constraint, take): &(&Constraint, Option<i128>)| match take {
        Some(take) => space.filter(
            set,
            &Predicate::between(
                constraint.terms.clone(),
                i128::MIN,
                i128::from(constraint.bound) - take,
            ),
        ),
        None => Ok(space.empty()),
    };
    shares::revise(
        &mut takes,
        duty.blocked.clone(),
        &passing,
        &mut |_, (constraint, take), own| {
            let lowered: Terms = constraint
                .terms
                .iter()
                .map(|&(place, weight)| (place, -weight))
                .collect();
            let fullest = space
                .maximize(own, &lowered)?
                .map_or(-1, |(lowest, _)| i128::from(constraint.bound) + lowest);
            *take = Some(dot(&constraint.terms, effect).max(fullest + 1).max(0));
            Ok(())
        },
    )?;
    Ok(takes
        .into_iter()
        .map(|(_, take)| take.unwrap_or(0))
        .collect())
}

/// `control_1`, `control_2`, and so on, passing over the names that the plant has.
pub fn names(net: &Net) -> impl Iterator<Item = String> {
    let places = net.places.iter().map(|place| &place.node);
    let nodes = places.chain(net.transitions.iter().map(|transition| &transition.node));
    let taken: BTreeSet<&str> = nodes
        .flat_map(|node| [Some(node.name.as_str()), node.id.as_deref()])
        .flatten()
        .filter(|name| name.starts_with("control_"))
        .collect();
    (1..)
        .map(|number| format!("control_{number}"))
        .filter(move |name| !taken.contains(name.as_str()))
}
