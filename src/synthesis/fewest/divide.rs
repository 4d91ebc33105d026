//! Divides a plant into the parts that no transition and no `forbid` rule joins.

use std::collections::BTreeMap;

use crate::model::{
    Arcs, Marking, Net, Place, PlaceId, Predicate, RuleId, RuleKind, Transition, TransitionId,
};
use crate::supervisor::{Role, Rules};

/// The position in each list is the part's own number for that place, transition or rule.
#[derive(Default)]
pub struct Part {
    pub places: Vec<PlaceId>,
    pub transitions: Vec<TransitionId>,
    /// What follows for the part from a rule of the whole, in the whole plant's numbering.
    pub rules: Vec<(RuleId, RuleKind)>,
}

/// A part in its own numbering: all that its controller depends on.
#[derive(PartialEq, Eq, Hash)]
pub struct Shape {
    initial: Marking,
    /// Whether it is controllable; its arcs in, out and inhibiting.
    transitions: Vec<(bool, [Arcs; 3])>,
    rules: Vec<RuleKind>,
}

pub fn divide(net: &Net, rules: &Rules) -> Vec<Part> {
    let (places, mut links) = (net.places.len(), Links::of(net));
    // Each with a node of the part that it belongs to.
    let mut placed = Vec::new();
    for (id, bad) in &rules.forbidden {
        let cases = match bad {
            Predicate::Any(cases) => cases,
            _ => std::slice::from_ref(bad),
        };
        for bad in cases {
            let node = links.join(read(net, bad));
            placed.extend(node.map(|node| (node, *id, RuleKind::Forbid(bad.clone()))));
        }
    }
    for (id, banned, when) in &rules.bans {
        links.join(read(net, when).into_iter().chain([places + banned]));
        placed.push((places + banned, *id, RuleKind::Ban(*banned, when.clone())));
    }
    let mut parts: BTreeMap<usize, Part> = BTreeMap::new();
    for node in 0..places + net.transitions.len() {
        let part = parts.entry(links.root(node)).or_default();
        match node.checked_sub(places) {
            None => part.places.push(node),
            Some(transition) => part.transitions.push(transition),
        }
    }
    for (id, goal) in &rules.goals {
        let asked = match goal {
            Predicate::Initial => parts.keys().map(|&root| (root, goal.clone())).collect(),
            _ => links.share_out(net, goal),
        };
        placed.extend((asked.into_iter()).map(|(root, goal)| (root, *id, RuleKind::Goal(goal))));
    }
    for (node, id, kind) in placed {
        let part = parts.entry(links.root(node)).or_default();
        part.rules.push((id, kind));
    }
    parts.into_values().collect()
}

fn read(net: &Net, condition: &Predicate) -> Vec<PlaceId> {
    let mut read = Vec::new();
    condition.visit_places(net, &mut |place| read.push(place));
    read
}

/// Union-find over the places, and after them the transitions.
struct Links(Vec<usize>);

impl Links {
    /// With each transition joined to its places.
    fn of(net: &Net) -> Self {
        let places = net.places.len();
        let mut links = Self((0..places + net.transitions.len()).collect());
        for (id, transition) in net.transitions.iter().enumerate() {
            transition.visit_places(net, &mut |place| _ = links.join([place, places + id]));
        }
        links
    }

    fn root(&mut self, mut node: usize) -> usize {
        while self.0[node] != node {
            self.0[node] = self.0[self.0[node]];
            node = self.0[node];
        }
        node
    }

    /// Joins the nodes, and returns one of them.
    fn join(&mut self, nodes: impl IntoIterator<Item = usize>) -> Option<usize> {
        nodes.into_iter().reduce(|a, b| {
            let (a, b) = (self.root(a), self.root(b));
            self.0[a.max(b)] = a.min(b);
            a
        })
    }

    /// What the goal asks of each part alone, by the part's root.
    fn share_out(&mut self, net: &Net, goal: &Predicate) -> Vec<(usize, Predicate)> {
        let demands = match goal {
            Predicate::All(demands) => demands,
            _ => std::slice::from_ref(goal),
        };
        let mut asked: BTreeMap<usize, Vec<Predicate>> = BTreeMap::new();
        for demand in demands {
            let places = read(net, demand).into_iter();
            let mut roots: Vec<usize> = places.map(|place| self.root(place)).collect();
            roots.dedup();
            if let [root] = roots[..] {
                asked.entry(root).or_default().push(demand.clone());
            }
        }
        let asked = asked.into_iter();
        (asked.map(|(root, demands)| (root, Predicate::all(demands)))).collect()
    }
}

impl Part {
    pub fn shape(&self, net: &Net) -> Shape {
        let local = |place: PlaceId| self.places.partition_point(|other| *other < place);
        let arcs = |arcs: &Arcs| arcs.iter().map(|arc| (local(arc.0), arc.1)).collect();
        let transitions = self.transitions.iter().map(|&id| {
            let it = &net.transitions[id];
            (
                it.controllable,
                [&it.pre, &it.post, &it.inhibitors].map(arcs),
            )
        });
        let condition = |condition: &Predicate| condition.on_tokens(net).renumber(&local);
        let rules = self.rules.iter().map(|(_, kind)| match kind {
            RuleKind::Forbid(bad) => RuleKind::Forbid(condition(bad)),
            RuleKind::Ban(id, when) => RuleKind::Ban(
                self.transitions.partition_point(|other| other < id),
                condition(when),
            ),
            RuleKind::Goal(Predicate::Initial) | RuleKind::NoDeadlock => kind.clone(),
            RuleKind::Goal(goal) => RuleKind::Goal(condition(goal)),
        });
        let initial = self.places.iter().map(|&place| net.places[place].initial);
        Shape {
            initial: initial.collect(),
            transitions: transitions.collect(),
            rules: rules.collect(),
        }
    }
}

impl Shape {
    pub fn net(&self) -> Net {
        let places = self.initial.iter().map(|&initial| Place {
            initial,
            ..Place::default()
        });
        let transitions = self.transitions.iter().cloned();
        let transitions = transitions.map(|(controllable, [pre, post, inhibitors])| Transition {
            controllable,
            pre,
            post,
            inhibitors,
            ..Transition::default()
        });
        Net {
            places: places.collect(),
            transitions: transitions.collect(),
            ..Net::default()
        }
    }

    pub fn rules(&self, net: &Net) -> Rules {
        Rules::new(net, self.rules.iter().enumerate(), |id| Role::of(net, id))
    }
}
