//! The plant in pieces that can be read one at a time: its instances, its automata, and the
//! processes of a large net that has neither.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::model::{AutomatonId, Net, PlaceId, Transition, TransitionId};

/// A net with no more nodes than this is read at a glance.
const SMALL: usize = 30;
/// With more pairs of arcs than this, a transition is no step of one process.
const MOST_PAIRS: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Plant,
    Instance,
    Automaton,
    Requirement,
    Process,
}

#[derive(Serialize)]
pub struct Part {
    pub name: String,
    pub kind: Kind,
    pub parent: Option<usize>,
    /// Its own, without those of the parts within it.
    pub places: Vec<PlaceId>,
    /// Likewise. Automata share those on which they move together.
    pub transitions: Vec<TransitionId>,
    #[serde(skip)]
    pub automaton: Option<AutomatonId>,
}

impl Part {
    fn new(name: &str, kind: Kind, parent: Option<usize>) -> Self {
        Self {
            name: super::text(name),
            kind,
            parent,
            places: Vec::new(),
            transitions: Vec::new(),
            automaton: None,
        }
    }
}

/// The whole plant comes first.
pub fn parts(net: &Net) -> Vec<Part> {
    let of_instance = |instance: Option<usize>| instance.map_or(0, |index| index + 1);
    let mut parts = vec![Part::new(&net.name, Kind::Plant, None)];
    for instance in &net.instances {
        let parent = Some(of_instance(instance.parent));
        parts.push(Part::new(&instance.name, Kind::Instance, parent));
    }
    let scopes = parts.len();
    let (mut by_name, mut by_place) = (FxHashMap::default(), FxHashMap::default());
    let mut on_arrows = FxHashSet::default();
    for (id, automaton) in net.automata.iter().enumerate() {
        let kind = match automaton.requirement {
            true => Kind::Requirement,
            false => Kind::Automaton,
        };
        let parent = Some(of_instance(automaton.node.instance));
        let mut part = Part::new(&automaton.node.name, kind, parent);
        part.automaton = Some(id);
        (part.transitions).extend(automaton.arrows.iter().map(|arrow| arrow.transition));
        part.transitions.sort_unstable();
        part.transitions.dedup();
        on_arrows.extend(part.transitions.iter().copied());
        by_name.insert(automaton.node.name.as_str(), parts.len());
        by_place.extend(automaton.place.map(|place| (place, parts.len())));
        parts.push(part);
    }
    for (id, place) in net.places.iter().enumerate() {
        let holder = place.node.name.rsplit_once('.');
        let owner = (by_place.get(&id)).or_else(|| by_name.get(holder?.0));
        let owner = owner.copied().unwrap_or(of_instance(place.node.instance));
        parts[owner].places.push(id);
    }
    for (id, transition) in net.declared().iter().enumerate() {
        if has_arcs(transition) || !on_arrows.contains(&id) {
            let owner = of_instance(transition.node.instance);
            parts[owner].transitions.push(id);
        }
    }
    for scope in 0..scopes {
        let processes = processes(net, &mut parts[scope], scope);
        parts.extend(processes);
    }
    parts
}

pub fn has_arcs(transition: &Transition) -> bool {
    touched(transition).next().is_some()
}

/// The places at the ends of its arcs.
pub fn touched(transition: &Transition) -> impl Iterator<Item = PlaceId> {
    let arcs = [&transition.pre, &transition.post, &transition.inhibitors];
    arcs.into_iter().flatten().map(|arc| arc.0)
}

