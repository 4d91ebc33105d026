//! One step from a list of markings: among those already met, or on to new ones.

use super::Explicit;
use super::block::{Block, LANES};
use super::condition::{Compiler, Condition};
use super::firing::{Direction, Firing, Move};
use super::set::ones;
use super::table::{Batch, Id, Table, View};
use crate::model::{Marking, Predicate, TransitionId};
use crate::space::{Moves, Space, Stop};

/// Words of markings that are looked up together.
const BATCH_WORDS: usize = 512;
/// How many times each lane tries a single move, before it tries all that it has left.
const SINGLE_TRIES: usize = 4;

/// The steps to make and look up a batch: more, once the table has outgrown the caches.
fn lookup_steps(batch: &Batch, table: View) -> u64 {
    let each = if table.is_large() { 7 } else { 3 };
    ((each * batch.ids.len() + batch.rows.len()) / 4) as u64
}

/// The moves that a batch of markings came by, and what they led to.
pub struct Edges<'a> {
    moves: &'a [Move],
    fired: &'a [(usize, u64)],
    /// A marking that was never met is [`super::table::ABSENT`].
    pub targets: &'a [Id],
}

impl Edges<'_> {
    /// Visits each edge's transition and target, with the lane of its source.
    #[inline(always)]
    pub fn each(&self, mut visit: impl FnMut(usize, TransitionId, Id)) {
        let mut position = 0;
        for &(index, lanes) in self.fired {
            let transition = self.moves[index].transition;
            for lane in ones(lanes) {
                visit(lane, transition, self.targets[position]);
                position += 1;
            }
        }
    }
}

/// Buffers that are used again for each block.
#[derive(Default)]
pub struct Walker {
    block: Block,
    enabled: Vec<(usize, u64)>,
    fired: Vec<(usize, u64)>,
    /// The moves and lanes that the batch comes from.
    runs: Vec<(usize, u64)>,
    batch: Batch,
}

impl Walker {
    /// Follows the moves out of at most [`LANES`] markings, and returns the steps that it took.
    pub fn follow(
        &mut self,
        table: View,
        firing: &Firing,
        sources: &[Id],
        wanted: impl Fn(TransitionId) -> bool,
        visit: impl FnMut(Edges),
    ) -> Result<u64, Stop> {
        self.block.load(table, sources);
        firing.enabled(&self.block, self.block.lanes, &mut self.fired);
        self.fired
            .retain(|&(index, _)| wanted(firing.moves[index].transition));
        self.look_up(table, firing, visit)
    }

    /// The lanes from which some move leads to a marking that `accept` takes, and the steps spent.
    /// One such move is enough, so most lanes cost one look-up, and not one for each move.
    pub fn leading_to(
        &mut self,
        table: View,
        firing: &Firing,
        sources: &[Id],
        accept: impl Fn(Id) -> bool,
    ) -> Result<(u64, u64), Stop> {
        self.block.load(table, sources);
        firing.enabled(&self.block, self.block.lanes, &mut self.enabled);
        let (mut found, mut steps) = (0, 0);
        for tries in 0..=SINGLE_TRIES {
            let mut idle = self.block.lanes & !found;
            self.fired.clear();
            self.block.count(2 * self.enabled.len());
            for (index, untried) in &mut self.enabled {
                if let lanes @ 1.. = *untried & idle {
                    self.fired.push((*index, lanes));
                    *untried &= !lanes;
                    idle &= if tries < SINGLE_TRIES { !lanes } else { !0 };
                }
            }
            if self.fired.is_empty() {
                break;
            }
            steps += self.look_up(table, firing, |edges| {
                edges.each(|lane, _, target| found |= u64::from(accept(target)) << lane);
            })?;
        }
        Ok((found, steps + self.block.steps()))
    }

