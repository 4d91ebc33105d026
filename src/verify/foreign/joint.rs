//! One net that holds both the plant and someone else's controlled net, on shared places, so that
//! one engine can compare what they reach.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{Diagnostic, codes, listed};
use crate::model::{Arcs, Net, Node, PlaceId, Terms, Transition, TransitionId, normalize};

pub struct Joint {
    /// The plant's places, then the other net's own; the plant's transitions, then all of its.
    pub net: Net,
    pub plant_places: usize,
    /// The other net's own places that no transition reads. They restrain nothing and may well have
    /// no bound, so `net` leaves them out.
    pub unread_places: usize,
    /// For each transition of the plant, those of the other net that stand for it.
    pub copies: Vec<Vec<TransitionId>>,
    /// The other net's transitions that stand for none: the controller's own steps, in order.
    pub silent: Vec<TransitionId>,
}

/// The plant's nodes that one node of the other net may be.
#[derive(Clone, Copy)]
struct Candidates {
    by_name: Option<usize>,
    /// Never one that some node is named after: editors hand out ids such as `p1` as they please.
    by_id: Option<usize>,
}

fn candidates(ours: &[&Node], theirs: &[&Node]) -> Vec<Candidates> {
    let ours = || ours.iter().enumerate();
    let names: FxHashMap<&str, usize> = ours().map(|(index, node)| (&*node.name, index)).collect();
    let taken: FxHashSet<&str> = theirs.iter().map(|node| &*node.name).collect();
    let unmatched = || ours().filter(|(_, node)| !taken.contains(&*node.name));
    let ids = unmatched().filter_map(|(index, node)| Some((node.id.as_deref()?, index)));
    let left: FxHashMap<&str, usize> = ids
        .chain(unmatched().map(|(index, node)| (&*node.name, index)))
        .collect();
    let find = |node: &&Node| Candidates {
        by_name: names.get(&*node.name).copied(),
        by_id: (left.get(&*node.name))
            .or_else(|| left.get(node.id.as_deref()?))
            .copied(),
    };
    theirs.iter().map(find).collect()
}

impl Joint {
    pub fn new(plant: &Net, other: &Net) -> Result<Self, Vec<Diagnostic>> {
        let mut joint = Self {
            net: plant.clone(),
            plant_places: plant.places.len(),
            unread_places: 0,
            silent: Vec::new(),
            copies: vec![Vec::new(); plant.transitions.len()],
        };
        let shared = joint.add_places(plant, other)?;
        let mut by_effect: FxHashMap<Terms, Vec<TransitionId>> = FxHashMap::default();
        for (id, transition) in plant.transitions.iter().enumerate() {
            by_effect.entry(transition.effect()).or_default().push(id);
        }
        let [ours, theirs]: [Vec<&Node>; 2] =
            [plant, other].map(|net| net.transitions.iter().map(|each| &each.node).collect());
        let mut errors = Vec::new();
        for (transition, candidates) in other.transitions.iter().zip(candidates(&ours, &theirs)) {
            let moved = |arcs: &Arcs| {
                let arcs = arcs.iter();
                normalize(arcs.filter_map(|&(place, weight)| Some((shared[place]?, weight))))
            };
            let transition = Transition {
                pre: moved(&transition.pre),
                post: moved(&transition.post),
                inhibitors: moved(&transition.inhibitors),
                ..transition.clone()
            };
            match original(plant, &by_effect, candidates, &transition) {
                Ok(Some(id)) => joint.copies[id].push(joint.net.transitions.len()),
                Ok(None) => joint.silent.push(joint.net.transitions.len()),
                Err(error) => errors.push(*error),
            }
            joint.net.transitions.push(transition);
        }
        if errors.is_empty() {
            Ok(joint)
        } else {
            Err(errors)
        }
    }

