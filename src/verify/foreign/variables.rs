//! A plain net's places and arcs, read back as the variables and automata that they stand for.

use std::collections::BTreeMap;

use crate::model::{
    Arcs, Assignment, Edge, Integer, Net, Party, PlaceId, Predicate, Sum, Terms, Tokens,
    Transition, TransitionId, normalize,
};
use crate::unfold::{Column, Encoding};

/// The pairs of an edge and a move that may be compared for one transition.
const MOST_STEPS: usize = 2_000_000;

/// A transition of the other net, on the joint net's places.
pub struct Move {
    pub transition: Transition,
    /// By how much it changes the tokens of the plant's places and variables.
    pub change: Terms,
    /// The fewest and the most tokens with which it fires.
    tests: BTreeMap<PlaceId, (Tokens, Tokens)>,
}

impl Move {
    /// Its arcs lead to the places of the encoding, and after those to the other net's own.
    /// `None` if it does not leave one token among the states of an automaton.
    pub fn new(plant: &Net, encoding: &Encoding, arcs: Transition) -> Option<Self> {
        let owner = |place: PlaceId| {
            let own = || place - encoding.owners.len() + plant.places.len();
            encoding.owners.get(place).copied().unwrap_or_else(own)
        };
        let column = |place: PlaceId| {
            let is_variable = plant.places.get(owner(place))?.variable.is_some();
            is_variable.then(|| &encoding.columns[owner(place)])
        };
        let (mut tests, mut when) = (BTreeMap::new(), Vec::new());
        let needs = (arcs.pre.iter()).map(|&(place, weight)| (place, weight, Tokens::MAX));
        let bars = (arcs.inhibitors.iter()).map(|&(place, weight)| (place, 0, weight - 1));
        for (place, low, high) in needs.chain(bars) {
            let id = owner(place);
            let (low, high) = match column(place) {
                None => (low, high),
                Some(Column::Count { extra, .. }) => (low - extra, high - extra),
                Some(Column::Choice(places)) => {
                    let value = (place - places.start) as Tokens;
                    when.extend((high == 0).then(|| !Predicate::exactly(id, value)));
                    match low {
                        0 => continue,
                        1 => (value, value),
                        _ => (1, 0),
                    }
                }
            };
            let most = plant.places.get(id).map_or(Tokens::MAX, |it| it.most());
            let range = tests.entry(id).or_insert((0, most));
            *range = (low.max(range.0), high.min(range.1));
        }
        let is_variable =
            |id: PlaceId| (plant.places.get(id)).is_some_and(|it| it.variable.is_some());
        let ranges = tests.iter().filter(|(id, _)| is_variable(**id));
        when.extend(ranges.map(|(&id, &(low, high))| match low <= high {
            true => Predicate::between(vec![(id, 1)], low.into(), high.into()),
            false => Predicate::FALSE,
        }));

        let (mut change, mut assignments) = (Vec::new(), Vec::new());
        for part in (arcs.effect()).chunk_by(|a, b| owner(a.0) == owner(b.0)) {
            let (place, (first, by)) = (owner(part[0].0), part[0]);
            let (by, value) = match (column(first), part) {
                (None, _) => (by, None),
                (Some(Column::Count { .. }), _) => (by, Some(shifted(place, by))),
                (Some(Column::Choice(places)), &[(from, -1), (to, 1)] | &[(to, 1), (from, -1)]) => {
                    let value = Integer::constant((to - places.start) as i64);
                    (to as i64 - from as i64, Some(value))
                }
                _ => return None,
            };
            change.extend((place < plant.places.len()).then_some((place, by)));
            assignments.extend(value.map(|value| Assignment { place, value }));
        }
        let edge = (!when.is_empty() || !assignments.is_empty()).then(|| Edge {
            span: None,
            when: Predicate::all(when),
            assignments,
        });
        let kept = |arcs: &Arcs| {
            let of_places = arcs.iter().filter(|arc| column(arc.0).is_none());
            of_places.map(|arc| (owner(arc.0), arc.1)).collect()
        };
        let transition = Transition {
            pre: kept(&arcs.pre),
            post: kept(&arcs.post),
            inhibitors: kept(&arcs.inhibitors),
            parties: Vec::from_iter(edge.map(|edge| Party {
                automaton: None,
                edges: vec![edge],
            })),
            ..arcs
        };
        tests.retain(|_, (low, high)| low <= high);
        Some(Self {
            transition,
            change,
            tests,
        })
    }

    fn change_of(&self, place: PlaceId) -> Tokens {
        let found = self.change.binary_search_by_key(&place, |term| term.0);
        found.map_or(0, |index| self.change[index].1)
    }

