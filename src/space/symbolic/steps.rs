//! Transitions as chains of steps, one for each level that they touch, and chains merged into trees.

use std::rc::Rc;

use crate::model::Tokens;
use crate::space::Stop;
use crate::space::account::{Account, Memo, Store, deep};
pub use crate::space::closures::Direction;

/// From 1 at the bottom of a diagram to the number of places at its root.
pub type Level = u32;

pub type StepId = u32;
/// The end of a chain, at level 0.
pub const DONE: StepId = 0;

/// What a transition needs and does at one level.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Step {
    pub level: Level,
    pub low: Tokens,
    pub high: Tokens,
    pub change: i64,
    /// The move's formula says what the tokens become.
    pub assigns: bool,
    pub rest: StepId,
    /// Where chains are merged: an alternative to this step and its rest, at this level or below.
    pub otherwise: Option<StepId>,
}

impl Step {
    #[inline]
    pub fn admits(&self, tokens: Tokens) -> bool {
        self.low <= tokens && tokens <= self.high
    }

    /// The step that undoes this one.
    pub fn reversed(self) -> Self {
        let (low, high) = match self.low.checked_add(self.change) {
            Some(low) => (low, self.high.saturating_add(self.change)),
            None => (1, 0),
        };
        Self {
            low,
            high,
            change: -self.change,
            ..self
        }
    }

    /// Equal for steps that differ only in what follows them.
    pub fn action(&self) -> (Level, bool, i64, Tokens, Tokens) {
        (self.level, self.assigns, self.change, self.low, self.high)
    }
}

/// What merging makes of chains that are the same.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Twins {
    Unite,
    /// Each after the first adds an alternative at level 0.
    Count,
}

/// Steps by id; a step comes after those that it refers to. Chains with the same tail share it, and
/// so share the results of firing it.
pub struct Steps {
    account: Rc<Account>,
    pub list: Store<Step>,
    known: Memo<Step, StepId>,
}

impl Steps {
    pub fn new(account: &Rc<Account>, steps: &[Step]) -> Result<Self, Stop> {
        account.spend(steps.len() / 2)?;
        let mut list = Store::new(account);
        list.extend(steps)?;
        Ok(Self {
            account: Rc::clone(account),
            list,
            known: Memo::new(account),
        })
    }

    #[inline]
    pub fn get(&self, id: StepId) -> &Step {
        &self.list[id as usize]
    }

    pub fn intern(&mut self, step: Step) -> Result<StepId, Stop> {
        self.account.spend(8)?;
        if let Some(id) = self.known.get(step) {
            return Ok(id);
        }
        self.list.push(step)?;
        self.known.put(step, self.list.len() as StepId - 1)
    }

    /// One step that stands for any of some chains, of which there is at least one.
    pub fn merge(&mut self, mut chains: Vec<StepId>, twins: Twins) -> Result<StepId, Stop> {
        self.account.spend(8 * chains.len())?;
        chains.sort_unstable_by_key(|&id| (self.get(id).action(), id));
        if twins == Twins::Unite {
            chains.dedup();
        }
        let same =
            |&a: &StepId, &b: &StepId| a != DONE && self.get(a).action() == self.get(b).action();
        let groups: Vec<_> = chains.chunk_by(same).collect();
        let mut otherwise = None;
        for alike in groups {
            otherwise = Some(match (alike, otherwise) {
                (&[only], None) => only,
                _ => {
                    let rests = alike.iter().map(|&id| self.get(id).rest).collect();
                    let rest = deep(|| self.merge(rests, twins))?;
                    self.intern(Step {
                        rest,
                        otherwise,
                        ..*self.get(alike[0])
                    })?
                }
            });
        }
        Ok(otherwise.unwrap_or(DONE))
    }
}
