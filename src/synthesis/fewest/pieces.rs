//! Splitting a transition. Guards allow it in a convex set, so where a marking in which it must
//! not fire lies among those in which it may, the latter are cut into pieces, one for each copy.

use std::collections::BTreeMap;

use super::alone::separate;
use super::cover::first_cover;
use super::problem::Problem;
use super::search::Search;
use super::separator::Separator;
use super::task::{Duty, Task};
use crate::model::{Marking, Predicate, Terms, Tokens, weigh};
use crate::space::{Set, Space, Stop};

pub struct Cutter<'a> {
    pub task: &'a Task<'a>,
    pub blocked: &'a Set,
}

impl Cutter<'_> {
    /// Few pieces that guards can tell from the blocked markings. Each cut is along one place and
    /// narrows that place's range, so on a bounded net this ends.
    pub fn boxes(&self, allowed: &Set) -> Result<Vec<Set>, Stop> {
        /// The latest pieces that a new one is tried against for a merge.
        const MOST_MERGES: usize = 16;
        let (mut pieces, mut uncut) = (Vec::<Set>::new(), vec![allowed.clone()]);
        'pieces: while let Some(piece) = uncut.pop() {
            if let Some(marking) = self.intruder(&piece)? {
                uncut.extend(self.cut(&piece, &marking)?);
                continue;
            }
            for earlier in pieces.iter_mut().rev().take(MOST_MERGES) {
                let both = self.task.space.union(earlier, &piece)?;
                if self.intruder(&both)?.is_none() {
                    *earlier = both;
                    continue 'pieces;
                }
            }
            pieces.push(piece);
            if pieces.len() > self.task.patience.most {
                return Err(Stop::Work);
            }
        }
        Ok(pieces)
    }

    /// A blocked marking for which no function is found that tells it from the piece.
    fn intruder(&self, piece: &Set) -> Result<Option<Marking>, Stop> {
        let (task, space) = (self.task, self.task.space);
        let ranges = space.ranges(piece)?.into_iter().enumerate();
        let in_box = ranges.map(|(place, (least, most))| {
            Predicate::between(vec![(place, 1)], least.into(), most.into())
        });
        let mut blocked = space.filter(self.blocked, &Predicate::all(in_box))?;
        while !space.is_empty(&blocked) && !space.is_empty(piece) {
            let duties = [Duty {
                copy: None,
                allowed: piece.clone(),
                blocked: blocked.clone(),
            }];
            let mut search = Search::new(Problem::new(task, &duties)?)?;
            let Err(stuck) = first_cover(task, &mut search)? else {
                break;
            };
            let Ok(terms) = separate(task, piece, &stuck.marking)? else {
                return Ok(Some(stuck.marking));
            };
            let separator = Separator::new(space, &duties, terms)?;
            blocked = separator.narrow(space, &[blocked])?.remove(0);
        }
        Ok(None)
    }

    /// The parts below, at and above the marking, along the place that leaves least at it.
    pub fn cut(&self, piece: &Set, marking: &[Tokens]) -> Result<Vec<Set>, Stop> {
        let space = self.task.space;
        let mut best = None;
        for (place, _) in space
            .ranges(piece)?
            .into_iter()
            .enumerate()
            .filter(|(_, (least, most))| least < most)
        {
            let level =
                space.count(&space.filter(piece, &Predicate::exactly(place, marking[place]))?)?;
            if best.as_ref().is_none_or(|(_, least)| level < *least) {
                best = Some((place, level));
            }
        }
        let place = best.map_or(0, |(place, _)| place);
        let tokens = marking[place];
        let sides = [
            !Predicate::at_most(place, tokens),
            Predicate::exactly(place, tokens),
            !Predicate::at_least(place, tokens),
        ];
        let mut parts = sides
            .iter()
            .map(|side| space.filter(piece, side))
            .collect::<Result<Vec<_>, _>>()?;
        parts.retain(|part| !space.is_empty(part));
        Ok(parts)
    }
}

/// The pieces of several transitions, all cut along one function. Two control places, that function
/// and its negative, then guard every copy. `None` where the sets are too large to list.
pub fn slabs(
    space: &dyn Space,
    duties: &[Duty],
    max_weight: Option<i64>,
) -> Result<Option<Vec<Vec<Set>>>, Stop> {
    const MOST_LISTED: usize = 2000;
    const LARGEST_WEIGHT: i64 = 1000;
    let mut lists = Vec::new();
    for duty in duties {
        let members = |set| space.members(set, MOST_LISTED);
        let Some(list) = members(&duty.allowed)?.zip(members(&duty.blocked)?) else {
            return Ok(None);
        };
        lists.push(list);
    }
    let mut places: Vec<usize> = (0..space.net().places.len()).collect();
    for place in places.clone().into_iter().rev() {
        let fewer: Vec<usize> = places
            .iter()
            .copied()
            .filter(|other| *other != place)
            .collect();
        let view = |marking: &Marking| {
            fewer
                .iter()
                .map(|&place| marking[place])
                .collect::<Vec<_>>()
        };
        let told_apart = lists.iter().all(|(allowed, blocked)| {
            let blocked: std::collections::BTreeSet<_> = blocked.iter().map(view).collect();
            allowed
                .iter()
                .all(|marking| !blocked.contains(&view(marking)))
        });
        if told_apart {
            places = fewer;
        }
    }
    // The weights are a positional number system in the places that matter, with the smallest
    // base that keeps allowed and blocked markings apart.
    let most = max_weight.unwrap_or(LARGEST_WEIGHT).min(LARGEST_WEIGHT);
    let in_base = |base: i64| {
        let weights = (0..places.len() as u32)
            .map(|power| base.checked_pow(power).filter(|weight| *weight <= most));
        Some(
            places
                .iter()
                .copied()
                .zip(weights.collect::<Option<Vec<_>>>()?)
                .collect::<Terms>(),
        )
    };
    for terms in (1..=32).map_while(in_base) {
        let Some(runs) = lists
            .iter()
            .map(|(allowed, blocked)| runs(&terms, allowed, blocked))
            .collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        let slab = |duty: &Duty, &(low, high): &(i128, i128)| {
            space.filter(&duty.allowed, &Predicate::between(terms.clone(), low, high))
        };
        let pieces = duties
            .iter()
            .zip(runs)
            .map(|(duty, runs)| runs.iter().map(|run| slab(duty, run)).collect());
        return pieces.collect::<Result<_, _>>().map(Some);
    }
    Ok(None)
}

/// The ranges of values that only allowed markings have; `None` if a value is both.
fn runs(terms: &Terms, allowed: &[Marking], blocked: &[Marking]) -> Option<Vec<(i128, i128)>> {
    let mut values: BTreeMap<i128, bool> = blocked
        .iter()
        .map(|marking| (weigh(terms, marking), false))
        .collect();
    for marking in allowed {
        if !*values.entry(weigh(terms, marking)).or_insert(true) {
            return None;
        }
    }
    let values: Vec<(i128, bool)> = values.into_iter().collect();
    let runs = values.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1);
    Some(runs.map(|run| (run[0].0, run[run.len() - 1].0)).collect())
}
