//! Simulated annealing on the grid. The cost counts what makes a net hard to read: long and slanted
//! links, crossings, and links that pass over a node.

use super::grid::Grid;
use super::problem::{Cell, Link, Problem, Random, Role, Spot};

/// A crossing costs the product of its links' weights, and a link over a node `NODE` times its own.
const PLANT: i32 = 3;
const CONTROL: i32 = 1;
const NODE: i32 = 9;
/// The square of the distance, in cells, that a link should keep from a node.
const CLEARANCE: f32 = 0.09;
/// Keeps instances of one component the same way round, unless that costs more.
const MIRRORING: f32 = 6.0;
/// What proposing a move costs, in tests of one link against another.
const MOVE_WORK: usize = 40;

pub struct Search<'a> {
    problem: &'a Problem,
    spots: Vec<Spot>,
    grid: Grid,
    pins_of: Vec<Vec<usize>>,
    links_of: Vec<Vec<usize>>,
    /// These hold one array for each coordinate, so that the tests run several at a time.
    pins: [Vec<f32>; 2],
    segments: [Vec<f32>; 4],
    weights: Vec<i32>,
    work: usize,
}

/// Whether the point, given from a segment's start, lies close beside the segment.
fn grazes([x, y]: [f32; 2], [dx, dy]: [f32; 2]) -> bool {
    let (square, along, aside) = (dx * dx + dy * dy, x * dx + y * dy, x * dy - y * dx);
    (along > 0.0) & (along < square) & (aside * aside < CLEARANCE * square)
}

impl<'a> Search<'a> {
    /// Starts with each item in the free cells nearest to its centre, large items first.
    pub fn near(problem: &'a Problem, centres: &[[f32; 2]]) -> Self {
        let mut order: Vec<usize> = (0..centres.len()).collect();
        order.sort_by_key(|&item| -problem.sizes[item][0] * problem.sizes[item][1]);
        let (mut grid, mut spots) = (Grid::default(), vec![Spot::default(); centres.len()]);
        for item in order {
            spots[item] = Spot::at(grid.nearest_free(centres[item], problem.sizes[item]));
            grid.fill(spots[item].corner, problem.sizes[item], item);
        }
        Self::new(problem, spots)
    }

    pub fn new(problem: &'a Problem, spots: Vec<Spot>) -> Self {
        let weight = |link: &Link| {
            if link.role == Role::Control {
                CONTROL
            } else {
                PLANT
            }
        };
        let mut search = Self {
            problem,
            grid: Grid::default(),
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
            for item in problem.items(link) {
                search.links_of[item].push(index);
            }
        }
        for (item, &size) in problem.sizes.iter().enumerate() {
            search.grid.fill(search.spots[item].corner, size, item);
            search.put(item, search.spots[item]);
        }
        search
    }

    pub fn into_spots(self) -> Vec<Spot> {
        self.spots
    }

    pub fn cost(&self) -> f32 {
        let costs = (0..self.spots.len()).map(|item| self.shape(item) + self.clutter(item));
        costs.sum()
    }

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
        let reach = if choice == 7 { 3 } else { 1 };
        spot.corner = spot
            .corner
            .map(|at| at + random.below(2 * reach + 1) as i32 - reach as i32);
        spot
    }

    /// Moves the item, or swaps it with the one in its way, unless the cost grows by over `slack`.
    /// `known` remembers the item's clutter from one attempt to the next.
    fn attempt(&mut self, item: usize, spot: Spot, slack: f32, known: &mut Option<f32>) {
        let (old, size) = (self.spots[item], self.problem.sizes[item]);
        let other = self
            .grid
            .holders(spot.corner, size)
            .find(|&other| other != item);
        let fits = |other: usize| {
            self.problem.sizes[other] == size && self.spots[other].corner == spot.corner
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
        self.grid.clear(old.corner, size);
        for item in moved() {
            self.grid.fill(self.spots[item].corner, size, item);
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
        let mut cost = MIRRORING * (mirrorings[0] + mirrorings[1]);
        for &index in &self.links_of[item] {
            let link = &self.problem.links[index];
            let (dx, dy) = (self.segments[2][index].abs(), self.segments[3][index]);
            let mut length = (dx * dx + dy * dy).sqrt();
            if dx != 0.0 && dy != 0.0 {
                length += if dx == dy.abs() { 0.15 } else { 0.3 };
            }
            if link.role == Role::Flow {
                length +=
                    0.5 * dx.min(1.0) + 0.6 * f32::from(dy == 0.0) + 0.1 * f32::from(dy < 0.0);
            }
            cost += f32::from(link.pull) * length;
        }
        cost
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
            let grazed = pins.map(|(px, py)| i32::from(grazes([px - x, py - y], [dx, dy])));
            cost += self.weights[link] * (crossings.sum::<i32>() + NODE * grazed.sum::<i32>());
        }
        for &pin in &self.pins_of[item] {
            let (x, y) = (self.pins[0][pin], self.pins[1][pin]);
            let grazing = (0..count).map(|link| {
                let grazed = grazes([x - xs[link], y - ys[link]], [dxs[link], dys[link]]);
                self.weights[link] & -i32::from(grazed)
            });
            cost += NODE * grazing.sum::<i32>();
        }
        cost as f32
    }
}
