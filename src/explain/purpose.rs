//! What each part of a controller is for: the transitions that it holds back and the rules that it serves.

use std::collections::BTreeSet;

use super::blame::blame;
use crate::model::{
    Conditions, Constraint, ControlKind, ControlPlace, Controller, Predicate, RuleId, TransitionId,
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
    // A place serves the rules that would break without it. One that the others make needless
    // serves those that it helps to keep.
    let mut serves = vec![BTreeSet::new(); controller.places.len()];
    let mut holds_back = Vec::new();
    for alone in [true, false] {
        let open: Vec<_> = (0..serves.len())
            .filter(|&index| serves[index].is_empty())
            .collect();
        let mut entering = Vec::new();
        for &index in &open {
            let stops = Stops::of(supervisor, controller, index, alone)?;
            holds_back.extend(alone.then_some(stops.held));
            serves[index] = stops.bans;
            entering.push((stops.excludes, stops.entered));
        }
        for (rule, lost) in blamed.iter().filter(|_| !open.is_empty()) {
            let own = if alone {
                space.difference(lost, &twice)?
            } else {
                lost.clone()
            };
            for (&index, (excludes, entered)) in open.iter().zip(&entering) {
                let Constraint { terms, bound } = &controller.places[index].control.constraint;
                let beyond = |(most, _): (i128, _)| most > (*bound).into();
                if (*excludes && space.maximize(&own, terms)?.is_some_and(beyond))
                    || !space.is_empty(&space.intersection(entered, lost)?)
                {
                    serves[index].insert(*rule);
                }
            }
        }
    }
    for (place, rules) in controller.places.iter_mut().zip(serves) {
        place.control.serves = (rules
            .into_iter()
            .map(|rule| supervisor.spec.rules[rule].name.clone()))
        .collect();
        place.control.serves.dedup();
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

/// The moves that a control place stops.
struct Stops {
    held: Vec<TransitionId>,
    /// Whether some are just the moves into the border markings that break its constraint.
    excludes: bool,
    /// What the others would enter, and the bans that they would break.
    entered: Set,
    bans: BTreeSet<RuleId>,
}

impl Stops {
    /// If it is to be `alone`, those others count only where no other place stops them.
    fn of(
        supervisor: &Supervisor,
        controller: &Controller,
        index: usize,
        alone: bool,
    ) -> Result<Self, Stop> {
        let (space, rules, place) = (
            supervisor.space,
            supervisor.rules,
            &controller.places[index],
        );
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
        let mut stops = Self {
            held: Vec::new(),
            excludes: !simple.is_empty(),
            entered: space.empty(),
            bans: BTreeSet::new(),
        };
        if stops.excludes && alone {
            let excluded =
                space.filter(&supervisor.border, &!place.control.constraint.predicate())?;
            stops.held = space.crossing(supervisor.authorized(), &excluded, &Moves::of(simple))?;
        }
        for id in special {
            let mut stopped = stopped_by(supervisor, controller, place, id)?;
            if space.is_empty(&stopped) {
                continue;
            }
            stops.held.push(id);
            if alone {
                stopped =
                    space.filter(&stopped, &controller.permitting_without(id, Some(index)))?;
            }
            let entered = space.image(&stopped, &rules.moves.only(|other| other == id))?;
            stops.entered = space.union(&stops.entered, &entered)?;
            for (rule, _, when) in rules.bans.iter().filter(|(_, banned, _)| *banned == id) {
                if !space.is_empty(&space.filter(&stopped, when)?) {
                    stops.bans.insert(*rule);
                }
            }
        }
        stops.held.sort_unstable();
        Ok(stops)
    }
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
