//! What variables, automata, requirements and wiring become in the model.

use std::collections::BTreeSet;

use super::*;
use crate::model::{Marking, Origin, RuleKind, StepKind};
use crate::syntax::{self, Keyword};

/// Every marking of the variables.
pub(super) fn markings(net: &Net) -> Vec<Marking> {
    net.places.iter().fold(vec![Vec::new()], |all, place| {
        let values = 0..=if place.variable.is_some() {
            place.most()
        } else {
            2
        };
        let longer = |start: &Marking| {
            values
                .clone()
                .map(|it| [&start[..], &[it]].concat())
                .collect::<Vec<_>>()
        };
        all.iter().flat_map(longer).collect()
    })
}

/// Each move that the plant can reach, as `{from} t {to}`, with the rules that ban it.
#[track_caller]
fn moves(text: &str) -> Vec<String> {
    let Spec { net, rules, .. } = &spec(text);
    let mut open = markings(net);
    open.retain(|marking| net.starting().holds(net, marking));
    let (mut seen, mut moves) = (BTreeSet::from_iter(open.clone()), BTreeSet::new());
    while let Some(from) = open.pop() {
        for (id, transition) in net.transitions.iter().enumerate() {
            let bans = rules.iter().filter(|rule| {
                matches!(&rule.kind, RuleKind::Ban(own, when) if *own == id && when.holds(net, &from))
            });
            let bans: String = bans.map(|rule| format!(" breaks {}", rule.name)).collect();
            let start = format!("{} {}", net.show_marking(&from), transition.node.name);
            if !bans.is_empty() && transition.is_enabled(net, &from) {
                moves.insert(start + &bans);
                continue;
            }
            for to in transition.outcomes(net, &from) {
                moves.insert(format!("{start} {}", net.show_marking(&to)));
                open.extend(seen.insert(to.clone()).then_some(to));
            }
        }
    }
    moves.into_iter().collect()
}

#[test]
fn assignments_read_the_marking_before_the_move() {
    assert_eq!(
        moves(
            "var a: -1..1 = -1, b: 0..5 = 1; place p = 2; ctrl transition t when a < b do a := b, b := a + 1, p := 0;"
        ),
        ["{a == -1, b == 1, 2 * p} t {a == 1, b == 0}"]
    );
}

#[test]
fn leaving_a_range_is_banned() {
    assert_eq!(
        moves("var x: 1..2; ctrl transition up do x := x + 1;"),
        ["{x == 1} up {x == 2}", "{x == 2} up breaks range of x"]
    );
    assert_eq!(
        spec("var x: 1..2; ctrl transition up when x < 2 do x := x + 1;").rules,
        []
    );
}

#[test]
fn automata_move_together_and_an_observer_holds_nothing_back() {
    let text = |observe| {
        format!(
            "automaton m {{ state a, b, c; ctrl transition t: a -> b, b -> c; }}
             automaton n {{ state x, y; edge m.t: x -> y; {observe} }}"
        )
    };
    assert_eq!(moves(&text("")), ["{m.a, n.x} m.t {m.b, n.y}"]);
    assert_eq!(
        moves(&text("observe m.t;")),
        ["{m.a, n.x} m.t {m.b, n.y}", "{m.b, n.y} m.t {m.c, n.y}"]
    );
}

#[test]
fn a_requirement_forbids_what_it_has_no_edge_for() {
    let text = "ctrl transition t: ->; requirement once { state a, b; edge t: a -> b; }";
    assert_eq!(
        moves(text),
        ["{once.a} t {once.b}", "{once.b} t breaks once"]
    );
    assert_eq!(spec(text).rules[0].origin, Origin::Requirement(0));
}

#[test]
fn a_shared_transition_stays_one() {
    let net = spec("unctrl transition t; automaton m[1..20] { state a, b, c; edge t: a -> b, b -> c, c -> a; }").net;
    let edges = net.transitions[0].parties.iter().map(|it| it.edges.len());
    assert_eq!((net.transitions.len(), edges.sum()), (1, 60));
}

#[test]
fn a_component_may_be_an_automaton() {
    let text = "var n: 0..1;
        component automaton Motor(may: condition, runs: var) {
            state off, on;
            ctrl transition start: off -> on when may do runs := 1;
        }
        component requirement Never(t: transition) { edge t when false; }
        instance a = Motor(true, n); instance b = Motor(a.on, n); instance r = Never(b.start);";
    assert_eq!(
        moves(text),
        [
            "{n == 0, a.off, b.off} a.start {n == 1, a.on, b.off}",
            "{n == 1, a.on, b.off} b.start breaks r"
        ]
    );
}

#[test]
fn several_initial_markings() {
    let net = spec("var x: 0..3 = any, y: bool; initially x != 1 && x < 3; automaton m { state a, b, c; initially c, b; }").net;
    let starts = markings(&net)
        .into_iter()
        .filter(|it| net.starting().holds(&net, it));
    assert_eq!(
        Vec::from_iter(starts),
        [[0, 0, 1], [0, 0, 2], [2, 0, 1], [2, 0, 2]]
    );
}

