//! The synthesis benchmarks of Eclipse ESCET, beside its own times and the sizes of its guards.

use std::path::Path;

use crate::process::{MIB, measure, pnc};
use crate::report::{Report, duration};

/// It has no row in `expected.tsv`, since ESCET gave no count.
const BEYOND: (&str, &str) = (
    "wafer_scanner_n2",
    "wafer_scanner/wafer_scanner_n2/System.cif",
);

pub fn run(report: &mut Report) {
    let columns = [
        "Model",
        "Authorized",
        "Time",
        "ESCET's",
        "Peak memory",
        "Names",
        "ESCET's",
        "",
    ];
    report.table("CIF", &columns);
    let Some(corpus) = std::env::var_os("PNC_CIF_CORPUS") else {
        if report.wants("") {
            report.row(&[
                "not run: `PNC_CIF_CORPUS` is not set",
                "",
                "",
                "",
                "",
                "",
                "",
                "",
            ]);
        }
        return;
    };
    let folder = Path::new(&corpus)
        .canonicalize()
        .expect("PNC_CIF_CORPUS is a folder");
    let build = |file: &str, limit: f64| {
        let mut line = pnc("build --emit json");
        line.push(folder.join(file).to_string_lossy().into_owned());
        let run = measure(&line, limit);
        let found = run.json();
        let authorized = found["authorized"].as_str().unwrap_or_default().to_owned();
        (run, authorized, found["names"].as_u64())
    };
    let shown = |names: Option<u64>| names.map_or(String::new(), |it| it.to_string());
    let table = std::fs::read_to_string(folder.join("expected.tsv")).expect("it has expected.tsv");
    for line in table.lines().filter(|line| !line.starts_with('#')).skip(1) {
        let [name, file, expected, seconds, theirs] = line.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("expected.tsv has a row without five columns: {line}");
        };
        if !report.wants(name) {
            continue;
        }
        let seconds: f64 = seconds.parse().expect("a time is a number");
        let most_names = match theirs.parse() {
            Ok(names @ 1001..) => names / 10,
            names => names.unwrap_or(u64::MAX),
        };
        let (run, authorized, names) = build(file, 10.0 + seconds);
        let met = authorized == expected
            && run.seconds <= seconds / 10.0
            && run.bytes < 1024.0 * MIB
            && names.is_some_and(|names| names <= most_names);
        report.judged(
            &[
                name,
                &count(&authorized),
                &run.time(),
                &duration(seconds),
                &run.memory(),
                &shown(names),
                theirs,
            ],
            met,
        );
    }
    if report.wants(BEYOND.0) {
        let (run, authorized, names) = build(BEYOND.1, 300.0);
        report.row(&[
            BEYOND.0,
            &authorized,
            &run.time(),
            "",
            &run.memory(),
            &shown(names),
            "",
            "",
        ]);
    }
}

fn count(digits: &str) -> String {
    match digits.parse::<f64>() {
        Ok(count @ 1e9..) => format!("{count:.1e}"),
        _ => digits.to_owned(),
    }
}
