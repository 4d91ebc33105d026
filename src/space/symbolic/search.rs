//! Exploration, and the choice among orders of places by the work that it takes under each.

use std::rc::Rc;

use super::account::Account;
use super::events::{Direction, Events};
use super::forest::{EMPTY, Forest, NodeId};
use super::formula::{Formula, TRUE, not};
use super::image::{ANYWHERE, Image};
use super::layout::Layout;
use super::order;
use super::saturation::{Regions, Saturation};
use crate::model::{Marking, PlaceId, Predicate, Tokens};
use crate::space::{Moves, Plant, Stop};

/// The steps that the first order has to itself, and more for each place and transition.
const HEAD_START: u64 = 400_000;
const HEAD_START_PER_NODE: u64 = 1_000;
/// The order may change while the sets in use have at most this many members in all.
const PORTABLE: usize = 16;
/// Orders are rehearsed with at most this many tokens in a place, if the plant has far more.
const REHEARSAL_TOKENS: Tokens = 16;

pub struct Query<'a> {
    pub plant: &'a Plant<'a>,
    pub moves: &'a Moves,
    pub stop: &'a Predicate,
}

/// An exploration that can be interrupted and run again.
struct Search {
    saturation: Saturation,
    from: NodeId,
    open: Formula,
}

impl Search {
    fn new(forest: &Forest, query: &Query, from: NodeId) -> Result<Self, Stop> {
        let net = query.plant.net;
        let mut events = Events::new(forest, net, query.moves, Direction::Forward)?;
        let open = not(events.formulas.translate(net, query.stop)?);
        let saturation = Saturation::new(forest, events, Regions::Formulas);
        Ok(Self {
            saturation,
            from,
            open,
        })
    }

    /// The markings reached where `stop` does not hold; `None` if `steps` are too few.
    fn run(&mut self, forest: &mut Forest, steps: u64) -> Result<Option<NodeId>, Stop> {
        let (account, pins) = (Rc::clone(&forest.account), forest.draft.len());
        let top = forest.layout.top();
        let result = account.attempt(steps, || {
            self.saturation.close(forest, top, self.from, self.open)
        });
        forest.draft.truncate(pins);
        self.saturation.rewind();
        result
    }

    /// Adds the markings where the search stopped, and finds out whether a place did overflow.
    fn complete(self, forest: &mut Forest, expanded: NodeId) -> Result<NodeId, Stop> {
        if self.open == TRUE && !self.saturation.overflowed {
            return Ok(expanded);
        }
        let mut events = self.saturation.events;
        let top = forest.layout.top();
        let next = Image::new(forest).of(forest, &mut events, top, expanded, ANYWHERE)?;
        forest.union(self.from, next)
    }
}

/// A search under an order of its own.
struct Runner {
    forest: Forest,
    search: Search,
    /// Its copies of the sets in use.
    sets: Vec<NodeId>,
}

impl Runner {
    fn new(
        account: &Rc<Account>,
        query: &Query,
        order: Vec<PlaceId>,
        sets: &[Vec<Marking>],
        from: usize,
    ) -> Result<Self, Stop> {
        let mut forest = Forest::new(account, Layout::new(query.plant, order, account)?)?;
        let mut copy = |members: &Vec<Marking>| {
            let set = members.iter().try_fold(EMPTY, |set, member| {
                let member = forest.singleton(member)?;
                forest.union(set, member)
            })?;
            forest.pin(set)
        };
        let sets: Vec<_> = sets.iter().map(&mut copy).collect::<Result<_, _>>()?;
        let search = Search::new(&forest, query, sets[from])?;
        Ok(Self {
            forest,
            search,
            sets,
        })
    }
}

/// See [`crate::space::Space::explore`]. It may put a forest with a better order in this one's place.
pub fn explore(forest: &mut Forest, query: &Query, from: NodeId) -> Result<NodeId, Stop> {
    let net = query.plant.net;
    let head_start =
        HEAD_START + HEAD_START_PER_NODE * (net.places.len() + net.transitions.len()) as u64;
    let mut search = Search::new(forest, query, from)?;
    let mut steps = head_start;
    let (sets, from) = loop {
        if let Some(expanded) = search.run(forest, steps)? {
            return search.complete(forest, expanded);
        }
        match portable_sets(forest, from)? {
            Some(portable) => break portable,
            None => steps = u64::MAX,
        }
    };
    drop(search);
    forest.collect()?;
    let account = Rc::clone(&forest.account);
    let mut orders = order::candidates(query.plant, &account)?;
    if let Some(small) = scaled_down(&sets[from]) {
        let (winner, ..) = race(&account, query, &orders, &[small], 0, head_start / 8)?;
        orders[..=winner].rotate_right(1);
    }
    let (_, mut runner, expanded) = race(&account, query, &orders, &sets, from, head_start)?;
    runner.forest.adopt(forest, &runner.sets);
    *forest = runner.forest;
    runner.search.complete(forest, expanded)
}

/// The members of each set in use and the index of `from` among them, if they are few.
fn portable_sets(
    forest: &mut Forest,
    from: NodeId,
) -> Result<Option<(Vec<Vec<Marking>>, usize)>, Stop> {
    let rooted = forest.rooted();
    let (mut sets, mut count) = (Vec::new(), 0);
    for &node in &rooted {
        let mut members = Vec::new();
        let few = forest.each_member(node, |member| {
            members.push(member.to_vec());
            count += 1;
            Ok(count <= PORTABLE)
        })?;
        if !few {
            return Ok(None);
        }
        sets.push(members);
    }
    Ok(rooted
        .iter()
        .position(|&node| node == from)
        .map(|index| (sets, index)))
}

/// The work grows as a power of the tokens, and the order decides which. Few tokens show it cheaply.
fn scaled_down(markings: &[Marking]) -> Option<Vec<Marking>> {
    let most = markings.iter().flatten().copied().max()?;
    let cap = |marking: &Marking| {
        marking
            .iter()
            .map(|&tokens| tokens.min(REHEARSAL_TOKENS))
            .collect()
    };
    (most > 2 * REHEARSAL_TOKENS).then(|| markings.iter().map(cap).collect())
}

/// Explores under each order in turn, for ever longer, until one is through.
fn race(
    account: &Rc<Account>,
    query: &Query,
    orders: &[Vec<PlaceId>],
    sets: &[Vec<Marking>],
    from: usize,
    mut steps: u64,
) -> Result<(usize, Runner, NodeId), Stop> {
    let mut runners: Vec<_> = (0..orders.len()).map(|index| (index, None)).collect();
    while !runners.is_empty() {
        let mut survivors = Vec::new();
        for (rank, (index, runner)) in runners.into_iter().enumerate() {
            let turn = || {
                let mut runner = match runner {
                    Some(runner) => runner,
                    None => Runner::new(account, query, orders[index].clone(), sets, from)?,
                };
                let expanded = runner
                    .search
                    .run(&mut runner.forest, steps / (1 + rank as u64).min(4))?;
                Ok((runner, expanded))
            };
            match turn() {
                Ok((runner, Some(expanded))) => return Ok((index, runner, expanded)),
                Ok((runner, None)) => survivors.push((index, Some(runner))),
                Err(Stop::Memory) => {}
                Err(stop) => return Err(stop),
            }
        }
        runners = survivors;
        steps = steps.saturating_mul(2);
    }
    Err(Stop::Memory)
}
