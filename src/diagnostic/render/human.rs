//! Diagnostics for people, drawn by codespan.

use codespan_reporting::diagnostic::{self as codespan, LabelStyle, Severity};
use codespan_reporting::term::{self, termcolor::Buffer};

use super::excerpt::{Excerpts, LINES_AFTER_START};
use super::lines::Lines;
use super::{printable, printable_lines};
use crate::diagnostic::{Diagnostic, Fix, counted};

const MOST_DIAGNOSTICS: usize = 50;
const MOST_LABELS: usize = 20;
/// A message or note of more bytes than this loses its middle.
const LONGEST_TEXT: usize = 8000;
/// A fix is shown applied only where its line stays within this many bytes.
const LONGEST_FIXED_LINE: usize = 120;

pub fn render(lines: &Lines, diagnostics: &[Diagnostic], color: bool) -> String {
    let config = term::Config {
        start_context_lines: LINES_AFTER_START,
        ..term::Config::default()
    };
    let mut buffer = if color {
        Buffer::ansi()
    } else {
        Buffer::no_color()
    };
    let shown = most_urgent(diagnostics);
    for diagnostic in &shown {
        let (excerpts, converted) = convert(lines, diagnostic);
        term::emit_to_write_style(&mut buffer, &config, &excerpts, &converted)
            .expect("an excerpt holds every label");
    }
    let mut text = String::from_utf8_lossy(buffer.as_slice()).into_owned();
    if let hidden @ 1.. = diagnostics.len() - shown.len() {
        let more = counted(hidden, "more problem");
        text += &format!("... and {more}; `--message-format short` lists them all\n");
    }
    text
}

/// As many as anyone reads, in their order. Warnings give way to errors.
fn most_urgent(diagnostics: &[Diagnostic]) -> Vec<&Diagnostic> {
    let mut indices: Vec<usize> = (0..diagnostics.len()).collect();
    indices.sort_by_key(|&index| !diagnostics[index].is_error());
    indices.truncate(MOST_DIAGNOSTICS);
    indices.sort_unstable();
    indices.iter().map(|&index| &diagnostics[index]).collect()
}

fn convert(
    lines: &Lines,
    diagnostic: &Diagnostic,
) -> (Excerpts, codespan::Diagnostic<crate::diagnostic::FileId>) {
    let labels = &diagnostic.labels[..diagnostic.labels.len().min(MOST_LABELS)];
    let spans: Vec<_> = labels.iter().map(|label| label.span).collect();
    let excerpts = Excerpts::new(lines, &spans);
    let labels = labels.iter().enumerate().map(|(index, label)| {
        let style = match index {
            0 => LabelStyle::Primary,
            _ => LabelStyle::Secondary,
        };
        codespan::Label::new(style, label.span.file, excerpts.range(lines, label.span))
            .with_message(printable(&abridged(&label.message)))
    });
    let notes = diagnostic.notes.iter().cloned();
    let hints = diagnostic.hints.iter().map(|hint| format!("hint: {hint}"));
    let fixes = diagnostic.fixes.iter().map(|fix| show_fix(lines, fix));
    let notes = notes.chain(hints).chain(fixes);
    let severity = if diagnostic.is_error() {
        Severity::Error
    } else {
        Severity::Warning
    };
    let converted = codespan::Diagnostic::new(severity)
        .with_code(diagnostic.code.id)
        .with_message(printable(&abridged(&diagnostic.message)))
        .with_labels_iter(labels)
        .with_notes_iter(notes.map(|note| printable_lines(&abridged(&note))));
    (excerpts, converted)
}

/// The fix's advice, and under it the line as it would read.
fn show_fix(lines: &Lines, fix: &Fix) -> String {
    let advice = format!("fix: {}", fix.message);
    let (file, bytes) = (fix.span.file, lines.bytes(fix.span));
    let line = lines.range(file, lines.index(file, bytes.start));
    if bytes.end > line.end
        || line.len() - bytes.len() + fix.replacement.len() > LONGEST_FIXED_LINE
        || fix.replacement.contains('\n')
    {
        return advice;
    }
    let text = lines.sources.text(file);
    let (before, after) = (&text[line.start..bytes.start], &text[bytes.end..line.end]);
    match format!("{before}{}{after}", fix.replacement).trim() {
        "" => advice,
        fixed => format!("{advice}\n     {fixed}"),
    }
}

fn abridged(text: &str) -> String {
    if text.len() <= LONGEST_TEXT {
        return text.to_owned();
    }
    let head = text.floor_char_boundary(LONGEST_TEXT / 16);
    let tail = text.ceil_char_boundary(text.len() - LONGEST_TEXT / 16);
    format!("{}…{}", &text[..head], &text[tail..])
}
