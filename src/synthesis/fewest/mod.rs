//! The fewest control places: `--method fewest`.
//!
//! A control place is a linear function of the marking, with a bound. As a monitor it keeps the
//! plant out of markings that exceed the function's greatest authorized value. As a guard it keeps
//! a transition from firing where the function exceeds its greatest value among the markings in
//! which that transition is allowed. Both are a [duty](task::Duty), and one function may serve many.

mod bound;
mod cover;
mod divide;
mod parts;
mod pieces;
mod places;
mod plan;
mod polish;
mod problem;
mod sample;
mod search;
mod sparsest;
mod task;

pub use plan::around;
pub use task::Task;

use super::options::Effort;
use super::paper::{self, Derivation};
use super::proposal::Proposal;
use crate::model::{Constraint, Method};
use crate::space::{Resources, Stop};
use parts::Parts;

/// Past this many, and one for each place, the paper's result is no start for the search.
const MOST_TO_BEAT: usize = 2000;
/// The places up to which guards are also sought across independent parts.
const MOST_FOR_SHARED_GUARDS: usize = 16;

/// `resources` are for the state spaces of the plant's independent parts.
pub fn propose(task: &Task, resources: &Resources) -> Result<Proposal, Stop> {
    let derivation = merge(task)?;
    let merged = derivation.as_ref().map(|it| &it.constraints[..]);
    let proposal = apart_or_whole(task, merged, resources)?;
    Ok(Proposal {
        derivation,
        ..proposal
    })
}

/// The paper's monitors, if the net is safe and they are not too many.
fn merge(task: &Task) -> Result<Option<Derivation>, Stop> {
    let sets = paper::Sets::new(task.space, task.authorized, task.border, task.invariants);
    match sets.unsafe_place()? {
        Some(_) => Ok(None),
        None => sets.derive(
            Method::Merge,
            MOST_TO_BEAT.max(task.space.net().places.len()),
        ),
    }
}

fn one_part(task: &Task) -> Result<Proposal, Stop> {
    plan::fewest(task, merge(task)?.as_ref().map(|it| &it.constraints[..]))
}

/// Solves independent parts apart, and then the whole if that may still save a place.
fn apart_or_whole(
    task: &Task,
    merged: Option<&[Constraint]>,
    resources: &Resources,
) -> Result<Proposal, Stop> {
    let no_bans = task.rules.bans.is_empty();
    let trivial = no_bans
        && (task.space.is_empty(task.border) || merged.is_some_and(|merged| merged.len() == 1));
    if trivial {
        return plan::fewest(task, merged);
    }
    let parts = Parts::of(task, resources);
    let Some(apart) = parts.solve(task.effort, one_part)? else {
        return plan::fewest(task, merged);
    };
    let beaten = merged.is_some_and(|merged| merged.len() < apart.places());
    let too_large =
        !apart.guarded.is_empty() && task.space.net().places.len() > MOST_FOR_SHARED_GUARDS;
    if apart.lower_bound.least == apart.places() || (too_large && !beaten) {
        return Ok(apart);
    }
    // The search starts from the same cover at every effort, so that more effort never does worse.
    let quick = parts.solve(Effort::Quick, one_part)?;
    let quick = quick.filter(|quick| no_bans && quick.guarded.is_empty());
    let quick: Option<Vec<Constraint>> = quick.map(|quick| {
        let places = quick.controller.places.into_iter();
        places.map(|place| place.control.constraint).collect()
    });
    let known = [merged, quick.as_deref()].into_iter().flatten();
    let whole = plan::fewest(task, known.min_by_key(|known| known.len()))?;
    let least = apart.lower_bound.least.max(whole.lower_bound.least);
    let size = |it: &Proposal| {
        let copies: usize = it.controller.split.values().sum();
        (it.places(), copies, it.controller.arc_count())
    };
    let mut best = std::cmp::min_by_key(apart, whole, size);
    if best.guarded.is_empty() {
        best.lower_bound.least = least;
    }
    Ok(best)
}
