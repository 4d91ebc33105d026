//! An empty folder in which to run `pnc`.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const PNC: &str = env!("CARGO_BIN_EXE_pnc");

/// Its one control place is `level <= 3`, however the search goes about it.
pub const TANK: &str = "\
const TOP = 3;
place level;
ctrl transition fill: -> level;
unctrl transition drain: level ->;
forbid spill: level > TOP;
";

pub const NET: &str = r#"<pnml><net id="n"><page id="g">
<place id="a"><initialMarking><text>2</text></initialMarking></place><place id="b"/>
<transition id="t"/><arc id="x" source="a" target="t"/><arc id="y" source="t" target="b"/>
</page></net></pnml>"#;

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Whether expected outputs are to be recorded, not compared.
pub fn updating() -> bool {
    std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always")
}

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with_tank() -> Self {
        let sandbox = Self::new();
        sandbox.write("tank.pnc", TANK);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Copies a folder of the repository, without what make may have built there.
    pub fn copy(&self, from: &Path, to: &str) {
        for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
            let to = format!("{to}/{}", entry.file_name().display());
            if entry.path().is_file() {
                self.write(&to, fs::read(entry.path()).unwrap());
            } else if entry.file_name() != "build" {
                self.copy(&entry.path(), &to);
            }
        }
    }

    /// The names in the folder itself, hidden ones included.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let names = entries.map(|entry| entry.unwrap().file_name().display().to_string());
        let mut names: Vec<_> = names.collect();
        names.sort();
        names
    }

    /// Any program, with the `pnc` under test first on its PATH.
    pub fn command(&self, program: &str) -> Command {
        let path = std::env::var_os("PATH").unwrap_or_default();
        let own = Path::new(PNC).parent().map(Path::to_owned);
        let path = std::env::join_paths(own.into_iter().chain(std::env::split_paths(&path)));
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .env("PATH", path.unwrap());
        for name in ["NO_COLOR", "RUST_BACKTRACE", "MAKEFLAGS", "MAKELEVEL"] {
            command.env_remove(name);
        }
        command
    }

    /// Runs `pnc` with arguments that are separated by spaces.
    pub fn pnc(&self, arguments: &str) -> Output {
        self.pipe(arguments, "")
    }

    pub fn pipe(&self, arguments: &str, input: impl AsRef<[u8]>) -> Output {
        let mut command = self.command(PNC);
        command.args(arguments.split_whitespace());
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        // It may rightly stop reading.
        let _ = child.stdin.take().unwrap().write_all(input.as_ref());
        child.wait_with_output().unwrap().into()
    }

    /// For ignored tests only, since it needs a shell.
    pub fn shell(&self, script: &str) -> Output {
        self.command("sh")
            .args(["-c", script])
            .output()
            .unwrap()
            .into()
    }
}

#[derive(Debug)]
#[must_use]
pub struct Output {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<std::process::Output> for Output {
    fn from(output: std::process::Output) -> Self {
        Self {
            code: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

/// What a run printed, once its exit code has been checked.
pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    #[track_caller]
    pub fn exits(self, expected: i32) -> Printed {
        let Self {
            code,
            stdout,
            stderr,
        } = self;
        assert_eq!(code, Some(expected), "\n{stdout}\n{stderr}");
        Printed { stdout, stderr }
    }
}

impl Printed {
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        let both = format!("{}{}", self.stdout, self.stderr);
        assert!(both.contains(text), "no `{text}` in:\n{both}");
        self
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}
