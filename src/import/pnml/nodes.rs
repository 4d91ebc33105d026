//! Places, transitions, and the reference nodes that stand for them on other pages.

use std::collections::HashMap;

use super::reader::{Objects, Reader};
use super::{labels, tools};
use crate::diagnostic::{Diagnostic, codes};
use crate::import::draft::{Draft, End};
use crate::import::names::on_one_line;
use crate::import::report::{self, Read};
use crate::import::xml::{self, Element};
use crate::import::{number, tapaal};
use crate::model::Node;

/// What an id stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Node(End),
    /// A reference that is yet to be followed.
    Reference,
    /// A reference that is being followed.
    Open,
    /// A reference whose fault has been reported.
    Broken,
}

pub type Ids<'a> = HashMap<&'a str, (Target, Element<'a>)>;

pub fn read<'a>(reader: &mut Reader, objects: &Objects<'a>, draft: &mut Draft) -> Read<Ids<'a>> {
    let mut ids = Ids::with_capacity(objects.places.len() + objects.transitions.len());
    for &element in &objects.places {
        let marking = labels::count(reader, element, &labels::MARKING);
        let place = draft.place(
            node(reader, element),
            marking.map_or(0, |(tokens, _)| tokens),
        )?;
        declare(reader, &mut ids, element, Target::Node(End::Place(place)));
        let labelled = labels::count(reader, element, &labels::CAPACITY);
        if let Some(capacity) = tools::capacity(reader, element, labelled) {
            reader.report.take(draft.capacity(place, capacity));
        }
    }
    for &element in &objects.transitions {
        let controllable = reader
            .report
            .take(tapaal::is_controllable(reader.origin, element));
        let transition = draft.transition(node(reader, element), controllable != Some(false))?;
        declare(
            reader,
            &mut ids,
            element,
            Target::Node(End::Transition(transition)),
        );
    }
    for &element in &objects.references {
        declare(reader, &mut ids, element, Target::Reference);
    }
    for id in (objects.references.iter()).filter_map(|element| element.attribute("id")) {
        follow(reader, &mut ids, id);
    }
    Ok(ids)
}

fn declare<'a>(reader: &mut Reader, ids: &mut Ids<'a>, element: Element<'a>, target: Target) {
    let origin = reader.origin;
    let Some(id) = element.attribute("id").filter(|id| !id.trim().is_empty()) else {
        return reader.report.push(xml::no_id(origin, element));
    };
    let (_, other) = *ids.entry(id).or_insert((target, element));
    if other != element {
        let mut spans = [other, element].map(|element| origin.attribute(element, "id"));
        spans.sort();
        reader.report.push(report::same_id(id, spans[0], spans[1]));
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

fn position(element: Element) -> Option<(f64, f64)> {
    let position = xml::child(xml::child(element, "graphics")?, "position")?;
    let coordinate = |axis| number::coordinate(position.attribute(axis)?);
    coordinate("x").zip(coordinate("y"))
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
            (Ok(Target::Node(End::Place(_))), "referenceTransition") => {
                Err("refers to a place".to_owned())
            }
            (Ok(Target::Node(End::Transition(_))), "referencePlace") => {
                Err("refers to a transition".to_owned())
            }
            (end, _) => end,
        };
        let target = target.unwrap_or_else(|fault| {
            let message = format!("{} {fault}", xml::describe(element));
            let span = reader.origin.attribute(element, "ref");
            reader
                .report
                .push(Diagnostic::new(codes::PNML_REFERENCE, message).label(span, "here"));
            Target::Broken
        });
        ids.insert(id, (target, element));
        end = Ok(target);
    }
}
