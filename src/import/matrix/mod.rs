//! An incidence matrix in CSV: a row for each place, with its name, its tokens, and what each
//! transition changes.

mod entry;
mod header;
mod table;

use rustc_hash::FxHashMap;

use super::draft::{self, Draft, Kind, MAX_NODES};
use super::number;
use super::report::{self, Read, Report};
use super::scanner::Scanner;
use crate::diagnostic::{Span, counted};
use entry::{Entry, entry, tokens};
use header::{Column, Header, PRIORITY, TIME, TOTAL, malformed};
use table::{Cell, TOO_WIDE};

const SHAPE: &str = "a matrix has the headings `place,tokens,` and then its transitions, \
    and under them a row for each place";

/// Whether the very first row is `place, tokens`, as no spec's is.
pub fn starts(head: &str) -> bool {
    let line = head.trim_start().lines().next().unwrap_or_default();
    let mut cells = line
        .split([',', ';', '\t'])
        .map(|cell| cell.trim_matches([' ', '"']));
    let mut is = |words: &[&str]| {
        let cell = cells.next().unwrap_or_default();
        words.iter().any(|word| word.eq_ignore_ascii_case(cell))
    };
    // A spec may have a tab after `place`, but not two names with only a tab between them.
    let is_spec = line.contains('\t') && line.contains([',', ';', '=']);
    is(&["place", "places"])
        && is(&["tokens", "marking", "m0"])
        && cells.next().is_some()
        && !is_spec
}

pub fn has_header(text: Scanner) -> bool {
    // A sentence may well hold the word `tokens`.
    header::find(text).is_some_and(|mut header| {
        let row = header.below.next().unwrap_or_default();
        row.len() == header.cells.len() && tokens(&row[header.tokens]).is_ok()
    })
}

pub fn read(text: Scanner, draft: &mut Draft, report: &mut Report) -> Read {
    let Some(header) = header::find(text) else {
        let line = text.rest().lines().next().unwrap_or_default();
        let error = match text.rest().trim().is_empty() {
            true => malformed("the file is empty", text.span(0..0), "expected a matrix"),
            false => {
                let span = text.span(0..report::excerpt(line).len());
                malformed(
                    "the matrix has no column `tokens`",
                    span,
                    "expected the headings",
                )
            }
        };
        return Err(error.hint(SHAPE).into());
    };
    check_width(&header.cells)?;
    check_titles(&header)?;
    let columns = header.columns(report)?;
    let mut transitions = Vec::new();
    for (cell, column) in header.cells.iter().zip(&columns) {
        transitions.push(match column {
            Column::Transition => Some(draft.transition(draft::node(&cell.text, cell.span), true)?),
            _ => None,
        });
    }
    let mut reader = Reader {
        headings: &header.cells,
        names: columns
            .iter()
            .take_while(|&&it| it != Column::Place)
            .count(),
        tokens: header.tokens,
        sums: vec![0; columns.len()],
        columns,
        transitions,
        places: FxHashMap::default(),
        draft,
        report,
    };
    for row in header.below {
        check_width(&row)?;
        reader.row(&row)?;
    }
    if draft.net.places.is_empty() && !report.failed() {
        let error = malformed(
            "the matrix has no places",
            header.cells[0].span,
            "no row follows",
        );
        return Err(error.hint(SHAPE).into());
    }
    Ok(())
}

fn check_width(row: &[Cell]) -> Read {
    match row.get(TOO_WIDE - 1) {
        Some(cell) => Err(draft::too_many("columns", MAX_NODES, Some(cell.span)).into()),
        None => Ok(()),
    }
}

/// Sorting a sheet may move its headings down among the places.
fn check_titles(header: &Header) -> Read {
    // One number is a date or a version, and a row without a name numbers the columns.
    let is_place = |row: &&Vec<Cell>| {
        let numbers = row
            .iter()
            .filter(|cell| !cell.is_blank() && entry(cell).is_ok());
        numbers.count() > 1 && row.iter().any(|cell| entry(cell).is_err())
    };
    match header.above.iter().find(is_place) {
        Some(row) => {
            let error = malformed(
                "a row of numbers stands above the headings",
                row[0].span,
                "this row",
            )
            .label(header.cells[header.tokens].span, "the headings");
            Err(error.hint("move it below them, or remove it").into())
        }
        None => Ok(()),
    }
}

struct Reader<'a> {
    headings: &'a [Cell],
    /// The columns of the places' names and of their tokens.
    names: usize,
    tokens: usize,
    /// These three have an item for each column.
    columns: Vec<Column>,
    transitions: Vec<Option<usize>>,
    sums: Vec<i128>,
    places: FxHashMap<String, Span>,
    draft: &'a mut Draft,
    report: &'a mut Report,
}

