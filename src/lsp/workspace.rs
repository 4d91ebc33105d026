//! The open buffers, and the units that give them their meaning.
//!
//! A file that another uses may rely on that one's names, and may declare what only that one
//! needs. So a file is analysed as part of its *roots*: the files that reach it through `use`
//! and that nothing uses in turn.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::{TextDocumentContentChangeEvent, Uri};

use super::source::Source;
use super::unit::{Overlay, Unit};
use super::{disk, uri};
use crate::diagnostic::FileId;

#[derive(Default)]
pub struct Workspace {
    /// The editor's folders.
    pub trees: Vec<PathBuf>,
    pub overlay: Overlay,
    buffers: BTreeMap<PathBuf, Buffer>,
    on_disk: BTreeMap<PathBuf, disk::Entry>,
    /// By the identity of their root file.
    units: BTreeMap<PathBuf, Arc<Unit>>,
    /// Open files that others use, and that are analysed alone too, as they may be whole specs.
    parts: BTreeSet<PathBuf>,
}

struct Buffer {
    path: PathBuf,
    version: i32,
    uses: Vec<PathBuf>,
}

/// A file, in a unit that holds it.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub unit: &'a Unit,
    pub file: FileId,
}

impl<'a> View<'a> {
    pub fn source(self) -> &'a Source {
        self.unit.source(self.file)
    }
}

/// A buffer without a file goes by its URI.
fn path_of(uri: &Uri) -> PathBuf {
    uri::to_path(uri).unwrap_or_else(|| uri.as_str().into())
}

pub fn identify(uri: &Uri) -> PathBuf {
    disk::identity(&path_of(uri))
}

impl Workspace {
    pub fn open(&mut self, uri: Uri, version: i32, text: &str) {
        let identity = identify(&uri);
        self.store(Source::new(uri, identity, text.into()), version);
        self.survey();
    }

    pub fn change(&mut self, uri: &Uri, version: i32, changes: &[TextDocumentContentChangeEvent]) {
        let Some(buffer) = self.overlay.get(&identify(uri)) else {
            return;
        };
        let mut source = buffer.edited(0..0, "");
        for change in changes {
            let range = change.range.map_or(0..source.text.len(), |range| {
                let [a, b] = [range.start, range.end].map(|end| source.offset(end) as usize);
                a.min(b)..a.max(b)
            });
            source = source.edited(range, &change.text);
        }
        self.store(source, version);
    }

    fn store(&mut self, source: Source, version: i32) {
        let path = path_of(&source.uri);
        let buffer = Buffer {
            uses: disk::uses(&path, &source.text),
            path,
            version,
        };
        self.buffers.insert(source.identity.clone(), buffer);
        self.overlay.insert(source.identity.clone(), source.into());
    }

    pub fn close(&mut self, uri: &Uri) {
        let identity = identify(uri);
        self.buffers.remove(&identity);
        self.overlay.remove(&identity);
    }

    /// The editor's version of a file, if it is open.
    pub fn version(&self, identity: &Path) -> Option<i32> {
        Some(self.buffers.get(identity)?.version)
    }

    /// Looks for specs in the editor's folders, and in each buffer's folder and the one above.
    pub fn survey(&mut self) {
        let folders = (self.buffers.values())
            .flat_map(|buffer| buffer.path.ancestors().skip(1).take(2))
            .filter(|folder| folder.is_absolute())
            .map(Path::to_owned);
        let known = std::mem::take(&mut self.on_disk);
        self.on_disk = disk::survey(&self.trees, folders.collect(), known);
    }

    /// The roots of a file, by identity: itself if nothing uses it. A cycle has no top, so then
    /// the file stands for it.
    pub fn roots(&self, identity: &Path) -> Vec<PathBuf> {
        let closed = (self.on_disk.iter()).filter(|(file, _)| !self.buffers.contains_key(*file));
        let files = (self.buffers.iter())
            .map(|(file, buffer)| (file, &buffer.uses))
            .chain(closed.map(|(file, entry)| (file, &entry.uses)));
        let mut users: BTreeMap<&Path, Vec<&Path>> = BTreeMap::new();
        for (user, uses) in files {
            for used in uses {
                users.entry(used).or_default().push(user);
            }
        }
        let (mut roots, mut seen, mut pending) = (Vec::new(), BTreeSet::new(), vec![identity]);
        while let Some(file) = pending.pop() {
            match users.get(file) {
                _ if !seen.insert(file) => {}
                Some(users) => pending.extend(users),
                None => roots.push(file.to_owned()),
            }
        }
        if roots.is_empty() {
            roots.push(identity.to_owned());
        }
        roots.sort();
        roots
    }

    /// The unit of a root file as it is now; a kept one if that is still true.
    pub fn unit(&self, identity: &Path) -> Option<Arc<Unit>> {
        let kept = self.units.get(identity);
        if let Some(unit) = kept.filter(|unit| unit.is_current(&self.overlay)) {
            return Some(unit.clone());
        }
        let open = self.buffers.get(identity).map(|buffer| &buffer.path);
        let path = open.or(self.on_disk.get(identity).map(|entry| &entry.path));
        let path = path.map_or(identity, PathBuf::as_path);
        Unit::analyse(path, &self.overlay).map(Arc::new)
    }

    /// Analyses what has changed. Each buffer is seen from its open roots, or else from one on disk.
    pub fn refresh(&mut self) {
        let (mut units, mut parts) = (BTreeMap::new(), BTreeSet::new());
        for identity in self.buffers.keys() {
            let mut roots = self.roots(identity);
            if roots.iter().any(|root| self.buffers.contains_key(root)) {
                roots.retain(|root| self.buffers.contains_key(root));
            } else {
                roots.truncate(1);
            }
            for root in roots.iter().chain([identity]) {
                let unit = units.entry(root.clone()).or_insert_with(|| self.unit(root));
                if root != identity && unit.as_ref().and_then(|unit| unit.file(identity)).is_some()
                {
                    parts.insert(identity.clone());
                }
            }
        }
        let units = units.into_iter();
        self.units = (units.filter_map(|(root, unit)| Some((root, unit?)))).collect();
        self.parts = parts;
    }

    /// Whether the unit's root file is also part of a larger unit.
    pub fn is_part(&self, unit: &Unit) -> bool {
        self.parts.contains(&unit.source(Unit::ROOT).identity)
    }

    /// The units that count. A part does only if it is a sound spec with rules of its own.
    pub fn units(&self) -> impl Iterator<Item = &Arc<Unit>> {
        self.units.values().filter(|unit| {
            let spec = unit.analysis.spec.as_ref();
            !self.is_part(unit) || spec.is_some_and(|spec| !spec.rules.is_empty())
        })
    }

    /// A file in each unit that holds it, starting with the one whose root it is.
    pub fn views(&self, uri: &Uri) -> Vec<View<'_>> {
        let identity = identify(uri);
        let mut views: Vec<_> = (self.units())
            .filter_map(|unit| unit.file(&identity).map(|file| View { unit, file }))
            .collect();
        views.sort_by_key(|view| view.file != Unit::ROOT);
        views
    }
}
