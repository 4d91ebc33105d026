//! From tree to model: names, types and expansion.
//!
//! `load` gathers the items of every file. `names` binds each name to its declaration, in all the
//! code, whether or not it is ever expanded. `expand` evaluates the items to a flat net and its
//! rules, and checks types as it goes, since a `def` takes whatever it is given. Each stage goes on
//! after an error, and keeps silent about whatever follows from one.

mod cif;
mod defines;
mod expand;
mod index;
mod load;
mod names;
mod report;
#[cfg(test)]
mod tests;

pub use index::{Declaration, DeclarationId, DeclarationKind, Index, Reference};
pub use load::imported;

use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Sources, codes, render};
pub use crate::model::File;
use crate::model::{Net, Source, Spec};

/// Finds the files that `use` and `import` name.
pub trait Loader {
    /// Reads `relative`, found from the file whose path is `from`. An error has no label yet.
    fn load(&mut self, from: &str, relative: &str) -> Result<File, Box<Diagnostic>>;
}

pub struct Analysis {
    pub sources: Sources,
    /// Present if no diagnostic is an error.
    pub spec: Option<Spec>,
    /// In the order of their places in the files.
    pub diagnostics: Vec<Diagnostic>,
    pub index: Index,
    /// As much of the net as could be expanded, if there is no spec.
    partial: Net,
}

impl Analysis {
    /// The net that the index's ids refer to: the spec's, or what its errors leave of it.
    pub fn net(&self) -> &Net {
        self.spec.as_ref().map_or(&self.partial, |spec| &spec.net)
    }
}

/// Room for the deepest evaluation that the limits allow. Only what is used is ever touched.
const STACK: usize = if cfg!(debug_assertions) {
    128 << 20
} else {
    48 << 20
};

/// Parses, checks and expands a spec. `defines` are the `-D` names and values.
pub fn analyze(root: File, defines: &[(String, String)], loader: &mut dyn Loader) -> Analysis {
    analyze_with(root, None, defines, loader)
}

/// The spec with more items after its own, from the files as they were when it was read. Its nodes
/// keep their numbers, and so do its rules. An error is rendered.
pub fn reread(spec: &Spec, items: &str) -> Result<Spec, String> {
    struct Replay<'a>(std::slice::Iter<'a, File>);
    impl Loader for Replay<'_> {
        fn load(&mut self, _: &str, relative: &str) -> Result<File, Box<Diagnostic>> {
            let missing =
                || Diagnostic::new(codes::UNREADABLE, format!("cannot read `{relative}`"));
            self.0.next().cloned().ok_or_else(|| missing().into())
        }
    }
    let Source {
        root,
        included,
        defines,
        ..
    } = &*spec.source;
    let added = File {
        path: "<added>".into(),
        identity: String::new(),
        bytes: items.into(),
    };
    let mut analysis = analyze_with(
        root.clone(),
        Some(&added),
        defines,
        &mut Replay(included.iter()),
    );
    analysis.diagnostics.retain(Diagnostic::is_error);
    (analysis.spec).ok_or_else(|| render::human(&analysis.sources, &analysis.diagnostics, false))
}

fn analyze_with(
    root: File,
    added: Option<&File>,
    defines: &[(String, String)],
    loader: &mut dyn Loader,
) -> Analysis {
    stacker::maybe_grow(STACK, STACK, || {
        let mut report = report::Report::default();
        let mut program = load::load(&root, added, defines, loader, &mut report);
        let loaded = report.clone();
        let (mut spec, mut index) = interpret(&program, defines, &mut report);
        if !report.has_errors() && cif::keep_inputs(&mut program, &spec) {
            report = loaded;
            (spec, index) = interpret(&program, defines, &mut report);
        }
        index.links = program.links;
        let has_errors = report.has_errors();
        let mut diagnostics = report.finish();
        if let Some(translated) = &program.translated {
            translated.locate_diagnostics(&mut diagnostics);
            translated.locate_index(&mut index);
            translated.locate_spec(&mut spec);
        }
        spec.source = Arc::new(Source {
            root,
            included: program.included,
            defines: defines.into(),
            translation: program.translated.map(|it| it.translation),
        });
        let (spec, partial) = match has_errors {
            true => (None, spec.net),
            false => (Some(spec), Net::default()),
        };
        Analysis {
            sources: program.sources,
            spec,
            diagnostics,
            index,
            partial,
        }
    })
}

fn interpret(
    program: &load::Program,
    defines: &[(String, String)],
    report: &mut report::Report,
) -> (Spec, Index) {
    let mut symbols = names::resolve(program, report);
    let constants = defines::read(defines, &symbols, report);
    let mut spec = expand::expand(&mut symbols, &constants, report);
    spec.method = program.method.map(|(method, _)| method);
    spec.net.name = program.name.clone();
    // An error may hide a use.
    if !report.has_errors() {
        names::warn_of_unused(&symbols, report);
    }
    (spec, symbols.into_index())
}
