//! The plant, its rules and its controller as the script plays them. `script/data.d.ts` describes
//! the same fields from the other side.

use serde::Serialize;

use super::terms::{Exact, Term, TermId, Terms, exact};
use super::text;
use crate::model::{
    self, Controller, Origin, PlaceId, RuleId, RuleKind, Spec, Tokens, TransitionId, Values, Words,
};

#[derive(Serialize)]
pub struct Plant {
    /// The net's, then the wires.
    places: Vec<Place>,
    start: Vec<Exact>,
    transitions: Vec<Transition>,
    rules: Vec<Rule>,
    controls: Vec<Control>,
    outputs: Vec<Output>,
    terms: Vec<Term>,
}

#[derive(Serialize)]
struct Place {
    name: String,
    /// As a test has to write it.
    written: String,
    kind: &'static str,
    offset: Exact,
    most: Exact,
    /// The names of its values or states, as a test has to write them.
    values: Vec<String>,
    input: bool,
    /// Where the plant limits how an input changes, the parties of its change.
    changes: Option<Vec<Vec<Edge>>>,
    wire: bool,
}

#[derive(Serialize)]
struct Transition {
    name: String,
    written: String,
    ctrl: bool,
    /// Where the plant can fire it.
    enabling: TermId,
    effect: Vec<(PlaceId, Exact)>,
    parties: Vec<Vec<Edge>>,
    bans: Vec<RuleId>,
    extra: Option<Extra>,
    trigger: Option<String>,
}

#[derive(Serialize)]
struct Edge {
    when: TermId,
    sets: Vec<(PlaceId, TermId)>,
}

/// What the controller asks beyond the rules: a condition, or tokens in control places.
#[derive(Serialize)]
struct Extra {
    term: TermId,
    /// A condition as it was verified.
    text: Option<String>,
    /// Control places have their own.
    serves: Vec<String>,
}

#[derive(Serialize)]
struct Rule {
    name: String,
    kind: &'static str,
    /// Its item, or for a rule that nobody wrote out, what it means.
    text: String,
    quoted: bool,
    term: Option<TermId>,
    /// Whether `term` is what the rule asks for, rather than what it forbids.
    asks: bool,
}

#[derive(Serialize)]
struct Control {
    name: String,
    kind: &'static str,
    tokens: TermId,
    constraint: String,
    serves: Vec<String>,
}

#[derive(Serialize)]
struct Output {
    name: String,
    boolean: bool,
    value: TermId,
}

impl Plant {
    pub fn new(spec: &Spec, controller: &Controller, start: &[Tokens]) -> Self {
        let (net, wires) = (&spec.net, &spec.wiring.wires);
        let words = Words { net, wires };
        let mut terms = Terms::new(words, &spec.definitions);
        let controls: Vec<_> = (controller.places.iter())
            .map(|place| control(net, place, &mut terms))
            .collect();
        let mut transitions: Vec<_> = (net.declared().iter())
            .map(|it| transition(it, &mut terms))
            .collect();
        for (id, rule) in spec.rules.iter().enumerate() {
            if let RuleKind::Ban(banned, _) = rule.kind
                && let Some(banned) = transitions.get_mut(banned)
            {
                banned.bans.push(id);
            }
        }
        for (id, extra) in extras(words, controller, &controls, &mut terms) {
            transitions[id].extra = Some(extra);
        }
        for trigger in &spec.wiring.triggers {
            transitions[trigger.transition].trigger = Some(trigger_text(words, trigger));
        }
        let outputs = spec.wiring.outputs.iter().map(|output| Output {
            name: text(&output.node.name),
            boolean: output.boolean,
            value: terms.integer(&output.value),
        });
        let outputs = outputs.collect();
        let own = net.places.iter().map(|it| place(it, false));
        let mut places: Vec<_> = own.chain(wires.iter().map(|it| place(it, true))).collect();
        for change in net.transitions.iter().filter(|it| !it.parties.is_empty()) {
            if let Some(input) = change.input {
                places[input].changes = Some(parties(change, &mut terms));
            }
        }
        let start = start.iter().chain(wires.iter().map(|wire| &wire.initial));
        Self {
            places,
            start: start.map(|&tokens| tokens.into()).collect(),
            outputs,
            rules: (spec.rules.iter().map(|it| rule(net, it, &mut terms))).collect(),
            transitions,
            controls,
            terms: terms.list,
        }
    }
}

fn place(place: &model::Place, wire: bool) -> Place {
    let (kind, values) = match place.values() {
        None => ("tokens", &[][..]),
        Some(Values::Bool) => ("bool", &[][..]),
        Some(Values::Range { .. }) => ("range", &[][..]),
        Some(Values::Enumeration(names)) => ("enumeration", &names[..]),
        Some(Values::States(names)) => ("states", &names[..]),
    };
    Place {
        name: text(&place.node.name),
        written: place.node.written().to_owned(),
        kind,
        offset: place.offset().into(),
        most: place.most().into(),
        values: values.iter().map(|it| it.written().to_owned()).collect(),
        input: place.variable.as_ref().is_some_and(|it| it.input),
        changes: None,
        wire,
    }
}

