//! The drawing of a plant, down to each curve and caption. SVG and DOT only spell it out.

mod automaton;
mod captions;
mod legend;
mod net;
mod panels;
mod routes;
mod wording;

use self::panels::Panels;
use super::ids::Ids;
use crate::import::pnml::annotation::plain;
use crate::layout::Drawing;
use crate::layout::geometry::{Curve, Point, Rect};
use crate::layout::text::Caption;
use crate::model::{AutomatonId, Net, PlaceId, Tokens, TransitionId};

pub const INK: &str = "#1a1a1a";
/// Of `when` and `do`.
pub const MUTED: &str = "#475569";
/// Of the controller. It stays apart from the ink for colour-blind readers.
pub const ACCENT: &str = "#c2410c";
pub const ACCENT_FILL: &str = "#ffedd5";
pub const FRAME: &str = "#94a3b8";
pub const FRAME_FILL: &str = "#f6f8fb";
pub const LABEL_FILL: &str = "#e6ebf2";
/// The length of an arrowhead, and the diameter of an inhibitor's ring.
pub const HEAD: f64 = 7.0;
pub const STATE_CORNER: f64 = 12.0;
/// Up to this many tokens are drawn as dots.
pub const MOST_DOTS: Tokens = 4;

const BAR: Point = Point::new(28.0, 8.0);
const MARGIN: f64 = 12.0;

#[derive(Default)]
pub struct Picture {
    pub title: String,
    pub bounds: Rect,
    /// Of a plain net, its nodes as in [`Net::nodes`] come first.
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
    /// The name in full, with the `when` and `do` or what a control place does.
    pub tooltip: String,
    pub subject: Option<Subject>,
    /// The innermost box that holds it.
    pub frame: Option<usize>,
}

/// What a shape stands for.
#[derive(Clone, Copy)]
pub enum Subject {
    Place(PlaceId),
    State(PlaceId, Tokens),
    Transition(TransitionId),
    /// A transition on an arrow, and the state that the arrow leaves.
    Arrow(TransitionId, Tokens),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Place {
        tokens: Tokens,
        control: bool,
    },
    Transition {
        controllable: bool,
    },
    State,
    /// The name of a transition on an arrow.
    Label {
        controllable: bool,
    },
    Variable,
    /// Where the arrow into a first state begins.
    Dot,
}

pub struct Stroke {
    /// The shapes that it joins; none in the legend.
    pub ends: Option<[usize; 2]>,
    /// Up to the head.
    pub curve: Curve,
    /// Where the head touches its shape.
    pub tip: Point,
    pub head: Head,
    pub accent: bool,
    pub dashed: bool,
    pub weight: Option<Text>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Head {
    Arrow,
    /// Of an inhibitor arc.
    Ring,
    /// Of a read arc, and of an arrow up to its label.
    None,
}

pub struct Frame {
    pub kind: FrameKind,
    pub parent: Option<usize>,
    pub rect: Rect,
    pub title: Text,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FrameKind {
    Instance,
    Automaton,
    Requirement,
    List,
}

#[derive(Default)]
pub struct Text {
    pub lines: Vec<String>,
    /// So many of the last lines are muted.
    pub notes: usize,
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
            notes: caption.notes,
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

impl Shape {
    /// One that is no larger than its text.
    fn text(id: String, form: Form, caption: Text, tooltip: String, subject: Subject) -> Self {
        Self {
            id,
            form,
            rect: caption.rect,
            caption,
            tooltip,
            subject: Some(subject),
            frame: None,
        }
    }

    fn dot(id: String, centre: Point) -> Self {
        Self {
            id,
            form: Form::Dot,
            rect: Rect::around(centre, Point::new(6.0, 6.0)),
            caption: Text::centred(Caption::default(), centre, false),
            tooltip: "start".to_owned(),
            subject: None,
            frame: None,
        }
    }

