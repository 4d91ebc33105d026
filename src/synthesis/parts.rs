//! Independent parts of a plant: those that no transition and no `forbid` rule joins.
//!
//! Each part gets the rules that follow for it from the whole spec. If the parts' authorized
//! markings then multiply to the whole's, their controllers together are a controller for the whole.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::design::{Proposal, design};
use super::{GuardReason, Options, places};
use crate::model::{
    Arcs, Marking, Net, Place, PlaceId, Predicate, Rule, RuleId, RuleKind, Spec, Transition,
    TransitionId,
};
use crate::space::{self, Plant, Space, Stop};
use crate::supervisor::Supervisor;
use crate::supervisor::{Rules, Supremal, supremal_within};

/// A part may have lost the rule that bounded it, so its exploration is limited.
const ROUNDS: u32 = 4;

/// `None` if the plant is all one part, or its parts turn out to depend on each other.
pub fn solve_apart(supervisor: &Supervisor, options: &Options) -> Result<Option<Proposal>, Stop> {
    let spec = supervisor.spec;
    let parts = divide(spec);
    if parts.len() < 2 {
        return Ok(None);
    }
    // Instances of one component are alike but for their names, and are solved once.
    let mut solved = BTreeMap::new();
    let (mut whole, mut authorized) = (Proposal::default(), BigUint::from(1u8));
    for part in &parts {
        let alone = part.spec(&spec.net);
        let result = solved.entry(format!("{alone:?}")).or_insert_with(|| {
            let rules = Rules::all(&alone.net, &alone.rules);
            let plant = Plant::new(&alone.net, rules.conditions());
            space::run(&plant, &options.resources, &|space| {
                Alone {
                    spec: &alone,
                    rules: &rules,
                    options,
                }
                .run(space)
            })
        });
        match result {
            Ok(Some((proposal, count))) => {
                authorized *= &*count;
                part.contribute(spec, proposal.clone(), &mut whole);
            }
            Err(Stop::Cancelled) => return Err(Stop::Cancelled),
            Ok(None) | Err(_) => return Ok(None),
        }
    }
    let bound = &mut whole.lower_bound;
    bound.least = if whole.guarded.is_empty() {
        bound.least.max(bound.additive)
    } else {
        1
    };
    whole
        .controller
        .places
        .iter_mut()
        .zip(places::names(&spec.net))
        .for_each(|(place, name)| place.name = name);
    Ok((authorized == supervisor.space.count(supervisor.authorized())?).then_some(whole))
}

struct Alone<'a> {
    spec: &'a Spec,
    rules: &'a Rules,
    options: &'a Options,
}

impl Alone<'_> {
    /// The part's controller, and the markings that it authorizes.
    fn run(&self, space: &dyn Space) -> Result<Option<(Proposal, BigUint)>, Stop> {
        let Supremal::Exists(solved) = supremal_within(space, self.rules, ROUNDS)? else {
            return Ok(None);
        };
        let supervisor = Supervisor::new(space, self.spec, self.rules, solved)?;
        space.meter().settle()?;
        let count = space.count(supervisor.authorized())?;
        Ok(design(&supervisor, self.options)?
            .ok()
            .map(|(proposal, _)| (proposal, count)))
    }
}

#[derive(Default)]
struct Part {
    places: Vec<PlaceId>,
    transitions: Vec<TransitionId>,
    /// In the whole plant's numbering, each with the rule that it follows from.
    rules: Vec<(RuleId, RuleKind)>,
}

/// Union-find over the places, and after them the transitions.
struct Links(Vec<usize>);

impl Links {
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
}

