//! The outline of a file.

use std::collections::BTreeMap;

use lsp_types::{DocumentSymbol, DocumentSymbolParams, SymbolKind};

use super::declaration::{extent, signature};
use crate::check::{Declaration, DeclarationId, DeclarationKind};
use crate::lsp::workspace::{View, Workspace};

type Children = BTreeMap<Option<DeclarationId>, Vec<DeclarationId>>;

pub fn symbols(
    workspace: &Workspace,
    params: &DocumentSymbolParams,
) -> Option<Vec<DocumentSymbol>> {
    let view = *workspace.views(&params.text_document.uri).first()?;
    let mut children = Children::new();
    for (id, declaration) in view.unit.declarations().iter().enumerate() {
        if declaration.span.file == view.file {
            children.entry(declaration.parent).or_default().push(id);
        }
    }
    Some(outline(view, &children, None))
}

fn outline(view: View, children: &Children, parent: Option<DeclarationId>) -> Vec<DocumentSymbol> {
    let symbol = |&id: &DeclarationId| {
        let declaration = view.unit.declaration(id);
        let kind = kind(declaration)?;
        let inner = outline(view, children, Some(id));
        #[expect(deprecated, reason = "the field has to be given")]
        Some(DocumentSymbol {
            // Editors refuse a blank name.
            name: match declaration.name.trim() {
                "" => view.unit.text(declaration.span).to_owned(),
                _ => declaration.name.clone(),
            },
            detail: Some(signature(view.unit, declaration)),
            kind,
            tags: None,
            deprecated: None,
            range: view.source().range(extent(view.unit, declaration)),
            selection_range: view.source().range(declaration.span),
            children: (!inner.is_empty()).then_some(inner),
        })
    };
    let ids = children.get(&parent).into_iter().flatten();
    let mut symbols: Vec<_> = ids.filter_map(symbol).collect();
    symbols.sort_by_key(|symbol| symbol.selection_range.start);
    symbols
}

fn kind(declaration: &Declaration) -> Option<SymbolKind> {
    Some(match declaration.kind {
        DeclarationKind::Const => SymbolKind::CONSTANT,
        DeclarationKind::Place | DeclarationKind::Broken => SymbolKind::VARIABLE,
        DeclarationKind::Transition => SymbolKind::EVENT,
        DeclarationKind::Def => SymbolKind::FUNCTION,
        DeclarationKind::Component => SymbolKind::CLASS,
        DeclarationKind::Instance => SymbolKind::OBJECT,
        DeclarationKind::Label => SymbolKind::PROPERTY,
        DeclarationKind::Test => SymbolKind::METHOD,
        DeclarationKind::Parameter | DeclarationKind::Binder => return None,
    })
}
