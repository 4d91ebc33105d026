//! The breadth-first search for new markings.

use super::Explicit;
use super::block::LANES;
use super::firing::Direction;
use super::set::Bits;
use super::shortcuts::{Entrance, Runs, Shortcuts, entrance};
use super::table::Id;
use super::walk::{Edges, Expander};
use crate::model::Predicate;
use crate::space::Set;
use crate::space::account::Store;
use crate::space::{Exploration, Moves, Space, Stop};

/// The markings at one depth that are to be expanded.
struct Level {
    ids: Store<Id>,
    entrances: Store<Entrance>,
}

impl Level {
    fn of(set: &Set) -> Result<Self, Stop> {
        let ids = set.bits().list()?;
        let entrances = Store::zeros(ids.account(), ids.len())?;
        Ok(Self { ids, entrances })
    }

    /// Takes in the targets that are new and not settled, and returns how many are new.
    fn admit(&mut self, edges: Edges, reached: &mut Bits, settled: &Bits) -> Result<usize, Stop> {
        let (mut len, mut met) = (self.ids.len(), 0);
        self.ids.lengthen(len + edges.targets.len())?;
        self.entrances.lengthen(self.ids.len())?;
        let (ids, entrances) = (&mut self.ids[..], &mut self.entrances[..]);
        edges.each(|_, transition, target| {
            (ids[len], entrances[len]) = (target, entrance(transition));
            let new = reached.assign(target, true);
            met += usize::from(new);
            len += usize::from(new & !settled.contains(target));
        });
        self.truncate(len);
        Ok(met)
    }

    fn truncate(&mut self, len: usize) {
        self.ids.truncate(len);
        self.entrances.truncate(len);
    }
}

impl Explicit<'_> {
    pub(super) fn reach(
        &self,
        from: &Set,
        moves: &Moves,
        stop: &Predicate,
        settled: &Set,
        quota: usize,
    ) -> Result<Exploration, Stop> {
        let mut expander = Expander::new(self, moves, stop)?;
        let mut reached = from.bits().copy()?;
        let mut level = Level::of(&self.difference(from, settled)?)?;
        let mut next = Level::of(&self.empty())?;
        // A shortcut might lead through a settled marking, which is not expanded.
        let (mut shortcuts, mut worth_trying) = (None::<Shortcuts>, settled.len() == 0);
        let (mut met, mut done, mut runs) = (from.len(), 0, Runs::new());
        while done < level.ids.len() {
            let block = done..level.ids.len().min(done + LANES);
            done = block.end;
            runs.load(&level.entrances[block.clone()]);
            let needed = |transition, lanes| match &shortcuts {
                Some(shortcuts) => shortcuts.needed(transition, lanes, &runs),
                None => lanes,
            };
            expander.expand(&level.ids[block], needed, |edges, len| {
                reached.cover(len)?;
                met += next.admit(edges, &mut reached, settled.bits())?;
                Ok(())
            })?;
            if done == level.ids.len() {
                std::mem::swap(&mut level, &mut next);
                next.truncate(0);
                done = 0;
                // They cost more to work out than a search that meets few markings.
                if worth_trying && met > moves.permitted.len() {
                    self.meter().spend(100 * moves.permitted.len() as u64)?;
                    let ranks = &self.table.borrow().layout.ranks;
                    shortcuts = Shortcuts::new(self.net(), moves, stop, ranks);
                    worth_trying = false;
                }
            }
            if met >= quota {
                break;
            }
        }
        // With shortcuts, a marking's successors are all met only once its whole level is done.
        let unfinished = &level.ids[if shortcuts.is_some() { 0 } else { done }..];
        let mut pending = Bits::new(&self.account);
        for ids in [unfinished, &next.ids] {
            pending.include(ids, self.table.borrow().len())?;
        }
        let (reached, unexpanded) = (reached.finish(), pending.finish());
        let pending = self.filter(&unexpanded, &!stop.clone())?;
        if *moves == Moves::all(self.net()) {
            let skipped = self.union(
                &self.union(&unexpanded, settled)?,
                &self.filter(&reached, stop)?,
            )?;
            let expanded = self.union(
                &self.expanded.borrow(),
                &self.difference(&reached, &skipped)?,
            )?;
            self.expanded.replace(expanded);
        }
        Ok(Exploration { reached, pending })
    }

    pub(super) fn successors(&self, from: &Set, moves: &Moves) -> Result<Set, Stop> {
        let len = self.table.borrow().len();
        if self.reversible
            && len < 2 * from.len()
            && self.difference(from, &self.expanded.borrow())?.len() == 0
        {
            let mut all = self.blank()?;
            (0..len as Id).for_each(|id| all.insert(id));
            return self.neighbours(from, &all.finish(), moves, Direction::Forward);
        }
        let mut expander = Expander::new(self, moves, &Predicate::FALSE)?;
        let mut image = self.blank()?;
        from.bits().chunks(LANES, |ids| {
            expander.expand(
                ids,
                |_, lanes| lanes,
                |edges, len| image.include(edges.targets, len),
            )
        })?;
        Ok(image.finish())
    }
}
