//! The net in the dialect of the PIPE 5 editor, which reads no standard PNML.

use std::fmt::{self, Write};

use super::arcs::arcs;
use super::ids::Ids;
use super::markup::{Xml, written};
use crate::diagnostic::{Diagnostic, codes};
use crate::import::pnml::annotation::plain;
use crate::layout::Drawing;
use crate::layout::geometry::Point;
use crate::model::Net;

pub fn pipe(drawing: &Drawing) -> String {
    written(|out| write_net(out, &drawing.net, &drawing.positions()))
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

fn write_net(out: &mut String, net: &Net, positions: &[Point]) -> fmt::Result {
    let mut ids = Ids::new(net, |id| plain(id) == id);

    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, "<pnml>")?;
    writeln!(
        out,
        r#"  <net id="{}" type="P/T net">"#,
        ids.fresh(&net.name)
    )?;
    writeln!(
        out,
        r#"    <token id="Default" enabled="true" red="0" green="0" blue="0"/>"#
    )?;
    for (index, node) in net.nodes().enumerate() {
        let place = net.places.get(index);
        let kind = if place.is_some() {
            "place"
        } else {
            "transition"
        };
        let (Point { x, y }, name) = (positions[index], Xml(plain(&node.name)));
        writeln!(out, r#"    <{kind} id="{}">"#, Xml(&ids.nodes[index]))?;
        writeln!(
            out,
            r#"      <graphics><position x="{x}" y="{y}"/></graphics>"#
        )?;
        writeln!(
            out,
            "      <name><value>{name}</value>{}</name>",
            offset(-5, 35)
        )?;
        let labels: &[_] = match place {
            Some(place) => {
                let value = format_args!("<value>Default,{}</value>", place.initial);
                writeln!(
                    out,
                    "      <initialMarking>{value}{}</initialMarking>",
                    offset(0, 0)
                )?;
                &[("capacity", "0")]
            }
            None => &[
                ("orientation", "0"),
                ("rate", "1.0"),
                ("timed", "false"),
                ("infiniteServer", "false"),
                ("priority", "1"),
            ],
        };
        for (label, value) in labels {
            writeln!(out, "      <{label}><value>{value}</value></{label}>")?;
        }
        writeln!(out, "    </{kind}>")?;
    }
    for (arc, number) in arcs(net).zip(1..) {
        let id = ids.fresh(&format!("arc{number}"));
        let (source, target) = (Xml(&ids.nodes[arc.source]), Xml(&ids.nodes[arc.target]));
        writeln!(
            out,
            r#"    <arc id="{id}" source="{source}" target="{target}">"#
        )?;
        writeln!(
            out,
            "      <inscription><value>Default,{}</value></inscription>",
            arc.weight
        )?;
        for (end, step) in [arc.source, arc.target].into_iter().zip(0..) {
            let Point { x, y } = positions[end];
            let (x, y) = (x.round(), y.round());
            writeln!(
                out,
                r#"      <arcpath id="00{step}" x="{x}" y="{y}" curvePoint="false"/>"#
            )?;
        }
        let kind = if arc.inhibits { "inhibitor" } else { "normal" };
        writeln!(out, "      <type value=\"{kind}\"/>\n    </arc>")?;
    }
    writeln!(out, "  </net>\n</pnml>")
}

fn offset(x: i32, y: i32) -> String {
    format!(r#"<graphics><offset x="{x}" y="{y}"/></graphics>"#)
}
