//! Simulated annealing on the grid. The cost counts what makes a net hard to read: long and slanted
//! links, crossings, and links that pass over a node.

use super::grid::Grid;
use super::problem::{Cell, Link, Problem, Random, Role, Spot};
use super::process::Merged;

/// A crossing costs the product of its links' weights.
const PLANT: i32 = 3;
const CONTROL: i32 = 1;
/// For each cell of the page, where whole drawings are compared.
const PAPER: f32 = 3.0;
/// Keeps instances of one component the same way round, unless that costs more.
const MIRRORING: f32 = 15.0;
/// What proposing a move costs, in tests of one link against another.
const MOVE_WORK: usize = 40;

pub struct Search<'a> {
    merged: &'a Merged,
problem: &'a Problem, spots: Vec<Spot>, grid: Grid<'a>,
    pins_of: Vec<Vec<usize>>,
    links_of: Vec<Vec<usize>>,
    /// These hold one array for each coordinate, so that the tests run several at a time.
    pins: [Vec<f32>; 2],
    segments: [Vec<f32>; 4],
    weights: Vec<i32>,
    work: usize,
}

/// The cost, for each unit of a link's weight, of a node at this point from the link's start: high
/// where the link runs over the node, and low where it takes the room of the node's caption.
fn grazing([x, y]: [f32; 2], [dx, dy]: [f32; 2]) -> i32 {
    let (square, along, aside) = (dx * dx + dy * dy, x * dx + y * dy, x * dy - y * dx);
    let within = |cells: f32| -i32::from(aside * aside < cells * cells * square);
    -i32::from((along > 0.0) & (along < square)) & ((within(0.3) & 8) + (within(0.55) & 1))
}

impl<'a> Search<'a> {
    pub fn new(merged: &'a Merged, spots: Vec<Spot>) -> Self {
        let problem = &merged.problem;
        let weight = |link: &Link| {
            if link.role == Role::Control {
                CONTROL
            } else {
                PLANT
            }
        };
        let mut search = Self {
            merged, problem, grid: Grid::new(merged),
            pins_of: vec![Vec::new(); spots.len()],
            links_of: vec![Vec::new(); spots.len()],
            pins: std::array::from_fn(|_| vec![0.0; problem.pins.len()]),
            segments: std::array::from_fn(|_| vec![0.0; problem.links.len()]),
            weights: problem.links.iter().map(weight).collect(),
            work: 0,
            spots,
        };
        for (index, pin) in problem.pins.iter().enumerate() {
            search.pins_of[pin.item].push(index);
        }
        for (index, link) in problem.links.iter().enumerate() {
            let [from, to] = problem.items(link);
search.links_of[from].push(index);
search.links_of[to].extend((from != to).then_some(index));
        }
        for item in 0..problem.sizes.len() { search.grid.fill(item, search.spots[item]);
            search.put(item, search.spots[item]);
        }
        search
    }

    pub fn into_spots(self) -> Vec<Spot> {
        self.spots
    }

    pub fn cost(&self) -> f32 {
        let costs = (0..self.spots.len()).map(|item| self.shape(item) + self.clutter(item));
        let [width, height] = self.problem.squeeze(&mut self.spots.clone());
costs.sum::<f32>() + PAPER * (width * height) as f32 }

    /// Spends `effort` tests while cooling from `heat` to nothing.
    pub fn anneal(&mut self, effort: usize, heat: f32, random: &mut Random) {
        self.work = 0;
        while self.work < effort {
            let heat = heat * (0.9 - self.work as f32 / effort as f32).max(0.0);
            let item = random.below(self.spots.len());
            let mut clutter = None;
            for _ in 0..6 {
                self.work += MOVE_WORK;
                let (spot, luck) = (self.propose(item, random), random.unit());
                self.attempt(item, spot, 3.0 * heat * luck * luck, &mut clutter);
            }
        }
    }

    /// A step aside, a jump to a neighbour, or a mirroring.
    fn propose(&self, item: usize, random: &mut Random) -> Spot {
        let mut spot = self.spots[item];
        let choice = random.below(8);
        if choice < 2 && self.problem.sizes[item] != [1, 1] {
            spot.mirrored[choice] ^= true;
            return spot;
        }
        if choice < 3 {
            let links = &self.links_of[item];
            let link = links[random.below(links.len())];
            let sign = if self.problem.items(&self.problem.links[link])[0] == item {
                1
            } else {
                -1
            };
            for axis in [0, 1] {
                spot.corner[axis] += sign * self.segments[2 + axis][link] as i32;
            }
        }
        let reach = [1, 1, 3, 1, 1, 1, 2, 4][choice];
        spot.corner = spot
            .corner
            .map(|at| at + random.below(2 * reach + 1) as i32 - reach as i32);
        spot
    }

