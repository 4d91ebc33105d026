//! Puts the items of one level on the grid: each connected part by itself, then side by side.

use rustc_hash::FxHashMap;

use super::anneal::Search;
use super::problem::{Cell, Link, Pin, Problem, Spot, is_strip, levels};
use super::process::Merged;
use super::{bands, start, stress::Stress};
use crate::random::Random;

/// Parts above these sizes get the linear-time layout, and no search.
pub const MOST_ITEMS: usize = 250;
const MOST_LINKS: usize = 800;
const MOST_CELLS: f64 = 2000.0;

/// The tests of a link against a link or a node that all the searches of a net share.
const EFFORT: usize = 30_000_000;

/// However large the net, its first few distinct parts get this much: each may recur many times.
const FIRST_EFFORT: usize = 500_000;
const FIRST_PARTS: usize = 16;

pub struct Solver {
    /// Each node's share.
    effort: usize,
    solved: FxHashMap<Problem, (Vec<Spot>, Cell)>,
}

impl Solver {
    pub fn new(nodes: usize) -> Self {
        Self {
            effort: EFFORT / nodes.max(1),
            solved: FxHashMap::default(),
        }
    }

    pub fn solve(&mut self, problem: &Problem) -> Vec<Spot> {
        let parts = split(problem);
        let mut spots = vec![Spot::default(); problem.sizes.len()];
        let mut sizes = Vec::new();
        let mut members = Vec::new();
        for (items, part) in parts {
            let least = if self.solved.len() < FIRST_PARTS {
                FIRST_EFFORT
            } else {
                0
            };
            let effort = least.max(self.effort * part.pins.len());
            let solved = self.solved.entry(part);
            let (solution, size) = solved.or_insert_with_key(|part| connected(part, effort));
            (items.iter().zip(solution)).for_each(|(&item, spot)| spots[item] = *spot);
            sizes.push(*size);
            members.push(items);
        }
        for (items, corner) in members.iter().zip(shelve(&sizes)) {
            for &item in items {
                spots[item].corner = [0, 1].map(|axis| spots[item].corner[axis] + corner[axis]);
            }
        }
        spots
    }
}

/// The connected parts, each with the items that it came from.
fn split(problem: &Problem) -> Vec<(Vec<usize>, Problem)> {
    let neighbours = problem.neighbours();
    let mut seen = vec![false; neighbours.len()];
    let mut home = vec![(0, 0); neighbours.len()];
    let mut parts = Vec::new();
    for start in 0..neighbours.len() {
        if seen[start] {
            continue;
        }
        let mut items = levels(&neighbours, start, &mut seen).concat();
        items.sort_unstable();
        let mut part = Problem::default();
        for &item in &items {
            home[item] = (parts.len(), part.sizes.len());
            part.sizes.push(problem.sizes[item]);
        }
        parts.push((items, part));
    }
    let mut renumbered = Vec::new();
    for &Pin { item, offset } in &problem.pins {
        let (part, item) = home[item];
        renumbered.push(parts[part].1.pins.len());
        parts[part].1.pins.push(Pin { item, offset });
    }
    for link in &problem.links {
        let (part, _) = home[problem.items(link)[0]];
        let ends = link.ends.map(|pin| renumbered[pin]);
        parts[part].1.links.push(Link { ends, ..*link });
    }
    parts
}

/// Corners for rectangles, tallest first, in rows that fill a landscape page.
fn shelve(sizes: &[Cell]) -> Vec<Cell> {
    let area: f64 = sizes
        .iter()
        .map(|&[w, h]| f64::from(w) * f64::from(h))
        .sum();
    let widest = sizes.iter().map(|size| size[0]).max().unwrap_or(0);
    let width = widest.max((2.0 * area).sqrt() as i32 + 1);
    let mut order: Vec<usize> = (0..sizes.len()).collect();
    order.sort_by_key(|&index| std::cmp::Reverse(sizes[index][1]));
    let mut corners = vec![[0, 0]; sizes.len()];
    let ([mut x, mut y], mut bottom) = ([0, 0], 0);
    for index in order {
        let [w, h] = sizes[index];
        if x > 0 && x + w / 2 >= width {
            [x, y] = [0, bottom];
        }
        corners[index] = [x, y];
        x += w;
        bottom = bottom.max(y + h);
    }
    corners
}

fn connected(problem: &Problem, effort: usize) -> (Vec<Spot>, Cell) {
    let items = problem.sizes.len();
    let searchable = (2..=MOST_ITEMS).contains(&items)
        && problem.links.len() <= MOST_LINKS
        && problem.area() <= MOST_CELLS
        && effort >= 100 * items * items;
    let mut spots = match searchable {
        true => search(problem, effort),
        false => bands::arrange(problem),
    };
    problem.orient(&mut spots);
    let size = problem.squeeze(&mut spots, 2);
    (spots, size)
}

/// Gives up rigid processes, and then the sketch, if they lead to a strip.
fn search(problem: &Problem, effort: usize) -> Vec<Spot> {
    let (stress, mut random) = (Stress::new(problem), Random::default());
    for rigid in [true, false] {
        let merged = Merged::new(problem, rigid);
        let mut spots = merged.unmerge(&tournament(&merged, &stress, effort, &mut random));
        if !is_strip(problem.squeeze(&mut spots, 2)) {
            return spots;
        }
    }
    let merged = Merged::new(problem, false);
    let mut folded = Search::new(&merged, bands::arrange(problem), true);
    folded.anneal(
        effort.min(2000 * problem.links.len().pow(2)) / 2,
        2.0,
        &mut random,
    );
    folded.spots()
}

/// Anneals several starts briefly, and the better half of them again, until one is left.
fn tournament(merged: &Merged, stress: &Stress, effort: usize, random: &mut Random) -> Vec<Spot> {
    if merged.footprints.len() == 1 {
        return vec![Spot::default()];
    }
    // With few items to move, more effort finds nothing better.
    let items = merged.footprints.len().clamp(7, 20);
    let effort = effort.min(320 * items * items * merged.problem.links.len().max(20));
    let starts = (effort / (4 * stress.work())).clamp(1, 64);
    let mut searches: Vec<(f32, Search)> = (0..starts)
        .map(|attempt| {
            let sketch = stress.centres(attempt, random);
            let abreast = (attempt % 5 < 4).then(|| start::abreast(merged, &sketch, random));
            match abreast.flatten() {
                Some(spots) => Search::new(merged, spots, true),
                None => Search::new(merged, start::snapped(merged, &sketch), false),
            }
        })
        .map(|search| (0.0, search))
        .collect();
    let rounds = starts.ilog2() as usize + 1;
    for _ in 0..rounds {
        let share = effort / rounds / searches.len();
        for (cost, search) in &mut searches {
            search.anneal(share, 8.0, random);
            *cost = search.cost();
        }
        searches.sort_by(|a, b| a.0.total_cmp(&b.0));
        searches.truncate((searches.len() / 2).max(1));
    }
    searches[0].1.spots()
}
