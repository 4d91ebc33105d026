//! Nets for tests, fixed and random.

use crate::model::{
    Assignment, Edge, Integer, Net, Node, Operation, Operator, Party, Place, PlaceId, Predicate,
    Sum, Tokens, Transition, Values, Variable, normalize,
};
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

    /// A small net with variables, inputs, and transitions that have a choice of edges.
    pub fn plant(&mut self) -> Net {
        let mut net = self.net();
        let first = net.places.len();
        for index in 0..1 + self.below(4) {
            let (most, input) = ([1, 1, 2, 3, 5][self.below(5)], self.one_in(5));
            let (values, free) = (
                Values::Range { low: 0, high: most },
                input || self.one_in(5),
            );
            net.places.push(Place {
                node: Node::named(format!("v{index}")),
                initial: if free { 0 } else { self.between(0, most) },
                variable: Some(Box::new(Variable {
                    values,
                    free,
                    input,
                })),
                ..Place::default()
            });
        }
        let is_input = |place: &Place| place.variable.as_ref().is_some_and(|it| it.input);
        for id in 0..net.transitions.len() {
            let effect = net.transitions[id].effect();
            let mut targets: Vec<_> = (0..net.places.len())
                .filter(|&it| !is_input(&net.places[it]) && effect.iter().all(|arc| arc.0 != it))
                .filter(|&it| it >= first || self.one_in(6))
                .collect();
            self.shuffle(&mut targets);
            let parties = self.below(3);
            for targets in targets.chunks(2).take(parties) {
                let edges = (0..1 + self.below(3))
                    .map(|_| self.edge(&net, first, targets))
                    .collect();
                net.transitions[id].parties.push(Party {
                    automaton: None,
                    edges,
                });
            }
        }
        if self.one_in(3) {
            let claim = self.predicate(&net, 0).on_tokens(&net);
            net.initially.push(if claim.holds(&net, &net.initial()) {
                claim
            } else {
                !claim
            });
        }
        for input in (first..net.places.len()).filter(|&it| is_input(&net.places[it])) {
            let node = net.places[input].node.clone();
            net.transitions.push(Transition {
                node,
                input: Some(input),
                ..Transition::default()
            });
        }
        net
    }

    /// The places from `first` on are variables.
    fn edge(&mut self, net: &Net, first: PlaceId, targets: &[PlaceId]) -> Edge {
        let when = match self.one_in(2) {
            true => Predicate::TRUE,
            false => self.predicate(net, 1).on_tokens(net),
        };
        let targets: Vec<_> = targets.iter().filter(|_| !self.one_in(3)).collect();
        let assign = |&place| Assignment {
            place,
            value: self.integer(net, first, 1),
        };
        Edge {
            span: None,
            when,
            assignments: targets.into_iter().map(assign).collect(),
        }
    }

    fn integer(&mut self, net: &Net, first: PlaceId, depth: usize) -> Integer {
        let mut sum = Sum::default();
        match self.below(3 + depth) {
            0 => {}
            1 | 2 => sum.places.push((
                first + self.below(net.places.len() - first),
                [1, 1, -1][self.below(3)],
            )),
            _ => {
                let test = Operator::Choice(self.predicate(net, 0).on_tokens(net));
                let operator = [
                    Operator::Product,
                    Operator::Quotient,
                    Operator::Remainder,
                    test,
                ][self.below(4)]
                .clone();
                let operands = [(); 2].map(|()| self.integer(net, first, depth - 1));
                sum.operations
                    .push((Operation { operator, operands }.into(), 1));
            }
        }
        Integer {
            sum,
            constant: self.between(-1, 2),
        }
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
