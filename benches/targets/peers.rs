//! `pnc` beside Spin and libFAUDES, on the same plants and with the same answers.

use crate::process::{Measurement, command, measure, pnc, repository, scratch, shown};
use crate::report::Report;

const KANBAN_MARKINGS: u32 = 2_546_432;
const PHILOSOPHERS_AUTHORIZED: u32 = 228_485;
const FAUDES: &str = "faudes==2.34.5";
const LIMIT: f64 = 900.0;

struct Contest {
    peer: &'static str,
    measure_peer: fn() -> Result<Measurement, String>,
    words: &'static str,
    /// The JSON key of the count that both must find.
    key: &'static str,
    markings: u32,
    speedup: f64,
    bytes_each: Option<f64>,
}

const CONTESTS: [Contest; 2] = [
    Contest {
        peer: "Spin",
        measure_peer: spin,
        words: "stats @kanban -D N=5 --json",
        key: "reachable",
        markings: KANBAN_MARKINGS,
        speedup: 10.0,
        bytes_each: Some(32.0),
    },
    Contest {
        peer: "libFAUDES",
        measure_peer: faudes,
        words: "build @philosophers -D N=14 --emit json",
        key: "authorized",
        markings: PHILOSOPHERS_AUTHORIZED,
        speedup: 200.0,
        bytes_each: None,
    },
];

pub fn run(report: &mut Report) {
    let columns = [
        "Run",
        "Time",
        "Peak memory",
        "Bytes a marking",
        "Speed-up",
        "Target",
        "",
    ];
    report.table("Peers", &columns);
    for contest in CONTESTS {
        if !report.wants(&format!("{} {}", contest.peer, contest.words)) {
            continue;
        }
        let each = |run: &Measurement| run.bytes / f64::from(contest.markings);
        let peer = match (contest.measure_peer)() {
            Ok(peer) => peer,
            Err(problem) => {
                report.judged(&[contest.peer, "", "", "", "", &problem], false);
                continue;
            }
        };
        let bytes = format!("{:.0}", each(&peer));
        report.row(&[
            contest.peer,
            &peer.time(),
            &peer.memory(),
            &bytes,
            "1",
            "",
            "",
        ]);
        let mut target = format!("{} times", contest.speedup);
        target.extend(contest.bytes_each.map(|bytes| format!(", {bytes} bytes")));
        for engine in ["", " --engine explicit"] {
            let words = format!("{}{engine}", contest.words);
            let ours = measure(&pnc(&words), LIMIT);
            let speedup = peer.seconds / ours.seconds;
            let met = ours.json()[contest.key] == contest.markings.to_string().as_str()
                && speedup >= contest.speedup
                && contest.bytes_each.is_none_or(|most| each(&ours) <= most);
            let (bytes, speedup) = (format!("{:.0}", each(&ours)), format!("{speedup:.0}"));
            let cells = [
                &shown(&words),
                &ours.time(),
                &ours.memory(),
                &bytes,
                &speedup,
                &target,
            ];
            report.judged(&cells.map(String::as_str), met);
        }
    }
}

fn prepare(line: &[&str]) -> Result<(), String> {
    match command(line).output() {
        Ok(output) if output.status.success() => Ok(()),
        Ok(output) => {
            eprintln!("{}", String::from_utf8_lossy(&output.stderr));
            Err(format!("`{}` failed", line[0]))
        }
        Err(error) => Err(format!("cannot run `{}`: {error}", line[0])),
    }
}

fn agreeing(run: Measurement, answer: &str) -> Result<Measurement, String> {
    if run.stdout.lines().any(|line| line.trim() == answer) {
        return Ok(run);
    }
    eprintln!("{}{}", run.stdout, run.stderr);
    Err(format!("it did not print `{answer}`"))
}

/// Only the verifier is timed, not its compilation.
fn spin() -> Result<Measurement, String> {
    prepare(&[
        "spin",
        "-DN=5",
        "-a",
        &repository("benches/peers/kanban.pml"),
    ])?;
    prepare(&[
        "cc",
        "-O2",
        "-DBFS",
        "-DNOREDUCE",
        "-DSAFETY",
        "-o",
        "pan",
        "pan.c",
    ])?;
    let run = measure(&[scratch("pan").to_string_lossy()], LIMIT);
    agreeing(run, &format!("{KANBAN_MARKINGS} states, stored"))
}

fn faudes() -> Result<Measurement, String> {
    let python = scratch("venv/bin/python").to_string_lossy().into_owned();
    if prepare(&[&python, "-c", "import faudes"]).is_err() {
        prepare(&["python3", "-m", "venv", "venv"])?;
        prepare(&[&python, "-m", "pip", "install", FAUDES])?;
    }
    let run = measure(
        &[&python, &repository("benches/peers/philosophers.py"), "14"],
        LIMIT,
    );
    agreeing(run, &PHILOSOPHERS_AUTHORIZED.to_string())
}
