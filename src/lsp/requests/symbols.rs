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
    let mut symbols = Vec::new();
    for &id in children.get(&parent).into_iter().flatten() {
        let inner = outline(view, children, Some(id));
        match symbol(view, view.unit.declaration(id)) {
            Some(symbol) => symbols.push(DocumentSymbol {
                children: (!inner.is_empty()).then_some(inner),
                ..symbol
            }),
            None => symbols.extend(inner),
        }
    }
    symbols.sort_by_key(|symbol| symbol.selection_range.start);
    symbols
}

/// VS Code drops the whole outline for one blank name, or one name outside its symbol's range.
fn symbol(view: View, declaration: &Declaration) -> Option<DocumentSymbol> {
    let (named, whole) = (declaration.span, extent(view.unit, declaration));
    let spellings = [declaration.name.as_str(), view.unit.text(named)];
    let name = spellings.into_iter().find(|name| !name.trim().is_empty())?;
    #[expect(deprecated, reason = "the field has to be given")]
    Some(DocumentSymbol {
        name: name.to_owned(),
        detail: Some(signature(view.unit, declaration)),
        kind: kind(declaration)?,
        tags: None,
        deprecated: None,
        range: (view.source()).between(whole.start.min(named.start), whole.end.max(named.end)),
        selection_range: view.source().range(named),
        children: None,
    })
}

fn kind(declaration: &Declaration) -> Option<SymbolKind> {
    Some(match declaration.kind {
        DeclarationKind::Const => SymbolKind::CONSTANT,
        DeclarationKind::Place | DeclarationKind::Variable | DeclarationKind::Broken => {
            SymbolKind::VARIABLE
        }
        DeclarationKind::Input | DeclarationKind::Output => SymbolKind::FIELD,
        DeclarationKind::Value | DeclarationKind::State => SymbolKind::ENUM_MEMBER,
        DeclarationKind::Automaton => SymbolKind::ENUM,
        DeclarationKind::Requirement => SymbolKind::INTERFACE,
        DeclarationKind::Group => SymbolKind::NAMESPACE,
        DeclarationKind::Transition => SymbolKind::EVENT,
        DeclarationKind::Def => SymbolKind::FUNCTION,
        DeclarationKind::Component => SymbolKind::CLASS,
        DeclarationKind::Instance => SymbolKind::OBJECT,
        DeclarationKind::Label => SymbolKind::PROPERTY,
        DeclarationKind::Test => SymbolKind::METHOD,
        DeclarationKind::Parameter | DeclarationKind::Binder => return None,
    })
}
