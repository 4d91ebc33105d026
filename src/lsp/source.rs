//! A file's text as an editor sees it: lines, and columns in UTF-16 code units.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use lsp_types::{Location, Position, Range, Uri};

use crate::diagnostic::Span;
use crate::syntax::{Token, lex};

pub struct Source {
    pub uri: Uri,
    /// Equal for two spellings of one file.
    pub identity: PathBuf,
    pub text: Arc<str>,
    layout: OnceLock<Layout>,
    tokens: OnceLock<Vec<Token>>,
}

struct Layout {
    line_starts: Vec<u32>,
    /// For each character beyond ASCII, its end, and by how much bytes outnumber code units there.
    surpluses: Vec<(u32, u32)>,
}

impl Source {
    pub fn new(uri: Uri, identity: PathBuf, text: Arc<str>) -> Self {
        Self {
            uri,
            identity,
            text,
            layout: OnceLock::new(),
            tokens: OnceLock::new(),
        }
    }

    /// The same file with a range of bytes replaced.
    pub fn edited(&self, range: std::ops::Range<usize>, new: &str) -> Self {
        let text = [&self.text[..range.start], new, &self.text[range.end..]].concat();
        Self::new(self.uri.clone(), self.identity.clone(), text.into())
    }

    pub fn tokens(&self) -> &[Token] {
        self.tokens.get_or_init(|| lex(&self.text))
    }

    /// The tokens that start before `offset`, and the others.
    pub fn split(&self, offset: u32) -> (&[Token], &[Token]) {
        let tokens = self.tokens();
        tokens.split_at(tokens.partition_point(|token| token.start < offset))
    }

    /// The tokens from `offset` on, without white space and comments.
    pub fn code_from(&self, offset: u32) -> impl Iterator<Item = Token> {
        let tokens = self.split(offset).1.iter().copied();
        tokens.filter(|token| !token.kind.is_trivia())
    }

    pub fn position(&self, offset: u32) -> Position {
        let layout = self.layout();
        let line = layout.line_starts.partition_point(|start| *start <= offset) - 1;
        let units = |offset: u32| {
            let passed = layout.surpluses.partition_point(|(end, _)| *end <= offset);
            offset - passed.checked_sub(1).map_or(0, |at| layout.surpluses[at].1)
        };
        Position::new(line as u32, units(offset) - units(layout.line_starts[line]))
    }

    /// A position past the end of a line, or of the text, stands for that end.
    pub fn offset(&self, position: Position) -> u32 {
        let Some(&start) = self.layout().line_starts.get(position.line as usize) else {
            return self.text.len() as u32;
        };
        let (mut offset, mut column) = (start, 0);
        for c in self.text[start as usize..].chars() {
            column += c.len_utf16() as u32;
            if column > position.character || matches!(c, '\n' | '\r') {
                break;
            }
            offset += c.len_utf8() as u32;
        }
        offset
    }

    pub fn between(&self, start: u32, end: u32) -> Range {
        Range::new(self.position(start), self.position(end))
    }

    pub fn range(&self, span: Span) -> Range {
        self.between(span.start, span.end)
    }

    pub fn location(&self, span: Span) -> Location {
        Location::new(self.uri.clone(), self.range(span))
    }

    pub fn file_name(&self) -> String {
        let name = self.identity.file_name().unwrap_or_default();
        name.to_string_lossy().into_owned()
    }

    fn layout(&self) -> &Layout {
        self.layout.get_or_init(|| {
            let (mut line_starts, mut surpluses, mut surplus) = (vec![0], Vec::new(), 0);
            for (start, c) in self.text.char_indices() {
                let end = start + c.len_utf8();
                if c == '\n' || (c == '\r' && !self.text[end..].starts_with('\n')) {
                    line_starts.push(end as u32);
                } else if !c.is_ascii() {
                    surplus += (c.len_utf8() - c.len_utf16()) as u32;
                    surpluses.push((end as u32, surplus));
                }
            }
            Layout {
                line_starts,
                surpluses,
            }
        })
    }
}
