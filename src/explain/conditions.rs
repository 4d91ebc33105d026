//! The last stage under `--method conditions`: what each command needs beyond its rules, and why.

use super::{MOST, Page};
use crate::diagnostic::{counted, listed};
use crate::model::{Conditions, definition_line};
use crate::space::Stop;
use crate::supervisor::Supervisor;

pub fn conditions(
    page: &mut Page,
    supervisor: &Supervisor,
    conditions: &Conditions,
) -> Result<(), Stop> {
    let (space, net, authorized) = (supervisor.space, supervisor.net(), supervisor.authorized());
    page.section("Conditions");
    let extras: Vec<_> = conditions
        .rows
        .iter()
        .filter_map(|row| Some((row, row.extra.as_ref()?)))
        .collect();
    if let ruled @ 1.. = conditions.rows.len() - extras.len() {
        page.say(format!(
            "The rules as written suffice for {}.",
            counted(ruled, "`ctrl` transition")
        ));
    }
    if extras.is_empty() {
        page.say("No transition needs an extra condition.");
    }
    for &(row, extra) in extras.iter().take(MOST) {
        let name = net.transition_name(row.transition);
        page.say(format!("{name} only when {}", net.words().predicate(extra)));
        page.item(format!("serves {}", listed(&row.serves, MOST)));
        let only = supervisor
            .rules
            .controllable
            .only(|id| id == row.transition);
        let stopped = space.preimage(&supervisor.border, authorized, &only)?;
        page.item(format!(
            "holds it back in {}",
            counted(space.count(&stopped)?, "authorized marking")
        ));
        let Some(trace) = space.trace_if_cheap(
            &supervisor.kept,
            &stopped,
            authorized,
            &supervisor.rules.moves,
        )?
        else {
            continue;
        };
        page.item(format!(
            "{}: {}",
            if trace.shortest {
                "soonest case"
            } else {
                "one case"
            },
            trace.when(net)
        ));
        let why = supervisor.argument().why_held(&trace.end, row.transition)?;
        why.iter()
            .take(MOST / 2)
            .for_each(|line| page.item(format!("  {line}")));
    }
    page.more(extras.len());
    (conditions.definitions.iter().take(MOST)).for_each(|it| page.say(definition_line(net, it)));
    page.more(conditions.definitions.len());
    Ok(())
}
