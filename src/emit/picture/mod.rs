//! The drawing of a net, down to each curve and caption. SVG and DOT only spell it out.

mod captions;
mod legend;
mod routes;

use super::ids::Ids;
use crate::import::pnml::annotation::plain;
use crate::layout::geometry::{Curve, Point, Rect};
use crate::layout::text::{Caption, LINE, local_name};
use crate::layout::{Drawing, RADIUS, caption_home};
use crate::model::{Net, Tokens};

pub const INK: &str = "#1a1a1a";
/// Of the controller. It stays apart from the ink for colour-blind readers.
pub const ACCENT: &str = "#c2410c";
pub const ACCENT_FILL: &str = "#ffedd5";
pub const FRAME: &str = "#94a3b8";
pub const FRAME_FILL: &str = "#f6f8fb";
/// The length of an arrowhead, and the diameter of an inhibitor's ring.
pub const HEAD: f64 = 7.0;
/// Up to this many tokens are drawn as dots.
pub const MOST_DOTS: Tokens = 4;

const BAR: Point = Point::new(28.0, 8.0);
const MARGIN: f64 = 12.0;

pub struct Picture {
    pub title: String,
    pub bounds: Rect,
    /// The net's nodes as in [`Net::nodes`], then those of the legend.
    pub shapes: Vec<Shape>,
    pub strokes: Vec<Stroke>,
    /// Outer ones first.
    pub frames: Vec<Frame>,
    /// Lines of text that belong to no shape, each with an id.
    pub notes: Vec<(String, Text)>,
}

pub struct Shape {
    pub id: String,
    pub form: Form,
    pub rect: Rect,
    pub caption: Text,
    /// The name in full, and what a control place does.
    pub tooltip: String,
}

#[derive(Clone, Copy)]
pub enum Form {
    Place { tokens: Tokens, control: bool },
    Transition { controllable: bool },
}

pub struct Stroke {
    /// The shapes that it joins; none in the legend.
    pub ends: Option<[usize; 2]>,
    /// Up to the head.
    pub curve: Curve,
    /// Where the head touches its shape.
    pub tip: Point,
    pub inhibits: bool,
    pub accent: bool,
    pub weight: Option<Text>,
}

pub struct Frame {
    pub instance: usize,
    pub rect: Rect,
    pub title: Text,
}

pub struct Text {
    pub lines: Vec<String>,
    pub rect: Rect,
    pub accent: bool,
    /// Otherwise it is centred.
    pub flush_left: bool,
    /// An arc runs under it.
    pub crossed: bool,
}

pub fn colour(accent: bool) -> &'static str {
    if accent { ACCENT } else { INK }
}

/// A token count as a place has room for it: in up to three lines.
pub fn count_lines(tokens: Tokens) -> (Vec<String>, f64) {
    let digits: Vec<char> = tokens.to_string().chars().collect();
    let (each, font_size) = match digits.len() {
        ..=3 => (3, 12.0),
        4..=6 => (6, 7.5),
        _ => (7, 5.5),
    };
    (
        digits.chunks(each).map(String::from_iter).collect(),
        font_size,
    )
}

impl Text {
    fn centred(caption: Caption, centre: Point, accent: bool) -> Self {
        Self {
            rect: Rect::around(centre, caption.size),
            lines: caption.lines,
            accent,
            flush_left: false,
            crossed: false,
        }
    }

    fn from_corner(caption: Caption, corner: Point, accent: bool) -> Self {
        let centre = corner + caption.size * 0.5;
        Self {
            flush_left: true,
            ..Self::centred(caption, centre, accent)
        }
    }
}

impl Stroke {
    /// The controller's arcs are paler than its places, so that the plant shows through them.
    pub fn colour(&self) -> &'static str {
        if self.accent { "#e8793a" } else { INK }
    }
}

impl Form {
    pub fn is_control(self) -> bool {
        matches!(self, Self::Place { control: true, .. })
    }
}

