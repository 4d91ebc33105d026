//! Completion: the keywords, names and files that fit at the cursor.

mod context;

use std::collections::BTreeSet;
use std::path::Path;

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionTextEdit, Documentation, Range,
    TextDocumentPositionParams, TextEdit,
};

use self::context::{Context, Want, context};
use super::declaration::{comment, role, signature, type_of};
use super::hover::markdown;
use super::keywords::meaning;
use crate::check::{Declaration, DeclarationId, DeclarationKind};
use crate::lsp::workspace::{View, Workspace};
use crate::lsp::{disk, uri};
use crate::model::Method;
use crate::syntax::{Keyword, Token, TokenKind, quote_name, quote_string, unquote};

pub fn complete(
    workspace: &Workspace,
    at: &TextDocumentPositionParams,
) -> Option<Vec<CompletionItem>> {
    let view = *workspace.views(&at.text_document.uri).first()?;
    let source = view.source();
    let cursor = source.offset(at.position);
    let mut before = source.split(cursor).0;
    let code = |tokens: &[Token]| -> Vec<Token> {
        let code = tokens.iter().filter(|token| !token.kind.is_trivia());
        code.copied().collect()
    };
    let (mut start, mut end) = (cursor, cursor);
    if let [earlier @ .., word] = before {
        let text = word.text(&source.text);
        let is_inside = cursor < word.end || word.kind == TokenKind::Unclosed;
        match word.kind {
            _ if text.starts_with('"') && is_inside => {
                return files(view, code(earlier).last()?.kind, *word, cursor);
            }
            _ if text.starts_with("/*") && is_inside => return None,
            TokenKind::LineComment | TokenKind::Number => return None,
            // These ask for completion only in a path.
            TokenKind::Slash | TokenKind::String => return None,
            TokenKind::QuotedName => (before, start, end) = (earlier, word.start, word.end),
            TokenKind::Name | TokenKind::Keyword(_) | TokenKind::Unclosed => {
                (before, start) = (earlier, word.start);
            }
            _ => {}
        }
    }
    let context = context(&code(before));
    let range = source.between(start, end);
    let mut items = Scope {
        view,
        context: &context,
    }
    .names(range);
    items.extend(context.keywords.iter().map(|keyword| CompletionItem {
        documentation: meaning(*keyword).map(|text| documentation(text.to_owned())),
        ..item(keyword.text(), CompletionItemKind::KEYWORD, range)
    }));
    if source.text[start as usize..].starts_with('`') {
        for item in &mut items {
            item.filter_text = Some(format!("`{}`", unquote(&item.label)));
        }
    }
    Some(items)
}

fn item(text: &str, kind: CompletionItemKind, range: Range) -> CompletionItem {
    let edit = TextEdit::new(range, text.to_owned());
    CompletionItem {
        label: text.to_owned(),
        kind: Some(kind),
        text_edit: Some(CompletionTextEdit::Edit(edit)),
        ..CompletionItem::default()
    }
}

fn documentation(text: String) -> Documentation {
    Documentation::MarkupContent(markdown(text))
}

/// The folders and files that continue the path in a `use` or `import`.
fn files(view: View, before: TokenKind, string: Token, cursor: u32) -> Option<Vec<CompletionItem>> {
    let extensions = match before {
        TokenKind::Keyword(Keyword::Use) => vec!["pnc"],
        TokenKind::Keyword(Keyword::Import) => crate::import::extensions().collect(),
        _ => return None,
    };
    let source = view.source();
    let typed = &source.text[string.start as usize..cursor as usize];
    let folder = &typed[..typed.rfind('/').unwrap_or(0) + 1];
    let range = source.between(string.start + folder.len() as u32, cursor);
    let folder = disk::resolve(&uri::to_path(&source.uri)?, &unquote(folder));
    let entry = |path: &Path| {
        let quoted = quote_string(path.file_name()?.to_str()?);
        let name = Some(&quoted[1..quoted.len() - 1]).filter(|name| !name.starts_with('.'))?;
        if path.is_dir() {
            return Some(item(&format!("{name}/"), CompletionItemKind::FOLDER, range));
        }
        let fits = extensions.contains(&path.extension()?.to_ascii_lowercase().to_str()?);
        (fits && disk::identity(path) != source.identity)
            .then(|| item(name, CompletionItemKind::FILE, range))
    };
    let entries = std::fs::read_dir(folder).ok()?.flatten();
    let mut items: Vec<_> = entries.filter_map(|found| entry(&found.path())).collect();
    items.sort_by(|a, b| a.label.cmp(&b.label));
    Some(items)
}

/// The declarations that can be named at the cursor.
struct Scope<'a> {
    view: View<'a>,
    context: &'a Context,
}

