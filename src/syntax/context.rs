//! Tells the keywords that are not reserved from names, by where they stand.

use super::{Keyword, TokenKind};

/// What the lexer must remember.
#[derive(Default)]
pub(super) struct Context {
    previous: Option<TokenKind>,
    /// The keyword of the `def`, `component` or `test` whose head is being read.
    head: Option<Keyword>,
    /// The keyword of the item being read; `after` or `wait` where a duration follows.
    item: Option<Keyword>,
    in_test: bool,
    /// A `{` has begun an enumeration in this item, so that a brace begins no other.
    has_enumeration: bool,
}

impl Context {
    /// `before` is the text up to the word, and `ahead` the tokens after it, each with the keyword
    /// that it is spelt as.
    pub fn admits(
        &self,
        keyword: Keyword,
        before: &str,
        mut ahead: impl Iterator<Item = (TokenKind, Option<Keyword>)>,
    ) -> bool {
        use Keyword::*;
        let follows = |kind| self.previous == Some(kind);
        let is_type = follows(TokenKind::Colon) && matches!(self.head, Some(Def | Component));
        let after_operand = self.previous.is_some_and(TokenKind::ends_operand);
        match keyword {
            _ if keyword.is_reserved() => true,
            Fire | Expect | Always | Possible => self.in_test,
            Set | Scan | Wait => self.in_test && self.at_start(before),
            Bool if matches!(self.item, Some(Var | Input)) => follows(TokenKind::Colon),
            Int | Bool | Condition => is_type,
            Automaton | Requirement if follows(TokenKind::Keyword(Component)) => {
                ahead.next().is_some_and(|(next, _)| next.is_name())
            }
            Var if is_type => true,
            Any if self.item == Some(Var) && follows(TokenKind::Assign) => true,
            All | Any | Sum | Count | Enabled => {
                matches!(ahead.next(), Some((TokenKind::OpenParen, _)))
            }
            Only => after_operand && matches!(self.item, Some(Allow | Assume | Forbid)),
            // In `a -> do do x := 1` the first is a place.
            Do if follows(TokenKind::Arrow) => ahead.next().is_some_and(|(next, word)| {
                next.is_name()
                    && !(word == Some(Do) && ahead.next().is_some_and(|(it, _)| it.is_name()))
            }),
            Do => after_operand && matches!(self.item, Some(Transition | Edge)),
            After => after_operand && self.item == Some(Trigger),
            Ms | S | Min => after_operand && matches!(self.item, Some(After | Wait)),
            _ => self.at_start(before),
        }
    }

    /// Whether an item or a step can begin here, be it after one that lacks its `;`.
    fn at_start(&self, before: &str) -> bool {
        let begins_line = || before.trim_end_matches([' ', '\t']).ends_with(['\n', '\r']);
        match self.previous {
            None | Some(TokenKind::Semicolon) => true,
            Some(TokenKind::OpenBrace) => !self.has_enumeration,
            Some(TokenKind::CloseBrace) => !self.has_enumeration || begins_line(),
            Some(previous) => previous.ends_operand() && begins_line(),
        }
    }

    #[inline]
    pub fn pass(&mut self, kind: TokenKind) {
        use Keyword::{After, Component, Def, Input, Test, Var, Wait};
        match kind {
            TokenKind::Keyword(_)
                if self.head.is_some() && self.previous == Some(TokenKind::Colon) => {}
            TokenKind::Keyword(word) if word.starts_item() || matches!(word, After | Wait) => {
                (self.item, self.has_enumeration) = (Some(word), false);
                if matches!(word, Def | Component | Test) {
                    self.head = Some(word);
                }
            }
            TokenKind::String | TokenKind::Unclosed if self.head == Some(Test) => {
                self.in_test = true
            }
            TokenKind::OpenBrace if matches!(self.item, Some(Var | Input)) => {
                self.has_enumeration = true
            }
            TokenKind::OpenBrace => self.in_test = self.head.take() == Some(Test),
            TokenKind::CloseBrace => self.in_test = false,
            TokenKind::Assign => self.head = None,
            TokenKind::Semicolon => {
                (self.head, self.item, self.has_enumeration) = (None, None, false)
            }
            _ => {}
        }
        self.previous = Some(kind);
    }
}
