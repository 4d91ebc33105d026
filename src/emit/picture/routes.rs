//! The course of each arc: straight where that is free, and else bent round the nodes in its way.

use super::{Form, Frame, HEAD, Shape, Stroke, Text};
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

struct Router<'a> {
    shapes: &'a [Shape],
    /// The shapes, then the titles of boxes.
    occupancy: Occupancy,
    probes: usize,
}

pub fn route(net: &Net, shapes: &[Shape], frames: &[Frame]) -> Vec<Stroke> {
    let mut occupancy = Occupancy::default();
    shapes
        .iter()
        .for_each(|shape| _ = occupancy.add(shape.rect));
    frames
        .iter()
        .for_each(|frame| _ = occupancy.add(frame.title.rect.grown(-3.0)));
    let mut arcs: Vec<Arc> = arcs(net).collect();
    let pair = |arc: &Arc| (arc.source.max(arc.target), arc.source.min(arc.target));
    arcs.sort_by_key(pair);
    let mut router = Router {
        shapes,
        occupancy,
        probes: PROBES.0,
    };
    let mut strokes = Vec::with_capacity(arcs.len());
    for bundle in arcs.chunk_by(|a, b| pair(a) == pair(b)) {
        let (transition, place) = pair(&bundle[0]);
        // The arcs of a self-loop run side by side.
        let lanes =
            (0..bundle.len()).map(|lane| 14.0 * lane as f64 - 7.0 * (bundle.len() - 1) as f64);
        let bulge = router.best_bulge([place, transition], lanes.clone());
        for (arc, lane) in bundle.iter().zip(lanes) {
            let sign = if arc.source == place { 1.0 } else { -1.0 };
            strokes.push(stroke(arc, shapes, sign * (bulge + lane)));
        }
    }
    strokes
}

impl Router<'_> {
    fn best_bulge(&mut self, ends: [usize; 2], lanes: impl Iterator<Item = f64> + Clone) -> f64 {
        self.probes += PROBES.1;
        let [source, target] = ends.map(|end| &self.shapes[end]);
        let length = (target.rect.centre() - source.rect.centre()).length();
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
        let harms =
            near.map(
                |shape| match self.shapes.get(shape).map(|shape| distance(shape, point)) {
                    Some(..2.0) => 50,
                    Some(..CLEARANCE) | None => 2,
                    _ => 0,
                },
            );
        harms.max().unwrap_or(0)
    }
}

/// From the shape's outline; 0 or less inside it.
fn distance(shape: &Shape, point: Point) -> f64 {
    let (way, half) = (point - shape.rect.centre(), shape.rect.size() * 0.5);
    match shape.form {
        Form::Place { .. } => way.length() - RADIUS,
        Form::Transition { .. } => Point::new(
            (way.x.abs() - half.x).max(0.0),
            (way.y.abs() - half.y).max(0.0),
        )
        .length(),
    }
}

/// Arcs meet a bar spread along its length, so that their heads stay apart.
fn anchor(shape: &Shape, towards: Point) -> Point {
    let (centre, size) = (shape.rect.centre(), shape.rect.size());
    let way = (towards - centre).unit() * 10.0;
    match shape.form {
        Form::Place { .. } => centre,
        Form::Transition { .. } if size.x > size.y => centre + Point::new(way.x, 0.0),
        Form::Transition { .. } => centre + Point::new(0.0, way.y),
    }
}

fn course(source: &Shape, target: &Shape, bulge: f64) -> Curve {
    let bend = Curve::new(source.rect.centre(), target.rect.centre(), bulge).bend;
    Curve::new(anchor(source, bend), anchor(target, bend), bulge)
}

fn stroke(arc: &Arc, shapes: &[Shape], bulge: f64) -> Stroke {
    let (source, target) = (&shapes[arc.source], &shapes[arc.target]);
    let whole = course(source, target, bulge);
    // The last moment at which `holds`, by bisection.
    let until = |holds: &dyn Fn(Point) -> bool| {
        let (mut low, mut high) = (0.0, 1.0);
        while (high - low) * whole.span() > 0.05 {
            let middle = (low + high) / 2.0;
            *(if holds(whole.at(middle)) {
                &mut low
            } else {
                &mut high
            }) = middle;
        }
        low
    };
    let leaves = until(&|point| distance(source, point) <= 0.0);
    let arrives = until(&|point| distance(target, point) > 0.7);
    let tip = whole.at(arrives);
    let head = until(&|point| distance(target, point) > 0.7 && (point - tip).length() > HEAD);
    let accent = source.form.is_control() || target.form.is_control();
    let weight = || {
        Text::centred(
            Caption::line(&arc.weight.to_string()),
            whole.at(0.5),
            accent,
        )
    };
    Stroke {
        ends: Some([arc.source, arc.target]),
        curve: whole.part(leaves, head.max(leaves)),
        tip,
        inhibits: arc.inhibits,
        accent,
        weight: (arc.weight > 1).then(weight),
    }
}
