//! The real binary, the examples and the manual.
//!
//! `INSTA_UPDATE=always` records what differs: insta's snapshots, the examples' snapshots, and the
//! outputs and pictures in the docs.
#![cfg(feature = "cli")]

mod build;
mod cif;
mod control;
mod docs;
mod examples;
mod fewest;
mod fmt;
mod inspect;
mod layers;
mod library;
mod messages;
mod nets;
mod outputs;
mod page;
mod plain_nets;
mod sandbox;
mod snapshots;
#[cfg(unix)]
mod unix;
mod verify;
mod watch;
