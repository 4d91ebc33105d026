//! The protocol's life cycle, and the order in which work is done.

use std::io;
use std::sync::mpsc::{Receiver, Sender};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response, ResponseError};
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{CodeLensParams, Uri};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::abilities::{APPLY_FIX, Abilities};
use super::background::{Background, DEFAULT_MAX_STEPS};
use super::diagnostics::Published;
use super::documents::Documents;
use super::event::Event;
use super::panics::contain;
use super::requests::{self, failure};
use super::transport::{reject, send};
use super::uri;
use super::watch::Watched;

#[derive(Default)]
struct Server {
    phase: Phase,
    abilities: Abilities,
    documents: Documents,
    watched: Watched,
    published: Published,
    background: Option<Background>,
    /// Something has changed since the last analysis.
    stale: bool,
    /// Requests for code lenses wait for the synthesis: few editors would ask a second time.
    waiting: Vec<(RequestId, Uri)>,
    requests_sent: i32,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Starting,
    Running,
    ShutDown,
}

/// Serves until the editor leaves. Tells whether it asked for a shutdown first.
pub fn run(events: &Receiver<Event>, sender: &Sender<Event>) -> io::Result<bool> {
    let mut server = Server::default();
    loop {
        // A burst of edits is analysed once.
        let event = match events.try_recv() {
            Ok(event) => event,
            Err(_) => {
                if server.stale {
                    server.refresh()?;
                }
                events.recv().unwrap_or(Event::Closed)
            }
        };
        match event {
            Event::Message(Message::Request(request)) => server.request(request, sender)?,
            Event::Message(Message::Notification(notification)) => {
                if notification.method == notice::Exit::METHOD {
                    break;
                } else if server.phase == Phase::Running {
                    server.notification(notification)?;
                }
            }
            Event::Message(Message::Response(_)) => {}
            Event::Malformed(reason) => reject(&reason)?,
            Event::Synthesised => {
                server.refresh()?;
                if server.phase == Phase::Running
                    && server.abilities.has("/workspace/codeLens/refreshSupport")
                {
                    server.ask(request::CodeLensRefresh::METHOD, Value::Null)?;
                }
            }
            Event::Closed => break,
        }
    }
    Ok(server.phase == Phase::ShutDown)
}

impl Server {
    fn request(&mut self, request: Request, events: &Sender<Event>) -> io::Result<()> {
        let Request { id, method, params } = request;
        let params = repaired(params);
        let response_result = match (self.phase, method.as_str()) {
            (Phase::Starting, request::Initialize::METHOD) => Ok(self.initialize(&params, events)),
            (Phase::Starting, _) => Err(failure(
                ErrorCode::ServerNotInitialized,
                "`initialize` must come first",
            )),
            (Phase::ShutDown, _) | (_, request::Initialize::METHOD) => Err(failure(
                ErrorCode::InvalidRequest,
                format!("it is too late for `{method}`"),
            )),
            (_, request::Shutdown::METHOD) => {
                (self.phase, self.background) = (Phase::ShutDown, None);
                self.refresh()?;
                Ok(Value::Null)
            }
            (_, request::CodeLensRequest::METHOD) => {
                match requests::parameters::<CodeLensParams>(params) {
                    Ok(params) => {
                        self.waiting.push((id, params.text_document.uri));
                        return self.refresh();
                    }
                    Err(error) => Err(error),
                }
            }
            (_, request::ExecuteCommand::METHOD) if params["command"] == APPLY_FIX => {
                let edit = json!({ "edit": params["arguments"][0] });
                self.ask(request::ApplyWorkspaceEdit::METHOD, edit)?;
                Ok(Value::Null)
            }
            _ => {
                if requests::spans_files(&method) {
                    self.documents.survey();
                }
                self.refresh()?;
                self.answer(&method, params)
            }
        };
        send(Response {
            id,
            response_result,
        })
    }

    fn answer(&self, method: &str, params: Value) -> Result<Value, ResponseError> {
        let uri = params["textDocument"]["uri"]
            .as_str()
            .unwrap_or_default()
            .to_owned();
        let answer = contain(|| requests::answer(self.documents.workspace(&uri), method, params))
            .unwrap_or_else(|| Err(failure(ErrorCode::InternalError, "a fault in pnc")))?;
        Ok(self.abilities.fit_answer(method, &uri, answer))
    }

    fn initialize(&mut self, params: &Value, events: &Sender<Event>) -> Value {
        self.phase = Phase::Running;
        self.abilities = Abilities(params["capabilities"].clone());
        self.documents.trees = folders(&params["workspaceFolders"]).collect();
        if self.documents.trees.is_empty() {
            self.documents.trees.extend(folder(&params["rootUri"]));
        }
        let options = &params["initializationOptions"];
        if options["synthesis"] != false {
            let max_steps = options["maxSteps"].as_u64().unwrap_or(DEFAULT_MAX_STEPS);
            self.background = Some(Background::start(max_steps, events.clone()));
        }
        json!({
            "capabilities": self.abilities.fit_offer(requests::capabilities()),
            "serverInfo": { "name": "pnc", "version": env!("CARGO_PKG_VERSION") },
        })
    }

