//! Finds firing sequences that can be repeated for ever, adding tokens each time.

use rustc_hash::{FxHashMap, FxHashSet};

use super::region::consulted;
use crate::model::{Marking, Net, PlaceId, Tokens, TransitionId};
use crate::random::Random;
use crate::supervisor::Rules;

/// After `prefix`, `cycle` ends with at least the tokens it began with, and more in `grown`. Each
/// step has its first outcome.
#[derive(Clone, Debug)]
pub struct Pump {
    pub start: Marking,
    pub prefix: Vec<TransitionId>,
    pub cycle: Vec<TransitionId>,
    pub grown: Vec<PlaceId>,
}

/// The token counts that shortening one pump may handle, and the pumps that it may have judged.
const SHORTENING_BUDGET: usize = 4_000_000;
const MOST_JUDGED: usize = 48;

impl Pump {
    /// The pump without the steps that it can spare. It still keeps the safety rules on its first
    /// round, still fills its first place, and still satisfies `good`.
    pub fn shortened(&self, net: &Net, rules: &Rules, good: impl Fn(&Self) -> bool) -> Self {
        let (mut budget, mut judged) = (SHORTENING_BUDGET, 0);
        let mut attempt = |best: &mut Self, steps: &[TransitionId], prefix: usize| {
            let cost = steps.len() * (net.places.len() + rules.forbidden.len() + 8);
            budget = budget.checked_sub(cost).filter(|_| judged < MOST_JUDGED)?;
            let (prefix, cycle) = steps.split_at(prefix);
            let shorter = self.replay(net, rules, prefix, cycle).filter(|pump| {
                pump.len() < best.len() && pump.grown.contains(&self.grown[0]) && {
                    judged += 1;
                    good(pump)
                }
            });
            Some(shorter.map(|pump| *best = pump).is_some())
        };
        let mut best = self.clone();
        let mut marking = self.start.clone();
        let prefix = without_loops(net, &mut marking, &self.prefix);
        let cycle = without_loops(net, &mut marking, &self.cycle);
        attempt(&mut best, &[&prefix[..], &cycle].concat(), prefix.len());
        // Runs of steps go, long ones first, and with them the later steps that they enabled.
        let mut run = best.len();
        while run > 1 {
            run = run.div_ceil(2);
            let mut start = 0;
            while start < best.len() {
                let (split, end) = (best.prefix.len(), best.len().min(start + run));
                let mut steps = [&best.prefix[..], &best.cycle].concat();
                steps.drain(start..end);
                let prefix = split - (end.min(split) - start.min(split));
                match attempt(&mut best, &steps, prefix) {
                    Some(true) => {}
                    Some(false) => start = end,
                    None => return best,
                }
            }
        }
        best
    }

    fn len(&self) -> usize {
        self.prefix.len() + self.cycle.len()
    }

    /// The pump, if it is one, made of those of the steps that may fire when their turn comes.
    fn replay(
        &self,
        net: &Net,
        rules: &Rules,
        prefix: &[TransitionId],
        cycle: &[TransitionId],
    ) -> Option<Self> {
        let play = |mut marking: Marking, steps: &[TransitionId]| {
            let mut fired = Vec::new();
            for &id in steps {
                if let Some(next) = net.transitions[id].fire(net, &marking)
                    && may_move(net, rules, id, &marking, &next)
                {
                    fired.push(id);
                    marking = next;
                }
            }
            (fired, marking)
        };
        let (prefix, start) = play(self.start.clone(), prefix);
        let (cycle, end) = play(start.clone(), cycle);
        let grown = grown(net, &cycle, &start, &end)?;
        Some(Self {
            start: self.start.clone(),
            prefix,
            cycle,
            grown,
        })
    }
}

/// The steps without those that lead back to an earlier marking. `marking` is moved to their end.
fn without_loops(net: &Net, marking: &mut Marking, steps: &[TransitionId]) -> Vec<TransitionId> {
    // Each marking with the step that first reached it: following these back makes no loop.
    let mut first = FxHashMap::from_iter([(marking.clone(), 0)]);
    let mut visits = vec![0];
    for (step, &id) in steps.iter().enumerate() {
        *marking = (net.transitions[id].fire(net, marking)).expect("a pump's steps can fire");
        visits.push(*first.entry(marking.clone()).or_insert(step + 1));
    }
    let (mut kept, mut step) = (Vec::new(), visits[steps.len()]);
    while step > 0 {
        kept.push(steps[step - 1]);
        step = visits[step - 1];
    }
    kept.reverse();
    kept
}

fn may_move(net: &Net, rules: &Rules, id: TransitionId, from: &[Tokens], to: &[Tokens]) -> bool {
    let mut forbidden = rules.forbidden.iter();
    !forbidden.any(|(_, bad)| bad.holds(net, to)) && rules.permits(id).holds(net, from)
}

/// The places that the cycle fills, if it can be repeated for ever and fills any.
fn grown(
    net: &Net,
    cycle: &[TransitionId],
    start: &[Tokens],
    end: &[Tokens],
) -> Option<Vec<PlaceId>> {
    let grows = |place: PlaceId| end[place] > start[place];
    let mut inhibitors = cycle.iter().flat_map(|&id| &net.transitions[id].inhibitors);
    let repeats = start != end
        && start.iter().zip(end).all(|(before, after)| before <= after)
        && !inhibitors.any(|&(place, _)| grows(place))
        && !cycle
            .iter()
            .flat_map(|&id| consulted(net, &net.transitions[id]))
            .any(grows);
    repeats.then(|| (0..end.len()).filter(|&place| grows(place)).collect())
}

/// Looks along firing sequences for pumps that no inhibitor arc stops.
pub struct PumpSearch<'a> {
    net: &'a Net,
    rules: &'a Rules,
    start: &'a Marking,
    /// The token counts that may still be compared or copied.
    budget: usize,
    /// The cycles met so far, each as a sorted list.
    cycles: FxHashSet<Vec<TransitionId>>,
    pub pumps: Vec<Pump>,
}

/// Different pumps worth keeping: each costs an attempt at a proof.
const MOST_PUMPS: usize = 24;

impl<'a> PumpSearch<'a> {
    pub fn new(net: &'a Net, rules: &'a Rules, start: &'a Marking, budget: usize) -> Self {
        Self {
            net,
            start,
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
        let mut path = vec![self.start.clone()];
        for (step, &transition) in sequence.iter().enumerate() {
            let next = self.net.transitions[transition].fire(self.net, &path[step])?;
            self.look_back(&sequence[..=step], &next, path.iter().rev())?;
            path.push(next);
        }
        Some(())
    }

    fn breadth_first(&mut self) -> Option<()> {
        let mut tree = vec![(self.start.clone(), 0, 0)];
        let mut seen = FxHashSet::from_iter([self.start.clone()]);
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
        let (mut path, mut sequence) = (vec![self.start.clone()], Vec::new());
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
        for (transition, _) in &self.rules.moves.permitted {
            let Some(next) = self.net.transitions[*transition].fire(self.net, marking) else {
                continue;
            };
            self.budget = self
                .budget
                .checked_sub(next.len() + self.rules.forbidden.len() + 8)?;
            if may_move(self.net, self.rules, *transition, marking, &next) {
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
            let Some(grown) = grown(self.net, cycle, start, end) else {
                continue;
            };
            let mut sorted = cycle.to_vec();
            sorted.sort_unstable();
            if self.cycles.insert(sorted) {
                self.pumps.push(Pump {
                    start: self.start.clone(),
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
