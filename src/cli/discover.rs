//! Finds the specs under the paths that a command was given.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::input::{is_standard_stream, reason};
use crate::diagnostic::{Diagnostic, codes};
use crate::pipeline::unreadable;

/// Folders that other tools fill. Hidden ones are passed over too.
const FOREIGN_FOLDERS: [&str; 2] = ["target", "node_modules"];

/// Picks the files of a folder that count though they are no specs.
type Also = fn(&Path) -> bool;

pub struct Found {
    pub path: PathBuf,
    /// Named on the command line, not met in a folder.
    pub named: bool,
}

#[derive(Default)]
pub struct Discovery {
    pub specs: Vec<Found>,
    /// Every folder that was searched.
    pub folders: Vec<PathBuf>,
}

/// Named files come first, then the contents of folders in the order of their names. No file
/// comes twice, and a link to a folder is followed only if it was named.
pub fn specs(paths: &[PathBuf], also: Also) -> Result<Discovery, Box<Diagnostic>> {
    let mut discovery = Discovery::default();
    let is_folder = |path: &&PathBuf| !is_standard_stream(path) && path.is_dir();
    let (mut folders, files): (Vec<_>, Vec<_>) = paths.iter().partition(is_folder);
    discovery.specs.extend(files.into_iter().map(|path| Found {
        path: path.clone(),
        named: true,
    }));
    folders.dedup();
    for folder in folders {
        let before = discovery.specs.len();
        discovery.search(folder, also)?;
        if discovery.specs.len() == before {
            let message = format!("there is no .pnc file under `{}`", folder.display());
            return Err(Diagnostic::new(codes::BAD_USAGE, message).into());
        }
    }
    let mut seen = HashSet::new();
    (discovery.specs).retain(|found| seen.insert(canonical(&found.path)));
    (discovery.folders).retain(|folder| seen.insert(canonical(folder)));
    Ok(discovery)
}

/// One spelling for each file that exists.
pub fn canonical(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// What a folder holds, in the order of the names.
pub fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let tidy = |path: PathBuf| path.strip_prefix(".").map_or(path.clone(), Path::to_owned);
    let entries = fs::read_dir(folder)?.map(|entry| Ok(tidy(entry?.path())));
    let mut entries = entries.collect::<io::Result<Vec<_>>>()?;
    entries.sort();
    Ok(entries)
}

impl Discovery {
    fn search(&mut self, folder: &Path, also: Also) -> Result<(), Box<Diagnostic>> {
        self.folders.push(folder.to_owned());
        let failed = |error| unreadable(&folder.display().to_string(), &reason(&error));
        for path in entries(folder).map_err(failed)? {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if name.starts_with('.') {
                continue;
            }
            if path.is_dir() && !path.is_symlink() && !FOREIGN_FOLDERS.contains(&&*name) {
                self.search(&path, also)?;
            } else if path.is_file() && (name.ends_with(".pnc") || also(&path)) {
                self.specs.push(Found { path, named: false });
            }
        }
        Ok(())
    }
}
