//! Moves each caption to the side of its node that the fewest arcs cross, and each weight to a free
//! spot by its arc. Captions start in the room kept for them, and only ever move to free room.

use rustc_hash::FxHashMap;

use super::{Form, Picture, Shape};
use crate::emit::geometry::{Curve, Occupancy, Point, Rect};

/// The side of the squares in which ink is counted.
const GRAIN: f64 = 4.0;
/// A picture with more ink than this is too crowded for arcs to be avoided.
const MOST_INK: f64 = 2e6;

/// How many arcs pass through each small square.
struct Ink(FxHashMap<(i32, i32), u32>);

impl Ink {
    fn new(picture: &Picture) -> Self {
        let mut squares = FxHashMap::default();
        let length: f64 = picture
            .strokes
            .iter()
            .map(|stroke| stroke.curve.span())
            .sum();
        for stroke in picture.strokes.iter().filter(|_| length <= MOST_INK) {
            for point in stroke.curve.samples(GRAIN / 2.0) {
                *squares.entry(Self::square(point)).or_default() += 1;
            }
            // A hidden head leaves the arc's direction in doubt.
            for point in [stroke.curve.end, stroke.tip] {
                *squares.entry(Self::square(point)).or_default() += 8;
            }
        }
        Self(squares)
    }

    fn square(point: Point) -> (i32, i32) {
        (
            (point.x / GRAIN).floor() as i32,
            (point.y / GRAIN).floor() as i32,
        )
    }

    fn under(&self, rect: Rect) -> u32 {
        if self.0.is_empty() {
            return 0;
        }
        let (min, max) = (
            Self::square(rect.grown(-1.0).min),
            Self::square(rect.grown(-1.0).max),
        );
        let squares = (min.1..=max.1).flat_map(|y| (min.0..=max.0).map(move |x| (x, y)));
        squares.filter_map(|square| self.0.get(&square)).sum()
    }

    /// The first of the spots with the least ink. Later ones must be clearly better.
    fn clearest(
        &self,
        spots: impl Iterator<Item = Rect>,
        extra: impl Fn(Rect) -> u32,
    ) -> Option<Rect> {
        let mut best: Option<(u32, Rect)> = None;
        for (spot, rank) in spots.zip(0..) {
            if best.is_some_and(|(least, _)| least <= rank) {
                break;
            }
            let cost = 4 * self.under(spot) + extra(spot) + rank;
            best = best
                .filter(|&(least, _)| least <= cost)
                .or(Some((cost, spot)));
        }
        best.map(|(_, spot)| spot)
    }
}

pub fn arrange(picture: &mut Picture) {
    let ink = Ink::new(picture);
    let count = picture.shapes.len();
    let mut taken = Occupancy::default();
    // So a caption has the number of its shape.
    picture
        .shapes
        .iter()
        .for_each(|shape| _ = taken.add(shape.caption.rect));
    picture
        .shapes
        .iter()
        .for_each(|shape| _ = taken.add(shape.rect.grown(-0.5)));
    for frame in &picture.frames {
        let (Rect { min, max }, size) = (frame.rect, frame.rect.size());
        let (across, down) = (Point::new(size.x, 0.0), Point::new(0.0, size.y));
        for (corner, size) in [
            (min, across),
            (min, down),
            (max - across, across),
            (max - down, down),
        ] {
            taken.add(Rect::from_corner(corner, size));
        }
        taken.add(frame.title.rect);
    }
    // In the second round a caption can take the room that a later one has left.
    for _ in 0..2 {
        for (number, shape) in picture.shapes.iter_mut().enumerate() {
            let free = |spot: &Rect| taken.meeting(spot.grown(1.0)).all(|other| other == number);
            let spots = around(shape).filter(free).chain([shape.caption.rect]);
            // Close to another node or caption, it could be taken for that one's.
            let is_other = |&other: &usize| other < 2 * count && other % count != number;
            let doubt = |spot: Rect| {
                30 * u32::from(taken.meeting(spot.grown(7.0)).any(|other| is_other(&other)))
            };
            shape.caption.rect = ink.clearest(spots, doubt).unwrap_or(shape.caption.rect);
            taken.replace(number, shape.caption.rect);
            shape.caption.crossed = ink.under(shape.caption.rect) > 0;
        }
    }
    for stroke in &mut picture.strokes {
        if let Some(weight) = &mut stroke.weight {
            let free = |spot: &Rect| taken.meeting(spot.grown(0.5)).next().is_none();
            let mut found = (0..8).filter_map(|step| {
                ink.clearest(
                    along(stroke.curve, weight.rect.size(), 4.0 * f64::from(step)).filter(free),
                    |_| 0,
                )
            });
            weight.rect = found.next().unwrap_or(weight.rect);
            taken.add(weight.rect);
        }
    }
}

/// The spots beside a shape, best first.
fn around(shape: &Shape) -> impl Iterator<Item = Rect> + use<> {
    let (centre, half, size) = (
        shape.rect.centre(),
        shape.rect.size() * 0.5,
        shape.caption.rect.size(),
    );
    let reach = half + size * 0.5 + Point::new(3.0, 1.0);
    let [right, left, above, below] = [(1.0, 0.0), (-1.0, 0.0), (0.0, -1.0), (0.0, 1.0)];
    let sides = match shape.form {
        Form::Transition { .. } if half.x < half.y => [above, below, right, left],
        _ => [right, left, above, below],
    };
    let corners = [(1.0, -1.0), (-1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)];
    // Between the sides and the corners, the caption slides along the shape.
    let slid = [
        (1.0, 0.45),
        (0.45, 1.0),
        (1.0, 0.75),
        (0.75, 1.0),
        (1.0, 1.0),
    ]
    .into_iter();
    let slid = slid.flat_map(move |(x, y)| corners.map(|(sx, sy)| (sx * x, sy * y)));
    let spots = sides.into_iter().chain(slid);
    spots.map(move |(x, y)| Rect::around(centre + Point::new(reach.x * x, reach.y * y), size))
}

/// The spots on either side of a curve, from its middle outwards.
fn along(curve: Curve, size: Point, gap: f64) -> impl Iterator<Item = Rect> {
    let moments = [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.1, 0.9];
    moments.into_iter().flat_map(move |t| {
        let side = curve.heading(t).normal();
        let reach = (side.x.abs() * size.x + side.y.abs() * (size.y - 4.0)) / 2.0 + 2.0 + gap;
        [reach, -reach].map(|reach| Rect::around(curve.at(t) + side * reach, size))
    })
}
