//! State diagrams. The states go on the grid, and each arrow runs through its label, which goes
//! halfway between them where it has room. If some label finds none, all get cells of their own.

use super::geometry::{Curve, Point, Rect};
use super::nest::{self, Arrangement};
use super::problem::{Cell, Link, Pin, Problem, Role};
use super::scale;
use super::solve::Solver;
use crate::model::{Net, Place, Transition};

/// Between a label and a state, so that the arrows between them show.
const AIR: Point = Point::new(22.0, 16.0);
/// The labels of more arrows are not placed one by one.
const MOST_PLACED: usize = 40;
/// What it costs to overlap a node, to run through one, and to cross an arrow, in points of detour.
const OVERLAP: f64 = 100_000.0;
const THROUGH: f64 = 1000.0;
const CROSSING: f64 = 60.0;

/// Lays out many diagrams, which share one effort. Those of one shape come out alike.
pub struct Diagrams(Solver);

impl Diagrams {
    /// For so many arrows in all.
    pub fn new(arrows: usize) -> Self {
        Self(Solver::new(2 * arrows))
    }

    /// `sizes` has the states, then a label for each of the `arrows` between them. So has the result.
    pub fn centres(&mut self, sizes: &[Point], arrows: &[[usize; 2]]) -> Vec<Point> {
        let (states, labels) = sizes.split_at(sizes.len() - arrows.len());
        if arrows.len() <= MOST_PLACED {
            let arrangement = self.states(states.len(), arrows);
            for stretch in [1.0, 1.3, 1.7, 2.3] {
                let centres = spaced(&arrangement, states, arrows, labels, stretch);
                if let Some(centres) = Diagram::new(sizes, arrows, centres).place_labels() {
                    return centres;
                }
            }
        }
        // Marked places are not taken for the stages of a process.
        let state = Place {
            initial: 1,
            ..Place::default()
        };
        let label = |&[from, to]: &[usize; 2]| Transition {
            pre: vec![(from, 1)],
            post: vec![(to, 1)],
            ..Transition::default()
        };
        let net = Net {
            places: vec![state; states.len()],
            transitions: arrows.iter().map(label).collect(),
            ..Net::default()
        };
        let rooms = (sizes.iter()).map(|&size| Rect::around(Point::default(), size + AIR * 2.0));
        scale::to_points(&nest::arrange(&net, &mut self.0), &Vec::from_iter(rooms)).centres
    }

    /// Wider than tall, with the first state towards the top left and the second to its right.
    fn states(&mut self, count: usize, arrows: &[[usize; 2]]) -> Arrangement {
        let mut pairs = Vec::from_iter(arrows.iter().map(|&[a, b]| [a.min(b), a.max(b)]));
        pairs.retain(|[a, b]| a != b);
        pairs.sort_unstable();
        pairs.dedup();
        let (pull, role, offset) = (10, Role::Plain, [0, 0]);
        let problem = Problem {
            sizes: vec![[1, 1]; count],
            pins: (0..count).map(|item| Pin { item, offset }).collect(),
            links: (pairs.into_iter().map(|ends| Link { ends, pull, role })).collect(),
        };
        let mut spots = self.0.solve(&problem);
        let mut size = problem.squeeze(&mut spots, 0);
        let mut cells: Vec<Cell> = spots.iter().map(|spot| spot.corner).collect();
        for axis in (0..2).filter(|&axis| 2 * spots[0].corner[axis] >= size[axis]) {
            (cells.iter_mut()).for_each(|cell| cell[axis] = size[axis] - 1 - cell[axis]);
        }
        let second = cells.get(1).copied().unwrap_or_default();
        if (size[1], second[1]) > (size[0], second[0]) {
            size.reverse();
            cells.iter_mut().for_each(|cell| cell.reverse());
        }
        Arrangement {
            cells,
            blocks: Vec::new(),
            size,
            dense: false,
        }
    }
}

/// The states' centres, with room between neighbouring rows and columns for the labels there.
fn spaced(
    Arrangement { cells, size, .. }: &Arrangement,
    states: &[Point],
    arrows: &[[usize; 2]],
    labels: &[Point],
    stretch: f64,
) -> Vec<Point> {
    let [columns, rows] = [0, 1].map(|axis| {
        let along = |size: Point| [size.x, size.y][axis];
        let mut widths = vec![0.0_f64; size[axis] as usize];
        for (cell, &state) in cells.iter().zip(states) {
            let width = &mut widths[cell[axis] as usize];
            *width = width.max(along(state));
        }
        let mut gaps = vec![[60.0_f64, 56.0][axis]; widths.len()];
        for (ends, &label) in arrows.iter().zip(labels) {
            let [from, to] = ends.map(|end| cells[end][axis]);
            if from.abs_diff(to) == 1 {
                let gap = &mut gaps[from.min(to) as usize];
                // The label stands halfway between the centres, and so nearer to the wider state.
                let lopsided = (widths[from as usize] - widths[to as usize]).abs() / 2.0;
                *gap = gap.max(along(label + AIR * 2.0) + lopsided + 2.0);
            }
        }
        let tracks = widths.into_iter().zip(gaps).scan(0.0, |end, (width, gap)| {
            let centre = *end + width / 2.0;
            *end += width + gap * stretch;
            Some(centre)
        });
        Vec::from_iter(tracks)
    });
    let centre = |&[x, y]: &Cell| Point::new(columns[x as usize], rows[y as usize]);
    cells.iter().map(centre).collect()
}

