//! Our files against other people's: nets saved by editors, and programs that read what we write.
//! All these tests are ignored, since they need `PNC_CORPUS`, `PNC_PYTHON` or a program.

mod contest;
mod editors;
mod readers;

use std::path::PathBuf;
use std::process::{Command, Output};

fn pnc() -> Command {
    Command::new(env!("CARGO_BIN_EXE_pnc"))
}

fn from_environment(name: &str) -> PathBuf {
    std::env::var_os(name)
        .unwrap_or_else(|| panic!("{name} is not set"))
        .into()
}

/// The standard output and standard error of a command that must succeed.
#[track_caller]
fn run(command: &mut Command) -> [String; 2] {
    let Output {
        status,
        stdout,
        stderr,
    } = command
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let texts = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(status.success(), "{command:?}: {}", texts[1]);
    texts
}

#[track_caller]
fn assert_valid(pnml: &std::path::Path) {
    // The grammar has no inhibitor arcs.
    let text = std::fs::read_to_string(pnml).unwrap();
    let plain = pnml.with_extension("plain");
    let spellings = [
        r#" type="inhibitor""#,
        r#"<type value="inhibitor"/>"#,
        "<arctype><text>inhibitor</text></arctype>",
    ];
    let text = spellings
        .iter()
        .fold(text, |text, spelling| text.replace(spelling, ""));
    std::fs::write(&plain, text).unwrap();
    let grammar = from_environment("PNC_CORPUS").join("grammar/ptnet.pntd");
    run(Command::new("xmllint")
        .args(["--nonet", "--noout", "--relaxng"])
        .args([grammar, plain]));
}