    /// Adds the other net's own places, and returns where each of its places now is.
    fn add_places(
        &mut self,
        plant: &Net,
        other: &Net,
    ) -> Result<Vec<Option<PlaceId>>, Vec<Diagnostic>> {
        let read: FxHashSet<PlaceId> = (other.transitions.iter())
            .flat_map(|transition| transition.pre.iter().chain(&transition.inhibitors))
            .map(|&(place, _)| place)
            .collect();
        let [ours, theirs]: [Vec<&Node>; 2] =
            [plant, other].map(|net| net.places.iter().map(|each| &each.node).collect());
        let mut matched = vec![false; plant.places.len()];
        let (mut shared, mut errors) = (Vec::new(), Vec::new());
        for (id, found) in candidates(&ours, &theirs).into_iter().enumerate() {
            let place = &other.places[id];
            let own = (found.by_name.or(found.by_id))
                .filter(|&own| !std::mem::replace(&mut matched[own], true));
            shared.push(own.or(read.contains(&id).then_some(self.net.places.len())));
            match own.map(|own| &plant.places[own]) {
                None if read.contains(&id) => self.net.places.push(place.clone()),
                None => self.unread_places += 1,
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
        for (node, _) in ours.iter().zip(matched).filter(|(_, matched)| !matched) {
            let error = mismatch(format!("the net has no place `{}`", node.name))
                .label(node.span, "missing from the net");
            errors.push(error.hint("places are matched by name, or else by id"));
        }
        if errors.is_empty() {
            Ok(shared)
        } else {
            Err(errors)
        }
    }

    /// Whether the transition is the other net's.
    pub fn is_theirs(&self, transition: TransitionId) -> bool {
        transition >= self.copies.len()
    }
}

/// The plant's transition that one of the other net stands for, or `None` for a step of the
/// controller's own. It may ask more than the plant's, but must do the same.
fn original(
    plant: &Net,
    by_effect: &FxHashMap<Terms, Vec<TransitionId>>,
    Candidates { by_name, by_id }: Candidates,
    transition: &Transition,
) -> Result<Option<TransitionId>, Box<Diagnostic>> {
    let mut effect = transition.effect();
    effect.retain(|(place, _)| *place < plant.places.len());
    let fits = |id: &TransitionId| {
        let own = &plant.transitions[*id];
        let weight = |arcs: &Arcs, place| {
            let found = arcs.binary_search_by_key(&place, |arc| arc.0);
            found.ok().map(|index| arcs[index].1)
        };
        own.pre
            .iter()
            .all(|&(place, needed)| weight(&transition.pre, place) >= Some(needed))
            && own.inhibitors.iter().all(|&(place, limit)| {
                weight(&transition.inhibitors, place).is_some_and(|theirs| theirs <= limit)
            })
            && own.effect() == effect
    };
    // A spec that imports the copies of a split transition knows them by their ids.
    let order = match transition.copy {
        Some(_) => [by_id, by_name],
        None => [by_name, by_id],
    };
    if let Some(id) = order.into_iter().flatten().find(fits) {
        return Ok(Some(id));
    }
    if by_name.is_none() && effect.is_empty() {
        return Ok(None);
    }
    // Tools that split a transition name the copies as they please.
    let alike = by_effect.get(&effect).into_iter().flatten().copied();
    let alike: Vec<TransitionId> = alike.filter(fits).collect();
    let (name, span) = (&transition.node.name, transition.node.span);
    let error = match (&alike[..], by_name.or(by_id)) {
        (&[id], _) => return Ok(Some(id)),
        ([], Some(id)) => mismatch(format!(
            "`{name}` does not do to the plant what it does in the spec"
        ))
        .label(span, "its arcs here")
        .label(plant.transitions[id].node.span, "differ from these"),
        ([], None) => mismatch(format!(
            "`{name}` moves the plant's tokens, but is none of its transitions"
        ))
        .label(span, "not in the spec")
        .hint("transitions are matched by name, by id, or else by their arcs"),
        (several, _) => {
            let names = several.iter();
            let names = names.map(|&id| format!("`{}`", plant.transition_name(id)));
            mismatch(format!(
                "`{name}` could be any of several transitions of the spec"
            ))
            .label(span, format!("its arcs fit {}", listed(names, 8)))
            .hint("give it the name of the one that it stands for")
        }
    };
    Err(error.into())
}

fn mismatch(message: String) -> Diagnostic {
    Diagnostic::new(codes::OTHER_PLANT, message)
}
