//! `-D NAME=VALUE`: new values for top-level constants.

use rustc_hash::FxHashMap;

use super::DeclarationId;
use super::names::{Meaning, Symbols, TOP, Target};
use super::report::Report;
use crate::diagnostic::{Diagnostic, codes};
use crate::syntax::tree::{Aggregate, Expr, ExprKind, Precedence};
use crate::syntax::{MAX_NESTING, unquote};

#[derive(Clone, Copy)]
pub(super) enum Constant {
    Int(i64),
    Bool(bool),
}

pub(super) type Defines = FxHashMap<DeclarationId, Constant>;

/// Of two values for one name, the later wins.
pub(super) fn read(
    defines: &[(String, String)],
    symbols: &Symbols,
    report: &mut Report,
) -> Defines {
    let mut values = Defines::default();
    for (name, text) in defines {
        let (name, text) = (unquote(name.trim()), text.trim());
        let id = symbols.scopes[TOP].names.get(&*name).copied();
        let (id, written) = match id.map(|id| (id, symbols.meaning(id))) {
            Some((id, Meaning::Const(written))) => (id, written),
            Some((_, Meaning::Broken)) => continue,
            None if symbols.scopes[TOP].opaque => continue,
            _ => {
                let diagnostic = unknown(&name, id, symbols, report);
                report.push(diagnostic);
                continue;
            }
        };
        let needed = match (
            text.replace('_', "").parse(),
            text.parse(),
            is_boolean(written, symbols),
        ) {
            (Ok(number), _, None | Some(false)) => {
                values.insert(id, Constant::Int(number));
                continue;
            }
            (_, Ok(truth), None | Some(true)) => {
                values.insert(id, Constant::Bool(truth));
                continue;
            }
            (_, _, Some(true)) => "`true` or `false`",
            _ if text.len() > 18 && text.bytes().skip(1).all(|byte| byte.is_ascii_digit()) => {
                "an integer that fits in 63 bits"
            }
            (_, _, Some(false)) => "an integer",
            (_, _, None) => "an integer, `true` or `false`",
        };
        report.push(
            Diagnostic::new(
                codes::BAD_DEFINE,
                format!("`-D {name}={text}`: the value must be {needed}"),
            )
            .label(
                symbols.declarations[id].span,
                "the constant is declared here",
            ),
        );
    }
    values
}

fn unknown(
    name: &str,
    other: Option<DeclarationId>,
    symbols: &Symbols,
    report: &mut Report,
) -> Diagnostic {
    let top = symbols.scopes[TOP]
        .declared()
        .filter(|&id| matches!(symbols.meaning(id), Meaning::Const(_)));
    let constants: Vec<&str> = top
        .map(|id| symbols.declarations[id].name.as_str())
        .collect();
    let diagnostic = Diagnostic::new(
        codes::UNKNOWN_DEFINE,
        format!("`-D {name}`: the spec has no top-level constant `{name}`"),
    )
    .label(
        other.map(|id| symbols.declarations[id].span),
        "this is not a constant",
    );
    match report.suggest(name, constants.iter().copied()) {
        Some(meant) => diagnostic.hint(format!("did you mean `{meant}`?")),
        None if constants.is_empty() => diagnostic.note("it declares no constants"),
        None if constants.len() > 20 => diagnostic,
        None => diagnostic.note(format!("its constants are `{}`", constants.join("`, `"))),
    }
}

/// The type that an expression's form shows. It is not evaluated: the override is there to replace it.
fn is_boolean<'a>(mut expr: &'a Expr, symbols: &Symbols<'a>) -> Option<bool> {
    // A cycle through a name that an enumeration has too is not known yet.
    for _ in 0..symbols.declarations.len() * MAX_NESTING {
        expr = match &expr.kind {
            ExprKind::Number(_) | ExprKind::Negate(_) => return Some(false),
            ExprKind::Bool(_) | ExprKind::Not(_) | ExprKind::Initial | ExprKind::Enabled(_) => {
                return Some(true);
            }
            ExprKind::Chain { rest, .. } => {
                return Some(rest[0].operator.precedence() <= Precedence::Comparison);
            }
            ExprKind::Aggregate { kind, .. } => {
                return Some(matches!(kind, Aggregate::All | Aggregate::Any));
            }
            ExprKind::Parenthesized(inner)
            | ExprKind::If {
                otherwise: inner, ..
            }
            | ExprKind::Access { base: inner, .. } => inner,
            ExprKind::Name(_) | ExprKind::Outermost(_) => match symbols.targets.get(expr.span) {
                Some(Target::Declared(id)) => match symbols.meaning(id) {
                    Meaning::Const(value) | Meaning::Def(_, value) => value,
                    _ => return None,
                },
                _ => return None,
            },
        }
    }
    None
}
