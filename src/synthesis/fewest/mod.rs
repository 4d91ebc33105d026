//! The fewest control places: `--method fewest`.
//!
//! A control place is a linear function of the marking, with a bound. As a monitor it keeps the
//! plant out of markings that exceed the function's greatest authorized value. As a guard it keeps
//! a transition from firing where the function exceeds its greatest value among the markings in
//! which that transition is allowed. Both are a [duty](task::Duty), and one function may serve many.

mod alone;
mod bound;
mod cases;
mod copies;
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
mod separator;
mod sparsest;
mod task;
mod written;

pub use plan::around;
pub use task::{Patience, Task};

use super::options::Effort;
use super::paper::{self, Derivation};
use super::proposal::Proposal;
use crate::model::{Constraint, Method};
use crate::space::{Resources, Stop};
use parts::Parts;

/// Past this many, and one for each place, the paper's result is no start for the search.
const MOST_TO_BEAT: usize = 2000;
/// Past this many functions, the search asks for the paper's result to start from.
const MOST_UNAIDED: usize = 64;
/// The places up to which guards are also sought across independent parts.
const MOST_FOR_SHARED_GUARDS: usize = 16;

/// `resources` are for the state spaces of the plant's independent parts.
pub fn propose(task: &Task, resources: &Resources) -> Result<Proposal, Stop> {
    from_merged(task, &|task, merged| {
        apart_or_whole(task, merged, resources)
    })
}

fn one_part(task: &Task) -> Result<Proposal, Stop> {
    from_merged(task, &plan::fewest)
}

type Solver<'a> = &'a dyn Fn(&Task, Option<&[Constraint]>) -> Result<Proposal, Stop>;

/// On a safe net, gives the search the paper's monitors to beat, if they are not too many.
///
/// Merging takes many passes over the sets for each monitor. So on a border too large to list it
/// goes past the first monitor only if the search alone turns out to need very many.
fn from_merged(task: &Task, solve: Solver) -> Result<Proposal, Stop> {
    let sets = paper::Sets::new(task.space, task.authorized, task.border, task.invariants);
    let mut derivation: Option<Derivation> = None;
    if sets.unsafe_place()?.is_none() {
        if !sets.is_listed()? {
            derivation = sets.derive(Method::Merge, 1)?;
            if derivation.is_none()
                && let Some(proposal) = task.attempt(MOST_UNAIDED, |task| solve(task, None))?
            {
                return Ok(proposal);
            }
        }
        if derivation.is_none() {
            let most = MOST_TO_BEAT.max(task.space.net().places.len());
            derivation = sets.derive(Method::Merge, most)?;
        }
    }
    let proposal = solve(task, derivation.as_ref().map(|it| &it.constraints[..]))?;
    Ok(Proposal {
        derivation,
        ..proposal
    })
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
    let whole = task.rival(usize::MAX, |task| {
        // The search starts from the same cover at every effort, so that more never does worse.
        let quick = parts.solve(Effort::Quick, one_part)?;
        let quick = quick.filter(|quick| no_bans && quick.guarded.is_empty());
        let quick: Option<Vec<Constraint>> = quick.map(|quick| {
            let places = quick.controller.places.into_iter();
            places.map(|place| place.control.constraint).collect()
        });
        let known = [merged, quick.as_deref()].into_iter().flatten();
        plan::fewest(task, known.min_by_key(|known| known.len()))
    })?;
    let Some(whole) = whole else {
        return Ok(apart);
    };
    let least = apart.lower_bound.least.max(whole.lower_bound.least);
    let mut best = std::cmp::min_by_key(apart, whole, Proposal::size);
    if best.guarded.is_empty() {
        best.lower_bound.least = least;
    }
    Ok(best)
}
