//! The command line: arguments, files, the terminal and exit codes.

mod args;
mod build;
mod console;
mod diff;
mod discover;
mod explain;
mod fmt;
mod input;
mod inspect;
mod manual;
mod output;
mod progress;
mod test;
mod timer;
mod verify;

use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;
use std::sync::OnceLock;

use clap::Parser;

use crate::diagnostic::{Diagnostic, codes};
use crate::pipeline::with_large_stack;
use args::{Arguments, Command};
use console::{Console, Failure};

/// The whole of the `pnc` binary.
pub fn run_command_line() -> ExitCode {
    let arguments = Arguments::parse();
    if let Command::Lsp { editor, .. } = arguments.command {
        return crate::lsp::serve(editor);
    }
    let console = Console::new(&arguments.messages);
    let outcome = catching_panics(&console, || {
        with_large_stack(|| run(&arguments.command, &console))
    });
    outcome.map_or_else(Failure::exit_code, |()| ExitCode::SUCCESS)
}

fn run(command: &Command, console: &Console) -> Result<(), Failure> {
    match command {
        Command::Build(arguments) => build::run(arguments, console),
        Command::Check(arguments) => inspect::check(arguments, console),
        Command::Stats(arguments) => inspect::stats(arguments, console),
        Command::Explain(arguments) => explain::run(arguments, console),
        Command::Verify(arguments) => verify::run(arguments, console),
        Command::Import(arguments) => inspect::import(arguments, console),
        Command::Test(arguments) => test::run(arguments, console),
        Command::Fmt(arguments) => fmt::run(arguments, console),
        Command::Completions { shell } => manual::completions(*shell, console),
        Command::Man => manual::man_page(console),
        Command::Lsp { .. } => unreachable!("the language server has no console"),
    }
}

/// Turns a panic into a diagnostic and an exit code like any other.
fn catching_panics(
    console: &Console,
    work: impl FnOnce() -> Result<(), Failure>,
) -> Result<(), Failure> {
    static FIRST_PANIC: OnceLock<String> = OnceLock::new();
    if std::env::var_os("RUST_BACKTRACE").is_none_or(|wanted| wanted == "0") {
        panic::set_hook(Box::new(|panic| {
            FIRST_PANIC.get_or_init(|| panic.to_string());
        }));
    }
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        let version = env!("CARGO_PKG_VERSION");
        let mut crash = Diagnostic::new(codes::CRASH, format!("pnc {version} crashed"))
            .hint("this is a bug in pnc, not in your input; please report it with the input");
        crash.notes.extend(FIRST_PANIC.get().cloned());
        Err(console.fail(crash))
    })
}
