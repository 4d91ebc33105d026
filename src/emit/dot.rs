//! The picture as DOT. It carries our positions and tells Graphviz to keep them (`layout=nop2`),
//! since layers, which `dot` would use, suit a net's cycles badly.

use std::fmt::{self, Write};

use super::markup::{Quoted, written};
use super::picture::{
    ACCENT_FILL, FRAME, FRAME_FILL, Form, FrameKind, Head, INK, LABEL_FILL, MOST_DOTS, Picture,
    Shape, Stroke, colour, count_lines,
};
use crate::layout::Drawing;
use crate::layout::geometry::{Curve, Point, Rect};
use crate::layout::text::{Caption, FONT, FONT_SIZE};

/// Graphviz refuses very long strings.
const TOOLTIP_WIDTH: f64 = 10_000.0;

/// Hides the arcs under a weight.
const VEIL: &str = r#"border="0" cellpadding="0" cellspacing="0" bgcolor="white""#;

pub fn dot(drawing: &Drawing) -> String {
    let picture = Picture::new(drawing);
    written(|out| Writer::new(&picture).write(out))
}

struct Writer<'a> {
    picture: &'a Picture,
    /// The shapes and the frames directly in each frame; last, those in none.
    contents: Vec<(Vec<usize>, Vec<usize>)>,
}

/// Shows a size as the attributes of a node, which are in inches.
struct Size(Rect);

impl fmt::Display for Size {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let size = self.0.size() * (1.0 / 72.0);
        write!(out, "width={:.3}, height={:.3}", size.x, size.y)
    }
}

impl<'a> Writer<'a> {
    fn new(picture: &'a Picture) -> Self {
        let root = picture.frames.len();
        let mut contents = vec![(Vec::new(), Vec::new()); root + 1];
        for (index, shape) in picture.shapes.iter().enumerate() {
            contents[shape.frame.unwrap_or(root)].0.push(index);
        }
        for (index, frame) in picture.frames.iter().enumerate() {
            contents[frame.parent.unwrap_or(root)].1.push(index);
        }
        Self { picture, contents }
    }

    /// In Graphviz y runs upwards.
    fn at(&self, point: Point) -> Point {
        let bounds = self.picture.bounds;
        Point::new(point.x - bounds.min.x, bounds.max.y - point.y)
    }

    fn corners(&self, rect: Rect) -> String {
        let (min, max) = (self.at(rect.min), self.at(rect.max));
        format!("{},{}", Point::new(min.x, max.y), Point::new(max.x, min.y))
    }

