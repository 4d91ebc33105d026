//! Takes in CIF files through the spec that says the same, and then points all that the checker has
//! made of that spec back into them.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::load::{Entry, Program};
use super::report::Report;
use super::{File, Index, Loader};
use crate::diagnostic::{Diagnostic, FileId, Span, codes};
use crate::import::cif::{self, Origins};
use crate::model::{Method, Net, Node, Spec, Translation, Values};
use crate::syntax;

/// The CIF files that a spec imports. They are one model, as if one CIF file imported them all.
#[derive(Default)]
pub(super) struct Imports {
    /// Each with the string that names it.
    files: Vec<(File, Option<Span>)>,
    /// Among the program's entries, that of the first.
    position: usize,
}

pub(super) struct Translated {
    pub translation: Translation,
    file: FileId,
    origins: Origins,
}

impl Imports {
    pub fn add(&mut self, file: File, named: Option<Span>, program: &Program) {
        if self.files.is_empty() {
            self.position = program.entries.len();
        }
        self.files.push((file, named));
    }

    pub fn translate(
        self,
        program: &mut Program,
        defines: &[(String, String)],
        loader: &mut dyn Loader,
        report: &mut Report,
    ) {
        let (files, named): (Vec<_>, Vec<_>) = self.files.into_iter().unzip();
        let Some(path) = files.first().map(|file| file.path.clone()) else {
            return;
        };
        let mut seen = FxHashSet::default();
        let mut fetch = |from: &str, relative: &str| {
            let file = loader.load(from, relative)?;
            let bytes = if seen.insert(file.identity.clone()) {
                file.bytes.clone()
            } else {
                Vec::new()
            };
            program.included.push(File {
                path: file.path.clone(),
                identity: file.identity.clone(),
                bytes,
            });
            Ok(file)
        };
        let mut reading = cif::read(files, defines, &mut program.sources, &mut fetch);
        report.extend(reading.diagnostics);
        program.links.append(&mut reading.links);
        program.links.extend(
            named
                .into_iter()
                .zip(reading.roots)
                .filter_map(|(span, file)| Some((span?, file))),
        );
        let Some((translation, origins)) = reading.translation else {
            program.incomplete = true;
            return;
        };
        let file = program.sources.add(path, &*translation.text);
        let mut diagnostics = Vec::new();
        let items = syntax::parse(file, &translation.text, &mut diagnostics);
        report.extend(diagnostics);
        program.entries.splice(
            self.position..self.position,
            items.into_iter().map(Entry::Item),
        );
        program.method = program
            .method
            .or(Some((Method::Conditions, Span::new(file, 0..0))));
        program.translated = Some(Translated {
            translation,
            file,
            origins,
        });
    }
}

/// A spec leaves out of the marking an input that nothing reads, and CIF does not. Adds an item that
/// reads each of those, and tells whether there were any.
pub(super) fn keep_inputs(program: &mut Program, spec: &Spec) -> bool {
    let Some(Translated {
        translation, file, ..
    }) = &mut program.translated
    else {
        return false;
    };
    let wires = spec.wiring.wires.iter().map(|wire| &wire.node);
    let own = wires.filter(|node| node.span.is_some_and(|span| span.file == *file));
    let items: String = own
        .map(|node| format!("initially .{0} == .{0};\n", node.written()))
        .collect();
    if items.is_empty() {
        return false;
    }
    translation.text += "\n// In CIF an input is part of the state even if nothing reads it.\n";
    translation.text += &items;
    let file = program
        .sources
        .add(program.sources.path(*file).to_owned(), &*items);
    program.entries.extend(
        syntax::parse(file, &items, &mut Vec::new())
            .into_iter()
            .map(Entry::Item),
    );
    true
}

impl Translated {
    fn locate(&self, span: &mut Span) {
        if span.file == self.file {
            *span = self.origins.of(*span);
        }
    }

    pub fn locate_diagnostics(&self, diagnostics: &mut Vec<Diagnostic>) {
        let is_inside = |it: &Diagnostic| {
            it.labels
                .first()
                .is_some_and(|label| label.span.file == self.file)
        };
        // A name may well have been used, by something that was worked out beforehand.
        diagnostics.retain(|it| it.code != codes::UNUSED_NAME || !is_inside(it));
        for diagnostic in diagnostics {
            // These are in the words of a spec.
            if is_inside(diagnostic) {
                diagnostic.hints.clear();
            }
            diagnostic.fixes.retain(|fix| fix.span.file != self.file);
            diagnostic
                .labels
                .iter_mut()
                .for_each(|label| self.locate(&mut label.span));
        }
    }

    pub fn locate_index(&self, index: &mut Index) {
        index.references.retain(|it| it.span.file != self.file);
        for declaration in index
            .declarations
            .iter_mut()
            .filter(|it| it.span.file == self.file)
        {
            declaration.imported = true;
            let spans = [&mut declaration.span, &mut declaration.item].into_iter();
            spans
                .chain(&mut declaration.visible)
                .for_each(|span| self.locate(span));
        }
    }

    pub fn locate_spec(&self, spec: &mut Spec) {
        let locate = |span: &mut Option<Span>| span.iter_mut().for_each(|span| self.locate(span));
        spec.rules.iter_mut().for_each(|it| locate(&mut it.span));
        spec.invariants
            .iter_mut()
            .for_each(|it| locate(&mut it.span));
        let Net {
            places,
            transitions,
            automata,
            ..
        } = &mut spec.net;
        // The variables of one enumeration go on sharing its values. The old ones are kept, so that
        // no others take their address.
        let mut located: FxHashMap<_, [Arc<[Node]>; 2]> = FxHashMap::default();
        for place in places.iter_mut().chain(&mut spec.wiring.wires) {
            locate(&mut place.node.span);
            if let Some(Values::Enumeration(nodes) | Values::States(nodes)) =
                place.variable.as_mut().map(|it| &mut it.values)
            {
                let [_, moved] = located.entry(Arc::as_ptr(nodes)).or_insert_with(|| {
                    let mut moved = nodes.to_vec();
                    moved.iter_mut().for_each(|node| locate(&mut node.span));
                    [nodes.clone(), moved.into()]
                });
                *nodes = moved.clone();
            }
        }
        for transition in transitions {
            locate(&mut transition.node.span);
            let edges = transition
                .parties
                .iter_mut()
                .flat_map(|party| &mut party.edges);
            edges.for_each(|edge| locate(&mut edge.span));
        }
        for automaton in automata {
            locate(&mut automaton.node.span);
            automaton
                .arrows
                .iter_mut()
                .for_each(|arrow| locate(&mut arrow.edge.span));
        }
    }
}
