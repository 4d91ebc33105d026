//! Place/transition nets with weighted and inhibitor arcs.

use super::{Control, Predicate, Terms, normalize};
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
    pub transitions: Vec<Transition>,
    pub instances: Vec<Instance>,
}

/// What places and transitions have in common.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Node {
    /// As in every output: `m[2].idle`.
    pub name: String,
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
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Place {
    pub node: Node,
    pub initial: Tokens,
    /// Present on a control place.
    pub control: Option<Control>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Transition {
    pub node: Node,
    pub controllable: bool,
    pub pre: Arcs,
    pub post: Arcs,
    /// The transition is disabled while a place holds its weight or more.
    pub inhibitors: Arcs,
    /// Which copy of a split transition this is, from 1. Copies share their name.
    pub copy: Option<usize>,
}

/// An instance of a component.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    /// In full: `line[1].machine[2]`.
    pub name: String,
    pub parent: Option<usize>,
}

impl Net {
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

    /// The marked places, as `{idle[1], 2 * buffer}`.
    pub fn show_marking(&self, marking: &[Tokens]) -> String {
        const MOST: usize = 60;
        let marked = marking
            .iter()
            .enumerate()
            .filter(|(_, tokens)| **tokens > 0);
        let mut names: Vec<String> = (marked.clone().take(MOST))
            .map(|(place, &tokens)| match tokens {
                1 => self.place_name(place).to_owned(),
                _ => format!("{tokens} * {}", self.place_name(place)),
            })
            .collect();
        if let more @ 1.. = marked.count() - names.len() {
            names.push(format!("and {more} more"));
        }
        format!("{{{}}}", names.join(", "))
    }

    /// As `busy[1] + 2 * loaded - idle`, positive terms first.
    pub fn show_sum(&self, terms: &[(PlaceId, i64)]) -> String {
        let mut terms = terms.to_vec();
        terms.sort_by_key(|&(_, weight)| weight < 0);
        let mut text = String::new();
        for (place, weight) in terms {
            text += match (text.is_empty(), weight > 0) {
                (true, true) => "",
                (true, false) => "-",
                (false, true) => " + ",
                (false, false) => " - ",
            };
            if weight.unsigned_abs() != 1 {
                text += &format!("{} * ", weight.unsigned_abs());
            }
            text += self.place_name(place);
        }
        if text.is_empty() {
            "0".to_owned()
        } else {
            text
        }
    }

    /// A firing sequence, as `a, b (5 times), c`. The middle of a very long one is left out.
    pub fn show_sequence(&self, sequence: &[TransitionId]) -> String {
        const MOST: usize = 200;
        let mut steps = Vec::new();
        for run in sequence.chunk_by(|a, b| a == b) {
            let name = self.transition_name(run[0]);
            match run.len() {
                times @ ..=8 => steps.extend(std::iter::repeat_n(name.to_owned(), times)),
                times => steps.push(format!("{name} ({times} times)")),
            }
        }
        if steps.len() > MOST {
            let gap = format!("... ({} steps in all) ...", sequence.len());
            steps.splice(MOST / 2..steps.len() - MOST / 4, [gap]);
        }
        steps.join(", ")
    }
}

impl Transition {
    pub fn is_enabled(&self, marking: &[Tokens]) -> bool {
        self.pre
            .iter()
            .all(|&(place, weight)| marking[place] >= weight)
            && self
                .inhibitors
                .iter()
                .all(|&(place, weight)| marking[place] < weight)
    }

    /// The marking after firing; `None` if the transition is disabled or a count overflows.
    pub fn fire(&self, marking: &[Tokens]) -> Option<Marking> {
        if !self.is_enabled(marking) {
            return None;
        }
        let mut next = marking.to_vec();
        for &(place, weight) in &self.pre {
            next[place] -= weight;
        }
        for &(place, weight) in &self.post {
            next[place] = next[place].checked_add(weight)?;
        }
        Some(next)
    }

    /// The transition's column of the incidence matrix.
    pub fn effect(&self) -> Terms {
        let taken = self.pre.iter().map(|&(place, weight)| (place, -weight));
        normalize(taken.chain(self.post.iter().copied()))
    }

    /// The markings in which the transition is enabled.
    pub fn enabling(&self) -> Predicate {
        let needs = self
            .pre
            .iter()
            .map(|&(place, weight)| Predicate::at_least(place, weight));
        let bars = self
            .inhibitors
            .iter()
            .map(|&(place, weight)| Predicate::at_most(place, weight - 1));
        Predicate::all(needs.chain(bars))
    }
}
