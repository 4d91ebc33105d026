//! Tests of the whole front end: text in, spec and diagnostics out.

mod files;
mod index;
mod limits;
mod meaning;
mod messages;
mod mutants;
mod plants;
mod words;

use super::{Analysis, File, Loader, analyze};
use crate::diagnostic::{Diagnostic, codes, render};
use crate::model::{Arcs, Net, Spec};

/// Files by name, with `./` as a second spelling of each.
struct Folder<'a>(&'a [(&'a str, &'a str)]);

impl Loader for Folder<'_> {
    fn load(&mut self, _: &str, relative: &str) -> Result<File, Box<Diagnostic>> {
        let name = relative.trim_start_matches("./");
        match self.0.iter().find(|(path, _)| *path == name) {
            Some((_, text)) => Ok(file(name, text.as_bytes())),
            None => Err(Diagnostic::new(codes::UNREADABLE, format!("cannot read `{name}`")).into()),
        }
    }
}

fn file(path: &str, bytes: &[u8]) -> File {
    File {
        path: path.into(),
        identity: path.into(),
        bytes: bytes.into(),
    }
}

/// The first file is the root.
fn project(files: &[(&str, &str)], defines: &[(&str, &str)]) -> Analysis {
    let defines: Vec<_> = defines
        .iter()
        .map(|&(name, value)| (name.into(), value.into()))
        .collect();
    analyze(
        file(files[0].0, files[0].1.as_bytes()),
        &defines,
        &mut Folder(files),
    )
}

fn check(text: &str) -> Analysis {
    project(&[("spec.pnc", text)], &[])
}

fn rendered(analysis: &Analysis) -> String {
    render::human(&analysis.sources, &analysis.diagnostics, false)
}

fn codes_of(analysis: &Analysis) -> Vec<&'static str> {
    analysis
        .diagnostics
        .iter()
        .map(|diagnostic| diagnostic.code.id)
        .collect()
}

#[track_caller]
fn accepted(analysis: Analysis) -> Spec {
    assert!(analysis.spec.is_some(), "{}", rendered(&analysis));
    analysis.spec.unwrap()
}

#[track_caller]
fn spec(text: &str) -> Spec {
    accepted(check(text))
}

/// The places, then each transition, one to a line.
fn outline(net: &Net) -> String {
    let side = |arcs: &Arcs| {
        let terms = arcs
            .iter()
            .map(|&(place, weight)| format!("{weight}*{}", net.place_name(place)));
        terms.collect::<Vec<_>>().join(" ")
    };
    let places = net
        .places
        .iter()
        .map(|place| format!("{}={}", place.node.name, place.initial));
    let transitions = net.transitions.iter().map(|it| {
        let tag = if it.controllable { "ctrl" } else { "unctrl" };
        let unless = if it.inhibitors.is_empty() {
            ""
        } else {
            " unless "
        };
        format!(
            "{tag} {}: {} -> {}{unless}{}",
            it.node.name,
            side(&it.pre),
            side(&it.post),
            side(&it.inhibitors)
        )
    });
    let lines: Vec<_> = std::iter::once(places.collect::<Vec<_>>().join(" "))
        .chain(transitions)
        .collect();
    lines.join("\n")
}
