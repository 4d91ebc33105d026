use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::{assert_valid, from_environment, pnc, run};

/// Monitors, weights, instances, guards and a split transition are among these.
const EXAMPLES: [&str; 8] = [
    "cell",
    "cat_mouse",
    "transfer_line",
    "fms_uzam",
    "interlock",
    "two_hulls",
    "hole",
    "fms_nonconvex",
];

const ODD_NAMES: &str = r#"
net `<a "net">\`;
place `<a & "b">` = 2, `back\slash\n`, `&amp;` = 12345678, `bell\u{7}`, node;
ctrl transition `graph\`: `<a & "b">` -> 2 * `back\slash\n` unless `bell\u{7}` || node;
forbid `back\slash\n` > 2;
"#;

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn examples() -> Vec<PathBuf> {
    EXAMPLES
        .map(|name| repository(&format!("examples/{name}.pnc")))
        .into()
}

fn odd_names(scratch: &TempDir) -> PathBuf {
    let spec = scratch.path().join("odd.pnc");
    fs::write(&spec, ODD_NAMES).unwrap();
    spec
}

fn build(spec: &Path, format: &str, scratch: &TempDir) -> PathBuf {
    let output = scratch.path().join(format!("out.{format}"));
    run(pnc()
        .arg("build")
        .arg(spec)
        .args(["--emit", format, "-o"])
        .arg(&output));
    output
}

#[test]
#[ignore = "needs PNC_CORPUS and xmllint"]
fn pnml_is_valid_under_the_grammar_in_the_corpus() {
    let scratch = TempDir::new().unwrap();
    for spec in examples().into_iter().chain([odd_names(&scratch)]) {
        assert_valid(&build(&spec, "pnml", &scratch));
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_our_dot_without_a_warning() {
    let scratch = TempDir::new().unwrap();
    let draw = |spec: &Path, format| {
        let [svg, warnings] = run(Command::new("dot")
            .arg("-Tsvg")
            .arg(build(spec, format, &scratch)));
        assert_eq!(warnings, "", "{}", spec.display());
        svg
    };
    for spec in examples() {
        assert!(draw(&spec, "dot").contains(">control_1</text>"));
    }
    assert!(draw(&examples()[0], "graph").contains(">10 border</text>"));
    for format in ["dot", "graph"] {
        let svg = draw(&odd_names(&scratch), format);
        for name in [
            "&lt;a &amp; &quot;b&quot;&gt;",
            r"back\slash\n",
            "&amp;amp;",
            r">graph\<",
        ] {
            assert!(svg.contains(name), "{name} in {svg}");
        }
    }
}

#[test]
#[ignore = "needs PNC_PYTHON, an interpreter with pm4py and SNAKES"]
fn pm4py_and_snakes_reach_the_authorized_markings() {
    let scratch = TempDir::new().unwrap();
    for spec in examples() {
        let json = fs::read_to_string(build(&spec, "json", &scratch)).unwrap();
        let json: serde_json::Value = serde_json::from_str(&json).unwrap();
        let authorized = json["authorized"].as_str().unwrap();
        assert_eq!(
            markings(&build(&spec, "pnml", &scratch), &["pm4py", "snakes"]),
            format!("pm4py {authorized} snakes {authorized}"),
            "{}",
            spec.display()
        );
    }
}

#[test]
#[ignore = "needs PNC_PYTHON, an interpreter with pm4py and SNAKES"]
fn pm4py_loads_our_inhibitor_arcs_as_such() {
    let scratch = TempDir::new().unwrap();
    let spec = scratch.path().join("door.pnc");
    // With an ordinary arc from `inside`, nothing could fire.
    let door = "place waiting = 3, inside, gone;
        ctrl transition enter: waiting -> inside unless inside;
        unctrl transition leave: inside -> gone;";
    fs::write(&spec, door).unwrap();
    assert_eq!(
        markings(&build(&spec, "pnml", &scratch), &["pm4py"]),
        "pm4py 7"
    );
}

fn markings(pnml: &Path, tools: &[&str]) -> String {
    let script = repository("tests/formats/count_markings.py");
    let mut python = Command::new(from_environment("PNC_PYTHON"));
    let [counts, _] = run(python.arg(script).arg(pnml).args(tools));
    counts.lines().last().unwrap().to_owned()
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_expands_nothing_in_a_tooltip() {
    let scratch = TempDir::new().unwrap();
    let spec = scratch.path().join("long.pnc");
    let name = r"\N \G \L \n and so many more words that the caption has to wrap \";
    fs::write(&spec, format!("place `{name}`;")).unwrap();
    let [svg, _] = run(Command::new("dot")
        .arg("-Tsvg")
        .arg(build(&spec, "dot", &scratch)));
    assert!(svg.contains(&format!(r#"title="{name}""#)), "{svg}");
}
