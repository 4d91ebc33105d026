//! A written PNML net, played from its arcs alone.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::meaning::{Event, Machine, Marking, Solution};
use crate::expression::Expression;

pub struct Net {
    /// The tokens that each place should hold, in terms of the plant. Its name says so.
    meanings: Vec<Expression>,
    initial: Vec<i64>,
    transitions: Vec<Transition>,
}

#[derive(Default)]
struct Transition {
    name: String,
    pre: Vec<(usize, i64)>,
    post: Vec<(usize, i64)>,
    inhibitors: Vec<(usize, i64)>,
}

impl Net {
    /// `result` is the JSON of the same build, which says what control places hold.
    pub fn read(pnml: &str, machine: &Machine, result: &Value) -> Self {
        let document = roxmltree::Document::parse(pnml).unwrap();
        let all = |tag| (document.descendants()).filter(move |node| node.has_tag_name(tag));
        let label = |node: roxmltree::Node, tag| {
            let label = node.children().find(|child| child.has_tag_name(tag))?;
            Some(label.first_element_child()?.text()?.to_owned())
        };
        let number = |node, tag| label(node, tag).map_or(0, |text| text.parse().unwrap());
        let meaning = |name: String| {
            let mut controls = result["control_places"].as_array().unwrap().iter();
            let Some(control) = controls.find(|control| control["name"] == name) else {
                return machine.names.parse(&name.replace("never", "0"));
            };
            let terms = control["weights"].as_object().unwrap().iter();
            let terms = terms.map(|(place, weight)| format!(" - {weight} * {place}"));
            (machine.names).parse(&(control["bound"].to_string() + &String::from_iter(terms)))
        };
        let positions = |tag| BTreeMap::from_iter(all(tag).map(|it| it.attribute("id")).zip(0..));
        let (places, transitions) = (positions("place"), positions("transition"));
        let named = |node| Transition {
            name: label(node, "name").unwrap(),
            ..Transition::default()
        };
        let mut net = Self {
            meanings: (all("place").map(|it| meaning(label(it, "name").unwrap()))).collect(),
            initial: all("place")
                .map(|it| number(it, "initialMarking"))
                .collect(),
            transitions: all("transition").map(named).collect(),
        };
        for arc in all("arc") {
            let [source, target] = ["source", "target"].map(|end| arc.attribute(end));
            let weight = number(arc, "inscription");
            let Some(&place) = places.get(&source) else {
                (net.transitions[transitions[&source]].post).push((places[&target], weight));
                continue;
            };
            let transition = &mut net.transitions[transitions[&target]];
            match arc.attribute("type") {
                Some("inhibitor") => transition.inhibitors.push((place, weight)),
                _ => transition.pre.push((place, weight)),
            }
        }
        net
    }

    fn tokens(&self, machine: &Machine, marking: &Marking) -> Vec<i64> {
        (self.meanings.iter().map(|it| it.value(machine, marking))).collect()
    }

    pub fn starts_in(&self, machine: &Machine, marking: &Marking) -> bool {
        self.initial == self.tokens(machine, marking)
    }

    /// Whether, in the marking that stands for an authorized one, it has just the allowed moves.
    pub fn agrees(&self, machine: &Machine, solution: &Solution, marking: &Marking) -> bool {
        let tokens = self.tokens(machine, marking);
        let enabled = self.transitions.iter().filter(|transition| {
            transition.pre.iter().all(|arc| tokens[arc.0] >= arc.1)
                && transition
                    .inhibitors
                    .iter()
                    .all(|arc| tokens[arc.0] < arc.1)
        });
        let fired = enabled.map(|transition| {
            let mut next = tokens.clone();
            transition.pre.iter().for_each(|arc| next[arc.0] -= arc.1);
            transition.post.iter().for_each(|arc| next[arc.0] += arc.1);
            (transition.name.clone(), next)
        });
        let allowed = solution.allowed[marking].iter().map(|(event, next)| {
            let name = match event {
                Event::Fire(id) => format!("t{id}"),
                Event::Change(cell) => format!("set {}", machine.cells[*cell].name),
            };
            (name, self.tokens(machine, next))
        });
        tokens.iter().all(|&count| count >= 0)
            && BTreeSet::from_iter(fired) == BTreeSet::from_iter(allowed)
    }
}
