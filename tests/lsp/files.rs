//! Files on disk, and the URIs that name them.

use serde_json::{Value, json};

use crate::editor::{Editor, list};

const NONE: [&str; 0] = [];
const NET: &str = r#"<pnml><net><place id="p"/></net></pnml>"#;

fn watching(relative: bool) -> Editor {
    let watching = json!({ "dynamicRegistration": true, "relativePatternSupport": relative });
    let abilities = json!({ "workspace": { "didChangeWatchedFiles": watching } });
    Editor::start(abilities, json!({ "synthesis": false }))
}

fn patterns(editor: &Editor) -> Vec<Value> {
    let registration = &editor.asked.last().unwrap()["params"]["registrations"][0];
    let watchers = list(&registration["registerOptions"]["watchers"]);
    watchers
        .iter()
        .map(|watcher| watcher["globPattern"].clone())
        .collect()
}

#[test]
fn a_change_on_disk_is_noticed() {
    for (item, extension, text) in [("use", "pnc", "place p;"), ("import", "xml", NET)] {
        let (mut editor, name) = (watching(false), format!("b.{extension}"));
        editor.open("a.pnc", &format!("{item} \"{name}\"; goal p;"));
        assert_eq!(editor.errors("a.pnc"), [format!("\"{name}\"")]);
        assert_eq!(editor.asked.len(), 1);
        let pattern = patterns(&editor)[0].to_string();
        assert!(pattern.split(['{', ',', '}']).any(|each| each == extension));
        editor.save(&name, text);
        let changes = json!({ "changes": [{ "uri": editor.uri(&name), "type": 1 }] });
        editor.notify("workspace/didChangeWatchedFiles", changes);
        assert_eq!(editor.read()["params"]["diagnostics"], json!([]));
    }
}

#[test]
fn a_file_with_an_unusual_name_or_place_is_watched_by_name() {
    let mut editor = watching(false);
    editor.open("a.pnc", "import \"net[1].export\";");
    editor.diagnostics("a.pnc");
    assert_eq!(patterns(&editor)[1..], ["**/net?1?.export"]);
    editor.replace("a.pnc", "export", "pnml");
    editor.diagnostics("a.pnc");
    assert_eq!(patterns(&editor).len(), 1);
    assert_eq!(editor.asked[3]["method"], "client/unregisterCapability");

    let mut editor = watching(true);
    editor.open("a.pnc", "use \"../outside.pnc\";");
    editor.diagnostics("a.pnc");
    assert_eq!(patterns(&editor)[1]["pattern"], "outside.pnc");
}

#[test]
fn every_user_of_a_changed_file_is_checked_again() {
    let mut editor = Editor::new();
    let users = ["a.pnc", "b.pnc", "c.pnc"];
    for user in users {
        editor.save(user, "use \"part.pnc\"; goal p;");
    }
    editor.open("b.pnc", "use \"part.pnc\"; goal p;");
    editor.open("part.pnc", "place p;");
    editor.replace("part.pnc", " p", " q");
    for user in users {
        assert_eq!(editor.errors(user), ["p"], "{user}");
    }
    editor.replace("part.pnc", " q", " p");
    for user in users {
        assert_eq!(editor.errors(user), NONE, "{user}");
    }
}

/// Both names are of the file `part.pnc`.
fn assert_apart(mut editor: Editor, [one, other]: [&str; 2]) {
    editor.open("main.pnc", "use \"part.pnc\"; const N = 1; goal p;");
    editor.open(one, "place p = N;");
    editor.open(other, "\n\nplace p = N;");
    editor.replace(one, "N", "X");
    assert_eq!(editor.errors(one), ["X"]);
    assert_eq!(editor.errors(other), NONE);
    editor.replace(other, " p", " q");
    assert_eq!(editor.errors("main.pnc"), ["p"]);
    for (name, place) in [(one, "p"), (other, "q")] {
        let symbols = editor.ask("documentSymbol", editor.document(name));
        assert_eq!(editor.slice(name, &symbols[0]["selectionRange"]), place);
    }
    editor.close(other);
    assert_eq!(editor.errors(one), ["X"]);
    editor.replace(one, "X", "N");
    assert_eq!(editor.errors("main.pnc"), NONE);
}

#[test]
fn each_spelling_of_a_uri_has_its_own_buffer() {
    let editor = Editor::new();
    let other = editor.uri("part.pnc").replace("part.pnc", "%70art.pnc");
    assert_apart(editor, ["part.pnc", &other]);
}

#[test]
#[cfg(unix)]
fn a_link_has_its_own_buffer() {
    let mut editor = Editor::new();
    editor.save("part.pnc", "");
    std::os::unix::fs::symlink("part.pnc", editor.path("link.pnc")).unwrap();
    assert_apart(editor, ["link.pnc", "part.pnc"]);
}

#[test]
#[cfg(unix)]
fn a_file_on_another_machine_is_not_taken_for_a_local_one() {
    let mut editor = Editor::new();
    editor.save("my part.pnc", "place p;");
    let [main, part] = ["a.pnc", "my part.pnc"].map(|name| editor.uri(name).replace("///", "//"));
    editor.open(&main, "use \"my part.pnc\"; goal p;");
    assert_eq!(editor.errors(&main), ["\"my part.pnc\""]);
    editor.open(&part, "place p;");
    assert_eq!(editor.errors(&main), NONE);
}
