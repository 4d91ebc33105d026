//! Firing sequences into a set.
//!
//! A shortest one comes from breadth-first layers around both ends. Where those cost too much,
//! the search follows saturation instead: at each level it fires as few of that level's events as
//! it can, and leaves what lies between them to the levels below. That costs about as much as
//! saturation does, and never meets a dead end.

use super::diagram::Diagram;
use super::events::Events;
use super::filter::filter;
use super::forest::{EMPTY, Forest, NodeId};
use super::image::Image;
use super::saturation::{Regions, Saturation};
use super::steps::Direction;
use super::steps::Level;
use crate::model::Trace;
use crate::model::{Net, Predicate, Tokens, TransitionId};
use crate::space::account::{Memo, Store, deep};
use crate::space::{Moves, Stop};

/// The steps that the search for a shortest sequence may take.
const PATIENCE: u64 = 50_000_000;

pub struct Query<'a> {
    pub net: &'a Net,
    pub moves: &'a Moves,
    pub from: NodeId,
    pub to: NodeId,
    pub within: NodeId,
}

/// Unless it is to `persist`, it may give `None` where any sequence is too costly to find.
pub fn trace(forest: &mut Forest, query: &Query, persist: bool) -> Result<Option<Trace>, Stop> {
    let account = std::rc::Rc::clone(&forest.account);
    let base = forest.draft.len();
    match account.attempt(PATIENCE, || shortest(forest, query)) {
        Ok(Some(found)) => Ok(found),
        Ok(None) | Err(Stop::Memory) => {
            forest.draft.truncate(base);
            forest.collect()?;
            match persist {
                true => by_levels(forest, query),
                false => Ok(account
                    .attempt(PATIENCE, || by_levels(forest, query))?
                    .flatten()),
            }
        }
        Err(stop) => Err(stop),
    }
}

impl Query<'_> {
    /// An empty trace at the first member of a set that is not empty.
    fn start(
        &self,
        forest: &mut Forest,
        mut starts: NodeId,
        shortest: bool,
    ) -> Result<Trace, Stop> {
        let mut lowest = vec![0; self.net.places.len()];
        loop {
            let diagram = Diagram::new(forest, starts, &mut Store::new(&forest.account))?;
            (lowest.iter_mut().zip(diagram.ranges.iter())).for_each(|(low, range)| *low = range.0);
            let open = diagram
                .ranges
                .iter()
                .position(|(fewest, most)| fewest < most);
            let Some(place) = open.filter(|_| !forest.contains(starts, &lowest)) else {
                return Ok(Trace {
                    shortest,
                    ..Trace::at(lowest)
                });
            };
            starts = filter(
                forest,
                self.net,
                starts,
                &Predicate::exactly(place, lowest[place]),
            )?;
        }
    }

    fn extend(
        &self,
        forest: &Forest,
        trace: &mut Trace,
        transitions: impl Iterator<Item = TransitionId>,
        accept: impl Fn(&[Tokens]) -> bool,
    ) -> Result<(), Stop> {
        let mut tried = 0;
        trace.sequence.try_reserve(1).map_err(|_| Stop::Memory)?;
        (self.moves).extend(self.net, trace, transitions.inspect(|_| tried += 1), accept);
        forest.account.spend(2 * tried + trace.end.len() / 2)
    }
}

/// Breadth-first layers around a set: each holds what lies within one more move than the last.
struct Wave {
    events: Events,
    image: Image,
    inner: Store<NodeId>,
    outermost: NodeId,
    work: u64,
}

impl Wave {
    fn new(
        forest: &Forest,
        query: &Query,
        centre: NodeId,
        direction: Direction,
    ) -> Result<Self, Stop> {
        Ok(Self {
            events: Events::new(forest, query.net, query.moves, direction)?,
            image: Image::new(forest),
            inner: Store::new(&forest.account),
            outermost: centre,
            work: 0,
        })
    }

    fn step(&mut self, forest: &mut Forest, from: NodeId, within: NodeId) -> Result<NodeId, Stop> {
        let top = forest.layout.top();
        self.image.of(forest, &mut self.events, top, from, within)
    }

    /// Adds the members of `within` that are one move from `from`, and tells whether any is new.
    fn spread(&mut self, forest: &mut Forest, from: NodeId, within: NodeId) -> Result<bool, Stop> {
        let start = forest.account.steps();
        self.inner.push(self.outermost)?;
        let next = self.step(forest, from, within)?;
        let wider = forest.union(self.outermost, next)?;
        self.work += forest.account.steps() - start;
        Ok(std::mem::replace(&mut self.outermost, wider) != wider)
    }
}

