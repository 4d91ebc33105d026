//! Single moves, of all transitions in one pass: each fires from its own top level.

use rustc_hash::FxHashSet;

use super::draft::Draft;
use super::events::{Event, Events};
use super::forest::{EMPTY, Forest, NodeId, UNIT};
use super::steps::Level;
use crate::model::{Tokens, TransitionId};
use crate::space::Stop;
use crate::space::account::{Memo, deep};

/// As a set to stay within: no restriction. At level 0 the two meanings agree.
pub const ANYWHERE: NodeId = UNIT;

/// Its results are valid until the forest is next collected.
pub struct Image {
    fired: Memo<(NodeId, Event, NodeId), NodeId>,
    moved: Memo<(NodeId, NodeId), NodeId>,
}

fn enter(forest: &Forest, within: NodeId, value: Tokens) -> NodeId {
    match within {
        ANYWHERE => ANYWHERE,
        _ => forest.child(within, value),
    }
}

impl Image {
    pub fn new(forest: &Forest) -> Self {
        Self {
            fired: Memo::new(&forest.account),
            moved: Memo::new(&forest.account),
        }
    }

    /// The members of `within` that an event at or below `level` leads to from `node`.
    pub fn of(
        &mut self,
        forest: &mut Forest,
        events: &mut Events,
        level: Level,
        node: NodeId,
        within: NodeId,
    ) -> Result<NodeId, Stop> {
        if node == EMPTY || within == EMPTY || events.none_up_to(level) {
            return Ok(EMPTY);
        }
        if let Some(known) = self.moved.get((node, within)) {
            return Ok(known);
        }
        let lower = forest.map(node, |forest, edge| {
            let within = enter(forest, within, edge.value);
            self.of(forest, events, level - 1, edge.child, within)
        })?;
        let here = self.by_events_at(forest, events, level, node, within)?;
        self.moved.put((node, within), forest.union(lower, here)?)
    }

    /// What [`Self::of`] gives outside `node`. Most moves stay inside, so there is little to unite.
    pub fn exits(
        &mut self,
        forest: &mut Forest,
        events: &mut Events,
        level: Level,
        node: NodeId,
    ) -> Result<NodeId, Stop> {
        if node == EMPTY || level == 0 || events.none_up_to(level) {
            return Ok(EMPTY);
        }
        if let Some(known) = self.moved.get((node, EMPTY)) {
            return Ok(known);
        }
        let mut exits = EMPTY;
        for index in events.at(level) {
            let event = events.event(index);
            let fired = self.fire(forest, events, level, node, event, ANYWHERE)?;
            let outside = forest.difference(fired, node)?;
            exits = forest.union(exits, outside)?;
        }
        let lower = forest.map(node, |forest, edge| {
            self.exits(forest, events, level - 1, edge.child)
        })?;
        self.moved.put((node, EMPTY), forest.union(lower, exits)?)
    }

    /// Like [`Self::of`], for the events whose top is `level`.
    pub fn by_events_at(
        &mut self,
        forest: &mut Forest,
        events: &mut Events,
        level: Level,
        node: NodeId,
        within: NodeId,
    ) -> Result<NodeId, Stop> {
        events.at(level).try_fold(EMPTY, |all, index| {
            let event = events.event(index);
            let fired = self.fire(forest, events, level, node, event, within)?;
            forest.union(all, fired)
        })
    }

    fn fire(
        &mut self,
        forest: &mut Forest,
        events: &mut Events,
        level: Level,
        node: NodeId,
        event: Event,
        within: NodeId,
    ) -> Result<NodeId, Stop> {
        match within {
            EMPTY => return Ok(EMPTY),
            ANYWHERE if event.is_done() => return Ok(node),
            _ if event.is_done() => return forest.intersection(node, within),
            _ => {}
        }
        if let Some(known) = self.fired.get((node, event, within)) {
            return Ok(known);
        }
        if let Some(most) = events.sets_freely(event, level) {
            return set_freely(forest, node, most, within);
        }
        let (mut draft, degree) = (Draft::new(forest), forest.degree(node));
        forest.account.spend(10 + 3 * degree)?;
        for index in 0..degree {
            let edge = forest.edge(node, index);
            let mut outcomes = events.advance(event, level, edge.value)?;
            while let Some((value, rest)) = events.next(&mut outcomes) {
                let within = enter(forest, within, value);
                let child =
                    deep(|| self.fire(forest, events, level - 1, edge.child, rest, within))?;
                if value < 0 && child != EMPTY {
                    return Err(Stop::Overflow(forest.layout.place_at(level)));
                }
                draft.absorb(forest, value, child)?;
            }
        }
        let mut result = draft.finish(forest)?;
        if let Some(other) = events.otherwise(event, level) {
            let more = deep(|| self.fire(forest, events, level, node, other, within))?;
            result = forest.union(result, more)?;
        }
        self.fired.put((node, event, within), result)
    }
}

