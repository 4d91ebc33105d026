//! Errors for names that nothing declares, with what may have been meant.

use super::{ScopeId, Symbols};
use crate::check::report::{Report, did_you_mean};
use crate::check::{Declaration, DeclarationId, DeclarationKind as Kind};
use crate::diagnostic::{Diagnostic, Span, codes, listed};
use crate::syntax::quote_name;
use crate::syntax::tree::{Name, Suffix, SuffixKind};

/// `next` is what follows the name.
pub(super) fn unknown_name<'a>(
    symbols: &Symbols<'a>,
    scope: ScopeId,
    locals: impl Iterator<Item = &'a str>,
    name: &str,
    span: Span,
    next: Option<&Suffix>,
    report: &mut Report,
) {
    if symbols.outwards(scope).any(|scope| scope.opaque)
        || !report.is_new(codes::UNKNOWN_NAME, span)
    {
        return;
    }
    let called = next.is_some_and(|next| matches!(next.kind, SuffixKind::Call(_)));
    if called && name.eq_ignore_ascii_case("not") {
        let diagnostic = Diagnostic::new(codes::WORD_OPERATOR, format!("`{name}` is written `!`"));
        return report.push(
            diagnostic
                .label(span, "expected `!`")
                .fix("write `!`", span, "!"),
        );
    }
    if let Some(namesakes @ [_, _, ..]) = symbols.namesakes.get(name).map(Vec::as_slice) {
        let nodes = || namesakes.iter().map(|&id| &symbols.declarations[id]);
        let what = match nodes().filter(|node| node.kind == Kind::Place).count() {
            0 => "transitions",
            places if places == namesakes.len() => "places",
            _ => "nodes",
        };
        let message = format!(
            "{} imported {what} share the name `{name}`",
            namesakes.len()
        );
        // Backticks round every id would hide which of them the spec has to quote.
        let ids = || nodes().map(|node| node.name.as_str());
        let hint = match ids().all(|id| quote_name(id) == id) {
            true => format!(": {}", listed(ids().map(|id| format!("`{id}`")), 8)),
            false => format!(
                ", written in a spec as {}",
                listed(ids().map(quote_name), 8)
            ),
        };
        return report.push(
            Diagnostic::new(codes::UNKNOWN_NAME, message)
                .label(span, "could be any of them")
                .hint(format!("each goes by its id{hint}")),
        );
    }
    let diagnostic = Diagnostic::new(codes::UNKNOWN_NAME, format!("unknown name `{name}`"))
        .label(span, "not declared");
    if let Some((start, _)) = name.split_once(['[', '.'])
        && symbols.find(scope, start).is_some()
    {
        return report.push(diagnostic.fix("write it without backticks", span, name));
    }
    if let Some(&label) = symbols
        .outwards(scope)
        .find_map(|scope| scope.labels.get(name))
    {
        let diagnostic = diagnostic.label(symbols.declarations[label].span, "this is only a label");
        return report
            .push(diagnostic.hint("name the condition with `def` to use it in several places"));
    }
    if let Some(&output) = (symbols.outwards(scope)).find_map(|scope| scope.outputs.get(name)) {
        let diagnostic = diagnostic.label(symbols.declarations[output].span, "this is an output");
        return report
            .push(diagnostic.hint("only a test can read an output: `def` names an expression"));
    }
    let holders = symbols
        .scopes
        .iter()
        .filter(|scope| scope.names.contains_key(name));
    if let Some(holder) = holders.filter_map(|scope| scope.component).next() {
        return report.push(held(symbols, scope, holder, name, span, diagnostic));
    }
    let keywords: &[&str] = if called {
        &["enabled"]
    } else {
        &["true", "false", "initial", "deadlock"]
    };
    let declared = symbols
        .outwards(scope)
        .flat_map(|scope| scope.names.keys().copied());
    let declared = declared.chain(symbols.enumerations.values.keys().copied());
    let meant = report.suggest(name, declared.chain(locals).chain(keywords.iter().copied()));
    report.push(match meant {
        Some(word) if keywords.contains(&word) && symbols.find(scope, word).is_none() => {
            diagnostic.fix(format!("did you mean `{word}`?"), span, word)
        }
        _ => did_you_mean(diagnostic, span, meant),
    });
}

/// Says how to reach the `name` that `holder` declares.
fn held(
    symbols: &Symbols,
    scope: ScopeId,
    holder: DeclarationId,
    name: &str,
    span: Span,
    diagnostic: Diagnostic,
) -> Diagnostic {
    let is_instance = |it: &&Declaration| it.kind.has_members() && it.component == Some(holder);
    let path = match symbols.declarations.iter().find(is_instance) {
        Some(instance) if instance.indices > 0 => format!("{}[…]", instance.name),
        Some(instance) => instance.name.clone(),
        None => "INSTANCE".into(),
    };
    let own = &symbols.declarations[holder];
    if own.kind == Kind::Component {
        let component = &own.name;
        diagnostic.hint(format!(
            "each instance of `{component}` has its own: write `{path}.{name}`"
        ))
    } else if own.indices == 0 && symbols.find(scope, &own.name) == Some(holder) {
        let whole = format!("{}.{}", quote_name(&own.name), quote_name(name));
        diagnostic.fix(format!("did you mean `{path}.{name}`?"), span, whole)
    } else {
        diagnostic.hint(format!("the {} has one: `{path}.{name}`", own.kind.noun()))
    }
}

/// `scope` is that of an automaton, one of whose edges names a state that it lacks.
pub(super) fn unknown_state(
    symbols: &Symbols,
    scope: ScopeId,
    name: &str,
    span: Span,
    report: &mut Report,
) {
    let scope = &symbols.scopes[scope];
    if let Some(automaton) = scope.component
        && !scope.opaque
        && report.is_new(codes::UNKNOWN_NAME, span)
    {
        let declared = scope.declared().map(|id| &symbols.declarations[id]);
        let states = declared.filter(|it| it.kind == Kind::State);
        let states: Vec<_> = states.map(|it| &*it.name).collect();
        let message = format!(
            "`{}` has no state `{name}`",
            symbols.declarations[automaton].name
        );
        let diagnostic = Diagnostic::new(codes::UNKNOWN_NAME, message).label(span, "not declared");
        let diagnostic = match report.suggest(name, states.iter().copied()) {
            None if states.is_empty() => {
                diagnostic.hint("declare its states first: `state off, on;`")
            }
            None => {
                let states = listed(states.iter().map(|state| format!("`{state}`")), 8);
                diagnostic.note(format!("its states are {states}"))
            }
            meant => did_you_mean(diagnostic, span, meant),
        };
        report.push(diagnostic);
    }
}

/// `scope` is that of a component, an automaton or a group which lacks `name`.
pub(in crate::check) fn unknown_member(
    symbols: &Symbols,
    scope: ScopeId,
    name: &Name,
    report: &mut Report,
) {
    let scope = &symbols.scopes[scope];
    if let Some(component) = scope.component
        && !scope.opaque
        && report.is_new(codes::UNKNOWN_NAME, name.span)
    {
        let component = &symbols.declarations[component];
        let diagnostic = Diagnostic::new(
            codes::UNKNOWN_NAME,
            format!("`{}` has no member `{}`", component.name, name.text),
        )
        .label(name.span, "not declared")
        .label(
            component.span,
            format!("the {} is declared here", component.kind.noun()),
        );
        let meant = report.suggest(&name.text, scope.names.keys().copied());
        report.push(did_you_mean(diagnostic, name.span, meant));
    }
}
