use super::*;
use crate::diagnostic::FileId;
use crate::emit::spec;
use crate::model::Node;

/// The spec of the net is formatted, and compiles to the same nodes and arcs in the same order.
#[track_caller]
fn round_trip(net: &Net) -> String {
    let text = spec(net);
    assert_eq!(crate::syntax::format(&text, FileId(0)).unwrap(), text);
    let (mut expected, back) = (net.clone(), bare(plant(&text)));
    expected.instances.clear();
    for place in &mut expected.places {
        (place.node, place.control) = (Node::named(&place.node.name), None);
    }
    for (transition, again) in expected.transitions.iter_mut().zip(&back.transitions) {
        let name = if transition.copy.take().is_some() {
            &again.node.name
        } else {
            &transition.node.name
        };
        transition.node = Node::named(name);
    }
    assert_eq!(back, expected, "{text}");
    text
}

#[test]
fn families_are_regrouped() {
    insta::assert_snapshot!("cell", round_trip(&plant(&example("cell"))));
}

#[test]
fn odd_names_copies_and_control_places() {
    let text = format!("{ODD_NAMES} place `a b_copy1`;");
    insta::assert_snapshot!("odd", round_trip(&controlled(&plant(&text))));
}

#[test]
fn examples_come_back() {
    for name in [
        "agv",
        "cat_mouse",
        "fms_large",
        "kanban",
        "philosophers",
        "transfer_line",
    ] {
        round_trip(&plant(&example(name)));
    }
    round_trip(&plant(NESTED));
    round_trip(&plant(""));
}

#[test]
fn only_what_a_family_declares_exactly_is_regrouped() {
    for text in [
        "place `a[1]`, `a[3]`, `b[2]`, `b[1]`, `c[01]`, `d[1]`, `d[1,1]`, `e[1, 2]`, `if[1]`;",
        "place `a[1]`, a, `b[1]`, x, `b[2]`, `c[1]`; ctrl transition `c[2]`: `c[1]` ->;",
        "place `a[1,2]`, `a[2,1]`, `b[2147483647]`, `b[2147483648]`, c[1..9, 0..0, 1..1, 1..1, 1..1];",
        "place i, j[n in -2..9] = n + 2, k[n in -1..1, m in 0..1] = if n == m then 3 else 1;
         ctrl transition t[n in 0..1]: k[n - 1, 1] + i -> k[n, n] unless k[0, n] >= 2;",
        "place p[1..2]; ctrl transition `t[1]`: p[1] ->; unctrl transition `t[2]`: p[2] ->;
         ctrl transition u[n in 1..2]: n * p[n] ->; ctrl transition v[n in 1..2]: p[3 - n] ->;",
    ] {
        round_trip(&plant(text));
    }
}
