//! The formatter. It only ever changes the white space between tokens, and so never the meaning.
//!
//! `layout` reads from the tree where lines may break, `writer` copies the tokens and comments in
//! between, and `printer` chooses the breaks.

mod layout;
mod printer;
#[cfg(test)]
mod tests;
mod writer;

use crate::diagnostic::{Diagnostic, FileId};

/// A decoded file in the canonical style, or its syntax errors. Lines end as its first one does.
pub fn format(text: &str, file: FileId) -> Result<String, Vec<Diagnostic>> {
    let mut diagnostics = Vec::new();
    let items = super::parse(file, text, &mut diagnostics);
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Err(diagnostics);
    }
    let line_end = match text.split_once('\n') {
        Some((first, _)) if first.ends_with('\r') => "\r\n",
        _ => "\n",
    };
    let mut writer = writer::Writer::new(text, printer::Page::new(line_end));
    layout::items(&mut writer, &items);
    Ok(writer.finish())
}