#[test]
fn assumptions_remove_moves() {
    assert_eq!(
        moves(
            "input high: bool; var on: bool; ctrl transition start when !on do on := true; assume !(on && high);"
        ),
        [
            "{!high, !on} high {high, !on}",
            "{!high, !on} start {!high, on}",
            "{high, !on} high {!high, !on}"
        ]
    );
    assert_eq!(
        moves(
            "group g { var x: 0..3; unctrl transition up do x := x + 1; } assume g.up only when g.x < 1;"
        ),
        ["{g.x == 0} g.up {g.x == 1}"]
    );
}

#[test]
fn lists_and_families_in_rules() {
    let spec = spec(
        "var ok: bool; ctrl transition a, b[1..2] do ok := true;
         allow r: a, b only when ok; forbid s: b[2], b when ok; require q: ok;",
    );
    let words = spec.net.words();
    let rules = spec.rules.iter().map(|rule| match &rule.kind {
        RuleKind::Ban(id, when) => format!("{} {id} {}", rule.name, words.predicate(when)),
        RuleKind::Forbid(when) => format!("{} {}", rule.name, words.predicate(when)),
        _ => String::new(),
    });
    assert_eq!(
        Vec::from_iter(rules),
        ["r 0 !ok", "r 1 !ok", "r 2 !ok", "s 2 ok", "s 1 ok", "q !ok"]
    );
}

#[test]
fn an_input_that_only_the_wiring_reads_is_no_place() {
    let spec = spec(
        "input a: bool, b: bool, c: 0..3; def both = a && b; def high = c > 1; var x: bool;
         ctrl transition t do x := b; trigger t when both after 2s; output o = high else true;
         test \"t\" { set c = 2, b = true; scan; wait 1min; expect a; }",
    );
    let names = |places: &[crate::model::Place]| {
        Vec::from_iter(places.iter().map(|it| it.node.name.clone()))
    };
    assert_eq!(names(&spec.net.places), ["b", "x"]);
    assert_eq!(names(&spec.wiring.wires), ["a", "c"]);
    let inputs = spec.net.transitions.iter().map(|it| it.input);
    assert_eq!(Vec::from_iter(inputs), [None, Some(0)]);
    assert_eq!(
        (
            spec.wiring.triggers[0].after_ms,
            spec.wiring.outputs[0].on_fault
        ),
        (2000, 1)
    );
    let steps = Vec::from_iter(spec.tests[0].steps.iter().map(|step| step.kind.clone()));
    let expected = [
        StepKind::Set(3, 2),
        StepKind::Set(0, 1),
        StepKind::Scan,
        StepKind::Wait(60_000),
    ];
    assert_eq!(steps[..4], expected);
    assert_eq!(spec.definitions, []);
}

#[test]
fn the_vocabulary_is_listed() {
    let spec = spec(
        "place p[1..2]; var mode: {auto}; def full(i) = p[i] > 1; group g { def `no one` = !p[1]; }
         forbid full(2) && g.`no one` && mode == auto;",
    );
    let names = spec.definitions.iter().map(|it| &*it.name);
    assert_eq!(Vec::from_iter(names), ["g.`no one`", "full(2)"]);
    assert_eq!(spec.taken, ["p", "mode", "auto", "full", "g"]);
}

#[test]
fn each_later_keyword_is_still_a_name() {
    let text = "net W;

const N = 2;

component W2(W: place, other: int) {
    place own = other;
    ctrl transition t: W + own -> W unless W >= 3;
}

def f(W) = W + 1;

place W = 1, q[W in 1..N] = W;
instance m = W2(W, 1);

ctrl transition t: W -> W + q[1];
ctrl transition u: -> W;
unctrl transition v: W -> unless W >= 2;
unctrl transition w: q[2] -> W unless W;

invariant W: W >= 0 => f(W) > 0;
forbid t when W;
forbid W && !q[1];
goal W;

test \"t\" {
    expect W;
    expect always W;
}
";
    let others = "component W {
    ctrl transition W[i in 1..2]: ->;
}

component C(c: W) {
    forbid c.W[1] when true;
}

instance a = W();
instance b = C(a);
";
    let transition =
        "ctrl transition W: ->;\nforbid W when false;\n\ntest \"t\" {\n    fire W, W;\n}\n";
    for word in Keyword::ALL.iter().filter(|it| it.gives_way()) {
        for text in [text, others, transition] {
            let (plain, text) = (text.replace('W', "x"), text.replace('W', word.text()));
            assert_eq!(
                syntax::format(&text, crate::diagnostic::FileId(0)).as_ref(),
                Ok(&text)
            );
            let broken = text.replace(' ', "\n");
            for text in [&text, &broken] {
                let (own, plain) = (spec(text), spec(&plain));
                let effects = |spec: &Spec| {
                    Vec::from_iter(
                        spec.net
                            .transitions
                            .iter()
                            .map(|it| (it.enabling(), it.effect())),
                    )
                };
                assert_eq!(effects(&own), effects(&plain), "{text}");
                assert_eq!(own.rules.len(), plain.rules.len());
            }
        }
    }
}
