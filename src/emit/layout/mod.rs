//! Where each node stands. PNML, PIPE, SVG and DOT all take their positions from here.
//!
//! Nodes go on a grid, one to a cell, and each row and column is then made wide enough for its
//! labels, so nothing overlaps. Only `+ - * /` and `sqrt` are used on floats: they round alike on
//! every machine. Nodes are numbered as in [`Net::nodes`].

mod anneal;
mod bands;
mod cost;
mod grid;
mod imported;
mod links;
mod nest;
mod problem;
mod process;
mod scale;
mod solve;
mod start;
mod stress;

use super::geometry::{Point, Rect};
use super::text::Caption;
use crate::model::Net;

/// The radius of a place. A transition fits in the same square.
pub const RADIUS: f64 = 15.0;

pub struct Layout {
    pub centres: Vec<Point>,
    /// The box of each instance that has a node.
    pub frames: Vec<(usize, Rect)>,
}

impl Layout {
    /// A layout in which no node overlaps another, or a caption put at [`caption_home`].
    pub fn new(net: &Net, captions: &[Caption]) -> Self {
        imported::spread(net, captions).unwrap_or_else(|| Self::automatic(net, captions))
    }

    fn automatic(net: &Net, captions: &[Caption]) -> Self {
        scale::to_points(&nest::arrange(net), captions)
    }
}

/// The positions for a net file, in which imported nodes stay exactly where they were.
pub fn positions(net: &Net) -> Vec<Point> {
    imported::keep(net).unwrap_or_else(|| Layout::automatic(net, &Caption::of_nodes(net)).centres)
}

/// The room that is kept free for a node's caption: just below the node.
pub fn caption_home(centre: Point, caption: &Caption) -> Rect {
    let drop = RADIUS + 1.0 + caption.size.y / 2.0;
    Rect::around(centre + Point::new(0.0, drop), caption.size)
}