/// Gives each value up to `most` what the others lead to.
fn set_freely(
    forest: &mut Forest,
    node: NodeId,
    most: Tokens,
    within: NodeId,
) -> Result<NodeId, Stop> {
    let (mut once, mut twice) = (EMPTY, EMPTY);
    for index in 0..forest.degree(node) {
        let child = forest.edge(node, index).child;
        let again = forest.intersection(once, child)?;
        (once, twice) = (forest.union(once, child)?, forest.union(twice, again)?);
    }
    let base = forest.draft.len();
    for value in 0..=most {
        forest.account.spend(4)?;
        let own = forest.difference(forest.child(node, value), twice)?;
        let mut others = forest.difference(once, own)?;
        if within != ANYWHERE {
            others = forest.intersection(others, forest.child(within, value))?;
        }
        forest.add(value, others)?;
    }
    forest.finish(base)
}

/// The transitions that lead from a member of `from` to a member of `to`, sorted.
pub fn crossing(
    forest: &Forest,
    events: &mut Events,
    from: NodeId,
    to: NodeId,
) -> Result<Vec<TransitionId>, Stop> {
    let mut search = Crossing {
        forest,
        events,
        found: FxHashSet::default(),
        visited: Memo::new(&forest.account),
        joined: Memo::new(&forest.account),
    };
    search.visit(forest.layout.top(), from, to)?;
    let mut found: Vec<_> = search.found.into_iter().collect();
    found.sort_unstable();
    Ok(found)
}

struct Crossing<'a> {
    forest: &'a Forest,
    events: &'a mut Events,
    found: FxHashSet<TransitionId>,
    visited: Memo<(NodeId, NodeId), ()>,
    joined: Memo<(NodeId, Event, NodeId), bool>,
}

impl Crossing<'_> {
    /// Takes two nodes that the same tokens lead to, and tries the events at and below them.
    fn visit(&mut self, level: Level, from: NodeId, to: NodeId) -> Result<(), Stop> {
        let idle = from == EMPTY || to == EMPTY || self.events.none_up_to(level);
        if idle || self.visited.get((from, to)).is_some() {
            return Ok(());
        }
        let forest = self.forest;
        forest
            .account
            .spend(8 + 2 * forest.degree(from) + self.events.moves_at(level).len())?;
        for index in self.events.moves_at(level) {
            let (transition, event) = self.events.single_move(index);
            if !self.found.contains(&transition) && self.joins(level, from, event, to)? {
                self.found.insert(transition);
            }
        }
        for edge in forest.edges(from) {
            deep(|| self.visit(level - 1, edge.child, forest.child(to, edge.value)))?;
        }
        self.visited.put((from, to), ())
    }

    fn joins(
        &mut self,
        level: Level,
        from: NodeId,
        event: Event,
        to: NodeId,
    ) -> Result<bool, Stop> {
        if to == EMPTY || (from == to && event.is_done()) {
            return Ok(to != EMPTY);
        }
        if let Some(known) = self.joined.get((from, event, to)) {
            return Ok(known);
        }
        let forest = self.forest;
        forest.account.spend(8 + 2 * forest.degree(from))?;
        for edge in forest.edges(from) {
            let mut outcomes = self.events.advance(event, level, edge.value)?;
            while let Some((value, rest)) = self.events.next(&mut outcomes) {
                if deep(|| self.joins(level - 1, edge.child, rest, forest.child(to, value)))? {
                    return self.joined.put((from, event, to), true);
                }
            }
        }
        self.joined.put((from, event, to), false)
    }
}
