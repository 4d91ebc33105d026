//! Text that is no token: what a word processor or another language put there, and what it means.

use super::Source;
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::syntax::{Keyword, Token, TokenKind, TokenKind::*, quote_name, quote_string};

/// The error for an `Unknown` or `Unclosed` token, and the kind to go on with: its own if it cannot
/// be understood.
pub(super) fn explain(
    source: Source,
    token: Token,
    previous: Option<TokenKind>,
) -> (Diagnostic, TokenKind) {
    let text = token.text(source.text);
    let span = source.span(token, token);
    let first = text.chars().next().expect("a token is never empty");
    let opener = |length: usize| Span {
        end: span.start + length as u32,
        ..span
    };
    let error = |message: std::string::String| Diagnostic::new(codes::STRAY_CHARACTER, message);
    if token.kind == Unclosed {
        let (what, closer) = match first {
            '/' => ("comment", "`*/`"),
            '"' => ("string", "`\"` on its line"),
            _ => ("name", "backtick on its line"),
        };
        let diagnostic = Diagnostic::new(codes::UNCLOSED, format!("this {what} is never closed"));
        let opener = opener(if first == '/' { 2 } else { 1 });
        (
            diagnostic.label(opener, format!("there is no closing {closer}")),
            Unclosed,
        )
    } else if first == '#' {
        let diagnostic =
            error("a comment begins with `//`, not `#`".into()).label(opener(1), "not a comment");
        (diagnostic.fix("write `//`", opener(1), "//"), LineComment)
    } else if text.len() > first.len_utf8() {
        let inner = source.name(token).text;
        let (what, marks, replacement, kind) = match previous {
            Some(Keyword(Keyword::Use | Keyword::Import | Keyword::Test)) => (
                "string",
                "straight double quotes",
                quote_string(&inner),
                String,
            ),
            _ => (
                "name",
                "backticks",
                quote_name(&inner).into_owned(),
                QuotedName,
            ),
        };
        let diagnostic = error(format!("`{first}` cannot quote a {what}"))
            .label(span, format!("a {what} is quoted with {marks}"));
        (
            diagnostic.fix(format!("write {replacement}"), span, replacement),
            kind,
        )
    } else if let Some(kind) = meaning(first) {
        let plain = kind.spelling();
        let diagnostic = error(format!("`{first}` is not part of the language"));
        let diagnostic = diagnostic.label(span, format!("this is written `{plain}`"));
        let replacement = if first == '∈' { " in " } else { plain };
        (
            diagnostic.fix(format!("write `{plain}`"), span, replacement),
            kind,
        )
    } else {
        let code = u32::from(first);
        let diagnostic = if first.is_control() || first == char::REPLACEMENT_CHARACTER {
            error(format!("unexpected character U+{code:04X}")).hint("is this a text file?")
        } else {
            error(format!("unexpected character `{first}` (U+{code:04X})"))
                .hint("a name with such a character needs backticks around it")
        };
        (diagnostic.label(span, "not part of the language"), Unknown)
    }
}

fn meaning(c: char) -> Option<TokenKind> {
    Some(match c {
        '→' | '⟶' | '➔' | '➝' | '⭢' => Arrow,
        '⇒' | '⟹' => Implies,
        '≤' | '⩽' | '≦' => LessEqual,
        '≥' | '⩾' | '≧' => GreaterEqual,
        '≠' => NotEqual,
        '∧' | '&' => And,
        '∨' | '|' => Or,
        '¬' | '~' => Not,
        '−' | '–' | '—' | '‐' | '‑' => Minus,
        '×' | '·' | '⋅' | '∗' => Star,
        '÷' => Slash,
        '…' | '‥' => DotDot,
        '∈' => Keyword(Keyword::In),
        '；' | '\u{37E}' => Semicolon,
        '，' => Comma,
        '：' => Colon,
        '（' => OpenParen,
        '）' => CloseParen,
        '＝' => Assign,
        _ => return None,
    })
}
