//! The controller's winning set: the greatest set of markings that breaks no rule, that no
//! `unctrl` transition leaves, and within which no marking is dead or cut off from a goal
//! (Ramadge and Wonham's supremal controllable, nonblocking behaviour).

use super::Rules;
use crate::model::RuleId;
use crate::space::{Set, Space, Stop};

/// Why a marking is lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// It breaks a safety rule.
    Forbidden,
    /// Every move that it has, if any, leads to a marking lost earlier.
    Deadlock(RuleId),
    /// Every way to the goal, if there is one, passes a marking lost earlier.
    Goal(RuleId),
}

/// Markings that one step of the fixed point removes.
#[derive(Clone)]
pub struct Loss {
    pub cause: Cause,
    pub direct: Set,
    /// `direct`, and what `unctrl` transitions lead into it.
    pub all: Set,
}

/// The part of the state space that has been explored.
pub struct Arena {
    pub known: Set,
    pub forbidden: Set,
    /// Not expanded, and given the benefit of every doubt.
    pub open: Set,
    /// Proved unable to reach a goal, by other means than exploring.
    pub doomed: Vec<(RuleId, Set)>,
}

/// Shrinks the known markings to the winning ones, and reports each loss in order.
pub fn winning(
    space: &dyn Space,
    rules: &Rules,
    arena: &Arena,
    report: &mut dyn FnMut(Loss) -> Result<(), Stop>,
) -> Result<Set, Stop> {
    let mut game = Game {
        space,
        rules,
        report,
        winning: arena.known.clone(),
        fallen: space.empty(),
    };
    game.lose(Cause::Forbidden, arena.forbidden.clone())?;
    for (goal, doomed) in &arena.doomed {
        game.lose(
            Cause::Goal(*goal),
            space.intersection(doomed, &game.winning)?,
        )?;
    }
    let mut first = true;
    // A goal is settled while nothing has been lost since it was checked.
    let mut settled = vec![false; rules.goals.len()];
    loop {
        let fallen = std::mem::replace(&mut game.fallen, space.empty());
        if let Some(rule) = rules.deadlock {
            // Only a marking that has just lost a successor can have become dead.
            let suspects = match first {
                true => game.winning.clone(),
                false => space.preimage(&fallen, &game.winning, &rules.moves)?,
            };
            let suspects = space.difference(&suspects, &arena.open)?;
            let alive = space.preimage(&game.winning, &suspects, &rules.moves)?;
            let dead = space.difference(&suspects, &alive)?;
            if !space.is_empty(&dead) {
                settled.fill(false);
            }
            game.lose(Cause::Deadlock(rule), dead)?;
        }
        first = false;
        for (index, (rule, goal)) in rules.goals.iter().enumerate() {
            if settled[index] {
                continue;
            }
            let open = space.intersection(&arena.open, &game.winning)?;
            let reached = space.union(&space.filter(&game.winning, goal)?, &open)?;
            let hopeful = space.backward(&reached, &game.winning, &rules.moves)?;
            let cut_off = space.difference(&game.winning, &hopeful)?;
            if !space.is_empty(&cut_off) {
                settled.fill(false);
            }
            game.lose(Cause::Goal(*rule), cut_off)?;
            settled[index] = space.equal(&game.winning, &hopeful);
        }
        let stable = rules.deadlock.is_none() || space.is_empty(&game.fallen);
        if stable && settled.iter().all(|settled| *settled) {
            return Ok(game.winning);
        }
    }
}

struct Game<'a> {
    space: &'a dyn Space,
    rules: &'a Rules,
    report: &'a mut dyn FnMut(Loss) -> Result<(), Stop>,
    winning: Set,
    /// Lost since deadlocks were last looked for.
    fallen: Set,
}

impl Game<'_> {
    fn lose(&mut self, cause: Cause, direct: Set) -> Result<(), Stop> {
        if self.space.is_empty(&direct) {
            return Ok(());
        }
        let all = self
            .space
            .backward(&direct, &self.winning, &self.rules.uncontrollable)?;
        self.winning = self.space.difference(&self.winning, &all)?;
        if self.rules.deadlock.is_some() {
            self.fallen = self.space.union(&self.fallen, &all)?;
        }
        (self.report)(Loss { cause, direct, all })
    }
}
