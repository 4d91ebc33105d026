//! The course of each arc: straight where that is free, and else bent round the nodes in its way.

use super::{Form, Frame, HEAD, Head, STATE_CORNER, Shape, Stroke, Text};
use crate::emit::arcs::{Arc, arcs};
use crate::layout::RADIUS;
use crate::layout::geometry::{Curve, Occupancy, Point, Rect};
use crate::layout::text::Caption;
use crate::model::Net;

/// How far an arc may bulge to one side, and the steps in which that is tried.
const BULGE: (f64, f64) = (260.0, 6.0);
/// Between an arc and a node that it passes.
const CLEARANCE: f64 = 5.0;
/// The points that may be tried in all, and for each arc on top. Then arcs stay straight.
const PROBES: (usize, usize) = (400_000, 40);

pub type Outline = (Form, Rect);

pub struct Router<'a> {
    outlines: &'a [Outline],
    /// The outlines, then the titles of boxes.
    occupancy: Occupancy,
    probes: usize,
}

pub struct Way {
    pub ends: [usize; 2],
    pub bulge: f64,
    pub head: Head,
}

pub fn route(net: &Net, shapes: &[Shape], frames: &[Frame]) -> Vec<Stroke> {
    let outlines = Vec::from_iter(shapes.iter().map(|shape| (shape.form, shape.rect)));
    let mut router = Router::new(&outlines, frames.iter().map(|frame| frame.title.rect));
    let mut arcs: Vec<Arc> = arcs(net).collect();
    let pair = |arc: &Arc| (arc.source.max(arc.target), arc.source.min(arc.target));
    arcs.sort_by_key(pair);
    let mut strokes = Vec::with_capacity(arcs.len());
    for bundle in arcs.chunk_by(|a, b| pair(a) == pair(b)) {
        let ((transition, place), bundle) = (pair(&bundle[0]), with_heads(bundle));
        // The arcs between two nodes run side by side.
        let lanes =
            (0..bundle.len()).map(|lane| 14.0 * lane as f64 - 7.0 * (bundle.len() - 1) as f64);
        let bulge = router.best_bulge([place, transition], lanes.clone());
        let accent = shapes[place].form.is_control();
        for (&(arc, head), lane) in bundle.iter().zip(lanes) {
            let sign = if arc.source == place { 1.0 } else { -1.0 };
            let (ends, bulge) = ([arc.source, arc.target], sign * (bulge + lane));
            let stroke = router.stroke(Way { ends, bulge, head });
            let (weight, middle) = (arc.weight.to_string(), stroke.curve.at(0.5));
            let weight = || Text::centred(Caption::line(&weight), middle, accent);
            strokes.push(Stroke {
                accent,
                weight: (arc.weight > 1).then(weight),
                ..stroke
            });
        }
    }
    strokes
}

/// The arcs between a place and a transition. Two that put back what they take are one read arc.
fn with_heads(bundle: &[Arc]) -> Vec<(Arc, Head)> {
    let head = |arc: &Arc| {
        if arc.inhibits {
            Head::Ring
        } else {
            Head::Arrow
        }
    };
    let mut arcs = Vec::from_iter(bundle.iter().map(|arc| (*arc, head(arc))));
    if let [(take, head @ Head::Arrow), .., (put, Head::Arrow)] = &mut arcs[..]
        && take.weight == put.weight
    {
        *head = Head::None;
        arcs.pop();
    }
    arcs
}

impl<'a> Router<'a> {
    pub fn new(outlines: &'a [Outline], titles: impl IntoIterator<Item = Rect>) -> Self {
        let mut occupancy = Occupancy::default();
        let titles = titles.into_iter().map(|title| title.grown(-3.0));
        for rect in outlines.iter().map(|outline| outline.1).chain(titles) {
            occupancy.add(rect);
        }
        Self {
            outlines,
            occupancy,
            probes: PROBES.0,
        }
    }

