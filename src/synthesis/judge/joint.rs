//! One net that holds both the plant and someone else's controlled net, on shared places, so that
//! one engine can compare what they reach.

use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, codes};
use crate::model::{Arcs, Net, Node, PlaceId, Transition, TransitionId, normalize};

pub struct Joint {
    /// The plant's places, then the other net's own; the plant's transitions, then all of its.
    pub net: Net,
    pub plant_places: usize,
    /// For each transition of the plant, those of the other net that stand for it.
    pub copies: Vec<Vec<TransitionId>>,
}

/// Finds a node by name, or else by PNML id.
fn finder<'a>(nodes: impl Iterator<Item = &'a Node> + Clone) -> impl Fn(&Node) -> Option<usize> {
    let ids = nodes
        .clone()
        .enumerate()
        .filter_map(|(index, node)| Some((node.id.clone()?, index)));
    let known: FxHashMap<String, usize> = ids
        .chain(
            nodes
                .enumerate()
                .map(|(index, node)| (node.name.clone(), index)),
        )
        .collect();
    move |node| {
        known
            .get(&node.name)
            .or_else(|| known.get(node.id.as_ref()?))
            .copied()
    }
}

impl Joint {
    pub fn new(plant: &Net, other: &Net) -> Result<Self, Vec<Diagnostic>> {
        let mut errors = Vec::new();
        let mut net = plant.clone();
        let find = finder(plant.places.iter().map(|place| &place.node));
        let mut matched = vec![false; plant.places.len()];
        let mut shared: Vec<PlaceId> = Vec::new();
        for place in &other.places {
            let own = find(&place.node).filter(|&own| !std::mem::replace(&mut matched[own], true));
            shared.push(own.unwrap_or(net.places.len()));
            match own.map(|own| &plant.places[own]) {
                None => net.places.push(place.clone()),
                Some(own) if own.initial != place.initial => errors.push(
                    mismatch(format!(
                        "`{}` starts with other tokens than in the spec",
                        own.node.name
                    ))
                    .label(place.node.span, format!("{} here", place.initial))
                    .label(own.node.span, format!("{} here", own.initial)),
                ),
                Some(_) => {}
            }
        }
        for (place, _) in plant
            .places
            .iter()
            .zip(matched)
            .filter(|(_, matched)| !matched)
        {
            let error = mismatch(format!("the net has no place `{}`", place.node.name))
                .label(place.node.span, "missing from the net");
            errors.push(error.hint("places are matched by name, or else by id"));
        }
        if !errors.is_empty() {
            return Err(errors);
        }
        let mut joint = Self {
            net,
            plant_places: plant.places.len(),
            copies: vec![Vec::new(); plant.transitions.len()],
        };
        let find = finder(plant.transitions.iter().map(|transition| &transition.node));
        for transition in &other.transitions {
            let moved = |arcs: &Arcs| {
                normalize(arcs.iter().map(|&(place, weight)| (shared[place], weight)))
            };
            let (pre, post, inhibitors) = (
                moved(&transition.pre),
                moved(&transition.post),
                moved(&transition.inhibitors),
            );
            let transition = Transition {
                pre,
                post,
                inhibitors,
                ..transition.clone()
            };
            errors.extend(
                joint
                    .adopt(plant, find(&transition.node), transition)
                    .err()
                    .map(|error| *error),
            );
        }
        if errors.is_empty() {
            Ok(joint)
        } else {
            Err(errors)
        }
    }

    /// Adds a transition of the other net. It may ask more than the plant's, but must do the same.
    fn adopt(
        &mut self,
        plant: &Net,
        named: Option<TransitionId>,
        transition: Transition,
    ) -> Result<(), Box<Diagnostic>> {
        let mut effect = transition.effect();
        effect.retain(|(place, _)| *place < self.plant_places);
        let stands_for = |id: &TransitionId| {
            let own = &plant.transitions[*id];
            let weight =
                |arcs: &Arcs, place| arcs.iter().find(|arc| arc.0 == place).map(|arc| arc.1);
            own.pre
                .iter()
                .all(|&(place, needed)| weight(&transition.pre, place) >= Some(needed))
                && own.inhibitors.iter().all(|&(place, limit)| {
                    weight(&transition.inhibitors, place).is_some_and(|theirs| theirs <= limit)
                })
                && own.effect() == effect
        };
        let (name, span) = (&transition.node.name, transition.node.span);
        let original = match named {
            Some(id) if stands_for(&id) => Some(id),
            Some(id) => {
                let error = mismatch(format!(
                    "`{name}` does not do to the plant what it does in the spec"
                ));
                return Err(error
                    .label(span, "its arcs here")
                    .label(plant.transitions[id].node.span, "differ from these")
                    .into());
            }
            // One that leaves the plant alone is a step of the controller's own.
            None if effect.is_empty() => None,
            // Tools that split a transition name the copies as they please.
            None => match (0..plant.transitions.len())
                .filter(stands_for)
                .collect::<Vec<_>>()[..]
            {
                [id] => Some(id),
                _ => {
                    let error = mismatch(format!(
                        "`{name}` moves the plant's tokens, but is none of its transitions"
                    ));
                    return Err(error
                        .label(span, "not in the spec")
                        .hint("transitions are matched by name, by id, or else by their arcs")
                        .into());
                }
            },
        };
        if let Some(id) = original {
            self.copies[id].push(self.net.transitions.len());
        }
        self.net.transitions.push(transition);
        Ok(())
    }

    /// Whether the transition is the other net's.
    pub fn is_theirs(&self, transition: TransitionId) -> bool {
        transition >= self.copies.len()
    }
}

fn mismatch(message: String) -> Diagnostic {
    Diagnostic::new(codes::OTHER_PLANT, message)
}
