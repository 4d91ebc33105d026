//! An automaton as a state diagram. Each arrow passes through its label, so that it is clear whose
//! that is.

use rustc_hash::FxHashMap;

use super::routes::{Router, Way};
use super::{Form, Head, Picture, Shape, Stroke, Subject, Text, wording};
use crate::emit::ids::Ids;
use crate::import::pnml::annotation::plain;
use crate::layout::geometry::{Curve, Point, Rect};
use crate::layout::text::Caption;
use crate::layout::{Diagrams, bulges};
use crate::model::{Arrow, Automaton, Net, Node, PlaceId};

/// The length of the arrow into a first state.
const ENTRY: f64 = 16.0;

/// The arrows of one kind between two states, which are drawn as one.
struct Bundle<'a> {
    ends: [usize; 2],
    controllable: bool,
    arrows: Vec<&'a Arrow>,
}

pub fn draw(
    net: &Net,
    automaton: &Automaton,
    (place, states): (PlaceId, &[Node]),
    diagrams: &mut Diagrams,
    ids: &mut Ids,
) -> Picture {
    let bundles = bundles(net, automaton);
    let starts = wording::first_states(net, place);
    let mut nodes: Vec<Vec<Shape>> = Vec::new();
    for (state, tokens) in states.iter().zip(0..) {
        let caption = Caption::name(&wording::within(automaton, &state.name));
        let size = Point::new((caption.size.x + 20.0).max(44.0), caption.size.y + 14.0);
        nodes.push(vec![Shape {
            rect: Rect::around(Point::default(), size),
            ..Shape::text(
                ids.fresh(&state.name),
                Form::State,
                Text::centred(caption, Point::default(), false),
                plain(&state.name),
                Subject::State(place, tokens),
            )
        }]);
    }
    nodes.extend(bundles.iter().map(|it| labels(net, automaton, it, ids)));
    let hull = |shapes: &[Shape]| Rect::hull(shapes.iter().map(|it| it.rect)).unwrap_or_default();
    let sizes = nodes.iter().zip(0..).map(|(shapes, index)| {
        let entry = if starts.contains(&index) { 4.0 } else { 0.0 };
        hull(shapes).grown(entry).size()
    });
    let arrows = Vec::from_iter(bundles.iter().map(|bundle| bundle.ends));
    let centres = diagrams.centres(&Vec::from_iter(sizes), &arrows);

    let (mut picture, mut outlines, mut firsts) = (Picture::default(), Vec::new(), Vec::new());
    for (mut shapes, centre) in nodes.into_iter().zip(centres) {
        let by = centre - hull(&shapes).centre();
        shapes.iter_mut().for_each(|shape| shape.shift(by));
        outlines.push((shapes[0].form, hull(&shapes)));
        firsts.push(picture.shapes.len());
        picture.shapes.append(&mut shapes);
    }
    let mut router = Router::new(&outlines, []);
    for (bundle, label) in bundles.iter().zip(states.len()..) {
        let [from, to] = bundle.ends;
        let [a, via, b] = [from, label, to].map(|node| outlines[node].1.centre());
        let halves = [([from, label], Head::None), ([label, to], Head::Arrow)];
        for ((ends, head), bulge) in halves.into_iter().zip(bulges(a, via, b)) {
            let bulge = router.best_bulge(ends, [bulge].into_iter()) + bulge;
            let way = Way { ends, bulge, head };
            picture.strokes.push(Stroke {
                ends: Some(ends.map(|node| firsts[node])),
                dashed: !bundle.controllable,
                ..router.stroke(way)
            });
        }
    }
    for state in starts {
        enter(&mut picture, state as usize, ids);
    }
    picture
}

fn bundles<'a>(net: &Net, automaton: &'a Automaton) -> Vec<Bundle<'a>> {
    let (mut bundles, mut numbers) = (Vec::new(), FxHashMap::default());
    for arrow in &automaton.arrows {
        let ends = [arrow.from, arrow.to].map(|state| state as usize);
        let controllable = net.transitions[arrow.transition].controllable;
        let number = *numbers.entry((ends, controllable)).or_insert_with(|| {
            bundles.push(Bundle {
                ends,
                controllable,
                arrows: Vec::new(),
            });
            bundles.len() - 1
        });
        bundles[number].arrows.push(arrow);
    }
    bundles
}

/// The names on one arrow, one below the other.
fn labels(net: &Net, automaton: &Automaton, bundle: &Bundle, ids: &mut Ids) -> Vec<Shape> {
    let mut top = 0.0;
    let labels = bundle.arrows.iter().map(|arrow| {
        let name = net.transition_name(arrow.transition);
        let clauses = wording::clauses(net, &arrow.edge);
        let caption = Caption::name(&wording::within(automaton, name));
        let caption = caption.noted(&wording::all_within(automaton, &clauses));
        top += caption.size.y + 2.0;
        let centre = Point::new(0.0, top - caption.size.y / 2.0 - 1.0);
        Shape::text(
            ids.fresh(&format!("{} {name}", automaton.node.name)),
            Form::Label {
                controllable: bundle.controllable,
            },
            Text::centred(caption, centre, false),
            wording::in_full(name, &clauses),
            Subject::Arrow(arrow.transition, arrow.from),
        )
    });
    let mut labels = Vec::from_iter(labels);
    let width = (labels.iter().map(|it| it.rect.size().x)).fold(0.0, f64::max) + 4.0;
    for Shape { rect, .. } in &mut labels {
        *rect = Rect::around(rect.centre(), Point::new(width, rect.size().y + 2.0));
    }
    labels
}

/// Adds a dot and an arrow from it into the state, on the side where the fewest others are near.
fn enter(picture: &mut Picture, state: usize, ids: &mut Ids) {
    let rect = picture.shapes[state].rect;
    let sides = [(-1.0, 0.0), (0.0, -1.0), (0.0, 1.0), (1.0, 0.0)];
    let arrows = sides.map(|(x, y)| {
        let half = rect.size() * 0.5;
        let tip = rect.centre() + Point::new(x * (half.x + 0.7), y * (half.y + 0.7));
        (tip + Point::new(x, y) * ENTRY, tip)
    });
    let touches = |stroke: &&Stroke| stroke.ends.is_some_and(|ends| ends.contains(&state));
    let near = picture.strokes.iter().filter(touches);
    let ink: Vec<Point> = near.flat_map(|it| it.curve.samples(3.0)).collect();
    let crowding = |(dot, tip): &(Point, Point)| {
        let middle = (*dot + *tip) * 0.5;
        (ink.iter().filter(|&&it| (it - middle).length() < ENTRY)).count()
    };
    let (dot, tip) = arrows.into_iter().min_by_key(crowding).unwrap_or_default();
    let head = tip + (dot - tip).unit() * super::HEAD;
    picture.strokes.push(Stroke {
        ends: Some([picture.shapes.len(), state]),
        ..Stroke::new(Curve::new(dot, head, 0.0), tip, Head::Arrow)
    });
    picture.shapes.push(Shape::dot(ids.fresh("start"), dot));
}
