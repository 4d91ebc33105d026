//! The generated code: the time of a scan, its flash on a Cortex-M0, and how it grows.

use crate::process::{PNC, command, repository, scratch, write};
use crate::report::Report;

const MIXER: &str = "examples/mixer/mixer.pnc";

/// Stations with a rule each on a `def` that reads them all, and a limit that takes a condition.
const LINE: &str = "const N = 1;
automaton station[i in 1..N] {
    state idle, busy, jammed;
    ctrl transition start: idle -> busy;
    unctrl transition done: busy -> idle;
    unctrl transition jam: busy -> jammed;
    ctrl transition clear: jammed -> idle;
    allow start only when !trouble;
    trigger done after 1s;
    output lamp = busy && !trouble;
}
def trouble = any(i in 1..N: station[i].jammed);
forbid station[1].jammed && station[2].jammed;
";

/// Machines that one control place holds back.
const SHOP: &str = "const N = 1;
place idle[1..N] = 1, busy[1..N];
ctrl transition start[i in 1..N]: idle[i] -> busy[i];
unctrl transition finish[i in 1..N]: busy[i] -> idle[i];
forbid sum(i in 1..N: busy[i]) > 2;
";

pub fn run(report: &mut Report) {
    report.table("Generated code", &["What", "Result", "Target", ""]);
    scan_time(report, "mixer", &repository(MIXER), 200.0);
    match std::env::var("PNC_CIF_CORPUS") {
        Ok(corpus) => {
            let lock = std::path::absolute(corpus + "/waterway_lock/waterway_lock.cif");
            let lock = lock.expect("the path is not empty").display().to_string();
            scan_time(report, "waterway_lock", &lock, 5000.0);
        }
        Err(_) if report.wants("waterway_lock") => {
            report.row(&[
                "A scan of `waterway_lock`",
                "needs `PNC_CIF_CORPUS`",
                "",
                "",
            ]);
        }
        Err(_) => {}
    }
    flash(report);
    growth(report, "conditions", LINE);
    growth(report, "control places", SHOP);
}

/// The standard output, if the command succeeds.
fn output(line: &[&str]) -> Option<String> {
    let output = command(line).output().ok()?;
    let text = String::from_utf8_lossy(&output.stdout).into_owned();
    output.status.success().then_some(text)
}

fn words<'a>(line: &'a str, more: &[&'a str]) -> Vec<&'a str> {
    line.split(' ').chain(more.iter().copied()).collect()
}

fn generate(spec: &str) -> Option<String> {
    output(&[PNC, "build", spec, "-o", "code.c", "-o", "code.h"])
}

fn judge(report: &mut Report, name: &str, target: &str, result: Option<(String, bool)>) {
    let (result, met) = result.unwrap_or(("failed".to_owned(), false));
    report.judged(&[name, &result, target], met);
}

fn scan_time(report: &mut Report, net: &str, spec: &str, most: f64) {
    let name = format!("A scan of `{net}`");
    if !report.wants(&name) {
        return;
    }
    let measure = || {
        generate(spec)?;
        let more = [&format!("-DNET={net}"), &repository("benches/scan.c")];
        output(&words(
            "cc -O2 -I. code.c -o scan",
            &more.map(String::as_str),
        ))?;
        let printed = output(&["env", "./scan"])?;
        let (time, share) = printed.trim().split_once(' ')?;
        let result = format!("{time} ns; {share}% of the scans change an output");
        Some((result, time.parse::<f64>().ok()? < most))
    };
    judge(report, &name, &format!("under {most} ns"), measure());
}

/// All five functions, the names, and what they need of the compiler's own library.
fn flash(report: &mut Report) {
    let name = "`mixer` in the flash of a Cortex-M0";
    if !report.wants(name) {
        return;
    }
    let measure = || {
        generate(&repository(MIXER))?;
        let compiler = "arm-none-eabi-gcc -mcpu=cortex-m0 -mthumb -Os -ffreestanding -nostdlib";
        let link = format!("{compiler} -Wl,-e,mixer_scan code.c -lgcc -o code.elf");
        output(&words(&link, &[]))?;
        let sizes = output(&["arm-none-eabi-size", "code.elf"])?;
        let text_and_data = sizes.lines().nth(1)?.split_whitespace().take(2);
        let bytes: usize = text_and_data
            .map(|it| it.parse::<usize>().ok())
            .sum::<Option<_>>()?;
        Some((format!("{bytes} bytes"), bytes < 2048))
    };
    judge(report, name, "under 2048 bytes", measure());
}

fn growth(report: &mut Report, kind: &str, spec: &str) {
    let name = format!("Size with {kind}, from 10 machines to 100");
    if !report.wants(&name) {
        return;
    }
    write("growing.pnc", spec);
    let sizes = |machines: usize| {
        let define = format!("N={machines}");
        output(&[
            PNC,
            "build",
            "growing.pnc",
            "-D",
            &define,
            "-o",
            "code.c",
            "-o",
            "code.st",
        ])?;
        let size = |file| Some(std::fs::metadata(scratch(file)).ok()?.len() as f64);
        Some([size("code.c")?, size("code.st")?])
    };
    let result = sizes(10).zip(sizes(100)).map(|(small, large)| {
        let [c, st] = [0, 1].map(|index| large[index] / small[index]);
        (
            format!("C {c:.1} times, Structured Text {st:.1} times"),
            c.max(st) <= 11.0,
        )
    });
    judge(report, &name, "at most 11 times", result);
}
