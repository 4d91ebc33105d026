//! Reading PNML as editors write it, and the vocabulary that the writer shares with the reader.

pub mod annotation;
mod arcs;
mod document;
mod labels;
mod nodes;
mod reader;
#[cfg(test)]
mod tests;
mod tools;
mod unsupported;

pub use super::names::Names;

use super::{tapaal, xml};
use crate::diagnostic::{Diagnostic, Sources};
use crate::model::Net;

/// Decodes a PNML file, adds it to `sources`, and reads its net. `None` comes with an error.
pub fn read(
    sources: &mut Sources,
    path: &str,
    bytes: &[u8],
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Net> {
    xml::read(
        sources,
        path,
        bytes,
        diagnostics,
        |root, origin, draft, report| match tapaal::wrote(root) {
            true => tapaal::read(root, origin, draft, report),
            false => document::read(root, origin, draft, report),
        },
    )
}
