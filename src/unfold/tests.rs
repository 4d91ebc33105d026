use std::collections::BTreeSet;

use super::*;
use crate::check::{self, File, Loader};
use crate::diagnostic::render;
use crate::model::Place;

struct NoFiles;

impl Loader for NoFiles {
    fn load(&mut self, _: &str, relative: &str) -> Result<File, Box<Diagnostic>> {
        panic!("`{relative}` is not part of this test")
    }
}

#[track_caller]
fn spec(text: &str) -> Spec {
    let file = File {
        path: "plant.pnc".into(),
        identity: "plant.pnc".into(),
        bytes: text.into(),
    };
    let analysis = check::analyze(file, &[], &mut NoFiles);
    let messages = render::human(&analysis.sources, &analysis.diagnostics, false);
    analysis.spec.unwrap_or_else(|| panic!("{messages}"))
}

/// Places hold up to 4 tokens, and variables take any value up to 5,000.
fn unfolded(spec: &Spec) -> Result<Net, Box<Diagnostic>> {
    let bound = |place: &Place| place.values().map_or(4, |it| it.most().min(5000));
    let bounds = Vec::from_iter(spec.net.places.iter().map(bound));
    closed_loop(spec, &Controller::default(), &spec.net.initial(), &bounds)
}

/// Walks the plant and its plain net together, and returns the places and transitions of the latter.
#[track_caller]
fn same(text: &str) -> (usize, usize) {
    let spec = spec(text);
    let (plant, net) = (&spec.net, unfolded(&spec).unwrap());
    let mut names = Names::of(plant);
    let encoding = Encoding::new(plant, &mut names);
    let nodes = transition_nodes(plant, &mut names);
    let (mut seen, mut stack) = (BTreeSet::new(), vec![(plant.initial(), net.initial())]);
    while let Some((marking, plain)) = stack.pop() {
        if !seen.insert((marking.clone(), plain.clone())) {
            continue;
        }
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for (transition, node) in plant.transitions.iter().zip(&nodes) {
            ours.extend((transition.outcomes(plant, &marking)).map(|next| (&node.name, next)));
        }
        for transition in &net.transitions {
            let Some(next) = transition.fire(&net, &plain) else {
                continue;
            };
            let name = &transition.node.name;
            let mut alike = ours.iter().filter(|it| it.0 == name);
            let found = alike.find(|it| next.starts_with(&encoding.marking(&it.1)));
            let found = found.unwrap_or_else(|| panic!("{name} in {marking:?}"));
            theirs.push(found.clone());
            stack.push((found.1.clone(), next));
        }
        assert_eq!(BTreeSet::from_iter(ours), BTreeSet::from_iter(theirs));
    }
    assert!(net.is_plain() && seen.len() > 1);
    (net.places.len(), net.transitions.len())
}

#[test]
fn a_step_of_a_counter_takes_one_copy_and_a_reset_one_for_each_value() {
    let counter = "var x: -2..3 = 0; ctrl transition up do x := x + 1;";
    assert_eq!(same(counter), (1, 1));
    assert_eq!(
        same(&format!("{counter} ctrl transition t do x := -2;")),
        (1, 7)
    );
    let cycle = "var x: 5..5004 = 5; ctrl transition t do x := 5 + (x - 4) % 5000;";
    assert_eq!(same(cycle), (1, 2));
    let wide = "var x: 0..1000000000 = 0; ctrl transition up when x < 2 do x := x + 1;
        ctrl transition t do x := 0;";
    assert_eq!(same(wide), (1, 5002));
    let place = "place p; ctrl transition put: -> p unless p >= 4; ctrl transition t do p := 0;";
    assert_eq!(same(place), (1, 6));
}

#[test]
fn a_sum_gets_a_place_and_states_get_inhibitor_arcs() {
    let machines = "automaton m[i in 1..5] {
        state idle, busy, down;
        ctrl transition start: idle -> busy when count(j in 1..5: m[j].busy) < 2;
        unctrl transition stop: busy -> down;
        ctrl transition mend: down -> idle when !m[i % 5 + 1].down;
    }";
    assert_eq!(same(machines), (16, 15));
    let difference = "place a = 4, b; var x: 1..3 = 1;
        ctrl transition there: a -> b when 2 * b - 2 * a < 3 * x - 4;
        ctrl transition back: b -> a when b != x;
        ctrl transition turn do x := 1 + x % 3;";
    assert_eq!(same(difference), (5, 5));
}

#[test]
fn inputs_observers_and_products_behave_the_same() {
    same(
        "input dial: -1..2, key: {off, hand, auto};
        var mode: {off, hand, auto} = off, x: 0..3 = 1, lit: bool = false;
        unctrl transition a, b;
        automaton one { state p, q; edge a: p -> q when dial > 0; edge a: p; edge b: q -> p; }
        automaton two { state p, q; edge a: p -> q when lit do mode := key; observe a; }
        ctrl transition c when mode != key do x := if lit then x * dial else x / 2 + 1;
        ctrl transition d when x * dial != 2 do lit := !lit && (one.q || x == 1);",
    );
}

#[test]
fn copies_are_counted_before_they_are_made() {
    let shared = |count: usize| {
        spec(&format!(
            "ctrl transition tick; automaton m[i in 1..{count}] {{
                state a, b, c; edge tick: a -> b; edge tick: b -> c; edge tick: c -> a;
            }}"
        ))
    };
    assert_eq!(unfolded(&shared(4)).unwrap().transitions.len(), 81);
    assert_eq!(
        unfolded(&shared(20)).unwrap_err().message,
        "a plain net would need 3486784401 copies of `tick`"
    );
    let wide = spec("input dial: 0..1000000000; ctrl transition t when dial > 5;");
    assert_eq!(
        unfolded(&wide).unwrap_err().message,
        "a plain net would need too many copies of a change of `dial`"
    );
}
