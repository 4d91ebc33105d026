use std::fs;
use std::path::Path;

use crate::{assert_valid, from_environment, pnc, run};

/// Places, transitions, markings and edges as the table writes them, and whether it warned.
fn figures(file: &Path) -> (Vec<String>, bool) {
    let [json, messages] = run(pnc().args(["stats", "--json"]).arg(file));
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    let figures = ["places", "transitions", "reachable", "edges"].map(|key| json[key].to_string());
    let figures = figures.map(|figure| figure.replace('"', "").replace("null", "-"));
    (figures.into(), messages.contains("warning[W03"))
}

#[test]
#[ignore = "needs PNC_CORPUS and xmllint"]
fn every_editor_file_of_the_corpus_is_read_warned_of_or_refused() {
    let folder = from_environment("PNC_CORPUS").join("editors");
    let table = fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let scratch = tempfile::tempdir().unwrap();
    let [spec, plant, output] =
        ["net.pnc", "plant.pnml", "out.pnml"].map(|name| scratch.path().join(name));
    assert!(table.lines().count() > 1);
    for row in table.lines().skip(1) {
        let row: Vec<&str> = row.split('\t').collect();
        let (name, verdict, expected) = (row[0], row[1], &row[2..6]);
        let file = folder.join(name);
        if verdict == "refuse" {
            let refusal = pnc().arg("stats").arg(&file).output().unwrap();
            let message = String::from_utf8(refusal.stderr).unwrap();
            assert_eq!(refusal.status.code(), Some(1), "{name}");
            assert!(
                message.contains("error[E0304]") || message.contains("error[E0307]"),
                "{name}"
            );
            continue;
        }
        let (found, warned) = figures(&file);
        assert_eq!(found, expected, "{name}");
        assert_eq!(warned, verdict == "warn", "{name}");

        fs::write(&spec, &run(pnc().arg("import").arg(&file))[0]).unwrap();
        run(pnc().args(["fmt", "--check"]).arg(&spec));
        assert_eq!(figures(&spec).0, expected, "{name} as a spec");

        if expected[2] != "unbounded" {
            fs::write(&plant, fs::read(&file).unwrap()).unwrap();
            fs::write(&spec, r#"import "plant.pnml";"#).unwrap();
            run(pnc().arg("build").arg(&spec).arg("-o").arg(&output));
            assert_valid(&output);
            assert_eq!(figures(&output), (found, false), "{name} written again");
        }
    }
}
