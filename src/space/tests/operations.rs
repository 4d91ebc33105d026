//! Every operation of [`Space`], on each engine, against sets of plain markings.

use crate::space::Set;
use std::collections::{BTreeSet, VecDeque};

use num_bigint::BigUint;

use super::on;
use crate::model::{Marking, Net, Predicate, Tokens, TransitionId, weigh};
use crate::random::tie_break;
use crate::space::samples::{self, Random};
use crate::space::{Engine, Moves, Space, Stop};

type Markings = BTreeSet<Marking>;

/// How far a place may get from its initial tokens before exploration stops.
const LEEWAY: Tokens = 4;
const MOST_MARKINGS: usize = 400;

fn successors(net: &Net, moves: &Moves, marking: &Marking) -> Vec<(TransitionId, Marking)> {
    let permitted = moves.permitted.iter();
    permitted
        .filter(|(_, guard)| guard.holds(net, marking))
        .flat_map(|(id, _)| {
            net.transitions[*id]
                .outcomes(net, marking)
                .map(|next| (*id, next))
        })
        .collect()
}

/// The closure of `from` under `next`; `None` if it is too large to compare.
fn closure(from: &Markings, next: impl Fn(&Marking) -> Vec<Marking>) -> Option<Markings> {
    let (mut seen, mut stack) = (from.clone(), Vec::from_iter(from.iter().cloned()));
    while let Some(marking) = stack.pop() {
        stack.extend(
            next(&marking)
                .into_iter()
                .filter(|next| seen.insert(next.clone())),
        );
        if seen.len() > MOST_MARKINGS {
            return None;
        }
    }
    Some(seen)
}

pub fn reachable(net: &Net, from: &Markings, moves: &Moves, stop: &Predicate) -> Option<Markings> {
    closure(from, |marking| {
        let next = successors(net, moves, marking).into_iter();
        let expanded = !stop.holds(net, marking);
        next.filter(|_| expanded).map(|(_, next)| next).collect()
    })
}

pub fn greatest(members: &Markings, terms: &[(usize, i64)]) -> Option<(i128, Marking)> {
    let ties = Vec::from_iter((0..members.first()?.len()).map(|place| (place, tie_break(place))));
    let best = members
        .iter()
        .max_by_key(|m| (weigh(terms, m), weigh(&ties, m)))?;
    Some((weigh(terms, best), best.clone()))
}

fn starts(net: &Net) -> Markings {
    let mut all = vec![net.initial()];
    for (id, place) in net.places.iter().enumerate().filter(|(_, it)| it.is_free()) {
        let with = |marking: Marking| {
            (0..=place.most()).map(move |it| [&marking[..id], &[it], &marking[id + 1..]].concat())
        };
        all = all.into_iter().flat_map(with).collect();
    }
    all.into_iter()
        .filter(|it| Predicate::Initial.holds(net, it))
        .collect()
}

fn random_moves(random: &mut Random, net: &Net) -> Moves {
    let mut permitted = Vec::new();
    for id in 0..net.transitions.len() {
        match random.below(8) {
            0 => {}
            1 | 2 => permitted.push((id, random.predicate(net, 1))),
            _ => permitted.push((id, Predicate::TRUE)),
        }
    }
    Moves { permitted }
}

/// One net under one engine.
struct Case<'a> {
    space: &'a dyn Space,
    net: &'a Net,
    random: Random,
    seed: u64,
}

