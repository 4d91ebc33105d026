//! Simulated annealing on the grid: random moves are kept if they cost little, and in the end only
//! if they cost nothing.

use super::cost::Scene;
use super::grid::Grid;
use super::problem::{Cell, Spot};
use super::process::Merged;
use crate::random::Random;

/// Processes that stand level with each other read better than their cost shows.
const ORDERLY: f32 = 0.85;
/// What proposing a move costs, in tests of one link against another.
const MOVE_WORK: usize = 40;

pub struct Search<'a> {
    merged: &'a Merged,
    scene: Scene<'a>,
    grid: Grid<'a>,
    settled: bool,
    movable: Vec<usize>,
}

impl<'a> Search<'a> {
    /// In a `settled` start the processes and instances stay where they are.
    pub fn new(merged: &'a Merged, spots: Vec<Spot>, settled: bool) -> Self {
        let mut grid = Grid::new(merged);
        spots
            .iter()
            .enumerate()
            .for_each(|(item, &spot)| grid.fill(item, spot));
        let may_move = |&item: &usize| !settled || merged.problem.sizes[item] == [1, 1];
        Self {
            movable: (0..spots.len()).filter(may_move).collect(),
            scene: Scene::new(merged, spots),
            merged,
            grid,
            settled,
        }
    }

    pub fn spots(&self) -> Vec<Spot> {
        self.scene.spots().to_vec()
    }

    pub fn cost(&mut self) -> f32 {
        self.scene.total() * if self.settled { ORDERLY } else { 1.0 }
    }

    /// Spends `effort` tests while cooling from `heat` to nothing.
    pub fn anneal(&mut self, effort: usize, heat: f32, random: &mut Random) {
        self.scene.work = 0;
        while self.scene.work < effort && !self.movable.is_empty() {
            let heat = heat * (0.9 - self.scene.work as f32 / effort as f32).max(0.0);
            let item = self.movable[random.scaled(self.movable.len())];
            let mut clutter = None;
            for _ in 0..6 {
                self.scene.work += MOVE_WORK;
                let (spot, luck) = (self.propose(item, random), random.unit());
                self.attempt(item, spot, 3.0 * heat * luck * luck, &mut clutter);
            }
        }
    }

    /// A step aside, a jump to a neighbour, or a mirroring.
    fn propose(&self, item: usize, random: &mut Random) -> Spot {
        let mut spot = self.scene.spots()[item];
        let choice = random.scaled(8);
        if choice < 2 && self.merged.problem.sizes[item] != [1, 1] {
            spot.mirrored[choice] ^= true;
            return spot;
        }
        if choice < 3 {
            let links = self.scene.links_of(item);
            let jump = self.scene.reach(item, links[random.scaled(links.len())]);
            spot.corner = [0, 1].map(|axis| spot.corner[axis] + jump[axis]);
        }
        let reach = [1, 1, 3, 1, 1, 1, 2, 4][choice];
        spot.corner = spot
            .corner
            .map(|at| at + random.scaled(2 * reach + 1) as i32 - reach as i32);
        spot
    }

    /// Moves the item, or swaps it with the one in its way, unless the cost grows by over `slack`.
    /// `known` remembers the item's clutter from one attempt to the next.
    fn attempt(&mut self, item: usize, spot: Spot, slack: f32, known: &mut Option<f32>) {
        let (old, sizes) = (self.scene.spots()[item], &self.merged.problem.sizes);
        let other = self.grid.obstacle(item, spot);
        let fits = |other: usize| {
            sizes[other] == sizes[item]
                && self.scene.spots()[other].corner == spot.corner
                && !(self.merged.is_process(item) || self.merged.is_process(other))
        };
        if spot == old || !other.is_none_or(fits) {
            return;
        }
        let moved = || std::iter::once(item).chain(other);
        let shape = |scene: &Scene| moved().map(|item| scene.shape(item)).sum::<f32>();
        let own = *known.get_or_insert_with(|| self.scene.clutter(item));
        let mut allowed = slack + own + shape(&self.scene);
        self.exchange(item, spot, other, old.corner);
        // Most moves fail on their lengths alone, which are quick to add up.
        allowed -= shape(&self.scene);
        if let (Some(other), true) = (other, allowed >= 0.0) {
            self.exchange(item, old, Some(other), spot.corner);
            allowed += self.scene.clutter(other);
            self.exchange(item, spot, Some(other), old.corner);
            allowed -= self.scene.clutter(other);
        }
        let clutter = (allowed >= 0.0).then(|| self.scene.clutter(item));
        if clutter.is_none_or(|clutter| clutter > allowed) {
            return self.exchange(item, old, other, spot.corner);
        }
        *known = clutter;
        self.grid.clear(item, old);
        moved().for_each(|item| self.grid.fill(item, self.scene.spots()[item]));
    }

    fn exchange(&mut self, item: usize, spot: Spot, other: Option<usize>, corner: Cell) {
        self.scene.put(item, spot);
        if let Some(other) = other {
            self.scene.put(
                other,
                Spot {
                    corner,
                    ..self.scene.spots()[other]
                },
            );
        }
    }
}
