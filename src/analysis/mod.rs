//! Questions about the plant alone, with its rules ignored.

mod commands;
mod invariants;
mod stats;

pub use commands::check_commands;
pub use invariants::check_invariants;
pub use stats::{Stats, stats};
