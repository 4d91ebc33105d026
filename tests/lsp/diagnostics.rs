use serde_json::json;

use crate::editor::{Editor, list};

const NONE: [&str; 0] = [];

#[test]
fn they_follow_the_typing_with_columns_in_utf16() {
    for start in ["", "\u{FEFF}"] {
        let text = "/* 🤖 */ place größe = N;\r\n/* 🤖 */ goal größe && idel;\r\n";
        let mut editor = Editor::on(&format!("{start}{text}"));
        assert_eq!(editor.errors("a.pnc"), ["N", "idel"]);
        editor.replace("a.pnc", "idel", "true");
        assert_eq!(editor.errors("a.pnc"), ["N"]);
        editor.replace("a.pnc", "N", "1");
        assert_eq!(editor.errors("a.pnc"), NONE);
    }
}

#[test]
fn they_carry_code_version_and_related_places() {
    let mut editor = Editor::on("place p;\nplace p;");
    let found = &editor.diagnostics("a.pnc")[0];
    assert_eq!(found["code"], "E0101");
    let related = json!([found["relatedInformation"][0]["location"]]);
    assert_eq!(editor.locations(&related), ["a.pnc:1:p"]);
    assert_eq!(editor.published[&editor.uri("a.pnc")]["version"], 0);
}

#[test]
fn closing_a_file_clears_them() {
    let mut editor = Editor::on("goal p;");
    assert_eq!(editor.errors("a.pnc"), ["p"]);
    editor.close("a.pnc");
    assert_eq!(editor.errors("a.pnc"), NONE);
}

#[test]
fn an_error_in_a_used_file_is_shown_there_and_on_the_use() {
    let mut editor = Editor::new();
    editor.save("my parts/é.pnc", "place p = N;");
    editor.open("a.pnc", "use \"my parts/é.pnc\"; goal p;");
    assert_eq!(editor.errors("my parts/é.pnc"), ["N"]);
    assert_eq!(editor.errors("a.pnc"), ["\"my parts/é.pnc\""]);
    editor.replace("a.pnc", "goal", "const N = 1; goal");
    assert_eq!(editor.errors("my parts/é.pnc"), NONE);
    assert_eq!(editor.errors("a.pnc"), NONE);
}

#[test]
fn an_unsaved_buffer_stands_for_its_file_until_it_is_closed() {
    let mut editor = Editor::new();
    editor.save("b.pnc", "place p;");
    editor.open("sub/a.pnc", "use \"../b.pnc\"; goal p;");
    editor.open("b.pnc", "place p;");
    editor.replace("b.pnc", " p", " q");
    assert_eq!(editor.errors("sub/a.pnc"), ["p"]);
    editor.close("b.pnc");
    assert_eq!(editor.errors("sub/a.pnc"), NONE);
}

#[test]
fn a_part_is_analysed_within_the_spec_that_uses_it() {
    let mut editor = Editor::new();
    let main = "use \"a/b/c/part.pnc\"; const N = 1; instance c = C(); goal c.p;";
    editor.save("main.pnc", main);
    editor.open("a/b/c/part.pnc", "component C() { place p = N; }");
    assert!(editor.diagnostics("a/b/c/part.pnc").is_empty());
}

#[test]
fn files_that_use_each_other_are_reported() {
    let mut editor = Editor::on("use \"b.pnc\";");
    editor.open("b.pnc", "use \"a.pnc\";");
    assert_eq!(editor.diagnostics("a.pnc")[0]["code"], "E0103");
}

#[test]
fn fixes_are_code_actions() {
    for (text, at, fixed) in [
        ("place idle; goal idel;", "id|el", "place idle; goal idle;"),
        ("place p\ngoal p;", "p|\n", "place p;\ngoal p;"),
        ("place é; goal é = 1;", "|=", "place é; goal é == 1;"),
    ] {
        let mut editor = Editor::on(text);
        let mut params = editor.at("a.pnc", at);
        params["range"] = json!({ "start": params["position"], "end": params["position"] });
        params["context"] = json!({ "diagnostics": [] });
        let actions = list(&editor.ask("codeAction", params.clone()));
        assert_eq!(actions[0]["kind"], "quickfix");
        editor.apply_all(&actions[0]["edit"]);
        assert_eq!(editor.text("a.pnc"), fixed);

        params["range"]["start"]["character"] = json!(0);
        params["range"]["end"]["character"] = json!(0);
        assert_eq!(editor.ask("codeAction", params), json!([]));
    }
}