impl Picture {
    pub fn new(drawing: &Drawing) -> Self {
        let net = &drawing.net;
        let captions = Caption::of_nodes(net);
        let layout = drawing.layout(&captions);
        let mut ids = Ids::new(net, |_| false);
        let mut picture = Self {
            title: plain(&net.name),
            bounds: Rect::default(),
            shapes: shapes(net, &layout.centres, captions, &ids),
            strokes: Vec::new(),
            frames: layout
                .frames
                .iter()
                .map(|&(index, rect)| frame(net, index, rect))
                .collect(),
            notes: Vec::new(),
        };
        picture.strokes = routes::route(net, &picture.shapes, &picture.frames);
        captions::arrange(&mut picture);
        picture.bounds = picture.hull();
        legend::add(&mut picture, drawing, &mut ids);
        let Rect { min, max } = picture.hull().grown(MARGIN);
        // Whole points, or a renderer leaves a sliver unpainted.
        picture.bounds = Rect {
            min: Point::new(min.x.floor(), min.y.floor()),
            max: Point::new(max.x.ceil(), max.y.ceil()),
        };
        picture
    }

    /// Everything that may not overlap: the shapes and all text.
    pub fn solids(&self) -> impl Iterator<Item = Rect> {
        let shapes = self
            .shapes
            .iter()
            .flat_map(|shape| [shape.rect, shape.caption.rect]);
        let weights = self
            .strokes
            .iter()
            .filter_map(|stroke| stroke.weight.as_ref());
        let titles = self.frames.iter().map(|frame| &frame.title);
        let texts = weights
            .chain(titles)
            .chain(self.notes.iter().map(|note| &note.1));
        shapes.chain(texts.map(|text| text.rect))
    }

    fn hull(&self) -> Rect {
        let curves = self.strokes.iter().map(|stroke| stroke.curve);
        let points =
            curves.flat_map(|curve| (0..=8).map(move |step| curve.at(f64::from(step) / 8.0)));
        let dots = points.map(|point| Rect::around(point, Point::default()));
        let frames = self.frames.iter().map(|frame| frame.rect);
        Rect::hull(self.solids().chain(dots).chain(frames)).unwrap_or_default()
    }
}

fn shapes(net: &Net, centres: &[Point], captions: Vec<Caption>, ids: &Ids) -> Vec<Shape> {
    let places = net.places.iter().enumerate().map(|(id, place)| {
        let mut tooltip = place.node.name.clone();
        if let Some(meaning) = super::control_meaning(net, id) {
            tooltip = format!("{tooltip}: {meaning}");
        }
        let (tokens, control) = (place.initial, place.control.is_some());
        (
            Form::Place { tokens, control },
            Point::new(RADIUS, RADIUS) * 2.0,
            tooltip,
        )
    });
    let transitions = net.transitions.iter().zip(&centres[net.places.len()..]);
    let transitions = transitions.map(|(transition, &centre)| {
        // The bar lies across the way that most arcs come, and short arcs count most.
        let mut traffic = Point::default();
        for &(place, _) in transition
            .pre
            .iter()
            .chain(&transition.post)
            .chain(&transition.inhibitors)
        {
            let way = centres[place] - centre;
            let resource = net.places[place].initial > 0 || net.places[place].control.is_some();
            let share = if resource { 0.3 } else { 1.0 } / (way.x * way.x + way.y * way.y);
            traffic = traffic + Point::new(way.x.abs(), 2.0 * way.y.abs()) * share;
        }
        let size = if traffic.x > traffic.y {
            Point::new(BAR.y, BAR.x)
        } else {
            BAR
        };
        let controllable = transition.controllable;
        (
            Form::Transition { controllable },
            size,
            transition.node.name.clone(),
        )
    });
    let all = places.chain(transitions).zip(captions).enumerate();
    all.map(|(index, ((form, size, tooltip), caption))| {
        let home = caption_home(centres[index], &caption).centre();
        Shape {
            id: ids.nodes[index].clone(),
            form,
            rect: Rect::around(centres[index], size),
            caption: Text::centred(caption, home, form.is_control()),
            tooltip: plain(&tooltip),
        }
    })
    .collect()
}

fn frame(net: &Net, instance: usize, rect: Rect) -> Frame {
    let name = local_name(
        net,
        &net.instances[instance].name,
        net.instances[instance].parent,
    );
    let caption = Caption::wrapped(name, rect.size().x - LINE, 1);
    let title = Text::from_corner(caption, rect.min + Point::new(7.0, 4.0), false);
    Frame {
        instance,
        rect,
        title,
    }
}
