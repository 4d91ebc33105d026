//! Small random plants, with their meaning and their text.

use proptest::prelude::{Rng, RngExt};

use crate::expression::World;

pub type Marking = Vec<i64>;

#[derive(Clone, Debug)]
pub struct Transition {
    pub controllable: bool,
    pub pre: Vec<i64>,
    pub post: Vec<i64>,
    pub inhibitor: Option<(usize, i64)>,
}

#[derive(Clone, Debug)]
pub enum Condition {
    AtLeast(Vec<i64>, i64),
    Exactly(usize, i64),
    Both(Box<Condition>, Box<Condition>),
    Not(Box<Condition>),
    Enabled(usize),
    Initial,
}

#[derive(Clone, Debug)]
pub enum Rule {
    Forbid(Condition),
    Ban(usize, Condition),
    NoDeadlock,
    Goal(Condition),
}

#[derive(Clone, Debug)]
pub struct Plant {
    pub initial: Marking,
    pub transitions: Vec<Transition>,
    pub rules: Vec<Rule>,
    /// Whether inhibitor arcs keep every place to one token.
    safe: bool,
}

#[derive(Clone, Copy)]
pub struct Shape {
    pub places: usize,
    /// The tokens that a place may hold; 1 for a safe net.
    pub capacity: i64,
    /// Whether a rule keeps each place within its capacity. If not, the plant may be unbounded.
    pub capped: bool,
    pub bans: bool,
}

impl Shape {
    /// The most tokens that a place starts with.
    fn usual(self) -> i64 {
        self.capacity.min(2).max(self.capacity - 2)
    }
}

impl World for Plant {
    fn is_enabled(&self, transition: usize, marking: &[i64]) -> bool {
        self.fire(transition, marking).is_some()
    }

    fn is_initial(&self, marking: &[i64]) -> bool {
        marking == self.initial
    }
}

impl Plant {
    pub fn random(random: &mut impl Rng, shape: Shape) -> Self {
        let places = random.random_range(2..=shape.places);
        let initial = (0..places)
            .map(|_| random.random_range(0..=shape.usual()))
            .collect();
        let mut transitions = Vec::new();
        for _ in 0..random.random_range(2..=places + 2) {
            let transition = Transition::random(random, places, shape);
            // Without ways back, most plants would lose every goal at once.
            if random.random_bool(0.5) {
                let (pre, post) = (transition.post.clone(), transition.pre.clone());
                transitions.push(Transition {
                    pre,
                    post,
                    controllable: random.random_bool(0.85),
                    inhibitor: None,
                });
            }
            transitions.push(transition);
        }
        let mut plant = Self {
            initial,
            transitions,
            rules: Vec::new(),
            safe: shape.capacity == 1,
        };
        for _ in 0..random.random_range(0..=3) {
            let bad = Condition::Both(
                plant.condition(random, shape).into(),
                plant.condition(random, shape).into(),
            );
            if !plant.holds(&bad, &plant.initial) || random.random_bool(0.05) {
                plant.rules.push(Rule::Forbid(bad));
            }
        }
        // Single markings make holes, which need guards and splits.
        while shape.bans && random.random_bool(0.5) {
            let mut tokens = || random.random_range(0..=shape.usual());
            let hole = Condition::Both(
                Condition::Exactly(0, tokens()).into(),
                Condition::Exactly(1, tokens()).into(),
            );
            plant
                .rules
                .extend((!plant.holds(&hole, &plant.initial)).then_some(Rule::Forbid(hole)));
        }
        while shape.bans && random.random_bool(0.35) {
            let transition = random.random_range(0..plant.transitions.len());
            plant
                .rules
                .push(Rule::Ban(transition, plant.condition(random, shape)));
        }
        plant
            .rules
            .extend(random.random_bool(0.3).then_some(Rule::NoDeadlock));
        plant.rules.extend(
            random
                .random_bool(0.25)
                .then_some(Rule::Goal(Condition::Initial)),
        );
        while random.random_bool(0.2) {
            plant.rules.push(Rule::Goal(plant.condition(random, shape)));
        }
        for place in (0..places).filter(|_| shape.capped && shape.capacity > 1) {
            plant.rules.push(Rule::Forbid(Condition::AtLeast(
                unit(places, place),
                shape.capacity + 1,
            )));
        }
        plant
    }

