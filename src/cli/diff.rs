//! Unified diffs, in colour on a terminal.

use std::io::{self, IsTerminal};
use std::time::Duration;

use clap::builder::styling::{AnsiColor, Style};
use similar::TextDiff;

use super::console::{Console, Failure};
use crate::diagnostic::render::printable;

/// After this the diff is still right, but may not be the shortest.
const PATIENCE: Duration = Duration::from_secs(5);

/// Prints the diff on standard output, in a form that `patch -p0` applies.
pub fn print(console: &Console, path: &str, old: &str, new: &str) -> Result<(), Failure> {
    let diff = TextDiff::configure().timeout(PATIENCE).diff_lines(old, new);
    let diff = diff.unified_diff().header(path, path).to_string();
    let (color, terminal) = (console.colors(&io::stdout()), io::stdout().is_terminal());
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
