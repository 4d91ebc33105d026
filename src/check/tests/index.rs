//! What an editor is told.

use super::*;
use crate::check::DeclarationKind;

/// The kind of the declaration that each use of `name` leads to, and its line.
fn uses(analysis: &Analysis, name: &str) -> Vec<(DeclarationKind, usize)> {
    let declarations = analysis
        .index
        .references
        .iter()
        .map(|it| &analysis.index.declarations[it.declaration]);
    let line = |span: crate::diagnostic::Span| {
        analysis.sources.text(span.file)[..span.end as usize]
            .lines()
            .count()
    };
    declarations
        .filter(|it| it.name == name)
        .map(|it| (it.kind, line(it.span)))
        .collect()
}

const BROKEN: &str = "const i = 2;
    component Unused(i: int) { place idle = i; forbid idle; }
    component Machine { place idle; }
    instance m[i in 1..i] = Machine;
    def free(x) = x.idle;
    forbid any(i in 1..2: m[i].idle && free(m[1])) && nothing;
    goal i + + 1;";

#[test]
fn names_are_followed_in_spite_of_errors() {
    use DeclarationKind::*;
    let analysis = check(BROKEN);
    assert_eq!(codes_of(&analysis), ["E0100", "E0001"]);
    assert_eq!(
        uses(&analysis, "i"),
        [(Parameter, 2), (Const, 1), (Binder, 6), (Const, 1)]
    );
    assert_eq!(
        uses(&analysis, "idle"),
        [(Place, 2), (Place, 3), (Place, 3)]
    );
}

#[test]
fn declarations_know_what_they_expanded_to() {
    let analysis = check(BROKEN);
    let named = |name: &str| {
        analysis
            .index
            .declarations
            .iter()
            .rfind(|it| it.name == name)
            .unwrap()
    };
    assert_eq!(outline(analysis.net()), "m[1].idle=0 m[2].idle=0");
    assert_eq!(
        (&named("idle").places, &named("m").places),
        (&vec![0, 1], &vec![0, 1])
    );
    assert_eq!(named("idle").parent, named("m").component);
    assert_eq!(analysis.index.declarations[0].value.as_deref(), Some("2"));
}
