//! A first sketch, off the grid: distances on the page approach distances in the net.
//!
//! This is stress minimisation by stochastic gradient descent (Zheng, Pawar and Goodman, 2018), with
//! a push after each pass that makes the steps of a process run one way.

use super::problem::{Problem, Role, levels};
use crate::random::Random;

const PASSES: usize = 16;

pub struct Stress {
    items: usize,
    /// Every two items, and how far apart they should be.
    pairs: Vec<(usize, usize, f32)>,
    steps: Vec<Step>,
}

struct Step {
    ends: [usize; 2],
    length: f32,
    /// Along which it should run.
    axis: usize,
    /// The first item of the process that it is part of.
    process: usize,
}

impl Stress {
    /// The problem must be connected.
    pub fn new(problem: &Problem) -> Self {
        let items = problem.sizes.len();
        let reach =
            |item: usize| (problem.sizes[item][0] + problem.sizes[item][1] - 2) as f32 / 4.0;
        let mut distance = vec![vec![f32::INFINITY; items]; items];
        let mut flow = vec![Vec::new(); items];
        let mut steps = Vec::new();
        for link in &problem.links {
            let [from, to] = problem.items(link);
            let length = 0.6 + 5.0 / f32::from(link.pull.max(3)) + reach(from) + reach(to);
            distance[from][to] = distance[from][to].min(length);
            distance[to][from] = distance[from][to];
            if let Some(axis) = [Role::Across, Role::Flow]
                .iter()
                .position(|&role| role == link.role)
            {
                flow[from].push(to);
                flow[to].push(from);
                steps.push(Step {
                    ends: [from, to],
                    length,
                    axis,
                    process: 0,
                });
            }
        }
        for via in 0..items {
            let onward = distance[via].clone();
            for row in &mut distance {
                let first = row[via];
                for (direct, second) in row.iter_mut().zip(&onward) {
                    *direct = direct.min(first + second);
                }
            }
        }
        let (mut seen, mut process) = (vec![false; items], vec![0; items]);
        for start in 0..items {
            if !seen[start] {
                let members = levels(&flow, start, &mut seen).concat();
                members.iter().for_each(|&item| process[item] = start);
            }
        }
        steps
            .iter_mut()
            .for_each(|step| step.process = process[step.ends[0]]);
        let pairs = (0..items).flat_map(|a| (0..a).map(move |b| (a, b)));
        let mut pairs: Vec<_> = pairs.map(|(a, b)| (a, b, distance[a][b])).collect();
        let mut random = Random::default();
        for index in 1..pairs.len() {
            pairs.swap(index, random.scaled(index + 1));
        }
        Self {
            items,
            pairs,
            steps,
        }
    }

    /// What one sketch costs, in the units of a search.
    pub fn work(&self) -> usize {
        4 * PASSES * self.pairs.len() + 2000
    }

    /// In every fourth attempt all processes run downwards; in the others each runs either way.
    pub fn centres(&self, attempt: usize, random: &mut Random) -> Vec<[f32; 2]> {
        let mut draw = || [random.unit(), random.unit()];
        let mut centres: Vec<[f32; 2]> = (0..self.items).map(|_| draw()).collect();
        let upwards: Vec<bool> = (0..self.items)
            .map(|_| !attempt.is_multiple_of(4) && draw()[0] < 0.5)
            .collect();
        let widest = self.pairs.iter().fold(1.0, |most, pair| pair.2.max(most));
        let mut rate = widest * widest;
        // From there down to 0.1, in equal ratios.
        let decay = (0.1 / rate).sqrt().sqrt().sqrt().sqrt();
        for _ in 0..PASSES {
            for &(a, b, wanted) in &self.pairs {
                let gap = [0, 1].map(|axis| centres[a][axis] - centres[b][axis]);
                let actual = (gap[0] * gap[0] + gap[1] * gap[1]).sqrt().max(0.01);
                let share =
                    (rate / (wanted * wanted)).min(1.0) * (actual - wanted) / (2.0 * actual);
                for axis in [0, 1] {
                    centres[a][axis] -= share * gap[axis];
                    centres[b][axis] += share * gap[axis];
                }
            }
            for step in self.steps.iter().cycle().take(4 * self.steps.len()) {
                let [from, to] = step.ends;
                let [above, below] = if step.axis == 1 && upwards[step.process] {
                    [to, from]
                } else {
                    [from, to]
                };
                let gap = |axis: usize| centres[below][axis] - centres[above][axis];
                let mut push = [-gap(0) / 8.0, -gap(1) / 8.0];
                push[step.axis] = (step.length - gap(step.axis)).max(0.0) / 2.0;
                for axis in [0, 1] {
                    centres[above][axis] -= push[axis];
                    centres[below][axis] += push[axis];
                }
            }
            rate *= decay;
        }
        centres
    }
}
