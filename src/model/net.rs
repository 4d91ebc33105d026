//! The plant: places, variables and automata, and the transitions that change them.
//!
//! A variable or an automaton is a place too, whose tokens are the number of its value.

use super::{Automaton, Control, Predicate, Transition, Values, Variable};
use crate::diagnostic::Span;

/// An index into [`Net::places`].
pub type PlaceId = usize;
/// An index into [`Net::transitions`].
pub type TransitionId = usize;
/// A token count or an arc weight; never negative.
pub type Tokens = i64;
/// The tokens of each place.
pub type Marking = Vec<Tokens>;
/// Places with their weights: sorted by place, each place once, every weight positive.
pub type Arcs = Vec<(PlaceId, Tokens)>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Net {
    pub name: String,
    pub places: Vec<Place>,
    /// The spec's own, and after them one for each input among the places.
    pub transitions: Vec<Transition>,
    pub instances: Vec<Instance>,
    pub automata: Vec<Automaton>,
    /// What every initial marking satisfies, beyond [`Place::initial`]. On token counts alone.
    pub initially: Vec<Predicate>,
}

/// What places and transitions have in common.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Node {
    /// As in every output: `m[2].idle`.
    pub name: String,
    /// As the top level of the spec has to write it, where that takes backticks.
    pub quoted: Option<Box<str>>,
    /// The name in its declaration.
    pub span: Option<Span>,
    /// The innermost instance that holds it, as an index into [`Net::instances`].
    pub instance: Option<usize>,
    /// Its id in the PNML file that it came from.
    pub id: Option<String>,
    /// The name that it shares with other nodes of that file, if it goes by its id for that reason.
    pub shared_name: Option<String>,
    /// Its position in the PNML file that it came from.
    pub position: Option<(f64, f64)>,
}

impl Node {
    pub fn named(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    /// The name as it stands in an expression.
    pub fn written(&self) -> &str {
        self.quoted.as_deref().unwrap_or(&self.name)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Place {
    pub node: Node,
    /// 0 for a variable that is [free](Variable::free).
    pub initial: Tokens,
    /// Present on a control place.
    pub control: Option<Control>,
    /// Present on a variable, an input or an automaton, none of which has arcs.
    pub variable: Option<Box<Variable>>,
}

impl Place {
    pub fn values(&self) -> Option<&Values> {
        self.variable.as_ref().map(|variable| &variable.values)
    }

    /// The most tokens that it can hold at all.
    pub fn most(&self) -> Tokens {
        self.values().map_or(Tokens::MAX, Values::most)
    }

    /// The integer that no tokens stand for.
    pub fn offset(&self) -> i64 {
        self.values().map_or(0, Values::offset)
    }

    pub fn is_free(&self) -> bool {
        self.variable.as_ref().is_some_and(|variable| variable.free)
    }
}

/// An instance of a component.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    /// In full: `line[1].machine[2]`.
    pub name: String,
    pub parent: Option<usize>,
}

impl Net {
    /// Whether it is a place/transition net, with one initial marking and nothing but arcs.
    pub fn is_plain(&self) -> bool {
        self.initially.is_empty()
            && self.automata.is_empty()
            && self.places.iter().all(|place| place.variable.is_none())
            && self.transitions.iter().all(Transition::is_plain)
    }

    /// The transitions that the spec declares.
    pub fn declared(&self) -> &[Transition] {
        &self.transitions[..self.transitions.partition_point(|it| it.input.is_none())]
    }

    /// The initial markings.
    pub fn starting(&self) -> Predicate {
        let fixed = self
            .places
            .iter()
            .enumerate()
            .filter(|(_, place)| !place.is_free());
        let fixed = fixed.map(|(id, place)| Predicate::exactly(id, place.initial));
        Predicate::all(fixed.chain(self.initially.iter().cloned()))
    }

    /// The initial marking of a plain net. In any other it is right only for the places that are
    /// not free.
    pub fn initial(&self) -> Marking {
        self.places.iter().map(|place| place.initial).collect()
    }

    /// The places, then the transitions.
    pub fn nodes(&self) -> impl Iterator<Item = &Node> + Clone {
        let places = self.places.iter().map(|place| &place.node);
        places.chain(self.transitions.iter().map(|transition| &transition.node))
    }

    pub fn place_name(&self, place: PlaceId) -> &str {
        &self.places[place].node.name
    }

    pub fn transition_name(&self, transition: TransitionId) -> &str {
        &self.transitions[transition].node.name
    }
}
