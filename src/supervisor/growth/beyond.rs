//! Proofs about markings that no exploration reaches the end of: that a pump stays authorized for
//! ever, or that a goal is out of reach for good. Failing to prove either shows nothing.

use std::collections::VecDeque;

use super::pump::Pump;
use super::region::{Region, RegionGraph};
use crate::linear::{Program, Row, integer_multiples};
use crate::model::{Net, Predicate, TransitionId};
use crate::space::Plant;
use crate::supervisor::Rules;

/// Whether the most permissive controller lets the pump run for ever.
///
/// It solves the control problem on regions and settles every doubt against the controller: an
/// `unctrl` transition counts where it may fire, a way out only where it surely can.
pub fn stays_authorized(net: &Net, rules: &Rules, pump: &Pump, budget: usize) -> bool {
    let mut graph = RegionGraph::new(net, budget);
    let Some(course) = course(net, rules, pump) else {
        return false;
    };
    let broken = rules.broken();
    if broken == Predicate::FALSE && !rules.has_liveness() {
        return true;
    }
    if course
        .iter()
        .any(|region| region.decides(net, &broken) != Some(false))
    {
        return false;
    }
    let course: Vec<usize> = course
        .into_iter()
        .map(|region| graph.add(region, None))
        .collect();
    let mut nodes: Vec<Option<Node>> = Vec::new();
    let mut queue: VecDeque<usize> = course.iter().copied().collect();
    while let Some(from) = queue.pop_front() {
        nodes.resize_with(graph.regions.len(), || None);
        if nodes[from].is_some() || graph.regions[from].decides(net, &broken) != Some(false) {
            continue;
        }
        let Some(node) = expand(net, rules, &mut graph, from) else {
            break;
        };
        node.forced.iter().for_each(|&to| queue.push_front(to));
        queue.extend(&node.sure);
        nodes[from] = Some(node);
    }
    nodes.resize_with(graph.regions.len(), || None);
    let winning = solve(net, rules, &graph.regions, &nodes);
    course.iter().all(|&region| winning[region])
}

/// Regions that hold every marking passed by the prefix and any number of cycles.
fn course(net: &Net, rules: &Rules, pump: &Pump) -> Option<Vec<Region>> {
    let mut region = Region::exact(pump.start.clone());
    let mut course = Vec::new();
    for (step, &transition) in pump.prefix.iter().chain(&pump.cycle).enumerate() {
        if step == pump.prefix.len() {
            pump.grown
                .iter()
                .for_each(|&place| region.open[place] = true);
        }
        region.allows(net, rules, transition).filter(|sure| *sure)?;
        course.push(region.clone());
        region.least = net.transitions[transition].fire(net, &region.least)?;
    }
    Some(course)
}

struct Node {
    /// Where `unctrl` transitions may lead.
    forced: Vec<usize>,
    /// Where every marking of the region has a move to.
    sure: Vec<usize>,
}

fn expand(net: &Net, rules: &Rules, graph: &mut RegionGraph, from: usize) -> Option<Node> {
    let mut node = Node {
        forced: Vec::new(),
        sure: Vec::new(),
    };
    for id in 0..net.transitions.len() {
        let allowed = graph.regions[from].allows(net, rules, id);
        let forced = rules.is_uncontrollable(id) && allowed != Some(false);
        let sure = rules.has_liveness() && allowed == Some(true);
        if forced || sure {
            let to = graph.successors(from, id)?;
            node.forced.extend(to.iter().filter(|_| forced));
            node.sure.extend(to.iter().filter(|_| sure));
        }
    }
    Some(node)
}

fn solve(net: &Net, rules: &Rules, regions: &[Region], nodes: &[Option<Node>]) -> Vec<bool> {
    let mut winning: Vec<bool> = nodes.iter().map(Option::is_some).collect();
    let expanded = || {
        nodes
            .iter()
            .enumerate()
            .rev()
            .filter_map(|(id, node)| Some((id, node.as_ref()?)))
    };
    let mut sources = vec![Vec::new(); nodes.len()];
    expanded().for_each(|(from, node)| node.sure.iter().for_each(|&to| sources[to].push(from)));
    loop {
        let before = winning.clone();
        for (id, node) in expanded() {
            winning[id] &= node.forced.iter().all(|&to| winning[to])
                && (rules.deadlock.is_none() || node.sure.iter().any(|&to| winning[to]));
        }
        for (_, goal) in &rules.goals {
            let mut hopeful = vec![false; nodes.len()];
            let mut stack: Vec<usize> = (0..nodes.len())
                .filter(|&id| winning[id] && regions[id].decides(net, goal) == Some(true))
                .collect();
            while let Some(id) = stack.pop() {
                if winning[id] && !std::mem::replace(&mut hopeful[id], true) {
                    stack.extend(&sources[id]);
                }
            }
            winning = hopeful;
        }
        if winning == before {
            return winning;
        }
    }
}

/// Markings from which the goal is surely out of reach, if all of `start` is among them.
pub fn cut_off(
    net: &Net,
    rules: &Rules,
    start: Region,
    goal: &Predicate,
    budget: usize,
) -> Option<Predicate> {
    let (broken, goal) = (rules.broken(), goal.on_tokens(net));
    let mut graph = RegionGraph::new(net, budget);
    let mut from = graph.add(start, None);
    while let Some(region) = graph.regions.get(from).cloned() {
        if region.decides(net, &broken) != Some(true) {
            region.decides(net, &goal).filter(|reached| !reached)?;
            let may_fire = |id: &TransitionId| region.allows(net, rules, *id) != Some(false);
            for transition in (0..net.transitions.len()).filter(may_fire) {
                graph.successors(from, transition)?;
            }
        }
        from += 1;
    }
    Some(Predicate::any(graph.regions.iter().map(Region::predicate)))
}

/// Markings that cannot return to the initial one, because a weighted sum of tokens that no
/// transition lowers has risen.
pub fn irreversible(Plant { net, effects, .. }: &Plant) -> Option<Predicate> {
    const MOST_NODES: usize = 1000;
    if net.places.len() + net.transitions.len() > MOST_NODES {
        return None;
    }
    let mut program = Program::new(vec![(1.0, 1.0); net.places.len()]);
    effects
        .iter()
        .for_each(|effect| program.add(Row::at_least(effect, 0.0)));
    // Such sums add up, so one can rise with every transition that any of them rises with.
    for effect in effects {
        let mut rising = program.clone();
        rising.add(Row::at_least(effect, 1.0));
        if rising.solve(&mut 0, u64::MAX).is_ok() {
            program = rising;
        }
    }
    let terms = integer_multiples(program.values()).find(|terms| {
        effects
            .iter()
            .all(|effect| crate::model::dot(terms, effect) >= 0)
    })?;
    let initial = crate::model::weigh(&terms, &net.initial());
    Some(Predicate::between(terms, initial + 1, i128::MAX))
}
