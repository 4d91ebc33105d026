//! From text to tree: nests the entries that `grammar/cif.pest` finds, with the comments among them.

mod complain;
mod entries;
mod expressions;
mod scan;

use pest::Parser;

pub use self::complain::is_keyword;
use super::Result;
use super::tree::{Component, Entry, EntryKind, Location, Name};
use crate::diagnostic::{Diagnostic, FileId, Span, codes};
use crate::syntax::{MAX_ERRORS, MAX_NESTING, too_deep};

#[derive(pest_derive::Parser)]
#[grammar = "grammar/cif.pest"]
struct Grammar;

type Pair<'t> = pest::iterators::Pair<'t, Rule>;

/// A file's entries, which mean something only if it has added no error.
pub fn parse(
    file: FileId,
    text: &str,
    tokens: &mut usize,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Entry> {
    let top = Name {
        text: String::new(),
        span: Span::new(file, 0..0),
    };
    let mut builder = Builder {
        file,
        text,
        errors,
        comments: Vec::new(),
        position: 0,
        open: vec![Component::group(top, Vec::new())],
        heads: Vec::new(),
        goals: Vec::new(),
        location_is_closed: false,
    };
    if let Err(error) = builder.read(tokens) {
        builder.errors.push(*error);
    }
    builder.open.swap_remove(0).body
}

struct Builder<'t> {
    file: FileId,
    text: &'t str,
    /// Those that reading goes on after.
    errors: &'t mut Vec<Diagnostic>,
    /// Those still to come, the last first.
    comments: Vec<Span>,
    /// The end of the last entry or comment.
    position: usize,
    /// The top level, and the components within it that await their `end`.
    open: Vec<Component>,
    /// The heads of those components.
    heads: Vec<Span>,
    /// The reachability requirements of the component that comes next.
    goals: Vec<Entry>,
    /// The last location ended with `;`.
    location_is_closed: bool,
}

impl<'t> Builder<'t> {
    fn read(&mut self, tokens: &mut usize) -> Result<()> {
        self.comments = scan::comments(self.file, self.text, tokens)?;
        self.comments.reverse();
        let pairs = Grammar::parse(Rule::file, self.text)
            .map_err(|error| complain::syntax_error(self.file, self.text, &error))?;
        for entry in pairs
            .flat_map(Pair::into_inner)
            .filter(|it| it.as_rule() == Rule::entry)
        {
            let span = self.span(&entry);
            let Some(pair) = entry.into_inner().next() else {
                continue;
            };
            if !matches!(
                pair.as_rule(),
                Rule::component | Rule::reachable | Rule::annotation
            ) {
                self.refuse_goals();
            }
            match pair.as_rule() {
                Rule::location => self.location(pair)?,
                rule => {
                    self.comments_before(span);
                    match rule {
                        Rule::component => self.begin(pair)?,
                        Rule::kw_end => self.end(span)?,
                        Rule::reachable => self.goal(&pair, span)?,
                        _ => self.entry(pair, span),
                    }
                }
            }
            if self.errors.len() > MAX_ERRORS {
                return Ok(());
            }
        }
        self.comments_before(Span::new(self.file, self.text.len()..self.text.len()));
        self.refuse_goals();
        match &self.open[1..] {
            [.., last] => Err(Diagnostic::new(
                codes::UNCLOSED,
                format!("`{}` is never closed", last.name.text),
            )
            .label(last.name.span, "expected an `end` for this")
            .into()),
            [] => Ok(()),
        }
    }

    fn span(&self, pair: &Pair) -> Span {
        // A rule that ends in something optional takes in the space after it.
        let last = pair.clone().into_inner().next_back();
        let end = last.map_or(pair.as_span().end(), |last| self.span(&last).end as usize);
        Span::new(self.file, pair.as_span().start()..end)
    }

    fn current(&mut self) -> &mut Component {
        self.open.last_mut().expect("the top level stays open")
    }

    /// The entries of the innermost location or component.
    fn body(&mut self) -> &mut Vec<Entry> {
        let component = self.current();
        match component.locations.last_mut() {
            Some(location) => &mut location.body,
            None => &mut component.body,
        }
    }

    /// Adds the comments and blank lines before an entry, and then the comments inside it.
    fn comments_before(&mut self, entry: Span) {
        while let Some(span) = self.comments.pop_if(|comment| comment.start < entry.start) {
            let trailing = self.position > 0 && self.gap_before(span) == 0;
            self.body().push(Entry {
                kind: EntryKind::Comment { trailing },
                span,
            });
        }
        self.gap_before(entry);
        while let Some(span) = self.comments.pop_if(|comment| comment.start < entry.end) {
            self.body().push(Entry {
                kind: EntryKind::Comment { trailing: false },
                span,
            });
        }
    }

    /// Moves past `span`, and gives the number of line ends before it.
    fn gap_before(&mut self, span: Span) -> usize {
        let lines = self.text[self.position..span.start as usize]
            .matches('\n')
            .count();
        if lines > 1 {
            self.body().push(Entry {
                kind: EntryKind::BlankLine,
                span,
            });
        }
        self.position = span.end as usize;
        lines
    }

