//! The command line: arguments, files, the terminal and exit codes.

mod args;
mod build;
mod console;
mod crash;
mod diff;
mod discover;
mod explain;
mod fmt;
mod input;
mod inspect;
mod manual;
mod output;
mod progress;
mod sightings;
mod test;
mod timer;
mod verify;
mod watch;

use std::process::ExitCode;

use clap::Parser;

use crate::pipeline::with_large_stack;
use args::{Arguments, Command};
use console::{Console, Failure};
use input::Inputs;

/// The whole of the `pnc` binary.
pub fn run_command_line() -> ExitCode {
    let arguments = Arguments::parse();
    if let Command::Lsp { editor, .. } = arguments.command {
        return crate::lsp::serve(editor);
    }
    let console = Console::new(&arguments.messages);
    let outcome = crash::catching(&console, || {
        with_large_stack(|| run(&arguments.command, &console))
    });
    outcome.map_or_else(Failure::exit_code, |()| ExitCode::SUCCESS)
}

fn run(command: &Command, console: &Console) -> Result<(), Failure> {
    match command {
        Command::Build(arguments) if arguments.watch => watch::run(arguments, console),
        Command::Build(arguments) => build::run(arguments, Inputs::default(), console),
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