    /// Moves the item, or swaps it with the one in its way, unless the cost grows by over `slack`.
    /// `known` remembers the item's clutter from one attempt to the next.
    fn attempt(&mut self, item: usize, spot: Spot, slack: f32, known: &mut Option<f32>) {
        let (old, size) = (self.spots[item], self.problem.sizes[item]);
        let other = self.grid.obstacle(item, spot);
        let fits = |other: usize| {
            self.problem.sizes[other] == size
                && self.spots[other].corner == spot.corner
                && !(self.merged.is_process(item) || self.merged.is_process(other))
        };
        if spot == old || !other.is_none_or(fits) {
            return;
        }
        let moved = || std::iter::once(item).chain(other);
        let shape = |search: &Self| moved().map(|item| search.shape(item)).sum::<f32>();
        let own = known.unwrap_or_else(|| self.counted_clutter(item));
        *known = Some(own);
        let mut allowed = slack + own + shape(self);
        self.exchange(item, spot, other, old.corner);
        allowed -= shape(self);
        if let (Some(other), true) = (other, allowed >= 0.0) {
            self.exchange(item, old, Some(other), spot.corner);
            allowed += self.counted_clutter(other);
            self.exchange(item, spot, Some(other), old.corner);
            allowed -= self.counted_clutter(other);
        }
        let clutter = (allowed >= 0.0).then(|| self.counted_clutter(item));
        if clutter.is_none_or(|clutter| clutter > allowed) {
            return self.exchange(item, old, other, spot.corner);
        }
        *known = clutter;
        self.grid.clear(item, old);
        for item in moved() {
            self.grid.fill(item, self.spots[item]);
        }
    }

    fn exchange(&mut self, item: usize, spot: Spot, other: Option<usize>, corner: Cell) {
        self.put(item, spot);
        if let Some(other) = other {
            self.put(
                other,
                Spot {
                    corner,
                    ..self.spots[other]
                },
            );
        }
    }

    fn put(&mut self, item: usize, spot: Spot) {
        self.spots[item] = spot;
        self.work += 4 * (self.pins_of[item].len() + self.links_of[item].len());
        for &pin in &self.pins_of[item] {
            let [x, y] = self.problem.pin_cell(&self.spots, pin);
            (self.pins[0][pin], self.pins[1][pin]) = (x as f32, y as f32);
        }
        for &link in &self.links_of[item] {
            let [from, to] = self.problem.links[link].ends;
            for axis in [0, 1] {
                self.segments[axis][link] = self.pins[axis][from];
                self.segments[2 + axis][link] = self.pins[axis][to] - self.pins[axis][from];
            }
        }
    }

    /// The cost of the lengths and directions of the item's links.
    fn shape(&self, item: usize) -> f32 {
        let mirrorings = self.spots[item].mirrored.map(f32::from);
        let mut cost = match self.merged.is_process(item) {
            true => mirrorings[0] + mirrorings[1],
            false => MIRRORING * (mirrorings[0] + mirrorings[1]),
        };
        for &index in &self.links_of[item] {
            let link = &self.problem.links[index];
            let (dx, dy) = (self.segments[2][index], self.segments[3][index]);
            let mut length = (dx * dx + dy * dy).sqrt();
            if dx != 0.0 && dy != 0.0 {
                length += if dx.abs() == dy.abs() { 0.15 } else { 0.3 };
            }
            length += match link.role {
                Role::Flow => 0.5 * f32::from(dx != 0.0) + 0.6 * f32::from(dy == 0.0) + 0.1 * f32::from(dy < 0.0),
                Role::Across => f32::from(dx <= 0.0) + self.stagger(link),
                Role::Plain | Role::Control => 0.0,
            };
            cost += f32::from(link.pull) * length;
        }
        cost
    }

    /// How far the middles of the link's items are from being level.
    fn stagger(&self, link: &Link) -> f32 {
        let middle = |item: usize| 2 * self.spots[item].corner[1] + self.problem.sizes[item][1];
        let [from, to] = self.problem.items(link).map(middle);
        (from - to).abs() as f32 * 0.75
    }

    fn counted_clutter(&mut self, item: usize) -> f32 {
        let (links, pins) = (self.weights.len(), self.problem.pins.len());
        self.work += self.links_of[item].len() * (links + pins) + self.pins_of[item].len() * links;
        self.clutter(item)
    }

    /// The cost of the crossings and the grazed nodes in which the item has a part.
    fn clutter(&self, item: usize) -> f32 {
        let count = self.weights.len();
        let [xs, ys, dxs, dys] = self.segments.each_ref().map(|values| &values[..count]);
        let mut cost = 0;
        for &link in &self.links_of[item] {
            let (x, y, dx, dy) = (xs[link], ys[link], dxs[link], dys[link]);
            let crossings = (0..count).map(|other| {
                let (ox, oy) = (xs[other] - x, ys[other] - y);
                let turn = dx * dys[other] - dy * dxs[other];
                let (here, there) = (ox * dys[other] - oy * dxs[other], ox * dy - oy * dx);
                let crosses = (here * (turn - here) > 0.0) & (there * (turn - there) > 0.0);
                self.weights[other] & -i32::from(crosses)
            });
            let pins = self.pins[0].iter().zip(&self.pins[1]);
            let grazed = pins.map(|(px, py)| grazing([px - x, py - y], [dx, dy]));
            cost += self.weights[link] * (crossings.sum::<i32>() + grazed.sum::<i32>());
        }
        for &pin in &self.pins_of[item] {
            let (x, y) = (self.pins[0][pin], self.pins[1][pin]);
            let grazed = (0..count).map(|link| {
                self.weights[link] * grazing([x - xs[link], y - ys[link]], [dxs[link], dys[link]])
            });
            cost += grazed.sum::<i32>();
        }
        cost as f32
    }
}
