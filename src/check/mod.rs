//! From tree to model: names, types and expansion.
//!
//! `load` gathers the items of every file. `names` binds each name to its declaration, in all the
//! code, whether or not it is ever expanded. `expand` evaluates the items to a flat net and its
//! rules, and checks types as it goes, since a `def` takes whatever it is given. Each stage goes on
//! after an error, and keeps silent about whatever follows from one.

mod defines;
mod expand;
mod index;
mod load;
mod names;
mod report;
#[cfg(test)]
mod tests;

pub use index::{Declaration, DeclarationId, DeclarationKind, Index, Reference};

use crate::diagnostic::{Diagnostic, Sources};
use crate::model::{Net, Spec};

/// A file's bytes, under the path that messages show for it.
#[derive(Clone, Debug)]
pub struct File {
    pub path: String,
    /// Equal for two spellings of one file.
    pub identity: String,
    pub bytes: Vec<u8>,
}

/// Finds the files that `use` and `import` name.
pub trait Loader {
    /// Reads `relative`, found from the file whose path is `from`. An error has no label yet.
    fn load(&mut self, from: &str, relative: &str) -> Result<File, Box<Diagnostic>>;
}

pub struct Analysis {
    pub sources: Sources,
    /// Present if no diagnostic is an error.
    pub spec: Option<Spec>,
    /// In the order of their places in the files.
    pub diagnostics: Vec<Diagnostic>,
    pub index: Index,
    /// As much of the net as could be expanded, if there is no spec.
    partial: Net,
}

impl Analysis {
    /// The net that the index's ids refer to: the spec's, or what its errors leave of it.
    pub fn net(&self) -> &Net {
        self.spec.as_ref().map_or(&self.partial, |spec| &spec.net)
    }
}

/// Room for the deepest evaluation that the limits allow. Only what is used is ever touched.
const STACK: usize = if cfg!(debug_assertions) {
    128 << 20
} else {
    48 << 20
};

/// Parses, checks and expands a spec. `defines` are the `-D` names and values.
pub fn analyze(root: File, defines: &[(String, String)], loader: &mut dyn Loader) -> Analysis {
    stacker::maybe_grow(STACK, STACK, || {
        let mut report = report::Report::default();
        let program = load::load(root, loader, &mut report);
        let mut symbols = names::resolve(&program, &mut report);
        let defines = defines::read(defines, &symbols, &mut report);
        let mut spec = expand::expand(&mut symbols, &defines, &mut report);
        spec.method = program.method.map(|(method, _)| method);
        spec.net.name = program.name.clone();
        // An error may hide a use.
        if !report.has_errors() {
            names::warn_of_unused(&symbols, &mut report);
        }
        let mut index = symbols.into_index();
        index.links = program.links;
        let (spec, partial) = match report.has_errors() {
            true => (None, spec.net),
            false => (Some(spec), Net::default()),
        };
        Analysis {
            sources: program.sources,
            spec,
            diagnostics: report.finish(),
            index,
            partial,
        }
    })
}
