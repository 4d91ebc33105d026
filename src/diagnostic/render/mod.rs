//! Diagnostics as text: for people, for quickfix lists and for programs.

mod excerpt;
mod human;
mod json;
mod lines;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use super::{Diagnostic, Sources};
use lines::Lines;

/// Each problem with its source lines, notes and fixes.
pub fn human(sources: &Sources, diagnostics: &[Diagnostic], color: bool) -> String {
    human::render(&Lines::new(sources), diagnostics, color)
}

/// One `file:line:col: error[code]: message` a line.
pub fn short(sources: &Sources, diagnostics: &[Diagnostic]) -> String {
    let lines = Lines::new(sources);
    let mut text = String::new();
    for diagnostic in diagnostics {
        let (severity, code) = (severity(diagnostic), diagnostic.code.id);
        let mut line = format!("{severity}[{code}]: {}", diagnostic.message);
        if let Some(label) = diagnostic.labels.first() {
            let path = sources.path(label.span.file);
            let at = lines.position(label.span.file, label.span.range().start);
            line = format!("{path}:{}:{}: {line}", at.line, at.column);
            if !label.message.is_empty() {
                line = format!("{line}: {}", label.message);
            }
        }
        text += &printable(&line);
        text.push('\n');
    }
    text
}

/// One JSON object a line.
pub fn json(sources: &Sources, diagnostics: &[Diagnostic]) -> String {
    let lines = Lines::new(sources);
    let objects = diagnostics.iter().map(|each| json::object(&lines, each));
    objects.map(|object| format!("{object}\n")).collect()
}

/// The text on one line, with nothing in it that a terminal would obey.
pub fn printable(text: &str) -> Cow<'_, str> {
    if text.chars().all(|c| visible(c) == c) {
        return text.into();
    }
    text.chars().map(visible).collect::<String>().into()
}

/// As [`printable`], but line breaks stay.
pub fn printable_lines(text: &str) -> String {
    let lines: Vec<_> = text.split('\n').map(printable).collect();
    lines.join("\n")
}

fn visible(character: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    let stand_in = match character {
        '\t' => Some('\t'),
        '\0'..='\x1f' => char::from_u32(CONTROL_PICTURES + u32::from(character)),
        // Other control characters, and those that reorder the text around them.
        '\x7f'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => None,
        _ => Some(character),
    };
    stand_in.unwrap_or(char::REPLACEMENT_CHARACTER)
}

fn severity(diagnostic: &Diagnostic) -> &'static str {
    if diagnostic.is_error() {
        "error"
    } else {
        "warning"
    }
}
