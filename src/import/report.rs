//! Collects what is wrong with a file, and words the faults that many formats share.

use rustc_hash::FxHashMap;

use crate::diagnostic::{Code, Diagnostic, Span, codes};

/// One fault of an exporter repeats on every node; this many show it well enough.
const MAX_REPORTS: usize = 20;

/// A value, or the error that ends the reading.
pub type Read<T = ()> = Result<T, Box<Diagnostic>>;

#[derive(Default)]
pub struct Report {
    reports: Vec<Diagnostic>,
    /// For each kind of thing that is reported once: its report, and how often it came again.
    repeats: FxHashMap<String, (usize, usize)>,
    unreported: usize,
    failed: bool,
}

impl Report {
    pub fn failed(&self) -> bool {
        self.failed
    }

    pub fn push(&mut self, diagnostic: Diagnostic) {
        let first_error = diagnostic.is_error() && !self.failed;
        self.failed |= first_error;
        if first_error || self.reports.len() < MAX_REPORTS {
            self.reports.push(diagnostic);
        } else {
            self.unreported += 1;
        }
    }

    /// Reports the first of a kind, and counts the others.
    pub fn once(&mut self, kind: &str, diagnostic: Diagnostic) {
        if let Some((_, more)) = self.repeats.get_mut(kind) {
            *more += 1;
            return;
        }
        let index = self.reports.len();
        self.push(diagnostic);
        if self.reports.len() > index {
            self.repeats.insert(kind.to_owned(), (index, 0));
        }
    }

    /// Reports an error after which the reading can go on.
    pub fn take<T>(&mut self, read: Read<T>) -> Option<T> {
        read.map_err(|error| self.push(*error)).ok()
    }

    pub fn leave_out(&mut self, what: &str, owner: &str, span: Span) {
        let message = format!("{what} of {owner} is left out");
        let warning = Diagnostic::new(codes::PNML_LEFT_OUT, message)
            .label(span, "ignored")
            .note("the net is read without it, and may behave otherwise than in its editor");
        self.once(what, warning);
    }

    /// Hands the reports over, and tells whether none is an error.
    pub fn finish(mut self, outcome: Read, diagnostics: &mut Vec<Diagnostic>) -> bool {
        self.take(outcome);
        for (index, more) in self.repeats.into_values().filter(|&(_, more)| more > 0) {
            let note = format!("the file has {more} more like this");
            self.reports[index].notes.push(note);
        }
        if let (Some(last), more @ 1..) = (self.reports.last_mut(), self.unreported) {
            last.notes
                .push(format!("{more} more problems are not shown"));
        }
        diagnostics.append(&mut self.reports);
        !self.failed
    }
}

pub fn other_kind_of_net(kind: &str, span: Span, label: &str) -> Diagnostic {
    let message = format!("this is a {kind} net, not a place/transition net");
    Diagnostic::new(codes::PNML_NET_KIND, message).label(span, label)
}

pub fn coloured(kind: &str, span: Span, label: &str) -> Diagnostic {
    other_kind_of_net(kind, span, label)
        .hint("have its editor unfold or export it as a plain P/T net")
}

pub fn timed(kind: &str, span: Span, label: &str) -> Diagnostic {
    other_kind_of_net(kind, span, label)
        .note("time rules out firing sequences, so without it the plant would be another")
        .hint("remove the timing, if the controller is to be right at any speed")
}

pub fn prioritised(span: Span) -> Diagnostic {
    other_kind_of_net("priority", span, "a priority")
        .hint("remove the priorities, or say with inhibitor arcs what must wait")
}

pub fn other_kind_of_arc(arc: &str, kind: &str, span: Span) -> Diagnostic {
    Diagnostic::new(codes::PNML_ARC_KIND, format!("{arc} is a `{kind}` arc"))
        .label(span, "cannot be represented")
        .note("normal, inhibitor and read arcs can be")
}

fn twice(code: Code, message: String, first: Span, again: Span) -> Diagnostic {
    Diagnostic::new(code, message)
        .label(again, "again here")
        .label(first, "first here")
}

pub fn given_twice(subject: &str, first: Span, again: Span) -> Diagnostic {
    let message = format!("{subject} is given twice");
    twice(codes::PNML_NUMBER, message, first, again)
}

/// `kinds` is in the plural.
pub fn same_name(kinds: &str, name: &str, first: Span, again: Span) -> Diagnostic {
    let message = format!("two {kinds} have the name `{name}`");
    twice(codes::PNML_ID, message, first, again)
}

pub fn same_id(id: &str, first: Span, again: Span) -> Diagnostic {
    let message = format!("two nodes have the id `{id}`");
    twice(codes::PNML_ID, message, first, again)
}

/// As much of a file's text as a message quotes.
pub fn excerpt(text: &str) -> String {
    text.chars().take(40).collect()
}
