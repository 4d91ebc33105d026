//! Whether a controller is right: ours before it is written, anyone's under `pnc verify`, and
//! against the spec's `test` blocks. Nothing here knows how a controller was found.

mod foreign;
mod places;
mod scenario;

pub use foreign::{Findings, foreign};
pub use places::fault;
pub use scenario::{fire, run_tests};