    /// What to add to the bulge of each lane.
    pub fn best_bulge(
        &mut self,
        ends: [usize; 2],
        lanes: impl Iterator<Item = f64> + Clone,
    ) -> f64 {
        self.probes += PROBES.1;
        let [source, target] = ends.map(|end| self.outlines[end]);
        let length = (target.1.centre() - source.1.centre()).length();
        let bulges = (0..)
            .map(|step| f64::from(step) * BULGE.1)
            .take_while(|&bulge| bulge < BULGE.0.min(0.4 * length));
        let mut best = (usize::MAX, 0.0);
        for bulge in bulges.flat_map(|bulge| [bulge, -bulge]).skip(1) {
            let cost = (length / CLEARANCE) as usize;
            // A wide detour is worse than a close pass.
            let detour = (bulge.abs() / 12.0) as usize;
            if best.0 <= detour || cost > self.probes {
                break;
            }
            self.probes -= cost;
            let curves = lanes
                .clone()
                .map(|lane| course(source, target, bulge + lane));
            let hits = curves
                .flat_map(|curve| curve.samples(CLEARANCE))
                .map(|point| self.harm(point, ends));
            let hits = hits.sum::<usize>() + detour;
            if hits < best.0 {
                best = (hits, bulge);
            }
        }
        best.1
    }

    /// Running through a node is far worse than passing close by.
    fn harm(&self, point: Point, ends: [usize; 2]) -> usize {
        let probe = Rect::around(point, Point::default()).grown(CLEARANCE);
        let near = self
            .occupancy
            .meeting(probe)
            .filter(|shape| !ends.contains(shape));
        let distances = near.map(|near| self.outlines.get(near).map(|&it| distance(it, point)));
        let harms = distances.map(|distance| match distance {
            Some(..2.0) => 50,
            Some(..CLEARANCE) | None => 2,
            _ => 0,
        });
        harms.max().unwrap_or(0)
    }

    pub fn stroke(&self, Way { ends, bulge, head }: Way) -> Stroke {
        let [source, target] = ends.map(|end| self.outlines[end]);
        let whole = course(source, target, bulge);
        // The last moment at which `holds`, by bisection.
        let until = |holds: &dyn Fn(Point) -> bool| {
            let (mut low, mut high) = (0.0, 1.0);
            while (high - low) * whole.span() > 0.05 {
                let middle = (low + high) / 2.0;
                match holds(whole.at(middle)) {
                    true => low = middle,
                    false => high = middle,
                }
            }
            low
        };
        let leaves = until(&|point| distance(source, point) <= 0.0);
        let arrives = until(&|point| distance(target, point) > 0.7);
        let tip = whole.at(arrives);
        let end = match head {
            Head::None => arrives,
            _ => until(&|point| distance(target, point) > 0.7 && (point - tip).length() > HEAD),
        };
        Stroke {
            ends: Some(ends),
            ..Stroke::new(whole.part(leaves, end.max(leaves)), tip, head)
        }
    }
}

/// From the outline; 0 or less inside it.
fn distance((form, rect): Outline, point: Point) -> f64 {
    let (way, half) = (point - rect.centre(), rect.size() * 0.5);
    let radius = match form {
        Form::Place { .. } => RADIUS,
        Form::State => STATE_CORNER,
        _ => 0.0,
    };
    let beyond = |way: f64, half: f64| (way.abs() - half + radius).max(0.0);
    Point::new(beyond(way.x, half.x), beyond(way.y, half.y)).length() - radius
}

/// Arcs meet a bar or a state spread along its length, so that their heads stay apart.
fn anchor((form, rect): Outline, towards: Point) -> Point {
    let (centre, size) = (rect.centre(), rect.size());
    let way = (towards - centre).unit() * 10.0;
    match form {
        Form::Transition { .. } if size.x < size.y => centre + Point::new(0.0, way.y),
        Form::Transition { .. } | Form::State => centre + Point::new(way.x, 0.0),
        _ => centre,
    }
}

fn course(source: Outline, target: Outline, bulge: f64) -> Curve {
    let bend = Curve::new(source.1.centre(), target.1.centre(), bulge).bend;
    Curve::new(anchor(source, bend), anchor(target, bend), bulge)
}
