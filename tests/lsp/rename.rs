use serde_json::json;

use crate::editor::Editor;
use crate::navigation::{MAIN, OTHER, PARTS, project};

fn rename(editor: &mut Editor, name: &str, fragment: &str, new: &str) -> Result<(), String> {
    let mut params = editor.at(name, fragment);
    params["newName"] = json!(new);
    match editor.request("textDocument/rename", params) {
        Ok(edit) => {
            editor.apply_all(&edit);
            Ok(())
        }
        Err(error) => Err(error["message"].as_str().unwrap().to_owned()),
    }
}

fn renamed(text: &str, fragment: &str, new: &str) -> Result<String, String> {
    let mut editor = Editor::on(text);
    rename(&mut editor, "a.pnc", fragment, new)?;
    Ok(editor.text("a.pnc").to_owned())
}

#[test]
fn a_member_is_renamed_in_every_spec_that_uses_its_component() {
    let mut editor = project();
    rename(&mut editor, "main.pnc", "m[2].|idle", "free").unwrap();
    assert_eq!(editor.text("parts.pnc"), PARTS.replace("idle", "free"));
    assert_eq!(editor.text("main.pnc"), MAIN.replace(".idle", ".free"));
    assert_eq!(editor.text("more/other.pnc"), OTHER.replace("idle", "free"));
}

#[test]
fn members_that_share_a_use_are_renamed_together() {
    let text = "component A() { place up; } component B() { place up; }
        instance a = A(); instance b = B(); def f(m) = m.up; goal f(a) && f(b);";
    assert_eq!(renamed(text, "|up", "on"), Ok(text.replace("up", "on")));
}

#[test]
fn backticks_come_and_go_as_needed() {
    let text = "place `a b`; goal `a b`;";
    for (new, spelt) in [
        ("größe", "größe"),
        ("`c`", "c"),
        ("when", "`when`"),
        ("fire", "`fire`"),
        ("x; y", "`x; y`"),
    ] {
        assert_eq!(renamed(text, "a| b", new), Ok(text.replace("`a b`", spelt)));
    }
    assert!(renamed(text, "a| b", " ").unwrap_err().contains("empty"));
}

#[test]
fn a_rename_that_changes_the_meaning_is_refused() {
    for (text, fragment, new) in [
        ("place a, b;", "|a,", "b"),
        ("place a, b; goal missing;", "|a,", "b"),
        ("place p; forbid x: p; goal y: p;", "|x:", "y"),
        ("const N = 1; place p[i in 1..2] = N;", "|N", "i"),
        ("const N = 1; place p[i in 1..2] = N;", "|i in", "N"),
        ("place g; component C() { place l; goal g; }", "|l;", "g"),
    ] {
        let refusal = renamed(text, fragment, new).unwrap_err();
        assert!(refusal.starts_with("cannot rename to"), "{refusal}");
    }
}

#[test]
fn a_collision_in_a_spec_that_is_not_open_is_refused() {
    let refusal = rename(&mut project(), "main.pnc", "= |Machine", "n").unwrap_err();
    assert!(refusal.contains("`n`"), "{refusal}");
}

#[test]
fn names_in_other_scopes_are_no_obstacle_and_neither_are_errors() {
    assert_eq!(
        renamed("place a; forbid b: a; goal a + (; goal x;", "|a;", "b").unwrap(),
        "place b; forbid b: b; goal b + (; goal x;"
    );
}

#[test]
fn preparing_gives_the_name_without_its_backticks() {
    let mut editor = Editor::on("place `a b`;");
    let answer = editor.ask("prepareRename", editor.at("a.pnc", "a| b"));
    assert_eq!(answer["placeholder"], "a b");
    assert_eq!(editor.slice("a.pnc", &answer["range"]), "`a b`");
    let keyword = editor.ask("prepareRename", editor.at("a.pnc", "pl|ace"));
    assert!(keyword.is_null());
}
