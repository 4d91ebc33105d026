//! What the controller does about a declaration.

use std::collections::BTreeSet;

use super::{MAX_LISTED, code, excerpt, listed};
use crate::check::{Declaration, DeclarationKind};
use crate::diagnostic::counted;
use crate::lsp::unit::Unit;
use crate::model::{Condition, Conditions, ControlPlace, Spec, allow_line};
use crate::synthesis::Synthesis;

pub fn facts(unit: &Unit, declaration: &Declaration, synthesis: &Synthesis) -> Vec<String> {
    match (&unit.analysis.spec, &synthesis.controller.conditions) {
        (Some(spec), Some(conditions)) => of_conditions(spec, declaration, conditions),
        _ => of_places(unit, declaration, synthesis),
    }
}

/// When a transition is allowed; or the extra conditions that serve a rule, a requirement or a range.
fn of_conditions(spec: &Spec, declaration: &Declaration, conditions: &Conditions) -> Vec<String> {
    let (net, mut facts) = (&spec.net, Vec::new());
    let mut show = |heading: &str, rows: Vec<&Condition>, line: &dyn Fn(&Condition) -> String| {
        if !rows.is_empty() {
            facts.extend([
                heading.into(),
                excerpt(rows.iter().map(|row| line(row)), rows.len()),
            ]);
        }
    };
    let added = |row: &Condition| allow_line(net, row).unwrap_or_default();
    if declaration.kind != DeclarationKind::Transition {
        let span = if declaration.kind == DeclarationKind::Label {
            declaration.item
        } else {
            declaration.span
        };
        let rules = spec.rules.iter().filter(|rule| rule.span == Some(span));
        let names: BTreeSet<_> = rules.map(|rule| &rule.name).collect();
        let serving = conditions
            .rows
            .iter()
            .filter(|row| row.serves.iter().any(|it| names.contains(it)));
        show("For this, synthesis adds:", serving.collect(), &added);
        return facts;
    }
    let rows = || {
        declaration
            .transitions
            .iter()
            .filter_map(|&id| conditions.of(id))
    };
    show(
        "By the rules as written:",
        rows().filter(|row| !row.rules.is_empty()).collect(),
        &|row| {
            let name = net.transitions[row.transition].node.written();
            let lawful = net.words().predicate(&row.lawful);
            let rules: BTreeSet<_> = row.rules.iter().map(|&id| &*spec.rules[id].name).collect();
            format!(
                "allow {name} only when {lawful};    // {}",
                listed(rules.into_iter(), String::from)
            )
        },
    );
    show(
        "Synthesis adds:",
        rows().filter(|row| row.extra.is_some()).collect(),
        &added,
    );
    if facts.is_empty()
        && declaration
            .transitions
            .iter()
            .any(|&id| net.transitions[id].controllable)
    {
        facts.push("Never held back by the controller.".to_owned());
    }
    facts
}

/// The control places that hold a transition back, or that serve a rule.
fn of_places(unit: &Unit, declaration: &Declaration, synthesis: &Synthesis) -> Vec<String> {
    let net = unit.analysis.net();
    let controlled = synthesis.controller.attach(net);
    let constraint = |place: &ControlPlace| {
        let id = (controlled.places.iter()).rposition(|it| it.node.name == place.name);
        let meaning = id.and_then(|id| crate::emit::control_meaning(&controlled, id));
        format!(
            "{}: {}",
            code(&place.name),
            code(&meaning.unwrap_or_default())
        )
    };
    let places = synthesis.controller.places.iter();
    let mut facts: Vec<String> = Vec::new();
    if declaration.kind == DeclarationKind::Label {
        let rules = (unit.analysis.spec.iter()).flat_map(|spec| &spec.rules);
        let rules = rules.filter(|rule| rule.span == Some(declaration.item));
        let names: BTreeSet<_> = rules.map(|rule| &rule.name).collect();
        let serving = places.filter(|place| place.control.serves.iter().any(|r| names.contains(r)));
        facts.extend(serving.map(|place| format!("Enforced by {}", constraint(place))));
    } else if let Some(&first) = declaration.transitions.first() {
        let members: BTreeSet<_> = declaration.transitions.iter().collect();
        for (place, held) in places.zip(&synthesis.holds_back) {
            let held = held.iter().filter(|held| members.contains(held));
            let held = listed(held, |held| code(net.transition_name(*held)));
            if !held.is_empty() {
                let which = match members.len() {
                    1 => String::new(),
                    _ => format!(" ({held})"),
                };
                facts.push(format!("Held back by {}{which}", constraint(place)));
            }
        }
        if facts.is_empty() && net.transitions[first].controllable {
            facts.push("Never held back by the controller.".to_owned());
        }
    }
    if facts.len() > MAX_LISTED {
        let more = counted(facts.split_off(MAX_LISTED).len(), "more control place");
        facts.push(format!("And by {more}."));
    }
    facts
}
