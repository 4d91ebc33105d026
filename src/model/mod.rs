//! The flat net, its rules and its controller: plain data that every later stage shares.

mod boxes;
mod conditions;
mod controller;
mod definition;
mod integer;
mod method;
mod motion;
mod net;
mod predicate;
mod source;
mod spec;
mod trace;
mod transition;
mod variable;
mod wiring;
mod words;

pub use conditions::{Condition, Conditions, allow_line, definition_line};
pub use controller::{Constraint, Control, ControlArc, ControlKind, ControlPlace, Controller};
pub use definition::Definition;
pub use integer::{Integer, Operation, Operator, Sum, Terms, dot, normalize, weigh};
pub use method::Method;
pub use net::{Arcs, Instance, Marking, Net, Node, Place, PlaceId, Tokens, TransitionId};
pub use predicate::Predicate;
pub use source::{File, Source, Translation};
pub use spec::{Invariant, Origin, Rule, RuleId, RuleKind, Spec, Step, StepKind, Test};
pub use trace::Trace;
pub use transition::{Assignment, Edge, Party, Transition};
pub use variable::{Arrow, Automaton, AutomatonId, Values, Variable};
pub use wiring::{Output, Trigger, Wiring};
pub use words::Words;
