//! Compiles a Petri net and its rules to a verified, maximally permissive controller.
//!
//! This is the library behind the `pnc` command. It does no I/O: a [`Compiler`] is given the text
//! of a spec, and gives text back.
//!
//! ```
//! let spec = "
//!     place level;
//!     ctrl transition fill: -> level;
//!     unctrl transition drain: level ->;
//!     forbid spill: level > 3;
//! ";
//! let build = pnc::Compiler::new("tank.pnc", spec).build()?;
//! assert!(build.summary().contains("1 control place (minimal)"));
//! assert!(build.emit(pnc::Format::Pnml)?.contains("<pnml"));
//! # Ok::<(), pnc::Diagnostics>(())
//! ```
//!
//! The default feature `cli` adds only the binary's code; a library user can turn it off.
#![warn(missing_docs)]
// Some of the emitters serve only the binary.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// In the order of docs/architecture.md: each imports only from those before it.
mod random;

mod diagnostic;

mod model;

mod syntax;

mod import;

mod check;

mod unfold;

mod linear;

mod space;

mod supervisor;

mod analysis;

mod scan;

mod synthesis;

mod verify;

mod explain;

mod layout;

mod emit;

mod pipeline;

mod api;

#[cfg(feature = "cli")]
mod lsp;

#[cfg(feature = "cli")]
mod cli;

pub use api::{Build, Compiler, Diagnostics, format_spec, import_pnml};
pub use pipeline::Format;
pub use space::Engine;
pub use synthesis::{Effort, Method};

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run_command_line;

#[cfg(doctest)]
#[allow(
    rustdoc::invalid_codeblock_attributes,
    reason = "`file=` is for the docs test"
)]
#[doc = include_str!("../docs/testing.md")]
struct TestingPage;
