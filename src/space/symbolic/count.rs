//! Exact counts of a set's members, and of the transitions enabled in them.

use std::collections::BTreeMap;
use std::ops::AddAssign;

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::diagram::Diagram;
use super::steps::Level;
use super::steps::{Step, StepId, Steps, Twins};
use crate::space::Stop;
use crate::space::account::{Charge, Store};

trait Count: Clone + Zero + One + for<'a> AddAssign<&'a Self> {
    /// The machine words that it has on the heap.
    fn words(&self) -> usize;
}

impl Count for u128 {
    fn words(&self) -> usize {
        0
    }
}

impl Count for BigUint {
    fn words(&self) -> usize {
        4 + self.bits() as usize / 64
    }
}

/// A number for each node of one level.
struct Layer<N> {
    counts: Store<N>,
    _digits: Charge,
}

impl<N: Count> Layer<N> {
    fn bottom(diagram: &Diagram, count: N) -> Result<Self, Stop> {
        Ok(Self {
            counts: Store::filled(&diagram.account, 1, count)?,
            _digits: Charge::new(&diagram.account),
        })
    }

    /// The sums over each node's links at the next level up, less those that a step there bars.
    fn lift(&self, diagram: &Diagram, level: Level, step: Option<&Step>) -> Result<Self, Stop> {
        let nodes = diagram.nodes_at(level);
        let links = diagram.links_of(nodes.clone());
        let words = self.counts.iter().map(N::words).max().unwrap_or(0);
        diagram.account.spend(8 + links.len() * (3 + words) / 8)?;
        let digits = Charge::of(&diagram.account, nodes.len() * words * 8)?;
        let mut counts = Store::filled(&diagram.account, nodes.len(), N::zero())?;

        for link in links
            .iter()
            .filter(|link| step.is_none_or(|step| step.admits(link.value)))
        {
            counts[link.parent as usize - nodes.start] +=
                &self.counts[link.child as usize - nodes.end];
        }
        Ok(Self {
            counts,
            _digits: digits,
        })
    }
}

pub fn members(diagram: &Diagram) -> Result<BigUint, Stop> {
    let bottom = Layer::bottom(diagram, BigUint::one())?;
    let top = (1..=diagram.layout.top())
        .try_fold(bottom, |layer, level| layer.lift(diagram, level, None))?;
    Ok(top.counts[0].clone())
}

/// The pairs of a member and a plain transition that it enables.
pub fn edges(diagram: &Diagram) -> Result<BigUint, Stop> {
    let tests: Vec<_> = diagram
        .layout
        .chains
        .iter()
        .filter_map(|chains| chains.enabling)
        .collect();
    if tests.is_empty() {
        Ok(BigUint::zero())
    } else if (members(diagram)? * tests.len()).bits() < 128 {
        edges_as::<u128>(diagram, tests).map(BigUint::from)
    } else {
        edges_as::<BigUint>(diagram, tests)
    }
}

/// Merges the tests of all transitions into one tree, and goes up the levels with a layer for each
/// of its steps that a higher one still needs.
fn edges_as<N: Count>(diagram: &Diagram, tests: Vec<StepId>) -> Result<N, Stop> {
    let top = diagram.layout.top();
    let mut steps = Steps::new(&diagram.account, &diagram.layout.steps)?;
    let root = steps.merge(tests, Twins::Count)?;
    // By step, the highest level at which its layer is needed.
    let mut needed = vec![None; steps.list.len()];
    needed[root as usize] = Some(top);
    let mut starting = vec![Vec::new(); top as usize + 1];
    for id in (0..=root).rev() {
        let step = steps.get(id);
        if needed[id as usize].is_some() {
            starting[step.level as usize].push(id);
            let rest = (step.rest, step.level.saturating_sub(1));
            for (part, level) in step
                .otherwise
                .map(|other| (other, step.level))
                .into_iter()
                .chain([rest])
            {
                needed[part as usize] = needed[part as usize].max(Some(level));
            }
        }
    }
    let mut below: BTreeMap<StepId, Layer<N>> = BTreeMap::new();
    for (level, starting) in (0..).zip(starting) {
        let mut open = BTreeMap::new();
        for (&id, layer) in below
            .iter()
            .filter(|&(&id, _)| needed[id as usize] >= Some(level))
        {
            open.insert(id, layer.lift(diagram, level, None)?);
        }
        for id in starting.into_iter().rev() {
            let step = steps.get(id);
            let mut layer = match level {
                0 => Layer::bottom(diagram, N::one())?,
                _ => below[&step.rest].lift(diagram, level, Some(step))?,
            };
            if let Some(other) = step.otherwise {
                (layer.counts.iter_mut().zip(open[&other].counts.iter()))
                    .for_each(|(sum, count)| *sum += count);
            }
            open.insert(id, layer);
        }
        below = open;
    }
    Ok(below[&root].counts[0].clone())
}
