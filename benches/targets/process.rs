//! Times whole processes, and takes their peak memory from GNU time.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use serde_json::Value;

use crate::report::duration;

pub const PNC: &str = env!("CARGO_BIN_EXE_pnc");
pub const MIB: f64 = (1 << 20) as f64;

/// A command is run again while all its runs have taken less than this many seconds.
const REPEAT_WITHIN: f64 = 3.0;
const MOST_RUNS: usize = 21;
/// What `timeout` exits with.
const TIMED_OUT: i32 = 124;

pub fn repository(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// A path in the folder that commands run in, under `target/`.
pub fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("bench");
    std::fs::create_dir_all(&folder).expect("the target folder is writable");
    folder.join(name)
}

pub fn write(name: &str, text: &str) {
    std::fs::write(scratch(name), text).expect("the target folder is writable");
}

/// The command line for `pnc` with these words, where `@name` is a spec in `examples/`.
pub fn pnc(words: &str) -> Vec<String> {
    let words = words
        .split_whitespace()
        .map(|word| match word.strip_prefix('@') {
            Some(example) => repository(&format!("examples/{example}.pnc")),
            None => word.to_owned(),
        });
    [PNC.to_owned()].into_iter().chain(words).collect()
}

/// Those words as a table shows them.
pub fn shown(words: &str) -> String {
    format!("`{}`", words.replace('@', ""))
}

pub fn command(line: &[impl AsRef<str>]) -> Command {
    let mut command = Command::new(line[0].as_ref());
    command
        .args(line[1..].iter().map(AsRef::as_ref))
        .current_dir(scratch(""));
    command
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

pub struct Measurement {
    pub seconds: f64,
    /// The peak resident size.
    pub bytes: f64,
    pub exit: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Runs a command once under watch, for at most `limit` seconds, then bare for its time.
pub fn measure(line: &[impl AsRef<str>], limit: f64) -> Measurement {
    let timed = |mut command: Command| {
        let start = Instant::now();
        let output = command
            .output()
            .expect("GNU time and timeout are installed");
        (start.elapsed().as_secs_f64(), output)
    };
    let limit = limit.to_string();
    let mut watched = vec!["time", "-q", "-f", "%M", "-o", "peak", "timeout", &limit];
    watched.extend(line.iter().map(AsRef::as_ref));
    let (first, output) = timed(command(&watched));
    let peak = std::fs::read_to_string(scratch("peak")).expect("GNU time wrote its report");
    let kibibytes: f64 = peak.trim().parse().expect("GNU time reports a number");

    let mut times = Vec::new();
    let ended = output.status.code() != Some(TIMED_OUT);
    while ended && times.len() < MOST_RUNS && first + times.iter().sum::<f64>() < REPEAT_WITHIN {
        times.push(timed(command(line)).0);
    }
    Measurement {
        seconds: if times.is_empty() {
            first
        } else {
            median(times)
        },
        bytes: kibibytes * 1024.0,
        exit: output.status.code(),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    }
}

impl Measurement {
    pub fn succeeded(&self) -> bool {
        self.exit == Some(0)
    }

    /// `null` if the output is not JSON.
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_default()
    }

    /// The time, and how the run ended unless it succeeded.
    pub fn time(&self) -> String {
        let time = duration(self.seconds);
        match self.exit {
            Some(0) => time,
            Some(TIMED_OUT) => format!("over {time}"),
            Some(code) => format!("{time} (exit {code})"),
            None => format!("{time} (killed)"),
        }
    }

    pub fn memory(&self) -> String {
        format!("{:.0} MiB", self.bytes / MIB)
    }
}
