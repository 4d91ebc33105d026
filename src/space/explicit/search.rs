//! Searches among the markings already met. No edge is stored: going back is firing in reverse.

use std::cell::Cell;

use super::Explicit;
use super::block::LANES;
use super::firing::{Direction, Firing};
use super::set::{Bits, ones};
use super::table::Id;
use super::walk::Walker;
use crate::model::Trace;
use crate::model::TransitionId;
use crate::space::Set;
use crate::space::account::Store;
use crate::space::engine::STACK_BYTES;
use crate::space::{Moves, Space, Stop};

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
                walker.leading_to(table.view(), firing, ids, |id| goal.contains(id))?;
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
        let sweep = match self.reversible {
            true => within.len() < 2 * start.len(),
            false => direction == Direction::Backward,
        };
        if sweep {
            let firing = self.firing(moves, direction.reversed())?;
            self.sweep(
                within.bits(),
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
                )?;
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
        let (near, far, direction) = if from.len() <= to.len() || !self.reversible {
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
            )?;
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
                    )?;
                }
                Ok((met, steps))
            };
            let middle = if SHARED.contains(&part.len()) {
                part.len() / 2
            } else {
                part.len()
            };
            let (own, other) = part.split_at(middle);
            let help = || scout(&mut Walker::default(), other);
            let halves = match other {
                [] => [scout(walker, own), Ok(Default::default())],
                _ => both(|| scout(walker, own), help),
            };
            for half in halves {
                let (met, steps) = half?;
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
            .combine(start.bits(), |within, start| within & !start)?;
        let mut left = open.count();
        if left == 0 || start.len() == 0 {
            return Ok(start.clone());
        }
        let all = self.union(start, within)?;
        if direction == Direction::Backward && !self.reversible {
            self.recede(start, &mut open, moves, |_| false)?;
            return Ok(all.bits().combine(&open, |all, open| all & !open)?.finish());
        }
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
            if wide && self.reversible && level.len() * odds >= left {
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

    /// Takes from `open` what leads to `to`, a level at a time, until one is `enough`.
    fn recede(
        &self,
        to: &Set,
        open: &mut Bits,
        moves: &Moves,
        mut enough: impl FnMut(&[Id]) -> bool,
    ) -> Result<(), Stop> {
        let (mut level, mut next) = (to.bits().list()?, Store::wide(&self.account));
        let direction = if self.reversible {
            Direction::Backward
        } else {
            Direction::Forward
        };
        let (firing, mut walker) = (self.firing(moves, direction)?, Walker::default());
        let sources = (!self.reversible)
            .then(|| self.sources(&firing, open, to))
            .transpose()?;
        while !level.is_empty() {
            match &sources {
                None => self.advance(
                    (&firing, &mut walker),
                    (&level, &mut next),
                    open,
                    usize::MAX,
                )?,
                Some(sources) => level.iter().try_for_each(|&id| {
                    let sources = sources.of(id);
                    select(next.with_room(sources.len())?, sources, |id| {
                        open.assign(id, false)
                    });
                    self.meter().spend(1 + sources.len() as u64)
                })?,
            }
            std::mem::swap(&mut level, &mut next);
            next.truncate(0);
            if enough(&level) {
                break;
            }
        }
        Ok(())
    }

    /// The moves from `open` into it or into `to`, turned round: an assignment cannot be undone.
    fn sources(&self, firing: &Firing, open: &Bits, to: &Set) -> Result<Sources, Stop> {
        let (table, mut walker, to) = (self.table.borrow(), Walker::default(), to.bits());
        let (mut edges, mut found) = (Store::wide(&self.account), Vec::new());
        open.chunks(LANES, |ids| {
            let steps = walker.follow(
                table.view(),
                firing,
                ids,
                |_| true,
                |edges| {
                    edges.each(|lane, _, target| {
                        if target != ids[lane] && (open.contains(target) || to.contains(target)) {
                            found.push((target, ids[lane]));
                        }
                    });
                },
            )?;
            self.meter().spend(steps + found.len() as u64)?;
            edges.with_room(found.len())?.append(&mut found);
            Ok(())
        })?;
        let mut starts = Store::<usize>::zeros(&self.account, table.len() + 1)?;
        edges
            .iter()
            .for_each(|&(target, _)| starts[target as usize] += 1);
        (1..starts.len()).for_each(|id| starts[id] += starts[id - 1]);
        let mut ids = Store::zeros(&self.account, edges.len())?;
        for &(target, source) in edges.iter() {
            starts[target as usize] -= 1;
            ids[starts[target as usize]] = source;
        }
        Ok(Sources { starts, ids })
    }

    /// Measures distances back from `to`, then walks down them by the first transition each time.
    pub(super) fn shortest_trace(
        &self,
        from: &Set,
        to: &Set,
        within: &Set,
        moves: &Moves,
    ) -> Result<Option<Trace>, Stop> {
        if let Some(start) = self.first(&self.intersection(from, to)?)? {
            return Ok(Some(Trace::at(start)));
        }
        let mut distances = Store::<u32>::zeros(&self.account, self.table.borrow().len())?;
        let mut open = within
            .bits()
            .combine(to.bits(), |within, to| within & !to)?;
        let (mut starts, mut distance) = (self.blank()?, 0);
        self.recede(to, &mut open, moves, |level| {
            distance += 1;
            level
                .iter()
                .for_each(|&id| distances[id as usize] = distance);
            let met = level.iter().filter(|&&id| from.bits().contains(id));
            met.map(|&id| starts.insert(id)).count() > 0
        })?;
        let Some(start) = self.first(&starts.finish())? else {
            return Ok(None);
        };
        let (mut trace, table) = (Trace::at(start), self.table.borrow());
        for distance in (0..distance).rev() {
            moves.extend(
                self.net(),
                &mut trace,
                moves.transitions(),
                |next| match distance {
                    0 => self.contains(to, next),
                    _ => distances.get(table.find(next) as usize) == Some(&distance),
                },
            );
            self.meter().spend(moves.permitted.len() as u64 / 2)?;
            self.spend_on_markings(4)?;
        }
        Ok(Some(trace))
    }
}

/// For each marking, some from which a move leads to it.
struct Sources {
    starts: Store<usize>,
    ids: Store<Id>,
}

impl Sources {
    fn of(&self, id: Id) -> &[Id] {
        &self.ids[self.starts[id as usize]..self.starts[id as usize + 1]]
    }
}
