//! Moves each caption to the side of its node that the fewest arcs cross, and each weight to a free
//! spot by its arc. Captions start in the room kept for them, and only ever move to free room.

use rustc_hash::FxHashMap;

use super::{Form, Picture, Shape, Text};
use crate::layout::geometry::{Curve, Occupancy, Point, Rect};

/// The side of the squares in which ink is counted.
const GRAIN: f64 = 4.0;
/// A picture with more ink than this is too crowded for arcs to be avoided.
const MOST_INK: f64 = 300_000.0;

/// For each small square, how much is drawn in it, and by which stroke if by only one.
struct Ink(FxHashMap<(i32, i32), (u32, Option<usize>)>);

impl Ink {
    fn new(picture: &Picture) -> Self {
        let mut squares = FxHashMap::default();
        let length: f64 = picture
            .strokes
            .iter()
            .map(|stroke| stroke.curve.span())
            .sum();
        for (number, stroke) in picture
            .strokes
            .iter()
            .enumerate()
            .filter(|_| length <= MOST_INK)
        {
            let line = stroke.curve.samples(GRAIN / 2.0).map(|point| (point, 1));
            // A hidden head leaves the arc's direction in doubt.
            for (point, amount) in line.chain([(stroke.curve.end, 8), (stroke.tip, 8)]) {
                let (ink, owner) = squares
                    .entry(Self::square(point))
                    .or_insert((0, Some(number)));
                *ink += amount;
                owner.take_if(|owner| *owner != number);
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

    /// The ink in the rectangle, but for that of the stroke `except`.
    fn within(&self, rect: Rect, except: Option<usize>) -> u32 {
        if self.0.is_empty() {
            return 0;
        }
        let (min, max) = (Self::square(rect.min), Self::square(rect.max));
        let squares = (min.1..=max.1).flat_map(|y| (min.0..=max.0).map(move |x| (x, y)));
        let inked = squares.filter_map(|square| self.0.get(&square));
        inked
            .filter(|(_, owner)| owner.is_none() || *owner != except)
            .map(|(ink, _)| ink)
            .sum()
    }
}

/// The spot of the least cost, where each also costs its rank among them.
fn best<T>(spots: impl Iterator<Item = T>, cost: impl Fn(&T) -> u32) -> Option<T> {
    let mut best: Option<(u32, T)> = None;
    for (spot, rank) in spots.zip(0..) {
        if best.as_ref().is_some_and(|(least, _)| *least <= rank) {
            break;
        }
        let cost = cost(&spot) + rank;
        best = best
            .filter(|(least, _)| *least <= cost)
            .or(Some((cost, spot)));
    }
    best.map(|(_, spot)| spot)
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
            let under = |spot: Rect| ink.within(spot.grown(-1.0), None);
            shape.caption.rect =
                best(spots, |&spot| 4 * under(spot) + doubt(spot)).unwrap_or(shape.caption.rect);
            taken.replace(number, shape.caption.rect);
            shape.caption.crossed = under(shape.caption.rect) > 0;
        }
    }
    for (number, stroke) in picture.strokes.iter_mut().enumerate() {
        if let Some(weight) = &mut stroke.weight {
            place_weight(weight, stroke.curve, &taken, |rect| {
                ink.within(rect, Some(number))
            });
            taken.add(weight.rect);
        }
    }
}

/// A weight stands beside its arc where no other arc is near, and else on it, so that it is clear
/// whose it is. Where there is no room for either, it moves further off.
fn place_weight(weight: &mut Text, curve: Curve, taken: &Occupancy, others: impl Fn(Rect) -> u32) {
    let size = weight.rect.size();
    let is_free = |spot: &Rect| taken.meeting(spot.grown(0.5)).next().is_none();
    let beside = |gap| along(curve, size, gap).filter(is_free);
    let on = moments().map(|t| Rect::around(curve.at(t), size));
    let on =
        on.filter(|spot| is_free(spot) && !spot.meets(Rect::around(curve.end, Point::default())));
    let clear = beside(0.0)
        .take(20)
        .find(|spot| others(spot.grown(6.0)) == 0);
    let on = clear
        .is_none()
        .then(|| {
            best(on, |spot| {
                8 * others(spot.grown(-2.0)) + 2 * others(spot.grown(4.0))
            })
        })
        .flatten();
    let mut further = (0..8).filter_map(|step| beside(4.0 * f64::from(step)).next());
    weight.rect = clear
        .or(on)
        .or_else(|| further.next())
        .unwrap_or(weight.rect);
    weight.crossed = clear.is_none();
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

/// From the middle of a curve outwards.
fn moments() -> impl Iterator<Item = f64> {
    (0..8).flat_map(|step| [0.5 + 0.06 * f64::from(step), 0.44 - 0.06 * f64::from(step)])
}

/// The spots on either side of a curve.
fn along(curve: Curve, size: Point, gap: f64) -> impl Iterator<Item = Rect> {
    moments().flat_map(move |t| {
        let side = curve.heading(t).normal();
        let reach = (side.x.abs() * size.x + side.y.abs() * (size.y - 4.0)) / 2.0 + 2.0 + gap;
        [reach, -reach].map(|reach| Rect::around(curve.at(t) + side * reach, size))
    })
}
