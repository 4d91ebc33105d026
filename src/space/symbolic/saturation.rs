//! Everything that a set leads to without leaving a region, by constrained saturation.
//!
//! A node is saturated when the events at and below its level add nothing to it. Each node is
//! saturated before it is stored, children first, so only fixed points are ever built (Ciardo,
//! Lüttgen and Siminiceanu, 2001). The region is followed down beside the node (Zhao and Ciardo,
//! 2009).

use super::contexts::{ContextId, Contexts};
use super::draft::Draft;
use super::events::{Event, Events};
use super::forest::{EMPTY, Edge, Forest, NodeId};
use super::home::Home;
use super::steps::Level;
use crate::model::Tokens;
use crate::space::Stop;
use crate::space::account::{Memo, Store, deep};

/// A node or a formula, as [`Regions`] says. In both, 0 admits nothing and 1 everything. Where there
/// are contexts, it is the index of such a one with a context, and only 0 keeps its meaning.
pub type Region = u32;
const NOWHERE: Region = 0;
const EVERYWHERE: Region = 1;

/// Where a node is being saturated.
type Site = (Level, Region);

#[derive(Clone, Copy)]
pub enum Regions {
    Sets,
    Formulas,
}

/// Results that a collection loses may have to be found again, so it is put off this long.
const COLLECTION_FLOOR: usize = 192 << 20;

/// Callers pin their operands, since the forest is collected along the way.
pub struct Saturation {
    pub events: Events,
    /// Whether a firing was left out because it might overflow a place.
    pub overflowed: bool,
    pub collections: usize,
    regions: Regions,
    contexts: Option<Box<Contexts>>,
    home: Option<Home>,
    pairs: Store<(Region, ContextId)>,
    pair_ids: Memo<(Region, ContextId), Region>,
    closed: Memo<(NodeId, Region), NodeId>,
    fired: Memo<(NodeId, Event, Region), NodeId>,
    /// For each draft being saturated: how much of its log each event has seen, and then the log,
    /// which lists the edges in the order that they changed.
    logs: Store<u32>,
    /// For each sweep under way, the edges still to fire from, the next one last.
    queues: Store<u32>,
    next_collection: usize,
}

impl Saturation {
    pub fn new(forest: &Forest, events: Events, regions: Regions) -> Self {
        Self {
            events,
            overflowed: false,
            collections: 0,
            regions,
            contexts: None,
            home: None,
            pairs: Store::new(&forest.account),
            pair_ids: Memo::new(&forest.account),
            closed: Memo::new(&forest.account),
            fired: Memo::new(&forest.account),
            logs: Store::new(&forest.account),
            queues: Store::new(&forest.account),
            next_collection: forest.next_collection(forest.load(), COLLECTION_FLOOR),
        }
    }

    /// Fires each move at its first step, if the layout asks for that. Only [`Self::close_all`] is
    /// then of use from outside.
    pub fn with_contexts(mut self, forest: &Forest) -> Result<Self, Stop> {
        if forest.layout.is_conditional {
            self.contexts = Contexts::new(forest, &self.events)?.map(Box::new);
            self.pair(NOWHERE, 0)?;
        }
        Ok(self)
    }

    fn pair(&mut self, region: Region, context: ContextId) -> Result<Region, Stop> {
        if let Some(known) = self.pair_ids.get((region, context)) {
            return Ok(known);
        }
        self.pairs.push((region, context))?;
        (self.pair_ids).put((region, context), self.pairs.len() as Region - 1)
    }

    #[inline]
    fn enter(
        &mut self,
        forest: &Forest,
        region: Region,
        level: Level,
        value: Tokens,
    ) -> Result<Region, Stop> {
        let inner = match (self.regions, self.bare(region)) {
            (_, EVERYWHERE) => EVERYWHERE,
            (Regions::Sets, node) => forest.child(node, value),
            (Regions::Formulas, formula) => self.events.formulas.assume(formula, level, value)?,
        };
        let Some(contexts) = self.contexts.as_mut().filter(|_| inner != NOWHERE) else {
            return Ok(inner);
        };
        let context = contexts.enter(
            &mut self.events,
            self.pairs[region as usize].1,
            level,
            value,
        )?;
        self.pair(inner, context)
    }

    /// A region without its context.
    #[inline]
    fn bare(&self, region: Region) -> Region {
        match self.contexts {
            Some(_) => self.pairs[region as usize].0,
            None => region,
        }
    }

    /// The node of a region that is a set. Nothing can be added to that.
    #[inline]
    fn full(&self, region: Region) -> Option<NodeId> {
        Some(self.bare(region))
            .filter(|&node| matches!(self.regions, Regions::Sets) && node != EVERYWHERE)
    }