    /// This plant beside a copy of itself, with the same rules for each.
    pub fn doubled(&self) -> Self {
        let (places, transitions) = (self.initial.len(), self.transitions.len());
        let mut both = Self {
            initial: self.initial.repeat(2),
            transitions: Vec::new(),
            rules: Vec::new(),
            safe: self.safe,
        };
        for side in 0..2 {
            let widen = |weights: &[i64]| {
                [
                    vec![0; side * places],
                    weights.to_vec(),
                    vec![0; (1 - side) * places],
                ]
                .concat()
            };
            both.transitions
                .extend(self.transitions.iter().map(|transition| {
                    Transition {
                        controllable: transition.controllable,
                        pre: widen(&transition.pre),
                        post: widen(&transition.post),
                        inhibitor: transition
                            .inhibitor
                            .map(|(place, weight)| (place + side * places, weight)),
                    }
                }));
            let shift = |condition: &Condition| {
                condition.shifted(side * places, side * transitions, &widen)
            };
            both.rules.extend(self.rules.iter().map(|rule| match rule {
                Rule::Forbid(bad) => Rule::Forbid(shift(bad)),
                Rule::Ban(transition, when) => {
                    Rule::Ban(transition + side * transitions, shift(when))
                }
                Rule::NoDeadlock => Rule::NoDeadlock,
                Rule::Goal(goal) => Rule::Goal(shift(goal)),
            }));
        }
        both
    }

    fn condition(&self, random: &mut impl Rng, shape: Shape) -> Condition {
        let places = self.initial.len();
        let place = random.random_range(0..places);
        match random.random_range(0..10) {
            0 => Condition::Enabled(random.random_range(0..self.transitions.len())),
            1 => Condition::Not(self.condition(random, shape).into()),
            2 | 3 => Condition::AtLeast(
                (0..places).map(|_| random.random_range(-1..=2)).collect(),
                random.random_range(0..=3),
            ),
            4 | 5 => {
                Condition::AtLeast(unit(places, place), random.random_range(1..=shape.capacity))
            }
            _ => Condition::Exactly(place, random.random_range(0..=shape.capacity)),
        }
    }

    pub fn fire(&self, transition: usize, marking: &[i64]) -> Option<Marking> {
        let Transition {
            pre,
            post,
            inhibitor,
            ..
        } = &self.transitions[transition];
        let enabled = (0..pre.len()).all(|place| marking[place] >= pre[place])
            && inhibitor.is_none_or(|(place, weight)| marking[place] < weight)
            && self.room(transition).all(|place| marking[place] == 0);
        enabled.then(|| {
            (0..pre.len())
                .map(|place| marking[place] - pre[place] + post[place])
                .collect()
        })
    }

    /// The places that inhibit the transition so that they stay safe.
    fn room(&self, transition: usize) -> impl Iterator<Item = usize> {
        let Transition { pre, post, .. } = &self.transitions[transition];
        (0..pre.len()).filter(move |&place| self.safe && post[place] > pre[place])
    }

