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
    let sandbox = Sandbox::new();
    sandbox.write("spec.pnc", spec);
    sandbox.write("by_hand.pnc", by_hand);
    sandbox.pnc("build by_hand.pnc -o by_hand.pnml").exits(0);
    let [explicit, symbolic] = ["explicit", "symbolic"].map(|engine| {
        let printed = sandbox
            .pnc(&format!("verify spec.pnc by_hand.pnml --engine {engine}"))
            .exits(exit);
        printed.stdout + &printed.stderr
    });
    assert_eq!(explicit, symbolic);
    format!("{by_hand}\n{explicit}")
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
