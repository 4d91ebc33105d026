//! The outputs: nets, pictures, JSON and text.

pub mod code;
mod conditions;
mod json;
mod meaning;
mod snapshot;
mod summary;

pub use conditions::legend;
#[cfg(test)]
pub use conditions::names_written;
pub use json::{controller_json, stats_json};
pub use meaning::control_meaning;
pub use snapshot::{SNAPSHOT_MARK, SnapshotVersion, failure_snapshot, snapshot, stored_controller};
pub use summary::{explanation, findings, stats_summary, summary};

mod arcs;
mod cif;
mod dot;
mod graph;
mod html;
mod ids;
mod markup;
mod picture;
mod pipe;
mod pnml;
mod spec;
mod svg;
#[cfg(test)]
mod tests;
mod xml;

pub use {
    cif::{cif, cif_model},
    dot::dot,
    graph::graph,
    html::{html, html_refusal},
    pipe::{pipe, pipe_warning},
    pnml::pnml,
    spec::{spec, with_conditions},
    svg::svg,
};
