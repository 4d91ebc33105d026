//! Controllers as conditions: how many names they write, and how long they take.

use crate::process::{measure, pnc, shown};
use crate::report::Report;

/// What to build, in how many seconds, and with at most how many names.
const TARGETS: &[(&str, f64, Option<u64>)] = &[
    ("@cell", 1.0, Some(12)),
    ("@cat_mouse", 1.0, Some(2)),
    ("@agv", 1.0, Some(53)),
    ("@agv_grid", 1.0, Some(146)),
    ("@fms_uzam", 1.0, Some(15)),
    ("@fms_ezpeleta", 1.0, Some(78)),
    ("@transfer_line", 1.0, Some(4)),
    ("@readers_writers", 1.0, Some(4)),
    ("@philosophers", 1.0, Some(20)),
    ("@two_hulls", 1.0, Some(2)),
    ("@hole", 1.0, Some(8)),
    ("@fms_nonconvex", 1.0, Some(2)),
    ("@interlock", 1.0, Some(0)),
    ("@lock", 1.0, Some(0)),
    ("@pump_paths", 1.0, Some(0)),
    ("@kanban", 1.0, Some(0)),
    ("@canal_lock", 1.0, None),
    ("@lift", 1.0, None),
    ("@level_crossing", 1.0, None),
    ("@batch", 1.0, None),
    ("@cell -D M=60 -D R=30", 1.0, None),
    ("@transfer_line -D N=30", 1.0, None),
    ("@philosophers -D N=200", 1.0, None),
    ("@agv_grid -D K=4", 5.0, None),
    ("@fms_large", 10.0, None),
];

pub fn run(report: &mut Report) {
    report.table(
        "Conditions",
        &["Spec", "Time", "Peak memory", "Names", "Target", ""],
    );
    for &(spec, seconds, most) in TARGETS {
        if !report.wants(spec) {
            continue;
        }
        let run = measure(
            &pnc(&format!("build {spec} --method conditions --emit json")),
            10.0 + 5.0 * seconds,
        );
        let names = run.json()["names"].as_u64();
        let met =
            run.seconds < seconds && names.is_some_and(|names| names <= most.unwrap_or(u64::MAX));
        let target = format!(
            "{seconds} s{}",
            most.map_or(String::new(), |most| format!(", names ≤ {most}"))
        );
        let names = names.map_or(String::new(), |names| names.to_string());
        report.judged(
            &[&shown(spec), &run.time(), &run.memory(), &names, &target],
            met,
        );
    }
}
