//! How to say what the supervisor allows: as control places, or as conditions.

mod conditions;
mod fewest;
mod methods;
mod options;
pub mod paper;
mod proposal;
mod result;
mod shares;

pub use crate::model::Method;
pub use conditions::conditions;
pub use methods::control_places;
pub use options::{Effort, Options};
pub use proposal::Proposal;
pub use result::{GuardReason, InitialMarkings, Stages, Synthesis};
