//! Exploration, and the choice among orders of places by the work that it takes under each.

use std::rc::Rc;

use super::events::Events;
use super::filter::starting;
use super::forest::{EMPTY, Forest, NodeId};
use super::formula::{Formula, TRUE, not};
use super::image::{ANYWHERE, Image};
use super::layout::{Layout, Plan};
use super::order;
use super::saturation::{Regions, Saturation};
use super::steps::Direction;
use crate::model::{Marking, Net, Predicate, Tokens};
use crate::space::account::Account;
use crate::space::{Moves, Plant, Stop};

/// The order may change while the sets in use have at most this many members in all.
const PORTABLE: usize = 16;
/// Orders are rehearsed with at most this many arcs' worth of tokens in a place, if the plant has far more.
const REHEARSAL_TOKENS: Tokens = 16;
/// The steps that the first order gets for each of a rival's, while nothing speaks for either.
const ODDS: u64 = 3;

pub struct Query<'a> {
    pub plant: &'a Plant<'a>,
    pub moves: &'a Moves,
    pub stop: &'a Predicate,
    /// As [`Forest::ceiling`].
    pub ceiling: Tokens,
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
        let saturation =
            Saturation::new(forest, events, Regions::Formulas).with_contexts(forest)?;
        Ok(Self {
            saturation,
            from,
            open,
        })
    }

    /// The markings reached where `stop` does not hold; `None` if `steps` are too few.
    fn run(&mut self, forest: &mut Forest, steps: u64) -> Result<Option<NodeId>, Stop> {
        let (account, pins) = (Rc::clone(&forest.account), forest.draft.len());
        let result = account.attempt(steps, || {
            self.saturation.close_all(forest, self.from, self.open)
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

/// The sets in use as lists of markings, which mean the same under any order.
struct Portable {
    /// `None` stands for the initial markings.
    sets: Vec<Option<Vec<Marking>>>,
    /// The index of the set to explore from.
    from: usize,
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
        plan: Plan,
        Portable { sets, from }: &Portable,
    ) -> Result<Self, Stop> {
        let mut forest = Forest::new(account, Layout::new(query.plant, plan, account)?)?;
        forest.ceiling = query.ceiling;
        let mut copy = |members: &Option<Vec<Marking>>| {
            let Some(members) = members else {
                let set = starting(&mut forest, query.plant.net)?;
                return forest.pin(set);
            };
            let set = members.iter().try_fold(EMPTY, |set, member| {
                let member = forest.singleton(member)?;
                forest.union(set, member)
            })?;
            forest.pin(set)
        };
        let sets: Vec<_> = sets.iter().map(&mut copy).collect::<Result<_, _>>()?;
        let search = Search::new(&forest, query, sets[*from])?;
        Ok(Self {
            forest,
            search,
            sets,
        })
    }

    fn run(&mut self, steps: u64) -> Result<Option<NodeId>, Stop> {
        self.search.run(&mut self.forest, steps)
    }
}

/// See [`crate::space::Space::explore`]. It may put a forest with a better order in this one's place.
pub fn explore(forest: &mut Forest, query: &Query, from: NodeId) -> Result<NodeId, Stop> {
    // Looking for other orders is put off until it at most doubles the work.
    let head_start = order::effort(query.plant).max(100_000) as u64;
    let mut search = Search::new(forest, query, from)?;
    let mut steps = head_start;
    let portable = loop {
        if let Some(expanded) = search.run(forest, steps)? {
            return search.complete(forest, expanded);
        }
        match portable_sets(forest, query.plant.net, from)? {
            Some(portable) => break portable,
            None => steps = u64::MAX,
        }
    };
    drop(search);
    forest.collect()?;
    let account = Rc::clone(&forest.account);
    let current = |is_conditional| Plan {
        order: forest.layout.order.clone(),
        is_conditional,
    };
    let mut orders = vec![current(forest.layout.is_conditional)];
    let rivals = order::candidates(query.plant, &account)?
        .into_iter()
        .map(|order| Plan::usual(query.plant, order));
    // Contexts keep moves local, but multiply where many read far places that are unrelated.
    let net = query.plant.net;
    let reads = |(id, permit): &(usize, Predicate)| {
        let transition = &net.transitions[*id];
        *permit != Predicate::TRUE
            || !transition.is_plain()
            || transition.effect().len()
                < transition.pre.len() + transition.post.len() + transition.inhibitors.len()
    };
    let other_way = query
        .moves
        .permitted
        .iter()
        .any(reads)
        .then(|| current(!forest.layout.is_conditional));
    for plan in other_way.into_iter().chain(rivals) {
        orders.extend((!orders.contains(&plan)).then_some(plan));
    }
    let start = portable.sets[portable.from].as_deref().unwrap_or_default();
    let odds = rehearse(&account, query, &mut orders, start, head_start)?;

    let entries = orders
        .into_iter()
        .map(|order| Runner::new(&account, query, order, &portable));
    let (mut runner, expanded) = race(entries, head_start, odds)?;
    runner.forest.adopt(forest, &runner.sets);
    *forest = runner.forest;
    runner.search.complete(forest, expanded)
}

/// `None` if the sets in use have too many members.
fn portable_sets(forest: &mut Forest, net: &Net, from: NodeId) -> Result<Option<Portable>, Stop> {
    let rooted = forest.rooted();
    let (mut sets, mut count) = (Vec::new(), 0);
    let initial = (!net.is_plain())
        .then(|| starting(forest, net))
        .transpose()?;
    for &node in &rooted {
        if Some(node) == initial {
            sets.push(None);
            continue;
        }
        let mut members = Vec::new();
        let few = forest.each_member(node, |member| {
            members.push(member.to_vec());
            count += 1;
            Ok(count <= PORTABLE)
        })?;
        if !few {
            return Ok(None);
        }
        sets.push(Some(members));
    }
    Ok(rooted
        .iter()
        .position(|&node| node == from)
        .map(|from| Portable { sets, from }))
}

/// Sorts the orders by their work on fewer tokens, since the work grows as a power of the tokens and
/// the order decides which power. Gives the steps that the first deserves for each of a rival's.
fn rehearse(
    account: &Rc<Account>,
    query: &Query,
    orders: &mut Vec<Plan>,
    from: &[Marking],
    steps: u64,
) -> Result<u64, Stop> {
    let arcs = query
        .plant
        .net
        .transitions
        .iter()
        .flat_map(|transition| &transition.pre);
    let heaviest = arcs.map(|&(_, weight)| weight).max().unwrap_or(1);
    let cap = heaviest.saturating_mul(REHEARSAL_TOKENS);
    if from.iter().flatten().all(|&tokens| tokens / 2 <= cap) {
        return Ok(ODDS);
    }
    let scale_down = |marking: &Marking| marking.iter().map(|&tokens| tokens.min(cap)).collect();
    let small = Portable {
        sets: vec![Some(from.iter().map(scale_down).collect())],
        from: 0,
    };
    let mut timed = Vec::new();
    for order in orders.drain(..) {
        let start = account.steps();
        let run = Runner::new(account, query, order.clone(), &small)
            .and_then(|mut runner| runner.run(steps));
        let work = match run {
            Ok(Some(_)) => account.steps() - start,
            Ok(None) | Err(Stop::Memory) => u64::MAX,
            Err(stop) => return Err(stop),
        };
        timed.push((work, order));
    }
    timed.sort_by_key(|&(work, _)| work);
    let odds = match (timed[0].0, timed[timed.len() - 1].0) {
        (u64::MAX, _) => ODDS,
        (best, worst) if best < worst / 4 => 10 * ODDS,
        _ => 3 * ODDS,
    };
    orders.extend(timed.into_iter().map(|(_, order)| order));
    Ok(odds)
}

/// Gives the runners turns, ever longer, until one is through. The first is the favourite, and runs
/// alone once memory is short.
fn race(
    entries: impl Iterator<Item = Result<Runner, Stop>>,
    mut steps: u64,
    odds: u64,
) -> Result<(Runner, NodeId), Stop> {
    let entries = entries.filter(|entry| !matches!(entry, Err(Stop::Memory)));
    let mut runners = entries.collect::<Result<Vec<_>, _>>()?;
    let mut turn = 0;
    while let Some(runner) = runners.get_mut(turn) {
        match runner.run(if turn == 0 { steps } else { steps / odds }) {
            Ok(Some(expanded)) => return Ok((runners.swap_remove(turn), expanded)),
            Ok(None) => turn += 1,
            Err(Stop::Memory) if runners.len() > 1 => runners.truncate(1),
            Err(stop) => return Err(stop),
        }
        if turn >= runners.len() {
            (turn, steps) = (0, steps.saturating_add(steps / 4));
        }
    }
    Err(Stop::Memory)
}
