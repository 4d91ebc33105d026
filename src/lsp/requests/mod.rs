//! The answer to each request, worked out from an up-to-date workspace.

mod actions;
mod completion;
mod declaration;
mod formatting;
mod hover;
mod keywords;
mod lens;
mod navigation;
mod rename;
mod semantic;
mod symbols;

pub use lens::lenses;

use lsp_server::{ErrorCode, ResponseError};
use lsp_types::request::{self, Request as _};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::workspace::Workspace;

type Answer<T> = Result<T, ResponseError>;

pub fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": {
            "openClose": true,
            "change": lsp_types::TextDocumentSyncKind::INCREMENTAL,
            "save": {},
        },
        "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
        "codeActionProvider": { "codeActionKinds": [lsp_types::CodeActionKind::QUICKFIX] },
        "codeLensProvider": {},
        "completionProvider": { "triggerCharacters": [".", "\"", "/"] },
        "definitionProvider": true,
        "documentFormattingProvider": true,
        "documentHighlightProvider": true,
        "documentSymbolProvider": true,
        "hoverProvider": true,
        "referencesProvider": true,
        "renameProvider": { "prepareProvider": true },
        "semanticTokensProvider": { "legend": semantic::legend(), "full": true },
    })
}

/// Whether the answer depends on specs that no open file uses.
pub fn spans_files(method: &str) -> bool {
    [request::References::METHOD, request::Rename::METHOD].contains(&method)
}

pub fn answer(workspace: &Workspace, method: &str, params: Value) -> Answer<Value> {
    let call = Call { workspace, params };
    match method {
        request::CodeActionRequest::METHOD => call.to(actions::actions),
        request::Completion::METHOD => call.to(completion::complete),
        request::DocumentHighlightRequest::METHOD => call.to(navigation::highlights),
        request::DocumentSymbolRequest::METHOD => call.to(symbols::symbols),
        request::Formatting::METHOD => call.to(formatting::edits),
        request::GotoDefinition::METHOD => call.to(navigation::definition),
        request::HoverRequest::METHOD => call.to(hover::hover),
        request::PrepareRenameRequest::METHOD => call.try_to(rename::prepare),
        request::References::METHOD => call.to(navigation::references),
        request::Rename::METHOD => call.try_to(rename::rename),
        request::SemanticTokensFullRequest::METHOD => call.to(semantic::tokens),
        _ => Err(failure(
            ErrorCode::MethodNotFound,
            format!("unknown method `{method}`"),
        )),
    }
}

struct Call<'a> {
    workspace: &'a Workspace,
    params: Value,
}

impl Call<'_> {
    fn to<P: DeserializeOwned, R: Serialize>(
        self,
        handler: fn(&Workspace, &P) -> R,
    ) -> Answer<Value> {
        self.try_to(|workspace, params| Ok(handler(workspace, params)))
    }

    /// The handler's error is a reason for the user to read.
    fn try_to<P: DeserializeOwned, R: Serialize>(
        self,
        handler: impl FnOnce(&Workspace, &P) -> Result<R, String>,
    ) -> Answer<Value> {
        match handler(self.workspace, &parameters(self.params)?) {
            Ok(result) => Ok(json!(result)),
            Err(reason) => Err(failure(ErrorCode::RequestFailed, reason)),
        }
    }
}

pub fn parameters<P: DeserializeOwned>(params: Value) -> Answer<P> {
    serde_json::from_value(params)
        .map_err(|error| failure(ErrorCode::InvalidParams, error.to_string()))
}

pub fn failure(code: ErrorCode, message: impl Into<String>) -> ResponseError {
    ResponseError {
        code: code as i32,
        message: message.into(),
        data: None,
    }
}

/// Edits by file.
fn workspace_edit(
    edits: impl IntoIterator<Item = (lsp_types::Uri, Vec<lsp_types::TextEdit>)>,
) -> lsp_types::WorkspaceEdit {
    lsp_types::WorkspaceEdit::new(edits.into_iter().collect())
}
