//! What a build or a count found, for a person to read. Long lists are abridged.

use std::collections::HashSet;

use num_traits::Zero;

use super::json::CopyNames;
use crate::analysis::Stats;
use crate::diagnostic::render::printable;
use crate::diagnostic::{counted, listed};
use crate::model::{Constraint, ControlPlace, Net, Spec, TransitionId};
use crate::synthesis::{GuardReason, Stages, Synthesis};
use crate::verify::Findings;

const MOST_PLACES: usize = 40;
const MOST_FACTS: usize = 10;
const MOST_NAMES: usize = 8;
const MOST_TERMS: usize = 30;

pub fn summary(spec: &Spec, synthesis: &Synthesis) -> String {
    let (plant, controller) = (&spec.net, &synthesis.controller);
    let mut lines = vec![
        size(plant),
        format!(
            "{} authorized, {} on the border",
            counted(&synthesis.authorized, "marking"),
            synthesis.border
        ),
    ];
    if !synthesis.border.is_zero() {
        lines.extend(stages(synthesis.stages));
    }
    let arcs = counted(controller.arc_count(), "arc");
    lines.push(format!("{}, {arcs}", control_places(synthesis)));
    let names = CopyNames::new(plant, controller);
    for (index, place) in controller.places.iter().enumerate().take(MOST_PLACES) {
        let held = synthesis.holds_back.get(index).map_or(&[][..], |held| held);
        lines.extend(control_place(plant, &names, place, held));
    }
    if let more @ 1.. = controller.places.len().saturating_sub(MOST_PLACES) {
        lines.push(format!("  ... and {more} more; `--emit json` lists all"));
    }
    lines.extend(guards(spec, synthesis));
    text(&lines)
}

/// As `5 control places (minimal)`, claiming no more than was proved.
fn control_places(synthesis: &Synthesis) -> String {
    let found = synthesis.controller.places.len();
    let places = counted(found, "control place");
    match synthesis.lower_bound {
        bound if bound == found => format!("{places} (minimal)"),
        1 => format!("{places} (at least 1 is needed)"),
        bound => format!("{places} (at least {bound} are needed)"),
    }
}

pub(super) fn size(net: &Net) -> String {
    let places = counted(net.places.len(), "place");
    let transitions = counted(net.transitions.len(), "transition");
    format!("{}: {places}, {transitions}", net.name)
}

pub(super) fn text(lines: &[String]) -> String {
    lines.iter().map(|line| printable(line) + "\n").collect()
}

fn stages(stages: Stages) -> Option<String> {
    let counts = [
        stages.overstates.map(|count| counted(count, "over-state")),
        stages.cover.map(|count| format!("{count} in the cover")),
        stages.merged.map(|count| format!("{count} after merging")),
    ];
    let counts: Vec<String> = counts.into_iter().flatten().collect();
    (!counts.is_empty()).then(|| counts.join(", "))
}

fn control_place(
    plant: &Net,
    names: &CopyNames,
    place: &ControlPlace,
    held: &[TransitionId],
) -> Vec<String> {
    let control = &place.control;
    let tokens = counted(place.tokens, "token");
    let mut role = format!("{} with {tokens}", control.kind.name());
    if !control.serves.is_empty() {
        role += &format!("; serves {}", listed(&control.serves, MOST_NAMES));
    }
    let mut lines = vec![
        format!(
            "  {}: {}",
            place.name,
            constraint(plant, &control.constraint)
        ),
        format!("    {role}"),
    ];
    // A guard's own constraint may say nothing: its meaning is in what the self-loops test.
    let tests = place.tests().map(|(arc, tested)| {
        let test = (!tested.is_impossible()).then(|| constraint(plant, &tested));
        (test, names.of(arc))
    });
    lines.extend(grouped(tests, "    ", |names, _, test| match test {
        Some(test) => format!("allows {names} only if {test}"),
        None => format!("never allows {names}"),
    }));
    let tested: HashSet<TransitionId> = place.tests().map(|(arc, _)| arc.transition).collect();
    let held = held.iter().filter(|held| !tested.contains(held));
    let held = listed(held.map(|&held| plant.transition_name(held)), MOST_NAMES);
    lines.extend((!held.is_empty()).then(|| format!("    holds back {held}")));
    lines
}

