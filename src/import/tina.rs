//! Tina's `.net` format, as its manual page `formats(n)` defines it. The net is the sum of its
//! declarations, and a node exists once it is named.

use rustc_hash::FxHashMap;

use super::draft::{self, Draft, Kind};
use super::names::on_one_line;
use super::number::{self, Count};
use super::report::{self, Read, Report};
use super::scanner::Scanner;
use crate::diagnostic::{FileId, Span};
use crate::model::{PlaceId, TransitionId};

pub const NAME: &str = "a Tina net";
const KEYWORDS: [&str; 6] = ["net", "tr", "pl", "lb", "pr", "nt"];

type Name = (String, Span);

/// A spec may start with `net NAME` too, but never goes on with a word of Tina's.
pub fn starts(head: &str) -> bool {
    let mut words = Words(Scanner::new(FileId(0), head));
    match words.keyword() {
        Some("net") => words.name("").is_ok() && words.keyword().is_some(),
        Some(_) => words.name("").is_ok(),
        None => false,
    }
}

pub fn read(text: Scanner, draft: &mut Draft, _: &mut Report) -> Read {
    let mut reader = Reader {
        words: Words(text),
        draft,
        places: FxHashMap::default(),
        transitions: FxHashMap::default(),
        marked: FxHashMap::default(),
    };
    loop {
        reader.declaration()?;
        if reader.words.next().rest().is_empty() {
            return Ok(());
        }
    }
}

#[derive(Clone, Copy)]
struct Words<'a>(Scanner<'a>);

impl<'a> Words<'a> {
    /// Goes past white space and comments.
    fn next(&mut self) -> &mut Scanner<'a> {
        loop {
            self.0.take_while(char::is_whitespace);
            if !self.0.eat("#") {
                return &mut self.0;
            }
            self.0.take_while(|c| c != '\n');
        }
    }

    fn word(&mut self) -> &'a str {
        (self.next()).take_while(|c| c.is_alphanumeric() || "_'.".contains(c))
    }

    fn keyword(&mut self) -> Option<&'a str> {
        let word = { *self }.word();
        KEYWORDS.contains(&word).then(|| self.word())
    }

    fn at_name(&mut self) -> bool {
        let word = { *self }.word();
        self.next().rest().starts_with('{') || !(word.is_empty() || KEYWORDS.contains(&word))
    }

    fn name(&mut self, wanted: &str) -> Read<Name> {
        if !self.at_name() {
            return self.0.expected(NAME, wanted);
        }
        let start = self.0.at;
        if !self.0.eat("{") {
            return Ok((self.word().to_owned(), self.0.since(start)));
        }
        let mut name = String::new();
        loop {
            name += self.0.take_while(|c| c != '\\' && c != '}');
            if self.0.eat("}") {
                return Ok((name, self.0.since(start)));
            }
            if !self.0.eat("\\") {
                return self.0.unclosed("name", start);
            }
            let escaped = ["{", "}", "\\"].into_iter().find(|c| self.0.eat(c));
            name += escaped.unwrap_or("\\");
        }
    }

    fn expect(&mut self, symbol: &str) -> Read {
        match self.next().eat(symbol) {
            true => Ok(()),
            false => self.0.expected(NAME, &format!("`{symbol}`")),
        }
    }

    /// `2K` is 2000.
    fn count(&mut self, subject: &str) -> Read<Count> {
        let start = self.next().at;
        let text = self.word();
        if text.is_empty() {
            return self.0.expected(NAME, "a number");
        }
        let power = "KMGTPE".find(|c| text.ends_with(c)).map_or(0, |at| at + 1);
        let digits = number::parse(&text[..text.len() - power.min(1)]);
        let factor = 1000_i64.pow(power as u32);
        let span = self.0.since(start);
        match digits.and_then(|digits| digits.checked_mul(factor).ok_or(number::IN_RANGE)) {
            Ok(count) => Ok((count, span)),
            Err(expected) => Err(number::wrong(subject, text, span, expected).into()),
        }
    }

    /// A label names an action for Tina's model checkers, and changes no move.
    fn skip_label(&mut self) -> Read {
        match self.next().eat(":") {
            true => self.name("a label").map(drop),
            false => Ok(()),
        }
    }

    /// Only `[0,w[`, which is at any time, says nothing.
    fn skip_interval(&mut self) -> Read {
        let start = self.next().at;
        let closed = self.0.eat("[");
        if !closed && !self.0.eat("]") {
            return Ok(());
        }
        let earliest = self.count("the earliest time")?.0;
        self.expect(",")?;
        let latest = self.word();
        if !self.next().eat("]") {
            self.expect("[")?;
        }
        match (closed, earliest, latest) {
            (true, 0, "w") => Ok(()),
            _ => Err(report::timed("timed", self.0.since(start), "a firing interval").into()),
        }
    }

    /// What follows the name at the far end of an arc, which starts at `start`.
    fn arc(&mut self, start: usize, from_place: bool) -> Read<(Kind, Count)> {
        let named = self.0.since(start);
        let mark = self.next().at;
        let kind = if self.0.eat("*") {
            Kind::normal(from_place)
        } else if from_place && self.0.eat("?-") {
            Kind::Inhibitor
        } else if from_place && self.0.eat("?") {
            Kind::Read
        } else if self.0.eat("!") {
            let span = self.0.since(mark);
            return Err(report::other_kind_of_arc("this", "stopwatch", span).into());
        } else {
            return Ok((Kind::normal(from_place), (1, named)));
        };
        match self.count("the weight of this arc")? {
            (0, span) => Err(number::weightless("this arc", span).into()),
            weight => Ok((kind, weight)),
        }
    }
}

