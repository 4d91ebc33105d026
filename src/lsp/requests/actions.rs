//! The fixes of diagnostics, as code actions.

use lsp_types::{CodeAction, CodeActionKind, CodeActionParams, TextEdit};

use super::workspace_edit;
use crate::diagnostic::Span;
use crate::lsp::diagnostics::{convert, place, shown};
use crate::lsp::workspace::Workspace;

pub fn actions(workspace: &Workspace, params: &CodeActionParams) -> Vec<CodeAction> {
    let mut actions = Vec::new();
    let wanted = params.context.only.as_ref();
    if wanted.is_some_and(|kinds| !kinds.contains(&CodeActionKind::QUICKFIX)) {
        return actions;
    }
    for view in workspace.views(&params.text_document.uri) {
        let [start, end] =
            [params.range.start, params.range.end].map(|at| view.source().offset(at));
        let touches = |span: Span| span.file == view.file && span.start <= end && start <= span.end;
        let from_other_units = actions.len();
        for diagnostic in shown(workspace, view.unit) {
            let selected = touches(place(view.unit, diagnostic));
            for fix in (diagnostic.fixes.iter()).filter(|fix| selected || touches(fix.span)) {
                let source = view.unit.source(fix.span.file);
                let edit = TextEdit::new(source.range(fix.span), fix.replacement.clone());
                let action = CodeAction {
                    title: fix.message.clone(),
                    kind: Some(CodeActionKind::QUICKFIX),
                    diagnostics: Some(vec![convert(view.unit, diagnostic)]),
                    edit: Some(workspace_edit([(source.uri.clone(), vec![edit])])),
                    is_preferred: Some(diagnostic.fixes.len() == 1),
                    ..CodeAction::default()
                };
                if !actions[..from_other_units].contains(&action) {
                    actions.push(action);
                }
            }
        }
    }
    actions
}
