//! What is legal but seldom meant. The members of a family share one warning.

use std::collections::BTreeMap;

use crate::diagnostic::{Diagnostic, Span, codes, counted, listed};
use crate::model::{Origin, Predicate, RuleId, RuleKind};
use crate::space::Stop;
use crate::supervisor::Supervisor;

const MOST_NAMES: usize = 6;
/// Past this many of a kind, more warnings would only bury the others.
const MOST_WARNINGS: usize = 20;

pub fn warnings(supervisor: &Supervisor) -> Result<Vec<Diagnostic>, Stop> {
    let mut warnings = Vec::from_iter(dropped_starts(supervisor)?);
    warnings.extend(idle_rules(supervisor)?);
    warnings.extend(demanding_requirements(supervisor)?);
    warnings.extend(never_firing(supervisor)?);
    warnings.extend(never_reached(supervisor)?);
    warnings.extend(deadlock(supervisor)?);
    Ok(warnings)
}

/// Groups items by where they are declared, in at most [`MOST_WARNINGS`] groups.
fn families<T>(items: impl IntoIterator<Item = (Option<Span>, T)>) -> Vec<(Option<Span>, Vec<T>)> {
    let mut families: BTreeMap<_, Vec<T>> = BTreeMap::new();
    (items.into_iter()).for_each(|(span, item)| families.entry(span).or_default().push(item));
    let mut families: Vec<_> = families.into_iter().collect();
    if families.len() > MOST_WARNINGS {
        let rest: Vec<_> = families
            .drain(MOST_WARNINGS..)
            .flat_map(|(_, items)| items)
            .collect();
        families[MOST_WARNINGS - 1].1.extend(rest);
    }
    families
}

fn quoted<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    listed(
        names.into_iter().map(|name| format!("`{name}`")),
        MOST_NAMES,
    )
}

fn dropped_starts(supervisor: &Supervisor) -> Result<Option<Diagnostic>, Stop> {
    let (space, net) = (supervisor.space, supervisor.net());
    let Some(example) = space.first(&supervisor.dropped)? else {
        return Ok(None);
    };
    let dropped = space.count(&supervisor.dropped)?;
    let given = counted(space.count(&supervisor.kept)? + &dropped, "initial marking");
    let mut free = net.places.iter().zip(example.iter().zip(&supervisor.start));
    let differing = free
        .find(|(_, (dropped, kept))| dropped != kept)
        .and_then(|(place, _)| place.node.span);
    let start = net.show_choice_of_start(&example).unwrap_or_default();
    let lines = supervisor.argument().why_lost("from there, ", &example)?;
    let warning = Diagnostic::new(
        codes::STARTS_DROPPED,
        format!("the controller cannot serve {dropped} of the {given}"),
    )
    .label(differing, "may start at a value that is lost")
    .note(format!("one is the start with {start}"))
    .note(lines.join("\n"))
    .hint("the machine must not start there; if it cannot, say so with `initially`");
    Ok(Some(warning))
}

fn demanding_requirements(supervisor: &Supervisor) -> Result<Vec<Diagnostic>, Stop> {
    let (space, spec, net) = (supervisor.space, supervisor.spec, supervisor.net());
    let Some(breach) = supervisor.solved.arena.breach() else {
        return Ok(Vec::new());
    };
    let forbidden = supervisor.rules.forbidden.iter();
    let demands = forbidden.filter_map(|(rule, bad)| {
        match (&spec.rules[*rule].origin, &spec.rules[*rule].kind) {
            (Origin::Requirement(automaton), RuleKind::Ban(id, _)) => {
                Some(((*automaton, *id), bad.clone()))
            }
            _ => None,
        }
    });
    let (demands, bad): (Vec<_>, Vec<_>) = demands.unzip();
    let made = demands
        .into_iter()
        .zip(&bad)
        .zip(space.occurring(&breach.direct, &bad)?);
    let made = made
        .filter(|(_, made)| *made)
        .map(|(demand, _)| (net.automata[demand.0.0].node.span, demand));
    let warnings =
        families(made).into_iter().map(|(span, demands)| {
            let direct = space.filter(
                &breach.direct,
                &Predicate::any(demands.iter().map(|it| it.1.clone())),
            )?;
            let lost = space.backward(&direct, &breach.all, &supervisor.rules.uncontrollable)?;
            let mut requirements: Vec<_> = demands
                .iter()
                .map(|it| &*net.automata[it.0.0].node.name)
                .collect();
            let mut transitions: Vec<_> = demands.iter().map(|it| it.0.1).collect();
            requirements.dedup();
            transitions.sort_unstable();
            transitions.dedup();
            let verb = if requirements.len() == 1 {
                "holds"
            } else {
                "hold"
            };
            let held = quoted(transitions.iter().map(|&id| net.transition_name(id)));
            let message = format!(
                "{} {verb} back {held}, which no controller can stop",
                quoted(requirements)
            );
            let cost = counted(space.count(&lost)?, "marking");
            Ok(Diagnostic::new(codes::REQUIREMENT_HOLDS_BACK, message)
            .label(span, "has no edge for it where the plant can fire it")
            .note(format!(
                "so the controller keeps the plant out of {cost}, from which that could come about"
            ))
            .hint(format!(
                "if the requirement only follows it, add `{} {};`",
if supervisor.spec.source.is_cif(span) { "monitor" } else { "observe" },
                net.transitions[transitions[0]].node.written()
            )))
        });
    warnings.collect()
}

