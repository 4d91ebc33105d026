//! Arcs in all their spellings, and capacities, which become arcs to a complement place.

use std::collections::BTreeMap;

use super::nodes::{Ids, Target};
use super::reader::Reader;
use super::xml::{self, Element};
use super::{Names, labels};
use crate::diagnostic::{Diagnostic, codes};
use crate::model::{Net, Node, Place, PlaceId, Tokens, TransitionId};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Normal,
    Inhibitor,
    /// Needs tokens, and leaves them.
    Read,
    /// Stands for an arc each way.
    Both,
}

/// All the arcs between one place and one transition.
#[derive(Default)]
struct Bundle {
    take: Tokens,
    put: Tokens,
    read: Tokens,
    inhibit: Option<Tokens>,
}

impl Bundle {
    /// `None` on overflow.
    fn add(&mut self, kind: Kind, from_place: bool, weight: Tokens) -> Option<()> {
        match kind {
            // Yasper draws an inhibitor from the transition, so its direction says nothing.
            Kind::Inhibitor => self.inhibit = Some(self.inhibit.unwrap_or(weight).min(weight)),
            Kind::Read => self.read = self.read.max(weight),
            Kind::Normal if from_place => self.take = self.take.checked_add(weight)?,
            Kind::Normal => self.put = self.put.checked_add(weight)?,
            Kind::Both => {
                self.take = self.take.checked_add(weight)?;
                self.put = self.put.checked_add(weight)?;
            }
        }
        self.put.checked_add(self.lent()).map(drop)
    }

    /// The tokens that must be there beyond those taken for good.
    fn lent(&self) -> Tokens {
        (self.read - self.take).max(0)
    }
}

pub fn read(reader: &mut Reader, arcs: &[Element], ids: &Ids, net: &mut Net) {
    let mut bundles: BTreeMap<(TransitionId, PlaceId), Bundle> = BTreeMap::new();
    for &arc in arcs {
        let (ends, kind) = (ends(reader, arc, ids), kind(reader, arc));
        let (Some((transition, place, from_place)), Some(kind)) = (ends, kind) else {
            continue;
        };
        let weight = weight(reader, arc, kind);
        let bundle = bundles.entry((transition, place)).or_default();
        if bundle.add(kind, from_place, weight).is_none() {
            let message = "the weights of parallel arcs add up to 2^63 or more";
            let error = Diagnostic::new(codes::PNML_NUMBER, message);
            return reader.report(error.label(reader.origin.tag(arc), "with this arc"));
        }
    }
    for ((transition, place), bundle) in bundles {
        let transition = &mut net.transitions[transition];
        let arc = |weight| (weight > 0).then_some((place, weight));
        transition.pre.extend(arc(bundle.take + bundle.lent()));
        transition.post.extend(arc(bundle.put + bundle.lent()));
        transition.inhibitors.extend(bundle.inhibit.and_then(arc));
    }
}

/// The arc's transition and place, and whether it starts at the place.
fn ends(reader: &mut Reader, arc: Element, ids: &Ids) -> Option<(TransitionId, PlaceId, bool)> {
    let origin = reader.origin;
    let mut fault = |what: &str, span, label: &str| {
        let message = format!("{} {what}", xml::describe(arc));
        reader.report(Diagnostic::new(codes::PNML_REFERENCE, message).label(span, label));
    };
    let [source, target] = ["source", "target"].map(|end| {
        let id = arc.attribute(end);
        let found = id.and_then(|id| ids.get(id));
        if found.is_none() {
            let what = id.map_or(format!("has no {end}"), |id| {
                format!("has unknown {end} `{id}`")
            });
            let label = "expected the id of a place or a transition";
            fault(&what, origin.attribute(arc, end), label);
        }
        found.map(|&(target, _)| target)
    });
    let what = match (source?, target?) {
        (Target::Place(place), Target::Transition(to)) => return Some((to, place, true)),
        (Target::Transition(from), Target::Place(place)) => return Some((from, place, false)),
        (Target::Place(_), Target::Place(_)) => "joins two places",
        (Target::Transition(_), Target::Transition(_)) => "joins two transitions",
        _ => return None,
    };
    fault(
        what,
        origin.tag(arc),
        "an arc joins a place and a transition",
    );
    None
}

