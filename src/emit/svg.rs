//! The picture as SVG.

use super::picture::{
    ACCENT_FILL, FRAME, FRAME_FILL, Form, FrameKind, HEAD, Head, INK, LABEL_FILL, MOST_DOTS, MUTED,
    Picture, STATE_CORNER, Shape, Stroke, Subject, Text, colour, count_lines,
};
use super::xml::{Element, Xml};
use crate::layout::Drawing;
use crate::layout::geometry::{Curve, Point, Rect, Short};
use crate::layout::text::{FONT, FONT_SIZE, LINE};
use crate::model::{AutomatonId, Net, Tokens};

/// How the nodes of an SVG can be found.
#[derive(Clone, Copy)]
enum Handles {
    Ids,
    /// By what they stand for, since ids would clash in a page that holds several pictures.
    Data,
}

pub fn svg(drawing: &Drawing) -> String {
    document(&Picture::new(drawing), Handles::Ids)
}

/// An `svg` element without a legend, to stand in a page. Each node has the number of what it
/// stands for: `data-transition` and on an arrow also `data-from`, or `data-place` and for a state
/// also `data-tokens`.
pub fn svg_net(net: &Net) -> String {
    bare(&Picture::of_net(net))
}

/// As [`svg_net`], for each of some automata.
pub fn svg_automata(net: &Net, automata: &[AutomatonId]) -> Vec<String> {
    Picture::of_automata(net, automata)
        .iter()
        .map(bare)
        .collect()
}

fn bare(picture: &Picture) -> String {
    let mut text = document(picture, Handles::Data);
    text.split_off(text.find("<svg").unwrap_or(0))
}

fn document(picture: &Picture, handles: Handles) -> String {
    let [x, y, width, height] = measures(picture.bounds);
    Xml::document("", |xml| {
        (xml.element("svg")
            .with("xmlns", "http://www.w3.org/2000/svg"))
        .with("width", &width)
        .with("height", &height)
        .with("viewBox", format!("{x} {y} {width} {height}"))
        .with("font-family", FONT)
        .with("font-size", FONT_SIZE)
        .lines(|xml| layers(xml, picture, handles));
    })
}

fn layers(xml: &mut Xml, picture: &Picture, handles: Handles) {
    xml.element("title").text(&picture.title);
    rect(xml, Some("paper"), picture.bounds)
        .with("fill", "white")
        .empty();
    for frame in &picture.frames {
        let class = match frame.kind {
            FrameKind::Instance => "instance",
            FrameKind::Automaton => "automaton",
            FrameKind::Requirement => "requirement",
            FrameKind::List => "list",
        };
        let dashes = (frame.kind == FrameKind::Requirement).then_some("6 3");
        let rounded = rect(xml, Some(class), frame.rect).with("rx", 8);
        (rounded.with("fill", FRAME_FILL).with("stroke", FRAME))
            .with_some("stroke-dasharray", dashes)
            .empty();
    }
    // The plant is drawn over the controller.
    for accent in [true, false] {
        let strokes = picture.strokes.iter().filter(|each| each.accent == accent);
        strokes.for_each(|each| stroke(xml, each));
    }
    picture
        .shapes
        .iter()
        .for_each(|each| shape(xml, each, handles));
    let weights = picture
        .strokes
        .iter()
        .filter_map(|each| each.weight.as_ref());
    let titles = picture.frames.iter().map(|frame| &frame.title);
    let notes = picture.notes.iter().map(|note| &note.1);
    for each in weights.chain(titles).chain(notes) {
        xml.line(|xml| text(xml, each));
    }
}

fn measures(rect: Rect) -> [Short; 4] {
    [rect.min.x, rect.min.y, rect.size().x, rect.size().y].map(Short)
}

fn rect<'a>(xml: &'a mut Xml, class: Option<&str>, area: Rect) -> Element<'a> {
    let [x, y, width, height] = measures(area);
    let corner = xml
        .element("rect")
        .with_some("class", class)
        .with("x", x)
        .with("y", y);
    corner.with("width", width).with("height", height)
}

fn circle(xml: &mut Xml, centre: Point, radius: f64) -> Element<'_> {
    let [x, y, radius] = [centre.x, centre.y, radius].map(Short);
    xml.element("circle")
        .with("cx", x)
        .with("cy", y)
        .with("r", radius)
}

fn text_at<'a>(xml: &'a mut Xml, x: f64, baseline: f64, anchor: &str) -> Element<'a> {
    let placed = xml
        .element("text")
        .with("x", Short(x))
        .with("y", Short(baseline));
    placed.with("text-anchor", anchor)
}