struct Reader<'a, 'b> {
    words: Words<'a>,
    draft: &'b mut Draft,
    places: FxHashMap<String, PlaceId>,
    transitions: FxHashMap<String, TransitionId>,
    /// Where each marked place got its tokens.
    marked: FxHashMap<PlaceId, Span>,
}

impl Reader<'_, '_> {
    fn declaration(&mut self) -> Read {
        let start = self.words.next().at;
        match self.words.keyword() {
            Some("net") => {
                let name = on_one_line(&self.words.name("the net's name")?.0);
                if !name.is_empty() {
                    self.draft.net.name = name;
                }
            }
            Some("tr") => {
                let transition = self.transition()?;
                self.words.skip_label()?;
                self.words.skip_interval()?;
                self.arcs(true, |reader| Ok((transition, reader.place()?)))?;
            }
            Some("pl") => {
                let place = self.place()?;
                self.words.skip_label()?;
                self.marking(place)?;
                self.arcs(false, |reader| Ok((reader.transition()?, place)))?;
            }
            Some("pr") => return Err(report::prioritised(self.words.0.since(start)).into()),
            Some("nt") => {
                for wanted in ["the note's name", "`0` or `1`", "the note's text"] {
                    self.words.name(wanted)?;
                }
            }
            Some(_) => {
                self.words.name("a label")?;
                if self.words.at_name() {
                    self.words.name("a label")?;
                }
            }
            None => return self.words.0.expected(NAME, "`tr`, `pl` or `net`"),
        }
        Ok(())
    }

    fn place(&mut self) -> Read<PlaceId> {
        let (name, span) = self.words.name("a place")?;
        if let Some(&place) = self.places.get(&name) {
            return Ok(place);
        }
        let place = self.draft.place(draft::node(on_one_line(&name), span), 0)?;
        self.places.insert(name, place);
        Ok(place)
    }

    fn transition(&mut self) -> Read<TransitionId> {
        let (name, span) = self.words.name("a transition")?;
        if let Some(&transition) = self.transitions.get(&name) {
            return Ok(transition);
        }
        let transition = (self.draft).transition(draft::node(on_one_line(&name), span), true)?;
        self.transitions.insert(name, transition);
        Ok(transition)
    }

    fn marking(&mut self, id: PlaceId) -> Read {
        if !self.words.next().eat("(") {
            return Ok(());
        }
        let place = &mut self.draft.net.places[id];
        let subject = format!("the initial marking of place `{}`", place.node.name);
        let (tokens, span) = self.words.count(&subject)?;
        if let Some(first) = self.marked.insert(id, span) {
            return Err(report::given_twice(&subject, first, span).into());
        }
        place.initial = tokens;
        self.words.expect(")")
    }

    /// `INPUTS -> OUTPUTS`, if it is there.
    fn arcs(
        &mut self,
        of_transition: bool,
        ends: impl Fn(&mut Self) -> Read<(TransitionId, PlaceId)>,
    ) -> Read {
        if !self.words.at_name() && !self.words.next().rest().starts_with("->") {
            return Ok(());
        }
        for inputs in [true, false] {
            while self.words.at_name() {
                let start = self.words.0.at;
                let ends = ends(self)?;
                let (kind, weight) = self.words.arc(start, inputs == of_transition)?;
                self.draft.arc(ends, kind, weight)?;
            }
            if inputs {
                self.words.expect("->")?;
            }
        }
        Ok(())
    }
}
