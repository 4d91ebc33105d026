//! What the parts of the PNML reader share.

use crate::diagnostic::Span;
use crate::import::report::{self, Report};
use crate::import::xml::{self, Element, Origin};

pub const HIGH_LEVEL: &str = "high-level (coloured)";

/// The elements of all pages, in the order of the file.
#[derive(Default)]
pub struct Objects<'a> {
    pub places: Vec<Element<'a>>,
    pub transitions: Vec<Element<'a>>,
    pub references: Vec<Element<'a>>,
    pub arcs: Vec<Element<'a>>,
}

pub struct Reader<'a> {
    pub origin: Origin,
    pub report: &'a mut Report,
    /// The first token colour met in a count.
    pub colour: Option<String>,
}

impl Reader<'_> {
    pub fn refuse_net(&mut self, kind: &str, span: Span, label: &str) {
        self.report
            .once("net kind", report::coloured(kind, span, label));
    }

    pub fn leave_out(&mut self, what: &str, object: Element, span: Span) {
        self.report.leave_out(what, &xml::describe(object), span);
    }
}
