//! `pnc explain`: the synthesis in the spec's own names. Long lists give way to their first few.

mod after;
mod blame;
mod conditions;
mod constraints;
mod markings;
mod purpose;
mod warnings;

pub use purpose::describe;
pub use warnings::warnings;

use crate::diagnostic::Diagnostic;
use crate::space::Stop;
use crate::supervisor::Supervisor;
use crate::synthesis::paper::Derivation;
use crate::synthesis::{Method, Synthesis};

/// The entries of a list that are shown.
const MOST: usize = 12;

/// What `pnc explain` is asked.
#[derive(Clone, Debug)]
pub enum Question {
    /// Each stage of the synthesis.
    Stages,
    /// What may fire after the transitions of these names, and why the rest may not.
    After(Vec<String>),
}

pub fn answer(
    supervisor: &Supervisor,
    method: Method,
    derivation: Option<&Derivation>,
    synthesis: &Synthesis,
    question: &Question,
) -> Result<Result<Vec<String>, Diagnostic>, Stop> {
    if let Question::After(names) = question {
        return after::after(supervisor, &synthesis.controller, names);
    }
    let mut page = Page::default();
    markings::invariants(&mut page, supervisor);
    markings::costs(&mut page, supervisor)?;
    markings::border(&mut page, supervisor)?;
    if let Some(conditions) = &synthesis.controller.conditions {
        conditions::conditions(&mut page, supervisor, conditions)?;
        return Ok(Ok(page.lines));
    }
    if !synthesis.controller.places.is_empty() {
        constraints::stages(&mut page, supervisor.net(), method, derivation, synthesis);
    }
    constraints::control_places(&mut page, supervisor, synthesis)?;
    Ok(Ok(page.lines))
}

#[derive(Default)]
struct Page {
    lines: Vec<String>,
    sections: usize,
}

impl Page {
    fn section(&mut self, title: &str) {
        self.sections += 1;
        self.lines
            .extend([String::new(), format!("{}. {title}", self.sections)]);
    }

    fn say(&mut self, line: impl AsRef<str>) {
        self.lines.push(format!("   {}", line.as_ref()));
    }

    fn item(&mut self, line: impl AsRef<str>) {
        self.say(format!("  {}", line.as_ref().trim_end()));
    }

    /// Says how many of `total` entries were left out.
    fn more(&mut self, total: usize) {
        if let more @ 1.. = total.saturating_sub(MOST) {
            self.item(format!("... and {more} more"));
        }
    }

    /// Rows in columns: the first set to the left, the others to the right.
    fn table(&mut self, rows: &[Vec<String>]) {
        use unicode_width::UnicodeWidthStr;
        let width = |column: usize| {
            rows.iter()
                .map(|row| row[column].width())
                .max()
                .unwrap_or(0)
        };
        for row in rows {
            let cells = row.iter().enumerate().map(|(column, cell)| {
                let padding = " ".repeat(width(column) - cell.width());
                if column == 0 {
                    format!("{cell}{padding}")
                } else {
                    format!("{padding}{cell}")
                }
            });
            self.item(cells.collect::<Vec<_>>().join("  "));
        }
    }
}
