//! What expressions evaluate to.

use std::rc::Rc;

use super::linear::Linear;
use super::{FamilyId, FrameId, VariableId};
use crate::check::DeclarationId;
use crate::check::names::EnumerationId;
use crate::model::{PlaceId, Predicate, TransitionId};

/// Every payload is one word, so that a value travels in two registers; hence `True` and `False`.
#[derive(Clone)]
pub(super) enum Value {
    Int(i64),
    True,
    False,
    /// An integer that depends on the marking.
    Linear(Rc<Linear>),
    /// A Boolean that depends on the marking.
    Condition(Rc<Condition>),
    Place(PlaceId),
    Variable(VariableId),
    /// An index into the plant's states.
    State(usize),
    /// A value of whichever enumeration it meets, as the first declaration of its name.
    Literal(DeclarationId),
    Choice(Rc<Choice>),
    Transition(TransitionId),
    /// Or an automaton, or a group.
    Instance(FrameId),
    Family(FamilyId),
    /// The start of some compound names, such as the `m[2]` of an imported `m[2].idle`.
    Prefix(Rc<String>),
    /// A `def` that has yet to be given its arguments.
    Function(Rc<(DeclarationId, FrameId)>),
}

/// An `if` on the marking, between values of an enumeration.
pub(super) struct Choice {
    pub condition: Condition,
    pub branches: [Value; 2],
    /// Known once a variable is among the branches.
    pub enumeration: Option<EnumerationId>,
    pub extent: Extent,
}

/// How large a value would be if nothing in it were shared, which is what later stages pay for.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    pub terms: u64,
    pub depth: usize,
}

impl Extent {
    pub const LEAF: Self = Self { terms: 1, depth: 0 };

    pub fn include(&mut self, part: Self) {
        self.terms = self.terms.saturating_add(part.terms);
        self.depth = self.depth.max(part.depth);
    }

    pub fn deeper(self) -> Self {
        Self {
            depth: self.depth + 1,
            ..self
        }
    }
}

#[derive(Clone)]
pub(super) struct Condition {
    pub predicate: Predicate,
    pub extent: Extent,
}

impl Condition {
    pub fn leaf(predicate: Predicate) -> Self {
        Self {
            predicate,
            extent: Extent::LEAF,
        }
    }

    pub fn negated(self) -> Self {
        Self {
            predicate: !self.predicate,
            extent: self.extent.deeper(),
        }
    }
}

/// A Boolean, known at compile time or not.
#[derive(Clone)]
pub(super) enum Truth {
    Known(bool),
    Varies(Condition),
}

impl Truth {
    pub fn negated(self) -> Self {
        match self {
            Self::Known(value) => Self::Known(!value),
            Self::Varies(condition) => Self::Varies(condition.negated()),
        }
    }

    pub fn condition(self) -> Condition {
        match self {
            Self::Known(value) => Condition::leaf(Predicate::Constant(value)),
            Self::Varies(condition) => condition,
        }
    }
}

impl Value {
    /// Whether it counts the tokens of some place.
    pub fn has_tokens(&self) -> bool {
        matches!(self, Self::Place(_)) || matches!(self, Self::Linear(sum) if sum.has_tokens)
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

impl From<Truth> for Value {
    fn from(truth: Truth) -> Self {
        match truth {
            Truth::Known(value) => value.into(),
            Truth::Varies(condition) => Self::Condition(Rc::new(condition)),
        }
    }
}

/// A conjunction or a disjunction being gathered.
pub(super) struct Junction {
    conjunction: bool,
    parts: Vec<Predicate>,
    extent: Extent,
    /// A part known at compile time has settled it, so the rest need not be expanded.
    pub settled: bool,
}

impl Junction {
    pub fn new(conjunction: bool) -> Self {
        Self {
            conjunction,
            parts: Vec::new(),
            extent: Extent::default(),
            settled: false,
        }
    }

    /// Returns the bytes that the part takes.
    pub fn push(&mut self, part: Truth) -> usize {
        let before = self.parts.len();
        match part {
            Truth::Known(value) => self.settled |= value != self.conjunction,
            Truth::Varies(Condition {
                predicate,
                mut extent,
            }) => {
                match (predicate, self.conjunction) {
                    (Predicate::All(parts), true) | (Predicate::Any(parts), false) => {
                        self.parts.extend_from_slice(&parts);
                        extent.depth = extent.depth.saturating_sub(1);
                    }
                    (predicate, _) => self.parts.push(predicate),
                }
                self.extent.include(extent);
            }
        }
        // The list grows by doubling, and is copied once more when it is finished.
        2 * size_of_val(&self.parts[before..])
    }

    pub fn finish(self) -> Truth {
        if self.settled || self.parts.is_empty() {
            return Truth::Known(self.conjunction != self.settled);
        }
        let extent = if self.parts.len() > 1 {
            self.extent.deeper()
        } else {
            self.extent
        };
        let predicate = if self.conjunction {
            Predicate::all(self.parts)
        } else {
            Predicate::any(self.parts)
        };
        Truth::Varies(Condition { predicate, extent })
    }
}
