//! Which events saturation fires at a node, given the tokens on the way down to it.
//!
//! A move is fired at the highest level that it changes, with what the levels above leave of its
//! tests (conditional locality: Molnár and Majzik, 2019). So a command with
//! interlocks all over the plant stays as local as the part that it moves.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::events::{Event, Events};
use super::forest::Forest;
use super::steps::Level;
use crate::model::Tokens;
use crate::space::Stop;
use crate::space::account::{Charge, Memo, Store};

pub type ContextId = u32;

struct Context {
    /// The events that are still possible, and change nothing at its level.
    passing: Rc<[Event]>,
    /// What is fired at its level, as a part of [`Contexts::agendas`].
    agenda: Range<usize>,
}

pub struct Contexts {
    list: Vec<Context>,
    pub agendas: Store<Event>,
    ids: FxHashMap<(Level, Rc<[Event]>), ContextId>,
    next: Memo<(ContextId, Tokens), ContextId>,
    bytes: usize,
    charge: Charge,
}

impl Contexts {
    /// `None` if every event changes its top level. The context of the top level is 0.
    pub fn new(forest: &Forest, events: &Events) -> Result<Option<Self>, Stop> {
        let reads_first = |level| {
            events
                .at(level)
                .any(|index| !events.changes(events.event(index), level))
        };
        if !(1..=forest.layout.top()).any(reads_first) {
            return Ok(None);
        }
        let mut contexts = Self {
            list: Vec::new(),
            agendas: Store::new(&forest.account),
            ids: FxHashMap::default(),
            next: Memo::new(&forest.account),
            bytes: 0,
            charge: Charge::new(&forest.account),
        };
        contexts.intern(events, forest.layout.top(), Vec::new())?;
        Ok(Some(contexts))
    }

    pub fn agenda(&self, context: ContextId) -> Range<usize> {
        self.list[context as usize].agenda.clone()
    }

    /// The context below a level, given its tokens.
    #[inline]
    pub fn enter(
        &mut self,
        events: &mut Events,
        context: ContextId,
        level: Level,
        value: Tokens,
    ) -> Result<ContextId, Stop> {
        if let Some(known) = self.next.get((context, value)) {
            return Ok(known);
        }
        let passing = &self.list[context as usize].passing;
        self.agendas.account().spend(30 + 2 * passing.len())?;
        let mut left = Vec::with_capacity(passing.len());
        for &event in passing.iter() {
            left.extend(
                events
                    .advance(event, level, value)?
                    .only
                    .map(|(_, rest)| rest),
            );
        }
        left.sort_unstable();
        left.dedup();
        let below = self.intern(events, level - 1, left)?;
        self.next.put((context, value), below)
    }

    fn intern(
        &mut self,
        events: &Events,
        level: Level,
        moves: Vec<Event>,
    ) -> Result<ContextId, Stop> {
        let key = (level, Rc::from(moves));
        if let Some(&known) = self.ids.get(&key) {
            return Ok(known);
        }
        let (start, mut passing) = (self.agendas.len(), Vec::new());
        for event in
            (events.at(level).map(|index| events.event(index))).chain(key.1.iter().copied())
        {
            for branch in
                std::iter::successors(Some(event), |&branch| events.otherwise(branch, level))
            {
                if events.changes(branch, level) {
                    self.agendas.push(branch)?;
                } else if branch.has_steps() {
                    passing.push(branch);
                }
            }
        }
        self.agendas.account().spend(20 + passing.len())?;
        self.bytes += 160 + size_of_val(&*key.1) + size_of_val(&*passing);
        self.charge.set(self.bytes)?;
        self.list.push(Context {
            passing: passing.into(),
            agenda: start..self.agendas.len(),
        });
        self.ids.insert(key, self.list.len() as ContextId - 1);
        Ok(self.list.len() as ContextId - 1)
    }
}
