//! Keeps names text in XML and in DOT.

use std::fmt::{self, Write};

/// Text for an XML element or attribute. It must have passed `annotation::plain` or `encode`.
pub struct Xml<T>(pub T);

impl<T: AsRef<str>> fmt::Display for Xml<T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.as_ref().chars().try_for_each(|c| match c {
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            '&' => out.write_str("&amp;"),
            '"' => out.write_str("&quot;"),
            _ => out.write_char(c),
        })
    }
}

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
