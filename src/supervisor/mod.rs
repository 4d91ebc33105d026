//! What may be allowed: the most permissive controller as sets of markings, or why none exists.

mod argument;
pub mod graph;
mod growth;
pub mod limits;
mod refusal;
mod rounds;
mod rules;
mod transients;
mod winning;

pub use argument::Argument;
pub use growth::Pump;
pub use refusal::{no_controller, runs_out};
pub use rounds::{Solved, Supremal, supremal, supremal_within};
pub use rules::{Role, Rules};
pub use winning::{Arena, Cause, Loss};

use crate::model::{Marking, Net, Spec, Tokens, Trace};
use crate::space::{Set, Space, Stop};

pub struct Supervisor<'a> {
    pub space: &'a dyn Space,
    pub spec: &'a Spec,
    pub rules: &'a Rules,
    pub solved: Solved,
    /// What one `ctrl` move that is not banned enters from an authorized marking, and is lost.
    pub border: Set,
    /// The initial markings that are authorized, and those that are lost.
    pub kept: Set,
    pub dropped: Set,
    /// The first of those kept: where tests, nets and code start.
    pub start: Marking,
}

impl Solved {
    /// As [`Supervisor::border`].
    pub fn border(&self, space: &dyn Space, rules: &Rules) -> Result<Set, Stop> {
        if self.arena.losses.is_empty() {
            return Ok(space.empty());
        }
        space.exits(&self.authorized, &rules.controllable)
    }
}

impl<'a> Supervisor<'a> {
    pub fn new(
        space: &'a dyn Space,
        spec: &'a Spec,
        rules: &'a Rules,
        solved: Solved,
    ) -> Result<Self, Stop> {
        let border = solved.border(space, rules)?;
        let given = space.starting()?;
        let kept = space.intersection(&given, &solved.authorized)?;
        Ok(Self {
            start: space
                .first(&kept)?
                .expect("what is authorized is reached from a start"),
            dropped: space.difference(&given, &kept)?,
            kept,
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

    pub fn authorized(&self) -> &Set {
        &self.solved.authorized
    }

    /// A shortest way that the controller allows.
    pub fn trace(&self, from: &[Tokens], to: &Set) -> Result<Option<Trace>, Stop> {
        (self.space).trace(
            &self.space.singleton(from)?,
            to,
            self.authorized(),
            &self.rules.moves,
        )
    }

    pub fn argument(&self) -> Argument<'_> {
        Argument {
            space: self.space,
            spec: self.spec,
            rules: self.rules,
            arena: &self.solved.arena,
        }
    }
}

/// As `after a, b`, or `at the start`.
pub fn when(net: &Net, sequence: &[crate::model::TransitionId]) -> String {
    match sequence {
        [] => "at the start".to_owned(),
        _ => format!("after {}", net.show_sequence(sequence)),
    }
}
