//! One analysis: of a root file and all that it uses, with open buffers in place of their files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use lsp_types::Uri;

use super::panics::contain;
use super::source::Source;
use super::{disk, uri};
use crate::check::{self, Analysis, Declaration, DeclarationId, File, Loader, Reference};
use crate::diagnostic::{Diagnostic, FileId, Outcome, Span};
use crate::pipeline;
use crate::synthesis::Synthesis;

/// Texts that stand in for files, by identity.
pub type Overlay = BTreeMap<PathBuf, Arc<Source>>;

pub struct Unit {
    /// The root file.
    pub path: PathBuf,
    pub analysis: Analysis,
    /// Set when the background has ended its work on the spec.
    pub synthesis: OnceLock<Outcome<Synthesis>>,
    sources: Vec<Source>,
    /// Every file that was asked for, found or not.
    inputs: Vec<Input>,
}

struct Input {
    identity: PathBuf,
    buffer: Option<Arc<Source>>,
    stamp: disk::Stamp,
}

impl Unit {
    pub const ROOT: FileId = FileId(0);

    /// `None` if the root cannot be read, or the analysis panics.
    pub fn analyse(path: &Path, overlay: &Overlay) -> Option<Self> {
        let mut reader = Reader {
            overlay,
            inputs: Vec::new(),
            names: BTreeMap::new(),
        };
        let root = reader.read(path).ok()?;
        let analysis = contain(|| check::analyze(root, &[], &mut reader))?;
        let source = |file| {
            let (uri, identity) = reader.names.get(analysis.sources.path(file))?.clone();
            let text = analysis.sources.text(file).clone();
            Some(Source::new(uri, identity, text))
        };
        let sources = analysis.sources.files().map(source).collect::<Option<_>>();
        Some(Self {
            path: path.to_owned(),
            sources: sources?,
            analysis,
            synthesis: OnceLock::new(),
            inputs: reader.inputs,
        })
    }

    /// Whether everything that it read is still the same.
    pub fn is_current(&self, overlay: &Overlay) -> bool {
        (self.inputs.iter()).all(
            |input| match (&input.buffer, overlay.get(&input.identity)) {
                (Some(then), Some(now)) => Arc::ptr_eq(then, now),
                (None, None) => input.stamp == disk::stamp(&input.identity),
                _ => false,
            },
        )
    }

    /// The identity of every file that it asked for, found or not.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.inputs.iter().map(|input| input.identity.as_path())
    }

    pub fn awaits_synthesis(&self) -> bool {
        self.analysis.spec.is_some() && self.synthesis.get().is_none()
    }

    pub fn source(&self, file: FileId) -> &Source {
        &self.sources[file.0 as usize]
    }

    pub fn file(&self, identity: &Path) -> Option<FileId> {
        (self.analysis.sources.files()).find(|file| self.source(*file).identity == identity)
    }

    pub fn declarations(&self) -> &[Declaration] {
        &self.analysis.index.declarations
    }

    /// Every name that is declared or resolved.
    pub fn names(&self) -> impl Iterator<Item = Reference> {
        let declared = self.declarations().iter().enumerate();
        let declared = declared.map(|(id, declaration)| Reference {
            span: declaration.span,
            declaration: id,
        });
        declared.chain(self.analysis.index.references.iter().copied())
    }

    pub fn declaration(&self, id: DeclarationId) -> &Declaration {
        &self.declarations()[id]
    }

    /// Those of the analysis, then those of the synthesis if it has ended.
    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        let later = self.synthesis.get().map(|outcome| &outcome.diagnostics);
        (self.analysis.diagnostics.iter()).chain(later.into_iter().flatten())
    }

    pub fn text(&self, span: Span) -> &str {
        &self.source(span.file).text[span.range()]
    }
}

struct Reader<'a> {
    overlay: &'a Overlay,
    inputs: Vec<Input>,
    /// The URI and the identity behind each path that the analysis was given.
    names: BTreeMap<String, (Uri, PathBuf)>,
}

impl Reader<'_> {
    fn read(&mut self, path: &Path) -> std::io::Result<File> {
        let identity = disk::identity(path);
        let buffer = self.overlay.get(&identity);
        self.inputs.push(Input {
            identity: identity.clone(),
            buffer: buffer.cloned(),
            stamp: disk::stamp(&identity),
        });
        let (uri, bytes) = match buffer {
            Some(buffer) => (buffer.uri.clone(), buffer_bytes(&buffer.text)),
            None => (uri::from_path(path), disk::read(path)?),
        };
        let file = File {
            path: path.to_string_lossy().into_owned(),
            identity: identity.to_string_lossy().into_owned(),
            bytes,
        };
        self.names.insert(file.path.clone(), (uri, identity));
        Ok(file)
    }
}

/// Decoding drops a byte-order mark, but in a buffer it takes a column: a blank of its size stays.
fn buffer_bytes(text: &str) -> Vec<u8> {
    match text.strip_prefix('\u{FEFF}') {
        Some(rest) => format!("\u{200B}{rest}").into(),
        None => text.into(),
    }
}

impl Loader for Reader<'_> {
    fn load(&mut self, from: &str, relative: &str) -> Result<File, Box<Diagnostic>> {
        let read = self.read(&disk::resolve(Path::new(from), relative));
        read.map_err(|error| pipeline::unreadable(relative, &error.to_string()).into())
    }
}