impl Case<'_> {
    #[track_caller]
    fn same(&self, found: Result<Set, Stop>, expected: impl IntoIterator<Item = Marking>) {
        let expected = Vec::from_iter(Markings::from_iter(expected));
        let found = found.and_then(|set| self.space.members(&set, usize::MAX));
        assert_eq!(found, Ok(Some(expected)), "seed {}", self.seed);
    }

    fn subset(&mut self, all: &Markings) -> Result<(Markings, Set), Stop> {
        let kept = [0, 1, 4, 4, 7, 7, 8][self.random.below(7)];
        let members = all.iter().filter(|_| self.random.below(8) < kept);
        let members: Markings = members.cloned().collect();
        let mut set = self.space.empty();
        for marking in &members {
            set = self.space.union(&set, &self.space.singleton(marking)?)?;
        }
        Ok((members, set))
    }

    /// Explores in one go and in instalments, and returns what it should have found.
    fn explore(&mut self) -> Result<Option<Markings>, Stop> {
        let (space, net) = (self.space, self.net);
        let caps = (net.places.iter().enumerate())
            .map(|(id, place)| Predicate::at_least(id, place.initial + LEEWAY));
        let rule = self.random.one_in(3).then(|| self.random.predicate(net, 2));
        let stop = Predicate::any(caps.chain(rule));
        let moves = match self.random.one_in(2) {
            true => Moves::all(net),
            false => random_moves(&mut self.random, net),
        };
        let Some(all) = reachable(net, &starts(net), &moves, &stop) else {
            return Ok(None);
        };
        let initial = space.starting()?;
        self.same(Ok(initial.clone()), starts(net));
        let (mut reached, mut pending) = (initial.clone(), initial.clone());
        while !space.is_empty(&pending) {
            let settled = space.difference(&reached, &pending)?;
            let found = space.explore(&pending, &moves, &stop, &settled, self.random.below(20))?;
            self.same(space.filter(&found.pending, &stop), []);
            self.same(space.difference(&found.pending, &found.reached), []);
            reached = space.union(&reached, &found.reached)?;
            pending = space.difference(&found.pending, &settled)?;
        }
        self.same(Ok(reached), all.clone());
        let found = space.explore(&initial, &moves, &stop, &space.empty(), usize::MAX)?;
        self.same(Ok(found.reached), all.clone());
        self.same(Ok(found.pending), []);
        Ok(Some(all))
    }

    fn algebra(&mut self, all: &Markings) -> Result<(), Stop> {
        let (space, seed) = (self.space, self.seed);
        let ((a, set_a), (b, set_b)) = (self.subset(all)?, self.subset(all)?);
        self.same(space.union(&set_a, &set_b), &a | &b);
        self.same(space.intersection(&set_a, &set_b), &a & &b);
        self.same(space.difference(&set_a, &set_b), &a - &b);
        assert_eq!(space.equal(&set_a, &set_b), a == b, "seed {seed}");
        let rest = space.difference(&space.union(&set_a, &set_b)?, &set_b)?;
        assert!(
            space.equal(&rest, &space.difference(&set_a, &set_b)?),
            "seed {seed}"
        );
        assert_eq!(space.is_empty(&set_a), a.is_empty(), "seed {seed}");
        assert_eq!(space.count(&set_a)?, BigUint::from(a.len()), "seed {seed}");
        if let Some(fewer) = a.len().checked_sub(1) {
            assert_eq!(space.members(&set_a, fewer)?, None, "seed {seed}");
        }
        for marking in all {
            assert_eq!(
                space.contains(&set_a, marking),
                a.contains(marking),
                "seed {seed}"
            );
            let mut near = marking.clone();
            if let Some(tokens) = near.get_mut(self.random.below(marking.len() + 1)) {
                *tokens += [1, 2, 4, 1 << 40][self.random.below(4)];
            }
            assert_eq!(
                space.contains(&set_a, &near),
                a.contains(&near),
                "seed {seed}"
            );
        }
        Ok(())
    }

    fn queries(&mut self, all: &Markings) -> Result<(), Stop> {
        let (space, net, seed) = (self.space, self.net, self.seed);
        let (members, set) = self.subset(all)?;
        let places = 0..net.places.len();
        for _ in 0..4 {
            let predicate = self.random.predicate(net, 3);
            let expected = members.iter().filter(|m| predicate.holds(net, m));
            let occurs = vec![expected.clone().next().is_some()];
            self.same(space.filter(&set, &predicate), expected.cloned());
            assert_eq!(space.occurring(&set, &[predicate])?, occurs, "seed {seed}");
        }
        assert_eq!(space.first(&set)?.as_ref(), members.first(), "seed {seed}");
        let mut copy = [set.clone()];
        let twin = space.symbolic(&mut copy)?;
        assert_eq!(
            twin.members(&copy[0], usize::MAX)?,
            space.members(&set, usize::MAX)?,
            "seed {seed}"
        );
        // A large set is asked often enough for an engine to prepare it for more.
        for _ in 0..if members.len() > 64 { 30 } else { 3 } {
            let mut terms = self.random.terms(net);
            let scale = [1, 1, 1, 1 << 50][self.random.below(4)];
            terms.iter_mut().for_each(|(_, weight)| *weight *= scale);
            let best = greatest(&members, &terms);
            assert_eq!(space.maximize(&set, &terms)?, best, "seed {seed}");
        }

        let range = |place: usize| {
            let tokens = members.iter().map(|marking| marking[place]);
            (tokens.clone().min().unwrap_or(0), tokens.max().unwrap_or(0))
        };
        assert_eq!(
            space.ranges(&set)?,
            Vec::from_iter(places.clone().map(range)),
            "seed {seed}"
        );
        let enabled = (members.iter()).map(|m| {
            successors(net, &Moves::all(net), m)
                .chunk_by(|a, b| a.0 == b.0)
                .count()
        });
        let census = space.census(&set)?;
        assert_eq!(
            census.edges,
            enabled.clone().sum::<usize>().into(),
            "seed {seed}"
        );
        assert_eq!(
            census.deadlocks,
            enabled.filter(|&n| n == 0).count().into(),
            "seed {seed}"
        );

        let chosen: Vec<usize> = places.filter(|_| self.random.one_in(2)).collect();
        let reset = members.iter().cloned().map(|mut marking| {
            chosen
                .iter()
                .for_each(|&place| marking[place] = net.places[place].initial);
            marking
        });
        let flows = &space.plant().flows;
        if (reset.clone()).all(|m| {
            flows
                .iter()
                .all(|flow| weigh(&flow.terms, &m) == flow.total)
        }) {
            self.same(space.reset(&set, &chosen), reset);
        }
        Ok(())
    }

    fn steps(&mut self, all: &Markings) -> Result<(), Stop> {
        let (space, net, seed) = (self.space, self.net, self.seed);
        let ((a, set_a), (b, set_b)) = (self.subset(all)?, self.subset(all)?);
        let moves = random_moves(&mut self.random, net);
        let edges: Vec<(Marking, TransitionId, Marking)> = (all.iter())
            .flat_map(|m| {
                successors(net, &moves, m)
                    .into_iter()
                    .map(|(t, to)| (m.clone(), t, to))
            })
            .collect();
        let out_of_a = edges.iter().filter(|(from, ..)| a.contains(from));
        let across = out_of_a.clone().filter(|(.., to)| b.contains(to));
        self.same(
            space.preimage(&set_b, &set_a, &moves),
            across.clone().map(|e| e.0.clone()),
        );
        let crossing = Vec::from_iter(BTreeSet::from_iter(across.map(|edge| edge.1)));
        assert_eq!(
            space.crossing(&set_a, &set_b, &moves)?,
            crossing,
            "seed {seed}"
        );

        let forward = closure(&a, |marking| {
            let next = edges
                .iter()
                .filter(|(from, _, to)| from == marking && b.contains(to));
            next.map(|edge| edge.2.clone()).collect()
        });
        self.same(space.forward(&set_a, &set_b, &moves), forward.unwrap());
        let backward = closure(&a, |marking| {
            let next = edges
                .iter()
                .filter(|(from, _, to)| to == marking && b.contains(from));
            next.map(|edge| edge.0.clone()).collect()
        });
        self.same(space.backward(&set_a, &set_b, &moves), backward.unwrap());
        let outside = out_of_a.clone().filter(|edge| !a.contains(&edge.2));
        self.same(
            space.exits(&set_a, &moves),
            outside.map(|edge| edge.2.clone()),
        );
        self.same(
            space.image(&set_a, &moves),
            out_of_a.map(|edge| edge.2.clone()),
        );
        Ok(())
    }

    fn trace(&mut self, all: &Markings) -> Result<(), Stop> {
        let (space, net) = (self.space, self.net);
        let ((within, within_set), (mut to, mut to_set)) = (self.subset(all)?, self.subset(all)?);
        let mut pick = || {
            all.iter()
                .nth(self.random.below(all.len()))
                .unwrap()
                .clone()
        };
        let (mut from, target) = (pick(), pick());
        if self.random.one_in(2) {
            (from, to_set, to) = (net.initial(), space.singleton(&target)?, [target].into());
        }
        let moves = random_moves(&mut self.random, net);
        let mut seen = Markings::from([from.clone()]);
        let mut queue = VecDeque::from([(Vec::new(), from.clone())]);
        while let Some((sequence, marking)) = queue.pop_front_if(|(_, m)| !to.contains(m)) {
            for (transition, next) in successors(net, &moves, &marking) {
                if within.contains(&marking) && seen.insert(next.clone()) {
                    queue.push_back(([&sequence[..], &[transition]].concat(), next));
                }
            }
        }
        let found = space.trace(&space.singleton(&from)?, &to_set, &within_set, &moves)?;
        let found = found.map(|trace| (trace.sequence, trace.end));
        assert_eq!(found, queue.pop_front(), "seed {}", self.seed);
        Ok(())
    }
}

