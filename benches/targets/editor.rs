//! The time from an edit to its diagnostics, over the language server's real protocol.

use std::io::{self, BufReader};
use std::process::Stdio;
use std::time::Instant;

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::process::{PNC, command, median};
use crate::report::{Report, duration};

const MACHINES: usize = 1000;
const EDITS: usize = 21;
const TARGET_SECONDS: f64 = 0.05;
const URI: &str = "untitled:plant.pnc";

/// Five lines for each machine.
fn spec() -> String {
    let machine = |i| {
        let next = (i + 1) % MACHINES;
        format!(
            "// Machine {i} shares a tool with the next.\n\
             place idle{i} = 1, busy{i};\n\
             ctrl transition start{i}: idle{i} -> busy{i};\n\
             unctrl transition stop{i}: busy{i} -> idle{i};\n\
             forbid clash{i}: busy{i} && busy{next};\n"
        )
    };
    (0..MACHINES).map(machine).collect()
}

/// The seconds that each edit took to be answered. Each leaves a different unknown name.
fn latencies() -> io::Result<Vec<f64>> {
    let mut server = command(&["timeout", "60", PNC, "lsp"]);
    let mut server = server
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let mut input = server.stdin.take().expect("it is piped");
    let mut output = BufReader::new(server.stdout.take().expect("it is piped"));
    let notice =
        |method: &str, params: Value| Message::from(Notification::new(method.into(), params));
    let mut wait_for = |wanted: &dyn Fn(&Message) -> bool| loop {
        match Message::read(&mut output)? {
            Some(message) if wanted(&message) => return Ok(()),
            Some(_) => {}
            None => return Err(io::Error::other("the server ended")),
        }
    };
    let start = Request::new(1.into(), "initialize".into(), json!({ "capabilities": {} }));
    Message::from(start).write(&mut input)?;
    wait_for(&|message| matches!(message, Message::Response(_)))?;
    notice("initialized", json!({})).write(&mut input)?;
    let spec = spec();
    let document = json!({ "uri": URI, "languageId": "pnc", "version": 0, "text": spec });
    notice("textDocument/didOpen", json!({ "textDocument": document })).write(&mut input)?;

    let mut times = Vec::new();
    for version in 1..=EDITS {
        let name = format!("typo{version}x");
        let edit = json!({
            "textDocument": { "uri": URI, "version": version },
            "contentChanges": [{ "text": format!("{spec}forbid {name};\n") }],
        });
        let start = Instant::now();
        notice("textDocument/didChange", edit).write(&mut input)?;
        wait_for(&|message| {
            matches!(message, Message::Notification(notice)
                if notice.params["diagnostics"].to_string().contains(&name))
        })?;
        times.push(start.elapsed().as_secs_f64());
    }
    drop(input);
    server.wait()?;
    Ok(times)
}

pub fn run(report: &mut Report) {
    report.table(
        "Language server",
        &["Run", "Median", "Slowest", "Target", ""],
    );
    let name = "diagnostics after an edit to 5,000 lines";
    if !report.wants(name) {
        return;
    }
    let target = duration(TARGET_SECONDS);
    match latencies() {
        Ok(times) => {
            let (slowest, median) = (times.iter().copied().fold(0.0, f64::max), median(times));
            let cells = [name, &duration(median), &duration(slowest), &target];
            report.judged(&cells, median < TARGET_SECONDS);
        }
        Err(error) => report.judged(&[name, &error.to_string(), "", &target], false),
    }
}
