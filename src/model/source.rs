//! What a spec was read from.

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
}
