//! Where each node stands. PNML, PIPE, SVG and DOT all take their positions from here.
//!
//! Nodes go on a grid, one to a cell, and each row and column is then made wide enough for its
//! labels, so nothing overlaps. Only `+ - * /` and `sqrt` are used on floats: they round alike on
//! every machine. Nodes are numbered as in [`Net::nodes`].

mod anneal;
mod bands;
mod cost;
mod diagram;
pub mod geometry;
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
pub mod text;

pub use diagram::{Diagrams, bulges};
pub use problem::levels;

use std::sync::OnceLock;

use self::geometry::{Point, Rect};
use self::nest::Arrangement;
use self::solve::Solver;
use self::text::Caption;
use crate::model::Net;

/// The radius of a place. A transition fits in the same square.
pub const RADIUS: f64 = 15.0;

pub struct Layout {
    pub centres: Vec<Point>,
    /// The box of each instance that has a node.
    pub frames: Vec<(usize, Rect)>,
}

/// A net to be written, laid out at most once however many formats it is written in.
pub struct Drawing {
    pub net: Net,
    /// For the legend of a picture.
    pub conditions: Vec<String>,
    /// A remark on where the net starts, if there was a choice.
    pub start: Option<String>,
    arrangement: OnceLock<Arrangement>,
}

impl Drawing {
    pub fn new(net: Net) -> Self {
        Self {
            net,
            conditions: Vec::new(),
            start: None,
            arrangement: OnceLock::new(),
        }
    }

    /// A layout in which no node overlaps another, or a caption put at [`caption_home`].
    pub(super) fn layout(&self, captions: &[Caption]) -> Layout {
        imported::spread(self, captions).unwrap_or_else(|| self.automatic_with(captions))
    }

    /// The positions for a net file, in which imported nodes stay exactly where they were.
    pub(super) fn positions(&self) -> Vec<Point> {
        imported::keep(self).unwrap_or_else(|| self.automatic().centres)
    }

    fn automatic(&self) -> Layout {
        self.automatic_with(&Caption::of_nodes(&self.net))
    }

    fn automatic_with(&self, captions: &[Caption]) -> Layout {
        let arrange = || nest::arrange(&self.net, &mut Solver::new(self.net.nodes().count()));
        let rooms = Vec::from_iter(captions.iter().map(scale::room));
        scale::to_points(self.arrangement.get_or_init(arrange), &rooms)
    }
}

/// The room that is kept free for a node's caption: just below the node.
pub fn caption_home(centre: Point, caption: &Caption) -> Rect {
    let drop = RADIUS + 1.0 + caption.size.y / 2.0;
    Rect::around(centre + Point::new(0.0, drop), caption.size)
}
