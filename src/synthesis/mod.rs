//! From a spec to its verified controller.

mod options;
mod result;

pub use options::{Effort, Method, Options};
pub use result::{Graph, GuardReason, Outcome, Request, Stages, Stats, Synthesis, Verdict};

use crate::diagnostic::Diagnostic;
use crate::model::{Net, Spec};
use crate::space::Resources;

/// Finds and verifies the controller. Invariants are not checked here.
pub fn synthesize(_spec: &Spec, _options: &Options, _request: &Request) -> Outcome<Synthesis> {
    unimplemented!()
}

/// The state space of the plant.
pub fn stats(_net: &Net, _resources: &Resources) -> Result<Stats, Box<Diagnostic>> {
    unimplemented!()
}

mod invariants;
pub use invariants::check_invariants;
