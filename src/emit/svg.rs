//! The picture as SVG.

use super::picture::{
    ACCENT_FILL, FRAME, FRAME_FILL, Form, HEAD, INK, MOST_DOTS, Picture, Shape, Stroke, Text,
    colour, count_lines,
};
use super::xml::{Element, Xml};
use crate::layout::Drawing;
use crate::layout::geometry::{Curve, Point, Rect, Short};
use crate::layout::text::{FONT, FONT_SIZE, LINE};
use crate::model::Tokens;

pub fn svg(drawing: &Drawing) -> String {
    let picture = Picture::new(drawing);
    let [x, y, width, height] = measures(picture.bounds);
    Xml::document("", |xml| {
        (xml.element("svg")
            .with("xmlns", "http://www.w3.org/2000/svg"))
        .with("width", &width)
        .with("height", &height)
        .with("viewBox", format!("{x} {y} {width} {height}"))
        .with("font-family", FONT)
        .with("font-size", FONT_SIZE)
        .lines(|xml| layers(xml, &picture));
    })
}

fn layers(xml: &mut Xml, picture: &Picture) {
    xml.element("title").text(&picture.title);
    rect(xml, Some("paper"), picture.bounds)
        .with("fill", "white")
        .empty();
    for frame in &picture.frames {
        let rounded = rect(xml, Some("instance"), frame.rect).with("rx", 8);
        rounded
            .with("fill", FRAME_FILL)
            .with("stroke", FRAME)
            .empty();
    }
    // The plant is drawn over the controller.
    for accent in [true, false] {
        let strokes = picture.strokes.iter().filter(|each| each.accent == accent);
        strokes.for_each(|each| stroke(xml, each));
    }
    picture.shapes.iter().for_each(|each| shape(xml, each));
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
        curve.with("fill", "none").empty();
        if stroke.inhibits {
            return circle(xml, (end + tip) * 0.5, HEAD / 2.0)
                .with("fill", "white")
                .empty();
        }
        let wing = (tip - end).normal() * 0.38;
        let (left, right) = (end + wing, end - wing);
        let head = xml
            .element("path")
            .with("d", format!("M{tip} L{left} L{right} Z"));
        head.with("fill", colour).with("stroke", "none").empty();
    });
}

fn shape(xml: &mut Xml, shape: &Shape) {
    let class = match shape.form {
        Form::Place { control: true, .. } => "place control",
        Form::Place { .. } => "place",
        Form::Transition { controllable: true } => "transition ctrl",
        Form::Transition { .. } => "transition unctrl",
    };
    let paint = |outline: Element, fill: &str, stroke: &str| {
        let painted = outline.with("fill", fill).with("stroke", stroke);
        painted.with("stroke-width", 1.3).empty();
    };
    xml.element("g")
        .with("id", &shape.id)
        .with("class", class)
        .inline(|xml| {
            xml.element("title").text(&shape.tooltip);
            match shape.form {
                Form::Place {
                    tokens: count,
                    control,
                } => {
                    let (centre, radius) = (shape.rect.centre(), shape.rect.size().x / 2.0);
                    let fill = if control { ACCENT_FILL } else { "white" };
                    paint(circle(xml, centre, radius), fill, colour(control));
                    tokens(xml, centre, count, colour(control));
                }
                Form::Transition { controllable } => {
                    let fill = if controllable { INK } else { "white" };
                    paint(rect(xml, None, shape.rect), fill, INK);
                }
            }
            text(xml, &shape.caption);
        });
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
        text_at(xml, x, baseline, anchor)
            .with("fill", colour(text.accent))
            .text(line);
    }
}
