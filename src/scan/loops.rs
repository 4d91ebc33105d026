//! Triggered transitions that can fire for ever on unchanged inputs.
//!
//! Triggers read wires, which are in no marking, so this explores a net that has the wires too.
//! A trigger with a delay is left out: a loop through one is a clock, and is meant.

use std::collections::{BTreeMap, BTreeSet};

use crate::diagnostic::{Diagnostic, codes, listed};
use crate::model::{
    Controller, Marking, Net, PlaceId, Predicate, Spec, Trace, Transition, TransitionId, Trigger,
};
use crate::space::{self, Engine, Moves, Plant, Resources, Space, Stop};

/// The steps that the search may take: a few seconds.
const EFFORT: u64 = 200_000_000;
/// A loop that is longer is shown only in part.
const LONGEST_SHOWN: usize = 1000;
const MOST_NAMES: usize = 6;

pub fn trigger_loop(
    spec: &Spec,
    controller: &Controller,
    start: &Marking,
    resources: &Resources,
) -> Option<Diagnostic> {
    let suspects = suspects(spec);
    if suspects.is_empty() {
        return None;
    }
    let net = wired(spec);
    let permits = (0..net.transitions.len()).map(|id| (id, controller.permitting(id)));
    let mut permitted: Vec<_> = permits.collect();
    for trigger in &spec.wiring.triggers {
        let permit = &mut permitted[trigger.transition].1;
        *permit = Predicate::all([permit.clone(), trigger.when.clone()]);
    }
    let conditions = (permitted.iter())
        .filter(|(_, permit)| *permit != Predicate::TRUE)
        .map(|(id, permit)| Predicate::all([Predicate::Enabled(*id), permit.clone()]));
    let plant = Plant::new(&net, conditions.collect());
    let moves = Moves { permitted };
    let eager = moves.only(|id| suspects.contains_key(&id));
    let mut start = start.clone();
    start.resize(net.places.len(), 0);
    // One engine, so that the effort ends at the same point whichever the user chose.
    let resources = Resources {
        engine: Engine::Symbolic,
        max_steps: EFFORT,
        ..resources.clone()
    };
    let search = |space: &dyn Space| search(space, &start, &moves, &eager);
    match space::run(&plant, &resources, &search) {
        Ok(found) => found.map(|(way, round)| warning(&net, &suspects, way, &round)),
        Err(_) => {
            let message = "a loop of triggers could not be ruled out";
            let first = suspects.values().next().map(|trigger| trigger.span);
            let warning = Diagnostic::new(codes::TRIGGER_LOOP, message);
            Some((warning.label(first, "")).note("the search for one ended at its limit"))
        }
    }
}

/// The triggers without a delay, but for those whose effect none of the others can undo.
fn suspects(spec: &Spec) -> BTreeMap<TransitionId, &Trigger> {
    let eager = spec.wiring.triggers.iter().filter(|it| it.after_ms == 0);
    let mut suspects: BTreeMap<_, _> = eager.map(|it| (it.transition, it)).collect();
    loop {
        let drifts = suspects.keys().map(|&id| drifts(&spec.net.transitions[id]));
        let drifts: Vec<_> = drifts.collect();
        let possible: BTreeSet<_> = drifts.iter().flatten().copied().collect();
        let undone = |&(place, way): &(PlaceId, i64)| {
            way == 0 || possible.contains(&(place, 0)) || possible.contains(&(place, -way))
        };
        let mut kept = drifts.iter().map(|drifts| drifts.iter().all(undone));
        suspects.retain(|_, _| kept.next() == Some(true));
        if suspects.len() == drifts.len() {
            return suspects;
        }
    }
}

