//! Lossless tokens: every byte of a text, right or wrong, belongs to exactly one.

use std::ops::Range;

use logos::Logos;

use super::Keyword;
use super::context::Context;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub start: u32,
    pub end: u32,
}

impl Token {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn text(self, source: &str) -> &str {
        &source[self.range()]
    }
}

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TokenKind {
    /// Line ends, no-break spaces and invisible characters included.
    #[regex(r"[\s\u{1A}\u{200B}\u{2060}\u{FEFF}]+")]
    Whitespace,
    /// Without its line end.
    #[token("//", line_comment)]
    LineComment,
    /// Block comments do not nest.
    #[token("/*", block_comment)]
    BlockComment,
    /// A word that is a keyword where it stands.
    Keyword(Keyword),
    #[regex(r"[A-Za-z_]", word)]
    Name,
    /// A name in backticks.
    #[token("`", |lexer| quoted(lexer, b'`', TokenKind::QuotedName))]
    QuotedName,
    #[regex(r"[0-9][0-9_]*")]
    Number,
    #[token("\"", |lexer| quoted(lexer, b'"', TokenKind::String))]
    String,
    #[token(";")]
    Semicolon,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token(".")]
    Dot,
    #[token("..")]
    DotDot,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("=")]
    Assign,
    #[token(":=")]
    Becomes,
    #[token("->")]
    Arrow,
    #[token("=>")]
    Implies,
    #[token("||")]
    Or,
    #[token("&&")]
    And,
    #[token("==")]
    Equal,
    #[token("!=")]
    NotEqual,
    #[token("<")]
    Less,
    #[token("<=")]
    LessEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    GreaterEqual,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("%")]
    Percent,
    #[token("!")]
    Not,
    /// A string or a quoted name that its line does not close, or a comment that nothing closes.
    Unclosed,
    /// A character that has no meaning, or another language's comment or quotation.
    #[token("#", line_comment)]
    #[regex("['‘‚“„”«]", foreign_quotation)]
    Unknown,
}

impl TokenKind {
    pub fn is_trivia(self) -> bool {
        matches!(
            self,
            Self::Whitespace | Self::LineComment | Self::BlockComment
        )
    }

    pub fn is_name(self) -> bool {
        matches!(self, Self::Name | Self::QuotedName)
    }

    /// Whether an operand or a type can end with it, so that no name can follow.
    pub fn ends_operand(self) -> bool {
        use Keyword::{Any, Bool, Deadlock, False, Initial, Int, Min, Ms, S, Scan, True};
        match self {
            Self::Keyword(word) => matches!(
                word,
                True | False | Initial | Deadlock | Int | Bool | Any | Ms | S | Min | Scan
            ),
            Self::Number | Self::String | Self::CloseParen | Self::CloseBracket => true,
            _ => self.is_name(),
        }
    }

    /// The plainest text that is a token of this kind.
    pub fn spelling(self) -> &'static str {
        match self {
            Self::Whitespace => " ",
            Self::LineComment => "//",
            Self::BlockComment => "/**/",
            Self::Keyword(keyword) => keyword.text(),
            Self::Name => "x",
            Self::QuotedName => "`x`",
            Self::Number => "0",
            Self::String => "\"\"",
            Self::Semicolon => ";",
            Self::Comma => ",",
            Self::Colon => ":",
            Self::Dot => ".",
            Self::DotDot => "..",
            Self::OpenParen => "(",
            Self::CloseParen => ")",
            Self::OpenBracket => "[",
            Self::CloseBracket => "]",
            Self::OpenBrace => "{",
            Self::CloseBrace => "}",
            Self::Assign => "=",
            Self::Becomes => ":=",
            Self::Arrow => "->",
            Self::Implies => "=>",
            Self::Or => "||",
            Self::And => "&&",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessEqual => "<=",
            Self::Greater => ">",
            Self::GreaterEqual => ">=",
            Self::Plus => "+",
            Self::Minus => "-",
            Self::Star => "*",
            Self::Slash => "/",
            Self::Percent => "%",
            Self::Not => "!",
            Self::Unclosed => "`",
            Self::Unknown => "?",
        }
    }
}

type Lexer<'a> = logos::Lexer<'a, TokenKind>;

fn line_comment(lexer: &mut Lexer) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(['\n', '\r']).unwrap_or(rest.len()));
}

