//! One net that holds both the plant and someone else's controlled net, on shared places, so that
//! one engine can compare what they reach.

use rustc_hash::{FxHashMap, FxHashSet};

use super::variables::{Move, unmatched};
use crate::diagnostic::{Diagnostic, codes, listed};
use crate::import::pnml::Names;
use crate::model::{
    Arcs, Marking, Net, Node, PlaceId, Predicate, Terms, Tokens, Transition, TransitionId,
    normalize,
};
use crate::unfold::{Column, Encoding, transition_nodes};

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
    /// For each transition of the plant, where the other net fires it as the plant cannot. Among
    /// plain nets the arcs rule that out.
    pub strays: Vec<Predicate>,
    /// For each transition of the plant, where it has a move that the other net has not.
    pub missed: Vec<Predicate>,
    /// The plant's marking in which the other net starts.
    pub start: Marking,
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
            strays: Vec::new(),
            missed: Vec::new(),
            start: plant.initial(),
        };
        let mut names = Names::of(plant);
        let encoding = Encoding::new(plant, &mut names);
        let shared = joint.add_places(plant, &encoding, other)?;
        let mut by_effect: FxHashMap<Terms, Vec<TransitionId>> = FxHashMap::default();
        for (id, transition) in plant.transitions.iter().enumerate() {
            by_effect.entry(transition.effect()).or_default().push(id);
        }
        let ours = transition_nodes(plant, &mut names);
        let theirs = Vec::from_iter(other.transitions.iter().map(|each| &each.node));
        let (is_plain, mut errors) = (plant.is_plain(), Vec::new());
        let mut moves: Vec<Vec<_>> = ours.iter().map(|_| Vec::new()).collect();
        let candidates = candidates(&Vec::from_iter(&ours), &theirs);
        for (transition, candidates) in other.transitions.iter().zip(candidates) {
            let moved = |arcs: &Arcs| {
                let arcs = arcs.iter();
                normalize(arcs.filter_map(|&(place, weight)| Some((shared[place]?, weight))))
            };
            let arcs = Transition {
                pre: moved(&transition.pre),
                post: moved(&transition.post),
                inhibitors: moved(&transition.inhibitors),
                ..transition.clone()
            };
            let Some(theirs) = Move::new(plant, &encoding, arcs) else {
                let Node { name, span, .. } = &transition.node;
                let error = mismatch(format!("`{name}` does not take one state to another"));
                errors.push(error.label(*span, "leaves no token, or several, among the states"));
                continue;
            };
            let number = joint.net.transitions.len();
            joint.net.transitions.push(theirs.transition.clone());
            match original(plant, is_plain.then_some(&by_effect), candidates, &theirs) {
                Ok(Some(id)) => {
                    joint.copies[id].push(number);
                    moves[id].push((number, theirs));
                }
                Ok(None) => joint.silent.push(number),
                Err(error) => errors.push(*error),
            }
        }
        for (id, moves) in moves.iter().enumerate() {
            let moves = Vec::from_iter(moves.iter().map(|(number, it)| (*number, it)));
            errors.extend(joint.compare(plant, id, &moves, is_plain));
        }
        match errors.is_empty() {
            true => Ok(joint),
            false => Err(errors),
        }
    }

    /// Adds where the moves that stand for a transition do more than it does, and where less.
    fn compare(
        &mut self,
        plant: &Net,
        id: TransitionId,
        moves: &[(TransitionId, &Move)],
        is_plain: bool,
    ) -> Option<Diagnostic> {
        let own = &plant.transitions[id];
        let strays = moves.iter().filter(|_| !is_plain).map(|(number, theirs)| {
            let lawful = theirs.lawful(plant, own).unwrap_or(Predicate::FALSE);
            Predicate::all([Predicate::Enabled(*number), !lawful])
        });
        self.strays.push(Predicate::any(strays));
        // So that a sequence names the value that the input gets.
        for (number, _) in moves.iter().filter(|_| own.input.is_some()) {
            let theirs = &mut self.net.transitions[*number];
            if !theirs.parties.is_empty() {
                (theirs.input, theirs.node.name) = (own.input, own.node.name.clone());
            }
        }
        let missed = match own.controllable {
            true => Some(Predicate::all([Predicate::Enabled(id), !self.allows(id)])),
            false => unmatched(plant, id, moves),
        };
        let error = missed.is_none().then(|| {
            let message = format!("`{}` has too many outcomes to compare", own.node.name);
            Diagnostic::new(codes::TOO_MANY_COPIES, message)
                .label(own.node.span, "the net needs a copy for each")
        });
        self.missed.extend(missed);
        error
    }

    /// Where the other net enables the plant's transition.
    pub fn allows(&self, id: TransitionId) -> Predicate {
        Predicate::any(self.copies[id].iter().map(|&copy| Predicate::Enabled(copy)))
    }

    /// Adds the other net's own places, and returns where each of its places is among those of the
    /// encoding and, after them, the added ones.
    fn add_places(
        &mut self,
        plant: &Net,
        encoding: &Encoding,
        other: &Net,
    ) -> Result<Vec<Option<PlaceId>>, Vec<Diagnostic>> {
        let read: FxHashSet<PlaceId> = (other.transitions.iter())
            .flat_map(|transition| transition.pre.iter().chain(&transition.inhibitors))
            .map(|&(place, _)| place)
            .collect();
        let ours = Vec::from_iter(&encoding.nodes);
        let theirs = Vec::from_iter(other.places.iter().map(|each| &each.node));
        let mut matched = vec![None; ours.len()];
        let mut shared = Vec::new();
        for (id, found) in candidates(&ours, &theirs).into_iter().enumerate() {
            let place = &other.places[id];
            let own = (found.by_name.or(found.by_id)).filter(|&own| matched[own].is_none());
            let next = ours.len() + self.net.places.len() - plant.places.len();
            shared.push(own.or(read.contains(&id).then_some(next)));
            match own {
                Some(own) => matched[own] = Some(place),
                None if read.contains(&id) => self.net.places.push(place.clone()),
                None => self.unread_places += 1,
            }
        }
        let tokens = Vec::from_iter(matched.iter().map(|it| it.map_or(0, |it| it.initial)));
        let mut errors = Vec::new();
        for (id, (own, column)) in plant.places.iter().zip(&encoding.columns).enumerate() {
            let (places, value) = match column {
                Column::Count { place, extra } => {
                    (*place..*place + 1, Some(tokens[*place] - extra))
                }
                Column::Choice(places) => (places.clone(), sole_token(&tokens[places.clone()])),
            };
            let value = value.filter(|value| match own.is_free() {
                true => (0..=own.most()).contains(value),
                false => *value == own.initial,
            });
            self.start[id] = value.unwrap_or_default();
            if value.is_some() || matched[places.clone()].iter().any(Option::is_none) {
                continue;
            }
            let name = &own.node.name;
            let error = mismatch(format!(
                "`{name}` starts with other tokens than in the spec"
            ));
            let shown = matched[places.clone()].iter().flatten();
            let shown = shown.filter(|place| place.initial > 0 || places.len() == 1);
            let error = shown.fold(error, |error, place| {
                error.label(place.node.span, format!("{} here", place.initial))
            });
            errors.push(error.label(
                own.node.span,
                match own.is_free() {
                    true => "has to start at one of its values".to_owned(),
                    false => format!("{} here", own.show_value(own.initial)),
                },
            ));
        }
        for (node, _) in ours.iter().zip(matched).filter(|it| it.1.is_none()) {
            let error = mismatch(format!("the net has no place `{}`", node.name))
                .label(node.span, "missing from the net");
            errors.push(error.hint("places are matched by name, or else by id"));
        }
        if errors.is_empty() && !Predicate::Initial.holds(plant, &self.start) {
            let error = mismatch("the net starts in none of the spec's initial markings".into());
            errors.push(error.note(format!("it starts in {}", plant.show_marking(&self.start))));
        }
        let free = (0..plant.places.len()).filter(|&id| plant.places[id].is_free());
        self.net.initially = free
            .map(|id| Predicate::exactly(id, self.start[id]))
            .collect();
        match errors.is_empty() {
            true => Ok(shared),
            false => Err(errors),
        }
    }

    /// Whether the transition is the other net's.
    pub fn is_theirs(&self, transition: TransitionId) -> bool {
        transition >= self.copies.len()
    }
}