fn stroke(xml: &mut Xml, stroke: &Stroke) {
    let (Curve { start, bend, end }, tip) = (stroke.curve, stroke.tip);
    let (colour, width) = (stroke.colour(), if stroke.accent { 0.9 } else { 1.1 });
    let group = xml.element("g").with("class", "arc").with("stroke", colour);
    group.with("stroke-width", width).inline(|xml| {
        let curve = xml
            .element("path")
            .with("d", format!("M{start} Q{bend} {end}"));
        let curve = curve.with_some("stroke-dasharray", stroke.dashed.then_some("4 3"));
        curve.with("fill", "none").empty();
        match stroke.head {
            Head::None => {}
            Head::Ring => {
                (circle(xml, (end + tip) * 0.5, HEAD / 2.0).with("fill", "white")).empty()
            }
            Head::Arrow => {
                let wing = (tip - end).normal() * 0.38;
                let (left, right) = (end + wing, end - wing);
                let head = xml
                    .element("path")
                    .with("d", format!("M{tip} L{left} L{right} Z"));
                head.with("fill", colour).with("stroke", "none").empty();
            }
        }
    });
}

fn shape(xml: &mut Xml, shape: &Shape, handles: Handles) {
    let class = match shape.form {
        Form::Place { control: true, .. } => "place control",
        Form::Place { .. } => "place",
        Form::Transition { controllable: true } => "transition ctrl",
        Form::Transition { .. } => "transition unctrl",
        Form::State => "state",
        Form::Label { controllable: true } => "edge ctrl",
        Form::Label { .. } => "edge unctrl",
        Form::Variable => "variable",
        Form::Dot => "start",
    };
    let group = xml.element("g");
    let group = match (handles, shape.subject) {
        (Handles::Ids, _) => group.with("id", &shape.id),
        (_, None) => group,
        (_, Some(Subject::Place(id))) => group.with("data-place", id),
        (_, Some(Subject::State(id, at))) => group.with("data-place", id).with("data-tokens", at),
        (_, Some(Subject::Transition(id))) => group.with("data-transition", id),
        (_, Some(Subject::Arrow(id, from))) => {
            group.with("data-transition", id).with("data-from", from)
        }
    };
    group.with("class", class).inline(|xml| {
        xml.element("title").text(&shape.tooltip);
        body(xml, shape);
        text(xml, &shape.caption);
    });
}

fn body(xml: &mut Xml, shape: &Shape) {
    let paint = |outline: Element, fill: &str, stroke: &str| {
        let painted = outline.with("fill", fill).with("stroke", stroke);
        painted.with("stroke-width", 1.3).empty();
    };
    let (centre, radius) = (shape.rect.centre(), shape.rect.size().x / 2.0);
    match shape.form {
        Form::Place {
            tokens: count,
            control,
        } => {
            let fill = if control { ACCENT_FILL } else { "white" };
            paint(circle(xml, centre, radius), fill, colour(control));
            tokens(xml, centre, count, colour(control));
        }
        Form::Transition { controllable } => {
            let fill = if controllable { INK } else { "white" };
            paint(rect(xml, None, shape.rect), fill, INK);
        }
        Form::State => paint(
            rect(xml, None, shape.rect).with("rx", STATE_CORNER),
            "white",
            INK,
        ),
        Form::Label { .. } => (rect(xml, None, shape.rect).with("fill", LABEL_FILL)).empty(),
        Form::Variable => (rect(xml, None, shape.rect).with("fill", FRAME_FILL)).empty(),
        Form::Dot => circle(xml, centre, radius).with("fill", INK).empty(),
    }
}

fn tokens(xml: &mut Xml, centre: Point, tokens: Tokens, colour: &str) {
    const DOTS: [&[(f64, f64)]; MOST_DOTS as usize + 1] = [
        &[],
        &[(0.0, 0.0)],
        &[(-5.0, 0.0), (5.0, 0.0)],
        &[(0.0, -5.5), (-5.0, 3.2), (5.0, 3.2)],
        &[(-4.7, -4.7), (4.7, -4.7), (-4.7, 4.7), (4.7, 4.7)],
    ];
    if tokens <= MOST_DOTS {
        for &(x, y) in DOTS[tokens as usize] {
            let dot = circle(xml, centre + Point::new(x, y), 3.3);
            dot.with("class", "token").with("fill", colour).empty();
        }
        return;
    }
    let (lines, size) = count_lines(tokens);
    for (index, line) in lines.iter().enumerate() {
        let baseline = centre.y + size * (index as f64 + 0.86 - lines.len() as f64 / 2.0);
        let digits = text_at(xml, centre.x, baseline, "middle");
        digits
            .with("font-size", size)
            .with("fill", colour)
            .text(line);
    }
}

fn text(xml: &mut Xml, text: &Text) {
    if text.crossed {
        let veil = rect(xml, Some("veil"), text.rect.grown(-1.0));
        veil.with("fill", "white").with("fill-opacity", 0.9).empty();
    }
    let (x, anchor) = match text.flush_left {
        true => (text.rect.min.x, "start"),
        false => (text.rect.centre().x, "middle"),
    };
    for (index, line) in text.lines.iter().enumerate() {
        let baseline = text.rect.min.y + LINE * index as f64 + 11.0;
        let is_note = index + text.notes >= text.lines.len();
        text_at(xml, x, baseline, anchor)
            .with("fill", if is_note { MUTED } else { colour(text.accent) })
            .with_some("font-style", is_note.then_some("italic"))
            .text(line);
    }
}
