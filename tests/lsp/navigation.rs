use serde_json::json;

use crate::editor::{Editor, list};

pub const PARTS: &str = "\
component Machine(input: place) {
    place idle = 1;
    ctrl transition start: idle + input ->;
}
";
pub const MAIN: &str = "\
use \"parts.pnc\";
place idle = 2;
instance m[i in 1..2 if i > 0] = Machine(idle);
def ready(machine) = machine.idle;
forbid ready(m[1]) && m[2].idle;
";
pub const OTHER: &str = "use \"../parts.pnc\"; place p; instance n = Machine(p); goal n.idle;";

/// Only `main.pnc` is open.
pub fn project() -> Editor {
    let mut editor = Editor::new();
    editor.save("parts.pnc", PARTS);
    editor.save("more/other.pnc", OTHER);
    editor.open("main.pnc", MAIN);
    editor
}

fn definition(editor: &mut Editor, name: &str, fragment: &str) -> Vec<String> {
    let found = editor.ask("definition", editor.at(name, fragment));
    editor.locations(&found)
}

#[test]
fn definitions_are_found_across_files_and_into_components() {
    let mut editor = project();
    for (fragment, expected) in [
        ("Machine(idle|)", "main.pnc:2:idle"),
        ("m[2].|idle", "parts.pnc:2:idle"),
        ("machine.id|le", "parts.pnc:2:idle"),
        ("= |Machine", "parts.pnc:1:Machine"),
        ("if |i", "main.pnc:3:i"),
        ("= |machine", "main.pnc:4:machine"),
        ("\"par|ts", "parts.pnc:1:"),
    ] {
        assert_eq!(definition(&mut editor, "main.pnc", fragment), [expected]);
    }
    assert!(definition(&mut editor, "main.pnc", "|forbid").is_empty());
}

#[test]
fn definitions_are_found_beside_and_inside_errors() {
    let mut editor = Editor::on("place p;\nconst = ;\nforbid p + (;\ngoal p && q;");
    assert_eq!(definition(&mut editor, "a.pnc", "goal |p"), ["a.pnc:1:p"]);
    assert_eq!(definition(&mut editor, "a.pnc", "|p + ("), ["a.pnc:1:p"]);
}

#[test]
fn an_imported_node_leads_to_its_file_and_keeps_its_name() {
    let mut editor = Editor::new();
    let net = "<pnml><net id='n'><page id='g'>\n<place id='p'/></page></net></pnml>";
    editor.save("plant.pnml", net);
    editor.open("a.pnc", "import \"plant.pnml\"; goal p;");
    assert!(definition(&mut editor, "a.pnc", "|p;")[0].starts_with("plant.pnml:2:"));
    let refusal = editor.request("textDocument/prepareRename", editor.at("a.pnc", "|p;"));
    assert!(refusal.unwrap_err().to_string().contains("imported"));
}

#[test]
fn references_include_specs_that_are_not_open() {
    let mut editor = project();
    let mut expected = vec![
        "main.pnc:4:idle",
        "main.pnc:5:idle",
        "more/other.pnc:1:idle",
        "parts.pnc:2:idle",
        "parts.pnc:3:idle",
    ];
    for with_declaration in [true, false] {
        let mut params = editor.at("main.pnc", "m[2].|idle");
        params["context"] = json!({ "includeDeclaration": with_declaration });
        let found = editor.ask("references", params);
        assert_eq!(editor.locations(&found), expected);
        expected.remove(3);
    }
}

#[test]
fn highlights_keep_names_that_look_alike_apart() {
    let mut editor = project();
    let found = list(&editor.ask("documentHighlight", editor.at("main.pnc", "place |idle")));
    let lines = found.iter().map(|each| &each["range"]["start"]["line"]);
    assert_eq!(lines.collect::<Vec<_>>(), [1, 2]);
}
