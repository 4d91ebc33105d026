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
        let script = repository("tests/formats/count_markings.py");
        let [counts, _] = run(Command::new(from_environment("PNC_PYTHON"))
            .args([script, build(&spec, "pnml", &scratch)]));
        let expected = format!("pm4py {authorized} snakes {authorized}");
        assert_eq!(
            counts.lines().last(),
            Some(expected.as_str()),
            "{}",
            spec.display()
        );
    }
}
