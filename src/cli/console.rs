//! What the user sees on standard error, and the exit code that goes with it.

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use ::console::Term;
use clap::ColorChoice;

use super::args::{MessageFormat, Messages};
use crate::diagnostic::{Class, Diagnostic, Sources, codes, counted, render};
use crate::pipeline::Run;

/// A failure that has been reported. Of several, the greatest gives the exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Failure {
    NoController,
    Input,
    Limit,
    Usage,
    Internal,
}

impl Failure {
    pub fn of(diagnostics: &[Diagnostic]) -> Option<Self> {
        let failures = diagnostics.iter().map(|each| match each.code.class {
            Class::Warning => None,
            Class::Input => Some(Self::Input),
            Class::Usage => Some(Self::Usage),
            Class::NoController => Some(Self::NoController),
            Class::Limit => Some(Self::Limit),
            Class::Internal => Some(Self::Internal),
        });
        failures.max().flatten()
    }

    pub fn exit_code(self) -> ExitCode {
        ExitCode::from(match self {
            Self::Input => 1,
            Self::Usage => 2,
            Self::NoController => 3,
            Self::Limit => 4,
            Self::Internal => 70,
        })
    }

    /// Goes through all the outcomes, and keeps the worst.
    pub fn worst(outcomes: impl IntoIterator<Item = Result<(), Self>>) -> Result<(), Self> {
        let worst = outcomes.into_iter().filter_map(Result::err).max();
        worst.map_or(Ok(()), Err)
    }
}

pub struct Console {
    format: MessageFormat,
    color: ColorChoice,
    deny_warnings: bool,
    quiet: bool,
    /// Under `--watch`: an input has changed, so the work in hand is of no more use.
    outdated: Arc<AtomicBool>,
}

impl Console {
    pub fn new(messages: &Messages) -> Self {
        Self {
            format: messages.message_format,
            color: messages.color,
            deny_warnings: messages.deny_warnings,
            // Nothing but JSON may stand among JSON messages.
            quiet: messages.quiet || messages.message_format == MessageFormat::Json,
            outdated: Arc::default(),
        }
    }

    pub fn outdated(&self) -> Arc<AtomicBool> {
        self.outdated.clone()
    }

    pub fn is_outdated(&self) -> bool {
        self.outdated.load(Relaxed)
    }

    pub fn set_outdated(&self, outdated: bool) {
        self.outdated.store(outdated, Relaxed);
    }

    /// Reports a run's diagnostics, and gives its value if the command may go on.
    pub fn accept<T>(&self, run: Run<T>) -> Result<T, Failure> {
        self.report(&run.sources, &run.diagnostics)?;
        Ok(run.value.expect("a run without errors has a value"))
    }

    /// Prints diagnostics. Fails on an error, or on a warning under `--deny-warnings`.
    pub fn report(&self, sources: &Sources, diagnostics: &[Diagnostic]) -> Result<(), Failure> {
        self.print(sources, diagnostics);
        if let Some(failure) = Failure::of(diagnostics) {
            return Err(failure);
        }
        if self.deny_warnings && !diagnostics.is_empty() {
            let warnings = counted(diagnostics.len(), "warning");
            let message = format!("{warnings}, and `--deny-warnings` is set");
            return Err(self.fail(Diagnostic::new(codes::WARNINGS_DENIED, message)));
        }
        Ok(())
    }

    /// Prints an error that points into no file.
    pub fn fail(&self, error: Diagnostic) -> Failure {
        let error = [error];
        self.print(&Sources::default(), &error);
        Failure::of(&error).unwrap_or(Failure::Internal)
    }

    /// Reports the error of a step that points into no file.
    pub fn or_fail<T>(&self, result: Result<T, Box<Diagnostic>>) -> Result<T, Failure> {
        result.map_err(|error| self.fail(*error))
    }

    /// Prints a summary, unless `--quiet` is set.
    pub fn inform(&self, text: &str) {
        if !self.quiet {
            to_standard_error(text);
        }
    }

    /// Prints a command's result on standard output.
    pub fn answer(&self, text: &str) -> Result<(), Failure> {
        self.or_fail(super::output::to_standard_output(text.as_bytes()))
    }

    /// Prints a line of a running report on standard output, unless `--quiet` is set.
    pub fn announce(&self, line: &str) -> Result<(), Failure> {
        if self.quiet {
            return Ok(());
        }
        self.answer(&(render::printable(line) + "\n"))
    }

    pub fn shows_progress(&self) -> bool {
        !self.quiet && is_capable_terminal(&Term::stderr())
    }

    pub fn colors(&self, stream: &Term) -> bool {
        // A Windows console prints escape codes as text until it is asked not to, which this does.
        let obeys = || !cfg!(windows) || stream.features().colors_supported();
        match self.color {
            ColorChoice::Always => {
                obeys();
                true
            }
            ColorChoice::Never => false,
            ColorChoice::Auto => {
                is_capable_terminal(stream)
                    && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                    && obeys()
            }
        }
    }

    /// Prints diagnostics that do not decide the outcome.
    pub fn print(&self, sources: &Sources, diagnostics: &[Diagnostic]) {
        to_standard_error(&match self.format {
            MessageFormat::Human => {
                render::human(sources, diagnostics, self.colors(&Term::stderr()))
            }
            MessageFormat::Short => render::short(sources, diagnostics),
            MessageFormat::Json => render::json(sources, diagnostics),
        });
    }
}

fn is_capable_terminal(stream: &Term) -> bool {
    stream.is_term() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

fn to_standard_error(text: &str) {
    // If this fails there is nowhere left to say so.
    let _ = io::stderr().write_all(text.as_bytes());
}
