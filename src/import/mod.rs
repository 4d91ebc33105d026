//! Other tools' files.

pub mod cif;
mod draft;
mod format;
mod lola;
mod matrix;
mod names;
mod number;
mod pneditor;
pub mod pnml;
mod report;
mod scanner;
mod tapaal;
#[cfg(test)]
mod tests;
mod tina;
mod xml;

pub use format::{Format, extensions, recognise};

use crate::diagnostic::{Diagnostic, Sources};
use crate::model::Net;
use crate::syntax;
use draft::Draft;
use report::Report;
use scanner::Scanner;

/// Decodes a file of any format, adds it to `sources`, and reads its net. `None` comes with an error.
pub fn read(
    sources: &mut Sources,
    path: &str,
    bytes: &[u8],
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Net> {
    let format = recognise(path, bytes);
    let read = match format {
        Some(Format::Pnml) => return pnml::read(sources, path, bytes, diagnostics),
        Some(Format::PnEditor) => {
            return xml::read(sources, path, bytes, diagnostics, pneditor::read);
        }
        Some(Format::Foreign(foreign)) => {
            diagnostics.push(foreign.refusal(path));
            return None;
        }
        Some(Format::Tina) => tina::read,
        Some(Format::Lola) => lola::read,
        // A matrix may start with any title, and so is the one format that cannot be ruled out.
        Some(Format::Matrix) | None => matrix::read,
    };
    let file = sources.add(path, syntax::decode(bytes));
    let text = Scanner::new(file, sources.text(file));
    if format.is_none() && !matrix::has_header(text) {
        diagnostics.push(format::unknown(path));
        return None;
    }
    let (mut draft, mut report) = (Draft::new(path), Report::default());
    let outcome = read(text, &mut draft, &mut report);
    report.finish(outcome, diagnostics).then(|| draft.finish())
}
