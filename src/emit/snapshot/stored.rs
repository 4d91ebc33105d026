//! Reads the controller back from a version 1 snapshot.
//!
//! Nothing here is trusted. What it reads counts only once it has been verified, and has been seen
//! to print as the very text that it came from.

use std::collections::{BTreeMap, HashMap};

use super::SnapshotVersion;
use crate::diagnostic::render::printable;
use crate::emit::json::CopyNames;
use crate::model::{
    Constraint, Control, ControlArc, ControlKind, ControlPlace, Controller, Net, PlaceId,
    TransitionId,
};

/// `None` for any other version, for errors, and where the plant lacks one of its names.
pub fn stored_controller(plant: &Net, snapshot: &str) -> Option<Controller> {
    if SnapshotVersion::of(snapshot) != SnapshotVersion::First || !plant.is_plain() {
        return None;
    }
    let mut blocks = snapshot.split("\n\n");
    let counts = blocks.next().filter(|it| it.contains("\ncontrol arcs: "))?;
    let transitions = Names::new(plant.transitions.iter().map(|it| &*it.node.name).zip(0..));
    let mut controller = Controller::default();
    for line in counts.lines().filter_map(|it| it.strip_prefix("split: ")) {
        let (name, copies) = line.rsplit_once(" into ")?;
        (controller.split).insert(*transitions.ids.get(name)?, copies.parse().ok()?);
    }
    // A copy that is worth having has an arc, and an arc takes some of the text.
    let copies = controller.split.values();
    if copies
        .clone()
        .any(|count| !(2..snapshot.len()).contains(count))
        || copies.sum::<usize>() > snapshot.len()
    {
        return None;
    }
    let names = CopyNames::new(plant, &controller);
    let ends = (0..plant.transitions.len())
        .flat_map(|id| (0..controller.copies(id)).map(move |copy| (id, copy)));
    let ends = Names::new(ends.map(|(id, copy)| (names.of_copy(id, copy), (id, copy))));
    let places = Names::new(plant.places.iter().map(|it| &*it.node.name).zip(0..));
    let blocks = blocks.map(|block| control_place(block, &places, &ends));
    controller.places = blocks.collect::<Option<_>>()?;
    Some(controller)
}

fn control_place(
    block: &str,
    places: &Names<PlaceId>,
    ends: &Names<(TransitionId, usize)>,
) -> Option<ControlPlace> {
    let mut lines = block.lines();
    let (name, stated) = lines.next()?.split_once(": ")?;
    let tokens = lines.next()?.split_whitespace().nth(2)?.parse().ok()?;
    let mut arcs = BTreeMap::new();
    for line in lines {
        let (heading, list) = line.split_once(": ")?;
        for ((transition, copy), weight) in ends.list(list, 1, &[(", ", 1)])? {
            let arc = arcs.entry((transition, copy)).or_insert(ControlArc {
                transition,
                copy,
                take: 0,
                put: 0,
            });
            match heading.trim() {
                "taken by" => arc.take = weight,
                _ => arc.put = weight,
            }
        }
    }
    let kind = match arcs.values().any(|arc| arc.take > 0 && arc.put > 0) {
        true => ControlKind::Guard,
        false => ControlKind::Monitor,
    };
    Some(ControlPlace {
        name: name.to_owned(),
        tokens,
        control: Control {
            kind,
            constraint: constraint(stated, places)?,
            serves: Vec::new(),
        },
        arcs: arcs.into_values().collect(),
    })
}

fn constraint(text: &str, places: &Names<PlaceId>) -> Option<Constraint> {
    let (relation, bound) = text.rsplit_once(' ')?;
    let (sum, sign) = match relation.rsplit_once(' ')? {
        (sum, "<=") => (sum, 1),
        (sum, ">=") => (sum, -1),
        _ => return None,
    };
    let mut terms = match sum {
        "0" if !places.ids.contains_key(sum) => Vec::new(),
        _ => places.list(sum, sign, &[(" + ", sign), (" - ", -sign)])?,
    };
    terms.sort_unstable();
    let magnitude = |sum: i64, &(_, weight): &(PlaceId, i64)| sum.checked_add(weight.abs());
    terms.iter().try_fold(0, magnitude)?;
    let bound = bound.parse::<i64>().ok()?.checked_mul(sign)?;
    let distinct = terms.windows(2).all(|pair| pair[0].0 != pair[1].0);
    distinct.then_some(Constraint { terms, bound })
}

/// Names as a snapshot prints them. They are not quoted, and may hold what separates them.
struct Names<Id> {
    ids: HashMap<String, Id>,
    longest: usize,
}

impl<Id: Copy> Names<Id> {
    fn new(names: impl Iterator<Item = (impl AsRef<str>, Id)>) -> Self {
        let names = names.map(|(name, id)| (printable(name.as_ref()).into_owned(), id));
        let ids: HashMap<_, _> = names.collect();
        let longest = ids.keys().map(String::len).max().unwrap_or(0);
        Self { ids, longest }
    }

    /// The items of `2 * a + b`, each with its factor times the sign that goes with its separator.
    fn list(
        &self,
        mut text: &str,
        mut sign: i64,
        separators: &[(&str, i64)],
    ) -> Option<Vec<(Id, i64)>> {
        let mut items = Vec::new();
        loop {
            let digits = text.find(|c: char| !c.is_ascii_digit()).unwrap_or(0);
            let factor = text[..digits].parse().ok().filter(|factor| *factor > 1);
            let weighted = factor.zip(text[digits..].strip_prefix(" * "));
            let mut readings = weighted.into_iter().chain([(1, text)]);
            let (factor, (id, rest)) = readings
                .find_map(|(factor, text)| Some((factor, self.leading(text, separators)?)))?;
            items.push((id, sign * factor));
            let Some((separator, next)) = separators.iter().find(|it| rest.starts_with(it.0))
            else {
                return Some(items);
            };
            (text, sign) = (&rest[separator.len()..], *next);
        }
    }

    /// The longest name at the start that a separator or the end follows, and the rest.
    fn leading<'t>(&self, text: &'t str, separators: &[(&str, i64)]) -> Option<(Id, &'t str)> {
        (1..=self.longest.min(text.len())).rev().find_map(|end| {
            let (name, rest) = text.split_at_checked(end)?;
            let ends = rest.is_empty() || separators.iter().any(|it| rest.starts_with(it.0));
            Some((*ends.then(|| self.ids.get(name))??, rest))
        })
    }
}
