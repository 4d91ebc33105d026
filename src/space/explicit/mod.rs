//! The explicit engine: a table of bit-packed markings, and sets as bits over that table.
//!
//! Markings are handled 64 at a time (`block`), which makes testing a transition or a predicate
//! cheap beside the one cost that remains: looking each successor up (`table`).

mod block;
mod condition;
mod explore;
mod firing;
mod graph;
mod layout;
mod linear;
mod parties;
mod scalar;
mod search;
mod set;
mod shortcuts;
mod table;
mod walk;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use num_bigint::BigUint;

use super::closures::{Closures, Question};
use super::symbolic::Symbolic;
use super::{Census, Diagrams, Exploration, Meter, Moves, Plant, Space, Stop};
use crate::model::Trace;
use crate::model::{Marking, PlaceId, Predicate, Tokens, TransitionId};
use crate::space::Set;
use crate::space::account::Account;
use block::{Block, LANES};
use condition::Compiler;
use firing::{Direction, Firing};
use layout::Layout;
use set::{Bits, ones};
use table::{Batch, Id, Table};

pub struct Explicit<'a> {
    plant: &'a Plant<'a>,
    account: Rc<Account>,
    table: RefCell<Table>,
    /// Markings whose successors are all in the table.
    expanded: RefCell<Set>,
    /// Whether moves can be fired in reverse.
    reversible: bool,
    closures: Closures,
    /// It makes the diagrams.
    twin: OnceCell<Symbolic<'a>>,
}

impl<'a> Explicit<'a> {
    pub fn new(plant: &'a Plant<'a>, meter: Meter) -> Result<Self, Stop> {
        let account = Account::new(meter);
        let table = RefCell::new(Table::new(Layout::new(plant), &account)?);
        Ok(Self {
            plant,
            expanded: RefCell::new(Bits::new(&account).finish()),
            account,
            table,
            reversible: plant.net.transitions.iter().all(|it| it.is_plain()),
            closures: Closures::default(),
            twin: OnceCell::new(),
        })
    }

    /// An empty set with room for every marking met so far.
    fn blank(&self) -> Result<Bits, Stop> {
        let (mut bits, len) = (Bits::new(&self.account), self.table.borrow().len());
        self.meter().spend(5 + len as u64 / 1024)?;
        bits.cover(len)?;
        Ok(bits)
    }

    fn firing(&self, moves: &Moves, direction: Direction) -> Result<Firing, Stop> {
        let firing = Firing::new(self.net(), &self.table.borrow().layout, moves, direction);
        self.meter().spend(firing.steps)?;
        Ok(firing)
    }

    fn blocks(&self, set: &Set, mut visit: impl FnMut(&Block, &[Id])) -> Result<(), Stop> {
        let (table, mut block) = (self.table.borrow(), Block::default());
        set.bits().chunks(LANES, |ids| {
            block.load(table.view(), ids);
            visit(&block, ids);
            self.meter().spend(block.steps())
        })
    }

    /// Adds the markings of a batch to the table and to a set.
    fn gather(&self, batch: &mut Batch, into: &mut Bits) -> Result<(), Stop> {
        let mut table = self.table.borrow_mut();
        table.intern_all(batch)?;
        into.include(&batch.ids, table.len())?;
        self.meter().spend(batch.rows.len() as u64)
    }

    fn add(&self, marking: &[Tokens], bits: &mut Bits) -> Result<(), Stop> {
        self.spend_on_markings(1)?;
        let mut batch = Batch::default();
        batch.rows = loop {
            let mut table = self.table.borrow_mut();
            match table.layout.pack(marking) {
                Some(row) => break row,
                None => table.widen(marking, &self.plant.bounds)?,
            }
        };
        self.gather(&mut batch, bits)
    }

    fn marking(&self, id: Id) -> Marking {
        let table = self.table.borrow();
        table.layout.unpack(table.view().row(id))
    }

    /// Counts the work of packing or unpacking markings.
    fn spend_on_markings(&self, markings: usize) -> Result<(), Stop> {
        (self.meter()).spend((markings * (5 + self.net().places.len() / 8)) as u64)
    }
}

