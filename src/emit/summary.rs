//! What a build or a count found, for a person to read. Long lists are abridged.

use std::collections::HashSet;

use num_traits::Zero;

use super::conditions::{allow_line, definition_line, names_written};
use super::json::CopyNames;
use super::meaning::{self, MOST_NAMES, grouped};
use crate::analysis::Stats;
use crate::diagnostic::render::printable;
use crate::diagnostic::{counted, listed};
use crate::model::{
    Conditions, Constraint, ControlKind, ControlPlace, Method, Net, Place, Spec, TransitionId,
    Values,
};
use crate::synthesis::{GuardReason, Stages, Synthesis};
use crate::verify::Findings;

const MOST_PLACES: usize = 40;
const MOST_CONDITIONS: usize = 200;
const MOST_TERMS: usize = 30;
/// Past this weight a constraint is hard to check by eye.
const HEAVY: u64 = 20;

pub fn summary(spec: &Spec, synthesis: &Synthesis) -> String {
    let mut lines = overview(spec, synthesis);
    lines.extend(match &synthesis.controller.conditions {
        Some(all) => conditions(&spec.net, all),
        None => control_places(spec, synthesis),
    });
    text(&lines)
}

/// The size of the plant, and of what is authorized.
pub(super) fn overview(spec: &Spec, synthesis: &Synthesis) -> Vec<String> {
    let mut lines = vec![size(&spec.net)];
    if let Some(initial) = &synthesis.initial {
        let given = counted(&initial.given, "initial marking");
        lines.push(match initial.kept == initial.given {
            true => format!("{given}, all kept"),
            false => format!("{given}, {} kept", initial.kept),
        });
    }
    let authorized = counted(&synthesis.authorized, "marking");
    let border = &synthesis.border;
    lines.push(format!("{authorized} authorized, {border} on the border"));
    lines
}

/// Below the first, these lines can be pasted into the spec.
fn conditions(plant: &Net, conditions: &Conditions) -> Vec<String> {
    let extras = conditions.rows.iter().filter(|row| row.extra.is_some());
    let count = extras.clone().count();
    if count == 0 {
        return vec!["the rules as written are the whole controller".to_owned()];
    }
    let names = counted(names_written(plant, conditions), "name");
    let mut lines = vec![format!("{}, {names}", counted(count, "extra condition"))];
    let rest = |count: usize, noun| {
        let more = count
            .checked_sub(MOST_CONDITIONS)
            .filter(|more| *more > 0)?;
        let more = counted(more, noun);
        Some(format!("// ... and {more}; `--emit pnc` writes all"))
    };
    let definitions = conditions.definitions.iter().take(MOST_CONDITIONS);
    lines.extend(definitions.map(|it| definition_line(plant, it)));
    lines.extend(rest(conditions.definitions.len(), "more definition"));
    let extras = extras.take(MOST_CONDITIONS);
    lines.extend(extras.filter_map(|row| allow_line(plant, row)));
    lines.extend(rest(count, "more condition"));
    lines
}

fn control_places(spec: &Spec, synthesis: &Synthesis) -> Vec<String> {
    let (plant, controller) = (&spec.net, &synthesis.controller);
    let mut lines = Vec::new();
    if !synthesis.border.is_zero() {
        lines.extend(stages(synthesis.stages));
    }
    let arcs = counted(controller.arc_count(), "arc");
    lines.push(format!("{}, {arcs}", place_count(synthesis)));
    let names = CopyNames::new(plant, controller);
    for (index, place) in controller.places.iter().enumerate().take(MOST_PLACES) {
        let held = synthesis.holds_back.get(index).map_or(&[][..], |held| held);
        lines.extend(control_place(plant, &names, place, held));
    }
    if let more @ 1.. = controller.places.len().saturating_sub(MOST_PLACES) {
        lines.push(format!("  ... and {more} more; `--emit json` lists all"));
    }
    lines.extend(guards(spec, synthesis));
    if synthesis.method == Method::Fewest && is_hard_to_read(synthesis) {
        lines.push("`--method conditions` may give a controller that is easier to read".to_owned());
    }
    lines
}

fn is_hard_to_read(Synthesis { controller, .. }: &Synthesis) -> bool {
    let heavy = |&(_, weight): &(usize, i64)| weight.unsigned_abs() > HEAVY;
    let mut controls = controller.places.iter().map(|place| &place.control);
    !controller.split.is_empty()
        || controls.any(|it| it.kind == ControlKind::Guard || it.constraint.terms.iter().any(heavy))
}

