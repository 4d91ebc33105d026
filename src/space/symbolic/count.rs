//! Exact counts of a set's members, and of the transitions enabled in them.

use std::collections::BTreeMap;
use std::ops::AddAssign;

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::account::{Charge, Store};
use super::flat::Flat;
use super::layout::{DONE, Level, Step, StepId};
use crate::space::Stop;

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
    fn bottom(flat: &Flat, count: N) -> Result<Self, Stop> {
        Ok(Self {
            counts: Store::filled(&flat.account, 1, count)?,
            _digits: Charge::new(&flat.account),
        })
    }

    /// The sums over each node's links at the next level up, less those that a step there bars.
    fn lift(&self, flat: &Flat, level: Level, step: Option<&Step>) -> Result<Self, Stop> {
        let nodes = flat.nodes_at(level);
        let links = flat.links_of(nodes.clone());
        let words = self.counts.iter().map(N::words).max().unwrap_or(0);
        flat.account.spend(8 + links.len() * (3 + words) / 8)?;
        let digits = Charge::of(&flat.account, nodes.len() * words * 8)?;
        let mut counts = Store::filled(&flat.account, nodes.len(), N::zero())?;
        let step = step.filter(|step| step.level == level);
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

pub fn members(flat: &Flat) -> Result<BigUint, Stop> {
    let bottom = Layer::bottom(flat, BigUint::one())?;
    let top =
        (1..=flat.layout.top()).try_fold(bottom, |layer, level| layer.lift(flat, level, None))?;
    Ok(top.counts[0].clone())
}

/// The pairs of a member and a transition that it enables.
pub fn edges(flat: &Flat) -> Result<BigUint, Stop> {
    if (members(flat)? * flat.layout.chains.len().max(1)).bits() < 128 {
        edges_as::<u128>(flat).map(BigUint::from)
    } else {
        edges_as::<BigUint>(flat)
    }
}

/// Goes up the levels. Each chain's count starts from the members at its lowest step, and joins the
/// total at its highest.
fn edges_as<N: Count>(flat: &Flat) -> Result<N, Stop> {
    let layout = &flat.layout;
    let mut starting = vec![Vec::new(); layout.order.len() + 1];
    let mut ending = starting.clone();
    // By step, the highest level at which its count is needed.
    let mut needed = vec![0; layout.steps.len()];
    for chains in &layout.chains {
        let mut id = chains.enabling;
        let mut level = layout.step(id).level;
        ending[level as usize].push(id);
        while id != DONE {
            let step = layout.step(id);
            if needed[id as usize] == 0 {
                starting[step.level as usize].push(id);
            }
            needed[id as usize] = level.max(needed[id as usize]);
            (id, level) = (step.rest, step.level - 1);
        }
    }
    needed[DONE as usize] = layout.top();
    let mut open: BTreeMap<StepId, Layer<N>> = [(DONE, Layer::bottom(flat, N::one())?)].into();
    let mut total = Layer::bottom(flat, N::zero())?;
    for level in 0..=layout.top() {
        if level > 0 {
            let going_on =
                (open.keys().filter(|&&id| needed[id as usize] >= level)).map(|&id| (id, id));
            let new = (starting[level as usize].iter()).map(|&id| (id, layout.step(id).rest));
            open = (going_on.chain(new))
                .map(|(id, below)| Ok((id, open[&below].lift(flat, level, Some(layout.step(id)))?)))
                .collect::<Result<_, Stop>>()?;
            total = total.lift(flat, level, None)?;
        }
        for id in &ending[level as usize] {
            flat.account.spend(1 + total.counts.len() / 2)?;
            for (sum, count) in total.counts.iter_mut().zip(open[id].counts.iter()) {
                *sum += count;
            }
        }
    }
    Ok(total.counts[0].clone())
}
