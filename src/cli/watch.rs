//! `pnc build --watch`: builds again whenever a file that the last build asked for changes.

use std::fs;
use std::sync::Arc;
use std::thread;

use super::args::BuildArguments;
use super::console::{Console, Failure};
use super::input::{Inputs, is_standard_stream};
use super::sightings::Sightings;
use super::{build, crash};
use crate::diagnostic::{Diagnostic, codes, counted, render};

/// Returns only if no edit could make the command work.
pub fn run(arguments: &BuildArguments, console: &Console) -> Result<(), Failure> {
    console.or_fail(check_usage(arguments))?;
    loop {
        let sightings = Arc::new(Sightings::default());
        console.set_outdated(false);
        let changed = thread::scope(|scope| {
            let watcher = scope.spawn(|| {
                let changed = sightings.wait_for_change();
                console.set_outdated(true);
                changed
            });
            let inputs = Inputs::noting(sightings.clone());
            let outcome = crash::catching(console, || build::run(arguments, inputs, console));
            if !console.is_outdated() {
                let verdict = outcome.map_or("The build failed", |()| "Built");
                let files = counted(sightings.count(), "file");
                console.inform(&format!("{verdict}. Watching {files}; Ctrl-C stops.\n"));
            }
            watcher.join().expect("looking at files cannot panic")
        });
        sightings.wait_for_calm();
        let changed = render::printable(&changed.to_string_lossy()).to_string();
        console.inform(&format!("\n`{changed}` changed.\n"));
    }
}

fn check_usage(arguments: &BuildArguments) -> Result<(), Box<Diagnostic>> {
    let spec = &arguments.spec;
    let error = if is_standard_stream(spec) || fs::metadata(spec).is_ok_and(|it| !it.is_file()) {
        Diagnostic::new(codes::BAD_USAGE, "`--watch` needs the spec in a file")
    } else if arguments.outputs.is_empty() {
        Diagnostic::new(codes::BAD_USAGE, "`--watch` needs an output")
            .hint("name the file to keep up to date with `-o FILE`")
    } else {
        return build::check_outputs(arguments);
    };
    Err(error.into())
}
