//! What the editor said it can do. Answers are made for the ablest editor, and cut down here.

use lsp_types::request::{self, Request as _};
use lsp_types::{CompletionItemKind, SymbolKind};
use serde_json::{Value, json};

/// The command that stands for a fix, in an editor that takes no edits among its code actions.
pub const APPLY_FIX: &str = "pnc.applyFix";

/// The first version of the protocol had this many kinds of symbol, and of completion.
const FIRST_KINDS: u64 = 18;

const ACTIONS_WITH_EDITS: &str = "/textDocument/codeAction/codeActionLiteralSupport";

/// Read only where it matters, so that an editor's odd capability is no obstacle.
#[derive(Default)]
pub struct Abilities(pub Value);

impl Abilities {
    pub fn has(&self, ability: &str) -> bool {
        !matches!(
            self.0.pointer(ability),
            None | Some(Value::Null | Value::Bool(false))
        )
    }

    /// Withdraws the options that a server may offer only to an editor that knows them.
    pub fn fit_offer(&self, mut offer: Value) -> Value {
        if !self.has("/textDocument/rename/prepareSupport") {
            offer["renameProvider"] = json!(true);
        }
        if !self.has(ACTIONS_WITH_EDITS) {
            offer["codeActionProvider"] = json!(true);
            offer["executeCommandProvider"] = json!({ "commands": [APPLY_FIX] });
        }
        offer
    }

    /// The answer to a request about `uri`, in a form that the editor takes.
    pub fn fit_answer(&self, method: &str, uri: &str, mut answer: Value) -> Value {
        match method {
            _ if answer.is_null() => {}
            request::HoverRequest::METHOD => {
                self.fit_markup("/textDocument/hover/contentFormat", &mut answer["contents"]);
            }
            request::Completion::METHOD => each(&mut answer).for_each(|item| self.fit_item(item)),
            request::CodeActionRequest::METHOD => {
                each(&mut answer).for_each(|action| self.fit_action(action));
            }
            request::DocumentSymbolRequest::METHOD => {
                return self.fit_symbols(answer, uri, None).into();
            }
            _ => {}
        }
        answer
    }

    pub fn fit_diagnostics(&self, mut holder: Value) -> Value {
        let listed = holder.get_mut("diagnostics").into_iter().flat_map(each);
        listed.for_each(|diagnostic| self.fit_diagnostic(diagnostic));
        holder
    }

    fn fit_diagnostic(&self, diagnostic: &mut Value) {
        if !self.has("/textDocument/publishDiagnostics/tagSupport") {
            take(diagnostic, "tags");
        }
        if self.has("/textDocument/publishDiagnostics/relatedInformation") {
            return;
        }
        let mut message = text(&diagnostic["message"]).to_owned();
        for related in each(&mut take(diagnostic, "relatedInformation")) {
            let location = &related["location"];
            let uri = text(&location["uri"]).parse();
            let path = uri.map(|uri| super::uri::decoded(&uri)).unwrap_or_default();
            let file = path.rsplit('/').next().unwrap_or_default();
            let line = location["range"]["start"]["line"].as_u64().unwrap_or(0) + 1;
            message += &format!("\n{file}:{line}: {}", text(&related["message"]));
        }
        diagnostic["message"] = json!(message);
    }

    /// Without its fences, our Markdown reads as our messages do.
    fn fit_markup(&self, formats: &str, markup: &mut Value) {
        let formats = self.0.pointer(formats).and_then(Value::as_array);
        if !formats.is_some_and(|formats| formats.contains(&json!("markdown"))) {
            let is_fence = |line: &&str| {
                line.starts_with("```") && matches!(line.trim_matches('`'), "" | "pnc")
            };
            let lines = text(&markup["value"])
                .lines()
                .filter(|line| !is_fence(line));
            let plain = Vec::from_iter(lines).join("\n");
            *markup = json!({ "kind": "plaintext", "value": plain });
        }
    }

    fn fit_item(&self, item: &mut Value) {
        if let Some(markup) = item.get_mut("documentation") {
            let formats = "/textDocument/completion/completionItem/documentationFormat";
            self.fit_markup(formats, markup);
            if !self.has(formats) {
                *markup = markup["value"].take();
            }
        }
        let older = match item["kind"] == json!(CompletionItemKind::FOLDER) {
            true => CompletionItemKind::FILE,
            false => CompletionItemKind::VALUE,
        };
        self.fit_kind(
            "/textDocument/completion/completionItemKind/valueSet",
            item,
            json!(older),
        );
    }

    /// An editor that lists its kinds promises to put up with others.
    fn fit_kind(&self, kinds: &str, holder: &mut Value, older: Value) {
        if !self.has(kinds) && holder["kind"].as_u64() > Some(FIRST_KINDS) {
            holder["kind"] = older;
        }
    }

    fn fit_action(&self, action: &mut Value) {
        if !self.has(ACTIONS_WITH_EDITS) {
            let (title, edit) = (&action["title"], &action["edit"]);
            *action = json!({ "title": title, "command": APPLY_FIX, "arguments": [edit] });
            return;
        }
        if !self.has("/textDocument/codeAction/isPreferredSupport") {
            take(action, "isPreferred");
        }
        *action = self.fit_diagnostics(action.take());
    }

    /// A tree, or else a list in which each symbol names its parent.
    fn fit_symbols(&self, mut symbols: Value, uri: &str, parent: Option<&Value>) -> Vec<Value> {
        let mut fitted = Vec::new();
        for symbol in each(&mut symbols) {
            let kinds = "/textDocument/documentSymbol/symbolKind/valueSet";
            self.fit_kind(kinds, symbol, json!(SymbolKind::FIELD));
            let children = self.fit_symbols(take(symbol, "children"), uri, Some(&symbol["name"]));
            if self.has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport") {
                if !children.is_empty() {
                    symbol["children"] = children.into();
                }
                fitted.push(symbol.take());
                continue;
            }
            let location = json!({ "uri": uri, "range": symbol["range"] });
            let mut flat =
                json!({ "name": symbol["name"], "kind": symbol["kind"], "location": location });
            if let Some(parent) = parent {
                flat["containerName"] = parent.clone();
            }
            fitted.push(flat);
            fitted.extend(children);
        }
        fitted
    }
}

fn each(list: &mut Value) -> impl Iterator<Item = &mut Value> {
    list.as_array_mut().into_iter().flatten()
}

fn take(object: &mut Value, key: &str) -> Value {
    let removed = object.as_object_mut().and_then(|fields| fields.remove(key));
    removed.unwrap_or_default()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}
