//! The language server.
//!
//! One thread reads messages, one synthesises, and `server` does all the rest in order: it brings
//! the `documents` up to date, and answers each request in `requests` from its analyses.

mod abilities;
mod background;
mod diagnostics;
mod disk;
mod documents;
mod event;
mod panics;
mod requests;
mod server;
mod source;
mod transport;
mod unit;
mod uri;
mod watch;
mod workspace;

use std::process::ExitCode;
use std::sync::mpsc;
use std::thread;

use crate::pipeline::with_large_stack;

/// Serves one editor on standard input and output, for as long as its process lives.
pub fn serve(editor: Option<i32>) -> ExitCode {
    let (sender, events) = mpsc::channel();
    if let Some(editor) = editor {
        transport::watch_process(editor, sender.clone());
    }
    let incoming = sender.clone();
    thread::spawn(move || transport::listen(&incoming));
    match with_large_stack(move || server::run(&events, &sender)) {
        Ok(true) => ExitCode::SUCCESS,
        _ => ExitCode::FAILURE,
    }
}
