//! How to say what the supervisor allows: as control places, or as conditions.

mod design;
mod fewest;
mod options;
pub mod paper;
mod parts;
mod places;
mod result;
mod shares;

pub use crate::model::Method;
pub use design::{Proposal, design};
pub use options::{Effort, Options};
pub use result::{GuardReason, Stages, Synthesis};