fn block_comment(lexer: &mut Lexer) -> TokenKind {
    let rest = lexer.remainder();
    let end = rest.find("*/");
    lexer.bump(end.map_or(rest.len(), |end| end + 2));
    end.map_or(TokenKind::Unclosed, |_| TokenKind::BlockComment)
}

fn foreign_quotation(lexer: &mut Lexer) {
    let closers: &[char] = match lexer.slice() {
        "'" | "‘" | "‚" => &['\'', '‘', '’'],
        _ => &['"', '“', '”', '»'],
    };
    let line = lexer.remainder().char_indices().take(1000);
    let mut line = line.take_while(|(_, c)| !matches!(c, '\n' | '\r'));
    if let Some((at, closer)) = line.find(|(_, c)| closers.contains(c)) {
        lexer.bump(at + closer.len_utf8());
    }
}

fn word(lexer: &mut Lexer) {
    let rest = lexer.remainder();
    let end = rest.find(|c| !unicode_ident::is_xid_continue(c));
    lexer.bump(end.unwrap_or(rest.len()));
}

fn quoted(lexer: &mut Lexer, quote: u8, kind: TokenKind) -> TokenKind {
    let rest = lexer.remainder().as_bytes();
    let mut at = 0;
    loop {
        match rest[at..] {
            [] | [b'\n' | b'\r', ..] => {
                lexer.bump(at);
                return TokenKind::Unclosed;
            }
            [b'\\', b'\\' | b'"', ..] if kind == TokenKind::String => at += 2,
            [byte, ..] if byte == quote => {
                lexer.bump(at + 1);
                return kind;
            }
            _ => at += 1,
        }
    }
}

/// Every token of `text`, in order. A keyword is told from a name by where it stands.
pub fn lex(text: &str) -> Vec<Token> {
    tokens(text).collect()
}

/// As [`lex`], one at a time.
pub fn tokens(text: &str) -> impl Iterator<Item = Token> {
    let mut lexer = TokenKind::lexer(text);
    let mut context = Context::default();
    std::iter::from_fn(move || {
        let mut kind = next_kind(&mut lexer)?;
        if kind == TokenKind::Name
            && let Some(keyword) = Keyword::from_text(lexer.slice())
            && context.admits(keyword, &text[..lexer.span().start], ahead(&lexer))
        {
            kind = TokenKind::Keyword(keyword);
        }
        if !kind.is_trivia() {
            context.pass(kind);
        }
        let Range { start, end } = lexer.span();
        Some(Token {
            kind,
            start: start as u32,
            end: end as u32,
        })
    })
}

fn next_kind(lexer: &mut Lexer) -> Option<TokenKind> {
    Some(lexer.next()?.unwrap_or_else(|()| {
        if lexer.slice().starts_with(unicode_ident::is_xid_start) {
            word(lexer);
            TokenKind::Name
        } else {
            TokenKind::Unknown
        }
    }))
}

/// The tokens that follow, without trivia, and with every word but a reserved one as a name.
fn ahead(lexer: &Lexer) -> impl Iterator<Item = (TokenKind, Option<Keyword>)> {
    let mut lexer = lexer.clone();
    let tokens = std::iter::from_fn(move || {
        let kind = next_kind(&mut lexer)?;
        Some(match Keyword::from_text(lexer.slice()) {
            Some(word) if word.is_reserved() => (TokenKind::Keyword(word), Some(word)),
            word => (kind, word),
        })
    });
    tokens.filter(|(kind, _)| !kind.is_trivia())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn keywords(text: &str) -> Vec<&str> {
        let keywords = tokens(text).filter(|token| matches!(token.kind, TokenKind::Keyword(_)));
        keywords.map(|token| token.text(text)).collect()
    }

    #[test]
    fn every_byte_belongs_to_one_token() {
        let text = "place é1 → `a b`\u{A0}/* c */ \"d\\\"\" 1..2 €& // e\r`open\n/* open";
        let pieces: Vec<_> = tokens(text).map(|token| token.text(text)).collect();
        assert_eq!(pieces.concat(), text);
        assert_eq!(
            pieces.join("|").replace("| |", "|"),
            "place|é1|→|`a b`|\u{A0}|/* c */|\"d\\\"\"|1|..|2|€|&|// e|\r|`open|\n|/* open"
        );
    }

    #[test]
    fn some_words_are_keywords_only_in_context() {
        assert_eq!(keywords("place fire, count, int;"), ["place"]);
        assert_eq!(
            keywords("def f(n: int) = count (1..n: int); test \"t\" { fire a; } fire"),
            ["def", "int", "count", "test", "fire"]
        );
    }
}
