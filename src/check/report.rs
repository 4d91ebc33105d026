//! Collects diagnostics: each once, however often its code is expanded.

use rustc_hash::FxHashSet;

use super::Declaration;
use crate::diagnostic::{Code, Diagnostic, Span, codes};
use crate::syntax::{MAX_ERRORS, nearest, quote_name};

#[derive(Clone, Default)]
pub(super) struct Report {
    diagnostics: Vec<Diagnostic>,
    seen: FxHashSet<(&'static str, Span)>,
    errors: usize,
    /// How many names have been compared in search of a suggestion.
    compared: usize,
}

impl Report {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.errors += usize::from(diagnostic.is_error());
        if self.errors <= MAX_ERRORS {
            self.diagnostics.push(diagnostic);
        }
    }

    pub fn extend(&mut self, diagnostics: Vec<Diagnostic>) {
        diagnostics
            .into_iter()
            .for_each(|diagnostic| self.push(diagnostic));
    }

    /// Whether this error is worth describing, which it is only the first time.
    pub fn is_new(&mut self, code: Code, span: Span) -> bool {
        self.errors <= MAX_ERRORS && self.seen.insert((code.id, span))
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// The candidate that `name` may be a misspelling of. A huge spec with many errors soon gets none.
    pub fn suggest<'a>(
        &mut self,
        name: &str,
        candidates: impl Iterator<Item = &'a str>,
    ) -> Option<&'a str> {
        const MOST_COMPARED: usize = 2_000_000;
        if self.compared > MOST_COMPARED {
            return None;
        }
        nearest(
            name,
            candidates.inspect(|candidate| self.compared += 1 + candidate.len() * name.len() / 64),
        )
    }

    pub fn finish(mut self) -> Vec<Diagnostic> {
        self.diagnostics.sort_by_key(|diagnostic| {
            diagnostic
                .labels
                .first()
                .map(|label| (label.span.file, label.span.start))
        });
        if self.errors > MAX_ERRORS {
            let message = format!("there are more errors than the {MAX_ERRORS} shown");
            self.diagnostics
                .push(Diagnostic::new(codes::TOO_MANY_ERRORS, message));
        }
        self.diagnostics
    }
}

/// Offers `meant`, if there is one, in place of the name at `span`.
pub(super) fn did_you_mean(diagnostic: Diagnostic, span: Span, meant: Option<&str>) -> Diagnostic {
    match meant {
        Some(meant) => diagnostic.fix(format!("did you mean `{meant}`?"), span, quote_name(meant)),
        None => diagnostic,
    }
}

pub(super) fn duplicate(what: &str, again: Option<Span>, first: Option<Span>) -> Diagnostic {
    Diagnostic::new(codes::DUPLICATE_NAME, format!("{what} is declared twice"))
        .label(again, "declared again here")
        .label(first, "first declared here")
}

pub(super) fn argument_count(callee: &Declaration, given: usize, span: Span) -> Diagnostic {
    let arguments = |count| quantity(count, "argument", "arguments");
    Diagnostic::new(
        codes::ARGUMENT_COUNT,
        format!(
            "`{}` takes {}",
            callee.name,
            arguments(callee.parameters.len())
        ),
    )
    .label(span, format!("given {}", arguments(given)))
    .label(callee.span, "declared here")
}

/// `names` depend each on the next, and the last, at `span`, on the first.
pub(super) fn cycle(names: &[&str], span: Span) -> Diagnostic {
    let first = names[0];
    let diagnostic = Diagnostic::new(
        codes::CYCLIC_DEFINITION,
        format!("`{first}` is defined in terms of itself"),
    )
    .label(span, format!("this needs `{first}`"));
    match names.len() {
        1 => diagnostic,
        _ => diagnostic.note(format!("the cycle is {}", round_trip(names))),
    }
}

/// `a -> b -> a`, without the middle of a long cycle.
pub(super) fn round_trip(names: &[&str]) -> String {
    let mut names = [names, &names[..1]].concat();
    if names.len() > 12 {
        names.splice(6..names.len() - 3, ["..."]);
    }
    names.join(" -> ")
}

/// `1 index`, `2 indices`, `no indices`.
pub(super) fn quantity(count: usize, one: &str, many: &str) -> String {
    match count {
        0 => format!("no {many}"),
        1 => format!("1 {one}"),
        _ => format!("{count} {many}"),
    }
}
