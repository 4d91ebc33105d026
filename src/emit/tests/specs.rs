use std::sync::Arc;

use super::*;
use crate::diagnostic::FileId;
use crate::emit::spec;
use crate::model::{Condition, Conditions, Definition, Node, Predicate};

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

struct Project;

impl Loader for Project {
    fn load(&mut self, _: &str, relative: &str) -> Result<File, Box<Diagnostic>> {
        let text = match relative {
            "main" => {
                "use \"parts\"; // the parts\nimport \"net\"; use \"parts\";\n\
                 const N = 1; unctrl go[1];\nforbid both: busy[1] && m[N].on; // the end"
            }
            "parts" => {
                "net other; method merge; const FAST = false;\n\
                 automaton m[1..N] { state off, on; ctrl transition start: off -> on when FAST; }"
            }
            _ => {
                r#"<pnml><net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="g">
                <place id="p"><name><text>busy[1]</text></name><initialMarking><text>2</text></initialMarking></place>
                <transition id="t"><name><text>go[1]</text></name></transition>
                <arc id="a" source="p" target="t"/></page></net></pnml>"#
            }
        };
        Ok(File {
            path: relative.into(),
            identity: relative.into(),
            bytes: text.into(),
        })
    }
}

#[test]
fn a_spec_with_its_conditions_needs_no_other_file_and_no_flag() {
    let root = Project.load("", "main").unwrap();
    let defines = [("N", "9"), ("FAST", "true"), ("N", "0_2")].map(|(a, b)| (a.into(), b.into()));
    let given = check::analyze(root, &defines, &mut Project).spec.unwrap();
    let shared = Arc::new(Definition {
        name: "shared_1".into(),
        meaning: Predicate::at_least(2, 1),
    });
    let conditions = Conditions {
        start: None,
        rows: vec![Condition {
            transition: 1,
            rules: Vec::new(),
            lawful: Predicate::TRUE,
            extra: Some(!Predicate::Named(shared.clone())),
            serves: vec!["both\nplace p;".into()],
        }],
        definitions: vec![shared],
    };
    let text = crate::emit::with_conditions(&given, &conditions);
    insta::assert_snapshot!("with_conditions", text);
    let (back, given) = (plant(&text), given.net);
    let shape = |net: &Net| {
        let tags = net.transitions.iter();
        let tags = tags.map(|it| (it.controllable, it.enabling(), it.effect()));
        let names = net.nodes().map(|node| node.name.clone());
        (
            net.name.clone(),
            net.initial(),
            Vec::from_iter(names),
            Vec::from_iter(tags),
        )
    };
    assert_eq!(shape(&back), shape(&given));
}
