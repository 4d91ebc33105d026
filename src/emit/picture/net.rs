//! Places, transitions and arcs, with a box for each instance.

use super::{
    BAR, Form, Frame, FrameKind, Picture, Shape, Subject, Text, captions, routes, wording,
};
use crate::emit::control_meaning;
use crate::emit::ids::Ids;
use crate::import::pnml::annotation::plain;
use crate::layout::geometry::{Point, Rect};
use crate::layout::text::{Caption, LINE, local_name};
use crate::layout::{Drawing, RADIUS, caption_home};
use crate::model::{Net, Transition};

/// Draws a plain net, whose nodes are these `subjects` of the `plant`.
pub fn draw(drawing: &Drawing, plant: &Net, subjects: &[Subject], ids: &Ids) -> Picture {
    let net = &drawing.net;
    let clauses = Vec::from_iter(subjects.iter().map(|subject| match subject {
        Subject::Transition(id) => wording::own_clauses(plant, &plant.transitions[*id]),
        _ => Vec::new(),
    }));
    let captions = Caption::of_nodes(net).into_iter().zip(&clauses);
    let captions = Vec::from_iter(captions.map(|(caption, clauses)| caption.noted(clauses)));
    let layout = drawing.layout(&captions);
    let mut boxes = vec![None; net.instances.len()];
    let mut picture = Picture::default();
    for &(instance, rect) in &layout.frames {
        let (name, parent) = (
            &net.instances[instance].name,
            net.instances[instance].parent,
        );
        let caption = Caption::wrapped(local_name(net, name, parent), rect.size().x - LINE, 1);
        boxes[instance] = Some(picture.frames.len());
        picture.frames.push(Frame {
            kind: FrameKind::Instance,
            parent: parent.and_then(|parent| boxes[parent]),
            rect,
            title: Text::from_corner(caption, rect.min + Point::new(7.0, 4.0), false),
        });
    }
    for (index, (node, caption)) in net.nodes().zip(captions).enumerate() {
        let centre = layout.centres[index];
        let (form, size, tooltip) = match net.places.get(index) {
            Some(place) => {
                let (tokens, control) = (place.initial, place.control.is_some());
                let meaning = control_meaning(net, index).map(|meaning| format!(": {meaning}"));
                let tooltip = plain(&(node.name.clone() + &meaning.unwrap_or_default()));
                let size = Point::new(RADIUS, RADIUS) * 2.0;
                (Form::Place { tokens, control }, size, tooltip)
            }
            None => {
                let transition = &net.transitions[index - net.places.len()];
                let controllable = transition.controllable;
                let size = bar(net, transition, centre, &layout.centres);
                let tooltip = wording::in_full(&node.name, &clauses[index]);
                (Form::Transition { controllable }, size, tooltip)
            }
        };
        let number = match subjects[index] {
            Subject::Place(id) | Subject::State(id, _) => id,
            Subject::Transition(id) | Subject::Arrow(id, _) => plant.places.len() + id,
        };
        let home = caption_home(centre, &caption).centre();
        picture.shapes.push(Shape {
            id: ids.nodes[number].clone(),
            form,
            rect: Rect::around(centre, size),
            caption: Text::centred(caption, home, form.is_control()),
            tooltip,
            subject: Some(subjects[index]),
            frame: node.instance.and_then(|instance| boxes[instance]),
        });
    }
    picture.strokes = routes::route(net, &picture.shapes, &picture.frames);
    captions::arrange(&mut picture);
    picture
}

/// The bar lies across the way that most arcs come, and short arcs count most.
fn bar(net: &Net, transition: &Transition, centre: Point, centres: &[Point]) -> Point {
    let mut traffic = Point::default();
    let sides = [&transition.pre, &transition.post, &transition.inhibitors];
    for &(place, _) in sides.into_iter().flatten() {
        let way = centres[place] - centre;
        let resource = net.places[place].initial > 0 || net.places[place].control.is_some();
        let share = if resource { 0.3 } else { 1.0 } / (way.x * way.x + way.y * way.y);
        traffic = traffic + Point::new(way.x.abs(), 2.0 * way.y.abs()) * share;
    }
    match traffic.x > traffic.y {
        true => Point::new(BAR.y, BAR.x),
        false => BAR,
    }
}
