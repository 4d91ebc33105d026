//! Nets for tests, fixed and random.

use crate::model::{Net, Node, Place, PlaceId, Predicate, Sum, Tokens, Transition, normalize};
pub use crate::random::Random;

impl Random {
    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn between(&mut self, low: i64, high: i64) -> i64 {
        low + self.below((high - low + 1) as usize) as i64
    }

    fn arcs(&mut self, places: usize, count: usize, heaviest: Tokens) -> Vec<(PlaceId, Tokens)> {
        let count = if places == 0 { 0 } else { count };
        normalize((0..count).map(|_| (self.below(places), self.between(1, heaviest))))
    }

    /// A small net with weights, self-loops and inhibitors; often conservative, maybe unbounded.
    pub fn net(&mut self) -> Net {
        let places = self.below(7);
        let initial: Vec<Tokens> = (0..places).map(|_| self.between(0, 2)).collect();
        let mut net = net(&initial, &[]);
        let conservative = self.one_in(2);
        for _ in 0..self.below(8) {
            let heaviest = if !conservative && self.one_in(3) {
                3
            } else {
                1
            };
            let inputs = self.below(3);
            let outputs = if conservative { inputs } else { self.below(3) };
            let inhibitors = usize::from(self.one_in(4));
            let transition = Transition {
                node: Node::named(format!("t{}", net.transitions.len())),
                pre: self.arcs(places, inputs, heaviest),
                post: self.arcs(places, outputs, heaviest),
                inhibitors: self.arcs(places, inhibitors, 4),
                ..Transition::default()
            };
            net.transitions.push(transition);
        }
        net
    }

    pub fn terms(&mut self, net: &Net) -> Vec<(PlaceId, i64)> {
        let places = net.places.len();
        let count = self.below(places + 1);
        normalize((0..count).map(|_| (self.below(places), self.between(-2, 3))))
    }

    /// A predicate of any form, whose comparisons are near the initial marking's values.
    pub fn predicate(&mut self, net: &Net, depth: usize) -> Predicate {
        let parts = |random: &mut Self| -> Vec<Predicate> {
            let count = 1 + random.below(3);
            (0..count)
                .map(|_| random.predicate(net, depth - 1))
                .collect()
        };
        match self.below(if depth == 0 { 6 } else { 11 }) {
            0 if !net.transitions.is_empty() => {
                Predicate::Enabled(self.below(net.transitions.len()))
            }
            1 if self.one_in(2) => Predicate::Initial,
            2 | 3 if !net.places.is_empty() => {
                let place = self.below(net.places.len());
                let terms = vec![(place, [1, 1, 1, -1, 2][self.below(5)])];
                self.comparison(net, terms, Vec::new())
            }
            6 => !self.predicate(net, depth - 1),
            7 | 8 => Predicate::all(parts(self)),
            9 => Predicate::any(parts(self)),
            10 => {
                let counted = parts(self).into_iter();
                let counted = counted.map(|part| (part, [1, 1, -1, 2][self.below(4)]));
                let (counted, terms) = (counted.collect(), self.terms(net));
                self.comparison(net, terms, counted)
            }
            _ => {
                let terms = self.terms(net);
                self.comparison(net, terms, Vec::new())
            }
        }
    }

    fn comparison(
        &mut self,
        net: &Net,
        places: Vec<(PlaceId, i64)>,
        indicators: Vec<(Predicate, i64)>,
    ) -> Predicate {
        let near = crate::model::weigh(&places, &net.initial()) + i128::from(self.between(-2, 2));
        let (low, high) = match self.below(4) {
            0 => (near, i128::MAX),
            1 => (i128::MIN, near),
            2 => (near, near),
            _ => (near - 1, near + 1),
        };
        let sum = Sum {
            indicators,
            ..Sum::of(places)
        }
        .into();
        Predicate::Between { sum, low, high }
    }
}

/// A net from its initial marking and each transition's input and output places.
pub fn net(initial: &[Tokens], transitions: &[(Vec<PlaceId>, Vec<PlaceId>)]) -> Net {
    let arcs = |places: &[PlaceId]| normalize(places.iter().map(|&place| (place, 1)));
    let place = |(id, &initial)| Place {
        node: Node::named(format!("p{id}")),
        initial,
        ..Place::default()
    };
    let transition = |(id, (pre, post)): (usize, &(Vec<_>, Vec<_>))| Transition {
        node: Node::named(format!("t{id}")),
        pre: arcs(pre),
        post: arcs(post),
        ..Transition::default()
    };
    Net {
        places: initial.iter().enumerate().map(place).collect(),
        transitions: transitions.iter().enumerate().map(transition).collect(),
        ..Net::default()
    }
}

pub fn philosophers(n: usize) -> Net {
    let [fork, thinking, waiting, eating] = [0, 1, 2, 3].map(|array| move |i| array * n + i % n);
    let steps = (0..n).flat_map(|i| {
        [
            (vec![thinking(i), fork(i)], vec![waiting(i)]),
            (vec![waiting(i), fork(i + 1)], vec![eating(i)]),
            (vec![eating(i)], vec![thinking(i), fork(i), fork(i + 1)]),
        ]
    });
    let initial: Vec<Tokens> = (0..4 * n).map(|place| (place < 2 * n).into()).collect();
    net(&initial, &steps.collect::<Vec<_>>())
}

/// Tokens that go round `n` places, all in the first to begin with.
pub fn ring(n: usize, tokens: Tokens) -> Net {
    let mut initial = vec![0; n];
    initial[0] = tokens;
    let steps: Vec<_> = (0..n).map(|i| (vec![i], vec![(i + 1) % n])).collect();
    net(&initial, &steps)
}
