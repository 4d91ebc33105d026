//! A checked spec: the plant, and what is claimed, required and tested of it.

use std::sync::Arc;

use super::{
    AutomatonId, Definition, Method, Net, PlaceId, Predicate, Source, Tokens, TransitionId, Wiring,
};
use crate::diagnostic::Span;

/// An index into [`Spec::rules`].
pub type RuleId = usize;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Spec {
    pub net: Net,
    pub invariants: Vec<Invariant>,
    pub rules: Vec<Rule>,
    pub tests: Vec<Test>,
    /// From a `method` item.
    pub method: Option<Method>,
    pub wiring: Wiring,
    /// The `def`s that depend on the marking and that the top level can name, each with every list
    /// of arguments that the spec gives it.
    pub definitions: Vec<Arc<Definition>>,
    /// The names declared at the top level, which generated ones must avoid.
    pub taken: Vec<String>,
    pub source: Arc<Source>,
}

/// A claim about the plant without control.
#[derive(Clone, Debug, PartialEq)]
pub struct Invariant {
    /// As for [`Rule::name`].
    pub name: String,
    pub span: Option<Span>,
    pub claim: Predicate,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    /// The label in full (`m[2].overflow[1]`). Without one, the rule's own words with their
    /// spacing made uniform (`forbid deadlock`), so that a reformat does not change it.
    pub name: String,
    /// The whole item. Members of one family share it.
    pub span: Option<Span>,
    pub kind: RuleKind,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    /// The item's words, with their spacing made uniform and without the `;`.
    Written(Arc<str>),
    /// A ban on a transition where this requirement has no edge for it. It has the requirement's name.
    Requirement(AutomatonId),
    /// A ban on a transition where an edge would take this place out of its range: `range of level`.
    Range(PlaceId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum RuleKind {
    /// `forbid P`
    Forbid(Predicate),
    /// `forbid t when P`
    Ban(TransitionId, Predicate),
    /// `forbid deadlock`
    NoDeadlock,
    /// `goal P`
    Goal(Predicate),
}

/// A `test` block.
#[derive(Clone, Debug, PartialEq)]
pub struct Test {
    pub name: String,
    pub span: Span,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// The transition in a `fire` list, or the condition of an `expect`.
    pub span: Span,
    pub kind: StepKind,
}

/// In these predicates `Enabled` includes the controller.
#[derive(Clone, Debug, PartialEq)]
pub enum StepKind {
    Fire(TransitionId),
    /// Changes an input: a place of the net, or one of the [wires](Wiring::wires).
    Set(PlaceId, Tokens),
    /// Sets the request or the pulse of a transition.
    Drive(TransitionId, bool),
    /// Sets the input that clears a fault.
    Reset(bool),
    /// One scan of the generated code.
    Scan,
    /// Scans for so many milliseconds.
    Wait(u32),
    Expect(Predicate),
    /// One that reads outputs or `fault`: what it means without a fault, and with one.
    ExpectOfCode {
        sound: Predicate,
        faulted: Predicate,
        names_fault: bool,
    },
    Always(Predicate),
    Possible(Predicate),
}
