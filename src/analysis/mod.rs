//! Questions about the plant alone, with its rules ignored.

mod invariants;
mod stats;

pub use invariants::check_invariants;
pub use stats::{Stats, stats};
