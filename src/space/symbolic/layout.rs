//! The net as seen under one order of its places: levels, and transitions as chains of steps.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::account::{Account, Charge, Memo, Store};
use crate::model::{PlaceId, Tokens, Transition};
use crate::space::{Plant, Stop};

/// From 1 at the bottom of a diagram to the number of places at its root.
pub type Level = u32;
pub type StepId = u32;
/// The end of a chain, at level 0.
pub const DONE: StepId = 0;

/// What a recursive operation may put on the stack for each level.
const FRAME_BYTES: usize = 512;

/// What a transition needs and does at one level. Chains with the same tail share it, and so share
/// the results of firing it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Step {
    pub level: Level,
    pub low: Tokens,
    pub high: Tokens,
    pub change: i64,
    pub rest: StepId,
    /// Where moves are merged: an alternative to this step and its rest, at this level or below.
    pub otherwise: Option<StepId>,
}

impl Step {
    #[inline]
    pub fn admits(&self, tokens: Tokens) -> bool {
        self.low <= tokens && tokens <= self.high
    }

    /// The id of this step among `steps`, to which it is added unless it is `known`.
    pub fn intern(
        self,
        steps: &mut Store<Self>,
        known: &mut Memo<Self, StepId>,
    ) -> Result<StepId, Stop> {
        if let Some(id) = known.get(self) {
            return Ok(id);
        }
        steps.push(self)?;
        known.put(self, steps.len() as StepId - 1)
    }

    fn reversed(self) -> Self {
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
}

/// The first step of each of a transition's chains.
#[derive(Clone, Copy)]
pub struct Chains {
    pub forward: StepId,
    pub backward: StepId,
    /// Tests that it is enabled, and changes nothing.
    pub enabling: StepId,
}

pub struct Layout {
    /// The places from the bottom level up.
    pub order: Vec<PlaceId>,
    pub level_of: Vec<Level>,
    /// By place, the most tokens in a marking that satisfies the place invariants.
    pub bounds: Vec<Tokens>,
    pub steps: Store<Step>,
    /// By transition.
    pub chains: Vec<Chains>,
    _stack: Charge,
}

impl Layout {
    pub fn new(plant: &Plant, order: Vec<PlaceId>, account: &Rc<Account>) -> Result<Self, Stop> {
        let mut level_of = vec![0; order.len()];
        for (level, &place) in (1..).zip(&order) {
            level_of[place] = level;
        }
        let mut steps = Store::filled(account, 1, Step::default())?;
        let mut known = Memo::new(account);
        let mut chain = |parts: &mut dyn Iterator<Item = Step>| {
            let mut rest = DONE;
            for part in parts {
                account.spend(8)?;
                rest = Step { rest, ..part }.intern(&mut steps, &mut known)?;
            }
            Ok(rest)
        };
        let mut chains = Vec::new();
        for transition in &plant.net.transitions {
            let parts = steps_of(transition, &level_of);
            let tests = (parts.values()).filter(|step| step.low > 0 || step.high < Tokens::MAX);
            chains.push(Chains {
                forward: chain(&mut parts.values().copied())?,
                backward: chain(&mut parts.values().map(|step| step.reversed()))?,
                enabling: chain(&mut tests.map(|&step| Step { change: 0, ..step }))?,
            });
        }
        Ok(Self {
            _stack: Charge::of(account, order.len() * FRAME_BYTES)?,
            order,
            level_of,
            bounds: invariant_bounds(plant),
            steps,
            chains,
        })
    }

    pub fn top(&self) -> Level {
        self.order.len() as Level
    }

    pub fn place_at(&self, level: Level) -> PlaceId {
        self.order[level as usize - 1]
    }

    #[inline]
    pub fn step(&self, id: StepId) -> &Step {
        &self.steps[id as usize]
    }
}

fn steps_of(transition: &Transition, level_of: &[Level]) -> BTreeMap<Level, Step> {
    let mut steps = BTreeMap::new();
    let mut amend = |arcs: &[(PlaceId, Tokens)], change: fn(&mut Step, Tokens)| {
        for &(place, weight) in arcs {
            let level = level_of[place];
            let untouched = Step {
                level,
                high: Tokens::MAX,
                ..Step::default()
            };
            change(steps.entry(level).or_insert(untouched), weight);
        }
    };
    amend(&transition.pre, |step, weight| {
        (step.low, step.change) = (weight, -weight)
    });
    amend(&transition.post, |step, weight| step.change += weight);
    amend(&transition.inhibitors, |step, weight| {
        step.high = weight - 1
    });
    steps
}

/// [`Plant::bounds`] holds for reachable markings only, and a set may have others.
fn invariant_bounds(plant: &Plant) -> Vec<Tokens> {
    let mut bounds = vec![Tokens::MAX; plant.net.places.len()];
    for flow in &plant.flows {
        if flow.terms.iter().all(|&(_, weight)| weight > 0) {
            for &(place, weight) in &flow.terms {
                let most = Tokens::try_from(flow.total / i128::from(weight));
                bounds[place] = bounds[place].min(most.unwrap_or(Tokens::MAX));
            }
        }
    }
    bounds
}
