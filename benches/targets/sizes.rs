//! Large inputs under a cap on address space: those within the limits, and those past them.

use crate::process::{Measurement, measure, pnc, shown, write};
use crate::report::Report;

/// What ten times the input may cost: ten times as much, and half again for caches and sorting.
const GROWTH: f64 = 15.0;
const REFUSAL_SECONDS: f64 = 5.0;

fn capped(words: &str, limit: f64) -> Measurement {
    let shell = ["sh", "-c", "ulimit -v 2097152 && exec \"$@\"", "sh"].map(String::from);
    measure(&[&shell[..], &pnc(words)].concat(), limit)
}

fn lines(range: std::ops::Range<usize>, line: impl Fn(usize) -> String) -> String {
    range.map(|index| line(index) + "\n").collect()
}

/// A token that goes round a ring, with every node declared on a line of its own.
fn flat_spec(nodes: usize) -> String {
    let n = nodes / 2;
    let places = lines(0..n, |i| format!("place p{i} = {};", u8::from(i == 0)));
    let steps = lines(0..n, |i| {
        format!("ctrl transition t{i}: p{i} -> p{};", (i + 1) % n)
    });
    format!("{places}{steps}forbid p{};\n", n - 1)
}

/// A token that may enter a long dead end.
fn dead_end(places: usize) -> String {
    format!(
        "place home = 1, p[1..{places}];
         ctrl transition stay: home -> home;
         ctrl transition enter: home -> p[1];
         ctrl transition step[i in 1..{places} - 1]: p[i] -> p[i + 1];
         forbid deadlock;"
    )
}

fn pnml(content: &str) -> String {
    let grammar = "http://www.pnml.org/version-2009/grammar";
    format!(
        "<pnml xmlns='{grammar}/pnml'><net id='net' type='{grammar}/ptnet'><page id='page'>\n\
         {content}</page></net></pnml>\n"
    )
}

/// The same ring.
fn flat_pnml(nodes: usize) -> String {
    let n = nodes / 2;
    pnml(&lines(0..n, |i| {
        format!(
            "<place id='p{i}'><initialMarking><text>{}</text></initialMarking></place>\
             <transition id='t{i}'/><arc id='a{i}' source='p{i}' target='t{i}'/>\
             <arc id='b{i}' source='t{i}' target='p{}'/>",
            u8::from(i == 0),
            (i + 1) % n
        )
    }))
}

/// Machines of which only one may run.
fn long_sum(places: usize) -> String {
    format!(
        "place idle[1..{places}] = 1, busy[1..{places}];
         ctrl transition start[i in 1..{places}]: idle[i] -> busy[i];
         unctrl transition stop[i in 1..{places}]: busy[i] -> idle[i];
         forbid sum(i in 1..{places}: busy[i]) > 1;"
    )
}

/// Machines with a variable, a sensor and a requirement each, which share one transition.
fn flat_plant(machines: usize) -> String {
    let machine = |i| {
        format!(
            "group g{i} {{
                 input clear: bool; var runs: 0..5; def ready = clear && runs < 5;
                 automaton m {{ state off, on; ctrl transition start: off -> on do runs := runs + 1; edge reset: on -> off; }}
                 requirement r {{ state a, b; edge m.start: a -> b; edge reset: b -> a; }}
                 allow m.start only when ready;
             }}"
        )
    };
    format!("ctrl transition reset;\n{}", lines(0..machines, machine))
}