    pub fn holds(&self, condition: &Condition, marking: &[i64]) -> bool {
        match condition {
            Condition::AtLeast(weights, least) => weigh(weights, marking) >= *least,
            Condition::Exactly(place, tokens) => marking[*place] == *tokens,
            Condition::Both(a, b) => self.holds(a, marking) && self.holds(b, marking),
            Condition::Not(a) => !self.holds(a, marking),
            Condition::Enabled(transition) => self.fire(*transition, marking).is_some(),
            Condition::Initial => marking == self.initial,
        }
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        for (place, tokens) in self.initial.iter().enumerate() {
            text += &format!("place p{place} = {tokens};\n");
        }
        for (id, transition) in self.transitions.iter().enumerate() {
            let tag = if transition.controllable {
                "ctrl"
            } else {
                "unctrl"
            };
            let mut bars: Vec<_> = self.room(id).map(|place| format!("p{place}")).collect();
            bars.extend(
                transition
                    .inhibitor
                    .map(|(place, weight)| format!("p{place} >= {weight}")),
            );
            let unless = if bars.is_empty() {
                String::new()
            } else {
                format!(" unless {}", bars.join(" || "))
            };
            text += &format!(
                "{tag} transition t{id}: {} -> {}{unless};\n",
                sum(&transition.pre),
                sum(&transition.post)
            );
        }
        for rule in &self.rules {
            text += &match rule {
                Rule::Forbid(bad) => format!("forbid {};\n", bad.text()),
                Rule::Ban(transition, when) => {
                    format!("forbid t{transition} when {};\n", when.text())
                }
                Rule::NoDeadlock => "forbid deadlock;\n".to_owned(),
                Rule::Goal(goal) => format!("goal {};\n", goal.text()),
            };
        }
        text
    }
}

impl Transition {
    fn random(random: &mut impl Rng, places: usize, shape: Shape) -> Self {
        let mut side = || {
            let mut weights = vec![0; places];
            for _ in 0..[0, 1, 1, 1, 2][random.random_range(0..5)] {
                let heavy = shape.capacity > 1 && random.random_bool(0.2);
                weights[random.random_range(0..places)] = if heavy { 2 } else { 1 };
            }
            weights
        };
        let (pre, post) = (side(), side());
        let inhibitor = (
            random.random_range(0..places),
            random.random_range(1..=shape.capacity),
        );
        Self {
            controllable: random.random_bool(0.75),
            pre,
            post,
            inhibitor: random.random_bool(0.15).then_some(inhibitor),
        }
    }
}

impl Condition {
    fn shifted(
        &self,
        places: usize,
        transitions: usize,
        widen: &dyn Fn(&[i64]) -> Vec<i64>,
    ) -> Self {
        let inner = |condition: &Self| condition.shifted(places, transitions, widen).into();
        match self {
            Self::AtLeast(weights, least) => Self::AtLeast(widen(weights), *least),
            Self::Exactly(place, tokens) => Self::Exactly(place + places, *tokens),
            Self::Both(a, b) => Self::Both(inner(a), inner(b)),
            Self::Not(a) => Self::Not(inner(a)),
            Self::Enabled(transition) => Self::Enabled(transition + transitions),
            Self::Initial => Self::Initial,
        }
    }
    fn text(&self) -> String {
        match self {
            Self::AtLeast(weights, least) => {
                format!("({} + 0 >= {least})", sum(weights)).replace("( + ", "(")
            }
            Self::Exactly(place, tokens) => format!("(p{place} == {tokens})"),
            Self::Both(a, b) => format!("({} && {})", a.text(), b.text()),
            Self::Not(a) => format!("!{}", a.text()),
            Self::Enabled(transition) => format!("enabled(t{transition})"),
            Self::Initial => "initial".to_owned(),
        }
    }
}

fn sum(weights: &[i64]) -> String {
    let terms = weights
        .iter()
        .enumerate()
        .filter(|(_, weight)| **weight != 0);
    terms
        .map(|(place, weight)| format!("{weight} * p{place}"))
        .collect::<Vec<_>>()
        .join(" + ")
}

fn unit(places: usize, place: usize) -> Vec<i64> {
    (0..places).map(|other| i64::from(other == place)).collect()
}

pub fn weigh(weights: &[i64], marking: &[i64]) -> i64 {
    weights
        .iter()
        .zip(marking)
        .map(|(weight, tokens)| weight * tokens)
        .sum()
}