/// The places that it changes, each with 1 or -1 if that is always up or always down, else 0.
fn drifts(transition: &Transition) -> Vec<(PlaceId, i64)> {
    let mut drifts = transition.effect();
    for party in &transition.parties {
        for assignment in party.edges.iter().flat_map(|edge| &edge.assignments) {
            let (place, value) = (assignment.place, &assignment.value);
            let counts = value.sum.is_linear() && value.sum.places == [(place, 1)];
            let steady = counts && party.edges.len() == 1;
            drifts.push((place, if steady { value.constant } else { 0 }));
        }
    }
    drifts.iter_mut().for_each(|it| it.1 = it.1.signum());
    drifts
}

/// The plant, with each wire as an input.
fn wired(spec: &Spec) -> Net {
    let mut net = spec.net.clone();
    for wire in &spec.wiring.wires {
        net.transitions.push(Transition {
            node: wire.node.clone(),
            input: Some(net.places.len()),
            ..Transition::default()
        });
        net.places.push(wire.clone());
    }
    net
}

/// A way to a loop, if one is found cheaply, and a run that goes on until it meets itself.
fn search(
    space: &dyn Space,
    start: &Marking,
    moves: &Moves,
    eager: &Moves,
) -> Result<Option<(Option<Trace>, Trace)>, Stop> {
    let (net, from) = (space.net(), space.singleton(start)?);
    let explored = space.explore(&from, moves, &Predicate::FALSE, &space.empty(), usize::MAX)?;
    let mut endless = explored.reached.clone();
    loop {
        let going_on = space.preimage(&endless, &endless, eager)?;
        if space.equal(&going_on, &endless) {
            break;
        }
        endless = going_on;
    }
    let Some(member) = space.member(&endless)? else {
        return Ok(None);
    };
    let way = space.trace_if_cheap(&from, &endless, &explored.reached, moves)?;
    let mut run = Trace::at(way.as_ref().map_or(member, |way| way.end.clone()));
    let mut met = BTreeSet::new();
    while met.len() < LONGEST_SHOWN && met.insert(run.end.clone()) {
        let stays = |next: &[_]| space.contains(&endless, next);
        let mut permits = eager.permitted.iter();
        permits.any(|(id, permit)| permit.holds(net, &run.end) && run.step(net, *id, stays));
    }
    Ok(Some((way, run)))
}

fn warning(
    net: &Net,
    triggers: &BTreeMap<TransitionId, &Trigger>,
    way: Option<Trace>,
    run: &Trace,
) -> Diagnostic {
    let mut passed = [run.start.clone()]
        .into_iter()
        .chain(run.replay(net, &run.start));
    let entry = passed.position(|marking| marking == run.end);
    let entry = entry.filter(|&entry| entry < run.sequence.len());
    let (lead, round) = run.sequence.split_at(entry.unwrap_or(0));
    let members = BTreeSet::from_iter(round);
    let names = members
        .iter()
        .map(|&&id| format!("`{}`", net.transition_name(id)));
    let names = listed(names, MOST_NAMES);
    let message = format!("{names} can fire for ever on unchanged inputs");
    let mut warning = Diagnostic::new(codes::TRIGGER_LOOP, message);
    let spans = BTreeSet::from_iter(members.iter().map(|id| triggers[id].span));
    for span in spans.into_iter().take(MOST_NAMES) {
        warning = warning.label(span, "");
    }
    let way = way.map_or(String::new(), |way| way.when(net) + ", ");
    let steps = match (lead, entry) {
        (_, None) => format!("{}, and so on", net.show_sequence(round)),
        ([], _) => format!("{}, again and again", net.show_sequence(round)),
        _ => {
            let [lead, round] = [lead, round].map(|steps| net.show_sequence(steps));
            format!("{lead}, then {round}, again and again")
        }
    };
    let harm = match round.iter().any(|&id| net.transitions[id].controllable) {
        true => "they would fire in every scan",
        false => "the scan would not settle, which is a fault",
    };
    (warning.note(format!(
        "{way}the marking is {}",
        net.show_marking(&run.start)
    )))
    .note(format!("from there: {steps}"))
    .note(harm)
    .hint("make their conditions exclude each other, or give one a delay with `after`")
}
