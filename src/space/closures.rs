//! The latest closures, since a fixed point and its check often ask for the same one.

use std::cell::RefCell;

use super::{Moves, Set, Space, Stop};

const KEPT: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    /// From a marking to the one that the move led there from.
    Backward,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Question {
    Closure(Direction),
    Exits,
}

struct Closure {
    question: Question,
    moves: Moves,
    seed: Set,
    region: Set,
    result: Set,
}

#[derive(Default)]
pub struct Closures(RefCell<Vec<Closure>>);

/// How an engine finds the closure of a set within a region.
type Find<S> = fn(&S, &Set, &Set, &Moves, Direction) -> Result<Set, Stop>;

impl Closures {
    pub fn closure<S: Space>(
        &self,
        space: &S,
        [seed, region]: [&Set; 2],
        moves: &Moves,
        direction: Direction,
        find: Find<S>,
    ) -> Result<Set, Stop> {
        let find = || find(space, seed, region, moves, direction);
        self.recall(
            space,
            [seed, region],
            moves,
            Question::Closure(direction),
            &find,
        )
    }

    /// A closure within a region is also the closure within itself.
    pub fn recall(
        &self,
        space: &dyn Space,
        [seed, region]: [&Set; 2],
        moves: &Moves,
        question: Question,
        find: &dyn Fn() -> Result<Set, Stop>,
    ) -> Result<Set, Stop> {
        let fits = |known: &&Closure| {
            known.question == question
                && space.equal(&known.seed, seed)
                && (space.equal(&known.region, region)
                    || question != Question::Exits && space.equal(&known.result, region))
                && known.moves == *moves
        };
        if let Some(known) = self.0.borrow().iter().find(fits) {
            return Ok(known.result.clone());
        }
        let result = find()?;
        self.record([seed, region], moves, question, &result);
        Ok(result)
    }

    pub fn record(
        &self,
        [seed, region]: [&Set; 2],
        moves: &Moves,
        question: Question,
        result: &Set,
    ) {
        let known = &mut *self.0.borrow_mut();
        known.drain(..known.len().saturating_sub(KEPT - 1));
        known.push(Closure {
            question,
            moves: moves.clone(),
            seed: seed.clone(),
            region: region.clone(),
            result: result.clone(),
        });
    }

    pub fn clear(&self) {
        self.0.borrow_mut().clear();
    }
}
