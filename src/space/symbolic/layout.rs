//! The net as seen under one order of its places: its levels, bounds and transitions.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::steps::{DONE, Level, Step, StepId, Steps};
use crate::model::{PlaceId, Tokens, Transition};
use crate::space::account::{Account, Charge, Store};
use crate::space::{Plant, Stop};

/// What a recursive operation may put on the stack for each level.
const FRAME_BYTES: usize = 512;

/// The first step of each of a transition's chains.
#[derive(Clone, Copy)]
pub struct Chains {
    pub forward: StepId,
    pub backward: StepId,
    /// Tests that it is enabled, and changes nothing. Only a plain transition has this.
    pub enabling: Option<StepId>,
}

/// How the diagrams are laid out and explored. Which plan is quick shows only by trying.
#[derive(Clone, PartialEq)]
pub struct Plan {
    pub order: Vec<PlaceId>,
    pub is_conditional: bool,
}

impl Plan {
    /// In a plain net most transitions change all that they read.
    pub fn usual(plant: &Plant, order: Vec<PlaceId>) -> Self {
        Self {
            order,
            is_conditional: !plant.net.is_plain(),
        }
    }
}

pub struct Layout {
    /// The places from the bottom level up.
    pub order: Vec<PlaceId>,
    /// Whether saturation uses [contexts](super::contexts).
    pub is_conditional: bool,
    pub level_of: Vec<Level>,
    /// By place, the most tokens in a marking that satisfies the place invariants.
    pub bounds: Vec<Tokens>,
    pub steps: Store<Step>,
    /// By transition.
    pub chains: Vec<Chains>,
    _stack: Charge,
}

impl Layout {
    pub fn new(
        plant: &Plant,
        Plan {
            order,
            is_conditional,
        }: Plan,
        account: &Rc<Account>,
    ) -> Result<Self, Stop> {
        let mut level_of = vec![0; order.len()];
        for (level, &place) in (1..).zip(&order) {
            level_of[place] = level;
        }
        let mut steps = Steps::new(account, &[Step::default()])?;
        let mut chain = |parts: &mut dyn Iterator<Item = Step>| {
            let mut rest = DONE;
            for part in parts {
                rest = steps.intern(Step { rest, ..part })?;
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
                enabling: Some(chain(&mut tests.map(|&step| Step { change: 0, ..step }))?)
                    .filter(|_| transition.is_plain()),
            });
        }
        Ok(Self {
            _stack: Charge::of(account, order.len() * FRAME_BYTES)?,
            order,
            is_conditional,
            level_of,
            bounds: invariant_bounds(plant),
            steps: steps.list,
            chains,
        })
    }

    #[inline]
    pub fn top(&self) -> Level {
        self.order.len() as Level
    }

    #[inline]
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
    for place in transition.assigned() {
        let level = level_of[place];
        let step = Step {
            level,
            high: Tokens::MAX,
            assigns: true,
            ..Step::default()
        };
        steps.insert(level, step);
    }
    steps
}

/// [`Plant::bounds`] holds for reachable markings only, and a set may have others.
fn invariant_bounds(plant: &Plant) -> Vec<Tokens> {
    let mut bounds: Vec<_> = plant.net.places.iter().map(|place| place.most()).collect();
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
