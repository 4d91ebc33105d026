//! Semantic tokens: a name is coloured by what it refers to.

use lsp_types::{
    SemanticToken, SemanticTokenModifier, SemanticTokenType, SemanticTokens, SemanticTokensLegend,
    SemanticTokensParams,
};
use rustc_hash::FxHashMap;

use super::declaration::role;
use crate::check::{DeclarationKind, Reference};
use crate::lsp::unit::Unit;
use crate::lsp::workspace::Workspace;
use crate::syntax::TokenKind;

const TYPES: [SemanticTokenType; 13] = [
    SemanticTokenType::KEYWORD,
    SemanticTokenType::COMMENT,
    SemanticTokenType::STRING,
    SemanticTokenType::NUMBER,
    SemanticTokenType::OPERATOR,
    SemanticTokenType::VARIABLE,
    SemanticTokenType::FUNCTION,
    SemanticTokenType::MACRO,
    SemanticTokenType::CLASS,
    SemanticTokenType::NAMESPACE,
    SemanticTokenType::PARAMETER,
    SemanticTokenType::PROPERTY,
    SemanticTokenType::ENUM_MEMBER,
];
/// Bits for the legend's modifiers.
const DECLARATION: u32 = 1;
const READONLY: u32 = 2;

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.to_vec(),
        token_modifiers: vec![
            SemanticTokenModifier::DECLARATION,
            SemanticTokenModifier::READONLY,
        ],
    }
}

pub fn tokens(workspace: &Workspace, params: &SemanticTokensParams) -> Option<SemanticTokens> {
    let view = *workspace.views(&params.text_document.uri).first()?;
    let source = view.source();
    let names: FxHashMap<_, _> = (view.unit.names())
        .filter(|name| name.span.file == view.file)
        .map(|name| (name.span.start, name))
        .collect();
    let mut data = Vec::new();
    let mut last = lsp_types::Position::default();
    for token in source.tokens() {
        let named = (names.get(&token.start)).and_then(|name| name_style(view.unit, *name));
        let Some((style, modifiers)) = named.or(token_style(token.kind).map(|style| (style, 0)))
        else {
            continue;
        };
        // Not every editor takes a token of several lines.
        let mut start = token.start;
        for line in token.text(&source.text).split_inclusive('\n') {
            let at = source.position(start);
            start += line.len() as u32;
            let length = line.trim_end().encode_utf16().count() as u32;
            if length > 0 {
                let from = if at.line == last.line {
                    last.character
                } else {
                    0
                };
                data.push(SemanticToken {
                    delta_line: at.line - last.line,
                    delta_start: at.character - from,
                    length,
                    token_type: TYPES.iter().position(|known| *known == style)? as u32,
                    token_modifiers_bitset: modifiers,
                });
                last = at;
            }
        }
    }
    Some(SemanticTokens {
        result_id: None,
        data,
    })
}

fn name_style(unit: &Unit, name: Reference) -> Option<(SemanticTokenType, u32)> {
    let declaration = unit.declaration(name.declaration);
    let style = match declaration.kind {
        DeclarationKind::Value | DeclarationKind::State => SemanticTokenType::ENUM_MEMBER,
        DeclarationKind::Const
        | DeclarationKind::Place
        | DeclarationKind::Variable
        | DeclarationKind::Input
        | DeclarationKind::Output => SemanticTokenType::VARIABLE,
        DeclarationKind::Transition => SemanticTokenType::FUNCTION,
        DeclarationKind::Def => SemanticTokenType::MACRO,
        DeclarationKind::Component => SemanticTokenType::CLASS,
        DeclarationKind::Instance
        | DeclarationKind::Automaton
        | DeclarationKind::Requirement
        | DeclarationKind::Group => SemanticTokenType::NAMESPACE,
        DeclarationKind::Parameter | DeclarationKind::Binder => SemanticTokenType::PARAMETER,
        DeclarationKind::Label => SemanticTokenType::PROPERTY,
        DeclarationKind::Test | DeclarationKind::Broken => return None,
    };
    let declares = u32::from(declaration.span == name.span);
    let constant = u32::from(role(unit, declaration) == DeclarationKind::Const);
    Some((style, declares * DECLARATION + constant * READONLY))
}

fn token_style(kind: TokenKind) -> Option<SemanticTokenType> {
    use TokenKind::*;
    Some(match kind {
        Keyword(_) => SemanticTokenType::KEYWORD,
        LineComment | BlockComment => SemanticTokenType::COMMENT,
        String => SemanticTokenType::STRING,
        Number => SemanticTokenType::NUMBER,
        DotDot | Assign | Becomes | Arrow | Implies | Or | And | Equal | NotEqual | Less
        | LessEqual | Greater | GreaterEqual | Plus | Minus | Star | Slash | Percent | Not => {
            SemanticTokenType::OPERATOR
        }
        _ => return None,
    })
}
