//! Whether a controller is right: ours before it is written, anyone's under `pnc verify`, and
//! against the spec's `test` blocks. Nothing here knows how a controller was found.

mod behaviour;
mod conditions;
mod firing;
mod foreign;
mod places;
mod rig;
mod scenario;

#[cfg(test)]
pub use behaviour::behaviour;
pub use behaviour::hopelessness;
pub use firing::{fire, set_input};
pub use foreign::{Findings, foreign};
pub use places::fault;
pub use scenario::run_tests;

use crate::diagnostic::{Diagnostic, codes};
use crate::model::Controller;
use crate::space::Stop;
use crate::supervisor::Supervisor;

/// Checks that the supervisor allows just what may be allowed, and the controller just what that does.
pub fn ours(supervisor: &Supervisor, controller: &Controller) -> Result<Option<Diagnostic>, Stop> {
    let Supervisor { space, rules, .. } = *supervisor;
    let fault = match (behaviour::behaviour(supervisor)?, &controller.conditions) {
        (Some(fault), _) => Some(fault.to_owned()),
        (None, Some(conditions)) => conditions::conditions(supervisor, conditions)?,
        (None, None) => fault(
            space,
            rules,
            supervisor.authorized(),
            &controller.attach(supervisor.net()),
        )?,
    };
    Ok(fault.as_deref().map(unverified))
}

/// The error for a fault in our own result.
pub fn unverified(fault: &str) -> Diagnostic {
    Diagnostic::new(
        codes::UNVERIFIED,
        format!("the controller failed verification: {fault}"),
    )
    .hint("this is a bug in pnc, not in your input; please report it with the input")
}
