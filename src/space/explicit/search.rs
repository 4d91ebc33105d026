//! Searches among the markings already met. No edge is stored: going back is firing in reverse.

use std::cell::Cell;

use super::Explicit;
use super::block::LANES;
use super::firing::{Direction, Firing};
use super::set::{Bits, ones};
use super::table::Id;
use super::walk::Walker;
use crate::model::{Tokens, TransitionId};
use crate::space::Set;
use crate::space::account::Store;
use crate::space::engine::STACK_BYTES;
use crate::space::{Moves, Space, Stop, Trace};

/// Markings whose moves are followed on two threads at once. Fewer do not repay starting one.
const SHARED: std::ops::RangeInclusive<usize> = 4096..=32_768;
/// The most moves whose targets wait to be sorted out, outside the memory that is counted.
const MOST_EDGES: usize = 1 << 22;

/// Appends the ids that `keep` accepts, without a branch: none could foresee its answers.
#[inline(always)]
fn select(list: &mut Vec<Id>, ids: &[Id], mut keep: impl FnMut(Id) -> bool) {
    let start = list.len();
    list.resize(start + ids.len(), 0);
    let (added, mut kept) = (&mut list[start..], 0);
    for &id in ids {
        added[kept] = id;
        kept += usize::from(keep(id));
    }
    list.truncate(start + kept);
}

/// Does the second thing on a thread of its own, if one can be had.
fn both<T: Send>(first: impl FnOnce() -> T, second: impl Fn() -> T + Sync) -> [T; 2] {
    std::thread::scope(|scope| {
        let helper = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, &second);
        let first = first();
        let second = match helper {
            Ok(helper) => helper
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => second(),
        };
        [first, second]
    })
}

