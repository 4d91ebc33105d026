//! Control places, and the controlled net that they make of a plant.

use std::collections::BTreeMap;

use super::{Conditions, Net, Node, Place, Predicate, Terms, Tokens, TransitionId, weigh};

/// `terms · m <= bound`
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constraint {
    pub terms: Terms,
    pub bound: i64,
}

impl Constraint {
    /// How far the marking stays below the bound: the tokens of the constraint's control place.
    pub fn slack(&self, marking: &[Tokens]) -> i128 {
        i128::from(self.bound) - weigh(&self.terms, marking)
    }

    pub fn predicate(&self) -> Predicate {
        self.with_slack(0)
    }

    /// The markings in which the control place holds `tokens` or more.
    pub fn with_slack(&self, tokens: Tokens) -> Predicate {
        Predicate::between(
            self.terms.clone(),
            i128::MIN,
            i128::from(self.bound) - i128::from(tokens),
        )
    }

    /// Whether no marking at all satisfies it.
    pub fn is_impossible(&self) -> bool {
        self.bound < 0 && self.terms.iter().all(|&(_, weight)| weight > 0)
    }

    /// As `busy[1] + 2 * loaded - idle <= 2`.
    pub fn show(&self, net: &Net) -> String {
        // `guard >= 1` reads better than `-guard <= -1`.
        if !self.terms.is_empty() && self.terms.iter().all(|(_, weight)| *weight < 0) {
            let negated: Terms = self
                .terms
                .iter()
                .map(|&(place, weight)| (place, -weight))
                .collect();
            return format!("{} >= {}", net.show_sum(&negated), -i128::from(self.bound));
        }
        format!("{} <= {}", net.show_sum(&self.terms), self.bound)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ControlKind {
    /// Holds a transition back only where firing would break the constraint.
    Monitor,
    /// Is also tested through a self-loop.
    Guard,
}

impl ControlKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Monitor => "monitor",
            Self::Guard => "guard",
        }
    }
}

/// What a control place means. It always holds the constraint's slack.
#[derive(Clone, Debug, PartialEq)]
pub struct Control {
    pub kind: ControlKind,
    pub constraint: Constraint,
    /// The names of the rules and goals that need it.
    pub serves: Vec<String>,
}

/// The arcs between a control place and one copy of a transition; a weight of 0 is no arc.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ControlArc {
    pub transition: TransitionId,
    /// From 0; always 0 for a transition that is not split.
    pub copy: usize,
    pub take: Tokens,
    pub put: Tokens,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ControlPlace {
    pub name: String,
    pub tokens: Tokens,
    pub control: Control,
    /// Sorted by transition and copy.
    pub arcs: Vec<ControlArc>,
}

impl ControlPlace {
    /// Each self-loop, with the constraint that it tests.
    pub fn tests(&self) -> impl Iterator<Item = (&ControlArc, Constraint)> {
        self.arcs
            .iter()
            .filter(|arc| arc.take > 0 && arc.put > 0)
            .map(|arc| {
                let Constraint { terms, bound } = self.control.constraint.clone();
                (
                    arc,
                    Constraint {
                        terms,
                        bound: bound.saturating_sub(arc.take),
                    },
                )
            })
    }

    pub fn arc_count(&self) -> usize {
        self.arcs
            .iter()
            .map(|arc| usize::from(arc.take > 0) + usize::from(arc.put > 0))
            .sum()
    }
}

/// Control places, or conditions.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Controller {
    pub conditions: Option<Conditions>,
    pub places: Vec<ControlPlace>,
    /// The number of copies of each split transition.
    pub split: BTreeMap<TransitionId, usize>,
}

impl Controller {
    pub fn arc_count(&self) -> usize {
        self.places.iter().map(ControlPlace::arc_count).sum()
    }

    pub fn copies(&self, transition: TransitionId) -> usize {
        self.split.get(&transition).copied().unwrap_or(1)
    }

    /// The plant's markings in which the transition's condition holds, or the control places have
    /// the tokens for some copy of it.
    pub fn permitting(&self, transition: TransitionId) -> Predicate {
        if let Some(row) = self.conditions.as_ref().and_then(|all| all.of(transition)) {
            return Predicate::all([row.lawful.clone()].into_iter().chain(row.extra.clone()));
        }
        self.permitting_without(transition, None)
    }

    /// Where the control places, but for the one of this index, have the tokens for some copy.
    pub fn permitting_without(
        &self,
        transition: TransitionId,
        ignored: Option<usize>,
    ) -> Predicate {
        Predicate::any((0..self.copies(transition)).map(|copy| {
            let places = self
                .places
                .iter()
                .enumerate()
                .filter(|(index, _)| Some(*index) != ignored);
            Predicate::all(places.filter_map(|(_, place)| {
                let found = place
                    .arcs
                    .binary_search_by_key(&(transition, copy), |arc| (arc.transition, arc.copy));
                let take = place.arcs[found.ok()?].take;
                (take > 0).then(|| place.control.constraint.with_slack(take))
            }))
        }))
    }

    /// The places that have too few tokens for a copy of the transition.
    pub fn holding_back(
        &self,
        transition: TransitionId,
        marking: &[Tokens],
    ) -> impl Iterator<Item = &ControlPlace> {
        self.places.iter().filter(move |place| {
            let tokens = place.control.constraint.slack(marking);
            place
                .arcs
                .iter()
                .any(|arc| arc.transition == transition && i128::from(arc.take) > tokens)
        })
    }

    /// The controlled net. Control places follow the plant's places, and the copies of a
    /// transition stand where it stood.
    pub fn attach(&self, plant: &Net) -> Net {
        let mut net = Net {
            transitions: Vec::new(),
            ..plant.clone()
        };
        let mut first_copy = Vec::new();
        for (id, transition) in plant.transitions.iter().enumerate() {
            first_copy.push(net.transitions.len());
            for copy in 1..=self.copies(id) {
                let mut transition = transition.clone();
                if self.split.contains_key(&id) {
                    transition.copy = Some(copy);
                }
                net.transitions.push(transition);
            }
        }
        for place in &self.places {
            let id = net.places.len();
            net.places.push(Place {
                node: Node::named(&place.name),
                initial: place.tokens,
                control: Some(place.control.clone()),
                variable: None,
            });
            for arc in &place.arcs {
                let transition = &mut net.transitions[first_copy[arc.transition] + arc.copy];
                transition
                    .pre
                    .extend((arc.take > 0).then_some((id, arc.take)));
                transition
                    .post
                    .extend((arc.put > 0).then_some((id, arc.put)));
            }
        }
        net
    }
}
