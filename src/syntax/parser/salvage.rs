//! The names of an item that does not parse, so that their uses raise no more errors.

use super::Source;
use crate::syntax::tree::ItemKind;
use crate::syntax::{Keyword, Token, TokenKind};

pub(super) fn broken(source: Source, piece: &[Token]) -> ItemKind {
    use Keyword::*;
    let (mut declares, mut mentions) = (Vec::new(), Vec::new());
    let keyword = match piece[0].kind {
        TokenKind::Keyword(keyword) => Some(keyword),
        _ => None,
    };
    let mut depth = 0;
    let mut previous = TokenKind::Semicolon;
    // No token has yet ended the list of a transition's names.
    let mut in_heads = true;
    for &token in piece {
        match token.kind {
            TokenKind::OpenParen | TokenKind::OpenBracket => depth += 1,
            TokenKind::CloseParen | TokenKind::CloseBracket => depth -= 1,
            TokenKind::Keyword(_) | TokenKind::String
                if matches!(keyword, Some(Place | State)) && token != piece[0] =>
            {
                declares.push(source.name(token));
            }
            TokenKind::Colon | TokenKind::Keyword(When | Do) => in_heads = false,
            TokenKind::Name | TokenKind::QuotedName => {
                let listed = previous == TokenKind::Comma;
                let declared = match keyword {
                    Some(Place | Var | Input | State) | None => depth <= 0 || listed,
                    Some(Ctrl | Unctrl | Transition | Output) if listed => in_heads && depth <= 0,
                    Some(
                        Net | Method | Invariant | Forbid | Allow | Require | Assume | Goal | Test
                        | Initially | Edge | Observe | Trigger,
                    ) => false,
                    _ => declares.is_empty(),
                };
                if declared {
                    &mut declares
                } else {
                    &mut mentions
                }
                .push(source.name(token));
            }
            _ => {}
        }
        previous = token.kind;
    }
    let hides_text = piece.iter().any(|token| token.kind == TokenKind::Unclosed);
    ItemKind::Broken {
        declares,
        mentions,
        opaque: hides_text || matches!(keyword, Some(Use | Import)),
        items: Vec::new(),
    }
}