    fn notification(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        let params = repaired(params);
        let documents = &mut self.documents;
        match method.as_str() {
            notice::Initialized::METHOD => return self.refresh(),
            notice::Cancel::METHOD => return self.cancel(&params["id"]),
            notice::DidOpenTextDocument::METHOD => {
                with(params, |opened: lsp_types::DidOpenTextDocumentParams| {
                    let document = opened.text_document;
                    documents.open(document.uri, document.version, &document.text);
                });
            }
            notice::DidChangeTextDocument::METHOD => {
                with(params, |edit: lsp_types::DidChangeTextDocumentParams| {
                    let document = edit.text_document;
                    documents.change(&document.uri, document.version, &edit.content_changes);
                });
            }
            notice::DidCloseTextDocument::METHOD => {
                with(params, |closed: lsp_types::DidCloseTextDocumentParams| {
                    documents.close(&closed.text_document.uri);
                });
            }
            notice::DidChangeWorkspaceFolders::METHOD => {
                let removed: Vec<_> = folders(&params["event"]["removed"]).collect();
                documents.trees.retain(|tree| !removed.contains(tree));
                documents.trees.extend(folders(&params["event"]["added"]));
                documents.survey();
            }
            notice::DidChangeWatchedFiles::METHOD if !names_a_spec(&params["changes"]) => {}
            notice::DidSaveTextDocument::METHOD | notice::DidChangeWatchedFiles::METHOD => {
                documents.survey();
            }
            _ => return Ok(()),
        }
        self.stale = true;
        Ok(())
    }

    /// Brings the analyses up to date, and sends all that follows from them.
    fn refresh(&mut self) -> io::Result<()> {
        self.stale = false;
        self.documents.refresh();
        if let Some(background) = &mut self.background {
            background.pursue(self.documents.workspaces().flat_map(|each| each.units()));
        }
        // Chosen first, so that a synthesis's diagnostics always arrive before its lens.
        let ready = self.waiting.extract_if(.., |(_, uri)| {
            let views = self.documents.workspace(uri.as_str()).views(uri);
            self.background.is_none() || !views.iter().any(|view| view.unit.awaits_synthesis())
        });
        let ready: Vec<_> = ready.collect();
        for params in self.published.update(&self.documents) {
            let params = self.abilities.fit_diagnostics(json!(params));
            let method = notice::PublishDiagnostics::METHOD.to_owned();
            send(Notification::new(method, params))?;
        }
        for (id, uri) in ready {
            let lenses = requests::lenses(self.documents.workspace(uri.as_str()), &uri);
            send(Response::new_ok(id, lenses))?;
        }
        if self.phase == Phase::Running {
            for (method, params) in self.watched.update(&self.documents, &self.abilities) {
                self.ask(method, params)?;
            }
        }
        Ok(())
    }

    fn cancel(&mut self, id: &Value) -> io::Result<()> {
        for (id, _) in (self.waiting).extract_if(.., |(waiting, _)| json!(waiting) == *id) {
            let code = ErrorCode::RequestCanceled as i32;
            send(Response::new_err(id, code, "cancelled".into()))?;
        }
        Ok(())
    }

    /// Sends a request whose answer does not matter.
    fn ask(&mut self, method: &str, params: Value) -> io::Result<()> {
        self.requests_sent += 1;
        let id = self.requests_sent.into();
        send(Request::new(id, method.to_owned(), params))
    }
}

/// A notification has no answer, so a malformed one can only be logged.
fn with<P: DeserializeOwned>(params: Value, handle: impl FnOnce(P)) {
    match requests::parameters(params) {
        Ok(params) => handle(params),
        Err(error) => eprintln!("pnc: ignored a notification: {}", error.message),
    }
}

/// Only a spec that comes, goes or changes can alter who uses whom.
fn names_a_spec(changes: &Value) -> bool {
    let mut changes = changes.as_array().into_iter().flatten();
    changes.any(|change| {
        change["uri"]
            .as_str()
            .is_some_and(|uri| uri.ends_with(".pnc"))
    })
}

fn repaired(mut params: Value) -> Value {
    if let Some(Value::String(text)) = params.pointer_mut("/textDocument/uri") {
        *text = uri::repair(text);
    }
    params
}

fn folder(uri: &Value) -> Option<std::path::PathBuf> {
    uri::to_path(&uri::repair(uri.as_str()?).parse().ok()?)
}

fn folders(list: &Value) -> impl Iterator<Item = std::path::PathBuf> {
    let entries = list.as_array().into_iter().flatten();
    entries.filter_map(|entry| folder(&entry["uri"]))
}
