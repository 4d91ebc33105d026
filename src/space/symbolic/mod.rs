//! The symbolic engine: sets of markings as multi-valued decision diagrams, one level a place.

mod algebra;
mod count;
mod events;
mod filter;
mod flat;
mod forest;
mod formula;
mod image;
mod layout;
mod order;
mod saturation;
mod search;
mod slice;
mod steps;
#[cfg(test)]
mod tests;
mod trace;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use num_bigint::BigUint;

use self::events::{Direction, Events};
use self::flat::Flat;
use self::forest::{EMPTY, Forest, NodeId};
use self::image::{ANYWHERE, Image};
use self::layout::Layout;
use self::saturation::{Regions, Saturation};
use super::{Census, Exploration, Meter, Moves, Plant, Set, Space, Stop, Trace};
use crate::model::{Marking, PlaceId, Predicate, Tokens, TransitionId};
use crate::space::account::{Account, Charge, Store};

/// Between operations, garbage is left alone up to this load. Small tables are quick ones.
const COLLECTION_FLOOR: usize = 8 << 20;
/// How many sets keep their flat copy.
const FLATS: usize = 8;

pub struct Symbolic<'a> {
    plant: &'a Plant<'a>,
    account: Rc<Account>,
    forest: RefCell<Forest>,
    next_collection: Cell<usize>,
    /// The most recently used first. Holding a set keeps its id from being used again.
    flats: RefCell<Vec<(Set, Flat)>>,
    flat_numbers: RefCell<Store<u32>>,
}

impl<'a> Symbolic<'a> {
    pub fn new(plant: &'a Plant<'a>, meter: Meter) -> Result<Self, Stop> {
        let account = Account::new(meter);
        let order = order::first(plant, &account)?;
        let forest = Forest::new(&account, Layout::new(plant, order, &account)?)?;
        Ok(Self {
            plant,
            next_collection: Cell::new(forest.next_collection(0, COLLECTION_FLOOR)),
            forest: RefCell::new(forest),
            flats: RefCell::default(),
            flat_numbers: RefCell::new(Store::new(&account)),
            account,
        })
    }

    /// Runs an operation. If it runs out of memory it gets a second try after a collection, unless it
    /// was long and there was little garbage.
    fn operate<T>(&self, operation: impl Fn(&mut Forest) -> Result<T, Stop>) -> Result<T, Stop> {
        let forest = &mut *self.forest.borrow_mut();
        if forest.load() > self.next_collection.get() {
            self.collect(forest)?;
        }
        let (load, steps) = (forest.load(), self.account.steps());
        let mut result = operation(forest);
        forest.draft.truncate(0);
        if let Err(Stop::Memory) = result {
            self.flats.borrow_mut().clear();
            self.collect(forest)?;
            let brief = self.account.steps() - steps < self.meter().max_memory() as u64 / 64;
            if brief || load.saturating_sub(forest.load()) > self.meter().max_memory() / 16 {
                result = operation(forest);
                forest.draft.truncate(0);
            }
        }
        self.account.report()?;
        result
    }

    fn search(
        &self,
        from: &[Tokens],
        to: &Set,
        within: &Set,
        moves: &Moves,
        persist: bool,
    ) -> Result<Option<Trace>, Stop> {
        let query = trace::Query {
            net: self.net(),
            moves,
            from,
            to: to.node(),
            within: within.node(),
        };
        self.operate(|forest| trace::trace(forest, &query, persist))
    }

    fn collect(&self, forest: &mut Forest) -> Result<(), Stop> {
        self.flats
            .borrow_mut()
            .retain(|(set, _)| set.has_other_users());
        forest.collect()?;
        (self.next_collection).set(forest.next_collection(forest.load(), COLLECTION_FLOOR));
        Ok(())
    }

    fn build(&self, operation: impl Fn(&mut Forest) -> Result<NodeId, Stop>) -> Result<Set, Stop> {
        let node = self.operate(operation)?;
        Ok(self.forest.borrow_mut().root(node))
    }

