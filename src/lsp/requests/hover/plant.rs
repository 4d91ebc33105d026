//! What a declaration has become in the plant.

use std::collections::BTreeSet;

use super::{MAX_LISTED, code, excerpt, listed};
use crate::diagnostic::{Span, counted};
use crate::model::{
    Arcs, Arrow, Automaton, Edge, Net, Node, Place, PlaceId, Predicate, Tokens, Transition,
    TransitionId, Values,
};

pub fn place_facts(net: &Net, places: &[PlaceId]) -> Vec<String> {
    let initial = |place: &PlaceId| net.places[*place].initial;
    let mut facts = vec![match places {
        [] => return Vec::new(),
        [place] => format!("Initially {}.", counted(initial(place), "token")),
        [first, ..] if places.iter().all(|place| initial(place) == initial(first)) => {
            let tokens = counted(initial(first), "token");
            format!("{} places, each with {tokens} initially.", places.len())
        }
        _ => {
            let marked = places.iter().filter(|place| initial(place) > 0);
            let marked = listed(marked, |place| {
                let tokens = counted(initial(place), "token");
                format!("{tokens} in {}", code(net.place_name(*place)))
            });
            format!("{} places. Initially {marked}.", places.len())
        }
    }];
    let mut sorted = places.to_vec();
    sorted.sort_unstable();
    let mut arcs = |heading: &str, side: fn(&Transition) -> &Arcs| {
        let joined = net.transitions.iter().filter(|transition| {
            (side(transition).iter()).any(|(place, _)| sorted.binary_search(place).is_ok())
        });
        let names = listed(joined, |transition| code(&transition.node.name));
        facts.extend((!names.is_empty()).then(|| format!("{heading} {names}.")));
    };
    arcs("Gets tokens from", |transition| &transition.post);
    arcs("Gives tokens to", |transition| &transition.pre);
    arcs("Inhibits", |transition| &transition.inhibitors);
    facts
}

pub fn transition_facts(net: &Net, transitions: &[TransitionId]) -> Vec<String> {
    let Some(&first) = transitions.first() else {
        return Vec::new();
    };
    let kind = if net.transitions[first].controllable {
        "controllable transition"
    } else {
        "uncontrollable transition"
    };
    let lines = transitions.iter().map(|&id| moves(net, id));
    vec![
        counted(transitions.len(), kind) + ":",
        excerpt(lines, transitions.len()),
    ]
}

/// Its arcs, `when` and `do`, and below them its edges in each automaton.
fn moves(net: &Net, id: TransitionId) -> String {
    let transition = &net.transitions[id];
    let has_arcs = [&transition.pre, &transition.post, &transition.inhibitors]
        .iter()
        .any(|it| !it.is_empty());
    let mut text = match has_arcs || transition.is_plain() {
        true => arcs(net, transition),
        false => transition.node.name.clone(),
    };
    for party in transition
        .parties
        .iter()
        .filter(|it| it.automaton.is_none())
    {
        if let [edge] = &party.edges[..] {
            text += &action(net, edge);
        }
    }
    for automaton in &net.automata {
        for arrow in automaton.arrows.iter().filter(|it| it.transition == id) {
            let (name, action) = (&automaton.node.name, action(net, &arrow.edge));
            text += &format!("\n    in {name}{}{action}", passage(net, automaton, arrow));
        }
    }
    text
}

/// `: off -> running`, unless the automaton has no states.
fn passage(net: &Net, automaton: &Automaton, arrow: &Arrow) -> String {
    let Some(place) = automaton.place.map(|id| &net.places[id]) else {
        return String::new();
    };
    let state = |tokens: Tokens| &states(place)[tokens as usize].name[place.node.name.len() + 1..];
    format!(": {} -> {}", state(arrow.from), state(arrow.to))
}

fn states(place: &Place) -> &[Node] {
    match place.values() {
        Some(Values::States(nodes)) => nodes,
        _ => &[],
    }
}

/// ` when P do x := E`
fn action(net: &Net, edge: &Edge) -> String {
    let (words, mut text) = (net.words(), String::new());
    if edge.when != Predicate::TRUE {
        text += &format!(" when {}", words.predicate(&edge.when));
    }
    for (position, assignment) in edge.assignments.iter().enumerate() {
        text += if position == 0 { " do " } else { ", " };
        text += &words.assignment(assignment);
    }
    text
}

