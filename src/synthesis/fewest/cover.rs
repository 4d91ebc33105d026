//! The smallest set of functions that an effort finds for some duties.

use super::bound::Bound;
use super::polish::Polisher;
use super::problem::Problem;
use super::search::{Found, Partial, Search};
use super::separator::Separator;
use super::task::{Duty, Task};
use crate::model::{Marking, Terms};
use crate::space::{Set, Stop};
use crate::synthesis::options::Effort;
use crate::synthesis::proposal::LowerBound;

/// A blocked marking that no function tells from the allowed ones of its duty.
pub struct Inseparable {
    pub duty: usize,
    pub marking: Marking,
}

pub struct Cover {
    pub functions: Vec<Terms>,
    pub lower_bound: LowerBound,
}

/// What one level of effort may spend, in multiplications. A level runs all those below it first
/// and only keeps what is better, so more effort never gives a larger controller.
struct Allowance {
    search: u64,
    /// The pushes, for each item of the core, after which a size counts as out of reach.
    patience: u64,
    bound: u64,
    polish: u64,
    /// The orders in which each function's arcs are tried.
    tries: usize,
    /// The further covers of the same size that are tried for fewer arcs.
    variants: usize,
}

const ALLOWANCES: [(Effort, Allowance); 3] = [
    (
        Effort::Quick,
        Allowance {
            search: 100_000_000,
            patience: 1,
            bound: 20_000_000,
            polish: 100_000_000,
            tries: 2,
            variants: 0,
        },
    ),
    (
        Effort::Normal,
        Allowance {
            search: 1_500_000_000,
            patience: 10,
            bound: 400_000_000,
            polish: 400_000_000,
            tries: 8,
            variants: 4,
        },
    ),
    (
        Effort::Thorough,
        Allowance {
            search: 14_000_000_000,
            patience: 200,
            bound: 3_000_000_000,
            polish: 3_000_000_000,
            tries: 24,
            variants: 40,
        },
    ),
];

/// Past so many blocked markings, more than a table holds, passes over them all are avoided.
const VAST: u64 = 1 << 28;

/// A cover that was found with no attempt to make it small.
pub struct First {
    functions: Vec<Separator>,
    /// If the first few functions were found apart from the rest, as [`Partial::left`] for those.
    left: Vec<Vec<Set>>,
}

/// What the first functions miss of a vast set is covered apart, and so on: each round works on
/// smaller sets, and none goes over the whole again.
pub fn first_cover(task: &Task, search: &mut Search) -> Result<Result<First, Inseparable>, Stop> {
    for set in search
        .problem
        .blocked
        .iter()
        .filter(|_| !search.sample.complete)
    {
        search.takes_partial |= task.space.count(set)? >= VAST.into();
    }
    let mut functions = Vec::new();
    let left = match extend(search, &mut functions)? {
        Ok(left) => left,
        Err(inseparable) => return Ok(Err(inseparable)),
    };
    search.takes_partial = false;
    let mut missed = left.last().cloned();
    while let Some(sets) = missed {
        let rest = search.problem.duties.iter().zip(sets);
        let rest: Vec<Duty> = rest.map(|(duty, blocked)| duty.blocking(blocked)).collect();
        let mut search = Search::new(Problem::new(task, &rest)?)?;
        search.takes_partial = true;
        missed = match extend(&mut search, &mut functions)? {
            Ok(mut left) => left.pop(),
            Err(inseparable) => return Ok(Err(inseparable)),
        };
    }
    Ok(Ok(First { functions, left }))
}

/// Adds the first functions that the search finds. If they miss markings, returns [`Partial::left`].
fn extend(
    search: &mut Search,
    cover: &mut Vec<Separator>,
) -> Result<Result<Vec<Vec<Set>>, Inseparable>, Stop> {
    let most = search.problem.patience.most.saturating_sub(cover.len());
    let (functions, left) = match search.cover(usize::MAX, &|it| it.group_count() > most)? {
        Found::Cover(functions) => (functions, Vec::new()),
        Found::Partial(Partial { functions, left }) => (functions, left),
        Found::Nothing => return Err(Stop::Work),
        Found::Inseparable(item) => {
            let item = &search.sample.items[item];
            return Ok(Err(Inseparable {
                duty: item.duty,
                marking: item.marking.clone(),
            }));
        }
    };
    cover.extend(functions);
    Ok(Ok(left))
}

