//! What a picture says of variables, edges and states.

use crate::import::pnml::annotation::plain;
use crate::model::{Automaton, Edge, Net, Place, PlaceId, Predicate, Tokens, Transition, Values};

/// A name or a clause as it is written inside the automaton: without the automaton's own name, or
/// that of an instance around it.
pub fn within(automaton: &Automaton, text: &str) -> String {
    let name = automaton.node.name.as_str();
    let scopes = std::iter::successors(Some(name), |name| Some(name.rsplit_once('.')?.0));
    scopes.fold(text.to_owned(), |text, scope| {
        without(&format!("{scope}."), &text)
    })
}

fn without(own: &str, text: &str) -> String {
    let (mut short, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once(own) {
        short += before;
        if !short.is_empty() && !short.ends_with([' ', '(', '!', '-']) {
            short += own;
        }
        rest = after;
    }
    short + rest
}

pub fn all_within(automaton: &Automaton, clauses: &[String]) -> Vec<String> {
    clauses.iter().map(|it| within(automaton, it)).collect()
}

/// An edge's `when` and `do`.
pub fn clauses(net: &Net, edge: &Edge) -> Vec<String> {
    let words = net.words();
    let when = (edge.when != Predicate::TRUE).then(|| words.predicate(&edge.when));
    let assignments = Vec::from_iter(edge.assignments.iter().map(|it| words.assignment(it)));
    let action = (!assignments.is_empty()).then(|| format!("do {}", assignments.join(", ")));
    let when = when.map(|when| format!("when {when}"));
    when.into_iter().chain(action).collect()
}

/// The clauses of a transition that belong to no automaton.
pub fn own_clauses(net: &Net, transition: &Transition) -> Vec<String> {
    let own = (transition.parties.iter()).filter(|party| party.automaton.is_none());
    let edges = own.flat_map(|party| &party.edges);
    edges.flat_map(|edge| clauses(net, edge)).collect()
}

pub fn in_full(name: &str, clauses: &[String]) -> String {
    let parts = [name].into_iter().chain(clauses.iter().map(String::as_str));
    plain(&Vec::from_iter(parts).join(" "))
}

/// As `var level: 0..5 = 2`. `None` for a place or an automaton.
pub fn declaration(place: &Place, name: &str) -> Option<String> {
    let variable = place.variable.as_ref()?;
    let values = match &variable.values {
        Values::Bool => "bool".to_owned(),
        Values::Range { low, high } => format!("{low}..{high}"),
        Values::Enumeration(names) => {
            let names = Vec::from_iter(names.iter().map(|it| it.name.as_str()));
            format!("{{{}}}", names.join(", "))
        }
        Values::States(_) => return None,
    };
    Some(match (variable.input, variable.free) {
        (true, _) => format!("input {name}: {values}"),
        (_, true) => format!("var {name}: {values} = any"),
        _ => format!("var {name}: {values} = {}", place.show_value(place.initial)),
    })
}

/// The automaton that a condition on the initial markings is about, if it is about nothing else.
pub fn sole_automaton(net: &Net, condition: &Predicate) -> Option<PlaceId> {
    let mut places = Vec::new();
    condition.visit_places(net, &mut |place| places.push(place));
    places.dedup();
    match places[..] {
        [place] if matches!(net.places[place].values(), Some(Values::States(_))) => Some(place),
        _ => None,
    }
}

/// The states in which an automaton may start, as far as it alone says.
pub fn first_states(net: &Net, place: PlaceId) -> Vec<Tokens> {
    if !net.places[place].is_free() {
        return vec![net.places[place].initial];
    }
    let own = (net.initially.iter()).filter(|it| sole_automaton(net, it) == Some(place));
    let (own, mut marking) = (Predicate::all(own.cloned()), net.initial());
    let mut starts = |state: &Tokens| {
        marking[place] = *state;
        own.holds(net, &marking)
    };
    (0..=net.places[place].most()).filter(&mut starts).collect()
}
