//! Unified diffs, in colour on a terminal.

use std::ops::Range;

use ::console::Term;
use clap::builder::styling::{AnsiColor, Style};
use imara_diff::{Algorithm, Diff, Hunk, InternedInput, Token};

use super::console::{Console, Failure};
use crate::diagnostic::render::printable;

/// The unchanged lines on each side of a change.
const CONTEXT: u32 = 3;

/// Prints the diff on standard output, in a form that `patch -p0` applies.
pub fn print(console: &Console, path: &str, old: &str, new: &str) -> Result<(), Failure> {
    let diff = format!("--- {path}\n+++ {path}\n{}", hunks(old, new));
    let (color, terminal) = (console.colors(&Term::stdout()), Term::stdout().is_term());
    if !color && !terminal {
        return console.answer(&diff);
    }
    let paint = |(index, line): (usize, &str)| {
        let style = match line.bytes().next() {
            _ if !color => Style::new(),
            _ if index < 2 => Style::new().bold(),
            Some(b'-') => AnsiColor::Red.on_default(),
            Some(b'+') => AnsiColor::Green.on_default(),
            Some(b'@') => AnsiColor::Cyan.on_default(),
            _ => Style::new(),
        };
        format!("{style}{}{style:#}\n", printable(line))
    };
    console.answer(&diff.lines().enumerate().map(paint).collect::<String>())
}

/// The crate's own printer does not mark a last line without an end, which `patch` needs.
fn hunks(old: &str, new: &str) -> String {
    let input = InternedInput::new(old, new);
    let mut diff = Diff::compute(Algorithm::Myers, &input);
    diff.postprocess_no_heuristic(&input);
    let lines = |sign: char, side: &[Token], range: Range<u32>| -> String {
        let show = |&token: &Token| match input.interner[token] {
            line if line.ends_with('\n') => format!("{sign}{line}"),
            line => format!("{sign}{line}\n\\ No newline at end of file\n"),
        };
        side[range.start as usize..range.end as usize]
            .iter()
            .map(show)
            .collect()
    };
    let changes: Vec<Hunk> = diff.hunks().collect();
    let mut text = String::new();
    for group in changes.chunk_by(|a, b| b.before.start - a.before.end <= 2 * CONTEXT) {
        let (first, last) = (&group[0], &group[group.len() - 1]);
        let above = first.before.start.min(CONTEXT);
        let below = (input.before.len() as u32 - last.before.end).min(CONTEXT);
        let before = first.before.start - above..last.before.end + below;
        let after = first.after.start - above..last.after.end + below;
        text += &format!("@@ -{} +{} @@\n", numbered(&before), numbered(&after));
        let mut shown = before.start;
        for change in group {
            text += &lines(' ', &input.before, shown..change.before.start);
            text += &lines('-', &input.before, change.before.clone());
            text += &lines('+', &input.after, change.after.clone());
            shown = change.before.end;
        }
        text += &lines(' ', &input.before, shown..before.end);
    }
    text
}

/// An empty range goes by the line before it.
fn numbered(lines: &Range<u32>) -> String {
    match lines.len() {
        0 => format!("{},0", lines.start),
        1 => format!("{}", lines.end),
        count => format!("{},{count}", lines.start + 1),
    }
}

#[test]
fn distant_changes_have_hunks_of_their_own() {
    let old = "a\nb\nc\nd\ne\nf\ng\nh\ni\nj";
    let expected = "@@ -1,4 +1,3 @@\n-a\n b\n c\n d\n\
        @@ -7,4 +6,4 @@\n g\n h\n i\n-j\n\\ No newline at end of file\n+j\n";
    assert_eq!(hunks(old, &format!("{}\n", &old[2..])), expected);
    assert_eq!(hunks("", "a\n"), "@@ -0,0 +1 @@\n+a\n");
}
