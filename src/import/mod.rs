//! Other tools' files.

pub mod pnml;

/// How the names of the files that can be imported usually end.
pub fn extensions() -> impl Iterator<Item = &'static str> {
    ["pnml", "xml"].into_iter()
}
