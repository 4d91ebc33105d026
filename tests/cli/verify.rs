//! `pnc verify` on controllers made by hand.

use insta::assert_snapshot;

use crate::sandbox::{Sandbox, repository};

const SPEC: &str = "\
place idle = 2, busy, stock;
ctrl transition start: idle -> busy;
unctrl transition finish: busy -> idle + stock;
ctrl transition ship: stock ->;
forbid full: stock > 2;
goal initial;
";

/// Judges the net that `by_hand`, a spec without rules, describes.
fn verdict(spec: &str, by_hand: &str, exit: i32) -> String {
    format!("{by_hand}\n{}", judged(spec, &pnml(by_hand), exit))
}

fn pnml(spec: &str) -> String {
    Sandbox::new().pipe("build -", spec).exits(0).stdout
}

/// What both engines say of the net.
fn judged(spec: &str, net: &str, exit: i32) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("spec.pnc", spec);
    sandbox.write("by_hand.pnml", net);
    let [explicit, symbolic] = ["explicit", "symbolic"].map(|engine| {
        let printed = sandbox
            .pnc(&format!("verify spec.pnc by_hand.pnml --engine {engine}"))
            .exits(exit);
        printed.stdout + &printed.stderr
    });
    assert_eq!(explicit, symbolic);
    explicit
}

/// A net whose nodes are `id`, or `id:name`; a place ends in `=tokens`, and an arc is `from>to`.
fn drawn(places: &str, transitions: &str, arcs: &str) -> String {
    let node = |kind: &str, node: &str, labels: &str| {
        let (id, name) = node.split_once(':').unwrap_or((node, node));
        format!("<{kind} id=\"{id}\"><name><text>{name}</text></name>{labels}</{kind}>\n")
    };
    let places = places.split(' ').map(|place| {
        let (place, tokens) = place.split_once('=').unwrap_or((place, "0"));
        let marking = format!("<initialMarking><text>{tokens}</text></initialMarking>");
        node("place", place, &marking)
    });
    let transitions = transitions.split(' ').map(|it| node("transition", it, ""));
    let arcs = arcs.split(' ').map(|arc| {
        let (from, to) = arc.split_once('>').unwrap();
        format!("<arc id=\"{from}-{to}\" source=\"{from}\" target=\"{to}\"/>\n")
    });
    let objects: String = places.chain(transitions).chain(arcs).collect();
    format!("<pnml><net id=\"n\">\n{objects}</net></pnml>\n")
}

fn with_cards(cards: u32) -> String {
    format!(
        "place idle = 2, busy, stock, card = {cards};
ctrl transition start: idle + card -> busy;
unctrl transition finish: busy -> idle + stock;
ctrl transition ship: stock -> card;
"
    )
}

#[test]
fn a_right_controller_passes() {
    assert_snapshot!(verdict(SPEC, &with_cards(2), 0));
}

#[test]
fn a_loose_one_breaks_a_rule() {
    assert_snapshot!(verdict(SPEC, &with_cards(3), 1));
}

#[test]
fn a_tight_one_loses_markings() {
    assert_snapshot!(verdict(SPEC, &with_cards(1), 0));
}

#[test]
fn one_that_stops_an_uncontrollable_transition_is_unsafe() {
    let late = with_cards(2)
        .replace("idle + card", "idle")
        .replace("finish: busy", "finish: busy + card");
    assert_snapshot!(verdict(SPEC, &late, 1));
}

#[test]
fn one_that_forgets_to_give_back_misses_the_goal_and_deadlocks() {
    let spec = format!("{SPEC}goal working: busy;\nforbid deadlock;\n");
    assert_snapshot!(verdict(&spec, &with_cards(2).replace("-> card", "->"), 1));
}

#[test]
fn one_that_reaches_every_marking_may_still_lose_moves() {
    let shy = with_cards(2).replace("-> card", "-> card unless busy");
    assert_snapshot!(verdict(SPEC, &shy, 0));
}

#[test]
fn a_ban_is_judged_on_moves() {
    assert_snapshot!(verdict(
        &format!("{SPEC}forbid calm: ship when busy;\n"),
        &with_cards(2),
        1
    ));
}

#[test]
fn another_plant_is_refused() {
    assert_snapshot!(verdict(
        SPEC,
        &with_cards(2)
            .replace("stock", "store")
            .replace("idle = 2", "idle = 1"),
        1
    ));
    assert_snapshot!(verdict(
        SPEC,
        &with_cards(2).replace("-> idle + stock", "-> stock"),
        1
    ));
}

