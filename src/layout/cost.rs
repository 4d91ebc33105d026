//! What makes a drawing hard to read: long and slanted links, crossings, links that pass over a
//! node, and crowding.

use super::problem::{Cell, Link, Problem, Role, Spot};
use super::process::Merged;

/// A crossing costs the product of its links' weights.
const PLANT: i32 = 3;
const CONTROL: i32 = 1;
/// For each cell of the page, where whole drawings are compared.
const PAPER: f32 = 3.0;
/// Keeps instances of one component the same way round, unless that costs more.
const MIRRORING: f32 = 15.0;
/// Of a control place that stands within a process rather than beside it.
const INTRUSION: f32 = 30.0;

/// Items at their spots, kept in a form that is quick to judge.
pub struct Scene<'a> {
    merged: &'a Merged,
    problem: &'a Problem,
    spots: Vec<Spot>,
    processes: Vec<usize>,
    pins_of: Vec<Vec<usize>>,
    links_of: Vec<Vec<usize>>,
    /// These hold one array for each coordinate, so that the tests run several at a time.
    pins: [Vec<f32>; 2],
    segments: [Vec<f32>; 4],
    weights: Vec<i32>,
    /// For each pin, what another one next to it costs: a node with many arcs needs room for them.
    crowding: Vec<i32>,
    /// The tests of one link or pin against another that were made so far.
    pub work: usize,
}

/// The cost, for each unit of a link's weight, of a node at this point from the link's start: high
/// where the link runs over the node, and low where it takes the room of the node's caption.
fn grazing([x, y]: [f32; 2], [dx, dy]: [f32; 2]) -> i32 {
    let (square, along, aside) = (dx * dx + dy * dy, x * dx + y * dy, x * dy - y * dx);
    let within = |cells: f32| -i32::from(aside * aside < cells * cells * square);
    -i32::from((along > 0.0) & (along < square)) & ((within(0.3) & 11) + (within(0.55) & 1))
}

impl<'a> Scene<'a> {
    pub fn new(merged: &'a Merged, spots: Vec<Spot>) -> Self {
        let problem = &merged.problem;
        let weight = |link: &Link| {
            if link.role == Role::Control {
                CONTROL
            } else {
                PLANT
            }
        };
        let mut scene = Self {
            merged,
            problem,
            processes: (0..spots.len())
                .filter(|&item| merged.is_process(item))
                .collect(),
            pins_of: vec![Vec::new(); spots.len()],
            links_of: vec![Vec::new(); spots.len()],
            pins: std::array::from_fn(|_| vec![0.0; problem.pins.len()]),
            segments: std::array::from_fn(|_| vec![0.0; problem.links.len()]),
            weights: problem.links.iter().map(weight).collect(),
            crowding: vec![0; problem.pins.len()],
            work: 0,
            spots,
        };
        for (index, pin) in problem.pins.iter().enumerate() {
            scene.pins_of[pin.item].push(index);
        }
        for (index, link) in problem.links.iter().enumerate() {
            link.ends.iter().for_each(|&pin| scene.crowding[pin] += 1);
            let [from, to] = problem.items(link);
            scene.links_of[from].push(index);
            scene.links_of[to].extend((from != to).then_some(index));
        }
        scene
            .crowding
            .iter_mut()
            .for_each(|degree| *degree = 3 * (*degree - 5).clamp(0, 8));
        (0..problem.sizes.len()).for_each(|item| scene.put(item, scene.spots[item]));
        scene
    }

    pub fn spots(&self) -> &[Spot] {
        &self.spots
    }

    pub fn links_of(&self, item: usize) -> &[usize] {
        &self.links_of[item]
    }

    /// From the item's end of one of its links to the other end.
    pub fn reach(&self, item: usize, link: usize) -> Cell {
        let sign = if self.problem.items(&self.problem.links[link])[0] == item {
            1
        } else {
            -1
        };
        [2, 3].map(|axis| sign * self.segments[axis][link] as i32)
    }

    pub fn total(&mut self) -> f32 {
        let [width, height] = self.problem.squeeze(&mut self.spots.clone(), 2);
        let costs = (0..self.spots.len()).map(|item| self.shape(item) + self.clutter(item));
        costs.sum::<f32>() + PAPER * (width * height) as f32
    }

    pub fn put(&mut self, item: usize, spot: Spot) {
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
    pub fn shape(&self, item: usize) -> f32 {
        let mirrorings = self.spots[item].mirrored.map(f32::from);
        let mut cost = match self.merged.is_process(item) {
            true => mirrorings[0] + mirrorings[1],
            false => MIRRORING * (mirrorings[0] + mirrorings[1]),
        };
        cost += INTRUSION * f32::from(self.intrudes(item));
        for &index in &self.links_of[item] {
            let link = &self.problem.links[index];
            let (dx, dy) = (self.segments[2][index], self.segments[3][index]);
            // The square keeps a node midway between its neighbours.
            let square = dx * dx + dy * dy;
            let mut length = square.sqrt() + 0.015 * square;
            if dx != 0.0 && dy != 0.0 {
                length += if dx.abs() == dy.abs() { 0.15 } else { 0.3 };
            }
            // Links that lie nearly flat cannot be told apart.
            if dy != 0.0 {
                let share = if link.role == Role::Control { 0.4 } else { 0.8 };
                length += share * (dx.abs() - 2.0 * dy.abs()).max(0.0);
            }
            length += match link.role {
                Role::Flow => {
                    0.5 * f32::from(dx != 0.0)
                        + 0.6 * f32::from(dy == 0.0)
                        + 0.1 * f32::from(dy < 0.0)
                }
                Role::Across => self.across(link, dx, dy),
                Role::Plain | Role::Control => 0.0,
            };
            cost += f32::from(link.pull) * length;
        }
        cost
    }

    /// Instances stand level, and in order. Inside one, a lane stays free for each way in or out.
    fn across(&self, link: &Link, dx: f32, dy: f32) -> f32 {
        let is_instance =
            |item: usize| self.problem.sizes[item] != [1, 1] && !self.merged.is_process(item);
        if !self.problem.items(link).into_iter().any(is_instance) {
            return 3.0 * (3.0 - dx).max(0.0) + dy.abs();
        }
        let middle = |item: usize| 2 * self.spots[item].corner[1] + self.problem.sizes[item][1];
        let [from, to] = self.problem.items(link).map(middle);
        (from - to).abs() as f32 * 0.75 + f32::from(dx <= 0.0)
    }

    fn intrudes(&self, item: usize) -> bool {
        let is_control = |&link: &usize| self.problem.links[link].role == Role::Control;
        let within = |&process: &usize| {
            let (corner, size) = (self.spots[process].corner, self.problem.sizes[process]);
            (0..2).all(|axis| {
                (0..size[axis]).contains(&(self.spots[item].corner[axis] - corner[axis]))
            })
        };
        self.links_of[item].iter().all(is_control) && self.processes.iter().any(within)
    }

    /// The cost of the crossings and the grazed nodes in which the item has a part.
    pub fn clutter(&mut self, item: usize) -> f32 {
        let count = self.weights.len();
        self.work +=
            (self.links_of[item].len() + self.pins_of[item].len()) * (count + self.crowding.len());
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
            let (pins, own) = (self.pins[0].iter().zip(&self.pins[1]), self.crowding[pin]);
            let crowded = pins.zip(&self.crowding).map(|((px, py), other)| {
                (own + other) & -i32::from((px - x) * (px - x) + (py - y) * (py - y) < 3.0)
            });
            cost += grazed.sum::<i32>() + crowded.sum::<i32>();
        }
        cost as f32
    }
}