/// Takes the processes out of a large part, if it has several. As in the layout, a place that
/// starts empty is taken for a stage, and a marked one for a resource.
fn processes(net: &Net, whole: &mut Part, parent: usize) -> Vec<Part> {
    if whole.places.len() + whole.transitions.len() <= SMALL {
        return Vec::new();
    }
    let steps = whole.transitions.iter();
    let steps: Vec<_> = steps
        .filter_map(|&id| Some((id, stages(net, &net.transitions[id])?)))
        .collect();
    let mut neighbours = vec![Vec::new(); net.places.len()];
    for &(_, [from, to]) in &steps {
        neighbours[from].push(to);
        neighbours[to].push(from);
    }
    let (mut seen, mut first_stage) = (vec![false; neighbours.len()], FxHashMap::default());
    let mut found: BTreeMap<PlaceId, Part> = BTreeMap::new();
    for &(id, [stage, _]) in &steps {
        if !seen[stage] {
            let mut stages = crate::layout::levels(&neighbours, stage, &mut seen).concat();
            stages.sort_unstable();
            first_stage.extend(stages.iter().map(|&stage| (stage, stages[0])));
            let name = process_name(net, &stages);
            found.insert(stages[0], Part::new(&name, Kind::Process, Some(parent)));
        }
        (found.entry(first_stage[&stage])).and_modify(|process| process.transitions.push(id));
    }
    if found.len() < 2 {
        return Vec::new();
    }
    // A place belongs to the process whose stage it is, or which alone uses it.
    let mut users: FxHashMap<PlaceId, Option<PlaceId>> = FxHashMap::default();
    for (&process, part) in &found {
        let places = part.transitions.iter();
        for place in places.flat_map(|&id| touched(&net.transitions[id])) {
            (users.entry(place).or_insert(Some(process))).take_if(|user| *user != process);
        }
    }
    whole.places.retain(|place| {
        let owner = (first_stage.get(place).copied()).or_else(|| *users.get(place)?);
        let process = owner.and_then(|owner| found.get_mut(&owner));
        process.map(|it| it.places.push(*place)).is_none()
    });
    (whole.transitions).retain(|id| steps.binary_search_by_key(id, |step| step.0).is_err());
    found.into_values().collect()
}

/// The stages between which a transition most likely moves a token, judged by the places' names.
/// They are the same where it starts or ends a process.
fn stages(net: &Net, transition: &Transition) -> Option<[PlaceId; 2]> {
    let effect = transition.effect();
    let side = |sign: i64| {
        let changed = effect.iter().filter(move |it| it.1.signum() == sign);
        changed.map(|it| it.0)
    };
    let is_stage = |place: &PlaceId| net.places[*place].initial == 0;
    let family = |place: PlaceId| family(net, place);
    let pairs = side(-1).flat_map(|from| side(1).map(move |to| [from, to]));
    let pairs = (pairs.take(MOST_PAIRS)).filter(|pair| pair.iter().any(is_stage));
    let best = pairs.max_by_key(|&[from, to]| {
        (
            family(from).is_some() && family(from) == family(to),
            is_stage(&from) && is_stage(&to),
            common_start(net.place_name(from), net.place_name(to)).len(),
        )
    });
    let ends = best.map_or_else(|| side(-1).chain(side(1)).take(1).collect(), Vec::from);
    let mut ends = ends.into_iter().filter(is_stage);
    let first = ends.next()?;
    Some([first, ends.next().unwrap_or(first)])
}

fn family(net: &Net, place: PlaceId) -> Option<&str> {
    net.place_name(place).rsplit_once('[').map(|it| it.0)
}

fn common_start<'a>(a: &'a str, b: &str) -> &'a str {
    let same = a.chars().zip(b.chars()).take_while(|(a, b)| a == b);
    &a[..same.map(|(c, _)| c.len_utf8()).sum()]
}

/// As `a_load to a_unload`, or by their family if the stages are all of it that start empty.
fn process_name(net: &Net, stages: &[PlaceId]) -> String {
    let name = family(net, stages[0]);
    // A family's places stand together, so its neighbours tell whether it goes on.
    let around = stages[0].saturating_sub(1)..net.places.len().min(stages[0] + stages.len() + 1);
    let members =
        around.filter(|&place| family(net, place) == name && net.places[place].initial == 0);
    if let Some(name) = name.filter(|_| stages.len() > 1 && members.eq(stages.iter().copied())) {
        return name.to_owned();
    }
    match stages {
        [first, .., last] => format!("{} to {}", net.place_name(*first), net.place_name(*last)),
        _ => net.place_name(stages[0]).to_owned(),
    }
}
