//! Diagnostics for programs. `docs/commands.md` describes the object.

use serde_json::{Value, json};

use super::lines::Lines;
use super::severity;
use crate::diagnostic::{Diagnostic, Span};

pub fn object(lines: &Lines, diagnostic: &Diagnostic) -> Value {
    let labels = diagnostic.labels.iter();
    let labels = labels.map(|label| located(lines, label.span, &label.message));
    let fixes = diagnostic.fixes.iter().map(|fix| {
        let mut object = located(lines, fix.span, &fix.message);
        object["replacement"] = json!(fix.replacement);
        object
    });
    json!({
        "severity": severity(diagnostic),
        "code": diagnostic.code.id,
        "message": diagnostic.message,
        "labels": labels.collect::<Value>(),
        "notes": diagnostic.notes,
        "hints": diagnostic.hints,
        "fixes": fixes.collect::<Value>(),
    })
}

fn located(lines: &Lines, span: Span, message: &str) -> Value {
    let bytes = lines.bytes(span);
    let start = lines.position(span.file, bytes.start);
    let end = lines.position(span.file, bytes.end);
    json!({
        "file": lines.sources.path(span.file),
        "line": start.line,
        "column": start.column,
        "end_line": end.line,
        "end_column": end.column,
        "message": message,
    })
}
