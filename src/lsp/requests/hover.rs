//! What a name is, what it expanded to, and what the controller does about it.

use std::collections::BTreeSet;

use lsp_types::{
    Hover, HoverContents, MarkupContent, MarkupKind, Position, Range, TextDocumentPositionParams,
};

use super::declaration::{comment, signature};
use super::keywords;
use super::lens::summary;
use super::navigation::names_at;
use crate::check::{Declaration, DeclarationKind};
use crate::diagnostic::{self, counted};
use crate::lsp::unit::Unit;
use crate::lsp::workspace::{View, Workspace};
use crate::model::{Arcs, ControlPlace, Net, PlaceId, Tokens, Transition, TransitionId};
use crate::syntax::{Keyword, TokenKind};
use crate::synthesis::Synthesis;

/// A longer list ends in "and so many more".
const MAX_LISTED: usize = 8;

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
        DeclarationKind::Place => parts.extend(place_facts(net, &declaration.places)),
        DeclarationKind::Transition => {
            parts.extend(transition_facts(net, &declaration.transitions));
        }
        DeclarationKind::Parameter => {
            parts.extend(parent.map(|parent| format!("A parameter of {parent}.")));
        }
        DeclarationKind::Binder => parts.push("An index.".to_owned()),
        _ => {}
    }
    let outcome = unit.synthesis.get();
    if let Some(synthesis) = outcome.and_then(|outcome| outcome.value.as_ref()) {
        parts.extend(control_facts(unit, declaration, synthesis));
    }
    parts.join("\n\n")
}

fn place_facts(net: &Net, places: &[PlaceId]) -> Vec<String> {
    let initial = |place: &PlaceId| net.places[*place].initial;
    let mut facts = vec![match places {
        [] => return Vec::new(),
        [place] => format!("Initially {}.", counted(initial(place), "token")),
        [first, ..] if places.iter().all(|place| initial(place) == initial(first)) => {
            let tokens = counted(initial(first), "token");
            format!("{} places, each with {tokens} initially.", places.len())
        }
        _ => {
            let marked = places.iter().filter(|place| initial(place) > 0);
            let marked = listed(marked, |place| {
                let tokens = counted(initial(place), "token");
                format!("{tokens} in {}", code(net.place_name(*place)))
            });
            format!("{} places. Initially {marked}.", places.len())
        }
    }];
    let mut sorted = places.to_vec();
    sorted.sort_unstable();
    let mut arcs = |heading: &str, side: fn(&Transition) -> &Arcs| {
        let joined = net.transitions.iter().filter(|transition| {
            (side(transition).iter()).any(|(place, _)| sorted.binary_search(place).is_ok())
        });
        let names = listed(joined, |transition| code(&transition.node.name));
        facts.extend((!names.is_empty()).then(|| format!("{heading} {names}.")));
    };
    arcs("Gets tokens from", |transition| &transition.post);
    arcs("Gives tokens to", |transition| &transition.pre);
    arcs("Inhibits", |transition| &transition.inhibitors);
    facts
}

fn transition_facts(net: &Net, transitions: &[TransitionId]) -> Vec<String> {
    let Some(&first) = transitions.first() else {
        return Vec::new();
    };
    let kind = if net.transitions[first].controllable {
        "controllable transition"
    } else {
        "uncontrollable transition"
    };
    let shown = transitions.iter().take(MAX_LISTED);
    let mut lines: Vec<_> = shown.map(|id| arcs(net, &net.transitions[*id])).collect();
    if transitions.len() > MAX_LISTED {
        lines.push(format!("// and {} more", transitions.len() - MAX_LISTED));
    }
    vec![
        counted(transitions.len(), kind) + ":",
        block(&lines.join("\n")),
    ]
}

/// `t: a + 2 * b -> c unless d >= 2`
fn arcs(net: &Net, transition: &Transition) -> String {
    let side = |arcs: &Arcs, separator: &str, weighted: fn(&str, Tokens) -> String| {
        let shown = arcs.iter().take(4 * MAX_LISTED);
        let shown = shown.map(|&(place, weight)| match weight {
            1 => net.place_name(place).to_owned(),
            _ => weighted(net.place_name(place), weight),
        });
        let more = (arcs.len() > 4 * MAX_LISTED).then(|| "…".to_owned());
        shown.chain(more).collect::<Vec<_>>().join(separator)
    };
    let times = |place: &str, weight| format!("{weight} * {place}");
    let mut words = vec![
        format!("{}:", transition.node.name),
        side(&transition.pre, " + ", times),
        "->".to_owned(),
        side(&transition.post, " + ", times),
    ];
    if !transition.inhibitors.is_empty() {
        let at_least = |place: &str, weight| format!("{place} >= {weight}");
        words.extend([
            "unless".to_owned(),
            side(&transition.inhibitors, " || ", at_least),
        ]);
    }
    words.retain(|word| !word.is_empty());
    words.join(" ")
}

/// The control places that hold a transition back, or that serve a rule.
fn control_facts(unit: &Unit, declaration: &Declaration, synthesis: &Synthesis) -> Vec<String> {
    let net = unit.analysis.net();
    let controlled = synthesis.controller.attach(net);
    let constraint = |place: &ControlPlace| {
        let id = (controlled.places.iter()).rposition(|it| it.node.name == place.name);
        let meaning = id.and_then(|id| crate::emit::control_meaning(&controlled, id));
        format!(
            "{}: {}",
            code(&place.name),
            code(&meaning.unwrap_or_default())
        )
    };
    let places = synthesis.controller.places.iter();
    let mut facts: Vec<String> = Vec::new();
    if declaration.kind == DeclarationKind::Label {
        let rules = (unit.analysis.spec.iter()).flat_map(|spec| &spec.rules);
        let rules = rules.filter(|rule| rule.span == Some(declaration.item));
        let names: BTreeSet<_> = rules.map(|rule| &rule.name).collect();
        let serving = places.filter(|place| place.control.serves.iter().any(|r| names.contains(r)));
        facts.extend(serving.map(|place| format!("Enforced by {}", constraint(place))));
    } else if let Some(&first) = declaration.transitions.first() {
        let members: BTreeSet<_> = declaration.transitions.iter().collect();
        for (place, held) in places.zip(&synthesis.holds_back) {
            let held = held.iter().filter(|held| members.contains(held));
            let held = listed(held, |held| code(net.transition_name(*held)));
            if !held.is_empty() {
                let which = match members.len() {
                    1 => String::new(),
                    _ => format!(" ({held})"),
                };
                facts.push(format!("Held back by {}{which}", constraint(place)));
            }
        }
        if facts.is_empty() && net.transitions[first].controllable {
            facts.push("Never held back by the controller.".to_owned());
        }
    }
    if facts.len() > MAX_LISTED {
        let more = counted(facts.split_off(MAX_LISTED).len(), "more control place");
        facts.push(format!("And by {more}."));
    }
    facts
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

fn block(text: &str) -> String {
    let fence = fence(text, 3);
    format!("{fence}pnc\n{text}\n{fence}")
}