fn kind(reader: &mut Reader, arc: Element) -> Option<Kind> {
    let origin = reader.origin;
    let attribute = arc.attribute("type").map(|word| (word.to_owned(), None));
    // Some editors keep the kind in their own annotation.
    let tools = xml::children(arc).filter(|&tool| xml::name(tool) == "toolspecific");
    let labels = (xml::children(arc).chain(tools.flat_map(xml::children)))
        .filter(|&label| matches!(xml::name(label), "type" | "arctype" | "arcType"))
        .map(|label| (xml::value(label), Some(label)));
    let mut found = Kind::Normal;
    for (word, label) in attribute.into_iter().chain(labels) {
        found = match word.trim().to_lowercase().as_str() {
            "" | "normal" | "regular" | "standard" | "ordinary" | "default" => continue,
            "inhibitor" | "inhibition" | "inhibit" | "tapninhibitor" => Kind::Inhibitor,
            "read" | "test" => Kind::Read,
            "biflow" | "bidirectional" | "both" => Kind::Both,
            other => {
                let span = label.map_or(origin.attribute(arc, "type"), |label| origin.whole(label));
                let message = format!("{} is a `{other}` arc", xml::describe(arc));
                let error = Diagnostic::new(codes::PNML_ARC_KIND, message)
                    .label(span, "cannot be represented")
                    .note("normal, inhibitor and read arcs can be");
                reader.report(error);
                return None;
            }
        };
    }
    Some(found)
}

fn weight(reader: &mut Reader, arc: Element, kind: Kind) -> Tokens {
    let Some((weight, span)) = labels::count(reader, arc, &labels::WEIGHT) else {
        return 1;
    };
    if weight > 0 {
        return weight;
    }
    // PIPE leaves a weight of 0 on its inhibitors, which test for an empty place.
    let holder = xml::child(arc, "inscription").map(xml::holder);
    if kind != Kind::Inhibitor || holder.map(xml::name) != Some("value") {
        let message = format!("the weight of {} is 0", xml::describe(arc));
        let error = Diagnostic::new(codes::PNML_NUMBER, message)
            .label(span, "expected 1 or more")
            .hint("give the arc a weight, or remove it");
        reader.report(error);
    }
    1
}

/// Gives each bounded place a complement that holds its free room. The markings and moves are then
/// exactly those in which no firing leaves a place above its capacity.
pub fn add_capacities(reader: &mut Reader, places: &[Element], net: &mut Net) {
    let mut complements = BTreeMap::new();
    let mut names = None;
    for (id, &element) in places.iter().enumerate() {
        let Some((capacity @ 1.., span)) = labels::count(reader, element, &labels::CAPACITY) else {
            continue;
        };
        let Place { node, initial, .. } = &net.places[id];
        if *initial > capacity {
            let place = xml::describe(element);
            let message = format!("{place} starts with {initial} tokens, above its capacity");
            let error = Diagnostic::new(codes::PNML_NUMBER, message);
            reader.report(error.label(span, format!("room for {capacity}")));
        }
        let names = names.get_or_insert_with(|| Names::of(net));
        let complement = Place {
            node: Node {
                span: Some(span),
                ..Node::named(names.fresh(&format!("{}_room", node.name)))
            },
            initial: capacity - initial,
            ..Place::default()
        };
        complements.insert(id, net.places.len());
        net.places.push(complement);
    }
    if complements.is_empty() {
        return;
    }
    for transition in &mut net.transitions {
        for (place, change) in transition.effect() {
            match complements.get(&place) {
                Some(&room) if change > 0 => transition.pre.push((room, change)),
                Some(&room) => transition.post.push((room, -change)),
                None => {}
            }
        }
    }
}
