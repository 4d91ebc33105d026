//! The later stages: over-states, merging, and the control places.

use super::purpose::stopping;
use super::{MOST, Page};
use crate::diagnostic::{counted, listed};
use crate::model::{Constraint, Net, PlaceId};
use crate::space::Stop;
use crate::supervisor::Supervisor;
use crate::synthesis::paper::{Derivation, Merge, Property, Table};
use crate::synthesis::{Method, Synthesis};

fn literal(net: &Net, (place, sign): (PlaceId, i64)) -> String {
    format!(
        "{}{}",
        if sign > 0 { "" } else { "!" },
        net.place_name(place)
    )
}

fn literals(net: &Net, terms: &[(PlaceId, i64)]) -> String {
    format!(
        "{{{}}}",
        listed(terms.iter().map(|&term| literal(net, term)), MOST)
    )
}

pub fn stages(
    page: &mut Page,
    net: &Net,
    method: Method,
    derivation: Option<&Derivation>,
    synthesis: &Synthesis,
) {
    match derivation {
        Some(derivation) if derivation.constraints.is_empty() => {}
        Some(_) if method == Method::Border => {
            page.section("Constraints");
            page.say(
                "Each border marking gets a constraint: its marked places are never all marked.",
            );
        }
        Some(derivation) => {
            page.section("Over-states");
            page.say("An over-state is a set of places that a border marking marks, and no authorized one.");
            match &derivation.table {
                Some(table) => cover_table(page, net, table),
                None => page.say("They are too many to list. Each one used was shrunk from an uncovered border marking."),
            }
            if method != Method::Overstates {
                merges(page, net, &derivation.merges);
            }
        }
        None => {}
    }
    if method != Method::Fewest {
        return;
    }
    page.section("The fewest places");
    let places = &synthesis.controller.places;
    let kept = |constraints: &[Constraint]| {
        constraints.len() == places.len()
            && places
                .iter()
                .all(|place| constraints.contains(&place.control.constraint))
    };
    page.say(match derivation {
        Some(derivation) if kept(&derivation.constraints) => {
            "The search over weighted constraints found nothing smaller.".to_owned()
        }
        Some(_) => format!(
            "The search over weighted constraints ends with {}.",
            counted(places.len(), "control place")
        ),
        None => format!(
            "Over-states do not serve here. A search over weighted constraints found {}.",
            counted(places.len(), "control place")
        ),
    });
    page.say(match synthesis.lower_bound {
        1 => "At least 1 is needed.".to_owned(),
        least => format!(
            "At least {least} are needed: fewer linear constraints cannot exclude the whole border."
        ),
    });
}

fn cover_table(page: &mut Page, net: &Net, table: &Table) {
    page.say(format!(
        "Minimal ones: {}. In the smallest cover found (*): {}.",
        table.overstates.len(),
        table.cover.len()
    ));
    let name = |index: usize| {
        let mark = if table.cover.contains(&index) {
            '*'
        } else {
            ' '
        };
        format!("{mark} {}", literals(net, &table.overstates[index].terms))
    };
    let excludes = |index: usize| {
        table
            .rows
            .iter()
            .map(move |row| row.binary_search(&index).is_ok())
    };
    let others =
        (0..table.overstates.len()).filter(|index| table.cover.binary_search(index).is_err());
    let shown = table.cover.iter().copied().chain(others).take(MOST);
    let mut rows = Vec::new();
    if table.border.len() <= MOST {
        rows.push(
            [String::new()]
                .into_iter()
                .chain((1..=table.border.len()).map(|number| format!("B{number}")))
                .collect(),
        );
        rows.extend(shown.map(|index| {
            [name(index)]
                .into_iter()
                .chain(excludes(index).map(|hit| if hit { "x" } else { "." }.to_owned()))
                .collect()
        }));
    } else {
        rows.push(vec![String::new(), "border markings excluded".to_owned()]);
        rows.extend(shown.map(|index| {
            vec![
                name(index),
                excludes(index).filter(|hit| *hit).count().to_string(),
            ]
        }));
    }
    page.table(&rows);
    page.more(table.overstates.len());
}

