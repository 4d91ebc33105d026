//! A picture for each part that is small enough to read.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::parts::{Kind, Part, has_arcs, touched};
use crate::emit::svg::{svg_automata, svg_net};
use crate::model::{
    Arcs, Controller, Instance, Net, Node, Place, PlaceId, Transition, TransitionId,
};

/// The nodes of one picture, and of all together.
const MOST_NODES: (usize, usize) = (300, 10_000);
/// With more arcs than this, control places would hide the plant. They are then only listed.
const MOST_CONTROL_ARCS: usize = 12;
const MOST_IN_LINE: usize = 5;

#[derive(Serialize)]
pub struct Picture {
    svg: String,
    cut: Option<Cut>,
}

/// A piece of the net. Its picture numbers the nodes in this order.
#[derive(Serialize)]
struct Cut {
    places: Vec<PlaceId>,
    controls: Vec<usize>,
    transitions: Vec<TransitionId>,
}

pub fn pictures(net: &Net, controller: &Controller, parts: &[Part]) -> Vec<Option<Picture>> {
    // A net's picture holds the nets of the parts within it.
    let mut nets = vec![(Vec::new(), Vec::new()); parts.len()];
    for (index, part) in parts.iter().enumerate() {
        let places = part.places.iter().copied();
        let places = places.filter(|&id| net.places[id].variable.is_none());
        let transitions = part.transitions.iter().copied();
        let transitions = transitions.filter(|&id| has_arcs(&net.transitions[id]));
        let own = part.automaton.is_none().then_some(index);
        for holder in std::iter::successors(own, |&inner| parts[inner].parent) {
            let (held_places, held_transitions) = &mut nets[holder];
            held_places.extend(places.clone().take(MOST_NODES.0 + 1));
            held_transitions.extend(transitions.clone().take(MOST_NODES.0 + 1));
        }
    }
    let mut left = MOST_NODES.1;
    let mut affords = |nodes: usize| {
        let affords = (1..=MOST_NODES.0.min(left)).contains(&nodes);
        left -= if affords { nodes } else { 0 };
        affords
    };
    let automata = (0..net.automata.len()).filter(|&id| {
        let automaton = &net.automata[id];
        let most = automaton.place.map_or(0, |place| net.places[place].most());
        affords(most as usize + 1 + automaton.arrows.len())
    });
    let automata = Vec::from_iter(automata);
    let mut diagrams: FxHashMap<_, _> = automata.iter().zip(svg_automata(net, &automata)).collect();
    let pictures = parts.iter().zip(nets).map(|(part, (places, transitions))| {
        if let Some(id) = part.automaton {
            return diagrams.remove(&id).map(|svg| Picture { svg, cut: None });
        }
        let mut cut = Cut::new(net, places, transitions);
        affords(cut.places.len() + cut.transitions.len()).then(|| {
            cut.controls = cut.few_controls(controller);
            let mut piece = cut.net(net, controller, &part.name);
            // Empty places are laid out in a line, which for one long process is a thin strip.
            // The script draws the tokens anew.
            if part.kind == Kind::Process && part.transitions.len() > MOST_IN_LINE {
                piece.places.iter_mut().for_each(|place| place.initial = 1);
            }
            Picture {
                svg: svg_net(&piece),
                cut: Some(cut),
            }
        })
    });
    pictures.collect()
}

impl Cut {
    /// With every place that one of the transitions touches.
    fn new(net: &Net, mut places: Vec<PlaceId>, mut transitions: Vec<TransitionId>) -> Self {
        places.extend((transitions.iter()).flat_map(|&id| touched(&net.transitions[id])));
        places.sort_unstable();
        places.dedup();
        transitions.sort_unstable();
        Self {
            places,
            controls: Vec::new(),
            transitions,
        }
    }

    /// The control places of its transitions, if they can be drawn without a tangle.
    fn few_controls(&self, controller: &Controller) -> Vec<usize> {
        let places = controller.places.iter().enumerate();
        let arcs = places.flat_map(|(index, place)| place.arcs.iter().map(move |arc| (index, arc)));
        let arcs = arcs.filter(|(_, arc)| self.transitions.binary_search(&arc.transition).is_ok());
        let arcs: Vec<_> = arcs.take(MOST_CONTROL_ARCS + 1).collect();
        let is_split = (arcs.iter()).any(|(_, arc)| controller.copies(arc.transition) > 1);
        let mut controls: Vec<_> = arcs.iter().map(|arc| arc.0).collect();
        controls.retain(|_| arcs.len() <= MOST_CONTROL_ARCS && !is_split);
        controls.dedup();
        controls
    }

    /// The piece as a plain net. Its instances are those that hold one of its nodes.
    fn net(&self, plant: &Net, controller: &Controller, name: &str) -> Net {
        let mut net = Net {
            name: name.to_owned(),
            ..Net::default()
        };
        let mut node = |node: &Node| Node {
            instance: copy_instance(plant, node.instance, &mut net.instances),
            ..node.clone()
        };
        let number = |place: PlaceId| self.places.partition_point(|&other| other < place);
        let arcs = |arcs: &Arcs| arcs.iter().map(|&(id, by)| (number(id), by)).collect();
        for place in self.places.iter().map(|&id| &plant.places[id]) {
            net.places.push(Place {
                node: node(&place.node),
                ..place.clone()
            });
        }
        for transition in self.transitions.iter().map(|&id| &plant.transitions[id]) {
            net.transitions.push(Transition {
                node: node(&transition.node),
                controllable: transition.controllable,
                pre: arcs(&transition.pre),
                post: arcs(&transition.post),
                inhibitors: arcs(&transition.inhibitors),
                ..Transition::default()
            });
        }
        let mut controls = Controller::default();
        for &index in &self.controls {
            let mut place = controller.places[index].clone();
            // Its constraint may name places outside the piece. The script shows it instead.
            place.control.constraint.terms.clear();
            place.arcs.retain_mut(|arc| {
                let found = self.transitions.binary_search(&arc.transition);
                found.map(|number| arc.transition = number).is_ok()
            });
            controls.places.push(place);
        }
        controls.attach(&net)
    }
}

fn copy_instance(plant: &Net, id: Option<usize>, copies: &mut Vec<Instance>) -> Option<usize> {
    let Instance { name, parent } = &plant.instances[id?];
    (copies.iter().position(|copy| copy.name == *name)).or_else(|| {
        let (name, parent) = (name.clone(), copy_instance(plant, *parent, copies));
        copies.push(Instance { name, parent });
        Some(copies.len() - 1)
    })
}