impl Reader<'_> {
    fn row(&mut self, row: &[Cell]) -> Read {
        let has_numbers = row[1..]
            .iter()
            .any(|cell| !cell.is_blank() && entry(cell).is_ok());
        if !has_numbers && (row[0].text.starts_with('#') || row[0].text.starts_with("```")) {
            return Ok(());
        }
        let shape = self.check_shape(row);
        if self.report.take(shape).is_none() {
            return Ok(());
        }
        let name = &row[self.names];
        if row[self.tokens].is_blank() {
            refuse_meaning(name)?;
        }
        if name.is_among(TOTAL) && self.holds_sums(row) {
            self.report.push(header::sums_left_out("row", name));
            return Ok(());
        }
        if let Some(first) = self.places.insert(name.text.clone(), name.span) {
            self.report
                .push(report::same_name("places", &name.text, first, name.span));
        }
        let initial = self.number(row, self.tokens, tokens);
        self.sums[self.tokens] += i128::from(initial);
        let place = self
            .draft
            .place(draft::node(&name.text, name.span), initial)?;
        for (index, cell) in row.iter().enumerate().take(self.columns.len()) {
            if self.columns[index] == Column::Capacity && !cell.is_among("inf") && cell.text != "∞"
            {
                let capacity = self.number(row, index, tokens);
                self.draft.capacity(place, (capacity, cell.span))?;
            }
            let Some(transition) = self.transitions[index] else {
                continue;
            };
            let entry: Entry = self.number(row, index, entry);
            self.sums[index] += entry.change();
            for (kind, weight) in [(Kind::Take, entry.take), (Kind::Put, entry.put)] {
                if weight > 0 {
                    self.draft
                        .arc((transition, place), kind, (weight, cell.span))?;
                }
            }
        }
        Ok(())
    }

    /// A cell too few or too many would shift the others to the wrong transitions.
    fn check_shape(&self, row: &[Cell]) -> Read {
        let is_needed = |column: &Column| !matches!(column, Column::Aside | Column::Nameless);
        let width = self.columns.iter().rposition(is_needed).unwrap_or(0) + 1;
        let is_stray = |&(index, cell): &(usize, &Cell)| {
            !cell.is_blank() && matches!(self.columns.get(index), None | Some(Column::Nameless))
        };
        let error = if row.len() < width {
            let message = format!(
                "this row has {}, but needs {width}",
                counted(row.len(), "cell")
            );
            let label = format!("nothing follows for `{}`", self.headings[row.len()].text);
            malformed(message, row[row.len() - 1].span, &label)
        } else if let Some((_, cell)) = row.iter().enumerate().find(is_stray) {
            malformed(
                "this cell is under no heading",
                cell.span,
                "expected a transition above it",
            )
        } else if row[self.names].text.is_empty() {
            malformed(
                "this row has no name",
                row[self.names].span,
                "expected the name of a place",
            )
        } else {
            return Ok(());
        };
        Err(error.into())
    }

    fn holds_sums(&self, row: &[Cell]) -> bool {
        let mut cells = row.iter().zip(&self.sums).zip(&self.columns);
        !self.places.is_empty()
            && cells.all(|((cell, &sum), column)| match column {
                Column::Tokens if cell.is_blank() => true,
                Column::Tokens | Column::Transition => entry(cell).map(Entry::change) == Ok(sum),
                _ => true,
            })
    }

    /// 0 after an error.
    fn number<T: Default>(
        &mut self,
        row: &[Cell],
        index: usize,
        parse: fn(&Cell) -> Result<T, &'static str>,
    ) -> T {
        let cell = &row[index];
        parse(cell).unwrap_or_else(|expected| {
            let (name, heading) = (&row[self.names].text, &self.headings[index].text);
            let subject = format!("the cell of `{name}` under `{heading}`");
            let mut error = number::wrong(&subject, &cell.text, cell.span, expected);
            if self.columns[index] == Column::Transition {
                error = error
                    .note("`-2` takes two tokens, `1` puts one, and `-1/+1` is a self-loop")
                    .hint("a column of remarks needs the heading `notes`");
            }
            self.report.once(&format!("column {index}"), error);
            T::default()
        })
    }
}

/// A row without tokens may say something of each transition, and be no place at all.
fn refuse_meaning(name: &Cell) -> Read {
    let error = if name.is_among(TIME) {
        report::timed("timed", name.span, "a time for each transition")
    } else if name.is_among(PRIORITY) {
        report::prioritised(name.span)
    } else if name.is_among("ctrl unctrl controllable uncontrollable") {
        malformed(
            "a matrix cannot say which transitions are controllable",
            name.span,
            "not a place",
        )
        .hint("remove the row, and write `unctrl NAME;` in the spec that imports the matrix")
    } else {
        return Ok(());
    };
    Err(error
        .hint("if the row is a place, give it its tokens, even 0")
        .into())
}