#[test]
fn our_own_controllers_are_maximally_permissive() {
    for name in [
        "cell",
        "cat_mouse",
        "transfer_line",
        "readers_writers",
        "interlock",
        "hole",
        "fms_nonconvex",
    ] {
        let sandbox = Sandbox::new();
        sandbox.write(
            "spec.pnc",
            std::fs::read(repository(&format!("examples/{name}.pnc"))).unwrap(),
        );
        sandbox
            .pnc("build spec.pnc -o net.pnml --effort quick")
            .exits(0);
        sandbox
            .pnc("verify spec.pnc net.pnml --deny-warnings")
            .exits(0)
            .says("maximally permissive");
    }
}

const PAIR: &str = "\
place p1 = 2, p2;
ctrl transition t1: p1 -> p2;
unctrl transition t2: p2 -> p1;
forbid p2 > 1;
forbid deadlock;
";
const PAIR_ARCS: &str = "p1>t1 t1>p2 p2>t2 t2>p1";
const BEST: &str = "maximally permissive: it reaches 2 of 2";

#[test]
fn steps_of_the_controllers_own_do_not_keep_the_plant_alive() {
    let net = |arcs: &str| {
        drawn(
            "p1=2 p2 c d=1",
            "t1 t2 tick",
            &format!("{PAIR_ARCS} {arcs}"),
        )
    };
    assert_snapshot!(judged(PAIR, &net("c>t1 d>tick tick>d"), 1));
    assert!(judged(PAIR, &net("c>t1 t2>d d>tick tick>c"), 0).contains(BEST));
}

#[test]
fn an_id_does_not_take_what_a_name_matches() {
    let arcs = "p2>t1 t1>p3 p3>t2 t2>p2 p1>t1 t2>p1";
    let net = drawn("p1:monitor=1 p2:p1=2 p3:p2", "t1 t2", arcs);
    assert!(judged(PAIR, &net, 0).contains(BEST));
    let arcs = "p1>t1 c>t1 t1>p2 p1>t2 c>t2 t2>p2 p2>t3 t3>p1 t3>c";
    let net = drawn("p1=2 p2 c=1", "t1 t2:t1_b t3:t2", arcs);
    assert!(judged(PAIR, &net, 0).contains(BEST));
}

#[test]
fn ids_and_then_arcs_match_what_names_do_not() {
    let arcs = format!("{PAIR_ARCS} c>t1 t2>c");
    for transitions in ["t1:go t2:back", "t1:t2 t2:t1"] {
        let net = drawn("p1:idle=2 p2:busy c=1", transitions, &arcs);
        assert!(judged(PAIR, &net, 0).contains(BEST));
    }
}

#[test]
fn a_net_with_split_transitions_is_its_own_plant() {
    let net = pnml(
        "place a = 2;\nctrl transition t: ->;\nctrl transition u: a ->;\nforbid t when a == 1;",
    );
    assert!(net.contains("id=\"t_2\""), "{net}");
    assert!(judged("import \"by_hand.pnml\";", &net, 0).contains("maximally permissive"));
}

#[test]
fn arcs_that_fit_several_transitions_name_them() {
    let spec = format!("{PAIR}ctrl transition t3: p1 -> p2;\n");
    let net = drawn("p1=2 p2", "x t2", &PAIR_ARCS.replace("t1", "x"));
    assert_snapshot!(judged(&spec, &net, 1));
}

#[test]
fn a_counter_matters_only_if_it_is_read() {
    let net = |arcs: &str| {
        let arcs = format!("{PAIR_ARCS} c>t1 t2>c t1>k{arcs}");
        drawn("p1=2 p2 c=1 k", "t1 t2 forget", &arcs)
    };
    assert!(judged(PAIR, &net(""), 0).contains(BEST));
    assert_snapshot!(judged(PAIR, &net(" k>forget"), 4));
}

#[test]
fn a_name_that_imported_nodes_share_is_answered_with_their_ids() {
    let sandbox = Sandbox::new();
    sandbox.write("net.pnml", drawn("p", "e1:e e2:e", "p>e1 p>e2"));
    sandbox.write("spec.pnc", "import \"net.pnml\";\nunctrl e;\n");
    let refused = sandbox.pnc("check spec.pnc").exits(1);
    refused
        .says("2 imported transitions share the name `e`")
        .says("each goes by its id: `e1`, `e2`");
}

#[test]
fn the_hint_of_ids_quotes_those_that_need_it() {
    let sandbox = Sandbox::new();
    let named = |id| format!("<transition id='{id}'><name><text>go</text></name></transition>");
    sandbox.write(
        "n.pnml",
        format!("<net>{}</net>", ["t1", "7", "t-2"].map(named).concat()),
    );
    let printed = sandbox
        .pipe("check -", "import \"n.pnml\"; unctrl go;")
        .exits(1);
    printed.says("written in a spec as t1, `7`, `t-2`");
}
