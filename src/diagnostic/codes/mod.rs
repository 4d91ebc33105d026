//! The stable code of each kind of diagnostic. `docs/diagnostics.md` lists them all.

/// What a diagnostic means for the exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Warning,
    /// The input is wrong, or a check failed.
    Input,
    /// Bad usage, or a file cannot be read or written.
    Usage,
    NoController,
    Limit,
    /// A fault in `pnc` itself.
    Internal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Code {
    pub id: &'static str,
    pub class: Class,
    /// The kind of problem in a few words.
    pub title: &'static str,
}

macro_rules! codes {
    ($($name:ident = $id:literal, $class:ident, $title:literal;)*) => {
        $(pub const $name: super::Code =
            super::Code { id: $id, class: super::Class::$class, title: $title };)*
        #[cfg(test)]
        pub(super) const ALL: &[super::Code] = &[$($name),*];
    };
}

mod cif;
mod command;
mod control;
mod language;
mod pnml;
mod space;

pub use {cif::*, command::*, control::*, language::*, pnml::*, space::*};

#[cfg(test)]
pub fn all() -> Vec<Code> {
    [
        language::ALL,
        pnml::ALL,
        cif::ALL,
        space::ALL,
        control::ALL,
        command::ALL,
    ]
    .concat()
}

#[test]
fn the_manual_lists_each_code_once() {
    let rows = include_str!("../../../docs/diagnostics.md").lines();
    let cells = rows.filter_map(|row| row.strip_prefix("| ")?.split(' ').next());
    let mut listed: Vec<&str> = cells
        .filter(|cell| cell.ends_with(char::is_numeric))
        .collect();
    let mut known: Vec<&str> = all().iter().map(|code| code.id).collect();
    listed.sort_unstable();
    known.sort_unstable();
    known.dedup_by_key(|id| &id[1..]);
    assert_eq!(known.len(), all().len(), "two codes share a number");
    assert_eq!(listed, known);
    for code in all() {
        assert_eq!(
            code.id.starts_with('W'),
            code.class == Class::Warning,
            "{}",
            code.id
        );
    }
}