fn parties(transition: &model::Transition, terms: &mut Terms) -> Vec<Vec<Edge>> {
    let mut edge = |edge: &model::Edge| Edge {
        when: terms.predicate(&edge.when),
        sets: (edge.assignments.iter())
            .map(|it| (it.place, terms.integer(&it.value)))
            .collect(),
    };
    let parties = transition.parties.iter();
    (parties.map(|party| party.edges.iter().map(&mut edge).collect())).collect()
}

fn transition(transition: &model::Transition, terms: &mut Terms) -> Transition {
    Transition {
        name: text(&transition.node.name),
        written: transition.node.written().to_owned(),
        ctrl: transition.controllable,
        parties: parties(transition, terms),
        enabling: terms.predicate(&transition.enabling()),
        effect: exact(&transition.effect()),
        bans: Vec::new(),
        extra: None,
        trigger: None,
    }
}

fn rule(net: &model::Net, rule: &model::Rule, terms: &mut Terms) -> Rule {
    let said = match (&rule.origin, &rule.kind) {
        (Origin::Written(item), _) => item.to_string(),
        (Origin::Range(id), _) => format!("`{}` stays in its range", net.place_name(*id)),
        (Origin::Requirement(_), RuleKind::Ban(id, _)) => {
            let (name, edge) = (&rule.name, net.transition_name(*id));
            format!("`{edge}` follows the requirement `{name}`")
        }
        (Origin::Requirement(_), _) => rule.name.clone(),
    };
    let asks = !said.starts_with("forbid");
    let stated = |bad: &model::Predicate| Some(if asks { !bad.clone() } else { bad.clone() });
    let (kind, condition) = match &rule.kind {
        RuleKind::Forbid(bad) => ("forbid", stated(bad)),
        RuleKind::Ban(_, bad) => ("ban", stated(bad)),
        RuleKind::NoDeadlock => ("deadlock", None),
        RuleKind::Goal(goal) => ("goal", Some(goal.clone())),
    };
    Rule {
        name: text(&rule.name),
        kind,
        text: text(&said),
        quoted: matches!(rule.origin, Origin::Written(_)),
        term: condition.map(|it| terms.predicate(&it)),
        asks,
    }
}

fn control(net: &model::Net, place: &model::ControlPlace, terms: &mut Terms) -> Control {
    let constraint = &place.control.constraint;
    let weights = constraint.terms.iter();
    Control {
        name: text(&place.name),
        kind: place.control.kind.name(),
        tokens: terms.add(Term::Sum {
            constant: constraint.bound.into(),
            places: weights.map(|&(id, by)| (id, (-by).into())).collect(),
            parts: Vec::new(),
        }),
        constraint: text(&constraint.show(net)),
        serves: place.control.serves.iter().map(|it| text(it)).collect(),
    }
}

fn extras(
    words: Words,
    controller: &Controller,
    controls: &[Control],
    terms: &mut Terms,
) -> Vec<(TransitionId, Extra)> {
    let mut extras = Vec::new();
    for row in controller.conditions.iter().flat_map(|it| &it.rows) {
        extras.extend(row.extra.as_ref().map(|condition| {
            let extra = Extra {
                term: terms.predicate(condition),
                text: Some(text(&words.predicate(condition))),
                serves: row.serves.iter().map(|it| text(it)).collect(),
            };
            (row.transition, extra)
        }));
    }
    let places = controller.places.iter().enumerate();
    let mut takes: Vec<_> = places
        .flat_map(|(index, place)| place.arcs.iter().map(move |arc| (arc, index)))
        .filter(|(arc, _)| arc.take > 0)
        .collect();
    takes.sort_by_key(|(arc, _)| arc.transition);
    for takes in takes.chunk_by(|a, b| a.0.transition == b.0.transition) {
        let id = takes[0].0.transition;
        let mut copies = vec![Vec::new(); controller.copies(id)];
        for &(arc, index) in takes {
            let Control { name, tokens, .. } = &controls[index];
            copies[arc.copy].push(terms.add(Term::Between {
                sum: *tokens,
                low: Some(arc.take.into()),
                high: None,
                text: format!("{name} >= {}", arc.take),
                opposite: format!("{name} < {}", arc.take),
                control: Some(index),
            }));
        }
        let copies = copies.into_iter();
        let parts = copies.map(|parts| terms.add(Term::All { parts })).collect();
        let extra = Extra {
            term: terms.add(Term::Any { parts }),
            text: None,
            serves: Vec::new(),
        };
        extras.push((id, extra));
    }
    extras
}

fn trigger_text(words: Words, trigger: &model::Trigger) -> String {
    let when = trigger.when != model::Predicate::TRUE;
    let when = when.then(|| format!("when {}", words.predicate(&trigger.when)));
    let after = match trigger.after_ms {
        0 => None,
        ms if ms % 1000 == 0 => Some(format!("after {}s", ms / 1000)),
        ms => Some(format!("after {ms}ms")),
    };
    match (when, after) {
        (Some(when), Some(after)) => text(&format!("{when} {after}")),
        (Some(only), None) | (None, Some(only)) => text(&only),
        (None, None) => "as soon as it can".to_owned(),
    }
}
