//! Messages on standard input and output. Unlike lsp-server's own loop, this survives a bad one.

use std::io::{self, ErrorKind, Write};
use std::sync::mpsc::Sender;
use std::thread;
use std::time::Duration;

use lsp_server::{ErrorCode, Message};

use super::event::Event;
use super::panics::contain;

/// Passes on what arrives, until the input ends.
pub fn listen(events: &Sender<Event>) {
    let mut input = io::stdin().lock();
    loop {
        let event = match contain(|| Message::read(&mut input)) {
            Some(Ok(Some(message))) => Event::Message(message),
            Some(Err(error)) if error.kind() == ErrorKind::InvalidData => {
                Event::Malformed(error.to_string())
            }
            _ => Event::Closed,
        };
        let closed = matches!(event, Event::Closed);
        if events.send(event).is_err() || closed {
            return;
        }
    }
}

/// Tells when the editor's process ends, as a child of it may hold the input open. One that is
/// not there to begin with is on another machine, or outside the container.
pub fn watch_process(editor: i32, events: Sender<Event>) {
    if is_running(editor) {
        thread::spawn(move || {
            while is_running(editor) {
                thread::sleep(Duration::from_millis(200));
            }
            drop(events.send(Event::Closed));
        });
    }
}

#[cfg(unix)]
fn is_running(process: i32) -> bool {
    use rustix::process::{Pid, test_kill_process};
    Pid::from_raw(process.max(0)).is_some_and(|id| test_kill_process(id).is_ok())
}

#[cfg(not(unix))]
fn is_running(_: i32) -> bool {
    false
}

pub fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

/// Answers a message that could not be read. Its id is null, which lsp-server cannot write.
pub fn reject(reason: &str) -> io::Result<()> {
    let error = serde_json::json!({ "code": ErrorCode::ParseError as i32, "message": reason });
    let body = serde_json::json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string();
    let mut output = io::stdout().lock();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
