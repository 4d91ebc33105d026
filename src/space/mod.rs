//! Sets of markings. Two engines stand behind one interface, [`Space`].

mod account;
mod closures;
mod engine;
mod explicit;
mod interface;
mod meter;
mod race;
#[cfg(test)]
pub mod samples;
mod structure;
mod symbolic;
#[cfg(test)]
mod tests;

pub use engine::{Engine, Resources, run};
pub use interface::{Census, Diagrams, Exploration, Moves, Set, Space};
pub use meter::{Meter, Observer, Progress, Stop};
pub use structure::{Flow, Plant};
pub use symbolic::{Decisions, Diagram};