impl<'a> Scope<'a> {
    fn name(&self, token: Token) -> std::borrow::Cow<'a, str> {
        unquote(token.text(&self.view.source().text))
    }

    fn children(&self, parent: Option<DeclarationId>) -> impl Iterator<Item = &'a Declaration> {
        use DeclarationKind::{Binder, Label, Output, Test};
        let (all, in_test) = (self.view.unit.declarations().iter(), self.context.in_test);
        all.filter(move |found| {
            found.parent == parent
                && !matches!(found.kind, Binder | Label | Test)
                && (found.kind != Output || in_test)
        })
    }

    /// Innermost first.
    fn visible(&self) -> impl Iterator<Item = &'a Declaration> {
        let View { unit, file } = self.view;
        let components = self
            .context
            .components
            .iter()
            .rev()
            .filter_map(move |name| {
                let mut declared = unit.declarations().iter().map(|found| found.span);
                declared.position(|span| span.file == file && span.start == name.start)
            });
        let parents = components.map(Some).chain([None]);
        parents.flat_map(|parent| self.children(parent))
    }

    /// What follows a dot after the path; or, with `values`, those of its enumeration.
    fn members(&self, path: &[Token], values: bool) -> Option<Vec<&'a Declaration>> {
        let (first, rest) = path.split_first()?;
        let is_first = |local: &&Token| self.name(**local) == self.name(*first);
        let mut component = match self.context.locals.iter().rfind(is_first) {
            Some(parameter) => {
                let named = self.find(type_of(self.view.source(), parameter.end)?)?;
                let mut declared = self.view.unit.declarations().iter();
                declared.position(|found| found.span == named.span)?
            }
            None => self.find(*first)?.component?,
        };
        for name in rest.iter().map(|token| self.name(*token)) {
            let mut inside = self.children(Some(component));
            component = inside.find(|found| found.name == name)?.component?;
        }
        let inside = self.children(Some(component));
        let inside = inside.filter(|found| found.kind != DeclarationKind::Parameter);
        let members: Vec<_> = inside
            .filter(|it| (it.kind == DeclarationKind::Value) == values)
            .collect();
        (!members.is_empty()).then_some(members)
    }

    fn is_in_item(&self, found: &Declaration) -> bool {
        found.span.file == self.view.file && self.context.item.contains(&found.span.start)
    }

    fn find(&self, name: Token) -> Option<&'a Declaration> {
        let name = self.name(name);
        self.visible().find(|found| found.name == name)
    }

    fn names(&self, range: Range) -> Vec<CompletionItem> {
        let Some(want) = self.context.want else {
            return Vec::new();
        };
        if want == Want::Method {
            let names = Method::ALL.map(Method::name);
            return names
                .map(|name| item(name, CompletionItemKind::ENUM_MEMBER, range))
                .into();
        }
        let fits = self.filter(want);
        let unit = self.view.unit;
        let mut seen = BTreeSet::new();
        let mut items = Vec::new();
        let candidates = if self.context.path.is_empty() {
            if !matches!(
                want,
                Want::Component
                    | Want::Imported
                    | Want::Transition
                    | Want::State
                    | Want::Assignable
                    | Want::Input
            ) {
                for name in self
                    .context
                    .locals
                    .iter()
                    .rev()
                    .map(|local| self.name(*local))
                {
                    let local = item(&quote_name(&name), CompletionItemKind::VARIABLE, range);
                    items.extend(seen.insert(name).then_some(local));
                }
            }
            let mut values = self
                .members(&self.context.subject, true)
                .unwrap_or_default();
            if want == Want::Value {
                let own =
                    |it: &&Declaration| it.kind == DeclarationKind::Value && self.is_in_item(it);
                values.extend(unit.declarations().iter().filter(own));
            }
            values.into_iter().chain(self.visible()).collect()
        } else {
            self.members(&self.context.path, false).unwrap_or_default()
        };
        for found in candidates {
            let role = role(unit, found);
            let is_offered =
                role == DeclarationKind::Value || fits(role, found) && !self.is_in_item(found);
            if seen.insert(found.name.as_str().into()) && is_offered {
                let label = quote_name(&found.name);
                items.push(CompletionItem {
                    detail: Some(signature(unit, found)),
                    documentation: comment(unit, found).map(documentation),
                    filter_text: (label != found.name).then(|| found.name.clone()),
                    ..item(&label, icon(role), range)
                });
            }
        }
        items
    }

    /// Whether a declaration in some role is wanted. An instance leads to members of any kind.
    fn filter(&self, want: Want) -> impl Fn(DeclarationKind, &Declaration) -> bool {
        use DeclarationKind::*;
        const VALUES: &[DeclarationKind] = &[
            Const, Def, Place, Variable, Input, State, Transition, Instance,
        ];
        let roles: &[DeclarationKind] = match want {
            Want::Constant if self.context.path.is_empty() => &[Const, Def],
            Want::Constant => &[Const, Def, Instance],
            Want::Value => &[Const, Def],
            Want::Arc => &[Const, Def, Place, Instance],
            Want::Condition => &[Const, Def, Place, Variable, Input, State, Output, Instance],
            Want::State => &[State],
            Want::Assignable => &[Place, Variable, Instance],
            Want::Input => &[Input, Instance],
            Want::Method => &[],
            Want::Transition | Want::Imported => &[Transition, Instance],
            Want::Anything => VALUES,
            Want::Component => &[Component],
            Want::Argument(callee, index) => match self.parameter_role(callee, index) {
                Some(Const) => &[Const, Def],
                Some(Place) => &[Place, Instance],
                Some(Variable) => &[Variable, Input, Instance],
                Some(Transition) => &[Transition, Instance],
                Some(Instance) => &[Instance],
                _ => VALUES,
            },
        };
        move |role, found| match want {
            Want::Imported => role == Transition && found.imported,
            _ if role.has_members() => roles.contains(&Instance),
            _ => role == Broken || roles.contains(&role),
        }
    }

    fn parameter_role(&self, callee: Token, index: usize) -> Option<DeclarationKind> {
        let callee = self.find(callee)?;
        let parameter = self.view.unit.declaration(*callee.parameters.get(index)?);
        Some(role(self.view.unit, parameter))
    }
}

fn icon(role: DeclarationKind) -> CompletionItemKind {
    match role {
        DeclarationKind::Const => CompletionItemKind::CONSTANT,
        DeclarationKind::Transition => CompletionItemKind::EVENT,
        DeclarationKind::Def => CompletionItemKind::FUNCTION,
        DeclarationKind::Component => CompletionItemKind::CLASS,
        DeclarationKind::State | DeclarationKind::Value => CompletionItemKind::ENUM_MEMBER,
        kind if kind.has_members() => CompletionItemKind::MODULE,
        _ => CompletionItemKind::VARIABLE,
    }
}