    fn write(&self, out: &mut String) -> fmt::Result {
        let picture = self.picture;
        let font = format!(r#"fontname="{FONT}", fontsize={FONT_SIZE}, fontcolor="{INK}""#);
        writeln!(out, "digraph {} {{", short(&picture.title))?;
        writeln!(
            out,
            r#"  graph [layout=nop2, bb="{}", pad=0.15, outputorder=edgesfirst, {font}];"#,
            self.corners(picture.bounds)
        )?;
        writeln!(
            out,
            r#"  node [fixedsize=shape, style=filled, fillcolor=white, color="{INK}", penwidth=1.3, label="", {font}];"#
        )?;
        writeln!(out, r#"  edge [color="{INK}", arrowsize=0.65, {font}];"#)?;
        self.write_contents(out, self.contents.len() - 1, "  ")?;
        for (id, text) in &picture.notes {
            write!(
                out,
                r#"  "{id}" [shape=none, style="", fixedsize=false, margin=0, label={}, "#,
                flush_left(&text.lines)
            )?;
            let (colour, at) = (colour(text.accent), self.at(text.rect.centre()));
            writeln!(
                out,
                r#"fontcolor="{colour}", pos="{at}", {}];"#,
                Size(text.rect)
            )?;
        }
        picture
            .strokes
            .iter()
            .try_for_each(|stroke| self.write_stroke(out, stroke))?;
        writeln!(out, "}}")
    }

    fn write_contents(&self, out: &mut String, home: usize, indent: &str) -> fmt::Result {
        let (shapes, frames) = &self.contents[home];
        for &shape in shapes {
            out.push_str(indent);
            self.write_shape(out, &self.picture.shapes[shape])?;
        }
        for &index in frames {
            let frame = &self.picture.frames[index];
            let (title, at) = (
                Quoted(frame.title.lines.concat()),
                self.at(frame.title.rect.centre()),
            );
            writeln!(out, "{indent}subgraph cluster_{} {{", index + 1)?;
            write!(
                out,
                r#"{indent}  graph [label={title}, lp="{at}", bb="{}", "#,
                self.corners(frame.rect)
            )?;
            let dashed = if frame.kind == FrameKind::Requirement {
                ",dashed"
            } else {
                ""
            };
            writeln!(
                out,
                r#"style="rounded,filled{dashed}", color="{FRAME}", fillcolor="{FRAME_FILL}"];"#
            )?;
            self.write_contents(out, index, &format!("{indent}  "))?;
            writeln!(out, "{indent}}}")?;
        }
        Ok(())
    }

    fn write_shape(&self, out: &mut String, shape: &Shape) -> fmt::Result {
        let Shape { id, caption, .. } = shape;
        let key = if shape.form.holds_caption() {
            "label"
        } else {
            "xlabel"
        };
        match caption.flush_left && (caption.lines.len() > 1 || shape.form.holds_caption()) {
            true => write!(out, r#""{id}" [{key}={}, "#, flush_left(&caption.lines))?,
            false => write!(
                out,
                r#""{id}" [{key}={}, "#,
                Quoted(caption.lines.join("\n"))
            )?,
        }
        match shape.form {
            Form::Place { tokens, control } => {
                const DOTS: [&str; MOST_DOTS as usize + 1] = ["", "●", "●●", "●\n●●", "●●\n●●"];
                out.push_str("shape=circle, ");
                if let 1..=MOST_DOTS = tokens {
                    write!(out, "label={}, ", Quoted(DOTS[tokens as usize]))?;
                } else if tokens > 0 {
                    let (lines, size) = count_lines(tokens);
                    let lines = lines.join("<br/>");
                    write!(out, r#"label=<<font point-size="{size}">{lines}</font>>, "#)?;
                }
                if control {
                    let accent = colour(true);
                    write!(
                        out,
                        r#"color="{accent}", fontcolor="{accent}", fillcolor="{ACCENT_FILL}", "#
                    )?;
                }
            }
            Form::Transition { controllable: true } => {
                write!(out, r#"shape=box, fillcolor="{INK}", "#)?
            }
            Form::Transition { .. } => out.push_str("shape=box, "),
            Form::State => out.push_str(r#"shape=box, style="rounded,filled", margin=0, "#),
            Form::Label { .. } => {
                write!(out, r#"shape=none, margin=0, fillcolor="{LABEL_FILL}", "#)?
            }
            Form::Variable => out.push_str(r#"shape=none, margin=0, style="", "#),
            Form::Dot => write!(out, r#"shape=circle, fillcolor="{INK}", "#)?,
        }
        if shape.caption.lines.first() != Some(&shape.tooltip) {
            // Graphviz undoes the escapes of a tooltip twice.
            let tooltip = short(&shape.tooltip).0.replace('\\', r"\\");
            write!(out, "tooltip={}, ", Quoted(tooltip))?;
        }
        write!(out, r#"pos="{}", "#, self.at(shape.rect.centre()))?;
        if !shape.form.holds_caption() {
            write!(out, r#"xlp="{}", "#, self.at(caption.rect.centre()))?;
        }
        writeln!(out, "{}];", Size(shape.rect))
    }

    fn write_stroke(&self, out: &mut String, stroke: &Stroke) -> fmt::Result {
        let Curve { start, bend, end } = stroke.curve;
        let cubic = [
            start,
            start + (bend - start) * (2.0 / 3.0),
            end + (bend - end) * (2.0 / 3.0),
            end,
        ];
        let ([a, b, c, d], tip) = (cubic.map(|point| self.at(point)), self.at(stroke.tip));
        // The legend's arc has no ends, and hangs on the last symbol.
        let ends = stroke.ends.unwrap_or([self.picture.shapes.len() - 1; 2]);
        let [from, to] = ends.map(|end| &self.picture.shapes[end].id);
        write!(out, r#"  "{from}" -> "{to}" ["#)?;
        out.push_str(match stroke.head {
            Head::Arrow => "",
            Head::Ring => "arrowhead=odot, arrowsize=0.85, ",
            Head::None => "dir=none, ",
        });
        if stroke.dashed {
            out.push_str("style=dashed, ");
        }
        if stroke.accent {
            write!(
                out,
                r#"color="{}", fontcolor="{}", "#,
                stroke.colour(),
                colour(true)
            )?;
        }
        if let Some(weight) = &stroke.weight {
            let (number, at) = (weight.lines.concat(), self.at(weight.rect.centre()));
            match weight.crossed {
                true => write!(
                    out,
                    "label=<<table {VEIL}><tr><td>{number}</td></tr></table>>"
                )?,
                false => write!(out, r#"label="{number}""#)?,
            }
            write!(out, r#", lp="{at}", "#)?;
        }
        match stroke.head {
            Head::None => writeln!(out, r#"pos="{a} {b} {c} {d}"];"#),
            _ => writeln!(out, r#"pos="e,{tip} {a} {b} {c} {d}"];"#),
        }
    }
}

/// A label in which `\l` ends each line, and so sets it flush left.
fn flush_left(lines: &[String]) -> String {
    let quoted = lines.iter().map(|line| Quoted(line).to_string());
    let ended = quoted.map(|line| format!("{}\\l", &line[1..line.len() - 1]));
    format!("\"{}\"", String::from_iter(ended))
}

pub(super) fn short(text: &str) -> Quoted<String> {
    Quoted(Caption::wrapped(text, TOOLTIP_WIDTH, 1).lines.concat())
}
