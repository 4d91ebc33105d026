//! Which of the files found are specs to test, and which are only parts of others.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::snapshot::Snapshot;
use crate::cli::args::Defines;
use crate::cli::discover::{Found, canonical};
use crate::cli::input::Inputs;
use crate::diagnostic::Sources;
use crate::model::Spec;
use crate::pipeline::Run;

pub struct Case {
    pub path: PathBuf,
    pub spec: Run<Spec>,
    /// Whether the file itself could be read.
    pub readable: bool,
}

/// Analyses the files, and leaves out each that has no net or that another one `use`s, unless it
/// was named or has a snapshot. Files that `use` each other stay, so that the cycle is reported.
pub fn cases(files: Vec<Found>, defines: &Defines) -> Vec<Case> {
    let mut reads: HashMap<PathBuf, HashSet<PathBuf>> = HashMap::new();
    let mut cases = Vec::new();
    for Found { path, named } in files {
        let (spec, read) = analyze(&path, defines);
        let readable = !read.is_empty() || spec.sources.files().next().is_some();
        reads.insert(canonical(&path), read);
        let case = Case {
            path,
            spec,
            readable,
        };
        cases.push((case, named));
    }
    let mut parts = HashSet::new();
    for (user, read) in &reads {
        let is_part = |file: &&PathBuf| reads.get(*file).is_some_and(|own| !own.contains(user));
        parts.extend(read.iter().filter(is_part));
    }
    cases.retain(|(Case { path, spec, .. }, named)| {
        let is_part =
            parts.contains(&canonical(path)) || spec.value.as_ref().is_some_and(is_library);
        *named || !is_part || Snapshot::of(path).exists()
    });
    cases.into_iter().map(|(case, _)| case).collect()
}

/// Whether the file only offers constants, definitions and components.
fn is_library(spec: &Spec) -> bool {
    spec.net.places.is_empty() && spec.net.transitions.is_empty() && spec.tests.is_empty()
}

/// A path inside a message is relative to the spec, so that its snapshot is the same from any
/// folder. The paths above source lines are relative to the current folder, as ever.
fn analyze(path: &Path, defines: &Defines) -> (Run<Spec>, HashSet<PathBuf>) {
    let (folder, name) = match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) if path.is_file() => (folder, Path::new(name)),
        _ => (Path::new(""), path),
    };
    let mut inputs = Inputs::within(folder);
    let mut run = inputs.spec(name, defines);
    let mut sources = Sources::default();
    for file in run.sources.files() {
        let path = folder.join(run.sources.path(file));
        sources.add(path.display().to_string(), run.sources.text(file).clone());
    }
    run.sources = sources;
    let read = inputs.files_read().iter().map(|file| canonical(file));
    (run, read.collect())
}
