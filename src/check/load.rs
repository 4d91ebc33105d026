//! Follows `use` and `import`, and gathers the top-level items of every file in order.

use rustc_hash::FxHashMap;

use super::cif::{Imports, Translated};
use super::report::{Report, did_you_mean, duplicate, round_trip};
use super::{File, Loader};
use crate::diagnostic::{Diagnostic, FileId, Sources, Span, codes};
use crate::import;
use crate::model::{Method, Net};
use crate::syntax::tree::{Item, ItemKind, Name};
use crate::syntax::{self, MAX_NESTING, too_deep};

#[derive(Default)]
pub(super) struct Program {
    /// The root file comes first.
    pub sources: Sources,
    pub name: String,
    /// With its item. The root file's wins over that of a used file.
    pub method: Option<(Method, Span)>,
    pub entries: Vec<Entry>,
    pub links: Vec<(Span, FileId)>,
    /// As [`crate::model::Source::included`].
    pub included: Vec<File>,
    /// What the CIF files among them say.
    pub translated: Option<Translated>,
    /// Some file could not be read, so any name may have been declared.
    pub incomplete: bool,
}

pub(super) enum Entry {
    Item(Item),
    /// An imported net, and the item that imports it.
    Net(Box<Net>, Span),
}

/// The items of `added` come after those of `root`.
pub(super) fn load(
    root: &File,
    added: Option<&File>,
    defines: &[(String, String)],
    loader: &mut dyn Loader,
    report: &mut Report,
) -> Program {
    let program = Program {
        name: stem(&root.path).into(),
        ..Program::default()
    };
    let mut reader = Reader {
        program,
        loader,
        report,
        read: FxHashMap::default(),
        open: Vec::new(),
        cif: Imports::default(),
    };
    match import::cif::is_cif(&root.path) {
        true => reader.cif.add(root.clone(), None, &reader.program),
        false => drop(reader.spec(root)),
    }
    std::mem::take(&mut reader.cif).translate(
        &mut reader.program,
        defines,
        reader.loader,
        reader.report,
    );
    if let Some(added) = added {
        reader.spec(added);
    }
    reader.program
}

fn stem(path: &str) -> &str {
    let stem = std::path::Path::new(path)
        .file_stem()
        .and_then(|stem| stem.to_str());
    stem.filter(|stem| !matches!(*stem, "-" | "<stdin>"))
        .unwrap_or("net")
}

struct Reader<'a> {
    program: Program,
    loader: &'a mut dyn Loader,
    report: &'a mut Report,
    /// By identity, and by whether it was read as a net.
    read: FxHashMap<(String, bool), FileId>,
    /// The files being read, each used by the one before.
    open: Vec<FileId>,
    cif: Imports,
}

