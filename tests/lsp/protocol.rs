use serde_json::{Value, json};

use crate::editor::{Editor, list};

fn code(response: Result<Value, Value>) -> Value {
    response.unwrap_err()["code"].clone()
}

#[test]
fn the_life_cycle_is_kept() {
    let mut editor = Editor::launch();
    assert_eq!(code(editor.request("shutdown", Value::Null)), -32002);
    let answer = editor.request("initialize", json!({})).unwrap();
    assert_eq!(answer["capabilities"]["positionEncoding"], "utf-16");
    assert_eq!(code(editor.request("initialize", json!({}))), -32600);
    assert_eq!(editor.request("shutdown", Value::Null), Ok(Value::Null));
    let late = editor.request("textDocument/hover", json!({}));
    assert_eq!(code(late), -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
}

#[test]
fn the_server_ends_when_the_editor_vanishes() {
    let mut editor = Editor::start(json!({}), Value::Null);
    drop(editor.server.stdin.take());
    assert_eq!(editor.server.wait().unwrap().code(), Some(1));
}

#[test]
fn the_server_ends_with_the_process_that_it_is_told_of() {
    let other = Editor::launch();
    let flag = format!("--clientProcessId={}", other.server.id());
    let mut editor = Editor::launch_with(&["--stdio", &flag]);
    editor.request("initialize", json!({})).unwrap();
    drop(other);
    // Waiting would close it, which ends the server anyway.
    let _input = editor.server.stdin.take().filter(|_| cfg!(unix));
    assert_eq!(editor.server.wait().unwrap().code(), Some(1));
}

#[test]
fn bad_messages_are_answered_and_survived() {
    let mut editor = Editor::on("place p; goal q;");
    for body in ["{not json", "[]", "", r#"{"id": {}}"#] {
        editor.write(body);
        assert_eq!(code(editor.response(&Value::Null)), -32700);
    }
    assert_eq!(code(editor.request("no/such", json!({}))), -32601);
    let incomplete = editor.request("textDocument/hover", json!({ "position": 1 }));
    assert_eq!(code(incomplete), -32602);
    editor.notify("no/such", json!([]));
    editor.notify("textDocument/didChange", json!(7));
    editor.change("unopened.pnc", json!([{ "text": "" }]));
    editor.write(r#"{"jsonrpc": "2.0", "id": 99, "result": null}"#);
    assert_eq!(editor.errors("a.pnc"), ["q"]);
}

#[test]
fn every_request_is_answered_at_every_position_of_a_broken_file() {
    let text = "component C(p: place { ctrl transition `t: p -> é[;\n}) m[1]..x \"🤖\ntest { fire";
    let mut editor = Editor::on(text);
    for (line, character) in (0..4).flat_map(|line| (0..55).map(move |column| (line, column))) {
        let position = json!({ "line": line, "character": character });
        let mut params = editor.document("a.pnc");
        params["range"] = json!({ "start": position, "end": position });
        params["position"] = position;
        params["context"] =
            json!({ "includeDeclaration": true, "diagnostics": [], "triggerKind": 1 });
        for method in [
            "hover",
            "completion",
            "definition",
            "references",
            "prepareRename",
            "codeAction",
        ] {
            editor.ask(method, params.clone());
        }
    }
}

#[test]
fn deep_nesting_is_served_up_to_the_limit_and_refused_beyond() {
    let nest = |depth| {
        format!(
            "goal {}true{};",
            "all(1..1:".repeat(depth),
            ")".repeat(depth)
        )
    };
    let mut editor = Editor::on(&nest(250));
    assert!(editor.errors("a.pnc").is_empty());
    let mut params = editor.document("a.pnc");
    params["options"] = json!({ "tabSize": 4, "insertSpaces": true });
    assert!(!list(&editor.ask("formatting", params)).is_empty());
    editor.open("a.pnc", &nest(10_000));
    assert_eq!(editor.diagnostics("a.pnc")[0]["code"], "E0290");
}

#[test]
fn changes_apply_in_order_and_are_clamped_to_the_text() {
    let mut editor = Editor::on("nonsense");
    let at = |line: u32, character: u32| json!({ "line": line, "character": character });
    editor.change(
        "a.pnc",
        json!([
            { "text": "place a\r\ngoal a;" },
            { "range": { "start": at(0, 99), "end": at(0, 99) }, "text": ";" },
            { "range": { "start": at(9, 0), "end": at(9, 0) }, "text": "\rgoal b;" },
        ]),
    );
    let found = editor.diagnostics("a.pnc");
    assert_eq!(found.len(), 1);
    assert_eq!(found[0]["range"]["start"], at(2, 5));
}

#[test]
fn buffers_without_a_file_and_with_careless_uris_work() {
    let mut editor = Editor::new();
    let careless = editor.uri("") + "my [1] é.pnc";
    for uri in ["untitled:Untitled-1", &careless] {
        let document = json!({ "uri": uri, "languageId": "pnc", "version": 1, "text": "place p;" });
        let params = json!({ "textDocument": document });
        editor.notify("textDocument/didOpen", params.clone());
        assert_eq!(list(&editor.ask("documentSymbol", params))[0]["name"], "p");
    }
}