/// Spreads a wave from each end, the one that has cost less first, until they meet.
fn shortest(forest: &mut Forest, query: &Query) -> Result<Option<Trace>, Stop> {
    let region = forest.union(query.to, query.within)?;
    let from = forest.intersection(query.from, region)?;
    let mut ahead = Wave::new(forest, query, from, Direction::Forward)?;
    let mut back = Wave::new(forest, query, query.to, Direction::Backward)?;
    let mut meeting = forest.intersection(from, query.to)?;
    while meeting == EMPTY {
        let grown = if ahead.work <= back.work {
            let sources = forest.intersection(ahead.outermost, query.within)?;
            ahead.spread(forest, sources, region)?
        } else {
            back.spread(forest, back.outermost, query.within)?
        };
        if !grown {
            return Ok(None);
        }
        meeting = forest.intersection(ahead.outermost, back.outermost)?;
    }
    // The backward layers go on to the start, through the markings on shortest paths only.
    for &layer in ahead.inner.iter().rev() {
        back.inner.push(meeting)?;
        let sources = forest.intersection(layer, query.within)?;
        meeting = back.step(forest, meeting, sources)?;
    }
    let mut trace = query.start(forest, meeting, true)?;
    for &layer in back.inner.iter().rev() {
        let transitions = query.moves.transitions();
        query.extend(forest, &mut trace, transitions, |next| {
            forest.contains(layer, next)
        })?;
    }
    Ok(Some(trace))
}

/// A sequence that need not be a shortest one.
pub fn by_levels(forest: &mut Forest, query: &Query) -> Result<Option<Trace>, Stop> {
    let events = Events::new(forest, query.net, query.moves, Direction::Backward)?;
    let mut saturation = Saturation::new(forest, events, Regions::Sets);
    let top = forest.layout.top();
    let region = forest.union(query.to, query.within)?;
    forest.pin(region)?;
    let leading = saturation.close(forest, top, query.to, region)?;
    let starts = forest.intersection(leading, query.from)?;
    if starts == EMPTY {
        return Ok(None);
    }
    let mut walk = Walk {
        query,
        saturation,
        trace: query.start(forest, starts, false)?,
        has_end: Memo::new(&forest.account),
    };
    walk.reach(forest, top, query.to, region)?;
    Ok(Some(walk.trace))
}

struct Walk<'a> {
    query: &'a Query<'a>,
    saturation: Saturation,
    trace: Trace,
    /// Whether a node has the end of the trace, as far as its levels go.
    has_end: Memo<NodeId, bool>,
}

impl Walk<'_> {
    fn ends_in(&mut self, forest: &Forest, level: Level, node: NodeId) -> Result<bool, Stop> {
        if level == 0 || node == EMPTY {
            return Ok(node != EMPTY);
        }
        if let Some(known) = self.has_end.get(node) {
            return Ok(known);
        }
        forest.account.spend(3)?;
        let child = forest.child(node, self.trace.end[forest.layout.place_at(level)]);
        let answer = deep(|| self.ends_in(forest, level - 1, child))?;
        self.has_end.put(node, answer)
    }

    /// Adds and pins what leads into `node` by the events below its level.
    fn close_children(
        &mut self,
        forest: &mut Forest,
        level: Level,
        node: NodeId,
        region: NodeId,
    ) -> Result<NodeId, Stop> {
        let collections = self.saturation.collections;
        let closed = forest.map(node, |forest, edge| {
            let inner = forest.child(region, edge.value);
            self.saturation.close(forest, level - 1, edge.child, inner)
        })?;
        if self.saturation.collections != collections {
            self.has_end.clear();
        }
        forest.pin(closed)
    }

    /// Extends the trace into `goal` by events at and below `level`, which are known to suffice.
    /// It stops for good at the first member of the query's target.
    fn reach(
        &mut self,
        forest: &mut Forest,
        level: Level,
        goal: NodeId,
        region: NodeId,
    ) -> Result<(), Stop> {
        let top = forest.layout.top();
        if self.ends_in(forest, level, goal)? {
            return Ok(());
        }
        let pins = forest.draft.len();
        // Each stage is a set from which one event of this level leads into a nearer set.
        let mut stages = Store::new(&forest.account);
        let mut near = self.close_children(forest, level, goal, region)?;
        while !self.ends_in(forest, level, near)? {
            let events = &mut self.saturation.events;
            let before = Image::new(forest).by_events_at(forest, events, level, near, region)?;
            stages.push((forest.pin(before)?, near))?;
            let closed = self.close_children(forest, level, before, region)?;
            near = forest.union(near, closed)?;
            forest.pin(near)?;
        }
        for (set, nearer) in (stages.iter().rev().copied()).chain([(goal, EMPTY)]) {
            let value = self.trace.end[forest.layout.place_at(level)];
            let (set, region) = (forest.child(set, value), forest.child(region, value));
            deep(|| self.reach(forest, level - 1, set, region))?;
            if nearer == EMPTY || self.ends_in(forest, top, self.query.to)? {
                break;
            }
            let events = &self.saturation.events;
            let transitions = events
                .moves_at(level)
                .map(|index| events.single_move(index).0);
            self.query
                .extend(forest, &mut self.trace, transitions, |next| {
                    forest.contains_below(level, nearer, next)
                })?;
            self.has_end.clear();
        }
        forest.draft.truncate(pins);
        Ok(())
    }
}