pub fn scaling(report: &mut Report) {
    type Input = (&'static str, fn(usize) -> String, usize);
    const FLAT: Input = ("flat.pnc", flat_spec, 100_000);
    const PNML: Input = ("flat.pnml", flat_pnml, 100_000);
    const RUNS: [(Input, &str); 8] = [
        (
            ("dead_end.pnc", dead_end, 20_000),
            "build dead_end.pnc --emit json",
        ),
        (("plant.pnc", flat_plant, 10_000), "check plant.pnc"),
        (FLAT, "check flat.pnc"),
        (FLAT, "build flat.pnc -o out.pnml -o out.svg"),
        (PNML, "import flat.pnml"),
        (PNML, "stats flat.pnml"),
        (PNML, "build imports.pnc -o out.pnml"),
        (
            ("sum.pnc", long_sum, 20_000),
            "build sum.pnc -o out.pnml -o out.svg",
        ),
    ];
    report.table(
        "Scaling",
        &["Run", "Size", "A tenth", "In full", "Growth", "Target", ""],
    );
    write("imports.pnc", "import \"flat.pnml\";\n");
    for ((file, generate, size), words) in RUNS {
        if !report.wants(words) {
            continue;
        }
        let [small, large] = [size / 10, size].map(|size| {
            write(file, &generate(size));
            capped(words, 120.0)
        });
        let (time, memory) = (large.seconds / small.seconds, large.bytes / small.bytes);
        let met = small.succeeded() && large.succeeded() && time.max(memory) <= GROWTH;
        let [small, large] = [small, large].map(|run| format!("{}, {}", run.time(), run.memory()));
        let growth = format!("time {time:.1}, memory {memory:.1}");
        let cells = [
            shown(words),
            size.to_string(),
            small,
            large,
            growth,
            GROWTH.to_string(),
        ];
        report.judged(&cells.each_ref().map(String::as_str), met);
    }
}

pub fn limits(report: &mut Report) {
    let deep = 100_000;
    // A definition within a sum is written out, however often it is used.
    let doubling = lines(1..80, |i| {
        format!("def d{i} = count(k in 1..4: d{}) == p;", i - 1)
    });
    let entities = lines(1..12, |i| {
        format!("<!ENTITY e{i} '{}'>", format!("&e{};", i - 1).repeat(10))
    });
    let named = pnml("<place id='p'><name><text>&e11;</text></name></place>");
    let check = "check limit.pnc";
    let runs = [
        (
            "100,000 nested parentheses",
            check,
            format!("place p; forbid {}p{};", "(".repeat(deep), ")".repeat(deep)),
        ),
        (
            "100,000 nested `!`",
            check,
            format!("place p; forbid {}p;", "!".repeat(deep)),
        ),
        (
            "4,000,000,000 places",
            check,
            "place p[1..4000000000];".into(),
        ),
        (
            "a huge range that keeps nothing",
            check,
            "place p[i in 1..4000000000000 if i < 0];".into(),
        ),
        (
            "definitions that multiply",
            check,
            format!("place p; def d0 = p > 0;\n{doubling}forbid d79;"),
        ),
        (
            "a recursive component",
            check,
            "component C() { instance a = C(); instance b = C(); } instance c = C();".into(),
        ),
        (
            "XML entity expansion",
            "stats limit.pnml",
            format!("<!DOCTYPE pnml [<!ENTITY e0 'word'>\n{entities}]>\n{named}"),
        ),
        (
            "markings past 64M, explicit",
            "stats @kanban -D N=20 --engine explicit --max-memory 64M",
            String::new(),
        ),
        (
            "markings past 64M, auto",
            "stats @kanban -D N=1000000 --max-memory 64M",
            String::new(),
        ),
    ];
    report.table(
        "Limits",
        &["Input", "Time", "Peak memory", "Error", "Target", ""],
    );
    for (name, words, text) in runs {
        if !report.wants(name) {
            continue;
        }
        if let Some(file) = words.split(' ').find(|word| word.starts_with("limit.")) {
            write(file, &text);
        }
        let run = capped(words, 4.0 * REFUSAL_SECONDS);
        let code = (run.stderr.split_once("error[")).and_then(|(_, rest)| rest.split(']').next());
        let met =
            matches!(run.exit, Some(1 | 4)) && code.is_some() && run.seconds < REFUSAL_SECONDS;
        let target = format!("refused in {REFUSAL_SECONDS} s");
        report.judged(
            &[
                name,
                &run.time(),
                &run.memory(),
                code.unwrap_or("none"),
                &target,
            ],
            met,
        );
    }
}
