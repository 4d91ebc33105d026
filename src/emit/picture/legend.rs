//! Below the net: what each control place does, or the conditions; then a key to the symbols in use.

use super::{BAR, Form, HEAD, Head, Picture, Shape, Stroke, Text};
use crate::emit::ids::Ids;
use crate::layout::geometry::{Curve, Point, Rect};
use crate::layout::text::{Caption, LINE};

const MOST_CONSTRAINTS: usize = 40;
const MOST_CONDITIONS: usize = 100;
const SYMBOL: f64 = 14.0;

pub fn add(picture: &mut Picture, conditions: &[String], ids: &mut Ids) {
    let (left, width) = (
        picture.bounds.min.x,
        picture.bounds.size().x.clamp(380.0, 1000.0),
    );
    let mut at = Point::new(left, picture.bounds.max.y + 22.0);
    let controls = picture
        .shapes
        .iter()
        .filter(|shape| shape.form.is_control());
    let mut entries: Vec<String> = (controls.clone().take(MOST_CONSTRAINTS))
        .map(|shape| shape.tooltip.clone())
        .collect();
    if let more @ 1.. = controls.count() - entries.len() {
        entries.push(format!("and {more} more control places"));
    }
    let has_control_places = !entries.is_empty();
    entries.extend(conditions.iter().take(MOST_CONDITIONS).cloned());
    if let more @ 1.. = conditions.len().saturating_sub(MOST_CONDITIONS) {
        entries.push(format!("and {more} more lines of conditions"));
    }
    for entry in &entries {
        let most_lines = if has_control_places { 4 } else { 8 };
        let lines = Caption::wrapped(entry, width - 20.0, most_lines).lines;
        for (index, line) in lines.iter().enumerate() {
            let indent = Point::new(if index == 0 { 0.0 } else { 20.0 }, 0.0);
            let text = Text::from_corner(Caption::line(line), at + indent, true);
            picture.notes.push((ids.fresh("constraint"), text));
            at.y += LINE + 2.0;
        }
    }
    at.y += if entries.is_empty() { 0.0 } else { 8.0 };

    // Returns the middle of the next symbol, and its meaning.
    let mut entry = |meaning: &str, room: f64| {
        let caption = Caption::line(meaning);
        if at.x + room + caption.size.x > left + width {
            at = Point::new(left, at.y + SYMBOL + 8.0);
        }
        let middle = at + Point::new(room / 2.0, SYMBOL / 2.0);
        let text = Text::from_corner(caption, at + Point::new(room + 6.0, 0.0), false);
        at.x = text.rect.max.x + 14.0;
        (middle, text)
    };
    let has = |wanted: &dyn Fn(Form) -> bool| picture.shapes.iter().any(|it| wanted(it.form));
    let place = |control| {
        let shown = has(&|form| matches!(form, Form::Place { .. }) && form.is_control() == control);
        (shown, Form::Place { tokens: 0, control }, SYMBOL)
    };
    let bar = |controllable| {
        let form = Form::Transition { controllable };
        (has(&|other| other == form), form, BAR.y - 2.0)
    };
    let symbols = [
        ("place", place(false)),
        ("control place", place(true)),
        ("controllable", bar(true)),
        ("uncontrollable", bar(false)),
    ];
    let arrow = |controllable| {
        let shown = has(&|form| form == Form::Label { controllable });
        (shown, Head::Arrow, !controllable)
    };
    let arc = |head| {
        let from_place = |[from, _]: [usize; 2]| !picture.shapes[from].form.holds_caption();
        let mut alike = picture.strokes.iter().filter(|stroke| stroke.head == head);
        (alike.any(|it| it.ends.is_some_and(from_place)), head, false)
    };
    let lines = [
        ("read arc", arc(Head::None)),
        ("inhibitor arc", arc(Head::Ring)),
        ("controllable edge", arrow(true)),
        ("uncontrollable edge", arrow(false)),
    ];
    for (meaning, (_, form, width)) in symbols.into_iter().filter(|symbol| symbol.1.0) {
        let (middle, caption) = entry(meaning, width);
        picture.shapes.push(Shape {
            id: ids.fresh("legend"),
            form,
            rect: Rect::around(middle, Point::new(width, SYMBOL)),
            caption,
            tooltip: meaning.to_owned(),
            subject: None,
            frame: None,
        });
    }
    for (meaning, (_, head, dashed)) in lines.into_iter().filter(|line| line.1.0) {
        let (middle, text) = entry(meaning, 28.0);
        let end = if head == Head::None {
            14.0
        } else {
            14.0 - HEAD
        };
        let [start, end, tip] = [-14.0, end, 14.0].map(|x| middle + Point::new(x, 0.0));
        picture.notes.push((ids.fresh("legend"), text));
        picture.strokes.push(Stroke {
            dashed,
            ..Stroke::new(Curve::new(start, end, 0.0), tip, head)
        });
    }
}
