//! Finds the net in a document, walks its pages, and collects what is wrong.

use rustc_hash::FxHashMap;

use super::xml::{self, Element, Origin};
use super::{annotation, arcs, names, nodes, unsupported};
use crate::diagnostic::{Diagnostic, codes};
use crate::model::Net;

const MAX_NODES: usize = 1_000_000;
/// One fault of an exporter repeats on every node; this many show it well enough.
const MAX_REPORTS: usize = 20;

/// The elements of all pages, in the order of the file.
#[derive(Default)]
pub struct Objects<'a> {
    pub places: Vec<Element<'a>>,
    pub transitions: Vec<Element<'a>>,
    pub references: Vec<Element<'a>>,
    pub arcs: Vec<Element<'a>>,
}

pub struct Reader {
    pub origin: Origin,
    /// The first token colour met in a count.
    pub colour: Option<String>,
    reports: Vec<Diagnostic>,
    /// For each kind of thing that is reported once: its report, and how often it came again.
    repeats: FxHashMap<String, (usize, usize)>,
    unreported: usize,
    failed: bool,
}

impl Reader {
    pub fn report(&mut self, diagnostic: Diagnostic) {
        let first_error = diagnostic.is_error() && !self.failed;
        self.failed |= first_error;
        if first_error || self.reports.len() < MAX_REPORTS {
            self.reports.push(diagnostic);
        } else {
            self.unreported += 1;
        }
    }

    /// Reports the first of a kind, and counts the others.
    pub fn report_once(&mut self, kind: &str, diagnostic: Diagnostic) {
        if let Some((_, more)) = self.repeats.get_mut(kind) {
            *more += 1;
            return;
        }
        let index = self.reports.len();
        self.report(diagnostic);
        if self.reports.len() > index {
            self.repeats.insert(kind.to_owned(), (index, 0));
        }
    }

    fn finish(mut self) -> Vec<Diagnostic> {
        for (index, more) in self.repeats.into_values().filter(|&(_, more)| more > 0) {
            let note = format!("the file has {more} more like this");
            self.reports[index].notes.push(note);
        }
        if let (Some(last), more @ 1..) = (self.reports.last_mut(), self.unreported) {
            last.notes
                .push(format!("{more} more problems are not shown"));
        }
        self.reports
    }

    fn find_net<'a>(&mut self, root: Element<'a>) -> Option<Element<'a>> {
        if xml::name(root) == "net" {
            return Some(root);
        }
        let is_pnml = xml::name(root) == "pnml";
        let mut nets = xml::children(root).filter(|&child| is_pnml && xml::name(child) == "net");
        let Some(first) = nets.next() else {
            let label = match is_pnml {
                true => "this has no `<net>` in it",
                false => "expected `<pnml>`",
            };
            let error = Diagnostic::new(codes::NOT_PNML, "the file holds no PNML net");
            self.report(error.label(self.origin.tag(root), label));
            return None;
        };
        for net in nets {
            let message = format!("{} is left out: only the first is read", xml::describe(net));
            let warning = Diagnostic::new(codes::PNML_LEFT_OUT, message)
                .label(self.origin.tag(net), "a further net")
                .hint("save each net in a file of its own");
            self.report_once("further net", warning);
        }
        Some(first)
    }

    /// The depth of the recursion is within the limit on nesting.
    fn collect<'a>(&mut self, page: Element<'a>, objects: &mut Objects<'a>) {
        unsupported::check_labels(self, page);
        for element in xml::children(page) {
            let list = match xml::name(element) {
                "place" => &mut objects.places,
                "transition" => &mut objects.transitions,
                "referencePlace" | "referenceTransition" => &mut objects.references,
                "arc" => &mut objects.arcs,
                "page" => {
                    self.collect(element, objects);
                    continue;
                }
                _ => continue,
            };
            list.push(element);
            unsupported::check_labels(self, element);
        }
    }

    fn net(&mut self, root: Element, stem: &str) -> Option<Net> {
        let element = self.find_net(root)?;
        let mut objects = Objects::default();
        unsupported::check_net_type(self, element);
        if !self.failed {
            self.collect(element, &mut objects);
        }
        if let Some(&past) = (objects.places.iter().chain(&objects.transitions)).nth(MAX_NODES) {
            let message = format!("the net has more than {MAX_NODES} places and transitions");
            let error = Diagnostic::new(codes::XML_LIMIT, message);
            self.report(error.label(self.origin.tag(past), "the limit is reached here"));
        }
        // The labels of another kind of net would only give errors that hide the cause.
        if self.failed {
            return None;
        }
        unsupported::check_priorities(self, &objects.transitions);
        let mut net = Net {
            name: nodes::label_name(element).unwrap_or_else(|| stem.to_owned()),
            ..Net::default()
        };
        let ids = nodes::read(self, &objects, &mut net);
        arcs::read(self, &objects.arcs, &ids, &mut net);
        annotation::read(self, element, &objects, &ids, &mut net);
        names::make_unique(&mut net);
        arcs::add_capacities(self, &objects.places, &mut net);
        (!self.failed).then_some(net)
    }
}

pub fn read(
    root: Element,
    origin: Origin,
    stem: &str,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Net> {
    let mut reader = Reader {
        origin,
        colour: None,
        reports: Vec::new(),
        repeats: FxHashMap::default(),
        unreported: 0,
        failed: false,
    };
    let net = reader.net(root, stem);
    diagnostics.extend(reader.finish());
    net
}