impl Reader<'_> {
    fn spec(
        &mut self,
        File {
            path,
            identity,
            bytes,
        }: &File,
    ) -> FileId {
        let file = self.program.sources.add(path, syntax::decode(bytes));
        self.read.insert((identity.clone(), false), file);
        let text = self.program.sources.text(file);
        if let Some(format) = import::recognise(path, bytes) {
            let (start, first) = text.char_indices().find(|it| !it.1.is_whitespace()).unzip();
            let start = start.unwrap_or(0);
            let span = Span::new(file, start..start + first.map_or(0, char::len_utf8));
            self.report.push(
                Diagnostic::new(
                    codes::SYNTAX,
                    format!("this file is {}, not a spec", format.name()),
                )
                .label(span, "expected an item")
                .hint("a spec takes in a net with `import \"FILE\";`"),
            );
            self.program.incomplete = true;
            return file;
        }
        let mut diagnostics = Vec::new();
        let items = syntax::parse(file, text, &mut diagnostics);
        self.report.extend(diagnostics);
        if items.is_empty() && self.open.is_empty() && !self.report.has_errors() {
            let path = self.program.sources.path(file);
            self.report.push(Diagnostic::new(
                codes::EMPTY_SPEC,
                format!("`{path}` has no items, so its net is empty"),
            ));
        }
        self.open.push(file);
        let (mut named, mut method) = (None, None);
        for item in items {
            match &item.kind {
                ItemKind::Use(path) => self.include(path, None),
                ItemKind::Import(path) => self.include(path, Some(item.span)),
                ItemKind::Net(name) => match named.replace(name.span) {
                    first @ Some(_) => {
                        self.report
                            .push(duplicate("the net's name", Some(name.span), first))
                    }
                    // A used file may be a spec in its own right, with its own name.
                    None if self.open.len() == 1 => self.program.name.clone_from(&name.text),
                    None => {}
                },
                ItemKind::Method(name) => match method.replace(name.span) {
                    first @ Some(_) => {
                        self.report
                            .push(duplicate("the method", Some(name.span), first))
                    }
                    None => self.method(name, item.span),
                },
                _ => self.program.entries.push(Entry::Item(item)),
            }
        }
        self.open.pop();
        file
    }

    fn method(&mut self, name: &Name, item: Span) {
        let methods = Method::ALL;
        let Some(method) = methods.into_iter().find(|it| it.name() == name.text) else {
            let names = methods.map(Method::name);
            let diagnostic = Diagnostic::new(
                codes::UNKNOWN_NAME,
                format!("unknown method `{}`", name.text),
            )
            .label(name.span, "not a method")
            .note(format!("the methods are `{}`", names.join("`, `")));
            let meant = syntax::nearest(&name.text, names);
            return self.report.push(did_you_mean(diagnostic, name.span, meant));
        };
        if self.open.len() == 1 || self.program.method.is_none() {
            self.program.method = Some((method, item));
        }
    }

    /// Reads the file that a `use` names, or the one that the item `import` does.
    fn include(&mut self, path: &Name, import: Option<Span>) {
        let loaded = match self.open.len() > MAX_NESTING {
            true => Err(too_deep("files", path.span)),
            false => (self
                .loader
                .load(self.program.sources.path(path.span.file), &path.text))
            .map_err(|error| error.label(path.span, "named here")),
        };
        let file = match loaded {
            Ok(file) => file,
            Err(error) => {
                self.program.incomplete = true;
                return self.report.push(error);
            }
        };
        if import::cif::is_cif(&file.path) {
            self.program.included.push(file.clone());
            return self.cif.add(file, Some(path.span), &self.program);
        }
        let position = self.program.included.len();
        self.program.included.push(File {
            path: file.path.clone(),
            identity: file.identity.clone(),
            bytes: Vec::new(),
        });
        let id = match (
            self.read.get(&(file.identity.clone(), import.is_some())),
            import,
        ) {
            (Some(&id), _) => {
                self.check_cycle(id, path.span);
                Some(id)
            }
            (None, _) => {
                let id = match import {
                    None => Some(self.spec(&file)),
                    Some(item) => self.net(&file, item),
                };
                self.program.included[position] = file;
                id
            }
        };
        self.program.links.extend(id.map(|id| (path.span, id)));
    }

    fn check_cycle(&mut self, used: FileId, span: Span) {
        if let Some(start) = self.open.iter().position(|&open| open == used) {
            let paths: Vec<_> = self.open[start..]
                .iter()
                .map(|&file| self.program.sources.path(file))
                .collect();
            self.report.push(
                Diagnostic::new(codes::CYCLIC_USE, format!("`{}` uses itself", paths[0]))
                    .label(span, "this closes the cycle")
                    .note(format!("the cycle is {}", round_trip(&paths)))
                    .hint("all files share their names, so one of these `use` items can go"),
            );
        }
    }

    fn net(&mut self, file: &File, item: Span) -> Option<FileId> {
        let sources = &mut self.program.sources;
        let (known, mut diagnostics) = (sources.files().count(), Vec::new());
        let net = import::read(sources, &file.path, &file.bytes, &mut diagnostics);
        for unplaced in diagnostics.iter_mut().filter(|it| it.labels.is_empty()) {
            *unplaced = unplaced.clone().label(item, "imported here");
        }
        self.report.extend(diagnostics);
        self.program.incomplete |= net.is_none();
        self.program
            .entries
            .extend(net.map(|net| Entry::Net(Box::new(as_plant(net)), item)));
        let id = sources.files().nth(known)?;
        self.read.insert((file.identity.clone(), true), id);
        Some(id)
    }
}

/// The net that an `import` of this file gives.
pub fn imported(file: &File) -> Option<Net> {
    import::read(
        &mut Sources::default(),
        &file.path,
        &file.bytes,
        &mut Vec::new(),
    )
    .map(as_plant)
}

/// Whatever controller a net came with is, for this spec, just more plant.
fn as_plant(mut net: Net) -> Net {
    for place in &mut net.places {
        place.control = None;
    }
    for transition in &mut net.transitions {
        if let (Some(_), Some(id)) = (transition.copy.take(), &transition.node.id) {
            let name = std::mem::replace(&mut transition.node.name, id.clone());
            transition.node.shared_name = Some(name);
        }
    }
    net
}
