//! The generated code. The ignored tests compile it and run it, and so need other programs.

mod c;
mod interface;
mod names;
mod plc;
mod random;
mod scans;
mod warnings;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use pnc::{Build, Compiler, Format};
use tempfile::TempDir;

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn from_environment(name: &str) -> PathBuf {
    (std::env::var_os(name).unwrap_or_else(|| panic!("{name} is not set"))).into()
}

/// A spec and its controller.
struct Sample {
    title: String,
    spec: String,
    build: Build,
}

impl Sample {
    /// None if it has no controller, or no code.
    fn try_new(title: &str, spec: String) -> Option<Self> {
        let build = Compiler::new(&format!("{title}.pnc"), spec.as_str()).build();
        let failure = match &build {
            Ok(build) => build.emit(Format::H).err(),
            Err(errors) => Some(errors.clone()),
        };
        if let Some(errors) = failure {
            let excused = |code: &str| code.starts_with('W') || EXCUSES.contains(&code);
            assert!(errors.codes().all(excused), "{spec}\n{errors}");
            return None;
        }
        let (title, build) = (title.to_owned(), build.unwrap());
        Some(Self { title, spec, build })
    }

    fn new(spec: &str) -> Self {
        let build = Compiler::new("sample.pnc", spec).build().unwrap();
        let (title, spec) = ("sample".to_owned(), spec.to_owned());
        Self { title, spec, build }
    }

    fn read(path: &str) -> Self {
        let spec = fs::read_to_string(repository(path)).unwrap();
        let title = path.to_owned();
        Self {
            title,
            ..Self::new(&spec)
        }
    }

    fn emit(&self, format: Format) -> String {
        self.build.emit(format).unwrap()
    }

    /// A folder with `code.c`, `code.h`, `code.st`, and `wires.h` for the programs beside this file.
    fn written(&self) -> TempDir {
        let folder = tempfile::tempdir().unwrap();
        let write = |name, text| fs::write(folder.path().join(name), text).unwrap();
        write("code.c", self.emit(Format::C));
        write("code.h", self.emit(Format::H));
        write("code.st", self.emit(Format::St));
        write("wires.h", interface::Interface::of(self).macros());
        folder
    }

    /// The standard output of a command that must succeed in a folder of this sample.
    #[track_caller]
    fn run(&self, folder: &TempDir, command: &mut Command) -> String {
        let output = command.current_dir(folder).output();
        let output = output.unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let errors = String::from_utf8_lossy(&output.stderr);
        let Self { title, spec, .. } = self;
        assert!(
            output.status.success(),
            "{title}:\n{spec}\n{command:?}\n{errors}"
        );
        String::from_utf8(output.stdout).unwrap()
    }
}

/// No controller, an unbounded net, or an outcome that the plant chooses.
const EXCUSES: [&str; 5] = ["E0500", "E0503", "E0504", "E0530", "E0401"];

/// The specs that were written to strain the code.
fn written_samples() -> Vec<Sample> {
    let paths = ["arithmetic", "faults", "names", "shared"];
    let paths = paths.map(|name| format!("tests/code/specs/{name}.pnc"));
    let mixer = "examples/mixer/mixer.pnc".to_owned();
    [mixer]
        .iter()
        .chain(&paths)
        .map(|it| Sample::read(it))
        .collect()
}

fn command(line: &str) -> Command {
    let mut words = line.split_whitespace();
    let mut command = Command::new(words.next().unwrap());
    command.args(words);
    command
}

/// Does the work for each sample, on two threads.
fn for_each<T: Send>(samples: &[Sample], work: impl Fn(&Sample) -> T + Sync) -> Vec<T> {
    let half = |first| Vec::from_iter(samples.iter().skip(first).step_by(2).map(&work));
    std::thread::scope(|scope| {
        let odd = scope.spawn(|| half(1));
        half(0).into_iter().chain(odd.join().unwrap()).collect()
    })
}
