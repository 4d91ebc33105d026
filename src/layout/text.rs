//! Text in pictures: how wide it is, and how it is wrapped.

use unicode_width::UnicodeWidthChar;

use super::geometry::Point;
use crate::import::pnml::annotation::plain;
use crate::model::Net;

pub const FONT: &str = "Helvetica,Arial,sans-serif";
pub const FONT_SIZE: f64 = 12.0;
pub const LINE: f64 = 14.0;
const NAME_WIDTH: f64 = 170.0;

#[derive(Clone, Debug, Default)]
pub struct Caption {
    pub lines: Vec<String>,
    /// So many of the last lines say more about what the first ones name.
    pub notes: usize,
    pub size: Point,
}

/// A little over the character's width in the usual sans-serif fonts.
fn advance(c: char) -> f64 {
    let ems = match c {
        ' ' | 'i' | 'j' | 'l' | 'I' | '.' | ',' | ':' | ';' | '\'' | '|' | '!' => 0.3,
        'f' | 't' | 'r' | '[' | ']' | '(' | ')' | '-' | '/' | '\\' | '"' | '*' => 0.38,
        'm' | 'w' | 'M' | 'W' | '@' | '%' | '…' => 1.0,
        'A'..='Z' | '&' => 0.76,
        _ if c.is_ascii() => 0.6,
        _ => [0.0, 0.76, 1.05][c.width().unwrap_or(1).min(2)],
    };
    ems * FONT_SIZE
}

fn width(text: &str) -> f64 {
    text.chars().map(advance).sum()
}

impl Caption {
    /// Wraps the text. If it takes more than `most` lines its middle is left out, since names and
    /// constraints differ at their ends.
    pub fn wrapped(text: &str, limit: f64, most: usize) -> Self {
        let text = plain(text);
        let mut lines = Vec::new();
        let mut rest = text.as_str();
        while let Some(cut) = overflow(rest.char_indices(), limit) {
            if lines.len() + 1 == most {
                let hidden = overflow(rest.char_indices().rev(), limit - width("… ")).unwrap_or(0);
                let tail = &rest[rest.ceil_char_boundary(hidden + 1)..];
                let tail = tail.find(" + ").map_or(tail, |term| &tail[term..]);
                lines.push(format!("…{tail}"));
                rest = "";
                break;
            }
            let head = &rest[..cut.max(rest.ceil_char_boundary(1))];
            let last = |signs: [&str; 2]| head.rfind(signs[0]).max(head.rfind(signs[1]));
            let (clause, term) = (last([" && ", " || "]), last([" + ", " - "]));
            let item = head.rfind(", ").map(|comma| comma + 1);
            let breaks = [
                clause,
                item,
                term,
                head.rfind(' '),
                head.rfind(['_', '.', '[']),
            ]
            .into_iter();
            let cut = breaks
                .flatten()
                .find(|&at| at > head.len() / 4)
                .unwrap_or(head.len());
            lines.push(rest[..cut].to_owned());
            rest = rest[cut..].trim_start();
        }
        lines.extend((!rest.is_empty()).then(|| rest.to_owned()));
        let widest = lines.iter().map(|line| width(line)).fold(0.0, f64::max);
        let size = Point::new(widest.ceil(), LINE * lines.len() as f64);
        let notes = 0;
        Self { lines, notes, size }
    }

    pub fn name(name: &str) -> Self {
        Self::wrapped(name, NAME_WIDTH, 4)
    }

    /// With more lines below.
    pub fn noted(self, notes: &[String]) -> Self {
        self.noted_within(notes, NAME_WIDTH + 30.0)
    }

    pub fn noted_within(mut self, notes: &[String], limit: f64) -> Self {
        for mut note in notes.iter().map(|note| Self::wrapped(note, limit, 6)) {
            self.size = Point::new(self.size.x.max(note.size.x), self.size.y + note.size.y);
            self.notes += note.lines.len();
            self.lines.append(&mut note.lines);
        }
        self
    }

    pub fn line(text: &str) -> Self {
        Self::wrapped(text, f64::INFINITY, 1)
    }

    /// The nodes' names, without the instance that their box names.
    pub fn of_nodes(net: &Net) -> Vec<Self> {
        let names = net
            .nodes()
            .map(|node| local_name(net, &node.name, node.instance));
        names.map(Self::name).collect()
    }
}

/// The position of the first character that does not fit.
fn overflow(mut chars: impl Iterator<Item = (usize, char)>, limit: f64) -> Option<usize> {
    let mut used = 0.0;
    let first = chars.find(|&(_, c)| {
        used += advance(c);
        used > limit
    });
    first.map(|(at, _)| at)
}

pub fn local_name<'a>(net: &Net, name: &'a str, instance: Option<usize>) -> &'a str {
    let rest = instance.and_then(|instance| name.strip_prefix(&net.instances[instance].name));
    rest.and_then(|rest| rest.strip_prefix('.')).unwrap_or(name)
}
