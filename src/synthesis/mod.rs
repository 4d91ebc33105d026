//! From a spec to its verified controller.

mod argument;
mod authorized;
mod build;
mod design;
mod explain;
mod fewest;
mod graph;
mod invariants;
mod judge;
mod limits;
mod linear;
mod options;
mod paper;
mod parts;
mod places;
mod purpose;
mod refusal;
mod result;
mod scenario;
mod shares;
mod stats;
mod supervisor;
mod verification;
mod warnings;

pub use build::synthesize;
pub use invariants::check_invariants;
pub use judge::{Judgement, judge};
pub use options::{Effort, Method, Options};
pub use result::{
    Graph, GuardReason, Outcome, Question, Request, Stages, Stats, Synthesis, Verdict,
};
pub use stats::stats;