fn constraint(plant: &Net, constraint: &Constraint) -> String {
    if constraint.terms.len() <= MOST_TERMS {
        return constraint.show(plant);
    }
    // A positive term first, if there is one, so that the relation reads as it does in full.
    let mut terms = constraint.terms.clone();
    terms.sort_by_key(|&(_, weight)| weight < 0);
    terms.truncate(MOST_NAMES);
    let bound = constraint.bound;
    let mut shown = Constraint { terms, bound }.show(plant);
    let relation = shown.rfind("= ").expect("a constraint ends in its bound") - " <".len();
    let left_out = format!(" ... ({} terms in all)", constraint.terms.len());
    shown.insert_str(relation, &left_out);
    shown
}

/// Why monitors were not enough.
fn guards(spec: &Spec, synthesis: &Synthesis) -> Vec<String> {
    let plant = &spec.net;
    let name = |transition| plant.transition_name(transition).to_owned();
    let guarded = synthesis.guarded.iter().map(|(transition, reason)| {
        let why = match reason {
            GuardReason::Rule(rule) => {
                let rule = &spec.rules[*rule].name;
                format!("`{rule}` bans a move, not the marking that it enters")
            }
            GuardReason::InsideHull(marking) => format!(
                "no linear constraint separates {} from the authorized markings",
                plant.show_marking(marking)
            ),
            GuardReason::MaxWeight(marking) => format!(
                "no constraint within `--max-weight` excludes {}",
                plant.show_marking(marking)
            ),
        };
        (why, name(*transition))
    });
    let mut lines = grouped(guarded, "", |names, several, why| {
        let need = if several {
            "need guards"
        } else {
            "needs a guard"
        };
        format!("{names} {need}: {why}")
    });
    let split = synthesis.controller.split.iter();
    let split = split.map(|(&transition, copies)| (copies.to_string(), name(transition)));
    lines.extend(grouped(split, "", |names, several, copies| {
        let are = if several { "are each" } else { "is" };
        format!("{names} {are} split into {copies} copies, since a guard has no \"or\"")
    }));
    lines
}

/// A line for each of the first few facts, naming the transitions of which it is true.
fn grouped<Fact: PartialEq>(
    facts: impl Iterator<Item = (Fact, String)>,
    indent: &str,
    say: impl Fn(String, bool, &Fact) -> String,
) -> Vec<String> {
    let mut groups: Vec<(Fact, Vec<String>)> = Vec::new();
    let mut others = 0;
    for (fact, name) in facts {
        match groups.iter().position(|group| group.0 == fact) {
            Some(group) => groups[group].1.push(name),
            None if groups.len() < MOST_FACTS => groups.push((fact, vec![name])),
            None => others += 1,
        }
    }
    let lines = groups.iter();
    let lines = lines.map(|(fact, names)| say(listed(names, MOST_NAMES), names.len() > 1, fact));
    let rest = (others > 0).then(|| format!("... and {others} more like these"));
    lines
        .chain(rest)
        .map(|line| format!("{indent}{line}"))
        .collect()
}

pub fn explanation(plant: &Net, synthesis: &Synthesis) -> String {
    text(&[&[size(plant)], synthesis.explanation.as_slice()].concat())
}

/// The verdict on a net that keeps every rule.
pub fn findings(plant: &Net, findings: &Findings) -> String {
    let mut lines = vec![
        format!(
            "{}, {}",
            size(plant),
            counted(findings.control_places, "control place")
        ),
        "safe: it keeps every rule and goal, and never disables an `unctrl` transition".to_owned(),
    ];
    let verdict = if findings.maximal {
        "maximally permissive"
    } else {
        "restrictive"
    };
    lines.push(match &findings.markings {
        Some((reached, all)) if reached == all && !findings.maximal => {
            format!("{verdict}: it reaches every authorized marking, but not by every safe move")
        }
        Some((reached, all)) => format!(
            "{verdict}: it reaches {reached} of {}",
            counted(all, "authorized marking")
        ),
        None => format!("{verdict}: the rules set no bound on the authorized markings"),
    });
    text(&lines)
}

pub fn stats_summary(net: &Net, stats: &Stats) -> String {
    let mut lines = vec![size(net)];
    match stats {
        Stats::Bounded {
            reachable,
            edges,
            deadlocks,
            max_tokens,
        } => lines.extend([
            format!("reachable markings: {reachable}"),
            format!("edges: {edges}"),
            format!("deadlocks: {deadlocks}"),
            format!("most tokens in a place: {max_tokens}"),
        ]),
        Stats::Unbounded {
            place,
            prefix,
            pump,
        } => {
            lines.push("reachable markings: unbounded".to_owned());
            lines.push(format!("`{}` grows without end", net.place_name(*place)));
            if !prefix.is_empty() {
                lines.push(format!("  after: {}", net.show_sequence(prefix)));
            }
            lines.push(format!("  repeat: {}", net.show_sequence(pump)));
        }
    }
    text(&lines)
}
