//! Reading PNML as editors write it, and the vocabulary that the writer shares with the reader.

pub mod annotation;
mod arcs;
mod decode;
mod labels;
mod names;
mod nodes;
mod reader;
#[cfg(test)]
mod tests;
mod unsupported;
mod xml;

pub use names::Names;

use crate::diagnostic::{Diagnostic, Sources};
use crate::model::Net;

/// Decodes a PNML file, adds it to `sources`, and reads its net. `None` comes with an error.
pub fn read(
    sources: &mut Sources,
    path: &str,
    bytes: &[u8],
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Net> {
    let file = decode::add(sources, path, bytes, diagnostics)?;
    let (document, origin) = match xml::parse(sources.text(file), file) {
        Ok(parsed) => parsed,
        Err(error) => {
            diagnostics.push(*error);
            return None;
        }
    };
    let file_name = path.rsplit(['/', '\\']).next().unwrap_or(path);
    let stem = file_name.rsplit_once('.').map_or(file_name, |cut| cut.0);
    reader::read(document.root_element(), origin, stem, diagnostics)
}
