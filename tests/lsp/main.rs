//! `pnc lsp`, driven over the protocol as an editor drives it.
#![cfg(feature = "cli")]

mod abilities;
mod completion;
mod diagnostics;
mod editor;
mod files;
mod navigation;
mod plants;
mod presentation;
mod protocol;
mod rename;
mod synthesis;
