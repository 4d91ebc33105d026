//! The controller and the plant's figures as JSON. Counts of markings are decimal strings.

use serde_json::{Map, Value, json};

use super::conditions::{names_written, rule_names};
use crate::analysis::Stats;
use crate::model::{
    Conditions, ControlArc, ControlPlace, Controller, Net, Spec, Tokens, TransitionId,
};
use crate::synthesis::Synthesis;

/// Raised only by a change that breaks a reader. New keys do not.
const FORMAT: u32 = 1;

pub fn controller_json(spec: &Spec, synthesis: &Synthesis) -> String {
    let (plant, controller) = (&spec.net, &synthesis.controller);
    let names = CopyNames::new(plant, controller);
    let places = controller.places.iter();
    let places = places.map(|place| control_place(plant, &names, place));
    let split = (controller.split.iter())
        .map(|(&transition, &copies)| (plant.transition_name(transition), copies));
    let mut object = json!({
        "format": FORMAT,
        "net": plant.name,
        "places": plant.places.len(),
        "transitions": plant.declared().len(),
        "authorized": synthesis.authorized.to_string(),
        "border": synthesis.border.to_string(),
        "stages": {
            "overstates": synthesis.stages.overstates,
            "cover": synthesis.stages.cover,
            "merged": synthesis.stages.merged,
        },
        "control_places": places.collect::<Value>(),
        "control_arcs": controller.arc_count(),
        "lower_bound": synthesis.lower_bound,
        "split": split.collect::<Value>(),
        "method": synthesis.method.name(),
    });
    if let Some(conditions) = &controller.conditions {
        add_conditions(&mut object, spec, conditions);
    }
    if let Some(initial) = &synthesis.initial {
        let (given, kept) = (initial.given.to_string(), initial.kept.to_string());
        object["initial"] = json!({"given": given, "kept": kept});
    }
    if synthesis.cut_short {
        object["cut_short"] = true.into();
    }
    pretty(&object)
}

fn add_conditions(object: &mut Value, spec: &Spec, conditions: &Conditions) {
    let (net, words) = (&spec.net, spec.net.words());
    let definitions = conditions.definitions.iter();
    let definitions =
        definitions.map(|it| json!({"name": it.name, "is": words.predicate(&it.meaning)}));
    let rows = conditions.rows.iter().map(|row| {
        json!({
            "transition": net.transition_name(row.transition),
            "rules": rule_names(spec, row),
            "extra": row.extra.as_ref().map(|extra| words.predicate(extra)),
            "serves": row.serves,
        })
    });
    object["definitions"] = definitions.collect();
    object["conditions"] = rows.collect();
    object["names"] = names_written(net, conditions).into();
}

fn control_place(plant: &Net, names: &CopyNames, place: &ControlPlace) -> Value {
    let constraint = &place.control.constraint;
    let weights = constraint.terms.iter();
    let weights = weights.map(|&(place, weight)| (plant.place_name(place), weight));
    let arcs = |weight: fn(&ControlArc) -> Tokens| -> Map<String, Value> {
        let present = place.arcs.iter().filter(|arc| weight(arc) > 0);
        let entry = |arc| (names.of(arc), weight(arc).into());
        present.map(entry).collect()
    };
    json!({
        "name": place.name,
        "kind": place.control.kind.name(),
        "tokens": place.tokens,
        "bound": constraint.bound,
        "weights": weights.collect::<Value>(),
        "pre": arcs(|arc| arc.take),
        "post": arcs(|arc| arc.put),
        "serves": place.control.serves,
    })
}

pub fn stats_json(net: &Net, stats: &Stats) -> String {
    let mut object = json!({
        "format": FORMAT,
        "places": net.places.len(),
        "transitions": net.declared().len(),
        "reachable": "unbounded",
        "edges": null,
        "deadlocks": null,
        "max_tokens": null,
    });
    if let Stats::Bounded {
        reachable,
        edges,
        deadlocks,
        max_tokens,
    } = stats
    {
        object["reachable"] = reachable.to_string().into();
        object["edges"] = edges.to_string().into();
        object["deadlocks"] = deadlocks.to_string().into();
        object["max_tokens"] = (*max_tokens).into();
    }
    pretty(&object)
}

fn pretty(value: &Value) -> String {
    format!("{value:#}\n")
}

/// Tells the copies of a split transition apart, as `up#1` and `up#2`. Where the plant has names
/// that end in such a way, the separator is one `#` longer than in any of those.
pub(super) struct CopyNames<'a> {
    plant: &'a Net,
    controller: &'a Controller,
    separator: String,
}

impl<'a> CopyNames<'a> {
    pub(super) fn new(plant: &'a Net, controller: &'a Controller) -> Self {
        let numbered = plant.transitions.iter().filter_map(|transition| {
            let name = &transition.node.name;
            let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
            (stem.len() < name.len()).then(|| stem.len() - stem.trim_end_matches('#').len())
        });
        Self {
            plant,
            controller,
            separator: "#".repeat(numbered.max().unwrap_or(0) + 1),
        }
    }

    pub(super) fn of(&self, arc: &ControlArc) -> String {
        self.of_copy(arc.transition, arc.copy)
    }

    pub(super) fn of_copy(&self, transition: TransitionId, copy: usize) -> String {
        let name = self.plant.transition_name(transition);
        if self.controller.split.contains_key(&transition) {
            format!("{name}{}{}", self.separator, copy + 1)
        } else {
            name.to_owned()
        }
    }
}
