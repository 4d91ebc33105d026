//! What a spec was read from.

use std::ops::Range;

use crate::diagnostic::{FileId, Span};

/// A file's bytes, under the path that messages show for it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct File {
    pub path: String,
    /// Equal for two spellings of one file.
    pub identity: String,
    pub bytes: Vec<u8>,
}

/// All that it takes to read a spec again, whatever has become of its files.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Source {
    pub root: File,
    /// One for each `use` and `import`, in the order in which they are followed. A file that has
    /// been read before comes without its bytes.
    pub included: Vec<File>,
    /// The `-D` names and values.
    pub defines: Vec<(String, String)>,
    /// Of the CIF files among them. What those import comes last in `included`.
    pub translation: Option<Translation>,
}

/// A CIF model as a spec.
#[derive(Clone, Debug, PartialEq)]
pub struct Translation {
    /// It is yet to be formatted.
    pub text: String,
    /// The paths of the files that make the model, without those that they import.
    pub roots: Vec<String>,
    /// All its files.
    pub files: Range<FileId>,
    /// The names that the model declares at its top level, sorted.
    pub taken: Vec<String>,
    /// The name of the `def` that says where a component is marked.
    pub marker: String,
    /// The values of each enumeration: their names in the spec, and their full names in CIF.
    pub enumerations: Vec<Vec<(String, String)>>,
}

impl Source {
    pub fn is_cif(&self, span: impl Into<Option<Span>>) -> bool {
        (self.translation.as_ref()).is_some_and(|model| model.holds(span.into()))
    }
}

impl Translation {
    pub fn holds(&self, span: Option<Span>) -> bool {
        span.is_some_and(|span| self.files.contains(&span.file))
    }

    pub fn declares(&self, name: &str) -> bool {
        self.taken.binary_search_by(|it| (**it).cmp(name)).is_ok()
    }
}