/// The position of the one token, if there is just one.
fn sole_token(tokens: &[Tokens]) -> Option<Tokens> {
    let mut marked = tokens.iter().zip(0..).filter(|(tokens, _)| **tokens > 0);
    match (marked.next(), marked.next()) {
        (Some((1, position)), None) => Some(position),
        _ => None,
    }
}

/// The plant's transition that one of the other net stands for, or `None` for a step of the
/// controller's own. It may ask more than the plant's, but must do the same. Only a plain plant
/// has its transitions `by_effect`.
fn original(
    plant: &Net,
    by_effect: Option<&FxHashMap<Terms, Vec<TransitionId>>>,
    Candidates { by_name, by_id }: Candidates,
    theirs: &Move,
) -> Result<Option<TransitionId>, Box<Diagnostic>> {
    let (transition, effect) = (&theirs.transition, &theirs.change);
    let fits = |id: &TransitionId| {
        let own = &plant.transitions[*id];
        if by_effect.is_none() {
            // One that bears the name is held to it, even if it can only go wrong.
            let lawful = theirs.lawful(plant, own);
            return lawful.is_some_and(|it| by_name == Some(*id) || it != Predicate::FALSE);
        }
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
            && own.effect() == *effect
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
    let alike: Vec<TransitionId> = match by_effect.map(|all| all.get(effect)) {
        Some(alike) => alike.into_iter().flatten().copied().filter(fits).collect(),
        None => (0..plant.transitions.len()).filter(fits).collect(),
    };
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
