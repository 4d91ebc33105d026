//! Rows of cells, as spreadsheets and people save them.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use crate::diagnostic::Span;
use crate::import::draft::MAX_NODES;
use crate::import::names::on_one_line;
use crate::import::scanner::Scanner;

/// Spaces come last, since a title has them whatever the separator.
pub const SEPARATORS: [u8; 4] = *b",;\t ";

/// A row is cut off at this many cells, and has to be refused.
pub const TOO_WIDE: usize = MAX_NODES + 16;

pub struct Cell {
    /// Trimmed, and on one line.
    pub text: String,
    pub span: Span,
}

impl Cell {
    /// Accounting formats show 0 as a dash.
    pub fn is_blank(&self) -> bool {
        matches!(self.text.as_str(), "" | "-" | "–" | "—" | "−" | "." | "·")
    }

    /// The text as a heading: without case, spacing, punctuation, or a remark in brackets.
    pub fn word(&self) -> String {
        let text = self.text.split(" (").next().unwrap_or_default();
        let kept = text.chars().filter(|&c| c.is_alphanumeric() || c == '#');
        kept.flat_map(char::to_lowercase).collect()
    }

    pub fn is_among(&self, words: &str) -> bool {
        let word = self.word();
        words.split(' ').any(|each| each == word)
    }
}

/// The rows that are not blank.
pub struct Rows<'a> {
    text: Scanner<'a>,
    separator: u8,
    reader: Reader,
}

impl<'a> Rows<'a> {
    pub fn new(text: Scanner<'a>, separator: u8) -> Self {
        Self {
            text,
            separator,
            reader: ReaderBuilder::new().delimiter(separator).build(),
        }
    }

    /// The same rows once more, from here on.
    pub fn again(&self) -> Self {
        Self::new(self.text, self.separator)
    }

    /// The next cell, and whether it ends its row.
    fn cell(&mut self) -> Option<(Cell, bool)> {
        // A quote counts only at the very start of a cell.
        self.text.take_while(|c| c == ' ');
        let (input, mut read) = (self.text.rest(), 0);
        let (mut bytes, mut buffer) = (Vec::new(), [0; 64]);
        let ends_row = loop {
            let (result, taken, given) = self
                .reader
                .read_field(&input.as_bytes()[read..], &mut buffer);
            read += taken;
            bytes.extend(&buffer[..given]);
            match result {
                ReadFieldResult::Field { record_end } => break record_end,
                ReadFieldResult::End => return None,
                ReadFieldResult::InputEmpty | ReadFieldResult::OutputFull => {}
            }
        };
        let is_padding = |c: char| c.is_whitespace() || c == char::from(self.separator);
        let written = input[..read].trim_start_matches(['\r', '\n']);
        let start = self.text.at + read - written.len();
        self.text.at += read;
        let text = String::from_utf8_lossy(&bytes);
        let cell = Cell {
            text: on_one_line(text.trim_matches(['\0', '\u{FEFF}', '\u{200B}'])),
            span: (self.text).span(start..start + written.trim_end_matches(is_padding).len()),
        };
        Some((cell, ends_row))
    }
}

impl Iterator for Rows<'_> {
    type Item = Vec<Cell>;

    fn next(&mut self) -> Option<Vec<Cell>> {
        let mut row = Vec::new();
        loop {
            let (cell, ends_row) = self.cell()?;
            let is_gap = self.separator == b' ' && cell.text.is_empty();
            if !is_gap && row.len() < TOO_WIDE {
                row.push(cell);
            }
            if ends_row && row.len() < TOO_WIDE && row.iter().all(Cell::is_blank) {
                row.clear();
            } else if ends_row {
                return Some(row);
            }
        }
    }
}
