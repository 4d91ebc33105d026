//! A small editor: a folder, some buffers, and a connection to the real binary.
//!
//! Nothing here waits for a time. The server answers in order, so once a request has its answer,
//! all that earlier notifications caused has arrived.

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

pub struct Editor {
    pub server: Child,
    output: BufReader<ChildStdout>,
    folder: TempDir,
    /// The latest text of each file, open or on disk.
    texts: BTreeMap<String, String>,
    /// The latest diagnostics, by URI.
    pub published: BTreeMap<String, Value>,
    /// The server's requests.
    pub asked: Vec<Value>,
    /// Numbers both requests and versions.
    counter: i64,
}

impl Editor {
    /// A server that has not been initialised.
    pub fn launch() -> Self {
        Self::launch_with(&[])
    }

    pub fn launch_with(arguments: &[&str]) -> Self {
        let mut server = Command::new(env!("CARGO_BIN_EXE_pnc"))
            .arg("lsp")
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let folder = TempDir::new().unwrap();
        fs::create_dir(folder.path().join("project")).unwrap();
        Self {
            output: BufReader::new(server.stdout.take().unwrap()),
            server,
            folder,
            texts: BTreeMap::new(),
            published: BTreeMap::new(),
            asked: Vec::new(),
            counter: 0,
        }
    }

    pub fn start(capabilities: Value, options: Value) -> Self {
        let mut editor = Self::launch();
        let params = json!({
            "rootUri": editor.uri(""),
            "capabilities": capabilities,
            "initializationOptions": options,
        });
        editor.request("initialize", params).unwrap();
        editor.notify("initialized", json!({}));
        editor
    }

    /// Without background work, so that every diagnostic comes from the analysis.
    pub fn new() -> Self {
        Self::start(able(), json!({ "synthesis": false }))
    }

    /// With `text` open as `a.pnc`.
    pub fn on(text: &str) -> Self {
        let mut editor = Self::new();
        editor.open("a.pnc", text);
        editor
    }

    /// A name with a colon is a URI already.
    pub fn uri(&self, name: &str) -> String {
        if name.contains(':') {
            return name.to_owned();
        }
        let path = self.path(name);
        let escape = |byte: u8| match byte {
            b'\\' if cfg!(windows) => "/".to_owned(),
            b':' | b'/' | b'.' | b'-' | b'_' => char::from(byte).to_string(),
            _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
            _ => format!("%{byte:02X}"),
        };
        let escaped: String = path.to_str().unwrap().bytes().map(escape).collect();
        format!("file:///{}", escaped.trim_start_matches('/'))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join("project").join(name)
    }

    fn name(&self, uri: &str) -> String {
        let found = self.texts.keys().find(|name| self.uri(name) == uri);
        found.unwrap_or_else(|| panic!("unknown: {uri}")).clone()
    }

    pub fn text(&self, name: &str) -> &str {
        &self.texts[name]
    }

    pub fn save(&mut self, name: &str, text: &str) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
        self.texts.insert(name.into(), text.into());
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.texts.insert(name.into(), text.into());
        let document =
            json!({ "uri": self.uri(name), "languageId": "pnc", "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn close(&mut self, name: &str) {
        self.notify("textDocument/didClose", self.document(name));
    }

    /// Replaces the first `old` in a buffer, by an incremental change.
    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let text = self.text(name);
        let start = text.find(old).unwrap();
        let ends = [start, start + old.len()].map(|offset| position(text, offset));
        let change = json!({ "range": { "start": ends[0], "end": ends[1] }, "text": new });
        self.texts.insert(name.into(), text.replacen(old, new, 1));
        self.change(name, json!([change]));
    }

    pub fn change(&mut self, name: &str, changes: Value) {
        self.counter += 1;
        let document = json!({ "uri": self.uri(name), "version": self.counter });
        let params = json!({ "textDocument": document, "contentChanges": changes });
        self.notify("textDocument/didChange", params);
    }

    pub fn document(&self, name: &str) -> Value {
        json!({ "textDocument": { "uri": self.uri(name) } })
    }

    /// The position that `|` marks in a fragment of the file.
    pub fn at(&self, name: &str, fragment: &str) -> Value {
        let text = self.text(name);
        let start = text.find(&fragment.replacen('|', "", 1)).expect(fragment);
        let mut params = self.document(name);
        params["position"] = position(text, start + fragment.find('|').unwrap());
        params
    }

