//! `pnc build`: from a spec to its outputs.

use std::path::Path;

use super::args::BuildArguments;
use super::console::{Console, Failure};
use super::input::Inputs;
use super::output::{self, Destination, depfile};
use crate::diagnostic::Outcome;
use crate::diagnostic::render::printable;
use crate::diagnostic::{Diagnostic, codes};
use crate::emit;
use crate::model::Method;
use crate::pipeline::Request;
use crate::pipeline::{self, Format, MAX_GRAPH_MARKINGS};

pub fn run(
    arguments: &BuildArguments,
    mut inputs: Inputs,
    console: &Console,
) -> Result<(), Failure> {
    // What is wrong with the outputs is said before the long work, not after it.
    let outputs = console.or_fail(outputs(arguments))?;
    let depfile = console.or_fail(depfile_destination(arguments, &outputs))?;
    let spec = inputs.spec(&arguments.spec, &arguments.defines);
    let destinations = outputs.iter().map(|output| &output.0);
    let all = destinations.clone().chain(&depfile);
    console.or_fail(output::refuse_clashes(all, inputs.files_read()))?;

    if let Some(model) = &spec.value
        && outputs.iter().any(|output| output.1 == Format::Cif)
        && let Err(error) = emit::cif_model(model)
    {
        return console.report(&spec.sources, &[*error]);
    }

    let wants_graph = outputs.iter().any(|output| output.1 == Format::Graph);
    let formats = outputs.iter().map(|output| output.1);
    let wants_code = formats.clone().any(|format| format.language().is_some());
    let request = Request {
        code: wants_code,
        hazards: wants_code,
        graph: wants_graph.then_some(MAX_GRAPH_MARKINGS),
        ..Request::default()
    };
    let pages: Vec<_> = outputs.iter().filter(|it| it.1 == Format::Html).collect();
    let plant = (spec.value.as_ref()).filter(|_| !pages.is_empty()).cloned();
    let run = (arguments.search).watch(console, |options| pipeline::build(spec, options, &request));
    if console.is_outdated() {
        return Err(Failure::Limit);
    }
    if let Some(page) = plant.and_then(|plant| emit::html_refusal(&plant, &run.diagnostics)) {
        let refused = console.report(&run.sources, &run.diagnostics);
        let contents = pages.iter().map(|it| (&it.0, page.clone().into()));
        console.or_fail(output::write_all(&contents.collect::<Vec<_>>()))?;
        return refused;
    }
    let built = console.accept(run.then(|built| {
        Outcome {
            diagnostics: (built.net_diagnostic(formats.clone()).into_iter())
                .chain(built.code_diagnostics(formats))
                .collect(),
            value: Some(built),
        }
    }))?;

    let mut contents = Vec::new();
    if let Some(depfile) = &depfile {
        let targets: Vec<&Path> = destinations.filter_map(Destination::named).collect();
        let rule = depfile::rule(&targets, inputs.files_read());
        contents.push((depfile, console.or_fail(rule)?));
    }
    for (destination, format) in &outputs {
        let text = match format {
            Format::Cif => emit::cif(&built.spec, &built.synthesis.controller, &|model| {
                destination.way_to(model)
            }),
            _ => built.emit(*format),
        };
        contents.push((destination, console.or_fail(text)?.into()));
    }
    console.or_fail(output::write_all(&contents))?;
    console.inform(&built.summary());
    let is_net = |output: &(_, Format)| matches!(output.1, Format::Pnml | Format::Pipe);
    if let Some(start) = built
        .choice_of_start()
        .filter(|_| outputs.iter().any(is_net))
    {
        console.inform(&(printable(&start) + "\n"));
    }
    Ok(())
}

/// Fails on what is wrong with the outputs whatever the spec says.
pub fn check_outputs(arguments: &BuildArguments) -> Result<(), Box<Diagnostic>> {
    let outputs = outputs(arguments)?;
    let depfile = depfile_destination(arguments, &outputs)?;
    let all = outputs.iter().map(|output| &output.0).chain(&depfile);
    output::refuse_clashes(all, std::slice::from_ref(&arguments.spec))
}

/// Each output with its format. `--emit` decides for a single output; among several, for those
/// whose extension is unknown or is its own.
fn outputs(arguments: &BuildArguments) -> Result<Vec<(Destination, Format)>, Box<Diagnostic>> {
    let emit = arguments.emit;
    let usual = match (format_of(&arguments.spec), arguments.search.method) {
        (Some(Format::Cif), None | Some(Method::Conditions)) => Format::Cif,
        _ => Format::Pnml,
    };
    if arguments.outputs.is_empty() {
        return Ok(vec![(Destination::Standard, emit.unwrap_or(usual))]);
    }
    let mut outputs = Vec::new();
    for path in &arguments.outputs {
        let destination = Destination::new(path)?;
        let format = match (emit, format_of(path)) {
            (Some(emit), _) if arguments.outputs.len() == 1 => emit,
            (Some(emit @ Format::Pipe), Some(Format::Pnml))
            | (Some(emit @ Format::Graph), Some(Format::Dot))
            | (Some(emit @ Format::Codesys), Some(Format::Plcopen))
            | (Some(emit), None) => emit,
            (_, Some(format)) => format,
            (None, None) if !destination.is_file() => usual,
            (None, None) => return Err(unknown_format(path).into()),
        };
        outputs.push((destination, format));
    }
    if emit.is_some_and(|emit| outputs.iter().all(|output| output.1 != emit)) {
        let error = Diagnostic::new(codes::BAD_USAGE, "`--emit` applies to none of the outputs")
            .note("the extension of each `-o` names another format")
            .hint("add `-o -` to have it on standard output");
        return Err(error.into());
    }
    Ok(outputs)
}

fn format_of(path: &Path) -> Option<Format> {
    let inner = path.file_stem().map(Path::new).and_then(Path::extension);
    let is = |word| inner.is_some_and(|it| it.eq_ignore_ascii_case(word));
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "xml" if is("plcopen") => Some(Format::Plcopen),
        "xml" if is("codesys") => Some(Format::Codesys),
        "cif" => Some(Format::Cif),
        "c" => Some(Format::C),
        "h" => Some(Format::H),
        "st" => Some(Format::St),
        "scl" => Some(Format::Scl),
        "pnml" | "xml" => Some(Format::Pnml),
        "dot" | "gv" => Some(Format::Dot),
        "svg" => Some(Format::Svg),
        "html" | "htm" => Some(Format::Html),
        "json" => Some(Format::Json),
        "pnc" => Some(Format::Pnc),
        _ => None,
    }
}

fn unknown_format(path: &Path) -> Diagnostic {
    let message = format!(
        "cannot tell the format of `{}` from its name",
        path.display()
    );
    Diagnostic::new(codes::BAD_USAGE, message)
        .hint("end it in .pnml, .dot, .svg, .html, .json, .pnc, .cif, .c, .h, .st, .scl or .plcopen.xml")
        .hint("or name the format with `--emit`")
}

fn depfile_destination(
    arguments: &BuildArguments,
    outputs: &[(Destination, Format)],
) -> Result<Option<Destination>, Box<Diagnostic>> {
    let Some(path) = &arguments.depfile else {
        return Ok(None);
    };
    if outputs.iter().all(|output| output.0.named().is_none()) {
        let error = Diagnostic::new(codes::BAD_USAGE, "`--depfile` needs an output file")
            .hint("name the target of the make rule with `-o FILE`");
        return Err(error.into());
    }
    Destination::new(path).map(Some)
}
