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
    let plant = "var input initially automaton requirement group";
    let rules = "allow require assume trigger output";
    assert_offers(&[
        (
            "pl|",
            &format!("net {inner} use import test method {plant} {rules}"),
        ),
        ("component C() { | }", &format!("{inner} {plant} {rules}")),
        (
            "component automaton C { | }",
            &format!("{inner} {plant} state edge observe {rules}"),
        ),
        ("test \"t\" { fire feed; |", "fire expect set scan wait"),
        ("ctrl |", "transition"),
        ("ctrl transition t: -> store |", "unless when do"),
        ("forbid late: cell[1].arm.lift |", "when"),
        ("place p[i |", "in"),
        ("place p[i in 1..N |]", "if"),
        ("const M = if N > 1 |", "then"),
        ("const M = if N > 1 then 2 |", "else"),
        (
            "component C(p: |",
            "Arm Cell place var transition instance int bool condition",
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
fn variables_automata_and_wiring() {
    let plant = "var mode: {manual, auto}; input go: bool; output lamp = go;\n\
        automaton m[k in 1..2] { state off, on; ctrl transition start: off -> on; ";
    let names = "N store cell mode go m";
    let openers = "if all any sum count enabled initial true false";
    let cases = [
        ("edge |; }", "start feed cell m".into()),
        ("edge[i in 1..2] |; }", "start feed cell m".into()),
        ("edge feed: off -> |; }", "off on".into()),
        ("edge feed: off -> on |; }", "when do".into()),
        ("edge feed: off when go |; }", "do".into()),
        (
            "edge feed: off when |; }",
            format!("k off on {names} {openers}"),
        ),
        (
            "edge feed: off do store := 1, |; }",
            "store cell mode m".into(),
        ),
        (
            "} ctrl transition t do mode := |;",
            format!("manual auto {names} {openers}"),
        ),
        (
            "} require mode != |;",
            format!("manual auto {names} {openers}"),
        ),
        ("} require m[1].|;", "off on".into()),
        ("} require mode.|;", String::new()),
        ("} allow feed, m[1].|", "start".into()),
        ("} allow feed |", "only".into()),
        ("} allow feed only |", "when".into()),
        ("} trigger feed |", "when after".into()),
        ("} trigger feed after 2 |", "ms s min".into()),
        ("} var x: |", "N bool".into()),
        ("} var x: {a, |", String::new()),
        ("} var x: {a, b} = a|;", "a b N if true false any".into()),
        (
            "} method |",
            "conditions fewest merge overstates border".into(),
        ),
        ("} test \"t\" { set | }", "cell go m".into()),
        (
            "} test \"t\" { expect go && | }",
            format!("N store cell mode go lamp m {openers}"),
        ),
    ];
    let cases = cases.map(|(typed, expected)| (format!("{plant}{typed}"), expected));
    assert_offers(
        &cases
            .each_ref()
            .map(|(typed, expected)| (&**typed, &**expected)),
    );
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
