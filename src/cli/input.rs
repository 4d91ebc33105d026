//! Reads input files, and remembers which were read.

use std::collections::HashMap;
use std::fs;
use std::io::{self, ErrorKind, Read};
use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};
use std::sync::Arc;

use super::args::Defines;
use super::sightings::Sightings;
use crate::check::{File, Loader};
use crate::diagnostic::{Diagnostic, codes};
use crate::import;
use crate::model::{Net, Spec};
use crate::pipeline::{self, MAX_INPUT_BYTES, Run};

const STANDARD_INPUT: &str = "<stdin>";

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The files of one compilation.
#[derive(Default)]
pub struct Inputs {
    /// The folder that paths are relative to; empty for the current one.
    folder: PathBuf,
    /// Each file that was read, once, in order.
    read: Vec<PathBuf>,
    /// The path behind each name that messages show. They differ for a path that is not Unicode.
    paths: HashMap<String, PathBuf>,
    /// Learns of each file that is asked for, even in vain.
    sightings: Option<Arc<Sightings>>,
}

impl Inputs {
    pub fn within(folder: &Path) -> Self {
        Self {
            folder: folder.to_owned(),
            ..Self::default()
        }
    }

    pub fn noting(sightings: Arc<Sightings>) -> Self {
        Self {
            sightings: Some(sightings),
            ..Self::default()
        }
    }

    pub fn files_read(&self) -> &[PathBuf] {
        &self.read
    }

    /// Reads and analyses a spec. Of two `-D` for one name, the later counts.
    pub fn spec(&mut self, path: &Path, defines: &Defines) -> Run<Spec> {
        self.with_file(path, |inputs, file| inputs.analyze(file, defines))
    }

    pub fn net(&mut self, path: &Path) -> Run<Net> {
        self.with_file(path, |_, file| read_net(&file))
    }

    /// Reads a spec, or a net as a spec without rules.
    pub fn spec_or_net(&mut self, path: &Path, defines: &Defines) -> Run<Spec> {
        self.with_file(path, |inputs, file| {
            if import::recognise(&file.path, &file.bytes).is_none() {
                return inputs.analyze(file, defines);
            }
            if let Some((name, _)) = defines.pairs.first() {
                let message = format!("`-D {name}` has no meaning for the net `{}`", file.path);
                return Run::failed(Diagnostic::new(codes::BAD_USAGE, message));
            }
            read_net(&file).map(|net| Spec {
                net,
                ..Spec::default()
            })
        })
    }

    fn analyze(&mut self, file: File, defines: &Defines) -> Run<Spec> {
        let mut last = defines.pairs.clone();
        for (index, (name, _)) in defines.pairs.iter().enumerate().rev() {
            if defines.pairs[index + 1..]
                .iter()
                .any(|later| later.0 == *name)
            {
                last.remove(index);
            }
        }
        pipeline::analyze(file, &last, self).map(|spec| Spec {
            net: plainly_named(spec.net),
            ..spec
        })
    }

    fn with_file<T>(
        &mut self,
        path: &Path,
        work: impl FnOnce(&mut Self, File) -> Run<T>,
    ) -> Run<T> {
        match self.open(path) {
            Ok(file) => work(self, file),
            Err(error) => Run::failed(*error),
        }
    }

    /// Reads a file named on the command line, where `-` is standard input.
    pub fn open(&mut self, path: &Path) -> Result<File, Box<Diagnostic>> {
        if !is_standard_stream(path) {
            return self.read_file(path);
        }
        Ok(File {
            path: STANDARD_INPUT.to_owned(),
            identity: STANDARD_INPUT.to_owned(),
            bytes: read_limited(io::stdin().lock(), STANDARD_INPUT, 0)?,
        })
    }

    fn read_file(&mut self, path: &Path) -> Result<File, Box<Diagnostic>> {
        let (name, real) = (portable(path, MAIN_SEPARATOR), self.folder.join(path));
        let bytes = match &self.sightings {
            Some(sightings) => sightings.note(&real, || read_bytes(&real, &name)),
            None => read_bytes(&real, &name),
        }?;
        // A pipe such as `<(…)` has no canonical path.
        let identity = fs::canonicalize(&real).unwrap_or_else(|_| real.clone());
        if self.paths.insert(name.clone(), path.to_owned()).is_none() {
            self.read.push(real);
        }
        Ok(File {
            path: name,
            identity: identity.display().to_string(),
            bytes,
        })
    }
}

impl Loader for Inputs {
    fn load(&mut self, from: &str, relative: &str) -> Result<File, Box<Diagnostic>> {
        let folder = self.paths.get(from).and_then(|from| from.parent());
        let path = folder.unwrap_or(Path::new("")).join(relative);
        // `..` stays: only the file system knows where it leads after a symbolic link.
        let parts = path.components().filter(|part| *part != Component::CurDir);
        self.read_file(&parts.collect::<PathBuf>())
    }
}

fn read_net(file: &File) -> Run<Net> {
    pipeline::read_net(file).map(plainly_named)
}

/// A net without a name takes its file's, which for standard input would need quoting.
fn plainly_named(mut net: Net) -> Net {
    if net.name == STANDARD_INPUT {
        net.name = "stdin".to_owned();
    }
    net
}

fn read_bytes(path: &Path, name: &str) -> Result<Vec<u8>, Box<Diagnostic>> {
    let unreadable = |error| pipeline::unreadable(name, &reason(&error));
    // Windows would only deny access.
    if path.is_dir() {
        return Err(unreadable(ErrorKind::IsADirectory.into()).into());
    }
    let file = fs::File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    read_limited(file, name, size)
}

/// `size` is what the file system claims, which for a pipe is nothing.
fn read_limited(source: impl Read, name: &str, size: u64) -> Result<Vec<u8>, Box<Diagnostic>> {
    let limit = MAX_INPUT_BYTES as u64;
    if size > limit {
        return Err(pipeline::too_large(name).into());
    }
    let mut bytes = Vec::with_capacity(size as usize);
    match source.take(limit + 1).read_to_end(&mut bytes) {
        Ok(..=MAX_INPUT_BYTES) => Ok(bytes),
        Ok(_) => Err(pipeline::too_large(name).into()),
        Err(error) => Err(pipeline::unreadable(name, &reason(&error)).into()),
    }
}

/// A path with `/` on every system, since snapshots may hold it.
fn portable(path: &Path, separator: char) -> String {
    path.to_string_lossy().replace(separator, "/")
}

/// The usual failures in the same words on every system, since snapshots may hold them.
pub fn reason(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "no such file or folder".to_owned(),
        ErrorKind::PermissionDenied => "permission denied".to_owned(),
        ErrorKind::IsADirectory => "it is a folder".to_owned(),
        ErrorKind::NotADirectory => "a part of the path is not a folder".to_owned(),
        ErrorKind::StorageFull => "no space is left on the disk".to_owned(),
        ErrorKind::ReadOnlyFilesystem => "the file system is read-only".to_owned(),
        _ => error.to_string(),
    }
}

#[test]
fn paths_in_messages_are_the_same_on_windows() {
    assert_eq!(
        portable(Path::new(r"parts\..\a.pnc"), '\\'),
        "parts/../a.pnc"
    );
    assert_eq!(portable(Path::new(r"odd\name.pnc"), '/'), r"odd\name.pnc");
}
