//! Moves as the diagrams fire them: from the highest level that they touch, one level at a time.

use std::ops::Range;
use std::rc::Rc;

use super::forest::Forest;
use super::formula::{FALSE, Formula, Formulas, TRUE};
use super::layout::{DONE, Layout, Level, StepId};
use crate::model::{Net, Tokens, TransitionId};
use crate::space::{Moves, Stop};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

/// What a move has still to test and to change at the levels below.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Event {
    step: StepId,
    guard: Formula,
}

impl Event {
    pub fn is_done(self) -> bool {
        self.step == DONE && self.guard == TRUE
    }
}

pub struct Events {
    pub formulas: Formulas,
    layout: Rc<Layout>,
    direction: Direction,
    /// Sorted by top level, then by transition.
    list: Vec<(Level, TransitionId, Event)>,
    /// By level, where its events start in `list`.
    starts: Vec<usize>,
}

impl Events {
    pub fn new(
        forest: &Forest,
        net: &Net,
        moves: &Moves,
        direction: Direction,
    ) -> Result<Self, Stop> {
        let layout = Rc::clone(&forest.layout);
        (forest.account).spend(20 + 2 * moves.permitted.len() + layout.order.len() / 4)?;
        let mut formulas = Formulas::new(&forest.account, &layout)?;
        let mut list = Vec::with_capacity(moves.permitted.len());
        let mut starts = vec![0; layout.order.len() + 2];
        for &(transition, ref guard) in &moves.permitted {
            let step = match direction {
                Direction::Forward => layout.chains[transition].forward,
                Direction::Backward => layout.chains[transition].backward,
            };
            let guard = formulas.translate(net, guard)?;
            if guard != FALSE {
                let top = layout.step(step).level.max(formulas.top(guard));
                list.push((top, transition, Event { step, guard }));
                starts[top as usize + 1] += 1;
            }
        }
        list.sort_unstable_by_key(|&(top, transition, _)| (top, transition));
        for level in 1..starts.len() {
            starts[level] += starts[level - 1];
        }
        Ok(Self {
            formulas,
            layout,
            direction,
            list,
            starts,
        })
    }

    /// The indices of the events whose top is this level.
    #[inline]
    pub fn at(&self, level: Level) -> Range<usize> {
        self.starts[level as usize]..self.starts[level as usize + 1]
    }

    /// Whether no event lies wholly at or below this level.
    #[inline]
    pub fn none_up_to(&self, level: Level) -> bool {
        self.at(level).end == 0
    }

    pub fn event(&self, index: usize) -> Event {
        self.list[index].2
    }

    pub fn transition(&self, index: usize) -> TransitionId {
        self.list[index].1
    }

    /// Whether the event adds tokens at this level.
    pub fn raises(&self, event: Event, level: Level) -> bool {
        let step = self.layout.step(event.step);
        step.level == level && step.change > 0
    }

    /// The tokens after the event, negative if they overflow, and what is left of the event.
    /// `None` if these tokens disable it.
    #[inline]
    pub fn advance(
        &mut self,
        mut event: Event,
        level: Level,
        value: Tokens,
    ) -> Result<Option<(Tokens, Event)>, Stop> {
        let step = self.layout.step(event.step);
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
