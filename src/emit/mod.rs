//! The outputs: layout, pictures, JSON and text.

mod json;
mod snapshot;
mod summary;

pub use json::{controller_json, stats_json};
pub use snapshot::{SNAPSHOT_MARK, failure_snapshot, snapshot};
pub use summary::{explanation, judgement, stats_summary, summary};

mod arcs;
mod dot;
mod geometry;
mod graph;
mod ids;
mod layout;
mod markup;
mod picture;
mod pipe;
mod pnml;
mod spec;
mod svg;
#[cfg(test)]
mod tests;
mod text;

pub use {
    dot::dot,
    graph::graph,
    layout::Drawing,
    pipe::{pipe, pipe_warning},
    pnml::pnml,
    spec::spec,
    svg::svg,
};
