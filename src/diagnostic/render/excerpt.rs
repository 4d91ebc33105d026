//! The few lines that one diagnostic shows, with long ones cut down to what is labelled.
//!
//! codespan prints whole lines. It is given these excerpts in place of the files, so that the
//! size of a message does not depend on the size of its source.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use codespan_reporting::files::{Error, Files};

use super::lines::Lines;
use super::printable;
use crate::diagnostic::{FileId, Span};

/// A line of more bytes than this is cut.
const LONGEST_LINE: usize = 200;
/// The bytes kept on each side of a label's ends in a line that is cut.
const MARGIN: usize = 40;
/// The lines that codespan shows after the first line of a label that spans several.
pub const LINES_AFTER_START: usize = 2;

#[derive(Default)]
struct Excerpt {
    path: String,
    text: String,
    /// Where each line starts in `text`, and its number in the file.
    rows: Vec<(usize, usize)>,
    /// For each end of a label in the file, its offset in `text` and its column in the file.
    ends: BTreeMap<usize, (usize, usize)>,
}

pub struct Excerpts(BTreeMap<FileId, Excerpt>);

impl Excerpts {
    pub fn new(lines: &Lines, spans: &[Span]) -> Self {
        let mut ranges: BTreeMap<FileId, Vec<Range<usize>>> = BTreeMap::new();
        for &span in spans {
            let of_file = ranges.entry(span.file).or_default();
            of_file.push(lines.bytes(span));
        }
        let excerpt = |(file, ranges): (_, Vec<_>)| (file, Excerpt::new(lines, file, &ranges));
        Self(ranges.into_iter().map(excerpt).collect())
    }

    /// Where one of the spans lies in its excerpt.
    pub fn range(&self, lines: &Lines, span: Span) -> Range<usize> {
        let (ends, bytes) = (&self.0[&span.file].ends, lines.bytes(span));
        ends[&bytes.start].0..ends[&bytes.end].0
    }
}

impl Excerpt {
    fn new(lines: &Lines, file: FileId, ranges: &[Range<usize>]) -> Self {
        let mut ends: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
        for range in ranges {
            let (first, last) = (lines.index(file, range.start), lines.index(file, range.end));
            ends.entry(first).or_default().insert(range.start);
            ends.entry(last).or_default().insert(range.end);
            let context = (first..last).take(LINES_AFTER_START + 1);
            for index in context.chain((first..last).next_back()) {
                ends.entry(index).or_default();
            }
        }
        let mut excerpt = Self {
            path: printable(lines.sources.path(file)).into_owned(),
            ..Self::default()
        };
        let mut next = None;
        for (&index, ends) in &ends {
            // codespan fills a gap of one line, and draws a break for any longer one.
            for skipped in (next.unwrap_or(index)..index).take(2) {
                excerpt.add_line(lines, file, skipped, &BTreeSet::new());
            }
            excerpt.add_line(lines, file, index, ends);
            next = Some(index + 1);
        }
        excerpt
    }

    fn add_line(&mut self, lines: &Lines, file: FileId, index: usize, ends: &BTreeSet<usize>) {
        let (source, line) = (lines.sources.text(file), lines.range(file, index));
        self.rows.push((self.text.len(), index + 1));
        let margin = match line.len() {
            ..=LONGEST_LINE => LONGEST_LINE,
            _ => MARGIN,
        };
        let mut done = line.start;
        let mut kept_before = 0;
        for &end in ends {
            let upto = end.min(line.end);
            self.add_text(&source[done..upto], kept_before, margin);
            let column = lines.position(file, end).column;
            self.ends.insert(end, (self.text.len(), column));
            (done, kept_before) = (upto, margin);
        }
        self.add_text(&source[done..line.end], margin, 0);
        self.text.push('\n');
    }

    /// Adds the first `head` and last `tail` bytes of the text.
    fn add_text(&mut self, text: &str, head: usize, tail: usize) {
        if text.len() <= head + tail {
            self.text += &printable(text);
            return;
        }
        self.text += &printable(&text[..text.floor_char_boundary(head)]);
        self.text.push('…');
        self.text += &printable(&text[text.ceil_char_boundary(text.len() - tail)..]);
    }
}

impl<'a> Files<'a> for Excerpts {
    type FileId = FileId;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, file: FileId) -> Result<&'a str, Error> {
        Ok(&self.0[&file].path)
    }

    fn source(&'a self, file: FileId) -> Result<&'a str, Error> {
        Ok(&self.0[&file].text)
    }

    fn line_index(&'a self, file: FileId, offset: usize) -> Result<usize, Error> {
        let rows = &self.0[&file].rows;
        Ok(rows.partition_point(|&(start, _)| start <= offset) - 1)
    }

    fn line_number(&'a self, file: FileId, row: usize) -> Result<usize, Error> {
        Ok(self.0[&file].rows[row].1)
    }

    fn column_number(&'a self, file: FileId, _row: usize, offset: usize) -> Result<usize, Error> {
        let found = self.0[&file].ends.values().find(|end| end.0 == offset);
        Ok(found.map_or(1, |&(_, column)| column))
    }

    fn line_range(&'a self, file: FileId, row: usize) -> Result<Range<usize>, Error> {
        let Excerpt { rows, text, .. } = &self.0[&file];
        Ok(rows[row].0..rows.get(row + 1).map_or(text.len(), |next| next.0))
    }
}
