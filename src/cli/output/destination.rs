//! Where the path of an output leads.

use std::collections::HashMap;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::unwritable;
use crate::cli::input::is_standard_stream;
use crate::diagnostic::{Diagnostic, codes};

pub enum Destination {
    Standard,
    /// A device, a pipe or an open descriptor.
    Stream(PathBuf),
    /// A regular file, which need not exist yet.
    File {
        named: PathBuf,
        /// Absolute, and through any symbolic links, which therefore stay.
        real: PathBuf,
    },
}

impl Destination {
    pub fn new(path: &Path) -> Result<Self, Box<Diagnostic>> {
        if is_standard_stream(path) {
            return Ok(Self::Standard);
        }
        Self::resolve(path).map_err(|error| unwritable(path, &error).into())
    }

    fn resolve(named: &Path) -> io::Result<Self> {
        let ends_in_slash = named.to_string_lossy().ends_with(std::path::is_separator);
        match fs::metadata(named) {
            Ok(found) if found.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Ok(found) if !found.is_file() => return Ok(Self::Stream(named.to_owned())),
            // Replacing a file takes only the right to write in its folder.
            Ok(found) if found.permissions().readonly() || is_denied(named) => {
                return Err(io::Error::other("it is read-only"));
            }
            // This includes a loop of links, so the walk below ends.
            Err(error) if error.kind() != ErrorKind::NotFound || ends_in_slash => {
                return Err(error);
            }
            _ => {}
        }
        let mut real = std::path::absolute(named)?;
        loop {
            let (Some(folder), Some(name)) = (real.parent(), real.file_name()) else {
                return Err(ErrorKind::NotFound.into());
            };
            let folder = fs::canonicalize(folder)?;
            // `/dev/stdout` may lead to a file that the shell has opened, perhaps to append.
            if folder.starts_with("/proc") || folder.starts_with("/dev/fd") {
                return Ok(Self::Stream(named.to_owned()));
            }
            real = folder.join(name);
            match fs::read_link(&real) {
                Ok(target) => real = folder.join(target),
                Err(_) => {
                    let named = named.to_owned();
                    return Ok(Self::File { named, real });
                }
            }
        }
    }

    pub fn is_file(&self) -> bool {
        matches!(self, Self::File { .. })
    }

    /// The path by which this output can name a file. For a stream that is the file's own.
    pub fn way_to(&self, file: &str) -> String {
        let way = || {
            let (Self::File { real, .. }, file) = (self, std::path::absolute(file).ok()?) else {
                return None;
            };
            let (from, to) = (
                real.parent()?,
                fs::canonicalize(file.parent()?)
                    .ok()?
                    .join(file.file_name()?),
            );
            let Some((steps, shared)) = from
                .ancestors()
                .enumerate()
                .find(|(_, it)| to.starts_with(it))
            else {
                return Some(file.display().to_string());
            };
            let rest = to
                .strip_prefix(shared)
                .ok()?
                .iter()
                .map(|part| part.to_string_lossy());
            Some("../".repeat(steps) + &Vec::from_iter(rest).join("/"))
        };
        way().unwrap_or_else(|| file.to_owned())
    }

    /// The path as the user gave it.
    pub fn named(&self) -> Option<&Path> {
        match self {
            Self::Standard => None,
            Self::Stream(named) | Self::File { named, .. } => Some(named),
        }
    }
}

fn is_denied(file: &Path) -> bool {
    let opened = fs::OpenOptions::new().write(true).open(file);
    opened.is_err_and(|error| error.kind() == ErrorKind::PermissionDenied)
}

/// Fails if an output is one of the inputs or another output, under whatever name.
pub fn refuse_clashes<'a>(
    outputs: impl IntoIterator<Item = &'a Destination>,
    inputs: &[PathBuf],
) -> Result<(), Box<Diagnostic>> {
    let mut taken: HashMap<Identity, (&str, &Path)> = (inputs.iter())
        .map(|input| (identity(input), ("input", input.as_path())))
        .collect();
    for output in outputs {
        let Destination::File { named, real } = output else {
            continue;
        };
        if let Some((role, other)) = taken.insert(identity(real), ("output", named)) {
            let (named, other) = (named.display(), other.display());
            let message = format!("the output `{named}` would overwrite the {role} `{other}`");
            let error = Diagnostic::new(codes::OUTPUT_CLASH, message).hint("give it another name");
            return Err(error.into());
        }
    }
    Ok(())
}

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    /// Sees through hard links, and through case where the file system ignores it.
    #[cfg(unix)]
    Inode(u64, u64),
    Path(PathBuf),
}

fn identity(path: &Path) -> Identity {
    #[cfg(unix)]
    if let Ok(found) = fs::metadata(path) {
        use std::os::unix::fs::MetadataExt;
        return Identity::Inode(found.dev(), found.ino());
    }
    Identity::Path(fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()))
}
