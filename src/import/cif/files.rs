//! Follows imports, and joins all files to one top level.
//!
//! A file is read once, so files may import each other. Its namespace is a group around its entries,
//! and groups of one name from different files are one group.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Fetch;
use super::parse::parse;
use super::tree::{Anchor, Component, Entry, EntryKind, Name};
use crate::diagnostic::{Diagnostic, FileId, Sources, Span, codes};
use crate::model::File;
use crate::syntax::{MAX_NESTING, decode, too_deep};

pub struct Files<'r> {
    pub sources: &'r mut Sources,
    pub fetch: Fetch<'r>,
    pub errors: &'r mut Vec<Diagnostic>,
    /// Each import, and the file that it names.
    pub links: Vec<(Span, FileId)>,
    pub read: FxHashMap<String, FileId>,
    pub tokens: usize,
}

impl Files<'_> {
    /// Adds the entries of a file to `top`, with those of each import in its place.
    pub fn read(&mut self, file: File, depth: usize, top: &mut Vec<Entry>) -> FileId {
        if let Some(&id) = self.read.get(&file.identity) {
            return id;
        }
        let id = self.sources.add(file.path, decode(&file.bytes));
        self.read.insert(file.identity, id);
        let entries = parse(id, self.sources.text(id), &mut self.tokens, self.errors);
        let (mut own, mut namespace) = (Vec::new(), None);
        let is_enclosed = entries
            .iter()
            .any(|it| matches!(it.kind, EntryKind::Namespace(_)));
        for entry in entries {
            match entry.kind {
                EntryKind::Imports(paths) => {
                    paths.iter().for_each(|path| self.import(path, depth, top))
                }
                EntryKind::Namespace(path)
                    if namespace.is_some() || path.anchor != Anchor::Nearest =>
                {
                    let error = Diagnostic::new(
                        codes::SYNTAX,
                        "a file can have one namespace, such as `a.b`",
                    );
                    self.errors.push(error.label(path.span, "not valid CIF"));
                }
                EntryKind::Namespace(path) if path.parts.len() > MAX_NESTING => {
                    self.errors.push(too_deep("groups", path.span));
                }
                EntryKind::Namespace(path) => namespace = Some(path),
                EntryKind::Reachable(_) => top.push(entry),
                _ if is_enclosed => own.push(entry),
                _ => top.push(entry),
            }
        }
        for name in namespace.into_iter().flat_map(|path| path.parts).rev() {
            let span = name.span;
            own = vec![Entry {
                kind: EntryKind::Component(Component::group(name, own)),
                span,
            }];
        }
        top.append(&mut own);
        top.push(Entry {
            kind: EntryKind::BlankLine,
            span: Span::new(id, 0..0),
        });
        id
    }

    fn import(&mut self, path: &Name, depth: usize, top: &mut Vec<Entry>) {
        if depth == MAX_NESTING {
            return self.errors.push(too_deep("files", path.span));
        }
        // CIF takes either slash on every system.
        match (self.fetch)(
            self.sources.path(path.span.file),
            &path.text.replace('\\', "/"),
        ) {
            Ok(file) => {
                top.push(Entry {
                    kind: EntryKind::BlankLine,
                    span: path.span,
                });
                let id = self.read(file, depth + 1, top);
                self.links.push((path.span, id));
            }
            Err(error) => self.errors.push(error.label(path.span, "named here")),
        }
    }
}

/// Makes one group of those that different files give the same name.
pub fn join_groups(entries: Vec<Entry>) -> Vec<Entry> {
    let mut joined: Vec<Entry> = Vec::new();
    let (mut positions, mut seen) = (FxHashMap::default(), FxHashSet::default());
    for mut entry in entries {
        if let Some(group) = as_group(&mut entry) {
            let name = &group.name;
            let is_new_here = seen.insert((name.span.file, name.text.clone()));
            let first = *positions.entry(name.text.clone()).or_insert(joined.len());
            if let Some(first) = joined
                .get_mut(first)
                .and_then(as_group)
                .filter(|_| is_new_here)
            {
                first.body.push(Entry {
                    kind: EntryKind::BlankLine,
                    span: name.span,
                });
                first.body.append(&mut group.body);
                continue;
            }
        }
        joined.push(entry);
    }
    for group in joined.iter_mut().filter_map(as_group) {
        group.body = join_groups(std::mem::take(&mut group.body));
    }
    joined
}

fn as_group(entry: &mut Entry) -> Option<&mut Component> {
    match &mut entry.kind {
        EntryKind::Component(it) if it.role.is_none() && it.parameters.is_none() => Some(it),
        _ => None,
    }
}
