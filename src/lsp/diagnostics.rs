//! Keeps the editor's diagnostics in step with the workspace.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::ptr;

use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, NumberOrString,
    PublishDiagnosticsParams, Range,
};

use super::documents::Documents;
use super::unit::Unit;
use super::workspace::Workspace;
use crate::diagnostic::{Diagnostic, Label, Span, codes};

/// The diagnostics of each URI.
type Files = BTreeMap<String, PublishDiagnosticsParams>;

/// What the editor was last told.
#[derive(Default)]
pub struct Published(Files);

impl Published {
    /// What the editor must be told now. Each version of a buffer gets an answer.
    pub fn update(&mut self, documents: &Documents) -> Vec<PublishDiagnosticsParams> {
        let mut current = Files::new();
        for workspace in documents.workspaces() {
            let files = collect(workspace).into_values();
            let files = files.map(|file| (file.uri.as_str().to_owned(), file));
            current.extend(files.filter(|(uri, _)| ptr::eq(documents.workspace(uri), workspace)));
        }
        let changed = (current.iter()).filter(|(uri, now)| self.0.get(*uri) != Some(now));
        let gone = (self.0.iter())
            .filter(|(uri, _)| !current.contains_key(*uri))
            .map(|(_, then)| PublishDiagnosticsParams::new(then.uri.clone(), Vec::new(), None));
        let news = gone.chain(changed.map(|(_, now)| now.clone())).collect();
        self.0 = current;
        news
    }
}

fn collect(workspace: &Workspace) -> BTreeMap<PathBuf, PublishDiagnosticsParams> {
    let mut files = BTreeMap::new();
    for (identity, buffer) in &workspace.overlay {
        let version = workspace.version(identity);
        let mut file = PublishDiagnosticsParams::new(buffer.uri.clone(), Vec::new(), version);
        // Silence would say that the file is sound.
        if !workspace.units().any(|unit| unit.file(identity).is_some()) {
            let message = "pnc crashed on this file; please report it".to_owned();
            let crash = lsp_types::Diagnostic::new_simple(Range::default(), message);
            file.diagnostics.push(crash);
        }
        files.insert(identity.clone(), file);
    }
    let mut seen = BTreeSet::new();
    for unit in workspace.units() {
        let pointers = pointers(unit);
        for diagnostic in shown(workspace, unit).chain(&pointers) {
            let span = place(unit, diagnostic);
            let source = unit.source(span.file);
            if seen.insert((&source.identity, span.start, diagnostic.message.clone())) {
                let none = || PublishDiagnosticsParams::new(source.uri.clone(), Vec::new(), None);
                let file = files.entry(source.identity.clone()).or_insert_with(none);
                file.diagnostics.push(convert(unit, diagnostic));
            }
        }
    }
    files
}

/// The unit's diagnostics, but for those that are true only of the editor's view of it.
pub fn shown<'a>(workspace: &Workspace, unit: &'a Unit) -> impl Iterator<Item = &'a Diagnostic> {
    let is_part = workspace.is_part(unit);
    unit.diagnostics().filter(move |diagnostic| {
        !(is_out_of_bounds(diagnostic) || (is_part && diagnostic.code == codes::UNUSED_NAME))
    })
}

/// Whether the background's bounds were reached, which `pnc build` may well get past.
pub fn is_out_of_bounds(diagnostic: &Diagnostic) -> bool {
    [codes::WORK_LIMIT, codes::MEMORY_LIMIT].contains(&diagnostic.code)
}

/// For each `use` or `import` that brings in an error, an error that leads to it.
fn pointers(unit: &Unit) -> Vec<Diagnostic> {
    let mut faulty = BTreeMap::new();
    for error in unit.diagnostics().filter(|found| found.is_error()) {
        faulty.entry(place(unit, error).file).or_insert(error);
    }
    // A file is read after the one that first names it, so later links come first.
    let mut links = unit.analysis.index.links.clone();
    links.retain(|(span, target)| span.file < *target);
    links.sort();
    let mut pointers = Vec::new();
    for (span, target) in links.into_iter().rev() {
        if let Some(&error) = faulty.get(&target) {
            faulty.entry(span.file).or_insert(error);
            let origin = place(unit, error);
            let name = unit.source(origin.file).file_name();
            let pointer = Diagnostic::new(error.code, format!("in {name}: {}", error.message));
            pointers.push(pointer.label(span, "").label(origin, "the error is here"));
        }
    }
    pointers
}

/// Where a diagnostic is shown: at its first label, or else where the spec's code starts.
pub fn place(unit: &Unit, diagnostic: &Diagnostic) -> Span {
    let primary = diagnostic.labels.first().map(|label| label.span);
    primary.unwrap_or_else(|| {
        let first = unit.source(Unit::ROOT).code_from(0).next();
        Span::new(Unit::ROOT, first.map_or(0..0, |token| token.range()))
    })
}

pub fn convert(unit: &Unit, diagnostic: &Diagnostic) -> lsp_types::Diagnostic {
    let span = place(unit, diagnostic);
    let mut lines = vec![diagnostic.message.clone()];
    lines.extend(diagnostic.labels.first().map(|label| label.message.clone()));
    lines.extend(diagnostic.notes.iter().cloned());
    lines.extend(diagnostic.hints.iter().map(|hint| format!("help: {hint}")));
    lines.retain(|line| !line.is_empty());
    let relate = |label: &Label| DiagnosticRelatedInformation {
        location: unit.source(label.span.file).location(label.span),
        message: label.message.clone(),
    };
    let related: Vec<_> = diagnostic.labels.iter().skip(1).map(relate).collect();
    lsp_types::Diagnostic {
        range: unit.source(span.file).range(span),
        severity: Some(if diagnostic.is_error() {
            DiagnosticSeverity::ERROR
        } else {
            DiagnosticSeverity::WARNING
        }),
        code: Some(NumberOrString::String(diagnostic.code.id.into())),
        source: Some("pnc".into()),
        message: lines.join("\n"),
        related_information: (!related.is_empty()).then_some(related),
        tags: (diagnostic.code == codes::UNUSED_NAME).then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..lsp_types::Diagnostic::default()
    }
}