    /// As [`Self::close`], from the top level.
    pub fn close_all(
        &mut self,
        forest: &mut Forest,
        node: NodeId,
        mut region: Region,
    ) -> Result<NodeId, Stop> {
        if matches!(self.regions, Regions::Sets) && node != EMPTY {
            self.home = Some(Home::new(forest, node)?);
        }
        if self.contexts.is_some() {
            region = self.pair(region, 0)?;
        }
        self.close(forest, forest.layout.top(), node, region)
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
        let is_idle =
            region == EVERYWHERE && self.contexts.is_none() && self.events.none_up_to(level);
        if self.full(region) == Some(node) || is_idle || level == 0 {
            return Ok(node);
        }
        if let Some(known) = self.closed.get((node, region)) {
            return Ok(known);
        }
        if let Some(home) = self
            .home
            .as_mut()
            .map(|it| it.within(forest, level, node))
            .transpose()?
            .flatten()
        {
            let reached = self.close(forest, level, home, region)?;
            let is_all = self.full(region) == Some(reached);
            self.home.iter_mut().for_each(|home| home.note(is_all));
            if is_all {
                return self.closed.put((node, region), reached);
            }
        }
        let (mut draft, degree) = (Draft::new(forest), forest.degree(node));
        forest.account.spend(16 + 3 * degree)?;
        for index in 0..degree {
            let edge = forest.edge(node, index);
            let inner = self.enter(forest, region, level, edge.value)?;
            let child = deep(|| self.close(forest, level - 1, edge.child, inner))?;
            draft.absorb(forest, edge.value, child)?;
        }
        let result = self.saturate(forest, draft, level, region)?;
        self.closed.put((result, region), result)?;
        self.closed.put((node, region), result)
    }

    /// Fires what is left of an event below an edge, whose child is saturated in region `from`.
    /// Gives the child of the new edge, saturated in region `to`.
    #[inline]
    fn follow(
        &mut self,
        forest: &mut Forest,
        level: Level,
        edge: Edge,
        (value, rest): (Tokens, Event),
        (from, to): (Region, Region),
    ) -> Result<NodeId, Stop> {
        if value < 0 {
            self.overflowed = true;
            return Ok(EMPTY);
        }
        let to = self.enter(forest, to, level, value)?;
        if to == NOWHERE {
            return Ok(EMPTY);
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
        Ok(child)
    }

    fn fire(
        &mut self,
        forest: &mut Forest,
        level: Level,
        node: NodeId,
        event: Event,
        regions: (Region, Region),
    ) -> Result<NodeId, Stop> {
        let (mut draft, degree) = (Draft::new(forest), forest.degree(node));
        let mut branch = Some(event);
        while let Some(event) = branch {
            forest.account.spend(10 + 3 * degree)?;
            for index in 0..degree {
                let edge = forest.edge(node, index);
                let mut outcomes = self.events.advance(event, level, edge.value)?;
                while let Some(outcome) = self.events.next(&mut outcomes) {
                    let child = self.follow(forest, level, edge, outcome, regions)?;
                    draft.absorb(forest, outcome.0, child)?;
                }
            }
            branch = self.events.otherwise(event, level);
        }
        // An event that only reads down here often leaves a node as it was, and so saturated.
        let result = match regions.0 == regions.1 && draft.is(forest, node) {
            true => draft.finish(forest)?,
            false => self.saturate(forest, draft, level, regions.1)?,
        };
        self.fired.put((node, event, regions.1), result)
    }

    /// Fires the events of this level on a draft with saturated children until nothing changes.
    fn saturate(
        &mut self,
        forest: &mut Forest,
        mut draft: Draft,
        level: Level,
        region: Region,
    ) -> Result<NodeId, Stop> {
        let agenda = match &self.contexts {
            Some(contexts) => contexts.agenda(self.pairs[region as usize].1),
            None => self.events.at(level),
        };
        if !agenda.is_empty() && self.full(region).is_none_or(|node| !draft.is(forest, node)) {
            self.take_turns(forest, &mut draft, (level, region), agenda)?;
        }
        draft.finish(forest)
    }

    fn take_turns(
        &mut self,
        forest: &mut Forest,
        draft: &mut Draft,
        site: Site,
        events: std::ops::Range<usize>,
    ) -> Result<(), Stop> {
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
            let event = match &self.contexts {
                Some(contexts) => contexts.agendas[index],
                None => self.events.event(index),
            };
            match self.events.sets_freely(event, site.0) {
                Some(most) => self.spread(forest, draft, site, most)?,
                None => self.sweep(forest, draft, site, event, seen)?,
            }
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
        (level, region): Site,
        event: Event,
        seen: usize,
    ) -> Result<(), Stop> {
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
            let mut outcomes = self.events.advance(event, level, edge.value)?;
            while let Some(outcome @ (value, _)) = self.events.next(&mut outcomes) {
                if self.full(region).is_some_and(|node| {
                    value >= 0 && forest.child(node, value) == draft.child(forest, value)
                }) {
                    continue;
                }
                let child = self.follow(forest, level, edge, outcome, (region, region))?;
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
                // An edge that leads to itself has a new child, and is in the queue again.
                if changed == at as usize {
                    break;
                }
            }
            if self.load(forest) > self.next_collection {
                self.collect(forest)?;
            }
        }
        Ok(())
    }

    /// Gives each value up to `most` what any of them leads to, until that adds nothing.
    fn spread(
        &mut self,
        forest: &mut Forest,
        draft: &mut Draft,
        (level, region): Site,
        most: Tokens,
    ) -> Result<(), Stop> {
        let mut spread = EMPTY;
        loop {
            let mut all = spread;
            for at in draft.base..forest.draft.len() {
                all = forest.union(all, forest.draft[at].child)?;
            }
            if std::mem::replace(&mut spread, all) == all {
                return Ok(());
            }
            let kept = forest.root(all);
            for value in 0..=most {
                forest.account.spend(4)?;
                let inner = self.enter(forest, region, level, value)?;
                let child = self.close(forest, level - 1, kept.node(), inner)?;
                if let Some(changed) = draft.absorb(forest, value, child)? {
                    self.logs.push(changed as u32)?;
                }
            }
        }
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
        self.home.iter_mut().for_each(Home::forget);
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
