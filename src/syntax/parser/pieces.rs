//! Cuts a file's tokens into pieces, each an item, a step, a block's head or a block's `}`.

use std::collections::VecDeque;

use super::{MAX_NESTING, Source, stray};
use crate::diagnostic::Diagnostic;
use crate::syntax::{Keyword, Token, TokenKind, TokenKind::*};

pub(super) struct Pieces<'a, I> {
    source: Source<'a>,
    tokens: I,
    ahead: VecDeque<Token>,
}

impl<'a, I: Iterator<Item = Token>> Pieces<'a, I> {
    pub fn new(source: Source<'a>, tokens: I) -> Self {
        Self {
            source,
            tokens,
            ahead: VecDeque::new(),
        }
    }

    pub fn peek(&mut self, distance: usize) -> Option<Token> {
        while self.ahead.len() <= distance {
            self.ahead
                .push_back(self.tokens.find(|token| !token.kind.is_trivia())?);
        }
        Some(self.ahead[distance])
    }

    pub fn skip(&mut self) {
        self.ahead.pop_front();
    }

    /// Reads up to a `;`, a block's brace, or the start of another item, but no more than `most`
    /// tokens. Stray characters are reported, and replaced where their meaning is plain.
    pub fn next(&mut self, most: usize, diagnostics: &mut Vec<Diagnostic>) -> Vec<Token> {
        let mut piece: Vec<Token> = Vec::with_capacity(32);
        let mut stray_braces = 0;
        let mut strays = 0;
        while piece.len() < most
            && let Some(mut token) = self.peek(0)
        {
            let previous = piece.last().map(|previous| previous.kind);
            if let Some(previous) = previous
                && (token.kind == CloseBrace && stray_braces == 0
                    || self.starts_piece(previous, token.kind))
            {
                break;
            }
            self.skip();
            if matches!(token.kind, Unknown | Unclosed) && strays < super::MAX_ERRORS {
                let (diagnostic, meant) = stray::explain(self.source, token, previous);
                // One complaint is enough for a piece that cannot be read.
                strays = if meant == token.kind {
                    usize::MAX
                } else {
                    strays + 1
                };
                diagnostics.push(diagnostic);
                token.kind = meant;
                if meant.is_trivia() && piece.is_empty() {
                    break;
                } else if meant.is_trivia() {
                    continue;
                }
            }
            piece.push(token);
            match token.kind {
                Semicolon => break,
                OpenBrace if can_head_block(piece[0].kind) => break,
                OpenBrace => stray_braces += 1,
                CloseBrace => stray_braces -= 1,
                _ => {}
            }
        }
        piece
    }

    /// Whether the next token begins an item or a step, rather than being a type or a misused name.
    fn starts_piece(&mut self, previous: TokenKind, kind: TokenKind) -> bool {
        use self::Keyword::*;
        let starts = |word: self::Keyword| word.starts_item() || word.starts_step();
        match (previous, kind) {
            (Colon, Keyword(Place | Transition | Instance | Var)) => false,
            (Keyword(before), _) if starts(before) => false,
            (Name, Keyword(Transition)) if self.follows_on_same_line() => false,
            (_, Keyword(word)) if starts(word) => match self.peek(1).map(|next| next.kind) {
                Some(Keyword(next)) => !matches!(next, Unless | When | In | Then | Else | Do),
                next => matches!(
                    next,
                    Some(
                        Name | QuotedName | String | Number | Not | OpenParen | Unknown | Unclosed
                    )
                ),
            },
            _ => false,
        }
    }

    fn follows_on_same_line(&self) -> bool {
        self.source.indentation(self.ahead[0].start).is_none()
    }
}

fn can_head_block(first: TokenKind) -> bool {
    use self::Keyword::{Automaton, Component, Group, Requirement, Test};
    match first {
        Keyword(word) => matches!(word, Component | Automaton | Requirement | Group | Test),
        _ => true,
    }
}

/// How deeply a piece's expressions nest, or the token at which they pass the limit.
pub(super) fn nesting(piece: &[Token]) -> Result<usize, Token> {
    // The depth outside and just inside each open bracket.
    let mut brackets: Vec<(usize, usize)> = Vec::new();
    let (mut depth, mut deepest, mut prefixes) = (0, 0, 0usize);
    let mut previous = Semicolon;
    for &token in piece {
        match token.kind {
            OpenParen | OpenBracket => {
                let inside = depth + prefixes.max(1);
                brackets.push((depth, inside));
                depth = inside;
            }
            CloseParen | CloseBracket => depth = brackets.pop().map_or(0, |(outside, _)| outside),
            Comma | Colon | Keyword(Keyword::When | Keyword::Do) => {
                depth = brackets.last().map_or(0, |&(_, inside)| inside)
            }
            Keyword(Keyword::If) if previous != Keyword(Keyword::Else) => depth += prefixes.max(1),
            _ => {}
        }
        prefixes = if matches!(token.kind, Not | Minus) {
            prefixes + 1
        } else {
            0
        };
        deepest = deepest.max(depth + prefixes);
        if deepest > MAX_NESTING {
            return Err(token);
        }
        previous = token.kind;
    }
    Ok(deepest)
}