fn never_reached(supervisor: &Supervisor) -> Result<Vec<Diagnostic>, Stop> {
    let net = supervisor.net();
    let mut states = Vec::new();
    for automaton in &net.automata {
        let Some(place) = automaton.place else {
            continue;
        };
        if let Some(crate::model::Values::States(nodes)) = net.places[place].values() {
            states.extend(
                (0..)
                    .zip(nodes.iter())
                    .map(|(tokens, node)| ((automaton, node), Predicate::exactly(place, tokens))),
            );
        }
    }
    if states.is_empty() {
        return Ok(Vec::new());
    }
    let (states, tests): (Vec<_>, Vec<_>) = states.into_iter().unzip();
    let reached = supervisor
        .space
        .occurring(supervisor.authorized(), &tests)?;
    let missed = states
        .into_iter()
        .zip(reached)
        .filter(|(_, reached)| !reached);
    let missed = families(missed.map(|((automaton, state), _)| (automaton.node.span, state)));
    let warnings = missed.into_iter().map(|(_, states)| {
        let verb = if states.len() == 1 { "is" } else { "are" };
        let names = quoted(states.iter().map(|state| &*state.name));
        Diagnostic::new(
            codes::STATE_NEVER_REACHED,
            format!("{names} {verb} never reached under control"),
        )
        .label(states[0].span, "in no authorized marking")
    });
    Ok(warnings.collect())
}

fn idle_rules(supervisor: &Supervisor) -> Result<Vec<Diagnostic>, Stop> {
    let (space, rules, arena) = (supervisor.space, supervisor.rules, &supervisor.solved.arena);
    if !space.is_empty(&arena.open) {
        // A rule may matter in what was never explored.
        return Ok(Vec::new());
    }
    let bans = rules.bans.iter().map(|(rule, id, when)| {
        (
            *rule,
            Predicate::all([Predicate::Enabled(*id), when.clone()]),
        )
    });
    let mut families: BTreeMap<Option<Span>, Option<Vec<RuleId>>> = BTreeMap::new();
    for (breaches, markings) in [
        (rules.forbidden.clone(), &arena.forbidden),
        (bans.collect(), &arena.known),
    ] {
        let written = |(rule, _): &(RuleId, _)| {
            matches!(supervisor.spec.rules[*rule].origin, Origin::Written(_))
        };
        let (ids, bad): (Vec<_>, Vec<_>) = breaches.into_iter().filter(written).unzip();
        if ids.is_empty() {
            continue;
        }
        for (rule, matters) in ids.into_iter().zip(space.occurring(markings, &bad)?) {
            let family = families
                .entry(supervisor.spec.rules[rule].span)
                .or_insert(Some(Vec::new()));
            family.take_if(|_| matters);
            family.iter_mut().for_each(|idle| idle.push(rule));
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
    Ok(warnings.take(MOST_WARNINGS).collect())
}

fn never_firing(supervisor: &Supervisor) -> Result<Vec<Diagnostic>, Stop> {
    let (space, net, authorized) = (supervisor.space, supervisor.net(), supervisor.authorized());
    let firing = space.crossing(authorized, authorized, &supervisor.rules.moves)?;
    let idle = (0..net.declared().len()).filter(|id| firing.binary_search(id).is_err());
    let families = families(idle.map(|id| (net.transitions[id].node.span, id)));
    if families.is_empty() {
        return Ok(Vec::new());
    }
    let firsts: Vec<_> = families
        .iter()
        .map(|(_, ids)| Predicate::Enabled(ids[0]))
        .collect();
    let enabled = space.occurring(authorized, &firsts)?;
    let warnings = families
        .into_iter()
        .zip(enabled)
        .map(|((span, ids), enabled)| {
            let names = quoted(ids.iter().map(|&id| net.transition_name(id)));
            let label = match enabled {
                false => "no authorized marking enables it",
                true => "the controller holds it back wherever it is enabled",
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
    let dead = (supervisor.rules).dead(space, authorized, authorized, &space.empty())?;
    let Some(example) = space.member(&dead)? else {
        return Ok(None);
    };
    let warning = Diagnostic::new(codes::CAN_DEADLOCK, "the controlled net can deadlock").hint(match &supervisor.spec.source.translation {
Some(model) if model.roots[0] == supervisor.spec.source.root.path => "every state is marked: mark only those in which the plant may rest",
_ => "`forbid deadlock;` prevents it; if the plant is meant to stop, say where with a `goal`",
});
    // A warning is not worth holding up the build for.
    let Some(trace) =
        space.trace_if_cheap(&supervisor.kept, &dead, authorized, &supervisor.rules.moves)?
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
        .note(format!("nothing can fire {}", trace.when(net)))
        .note(format!(
            "the marking is then {}",
            net.show_marking(&trace.end)
        ));
    Ok(Some(warning))
}
