//! From tree to model: names, types and expansion.

mod index;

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

/// Parses, checks and expands a spec. `defines` are the `-D` names and values.
pub fn analyze(_root: File, _defines: &[(String, String)], _loader: &mut dyn Loader) -> Analysis {
    unimplemented!()
}
