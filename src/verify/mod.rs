//! Whether a controller is right: ours before it is written, anyone's under `pnc verify`, and
//! against the spec's `test` blocks. Nothing here knows how a controller was found.

mod behaviour;
mod firing;
mod foreign;
mod places;
mod scenario;

pub use behaviour::{behaviour, hopelessness};
pub use firing::{fire, set_input};
pub use foreign::{Findings, foreign};
pub use places::fault;
pub use scenario::run_tests;

use crate::diagnostic::{Diagnostic, codes};

/// The error for a fault in our own result.
pub fn unverified(fault: &str) -> Diagnostic {
    Diagnostic::new(
        codes::UNVERIFIED,
        format!("the controller failed verification: {fault}"),
    )
    .hint("this is a bug in pnc, not in your input; please report it with the input")
}
