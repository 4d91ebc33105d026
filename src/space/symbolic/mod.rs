//! The symbolic engine: sets of markings as multi-valued decision diagrams, one level a place.

mod algebra;
mod answers;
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

pub use self::diagram::Diagram;
use self::events::Events;
use self::forest::{EMPTY, Forest, NodeId};
use self::image::Image;
use self::layout::{Layout, Plan};
use self::saturation::{Regions, Saturation};
pub use self::separate::Decisions;
use self::steps::Direction;
use super::closures::Closures;
use super::{Meter, Moves, Plant, Set, Space, Stop};
use crate::model::{Assignment, PlaceId, Tokens, Trace};
use crate::space::account::{Account, Store};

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
