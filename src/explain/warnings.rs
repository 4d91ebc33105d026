//! What is legal but seldom meant. The members of a family share one warning.

use std::collections::BTreeMap;

use crate::diagnostic::{Diagnostic, Span, codes, listed};
use crate::model::{Predicate, RuleId};
use crate::space::{Space, Stop};
use crate::supervisor::{Supervisor, when};

const MOST_NAMES: usize = 6;

pub fn warnings(supervisor: &Supervisor) -> Result<Vec<Diagnostic>, Stop> {
    let mut warnings = idle_rules(supervisor)?;
    warnings.extend(never_firing(supervisor)?);
    warnings.extend(deadlock(supervisor)?);
    Ok(warnings)
}

fn idle_rules(supervisor: &Supervisor) -> Result<Vec<Diagnostic>, Stop> {
    let (space, rules, arena) = (supervisor.space, supervisor.rules, &supervisor.solved.arena);
    if !space.is_empty(&arena.open) {
        // A rule may matter in what was never explored.
        return Ok(Vec::new());
    }
    let forbidden = rules
        .forbidden
        .iter()
        .map(|(rule, bad)| (*rule, bad.clone(), &arena.forbidden));
    let bans = rules.bans.iter().map(|(rule, id, when)| {
        (
            *rule,
            Predicate::all([Predicate::Enabled(*id), when.clone()]),
            &arena.known,
        )
    });
    let mut families: BTreeMap<Option<Span>, Option<Vec<RuleId>>> = BTreeMap::new();
    for (rule, bad, markings) in forbidden.chain(bans) {
        let family = families
            .entry(supervisor.spec.rules[rule].span)
            .or_insert(Some(Vec::new()));
        if let Some(idle) = family {
            idle.push(rule);
            if !space.is_empty(&space.filter(markings, &bad)?) {
                *family = None;
            }
        }
    }
    let alone = space.is_empty(&arena.forbidden) && rules.bans.len() < 2;
    let warnings = families.into_iter().filter_map(|(span, idle)| {
        let mut names: Vec<_> = idle?
            .iter()
            .map(|&rule| format!("`{}`", supervisor.spec.rules[rule].name))
            .collect();
        names.dedup();
        let verb = if names.len() == 1 {
            "excludes"
        } else {
            "exclude"
        };
        let label = if alone {
            "the plant never breaks this"
        } else {
            "the plant never breaks this before it breaks another rule"
        };
        let warning = Diagnostic::new(
            codes::IDLE_RULE,
            format!("{} {verb} nothing", listed(names, MOST_NAMES)),
        );
        Some(
            warning
                .label(span, label)
                .hint("check the condition; `invariant` states what the plant does by itself"),
        )
    });
    Ok(warnings.collect())
}

fn never_firing(supervisor: &Supervisor) -> Result<Vec<Diagnostic>, Stop> {
    let (space, net, authorized) = (supervisor.space, supervisor.net(), supervisor.authorized());
    let firing = space.crossing(authorized, authorized, &supervisor.rules.moves)?;
    let mut families: BTreeMap<Option<Span>, Vec<_>> = BTreeMap::new();
    for id in (0..net.transitions.len()).filter(|id| firing.binary_search(id).is_err()) {
        families
            .entry(net.transitions[id].node.span)
            .or_default()
            .push(id);
    }
    /// Past this many, a warning for each declaration would only bury the others.
    const MOST_WARNINGS: usize = 20;
    let mut families: Vec<_> = families.into_iter().collect();
    if families.len() > MOST_WARNINGS {
        let rest: Vec<_> = families
            .drain(MOST_WARNINGS..)
            .flat_map(|(_, ids)| ids)
            .collect();
        families[MOST_WARNINGS - 1].1.extend(rest);
    }
    let warnings = families.into_iter().map(|(span, ids)| {
        let names = listed(
            ids.iter()
                .map(|&id| format!("`{}`", net.transition_name(id))),
            MOST_NAMES,
        );
        let label = match space.is_empty(&space.filter(authorized, &Predicate::Enabled(ids[0]))?) {
            true => "no authorized marking enables it",
            false => "the controller holds it back wherever it is enabled",
        };
        Ok(Diagnostic::new(
            codes::NEVER_FIRES,
            format!("{names} can never fire under control"),
        )
        .label(span, label))
    });
    warnings.collect()
}

fn deadlock(supervisor: &Supervisor) -> Result<Option<Diagnostic>, Stop> {
    let (space, net, authorized) = (supervisor.space, supervisor.net(), supervisor.authorized());
    if supervisor.rules.has_liveness() {
        return Ok(None);
    }
    let dead = space.difference(
        authorized,
        &space.preimage(authorized, authorized, &supervisor.rules.moves)?,
    )?;
    let Some(example) = space.member(&dead)? else {
        return Ok(None);
    };
    let warning = Diagnostic::new(codes::CAN_DEADLOCK, "the controlled net can deadlock").hint(
        "`forbid deadlock;` prevents it; if the plant is meant to stop, say where with a `goal`",
    );
    // A warning is not worth holding up the build for.
    let Some(trace) =
        space.trace_if_cheap(&net.initial(), &dead, authorized, &supervisor.rules.moves)?
    else {
        return Ok(Some(warning.note(format!(
            "nothing can fire in {}",
            net.show_marking(&example)
        ))));
    };
    let last = trace
        .sequence
        .last()
        .and_then(|&id| net.transitions[id].node.span);
    let warning = warning
        .label(last, "the last step before the deadlock")
        .note(format!("nothing can fire {}", when(net, &trace.sequence)))
        .note(format!(
            "the marking is then {}",
            net.show_marking(&trace.end)
        ));
    Ok(Some(warning))
}
