use insta::assert_snapshot;

use super::*;
use crate::diagnostic::{Span, codes};

/// An error on the first `needle` in the text.
fn error_at(text: &str, needle: &str) -> (Sources, Diagnostic) {
    let mut sources = Sources::default();
    let start = text.find(needle).unwrap();
    let span = Span::new(sources.add("a.pnc", text), start..start + needle.len());
    let error = Diagnostic::new(codes::SYNTAX, "wrong").label(span, "here");
    (sources, error.fix("mend it", span, "good"))
}

#[test]
fn every_part_of_a_diagnostic_is_shown() {
    let (mut sources, error) = error_at("one\r\ntwo\r\té bad end\n", "bad");
    let other = sources.add("b.pnc", "1\n2\n3\n4\n5\n6\n7\n8\n9\n10\n");
    let errors = [error
        .label(Span::new(other, 2..20), "many lines")
        .note("a fact\non two lines")
        .hint("advice")];
    let all = [
        human(&sources, &errors, false),
        short(&sources, &errors),
        json(&sources, &errors),
    ];
    assert_snapshot!(all.concat());
}

#[test]
fn a_huge_line_is_cut_to_what_is_labelled() {
    let padding = "é ".repeat(500_000);
    let text = format!("{padding}bad{padding}");
    let (sources, error) = error_at(&text, "bad");
    let whole = Span::new(error.labels[0].span.file, 0..text.len());
    let errors = [error.label(whole, "all of it")];
    let shown = human(&sources, &errors, false);
    assert!(shown.contains("a.pnc:1:1000001\n") && shown.contains(" bad"));
    assert!(shown.len() < 2000, "{shown}");
}

#[test]
fn a_flood_is_cut_short_and_errors_come_before_warnings() {
    let (sources, error) = error_at("bad", "bad");
    let mut flood = vec![Diagnostic::new(codes::SNAPSHOT_STALE, "minor"); 4999];
    flood.push(error);
    let shown = human(&sources, &flood, false);
    assert!(shown.contains("wrong") && shown.contains("and 4950 more problems"));
    assert_eq!(short(&sources, &flood).lines().count(), 5000);
}

#[test]
fn no_input_sends_commands_to_the_terminal() {
    let (sources, error) = error_at("\x1b[2J bad \u{202e}", "bad");
    let errors = [Diagnostic {
        message: "`\x1b[2J\n`".to_owned(),
        ..error.note("\u{9b}")
    }];
    for shown in [human(&sources, &errors, false), short(&sources, &errors)] {
        assert!(!shown.contains(['\x1b', '\u{9b}', '\u{202e}']), "{shown}");
    }
    assert_eq!(short(&sources, &errors).lines().count(), 1);
}

#[test]
fn any_span_renders_at_its_own_line_and_column() {
    for text in ["", "é\r\n\n\r日本\tx\n\n\n\n\n\ny"] {
        let mut sources = Sources::default();
        let file = sources.add("a.pnc", text);
        for start in 0..text.len() + 2 {
            for end in 0..text.len() + 2 {
                let span = Span::new(file, start..end);
                let error = Diagnostic::new(codes::SYNTAX, "").label(span, "");
                let errors = [error.fix("", span, "z")];
                let line = short(&sources, &errors);
                let place = line.split(": ").next().unwrap();
                let shown = human(&sources, &errors, false);
                assert!(shown.contains(&format!("{place}\n")), "{line}{shown}");
            }
        }
    }
}
