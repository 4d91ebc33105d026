//! Guesses at what a piece that does not parse was meant to be. The grammar judges each guess.

use std::ops::Range;

use super::Source;
use super::shape::{Failure, Rule};
use crate::diagnostic::{Code, Diagnostic, Span, codes};
use crate::syntax::spelling::intended_keywords;
use crate::syntax::{Keyword, Token, TokenKind, TokenKind::*, quote_name, quote_string};

type Text = std::string::String;

/// Tokens to put in the place of others, and the error that says so.
pub(super) struct Repair {
    pub range: Range<usize>,
    pub tokens: Vec<Token>,
    pub diagnostic: Diagnostic,
    /// The mistake is a well-known one, so it is believed even if another follows at once.
    pub sure: bool,
}

impl Repair {
    /// Whether it may well have ended an index or an argument in the wrong place, so that it is no
    /// fix, and checking the result would only raise false errors.
    pub fn is_arbitrary(&self, failure: &Failure) -> bool {
        self.range.is_empty()
            && matches!(self.tokens[0].kind, CloseBracket | Comma)
            && failure.expected.contains(&Rule::close_bracket)
            && failure.expected.contains(&Rule::operator)
    }
}

/// Adjacent tokens that other languages, or a slip, make of one of ours.
const MISSPELT: &[(&[TokenKind], TokenKind)] = &[
    (&[Assign, Less], LessEqual),
    (&[Less, Assign], LessEqual),
    (&[Greater, Assign], GreaterEqual),
    (&[Less, Greater], NotEqual),
    (&[Slash, Assign], NotEqual),
    (&[Not, Assign], NotEqual),
    (&[NotEqual, Assign], NotEqual),
    (&[Equal, Assign], Equal),
    (&[Assign, Assign], Equal),
    (&[Equal, Greater], Implies),
    (&[Colon, Assign], Becomes),
    (&[Less, Minus], Becomes),
    (&[Minus, Arrow], Arrow),
    (&[Minus, Greater], Arrow),
    (&[DotDot, Dot], DotDot),
    (&[DotDot, Assign], DotDot),
];

/// The repairs worth trying, the likeliest first. `generic` is the error if nothing better is known.
pub(super) fn guesses(
    source: Source,
    piece: &[Token],
    failure: &Failure,
    generic: &Diagnostic,
) -> Vec<Repair> {
    let mut guesser = Guesser {
        source,
        piece,
        failure,
        generic,
        repairs: Vec::new(),
    };
    guesser.operators();
    guesser.item_start();
    guesser.clauses();
    for at in (failure.at.saturating_sub(1)..piece.len().min(failure.at + 1)).rev() {
        guesser.word(at);
    }
    guesser.punctuation();
    guesser.repairs
}

struct Guesser<'a> {
    source: Source<'a>,
    piece: &'a [Token],
    failure: &'a Failure,
    generic: &'a Diagnostic,
    repairs: Vec<Repair>,
}

