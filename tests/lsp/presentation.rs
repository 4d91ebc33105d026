//! Hovers, the outline, semantic tokens and formatting.

use serde_json::{Value, json};

use crate::editor::{Editor, list};

const SPEC: &str = "\
const N = 1 + 1; // How many.

// Not about the places.

/** Waiting
 * for work. */
place idle[1..N] = 1, busy, `a*b`;
ctrl transition start[i in 1..N]: idle[i] -> 2 * busy unless `a*b` >= 3;
component Arm(grip: place) { place up; goal home: up; }
";

#[test]
fn hovers_describe_declarations_even_in_a_file_with_errors() {
    let mut editor = Editor::on(&format!("{SPEC}goal (;"));
    assert_eq!(
        editor.hover("a.pnc", "|idle[i]"),
        "```pnc\nplace idle[1..N] = 1\n```\n\nWaiting\nfor work.\n\n\
         2 places, each with 1 token initially.\n\nGives tokens to `start[1]`, `start[2]`."
    );
    assert!(editor.hover("a.pnc", "st|art").ends_with(
        "2 controllable transitions:\n\n```pnc\n\
         start[1]: idle[1] -> 2 * busy unless a*b >= 3\n\
         start[2]: idle[2] -> 2 * busy unless a*b >= 3\n```"
    ));
    assert_eq!(
        editor.hover("a.pnc", "..|N"),
        "```pnc\nconst N = 1 + 1\n```\n\nHow many.\n\nValue: 2"
    );
    assert_eq!(
        editor.hover("a.pnc", "|grip"),
        "```pnc\ngrip: place\n```\n\nA parameter of `Arm`."
    );
    let inhibitor = editor.hover("a.pnc", "a|*b");
    assert!(inhibitor.ends_with("Initially 0 tokens.\n\nInhibits `start[1]`, `start[2]`."));
    assert!(editor.hover("a.pnc", "|unless").contains("Inhibitor"));
    assert_eq!(editor.hover("a.pnc", "How |many"), "");
}

pub fn outline(symbols: &Value) -> String {
    let show = |symbol: &Value| match symbol.get("children") {
        Some(children) => format!("{}({})", symbol["name"], outline(children)),
        None => symbol["name"].to_string(),
    };
    let names: Vec<_> = list(symbols).iter().map(show).collect();
    names.join(" ").replace('"', "")
}

#[test]
fn the_outline_nests_components() {
    let mut editor = Editor::on(&format!("{SPEC}goal (;\ntest \"it works\" {{}}"));
    let symbols = editor.ask("documentSymbol", editor.document("a.pnc"));
    assert_eq!(
        outline(&symbols),
        "N idle busy a*b start Arm(up home) it works"
    );
    let idle = &symbols[1];
    assert_eq!(editor.slice("a.pnc", &idle["range"]), "idle[1..N] = 1");
    assert_eq!(editor.slice("a.pnc", &idle["selectionRange"]), "idle");
}

#[test]
fn half_typed_code_gives_no_symbol_that_an_editor_refuses() {
    fn check(editor: &Editor, symbols: &Value) {
        for symbol in list(symbols) {
            let text = editor.text("a.pnc");
            assert_ne!(symbol["name"].as_str().unwrap().trim(), "", "{text}");
            let [whole, name] =
                ["range", "selectionRange"].map(|key| editor.slice("a.pnc", &symbol[key]));
            assert!(whole.contains(&name), "{text}");
            check(editor, &symbol["children"]);
        }
    }
    let text = "const N = 1; place ` `, b[1..N] = if N 1 else 2; def d(x: int) = x; goal g: b[1];\n\
        component C(p: place) { ctrl transition t: p ->; } instance c = C(b[1]); test \"\" {}";
    let mut editor = Editor::new();
    for end in 0..text.len() {
        let next_word = end + text[end..].find([' ', ';', '(', ':']).unwrap_or(1);
        for text in [&text[..end], &[&text[..end], &text[next_word..]].concat()] {
            editor.open("a.pnc", text);
            let symbols = editor.ask("documentSymbol", editor.document("a.pnc"));
            check(&editor, &symbols);
        }
    }
}

#[test]
fn semantic_tokens_tell_names_apart() {
    let mut editor = Editor::launch();
    let answer = editor.request("initialize", json!({})).unwrap();
    let legend = &answer["capabilities"]["semanticTokensProvider"]["legend"];
    let text =
        "/* 🤖\r\n é */ const N = 1; place p;\r\nctrl transition t: p -> q; forbid t when N;";
    editor.open("a.pnc", text);
    let tokens = editor.ask("semanticTokens/full", editor.document("a.pnc"));
    let data: Vec<usize> = serde_json::from_value(tokens["data"].clone()).unwrap();
    let (mut line, mut start, mut shown) = (0, 0, Vec::new());
    for token in data.chunks(5) {
        line += token[0];
        start = token[1] + if token[0] == 0 { start } else { 0 };
        let at = |character: usize| json!({ "line": line, "character": character });
        let range = json!({ "start": at(start), "end": at(start + token[2]) });
        let kind = legend["tokenTypes"][token[3]].as_str().unwrap();
        let text = editor.slice("a.pnc", &range);
        shown.push(format!("{text}:{kind}:{}", token[4]));
    }
    assert_eq!(
        shown.join(" "),
        "/* 🤖:comment:0  é */:comment:0 const:keyword:0 N:variable:3 =:operator:0 1:number:0 \
         place:keyword:0 p:variable:1 ctrl:keyword:0 transition:keyword:0 t:function:1 \
         p:variable:0 ->:operator:0 forbid:keyword:0 t:function:0 when:keyword:0 N:variable:2"
    );
}

#[test]
fn formatting_edits_the_buffer_unless_it_has_a_syntax_error() {
    let mut editor = Editor::on("\r\nplace  `🤖`=1;goal  unknown ; // é ");
    let mut params = editor.document("a.pnc");
    params["options"] = json!({ "tabSize": 8, "insertSpaces": false });
    let edits = editor.ask("formatting", params.clone());
    editor.apply("a.pnc", &edits);
    let formatted = "place `🤖` = 1;\r\ngoal unknown; // é\r\n";
    assert_eq!(editor.text("a.pnc"), formatted);

    editor.open("a.pnc", formatted);
    assert_eq!(editor.ask("formatting", params.clone()), json!([]));
    editor.replace("a.pnc", ";", "  ");
    assert!(editor.ask("formatting", params).is_null());
}
