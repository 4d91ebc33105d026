//! Finds the row of headings, and what each column holds.

use rustc_hash::{FxHashMap, FxHashSet};

use super::entry::{entry, tokens};
use super::table::{Cell, Rows, SEPARATORS};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::import::report::{self, Read, Report};
use crate::import::scanner::Scanner;

/// Titles and remarks may take this many rows.
const MOST_ABOVE: usize = 50;

/// In each list the earlier word wins, and a column under a later one is then a transition.
const PLACE: &str = "place places placename name pt";
const TOKENS: &str = "tokens m0 m₀ initialmarking initialtokens marking token initial";
pub const TOTAL: &str = "total totals sum";
pub const TIME: &str = "time delay duration rate";
pub const PRIORITY: &str = "priority";
const REMARKS: &str = "note notes remark remarks comment comments description meaning";
const NUMBERING: &str = "# no nr number id index";
const COLOUR: &str = "colour color";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Column {
    Place,
    Tokens,
    Capacity,
    Transition,
    /// Remarks, row numbers or sums.
    Aside,
    /// Has no heading, and must stay empty.
    Nameless,
}

pub struct Header<'a> {
    pub cells: Vec<Cell>,
    pub tokens: usize,
    /// The titles and remarks.
    pub above: Vec<Vec<Cell>>,
    pub below: Rows<'a>,
}

fn position(cells: &[Cell], words: &str) -> Option<usize> {
    let headings: Vec<String> = cells.iter().map(Cell::word).collect();
    (words.split(' ')).find_map(|word| headings.iter().position(|heading| heading == word))
}

/// The first row that heads both places and tokens, or failing that, tokens and something else.
pub fn find(text: Scanner) -> Option<Header> {
    let search = |separator, with_places: bool| {
        let (mut below, mut above) = (Rows::new(text, separator), Vec::new());
        while above.len() < MOST_ABOVE {
            let mut cells = below.next()?;
            let fits = match with_places {
                true => position(&cells, PLACE).is_some(),
                false => cells.iter().filter(|cell| !cell.is_blank()).count() > 1,
            };
            if let Some(tokens) = position(&cells, TOKENS).filter(|_| fits) {
                return Some(Header {
                    cells,
                    tokens,
                    above,
                    below,
                });
            }
            // Enough to tell a place from a title.
            cells.truncate(1 << 10);
            above.push(cells);
        }
        None
    };
    let (marks, space) = SEPARATORS.split_at(3);
    [marks, space].into_iter().find_map(|separators| {
        let any = |with_places| separators.iter().find_map(|&it| search(it, with_places));
        any(true).or_else(|| any(false))
    })
}

pub fn malformed(message: impl Into<String>, span: Span, label: &str) -> Diagnostic {
    Diagnostic::new(codes::MALFORMED_NET, message).label(span, label)
}

pub fn sums_left_out(what: &str, cell: &Cell) -> Diagnostic {
    let message = format!("the {what} `{}` is left out", cell.text);
    Diagnostic::new(codes::PNML_LEFT_OUT, message)
        .label(cell.span, "it holds the sums of the others")
        .hint("remove it, or give it another name if it is part of the net")
}

impl Header<'_> {
    fn column(&self, index: usize) -> impl Iterator<Item = Cell> {
        (self.below.again()).filter_map(move |row| row.into_iter().nth(index))
    }

    /// Under no usual heading, the names are in the first column that has any.
    fn places(&self) -> Read<usize> {
        let named = || {
            let row = self.below.again().next()?;
            row.iter().position(|cell| entry(cell).is_err())
        };
        let corner = || (self.tokens == 1).then_some(0);
        let found = position(&self.cells, PLACE).or_else(corner).or_else(named);
        found.filter(|&index| index != self.tokens).ok_or_else(|| {
            let message = "the matrix has no column for the names of its places";
            malformed(message, self.cells[0].span, "expected a heading `place`")
                .hint("places are rows and transitions are columns: transpose it if it is the other way round")
                .into()
        })
    }

    pub fn columns(&self, report: &mut Report) -> Read<Vec<Column>> {
        let places = self.places()?;
        let (mut named, mut words) = (FxHashMap::default(), FxHashSet::default());
        let mut columns = Vec::new();
        for (index, cell) in self.cells.iter().enumerate() {
            if !cell.text.is_empty()
                && let Some(first) = named.insert(&cell.text, cell.span)
            {
                return Err(report::same_name("columns", &cell.text, first, cell.span).into());
            }
            columns.push(match index {
                _ if index == places => Column::Place,
                _ if index == self.tokens => Column::Tokens,
                // Each word is weighed once, since that takes a pass over the file.
                _ if words.insert(cell.word()) => self.weigh(index, places, report)?,
                _ if cell.text.is_empty() => Column::Nameless,
                _ => Column::Transition,
            });
        }
        Ok(columns)
    }

    /// A transition may have any name, so the cells have to bear a special heading out.
    fn weigh(&self, index: usize, places: usize, report: &mut Report) -> Read<Column> {
        let heading = &self.cells[index];
        let never_takes =
            || (self.column(index)).all(|cell| entry(&cell).unwrap_or_default().take == 0);
        let has_no_arc = || {
            (self.column(index)).all(|cell| entry(&cell).unwrap_or_default() == Default::default())
        };
        let counts_rows =
            |first| (self.column(index).zip(first..)).all(|(cell, row)| tokens(&cell) == Ok(row));
        let is_numbering = heading.text.is_empty() || heading.is_among(NUMBERING);
        if is_numbering && index < places.max(self.tokens) && (counts_rows(0) || counts_rows(1))
            || heading.is_among(REMARKS) && has_no_arc()
        {
            return Ok(Column::Aside);
        }
        if heading.is_among(TOTAL) && self.holds_sums(index, places) {
            report.push(sums_left_out("column", heading));
            return Ok(Column::Aside);
        }
        let refusal = if heading.is_among(TIME) && never_takes() {
            report::timed("timed", heading.span, "a time for each place")
        } else if heading.is_among(COLOUR) && never_takes() {
            report::other_kind_of_net("coloured", heading.span, "a colour for each place")
        } else if heading.is_among("capacity") && never_takes() {
            return Ok(Column::Capacity);
        } else if heading.text.is_empty() {
            return Ok(Column::Nameless);
        } else {
            return Ok(Column::Transition);
        };
        Err(refusal
            .hint("if the column is a transition, give it another name")
            .into())
    }

    /// With the tokens or without them.
    fn holds_sums(&self, index: usize, places: usize) -> bool {
        let holds = |left_out: [usize; 2]| {
            self.below.again().all(|row| {
                let cells = row
                    .iter()
                    .enumerate()
                    .filter(|(at, _)| !left_out.contains(at));
                let signed = cells.map(|(at, cell)| {
                    entry(cell).unwrap_or_default().change() * if at == index { -1 } else { 1 }
                });
                signed.sum::<i128>() == 0
            })
        };
        holds([places, self.tokens]) || holds([places; 2])
    }
}
