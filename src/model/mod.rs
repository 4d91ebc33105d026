//! The flat net, its rules and its controller: plain data that every later stage shares.

mod controller;
mod net;
mod predicate;
mod spec;

pub use controller::{Constraint, Control, ControlArc, ControlKind, ControlPlace, Controller};
pub use net::{
    Arcs, Instance, Marking, Net, Node, Place, PlaceId, Tokens, Transition, TransitionId,
};
pub use predicate::{Predicate, Sum, Terms, dot, normalize, weigh};
pub use spec::{Invariant, Rule, RuleId, RuleKind, Spec, Step, StepKind, Test};
