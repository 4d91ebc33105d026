//! How well `--engine auto` chooses, on the examples and on the Model Checking Contest's nets.

use std::path::Path;

use crate::process::{measure, pnc, shown, write};
use crate::report::Report;

/// `auto` may take twice the better engine's time, and this many seconds to start a thread.
const ALLOWANCE: f64 = 0.002;
const CONTEST_SECONDS: f64 = 10.0;
/// The one net that may end at a limit instead.
const EXEMPT: &str = "GPPP-PT-C0010N1000000000";

pub fn choice(report: &mut Report) {
    const RUNS: [&str; 11] = [
        "stats @kanban -D N=3",
        "stats @kanban -D N=5",
        "stats @transfer_line",
        "stats @agv",
        "build @cell -D M=8 -D R=4",
        "build @philosophers -D N=14",
        "build @philosophers -D N=200",
        "build @transfer_line -D N=6",
        "build @fms_uzam",
        "build @fms_ezpeleta",
        "build @agv",
    ];
    let columns = [
        "Run",
        "explicit",
        "symbolic",
        "auto",
        "Against the better",
        "Target",
        "",
    ];
    report.table("Choice of engine", &columns);
    for words in RUNS {
        if !report.wants(words) {
            continue;
        }
        let on = |engine, limit| measure(&pnc(&format!("{words} --engine {engine}")), limit);
        let auto = on("auto", 60.0);
        let engines = ["explicit", "symbolic"].map(|engine| on(engine, 1.0 + 2.0 * auto.seconds));
        let finished = engines.iter().filter(|run| run.succeeded());
        let better = finished
            .clone()
            .map(|run| run.seconds)
            .fold(f64::INFINITY, f64::min);
        let met = auto.succeeded()
            && auto.seconds <= 2.0 * better + ALLOWANCE
            && finished.into_iter().all(|run| run.stdout == auto.stdout);
        let ratio = format!("{:.1}", auto.seconds / better);
        let [explicit, symbolic] = engines.map(|run| run.time());
        let cells = [
            &shown(words),
            &explicit,
            &symbolic,
            &auto.time(),
            &ratio,
            "2, same output",
        ];
        report.judged(&cells, met);
    }
}

pub fn contest(report: &mut Report) {
    report.table(
        "Contest nets",
        &["Net", "Markings", "Time", "Peak memory", "Target", ""],
    );
    let Some(corpus) = std::env::var_os("PNC_CORPUS") else {
        if report.wants("") {
            report.row(&["not run: `PNC_CORPUS` is not set", "", "", "", "", ""]);
        }
        return;
    };
    let folder = Path::new(&corpus)
        .join("contest")
        .canonicalize()
        .expect("PNC_CORPUS has contest/");
    let table = std::fs::read_to_string(folder.join("expected.tsv")).expect("it has expected.tsv");
    for line in table.lines().skip(1) {
        let [name, markings, edges, deadlock, tokens] = line.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("expected.tsv has a row without five columns: {line}");
        };
        if !report.wants(name) {
            continue;
        }
        let mut line = pnc("stats --json");
        line.push(
            folder
                .join(format!("{name}.pnml"))
                .to_string_lossy()
                .into_owned(),
        );
        let run = measure(
            &line,
            if name == EXEMPT {
                300.0
            } else {
                3.0 * CONTEST_SECONDS
            },
        );
        let found = run.json();
        let exact = match markings {
            "+inf" => found["reachable"] == "unbounded",
            _ => {
                found["reachable"] == markings
                    && found["edges"] == edges
                    && (found["deadlocks"] != "0") == (deadlock == "true")
                    && found["max_tokens"].as_u64() == tokens.parse().ok()
            }
        };
        let (target, met) = match name {
            EXEMPT => ("exact, or a limit".to_owned(), exact || run.exit == Some(4)),
            _ => (
                format!("{CONTEST_SECONDS} s, exact"),
                exact && run.seconds < CONTEST_SECONDS,
            ),
        };
        let count = match markings.parse::<f64>() {
            Ok(f64::INFINITY) => "unbounded".to_owned(),
            Ok(count @ 1e9..) => format!("{count:.1e}"),
            _ => markings.to_owned(),
        };
        report.judged(&[name, &count, &run.time(), &run.memory(), &target], met);
    }
}

/// Contest nets on which diagrams stay large: counting them, and keeping them from deadlock.
pub fn hard(report: &mut Report) {
    report.table(
        "Hard nets",
        &["Net", "Run", "Time", "Peak memory", "Result", "Target", ""],
    );
    let Some(folder) = std::env::var_os("PNC_CORPUS").map(|corpus| Path::new(&corpus).join("hard"))
    else {
        return;
    };
    let table = std::fs::read_to_string(folder.join("expected.tsv"))
        .expect("PNC_CORPUS has hard/expected.tsv");
    for line in table
        .lines()
        .skip(1)
        .filter(|line| report.wants(line))
        .collect::<Vec<_>>()
    {
        let [name, markings, edges] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("expected.tsv has a row without three columns: {line}");
        };
        let unpacked = std::process::Command::new("gzip")
            .arg("-dc")
            .arg(folder.join(format!("{name}.pnml.gz")))
            .output();
        write(
            "hard.pnml",
            &String::from_utf8_lossy(&unpacked.expect("gzip runs").stdout),
        );
        write("hard.pnc", "import \"hard.pnml\";\nforbid deadlock;\n");

        let run = measure(&pnc("stats hard.pnml --json"), 20.0);
        let exact = run.json()["reachable"] == markings && run.json()["edges"] == edges;
        let result = if exact { markings } else { "" };
        report.judged(
            &[
                name,
                "`stats`",
                &run.time(),
                &run.memory(),
                result,
                "5 s, exact",
            ],
            exact && run.seconds < 5.0,
        );

        let run = measure(&pnc("build hard.pnc --method conditions --emit json"), 30.0);
        let result = match (run.exit, run.json()["names"].as_u64()) {
            (Some(3), _) => "no controller".to_owned(),
            (_, names) => names.map_or(String::new(), |names| format!("{names} names")),
        };
        let met = !result.is_empty() && run.seconds < 10.0;
        report.judged(
            &[
                name,
                "`forbid deadlock`",
                &run.time(),
                &run.memory(),
                &result,
                "10 s",
            ],
            met,
        );
    }
}
