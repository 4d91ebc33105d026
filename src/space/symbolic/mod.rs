//! The symbolic engine: sets of markings as multi-valued decision diagrams, one level a place.

mod algebra;
mod contexts;
mod count;
mod diagram;
mod draft;
mod events;
mod filter;
mod forest;
mod formula;
mod home;
mod image;
mod layout;
mod order;
mod saturation;
mod search;
mod separate;
mod slice;
mod steps;
#[cfg(test)]
mod tests;
mod trace;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use num_bigint::BigUint;

pub use self::diagram::Diagram;
use self::events::Events;
use self::forest::{EMPTY, Forest, NodeId};
use self::image::{ANYWHERE, Image};
use self::layout::{Layout, Plan};
use self::saturation::{Regions, Saturation};
pub use self::separate::Decisions;
use self::steps::Direction;
use super::closures::{Closures, Question};
use super::{Census, Diagrams, Exploration, Meter, Moves, Plant, Set, Space, Stop};
use crate::model::Trace;
use crate::model::{Assignment, Marking, PlaceId, Predicate, Tokens, TransitionId};
use crate::space::account::{Account, Charge, Store};

/// Between operations, garbage is left alone up to this load. Small tables are quick ones.
const COLLECTION_FLOOR: usize = 8 << 20;
/// How many lists of moves stay compiled.
const COMPILED: usize = 6;
/// How many sets keep their flat copy.
const DIAGRAMS: usize = 8;

pub struct Symbolic<'a> {
    plant: &'a Plant<'a>,
    account: Rc<Account>,
    forest: RefCell<Forest>,
    next_collection: Cell<usize>,
    /// The most recently used first. Holding a set keeps its id from being used again.
    diagrams: RefCell<Vec<(Set, Diagram)>>,
    numbers: RefCell<Store<u32>>,
    /// The most recently used last.
    compiled: RefCell<Vec<(Moves, Direction, Events)>>,
    closures: Closures,
    /// The assignments to places that are no variables.
    unbounded: Vec<&'a Assignment>,
}

impl<'a> Symbolic<'a> {
    pub fn new(plant: &'a Plant<'a>, meter: Meter) -> Result<Self, Stop> {
        Self::on(plant, Account::new(meter))
    }

    pub fn on(plant: &'a Plant<'a>, account: Rc<Account>) -> Result<Self, Stop> {
        let parties = plant.net.transitions.iter().flat_map(|it| &it.parties);
        let assignments = parties
            .flat_map(|it| &it.edges)
            .flat_map(|it| &it.assignments);
        let unbounded = assignments.filter(|it| plant.net.places[it.place].variable.is_none());
        let order = order::first(plant, &account)?;
        let forest = Forest::new(
            &account,
            Layout::new(plant, Plan::usual(plant, order), &account)?,
        )?;
        Ok(Self {
            plant,
            next_collection: Cell::new(forest.next_collection(0, COLLECTION_FLOOR)),
            forest: RefCell::new(forest),
            diagrams: RefCell::default(),
            numbers: RefCell::new(Store::new(&account)),
            compiled: RefCell::default(),
            closures: Closures::default(),
            unbounded: unbounded.collect(),
            account,
        })
    }

    /// The set of some members, which `tokens` reads.
    pub fn fold(
        &self,
        members: &mut [u32],
        tokens: &dyn Fn(u32, PlaceId) -> Tokens,
    ) -> Result<Set, Stop> {
        let members = RefCell::new(members);
        self.discover(|forest| forest.fold(forest.layout.top(), &mut members.borrow_mut(), tokens))
    }

    /// Raises the forest's ceiling to suit a set, and tells whether that is a change.
    fn make_room_for(&self, set: &Set) -> Result<bool, Stop> {
        if self.unbounded.is_empty() {
            return Ok(false);
        }
        let ranges = self.ranges(set)?;
        let mut forest = self.forest.borrow_mut();
        let before = forest.ceiling;
        for Assignment { place, value } in &self.unbounded {
            let most = value.extremes_in(self.net(), &|place| ranges[place]).1;
            let most = most.clamp(0, Tokens::MAX.into()) as Tokens;
            forest.ceiling = forest.ceiling.max(most).max(ranges[*place].1);
        }
        if forest.ceiling > before {
            forest.ceiling = forest.ceiling.max(before.saturating_mul(2));
            self.compiled.borrow_mut().clear();
        }
        Ok(forest.ceiling > before)
    }

