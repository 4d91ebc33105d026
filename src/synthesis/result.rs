//! A verified controller, with all that a build found out about it.

use num_bigint::BigUint;

use crate::diagnostic::Diagnostic;
use crate::model::{Controller, Marking, Method, RuleId, TransitionId};
use crate::supervisor::graph::Graph;

#[derive(Clone, Debug, Default)]
pub struct Synthesis {
    pub controller: Controller,
    pub method: Method,
    /// The search was told to hand in what it had, and so the result depends on the clock.
    pub cut_short: bool,
    /// Present if the plant has several initial markings.
    pub initial: Option<InitialMarkings>,
    pub authorized: BigUint,
    pub border: BigUint,
    /// The first initial marking that is kept: where tests, nets and code start.
    pub start: Marking,
    /// If control places are yet to be found for a plain net, the starts that it has to serve.
    pub starts: Vec<Marking>,
    /// Under conditions, the most tokens that a plain net has to reckon with in each place.
    pub bounds: Marking,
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
    /// What code needs to know, if that was asked for.
    pub survey: Option<crate::scan::Survey>,
    /// What `pnc explain` prints, if it was asked.
    pub explanation: Vec<String>,
    /// The controller of a snapshot, if one was offered and it allows exactly the same moves.
    pub stored: Option<Controller>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InitialMarkings {
    pub given: BigUint,
    /// Those that the controller can serve.
    pub kept: BigUint,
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
    /// This `when` rule bans a move that no constraint on its target can.
    Rule(RuleId),
    /// Following the cases of this rule took the fewest places.
    Cases(RuleId),
    /// The transition enters this border marking, which is proved to lie among the authorized ones.
    InsideHull(Marking),
    /// It is proved that no weights within the maximum exclude this border marking.
    MaxWeight(Marking),
    /// No constraint was found for this border marking, and no proof that there is none.
    NoneFound {
        marking: Marking,
        within_max_weight: bool,
    },
}
