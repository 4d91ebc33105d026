//! LoLA's place/transition nets. `SAFE` is a promise that LoLA does not enforce, and fairness rules
//! out no finite firing sequence, so neither changes the net.

use rustc_hash::FxHashMap;

use super::draft::{self, Draft, Kind};
use super::number::{self, Count};
use super::report::{self, Read, Report};
use super::scanner::Scanner;
use crate::diagnostic::{Diagnostic, FileId, Span, codes};
use crate::model::PlaceId;

pub const NAME: &str = "a LoLA net";
const KEYWORDS: [&str; 5] = ["PLACE", "MARKING", "TRANSITION", "CONSUME", "PRODUCE"];

pub fn starts(head: &str) -> bool {
    let mut words = Words(Scanner::new(FileId(0), head));
    words
        .word()
        .is_ok_and(|(word, _)| matches!(word, "PLACE" | "SORT"))
}

pub fn read(text: Scanner, draft: &mut Draft, report: &mut Report) -> Read {
    let mut reader = Reader {
        words: Words(text),
        draft,
        places: FxHashMap::default(),
        transitions: FxHashMap::default(),
    };
    reader.words.refuse_colours(&["SORT", "FUNCTION"])?;
    reader.words.expect("PLACE")?;
    while !reader.words.eat("MARKING")? {
        reader.places()?;
    }
    reader.marking()?;
    while reader.words.eat("TRANSITION")? {
        reader.transition()?;
    }
    let mut words = reader.words;
    if words.next()?.rest().is_empty() {
        return Ok(());
    }
    // LoLA 1 keeps its question after the net.
    match { words }.word()? {
        (task @ ("FORMULA" | "ANALYSE"), span) => {
            report.leave_out(&format!("the `{task}`"), "the file", span);
            Ok(())
        }
        _ => words.0.expected(NAME, "`TRANSITION`"),
    }
}

#[derive(Clone, Copy)]
struct Words<'a>(Scanner<'a>);

impl<'a> Words<'a> {
    /// Goes past white space and comments.
    fn next(&mut self) -> Read<&mut Scanner<'a>> {
        loop {
            self.0.take_while(char::is_whitespace);
            let start = self.0.at;
            let comments = [("{", "}"), ("/*", "*/")];
            let Some((_, close)) = comments.into_iter().find(|(open, _)| self.0.eat(open)) else {
                return Ok(&mut self.0);
            };
            match self.0.rest().find(close) {
                Some(length) => self.0.at += length + close.len(),
                None => return self.0.unclosed("comment", start),
            }
        }
    }

    /// Empty before punctuation.
    fn word(&mut self) -> Read<(&'a str, Span)> {
        let start = self.next()?.at;
        let word = (self.0).take_while(|c| !c.is_whitespace() && !",;:(){}".contains(c));
        Ok((word, self.0.since(start)))
    }

    /// Takes a keyword or a mark of punctuation, if it is next.
    fn eat(&mut self, wanted: &str) -> Read<bool> {
        self.next()?;
        let word = { *self }.word()?.0;
        Ok((word.is_empty() || word == wanted) && self.0.eat(wanted))
    }

    fn expect(&mut self, wanted: &str) -> Read {
        match self.eat(wanted)? {
            true => Ok(()),
            false => self.0.expected(NAME, &format!("`{wanted}`")),
        }
    }

    fn name(&mut self, wanted: &str) -> Read<(&'a str, Span)> {
        let before = *self.next()?;
        match self.word()? {
            (word, _) if word.is_empty() || KEYWORDS.contains(&word) => {
                before.expected(NAME, wanted)
            }
            name => Ok(name),
        }
    }

    fn refuse_colours(&mut self, signs: &[&str]) -> Read {
        let start = self.next()?.at;
        for sign in signs {
            if self.eat(sign)? {
                let (kind, span) = ("high-level (coloured)", self.0.since(start));
                return Err(report::coloured(kind, span, "tokens with values").into());
            }
        }
        Ok(())
    }

    /// Whether another item follows in a list that ends with `;`.
    fn goes_on(&mut self) -> Read<bool> {
        if self.eat(",")? {
            Ok(true)
        } else if self.eat(";")? {
            Ok(false)
        } else {
            self.0.expected(NAME, "`,` or `;`")
        }
    }
}

struct Reader<'a, 'b> {
    words: Words<'a>,
    draft: &'b mut Draft,
    places: FxHashMap<&'a str, (PlaceId, Span)>,
    transitions: FxHashMap<&'a str, Span>,
}

impl Reader<'_, '_> {
    fn places(&mut self) -> Read {
        if self.words.eat("SAFE")? && !self.words.eat(":")? {
            let (bound, span) = self.words.name("a number")?;
            number::read("the bound", bound, span)?;
            self.words.expect(":")?;
        }
        loop {
            let (name, span) = self.words.name("a place")?;
            let place = self.draft.place(draft::node(name, span), 0)?;
            if let Some((_, first)) = self.places.insert(name, (place, span)) {
                return Err(report::same_name("places", name, first, span).into());
            }
            self.words.refuse_colours(&[":"])?;
            if !self.words.goes_on()? {
                return Ok(());
            }
        }
    }

    /// `a, b: 2;`
    fn counts(&mut self, mut each: impl FnMut(&mut Draft, PlaceId, Count) -> Read) -> Read {
        while !self.words.eat(";")? {
            let (name, span) = self.words.name("a place")?;
            let Some(&(place, _)) = self.places.get(name) else {
                let error =
                    Diagnostic::new(codes::PNML_REFERENCE, format!("unknown place `{name}`"));
                return Err(error.label(span, "not listed under `PLACE`").into());
            };
            let mut count = (1, span);
            if self.words.eat(":")? {
                let (text, span) = self.words.name("a number")?;
                count = (number::read("the count", text, span)?, span);
            }
            each(self.draft, place, count)?;
            if !self.words.goes_on()? {
                break;
            }
        }
        Ok(())
    }

    fn marking(&mut self) -> Read {
        self.counts(|draft, place, (tokens, span)| {
            let initial = &mut draft.net.places[place].initial;
            *initial = initial.checked_add(tokens).ok_or_else(|| {
                let message = "the tokens of one place add up to 2^63 or more";
                Diagnostic::new(codes::PNML_NUMBER, message).label(span, "with these")
            })?;
            Ok(())
        })
    }

    fn transition(&mut self) -> Read {
        let (name, span) = self.words.name("a transition")?;
        if let Some(first) = self.transitions.insert(name, span) {
            return Err(report::same_name("transitions", name, first, span).into());
        }
        let transition = self.draft.transition(draft::node(name, span), true)?;
        if self.words.eat("WEAK")? || self.words.eat("STRONG")? {
            self.words.expect("FAIR")?;
        }
        self.words.refuse_colours(&["VAR", "GUARD"])?;
        for (keyword, kind) in [("CONSUME", Kind::Take), ("PRODUCE", Kind::Put)] {
            self.words.expect(keyword)?;
            self.counts(|draft, place, weight| draft.arc((transition, place), kind, weight))?;
        }
        Ok(())
    }
}
