//! The examples against the answers in `expected.tsv`.

use pnc::{Compiler, Engine, Format, Method};
use serde_json::Value;

fn check_rows(wanted: impl Fn(&str, &str) -> bool) {
    let rows = include_str!("expected.tsv")
        .lines()
        .filter(|line| !line.starts_with('#'))
        .skip(1);
    for row in rows {
        let [
            spec,
            defines,
            needs,
            _,
            authorized,
            border,
            most,
            arcs,
            proof,
        ] = row.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("{row}");
        };
        if !wanted(spec, needs) {
            continue;
        }
        let text = std::fs::read(format!(
            "{}/examples/{spec}.pnc",
            env!("CARGO_MANIFEST_DIR")
        ))
        .unwrap();
        let build = |method, engine| {
            let compiler = Compiler::new("spec.pnc", text.clone())
                .method(method)
                .engine(engine);
            let defines = defines
                .split_whitespace()
                .map(|define| define.split_once('=').unwrap());
            let build = defines
                .fold(compiler, |compiler, (name, value)| {
                    compiler.define(name, value)
                })
                .build();
            if authorized == "none" {
                assert!(build.err().unwrap().codes().any(|code| code == "E0500"));
                return None;
            }
            let result: Value =
                serde_json::from_str(&build.unwrap().emit(Format::Json).unwrap()).unwrap();
            assert_eq!(result["authorized"], authorized, "{row}");
            assert!(border == "-" || result["border"] == border, "{row}");
            Some(result)
        };
        if needs == "paper" {
            build(Method::Border, Engine::Explicit);
            build(Method::Overstates, Engine::Symbolic);
            build(Method::Merge, Engine::Auto);
        }
        let Some(result) = build(Method::Fewest, Engine::Auto) else {
            continue;
        };
        let places = result["control_places"].as_array().unwrap().len();
        assert!(
            most.parse().ok().is_none_or(|most| places <= most),
            "{places} places: {row}"
        );
        assert!(
            arcs.parse()
                .ok()
                .is_none_or(|arcs| result["control_arcs"].as_u64().unwrap() <= arcs),
            "{row}"
        );
        assert!(
            proof != "yes" || result["lower_bound"] == most.parse::<u64>().unwrap(),
            "{row}"
        );
    }
}

fn is_large(spec: &str, needs: &str) -> bool {
    needs == "symbolic" || ["agv", "fms_ezpeleta"].contains(&spec)
}

#[test]
fn small_examples_have_their_known_answers() {
    check_rows(|spec, needs| !is_large(spec, needs));
}

#[test]
#[ignore = "needs a release build"]
fn large_examples_have_their_known_answers() {
    check_rows(is_large);
}
