//! The net in the dialect of the PIPE 5 editor, which reads no standard PNML.

use std::fmt::Display;

use super::arcs::arcs;
use super::ids::Ids;
use super::pnml::{arc_element, coordinates};
use super::xml::Xml;
use crate::diagnostic::{Diagnostic, codes};
use crate::import::pnml::annotation::plain;
use crate::layout::Drawing;
use crate::layout::geometry::Point;
use crate::model::Net;

const TRANSITION_LABELS: [(&str, &str); 5] = [
    ("orientation", "0"),
    ("rate", "1.0"),
    ("timed", "false"),
    ("infiniteServer", "false"),
    ("priority", "1"),
];

pub fn pipe(drawing: &Drawing) -> String {
    let (net, positions) = (&drawing.net, drawing.positions());
    let mut ids = Ids::new(net, |id| plain(id) == id);
    Xml::document("  ", |xml| {
        xml.element("pnml").lines(|xml| {
            let element = xml.element("net").with("id", ids.fresh(&net.name));
            (element.with("type", "P/T net")).lines(|xml| objects(xml, net, &positions, &mut ids));
        });
    })
}

/// What PIPE will take otherwise than it is meant.
pub fn pipe_warning(net: &Net) -> Option<Diagnostic> {
    let arc = arcs(net).find(|arc| arc.inhibits && arc.weight > 1)?;
    let transition = &net.transitions[arc.target - net.places.len()].node;
    let (place, weight) = (net.place_name(arc.source), arc.weight);
    let message = format!(
        "PIPE 5 disables `{}` as soon as `{place}` holds a token",
        transition.name
    );
    let warning = Diagnostic::new(codes::PIPE_INHIBITOR, message)
        .label(
            transition.span,
            format!("meant to be disabled from {weight} tokens"),
        )
        .note("PIPE 5 ignores the weight of every inhibitor arc")
        .hint("test a place that counts the free room instead");
    Some(warning)
}

fn objects(xml: &mut Xml, net: &Net, positions: &[Point], ids: &mut Ids) {
    let token = xml
        .element("token")
        .with("id", "Default")
        .with("enabled", true);
    token
        .with("red", 0)
        .with("green", 0)
        .with("blue", 0)
        .empty();
    for (index, node) in net.nodes().enumerate() {
        let place = net.places.get(index);
        let kind = place.map_or("transition", |_| "place");
        xml.element(kind)
            .with("id", &ids.nodes[index])
            .lines(|xml| {
                graphics(xml, "position", positions[index]);
                label(xml, "name", plain(&node.name), Some(Point::new(-5.0, 35.0)));
                if let Some(place) = place {
                    let tokens = format!("Default,{}", place.initial);
                    label(xml, "initialMarking", tokens, Some(Point::default()));
                    return label(xml, "capacity", 0, None);
                }
                for (name, value) in TRANSITION_LABELS {
                    label(xml, name, value, None);
                }
            });
    }
    for (arc, number) in arcs(net).zip(1..) {
        arc_element(xml, ids, arc, number).lines(|xml| {
            label(xml, "inscription", format!("Default,{}", arc.weight), None);
            for (id, end) in [("000", arc.source), ("001", arc.target)] {
                let Point { x, y } = positions[end];
                let point = xml.element("arcpath").with("id", id).with("x", x.round());
                point.with("y", y.round()).with("curvePoint", false).empty();
            }
            let kind = if arc.inhibits { "inhibitor" } else { "normal" };
            xml.element("type").with("value", kind).empty();
        });
    }
}

fn label(xml: &mut Xml, name: &'static str, value: impl Display, offset: Option<Point>) {
    xml.element(name).inline(|xml| {
        xml.element("value").text(value);
        if let Some(offset) = offset {
            graphics(xml, "offset", offset);
        }
    });
}

fn graphics(xml: &mut Xml, name: &'static str, point: Point) {
    xml.element("graphics")
        .inline(|xml| coordinates(xml, name, point));
}
