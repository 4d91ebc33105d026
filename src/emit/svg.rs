//! The picture as SVG.

use std::fmt::{self, Write};

use super::markup::{Xml, written};
use super::picture::{
    ACCENT_FILL, FRAME, FRAME_FILL, Form, HEAD, INK, MOST_DOTS, Picture, Shape, Stroke, Text,
    colour, count_lines,
};
use crate::layout::Drawing;
use crate::layout::geometry::{Curve, Point, Rect, Short};
use crate::layout::text::{FONT, FONT_SIZE, LINE};
use crate::model::Tokens;

pub fn svg(drawing: &Drawing) -> String {
    written(|out| write_picture(out, &Picture::new(drawing)))
}

/// Shows a rectangle as the attributes of a `<rect>`.
struct Area(Rect);

impl fmt::Display for Area {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (corner, size) = (self.0.min, self.0.size());
        let [x, y, width, height] = [corner.x, corner.y, size.x, size.y].map(Short);
        write!(out, r#"x="{x}" y="{y}" width="{width}" height="{height}""#)
    }
}

fn write_picture(out: &mut String, picture: &Picture) -> fmt::Result {
    let (corner, size) = (picture.bounds.min, picture.bounds.size());
    let [x, y, width, height] = [corner.x, corner.y, size.x, size.y].map(Short);
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    write!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}""#
    )?;
    write!(out, r#" viewBox="{x} {y} {width} {height}""#)?;
    writeln!(out, r#" font-family="{FONT}" font-size="{FONT_SIZE}">"#)?;
    writeln!(out, "<title>{}</title>", Xml(&picture.title))?;
    writeln!(
        out,
        r#"<rect class="paper" {} fill="white"/>"#,
        Area(picture.bounds)
    )?;
    for frame in &picture.frames {
        let area = Area(frame.rect);
        writeln!(
            out,
            r#"<rect class="instance" {area} rx="8" fill="{FRAME_FILL}" stroke="{FRAME}"/>"#
        )?;
    }
    // The plant is drawn over the controller.
    for accent in [true, false] {
        let mut strokes = picture
            .strokes
            .iter()
            .filter(|stroke| stroke.accent == accent);
        strokes.try_for_each(|stroke| write_stroke(out, stroke))?;
    }
    picture
        .shapes
        .iter()
        .try_for_each(|shape| write_shape(out, shape))?;
    let weights = picture
        .strokes
        .iter()
        .filter_map(|stroke| stroke.weight.as_ref());
    let titles = picture.frames.iter().map(|frame| &frame.title);
    for text in weights
        .chain(titles)
        .chain(picture.notes.iter().map(|note| &note.1))
    {
        write_text(out, text)?;
        writeln!(out)?;
    }
    writeln!(out, "</svg>")
}

fn write_stroke(out: &mut String, stroke: &Stroke) -> fmt::Result {
    let (Curve { start, bend, end }, tip) = (stroke.curve, stroke.tip);
    let colour = stroke.colour();
    let width = if stroke.accent { 0.9 } else { 1.1 };
    write!(
        out,
        r#"<g class="arc" stroke="{colour}" stroke-width="{width}">"#
    )?;
    write!(out, r#"<path d="M{start} Q{bend} {end}" fill="none"/>"#)?;
    if stroke.inhibits {
        write_circle(out, (end + tip) * 0.5, HEAD / 2.0, r#"fill="white""#)?;
    } else {
        let wing = (tip - end).normal() * 0.38;
        let (left, right) = (end + wing, end - wing);
        write!(
            out,
            r#"<path d="M{tip} L{left} L{right} Z" fill="{colour}" stroke="none"/>"#
        )?;
    }
    writeln!(out, "</g>")
}

fn write_circle(out: &mut String, centre: Point, radius: f64, paint: &str) -> fmt::Result {
    let [x, y, radius] = [centre.x, centre.y, radius].map(Short);
    write!(out, r#"<circle cx="{x}" cy="{y}" r="{radius}" {paint}/>"#)
}

fn write_shape(out: &mut String, shape: &Shape) -> fmt::Result {
    let class = match shape.form {
        Form::Place { control: true, .. } => "place control",
        Form::Place { .. } => "place",
        Form::Transition { controllable: true } => "transition ctrl",
        Form::Transition { .. } => "transition unctrl",
    };
    write!(
        out,
        r#"<g id="{}" class="{class}"><title>{}</title>"#,
        shape.id,
        Xml(&shape.tooltip)
    )?;
    let paint = |fill, stroke| format!(r#"fill="{fill}" stroke="{stroke}" stroke-width="1.3""#);
    match shape.form {
        Form::Place { tokens, control } => {
            let paint = paint(if control { ACCENT_FILL } else { "white" }, colour(control));
            write_circle(out, shape.rect.centre(), shape.rect.size().x / 2.0, &paint)?;
            write_tokens(out, shape.rect.centre(), tokens, colour(control))?;
        }
        Form::Transition { controllable } => {
            let paint = paint(if controllable { INK } else { "white" }, INK);
            write!(out, "<rect {} {paint}/>", Area(shape.rect))?;
        }
    }
    write_text(out, &shape.caption)?;
    writeln!(out, "</g>")
}

fn write_tokens(out: &mut String, centre: Point, tokens: Tokens, colour: &str) -> fmt::Result {
    const DOTS: [&[(f64, f64)]; MOST_DOTS as usize + 1] = [
        &[],
        &[(0.0, 0.0)],
        &[(-5.0, 0.0), (5.0, 0.0)],
        &[(0.0, -5.5), (-5.0, 3.2), (5.0, 3.2)],
        &[(-4.7, -4.7), (4.7, -4.7), (-4.7, 4.7), (4.7, 4.7)],
    ];
    if tokens <= MOST_DOTS {
        let paint = format!(r#"class="token" fill="{colour}""#);
        let mut dots = DOTS[tokens as usize]
            .iter()
            .map(|&(x, y)| centre + Point::new(x, y));
        return dots.try_for_each(|dot| write_circle(out, dot, 3.3, &paint));
    }
    let (lines, size) = count_lines(tokens);
    for (index, line) in lines.iter().enumerate() {
        let baseline = centre.y + size * (index as f64 + 0.86 - lines.len() as f64 / 2.0);
        write!(
            out,
            r#"<text x="{}" y="{}" text-anchor="middle""#,
            Short(centre.x),
            Short(baseline)
        )?;
        write!(out, r#" font-size="{size}" fill="{colour}">{line}</text>"#)?;
    }
    Ok(())
}

fn write_text(out: &mut String, text: &Text) -> fmt::Result {
    if text.crossed {
        write!(
            out,
            r#"<rect class="veil" {} fill="white" fill-opacity="0.9"/>"#,
            Area(text.rect.grown(-1.0))
        )?;
    }
    let (x, anchor) = match text.flush_left {
        true => (Short(text.rect.min.x), "start"),
        false => (Short(text.rect.centre().x), "middle"),
    };
    for (index, line) in text.lines.iter().enumerate() {
        let (y, colour) = (
            Short(text.rect.min.y + LINE * index as f64 + 11.0),
            colour(text.accent),
        );
        write!(
            out,
            r#"<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}">"#
        )?;
        write!(out, "{}</text>", Xml(line))?;
    }
    Ok(())
}
