//! What each control place is for: the transitions that it holds back and the rules that it serves.

use std::collections::BTreeSet;

use crate::model::{ControlKind, ControlPlace, Controller, Predicate, RuleId, TransitionId};
use crate::space::{Moves, Set, Stop};
use crate::supervisor::{Cause, Loss, Supervisor};

/// Fills in what each place serves, and returns the transitions that each holds back.
pub fn describe(
    supervisor: &Supervisor,
    controller: &mut Controller,
) -> Result<Vec<Vec<TransitionId>>, Stop> {
    let (space, rules, authorized) = (supervisor.space, supervisor.rules, supervisor.authorized());
    let losses = supervisor.solved.arena.losses_by_cause(space)?;
    let mut holds_back = Vec::new();
    for index in 0..controller.places.len() {
        let place = &controller.places[index];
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
            held = space.crossing(authorized, &entered, &Moves::of(simple))?;
        }
        for id in special {
            let stopped = stopped_by(supervisor, controller, place, id)?;
            if space.is_empty(&stopped) {
                continue;
            }
            held.push(id);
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
        serves.extend(rules_behind(supervisor, &losses, &entered)?);
        let mut names: Vec<String> = serves
            .into_iter()
            .map(|rule| supervisor.spec.rules[rule].name.clone())
            .collect();
        names.dedup();
        controller.places[index].control.serves = names;
        held.sort_unstable();
        holds_back.push(held);
    }
    Ok(holds_back)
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

/// The rules for which these markings were lost.
fn rules_behind(
    supervisor: &Supervisor,
    losses: &[Loss],
    lost: &Set,
) -> Result<BTreeSet<RuleId>, Stop> {
    let (space, rules) = (supervisor.space, supervisor.rules);
    let mut behind = BTreeSet::new();
    for loss in losses {
        let part = space.intersection(lost, &loss.all)?;
        match loss.cause {
            _ if space.is_empty(&part) => {}
            Cause::Deadlock(rule) | Cause::Goal(rule) => _ = behind.insert(rule),
            Cause::Forbidden if rules.forbidden.len() == 1 => {
                _ = behind.insert(rules.forbidden[0].0)
            }
            Cause::Forbidden => {
                // Only the rules that the plant can be driven to break first.
                let on_the_way = space.difference(&loss.all, &loss.direct)?;
                let way = space.forward(
                    &space.intersection(&part, &on_the_way)?,
                    &on_the_way,
                    &rules.uncontrollable,
                )?;
                let ends = space.union(&part, &space.image(&way, &rules.uncontrollable)?)?;
                let mut broken = space.intersection(&ends, &loss.direct)?;
                while let Some(marking) = space.member(&broken)? {
                    for (rule, bad) in rules
                        .forbidden
                        .iter()
                        .filter(|(_, bad)| bad.holds(space.net(), &marking))
                    {
                        behind.insert(*rule);
                        broken = space.filter(&broken, &!bad.clone())?;
                    }
                }
            }
        }
    }
    Ok(behind)
}
