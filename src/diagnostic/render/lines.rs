//! From byte offsets to lines and columns.

use std::cell::OnceCell;
use std::ops::Range;

use crate::diagnostic::{FileId, Sources, Span};

/// Both count from 1; a column is a character.
#[derive(Clone, Copy)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// The lines of each file, found when first needed. LF, CRLF and CR all end a line.
pub struct Lines<'a> {
    pub sources: &'a Sources,
    starts: Vec<OnceCell<Vec<u32>>>,
}

impl<'a> Lines<'a> {
    pub fn new(sources: &'a Sources) -> Self {
        let starts = sources.files().map(|_| OnceCell::new()).collect();
        Self { sources, starts }
    }

    fn starts(&self, file: FileId) -> &[u32] {
        self.starts[file.0 as usize].get_or_init(|| {
            let bytes = self.sources.text(file).as_bytes();
            let ends_line = |&at: &usize| match bytes[at] {
                b'\r' => bytes.get(at + 1) != Some(&b'\n'),
                byte => byte == b'\n',
            };
            let after_ends = (0..bytes.len()).filter(ends_line).map(|at| at as u32 + 1);
            std::iter::once(0).chain(after_ends).collect()
        })
    }

    /// The index, from 0, of the line that holds the offset.
    pub fn index(&self, file: FileId, offset: usize) -> usize {
        self.starts(file)
            .partition_point(|&start| start as usize <= offset)
            - 1
    }

    /// A line without its ending.
    pub fn range(&self, file: FileId, index: usize) -> Range<usize> {
        let (text, starts) = (self.sources.text(file), self.starts(file));
        let start = starts[index] as usize;
        let next = starts.get(index + 1).map_or(text.len(), |&at| at as usize);
        start..start + text[start..next].trim_end_matches(['\r', '\n']).len()
    }

    /// The span's bytes, cut to whole characters of its file.
    pub fn bytes(&self, span: Span) -> Range<usize> {
        let text = self.sources.text(span.file);
        let start = text.floor_char_boundary(span.range().start);
        start..text.ceil_char_boundary(span.range().end).max(start)
    }

    pub fn position(&self, file: FileId, offset: usize) -> Position {
        let text = self.sources.text(file);
        let offset = text.floor_char_boundary(offset);
        let index = self.index(file, offset);
        let start = self.starts(file)[index] as usize;
        Position {
            line: index + 1,
            column: text[start..offset].chars().count() + 1,
        }
    }
}
