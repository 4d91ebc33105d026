//! Places, transitions, and the reference nodes that stand for them on other pages.

use std::collections::HashMap;

use super::labels;
use super::reader::{Objects, Reader};
use super::xml::{self, Element};
use crate::diagnostic::{Diagnostic, codes};
use crate::model::{Net, Node, Place, PlaceId, Transition, TransitionId};

/// What an id stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Place(PlaceId),
    Transition(TransitionId),
    /// A reference that is yet to be followed.
    Reference,
    /// A reference that is being followed.
    Open,
    /// A reference whose fault has been reported.
    Broken,
}

pub type Ids<'a> = HashMap<&'a str, (Target, Element<'a>)>;

pub fn read<'a>(reader: &mut Reader, objects: &Objects<'a>, net: &mut Net) -> Ids<'a> {
    let mut ids = Ids::with_capacity(objects.places.len() + objects.transitions.len());
    for &element in &objects.places {
        declare(reader, &mut ids, element, Target::Place(net.places.len()));
        let marking = labels::count(reader, element, &labels::MARKING);
        net.places.push(Place {
            node: node(reader, element),
            initial: marking.map_or(0, |(tokens, _)| tokens),
            ..Place::default()
        });
    }
    for &element in &objects.transitions {
        let target = Target::Transition(net.transitions.len());
        declare(reader, &mut ids, element, target);
        net.transitions.push(Transition {
            node: node(reader, element),
            controllable: is_controllable(reader, element),
            ..Transition::default()
        });
    }
    for &element in &objects.references {
        declare(reader, &mut ids, element, Target::Reference);
    }
    for id in (objects.references.iter()).filter_map(|element| element.attribute("id")) {
        follow(reader, &mut ids, id);
    }
    ids
}

fn declare<'a>(reader: &mut Reader, ids: &mut Ids<'a>, element: Element<'a>, target: Target) {
    let origin = reader.origin;
    let Some(id) = element.attribute("id").filter(|id| !id.trim().is_empty()) else {
        let message = format!("a {} has no id", xml::name(element));
        let error = Diagnostic::new(codes::PNML_ID, message);
        return reader.report(error.label(origin.tag(element), "expected `id=\"…\"`"));
    };
    let (_, other) = *ids.entry(id).or_insert((target, element));
    if other != element {
        let mut spans = [other, element].map(|element| origin.attribute(element, "id"));
        spans.sort();
        let error = Diagnostic::new(codes::PNML_ID, format!("two nodes have the id `{id}`"))
            .label(spans[1], "again here")
            .label(spans[0], "first here");
        reader.report(error);
    }
}

fn node(reader: &Reader, element: Element) -> Node {
    Node {
        name: label_name(element).unwrap_or_default(),
        span: Some(reader.origin.attribute(element, "id")),
        quoted: None,
        instance: None,
        id: element.attribute("id").map(str::to_owned),
        shared_name: None,
        position: position(element),
    }
}

/// The text of the object's `<name>`, unless it is blank.
pub fn label_name(object: Element) -> Option<String> {
    let name = on_one_line(&xml::value(xml::child(object, "name")?));
    (!name.is_empty()).then_some(name)
}

/// Editors break long names into lines, and indent them with the XML.
pub fn on_one_line(name: &str) -> String {
    let lines = name.split(['\n', '\r', '\t']).map(str::trim);
    let lines: Vec<&str> = lines.filter(|line| !line.is_empty()).collect();
    lines.join(" ")
}

fn position(element: Element) -> Option<(f64, f64)> {
    const FARTHEST: f64 = 1e9;
    let position = xml::child(xml::child(element, "graphics")?, "position")?;
    let coordinate = |axis| {
        let value: f64 = position.attribute(axis)?.trim().parse().ok()?;
        (value.abs() <= FARTHEST).then_some(value)
    };
    coordinate("x").zip(coordinate("y"))
}

/// In TAPAAL's games, player 1 is the environment.
fn is_controllable(reader: &mut Reader, transition: Element) -> bool {
    let label = xml::child(transition, "player").map(xml::value);
    match label.as_deref().or(transition.attribute("player")) {
        None | Some("" | "0") => true,
        Some("1") => false,
        Some(other) => {
            let message = format!("{} has unknown player `{other}`", xml::describe(transition));
            let error = Diagnostic::new(codes::PNML_ANNOTATION, message)
                .label(reader.origin.tag(transition), "in this transition")
                .note("player 0 is the controller, and player 1 the environment");
            reader.report(error);
            true
        }
    }
}

/// Resolves the whole chain of references from `start`, so that each is followed once.
fn follow<'a>(reader: &mut Reader, ids: &mut Ids<'a>, start: &'a str) {
    let mut chain = Vec::new();
    let mut id = start;
    let mut end = loop {
        match ids.get_mut(id) {
            Some((target @ Target::Reference, element)) => {
                *target = Target::Open;
                chain.push((id, *element));
                id = element.attribute("ref").unwrap_or_default();
            }
            Some((Target::Open, _)) => break Err("is part of a cycle of references".to_owned()),
            Some((target, _)) => break Ok(*target),
            None => break Err(format!("refers to `{id}`, which is no node's id")),
        }
    };
    for (id, element) in chain.into_iter().rev() {
        let target = match (end, xml::name(element)) {
            (Ok(Target::Place(_)), "referenceTransition") => Err("refers to a place".to_owned()),
            (Ok(Target::Transition(_)), "referencePlace") => {
                Err("refers to a transition".to_owned())
            }
            (end, _) => end,
        };
        let target = target.unwrap_or_else(|fault| {
            let message = format!("{} {fault}", xml::describe(element));
            let span = reader.origin.attribute(element, "ref");
            reader.report(Diagnostic::new(codes::PNML_REFERENCE, message).label(span, "here"));
            Target::Broken
        });
        ids.insert(id, (target, element));
        end = Ok(target);
    }
}