    pub fn write(&mut self, body: &str) {
        let input = self.server.stdin.as_mut().unwrap();
        let frame = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        input.write_all(frame.as_bytes()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.write(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// Sends a request and gives its id.
    pub fn send(&mut self, method: &str, params: Value) -> Value {
        self.counter += 1;
        let id = json!(self.counter);
        let request = json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params });
        self.write(&request.to_string());
        id
    }

    /// The result or the error of the next response, which must have this id.
    pub fn response(&mut self, id: &Value) -> Result<Value, Value> {
        loop {
            let mut message = self.read();
            match message["method"].as_str() {
                Some("textDocument/publishDiagnostics") => {
                    let uri = message["params"]["uri"].as_str().unwrap().to_owned();
                    self.published.insert(uri, message["params"].take());
                }
                Some(_) => self.asked.push(message),
                None => {
                    assert_eq!(message["id"], *id, "{message}");
                    let result = message.get("result").cloned();
                    return result.ok_or(message["error"].take());
                }
            }
        }
    }

    pub fn read(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            let count = self.output.read_line(&mut header).unwrap();
            assert!(count > 0, "the server has ended");
        }
        let length = header.trim().strip_prefix("Content-Length: ").unwrap();
        let mut body = vec![0; length.parse().unwrap()];
        self.output.read_exact(&mut body).unwrap();
        serde_json::from_slice(&body).unwrap()
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, Value> {
        let id = self.send(method, params);
        self.response(&id)
    }

    /// The result of `textDocument/{method}`.
    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        let method = format!("textDocument/{method}");
        self.request(&method, params).unwrap()
    }

    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        self.ask("documentSymbol", self.document(name));
        list(&self.published[&self.uri(name)]["diagnostics"])
    }

    /// The text under each error of a file.
    pub fn errors(&mut self, name: &str) -> Vec<String> {
        let all = self.diagnostics(name);
        let errors = all.iter().filter(|found| found["severity"] == 1);
        let marked = errors.map(|error| self.slice(name, &error["range"]));
        marked.collect()
    }

    pub fn hover(&mut self, name: &str, fragment: &str) -> String {
        let hover = self.ask("hover", self.at(name, fragment));
        hover["contents"]["value"].as_str().unwrap_or("").to_owned()
    }

    pub fn slice(&self, name: &str, range: &Value) -> String {
        self.text(name)[bytes(self.text(name), range)].to_owned()
    }

    /// Each location as `file:line:text`, with lines from 1.
    pub fn locations(&self, locations: &Value) -> Vec<String> {
        let show = |location: &Value| {
            let name = self.name(location["uri"].as_str().unwrap());
            let line = location["range"]["start"]["line"].as_u64().unwrap() + 1;
            format!("{name}:{line}:{}", self.slice(&name, &location["range"]))
        };
        list(locations).iter().map(show).collect()
    }

    /// Applies edits to this side's copy only.
    pub fn apply(&mut self, name: &str, edits: &Value) {
        let text = self.texts.get_mut(name).unwrap();
        let locate = |edit: Value| (bytes(text, &edit["range"]), edit);
        let mut edits: Vec<_> = list(edits).into_iter().map(locate).collect();
        edits.sort_by_key(|(range, _)| range.start);
        for (range, edit) in edits.into_iter().rev() {
            text.replace_range(range, edit["newText"].as_str().unwrap());
        }
    }

    pub fn apply_all(&mut self, edit: &Value) {
        for (uri, edits) in edit["changes"].as_object().unwrap() {
            self.apply(&self.name(uri), edits);
        }
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        drop(self.server.kill());
        drop(self.server.wait());
    }
}

/// The capabilities of an editor that takes every answer in its richest form.
pub fn able() -> Value {
    let (markdown, kinds) = (json!(["markdown"]), json!({ "valueSet": [] }));
    json!({ "textDocument": {
        "codeAction": { "codeActionLiteralSupport": {}, "isPreferredSupport": true },
        "completion": {
            "completionItem": { "documentationFormat": markdown },
            "completionItemKind": kinds,
        },
        "documentSymbol": { "hierarchicalDocumentSymbolSupport": true, "symbolKind": kinds },
        "hover": { "contentFormat": markdown },
        "publishDiagnostics": { "relatedInformation": true, "tagSupport": { "valueSet": [1] } },
        "rename": { "prepareSupport": true },
    } })
}

/// The elements of an array; none for null.
pub fn list(value: &Value) -> Vec<Value> {
    value.as_array().cloned().unwrap_or_default()
}

fn position(text: &str, offset: usize) -> Value {
    let lines: Vec<_> = text[..offset].split('\n').collect();
    let character = lines[lines.len() - 1].encode_utf16().count();
    json!({ "line": lines.len() - 1, "character": character })
}

fn bytes(text: &str, range: &Value) -> std::ops::Range<usize> {
    let offset = |wanted: &Value| {
        let mut offsets = (0..=text.len()).filter(|offset| text.is_char_boundary(*offset));
        let found = offsets.find(|offset| position(text, *offset) == *wanted);
        found.unwrap_or_else(|| panic!("{wanted} is not in {text:?}"))
    };
    offset(&range["start"])..offset(&range["end"])
}
