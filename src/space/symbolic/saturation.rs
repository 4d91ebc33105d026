//! Everything that a set leads to without leaving a region, by constrained saturation.
//!
//! A node is saturated when the events at and below its level add nothing to it. Each node is
//! saturated before it is stored, children first, so only fixed points are ever built (Ciardo,
//! Lüttgen and Siminiceanu, 2001). The region is followed down beside the node (Zhao and Ciardo,
//! 2009).

use super::events::{Event, Events};
use super::forest::{EMPTY, Edge, Forest, NodeId, position};
use super::layout::Level;
use crate::model::Tokens;
use crate::space::Stop;
use crate::space::account::{Memo, Store, deep};

/// A node or a formula, as [`Regions`] says. In both, 0 admits nothing and 1 everything.
pub type Region = u32;
const NOWHERE: Region = 0;
const EVERYWHERE: Region = 1;

#[derive(Clone, Copy)]
pub enum Regions {
    Sets,
    Formulas,
}

/// Results that a collection loses may have to be found again, so it is put off this long.
const COLLECTION_FLOOR: usize = 192 << 20;
/// The most new edges of a draft that are searched one by one.
const FEW: usize = 8;

/// Callers pin their operands, since the forest is collected along the way.
pub struct Saturation {
    pub events: Events,
    /// Whether a firing was left out because it might overflow a place.
    pub overflowed: bool,
    pub collections: usize,
    regions: Regions,
    closed: Memo<(NodeId, Region), NodeId>,
    fired: Memo<(NodeId, Event, Region), NodeId>,
    /// For each draft being saturated: how much of its log each event has seen, and then the log,
    /// which lists the edges in the order that they changed.
    logs: Store<u32>,
    /// For each sweep under way, the edges still to fire from, the next one last.
    queues: Store<u32>,
    next_collection: usize,
}

/// A node being saturated. Its edges are the forest's draft from `base` on.
struct Draft {
    level: Level,
    region: Region,
    base: usize,
    /// The edges up to here are sorted; new ones follow as they come.
    sorted: usize,
    /// Finds the new edges after the first few.
    index: Option<Box<Memo<Tokens, usize>>>,
}

impl Draft {
    fn new(forest: &Forest, level: Level, region: Region) -> Self {
        let base = forest.draft.len();
        Self {
            level,
            region,
            base,
            sorted: base,
            index: None,
        }
    }
    #[inline]
    fn find(&self, edges: &[Edge], value: Tokens) -> Option<usize> {
        if let Some(at) = position(&edges[self.base..self.sorted], value) {
            return Some(self.base + at);
        }
        (self.sorted..edges.len().min(self.sorted + FEW))
            .find(|&at| { edges[at].value } == value)
            .or_else(|| self.index.as_ref()?.get(value))
    }

    /// Unites `child` with what `value` leads to. Gives the edge if that changed it.
    #[inline]
    fn absorb(
        &mut self,
        forest: &mut Forest,
        value: Tokens,
        child: NodeId,
    ) -> Result<Option<usize>, Stop> {
        let at = forest.draft.len();
        if child == EMPTY {
            return Ok(None);
        } else if at == self.sorted && (at == self.base || { forest.draft[at - 1].value } < value) {
            self.sorted += 1;
        } else if let Some(at) = self.find(&forest.draft, value) {
            let old = forest.draft[at].child;
            let new = forest.union(old, child)?;
            forest.draft[at].child = new;
            return Ok((new != old).then_some(at));
        } else if at >= self.sorted + FEW {
            let new_index = || Box::new(Memo::new(&forest.account));
            self.index.get_or_insert_with(new_index).put(value, at)?;
        }
        forest.add(value, child)?;
        Ok(Some(at))
    }
}

impl Saturation {
    pub fn new(forest: &Forest, events: Events, regions: Regions) -> Self {
        Self {
            events,
            overflowed: false,
            collections: 0,
            regions,
            closed: Memo::new(&forest.account),
            fired: Memo::new(&forest.account),
            logs: Store::new(&forest.account),
            queues: Store::new(&forest.account),
            next_collection: forest.next_collection(forest.load(), COLLECTION_FLOOR),
        }
    }

    #[inline]
    fn enter(
        &mut self,
        forest: &Forest,
        region: Region,
        level: Level,
        value: Tokens,
    ) -> Result<Region, Stop> {
        match self.regions {
            _ if region == EVERYWHERE => Ok(EVERYWHERE),
            Regions::Sets => Ok(forest.child(region, value)),
            Regions::Formulas => self.events.formulas.assume(region, level, value),
        }
    }

    /// The members of `node` that lie in the region, and all that they lead to within it.
    pub fn close(
        &mut self,
        forest: &mut Forest,
        level: Level,
        node: NodeId,
        region: Region,
    ) -> Result<NodeId, Stop> {
        if node == EMPTY || region == NOWHERE {
            return Ok(EMPTY);
        }
        let fills_region = matches!(self.regions, Regions::Sets) && node == region;
        if fills_region || (region == EVERYWHERE && self.events.none_up_to(level)) || level == 0 {
            return Ok(node);
        }
        if let Some(known) = self.closed.get((node, region)) {
            return Ok(known);
        }
        let (mut draft, degree) = (Draft::new(forest, level, region), forest.degree(node));
        forest.account.spend(16 + 3 * degree)?;
        for index in 0..degree {
            let edge = forest.edge(node, index);
            let inner = self.enter(forest, region, level, edge.value)?;
            let child = deep(|| self.close(forest, level - 1, edge.child, inner))?;
            draft.absorb(forest, edge.value, child)?;
        }
        let result = self.saturate(forest, &mut draft)?;
        self.closed.put((result, region), result)?;
        self.closed.put((node, region), result)
    }

