//! Compiles a Petri net and its rules to a verified, maximally permissive controller.
#![allow(dead_code, unused_imports)]

mod diagnostic;

mod model;

mod syntax;

mod pnml;

mod check;

mod space;

mod synthesis;

mod emit;

#[cfg(feature = "cli")]
mod lsp;

#[cfg(feature = "cli")]
mod cli;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run_command_line;
