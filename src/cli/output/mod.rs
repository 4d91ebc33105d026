//! Writes outputs so that a failed or interrupted command leaves the earlier ones whole.
//!
//! Each file is written under a temporary name beside its place, and all are renamed once all
//! are complete. Pipes and devices cannot be replaced, and are written directly, before any file.

pub mod depfile;
mod destination;
mod signals;

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use tempfile::TempPath;

use super::input::reason;
use crate::diagnostic::{Diagnostic, codes};
pub use destination::{Destination, refuse_clashes};

pub fn write_all(outputs: &[(&Destination, Vec<u8>)]) -> Result<(), Box<Diagnostic>> {
    let mut files = Vec::new();
    for (destination, bytes) in outputs {
        match destination {
            Destination::Standard => to_standard_output(bytes)?,
            Destination::Stream(path) => {
                let stream = fs::OpenOptions::new().append(true).open(path);
                let written = stream.and_then(|stream| to_stream(stream, bytes));
                written.map_err(|error| unwritable(path, &error))?;
            }
            Destination::File { named, real } => files.push((named, real, bytes)),
        }
    }
    if files.is_empty() {
        return Ok(());
    }
    // Declared first, so that a signal takes effect after the temporary files are dropped.
    let signals = signals::Deferred::begin();
    let mut staged = Vec::new();
    for &(named, real, bytes) in &files {
        staged.push(stage(real, bytes).map_err(|error| unwritable(named, &error))?);
        if signals.arrived() {
            return Err(unwritable(named, &ErrorKind::Interrupted.into()).into());
        }
    }
    for (temporary, (named, real, _)) in staged.into_iter().zip(files) {
        let renamed = temporary.persist(real);
        renamed.map_err(|failure| unwritable(named, &failure.error))?;
    }
    Ok(())
}

pub fn to_standard_output(bytes: &[u8]) -> Result<(), Box<Diagnostic>> {
    let written = to_stream(io::stdout().lock(), bytes);
    written.map_err(|error| unwritable(Path::new("<stdout>"), &error).into())
}

/// A reader that has left, as `head` does, has all that it wanted.
fn to_stream(mut stream: impl Write, bytes: &[u8]) -> io::Result<()> {
    match stream.write_all(bytes).and_then(|()| stream.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

/// Writes the bytes beside `path`, with the permissions that `path` has or would get.
fn stage(path: &Path, bytes: &[u8]) -> io::Result<TempPath> {
    let folder = path.parent().expect("the path of a file is absolute");
    // Opened here, since `tempfile` would make the file private and put its name in errors.
    let mut temporary = (tempfile::Builder::new().prefix(".pnc-"))
        .make_in(folder, |name| fs::File::create_new(name))?;
    if let Ok(earlier) = fs::metadata(path) {
        // Some file systems have no permissions to keep.
        let _ = temporary.as_file().set_permissions(earlier.permissions());
    }
    temporary.as_file_mut().write_all(bytes)?;
    Ok(temporary.into_temp_path())
}

pub fn unwritable(path: &Path, error: &io::Error) -> Diagnostic {
    let message = format!("cannot write `{}`: {}", path.display(), reason(error));
    Diagnostic::new(codes::UNWRITABLE, message)
}
