//! The text that `pnc test` keeps of a result.
//!
//! It holds no position, source line or advice, so that only a change of the result changes it.

use super::json::CopyNames;
use super::summary::{size, text};
use crate::diagnostic::{Diagnostic, counted};
use crate::model::{ControlArc, Spec, Tokens};
use crate::synthesis::Synthesis;

/// The first line of a snapshot, before the version.
pub const SNAPSHOT_MARK: &str = "pnc snapshot ";
const VERSION: u32 = 1;

pub fn snapshot(spec: &Spec, synthesis: &Synthesis) -> String {
    let (plant, controller) = (&spec.net, &synthesis.controller);
    let mut lines = vec![
        format!("{SNAPSHOT_MARK}{VERSION}"),
        size(plant),
        format!("authorized: {}", synthesis.authorized),
        format!("border: {}", synthesis.border),
        format!("control places: {}", controller.places.len()),
        format!("control arcs: {}", controller.arc_count()),
    ];
    for (&transition, copies) in &controller.split {
        let name = plant.transition_name(transition);
        lines.push(format!("split: {name} into {copies}"));
    }
    let names = CopyNames::new(plant, controller);
    for place in &controller.places {
        let arcs = |heading: &str, weight: fn(&ControlArc) -> Tokens| {
            let ends = place.arcs.iter().filter_map(|arc| match weight(arc) {
                0 => None,
                1 => Some(names.of(arc)),
                weight => Some(format!("{weight} * {}", names.of(arc))),
            });
            let ends: Vec<String> = ends.collect();
            (!ends.is_empty()).then(|| format!("  {heading}: {}", ends.join(", ")))
        };
        let control = &place.control;
        lines.extend([
            String::new(),
            format!("{}: {}", place.name, control.constraint.show(plant)),
            format!(
                "  {} with {}",
                control.kind.name(),
                counted(place.tokens, "token")
            ),
        ]);
        lines.extend(arcs("taken by", |arc| arc.take));
        lines.extend(arcs("put by", |arc| arc.put));
    }
    text(&lines)
}

/// The snapshot of a spec that does not compile.
pub fn failure_snapshot(diagnostics: &[Diagnostic]) -> String {
    let mut lines = vec![format!("{SNAPSHOT_MARK}{VERSION}")];
    for error in diagnostics.iter().filter(|each| each.is_error()) {
        lines.push(format!("error[{}]: {}", error.code.id, error.message));
        let labels = error.labels.iter().map(|label| &label.message);
        let details = labels.chain(&error.notes).flat_map(|text| text.lines());
        lines.extend(details.map(|line| format!("  {line}").trim_end().to_owned()));
    }
    text(&lines)
}
