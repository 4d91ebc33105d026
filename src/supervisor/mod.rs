//! What may be allowed: the most permissive controller as sets of markings, or why none exists.

mod argument;
pub mod graph;
mod growth;
pub mod limits;
mod refusal;
mod rounds;
mod rules;
mod winning;

pub use argument::Argument;
pub use growth::Pump;
pub use refusal::no_controller;
pub use rounds::{Solved, Supremal, supremal, supremal_within};
pub use rules::{Role, Rules};
pub use winning::{Arena, Cause, Loss, winning};

use crate::model::{Net, Spec, Tokens};
use crate::space::{Space, Stop, Trace};

pub struct Supervisor<'a, S: Space> {
    pub space: &'a S,
    pub spec: &'a Spec,
    pub rules: &'a Rules,
    pub solved: Solved<S::Set>,
    /// What one `ctrl` move that is not banned enters from an authorized marking, and is lost.
    pub border: S::Set,
}

impl<'a, S: Space> Supervisor<'a, S> {
    pub fn new(
        space: &'a S,
        spec: &'a Spec,
        rules: &'a Rules,
        solved: Solved<S::Set>,
    ) -> Result<Self, Stop> {
        let border = match solved.losses.is_empty() {
            true => space.empty(),
            false => space.difference(
                &space.image(&solved.authorized, &rules.controllable)?,
                &solved.authorized,
            )?,
        };
        Ok(Self {
            space,
            spec,
            rules,
            solved,
            border,
        })
    }

    pub fn net(&self) -> &'a Net {
        &self.spec.net
    }

    pub fn authorized(&self) -> &S::Set {
        &self.solved.authorized
    }

    /// A shortest way that the controller allows.
    pub fn trace(&self, from: &[Tokens], to: &S::Set) -> Result<Option<Trace>, Stop> {
        self.space
            .trace(from, to, self.authorized(), &self.rules.moves)
    }
}

/// As `after a, b`, or `at the start`.
pub fn when(net: &Net, sequence: &[crate::model::TransitionId]) -> String {
    match sequence {
        [] => "at the start".to_owned(),
        _ => format!("after {}", net.show_sequence(sequence)),
    }
}
