//! Finds firing sequences that can be repeated for ever, adding tokens each time.

use rustc_hash::FxHashSet;

use super::Rules;
use crate::model::{Marking, Net, PlaceId, Tokens, TransitionId};
use crate::synthesis::random::Random;

/// After `prefix`, `cycle` ends with at least the tokens it began with, and more in `grown`.
#[derive(Clone, Debug)]
pub struct Pump {
    pub prefix: Vec<TransitionId>,
    pub cycle: Vec<TransitionId>,
    pub grown: Vec<PlaceId>,
}

/// Looks along firing sequences for pumps that no inhibitor arc stops.
pub struct PumpSearch<'a> {
    net: &'a Net,
    rules: &'a Rules,
    /// The token counts that may still be compared or copied.
    budget: usize,
    /// The cycles met so far, each as a sorted list.
    cycles: FxHashSet<Vec<TransitionId>>,
    pub pumps: Vec<Pump>,
}

/// Different pumps worth keeping: each costs an attempt at a proof.
const MOST_PUMPS: usize = 24;

impl<'a> PumpSearch<'a> {
    pub fn new(net: &'a Net, rules: &'a Rules, budget: usize) -> Self {
        Self {
            net,
            rules,
            budget,
            cycles: FxHashSet::default(),
            pumps: Vec::new(),
        }
    }

    /// Searches breadth first, for the short pumps, then by random walks, for the deep ones.
    pub fn roam(&mut self) {
        let budget = self.budget;
        self.budget = budget / 2;
        if self.breadth_first().is_none() {
            self.budget = budget / 2;
            let mut random = Random::default();
            let mut length = 16_usize;
            while self.walk(&mut random, length).is_some() {
                length = length.saturating_add(length / 8);
            }
        }
    }

    /// Searches one sequence from the initial marking.
    pub fn follow(&mut self, sequence: &[TransitionId]) -> Option<()> {
        let mut path = vec![self.net.initial()];
        for (step, &transition) in sequence.iter().enumerate() {
            let next = self.net.transitions[transition].fire(&path[step])?;
            self.look_back(&sequence[..=step], &next, path.iter().rev())?;
            path.push(next);
        }
        Some(())
    }

    fn breadth_first(&mut self) -> Option<()> {
        let mut tree = vec![(self.net.initial(), 0, 0)];
        let mut seen = FxHashSet::from_iter([self.net.initial()]);
        let mut index = 0;
        while index < tree.len() {
            let mut line = vec![index];
            while let Some(&node @ 1..) = line.last() {
                line.push(tree[node].1);
            }
            let mut sequence: Vec<_> = line
                .iter()
                .rev()
                .skip(1)
                .map(|&node| tree[node].2)
                .collect();
            for (transition, next) in self.successors(&tree[index].0)? {
                sequence.push(transition);
                let pumped =
                    self.look_back(&sequence, &next, line.iter().map(|&node| &tree[node].0))?;
                sequence.pop();
                // Past a pump lies mostly more of the same; the walks go there.
                if seen.insert(next.clone()) && (!pumped || line.len() < 4) {
                    tree.push((next, index, transition));
                }
            }
            index += 1;
        }
        self.pumps.is_empty().then_some(())
    }

    fn walk(&mut self, random: &mut Random, length: usize) -> Option<()> {
        let (mut path, mut sequence) = (vec![self.net.initial()], Vec::new());
        for step in 0..length {
            let mut choices = self.successors(&path[step])?;
            if choices.is_empty() {
                break;
            }
            let (transition, next) = choices.swap_remove(random.below(choices.len()));
            sequence.push(transition);
            self.look_back(&sequence, &next, path.iter().rev())?;
            path.push(next);
        }
        Some(())
    }

    fn successors(&mut self, marking: &[Tokens]) -> Option<Vec<(TransitionId, Marking)>> {
        self.budget = self.budget.checked_sub(self.net.transitions.len() + 8)?;
        let mut successors = Vec::new();
        for (transition, permitted) in &self.rules.moves.permitted {
            let Some(next) = self.net.transitions[*transition].fire(marking) else {
                continue;
            };
            self.budget = self
                .budget
                .checked_sub(next.len() + self.rules.forbidden.len() + 8)?;
            let broken = self
                .rules
                .forbidden
                .iter()
                .any(|(_, bad)| bad.holds(self.net, &next));
            if !broken && permitted.holds(self.net, marking) {
                successors.push((*transition, next));
            }
        }
        Some(successors)
    }

    /// Notes the shortest pump that ends the sequence, and says whether there is one.
    fn look_back<'m>(
        &mut self,
        sequence: &[TransitionId],
        end: &[Tokens],
        earlier: impl Iterator<Item = &'m Marking>,
    ) -> Option<bool> {
        for (back, start) in earlier.enumerate() {
            let fallen = start
                .iter()
                .zip(end)
                .position(|(before, after)| after < before);
            self.budget = self
                .budget
                .checked_sub(fallen.unwrap_or(end.len()) / 4 + 1)?;
            if fallen.is_some() || start == end {
                continue;
            }
            let (prefix, cycle) = sequence.split_at(sequence.len() - back - 1);
            let mut inhibitors = cycle
                .iter()
                .flat_map(|&id| &self.net.transitions[id].inhibitors);
            if inhibitors.any(|&(place, _)| end[place] > start[place]) {
                continue;
            }
            let mut sorted = cycle.to_vec();
            sorted.sort_unstable();
            if self.cycles.insert(sorted) {
                let grown = (0..end.len())
                    .filter(|&place| end[place] > start[place])
                    .collect();
                self.pumps.push(Pump {
                    prefix: prefix.to_vec(),
                    cycle: cycle.to_vec(),
                    grown,
                });
            }
            return (self.pumps.len() < MOST_PUMPS).then_some(true);
        }
        Some(false)
    }
}
