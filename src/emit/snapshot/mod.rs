//! The text that `pnc test` keeps of a result.
//!
//! It holds no position, source line or advice, so that only a change of the result changes it.

mod stored;

pub use stored::stored_controller;

use super::conditions::{allow_line, definition_line, names_written, rule_names};
use super::json::CopyNames;
use super::meaning;
use super::summary::{size, text};
use crate::diagnostic::{Diagnostic, counted};
use crate::model::{Condition, Conditions, ControlArc, ControlPlace, Controller, Spec, Tokens};
use crate::synthesis::Synthesis;

/// The first line of a snapshot, before the version.
pub const SNAPSHOT_MARK: &str = "pnc snapshot ";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SnapshotVersion {
    /// Control places, each under its own constraint.
    First = 1,
    /// A guard under what it tests; conditions; several initial markings.
    Second = 2,
}

impl SnapshotVersion {
    /// The version in which a result has to be written to be compared with this text.
    pub fn of(snapshot: &str) -> Self {
        match snapshot.lines().next() == Some(&Self::First.heading()) {
            true => Self::First,
            false => Self::Second,
        }
    }

    fn heading(self) -> String {
        format!("{SNAPSHOT_MARK}{}", self as u8)
    }
}

/// The snapshot of a spec under a controller, in the second version where the first cannot hold it.
pub fn snapshot(
    spec: &Spec,
    synthesis: &Synthesis,
    controller: &Controller,
    version: SnapshotVersion,
) -> String {
    let version = match controller.conditions.is_none() && spec.net.is_plain() {
        true => version,
        false => SnapshotVersion::Second,
    };
    let mut lines = vec![version.heading(), size(&spec.net)];
    if let Some(initial) = &synthesis.initial {
        lines.push(format!("initial: {} of {}", initial.kept, initial.given));
    }
    lines.push(format!("authorized: {}", synthesis.authorized));
    lines.push(format!("border: {}", synthesis.border));
    lines.extend(match &controller.conditions {
        Some(all) => conditions(spec, all),
        None => control_places(spec, controller, version),
    });
    text(&lines)
}

fn conditions(spec: &Spec, conditions: &Conditions) -> Vec<String> {
    let net = &spec.net;
    let extras = conditions.rows.iter().filter(|row| row.extra.is_some());
    let mut lines = vec![
        format!("extra conditions: {}", extras.count()),
        format!("names: {}", names_written(net, conditions)),
    ];
    let definitions = conditions.definitions.iter();
    let definitions = definitions.map(|it| definition_line(net, it)).collect();
    let allowed = conditions
        .rows
        .iter()
        .filter_map(|row| allow_line(net, row));
    let own_rules = |row: &Condition| {
        let (name, lawful) = (
            net.transition_name(row.transition),
            net.words().predicate(&row.lawful),
        );
        let rules = rule_names(spec, row).join(", ");
        format!("{name} by {rules}: only when {lawful}")
    };
    let ruled = conditions.rows.iter().filter(|row| !row.rules.is_empty());
    let sections: [Vec<String>; 3] = [
        ruled.map(own_rules).collect(),
        definitions,
        allowed.collect(),
    ];
    for section in sections.into_iter().filter(|lines| !lines.is_empty()) {
        lines.push(String::new());
        lines.extend(section);
    }
    lines
}

fn control_places(spec: &Spec, controller: &Controller, version: SnapshotVersion) -> Vec<String> {
    let plant = &spec.net;
    let mut lines = vec![
        format!("control places: {}", controller.places.len()),
        format!("control arcs: {}", controller.arc_count()),
    ];
    for (&transition, copies) in &controller.split {
        let name = plant.transition_name(transition);
        lines.push(format!("split: {name} into {copies}"));
    }
    let names = CopyNames::new(plant, controller);
    for place in &controller.places {
        let constraint = place.control.constraint.show(plant);
        let kind = place.control.kind.name();
        let role = format!("  {kind} with {}", counted(place.tokens, "token"));
        let tested = place.tests().filter(|_| version != SnapshotVersion::First);
        let mut tests = tested.flat_map(|(arc, tested)| {
            let one = std::iter::once((tested, names.of(arc)));
            meaning::tests(one, &|tested| tested.show(plant))
        });
        lines.push(String::new());
        if let Some(first) = tests.next() {
            lines.push(format!("{}: {first}", place.name));
            lines.extend(tests.map(|test| format!("  {test}")));
            lines.push(format!("{role}: the slack of {constraint}"));
        } else {
            lines.extend([format!("{}: {constraint}", place.name), role]);
        }
        lines.extend(arcs(place, &names, "taken by", |arc| arc.take));
        lines.extend(arcs(place, &names, "put by", |arc| arc.put));
    }
    lines
}

fn arcs(
    place: &ControlPlace,
    names: &CopyNames,
    heading: &str,
    weight: fn(&ControlArc) -> Tokens,
) -> Option<String> {
    let ends = place.arcs.iter().filter_map(|arc| match weight(arc) {
        0 => None,
        1 => Some(names.of(arc)),
        weight => Some(format!("{weight} * {}", names.of(arc))),
    });
    let ends: Vec<String> = ends.collect();
    (!ends.is_empty()).then(|| format!("  {heading}: {}", ends.join(", ")))
}

/// The snapshot of a spec that does not compile.
pub fn failure_snapshot(diagnostics: &[Diagnostic], version: SnapshotVersion) -> String {
    let mut lines = vec![version.heading()];
    for error in diagnostics.iter().filter(|each| each.is_error()) {
        lines.push(format!("error[{}]: {}", error.code.id, error.message));
        let labels = error.labels.iter().map(|label| &label.message);
        let details = labels.chain(&error.notes).flat_map(|text| text.lines());
        lines.extend(details.map(|line| format!("  {line}").trim_end().to_owned()));
    }
    text(&lines)
}
