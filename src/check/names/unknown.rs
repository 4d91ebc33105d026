//! Errors for names that nothing declares, with what may have been meant.

use super::{ScopeId, Symbols};
use crate::check::DeclarationKind as Kind;
use crate::check::report::{Report, did_you_mean};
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
    let holder = symbols
        .scopes
        .iter()
        .filter(|scope| scope.names.contains_key(name))
        .find_map(|scope| scope.component);
    if let Some(component) = holder {
        let instance = symbols
            .declarations
            .iter()
            .find(|it| it.kind == Kind::Instance && it.component == Some(component));
        let path = match instance {
            Some(instance) if instance.indices > 0 => format!("{}[…]", instance.name),
            Some(instance) => instance.name.clone(),
            None => "INSTANCE".into(),
        };
        let component = &symbols.declarations[component].name;
        return report.push(diagnostic.hint(format!(
            "each instance of `{component}` has its own: write `{path}.{name}`"
        )));
    }
    let keywords: &[&str] = if called {
        &["enabled"]
    } else {
        &["true", "false", "initial", "deadlock"]
    };
    let declared = symbols
        .outwards(scope)
        .flat_map(|scope| scope.names.keys().copied());
    let meant = report.suggest(name, declared.chain(locals).chain(keywords.iter().copied()));
    report.push(match meant {
        Some(word) if keywords.contains(&word) && symbols.find(scope, word).is_none() => {
            diagnostic.fix(format!("did you mean `{word}`?"), span, word)
        }
        _ => did_you_mean(diagnostic, span, meant),
    });
}

/// `scope` is that of a component which lacks `name`.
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
        .label(component.span, "the component is declared here");
        let meant = report.suggest(&name.text, scope.names.keys().copied());
        report.push(did_you_mean(diagnostic, name.span, meant));
    }
}
