//! Measures the release binary against every speed and memory target, and prints Markdown tables.
//!
//! `cargo bench -- WORD…` runs the rows whose suite or name holds one of the words.
//! `docs/benchmarks.md` has the method.

mod builds;
mod cif;
mod code;
mod conditions;
mod editor;
mod engines;
mod page;
mod peers;
mod process;
mod report;
mod sizes;

use std::process::ExitCode;

use report::Report;

fn main() -> ExitCode {
    let (flags, words): (Vec<String>, _) =
        (std::env::args().skip(1)).partition(|argument| argument.starts_with('-'));
    // `cargo test --all-targets` runs this too, without the flag and on a debug build.
    if !flags.iter().any(|flag| flag == "--bench") {
        return ExitCode::SUCCESS;
    }
    let mut report = Report::new(words);
    peers::run(&mut report);
    builds::targets(&mut report);
    builds::methods(&mut report);
    conditions::run(&mut report);
    engines::choice(&mut report);
    engines::contest(&mut report);
    engines::hard(&mut report);
    cif::run(&mut report);
    sizes::scaling(&mut report);
    sizes::limits(&mut report);
    code::run(&mut report);
    editor::run(&mut report);
    page::run(&mut report);
    report.finish()
}
