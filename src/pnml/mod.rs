//! Reading and writing PNML.

use crate::diagnostic::{Diagnostic, Sources};
use crate::model::Net;

/// Decodes a PNML file, adds it to `sources`, and reads its net. `None` comes with an error.
pub fn read(_sources: &mut Sources, _path: &str, _bytes: &[u8], _diagnostics: &mut Vec<Diagnostic>) -> Option<Net> {
    unimplemented!()
}
