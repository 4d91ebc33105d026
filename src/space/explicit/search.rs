//! Breadth-first searches. No edge is stored: going back is firing in reverse.

use super::Explicit;
use super::block::LANES;
use super::firing::Direction;
use super::memory::Held;
use super::set::{Bits, Set};
use super::table::Id;
use super::walk::{Expander, Walker};
use crate::model::{Predicate, Tokens, TransitionId};
use crate::space::{Exploration, Moves, Space, Stop, Trace};

/// Appends the ids that `keep` accepts, without a branch on its answer.
#[inline(always)]
fn append(list: &mut Held<Id>, ids: &[Id], mut keep: impl FnMut(Id) -> bool) -> Result<(), Stop> {
    let mut len = list.len();
    list.lengthen(len + ids.len())?;
    for &id in ids {
        list[len] = id;
        len += usize::from(keep(id));
    }
    list.truncate(len);
    Ok(())
}

impl Explicit<'_> {
    /// Visits the source and transition of every move from one set into another, looking from
    /// whichever is smaller.
    pub(super) fn moves_between(
        &self,
        from: &Set,
        to: &Set,
        moves: &Moves,
        mut visit: impl FnMut(Id, TransitionId),
    ) -> Result<(), Stop> {
        let (near, far, direction) = if from.len <= to.len {
            (from, to, Direction::Forward)
        } else {
            (to, from, Direction::Backward)
        };
        if near.len == 0 {
            return Ok(());
        }
        let (firing, table) = (self.firing(moves, direction)?, self.table.borrow());
        let mut walker = Walker::default();
        near.bits.chunks(LANES, |ids| {
            let steps = walker.follow(table.view(), &firing, ids, |edges| {
                edges.each(|here, transition, there| match direction {
                    _ if !far.bits.contains(there) => {}
                    Direction::Forward => visit(here, transition),
                    Direction::Backward => visit(there, transition),
                });
            });
            self.meter().spend(steps)
        })
    }

    pub(super) fn reach(
        &self,
        from: &Set,
        moves: &Moves,
        stop: &Predicate,
        settled: &Set,
        quota: usize,
    ) -> Result<Exploration<Set>, Stop> {
        let mut expander = Expander::new(self, moves, stop)?;
        let mut reached = from.bits.combine(&from.bits, |own, _| own)?;
        let mut met = from.len;
        let mut level = self.difference(from, settled)?.bits.list()?;
        let mut next = Held::new(&self.ledger);
        let mut done = 0;
        while done < level.len() {
            let sources = &level[done..level.len().min(done + LANES)];
            done += sources.len();
            expander.expand(sources, |targets, len| {
                reached.cover(len)?;
                append(&mut next, targets, |id| {
                    let new = reached.insert(id);
                    met += usize::from(new);
                    new & !settled.bits.contains(id)
                })
            })?;
            if met >= quota {
                break;
            }
            if done == level.len() {
                std::mem::swap(&mut level, &mut next);
                next.clear();
                done = 0;
            }
        }
        let mut pending = Bits::new(&self.ledger);
        for ids in [&level[done..], &next] {
            pending.include(ids, self.table.borrow().len())?;
        }
        Ok(Exploration {
            reached: reached.finish(),
            pending: self.filter(&pending.finish(), &!stop.clone())?,
        })
    }

    /// Spreads from `start` through `within`, and returns what is left of that. `visit` sees each
    /// level after the first, and says whether to go on.
    fn spread(
        &self,
        start: &Set,
        within: &Set,
        moves: &Moves,
        direction: Direction,
        mut visit: impl FnMut(&[Id]) -> bool,
    ) -> Result<Bits, Stop> {
        let mut open = within
            .bits
            .combine(&start.bits, |within, start| within & !start)?;
        let mut left = open.count();
        if left == 0 || start.len == 0 {
            return Ok(open);
        }
        let (firing, table) = (self.firing(moves, direction)?, self.table.borrow());
        let mut walker = Walker::default();
        let (mut level, mut next) = (start.bits.list()?, Held::new(&self.ledger));
        loop {
            for sources in level.chunks(LANES) {
                let mut room = Ok(());
                let steps = walker.follow(table.view(), &firing, sources, |edges| {
                    room =
                        room.and_then(|()| append(&mut next, edges.targets, |id| open.remove(id)));
                });
                room.and(self.meter().spend(steps))?;
                if next.len() == left {
                    break;
                }
            }
            left -= next.len();
            if next.is_empty() || !visit(&next) || left == 0 {
                return Ok(open);
            }
            std::mem::swap(&mut level, &mut next);
            next.clear();
        }
    }

    pub(super) fn closure(
        &self,
        start: &Set,
        within: &Set,
        moves: &Moves,
        direction: Direction,
    ) -> Result<Set, Stop> {
        let open = self.spread(start, within, moves, direction, |_| true)?;
        let found = within.bits.combine(&open, |within, open| within & !open)?;
        Ok(found
            .combine(&start.bits, |found, start| found | start)?
            .finish())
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
        if !to.bits.contains(here) {
            if !within.bits.contains(here) {
                return Ok(None);
            }
            let mut distances = Held::<u32>::zeros(&self.ledger, table.len())?;
            let mut distance = 0;
            self.spread(to, within, moves, Direction::Backward, |level| {
                distance += 1;
                level
                    .iter()
                    .for_each(|&id| distances[id as usize] = distance);
                distances[here as usize] == 0
            })?;
            if distances[here as usize] == 0 {
                return Ok(None);
            }
            let firing = self.firing(moves, Direction::Forward)?;
            let mut walker = Walker::default();
            for distance in (0..distance).rev() {
                let nearer = |id: Id| match distance {
                    0 => to.bits.contains(id),
                    _ => distances.get(id as usize) == Some(&distance),
                };
                let mut first = (usize::MAX, here);
                let steps = walker.follow(table.view(), &firing, &[here], |edges| {
                    edges.each(|_, transition, target| {
                        if nearer(target) {
                            first = first.min((transition, target));
                        }
                    });
                });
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
