//! Which transitions have guards, and in which markings each of their copies is to be allowed.

use std::collections::BTreeMap;

use super::cases::{Demand, MOST_CASES};
use super::pieces::{Cutter, slabs};
use super::task::{Duty, Task};
use crate::model::{Predicate, TransitionId};
use crate::space::{Moves, Set, Stop};
use crate::synthesis::result::GuardReason;

/// A guarded transition.
#[derive(Clone)]
pub struct Copies {
    /// Its duty were it not split.
    pub duty: Duty,
    /// The allowed markings of each copy. They may overlap.
    pub pieces: Vec<Set>,
}

pub type Reasons = BTreeMap<TransitionId, GuardReason>;

/// The transitions with a banned move between authorized markings, which no monitor can stop.
pub fn banned_inside(task: &Task) -> Result<Reasons, Stop> {
    let (mut guarded, authorized) = (Reasons::new(), task.authorized);
    for (rule, transition, when) in &task.rules.bans {
        let banned = Moves {
            permitted: vec![(*transition, when.clone())],
        };
        if !guarded.contains_key(transition)
            && !(task.space.crossing(authorized, authorized, &banned)?).is_empty()
        {
            guarded.insert(*transition, GuardReason::Rule(*rule));
        }
    }
    Ok(guarded)
}

/// The transitions that would break the demand from some authorized marking.
pub fn breaking(task: &Task, demand: &Demand) -> Result<Vec<TransitionId>, Stop> {
    let (space, broken) = (task.space, !Predicate::any(demand.cases.iter().cloned()));
    let Some(banned) = demand.banned else {
        let entered = space.filter(task.border, &broken)?;
        return space.crossing(task.authorized, &entered, &task.rules.controllable);
    };
    let stopped = Predicate::all([Predicate::Enabled(banned), broken]);
    let stops = !space.is_empty(&space.filter(task.authorized, &stopped)?);
    Ok(Vec::from_iter(stops.then_some(banned)))
}

impl Copies {
    /// A copy for each way to meet the demands, cut further where guards cannot describe it.
    pub fn of(task: &Task, id: TransitionId, demands: &[&Demand]) -> Result<Self, Stop> {
        let (space, authorized) = (task.space, task.authorized);
        let moves = task.rules.moves.only(|other| other == id);
        let allowed = space.preimage(authorized, authorized, &moves)?;
        let enabled = space.filter(authorized, &Predicate::Enabled(id))?;
        let blocked = space.difference(&enabled, &allowed)?;
        let (mut pieces, mut rest) = (Vec::new(), allowed.clone());
        for region in regions(task, id, enabled, demands)? {
            let left = space.difference(&rest, &region)?;
            if !space.equal(&left, &rest) {
                let blocked = &space.intersection(&region, &blocked)?;
                let piece = space.intersection(&region, &allowed)?;
                pieces.extend(Cutter { task, blocked }.boxes(&piece)?);
                rest = left;
            }
        }
        if pieces.is_empty() || !space.is_empty(&rest) {
            let blocked = &blocked;
            pieces.extend(Cutter { task, blocked }.boxes(&rest)?);
        }
        let duty = Duty {
            copy: Some((id, 0)),
            allowed,
            blocked,
        };
        Ok(Self { duty, pieces })
    }

    pub fn duties(&self) -> impl Iterator<Item = Duty> {
        self.pieces.iter().enumerate().map(|(copy, piece)| Duty {
            copy: self.duty.copy.map(|(id, _)| (id, copy)),
            allowed: piece.clone(),
            blocked: self.duty.blocked.clone(),
        })
    }
}

/// For each choice of one case from each demand, where the transition is enabled and meets them.
fn regions(
    task: &Task,
    id: TransitionId,
    enabled: Set,
    demands: &[&Demand],
) -> Result<Vec<Set>, Stop> {
    let (space, moves) = (task.space, Moves::of([id]));
    let mut regions = vec![enabled.clone()];
    for demand in demands {
        if regions.len() * demand.cases.len() > MOST_CASES {
            continue;
        }
        let entered = demand
            .banned
            .is_none()
            .then(|| space.image(&enabled, &moves));
        let (entered, mut narrower) = (entered.transpose()?, Vec::new());
        for case in &demand.cases {
            let meeting = match &entered {
                Some(entered) => space.preimage(&space.filter(entered, case)?, &enabled, &moves)?,
                None => space.filter(&enabled, case)?,
            };
            for region in &regions {
                narrower.push(space.intersection(region, &meeting)?);
            }
        }
        narrower.retain(|region| !space.is_empty(region));
        regions = narrower;
    }
    Ok(regions)
}

/// Cuts the transitions that are split in another way: all along one function. Whether it could.
pub fn along_one_function<'c>(
    task: &Task,
    guarded: impl Iterator<Item = &'c mut Copies>,
) -> Result<bool, Stop> {
    let split: Vec<_> = guarded.filter(|it| it.pieces.len() > 1).collect();
    let duties: Vec<_> = split.iter().map(|it| it.duty.clone()).collect();
    let slabs = match split.is_empty() {
        true => None,
        false => slabs(task.space, &duties, task.max_weight)?,
    };
    let found = slabs.is_some();
    (split.into_iter().zip(slabs.into_iter().flatten())).for_each(|(it, slabs)| it.pieces = slabs);
    Ok(found)
}