impl Space for Explicit<'_> {
    fn plant(&self) -> &Plant<'_> {
        self.plant
    }

    fn meter(&self) -> &Meter {
        &self.account.meter
    }

    fn empty(&self) -> Set {
        Bits::new(&self.account).finish()
    }

    fn singleton(&self, marking: &[Tokens]) -> Result<Set, Stop> {
        let mut bits = self.blank()?;
        self.add(marking, &mut bits)?;
        Ok(bits.finish())
    }

    fn starting(&self) -> Result<Set, Stop> {
        let (net, mut bits) = (self.net(), self.blank()?);
        let (mut marking, mut settled) = (net.initial(), 0);
        let free: Vec<_> = (0..marking.len())
            .filter(|&it| net.places[it].is_free())
            .collect();
        let mut steps = 10;
        (net.initially.iter()).for_each(|it| it.visit_places(net, &mut |_| steps += 6));
        // Counts through the values, and skips all that begin in a way that cannot be right.
        loop {
            self.meter().spend(steps)?;
            let range = |place: PlaceId| match free[settled..].binary_search(&place) {
                Ok(_) => (0, net.places[place].most()),
                Err(_) => (marking[place], marking[place]),
            };
            if (net.initially.iter()).all(|it| it.decide(net, &range) != Some(false)) {
                if settled < free.len() {
                    settled += 1;
                    continue;
                }
                self.add(&marking, &mut bits)?;
            }
            let has_next = |&place: &PlaceId| marking[place] < net.places[place].most();
            let Some(last) = free[..settled].iter().rposition(has_next) else {
                return Ok(bits.finish());
            };
            free[last + 1..]
                .iter()
                .for_each(|&place| marking[place] = 0);
            (marking[free[last]], settled) = (marking[free[last]] + 1, last + 1);
        }
    }

    fn occurring(&self, set: &Set, predicates: &[Predicate]) -> Result<Vec<bool>, Stop> {
        let table = self.table.borrow();
        let compile = |predicate| Compiler::new(self.net(), &table.layout).compile(predicate);
        let mut sought: Vec<_> = predicates.iter().map(compile).enumerate().collect();
        self.blocks(set, |block, _| {
            sought.retain(|(_, it)| it.holds(block, block.lanes) == 0)
        })?;
        let mut found = vec![true; predicates.len()];
        sought.iter().for_each(|&(index, _)| found[index] = false);
        Ok(found)
    }

    fn symbolic(&self, sets: &mut [Set]) -> Result<&dyn Diagrams, Stop> {
        let twin = match self.twin.get() {
            Some(twin) => twin,
            None => {
                let twin = Symbolic::on(self.plant, Rc::clone(&self.account))?;
                self.twin.get_or_init(|| twin)
            }
        };
        let table = self.table.borrow();
        let (view, fields) = (table.view(), &table.layout.fields);
        let tokens = |id, place: PlaceId| fields[place].read(view.row(id));
        for set in sets {
            *set = twin.fold(&mut set.bits().list()?, &tokens)?;
        }
        Ok(twin)
    }

    fn union(&self, a: &Set, b: &Set) -> Result<Set, Stop> {
        Ok(a.bits().combine(b.bits(), |a, b| a | b)?.finish())
    }

    fn intersection(&self, a: &Set, b: &Set) -> Result<Set, Stop> {
        Ok(a.bits().combine(b.bits(), |a, b| a & b)?.finish())
    }

    fn difference(&self, a: &Set, b: &Set) -> Result<Set, Stop> {
        Ok(a.bits().combine(b.bits(), |a, b| a & !b)?.finish())
    }

    fn filter(&self, set: &Set, predicate: &Predicate) -> Result<Set, Stop> {
        if set.len() == 0 || *predicate == Predicate::TRUE {
            return Ok(set.clone());
        }
        if *predicate == Predicate::FALSE {
            return Ok(self.empty());
        }
        let condition = Compiler::new(self.net(), &self.table.borrow().layout).compile(predicate);
        let mut kept = self.blank()?;
        self.blocks(set, |block, ids| {
            for lane in ones(condition.holds(block, block.lanes)) {
                kept.insert(ids[lane]);
            }
        })?;
        Ok(kept.finish())
    }

    fn reset(&self, set: &Set, places: &[PlaceId]) -> Result<Set, Stop> {
        // For each word, the bits to keep and the bits to set.
        let mut edits = vec![(!0, 0); self.table.borrow().layout.words];
        for &place in places {
            let field = self.table.borrow().layout.fields[place];
            edits[field.word].0 &= !field.mask();
            edits[field.word].1 |= (self.net().places[place].initial as u64) << field.shift;
        }
        let (mut batch, mut bits) = (Batch::default(), self.blank()?);
        set.bits().chunks(LANES, |ids| {
            batch.rows.clear();
            for &id in ids {
                let table = self.table.borrow();
                let words = table.view().row(id).iter().zip(&edits);
                (batch.rows).extend(words.map(|(word, (keep, set))| word & keep | set));
            }
            self.gather(&mut batch, &mut bits)
        })?;
        Ok(bits.finish())
    }

    fn is_empty(&self, set: &Set) -> bool {
        set.len() == 0
    }

    fn equal(&self, a: &Set, b: &Set) -> bool {
        a.bits() == b.bits()
    }

    fn contains(&self, set: &Set, marking: &[Tokens]) -> bool {
        set.bits().contains(self.table.borrow().find(marking))
    }

    fn count(&self, set: &Set) -> Result<BigUint, Stop> {
        Ok(set.len().into())
    }

    fn members(&self, set: &Set, most: usize) -> Result<Option<Vec<Marking>>, Stop> {
        if set.len() > most {
            return Ok(None);
        }
        let bytes = size_of::<Marking>() + size_of::<Tokens>() * self.net().places.len();
        self.account.afford(set.len().saturating_mul(bytes))?;
        self.spend_on_markings(3 * set.len())?;
        let mut members: Vec<Marking> = set.bits().ids().map(|id| self.marking(id)).collect();
        members.sort_unstable();
        Ok(Some(members))
    }

    fn maximize(
        &self,
        set: &Set,
        terms: &[(PlaceId, i64)],
    ) -> Result<Option<(i128, Marking)>, Stop> {
        self.spend_on_markings(1)?;
        self.greatest(set, terms)
    }

    fn ranges(&self, set: &Set) -> Result<Vec<(Tokens, Tokens)>, Stop> {
        let table = self.table.borrow();
        let fewest = if set.len() == 0 { 0 } else { Tokens::MAX };
        let mut ranges = vec![(fewest, 0); table.layout.fields.len()];
        self.blocks(set, |block, _| {
            for (range, &field) in ranges.iter_mut().zip(&table.layout.fields) {
                if *range != (0, field.most() as Tokens) {
                    let (low, high) = block.range(field);
                    *range = (low.min(range.0), high.max(range.1));
                }
            }
        })?;
        Ok(ranges)
    }

    fn census(&self, set: &Set) -> Result<Census, Stop> {
        let firing = self.firing(&Moves::all(self.net()), Direction::Forward)?;
        let (mut edges, mut deadlocks, mut enabled) = (0_u64, 0_u64, Vec::new());
        self.blocks(set, |block, _| {
            firing.enabled(block, block.lanes, &mut enabled);
            let mut dead = block.lanes;
            for &(_, lanes) in &enabled {
                edges += u64::from(lanes.count_ones());
                dead &= !lanes;
            }
            deadlocks += u64::from(dead.count_ones());
        })?;
        Ok(Census {
            edges: edges.into(),
            deadlocks: deadlocks.into(),
        })
    }

    fn image(&self, from: &Set, moves: &Moves) -> Result<Set, Stop> {
        self.successors(from, moves)
    }

    fn exits(&self, set: &Set, moves: &Moves) -> Result<Set, Stop> {
        let find = || self.difference(&self.successors(set, moves)?, set);
        (self.closures).recall(self, [set, set], moves, Question::Exits, &find)
    }

    fn preimage(&self, to: &Set, within: &Set, moves: &Moves) -> Result<Set, Stop> {
        self.neighbours(to, within, moves, Direction::Backward)
    }

    fn crossing(&self, from: &Set, to: &Set, moves: &Moves) -> Result<Vec<TransitionId>, Stop> {
        self.transitions_between(from, to, moves)
    }

    fn explore(
        &self,
        from: &Set,
        moves: &Moves,
        stop: &Predicate,
        settled: &Set,
        quota: usize,
    ) -> Result<Exploration, Stop> {
        self.reach(from, moves, stop, settled, quota)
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
        self.shortest_trace(from, to, within, moves)
    }
}
