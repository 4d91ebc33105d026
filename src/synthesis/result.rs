//! What synthesis is asked for, and what it answers.

use num_bigint::BigUint;

use crate::diagnostic::Diagnostic;
use crate::model::{Controller, Marking, Tokens, TransitionId};

/// A result, unless one of the diagnostics is an error.
#[derive(Debug)]
pub struct Outcome<T> {
    pub value: Option<T>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<T> Outcome<T> {
    pub fn failed(error: Diagnostic) -> Self {
        Self {
            value: None,
            diagnostics: vec![error],
        }
    }
}

/// Extras that need the state space, and so are worked out while it exists.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// Run the spec's `test` blocks.
    pub tests: bool,
    /// List the reachability graph, if it has at most this many markings.
    pub graph: Option<usize>,
    pub explain: Option<Question>,
}

/// What `pnc explain` is asked.
#[derive(Clone, Debug)]
pub enum Question {
    /// Each stage of the synthesis.
    Stages,
    /// What may fire after the transitions of these names, and why the rest may not.
    After(Vec<String>),
}

#[derive(Clone, Debug, Default)]
pub struct Synthesis {
    pub controller: Controller,
    pub authorized: BigUint,
    pub border: BigUint,
    pub stages: Stages,
    /// No maximally permissive set of monitors is smaller. Where guards are needed, no
    /// controller at all is.
    pub lower_bound: usize,
    /// For each control place, the transitions that it ever holds back.
    pub holds_back: Vec<Vec<TransitionId>>,
    /// The transitions that no monitor can control, and why.
    pub guarded: Vec<(TransitionId, GuardReason)>,
    /// For each `test` block, if they were asked for, its first failing step.
    pub tests: Vec<Option<Diagnostic>>,
    /// Absent if it was not asked for, or is too large.
    pub graph: Option<Graph>,
    /// The lines that answer [`Request::explain`].
    pub explanation: Vec<String>,
}

/// How many constraints each stage of the paper's method left, where that was counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stages {
    pub overstates: Option<usize>,
    pub cover: Option<usize>,
    pub merged: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum GuardReason {
    /// The `when` rule of this name bans a move that no constraint on its target can.
    Rule(String),
    /// The transition enters this border marking, which lies among the authorized ones.
    InsideHull(Marking),
    /// Only weights above the maximum exclude this border marking.
    MaxWeight(Marking),
}

/// The authorized markings, those just outside, and the moves out of the authorized ones.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// The first is the initial marking.
    pub markings: Vec<(Marking, Verdict)>,
    /// From, by, to, and whether the controller allows the move.
    pub moves: Vec<(usize, TransitionId, usize, bool)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Authorized,
    Border,
    /// Entered only by moves that a `when` rule bans.
    Cut,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stats {
    Bounded {
        reachable: BigUint,
        edges: BigUint,
        deadlocks: BigUint,
        max_tokens: Tokens,
    },
    /// Repeating `pump` after `prefix` fills the place without end.
    Unbounded {
        place: crate::model::PlaceId,
        prefix: Vec<TransitionId>,
        pump: Vec<TransitionId>,
    },
}
