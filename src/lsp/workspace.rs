//! One text for each file, and the units that give the open ones their meaning.
//!
//! A file that another uses may rely on that one's names, and may declare what only that one
//! needs. So a file is analysed as part of its *roots*: the files that reach it through `use`
//! and that nothing uses in turn.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use lsp_types::Uri;

use super::source::Source;
use super::unit::{Overlay, Unit};
use super::{disk, uri};
use crate::diagnostic::FileId;

#[derive(Default)]
pub struct Workspace {
    pub overlay: Overlay,
    buffers: BTreeMap<PathBuf, Rc<Buffer>>,
    on_disk: Rc<BTreeMap<PathBuf, disk::Entry>>,
    /// By the identity of their root file.
    units: BTreeMap<PathBuf, Arc<Unit>>,
    /// Open files that others use, and that are analysed alone too, as they may be whole specs.
    parts: BTreeSet<PathBuf>,
}

pub struct Buffer {
    pub source: Arc<Source>,
    pub path: PathBuf,
    version: i32,
    uses: Vec<PathBuf>,
}

impl Buffer {
    pub fn new(source: Source, version: i32) -> Self {
        let path = path_of(&source.uri);
        Self {
            uses: disk::uses(&path, &source.text),
            source: source.into(),
            path,
            version,
        }
    }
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
    uri::to_path(uri).unwrap_or_else(|| uri::decoded(uri).into())
}

pub fn identify(uri: &Uri) -> PathBuf {
    disk::identity(&path_of(uri))
}

impl Workspace {
    /// Takes in the files as they are now. Of several buffers of one file, the last counts.
    pub fn set_files<'a>(
        &mut self,
        buffers: impl IntoIterator<Item = &'a Rc<Buffer>>,
        on_disk: &Rc<BTreeMap<PathBuf, disk::Entry>>,
    ) {
        (self.buffers, self.overlay) = Default::default();
        for buffer in buffers {
            let identity = &buffer.source.identity;
            self.overlay.insert(identity.clone(), buffer.source.clone());
            self.buffers.insert(identity.clone(), buffer.clone());
        }
        self.on_disk = on_disk.clone();
    }

    /// The editor's version of a file, if it is open.
    pub fn version(&self, identity: &Path) -> Option<i32> {
        Some(self.buffers.get(identity)?.version)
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

    /// Analyses what has changed, so that each of the `wanted` buffers is seen from all its roots.
    pub fn refresh(&mut self, wanted: impl Fn(&Source) -> bool) {
        let (mut units, mut parts) = (BTreeMap::new(), BTreeSet::new());
        for (identity, _) in self.overlay.iter().filter(|(_, source)| wanted(source)) {
            let roots = self.roots(identity);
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

    /// The units that count, with those of open files first. A part does only if it is a sound
    /// spec with rules of its own.
    pub fn units(&self) -> impl Iterator<Item = &Arc<Unit>> {
        let those = move |open| {
            let all = self.units.iter();
            all.filter(move |(root, _)| self.buffers.contains_key(*root) == open)
        };
        let units = those(true).chain(those(false)).map(|(_, unit)| unit);
        units.filter(|unit| {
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
