//! An editor that declares no capability gets the protocol's oldest forms.

use serde_json::{Value, json};

use crate::editor::{Editor, able, list};

fn plain(text: &str) -> Editor {
    let mut editor = Editor::start(json!({}), json!({ "synthesis": false }));
    editor.open("a.pnc", text);
    editor
}

#[test]
fn options_are_offered_only_to_those_who_know_them() {
    for (abilities, is_able) in [(able(), true), (json!({}), false)] {
        let params = json!({ "capabilities": abilities });
        let answer = Editor::launch().request("initialize", params).unwrap();
        for offer in ["renameProvider", "codeActionProvider"] {
            assert_eq!(answer["capabilities"][offer].is_object(), is_able);
        }
    }
}

#[test]
fn the_outline_is_flat_and_its_kinds_are_old() {
    let mut editor = plain("component C() { ctrl transition t: ->; } instance c = C();");
    let symbols = list(&editor.ask("documentSymbol", editor.document("a.pnc")));
    let names: Vec<_> = symbols.iter().map(|symbol| &symbol["name"]).collect();
    assert_eq!(names, ["C", "t", "c"]);
    assert_eq!(symbols[1]["containerName"], "C");
    let location = json!([symbols[1]["location"]]);
    assert_eq!(
        editor.locations(&location),
        ["a.pnc:1:ctrl transition t: ->;"]
    );
    assert!(
        symbols
            .iter()
            .all(|symbol| symbol["kind"].as_u64() <= Some(18))
    );
}

#[test]
fn hovers_and_completions_have_no_markdown() {
    let mut editor = plain("// How many.\nconst N = 1; place p = N;");
    let hover = editor.ask("hover", editor.at("a.pnc", "= |N"));
    let expected = json!({ "kind": "plaintext", "value": "const N = 1\n\nHow many.\n\nValue: 1" });
    assert_eq!(hover["contents"], expected);
    let items = list(&editor.ask("completion", editor.at("a.pnc", "= N|")));
    let constant = items.iter().find(|item| item["label"] == "N").unwrap();
    assert_eq!(constant["documentation"], "How many.");
    assert!(constant["kind"].as_u64() <= Some(18));
}

#[test]
fn related_places_move_into_the_message() {
    let found = plain("place p;\nplace p;").diagnostics("a.pnc").remove(0);
    assert_eq!(found["relatedInformation"], Value::Null);
    assert!(
        found["message"].as_str().unwrap().contains("\na.pnc:1: "),
        "{found}"
    );
    assert_eq!(
        plain("place p;").diagnostics("a.pnc")[0]["tags"],
        Value::Null
    );
    assert_eq!(
        Editor::on("place p;").diagnostics("a.pnc")[0]["tags"],
        json!([1])
    );
}

#[test]
fn a_fix_is_a_command() {
    let mut editor = plain("place idle; goal idel;");
    let mut params = editor.at("a.pnc", "id|el");
    params["range"] = json!({ "start": params["position"], "end": params["position"] });
    params["context"] = json!({ "diagnostics": [] });
    let command = editor.ask("codeAction", params)[0].take();
    editor.request("workspace/executeCommand", command).unwrap();
    let request = editor.asked.remove(0);
    assert_eq!(request["method"], "workspace/applyEdit");
    editor.apply_all(&request["params"]["edit"]);
    assert_eq!(editor.text("a.pnc"), "place idle; goal idle;");
}
