//! The lines of one block. The formatter indents them.

use crate::diagnostic::Span;
use crate::import::cif::origins::{is_mark, mark};

#[derive(Default)]
pub struct Lines {
    lines: Vec<String>,
    /// A comment may go at the end of the last line.
    is_open: bool,
}

impl Lines {
    /// Those of a block, whose head a comment may follow.
    pub fn after_head() -> Self {
        Self {
            lines: vec![String::new()],
            is_open: true,
        }
    }

    pub fn item(&mut self, span: Span, text: &str) {
        self.lines.push(mark(span, text));
        self.is_open = true;
    }

    /// The entry that begins here may write nothing, and then its comment stands alone.
    pub fn close(&mut self) {
        self.is_open = false;
    }

    pub fn blank(&mut self) {
        self.lines.push(String::new());
        self.close();
    }

    pub fn comment(&mut self, text: &str, trailing: bool) {
        let is_kept = |&c: &char| !is_mark(c) && !matches!(c, '\0' | '\r');
        let text: String = text.chars().filter(is_kept).collect();
        // What was dropped may have stood between a `*` and a `/`.
        let text = match text
            .strip_prefix("/*")
            .and_then(|rest| rest.strip_suffix("*/"))
        {
            Some(inner) => format!("/*{}*/", inner.replace("*/", "* /")),
            None => text,
        };
        match self.lines.last_mut() {
            Some(last) if trailing && self.is_open => last.extend([" ", &text]),
            _ => self.lines.push(text),
        }
        self.close();
    }

    /// Keeps a line for what is written later.
    pub fn reserve(&mut self) -> usize {
        self.blank();
        self.lines.len() - 1
    }

    pub fn fill(&mut self, line: usize, text: String) {
        self.lines[line] = text;
    }

    pub fn finish(self) -> String {
        self.lines.join("\n") + "\n"
    }
}