struct Compare(u64);

impl Compare {
    /// The number of markings that the comparison ran on.
    fn run(&self, space: &dyn Space) -> Result<usize, Stop> {
        let mut case = Case {
            space,
            net: space.net(),
            random: Random(!self.0),
            seed: self.0,
        };
        let Some(all) = case.explore()? else {
            return Ok(0);
        };
        case.algebra(&all)?;
        case.queries(&all)?;
        case.steps(&all)?;
        case.trace(&all)?;
        Ok(all.len())
    }
}

fn agrees_with_brute_force(engine: Engine) {
    let mut large = 0;
    for seed in 0..900 {
        let mut random = Random(seed);
        let mut net = random.net();
        if seed % 3 == 0 {
            for place in &mut net.places {
                place.initial += [0, 0, 5, 250, (1 << 32) - 2, 1 << 62][random.below(6)];
            }
        }
        large += usize::from(on(engine, &net, &|space| Compare(seed).run(space)).unwrap() > 64);
    }
    assert!(large >= 20, "only {large} cases filled a block");
    for (seed, net) in (0..).zip([
        samples::philosophers(5),
        samples::ring(330, 1),
        samples::ring(3, 9),
    ]) {
        (0..3).for_each(|round| {
            _ = on(engine, &net, &|space| Compare(3 * round + seed).run(space)).unwrap()
        });
    }
}

fn agrees_on_variables_and_edges(engine: Engine) {
    let mut large = 0;
    for seed in 0..500 {
        let net = Random(seed).plant();
        large += usize::from(on(engine, &net, &|space| Compare(seed).run(space)).unwrap() > 64);
    }
    assert!(large >= 20, "only {large} cases filled a block");
}

on_each_engine!(agrees_with_brute_force, agrees_on_variables_and_edges);