    /// A condition that only matters where the move is enabled, as a constant if that settles it.
    fn settled(&self, plant: &Net, condition: Predicate) -> Predicate {
        let whole = |place: PlaceId| (0, plant.places[place].most());
        let ranges = |place| {
            self.tests
                .get(&place)
                .copied()
                .unwrap_or_else(|| whole(place))
        };
        (condition.decide(plant, &ranges)).map_or(condition, Predicate::Constant)
    }

    /// Where the edge can be taken, and changes the places that its party assigns as this does.
    fn follows(&self, plant: &Net, edge: &Edge, assigned: &[PlaceId]) -> Predicate {
        let results = assigned.iter().map(|&place| {
            let by = i128::from(self.change_of(place));
            let Some(assignment) = edge.assignments.iter().find(|it| it.place == place) else {
                return Predicate::Constant(by == 0);
            };
            let mut change = assignment.value.clone();
            change.sum.places = normalize(change.sum.places.into_iter().chain([(place, -1)]));
            change.between(by, by)
        });
        let parts = results.chain([edge.when.clone()]);
        Predicate::all(parts.map(|part| self.settled(plant, part)))
    }

    /// Where the plant's transition can do the same. `None` if it changes other places.
    pub fn lawful(&self, plant: &Net, own: &Transition) -> Option<Predicate> {
        let assigned = own.assigned();
        let by_arcs = (self.change.iter()).filter(|it| assigned.binary_search(&it.0).is_err());
        if !by_arcs.eq(&own.effect()) {
            return None;
        }
        let parties = own.parties.iter().map(|party| {
            let assigned = party.assigned();
            Predicate::any((party.edges.iter()).map(|it| self.follows(plant, it, &assigned)))
        });
        let arcs = Transition {
            pre: own.pre.clone(),
            inhibitors: own.inhibitors.clone(),
            ..Transition::default()
        };
        let input = own.sets_freely().map(|input| match self.change_of(input) {
            0 => Predicate::FALSE,
            by => can_change(plant, input, by),
        });
        let others = [arcs.enabling()].into_iter().chain(input);
        Some(Predicate::all(
            parties.chain(others.map(|it| self.settled(plant, it))),
        ))
    }
}

fn shifted(place: PlaceId, by: Tokens) -> Integer {
    Integer {
        sum: Sum::of(vec![(place, 1)]),
        constant: by,
    }
}

fn can_change(plant: &Net, place: PlaceId, by: Tokens) -> Predicate {
    shifted(place, by).between(0, plant.places[place].most().into())
}

/// Where the plant's transition has an outcome that none of these moves offers. Each comes with its
/// number in the joint net. `None` if the outcomes are too many to go through.
pub fn unmatched(
    plant: &Net,
    id: TransitionId,
    moves: &[(TransitionId, &Move)],
) -> Option<Predicate> {
    let own = &plant.transitions[id];
    let offers = moves.iter().map(|&(id, it)| (it, Predicate::Enabled(id)));
    let missed = match own.sets_freely() {
        None => missed(plant, &own.parties, offers.collect(), &mut 0)?,
        Some(input) => {
            let mut by_change: BTreeMap<Tokens, Vec<Predicate>> = BTreeMap::new();
            offers.for_each(|(it, on)| by_change.entry(it.change_of(input)).or_default().push(on));
            let most =
                Some(plant.places[input].most()).filter(|&it| it < MOST_STEPS as i64 / 10)?;
            Predicate::any((-most..=most).filter(|&by| by != 0).map(|by| {
                let offered = Predicate::any(by_change.remove(&by).unwrap_or_default());
                Predicate::all([can_change(plant, input, by), !offered])
            }))
        }
    };
    Some(Predicate::all([Predicate::Enabled(id), missed]))
}

/// Where the parties, each of which has an edge to take, can choose edges that no offer follows.
fn missed(
    plant: &Net,
    parties: &[Party],
    offers: Vec<(&Move, Predicate)>,
    steps: &mut usize,
) -> Option<Predicate> {
    let Some((party, rest)) = parties.split_first().filter(|_| !offers.is_empty()) else {
        return Some(!Predicate::any(offers.into_iter().map(|offer| offer.1)));
    };
    // Without a choice, an offer that does not follow is a fault of its own.
    if party.edges.len() == 1 {
        return missed(plant, rest, offers, steps);
    }
    *steps += party.edges.len() * offers.len();
    if *steps > MOST_STEPS {
        return None;
    }
    let (assigned, mut ways) = (party.assigned(), Vec::new());
    for edge in &party.edges {
        let following = offers.iter().filter_map(|(offer, on)| {
            let on = Predicate::all([on.clone(), offer.follows(plant, edge, &assigned)]);
            (on != Predicate::FALSE).then_some((*offer, on))
        });
        let missed = missed(plant, rest, following.collect(), steps)?;
        ways.push(Predicate::all([edge.when.clone(), missed]));
    }
    Some(Predicate::any(ways))
}
