//! The snapshot files: `snapshots/NAME.snap` beside `NAME.pnc`.

use std::fs;
use std::path::{Path, PathBuf};

use crate::cli::console::{Console, Failure};
use crate::cli::input::Inputs;
use crate::cli::output::{self, Destination, unwritable};
use crate::cli::{diff, discover};
use crate::diagnostic::{Diagnostic, Sources, codes};
use crate::emit::SNAPSHOT_MARK;
use crate::import::cif;
use crate::syntax::decode;

const FOLDER: &str = "snapshots";

pub struct Snapshot {
    path: PathBuf,
}

impl Snapshot {
    pub fn of(spec: &Path) -> Self {
        // A spec often has the name of the CIF model that it imports.
        let name = match cif::is_cif(&spec.to_string_lossy()) {
            true => spec.with_added_extension("snap"),
            false => spec.with_extension("snap"),
        };
        let name = name.file_name().unwrap_or_default();
        Self {
            path: spec.with_file_name(FOLDER).join(name),
        }
    }

    pub fn exists(&self) -> bool {
        self.path.exists()
    }

    /// The text, whatever a checkout or an editor did to its encoding and line ends.
    pub fn read(&self) -> Result<Option<String>, Box<Diagnostic>> {
        if !self.exists() {
            return Ok(None);
        }
        let text = decode(&Inputs::default().open(&self.path)?.bytes);
        let lines = text.trim_end().lines();
        Ok(Some(lines.map(|line| format!("{line}\n")).collect()))
    }

    pub fn write(&self, text: &str) -> Result<(), Box<Diagnostic>> {
        let folder = self.path.parent().expect("a snapshot is in its folder");
        fs::create_dir_all(folder).map_err(|error| unwritable(folder, &error))?;
        output::write_all(&[(&Destination::new(&self.path)?, text.into())])
    }

    pub fn report_mismatch(&self, kept: Option<&str>, found: &str, console: &Console) -> Failure {
        let path = self.path.display().to_string();
        if let Err(failure) = diff::print(console, &path, kept.unwrap_or_default(), found) {
            return failure;
        }
        let (code, message) = match kept {
            Some(_) => (codes::SNAPSHOT_DIFFERS, "differs from the result"),
            None => (codes::SNAPSHOT_MISSING, "is missing"),
        };
        console.fail(
            Diagnostic::new(code, format!("the snapshot `{path}` {message}"))
                .hint("if the result is right, `pnc test --update` records it"),
        )
    }
}

/// Warns of each snapshot whose spec has left the folder, or removes it.
pub fn sweep(folder: &Path, remove: bool, console: &Console) -> Result<(), Failure> {
    let mut warnings = Vec::new();
    for path in discover::entries(&folder.join(FOLDER)).unwrap_or_default() {
        if !is_stale(folder, &path) {
            continue;
        }
        if remove {
            fs::remove_file(&path).map_err(|error| console.fail(unwritable(&path, &error)))?;
            console.announce(&format!("removed {}, which had no spec", path.display()))?;
        } else {
            let message = format!("the snapshot `{}` has no spec", path.display());
            let warning = Diagnostic::new(codes::SNAPSHOT_STALE, message);
            warnings.push(warning.hint("`pnc test --update` removes it"));
        }
    }
    console.report(&Sources::default(), &warnings)
}

/// Other tools keep `.snap` files in such folders too; those do not start with our mark.
fn is_stale(folder: &Path, snapshot: &Path) -> bool {
    let owners = ["pnc", ""].map(|ending| {
        folder.join(
            snapshot
                .with_extension(ending)
                .file_name()
                .unwrap_or_default(),
        )
    });
    let path = snapshot.to_owned();
    snapshot.extension().is_some_and(|ending| ending == "snap")
        && !owners[0].exists()
        && !(cif::is_cif(&owners[1].to_string_lossy()) && owners[1].exists())
        && snapshot.is_file()
        && matches!(Snapshot { path }.read(), Ok(Some(text)) if text.starts_with(SNAPSHOT_MARK))
}