    fn shift(&mut self, by: Point) {
        self.rect.shift(by);
        self.caption.rect.shift(by);
    }
}

impl Stroke {
    fn new(curve: Curve, tip: Point, head: Head) -> Self {
        Self {
            ends: None,
            curve,
            tip,
            head,
            accent: false,
            dashed: false,
            weight: None,
        }
    }

    /// The controller's arcs are paler than its places, so that the plant shows through them.
    pub fn colour(&self) -> &'static str {
        if self.accent { "#e8793a" } else { INK }
    }
}

impl Form {
    pub fn is_control(self) -> bool {
        matches!(self, Self::Place { control: true, .. })
    }

    /// Otherwise the caption stands beside it.
    pub fn holds_caption(self) -> bool {
        !matches!(self, Self::Place { .. } | Self::Transition { .. })
    }
}

impl Picture {
    pub fn new(drawing: &Drawing) -> Self {
        let mut ids = Ids::new(&drawing.net, |_| false);
        let mut picture = Self::whole(drawing, &mut ids);
        picture.bounds = picture.hull();
        legend::add(&mut picture, &drawing.conditions, &mut ids);
        picture.finished(&drawing.net.name)
    }

    /// Without a legend.
    pub fn of_net(net: &Net) -> Self {
        Self::whole(&Drawing::new(net.clone()), &mut Ids::new(net, |_| false)).finished(&net.name)
    }

    /// A picture for each. They share one effort, and those of one shape are laid out once.
    pub fn of_automata(net: &Net, automata: &[AutomatonId]) -> Vec<Self> {
        let mut ids = Ids::default();
        let mut panels = Panels::new(net, &mut ids);
        let draw = |&id: &AutomatonId| panels.automaton(id).finished(&net.automata[id].node.name);
        automata.iter().map(draw).collect()
    }

    fn whole(drawing: &Drawing, ids: &mut Ids) -> Self {
        let net = &drawing.net;
        if !net.is_plain() {
            return Panels::new(net, ids).all();
        }
        let subjects = (0..net.places.len()).map(Subject::Place);
        let subjects = subjects.chain((0..net.transitions.len()).map(Subject::Transition));
        net::draw(drawing, net, &Vec::from_iter(subjects), ids)
    }

    fn finished(mut self, title: &str) -> Self {
        let Rect { min, max } = self.hull().grown(MARGIN);
        // Whole points, or a renderer leaves a sliver unpainted.
        self.bounds = Rect {
            min: Point::new(min.x.floor(), min.y.floor()),
            max: Point::new(max.x.ceil(), max.y.ceil()),
        };
        self.title = plain(title);
        self
    }

    /// Adds another picture, moved by so much.
    fn append(&mut self, other: Self, by: Point) {
        let (shapes, frames) = (self.shapes.len(), self.frames.len());
        for mut shape in other.shapes {
            shape.shift(by);
            shape.frame = shape.frame.map(|frame| frames + frame);
            self.shapes.push(shape);
        }
        for mut stroke in other.strokes {
            let Curve { start, bend, end } = &mut stroke.curve;
            for point in [start, bend, end, &mut stroke.tip] {
                *point = *point + by;
            }
            stroke.weight.iter_mut().for_each(|it| it.rect.shift(by));
            stroke.ends = stroke.ends.map(|ends| ends.map(|end| shapes + end));
            self.strokes.push(stroke);
        }
        for mut frame in other.frames {
            frame.rect.shift(by);
            frame.title.rect.shift(by);
            frame.parent = frame.parent.map(|parent| frames + parent);
            self.frames.push(frame);
        }
        for mut note in other.notes {
            note.1.rect.shift(by);
            self.notes.push(note);
        }
    }

    /// Everything that may not overlap: the shapes and all text.
    pub fn solids(&self) -> impl Iterator<Item = Rect> {
        let shapes = self.shapes.iter().flat_map(|shape| {
            let beside = (!shape.form.holds_caption()).then_some(shape.caption.rect);
            [shape.rect].into_iter().chain(beside)
        });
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
