//! The files that are not open: reading them, and finding out which of them `use` which.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;
use std::{fs, io};

use crate::pipeline::MAX_INPUT_BYTES;
use crate::syntax::{Keyword, TokenKind, decode, tokens, unquote};

/// A search for specs looks at this many entries, nearest first.
const MAX_ENTRIES: usize = 20_000;

/// Changes when a file does. `None` if there is no such file.
pub type Stamp = Option<(SystemTime, u64)>;

pub fn stamp(path: &Path) -> Stamp {
    let metadata = fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let metadata = fs::metadata(path)?;
    // A pipe or a device could block the server, or take the editor's messages.
    if !metadata.is_file() {
        Err(io::Error::other("it is not a regular file"))
    } else if metadata.len() > MAX_INPUT_BYTES as u64 {
        Err(io::ErrorKind::FileTooLarge.into())
    } else {
        fs::read(path)
    }
}

/// The one name of a file, even of one that has not been saved yet.
pub fn identity(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) => identity(folder).join(name),
        _ => path.to_owned(),
    })
}

/// Where a `use` in the file `from` leads. The editor's spelling is kept wherever that is right.
pub fn resolve(from: &Path, relative: &str) -> PathBuf {
    let joined = from.with_file_name("").join(relative);
    let mut tidy = PathBuf::new();
    for component in joined.components() {
        match component {
            Component::ParentDir if tidy.is_symlink() => tidy = identity(&tidy.join("..")),
            Component::ParentDir => drop(tidy.pop()),
            _ => tidy.push(component),
        }
    }
    tidy
}

/// The identities of the files that a spec uses.
pub fn uses(path: &Path, text: &str) -> Vec<PathBuf> {
    let code = tokens(text).filter(|token| !token.kind.is_trivia());
    let mut after_use = false;
    let mut used = Vec::new();
    for token in code {
        if after_use && token.kind == TokenKind::String {
            used.push(identity(&resolve(path, &unquote(token.text(text)))));
        }
        after_use = token.kind == TokenKind::Keyword(Keyword::Use);
    }
    used
}

/// A spec on disk.
#[derive(Clone)]
pub struct Entry {
    pub path: PathBuf,
    pub uses: Vec<PathBuf>,
    stamp: Stamp,
}

/// The specs below `trees` and directly in `folders`, by identity. Only those that have changed
/// since they became `known` are read.
pub fn survey(
    trees: &[PathBuf],
    folders: BTreeSet<PathBuf>,
    known: &BTreeMap<PathBuf, Entry>,
) -> BTreeMap<PathBuf, Entry> {
    let shallow = folders.into_iter().map(|folder| (folder, false));
    let mut queue: VecDeque<_> = shallow
        .chain(trees.iter().map(|tree| (tree.clone(), true)))
        .collect();
    let mut specs = BTreeMap::new();
    let mut budget = MAX_ENTRIES;
    while let Some((folder, descend)) = queue.pop_front()
        && budget > 0
    {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        for entry in entries.take(budget) {
            budget -= 1;
            let path = entry.path();
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                let name = entry.file_name().to_string_lossy().into_owned();
                if descend && !name.starts_with('.') && name != "target" && name != "node_modules" {
                    queue.push_back((path, true));
                }
            } else if path.extension().is_some_and(|extension| extension == "pnc") {
                let (identity, stamp) = (identity(&path), stamp(&path));
                let unchanged = known.get(&identity).filter(|old| old.stamp == stamp);
                specs.entry(identity).or_insert_with(|| {
                    unchanged.cloned().unwrap_or_else(|| Entry {
                        uses: uses(&path, &decode(&read(&path).unwrap_or_default())),
                        path,
                        stamp,
                    })
                });
            }
        }
    }
    specs
}
