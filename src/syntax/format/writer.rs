//! Copies a text's tokens in order, with canonical spacing and with every comment.
//!
//! The line end after a comment is always kept and never added, and a comment that ends a line
//! stays behind the code that it followed. Formatting again thus finds each comment as it was.

use super::printer::{Page, Piece, Wrap};
use crate::syntax::{Keyword, Token, TokenKind, lex};

/// What the layout wants between two tokens.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gap {
    /// Only a comment ends the line here.
    Joined,
    Break,
    Line,
}

pub struct Writer<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    /// The first token that has not been written. Once the gap is, this is no trivia.
    next: usize,
    gap_written: bool,
    previous: Option<TokenKind>,
    after_prefix: bool,
    /// What has not been printed yet.
    pieces: Vec<Piece<'a>>,
    page: Page,
}

impl<'a> Writer<'a> {
    pub fn new(text: &'a str, page: Page) -> Self {
        Self {
            text,
            tokens: lex(text),
            next: 0,
            gap_written: false,
            previous: None,
            after_prefix: false,
            pieces: Vec::new(),
            page,
        }
    }

    pub fn finish(mut self) -> String {
        self.until(u32::MAX);
        self.gap(Gap::Line);
        self.flush();
        self.page.text
    }

    /// Prints what has been written. Done after each item, it keeps the memory small.
    pub fn flush(&mut self) {
        self.page.print(&self.pieces);
        self.pieces.clear();
    }

    fn peek(&self) -> Option<Token> {
        let mut ahead = self.tokens[self.next..].iter().copied();
        ahead.find(|token| !token.kind.is_trivia())
    }

    pub fn at(&self, kind: TokenKind) -> bool {
        self.peek().is_some_and(|token| token.kind == kind)
    }

    /// Writes the next token.
    pub fn token(&mut self) {
        self.gap(Gap::Joined);
        if let Some(token) = self.tokens.get(self.next) {
            self.pieces.push(Piece::Text(token.text(self.text)));
            self.previous = Some(token.kind);
            self.next += 1;
            (self.gap_written, self.after_prefix) = (false, false);
        }
    }

    /// Writes a `!` or `-`, which clings to its operand.
    pub fn prefix(&mut self) {
        self.token();
        self.after_prefix = true;
    }

    /// Writes the tokens that start before `offset`.
    pub fn until(&mut self, offset: u32) {
        while self.peek().is_some_and(|token| token.start < offset) {
            self.token();
        }
    }

    /// Writes the tokens up to and including the next one of this kind.
    pub fn through(&mut self, kind: TokenKind) {
        while self.peek().is_some_and(|token| token.kind != kind) {
            self.token();
        }
        self.token();
    }

    /// A group that starts at the next token, so that a comment before it does not break it.
    pub fn group(&mut self, wrap: Wrap, content: impl FnOnce(&mut Self)) {
        self.gap(Gap::Joined);
        self.group_here(wrap, content);
    }

    /// A group that includes the gap before the next token.
    pub fn group_here(&mut self, wrap: Wrap, content: impl FnOnce(&mut Self)) {
        self.pieces.push(Piece::Begin(wrap));
        content(self);
        self.pieces.push(Piece::End);
    }

    /// Indents the lines that start within `content`.
    pub fn indent(&mut self, levels: usize, content: impl FnOnce(&mut Self)) {
        self.pieces
            .extend(std::iter::repeat_n(Piece::Indent, levels));
        content(self);
        self.pieces
            .extend(std::iter::repeat_n(Piece::Dedent, levels));
    }

    /// Indents `content` and the comments after it, then writes the closing bracket.
    pub fn enclose(&mut self, last: Gap, content: impl FnOnce(&mut Self)) {
        self.pieces.push(Piece::Indent);
        content(self);
        self.write_gap(last, true);
        self.token();
    }

    /// Writes what stands before the next token, unless that has been done.
    pub fn gap(&mut self, gap: Gap) {
        if !self.gap_written {
            self.write_gap(gap, false);
        }
    }

