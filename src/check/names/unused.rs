//! Warns of names that nothing uses.

use super::{Symbols, TOP};
use crate::check::DeclarationKind as Kind;
use crate::check::report::Report;
use crate::diagnostic::{Diagnostic, FileId, codes};
use crate::syntax::{MAX_ERRORS, quote_name};

/// What a used file, or a file with no net of its own, offers to others is theirs to take or leave.
pub(in crate::check) fn warn_of_unused(symbols: &Symbols, report: &mut Report) {
    const ROOT: FileId = FileId(0);
    let kinds = || {
        symbols.scopes[TOP]
            .declared()
            .map(|id| symbols.declarations[id].kind)
    };
    let has_net = kinds().any(|kind| {
        matches!(kind, Kind::Place | Kind::Variable | Kind::Transition) || kind.has_members()
    });
    let unused = symbols
        .declarations
        .iter()
        .zip(&symbols.symbols)
        .filter_map(|(it, symbol)| {
            let counts = match it.kind {
                Kind::Place | Kind::Variable => !it.imported && !it.places.is_empty(),
                Kind::Parameter => true,
                Kind::Const | Kind::Def | Kind::Component | Kind::Input => {
                    has_net && it.span.file == ROOT
                }
                _ => false,
            };
            let maybe_member = symbol.scope != TOP && symbols.loose_members.contains(&*it.name);
            (counts && !symbol.used && !maybe_member && !it.name.starts_with('_')).then_some(it)
        });
    for it in unused.take(MAX_ERRORS) {
        let label = if it.kind == Kind::Place {
            "no arc and no rule names it"
        } else {
            "never used"
        };
        report.push(
            Diagnostic::new(
                codes::UNUSED_NAME,
                format!("the {} `{}` is never used", it.kind.noun(), it.name),
            )
            .label(it.span, label)
            .fix(
                "if that is meant, begin its name with `_`",
                it.span,
                quote_name(&format!("_{}", it.name)),
            ),
        );
    }
}
