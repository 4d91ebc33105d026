//! One marking against a set: a function that tells them apart, or what is proved instead.
//!
//! The search fails on a marking when there is no function, and also when floating point does.

use super::problem::{Check, Problem};
use super::separator::Separator;
use super::task::{Duty, Task};
use super::written::Written;
use crate::linear::{Direction, Failure, direction, proves_infeasible};
use crate::model::{Marking, Terms, Tokens, weigh};
use crate::space::{Set, Stop};
use crate::synthesis::result::GuardReason;

/// The sums from the rules that are tried.
const MOST_SUMS: usize = 256;
/// The multiplications of large integers that exact arithmetic may take.
const EXACT_WORK: u64 = 20_000_000;

type Verdict = Result<Terms, GuardReason>;

/// A function within the maximum weight under which the marking exceeds every member of the set.
pub fn separate(task: &Task, allowed: &Set, marking: &Marking) -> Result<Verdict, Stop> {
    let any_weight = Task {
        max_weight: None,
        ..*task
    };
    let rounded = match in_floating_point(&any_weight, allowed, marking)? {
        Direction::Impossible => return Ok(Err(GuardReason::InsideHull(marking.clone()))),
        Direction::Found(terms) => Some(terms),
        Direction::Unknown => None,
    };
    let is_light = |terms: &Terms| task.admits(terms);
    let sums = Written::of(task.rules).sums.into_iter();
    let sums = sums.filter(|sum| sum.len() > 1).take(MOST_SUMS);
    let single = axis(&task.space.ranges(allowed)?, marking);
    for terms in sums.chain(single).chain(rounded.clone()).filter(is_light) {
        let most = task.space.maximize(allowed, &terms)?;
        if most.is_none_or(|(most, _)| most < weigh(&terms, marking)) {
            return Ok(Ok(terms));
        }
    }
    if task.max_weight.is_some() {
        match in_floating_point(task, allowed, marking)? {
            Direction::Impossible => return Ok(Err(GuardReason::MaxWeight(marking.clone()))),
            Direction::Found(terms) => return Ok(Ok(terms)),
            Direction::Unknown => {}
        }
    }
    let exact = match rounded {
        Some(_) => Direction::Unknown,
        None => exactly(task, allowed, marking)?,
    };
    Ok(match exact {
        Direction::Found(terms) if is_light(&terms) => Ok(terms),
        Direction::Impossible => Err(GuardReason::InsideHull(marking.clone())),
        _ => Err(GuardReason::NoneFound {
            marking: marking.clone(),
            within_max_weight: task.max_weight.is_some(),
        }),
    })
}

/// A single place in which the marking lies outside the ranges.
fn axis(ranges: &[(Tokens, Tokens)], marking: &[Tokens]) -> Option<Terms> {
    let mut places = ranges.iter().zip(marking).enumerate();
    places.find_map(|(place, (&(fewest, most), &tokens))| {
        let sign = i64::from(tokens > most) - i64::from(tokens < fewest);
        (sign != 0).then(|| vec![(place, sign)])
    })
}

/// Either answer has been checked in integers.
fn in_floating_point(task: &Task, allowed: &Set, marking: &Marking) -> Result<Direction, Stop> {
    let duties = [Duty {
        copy: None,
        allowed: allowed.clone(),
        blocked: task.space.singleton(marking)?,
    }];
    let mut problem = Problem::new(task, &duties)?;
    let mut program = problem.blank();
    program.add(problem.row(0, true, marking));
    let found = match problem.solve(&mut program, Check::Engine)? {
        Err(Failure(rows)) if proves_infeasible(&rows) => return Ok(Direction::Impossible),
        Err(_) => None,
        Ok(values) => problem.round(&values, &|it: &Separator| Ok(it.blocks(0, marking)))?,
    };
    Ok(found.map_or(Direction::Unknown, |it| Direction::Found(it.terms)))
}

/// Takes in the allowed markings one at a time, each the worst for the function so far.
fn exactly(task: &Task, allowed: &Set, marking: &[Tokens]) -> Result<Direction, Stop> {
    let (mut differences, mut terms, mut work_left) = (Vec::new(), Terms::new(), EXACT_WORK);
    loop {
        let worst = task.space.maximize(allowed, &terms)?;
        let Some((_, worst)) = worst.filter(|(most, _)| *most >= weigh(&terms, marking)) else {
            return Ok(Direction::Found(terms));
        };
        differences.push(marking.iter().zip(worst).map(|(a, b)| a - b).collect());
        let before = work_left;
        let found = direction(&differences, &mut work_left);
        task.space.meter().spend(5 * (before - work_left))?;
        match found {
            Direction::Found(better) => terms = better,
            end => return Ok(end),
        }
    }
}