fn divide(spec: &Spec) -> Vec<Part> {
    let (net, places) = (&spec.net, spec.net.places.len());
    let read = |condition: &Predicate| {
        let mut read = Vec::new();
        condition.visit_places(net, &mut |place| read.push(place));
        read
    };
    let mut links = Links((0..places + net.transitions.len()).collect());
    for (id, transition) in net.transitions.iter().enumerate() {
        let arcs = transition
            .pre
            .iter()
            .chain(&transition.post)
            .chain(&transition.inhibitors);
        links.join(arcs.map(|&(place, _)| place).chain([places + id]));
    }
    let mut rules = Vec::new();
    for (id, rule) in spec.rules.iter().enumerate() {
        match &rule.kind {
            RuleKind::Forbid(Predicate::Any(cases)) => {
                rules.extend(
                    cases
                        .iter()
                        .map(|bad| (links.join(read(bad)), id, RuleKind::Forbid(bad.clone()))),
                );
            }
            RuleKind::Forbid(bad) => rules.push((links.join(read(bad)), id, rule.kind.clone())),
            RuleKind::Ban(banned, when) => rules.push((
                links.join(read(when).into_iter().chain([places + banned])),
                id,
                rule.kind.clone(),
            )),
            RuleKind::NoDeadlock | RuleKind::Goal(_) => {}
        }
    }
    let mut parts: BTreeMap<usize, Part> = BTreeMap::new();
    (0..places).for_each(|place| {
        parts
            .entry(links.root(place))
            .or_default()
            .places
            .push(place)
    });
    (0..net.transitions.len()).for_each(|id| {
        parts
            .entry(links.root(places + id))
            .or_default()
            .transitions
            .push(id)
    });
    for (id, rule) in spec.rules.iter().enumerate() {
        let RuleKind::Goal(goal) = &rule.kind else {
            continue;
        };
        if *goal == Predicate::Initial {
            parts
                .values_mut()
                .for_each(|part| part.rules.push((id, rule.kind.clone())));
            continue;
        }
        // Each part must be able to reach what the goal asks of it alone.
        let mut asked: BTreeMap<usize, Vec<Predicate>> = BTreeMap::new();
        for demand in if let Predicate::All(demands) = goal {
            &demands[..]
        } else {
            std::slice::from_ref(goal)
        } {
            let mut roots: Vec<usize> = read(demand)
                .into_iter()
                .map(|place| links.root(place))
                .collect();
            roots.dedup();
            if let [root] = roots[..] {
                asked.entry(root).or_default().push(demand.clone());
            }
        }
        rules.extend(
            asked
                .into_iter()
                .map(|(root, demands)| (Some(root), id, RuleKind::Goal(Predicate::all(demands)))),
        );
    }
    for (node, id, kind) in rules {
        if let Some(node) = node {
            parts
                .entry(links.root(node))
                .or_default()
                .rules
                .push((id, kind));
        }
    }
    parts.into_values().collect()
}

impl Part {
    /// The part as a spec without names. A rule is named by its position.
    fn spec(&self, net: &Net) -> Spec {
        let local = |place: PlaceId| self.places.partition_point(|other| *other < place);
        let arcs = |arcs: &Arcs| {
            arcs.iter()
                .map(|&(place, weight)| (local(place), weight))
                .collect()
        };
        let places = self.places.iter().map(|&place| Place {
            initial: net.places[place].initial,
            ..Place::default()
        });
        let transitions =
            self.transitions
                .iter()
                .map(|&id| &net.transitions[id])
                .map(|transition| Transition {
                    controllable: transition.controllable,
                    pre: arcs(&transition.pre),
                    post: arcs(&transition.post),
                    inhibitors: arcs(&transition.inhibitors),
                    ..Transition::default()
                });
        let condition = |condition: &Predicate| condition.on_tokens(net).renumber(&local);
        let rules = self.rules.iter().enumerate().map(|(position, (_, kind))| {
            let kind = match kind {
                RuleKind::Forbid(bad) => RuleKind::Forbid(condition(bad)),
                RuleKind::Ban(id, when) => RuleKind::Ban(
                    self.transitions.partition_point(|other| other < id),
                    condition(when),
                ),
                RuleKind::Goal(Predicate::Initial) | RuleKind::NoDeadlock => kind.clone(),
                RuleKind::Goal(goal) => RuleKind::Goal(condition(goal)),
            };
            Rule {
                name: position.to_string(),
                span: None,
                kind,
                origin: crate::model::Origin::Written("".into()),
            }
        });
        let net = Net {
            places: places.collect(),
            transitions: transitions.collect(),
            ..Net::default()
        };
        Spec {
            net,
            rules: rules.collect(),
            ..Spec::default()
        }
    }

    /// Adds the part's own proposal to that of the whole spec.
    fn contribute(&self, spec: &Spec, own: Proposal, whole: &mut Proposal) {
        for mut place in own.controller.places {
            place
                .control
                .constraint
                .terms
                .iter_mut()
                .for_each(|(place, _)| *place = self.places[*place]);
            place
                .arcs
                .iter_mut()
                .for_each(|arc| arc.transition = self.transitions[arc.transition]);
            whole.controller.places.push(place);
        }
        let split = own.controller.split.into_iter();
        whole
            .controller
            .split
            .extend(split.map(|(id, copies)| (self.transitions[id], copies)));
        let widen = |own: Marking| {
            let mut marking = spec.net.initial();
            self.places
                .iter()
                .zip(own)
                .for_each(|(&place, tokens)| marking[place] = tokens);
            marking
        };
        for (id, reason) in own.guarded {
            let reason = match reason {
                GuardReason::Rule(position) => {
                    let (rule, _) = self.rules[position
                        .parse::<usize>()
                        .expect("rules are named by position")];
                    GuardReason::Rule(spec.rules[rule].name.clone())
                }
                GuardReason::InsideHull(marking) => GuardReason::InsideHull(widen(marking)),
                GuardReason::MaxWeight(marking) => GuardReason::MaxWeight(widen(marking)),
            };
            whole.guarded.insert(self.transitions[id], reason);
        }
        whole.lower_bound.least = whole.lower_bound.least.max(own.lower_bound.least);
        whole.lower_bound.additive += own.lower_bound.additive;
    }
}
