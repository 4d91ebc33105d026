//! Whole builds of the examples: how long they take, and how small their controllers are.

use serde_json::Value;

use crate::process::{MIB, measure, pnc, scratch, shown};
use crate::report::Report;

#[derive(Clone, Copy)]
enum Demand {
    /// At most so many control places.
    Places(u64),
    Arcs(u64),
    Minimal,
    Authorized(&'static str),
    Mebibytes(f64),
}
use Demand::*;

/// What to build, in how many seconds, and with what result.
const TARGETS: &[(&str, f64, &[Demand])] = &[
    ("@cell", 0.01, &[Places(1), Arcs(5)]),
    ("@cell --engine explicit", 0.01, &[Places(1), Arcs(5)]),
    ("@fms_uzam", 0.05, &[Places(2), Arcs(12)]),
    ("@fms_ezpeleta", 1.0, &[Places(5), Minimal, Arcs(57)]),
    ("@agv", 5.0, &[Places(8)]),
    ("@agv --effort thorough", 30.0, &[Places(6)]),
    ("@philosophers -D N=200", 0.5, &[Places(1), Arcs(400)]),
    ("@philosophers -D N=1000", 5.0, &[Places(1)]),
    ("@cell -D M=60 -D R=30", 5.0, &[Places(1), Arcs(90)]),
    ("@transfer_line -D N=30", 5.0, &[Places(31)]),
    ("@pump_paths -D N=12", 2.0, &[Places(12)]),
    ("@agv_grid", 1.0, &[Places(4), Minimal, Arcs(42)]),
    ("@agv_grid -D K=4", 15.0, &[Places(18)]),
    (
        "@fms_large",
        60.0,
        &[Authorized("84489428"), Mebibytes(2048.0)],
    ),
];

fn places(result: &Value) -> Option<u64> {
    Some(result["control_places"].as_array()?.len() as u64)
}

pub fn targets(report: &mut Report) {
    report.table(
        "Builds",
        &["Run", "Time", "Peak memory", "Result", "Target", ""],
    );
    for &(spec, seconds, demands) in TARGETS {
        let words = format!("build {spec}");
        if !report.wants(&words) {
            continue;
        }
        let _ = std::fs::remove_file(scratch("out.json"));
        let run = measure(
            &pnc(&format!("{words} -o out.pnml -o out.json")),
            10.0 + 3.0 * seconds,
        );
        let result = std::fs::read(scratch("out.json")).unwrap_or_default();
        let result: Value = serde_json::from_slice(&result).unwrap_or_default();
        let (arcs, bound) = (&result["control_arcs"], &result["lower_bound"]);
        let (mut target, mut met) = (
            format!("{seconds} s"),
            run.succeeded() && run.seconds < seconds,
        );
        for &demand in demands {
            let (text, holds) = match demand {
                Places(most) => (format!("places ≤ {most}"), places(&result) <= Some(most)),
                Arcs(most) => (format!("arcs ≤ {most}"), arcs.as_u64() <= Some(most)),
                Minimal => (
                    "minimal among monitors".into(),
                    bound.as_u64() == places(&result),
                ),
                Authorized(count) => (format!("{count} authorized"), result["authorized"] == count),
                Mebibytes(most) => (format!("{most} MiB"), run.bytes < most * MIB),
            };
            target += &format!(", {text}");
            met &= holds;
        }
        let found =
            places(&result).map(|places| format!("places: {places} (≥ {bound}), arcs: {arcs}"));
        let cells = [
            shown(&words),
            run.time(),
            run.memory(),
            found.unwrap_or_default(),
            target,
        ];
        report.judged(&cells.each_ref().map(String::as_str), met);
    }

    let words = "stats @kanban -D N=100 --json";
    if report.wants(words) {
        let n = 100_u128;
        let count = ((n + 1) * (n + 2) * (n + 3)).pow(3) * (3 * n * n + 12 * n + 10) / 2160;
        let run = measure(&pnc(words), 10.0);
        let found = run.json()["reachable"]
            .as_str()
            .unwrap_or_default()
            .to_owned();
        let met = run.seconds < 1.0 && found == count.to_string();
        report.judged(
            &[
                &shown(words),
                &run.time(),
                &run.memory(),
                &found,
                "1 s, exact",
            ],
            met,
        );
    }
}

pub fn methods(report: &mut Report) {
    const METHODS: [&str; 4] = ["border", "overstates", "merge", "fewest"];
    const SPECS: [&str; 10] = [
        "@cell",
        "@cell -D M=8 -D R=4",
        "@philosophers",
        "@cat_mouse",
        "@not_conservative",
        "@agv",
        "@transfer_line",
        "@readers_writers",
        "@fms_uzam",
        "@fms_ezpeleta",
    ];
    report.table(
        "Control places by method",
        &[&["Spec"], &METHODS[..], &["Lower bound"]].concat(),
    );
    for spec in SPECS {
        if !report.wants(spec) {
            continue;
        }
        let build = |method| {
            measure(
                &pnc(&format!("build {spec} --method {method} --emit json")),
                60.0,
            )
        };
        let runs = METHODS.map(build);
        let counts = runs.iter().map(|run| match places(&run.json()) {
            Some(places) => places.to_string(),
            None if run.exit == Some(1) => "not safe".to_owned(),
            None => run.time(),
        });
        let bound = runs[METHODS.len() - 1].json()["lower_bound"].to_string();
        let cells: Vec<String> = [shown(spec)]
            .into_iter()
            .chain(counts)
            .chain([bound])
            .collect();
        report.row(&Vec::from_iter(cells.iter().map(String::as_str)));
    }
}