    fn begin(&mut self, pair: Pair<'t>) -> Result<()> {
        let span = self.span(&pair);
        if self.open.len() > MAX_NESTING {
            return Err(too_deep("groups", span).into());
        }
        if self.current().role.is_some() {
            let around = &self.current().name;
            let error = misplaced("an automaton cannot hold a component", span);
            return Err(error.label(around.span, "this may lack its `end`").into());
        }
        let mut component = self.component(pair)?;
        component.body.append(&mut self.goals);
        self.open.push(component);
        self.heads.push(span);
        Ok(())
    }

    fn goal(&mut self, pair: &Pair, span: Span) -> Result<()> {
        let entry = Entry {
            kind: EntryKind::Reachable(self.expr(&part(pair, Rule::expression))?),
            span,
        };
        match (pair.as_str().starts_with("@@"), self.open.len()) {
            (false, _) => self.goals.push(entry),
            (true, 1) => self.body().push(entry),
            _ => return Err(misplaced("this can only stand at the top level", span).into()),
        }
        Ok(())
    }

    fn refuse_goals(&mut self) {
        for Entry { span, .. } in self.goals.drain(..) {
            let message = "a reachability requirement is read only before a group, an automaton or a definition";
            let error = Diagnostic::new(codes::CIF_UNSUPPORTED, message)
                .label(span, "something else follows this");
            self.errors
                .push(error.hint("write it at the top of the file, with `@@`"));
        }
    }

    fn end(&mut self, span: Span) -> Result<()> {
        if self.open.len() == 1 {
            return Err(misplaced("this `end` closes nothing", span).into());
        }
        let component = self.open.pop().expect("more than the top level is open");
        let (head, end) = (self.heads.pop().unwrap_or(span), span.end);
        let span = component.name.span;
        if component.role.is_some() && component.locations.is_empty() {
            let message = format!("the automaton `{}` has no location", component.name.text);
            self.errors
                .push(Diagnostic::new(codes::SYNTAX, message).label(span, "it needs at least one"));
        }
        if let [_, _, ..] = component.locations[..]
            && let Some(nameless) = component.locations.iter().find(|it| it.name.is_none())
        {
            let message = "a location needs a name, unless it is the only one";
            self.errors.push(
                Diagnostic::new(codes::SYNTAX, message).label(nameless.span, "this has none"),
            );
        }
        self.body().push(Entry {
            kind: EntryKind::Component(component),
            span: Span { end, ..head },
        });
        Ok(())
    }

    fn location(&mut self, pair: Pair<'t>) -> Result<()> {
        let span = self.span(&pair);
        if self.current().role.is_none() {
            return Err(misplaced("a location can only stand in an automaton", span).into());
        }
        self.comments_before(span);
        self.location_is_closed = has(&pair, Rule::semicolon);
        let name = self.names(&pair).pop();
        self.current().locations.push(Location {
            name,
            span,
            body: Vec::new(),
        });
        Ok(())
    }

    fn entry(&mut self, pair: Pair<'t>, span: Span) {
        let kind = self
            .check_place(&pair, span)
            .and_then(|()| self.entry_kind(pair));
        match kind {
            Ok(kind) => self.body().extend(kind.map(|kind| Entry { kind, span })),
            Err(error) => self.errors.push(*error),
        }
    }

    fn check_place(&mut self, pair: &Pair, span: Span) -> Result<()> {
        let (is_top, is_closed) = (self.open.len() == 1, self.location_is_closed);
        let component = self.current();
        let (in_automaton, in_location) =
            (component.role.is_some(), !component.locations.is_empty());
        let is_bare = !has(pair, Rule::expression);
        let message = match pair.as_rule() {
            Rule::annotation | Rule::drawing => return Ok(()),
            Rule::edge
            | Rule::kw_urgent
            | Rule::initial
            | Rule::marked
            | Rule::invariants
            | Rule::equations
                if in_location =>
            {
                match is_closed {
                    true => "the location before this ends with `;`, where `:` would let it go on",
                    false => return Ok(()),
                }
            }
            _ if in_location => {
                "this must stand before the automaton's locations, or after its `end`"
            }
            Rule::edge | Rule::kw_urgent => "this can only stand in a location",
            Rule::initial | Rule::marked if is_bare => "outside a location, this needs a condition",
            Rule::imports | Rule::namespace if !is_top => "this can only stand at the top level",
            Rule::instance | Rule::function if in_automaton => "this cannot stand in an automaton",
            Rule::alphabet | Rule::monitor if !in_automaton => {
                "this can only stand in an automaton"
            }
            Rule::variables if !in_automaton && has(pair, Rule::kw_disc) => {
                "a discrete variable can only stand in an automaton"
            }
            _ => return Ok(()),
        };
        Err(misplaced(message, span).into())
    }
}

fn misplaced(message: &str, span: Span) -> Diagnostic {
    Diagnostic::new(codes::MISPLACED_ITEM, message).label(span, "out of place")
}

/// The parts of a pair that have this rule.
fn parts<'t>(pair: &Pair<'t>, rule: Rule) -> impl Iterator<Item = Pair<'t>> + use<'t> {
    pair.clone()
        .into_inner()
        .filter(move |part| part.as_rule() == rule)
}

fn has(pair: &Pair, rule: Rule) -> bool {
    parts(pair, rule).next().is_some()
}

/// The first part that has this rule, where the grammar demands one.
fn part<'t>(pair: &Pair<'t>, rule: Rule) -> Pair<'t> {
    parts(pair, rule)
        .next()
        .expect("the grammar demands this part")
}
