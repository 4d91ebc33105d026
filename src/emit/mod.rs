//! The outputs: nets, pictures, JSON and text.

mod json;
mod snapshot;
mod summary;

pub use json::{controller_json, stats_json};
pub use snapshot::{SNAPSHOT_MARK, failure_snapshot, snapshot};
pub use summary::{explanation, findings, stats_summary, summary};

mod arcs;
mod dot;
mod graph;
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
    dot::dot,
    graph::graph,
    pipe::{pipe, pipe_warning},
    pnml::pnml,
    spec::spec,
    svg::svg,
};
