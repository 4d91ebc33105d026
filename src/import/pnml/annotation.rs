//! Our own `toolspecific` element, which carries what PNML has no words for.
//!
//! | In | Element | Attributes |
//! |---|---|---|
//! | the net | `component` | `path`, `parent` (an earlier `component`, from 0) |
//! | any object | `exact` | `text`: the name, where `<name>` cannot carry it |
//! | a node | `member` | `of`: its `component` |
//! | a transition | `tag`, `copy` | `is`: `ctrl` or `unctrl`; `number` |
//! | a place | `control` | `kind`, `bound`; holds `term` (`of`, `weight`) and `serves` (`rule`) |

use std::fmt::Write;

use super::nodes::{Ids, Target, label_name};
use super::reader::{Objects, Reader};
pub use super::tools::TOOL;
use crate::diagnostic::{Diagnostic, codes};
use crate::import::draft::End;
use crate::import::names::on_one_line;
use crate::import::xml::{self, Element};
use crate::model::{Constraint, Control, ControlKind, Instance, Net, Node, Transition, normalize};

pub const VERSION: &str = "1";

/// The name as XML can carry it, and as the reader would tidy it.
pub fn plain(name: &str) -> String {
    on_one_line(name).replace(is_unprintable, "\u{FFFD}")
}

fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}')
}

/// Any text, in characters that XML carries unchanged: the others become `%HEX;`.
pub fn encode(text: &str) -> String {
    let mut encoded = String::new();
    for c in text.chars() {
        if c == '%' || is_unprintable(c) {
            let _ = write!(encoded, "%{:X};", u32::from(c));
        } else {
            encoded.push(c);
        }
    }
    encoded
}

fn decode(encoded: &str) -> Option<String> {
    let mut parts = encoded.split('%');
    let mut text = parts.next()?.to_owned();
    for part in parts {
        let (code, rest) = part.split_once(';')?;
        text.push(char::from_u32(u32::from_str_radix(code, 16).ok()?)?);
        text += rest;
    }
    Some(text)
}

pub(super) fn read(
    reader: &mut Reader,
    root: Element,
    objects: &Objects,
    ids: &Ids,
    net: &mut Net,
) {
    each_item(reader, root, |item| match xml::name(item) {
        "exact" => exact_name(item, root, &mut net.name),
        "component" => {
            let parent = match item.attribute("parent") {
                Some(_) => Some(index(item, "parent", net.instances.len())?),
                None => None,
            };
            let name = decode(item.attribute("path")?)?;
            net.instances.push(Instance { name, parent });
            Some(())
        }
        _ => None,
    });
    let instances = net.instances.len();
    for (place, &element) in net.places.iter_mut().zip(&objects.places) {
        each_item(reader, element, |item| match xml::name(item) {
            "control" => control(item, ids).map(|control| place.control = Some(control)),
            _ => node_item(item, element, instances, &mut place.node),
        });
    }
    for (transition, &element) in net.transitions.iter_mut().zip(&objects.transitions) {
        each_item(reader, element, |item| {
            transition_item(item, transition)
                .or_else(|| node_item(item, element, instances, &mut transition.node))
        });
    }
}

/// Reports each item of the object's annotation for which `apply` has no answer.
fn each_item(reader: &mut Reader, object: Element, mut apply: impl FnMut(Element) -> Option<()>) {
    for tool in xml::children(object).filter(|tool| tool.attribute("tool") == Some(TOOL)) {
        if tool.attribute("version") != Some(VERSION) {
            let message = "the file was written by another version of `pnc`";
            let span = reader.origin.attribute(tool, "version");
            let error = Diagnostic::new(codes::PNML_ANNOTATION, message)
                .label(span, format!("expected version {VERSION}"));
            reader.report.once("version", error);
            continue;
        }
        for item in xml::children(tool).filter(|&item| apply(item).is_none()) {
            // An edit elsewhere may leave a constraint or a box in the air, which changes no move.
            let (code, label) = match xml::name(item) {
                "control" | "member" => (codes::PNML_LEFT_OUT, "left out"),
                _ => (codes::PNML_ANNOTATION, "cannot be read"),
            };
            let message = format!("the annotation of {} is damaged", xml::describe(object));
            let problem = Diagnostic::new(code, message)
                .label(reader.origin.tag(item), label)
                .hint("build the file again, or remove this element");
            reader.report.push(problem);
        }
    }
}

fn index(item: Element, attribute: &str, count: usize) -> Option<usize> {
    let index = item.attribute(attribute)?.parse().ok()?;
    (index < count).then_some(index)
}

fn exact_name(item: Element, object: Element, name: &mut String) -> Option<()> {
    let exact = decode(item.attribute("text")?)?;
    // Otherwise someone has renamed the object since.
    if plain(&exact) == label_name(object).unwrap_or_default() {
        *name = exact;
    }
    Some(())
}

fn node_item(item: Element, object: Element, instances: usize, node: &mut Node) -> Option<()> {
    match xml::name(item) {
        "exact" => exact_name(item, object, &mut node.name),
        "member" => index(item, "of", instances).map(|index| node.instance = Some(index)),
        _ => None,
    }
}

fn transition_item(item: Element, transition: &mut Transition) -> Option<()> {
    match (xml::name(item), item.attribute("is")) {
        ("tag", Some("ctrl")) => transition.controllable = true,
        ("tag", Some("unctrl")) => transition.controllable = false,
        ("copy", _) => transition.copy = Some(index(item, "number", usize::MAX)?),
        _ => return None,
    }
    Some(())
}

fn control(item: Element, ids: &Ids) -> Option<Control> {
    let kind = [ControlKind::Monitor, ControlKind::Guard]
        .into_iter()
        .find(|kind| item.attribute("kind") == Some(kind.name()))?;
    let (mut terms, mut serves, mut magnitude) = (Vec::new(), Vec::new(), 0_i64);
    for part in xml::children(item) {
        if xml::name(part) == "serves" {
            serves.push(decode(part.attribute("rule")?)?);
            continue;
        }
        let (Target::Node(End::Place(place)), _) = *ids.get(part.attribute("of")?)? else {
            return None;
        };
        let weight: i64 = part.attribute("weight")?.parse().ok()?;
        magnitude = magnitude.checked_add(weight.checked_abs()?)?;
        terms.push((place, weight));
    }
    let constraint = Constraint {
        terms: normalize(terms),
        bound: item.attribute("bound")?.parse().ok()?,
    };
    Some(Control {
        kind,
        constraint,
        serves,
    })
}
