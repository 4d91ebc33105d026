//! Arcs in all their spellings.

use super::nodes::{Ids, Target};
use super::reader::Reader;
use super::{labels, tools};
use crate::import::draft::{self, Draft, Kind};
use crate::import::number;
use crate::import::report::{self, Read};
use crate::import::xml::{self, Element};
use crate::model::{PlaceId, Tokens, TransitionId};

pub fn read(reader: &mut Reader, arcs: &[Element], ids: &Ids, draft: &mut Draft) -> Read {
    for &arc in arcs {
        let Some((transition, place, from_place)) = ends(reader, arc, ids) else {
            continue;
        };
        if let Some(kind) = kind(reader, arc, from_place) {
            let weight = weight(reader, arc, kind);
            let weight = (tools::weight(reader, arc, weight), reader.origin.tag(arc));
            draft.arc((transition, place), kind, weight)?;
        }
    }
    Ok(())
}

/// The arc's transition and place, and whether it starts at the place.
fn ends(reader: &mut Reader, arc: Element, ids: &Ids) -> Option<(TransitionId, PlaceId, bool)> {
    let (origin, title) = (reader.origin, xml::describe(arc));
    let [source, target] = ["source", "target"].map(|end| {
        let id = arc.attribute(end);
        match id.and_then(|id| ids.get(id)) {
            Some(&(Target::Node(node), _)) => return Some(node),
            Some(_) => {}
            None => (reader.report).push(draft::loose_end(
                &title,
                end,
                id,
                origin.attribute(arc, end),
            )),
        }
        None
    });
    (reader.report).take(draft::join(&title, [source?, target?], origin.tag(arc)))
}

fn kind(reader: &mut Reader, arc: Element, from_place: bool) -> Option<Kind> {
    let origin = reader.origin;
    let attribute = arc.attribute("type").map(|word| (word.to_owned(), None));
    // Some editors keep the kind in their own annotation.
    let tools = xml::children(arc).filter(|&tool| xml::name(tool) == "toolspecific");
    let is_kind = |name: &str| {
        ["type", "arctype"]
            .iter()
            .any(|it| it.eq_ignore_ascii_case(name))
    };
    let labels = (xml::children(arc).chain(tools.flat_map(xml::children)))
        .filter(|&label| is_kind(label.attribute("key").unwrap_or(xml::name(label))))
        .map(|label| (xml::value(label), Some(label)));
    let normal = Kind::normal(from_place);
    let mut found = normal;
    for (word, label) in attribute.into_iter().chain(labels) {
        let Some(kind) = Kind::called(&word, from_place) else {
            let span = label.map_or(origin.attribute(arc, "type"), |label| origin.whole(label));
            let word = word.trim().to_lowercase();
            (reader.report).push(report::other_kind_of_arc(&xml::describe(arc), &word, span));
            return None;
        };
        if kind != normal {
            found = kind;
        }
    }
    if found != Kind::Inhibitor && tools::inhibits(reader, arc) {
        found = Kind::Inhibitor;
    }
    Some(found)
}

fn weight(reader: &mut Reader, arc: Element, kind: Kind) -> Tokens {
    let Some((weight, span)) = labels::count(reader, arc, &labels::WEIGHT) else {
        return 1;
    };
    // PIPE leaves a weight of 0 on its inhibitors, which test for an empty place.
    let holder = xml::child(arc, "inscription").map(xml::holder);
    if weight == 0 && (kind != Kind::Inhibitor || holder.map(xml::name) != Some("value")) {
        (reader.report).push(number::weightless(&xml::describe(arc), span));
    }
    weight.max(1)
}
