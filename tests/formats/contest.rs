use crate::{from_environment, pnc, run};

#[test]
#[ignore = "needs PNC_CORPUS and a release build"]
fn the_contest_nets_have_their_published_figures() {
    let folder = from_environment("PNC_CORPUS").join("contest");
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    assert!(table.lines().count() > 1);
    for row in table.lines().skip(1) {
        let (name, expected) = row.split_once('\t').unwrap();
        let file = folder.join(format!("{name}.pnml"));
        let [json, _] = run(pnc().args(["stats", "--json"]).arg(file));
        let json: serde_json::Value = serde_json::from_str(&json).unwrap();
        if expected.starts_with("+inf") {
            assert_eq!(json["reachable"], "unbounded", "{name}");
            continue;
        }
        let (reachable, edges, most) = (&json["reachable"], &json["edges"], &json["max_tokens"]);
        let found = format!("{reachable}\t{edges}\t{}\t{most}", json["deadlocks"] != "0");
        assert_eq!(found.replace('"', ""), expected, "{name}");
    }
}
