//! What a name is, what it expanded to, and what the controller does about it.

mod control;
mod plant;

use lsp_types::{
    Hover, HoverContents, MarkupContent, MarkupKind, Position, Range, TextDocumentPositionParams,
};

use super::declaration::{comment, signature};
use super::keywords;
use super::lens::summary;
use super::navigation::names_at;
use crate::check::{Declaration, DeclarationKind};
use crate::diagnostic;
use crate::lsp::unit::Unit;
use crate::lsp::workspace::{View, Workspace};
use crate::syntax::{Keyword, TokenKind};

/// A longer list ends in "and so many more".
const MAX_LISTED: usize = 8;
const MAX_LINE: usize = 1000;

pub fn hover(workspace: &Workspace, at: &TextDocumentPositionParams) -> Option<Hover> {
    let (text, range) = if let Some(&(view, name)) = names_at(workspace, at).first() {
        let declaration = view.unit.declaration(name.declaration);
        let range = view.source().range(name.span);
        (describe(view.unit, declaration), range)
    } else {
        word(
            *workspace.views(&at.text_document.uri).first()?,
            at.position,
        )?
    };
    Some(Hover {
        contents: HoverContents::Markup(markdown(text)),
        range: Some(range),
    })
}

/// A keyword's meaning. On `net` and its name, the code lens, for editors that show none.
fn word(view: View, position: Position) -> Option<(String, Range)> {
    let source = view.source();
    let (token, before) = source.split(source.offset(position) + 1).0.split_last()?;
    let previous = before.iter().rfind(|token| !token.kind.is_trivia());
    let keyword = match (previous.map(|token| token.kind), token.kind) {
        (_, TokenKind::Keyword(keyword)) => keyword,
        (Some(TokenKind::Keyword(Keyword::Net)), name) if name.is_name() => Keyword::Net,
        _ => return None,
    };
    let text = match view.unit.synthesis.get() {
        Some(outcome) if keyword == Keyword::Net => summary(outcome),
        _ => keywords::meaning(keyword)?.to_owned(),
    };
    Some((text, source.between(token.start, token.end)))
}

pub fn markdown(value: String) -> MarkupContent {
    MarkupContent {
        kind: MarkupKind::Markdown,
        value,
    }
}

fn describe(unit: &Unit, declaration: &Declaration) -> String {
    let net = unit.analysis.net();
    let mut parts = vec![block(&signature(unit, declaration))];
    parts.extend(comment(unit, declaration));
    let parent = (declaration.parent).map(|parent| code(&unit.declaration(parent).name));
    match declaration.kind {
        DeclarationKind::Const => {
            parts.extend((declaration.value.iter()).map(|value| format!("Value: {value}")));
        }
        DeclarationKind::Place => parts.extend(plant::place_facts(net, &declaration.places)),
        DeclarationKind::Transition => {
            parts.extend(plant::transition_facts(net, &declaration.transitions));
        }
        DeclarationKind::Variable => parts.extend(plant::variable_facts(net, &declaration.places)),
        DeclarationKind::Input if unit.analysis.spec.is_some() => {
            parts.push(match declaration.places[..] {
                [] => "Not part of the marking: neither the plant nor a rule reads it.".into(),
                _ => "Part of the marking. It changes at any time, uncontrollably.".into(),
            });
        }
        DeclarationKind::Value => {
            parts.extend(parent.map(|parent| format!("A value of {parent}.")))
        }
        DeclarationKind::State => parts.extend(plant::state_facts(net, declaration.span)),
        kind if kind.has_members() => parts.extend(plant::edges(net, declaration.span)),
        DeclarationKind::Parameter => {
            parts.extend(parent.map(|parent| format!("A parameter of {parent}.")));
        }
        DeclarationKind::Binder => parts.push("An index.".to_owned()),
        _ => {}
    }
    let outcome = unit.synthesis.get();
    if let Some(synthesis) = outcome.and_then(|outcome| outcome.value.as_ref()) {
        parts.extend(control::facts(unit, declaration, synthesis));
    }
    parts.join("\n\n")
}

fn listed<T>(items: impl Iterator<Item = T>, show: impl Fn(T) -> String) -> String {
    diagnostic::listed(items.map(show), MAX_LISTED)
}

/// More backticks than stand together in `text`, so that a user's name stays text.
fn fence(text: &str, least: usize) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max();
    "`".repeat(least.max(longest.unwrap_or(0) + 1))
}

fn code(text: &str) -> String {
    let fence = fence(text, 1);
    let padding = if fence.len() > 1 { " " } else { "" };
    [&fence, padding, &text.replace('\n', " "), padding, &fence].concat()
}

/// The first of some lines of a spec, each cut off if it is very long.
fn excerpt(lines: impl Iterator<Item = String>, count: usize) -> String {
    let cut = |line: String| match line.char_indices().nth(MAX_LINE) {
        Some((end, _)) => format!("{} …", &line[..end]),
        None => line,
    };
    let more = (count > MAX_LISTED).then(|| format!("// and {} more", count - MAX_LISTED));
    let lines: Vec<_> = lines.take(MAX_LISTED).map(cut).chain(more).collect();
    block(&lines.join("\n"))
}

fn block(text: &str) -> String {
    let fence = fence(text, 3);
    format!("{fence}pnc\n{text}\n{fence}")
}
