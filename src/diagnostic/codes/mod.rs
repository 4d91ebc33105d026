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

mod command;
mod control;
mod language;
mod pnml;
mod space;

pub use {command::*, control::*, language::*, pnml::*, space::*};

#[cfg(test)]
pub fn all() -> Vec<Code> {
    [
        language::ALL,
        pnml::ALL,
        space::ALL,
        control::ALL,
        command::ALL,
    ]
    .concat()
}
