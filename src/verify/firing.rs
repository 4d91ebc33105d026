//! One step of the controlled plant, or why it cannot be taken.

use crate::diagnostic::listed;
use crate::model::{
    Controller, Marking, Net, Party, PlaceId, RuleKind, Spec, Tokens, Transition, TransitionId,
};

/// The plant's next marking, by its first edges where it has a choice.
pub fn fire(
    spec: &Spec,
    controller: &Controller,
    marking: &[Tokens],
    id: TransitionId,
) -> Result<Marking, String> {
    let (net, transition) = (&spec.net, &spec.net.transitions[id]);
    let name = &transition.node.name;
    if !transition.is_enabled(net, marking) {
        return Err(format!(
            "the plant does not enable `{name}`: {}",
            lacks(net, transition, marking)
        ));
    }
    let next = transition.fire(net, marking);
    if let Some(next) = next.filter(|_| controller.permitting(id).holds(net, marking)) {
        return Ok(next);
    }
    let bans = spec.rules.iter().filter(|rule| matches!(&rule.kind, RuleKind::Ban(banned, when) if *banned == id && when.holds(net, marking)));
    let bans = listed(bans.map(|rule| format!("`{}`", rule.name)), 3);
    let condition = controller.conditions.as_ref().and_then(|all| all.of(id));
    let holders = match condition.and_then(|row| Some((row.extra.as_ref()?, &row.serves))) {
        Some((extra, serves)) if bans.is_empty() => {
            format!(
                "its condition `{}` (serves {})",
                net.words().predicate(extra),
                listed(serves, 4)
            )
        }
        _ => holding_places(net, controller, marking, id),
    };
    Err(match (bans.is_empty(), holders.is_empty()) {
        (true, true) => format!("`{name}` would overflow a place"),
        (true, false) => format!("`{name}` is held back by {holders}"),
        (false, true) => format!("`{name}` is forbidden by {bans}"),
        (false, false) => format!("`{name}` is forbidden by {bans}, and held back by {holders}"),
    })
}

/// The marking with an input at another value, unless the plant rules that out.
pub fn set_input(
    net: &Net,
    marking: &[Tokens],
    input: PlaceId,
    tokens: Tokens,
) -> Result<Marking, String> {
    let mut next = marking.to_vec();
    next[input] = tokens;
    let mut changes = net.transitions.iter().filter(|it| it.input == Some(input));
    if next == marking
        || changes
            .any(|it| it.sets_freely().is_some() || it.outcomes(net, marking).any(|it| it == next))
    {
        return Ok(next);
    }
    Err(format!(
        "the plant rules out `{}` here",
        net.places[input].show_holding(tokens)
    ))
}

fn lacks(net: &Net, transition: &Transition, marking: &[Tokens]) -> String {
    let holds = |place: usize| format!("`{}` holds {}", net.place_name(place), marking[place]);
    let lacking = transition
        .pre
        .iter()
        .filter(|(place, weight)| marking[*place] < *weight);
    let lacking = lacking.map(|&(place, weight)| format!("{} and it needs {weight}", holds(place)));
    let inhibiting = transition
        .inhibitors
        .iter()
        .filter(|(place, weight)| marking[*place] >= *weight);
    let inhibiting = inhibiting.map(|&(place, _)| format!("{}, which inhibits it", holds(place)));
    let stuck = transition
        .parties
        .iter()
        .filter(|party| !party.enabling().holds(net, marking));
    listed(
        lacking
            .chain(inhibiting)
            .chain(stuck.map(|party| no_edge(net, party, marking))),
        4,
    )
}

/// Why a party has no edge to take.
fn no_edge(net: &Net, party: &Party, marking: &[Tokens]) -> String {
    let state = party.automaton.and_then(|id| net.automata[id].place);
    let mut edges = party.edges.iter();
    let from_here = edges
        .find(|edge| state.is_none_or(|it| edge.source(it).is_none_or(|from| from == marking[it])));
    let failing = from_here.and_then(|edge| {
        edge.when
            .conjuncts()
            .into_iter()
            .find(|it| !it.holds(net, marking))
    });
    match (failing, state) {
        (Some(part), _) => format!("it needs `{}`", net.words().predicate(part)),
        (None, Some(state)) => format!(
            "it has no edge from `{}`",
            net.places[state].show_value(marking[state])
        ),
        (None, None) => "it has no edge".to_owned(),
    }
}

fn holding_places(
    net: &Net,
    controller: &Controller,
    marking: &[Tokens],
    id: TransitionId,
) -> String {
    let places = controller.holding_back(id, marking).map(|place| {
        let serves = listed(&place.control.serves, 4);
        let failed = place
            .tests()
            .filter(|(arc, tested)| arc.transition == id && tested.slack(marking) < 0);
        // Of a split transition's copies, the one that asks least of this place.
        let why = match failed.map(|(_, tested)| tested).max_by_key(|it| it.bound) {
            Some(tested) if tested.is_impossible() => "never allows it".to_owned(),
            Some(tested) => format!("allows it only if {}", tested.show(net)),
            None => place.control.constraint.show(net),
        };
        format!("{} ({why}; serves {serves})", place.name)
    });
    listed(places, 3)
}
