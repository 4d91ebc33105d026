//! Variables, automata and conditions in hovers, the outline and renaming.

use serde_json::{Value, json};

use crate::editor::{Editor, able};
use crate::presentation::outline;

const SPEC: &str = "\
net tank;
input go: bool, button: bool;
var level: 0..2, mode: {manual, auto} = auto;
automaton pump {
    state off, running;
    ctrl transition start: off -> running when mode == auto;
    unctrl transition stop: running -> off do level := level + 1;
}
ctrl transition drain when level > 0 do level := level - 1, mode := manual;
allow asked: pump.start only when go;
forbid brim: level == 2;
trigger drain when button;
output motor = pump.running;
";

#[test]
fn hovers_speak_of_states_and_values() {
    let mut editor = Editor::on(SPEC);
    for (at, expected) in [
        (
            "var |level",
            "```pnc\nvar level: 0..2\n```\n\nInitially `level == 0`.\n\nAssigned by `pump.stop`, `drain`.",
        ),
        (
            "when |mode",
            "```pnc\nvar mode: {manual, auto} = auto\n```\n\nInitially `mode == auto`.\n\nAssigned by `drain`.",
        ),
        (":= |manual", "```pnc\nmanual\n```\n\nA value of `mode`."),
        (
            "pump.|running",
            "```pnc\nstate running\n```\n\nEntered by `pump.start`.\n\nLeft by `pump.stop`.",
        ),
        (
            "automaton |pump",
            "edge pump.stop: running -> off do level := level + 1\n```",
        ),
        (
            "transition |start",
            "pump.start\n    in pump: off -> running when mode == auto\n```",
        ),
        (
            "transition |drain",
            "drain when level >= 1 do level := level - 1, mode := manual\n```",
        ),
        ("when |go", "Part of the marking."),
        ("when |button", "Not part of the marking"),
        ("|only", "wherever `P` is false"),
    ] {
        let hover = editor.hover("a.pnc", at);
        assert!(hover.contains(expected), "{hover}");
    }
}

#[test]
fn the_outline_nests_states_and_values() {
    let mut editor = Editor::on(SPEC);
    let symbols = editor.ask("documentSymbol", editor.document("a.pnc"));
    assert_eq!(
        outline(&symbols),
        "go button level mode(manual auto) pump(off running start stop) drain asked brim motor"
    );
    assert_eq!(
        editor.slice("a.pnc", &symbols[3]["range"]),
        "mode: {manual, auto} = auto"
    );
}

#[test]
fn states_values_and_automata_are_renamed() {
    for (at, old) in [
        ("pump.|running", "running"),
        ("== |auto", "auto"),
        ("|pump.start", "pump"),
        ("do |level", "level"),
    ] {
        let mut editor = Editor::on(SPEC);
        let mut params = editor.at("a.pnc", at);
        params["newName"] = json!("state");
        let edit = editor.ask("rename", params);
        editor.apply_all(&edit);
        assert_eq!(
            editor.text("a.pnc"),
            SPEC.replace(old, "state")
                .replace("statematon", "automaton")
        );
    }
}

#[test]
fn hovers_show_the_conditions() {
    let mut editor = Editor::start(able(), Value::Null);
    editor.open("a.pnc", SPEC);
    let lenses = editor.ask("codeLens", editor.document("a.pnc"));
    let title = lenses[0]["command"]["title"].to_string();
    assert!(title.contains("authorized, 1 extra condition"), "{title}");
    let added = "adds:\n\n```pnc\nallow pump.start only when level ";
    let start = editor.hover("a.pnc", "transition |start");
    assert!(
        start.contains("allow pump.start only when go;    // asked"),
        "{start}"
    );
    assert!(start.contains(added), "{start}");
    assert!(editor.hover("a.pnc", "forbid |brim").contains(added));
    assert!(
        editor
            .hover("a.pnc", "transition |drain")
            .ends_with("Never held back by the controller.")
    );
}
