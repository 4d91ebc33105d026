//! The background's results. A request for lenses is answered when they are in.

use serde_json::{Value, json};

use crate::editor::{Editor, able, list};

const CELL: &str = include_str!("../../examples/cell.pnc");
/// No engine comes to the end of its markings.
const ENDLESS: &str = "\
place a = 1000000000000, b, c;
ctrl transition t: a -> b;
ctrl transition u: 3 * b -> 2 * c;
ctrl transition wait: c -> c;
forbid deadlock;
";

fn open(text: &str, options: Value) -> Editor {
    let mut editor = Editor::start(able(), options);
    editor.open("a.pnc", text);
    editor
}

fn titles(lenses: &Value) -> Vec<Value> {
    let title = |lens: &Value| lens["command"]["title"].clone();
    list(lenses).iter().map(title).collect()
}

fn lenses(editor: &mut Editor, name: &str) -> Vec<Value> {
    titles(&editor.ask("codeLens", editor.document(name)))
}

#[test]
fn the_lens_and_the_hovers_show_the_controller() {
    let mut editor = open(CELL, Value::Null);
    let expected = "16 markings authorized, 1 control place";
    assert_eq!(lenses(&mut editor, "a.pnc"), [expected]);
    assert_eq!(editor.hover("a.pnc", "net |cell"), expected);
    let start = editor.hover("a.pnc", "transition |start");
    assert!(start.contains("Held back by `control_1`: `"), "{start}");
    let finish = editor.hover("a.pnc", "transition |finish");
    assert!(!finish.contains("eld back"), "{finish}");
    let rule = editor.hover("a.pnc", "forbid |no_robot");
    assert!(rule.contains("Enforced by `control_1`"), "{rule}");

    editor.replace("a.pnc", "const M = 3", "const M = 1");
    editor.replace("a.pnc", "const R = 2", "const R = 1");
    let expected = "3 markings authorized, 1 control place";
    assert_eq!(lenses(&mut editor, "a.pnc"), [expected]);
    editor.replace("a.pnc", "const M = 1", "const M = ");
    assert!(lenses(&mut editor, "a.pnc").is_empty());
}

#[test]
fn no_controller_is_shown_on_the_rule_with_its_trace() {
    let mut editor = open(include_str!("../../examples/hopeless.pnc"), Value::Null);
    assert_eq!(lenses(&mut editor, "a.pnc"), ["no controller exists"]);
    assert_eq!(editor.errors("a.pnc"), ["forbid fire_hazard: burning;"]);
    let message = editor.diagnostics("a.pnc")[0]["message"].to_string();
    assert!(message.contains("no controller exists"), "{message}");
    assert!(message.contains("heat, ignite"), "{message}");
}

#[test]
fn false_invariants_and_failing_tests_are_shown() {
    let plant = "place p = 1; ctrl transition t: p ->;\n";
    let mut editor = open(&format!("{plant}invariant p == 1;"), Value::Null);
    lenses(&mut editor, "a.pnc");
    assert!(editor.errors("a.pnc")[0].contains("p == 1"));
    editor.replace("a.pnc", "invariant p == 1;", "test \"t\" { expect !p; }");
    lenses(&mut editor, "a.pnc");
    assert_eq!(editor.errors("a.pnc"), ["!p"]);
}

#[test]
fn a_part_shows_the_result_of_the_spec_that_uses_it() {
    let mut editor = Editor::start(able(), Value::Null);
    editor.save("main.pnc", "use \"plant.pnc\"; forbid !p;");
    editor.open("plant.pnc", "place p = 1; ctrl transition t: p ->;");
    let expected = "main.pnc: 1 marking authorized, 1 control place";
    assert_eq!(lenses(&mut editor, "plant.pnc"), [expected]);
}

#[test]
fn an_editor_that_can_is_told_to_ask_for_lenses_again() {
    let abilities = json!({ "workspace": { "codeLens": { "refreshSupport": true } } });
    let mut editor = Editor::start(abilities, Value::Null);
    editor.open("a.pnc", CELL);
    while editor.read()["method"] != "workspace/codeLens/refresh" {}
    assert_eq!(lenses(&mut editor, "a.pnc").len(), 1);
}

#[test]
fn the_work_is_bounded() {
    let mut editor = open(ENDLESS, json!({ "maxSteps": 10_000 }));
    let expected = "too large to synthesise while you type: run `pnc build`";
    assert_eq!(lenses(&mut editor, "a.pnc"), [expected]);
    assert!(editor.errors("a.pnc").is_empty());
}

#[test]
fn requests_are_answered_meanwhile_and_an_edit_ends_the_work() {
    let mut editor = open(ENDLESS, json!({ "maxSteps": u64::MAX }));
    let withdrawn = editor.send("textDocument/codeLens", editor.document("a.pnc"));
    let waiting = editor.send("textDocument/codeLens", editor.document("a.pnc"));
    assert!(editor.hover("a.pnc", "|a =").contains("Initially"));
    editor.notify("$/cancelRequest", json!({ "id": withdrawn }));
    assert_eq!(editor.response(&withdrawn).unwrap_err()["code"], -32800);
    editor.replace("a.pnc", "1000000000000", "1");
    let answer = editor.response(&waiting).unwrap();
    assert_eq!(titles(&answer), ["no controller exists"]);
}
