//! From the text of the spec back to the CIF that it was written for.
//!
//! While the text is put together, a piece carries its origin between control characters, which no
//! name or comment of it holds. `strip` takes them out.

use crate::diagnostic::{FileId, Span};

const BEGIN: char = '\u{1}';
const TEXT: char = '\u{2}';
const END: char = '\u{3}';

/// `text`, as written for what stands at `span`.
pub fn mark(span: Span, text: &str) -> String {
    format!(
        "{BEGIN}{} {} {}{TEXT}{text}{END}",
        span.file.0, span.start, span.end
    )
}

pub fn is_mark(c: char) -> bool {
    matches!(c, BEGIN | TEXT | END)
}

/// The pieces of a text, in the order of their starts.
pub struct Origins(Vec<Piece>);

struct Piece {
    start: u32,
    end: u32,
    around: usize,
    origin: Span,
}

/// `whole` is the origin of what has no other.
pub fn strip(mut marked: &str, whole: Span) -> (String, Origins) {
    let mut text = String::new();
    let (mut pieces, mut open) = (
        vec![Piece {
            start: 0,
            end: u32::MAX,
            around: 0,
            origin: whole,
        }],
        0,
    );
    while let Some(at) = marked.find([BEGIN, END]) {
        text.push_str(&marked[..at]);
        let (here, rest) = (text.len() as u32, &marked[at + 1..]);
        if marked[at..].starts_with(END) {
            pieces[open].end = here;
            (open, marked) = (pieces[open].around, rest);
            continue;
        }
        let (numbers, rest) = rest.split_once(TEXT).expect("a mark is whole");
        let mut numbers = numbers.split(' ').flat_map(str::parse);
        let [file, start, end] =
            [(); 3].map(|()| numbers.next().expect("a mark has three numbers"));
        let origin = Span {
            file: FileId(file),
            start,
            end,
        };
        pieces.push(Piece {
            start: here,
            end: u32::MAX,
            around: open,
            origin,
        });
        (open, marked) = (pieces.len() - 1, rest);
    }
    text.push_str(marked);
    (text, Origins(pieces))
}

impl Origins {
    /// The origin of the smallest piece that holds all of `span`.
    pub fn of(&self, span: Span) -> Span {
        let mut piece = &self.0[self.0.partition_point(|it| it.start <= span.start) - 1];
        while piece.end < span.end.max(span.start + 1) {
            piece = &self.0[piece.around];
        }
        piece.origin
    }
}
