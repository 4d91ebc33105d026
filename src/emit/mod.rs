//! The outputs: layout, pictures, JSON and text.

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
mod text;

pub use {dot::dot, graph::graph, pipe::pipe, pnml::pnml, spec::spec, svg::svg};