    fn look_up(
        &mut self,
        table: View,
        firing: &Firing,
        mut visit: impl FnMut(Edges),
    ) -> Result<u64, Stop> {
        let Self {
            block,
            fired,
            runs,
            batch,
            ..
        } = self;
        let mut steps = 0;
        for (position, &(index, lanes)) in fired.iter().enumerate() {
            let step = &firing.moves[index];
            step.fire(
                block,
                (index, step.fits.holds(block, lanes)),
                &mut batch.rows,
                runs,
            )?;
            if batch.rows.len() >= BATCH_WORDS || position + 1 == fired.len() {
                table.find_all(batch);
                visit(Edges {
                    moves: &firing.moves,
                    fired: runs,
                    targets: &batch.ids,
                });
                steps += lookup_steps(batch, table);
                batch.rows.clear();
                runs.clear();
            }
        }
        Ok(steps + block.steps())
    }
}

/// Fires moves forward and adds what they lead to to the table, widening its fields as needed.
pub struct Expander<'a, 'p> {
    space: &'a Explicit<'p>,
    moves: &'a Moves,
    stop: &'a Predicate,
    firing: Firing,
    halt: Condition,
    walker: Walker,
}

impl<'a, 'p> Expander<'a, 'p> {
    pub fn new(
        space: &'a Explicit<'p>,
        moves: &'a Moves,
        stop: &'a Predicate,
    ) -> Result<Self, Stop> {
        Ok(Self {
            space,
            moves,
            stop,
            firing: space.firing(moves, Direction::Forward)?,
            halt: Compiler::new(space.net(), &space.table.borrow().layout).compile(stop),
            walker: Walker::default(),
        })
    }

    /// Visits the moves out of at most [`LANES`] markings, with the size of the table. `needed`
    /// picks from the lanes in which a transition is enabled those that it is to fire from.
    pub fn expand(
        &mut self,
        sources: &[Id],
        needed: impl Fn(TransitionId, u64) -> u64,
        mut visit: impl FnMut(Edges, usize) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        debug_assert!(sources.len() <= LANES);
        let space = self.space;
        loop {
            let misfit = self.load(&space.table.borrow(), sources)?;
            let Some(marking) = misfit else { break };
            (space.table.borrow_mut()).widen(&marking, &space.plant.bounds)?;
            *self = Self::new(space, self.moves, self.stop)?;
        }
        let mut table = space.table.borrow_mut();
        let Walker {
            block,
            fired,
            runs,
            batch,
            ..
        } = &mut self.walker;
        for (position, &(index, lanes)) in fired.iter().enumerate() {
            let step = &self.firing.moves[index];
            block.count(4 * lanes.count_ones() as usize);
            step.fire(
                block,
                (index, needed(step.transition, lanes)),
                &mut batch.rows,
                runs,
            )?;
            if batch.rows.len() >= BATCH_WORDS || position + 1 == fired.len() {
                table.intern_all(batch)?;
                let edges = Edges {
                    moves: &self.firing.moves,
                    fired: runs,
                    targets: &batch.ids,
                };
                visit(edges, table.len())?;
                space.meter().spend(lookup_steps(batch, table.view()))?;
                batch.rows.clear();
                runs.clear();
            }
        }
        space.meter().spend(block.steps())
    }

    /// Finds the enabled moves, and returns a successor that does not fit the layout, if any.
    fn load(&mut self, table: &Table, sources: &[Id]) -> Result<Option<Marking>, Stop> {
        let Walker { block, fired, .. } = &mut self.walker;
        block.load(table.view(), sources);
        let lanes = block.lanes & !self.halt.holds(block, block.lanes);
        self.firing.enabled(block, lanes, fired);
        for &(index, lanes) in fired.iter() {
            let step = &self.firing.moves[index];
            if let Some(lane) = ones(lanes & !step.fits.holds(block, lanes)).next() {
                let mut marking = table.layout.unpack(table.view().row(sources[lane]));
                for (place, change) in self.space.net().transitions[step.transition].effect() {
                    let tokens = marking[place].checked_add(change);
                    marking[place] = tokens.ok_or(Stop::Overflow(place))?;
                }
                return Ok(Some(marking));
            }
            for lane in ones(if step.may_outgrow { lanes } else { 0 }) {
                let (net, marking) = (self.space.net(), table.layout.unpack(block.row(lane)));
                self.space.spend_on_markings(4)?;
                let mut outcomes = net.transitions[step.transition].outcomes(net, &marking);
                if let Some(misfit) = outcomes.find(|next| table.layout.pack(next).is_none()) {
                    return Ok(Some(misfit));
                }
            }
        }
        Ok(None)
    }
}