/// Those of the first automaton whose name is declared at `span`, if there is one.
pub fn edges(net: &Net, span: Span) -> Vec<String> {
    let Some(automaton) = net.automata.iter().find(|it| it.node.span == Some(span)) else {
        return Vec::new();
    };
    let lines = automaton.arrows.iter().map(|arrow| {
        let (name, action) = (
            net.transition_name(arrow.transition),
            action(net, &arrow.edge),
        );
        format!("edge {name}{}{action}", passage(net, automaton, arrow))
    });
    let (count, mut facts) = (automaton.arrows.len(), Vec::new());
    if count > 0 {
        facts.push(format!(
            "{} has {}:",
            code(&automaton.node.name),
            counted(count, "edge")
        ));
        facts.push(excerpt(lines, count));
    }
    facts.extend(sentence(
        net,
        "Observes",
        automaton.observes.iter().copied(),
    ));
    facts
}

/// Of all the states that are declared at `span`.
pub fn state_facts(net: &Net, span: Span) -> Vec<String> {
    let (mut entering, mut leaving) = (BTreeSet::new(), BTreeSet::new());
    for automaton in &net.automata {
        let nodes = automaton
            .place
            .map_or(&[][..], |id| states(&net.places[id]));
        let is_own = |tokens: Tokens| nodes[tokens as usize].span == Some(span);
        for arrow in automaton.arrows.iter().filter(|it| it.from != it.to) {
            entering.extend(is_own(arrow.to).then_some(arrow.transition));
            leaving.extend(is_own(arrow.from).then_some(arrow.transition));
        }
    }
    let entered = sentence(net, "Entered by", entering.into_iter());
    entered
        .into_iter()
        .chain(sentence(net, "Left by", leaving.into_iter()))
        .collect()
}

pub fn variable_facts(net: &Net, places: &[PlaceId]) -> Vec<String> {
    let start = match places.first().map(|&id| &net.places[id]) {
        None => return Vec::new(),
        Some(place) if place.is_free() => "Starts at any value that `initially` allows.".into(),
        Some(_) => {
            let values = places.iter().map(|&id| &net.places[id]);
            format!(
                "Initially {}.",
                listed(values, |it| code(&it.show_holding(it.initial)))
            )
        }
    };
    let places: BTreeSet<_> = places.iter().collect();
    let assigns = |&id: &TransitionId| {
        net.transitions[id]
            .assigned()
            .iter()
            .any(|it| places.contains(it))
    };
    let assigning = sentence(
        net,
        "Assigned by",
        (0..net.transitions.len()).filter(assigns),
    );
    [start].into_iter().chain(assigning).collect()
}

fn sentence(
    net: &Net,
    start: &str,
    transitions: impl Iterator<Item = TransitionId>,
) -> Option<String> {
    let names = listed(transitions, |id| code(net.transition_name(id)));
    (!names.is_empty()).then(|| format!("{start} {names}."))
}

/// `t: a + 2 * b -> c unless d >= 2`
fn arcs(net: &Net, transition: &Transition) -> String {
    let side = |arcs: &Arcs, separator: &str, weighted: fn(&str, Tokens) -> String| {
        let shown = arcs.iter().take(4 * MAX_LISTED);
        let shown = shown.map(|&(place, weight)| match weight {
            1 => net.place_name(place).to_owned(),
            _ => weighted(net.place_name(place), weight),
        });
        let more = (arcs.len() > 4 * MAX_LISTED).then(|| "…".to_owned());
        shown.chain(more).collect::<Vec<_>>().join(separator)
    };
    let times = |place: &str, weight| format!("{weight} * {place}");
    let mut words = vec![
        format!("{}:", transition.node.name),
        side(&transition.pre, " + ", times),
        "->".to_owned(),
        side(&transition.post, " + ", times),
    ];
    if !transition.inhibitors.is_empty() {
        let at_least = |place: &str, weight| format!("{place} >= {weight}");
        words.extend([
            "unless".to_owned(),
            side(&transition.inhibitors, " || ", at_least),
        ]);
    }
    words.retain(|word| !word.is_empty());
    words.join(" ")
}
