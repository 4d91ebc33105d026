//! From a name to its declaration and its uses.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::{
    DocumentHighlight, DocumentHighlightKind, Location, Position, ReferenceParams,
    TextDocumentPositionParams,
};

use crate::check::Reference;
use crate::diagnostic::Span;
use crate::lsp::unit::Unit;
use crate::lsp::workspace::{View, Workspace};

fn is_under(span: Span, view: View, offset: u32) -> bool {
    span.file == view.file && span.start <= offset && offset <= span.end
}

/// What the name under the cursor refers to. In a component that may differ by instance, and in a
/// shared file by unit.
pub fn names_at<'a>(
    workspace: &'a Workspace,
    at: &TextDocumentPositionParams,
) -> Vec<(View<'a>, Reference)> {
    let mut found = Vec::new();
    for view in workspace.views(&at.text_document.uri) {
        let offset = view.source().offset(at.position);
        let names = (view.unit.names()).filter(|name| is_under(name.span, view, offset));
        found.extend(names.map(|name| (view, name)));
    }
    found
}

pub fn definition(workspace: &Workspace, at: &TextDocumentPositionParams) -> Option<Vec<Location>> {
    let mut targets = Vec::new();
    for (View { unit, .. }, name) in names_at(workspace, at) {
        let span = unit.declaration(name.declaration).span;
        targets.push(unit.source(span.file).location(span));
    }
    for view in workspace.views(&at.text_document.uri) {
        let offset = view.source().offset(at.position);
        let links = view.unit.analysis.index.links.iter();
        for &(_, file) in links.filter(|(span, _)| is_under(*span, view, offset)) {
            targets.push(view.unit.source(file).location(Span::new(file, 0..0)));
        }
    }
    targets.sort_by(|a, b| order(a).cmp(&order(b)));
    targets.dedup();
    (!targets.is_empty()).then_some(targets)
}

fn order(location: &Location) -> (&str, Position) {
    (location.uri.as_str(), location.range.start)
}

pub fn highlights(
    workspace: &Workspace,
    at: &TextDocumentPositionParams,
) -> Option<Vec<DocumentHighlight>> {
    let &(view, target) = names_at(workspace, at).first()?;
    let declared = view.unit.declaration(target.declaration).span;
    let names = (view.unit.names())
        .filter(|name| name.declaration == target.declaration && name.span.file == view.file);
    let highlights = names.map(|name| DocumentHighlight {
        range: view.source().range(name.span),
        kind: Some(if name.span == declared {
            DocumentHighlightKind::WRITE
        } else {
            DocumentHighlightKind::READ
        }),
    });
    Some(highlights.collect())
}

pub fn references(workspace: &Workspace, params: &ReferenceParams) -> Option<Vec<Location>> {
    let symbol = Symbol::at(workspace, &params.text_document_position)?;
    let wanted = (symbol.occurrences.values())
        .filter(|found| params.context.include_declaration || !found.is_declaration());
    let locations = wanted.map(|found| {
        let span = found.name.span;
        found.unit.source(span.file).location(span)
    });
    Some(locations.collect())
}

/// A file's identity, and an offset in it.
pub type Site = (PathBuf, u32);

/// All the occurrences that must bear one name, in every spec of the workspace.
pub struct Symbol {
    pub occurrences: BTreeMap<Site, Occurrence>,
    /// Every unit that holds a file with an occurrence.
    pub units: Vec<Arc<Unit>>,
}

pub struct Occurrence {
    pub unit: Arc<Unit>,
    pub name: Reference,
}

impl Occurrence {
    pub fn is_declaration(&self) -> bool {
        self.unit.declaration(self.name.declaration).span == self.name.span
    }
}

impl Symbol {
    /// An occurrence may refer to several declarations, which ties their occurrences together.
    /// So this takes in declarations and units until none shares an occurrence with those found.
    pub fn at(workspace: &Workspace, at: &TextDocumentPositionParams) -> Option<Self> {
        let &(view, name) = names_at(workspace, at).first()?;
        let start = (view.source().identity.clone(), name.span.start);
        let mut symbol = Self {
            occurrences: BTreeMap::new(),
            units: Vec::new(),
        };
        let mut roots = BTreeSet::from([view.unit.source(Unit::ROOT).identity.clone()]);
        symbol
            .units
            .extend(roots.first().and_then(|root| workspace.unit(root)));
        let mut files = BTreeSet::new();
        loop {
            let known = (symbol.occurrences.len(), symbol.units.len());
            for unit in symbol.units.clone() {
                symbol.take_in(&unit, &start);
            }
            for (file, _) in symbol.occurrences.keys() {
                if files.insert(file.clone()) {
                    let new = workspace.roots(file).into_iter();
                    let new = new.filter(|root| roots.insert(root.clone()));
                    (symbol.units).extend(new.filter_map(|root| workspace.unit(&root)));
                }
            }
            if known == (symbol.occurrences.len(), symbol.units.len()) {
                return Some(symbol);
            }
        }
    }

    fn take_in(&mut self, unit: &Arc<Unit>, start: &Site) {
        let sites: BTreeSet<(&Path, u32)> = (self.occurrences.keys().chain([start]))
            .map(|(file, offset)| (file.as_path(), *offset))
            .collect();
        let site = |span: Span| (unit.source(span.file).identity.as_path(), span.start);
        let tied: BTreeSet<_> = (unit.names())
            .filter(|name| sites.contains(&site(name.span)))
            .map(|name| name.declaration)
            .collect();
        for name in unit.names().filter(|name| tied.contains(&name.declaration)) {
            let (file, offset) = site(name.span);
            let unit = unit.clone();
            (self.occurrences.entry((file.to_owned(), offset)))
                .or_insert(Occurrence { unit, name });
        }
    }
}
