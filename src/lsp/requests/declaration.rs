//! What the text of a declaration says: its type, its wording and its comment.

use crate::check::{Declaration, DeclarationKind};
use crate::diagnostic::Span;
use crate::lsp::source::Source;
use crate::lsp::unit::Unit;
use crate::syntax::{Keyword, Token, TokenKind, quote_name};

/// A signature is cut off after this many bytes.
const MAX_SIGNATURE: usize = 600;

/// What a name stands for. A parameter goes by its type, and a broken item by its keyword.
pub fn role(unit: &Unit, declaration: &Declaration) -> DeclarationKind {
    let source = unit.source(declaration.span.file);
    let telling = match declaration.kind {
        DeclarationKind::Parameter => type_of(source, declaration.span.end),
        DeclarationKind::Broken => source.code_from(declaration.item.start).next(),
        _ => None,
    };
    match telling.map(|token| token.kind) {
        Some(TokenKind::Keyword(keyword)) => match keyword {
            Keyword::Const | Keyword::Int | Keyword::Bool => DeclarationKind::Const,
            Keyword::Place => DeclarationKind::Place,
            Keyword::Transition | Keyword::Ctrl | Keyword::Unctrl => DeclarationKind::Transition,
            Keyword::Var | Keyword::Condition if declaration.component.is_some() => {
                DeclarationKind::Instance
            }
            Keyword::Var => DeclarationKind::Variable,
            Keyword::Input => DeclarationKind::Input,
            Keyword::State => DeclarationKind::State,
            Keyword::Def | Keyword::Condition => DeclarationKind::Def,
            Keyword::Component => DeclarationKind::Component,
            Keyword::Instance => DeclarationKind::Instance,
            _ => declaration.kind,
        },
        Some(_) if declaration.kind == DeclarationKind::Parameter => DeclarationKind::Instance,
        _ => declaration.kind,
    }
}

/// The type of the parameter whose name ends at `offset`.
pub fn type_of(source: &Source, offset: u32) -> Option<Token> {
    let mut after = source.code_from(offset);
    after
        .next()
        .filter(|token| token.kind == TokenKind::Colon)?;
    after.next()
}

/// The part of its item that declares the name: `b[1..2] = 1` of `place a, b[1..2] = 1, c;`.
pub fn extent(unit: &Unit, declaration: &Declaration) -> Span {
    use DeclarationKind::{Binder, Input, Output, Parameter, Place, State, Value, Variable};
    use TokenKind::*;
    if declaration.imported || declaration.kind == Value {
        return declaration.span;
    } else if !matches!(
        declaration.kind,
        Place | Variable | Input | State | Output | Parameter | Binder
    ) {
        return declaration.item;
    }
    let (mut span, mut depth) = (declaration.span, 0);
    for token in unit.source(span.file).code_from(span.end) {
        match token.kind {
            _ if token.end > declaration.item.end => break,
            Semicolon => break,
            OpenBrace if !matches!(declaration.kind, Variable | Input) => break,
            Comma | CloseParen | CloseBracket | CloseBrace if depth == 0 => break,
            Colon if depth == 0 && declaration.kind == Binder => break,
            OpenParen | OpenBracket | OpenBrace => depth += 1,
            CloseParen | CloseBracket | CloseBrace => depth -= 1,
            _ => {}
        }
        span.end = token.end;
    }
    span
}

/// The declaration on one line, without comments, block or `;`.
pub fn signature(unit: &Unit, declaration: &Declaration) -> String {
    let mut text = String::from(match declaration.kind {
        DeclarationKind::Place => "place ",
        DeclarationKind::Variable => "var ",
        DeclarationKind::Input => "input ",
        DeclarationKind::State => "state ",
        DeclarationKind::Output => "output ",
        DeclarationKind::Transition if declaration.imported => "transition ",
        _ => "",
    });
    if declaration.imported {
        return text + &quote_name(&declaration.name);
    }
    let span = extent(unit, declaration);
    let source = unit.source(span.file);
    let mut end = span.start;
    for token in source.code_from(span.start) {
        let opens_block = token.kind == TokenKind::OpenBrace && span == declaration.item;
        if token.end > span.end || token.kind == TokenKind::Semicolon || opens_block {
            break;
        } else if text.len() > MAX_SIGNATURE {
            return text + " …";
        } else if token.start > end {
            text.push(' ');
        }
        text += token.text(&source.text);
        end = token.end;
    }
    text
}

/// The comment right above the name or its item, or else the one that ends the name's line.
pub fn comment(unit: &Unit, declaration: &Declaration) -> Option<String> {
    if declaration.imported {
        return None;
    }
    let source = unit.source(declaration.span.file);
    let above = |span: Span| comments_above(source.split(span.start).0, &source.text);
    let mut comments = above(declaration.span);
    let is_local = declaration.visible.is_some() || declaration.kind == DeclarationKind::Value;
    if comments.is_empty() && !is_local {
        comments = above(declaration.item);
    }
    if comments.is_empty() && !is_local {
        let line = source.split(declaration.span.end).1.iter().take(200);
        let mut line = line.take_while(|token| !token.text(&source.text).contains('\n'));
        comments.extend(line.find(|token| token.kind == TokenKind::LineComment));
    }
    let lines = (comments.iter()).flat_map(|token| words(token.text(&source.text)));
    let text = lines.collect::<Vec<_>>().join("\n");
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}

/// The comments at the end of `tokens`, back to a blank line or to a line with code.
fn comments_above(tokens: &[Token], text: &str) -> Vec<Token> {
    let mut comments = Vec::new();
    let mut on_own_lines = 0;
    for token in tokens.iter().rev() {
        if token.kind == TokenKind::Whitespace {
            let line_ends = token.text(text).matches('\n').count();
            if line_ends > 0 {
                on_own_lines = comments.len();
            }
            if line_ends > 1 {
                break;
            }
        } else if token.kind.is_trivia() {
            comments.push(*token);
        } else {
            comments.truncate(on_own_lines);
            break;
        }
    }
    comments.reverse();
    comments
}

/// The lines of a comment without its marks.
fn words(comment: &str) -> impl Iterator<Item = &str> {
    let (inside, mark) = match comment.strip_prefix("/*") {
        Some(rest) => (rest.trim_end_matches("*/"), '*'),
        None => (comment, '/'),
    };
    (inside.lines()).map(move |line| line.trim().trim_start_matches(mark).trim())
}