    /// Asks the flat copy of a set; `None` if the set is empty.
    fn scan<T>(
        &self,
        set: &Set,
        question: impl Fn(&Flat) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        if set.node() == EMPTY {
            return Ok(None);
        }
        self.operate(|forest| {
            let flats = &mut *self.flats.borrow_mut();
            match flats
                .iter()
                .position(|(known, _)| known.node() == set.node())
            {
                Some(index) => flats[..=index].rotate_right(1),
                None => {
                    flats.retain(|(set, _)| set.has_other_users());
                    flats.truncate(FLATS - 1);
                    let flat = Flat::new(forest, set.node(), &mut self.flat_numbers.borrow_mut())?;
                    flats.insert(0, (set.clone(), flat));
                }
            }
            question(&flats[0].1).map(Some)
        })
    }

    fn step(
        &self,
        set: &Set,
        within: NodeId,
        moves: &Moves,
        direction: Direction,
    ) -> Result<Set, Stop> {
        self.build(|forest| {
            let mut events = Events::new(forest, self.net(), moves, direction)?;
            let top = forest.layout.top();
            Image::new(forest).of(forest, &mut events, top, set.node(), within)
        })
    }

    fn closure(
        &self,
        set: &Set,
        within: &Set,
        moves: &Moves,
        direction: Direction,
    ) -> Result<Set, Stop> {
        self.build(|forest| {
            let (set, within, top) = (set.node(), within.node(), forest.layout.top());
            let mut events = Events::new(forest, self.net(), moves, direction)?;
            let outside = forest.difference(set, within)?;
            let entered = Image::new(forest).of(forest, &mut events, top, outside, within)?;
            let inside = forest.intersection(set, within)?;
            let seed = forest.union(inside, entered)?;
            forest.pin(seed)?;
            let closed =
                Saturation::new(forest, events, Regions::Sets).close(forest, top, seed, within)?;
            forest.union(set, closed)
        })
    }
}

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
        self.build(|forest| forest.singleton(marking))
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
        self.scan(set, |flat| flat.maximize(terms))
    }

    fn ranges(&self, set: &Set) -> Result<Vec<(Tokens, Tokens)>, Stop> {
        let ranges = self.scan(set, |flat| Ok(flat.ranges.to_vec()))?;
        Ok(ranges.unwrap_or_else(|| vec![(0, 0); self.net().places.len()]))
    }

    fn census(&self, set: &Set) -> Result<Census, Stop> {
        let live = Predicate::any((0..self.net().transitions.len()).map(Predicate::Enabled));
        Ok(Census {
            edges: self.scan(set, count::edges)?.unwrap_or_default(),
            deadlocks: self.count(&self.filter(set, &!live)?)?,
        })
    }

    fn image(&self, from: &Set, moves: &Moves) -> Result<Set, Stop> {
        self.step(from, ANYWHERE, moves, Direction::Forward)
    }

    fn preimage(&self, to: &Set, within: &Set, moves: &Moves) -> Result<Set, Stop> {
        self.step(to, within.node(), moves, Direction::Backward)
    }

    fn crossing(&self, from: &Set, to: &Set, moves: &Moves) -> Result<Vec<TransitionId>, Stop> {
        self.operate(|forest| {
            let events = Events::new(forest, self.net(), moves, Direction::Forward)?;
            image::crossing(forest, events, from.node(), to.node())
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
        // They would not survive a change of order.
        self.flats.borrow_mut().clear();
        let query = search::Query {
            plant: self.plant,
            moves,
            stop,
        };
        Ok(Exploration {
            reached: self.build(|forest| search::explore(forest, &query, from.node()))?,
            pending: self.empty(),
        })
    }

    fn forward(&self, from: &Set, within: &Set, moves: &Moves) -> Result<Set, Stop> {
        self.closure(from, within, moves, Direction::Forward)
    }

    fn backward(&self, to: &Set, within: &Set, moves: &Moves) -> Result<Set, Stop> {
        self.closure(to, within, moves, Direction::Backward)
    }

    fn trace(
        &self,
        from: &[Tokens],
        to: &Set,
        within: &Set,
        moves: &Moves,
    ) -> Result<Option<Trace>, Stop> {
        self.search(from, to, within, moves, true)
    }

    fn trace_if_cheap(
        &self,
        from: &[Tokens],
        to: &Set,
        within: &Set,
        moves: &Moves,
    ) -> Result<Option<Trace>, Stop> {
        self.search(from, to, within, moves, false)
    }
}