/// How far each half of an arrow bulges, so that together they come close to an arc of a circle.
pub fn bulges(from: Point, via: Point, to: Point) -> [f64; 2] {
    if from == to {
        return [12.0; 2];
    }
    [(from, via, to), (via, to, from)].map(|(start, end, opposite)| {
        let (a, b) = ((start - opposite).unit(), (end - opposite).unit());
        let half_angle = (a.dot(b.normal()) / (1.0 + a.dot(b)).max(0.01)).clamp(-0.3, 0.3);
        (end - start).length() / 2.0 * half_angle
    })
}

struct Diagram<'a> {
    sizes: &'a [Point],
    arrows: &'a [[usize; 2]],
    /// Of the states.
    centres: Vec<Point>,
    /// For each arrow that is placed, its label and points along it.
    placed: Vec<Option<(Rect, Vec<Point>)>>,
}

impl<'a> Diagram<'a> {
    fn new(sizes: &'a [Point], arrows: &'a [[usize; 2]], centres: Vec<Point>) -> Self {
        Self {
            sizes,
            arrows,
            centres,
            placed: vec![None; arrows.len()],
        }
    }

    /// Short arrows choose first and loops last. Then each may choose again, knowing the others.
    fn place_labels(mut self) -> Option<Vec<Point>> {
        let mut order = Vec::from_iter(0..self.arrows.len());
        order.sort_by_key(|&arrow| {
            let [from, to] = self.arrows[arrow].map(|end| self.centres[end]);
            (from == to, (to - from).length() as i64)
        });
        let mut worst = 0.0;
        for _ in 0..2 {
            worst = (order.iter().map(|&arrow| self.place(arrow))).fold(0.0, f64::max);
        }
        let labels = self.placed.iter().flatten().map(|it| it.0.centre());
        (worst < THROUGH).then(|| self.centres.iter().copied().chain(labels).collect())
    }

    /// Returns the cost of the best spot.
    fn place(&mut self, arrow: usize) -> f64 {
        let [from, to] = self.arrows[arrow].map(|end| self.centres[end]);
        let size = self.sizes[self.centres.len() + arrow];
        let mut best = (f64::INFINITY, None);
        self.placed[arrow] = None;
        for (detour, spot) in self.spots(arrow, size) {
            if detour < best.0 {
                let halves = [(from, spot), (spot, to)]
                    .into_iter()
                    .zip(bulges(from, spot, to));
                let halves = halves.map(|((start, end), bulge)| Curve::new(start, end, bulge));
                let line = halves.flat_map(|half| half.samples(14.0)).collect();
                let course = (Rect::around(spot, size), line);
                let cost = detour + self.harm(arrow, &course);
                if cost < best.0 {
                    best = (cost, Some(course));
                }
            }
        }
        self.placed[arrow] = best.1;
        best.0
    }

    /// Where the label might go, and how far that is from where it would look best.
    fn spots(&self, arrow: usize, size: Point) -> Vec<(f64, Point)> {
        let ends = self.arrows[arrow];
        let [from, to] = ends.map(|end| self.centres[end]);
        if from == to {
            let reach = (self.sizes[ends[0]] + size) * 0.5 + AIR + Point::new(6.0, 8.0);
            let sides = [
                (0, -1),
                (0, 1),
                (1, 0),
                (-1, 0),
                (1, -1),
                (-1, -1),
                (1, 1),
                (-1, 1),
            ];
            let spot = |(x, y)| from + Point::new(reach.x * f64::from(x), reach.y * f64::from(y));
            return (0..).map(f64::from).zip(sides.map(spot)).collect();
        }
        // Arrows there and back each keep to their left.
        let left = (from - to).unit().normal();
        let wished = match self.arrows.contains(&[ends[1], ends[0]]) {
            true => (left.x.abs() * size.x + left.y.abs() * size.y) / 2.0 + 8.0,
            false => 0.0,
        };
        let mut spots = Vec::new();
        for step in (0..10).flat_map(|step| [step, -1 - step]) {
            let aside = f64::from(step) * (8.0 + f64::from(i32::abs(step)));
            for slide in [0.0_f64, -0.15, 0.15] {
                let spot = from + (to - from) * (0.5 + slide) + left * (wished + aside);
                spots.push((aside.abs() + 100.0 * slide.abs(), spot));
            }
        }
        spots
    }

    fn harm(&self, arrow: usize, (label, line): &(Rect, Vec<Point>)) -> f64 {
        let cost = |is: bool, cost: f64| if is { cost } else { 0.0 };
        let passes = |line: &[Point], rect: Rect| {
            (line.iter()).any(|&point| rect.grown(5.0).meets(Rect::around(point, Point::default())))
        };
        let states = self.centres.iter().zip(self.sizes).enumerate();
        let states = states.map(|(state, (&centre, &size))| {
            let is_own = self.arrows[arrow].contains(&state);
            let air = if is_own {
                AIR * 2.0
            } else {
                Point::new(32.0, 32.0)
            };
            cost(label.meets(Rect::around(centre, size + air)), OVERLAP)
                + cost(!is_own && passes(line, Rect::around(centre, size)), THROUGH)
        });
        let others = self.placed.iter().flatten().map(|(rect, other)| {
            cost(label.meets(rect.grown(4.0)), OVERLAP)
                + cost(passes(line, *rect) || passes(other, *label), THROUGH)
                + cost(crosses(line, other), CROSSING)
        });
        states.chain(others).sum()
    }
}

/// Whether two lines cross, other than at their ends.
fn crosses(a: &[Point], b: &[Point]) -> bool {
    let parts = |a: &[Point], b: &[Point]| {
        let side = |point: Point| (a[1] - a[0]).normal().dot(point - a[0]) > 0.0;
        side(b[0]) != side(b[1])
    };
    let [a, b] = [a, b].map(|line| &line[1..line.len() - 1]);
    (a.windows(2)).any(|a| b.windows(2).any(|b| parts(a, b) && parts(b, a)))
}
