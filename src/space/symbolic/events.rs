//! Moves as the diagrams fire them: from the highest level that they touch, one level at a time.
//!
//! Moves that begin alike are merged into one event, which branches where they differ. It crosses
//! the levels between once for all of them, and yields their union at once: fired one by one, `n`
//! alternatives can lead saturation through all their `2^n` subsets.

use std::ops::Range;

use super::forest::Forest;
use super::formula::{FALSE, Formula, Formulas, TRUE};
use super::steps::{DONE, Direction, Level, Step, StepId, Steps, Twins};
use crate::model::{Net, Tokens, TransitionId};
use crate::space::account::{Memo, Store};
use crate::space::{Moves, Stop};

/// An input with more values than this is changed without listing each pair of them.
const FEW_VALUES: Tokens = 3;

/// What some moves have still to test and to change at the levels below.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Event {
    step: StepId,
    formula: Formula,
}

impl Event {
    pub fn has_steps(self) -> bool {
        self.step != DONE
    }

    #[inline]
    pub fn is_done(self) -> bool {
        self.step == DONE && self.formula == TRUE
    }
}

/// What an event makes of the tokens at one level: see [`Events::next`].
#[derive(Default)]
pub struct Outcomes {
    /// The outcome, where the level is not assigned.
    pub only: Option<(Tokens, Event)>,
    listed: Range<u32>,
    rest: StepId,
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
    /// By level, the event that sets an input of many values to any other.
    free_changes: Vec<Option<Event>>,
    /// By level, the most tokens that an assignment is tried with.
    ceilings: Vec<Tokens>,
    /// The tokens that assignments lead to, each with what is left of the formula.
    assigned: Store<(Tokens, Formula)>,
    assigned_by: Memo<(Formula, Level), (u32, u32)>,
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
        let ceiling = |&place: &usize| {
            net.places[place]
                .values()
                .map_or(forest.ceiling, |it| it.most())
        };
        let mut events = Self {
            formulas: Formulas::new(account, layout)?,
            direction,
            steps: Steps::new(account, &layout.steps)?,
            moves: Vec::with_capacity(moves.permitted.len()),
            merged: Vec::new(),
            starts: vec![(0, 0)],
            free_changes: vec![None; layout.order.len() + 1],
            ceilings: [0]
                .into_iter()
                .chain(layout.order.iter().map(ceiling))
                .collect(),
            assigned: Store::new(account),
            assigned_by: Memo::new(account),
        };
        for &(id, ref permit) in &moves.permitted {
            let step = match direction {
                Direction::Forward => layout.chains[id].forward,
                Direction::Backward => layout.chains[id].backward,
            };
            let transition = &net.transitions[id];
            let formula = events
                .formulas
                .relation(net, transition, permit, direction)?;
            if formula == FALSE {
                continue;
            }
            let top = layout.step(step).level.max(events.formulas.top(formula));
            let event = Event { step, formula };
            events.moves.push((top, id, event));
            let many =
                transition.sets_freely().is_some() && events.ceilings[top as usize] > FEW_VALUES;
            if many && *permit == crate::model::Predicate::TRUE {
                events.free_changes[top as usize] = Some(event);
            }
        }
        (events.moves).sort_unstable_by_key(|&(top, transition, _)| (top, transition));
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
                // Where only the formula reads this level, the moves are alike here whatever follows.
                let first = Some(self.steps.get(event.step)).filter(|step| step.level == level);
                here.push(((event.formula, first.map(Step::action)), event.step));
            }
            here.sort_unstable();
            for alike in here.chunk_by(|a, b| a.0 == b.0) {
                let ((formula, _), step) = alike[0];
                let step = match alike {
                    [_] => step,
                    _ => self
                        .steps
                        .merge(alike.iter().map(|&(_, step)| step).collect(), Twins::Unite)?,
                };
                self.merged.push(Event { step, formula });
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

    /// Whether the event's first branch may change the tokens at this level.
    #[inline]
    pub fn changes(&self, event: Event, level: Level) -> bool {
        let step = self.steps.get(event.step);
        step.level == level && (step.assigns || step.change != 0)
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

    /// The greatest value of the input at this level, if the event sets it to any other.
    #[inline]
    pub fn sets_freely(&self, event: Event, level: Level) -> Option<Tokens> {
        (self.free_changes[level as usize] == Some(event)).then(|| self.ceilings[level as usize])
    }

    /// Fires the event's first branch from so many tokens.
    #[inline]
    pub fn advance(
        &mut self,
        mut event: Event,
        level: Level,
        value: Tokens,
    ) -> Result<Outcomes, Stop> {
        let step = self.steps.get(event.step);
        let mut next = value;
        if step.level == level {
            if step.assigns {
                let rest = step.rest;
                return match self.formulas.assume(event.formula, level, value)? {
                    FALSE => Ok(Outcomes::default()),
                    left => Ok(Outcomes {
                        only: None,
                        listed: self.assign(left, level)?,
                        rest,
                    }),
                };
            } else if !step.admits(value) {
                return Ok(Outcomes::default());
            }
            next = value.wrapping_add(step.change);
            event.step = step.rest;
        }
        if event.formula != TRUE {
            let source = match self.direction {
                Direction::Forward => value,
                Direction::Backward => next,
            };
            event.formula = self.formulas.assume(event.formula, level, source)?;
        }
        let only = (event.formula != FALSE).then_some((next, event));
        Ok(Outcomes {
            only,
            ..Outcomes::default()
        })
    }

    /// Takes the next outcome: the tokens, negative if they overflow, and what is left of the event.
    #[inline]
    pub fn next(&self, outcomes: &mut Outcomes) -> Option<(Tokens, Event)> {
        outcomes.only.take().or_else(|| {
            let (tokens, formula) = self.assigned[outcomes.listed.next()? as usize];
            Some((
                tokens,
                Event {
                    step: outcomes.rest,
                    formula,
                },
            ))
        })
    }

    fn assign(&mut self, formula: Formula, level: Level) -> Result<Range<u32>, Stop> {
        if let Some((start, end)) = self.assigned_by.get((formula, level)) {
            return Ok(start..end);
        }
        let (start, (low, high)) = (
            self.assigned.len(),
            self.formulas.next_within(formula, level),
        );
        for tokens in low.max(0)..=high.min(self.ceilings[level as usize]) {
            self.assigned.account().spend(2)?;
            match self.formulas.assume_next(formula, level, tokens)? {
                FALSE => {}
                left => self.assigned.push((tokens, left))?,
            }
        }
        let span = (start as u32, self.assigned.len() as u32);
        (self.assigned_by.put((formula, level), span)).map(|(start, end)| start..end)
    }
}
