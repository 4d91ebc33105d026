//! A position in a text file, for the formats that are not XML.

use super::report::{Read, excerpt};
use crate::diagnostic::{Diagnostic, FileId, Span, codes};

#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    file: FileId,
    text: &'a str,
    pub at: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(file: FileId, text: &'a str) -> Self {
        // DOS ended a text with Ctrl-Z.
        let text = text.trim_end_matches(['\0', '\u{1A}']);
        Self { file, text, at: 0 }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn span(&self, range: std::ops::Range<usize>) -> Span {
        Span::new(self.file, range)
    }

    pub fn since(&self, start: usize) -> Span {
        self.span(start..self.at)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text);
        self.at += if found { text.len() } else { 0 };
        found
    }

    pub fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !wanted(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// The error for whatever comes next.
    pub fn expected<T>(&self, format: &str, wanted: &str) -> Read<T> {
        let next = { *self }.take_while(|c| !c.is_whitespace());
        let (found, span) = match excerpt(next) {
            next if next.is_empty() => {
                let end = self.text[..self.at].trim_end().len();
                ("the end of the file".to_owned(), self.span(end..end))
            }
            next => (
                format!("`{next}`"),
                self.span(self.at..self.at + next.len()),
            ),
        };
        let error = Diagnostic::new(
            codes::MALFORMED_NET,
            format!("expected {wanted}, found {found}"),
        )
        .label(span, format!("expected {wanted}"))
        .note(format!("the file is read as {format}"));
        Err(error.into())
    }

    pub fn unclosed<T>(&self, what: &str, start: usize) -> Read<T> {
        let error = Diagnostic::new(codes::MALFORMED_NET, format!("this {what} is never closed"));
        Err(error
            .label(self.span(start..start + 1), "it opens here")
            .into())
    }
}
