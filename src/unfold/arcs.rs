//! From cases to the places and arcs of the plain net.

use std::collections::BTreeMap;

use super::Unfolding;
use super::cases::{Case, Key};
use super::encoding::Column;
use crate::model::{
    Arcs, Constraint, Control, ControlKind, Marking, Net, Node, Place, PlaceId, Terms, Tokens,
    Transition, TransitionId, normalize, weigh,
};

/// A longer sum makes no name.
const LONGEST_NAME: usize = 120;

/// A place that always holds `terms · m + extra`.
struct Tracker {
    terms: Terms,
    extra: Tokens,
}

/// The places of the tracked sums that some copy tests.
struct Trackers {
    places: BTreeMap<Key, PlaceId>,
    /// For each plain place, the trackers that count it and by what weight.
    readers: Vec<Terms>,
}

impl Unfolding<'_> {
    /// The net of these copies. After the copies comes an `unctrl`
    /// transition from `start` to each of the `others`.
    pub(super) fn net(
        &mut self,
        copies: &[(TransitionId, Case)],
        start: &[Tokens],
        others: &[Marking],
    ) -> Net {
        let (plant, encoding) = (self.splitter.plant, &self.splitter.encoding);
        let mut net = Net {
            name: plant.name.clone(),
            places: encoding.places(start),
            instances: plant.instances.clone(),
            ..Net::default()
        };
        let initial = net.initial();
        let tested = copies.iter().flat_map(|(_, case)| &case.tests);
        let tested = tested.filter(|test| test.0 >= plant.places.len());
        let mut trackers = Trackers {
            places: tested.map(|test| (test.0, 0)).collect(),
            readers: vec![Vec::new(); initial.len()],
        };
        for (&key, id) in &mut trackers.places {
            let tracked = &self.splitter.tracked[key - plant.places.len()];
            let tracker = Tracker {
                terms: tracked.terms.clone(),
                extra: -self.splitter.algebra.domains[key].0,
            };
            *id = net.places.len();
            for &(place, weight) in &tracker.terms {
                trackers.readers[place].push((*id, weight));
            }
            net.places.push(Place {
                node: Node::named(self.names.fresh(&tracker.name(&net))),
                initial: weigh(&tracker.terms, &initial) as Tokens + tracker.extra,
                control: (!tracked.of_plant).then(|| tracker.control()),
                variable: None,
            });
        }
        for (id, case) in copies {
            net.transitions.push(Transition {
                node: self.nodes[*id].clone(),
                controllable: plant.transitions[*id].controllable,
                ..self.arcs(case, &trackers)
            });
        }
        for other in others {
            let pinned = start.iter().enumerate().flat_map(|(place, &tokens)| {
                (self.splitter.algebra).between(place, tokens.into(), tokens.into(), false)
            });
            let changes = encoding.marking(other).into_iter().zip(&initial);
            let case = Case {
                tests: pinned.flat_map(|case| case.tests).collect(),
                effect: normalize(changes.map(|(to, from)| to - from).enumerate()),
            };
            net.transitions.push(Transition {
                node: Node::named(self.names.fresh("another start")),
                ..self.arcs(&case, &trackers)
            });
        }
        net
    }

    /// A transition that has no copy stays in the net, and waits for a place that is never marked.
    pub(super) fn add_idle(&mut self, net: &mut Net, origins: &[TransitionId]) {
        let (plant, never) = (self.splitter.plant, net.places.len());
        let moved = |arcs: &Arcs| {
            Vec::from_iter((arcs.iter()).map(|arc| (self.splitter.first_place(arc.0), arc.1)))
        };
        let reading = |arcs: &Arcs| [moved(arcs), vec![(never, 1)]].concat();
        let idle = plant.declared().iter().enumerate();
        let idle = idle.filter(|(id, _)| origins.binary_search(id).is_err());
        let idle = idle.map(|(id, own)| {
            let transition = Transition {
                node: own.node.clone(),
                controllable: own.controllable,
                pre: reading(&own.pre),
                post: reading(&own.post),
                inhibitors: moved(&own.inhibitors),
                ..Transition::default()
            };
            (id, transition)
        });
        let copies = origins.iter().copied().zip(net.transitions.drain(..));
        let mut all = Vec::from_iter(copies.chain(idle));
        all.sort_by_key(|(origin, _)| *origin);
        net.transitions.extend(all.into_iter().map(|it| it.1));
        if net.transitions.len() > origins.len() {
            let nothing = Tracker {
                terms: Terms::new(),
                extra: 0,
            };
            net.places.push(Place {
                node: Node::named(self.names.fresh("never")),
                control: Some(nothing.control()),
                ..Place::default()
            });
        }
    }

    fn arcs(&self, case: &Case, trackers: &Trackers) -> Transition {
        let mut transition = Transition::default();
        // By place, the tokens that it must hold and by how many it changes.
        let mut uses: BTreeMap<PlaceId, (Tokens, Tokens)> = BTreeMap::new();
        for (key, spans) in &case.tests {
            let ((first, last), (low, high)) = (self.splitter.algebra.domains[*key], spans.0[0]);
            let (place, extra) = match self.splitter.encoding.columns.get(*key) {
                Some(Column::Count { place, extra }) => (*place, *extra),
                None => (trackers.places[key], -first),
                Some(Column::Choice(places)) => {
                    if spans.0 == [(low, low)] {
                        uses.insert(places.start + low as usize, (1, 0));
                    } else {
                        let barred = places.clone().zip(0..).filter(|it| !spans.contains(it.1));
                        transition.inhibitors.extend(barred.map(|it| (it.0, 1)));
                    }
                    continue;
                }
            };
            if low > first {
                uses.insert(place, (low + extra, 0));
            }
            if high < last {
                transition.inhibitors.push((place, high + extra + 1));
            }
        }
        for &(place, by) in &case.effect {
            uses.entry(place).or_default().1 = by;
            for &(tracker, weight) in &trackers.readers[place] {
                // Only a move that leaves the bounds can overflow, and that never fires.
                let change = &mut uses.entry(tracker).or_default().1;
                *change = change.saturating_add(weight.saturating_mul(by));
            }
        }
        for (place, (needed, by)) in uses {
            let take = needed.max(by.saturating_neg());
            let put = take.saturating_add(by);
            transition.pre.extend((take > 0).then_some((place, take)));
            transition.post.extend((put > 0).then_some((place, put)));
        }
        transition
    }
}

impl Tracker {
    /// In parentheses, so that it reads rightly within another sum.
    fn name(&self, net: &Net) -> String {
        match (net.show_sum(&self.terms), self.extra) {
            (sum, _) if sum.len() > LONGEST_NAME => "tracked_sum".to_owned(),
            (sum, 0) => format!("({sum})"),
            (sum, extra) => format!("({sum} + {extra})"),
        }
    }

    fn control(&self) -> Control {
        Control {
            kind: ControlKind::Guard,
            constraint: Constraint {
                terms: self.terms.iter().map(|term| (term.0, -term.1)).collect(),
                bound: self.extra,
            },
            serves: Vec::new(),
        }
    }
}
