//! The net as standard PNML, in the plain form that the most tools read.

use std::fmt::{self, Write};

use super::arcs::arcs;
use super::ids::{Ids, is_xml_id};
use super::markup::{Xml, written};
use super::picture::ACCENT;
use crate::import::pnml::annotation::{TOOL, VERSION, encode, plain};
use crate::layout::geometry::Point;
use crate::layout::{Drawing, RADIUS};
use crate::model::{Control, Net, Node};

const GRAMMAR: &str = "http://www.pnml.org/version-2009/grammar";

pub fn pnml(drawing: &Drawing) -> String {
    written(|out| write_net(out, &drawing.net, &drawing.positions()))
}

fn write_net(out: &mut String, net: &Net, positions: &[Point]) -> fmt::Result {
    let mut ids = Ids::new(net, is_xml_id);

    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<pnml xmlns="{GRAMMAR}/pnml">"#)?;
    writeln!(
        out,
        r#"  <net id="{}" type="{GRAMMAR}/ptnet">"#,
        ids.fresh(&net.name)
    )?;
    writeln!(
        out,
        "    <name><text>{}</text></name>",
        Xml(plain(&net.name))
    )?;
    let mut items = exact_name(&net.name);
    for instance in &net.instances {
        let parent = instance
            .parent
            .map(|parent| format!(r#" parent="{parent}""#));
        let (path, parent) = (Xml(encode(&instance.name)), parent.unwrap_or_default());
        items.push(format!(r#"<component path="{path}"{parent}/>"#));
    }
    write_annotation(out, "    ", &items)?;
    writeln!(out, r#"    <page id="{}">"#, ids.fresh("page"))?;
    for (index, place) in net.places.iter().enumerate() {
        writeln!(out, r#"      <place id="{}">"#, ids.nodes[index])?;
        let mut items = write_node(out, &place.node, positions[index], place.control.is_some())?;
        if place.initial > 0 {
            let tokens = place.initial;
            writeln!(
                out,
                "        <initialMarking><text>{tokens}</text></initialMarking>"
            )?;
        }
        items.extend(
            place
                .control
                .iter()
                .flat_map(|control| control_items(control, &ids)),
        );
        write_annotation(out, "        ", &items)?;
        writeln!(out, "      </place>")?;
    }
    for (transition, index) in net.transitions.iter().zip(net.places.len()..) {
        writeln!(out, r#"      <transition id="{}">"#, ids.nodes[index])?;
        let mut items = write_node(out, &transition.node, positions[index], false)?;
        let tag = if transition.controllable {
            "ctrl"
        } else {
            "unctrl"
        };
        items.push(format!(r#"<tag is="{tag}"/>"#));
        items.extend(
            transition
                .copy
                .map(|copy| format!(r#"<copy number="{copy}"/>"#)),
        );
        write_annotation(out, "        ", &items)?;
        writeln!(out, "      </transition>")?;
    }
    for (arc, number) in arcs(net).zip(1..) {
        let id = ids.fresh(&format!("arc{number}"));
        let (source, target) = (&ids.nodes[arc.source], &ids.nodes[arc.target]);
        writeln!(
            out,
            r#"      <arc id="{id}" source="{source}" target="{target}">"#
        )?;
        writeln!(
            out,
            "        <inscription><text>{}</text></inscription>",
            arc.weight
        )?;
        if arc.inhibits {
            writeln!(out, r#"        <type value="inhibitor"/>"#)?;
        }
        writeln!(out, "      </arc>")?;
    }
    writeln!(out, "    </page>\n  </net>\n</pnml>")
}

/// Writes the name and the graphics, and returns the node's share of the annotation.
fn write_node(
    out: &mut String,
    node: &Node,
    at: Point,
    accent: bool,
) -> Result<Vec<String>, fmt::Error> {
    let (Point { x, y }, size) = (at, 2.0 * RADIUS);
    writeln!(
        out,
        "        <name><text>{}</text></name>",
        Xml(plain(&node.name))
    )?;
    write!(out, r#"        <graphics><position x="{x}" y="{y}"/>"#)?;
    write!(out, r#"<dimension x="{size}" y="{size}"/>"#)?;
    if accent {
        write!(out, r#"<line color="{ACCENT}"/>"#)?;
    }
    writeln!(out, "</graphics>")?;
    let mut items = exact_name(&node.name);
    items.extend(
        node.instance
            .map(|instance| format!(r#"<member of="{instance}"/>"#)),
    );
    Ok(items)
}

fn exact_name(name: &str) -> Vec<String> {
    let is_lost = name.is_empty() || plain(name) != name;
    Vec::from_iter(is_lost.then(|| format!(r#"<exact text="{}"/>"#, Xml(encode(name)))))
}

fn control_items(control: &Control, ids: &Ids) -> Vec<String> {
    let (kind, bound) = (control.kind.name(), control.constraint.bound);
    let mut items = vec![format!(r#"<control kind="{kind}" bound="{bound}">"#)];
    for &(place, weight) in &control.constraint.terms {
        items.push(format!(
            r#"  <term of="{}" weight="{weight}"/>"#,
            ids.nodes[place]
        ));
    }
    for rule in &control.serves {
        items.push(format!(r#"  <serves rule="{}"/>"#, Xml(encode(rule))));
    }
    items.push("</control>".to_owned());
    items
}

fn write_annotation(out: &mut String, indent: &str, items: &[String]) -> fmt::Result {
    let open = format_args!(r#"{indent}<toolspecific tool="{TOOL}" version="{VERSION}">"#);
    match items {
        [] => Ok(()),
        [item] => writeln!(out, "{open}{item}</toolspecific>"),
        _ => {
            writeln!(out, "{open}")?;
            items
                .iter()
                .try_for_each(|item| writeln!(out, "{indent}  {item}"))?;
            writeln!(out, "{indent}</toolspecific>")
        }
    }
}