fn merges(page: &mut Page, net: &Net, merges: &[Merge]) {
    page.section("Merging");
    for merge in merges.iter().take(MOST) {
        page.say(format!("From {}", merge.seed.show(net)));
        for (added, property) in merge.steps.iter().take(MOST) {
            let with = |others: &[(PlaceId, i64)]| literals(net, &[others, added].concat());
            let reason = match property {
                Property::Invariant(others, invariant) => {
                    let source = invariant
                        .declared
                        .as_ref()
                        .map_or("a place invariant".to_owned(), |name| format!("`{name}`"));
                    format!(
                        "Property 3: {} is a partial invariant, inside {source}",
                        with(others)
                    )
                }
                Property::Exclusion(others) => {
                    format!(
                        "Properties {} and 3: no authorized marking marks two of {}",
                        (others.len() + added.len() - 1).min(2),
                        with(others)
                    )
                }
                Property::Pair => {
                    "Property 4: no authorized marking then exceeds the bound".to_owned()
                }
                Property::Extension => {
                    "Property 5: no authorized marking then exceeds the bound".to_owned()
                }
            };
            page.item(format!(
                "add {}, by {reason}",
                listed(added.iter().map(|&term| literal(net, term)), MOST)
            ));
        }
        page.more(merge.steps.len());
        page.item(if merge.steps.is_empty() {
            "nothing to add".to_owned()
        } else {
            format!("gives {}", merge.result.show(net))
        });
    }
    page.more(merges.len());
    page.say(format!(
        "The border is covered by {}.",
        counted(merges.len(), "constraint")
    ));
}

pub fn control_places(
    page: &mut Page,
    supervisor: &Supervisor,
    synthesis: &Synthesis,
) -> Result<(), Stop> {
    let (net, controller) = (supervisor.net(), &synthesis.controller);
    page.section("Control places");
    if controller.places.is_empty() {
        page.say("None is needed: the plant keeps every rule by itself.");
    }
    for (place, held) in controller
        .places
        .iter()
        .zip(&synthesis.holds_back)
        .take(MOST)
    {
        let tests = place.tests().take(MOST).map(|(arc, tested)| {
            let copy = match controller.copies(arc.transition) {
                1 => String::new(),
                _ => format!("copy {} of ", arc.copy + 1),
            };
            let name = net.transition_name(arc.transition);
            match tested.is_impossible() {
                true => format!("never allows {copy}{name}"),
                false => format!("allows {copy}{name} only if {}", tested.show(net)),
            }
        });
        // A guard's own constraint always holds: what it tests comes first.
        let mut meanings: Vec<_> = tests.collect();
        let constraint = place.control.constraint.show(net);
        meanings.push(if meanings.is_empty() {
            constraint
        } else {
            format!("holds the slack of {constraint}")
        });
        page.say(format!("{}: {}", place.name, meanings[0]));
        meanings[1..].iter().for_each(|line| page.item(line));
        page.item(format!(
            "a {} with {} and {}",
            place.control.kind.name(),
            counted(place.tokens, "token"),
            counted(place.arc_count(), "arc")
        ));
        page.item(format!("serves {}", listed(&place.control.serves, MOST)));
        page.item(format!(
            "holds back {}",
            listed(held.iter().map(|&id| net.transition_name(id)), MOST)
        ));
        let stopped = stopping(supervisor, controller, place, held)?;
        let Some(trace) = supervisor.trace(&supervisor.start, &stopped)? else {
            continue;
        };
        let is_held = |id: &&usize| {
            net.transitions[**id].is_enabled(net, &trace.end)
                && !controller.permitting(**id).holds(net, &trace.end)
                && controller
                    .holding_back(**id, &trace.end)
                    .any(|other| other.name == place.name)
        };
        if let Some(&id) = held.iter().find(is_held) {
            let shortest = if trace.shortest {
                "soonest case"
            } else {
                "one case"
            };
            page.item(format!(
                "{shortest}: {}, it holds back {}",
                trace.when(net),
                net.transition_name(id)
            ));
        }
    }
    page.more(controller.places.len());
    Ok(())
}
