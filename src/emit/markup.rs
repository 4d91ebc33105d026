//! Keeps names text in DOT.

use std::fmt::{self, Write};

/// A quoted DOT label, in which only `\n` starts a new line.
pub struct Quoted<T>(pub T);

impl<T: AsRef<str>> fmt::Display for Quoted<T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let text = self.0.as_ref();
        let has_entity = text.contains(';');
        out.write_char('"')?;
        for c in text.chars() {
            match c {
                '"' | '\\' => write!(out, "\\{c}"),
                '\n' => out.write_str("\\n"),
                '&' if has_entity => out.write_str("&amp;"),
                _ => out.write_char(c),
            }?;
        }
        out.write_char('"')
    }
}

/// Runs a writer on a new string.
pub fn written(write: impl FnOnce(&mut String) -> fmt::Result) -> String {
    let mut text = String::new();
    write(&mut text).expect("a string takes any text");
    text
}
