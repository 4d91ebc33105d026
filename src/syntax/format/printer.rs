//! Chooses line breaks, in linear time, after Oppen's "Prettyprinting" (1980).
//!
//! A group that fits on the rest of its line stays there. Otherwise its own breaks are taken,
//! and the groups inside it are judged in the same way.

use unicode_width::UnicodeWidthStr;

const WIDTH: usize = 100;
const INDENT: usize = 4;
/// Deeper nesting is indented no further, so that a line keeps room for code.
const MAX_DEPTH: usize = 16;
/// The widest part that [`Wrap::FillIfShort`] lets share a line.
const SHORT: usize = 24;

#[derive(Clone, Copy)]
pub enum Piece<'a> {
    Text(&'a str),
    /// A comment that code does not follow on its line. It may overhang, and so has no width.
    Remark(&'a str),
    /// A line may end here. If none does, this is the text.
    Break(&'static str),
    /// A line ends here, and no group around it fits.
    Line,
    Begin(Wrap),
    End,
    Indent,
    Dedent,
}

/// Which of its breaks a group takes if it does not fit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wrap {
    All,
    /// Those after which the next part would not fit.
    Fill,
    /// `Fill` if every part is short, else `All`.
    FillIfShort,
}

/// The text so far.
#[derive(Default)]
pub struct Page {
    pub text: String,
    line_end: &'static str,
    depth: usize,
    /// `None` while the line is empty.
    column: Option<usize>,
}

impl Page {
    pub fn new(line_end: &'static str) -> Self {
        Self {
            line_end,
            ..Self::default()
        }
    }

    /// Adds whole groups, after which the line can end.
    pub fn print(&mut self, pieces: &[Piece]) {
        let mut takes_all = Vec::new();
        for (piece, extent) in pieces.iter().zip(measure(pieces)) {
            match *piece {
                Piece::Text(text) => self.write(text),
                Piece::Remark(text) => {
                    if self.column.is_some() {
                        self.write(" ");
                    }
                    self.write(text);
                }
                Piece::Break(text) if takes_all.last() != Some(&true) && self.fits(extent) => {
                    self.write(text);
                }
                Piece::Break(_) | Piece::Line => self.end_line(),
                Piece::Begin(wrap) => {
                    let fills =
                        wrap == Wrap::Fill || (wrap == Wrap::FillIfShort && !extent.long_part);
                    takes_all.push(!fills && !self.fits(extent));
                }
                Piece::End => drop(takes_all.pop()),
                Piece::Indent => self.depth += 1,
                Piece::Dedent => self.depth -= 1,
            }
        }
    }

    fn margin(&self) -> usize {
        self.depth.min(MAX_DEPTH) * INDENT
    }

    fn fits(&self, extent: Extent) -> bool {
        self.column.unwrap_or(self.margin()) + extent.width <= WIDTH
    }

    fn write(&mut self, text: &str) {
        if self.column.is_none() {
            self.text.extend(std::iter::repeat_n(' ', self.margin()));
        }
        let mut column = self.column.unwrap_or(self.margin());
        let mut rest = text;
        // Only a block comment has several lines.
        while let Some((line, later)) = rest.split_once('\n') {
            self.text.extend([line.trim_end(), self.line_end]);
            (rest, column) = (later, 0);
        }
        self.text.push_str(rest);
        self.column = Some(column + rest.width());
    }

    fn end_line(&mut self) {
        self.text.push_str(self.line_end);
        self.column = None;
    }
}

/// What a group needs to stay on one line, or a break to stay untaken: the room for the group, or
/// for the part after the break, and for whatever follows before the line can next end.
#[derive(Clone, Copy, Default)]
struct Extent {
    width: usize,
    long_part: bool,
}

/// Where a group and the part being measured end, in columns from the end of the text.
struct Open {
    end: usize,
    part_end: usize,
    long_part: bool,
}

/// Works backwards, so that what follows a piece is known when it is reached.
fn measure(pieces: &[Piece]) -> Vec<Extent> {
    let mut extents = vec![Extent::default(); pieces.len()];
    let mut groups: Vec<Open> = Vec::new();
    let (mut at, mut next_break) = (0, 0);
    for (piece, extent) in pieces.iter().zip(&mut extents).rev() {
        match *piece {
            Piece::Text(text) if text.contains('\n') => at += WIDTH + 1,
            Piece::Text(text) => at += text.width(),
            Piece::End => groups.push(Open {
                end: next_break,
                part_end: next_break,
                long_part: false,
            }),
            Piece::Begin(_) => {
                if let Some(group) = groups.pop() {
                    extent.width = at - group.end;
                    extent.long_part = group.long_part || at - group.part_end > SHORT;
                }
            }
            Piece::Break(_) | Piece::Line => {
                let part_start = at;
                at += match piece {
                    Piece::Break(text) => text.len(),
                    _ => WIDTH + 1,
                };
                next_break = at;
                if let Some(group) = groups.last_mut() {
                    extent.width = at - group.part_end;
                    group.long_part |= part_start - group.part_end > SHORT;
                    group.part_end = at;
                }
            }
            Piece::Remark(_) | Piece::Indent | Piece::Dedent => {}
        }
    }
    extents
}