/// Claims no more than was proved. A bound above 1 is on monitors, and guards may beat it.
fn place_count(synthesis: &Synthesis) -> String {
    let found = synthesis.controller.places.len();
    let places = counted(found, "control place");
    match synthesis.lower_bound {
        bound @ ..=1 if bound == found => format!("{places} (minimal)"),
        bound if bound == found => format!("{places} (minimal among monitors)"),
        ..=1 => format!("{places} (at least 1 is needed)"),
        bound => format!("{places} (monitors alone need at least {bound})"),
    }
}

/// As `cell: 10 places, 11 transitions`, with the variables and automata of a plant that has any.
pub(super) fn size(net: &Net) -> String {
    let count = |is: fn(&Place) -> bool| net.places.iter().filter(|place| is(place)).count();
    let places = count(|place| place.variable.is_none());
    let variables = count(|place| !matches!(place.values(), None | Some(Values::States(_))));
    let requirements = net.automata.iter().filter(|it| it.requirement).count();
    let automata = match net.automata.len() - requirements {
        0 => None,
        1 => Some("1 automaton".to_owned()),
        automata => Some(format!("{automata} automata")),
    };
    let some = |count, noun| (count > 0).then(|| counted(count, noun));
    let parts = [
        (places > 0 || net.is_plain()).then(|| counted(places, "place")),
        some(variables, "variable"),
        automata,
        some(requirements, "requirement"),
        Some(counted(net.declared().len(), "transition")),
    ];
    let parts: Vec<String> = parts.into_iter().flatten().collect();
    format!("{}: {}", net.name, parts.join(", "))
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
    let show = |shown: &Constraint| constraint(plant, shown);
    let tested = place.tests().map(|(arc, tested)| (tested, names.of(arc)));
    let mut facts = meaning::tests(tested, &show);
    let tested: HashSet<TransitionId> = place.tests().map(|(arc, _)| arc.transition).collect();
    let held = held.iter().filter(|held| !tested.contains(held));
    let held = listed(held.map(|&held| plant.transition_name(held)), MOST_NAMES);
    let (kept, mut purpose) = (show(&control.constraint), String::new());
    if facts.is_empty() {
        facts.push(kept);
    } else {
        purpose = format!(" to keep {kept}");
    }
    facts.push(role);
    facts.extend((!held.is_empty()).then(|| format!("holds back {held}{purpose}")));
    let headline = format!("  {}: {}", place.name, facts.remove(0));
    let details = facts.iter().map(|fact| format!("    {fact}"));
    [headline].into_iter().chain(details).collect()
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
            GuardReason::Cases(rule) => {
                let rule = &spec.rules[*rule].name;
                format!("no smaller way to enforce `{rule}` was found")
            }
            GuardReason::NoneFound {
                marking,
                within_max_weight,
            } => format!(
                "no constraint{} was found that excludes {}",
                if *within_max_weight {
                    " within `--max-weight`"
                } else {
                    ""
                },
                plant.show_marking(marking)
            ),
            GuardReason::InsideHull(marking) => format!(
                "no linear constraint separates {} from the authorized markings",
                plant.show_marking(marking)
            ),
            GuardReason::MaxWeight(marking) => format!(
                "no constraint within `--max-weight` excludes {}",
                plant.show_marking(marking)
            ),
        };
        let proved = !matches!(
            reason,
            GuardReason::Cases(_) | GuardReason::NoneFound { .. }
        );
        ((proved, why), name(*transition))
    });
    let mut lines = grouped(guarded, |names, several, (proved, why)| {
        let need = match (proved, several) {
            (true, true) => "need guards",
            (true, false) => "needs a guard",
            (false, true) => "have guards",
            (false, false) => "has a guard",
        };
        format!("{names} {need}: {why}")
    });
    let split = synthesis.controller.split.iter();
    let split = split.map(|(&transition, copies)| (copies.to_string(), name(transition)));
    lines.extend(grouped(split, |names, several, copies| {
        let are = if several { "are each" } else { "is" };
        format!("{names} {are} split into {copies} copies, since a guard has no \"or\"")
    }));
    lines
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
    lines.extend(
        (findings.start.iter()).map(|start| format!("judged from its own start, with {start}")),
    );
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