impl Explicit<'_> {
    /// Hands over the members of `candidates` from which a move leads into `goal`, which `visit`
    /// may add to as it goes.
    fn sweep(
        &self,
        candidates: &Bits,
        firing: &Firing,
        goal: &mut Bits,
        mut visit: impl FnMut(Id, &mut Bits),
    ) -> Result<(), Stop> {
        let (table, mut walker) = (self.table.borrow(), Walker::default());
        candidates.chunks(LANES, |ids| {
            let (lanes, steps) =
                walker.leading_to(table.view(), firing, ids, |id| goal.contains(id));
            ones(lanes).for_each(|lane| visit(ids[lane], goal));
            self.meter().spend(steps)
        })
    }

    /// The members of `within` that are one move from `start`, looking from whichever is cheaper.
    pub(super) fn neighbours(
        &self,
        start: &Set,
        within: &Set,
        moves: &Moves,
        direction: Direction,
    ) -> Result<Set, Stop> {
        if start.len() == 0 || within.len() == 0 {
            return Ok(self.empty());
        }
        let (mut found, inside) = (self.blank()?, within.bits());
        if within.len() < 2 * start.len() {
            let firing = self.firing(moves, direction.reversed())?;
            self.sweep(
                &within.bits(),
                &firing,
                &mut start.bits().copy()?,
                |id, _| found.insert(id),
            )?;
        } else {
            let (firing, table) = (self.firing(moves, direction)?, self.table.borrow());
            let mut walker = Walker::default();
            start.bits().chunks(LANES, |ids| {
                let steps = walker.follow(
                    table.view(),
                    &firing,
                    ids,
                    |_| true,
                    |edges| {
                        let entered = edges.targets.iter().filter(|&&id| inside.contains(id));
                        entered.for_each(|&id| found.insert(id));
                    },
                );
                self.meter().spend(steps)
            })?;
        }
        Ok(found.finish())
    }

    pub(super) fn transitions_between(
        &self,
        from: &Set,
        to: &Set,
        moves: &Moves,
    ) -> Result<Vec<TransitionId>, Stop> {
        let (near, far, direction) = if from.len() <= to.len() {
            (from, to.bits(), Direction::Forward)
        } else {
            (to, from.bits(), Direction::Backward)
        };
        let (firing, table) = (self.firing(moves, direction)?, self.table.borrow());
        let crosses = vec![Cell::new(false); self.net().transitions.len()];
        let (mut walker, mut found) = (Walker::default(), Vec::new());
        near.bits().chunks(LANES, |ids| {
            if found.len() == firing.moves.len() {
                return Ok(());
            }
            let steps = walker.follow(
                table.view(),
                &firing,
                ids,
                |id| !crosses[id].get(),
                |edges| {
                    edges.each(|_, transition, target| {
                        if far.contains(target) && !crosses[transition].replace(true) {
                            found.push(transition);
                        }
                    });
                },
            );
            self.meter().spend(steps)
        })?;
        found.sort_unstable();
        Ok(found)
    }

    /// Moves the members of `open` that are one move from `level` into `next`, until `most` are.
    fn advance(
        &self,
        (firing, walker): (&Firing, &mut Walker),
        (level, next): (&[Id], &mut Store<Id>),
        open: &mut Bits,
        most: usize,
    ) -> Result<(), Stop> {
        let table = self.table.borrow();
        let view = table.view();
        let longest = (MOST_EDGES / (1 + firing.moves.len())).clamp(LANES, *SHARED.end());
        for part in level.chunks(longest) {
            let members = open.members();
            let scout = |walker: &mut Walker, part: &[Id]| {
                let (mut met, mut steps) = (Vec::new(), 0);
                for sources in part.chunks(LANES) {
                    steps += walker.follow(
                        view,
                        firing,
                        sources,
                        |_| true,
                        |edges| {
                            select(&mut met, edges.targets, |id| members.contains(id));
                        },
                    );
                }
                (met, steps)
            };
            let middle = if SHARED.contains(&part.len()) {
                part.len() / 2
            } else {
                part.len()
            };
            let (own, other) = part.split_at(middle);
            let help = || scout(&mut Walker::default(), other);
            let halves = match other {
                [] => [scout(walker, own), Default::default()],
                _ => both(|| scout(walker, own), help),
            };
            for (met, steps) in halves {
                self.meter().spend(steps)?;
                select(next.with_room(met.len())?, &met, |id| {
                    open.assign(id, false)
                });
            }
            if next.len() == most {
                break;
            }
        }
        Ok(())
    }

    /// Spreads from `start` through `within` a level at a time. Once a good part has been found,
    /// it is cheaper to sweep over the rest and ask of each whether it has a neighbour there.
    pub(super) fn closure(
        &self,
        start: &Set,
        within: &Set,
        moves: &Moves,
        direction: Direction,
    ) -> Result<Set, Stop> {
        let mut open = within
            .bits()
            .combine(&start.bits(), |within, start| within & !start)?;
        let mut left = open.count();
        if left == 0 || start.len() == 0 {
            return Ok(start.clone());
        }
        let all = self.union(start, within)?;
        let found = |open: &Bits| all.bits().combine(open, |all, open| all & !open);
        let (firing, mut walker) = (self.firing(moves, direction)?, Walker::default());
        let (mut level, mut next) = (start.bits().list()?, Store::wide(&self.account));
        // Markings are numbered as they were met, so going forward one sweep finds nearly all.
        let mut odds = if direction == Direction::Forward {
            100
        } else {
            1
        };
        let mut reverse = None;
        while left > 0 && !level.is_empty() {
            // A sweep also has to read the whole of `open`, however few its members.
            let wide = level.len() * 1024 >= self.table.borrow().len();
            if wide && level.len() * odds >= left {
                let reverse = match &mut reverse {
                    Some(reverse) => reverse,
                    None => reverse.insert(self.firing(moves, direction.reversed())?),
                };
                let mut reached = found(&open)?;
                reached.cover(self.table.borrow().len())?;
                let list = next.with_room(left)?;
                self.sweep(&open, reverse, &mut reached, |id, reached| {
                    reached.insert(id);
                    list.push(id);
                })?;
                next.iter().for_each(|&id| _ = open.assign(id, false));
                odds = 1;
            } else {
                self.advance((&firing, &mut walker), (&level, &mut next), &mut open, left)?;
            }
            left -= next.len();
            std::mem::swap(&mut level, &mut next);
            next.truncate(0);
        }
        Ok(found(&open)?.finish())
    }

    /// Measures distances back from `to`, then walks down them by the first transition each time.
    pub(super) fn shortest_trace(
        &self,
        from: &[Tokens],
        to: &Set,
        within: &Set,
        moves: &Moves,
    ) -> Result<Option<Trace>, Stop> {
        let table = self.table.borrow();
        let mut here = table.find(from);
        let mut sequence = Vec::new();
        if !to.bits().contains(here) {
            if !within.bits().contains(here) {
                return Ok(None);
            }
            let mut distances = Store::<u32>::zeros(&self.account, table.len())?;
            let mut open = within
                .bits()
                .combine(&to.bits(), |within, to| within & !to)?;
            let (firing, mut walker) =
                (self.firing(moves, Direction::Backward)?, Walker::default());
            let (mut level, mut next) = (to.bits().list()?, Store::wide(&self.account));
            let mut distance = 0;
            while distances[here as usize] == 0 {
                self.advance(
                    (&firing, &mut walker),
                    (&level, &mut next),
                    &mut open,
                    usize::MAX,
                )?;
                if next.is_empty() {
                    return Ok(None);
                }
                distance += 1;
                next.iter()
                    .for_each(|&id| distances[id as usize] = distance);
                std::mem::swap(&mut level, &mut next);
                next.truncate(0);
            }
            let firing = self.firing(moves, Direction::Forward)?;
            for distance in (0..distance).rev() {
                let nearer = |id: Id| match distance {
                    0 => to.bits().contains(id),
                    _ => distances.get(id as usize) == Some(&distance),
                };
                let mut first = (usize::MAX, here);
                let steps = walker.follow(
                    table.view(),
                    &firing,
                    &[here],
                    |_| true,
                    |edges| {
                        edges.each(|_, transition, target| {
                            if nearer(target) {
                                first = first.min((transition, target));
                            }
                        });
                    },
                );
                self.meter().spend(steps)?;
                sequence.push(first.0);
                here = first.1;
            }
        }
        Ok(Some(Trace {
            sequence,
            end: table.layout.unpack(table.view().row(here)),
            shortest: true,
        }))
    }
}
