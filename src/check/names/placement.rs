//! Which items may stand where.

use crate::check::DeclarationKind as Kind;
use crate::diagnostic::{Diagnostic, codes};
use crate::syntax::tree::{Item, ItemKind};

/// The error for an item that cannot stand in a declaration of this kind, or at the top level.
pub(super) fn misplaced(item: &Item, holder: Option<Kind>) -> Option<Diagnostic> {
    let (what, at_top) = match &item.kind {
        ItemKind::Net(_) => ("`net`", true),
        ItemKind::Method(_) => ("`method`", true),
        ItemKind::Use(_) => ("`use`", true),
        ItemKind::Import(_) => ("`import`", true),
        ItemKind::Test { .. } => ("a test", true),
        ItemKind::Tags { .. } => ("a tag for an imported transition", true),
        ItemKind::States(_) => ("`state`", false),
        ItemKind::Edge(_) => ("`edge`", false),
        ItemKind::Observe(_) => ("`observe`", false),
        _ => return None,
    };
    let (message, label) = match holder {
        None if at_top => return None,
        Some(Kind::Automaton | Kind::Requirement | Kind::Broken) if !at_top => return None,
        Some(holder) if at_top => (
            format!("{what} cannot stand in {}", holder.with_article()),
            "move this to the top level",
        ),
        _ => (
            format!("{what} can only stand in an automaton or a requirement"),
            "move this into one",
        ),
    };
    Some(Diagnostic::new(codes::MISPLACED_ITEM, message).label(item.span, label))
}
