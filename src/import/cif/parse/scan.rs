//! One pass before parsing: finds the comments, and refuses what the parser could not hold.

use logos::Logos;

use crate::diagnostic::{Diagnostic, FileId, Span, codes};
use crate::import::cif::Result;
use crate::syntax::{MAX_NESTING, too_deep};

/// Of all the files of a model.
const MAX_TOKENS: usize = 2_000_000;

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"[ \t\r\n]+")]
enum Token {
    #[regex(r"//[^\n]*", allow_greedy = true)]
    LineComment,
    #[token("/*")]
    BlockComment,
    #[regex(r"[(\[{]")]
    Open,
    #[regex(r"[)\]}]")]
    Close,
    #[token("if")]
    #[token("switch")]
    #[token("while")]
    Begin,
    #[token("end")]
    End,
    #[regex(r#""([^\\"\n]|\\[^\n])*"?"#)]
    #[regex(r"[.^]?\$?[a-zA-Z_][a-zA-Z0-9_]*(\.\$?[a-zA-Z_][a-zA-Z0-9_]*)*")]
    #[regex(r"[0-9]+")]
    Other,
}

/// The comments of a file. `tokens` counts on from the files before it.
pub fn comments(file: FileId, text: &str, tokens: &mut usize) -> Result<Vec<Span>> {
    let (mut lexer, mut comments) = (Token::lexer(text), Vec::new());
    let (mut brackets, mut blocks) = (0usize, 0usize);
    while let Some(token) = lexer.next() {
        let span = Span::new(file, lexer.span());
        match token.unwrap_or(Token::Other) {
            Token::LineComment => comments.push(span),
            Token::BlockComment => {
                let Some(length) = lexer.remainder().find("*/") else {
                    let error = Diagnostic::new(codes::UNCLOSED, "this comment is never closed");
                    return Err(error.label(span, "expected `*/` after this").into());
                };
                lexer.bump(length + 2);
                comments.push(Span::new(file, lexer.span()));
            }
            Token::Open => brackets += 1,
            Token::Close => brackets = brackets.saturating_sub(1),
            Token::Begin => blocks += 1,
            Token::End => blocks = blocks.saturating_sub(1),
            Token::Other => {}
        }
        if brackets + blocks > MAX_NESTING {
            return Err(too_deep("expressions", span).into());
        }
        *tokens += 1;
        if *tokens > MAX_TOKENS {
            let message = format!("the CIF model has more than {MAX_TOKENS} tokens");
            let error = Diagnostic::new(codes::TOO_MANY_TERMS, message);
            return Err(error.label(span, "the limit is passed here").into());
        }
    }
    Ok(comments)
}