    /// As [`Self::build`], for a set whose members may never have been met.
    fn discover(
        &self,
        operation: impl Fn(&mut Forest) -> Result<NodeId, Stop>,
    ) -> Result<Set, Stop> {
        let set = self.build(operation)?;
        self.make_room_for(&set).map(|_| set)
    }

    /// Lends out the compiled moves, which are kept if they come back.
    fn with_events<T>(
        &self,
        forest: &mut Forest,
        (moves, direction): (&Moves, Direction),
        work: impl FnOnce(&mut Forest, Events) -> Result<(T, Events), Stop>,
    ) -> Result<T, Stop> {
        let compiled = &mut *self.compiled.borrow_mut();
        self.account.spend(moves.permitted.len() / 2)?;
        let known = compiled
            .iter()
            .position(|known| known.1 == direction && known.0 == *moves);
        let (moves, _, events) = match known {
            Some(index) => compiled.remove(index),
            None => (
                moves.clone(),
                direction,
                Events::new(forest, self.net(), moves, direction)?,
            ),
        };
        let (result, events) = work(forest, events)?;
        // Single moves are many, and quick to compile.
        if moves.permitted.len() > 1 {
            compiled.drain(..compiled.len().saturating_sub(COMPILED - 1));
            compiled.push((moves, direction, events));
        }
        Ok(result)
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
            self.diagrams.borrow_mut().clear();
            self.compiled.borrow_mut().clear();
            self.closures.clear();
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
        from: &Set,
        to: &Set,
        within: &Set,
        moves: &Moves,
        persist: bool,
    ) -> Result<Option<Trace>, Stop> {
        let query = trace::Query {
            net: self.net(),
            moves,
            from: from.node(),
            to: to.node(),
            within: within.node(),
        };
        self.operate(|forest| trace::trace(forest, &query, persist))
    }

    fn collect(&self, forest: &mut Forest) -> Result<(), Stop> {
        self.diagrams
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
        question: impl Fn(&Diagram) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        if set.node() == EMPTY {
            return Ok(None);
        }
        self.operate(|forest| {
            let diagrams = &mut *self.diagrams.borrow_mut();
            match diagrams
                .iter()
                .position(|(known, _)| known.node() == set.node())
            {
                Some(index) => diagrams[..=index].rotate_right(1),
                None => {
                    diagrams.retain(|(set, _)| set.has_other_users());
                    diagrams.truncate(DIAGRAMS - 1);
                    let diagram = Diagram::new(forest, set.node(), &mut self.numbers.borrow_mut())?;
                    diagrams.insert(0, (set.clone(), diagram));
                }
            }
            question(&diagrams[0].1).map(Some)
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
            self.with_events(forest, (moves, direction), |forest, mut events| {
                let top = forest.layout.top();
                Ok((
                    Image::new(forest).of(forest, &mut events, top, set.node(), within)?,
                    events,
                ))
            })
        })
    }

    fn closure(
        &self,
        set: &Set,
        within: &Set,
        moves: &Moves,
        direction: Direction,
    ) -> Result<Set, Stop> {
        let (set, within) = (set.node(), within.node());
        self.build(|forest| {
            self.with_events(forest, (moves, direction), |forest, mut events| {
                let top = forest.layout.top();
                let outside = forest.difference(set, within)?;
                let entered = Image::new(forest).of(forest, &mut events, top, outside, within)?;
                let inside = forest.intersection(set, within)?;
                let seed = forest.union(inside, entered)?;
                forest.pin(seed)?;
                let mut saturation =
                    Saturation::new(forest, events, Regions::Sets).with_contexts(forest)?;
                let closed = saturation.close_all(forest, seed, within)?;
                Ok((forest.union(set, closed)?, saturation.events))
            })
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
        let find = || self.closure(from, within, moves, Direction::Forward);
        (self.closures).recall(
            self,
            [from, within],
            moves,
            Question::Closure(Direction::Forward),
            &find,
        )
    }

    fn backward(&self, to: &Set, within: &Set, moves: &Moves) -> Result<Set, Stop> {
        let find = || self.closure(to, within, moves, Direction::Backward);
        (self.closures).recall(
            self,
            [to, within],
            moves,
            Question::Closure(Direction::Backward),
            &find,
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
