//! The language server.
//!
//! One thread reads messages, one synthesises, and `server` does all the rest in order: it brings
//! the `workspace` up to date, and answers each request in `requests` from its analyses.

mod background;
mod diagnostics;
mod disk;
mod requests;
mod server;
mod source;
mod transport;
mod unit;
mod uri;
mod workspace;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;
use std::sync::mpsc;
use std::thread;

use crate::pipeline::with_large_stack;

/// What the server waits for.
enum Event {
    Message(lsp_server::Message),
    /// Something that is not a message arrived.
    Malformed(String),
    /// The editor has gone.
    Closed,
    /// A unit has its verdict.
    Synthesised,
}

/// Serves one editor on standard input and output.
pub fn serve() -> ExitCode {
    let (sender, events) = mpsc::channel();
    let incoming = sender.clone();
    thread::spawn(move || transport::listen(&incoming));
    match with_large_stack(move || server::run(&events, &sender)) {
        Ok(true) => ExitCode::SUCCESS,
        _ => ExitCode::FAILURE,
    }
}

/// `None` after a panic: a fault in one analysis must not cost the user the whole server.
fn contain<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}
