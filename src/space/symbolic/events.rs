//! Moves as the diagrams fire them: from the highest level that they touch, one level at a time.
//!
//! Moves that begin alike are merged into one event, which branches where they differ. It crosses
//! the levels between once for all of them, and yields their union at once: fired one by one, `n`
//! alternatives can lead saturation through all their `2^n` subsets.

use std::ops::Range;

use super::forest::Forest;
use super::formula::{FALSE, Formula, Formulas, TRUE};
use super::layout::Level;
use super::steps::{DONE, Step, StepId, Steps, Twins};
use crate::model::{Net, Tokens, TransitionId};
use crate::space::{Moves, Stop};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

/// What some moves have still to test and to change at the levels below.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Event {
    step: StepId,
    guard: Formula,
}

impl Event {
    #[inline]
    pub fn is_done(self) -> bool {
        self.step == DONE && self.guard == TRUE
    }
}

pub struct Events {
    pub formulas: Formulas,
    direction: Direction,
    /// The layout's steps, and after them those that merging made.
    steps: Steps,
    /// Each move by itself, sorted by top level.
    moves: Vec<(Level, TransitionId, Event)>,
    /// The merged events, sorted by top level. None branches at its top.
    merged: Vec<Event>,
    /// By level, where it starts in `moves` and in `merged`.
    starts: Vec<(usize, usize)>,
}

impl Events {
    pub fn new(
        forest: &Forest,
        net: &Net,
        moves: &Moves,
        direction: Direction,
    ) -> Result<Self, Stop> {
        let (layout, account) = (&forest.layout, &forest.account);
        account.spend(50 + 6 * moves.permitted.len() + layout.order.len() / 2)?;
        let mut events = Self {
            formulas: Formulas::new(account, layout)?,
            direction,
            steps: Steps::new(account, &layout.steps)?,
            moves: Vec::with_capacity(moves.permitted.len()),
            merged: Vec::new(),
            starts: vec![(0, 0)],
        };

        for &(transition, ref guard) in &moves.permitted {
            let step = match direction {
                Direction::Forward => layout.chains[transition].forward,
                Direction::Backward => layout.chains[transition].backward,
            };
            let guard = events.formulas.translate(net, guard)?;
            if guard != FALSE {
                let top = layout.step(step).level.max(events.formulas.top(guard));
                events.moves.push((top, transition, Event { step, guard }));
            }
        }
        events
            .moves
            .sort_unstable_by_key(|&(top, transition, _)| (top, transition));
        events.merge(layout.top())?;
        Ok(events)
    }

    fn merge(&mut self, top: Level) -> Result<(), Stop> {
        let (mut start, mut here) = (0, Vec::new());
        for level in 0..=top {
            let moves = self.moves[start..]
                .iter()
                .take_while(|(top, ..)| *top == level);
            here.clear();
            for &(.., event) in moves {
                // Where only the guard reads this level, the moves are alike here whatever follows.
                let first = Some(self.steps.get(event.step)).filter(|step| step.level == level);
                here.push(((event.guard, first.map(Step::action)), event.step));
            }
            here.sort_unstable();
            for alike in here.chunk_by(|a, b| a.0 == b.0) {
                let ((guard, _), step) = alike[0];
                let step = match alike {
                    [_] => step,
                    _ => self
                        .steps
                        .merge(alike.iter().map(|&(_, step)| step).collect(), Twins::Unite)?,
                };
                self.merged.push(Event { step, guard });
            }
            start += here.len();
            self.starts.push((start, self.merged.len()));
        }
        Ok(())
    }

    /// The indices of the merged events whose top is this level.
    #[inline]
    pub fn at(&self, level: Level) -> Range<usize> {
        self.starts[level as usize].1..self.starts[level as usize + 1].1
    }

    #[inline]
    pub fn event(&self, index: usize) -> Event {
        self.merged[index]
    }

    /// The single moves whose top is this level.
    pub fn moves_at(&self, level: Level) -> Range<usize> {
        self.starts[level as usize].0..self.starts[level as usize + 1].0
    }

    pub fn single_move(&self, index: usize) -> (TransitionId, Event) {
        let (_, transition, event) = self.moves[index];
        (transition, event)
    }

    /// Whether no event lies wholly at or below this level.
    #[inline]
    pub fn none_up_to(&self, level: Level) -> bool {
        self.at(level).end == 0
    }

    /// Whether the event adds tokens at this level.
    #[inline]
    pub fn raises(&self, event: Event, level: Level) -> bool {
        let step = self.steps.get(event.step);
        step.level == level && step.change > 0
    }

    /// The branch that [`Self::advance`] leaves out, if the event branches at this level.
    #[inline]
    pub fn otherwise(&self, event: Event, level: Level) -> Option<Event> {
        let step = self.steps.get(event.step);
        let other = step.otherwise.filter(|_| step.level == level);
        other.map(|step| Event { step, ..event })
    }

    /// The tokens after the event's first branch, negative if they overflow, and what is left of
    /// it. `None` if these tokens disable it.
    #[inline]
    pub fn advance(
        &mut self,
        mut event: Event,
        level: Level,
        value: Tokens,
    ) -> Result<Option<(Tokens, Event)>, Stop> {
        let step = self.steps.get(event.step);
        let mut next = value;
        if step.level == level {
            if !step.admits(value) {
                return Ok(None);
            }
            next = value.wrapping_add(step.change);
            event.step = step.rest;
        }
        if event.guard != TRUE {
            let source = match self.direction {
                Direction::Forward => value,
                Direction::Backward => next,
            };
            event.guard = self.formulas.assume(event.guard, level, source)?;
        }
        Ok((event.guard != FALSE).then_some((next, event)))
    }
}
