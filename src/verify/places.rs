//! Checks a controlled net from its own arcs, with nothing from the search that made it.
//!
//! A control place's weights are only a claim. Its arcs and initial tokens must show that it holds
//! `bound - weights · m` after any firing sequence. What the controlled net enables is then a
//! function of the plant's marking, and in every authorized marking that must be exactly the moves
//! that are not banned and lead to another. By induction the net fires just those sequences.

use crate::model::{Arcs, Constraint, Net, Predicate, Transition, TransitionId, dot};
use crate::space::{Moves, Set, Space, Stop};
use crate::supervisor::Rules;

/// What is wrong with the controlled net, if anything.
pub fn fault(
    space: &dyn Space,
    rules: &Rules,
    authorized: &Set,
    controlled: &Net,
) -> Result<Option<String>, Stop> {
    let plant = space.net();
    let claims = match claims(plant, controlled) {
        Ok(claims) => claims,
        Err(fault) => return Ok(Some(fault)),
    };
    for (index, claim) in claims.constraints.iter().enumerate() {
        if space
            .maximize(authorized, &claim.terms)?
            .is_some_and(|(most, _)| most > claim.bound.into())
        {
            return Ok(Some(format!(
                "`{}` excludes an authorized marking",
                controlled.place_name(plant.places.len() + index)
            )));
        }
    }
    // A transition without self-loops or copies fires exactly where no control place would go
    // negative, so all of those are checked at once, by where they lead.
    let is_plain = |id: &TransitionId| claims.plain[*id] && *rules.permits(*id) == Predicate::TRUE;
    let (plain, special): (Vec<_>, Vec<_>) = (0..plant.transitions.len()).partition(is_plain);
    let outside = {
        // That no `unctrl` transition leads outside is checked with the set itself.
        let commands = plain
            .into_iter()
            .filter(|&id| plant.transitions[id].controllable);
        space.exits(authorized, &Moves::of(commands))?
    };
    let admitted = Predicate::all(claims.constraints.iter().map(|claim| claim.predicate()));
    if let Some(marking) = space.member(&space.filter(&outside, &admitted)?)? {
        return Ok(Some(format!(
            "it lets the plant enter {}",
            plant.show_marking(&marking)
        )));
    }
    for id in special {
        let tokens_suffice = |takes: &Arcs| {
            Predicate::all(
                takes
                    .iter()
                    .map(|&(place, take)| claims.constraints[place].with_slack(take)),
            )
        };
        let fires = Predicate::all([
            Predicate::Enabled(id),
            Predicate::any(claims.takes[id].iter().map(tokens_suffice)),
        ]);
        let should = space.preimage(
            authorized,
            authorized,
            &rules.moves.only(|other| other == id),
        )?;
        if !space.equal(&space.filter(authorized, &fires)?, &should) {
            return Ok(Some(format!(
                "`{}` does not fire exactly where it may",
                plant.transition_name(id)
            )));
        }
    }
    Ok(None)
}

/// What the arcs show of the control places.
struct Claims<'a> {
    constraints: Vec<&'a Constraint>,
    /// For each plant transition and each of its copies, what it takes from which control place.
    takes: Vec<Vec<Arcs>>,
    /// Whether the transition has one copy, and that no self-loop on a control place.
    plain: Vec<bool>,
}

fn claims<'a>(plant: &Net, controlled: &'a Net) -> Result<Claims<'a>, String> {
    let count = plant.places.len();
    let Some((_, added)) = controlled
        .places
        .split_at_checked(count)
        .filter(|(own, _)| *own == plant.places)
    else {
        return Err("the plant's places were changed".to_owned());
    };
    let initial = plant.initial();
    let mut claims = Claims {
        constraints: Vec::new(),
        takes: Vec::new(),
        plain: Vec::new(),
    };
    let mut readers = vec![Vec::new(); count];
    for place in added {
        let claim = place.control.as_ref().map(|control| &control.constraint);
        let claim = claim.filter(|claim| claim.slack(&initial) == place.initial.into());
        let claim =
            claim.ok_or_else(|| format!("`{}` has the wrong initial tokens", place.node.name))?;
        claim
            .terms
            .iter()
            .for_each(|&(place, _)| readers[place].push(claims.constraints.len()));
        claims.constraints.push(claim);
    }
    let mut groups = controlled
        .transitions
        .chunk_by(|_, next| next.copy.is_some_and(|copy| copy > 1));
    for original in &plant.transitions {
        let changed = || {
            format!(
                "the arcs of `{}` do not match the plant and the constraints",
                original.node.name
            )
        };
        let effect = original.effect();
        let touched = effect.iter().flat_map(|(place, _)| &readers[*place]);
        let mut expected: Vec<_> = touched
            .map(|&index| (index, -dot(&claims.constraints[index].terms, &effect)))
            .collect();
        expected.sort_unstable();
        expected.dedup();
        expected.retain(|(_, change)| *change != 0);
        let copies = groups.next().ok_or_else(changed)?;
        let mut takes = Vec::new();
        let mut plain = copies.len() == 1;
        for copy in copies {
            let ((pre, take), (post, put)) = (divide(&copy.pre, count), divide(&copy.post, count));
            let control = Transition {
                pre: take,
                post: put,
                ..Transition::default()
            };
            let changes = control.effect();
            let same_plant = (pre, post, &copy.inhibitors)
                == (&original.pre, &original.post, &original.inhibitors);
            if !same_plant
                || !changes
                    .iter()
                    .map(|&(place, change)| (place, change.into()))
                    .eq(expected.iter().copied())
            {
                return Err(changed());
            }
            plain &= changes.len() == control.pre.len() + control.post.len();
            takes.push(control.pre);
        }
        claims.takes.push(takes);
        claims.plain.push(plain);
    }
    groups.next().map_or(Ok(claims), |extra| {
        Err(format!("`{}` was added", extra[0].node.name))
    })
}

/// The arcs of the plant's places, and those of the control places, numbered from 0.
fn divide(arcs: &Arcs, places: usize) -> (&[(usize, i64)], Arcs) {
    let (plant, control) = arcs.split_at(arcs.partition_point(|(place, _)| *place < places));
    (
        plant,
        control
            .iter()
            .map(|&(place, weight)| (place - places, weight))
            .collect(),
    )
}
