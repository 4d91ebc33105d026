//! The controller's winning set: the greatest set of markings that breaks no rule, that no
//! `unctrl` transition leaves, and within which no marking is dead or cut off from a goal
//! (Ramadge and Wonham's supremal controllable, nonblocking behaviour).

use super::Rules;
use super::transients::transients;
use crate::model::{PlaceId, RuleId, TransitionId};
use crate::space::{Set, Space, Stop};

/// After so many rounds of deadlocks, and each time that they double, whole dead ends are sought.
/// Few markings go round by round for longer, which explains best why each is lost.
const ROUNDS_FOR_MANY: u32 = 8;
const ROUNDS_FOR_FEW: u32 = 64;
const MANY: u32 = 1_000_000;

/// Why a marking is lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// It breaks a safety rule.
    Forbidden,
    /// Every run from it stops, or comes to a marking lost earlier.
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
    /// The transitions that may fire within `direct`, where a deadlock is not there at once. Each
    /// moves a place one way, and none after it moves that place back.
    pub transients: Vec<(TransitionId, PlaceId)>,
}

/// The part of the state space that has been explored.
pub struct Arena {
    pub known: Set,
    pub forbidden: Set,
    /// Not expanded, and given the benefit of every doubt.
    pub open: Set,
    /// Proved unable to reach a goal, by other means than exploring.
    pub doomed: Vec<(RuleId, Set)>,
    /// What was lost, in order. Each loss rests on those before it, so this is a proof.
    pub losses: Vec<Loss>,
}

impl Arena {
    /// All that was lost to each cause.
    pub fn losses_by_cause(&self, space: &dyn Space) -> Result<Vec<Loss>, Stop> {
        let mut merged: Vec<Loss> = Vec::new();
        for loss in &self.losses {
            match merged
                .iter_mut()
                .find(|earlier| earlier.cause == loss.cause)
            {
                Some(earlier) => {
                    earlier.direct = space.union(&earlier.direct, &loss.direct)?;
                    earlier.all = space.union(&earlier.all, &loss.all)?;
                }
                None => merged.push(loss.clone()),
            }
        }
        Ok(merged)
    }

    /// The markings that `unctrl` transitions alone lead to a forbidden one.
    pub fn breach(&self) -> Option<&Loss> {
        self.losses
            .first()
            .filter(|loss| loss.cause == Cause::Forbidden)
    }
}

/// Shrinks the known markings to the winning ones, and records the losses in the arena.
pub fn winning(space: &dyn Space, rules: &Rules, arena: &mut Arena) -> Result<Set, Stop> {
    arena.losses.clear();
    let mut game = Game {
        space,
        rules,
        open: &arena.open,
        losses: &mut arena.losses,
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
    // A goal is settled while nothing has been lost since it was checked.
    let mut settled = vec![false; rules.goals.len()];
    for round in 0_u32.. {
        if let Some(rule) = rules.deadlock
            && game.lose_deadlocks(rule, round)?
        {
            settled.fill(false);
        }
        for (index, (rule, goal)) in rules.goals.iter().enumerate() {
            if settled[index] {
                continue;
            }
            let cut_off = game.cut_off_from(&space.filter(&game.winning, goal)?)?;
            let hopeful = space.difference(&game.winning, &cut_off)?;
            if game.lose(Cause::Goal(*rule), cut_off)? {
                settled.fill(false);
            }
            settled[index] = space.equal(&game.winning, &hopeful);
        }
        if space.is_empty(&game.fallen) && settled.iter().all(|settled| *settled) {
            break;
        }
    }
    Ok(game.winning)
}

struct Game<'a> {
    space: &'a dyn Space,
    rules: &'a Rules,
    open: &'a Set,
    losses: &'a mut Vec<Loss>,
    winning: Set,
    /// Lost since deadlocks were last looked for.
    fallen: Set,
}

impl Game<'_> {
    /// Tells whether anything was lost.
    fn lose(&mut self, cause: Cause, direct: Set) -> Result<bool, Stop> {
        let space = self.space;
        if space.is_empty(&direct) {
            return Ok(false);
        }
        let all = space.backward(&direct, &self.winning, &self.rules.uncontrollable)?;
        self.winning = space.difference(&self.winning, &all)?;
        if self.rules.deadlock.is_some() {
            self.fallen = space.union(&self.fallen, &all)?;
        }
        self.losses.push(Loss {
            cause,
            direct,
            all,
            transients: Vec::new(),
        });
        Ok(true)
    }

    /// The winning markings that lead neither to these nor to an open one.
    fn cut_off_from(&self, aim: &Set) -> Result<Set, Stop> {
        let space = self.space;
        let aim = space.union(aim, &space.intersection(self.open, &self.winning)?)?;
        let hopeful = space.backward(&aim, &self.winning, &self.rules.moves)?;
        space.difference(&self.winning, &hopeful)
    }

    fn lose_deadlocks(&mut self, rule: RuleId, round: u32) -> Result<bool, Stop> {
        let (space, rules) = (self.space, self.rules);
        let fallen = std::mem::replace(&mut self.fallen, space.empty());
        if round >= ROUNDS_FOR_MANY
            && round.is_power_of_two()
            && (round >= ROUNDS_FOR_FEW || space.count(&self.winning)? > MANY.into())
        {
            return self.lose_dead_ends(rule);
        }
        // Only a marking that has just lost a successor can have become dead.
        let suspects = match round == 0 || !rules.inputs.permitted.is_empty() {
            true => self.winning.clone(),
            false => space.preimage(&fallen, &self.winning, &rules.moves)?,
        };
        let dead = rules.dead(space, &suspects, &self.winning, self.open)?;
        self.lose(Cause::Deadlock(rule), dead)
    }

    /// Takes at once what would fall one marking a round: all that leads to no move of a transition
    /// that can be part of a cycle. Every deadlock is among it.
    fn lose_dead_ends(&mut self, rule: RuleId) -> Result<bool, Stop> {
        let (space, declared) = (self.space, &self.rules.declared);
        let mut cyclic = space.crossing(&self.winning, &self.winning, declared)?;
        let transients = transients(space.net(), &mut cyclic);
        let cyclic = declared.only(|id| cyclic.binary_search(&id).is_ok());
        let dead_ends =
            self.cut_off_from(&space.preimage(&self.winning, &self.winning, &cyclic)?)?;
        let lost = self.lose(Cause::Deadlock(rule), dead_ends)?;
        if let Some(loss) = self.losses.last_mut().filter(|_| lost) {
            loss.transients = transients;
        }
        Ok(lost)
    }
}
