//! What the symbolic engine answers to each question of [`Space`].

use num_bigint::BigUint;

use super::forest::EMPTY;
use super::image::{ANYWHERE, Image};
use super::steps::Direction;
use super::{Decisions, Diagram, Symbolic, count, filter, image, search, separate};
use crate::model::{Marking, PlaceId, Predicate, Tokens, Trace, TransitionId};
use crate::space::account::Charge;
use crate::space::closures::Question;
use crate::space::{Census, Diagrams, Exploration, Meter, Moves, Plant, Set, Space, Stop};

impl Space for Symbolic<'_> {
    fn plant(&self) -> &Plant<'_> {
        self.plant
    }

    fn meter(&self) -> &Meter {
        &self.account.meter
    }

    fn empty(&self) -> Set {
        self.forest.borrow_mut().root(EMPTY)
    }

    fn singleton(&self, marking: &[Tokens]) -> Result<Set, Stop> {
        self.discover(|forest| forest.singleton(marking))
    }

    fn starting(&self) -> Result<Set, Stop> {
        self.discover(|forest| filter::starting(forest, self.net()))
    }

    fn occurring(&self, set: &Set, predicates: &[Predicate]) -> Result<Vec<bool>, Stop> {
        let found = self.scan(set, |diagram| {
            filter::occurring(diagram, self.net(), predicates)
        })?;
        Ok(found.unwrap_or_else(|| vec![false; predicates.len()]))
    }

    fn symbolic(&self, _: &mut [Set]) -> Result<&dyn Diagrams, Stop> {
        Ok(self)
    }

    fn union(&self, a: &Set, b: &Set) -> Result<Set, Stop> {
        self.build(|forest| forest.union(a.node(), b.node()))
    }

    fn intersection(&self, a: &Set, b: &Set) -> Result<Set, Stop> {
        self.build(|forest| forest.intersection(a.node(), b.node()))
    }

    fn difference(&self, a: &Set, b: &Set) -> Result<Set, Stop> {
        self.build(|forest| forest.difference(a.node(), b.node()))
    }

    fn filter(&self, set: &Set, predicate: &Predicate) -> Result<Set, Stop> {
        self.build(|forest| filter::filter(forest, self.net(), set.node(), predicate))
    }

    fn reset(&self, set: &Set, places: &[PlaceId]) -> Result<Set, Stop> {
        self.build(|forest| {
            let mut values: Vec<_> = (places.iter())
                .map(|&place| {
                    (
                        forest.layout.level_of[place],
                        self.net().places[place].initial,
                    )
                })
                .collect();
            values.sort_unstable();
            values.dedup();
            forest.assign(set.node(), &values)
        })
    }

    fn is_empty(&self, set: &Set) -> bool {
        set.node() == EMPTY
    }

    fn equal(&self, a: &Set, b: &Set) -> bool {
        a.node() == b.node()
    }

    fn contains(&self, set: &Set, marking: &[Tokens]) -> bool {
        self.forest.borrow().contains(set.node(), marking)
    }

    fn count(&self, set: &Set) -> Result<BigUint, Stop> {
        Ok(self.scan(set, count::members)?.unwrap_or_default())
    }

    fn members(&self, set: &Set, most: usize) -> Result<Option<Vec<Marking>>, Stop> {
        let count = usize::try_from(self.count(set)?).ok();
        let Some(count) = count.filter(|&count| count <= most) else {
            return Ok(None);
        };
        self.operate(|forest| {
            let places = self.net().places.len();
            let bytes = size_of::<Marking>() + places * size_of::<Tokens>();
            let _listed = Charge::of(&self.account, count.saturating_mul(bytes))?;
            let mut members = Vec::new();
            members.try_reserve_exact(count).map_err(|_| Stop::Memory)?;
            forest.each_member(set.node(), |member| {
                members.push(member.to_vec());
                self.account.spend(10 + places / 4).map(|()| true)
            })?;
            members.sort_unstable();
            Ok(Some(members))
        })
    }

    fn maximize(
        &self,
        set: &Set,
        terms: &[(PlaceId, i64)],
    ) -> Result<Option<(i128, Marking)>, Stop> {
        self.scan(set, |diagram| diagram.maximize(terms))
    }

    fn ranges(&self, set: &Set) -> Result<Vec<(Tokens, Tokens)>, Stop> {
        let ranges = self.scan(set, |diagram| Ok(diagram.ranges.to_vec()))?;
        Ok(ranges.unwrap_or_else(|| vec![(0, 0); self.net().places.len()]))
    }

    fn census(&self, set: &Set) -> Result<Census, Stop> {
        let net = self.net();
        let mut edges = self.scan(set, count::edges)?.unwrap_or_default();
        let mut live = Vec::new();
        for (id, transition) in net.transitions.iter().enumerate() {
            live.push(Predicate::Enabled(id));
            if !transition.is_plain() {
                live[id] = transition.possible(net);
                edges += self.count(&self.filter(set, &live[id])?)?;
            }
        }
        let live = Predicate::any(live);
        Ok(Census {
            edges,
            deadlocks: self.count(&self.filter(set, &!live)?)?,
        })
    }

    fn image(&self, from: &Set, moves: &Moves) -> Result<Set, Stop> {
        let image = self.step(from, ANYWHERE, moves, Direction::Forward)?;
        self.make_room_for(&image).map(|_| image)
    }

    fn exits(&self, set: &Set, moves: &Moves) -> Result<Set, Stop> {
        let find = || {
            self.discover(|forest| {
                self.with_events(forest, (moves, Direction::Forward), |forest, mut events| {
                    let top = forest.layout.top();
                    Ok((
                        Image::new(forest).exits(forest, &mut events, top, set.node())?,
                        events,
                    ))
                })
            })
        };
        (self.closures).recall(self, [set, set], moves, Question::Exits, &find)
    }

    fn preimage(&self, to: &Set, within: &Set, moves: &Moves) -> Result<Set, Stop> {
        self.step(to, within.node(), moves, Direction::Backward)
    }

    fn crossing(&self, from: &Set, to: &Set, moves: &Moves) -> Result<Vec<TransitionId>, Stop> {
        self.operate(|forest| {
            self.with_events(forest, (moves, Direction::Forward), |forest, mut events| {
                Ok((
                    image::crossing(forest, &mut events, from.node(), to.node())?,
                    events,
                ))
            })
        })
    }

    fn explore(
        &self,
        from: &Set,
        moves: &Moves,
        stop: &Predicate,
        _settled: &Set,
        _quota: usize,
    ) -> Result<Exploration, Stop> {
        loop {
            // They would not survive a change of order.
            self.closures.clear();
            self.diagrams.borrow_mut().clear();
            self.compiled.borrow_mut().clear();
            let (plant, ceiling) = (self.plant, self.forest.borrow().ceiling);
            let query = search::Query {
                plant,
                moves,
                stop,
                ceiling,
            };
            let reached = self.build(|forest| search::explore(forest, &query, from.node()))?;
            if !self.make_room_for(&reached)? {
                // All of it was reached within itself.
                (self.closures).record(
                    [from, &reached],
                    moves,
                    Question::Closure(Direction::Forward),
                    &reached,
                );
                let pending = self.empty();
                return Ok(Exploration { reached, pending });
            }
        }
    }

    fn forward(&self, from: &Set, within: &Set, moves: &Moves) -> Result<Set, Stop> {
        (self.closures).closure(
            self,
            [from, within],
            moves,
            Direction::Forward,
            Self::closure,
        )
    }

    fn backward(&self, to: &Set, within: &Set, moves: &Moves) -> Result<Set, Stop> {
        (self.closures).closure(
            self,
            [to, within],
            moves,
            Direction::Backward,
            Self::closure,
        )
    }

    fn trace(
        &self,
        from: &Set,
        to: &Set,
        within: &Set,
        moves: &Moves,
    ) -> Result<Option<Trace>, Stop> {
        self.search(from, to, within, moves, true)
    }

    fn trace_if_cheap(
        &self,
        from: &Set,
        to: &Set,
        within: &Set,
        moves: &Moves,
    ) -> Result<Option<Trace>, Stop> {
        self.search(from, to, within, moves, false)
    }
}

impl Diagrams for Symbolic<'_> {
    fn separate(&self, yes: &Set, no: &Set) -> Result<Decisions, Stop> {
        let most = 2 * self.diagram(yes)?.nodes();
        self.operate(|forest| separate::separate(forest, yes.node(), no.node(), most))
    }

    fn diagram(&self, set: &Set) -> Result<Diagram, Stop> {
        self.operate(|forest| Diagram::new(forest, set.node(), &mut self.numbers.borrow_mut()))
    }
}
