//! Formatting as small edits, so that the cursor and the marks stay with their code.

use lsp_types::{DocumentFormattingParams, TextEdit};

use crate::lsp::unit::Unit;
use crate::lsp::workspace::{Workspace, identify};
use crate::syntax::{decode, format, tokens};

/// `None` if the file has a syntax error.
pub fn edits(workspace: &Workspace, params: &DocumentFormattingParams) -> Option<Vec<TextEdit>> {
    let source = (workspace.overlay).get(&identify(&params.text_document.uri))?;
    let formatted = format(&decode(source.text.as_bytes()), Unit::ROOT).ok()?;
    let pairs = gaps(&source.text).zip(gaps(&formatted));
    let edits = pairs
        .filter(|(old, new)| source.text[old.clone()] != formatted[new.clone()])
        .map(|(old, new)| {
            let range = source.between(old.start as u32, old.end as u32);
            TextEdit::new(range, formatted[new].to_owned())
        });
    Some(edits.collect())
}

/// The stretches around the tokens of code, which are all that the formatter changes.
fn gaps(text: &str) -> impl Iterator<Item = std::ops::Range<usize>> {
    let code = tokens(text).filter(|token| !token.kind.is_trivia());
    let end = std::iter::once(text.len()..text.len());
    (code.map(|token| token.range()).chain(end)).scan(0, |start, token| {
        Some(std::mem::replace(start, token.end)..token.start)
    })
}
