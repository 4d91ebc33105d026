//! Nets that come with positions. Their author's drawing stays, and new nodes go to its right.

use rustc_hash::FxHashSet;

use super::geometry::{Occupancy, Point, Rect};
use super::text::Caption;
use super::{Drawing, Layout, RADIUS, caption_home};
use crate::model::Net;

const PITCH: Point = Point::new(110.0, 70.0);
/// A drawing that is wider or taller than this is of no use as a picture.
const LARGEST: f64 = 100_000.0;

/// `None` if no node has a position.
pub fn keep(drawing: &Drawing) -> Option<Vec<Point>> {
    let net = &drawing.net;
    let given = given(net);
    let known = || given.iter().flatten();
    let extent = Rect::hull(known().map(|&point| Rect::around(point, Point::default())))?;
    let corner = Point::new(extent.max.x.ceil() + PITCH.x, extent.min.y.floor());
    let new = given.len() - known().count();
    if 2 * new > given.len() {
        let automatic = &drawing.automatic().centres;
        let both = given.iter().zip(automatic);
        return Some(
            both.map(|(given, &free)| given.unwrap_or(corner + free))
                .collect(),
        );
    }
    let mut levels = vec![(0.0, 0.0); given.len()];
    for (transition, node) in net.transitions.iter().zip(net.places.len()..) {
        for &(place, _) in transition.pre.iter().chain(&transition.post) {
            for (end, other) in [(node, place), (place, node)] {
                if let Some(point) = given[other] {
                    levels[end] = (levels[end].0 + point.y - corner.y, levels[end].1 + 1.0);
                }
            }
        }
    }
    let rows = ((extent.size().y / PITCH.y) as usize + 1).max(new.isqrt());
    let mut taken = FxHashSet::default();
    let mut spare = rows;
    let points = given.iter().zip(levels).map(|(given, (sum, count))| {
        given.unwrap_or_else(|| {
            // Level with its neighbours if there is room, and else in a further column.
            let wish = (sum / f64::max(count, 1.0) / PITCH.y).round() as usize;
            let near = (0..8).flat_map(|step| [wish + step, wish.saturating_sub(step)]);
            let mut near = near.filter(|&row| row < rows);
            let slot = near.find(|&row| taken.insert(row)).unwrap_or_else(|| {
                spare += 1;
                spare - 1
            });
            corner
                + Point::new(
                    (slot / rows) as f64 * PITCH.x,
                    (slot % rows) as f64 * PITCH.y,
                )
        })
    });
    Some(points.collect())
}

/// A new copy of a transition has inherited the first one's position, and needs its own.
fn given(net: &Net) -> Vec<Option<Point>> {
    let mut previous = None;
    let nodes = net.nodes().map(|node| {
        let inherited = previous
            .replace(node)
            .is_some_and(|previous| previous == node);
        let position = node.position.filter(|_| !inherited);
        position.map(|(x, y)| Point::new(x, y))
    });
    nodes.collect()
}

/// The drawing, enlarged until nothing overlaps. `None` if that takes too much, as where pages lie
/// on one another, or if instances need boxes.
pub fn spread(drawing: &Drawing, captions: &[Caption]) -> Option<Layout> {
    let points = drawing.net.instances.is_empty().then(|| keep(drawing))??;
    let node = |centre| Rect::around(centre, Point::new(2.0 * RADIUS, 2.0 * RADIUS));
    let size = Rect::hull(points.iter().copied().map(node))?.size();
    if size.x.max(size.y) > LARGEST {
        return None;
    }
    [1.0, 1.25, 1.5, 2.0, 2.5, 3.0]
        .into_iter()
        .find_map(|factor| {
            let centres: Vec<Point> = points.iter().map(|&point| point * factor).collect();
            let mut occupancy = Occupancy::default();
            let clear = centres.iter().zip(captions).all(|(&centre, caption)| {
                let rects = [
                    node(centre).grown(4.0),
                    caption_home(centre, caption).grown(1.0),
                ];
                let free = rects
                    .iter()
                    .all(|&rect| occupancy.meeting(rect).next().is_none());
                rects.into_iter().for_each(|rect| _ = occupancy.add(rect));
                free
            });
            let frames = Vec::new();
            clear.then_some(Layout { centres, frames })
        })
}
