//! The stages in their order, shared by the library, the command line and the language server.
//!
//! The stages recurse, so callers run them inside [`with_large_stack`].

mod build;
mod code;
mod nets;
mod plain;
#[cfg(test)]
mod tests;

pub use build::{Request, synthesize};

use std::sync::OnceLock;

use crate::check::{self, File, Loader};
use crate::diagnostic::{Diagnostic, Outcome, Sources, codes};
use crate::emit::SnapshotVersion;
use crate::emit::code::Importer;
use crate::model::{Net, Spec};
use crate::space::Resources;
use crate::synthesis::{Options, Synthesis};
use crate::{analysis, emit, import, syntax, verify};

/// Reserved, not used: only the pages that are touched cost memory.
pub const STACK_BYTES: usize = 128 << 20;
pub const MAX_INPUT_BYTES: usize = 256 << 20;
/// The most markings that [`Format::Graph`] draws.
pub const MAX_GRAPH_MARKINGS: usize = 2000;

/// A value, unless one of the diagnostics is an error, and the text that they point into.
pub struct Run<T> {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    pub value: Option<T>,
}

impl<T> Run<T> {
    pub fn failed(error: Diagnostic) -> Self {
        Self {
            sources: Sources::default(),
            diagnostics: vec![error],
            value: None,
        }
    }

    /// Goes on to the next stage, unless an error came first.
    pub fn then<U>(mut self, stage: impl FnOnce(T) -> Outcome<U>) -> Run<U> {
        let value = self.value.and_then(|value| {
            let outcome = stage(value);
            self.diagnostics.extend(outcome.diagnostics);
            outcome.value
        });
        Run {
            value: value.filter(|_| !self.diagnostics.iter().any(Diagnostic::is_error)),
            sources: self.sources,
            diagnostics: self.diagnostics,
        }
    }

    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Run<U> {
        Run {
            sources: self.sources,
            diagnostics: self.diagnostics,
            value: self.value.map(convert),
        }
    }
}

/// Parses, checks and expands a spec.
pub fn analyze(root: File, defines: &[(String, String)], loader: &mut dyn Loader) -> Run<Spec> {
    if let Some(error) = not_a_spec(&root) {
        return Run::failed(error);
    }
    let analysis = check::analyze(root, defines, loader);
    Run {
        sources: analysis.sources,
        diagnostics: analysis.diagnostics,
        value: analysis.spec,
    }
}

/// The text of a spec in the canonical style.
pub fn format(file: &File) -> Run<String> {
    if let Some(error) = not_a_spec(file) {
        return Run::failed(error);
    }
    if import::cif::is_cif(&file.path) {
        let error = Diagnostic::new(
            codes::NOT_A_SPEC,
            format!("`{}` is CIF, not a spec", file.path),
        );
        return Run::failed(error.hint("`pnc import` turns a CIF model into a spec"));
    }
    let mut sources = Sources::default();
    let id = sources.add(&file.path, syntax::decode(&file.bytes));
    let (value, diagnostics) = match syntax::format(sources.text(id), id) {
        Ok(text) => (Some(text), Vec::new()),
        Err(errors) => (None, errors),
    };
    Run {
        sources,
        diagnostics,
        value,
    }
}

fn not_a_spec(file: &File) -> Option<Diagnostic> {
    let format = match import::recognise(&file.path, &file.bytes)? {
        import::Format::Foreign(foreign) => return Some(foreign.refusal(&file.path)),
        format => format.name(),
    };
    let message = format!("`{}` is {format}, not a spec", file.path);
    let error = Diagnostic::new(codes::NOT_A_SPEC, message)
        .hint("a spec can take a net with `import \"FILE\";` and add the rules")
        .hint("`pnc import` turns a net into a spec");
    Some(error)
}

pub fn read_net(file: &File) -> Run<Net> {
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let value = import::read(&mut sources, &file.path, &file.bytes, &mut diagnostics);
    Run {
        sources,
        diagnostics,
        value,
    }
}

/// Checks the invariants of a spec.
pub fn check(spec: Run<Spec>, resources: &Resources) -> Run<Spec> {
    spec.then(|spec| Outcome {
        diagnostics: [
            analysis::check_commands(&spec.net, resources),
            analysis::check_invariants(&spec, resources),
        ]
        .concat(),
        value: Some(spec),
    })
}

/// Checks the invariants of a spec, then finds and verifies its controller.
pub fn build(spec: Run<Spec>, options: &Options, request: &Request) -> Run<Built> {
    check(spec, &options.resources).then(|spec| {
        let Outcome {
            mut value,
            mut diagnostics,
        } = synthesize(&spec, options, request);
        let mut plain = None;
        if let Some(solved) = value
            .as_ref()
            .filter(|it| plain::is_needed(&spec, it.method))
        {
            match plain::control_places(&spec, solved, options, request) {
                Ok(found) => plain = Some(found),
                Err(errors) => {
                    diagnostics.extend(errors);
                    value = None;
                }
            }
        }
        Outcome {
            value: value.map(|synthesis| Built {
                spec,
                synthesis,
                warnings: diagnostics.clone(),
                plain,
                nets: nets::Nets::default(),
                program: OnceLock::new(),
            }),
            diagnostics,
        }
    })
}

/// Checks the invariants of a spec, then judges a controlled net against it.
pub fn verify(spec: Run<Spec>, net: &File, resources: &Resources) -> Run<String> {
    let mut spec = check(spec, resources);
    let net = import::read(
        &mut spec.sources,
        &net.path,
        &net.bytes,
        &mut spec.diagnostics,
    );
    spec.then(|spec| {
        let Some(net) = net else {
            return Outcome {
                value: None,
                diagnostics: Vec::new(),
            };
        };
        let Outcome { value, diagnostics } = verify::foreign(&spec, &net, resources);
        Outcome {
            value: value.map(|findings| emit::findings(&spec.net, &findings)),
            diagnostics,
        }
    })
}

