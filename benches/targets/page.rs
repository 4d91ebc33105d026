//! How fast the HTML page of a large plant opens and answers a click, in Chromium.

use std::path::Path;

use serde::Deserialize;

use crate::process::{command, median, pnc, repository, scratch};
use crate::report::{Report, duration};

/// In seconds, as `tests/page/measure.js` prints them.
#[derive(Deserialize)]
struct Times {
    openings: Vec<f64>,
    clicks: Vec<f64>,
}

fn times(corpus: &Path) -> Result<Times, Box<dyn std::error::Error>> {
    let plant = corpus.join("waterway_lock/waterway_lock.cif");
    let mut build = command(&pnc("build --quiet -o lock.html"));
    if !build.arg(plant.canonicalize()?).status()?.success() {
        return Err("the build failed".into());
    }
    let script = repository("tests/page/measure.js");
    let mut measure = command(&["timeout", "120", "node", &script]);
    let printed = measure.arg(scratch("lock.html")).output()?.stdout;
    serde_json::from_slice(&printed).map_err(|_| "no times: run `tests/page/check` first".into())
}

pub fn run(report: &mut Report) {
    report.table("HTML page", &["Run", "Median", "Slowest", "Target", ""]);
    if !report.wants("waterway lock") {
        return;
    }
    let Some(corpus) = std::env::var_os("PNC_CIF_CORPUS") else {
        return report.row(&["not run: `PNC_CIF_CORPUS` is not set", "", "", "", ""]);
    };
    let Times { openings, clicks } = match times(corpus.as_ref()) {
        Ok(times) => times,
        Err(error) => return report.judged(&["waterway lock", &error.to_string(), "", ""], false),
    };
    for (name, times, target) in [
        ("waterway lock: open", openings, 1.0),
        ("waterway lock: answer a click", clicks, 0.05),
    ] {
        let (slowest, median) = (times.iter().copied().fold(0.0, f64::max), median(times));
        let cells = [
            name,
            &duration(median),
            &duration(slowest),
            &duration(target),
        ];
        report.judged(&cells, median < target);
    }
}
