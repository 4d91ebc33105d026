//! A spec as its user wrote it, in one file, with the conditions that synthesis has added.

use std::collections::HashMap;
use std::slice;

use rustc_hash::FxHashSet;

use super::declarations;
use crate::check;
use crate::diagnostic::{FileId, Span};
use crate::emit::conditions::{allow_line, definition_line};
use crate::import::cif;
use crate::model::{Conditions, File, Spec, Translation};
use crate::syntax::tree::ItemKind;
use crate::syntax::{self, quote_name, unquote};

/// It needs no other file and no flag. The user's text keeps its comments.
pub fn with_conditions(spec: &Spec, conditions: &Conditions) -> String {
    let mut joiner = Joiner {
        spec,
        included: spec.source.included.iter(),
        seen: FxHashSet::from_iter([(&*spec.source.root.identity, false)]),
        translation: spec.source.translation.as_ref(),
        text: String::new(),
        is_named: false,
        has_method: false,
    };
    match cif::is_cif(&spec.source.root.path) {
        true => joiner.translation(),
        false => joiner.file(&spec.source.root.bytes, true),
    }
    let mut text = match joiner.is_named {
        true => String::new(),
        false => format!("net {};\n\n", quote_name(&spec.net.name)),
    };
    text.extend([joiner.text.trim_end(), "\n"]);
    if !joiner.has_method {
        text += "\nmethod conditions;\n";
    }
    let definitions = conditions
        .definitions
        .iter()
        .map(|it| definition_line(&spec.net, it));
    let rules = conditions
        .rows
        .iter()
        .filter_map(|row| allow_line(&spec.net, row));
    for (position, line) in definitions.chain(rules).enumerate() {
        if position == 0 {
            text += "\n// What synthesis adds to the rules above.\n";
        }
        text += &(on_one_line(&line) + "\n");
    }
    // Text that the formatter refuses is past a limit of the language, which compiling it reports.
    syntax::format(&text, FileId(0)).unwrap_or(text)
}

/// A label or a path may hold a line break, which would end the comment that names it.
fn on_one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

struct Joiner<'a> {
    spec: &'a Spec,
    included: slice::Iter<'a, File>,
    /// By identity, and by whether it was read as PNML.
    seen: FxHashSet<(&'a str, bool)>,
    /// Until it has been written.
    translation: Option<&'a Translation>,
    text: String,
    is_named: bool,
    has_method: bool,
}

impl<'a> Joiner<'a> {
    /// All CIF files are one model, which stands where the first is imported.
    fn translation(&mut self) {
        if let Some(translation) = self.translation.take() {
            self.file(translation.text.as_bytes(), false);
        }
    }

    fn file(&mut self, bytes: &[u8], is_root: bool) {
        let text = syntax::decode(bytes);
        let mut copied = 0;
        for item in syntax::parse(FileId(0), &text, &mut Vec::new()) {
            let mut cut = |own: &mut String, span: Span| {
                *own += &text[copied..span.range().start];
                copied = span.range().end;
            };
            match &item.kind {
                ItemKind::Net(_) if is_root => self.is_named = true,
                ItemKind::Method(name) if is_root => {
                    cut(&mut self.text, name.span);
                    self.text += "conditions";
                    self.has_method = true;
                }
                ItemKind::Const { name, value } => {
                    if let Some(given) = self.define(&name.text) {
                        cut(&mut self.text, value.span);
                        self.text += &given;
                    }
                }
                ItemKind::Use(path) | ItemKind::Import(path) => {
                    cut(&mut self.text, item.span);
                    self.include(&path.text, matches!(item.kind, ItemKind::Import(_)));
                }
                // The imported transitions are declared with their tags.
                ItemKind::Net(_) | ItemKind::Method(_) | ItemKind::Tags { .. } => {
                    cut(&mut self.text, item.span)
                }
                _ => {}
            }
        }
        self.text += &text[copied..];
    }

    /// What `-D` gives a constant, as an expression.
    fn define(&self, constant: &str) -> Option<String> {
        let mut defines = self.spec.source.defines.iter();
        let (_, value) = defines.rfind(|(name, _)| unquote(name.trim()) == constant)?;
        Some(match value.trim().replace('_', "").parse() {
            Ok(i64::MIN) => format!("{} - 1", i64::MIN + 1),
            Ok(number) => number.to_string(),
            Err(_) => value.trim().into(),
        })
    }

    fn include(&mut self, path: &str, is_pnml: bool) {
        let Some(file) = self.included.next() else {
            return;
        };
        if !self.seen.insert((&file.identity, is_pnml)) {
            return;
        }
        self.text += &format!("// From {}\n", on_one_line(path));
        if cif::is_cif(&file.path) {
            self.translation();
        } else if !is_pnml {
            self.file(&file.bytes, false);
        } else if let Some(mut net) = check::imported(file) {
            let own = self.spec.net.declared().iter();
            let tags: HashMap<_, _> = own.map(|it| (&it.node.name, it.controllable)).collect();
            for transition in &mut net.transitions {
                transition.controllable = tags[&transition.node.name];
            }
            self.text += &declarations(&net);
        }
        self.text.truncate(self.text.trim_end().len());
        self.text += &format!("\n// End of {}\n", on_one_line(path));
    }
}