impl Guesser<'_> {
    fn kind(&self, at: usize) -> Option<TokenKind> {
        self.piece.get(at).map(|token| token.kind)
    }

    /// The span of some tokens; for none, the point just after the token before.
    fn span(&self, range: &Range<usize>) -> Span {
        if !range.is_empty() {
            return self
                .source
                .span(self.piece[range.start], self.piece[range.end - 1]);
        }
        let before = range.start.checked_sub(1);
        let at = before.map_or(self.piece[0].start, |before| self.piece[before].end) as usize;
        Span::new(self.source.file, at..at)
    }

    fn push(
        &mut self,
        range: Range<usize>,
        kinds: &[TokenKind],
        sure: bool,
        diagnostic: Diagnostic,
    ) {
        let Span { start, end, .. } = self.span(&range);
        let tokens = kinds
            .iter()
            .map(|&kind| Token { kind, start, end })
            .collect();
        self.repairs.push(Repair {
            range,
            tokens,
            diagnostic,
            sure,
        });
    }

    fn replace(&mut self, range: Range<usize>, kind: TokenKind, code: Code, message: Text) {
        let (mut span, meant) = (self.span(&range), kind.spelling());
        let diagnostic = Diagnostic::new(code, message).label(span, format!("expected `{meant}`"));
        if kind == Not && self.source.text[span.end as usize..].starts_with(' ') {
            span.end += 1;
        }
        let space = if kind == Plus { " " } else { "" };
        let diagnostic = diagnostic.fix(format!("write `{meant}`"), span, [space, meant].concat());
        self.push(range, &[kind], code != codes::SYNTAX, diagnostic);
    }

    fn substitute(&mut self, range: Range<usize>, kind: TokenKind) {
        let found = &self.source.text[self.span(&range).range()];
        let message = format!("expected `{}`, found `{found}`", kind.spelling());
        self.replace(range, kind, codes::SYNTAX, message);
    }

    fn insert(&mut self, at: usize, kind: TokenKind, diagnostic: Diagnostic) {
        let meant = kind.spelling();
        let text = match kind {
            Semicolon | Comma | Colon | CloseParen | CloseBracket | CloseBrace => meant.into(),
            _ if self
                .piece
                .get(at)
                .is_some_and(|next| next.start == self.piece[at - 1].end) =>
            {
                format!(" {meant} ")
            }
            _ => format!(" {meant}"),
        };
        let diagnostic = diagnostic.fix(format!("add `{meant}`"), self.span(&(at..at)), text);
        self.push(at..at, &[kind], false, diagnostic);
    }

    fn remove(&mut self, at: usize) {
        let (span, found) = (self.span(&(at..at + 1)), self.source.show(self.piece[at]));
        let diagnostic = Diagnostic::new(codes::SYNTAX, format!("unexpected {found}"))
            .label(span, "not needed here");
        self.push(
            at..at + 1,
            &[],
            false,
            diagnostic.fix("remove it", span, ""),
        );
    }

    fn is_transition(&self) -> bool {
        self.kind(1) == Some(Keyword(Keyword::Transition))
            || self.kind(0) == Some(Keyword(Keyword::Edge))
    }

    fn operators(&mut self) {
        let at = self.failure.at;
        for &(wrong, meant) in MISSPELT {
            for start in at.saturating_sub(1)..=at {
                // An earlier repair may have brought two tokens together.
                if (wrong.iter().zip(start..)).all(|(&kind, at)| self.kind(at) == Some(kind))
                    && self.piece[start + 1].start <= self.piece[start].end + 1
                    && !self.piece[start].range().is_empty()
                {
                    self.substitute(start..start + wrong.len(), meant);
                }
            }
        }
        match self.kind(at) {
            Some(Assign | Equal) if self.failure.expected.contains(&Rule::becomes) => {
                let found = self.source.show(self.piece[at]);
                let message = format!("{found} does not assign: `:=` does");
                self.replace(at..at + 1, Becomes, codes::NOT_AN_ASSIGNMENT, message);
            }
            Some(Plus | Minus) if self.failure.expected.contains(&Rule::becomes) => {
                self.increment(at)
            }
            Some(Becomes) => {
                self.joined_assignments(at);
                self.substitute(at..at + 1, Assign);
                self.substitute(at..at + 1, Equal);
            }
            Some(Assign) if self.failure.expected.contains(&Rule::operator) => {
                let message = "`=` does not compare: `==` does".into();
                self.replace(at..at + 1, Equal, codes::ASSIGNMENT_FOR_COMPARISON, message);
            }
            Some(Assign) => self.substitute(at..at + 1, Colon),
            Some(Equal) => self.substitute(at..at + 1, Assign),
            Some(Arrow) if !self.is_transition() => self.substitute(at..at + 1, Implies),
            Some(Comma) if self.is_transition() => self.substitute(at..at + 1, Plus),
            Some(Number)
                if at > 1
                    && (self.kind(at - 2), self.kind(at - 1)) == (Some(Number), Some(Dot)) =>
            {
                let diagnostic = Diagnostic::new(codes::SYNTAX, "a number cannot have a fraction");
                let mut diagnostic =
                    diagnostic.label(self.span(&(at - 2..at + 1)), "not an integer");
                if matches!(self.kind(at + 1), Some(Keyword(Keyword::S | Keyword::Min))) {
                    diagnostic = diagnostic.hint("use a smaller unit, as in `1500ms`");
                }
                self.push(at - 1..at + 1, &[], true, diagnostic);
            }
            Some(Colon) => {
                self.substitute(at..at + 1, Assign);
                self.substitute(at..at + 1, DotDot);
            }
            _ => {}
        }
        if self.is_transition()
            && !self.piece.iter().any(|token| token.kind == Arrow)
            && let Some(at) = self.piece.iter().position(|token| token.kind == Implies)
        {
            self.substitute(at..at + 1, Arrow);
        }
    }

    /// `x += 1` and `x++`, with their sign at `at`.
    fn increment(&mut self, at: usize) {
        let sign = self.piece[at].kind;
        let (by, kinds) = match self.kind(at + 1) {
            Some(Assign) => ("", &[Becomes][..]),
            Some(next) if next == sign => (" 1", &[Becomes, Number][..]),
            _ => return,
        };
        let (found, mut diagnostic) = (self.span(&(at..at + 2)), self.generic.clone());
        // Anything longer might need parentheses.
        let ends = matches!(
            self.kind(at + 2 + usize::from(by.is_empty())),
            Some(Comma | Semicolon)
        );
        if ends && matches!(self.kind(at - 2), Some(Comma | Keyword(Keyword::Do))) {
            let (name, after) = (
                self.piece[at - 1].text(self.source.text),
                self.piece[at - 1].end,
            );
            let text = format!(" := {name} {}{by}", sign.spelling());
            diagnostic.hints.clear();
            diagnostic = diagnostic.fix(
                "write it out",
                Span {
                    start: after,
                    ..found
                },
                text,
            );
            self.push(at..at + 2, kinds, true, diagnostic);
        }
    }

    /// `do a := 1 && b := 2`, with the second `:=` at `at`.
    fn joined_assignments(&mut self, at: usize) {
        if at > 3 && self.kind(at - 2) == Some(And) {
            let and = self.span(&(at - 2..at - 1));
            let span = Span {
                start: self.piece[at - 3].end,
                ..and
            };
            let diagnostic = Diagnostic::new(codes::SYNTAX, "assignments are parted by `,`")
                .label(and, "this joins conditions")
                .fix("write `,`", span, ",");
            self.push(at - 2..at - 1, &[Comma], true, diagnostic);
        }
    }

    fn item_start(&mut self) {
        let tagged = matches!(self.kind(0), Some(Keyword(Keyword::Ctrl | Keyword::Unctrl)));
        if self.kind(0) == Some(Keyword(Keyword::Transition)) {
            let (keyword, start) = (self.span(&(0..1)), self.span(&(0..0)));
            let diagnostic = Diagnostic::new(
                codes::MISSING_TAG,
                "a transition must be tagged `ctrl` or `unctrl`",
            )
            .label(keyword, "may the controller disable it?")
            .fix("if it may, write `ctrl`", start, "ctrl ")
            .fix("if it may not, write `unctrl`", start, "unctrl ");
            self.push(0..0, &[Keyword(Keyword::Ctrl)], true, diagnostic);
        } else if self.kind(0) == Some(Keyword(Keyword::Initial)) {
            self.substitute(0..1, Keyword(Keyword::Initially));
        } else if tagged && self.kind(1).is_some_and(TokenKind::is_name) {
            let diagnostic = Diagnostic::new(codes::SYNTAX, "expected `transition` after the tag");
            self.insert(
                1,
                Keyword(Keyword::Transition),
                diagnostic.label(self.span(&(0..1)), "`transition` comes next"),
            );
        }
    }

    /// The words that join the parts of a rule or a transition.
    fn clauses(&mut self) {
        use self::Keyword::{Do, If, Only, Then, When};
        let (at, expected) = (self.failure.at, &self.failure.expected);
        let error = |message: &str, label: &str| {
            Diagnostic::new(codes::SYNTAX, message).label(self.span(&(at..at + 1)), label)
        };
        match self.kind(at) {
            Some(Keyword(When)) if expected.contains(&Rule::kw_only) => {
                let message = "expected `only when`, found `when`";
                let diagnostic = error(message, "this does not make the transition possible");
                self.insert(at, Keyword(Only), diagnostic);
            }
            Some(Keyword(Only)) if self.kind(0) == Some(Keyword(Keyword::Forbid)) => {
                let diagnostic = error("`only when` goes with `allow`", "not after `forbid`")
                    .hint("`forbid t when P` holds `t` back where `P` holds, and `allow t only when P` where it does not");
                self.push(at..at + 1, &[], true, diagnostic);
            }
            Some(Keyword(If)) if expected.contains(&Rule::kw_only) => {
                let diagnostic = error("expected `only when`, found `if`", "expected `only when`")
                    .fix("write `only when`", self.span(&(at..at + 1)), "only when");
                self.push(
                    at..at + 1,
                    &[Keyword(Only), Keyword(When)],
                    true,
                    diagnostic,
                );
            }
            Some(Keyword(If)) => self.substitute(at..at + 1, Keyword(When)),
            Some(Keyword(Then)) => self.substitute(at..at + 1, Keyword(Do)),
            Some(Keyword(When)) if at > 0 && self.kind(at - 1) == Some(Colon) => {
                self.remove(at - 1)
            }
            _ => {}
        }
    }

    /// Takes a word, or a string, for something else.
    fn word(&mut self, at: usize) {
        let (token, range) = (self.piece[at], at..at + 1);
        let (text, span) = (token.text(self.source.text), self.span(&range));
        match token.kind {
            Name => {
                let lower = text.to_lowercase();
                let operators = [
                    ("and", And),
                    ("or", Or),
                    ("not", Not),
                    ("implies", Implies),
                    ("mod", Percent),
                ];
                if let Some(&(_, kind)) = operators.iter().find(|(word, _)| *word == lower) {
                    let message = format!("`{text}` is written `{}`", kind.spelling());
                    return self.replace(range, kind, codes::WORD_OPERATOR, message);
                }
                for keyword in intended_keywords(&lower) {
                    if keyword.text() != text {
                        self.substitute(range.clone(), Keyword(keyword));
                    }
                }
                if self.failure.expected.contains(&Rule::string) && at == self.failure.at {
                    let diagnostic = self
                        .generic
                        .clone()
                        .fix("quote it", span, quote_string(text));
                    self.push(range, &[String], false, diagnostic);
                }
            }
            // A token that an earlier repair made has some other text.
            Keyword(keyword) if at > 0 && text == keyword.text() && !keyword.gives_way() => {
                let diagnostic =
                    Diagnostic::new(codes::KEYWORD_AS_NAME, format!("`{text}` is a keyword"))
                        .label(span, "a keyword cannot be a name as it stands")
                        .fix("put it in backticks", span, quote_name(text));
                let declared = matches!(self.kind(at + 1), Some(Comma | Assign | Colon));
                self.push(range, &[Name], declared, diagnostic);
            }
            String if at == self.failure.at => {
                let name = self.source.name(token).text;
                let diagnostic = self.generic.clone().fix(
                    "a name is quoted with backticks",
                    span,
                    quote_name(&name),
                );
                self.push(range, &[QuotedName], false, diagnostic);
            }
            _ => {}
        }
    }

    fn punctuation(&mut self) {
        let at = self.failure.at;
        let expected = &self.failure.expected;
        let Some(last) = at.checked_sub(1) else {
            if self.piece.len() == 1 && self.kind(0) == Some(Semicolon) {
                self.remove(0);
            }
            return;
        };
        let ended = at == self.piece.len();
        if ended && expected.contains(&Rule::semicolon) {
            let message = format!("missing `;` after {}", self.source.show(self.piece[last]));
            let diagnostic = Diagnostic::new(codes::MISSING_SEMICOLON, message);
            self.insert(
                at,
                Semicolon,
                diagnostic.label(self.span(&(last..at)), "expected `;` after this"),
            );
        }
        if ended && matches!(self.kind(last), Some(Comma | Colon | Dot)) {
            self.substitute(last..at, Semicolon);
        }
        for (rule, open, close) in [
            (Rule::close_paren, OpenParen, CloseParen),
            (Rule::close_bracket, OpenBracket, CloseBracket),
            (Rule::close_brace, OpenBrace, CloseBrace),
        ] {
            if expected.contains(&rule)
                && let Some(opener) = self.opener(open, close)
            {
                let diagnostic = Diagnostic::new(
                    codes::UNCLOSED,
                    format!("this `{}` is never closed", open.spelling()),
                )
                .label(self.span(&(opener..opener + 1)), "opened here")
                .label(
                    self.span(&(last..at)),
                    format!("expected `{}` after this", close.spelling()),
                );
                self.insert(at, close, diagnostic);
                if matches!(self.kind(at), Some(CloseParen | CloseBracket)) {
                    self.substitute(at..at + 1, close);
                }
            }
        }
        if expected.contains(&Rule::dot_dot) && matches!(self.kind(at), Some(CloseBracket | Comma))
        {
            self.size_for_range(last);
        }
        if expected.contains(&Rule::operator)
            && self.kind(last) == Some(Number)
            && self.is_transition()
        {
            self.insert(at, Star, self.generic.clone());
        }
        let missing = [
            (Rule::comma, Comma),
            (Rule::colon, Colon),
            (Rule::assign, Assign),
            (Rule::open_brace, OpenBrace),
            (Rule::kw_then, Keyword(Keyword::Then)),
        ];
        for (rule, kind) in missing {
            // `place a 1;` lacks its `=`, but `place a -1;` is anyone's guess.
            if expected.contains(&rule) && self.kind(at) != Some(Minus) {
                self.insert(at, kind, self.generic.clone());
            }
        }
        if matches!(self.kind(at), Some(CloseParen | CloseBracket)) {
            self.remove(at);
        }
        if self.kind(last) == Some(Comma) {
            self.remove(last);
        }
    }

    /// The innermost bracket that is still open where the parse failed.
    fn opener(&self, open: TokenKind, close: TokenKind) -> Option<usize> {
        let mut depth = 1;
        self.piece[..self.failure.at].iter().rposition(|token| {
            depth += i32::from(token.kind == close) - i32::from(token.kind == open);
            depth == 0
        })
    }

    /// `slot[3]`, as an array is declared elsewhere.
    fn size_for_range(&mut self, size: usize) {
        if size > 0 && matches!(self.kind(size - 1), Some(OpenBracket | Comma)) {
            let span = self.span(&(size..size + 1));
            let range = format!("1..{}", &self.source.text[span.range()]);
            let diagnostic = Diagnostic::new(
                codes::SYNTAX,
                "a family is declared with a range, not a size",
            )
            .label(span, "expected a range")
            .fix(format!("write `{range}`"), span, range);
            // A number without digits is 0, and `0..3` has every member that can have been meant.
            self.push(size..size, &[Number, DotDot], false, diagnostic);
        }
    }
}
