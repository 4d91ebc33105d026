//! Commands that are safe when they are given, and not when they take effect.
//!
//! In the model a command takes no time. On a machine an `unctrl` transition can come between.
//! A change of an input does not count: every rule that reads one lags it by a scan.

use std::collections::BTreeSet;

use super::survey::example;
use crate::diagnostic::{Diagnostic, codes, listed};
use crate::model::{Predicate, TransitionId};
use crate::space::{Moves, Set, Stop};
use crate::supervisor::Supervisor;

/// So many declarations get an example. The other commands are only named.
const MOST_EXAMPLES: usize = 3;
const MOST_NAMES: usize = 8;

pub fn lag(
    supervisor: &Supervisor,
    controller: &crate::model::Controller,
) -> Result<Vec<Diagnostic>, Stop> {
    let (space, net, authorized) = (supervisor.space, supervisor.net(), supervisor.authorized());
    let mut changers = vec![Vec::new(); net.places.len()];
    for (id, event) in net.declared().iter().enumerate() {
        let places = event.effect().into_iter().map(|term| term.0);
        for place in places
            .chain(event.assigned())
            .filter(|_| !event.controllable)
        {
            changers[place].push(id);
        }
    }
    let (mut warnings, mut shown, mut others) = (Vec::new(), BTreeSet::new(), Vec::new());
    for (id, command) in net.declared().iter().enumerate() {
        let (permit, mut events) = (controller.permitting(id), BTreeSet::new());
        if command.controllable {
            permit.visit_places(net, &mut |place| events.extend(&changers[place]));
        }
        if events.is_empty() {
            continue;
        }
        let enabled = space.filter(authorized, &Predicate::Enabled(id))?;
        let allowed = space.filter(&enabled, &permit)?;
        let refused = space.difference(&enabled, &allowed)?;
        let Some(&event) = space
            .crossing(&allowed, &refused, &Moves::of(events))?
            .first()
        else {
            continue;
        };
        if warnings.len() < MOST_EXAMPLES && shown.insert(command.node.span) {
            let before = space.preimage(&refused, &allowed, &Moves::of([event]))?;
            warnings.push(warning(supervisor, id, event, &before, &refused)?);
        } else {
            others.push(format!("`{}`", command.node.name));
        }
    }
    if let Some(last) = warnings.last_mut().filter(|_| !others.is_empty()) {
        let others = listed(others, MOST_NAMES);
        (last.notes).push(format!("other commands with this risk: {others}"));
    }
    Ok(warnings)
}

fn warning(
    supervisor: &Supervisor,
    command: TransitionId,
    event: TransitionId,
    before: &Set,
    refused: &Set,
) -> Result<Diagnostic, Stop> {
    let (space, net) = (supervisor.space, supervisor.net());
    let (marking, place) = example(supervisor, before)?.expect("there is such a marking");
    let mut outcomes = net.transitions[event].outcomes(net, &marking);
    let after = (outcomes.find(|it| space.contains(refused, it))).expect("one outcome is refused");
    let mut bans = supervisor.rules.bans.iter();
    let harm = match bans.find(|(_, id, when)| *id == command && when.holds(net, &after)) {
        Some((rule, ..)) => format!("breaks `{}`", supervisor.spec.rules[*rule].name),
        None => "leaves the authorized markings".to_owned(),
    };
    let [command, event] = [command, event].map(|id| &net.transitions[id].node);
    let message = format!(
        "`{}` is no longer safe if `{}` fires before it takes effect",
        command.name, event.name
    );
    Ok(Diagnostic::new(codes::LAG, message)
        .label(command.span, "a command takes time on a machine")
        .label(event.span, "and this can come first")
        .note(format!("it is allowed {place}"))
        .note(format!("after `{}` it {harm}", event.name))
        .hint("if the lag matters, model it: let an `unctrl` transition complete the command"))
}
