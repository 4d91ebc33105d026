//! Searches among the markings already met. No edge is stored: going back is firing in reverse.

use super::Explicit;
use super::block::LANES;
use super::firing::Direction;
use super::memory::Held;
use super::set::{Bits, Set};
use super::table::Id;
use super::walk::Walker;
use crate::model::{Tokens, TransitionId};
use crate::space::{Moves, Space, Stop, Trace};

/// Moves ids from `open` to the list. Few are still open, and no branch could foresee which.
fn claim(list: &mut Held<Id>, ids: &[Id], open: &mut Bits) -> Result<(), Stop> {
    let start = list.len();
    list.lengthen(start + ids.len())?;
    let added = &mut list[start..];
    let mut candidates = 0;
    for &id in ids {
        added[candidates] = id;
        candidates += usize::from(open.contains(id));
    }
    let mut kept = 0;
    for index in 0..candidates {
        added[kept] = added[index];
        kept += usize::from(open.assign(added[kept], false));
    }
    list.truncate(start + kept);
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
                    room = room.and_then(|()| claim(&mut next, edges.targets, &mut open));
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
