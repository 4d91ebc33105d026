//! How a plant is connected to a machine. None of it changes what is synthesised.

use super::{Integer, Node, Place, Predicate, TransitionId};
use crate::diagnostic::Span;

/// Its expressions read the net's places, and `wires` as if those came after them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Wiring {
    /// The inputs that are not part of the marking, since neither the plant nor a rule reads them.
    pub wires: Vec<Place>,
    pub outputs: Vec<Output>,
    /// At most one for each transition, sorted by it.
    pub triggers: Vec<Trigger>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    pub node: Node,
    /// Whether it is a Boolean, and `value` therefore 0 or 1.
    pub boolean: bool,
    pub value: Integer,
    pub on_fault: i64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Trigger {
    pub transition: TransitionId,
    pub span: Span,
    pub when: Predicate,
    /// 0 without `after`.
    pub after_ms: u32,
}
