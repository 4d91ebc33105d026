//! Other tools' files.

pub mod pnml;