/// The smallest cover that the effort finds. `known` is one to beat.
pub fn smallest_cover(
    task: &Task,
    duties: &[Duty],
    known: Option<Vec<Terms>>,
) -> Result<Result<Cover, Inseparable>, Stop> {
    let space = task.space;
    if duties.iter().all(|duty| space.is_empty(&duty.blocked)) {
        return Ok(Ok(Cover {
            functions: Vec::new(),
            lower_bound: LowerBound::default(),
        }));
    }
    let mut search = Search::new(Problem::new(task, duties)?)?;
    let First {
        functions: mut best,
        left,
    } = match known.filter(|known| known.len() <= task.patience.most) {
        Some(known) => {
            let functions = known
                .into_iter()
                .map(|it| Separator::new(space, duties, it));
            First {
                functions: functions.collect::<Result<_, _>>()?,
                left: Vec::new(),
            }
        }
        None => match first_cover(task, &mut search)? {
            Ok(cover) => cover,
            Err(inseparable) => return Ok(Err(inseparable)),
        },
    };
    search.problem.patience.optional = true;
    let mut bound = Bound::default();
    let improved = task.rival(usize::MAX, |task| {
        if !left.is_empty() {
            // The bound on the whole needs the markings met so far, which anchoring forgets.
            bound.raise(&mut search, left.len() - 1, ALLOWANCES[1].1.bound)?;
            bound = Bound::at_least(bound.least);
            if !search.anchor(&mut best, &{ left })? {
                return Ok(0);
            }
        }
        improve(task, &mut search, &mut bound, &mut best)?;
        bound.additive(&mut search)
    })?;
    Ok(Ok(Cover {
        functions: best.into_iter().map(|separator| separator.terms).collect(),
        lower_bound: LowerBound {
            least: bound.least,
            additive: improved.unwrap_or(0),
        },
    }))
}

/// Runs each level of effort in turn. `best` is a cover whenever this ends.
fn improve(
    task: &Task,
    search: &mut Search,
    bound: &mut Bound,
    best: &mut Vec<Separator>,
) -> Result<(), Stop> {
    let polisher = Polisher::new(task);
    let levels = ALLOWANCES.iter().filter(|(level, _)| *level <= task.effort);
    for (_, allowance) in levels {
        shrink(search, bound, best, allowance)?;
        let limit = search.problem.work + allowance.polish;
        let polish = |search: &mut Search, cover: Vec<Separator>| {
            let (problem, random) = (&mut search.problem, &mut search.random);
            polisher.polish(problem, random, cover, allowance.tries, limit)
        };
        *best = polish(search, best.clone())?;
        let variants = if best.len() > 1 {
            allowance.variants
        } else {
            0
        };
        for _ in 0..variants {
            search.shake();
            let spent = |search: &Search| search.problem.work > limit;
            let Found::Cover(cover) = search.cover(best.len(), &spent)? else {
                break;
            };
            let cover = polish(search, cover)?;
            if polisher.merit(&cover) < polisher.merit(&*best) {
                *best = cover;
            }
        }
    }
    Ok(())
}

/// Replaces `best` by ever smaller covers, until it meets the bound or the allowance is spent.
fn shrink(
    search: &mut Search,
    bound: &mut Bound,
    best: &mut Vec<Separator>,
    allowance: &Allowance,
) -> Result<(), Stop> {
    /// The search and the bound take turns: each gains from the hard markings that the other finds.
    const TURNS: u64 = 4;
    // Where the blocked markings cannot be listed, most of the work goes to asking for them.
    let scale = if search.sample.complete { 1 } else { 4 };
    let mut limit = search.problem.work + scale * allowance.search;
    let mut turn = 0;
    while turn < TURNS && best.len() > search.problem.anchors.len() {
        let before = search.problem.work;
        bound.raise(search, best.len(), allowance.bound / TURNS)?;
        limit += search.problem.work - before;
        if bound.least >= best.len() || search.problem.work > limit {
            break;
        }
        let (pushes, pause) = (
            search.pushes,
            search.problem.work + (limit - search.problem.work) / (TURNS - turn),
        );
        let done = |search: &Search| {
            search.problem.work > pause
                || search.pushes
                    > pushes + 4 + allowance.patience * search.sample.core.len() as u64 / TURNS
        };
        turn += 1;
        while bound.least < best.len() {
            match search.cover(best.len() - 1, &done)? {
                Found::Cover(cover) => (*best, turn) = (cover, 0),
                Found::Nothing => break,
                Found::Inseparable(_) | Found::Partial(_) => return Ok(()),
            }
        }
    }
    Ok(())
}
