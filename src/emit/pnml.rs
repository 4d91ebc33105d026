//! The net as standard PNML, in the plain form that the most tools read.

use std::fmt::Display;

use super::arcs::{Arc, arcs};
use super::ids::{Ids, is_xml_id};
use super::picture::ACCENT;
use super::xml::{Element, Xml};
use crate::import::pnml::annotation::{TOOL, VERSION, encode, plain};
use crate::layout::geometry::Point;
use crate::layout::{Drawing, RADIUS};
use crate::model::{Control, Instance, Net, Node, Place, Transition};

const GRAMMAR: &str = "http://www.pnml.org/version-2009/grammar";

/// One element of our annotation.
enum Item<'a> {
    Exact(&'a str),
    Component(&'a Instance),
    Member(usize),
    Tag { controllable: bool },
    Copy(usize),
    Control(&'a Control),
}

pub fn pnml(drawing: &Drawing) -> String {
    let net = &drawing.net;
    let mut writer = Writer {
        net,
        ids: Ids::new(net, is_xml_id),
        positions: drawing.positions(),
    };
    Xml::document("  ", |xml| {
        drawing.start.iter().for_each(|start| xml.comment(start));
        let root = xml.element("pnml").with("xmlns", format!("{GRAMMAR}/pnml"));
        root.lines(|xml| writer.net(xml));
    })
}

struct Writer<'a> {
    net: &'a Net,
    ids: Ids,
    positions: Vec<Point>,
}

impl Writer<'_> {
    fn net(&mut self, xml: &mut Xml) {
        let net = self.net;
        let element = xml.element("net").with("id", self.ids.fresh(&net.name));
        element
            .with("type", format!("{GRAMMAR}/ptnet"))
            .lines(|xml| {
                label(xml, "name", plain(&net.name));
                let components = net.instances.iter().map(Item::Component);
                self.annotation(xml, exact_name(&net.name).into_iter().chain(components));
                let page = xml.element("page").with("id", self.ids.fresh("page"));
                page.lines(|xml| self.page(xml));
            });
    }

    fn page(&mut self, xml: &mut Xml) {
        let net = self.net;
        for (index, place) in net.places.iter().enumerate() {
            let element = xml.element("place").with("id", &self.ids.nodes[index]);
            element.lines(|xml| self.place(xml, place, self.positions[index]));
        }
        for (transition, index) in net.transitions.iter().zip(net.places.len()..) {
            let element = xml.element("transition").with("id", &self.ids.nodes[index]);
            element.lines(|xml| self.transition(xml, transition, self.positions[index]));
        }
        for (arc, number) in arcs(net).zip(1..) {
            // Tools spell an inhibitor in three ways, and each takes the others for an ordinary arc.
            let kind = arc.inhibits.then_some("inhibitor");
            let element = arc_element(xml, &mut self.ids, arc, number);
            element.with_some("type", kind).lines(|xml| {
                label(xml, "inscription", arc.weight);
                if let Some(kind) = kind {
                    xml.element("type").with("value", kind).empty();
                    label(xml, "arctype", kind);
                }
            });
        }
    }

    fn place(&self, xml: &mut Xml, place: &Place, at: Point) {
        name_and_graphics(xml, &place.node, at, place.control.is_some());
        if place.initial > 0 {
            label(xml, "initialMarking", place.initial);
        }
        let control = place.control.as_ref().map(Item::Control);
        self.annotation(xml, node_items(&place.node).chain(control));
    }

    fn transition(&self, xml: &mut Xml, transition: &Transition, at: Point) {
        name_and_graphics(xml, &transition.node, at, false);
        let controllable = transition.controllable;
        let items = node_items(&transition.node).chain([Item::Tag { controllable }]);
        self.annotation(xml, items.chain(transition.copy.map(Item::Copy)));
    }

    fn annotation<'a>(&self, xml: &mut Xml, items: impl Iterator<Item = Item<'a>>) {
        let items: Vec<Item> = items.collect();
        let content = |xml: &mut Xml| items.iter().for_each(|item| self.item(xml, item));
        let element = xml
            .element("toolspecific")
            .with("tool", TOOL)
            .with("version", VERSION);
        match items[..] {
            [] => {}
            [Item::Control(_)] | [_, _, ..] => element.lines(content),
            [_] => element.inline(content),
        }
    }

    fn item(&self, xml: &mut Xml, item: &Item) {
        let element = match *item {
            Item::Exact(name) => xml.element("exact").with("text", encode(name)),
            Item::Component(instance) => (xml.element("component"))
                .with("path", encode(&instance.name))
                .with_some("parent", instance.parent),
            Item::Member(instance) => xml.element("member").with("of", instance),
            Item::Tag { controllable: true } => xml.element("tag").with("is", "ctrl"),
            Item::Tag { .. } => xml.element("tag").with("is", "unctrl"),
            Item::Copy(number) => xml.element("copy").with("number", number),
            Item::Control(control) => return self.control(xml, control),
        };
        element.empty();
    }

    fn control(&self, xml: &mut Xml, control: &Control) {
        let element = xml.element("control").with("kind", control.kind.name());
        element
            .with("bound", control.constraint.bound)
            .lines(|xml| {
                for &(place, weight) in &control.constraint.terms {
                    let term = xml.element("term").with("of", &self.ids.nodes[place]);
                    term.with("weight", weight).empty();
                }
                for rule in &control.serves {
                    xml.element("serves").with("rule", encode(rule)).empty();
                }
            });
    }
}

fn label(xml: &mut Xml, name: &'static str, text: impl Display) {
    xml.element(name)
        .inline(|xml| xml.element("text").text(text));
}

pub(super) fn arc_element<'a>(
    xml: &'a mut Xml,
    ids: &mut Ids,
    arc: Arc,
    number: usize,
) -> Element<'a> {
    (xml.element("arc")
        .with("id", ids.fresh(&format!("arc{number}"))))
    .with("source", &ids.nodes[arc.source])
    .with("target", &ids.nodes[arc.target])
}

pub(super) fn coordinates(xml: &mut Xml, name: &'static str, Point { x, y }: Point) {
    xml.element(name).with("x", x).with("y", y).empty();
}

fn name_and_graphics(xml: &mut Xml, node: &Node, at: Point, accent: bool) {
    label(xml, "name", plain(&node.name));
    xml.element("graphics").inline(|xml| {
        coordinates(xml, "position", at);
        coordinates(xml, "dimension", Point::new(2.0 * RADIUS, 2.0 * RADIUS));
        if accent {
            xml.element("line").with("color", ACCENT).empty();
        }
    });
}

fn node_items(node: &Node) -> impl Iterator<Item = Item<'_>> {
    let member = node.instance.map(Item::Member);
    exact_name(&node.name).into_iter().chain(member)
}

fn exact_name(name: &str) -> Option<Item<'_>> {
    (name.is_empty() || plain(name) != name).then_some(Item::Exact(name))
}
