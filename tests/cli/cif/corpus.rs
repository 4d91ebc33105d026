//! The synthesis benchmarks of Eclipse ESCET.

use std::path::PathBuf;

use crate::sandbox::{Output, PNC, Sandbox};

#[test]
#[ignore = "needs PNC_CIF_CORPUS"]
fn every_benchmark_has_the_states_that_escet_counts() {
    let corpus = PathBuf::from(std::env::var_os("PNC_CIF_CORPUS").expect("PNC_CIF_CORPUS is set"));
    let table = std::fs::read_to_string(corpus.join("expected.tsv")).unwrap();
    let rows: Vec<Vec<_>> = table
        .lines()
        .filter(|it| !it.starts_with('#'))
        .skip(1)
        .map(|it| it.split('\t').collect())
        .collect();
    assert_eq!(rows.len(), 23);
    let sandbox = Sandbox::new();
    for row in rows {
        let model = corpus.join(row[1]).canonicalize().unwrap();
        let run = |words: &str| {
            let output = sandbox
                .command(PNC)
                .args(words.split(' '))
                .arg(&model)
                .output();
            Output::from(output.unwrap()).exits(0)
        };
        let own = run("build --emit json -o - -o sup.cif").json();
        assert_eq!(own["authorized"], row[2], "{}", row[0]);

        run("import -o model.pnc");
        assert_eq!(
            sandbox.pnc("build model.pnc --emit json").exits(0).json(),
            own,
            "{}",
            row[0]
        );

        // Exploring under rules that are whole decision diagrams takes minutes.
        if own["names"].as_u64() > Some(10_000) {
            continue;
        }
        // Under its supervisor the model has the same states, and needs no more control.
        sandbox.write(
            "sup.cif",
            sandbox
                .read("sup.cif")
                .replace("\nsupervisor ", "\nrequirement "),
        );
        let again = sandbox.pnc("build sup.cif --emit json").exits(0).json();
        assert_eq!(
            (&again["authorized"], &again["names"]),
            (&own["authorized"], &0.into()),
            "{}",
            row[0]
        );
    }
}
