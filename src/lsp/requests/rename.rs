//! Renaming. Each affected spec is analysed again as it would be, and must mean the same.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use lsp_types::{
    PrepareRenameResponse, RenameParams, TextDocumentPositionParams, TextEdit, WorkspaceEdit,
};

use super::navigation::{Symbol, names_at};
use super::workspace_edit;
use crate::check::{Declaration, DeclarationKind, Reference};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::lsp::source::Source;
use crate::lsp::unit::Unit;
use crate::lsp::workspace::Workspace;
use crate::syntax::{TokenKind, lex, quote_name, unquote};

pub fn prepare(
    workspace: &Workspace,
    at: &TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>, String> {
    let Some(&(view, name)) = names_at(workspace, at).first() else {
        return Ok(None);
    };
    let declaration = view.unit.declaration(name.declaration);
    check_renamable(declaration)?;
    Ok(Some(PrepareRenameResponse::RangeWithPlaceholder {
        range: view.source().range(name.span),
        placeholder: declaration.name.clone(),
    }))
}

fn check_renamable(declaration: &Declaration) -> Result<(), String> {
    if declaration.imported {
        let name = &declaration.name;
        Err(format!("`{name}` is named by an imported PNML file"))
    } else if declaration.kind == DeclarationKind::Test {
        Err("nothing refers to a test's title: edit it in place".to_owned())
    } else {
        Ok(())
    }
}

pub fn rename(workspace: &Workspace, params: &RenameParams) -> Result<WorkspaceEdit, String> {
    let symbol = Symbol::at(workspace, &params.text_document_position)
        .ok_or("there is no declared name here")?;
    let mut renaming = Renaming {
        spelling: spelling(&params.new_name)?,
        files: BTreeMap::new(),
    };
    for found in symbol.occurrences.values() {
        check_renamable(found.unit.declaration(found.name.declaration))?;
        renaming.add(found.unit.source(found.name.span.file), found.name.span);
    }
    let mut overlay = workspace.overlay.clone();
    for (identity, file) in &renaming.files {
        overlay.insert(identity.into(), file.renamed(&renaming.spelling).into());
    }
    for before in &symbol.units {
        let after = Unit::analyse(&before.path, &overlay).ok_or("a file cannot be read")?;
        (renaming.compare(before, &after))
            .map_err(|reason| format!("cannot rename to {}: {reason}", renaming.spelling))?;
    }
    Ok(workspace_edit(renaming.files.values().map(|file| {
        let edit = |span: &Span| TextEdit::new(file.source.range(*span), renaming.spelling.clone());
        let edits = file.spans.iter().map(edit).collect();
        (file.source.uri.clone(), edits)
    })))
}

/// The name as a spec must write it, whether or not the user gave the backticks.
fn spelling(typed: &str) -> Result<String, String> {
    let typed = typed.trim();
    let name = match lex(typed)[..] {
        [token] if token.kind == TokenKind::QuotedName => unquote(typed),
        _ => typed.into(),
    };
    if name.is_empty() {
        return Err("a name cannot be empty".to_owned());
    }
    Ok(quote_name(&name).into_owned())
}

struct Renaming<'a> {
    spelling: String,
    files: BTreeMap<&'a Path, Edits<'a>>,
}

struct Edits<'a> {
    source: &'a Source,
    /// In order.
    spans: Vec<Span>,
    /// By how much the text has grown at the end of each span.
    growth: Vec<i64>,
}

impl<'a> Renaming<'a> {
    fn add(&mut self, source: &'a Source, span: Span) {
        let file = self.files.entry(&source.identity).or_insert(Edits {
            source,
            spans: Vec::new(),
            growth: Vec::new(),
        });
        let growth = self.spelling.len() as i64 - span.range().len() as i64;
        file.growth.push(file.growth.last().unwrap_or(&0) + growth);
        file.spans.push(span);
    }

    /// Where a span of the old text starts in the new.
    fn moved(&self, before: &Unit, span: Span) -> i64 {
        let file = self.files.get(before.source(span.file).identity.as_path());
        let growth = file.and_then(|file| {
            let passed = file.spans.partition_point(|edit| edit.start < span.start);
            Some(file.growth[passed.checked_sub(1)?])
        });
        i64::from(span.start) + growth.unwrap_or(0)
    }

    /// Each name must keep its declaration, and no error may be new. In a spec that had errors, a
    /// name that now resolves may bring more to light, so there only a duplicate counts.
    fn compare(&self, before: &Unit, after: &Unit) -> Result<(), String> {
        let key = |error: &Diagnostic, start: &dyn Fn(Span) -> i64| {
            let span = error.labels.first().map(|label| label.span);
            (error.code.id, span.map(|span| (span.file, start(span))))
        };
        let old = |span| self.moved(before, span);
        let new = |span: Span| i64::from(span.start);
        let known: BTreeSet<_> = errors(before).map(|error| key(error, &old)).collect();
        let counts = |error: &&Diagnostic| known.is_empty() || error.code == codes::DUPLICATE_NAME;
        let is_new = |error: &&Diagnostic| !known.contains(&key(error, &new));
        if let Some(error) = errors(after).filter(counts).find(is_new) {
            return Err(error.message.clone());
        }

        let binding = |unit: &Unit, name: Reference, start: &dyn Fn(Span) -> i64| {
            let declared = unit.declaration(name.declaration).span;
            [name.span, declared].map(|span| (span.file, start(span)))
        };
        let kept: BTreeSet<_> = (after.names().map(|name| binding(after, name, &new))).collect();
        match (before.names()).find(|name| !kept.contains(&binding(before, *name, &old))) {
            None => Ok(()),
            Some(name) => {
                let source = before.source(name.span.file);
                Err(format!(
                    "`{}` on line {} of {} would refer to something else",
                    before.declaration(name.declaration).name,
                    source.position(name.span.start).line + 1,
                    source.file_name(),
                ))
            }
        }
    }
}

fn errors(unit: &Unit) -> impl Iterator<Item = &Diagnostic> {
    (unit.analysis.diagnostics.iter()).filter(|found| found.is_error())
}

impl Edits<'_> {
    fn renamed(&self, spelling: &str) -> Source {
        let old = &self.source.text;
        let (mut text, mut copied) = (String::new(), 0);
        for span in &self.spans {
            text.extend([&old[copied..span.start as usize], spelling]);
            copied = span.end as usize;
        }
        self.source.edited(0..copied, &text)
    }
}
