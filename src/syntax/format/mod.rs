//! The formatter. It only ever changes the white space between tokens, and so never the meaning.
//!
//! `layout` and `expressions` read from the tree where lines may break, `writer` copies the tokens
//! and comments in between, and `printer` chooses the breaks.

mod expressions;
mod layout;
mod printer;
#[cfg(test)]
mod tests;
mod writer;

use crate::diagnostic::{Diagnostic, FileId, Span, codes};

/// A decoded file in the canonical style, or its syntax errors. Lines end as its first one does.
pub fn format(text: &str, file: FileId) -> Result<String, Vec<Diagnostic>> {
    let mut diagnostics = Vec::new();
    let items = super::parse(file, text, &mut diagnostics);
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Err(diagnostics);
    }
    // Zero bytes tell `decode` the encoding by where they stand, so moving them could change it.
    if let Some(at) = text.find('\0') {
        let error = Diagnostic::new(
            codes::STRAY_CHARACTER,
            "a file that holds a NUL character cannot be formatted",
        );
        return Err(vec![
            error.label(Span::new(file, at..at + 1), "remove this"),
        ]);
    }
    let line_end = match text.split_once('\n') {
        Some((first, _)) if first.ends_with('\r') => "\r\n",
        _ => "\n",
    };
    let mut writer = writer::Writer::new(text, printer::Page::new(line_end));
    layout::items(&mut writer, &items);
    Ok(writer.finish())
}
