//! The smallest set of functions that an effort finds for some duties.

use super::bound::Bound;
use super::polish::Polisher;
use super::problem::{Problem, Separator};
use super::search::{Found, Search};
use crate::model::{Marking, Terms};
use crate::space::Stop;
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

/// Any cover of the duties, with no attempt to make it small.
pub fn first_cover(
    search: &mut Search,
    limit: u64,
) -> Result<Result<Option<Vec<Separator>>, Inseparable>, Stop> {
    Ok(
        match search.cover(usize::MAX, &|search| search.problem.work > limit)? {
            Found::Cover(cover) => Ok(Some(cover)),
            Found::Nothing => Ok(None),
            Found::Inseparable(item) => {
                let item = &search.sample.items[item];
                Err(Inseparable {
                    duty: item.duty,
                    marking: item.marking.clone(),
                })
            }
        },
    )
}

/// The smallest cover that the effort finds. `known` is one to beat.
pub fn smallest_cover(
    problem: Problem,
    known: Option<Vec<Terms>>,
    effort: Effort,
) -> Result<Result<Cover, Inseparable>, Stop> {
    let (space, duties) = (problem.space, problem.duties);
    if duties.iter().all(|duty| space.is_empty(&duty.blocked)) {
        return Ok(Ok(Cover {
            functions: Vec::new(),
            lower_bound: LowerBound::default(),
        }));
    }
    let mut search = Search::new(problem)?;
    let mut best = match known {
        Some(known) => known
            .into_iter()
            .map(|terms| Separator::new(space, duties, terms))
            .collect::<Result<_, _>>()?,
        None => match first_cover(&mut search, u64::MAX)? {
            Ok(cover) => cover.unwrap_or_default(),
            Err(inseparable) => return Ok(Err(inseparable)),
        },
    };
    let (polisher, mut bound) = (Polisher::new(space.net()), Bound::default());
    for (_, allowance) in ALLOWANCES.iter().filter(|(level, _)| *level <= effort) {
        shrink(&mut search, &mut bound, &mut best, allowance)?;
        let limit = search.problem.work + allowance.polish;
        polisher.polish(
            &mut search.problem,
            &mut search.random,
            &mut best,
            allowance.tries,
            limit,
        )?;
        for _ in 0..if best.len() > 1 {
            allowance.variants
        } else {
            0
        } {
            search.shake();
            let Found::Cover(mut cover) =
                search.cover(best.len(), &|search| search.problem.work > limit)?
            else {
                break;
            };
            polisher.polish(
                &mut search.problem,
                &mut search.random,
                &mut cover,
                allowance.tries,
                limit,
            )?;
            if polisher.size(&cover) < polisher.size(&best) {
                best = cover;
            }
        }
    }
    Ok(Ok(Cover {
        functions: best.into_iter().map(|separator| separator.terms).collect(),
        lower_bound: bound.conclude(&mut search)?,
    }))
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
    while turn < TURNS {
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
                Found::Inseparable(_) => return Ok(()),
            }
        }
    }
    Ok(())
}
