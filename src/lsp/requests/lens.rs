//! The result of the synthesis in a line above the spec.

use lsp_types::{CodeLens, Command, Uri};

use crate::diagnostic::{Outcome, codes, counted};
use crate::lsp::diagnostics::is_out_of_bounds;
use crate::lsp::unit::Unit;
use crate::lsp::workspace::{View, Workspace};
use crate::syntax::{Keyword, TokenKind};
use crate::synthesis::Synthesis;

pub fn lenses(workspace: &Workspace, uri: &Uri) -> Vec<CodeLens> {
    workspace.views(uri).into_iter().filter_map(lens).collect()
}

/// Stands on `net`, or else on the first item.
fn lens(view: View) -> Option<CodeLens> {
    let source = view.source();
    let net = (source.code_from(0)).find(|token| token.kind == TokenKind::Keyword(Keyword::Net));
    let anchor = net.or(source.code_from(0).next())?;
    let mut title = summary(view.unit.synthesis.get()?);
    if view.file != Unit::ROOT {
        title = format!("{}: {title}", view.unit.source(Unit::ROOT).file_name());
    }
    Some(CodeLens {
        range: source.between(anchor.start, anchor.end),
        command: Some(Command::new(title, String::new(), None)),
        data: None,
    })
}

pub fn summary(outcome: &Outcome<Synthesis>) -> String {
    if let Some(synthesis) = &outcome.value {
        let markings = counted(&synthesis.authorized, "marking");
        let size = match &synthesis.controller.conditions {
            Some(all) => counted(
                all.rows.iter().flat_map(|row| &row.extra).count(),
                "extra condition",
            ),
            None => counted(synthesis.controller.places.len(), "control place"),
        };
        return format!("{markings} authorized, {size}");
    }
    match outcome.diagnostics.iter().find(|found| found.is_error()) {
        Some(error) if is_out_of_bounds(error) => {
            "too large to synthesise while you type: run `pnc build`".to_owned()
        }
        Some(error) if error.code == codes::NO_CONTROLLER => error.code.title.to_owned(),
        Some(error) => format!("not synthesised: {}", error.code.title),
        None => "not synthesised: a fault in pnc".to_owned(),
    }
}