    /// Fires what is left of an event from an edge of a node that is saturated in region `from`.
    /// Gives the new edge, saturated in region `to`.
    #[inline]
    fn follow(
        &mut self,
        forest: &mut Forest,
        level: Level,
        edge: Edge,
        event: Event,
        (from, to): (Region, Region),
    ) -> Result<(Tokens, NodeId), Stop> {
        let Some((value, rest)) = self.events.advance(event, level, edge.value)? else {
            return Ok((0, EMPTY));
        };
        if value < 0 {
            self.overflowed = true;
            return Ok((0, EMPTY));
        }
        let to = self.enter(forest, to, level, value)?;
        if to == NOWHERE {
            return Ok((0, EMPTY));
        }
        let from = self.enter(forest, from, level, edge.value)?;
        let child = if rest.is_done() && from == to {
            edge.child
        } else if rest.is_done() {
            self.close(forest, level - 1, edge.child, to)?
        } else if let Some(known) = self.fired.get((edge.child, rest, to)) {
            known
        } else {
            deep(|| self.fire(forest, level - 1, edge.child, rest, (from, to)))?
        };
        Ok((value, child))
    }

    fn fire(
        &mut self,
        forest: &mut Forest,
        level: Level,
        node: NodeId,
        event: Event,
        regions: (Region, Region),
    ) -> Result<NodeId, Stop> {
        let (mut draft, degree) = (Draft::new(forest, level, regions.1), forest.degree(node));
        let mut branch = Some(event);
        while let Some(event) = branch {
            forest.account.spend(10 + 3 * degree)?;
            for index in 0..degree {
                let edge = forest.edge(node, index);
                let (value, child) = self.follow(forest, level, edge, event, regions)?;
                draft.absorb(forest, value, child)?;
            }
            branch = self.events.otherwise(event, level);
        }
        let result = self.saturate(forest, &mut draft)?;
        self.fired.put((node, event, regions.1), result)
    }

    /// Fires the events of this level on a draft with saturated children until nothing changes.
    fn saturate(&mut self, forest: &mut Forest, draft: &mut Draft) -> Result<NodeId, Stop> {
        if !self.events.at(draft.level).is_empty() {
            self.take_turns(forest, draft)?;
        }
        if draft.sorted < forest.draft.len() {
            forest.draft[draft.base..].sort_by_key(|edge| edge.value);
        }
        forest.finish(draft.base)
    }

    fn take_turns(&mut self, forest: &mut Forest, draft: &mut Draft) -> Result<(), Stop> {
        let events = self.events.at(draft.level);
        let cursors = self.logs.len();
        let log = cursors + events.len();
        self.logs.resize(log, log as u32)?;
        (draft.base..forest.draft.len()).try_for_each(|at| self.logs.push(at as u32))?;
        for (cursor, index) in (cursors..log).zip(events).cycle() {
            let seen = self.logs[cursor] as usize;
            // Events take turns, so the others have seen at least as much.
            if seen == self.logs.len() {
                break;
            }
            self.sweep(forest, draft, self.events.event(index), seen)?;
            self.logs[cursor] = self.logs.len() as u32;
        }
        self.logs.truncate(cursors);
        Ok(())
    }

    /// Fires one event to its own fixed point from the edges logged since `seen`. It goes the way
    /// that the event moves the tokens, so that each edge is complete before it is fired from.
    fn sweep(
        &mut self,
        forest: &mut Forest,
        draft: &mut Draft,
        event: Event,
        seen: usize,
    ) -> Result<(), Stop> {
        let Draft { level, region, .. } = *draft;
        let sign = if self.events.raises(event, level) {
            -1
        } else {
            1
        };
        let urgency = |forest: &Forest, at: u32| sign * forest.draft[at as usize].value;
        let queue = self.queues.len();
        self.queues.extend(&self.logs[seen..])?;
        self.queues[queue..].sort_unstable_by_key(|&at| urgency(forest, at));
        while self.queues.len() > queue {
            let at = self.queues[self.queues.len() - 1];
            while self.queues[queue..].last() == Some(&at) {
                self.queues.pop();
            }
            forest.account.spend(4)?;
            let edge = forest.draft[at as usize];
            let (value, child) = self.follow(forest, level, edge, event, (region, region))?;

            let Some(changed) = draft.absorb(forest, value, child)? else {
                continue;
            };
            self.logs.push(changed as u32)?;
            self.queues.push(changed as u32)?;
            let mut last = self.queues.len() - 1;
            while last > queue && urgency(forest, self.queues[last - 1]) > sign * value {
                self.queues.swap(last - 1, last);
                last -= 1;
            }
            if self.load(forest) > self.next_collection {
                self.collect(forest)?;
            }
        }
        Ok(())
    }

    fn load(&self, forest: &Forest) -> usize {
        forest.load() + self.closed.load() + self.fired.load()
    }

    /// Safe between firings: every node in use is then in a draft, or below one that is.
    #[cold]
    fn collect(&mut self, forest: &mut Forest) -> Result<(), Stop> {
        forest.collect()?;
        let live = |a, b| forest.is_live(a) && forest.is_live(b);
        self.closed.retain(|(node, _), result| live(node, result))?;
        self.fired.retain(|(node, ..), result| live(node, result))?;
        self.collections += 1;
        self.next_collection = forest.next_collection(self.load(forest), COLLECTION_FLOOR);
        Ok(())
    }

    /// Readies an interrupted saturation to be run again. It keeps the results that it has.
    pub fn rewind(&mut self) {
        self.logs.truncate(0);
        self.queues.truncate(0);
    }
}