    fn write_gap(&mut self, gap: Gap, closes: bool) {
        let next = self.peek().map(|token| token.kind);
        let hangs = gap == Gap::Joined && !closes;
        let (mut comments, mut line_ends) = (Vec::new(), 0);
        let mut remarked = false;
        let mut at_top = self.previous.is_none_or(opens);
        while let Some(&token) = self.tokens.get(self.next)
            && token.kind.is_trivia()
        {
            self.next += 1;
            let text = token.text(self.text);
            if token.kind != TokenKind::Whitespace {
                comments.push(text.trim_end());
            }
            let ends = match token.kind {
                TokenKind::Whitespace => text.matches('\n').count(),
                _ => 0,
            };
            if comments.is_empty() {
                line_ends += ends;
            } else if ends > 0 || self.next == self.tokens.len() {
                self.indent(usize::from(hangs), |writer| {
                    if line_ends > 0 {
                        writer.end_line(line_ends > 1 && !at_top);
                    }
                    writer.pieces.extend(comments.drain(..).map(Piece::Remark));
                });
                (line_ends, remarked, at_top) = (ends, true, false);
            }
        }
        if closes {
            self.pieces.push(Piece::Dedent);
        }
        self.gap_written = true;

        let spaced = if comments.is_empty() {
            !self.after_prefix && (self.previous.zip(next)).is_some_and(|(a, b)| is_spaced(a, b))
        } else {
            !matches!(
                self.previous,
                Some(TokenKind::OpenParen | TokenKind::OpenBracket)
            )
        };
        if gap == Gap::Line || remarked {
            self.end_line(line_ends > 1 && !at_top && !closes && next.is_some());
            if hangs {
                // Empty text fixes the line's margin.
                self.indent(1, |writer| writer.pieces.push(Piece::Text("")));
            }
        } else if gap == Gap::Break {
            self.pieces
                .push(Piece::Break(if spaced { " " } else { "" }));
        } else if spaced {
            self.pieces.push(Piece::Text(" "));
        }
        for (count, comment) in comments.iter().enumerate() {
            self.pieces.push(Piece::Text(comment));
            if count + 1 < comments.len() || !next.is_some_and(ends_phrase) {
                self.pieces.push(Piece::Text(" "));
            }
        }
    }

    fn end_line(&mut self, then_blank: bool) {
        let is_remark = |piece: &Piece| matches!(piece, Piece::Remark(_));
        // No line ends before the first word of the file.
        if self.previous.is_some() || self.pieces.iter().rev().any(is_remark) {
            let lines = 1 + usize::from(then_blank);
            self.pieces.extend(std::iter::repeat_n(Piece::Line, lines));
        }
    }
}

fn opens(kind: TokenKind) -> bool {
    use TokenKind::*;
    matches!(kind, OpenParen | OpenBracket | OpenBrace)
}

fn ends_phrase(kind: TokenKind) -> bool {
    use TokenKind::*;
    matches!(kind, Semicolon | Comma | Colon | CloseParen | CloseBracket)
}

fn is_spaced(left: TokenKind, right: TokenKind) -> bool {
    use Keyword::{All, Always, Any, Count, Enabled, Expect, Fire, Min, Ms, Possible, S, Sum};
    use TokenKind::{CloseBracket, CloseParen, Dot, DotDot, OpenBracket, OpenParen};
    match (left, right) {
        (Dot | DotDot, _) | (_, DotDot | OpenBracket | TokenKind::CloseBrace) => false,
        // The words of a test can be names there too.
        (TokenKind::Keyword(Fire | Expect | Always | Possible), Dot) => false,
        (_, Dot) if left.ends_operand() => false,
        (TokenKind::Number, TokenKind::Keyword(Ms | S | Min)) => false,
        (CloseParen | CloseBracket, OpenParen) => false,
        (TokenKind::Keyword(All | Any | Sum | Count | Enabled), OpenParen) => false,
        (_, OpenParen) if left.is_name() => false,
        _ => !opens(left) && !ends_phrase(right),
    }
}