/// A spec and its verified controller.
pub struct Built {
    pub spec: Spec,
    /// On a plant with variables or automata it has conditions, whatever the method.
    pub synthesis: Synthesis,
    /// The control places of such a plant, if they were asked for. They allow the same moves.
    plain: Option<plain::Plain>,
    /// What synthesis had to say.
    warnings: Vec<Diagnostic>,
    nets: nets::Nets,
    /// The scan, once a format has asked for it.
    program: OnceLock<Result<crate::scan::Program, Box<Diagnostic>>>,
}

/// A form in which a controller is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// The controlled net in standard PNML.
    Pnml,
    /// The controlled net in the PNML dialect of the PIPE editor.
    Pipe,
    /// A picture of the controlled net, for Graphviz.
    Dot,
    /// A picture of the controlled net.
    Svg,
    /// The counts, constraints and control places.
    Json,
    /// The controlled net as a spec.
    Pnc,
    /// The reachability graph for Graphviz, if it has at most 2,000 markings.
    Graph,
    /// A self-contained page on which to play with the controller and review it.
    Html,
    /// A supervisor automaton, in a file that imports the CIF model by the path that it was read from.
    Cif,
    /// C99 that runs the controller. It compiles without its header.
    C,
    /// The header for [`Format::C`].
    H,
    /// An IEC 61131-3 function block in Structured Text.
    St,
    /// That block in PLCopen XML, for Beremiz and OpenPLC.
    Plcopen,
    /// That block in PLCopen XML, for CODESYS and TwinCAT.
    Codesys,
    /// That block as an external source for TIA Portal.
    Scl,
}

impl Built {
    pub fn emit(&self, format: Format) -> Result<String, Box<Diagnostic>> {
        let (plant, synthesis) = (&self.spec.net, &self.synthesis);
        let reported = self.reported();
        Ok(match format {
            Format::Pnml => emit::pnml(self.plain_net()?),
            Format::Pipe => emit::pipe(self.plain_net()?),
            Format::Dot => emit::dot(self.drawn()),
            Format::Svg => emit::svg(self.drawn()),
            Format::Pnc => match &reported.1.controller.conditions {
                Some(conditions) => emit::with_conditions(&self.spec, conditions),
                None => emit::spec(&self.drawn().net),
            },
            Format::Json => emit::controller_json(reported.0, reported.1),
            Format::Html => emit::html(&self.spec, synthesis, &self.warnings),
            Format::Cif => emit::cif(&self.spec, &synthesis.controller, &str::to_owned)?,
            Format::C => emit::code::c(self.program()?),
            Format::H => emit::code::header(self.program()?),
            Format::St => emit::code::st(self.program()?),
            Format::Plcopen => emit::code::plcopen(self.program()?, Importer::Beremiz),
            Format::Codesys => emit::code::plcopen(self.program()?, Importer::Codesys),
            Format::Scl => emit::code::scl(self.program()?),
            Format::Graph => match &synthesis.graph {
                Some(graph) => emit::graph(plant, graph),
                None => return Err(self.graph_too_large().into()),
            },
        })
    }

    fn graph_too_large(&self) -> Diagnostic {
        let Synthesis {
            authorized, border, ..
        } = &self.synthesis;
        let message =
            format!("the reachability graph has more than {MAX_GRAPH_MARKINGS} markings to draw");
        Diagnostic::new(codes::GRAPH_TOO_LARGE, message)
            .note(format!(
                "authorized markings: {authorized}; border markings: {border}"
            ))
            .hint("draw a smaller instance with `-D`, or read `pnc explain`")
    }

    /// The first failing step of each `test` block that fails, if they were run.
    pub fn test_failures(&self) -> Vec<Diagnostic> {
        self.synthesis.tests.iter().flatten().cloned().collect()
    }
}

impl Run<Built> {
    /// The text that `pnc test` compares.
    pub fn snapshot(&self, version: SnapshotVersion) -> String {
        match self.value.as_ref().map(Built::reported) {
            Some((spec, synthesis)) => {
                emit::snapshot(spec, synthesis, &synthesis.controller, version)
            }
            None => emit::failure_snapshot(&self.diagnostics, version),
        }
    }

    /// The snapshot that the [stored](Request::stored) controller has now, if that is still right.
    pub fn stored_snapshot(&self) -> Option<String> {
        let Built {
            spec, synthesis, ..
        } = self.value.as_ref()?;
        let (stored, version) = (synthesis.stored.as_ref()?, SnapshotVersion::First);
        Some(emit::snapshot(spec, synthesis, stored, version))
    }
}

pub fn unreadable(path: &str, reason: &str) -> Diagnostic {
    Diagnostic::new(codes::UNREADABLE, format!("cannot read `{path}`: {reason}"))
}

pub fn too_large(path: &str) -> Diagnostic {
    let limit = MAX_INPUT_BYTES >> 20;
    let message = format!("`{path}` is larger than the limit of {limit} MiB");
    Diagnostic::new(codes::INPUT_TOO_LARGE, message)
}

/// Runs work on a stack that holds the deepest input within the limits. A panic is passed on.
pub fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut work = Some(work);
    let mut run = || work.take().expect("the work runs once")();
    let finished = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        let thread = thread.spawn_scoped(scope, &mut run);
        thread.map(|thread| thread.join()).ok()
    });
    match finished {
        Some(Ok(value)) => value,
        Some(Err(panic)) => std::panic::resume_unwind(panic),
        // Where no thread can be had, the caller's stack still holds any ordinary spec.
        None => run(),
    }
}
