//! Which files the editor is asked to watch: every spec, and each other file that a spec reads.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lsp_types::notification::{DidChangeWatchedFiles, Notification};
use lsp_types::request::{RegisterCapability, Request, UnregisterCapability};
use serde_json::{Value, json};

use super::abilities::Abilities;
use super::documents::Documents;
use super::{disk, uri};
use crate::import;

const ID: &str = "files";

/// The files that are watched by name, once the editor has been asked at all.
#[derive(Default)]
pub struct Watched(Option<BTreeSet<PathBuf>>);

impl Watched {
    /// The requests that bring the editor up to date.
    pub fn update(
        &mut self,
        documents: &Documents,
        editor: &Abilities,
    ) -> Vec<(&'static str, Value)> {
        if !editor.has("/workspace/didChangeWatchedFiles/dynamicRegistration") {
            return Vec::new();
        }
        let named = beyond_the_pattern(documents);
        if self.0.as_ref() == Some(&named) {
            return Vec::new();
        }
        let everywhere = format!("**/*.{{{}}}", Vec::from_iter(extensions()).join(","));
        let relative = editor.has("/workspace/didChangeWatchedFiles/relativePatternSupport");
        let patterns = named.iter().filter_map(|file| pattern(file, relative));
        let patterns = [json!(everywhere)].into_iter().chain(patterns);
        let watchers: Vec<_> = patterns
            .map(|glob| json!({ "globPattern": glob }))
            .collect();

        let mut entry = json!({ "id": ID, "method": DidChangeWatchedFiles::METHOD });
        let mut requests = Vec::new();
        if self.0.replace(named).is_some() {
            // The protocol spells it so.
            requests.push((
                UnregisterCapability::METHOD,
                json!({ "unregisterations": [entry] }),
            ));
        }
        entry["registerOptions"] = json!({ "watchers": watchers });
        requests.push((
            RegisterCapability::METHOD,
            json!({ "registrations": [entry] }),
        ));
        requests
    }
}

fn extensions() -> impl Iterator<Item = &'static str> {
    ["pnc"].into_iter().chain(import::extensions())
}

/// The inputs that have an unusual name, or lie outside the editor's folders.
fn beyond_the_pattern(documents: &Documents) -> BTreeSet<PathBuf> {
    let trees: Vec<_> = documents
        .trees
        .iter()
        .map(|tree| disk::identity(tree))
        .collect();
    let is_covered = |file: &Path| {
        trees.iter().any(|tree| file.starts_with(tree))
            && extensions().any(|usual| file.extension() == Some(usual.as_ref()))
    };
    let mut files = BTreeSet::new();
    for workspace in documents.workspaces() {
        let inputs = workspace.units().flat_map(|unit| unit.inputs());
        let closed =
            inputs.filter(|file| file.is_absolute() && !workspace.overlay.contains_key(*file));
        files.extend(closed.filter(|file| !is_covered(file)).map(Path::to_owned));
    }
    files
}

fn pattern(file: &Path, relative: bool) -> Option<Value> {
    // A glob has no escapes, and to match a little more does no harm.
    let name = file.file_name()?.to_str()?;
    let name = name.replace(['*', '[', ']', '{', '}', '\\'], "?");
    Some(match relative {
        true => json!({ "baseUri": uri::from_path(file.parent()?), "pattern": name }),
        false => json!(format!("**/{name}")),
    })
}
