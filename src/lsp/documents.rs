//! The editor's buffers, each under its own URI, and the workspaces in which they are analysed.
//!
//! A file may be open under two URIs, through a link say, and the two texts may differ. The one
//! that changed last stands for the file. Each other one, a *twin*, gets a workspace of its own.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lsp_types::{TextDocumentContentChangeEvent, Uri};

use super::disk;
use super::source::Source;
use super::workspace::{Buffer, Workspace, identify};

#[derive(Default)]
pub struct Documents {
    /// The editor's folders.
    pub trees: Vec<PathBuf>,
    /// In the order of their last changes.
    buffers: Vec<Rc<Buffer>>,
    on_disk: Rc<BTreeMap<PathBuf, disk::Entry>>,
    main: Workspace,
    twins: BTreeMap<String, Workspace>,
}

impl Documents {
    pub fn open(&mut self, uri: Uri, version: i32, text: &str) {
        self.close(&uri);
        let identity = identify(&uri);
        let source = Source::new(uri, identity, text.into());
        self.buffers.push(Buffer::new(source, version).into());
        self.survey();
    }

    pub fn change(&mut self, uri: &Uri, version: i32, changes: &[TextDocumentContentChangeEvent]) {
        let Some(buffer) = self.close(uri) else {
            return;
        };
        // A link may lead elsewhere by now.
        let mut source = Source::new(uri.clone(), identify(uri), buffer.source.text.clone());
        for change in changes {
            let range = change.range.map_or(0..source.text.len(), |range| {
                let [a, b] = [range.start, range.end].map(|end| source.offset(end) as usize);
                a.min(b)..a.max(b)
            });
            source = source.edited(range, &change.text);
        }
        self.buffers.push(Buffer::new(source, version).into());
    }

    pub fn close(&mut self, uri: &Uri) -> Option<Rc<Buffer>> {
        let found = (self.buffers.iter()).position(|buffer| buffer.source.uri == *uri)?;
        Some(self.buffers.remove(found))
    }

    /// Looks for specs in the editor's folders, and in each buffer's folder and the one above.
    pub fn survey(&mut self) {
        let folders = (self.buffers.iter())
            .flat_map(|buffer| buffer.path.ancestors().skip(1).take(2))
            .filter(|folder| folder.is_absolute())
            .map(Path::to_owned);
        self.on_disk = disk::survey(&self.trees, folders.collect(), &self.on_disk).into();
    }

    /// Analyses what has changed.
    pub fn refresh(&mut self) {
        self.main.set_files(&self.buffers, &self.on_disk);
        self.main.refresh(|_| true);
        let mut earlier = std::mem::take(&mut self.twins);
        for buffer in &self.buffers {
            let Source { uri, identity, .. } = &*buffer.source;
            if self.main.overlay[identity].uri != *uri {
                let mut twin = earlier.remove(uri.as_str()).unwrap_or_default();
                twin.set_files(self.buffers.iter().chain([buffer]), &self.on_disk);
                twin.refresh(|source| source.uri == *uri);
                self.twins.insert(uri.as_str().to_owned(), twin);
            }
        }
    }

    /// The workspace that speaks for a URI.
    pub fn workspace(&self, uri: &str) -> &Workspace {
        self.twins.get(uri).unwrap_or(&self.main)
    }

    pub fn workspaces(&self) -> impl Iterator<Item = &Workspace> {
        [&self.main].into_iter().chain(self.twins.values())
    }
}
