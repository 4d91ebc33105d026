//! What each part of a controller is for: the transitions that it holds back and the rules that it serves.

use std::collections::BTreeSet;

use super::blame::blame;
use crate::model::{
    Conditions, ControlKind, ControlPlace, Controller, Predicate, RuleId, TransitionId,
};
use crate::space::{Moves, Set, Stop};
use crate::supervisor::Supervisor;

/// Fills in what each part serves, and returns the transitions that each control place holds back.
pub fn describe(
    supervisor: &Supervisor,
    controller: &mut Controller,
) -> Result<Vec<Vec<TransitionId>>, Stop> {
    let space = supervisor.space;
    let blamed = blame(supervisor)?;
    if let Some(conditions) = &mut controller.conditions {
        describe_conditions(supervisor, &blamed, conditions)?;
    }
    // The border markings that one monitor excludes, and those that several do.
    let (mut once, mut twice) = (space.empty(), space.empty());
    for place in controller
        .places
        .iter()
        .filter(|it| it.control.kind == ControlKind::Monitor)
    {
        let excluded = space.filter(&supervisor.border, &!place.control.constraint.predicate())?;
        twice = space.union(&twice, &space.intersection(&once, &excluded)?)?;
        once = space.union(&once, &excluded)?;
    }
    let mut holds_back = Vec::new();
    for index in 0..controller.places.len() {
        // A place serves the rules that would break without it. One that the others make needless
        // serves those that it helps to keep.
        let (held, mut serves) = purpose(supervisor, controller, index, &blamed, Some(&twice))?;
        if serves.is_empty() {
            serves = purpose(supervisor, controller, index, &blamed, None)?.1;
        }
        let names = serves
            .into_iter()
            .map(|rule| supervisor.spec.rules[rule].name.clone());
        controller.places[index].control.serves = names.collect();
        controller.places[index].control.serves.dedup();
        holds_back.push(held);
    }
    Ok(holds_back)
}

fn describe_conditions(
    supervisor: &Supervisor,
    blamed: &[(RuleId, Set)],
    conditions: &mut Conditions,
) -> Result<(), Stop> {
    let has_extra = |id| conditions.of(id).is_some_and(|row| row.extra.is_some());
    let held = supervisor.rules.controllable.only(has_extra);
    for (rule, lost) in blamed {
        let entering = match blamed.len() {
            1 => held.transitions().collect(),
            _ => supervisor
                .space
                .crossing(supervisor.authorized(), lost, &held)?,
        };
        let name = &supervisor.spec.rules[*rule].name;
        for row in conditions
            .rows
            .iter_mut()
            .filter(|row| entering.binary_search(&row.transition).is_ok())
        {
            row.serves
                .extend((!row.serves.contains(name)).then(|| name.clone()));
        }
    }
    Ok(())
}

/// The transitions that a place holds back, and the rules that those moves would break. Given the
/// markings that several monitors exclude, only the moves count that no other place stops.
fn purpose(
    supervisor: &Supervisor,
    controller: &Controller,
    index: usize,
    blamed: &[(RuleId, Set)],
    twice: Option<&Set>,
) -> Result<(Vec<TransitionId>, BTreeSet<RuleId>), Stop> {
    let (space, rules, place) = (
        supervisor.space,
        supervisor.rules,
        &controller.places[index],
    );
    let (mut held, mut serves) = (Vec::new(), BTreeSet::new());
    let taking: BTreeSet<_> = place
        .arcs
        .iter()
        .filter(|arc| arc.take > 0)
        .map(|arc| arc.transition)
        .collect();
    let simple = |id: &TransitionId| {
        place.control.kind == ControlKind::Monitor && *rules.permits(*id) == Predicate::TRUE
    };
    let (simple, special): (Vec<_>, Vec<_>) = taking
        .into_iter()
        .filter(|id| !rules.is_uncontrollable(*id))
        .partition(simple);
    let mut entered = space.empty();
    if !simple.is_empty() {
        entered = space.filter(&supervisor.border, &!place.control.constraint.predicate())?;
        held = space.crossing(supervisor.authorized(), &entered, &Moves::of(simple))?;
        entered = twice.map_or(Ok(entered.clone()), |twice| {
            space.difference(&entered, twice)
        })?;
    }
    for id in special {
        let mut stopped = stopped_by(supervisor, controller, place, id)?;
        if space.is_empty(&stopped) {
            continue;
        }
        held.push(id);
        if twice.is_some() {
            stopped = space.filter(&stopped, &controller.permitting_without(id, Some(index)))?;
        }
        entered = space.union(
            &entered,
            &space.image(&stopped, &rules.moves.only(|other| other == id))?,
        )?;
        for (rule, _, when) in rules.bans.iter().filter(|(_, banned, _)| *banned == id) {
            if !space.is_empty(&space.filter(&stopped, when)?) {
                serves.insert(*rule);
            }
        }
    }
    for (rule, lost) in blamed {
        if !space.is_empty(&space.intersection(&entered, lost)?) {
            serves.insert(*rule);
        }
    }
    held.sort_unstable();
    Ok((held, serves))
}

/// The authorized markings in which the plant enables the transition, the controller does not, and
/// the place has too few tokens for one of its copies.
fn stopped_by(
    supervisor: &Supervisor,
    controller: &Controller,
    place: &ControlPlace,
    id: TransitionId,
) -> Result<Set, Stop> {
    let arcs = place.arcs.iter().filter(|arc| arc.transition == id);
    let short = Predicate::any(arcs.map(|arc| !place.control.constraint.with_slack(arc.take)));
    let no_other_copy = if controller.copies(id) > 1 {
        !controller.permitting(id)
    } else {
        Predicate::TRUE
    };
    supervisor.space.filter(
        supervisor.authorized(),
        &Predicate::all([Predicate::Enabled(id), short, no_other_copy]),
    )
}

/// The authorized markings in which the place holds back one of these transitions.
pub fn stopping(
    supervisor: &Supervisor,
    controller: &Controller,
    place: &ControlPlace,
    held: &[TransitionId],
) -> Result<Set, Stop> {
    let space = supervisor.space;
    if place.control.kind == ControlKind::Monitor && supervisor.rules.bans.is_empty() {
        let excluded = space.filter(&supervisor.border, &!place.control.constraint.predicate())?;
        return space.preimage(
            &excluded,
            supervisor.authorized(),
            &Moves::of(held.iter().copied()),
        );
    }
    held.iter().try_fold(space.empty(), |set, &id| {
        space.union(&set, &stopped_by(supervisor, controller, place, id)?)
    })
}
