//! The commands that look at a plant and synthesise nothing: `check`, `stats` and `import`.

use std::path::PathBuf;

use super::args::{Check, Defines, Import, Stats};
use super::console::{Console, Failure};
use super::input::Inputs;
use super::output::{self, Destination};
use crate::analysis;
use crate::diagnostic::Outcome;
use crate::import::cif;
use crate::{emit, pipeline};

pub fn check(arguments: &Check, console: &Console) -> Result<(), Failure> {
    let check_one = |path: &PathBuf| {
        let spec = Inputs::default().spec_or_net(path, &arguments.defines);
        let run = (arguments.limits).watch(console, |resources| pipeline::check(spec, resources));
        console.accept(run).map(drop)
    };
    Failure::worst(arguments.specs.iter().map(check_one))
}

pub fn stats(arguments: &Stats, console: &Console) -> Result<(), Failure> {
    let spec = Inputs::default().spec_or_net(&arguments.input, &arguments.defines);
    let run = arguments.limits.watch(console, |resources| {
        spec.then(|spec| match analysis::stats(&spec.net, resources) {
            Ok(stats) => Outcome {
                value: Some((spec.net, stats)),
                diagnostics: Vec::new(),
            },
            Err(error) => Outcome::failed(*error),
        })
    });
    let (net, stats) = console.accept(run)?;
    console.answer(&if arguments.json {
        emit::stats_json(&net, &stats)
    } else {
        emit::stats_summary(&net, &stats)
    })
}

pub fn import(arguments: &Import, console: &Console) -> Result<(), Failure> {
    let destination = console.or_fail(Destination::new(&arguments.output))?;
    let mut inputs = Inputs::default();
    let text = console.accept(match cif::is_cif(&arguments.net.to_string_lossy()) {
        true => (inputs.spec(&arguments.net, &Defines { pairs: Vec::new() }))
            .map(|model| cif::spec(&model)),
        false => inputs.net(&arguments.net).map(|net| emit::spec(&net)),
    })?;
    console.or_fail(output::refuse_clashes([&destination], inputs.files_read()))?;
    console.or_fail(output::write_all(&[(&destination, text.into())]))
}
