use crate::editor::{Editor, list};

const SPEC: &str = "\
const N = 2;
place store;
ctrl transition feed: -> store;
component Arm() { place up; unctrl transition lift: -> up; }
component Cell(input: place, speed: int) { instance arm = Arm(); place `in use`; }
instance cell[1..N] = Cell(store, 1);
";

/// Each case is what is typed after `SPEC`, with `|` at the cursor, and all that is offered.
fn assert_offers(cases: &[(&str, &str)]) {
    let mut editor = Editor::new();
    for (typed, expected) in cases {
        editor.open(
            "a.pnc",
            &format!("{SPEC}/**/{}", typed.replacen('|', "", 1)),
        );
        let at = editor.at("a.pnc", &format!("/**/{typed}"));
        let items = list(&editor.ask("completion", at));
        let labels = items.iter().map(|item| item["label"].as_str().unwrap());
        assert_eq!(labels.collect::<Vec<_>>().join(" "), *expected, "{typed}");
    }
}

#[test]
fn keywords_fit_the_place() {
    let inner = "const place ctrl unctrl invariant forbid goal def component instance";
    assert_offers(&[
        ("pl|", &format!("net {inner} use import test")),
        ("component C() { | }", inner),
        ("test \"t\" { fire feed; |", "fire expect"),
        ("ctrl |", "transition"),
        ("ctrl transition t: -> store |", "unless"),
        ("forbid late: cell[1].arm.lift |", "when"),
        ("place p[i |", "in"),
        ("place p[i in 1..N |]", "if"),
        ("const M = if N > 1 |", "then"),
        ("const M = if N > 1 then 2 |", "else"),
        (
            "component C(p: |",
            "Arm Cell place transition instance int bool",
        ),
    ]);
}

#[test]
fn names_fit_the_place() {
    let conditions = "if all any sum count enabled initial true false";
    assert_offers(&[
        ("ctrl transition t: |", "N store cell if sum"),
        ("goal st|;", &format!("N store cell {conditions}")),
        (
            "forbid |",
            &format!("N store feed cell {conditions} deadlock"),
        ),
        ("goal enabled(|)", "feed cell"),
        ("test \"t\" { fire feed, | }", "feed cell"),
        ("instance c = |", "Arm Cell"),
        ("instance c = Cell(|", "store cell if sum count true false"),
        ("instance c = Cell(store, |", "N if sum count true false"),
    ]);
}

#[test]
fn binders_and_parameters_are_offered_where_they_reach() {
    assert_offers(&[
        (
            "forbid r[i in 1..N]: all(j in 1..N: store) && any(k in 1..N: cell[|",
            "k i N if sum count true false",
        ),
        ("place p[i in 1..N], q = |", "N if sum count true false"),
        ("def f(a, b: int) = cell[|", "b a N if sum count true false"),
        (
            "component C(t: transition, p: place) { goal enabled(| }",
            "t feed cell",
        ),
    ]);
}

#[test]
fn members_follow_a_dot() {
    assert_offers(&[
        ("goal cell[N - 1].|", "arm `in use`"),
        ("goal cell[1].arm.|;", "up"),
        ("goal enabled(cell[1].arm.l|);", "lift"),
        ("component C(a: Arm) { goal a.| }", "up"),
        ("def f(a: Arm) = a.|;", "up lift"),
        ("goal store.|", ""),
    ]);
}

#[test]
fn nothing_is_offered_for_new_names_or_in_text() {
    assert_offers(&[
        ("place a = 1, |", ""),
        ("ctrl transition |", ""),
        ("component C(|", ""),
        ("// pl|", ""),
        ("/* pl| */", ""),
        ("test \"pl|\" {}", ""),
    ]);
}

#[test]
fn a_completion_replaces_what_was_typed() {
    let mut editor = Editor::on("// Busy.\nplace `in use`; goal `in`;");
    let items = list(&editor.ask("completion", editor.at("a.pnc", "`in|`;")));
    assert_eq!(items[0]["documentation"]["value"], "Busy.");
    editor.apply("a.pnc", &serde_json::json!([items[0]["textEdit"]]));
    assert!(editor.text("a.pnc").ends_with("goal `in use`;"));
}

#[test]
fn paths_are_completed() {
    let mut editor = Editor::new();
    for name in ["a.pnc", "parts/b.pnc", "parts/c.pnml", "parts/d.txt"] {
        editor.save(name, "");
    }
    editor.open("a.pnc", "use \"\";\nuse \"parts/\";\nimport \"parts/c");
    for (fragment, expected) in [
        ("use \"|\"", "parts/"),
        ("parts/|\"", "b.pnc"),
        ("parts/c|", "c.pnml"),
    ] {
        let items = list(&editor.ask("completion", editor.at("a.pnc", fragment)));
        let labels: Vec<_> = items.iter().map(|item| &item["label"]).collect();
        assert_eq!(labels, [expected]);
    }
}
