//! CIF, the language of Eclipse ESCET, as far as its data-based synthesis takes it.
//!
//! A model is translated to the text of a spec, which is then checked like any other. So the spec
//! that `pnc import` writes is the very one that `pnc build` works on. `parse` and `files` give one
//! tree for all the files, `scopes` instantiates its definitions, `write` says the same as a spec,
//! and `origins` leads from any part of that back to the CIF.

mod constant;
mod files;
mod origins;
mod parse;
mod scopes;
mod tree;
mod write;

use std::borrow::Cow;

pub use self::origins::Origins;
use self::tree::{Component, Name};
use crate::diagnostic::{Diagnostic, FileId, Sources, Span, codes};
use crate::model::{File, Spec, Translation};
use crate::syntax;

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

/// Reads the file that an import names, found from the file at the first path.
pub type Fetch<'r> = &'r mut dyn FnMut(&str, &str) -> Result<File>;

pub struct Reading {
    /// Present if no diagnostic is an error.
    pub translation: Option<(Translation, Origins)>,
    pub diagnostics: Vec<Diagnostic>,
    /// One for each file that was given.
    pub roots: Vec<FileId>,
    /// The string of each import, and the file that it names.
    pub links: Vec<(Span, FileId)>,
}

pub fn is_cif(path: &str) -> bool {
    (path.rsplit_once('.')).is_some_and(|(_, extension)| extension.eq_ignore_ascii_case("cif"))
}

/// Reads some files as one model. `defines` replace the values of top-level constants.
pub fn read(
    roots: Vec<File>,
    defines: &[(String, String)],
    sources: &mut Sources,
    fetch: Fetch,
) -> Reading {
    let (mut diagnostics, mut entries) = (Vec::new(), Vec::new());
    let mut files = files::Files {
        sources,
        fetch,
        errors: &mut diagnostics,
        links: Vec::new(),
        read: Default::default(),
        tokens: 0,
    };
    let paths = roots.iter().map(|file| file.path.clone()).collect();
    let roots: Vec<_> = roots
        .into_iter()
        .map(|file| files.read(file, 0, &mut entries))
        .collect();
    let links = files.links;
    let translation = roots
        .first()
        .filter(|_| diagnostics.is_empty())
        .and_then(|&first| {
            let name = Name {
                text: String::new(),
                span: Span::new(first, 0..0),
            };
            let top = Component::group(name, files::join_groups(entries));
            let scopes = scopes::Scopes::new(&top, &mut diagnostics);
            let written = (diagnostics.is_empty())
                .then(|| write::spec(&scopes, sources, defines, &mut diagnostics))?;
            let (text, origins) = origins::strip(&written.text, top.name.span);
            let mut taken: Vec<_> = scopes.frames[scopes::TOP]
                .names
                .keys()
                .map(|&it| it.to_owned())
                .collect();
            taken.sort();
            let translation = Translation {
                text,
                roots: paths,
                files: first..FileId(sources.files().count() as u32),
                taken,
                marker: written.marker,
                enumerations: written.enumerations,
            };
            Some((translation, origins)).filter(|_| !diagnostics.iter().any(Diagnostic::is_error))
        });
    // What is wrong with a definition is so in each of its instances.
    let mut seen = rustc_hash::FxHashSet::default();
    diagnostics.retain(|it| seen.insert((it.code.id, it.labels.first().map(|label| label.span))));
    Reading {
        translation,
        diagnostics,
        roots,
        links,
    }
}

/// The text of a spec that was read from a CIF file.
pub fn spec(model: &Spec) -> String {
    let items = model.source.translation.as_ref().map_or("", |it| &it.text);
    let method = if model.net.is_plain() {
        "method conditions;\n"
    } else {
        ""
    };
    let text = format!(
        "net {};\n{method}\n{items}",
        syntax::quote_name(&model.net.name)
    );
    syntax::format(&text, FileId(0)).unwrap_or(text)
}

/// A name as CIF writes it.
pub fn spell(name: &str) -> Cow<'_, str> {
    match parse::is_keyword(name) {
        true => format!("${name}").into(),
        false => name.into(),
    }
}

fn unsupported(what: &str, span: Span) -> Diagnostic {
    Diagnostic::new(codes::CIF_UNSUPPORTED, format!("{what} is not supported"))
        .label(span, "valid CIF, but outside what synthesis takes")
}

fn wrong_kind(message: String, needed: &str, span: Span) -> Diagnostic {
    Diagnostic::new(codes::WRONG_TYPE, message).label(span, format!("expected {needed}"))
}

fn too_large(span: Span) -> Box<Diagnostic> {
    let message = "the CIF model is too large, with its definitions written out";
    Diagnostic::new(codes::TOO_MANY_TERMS, message)
        .label(span, "the limit is passed here")
        .into()
}
