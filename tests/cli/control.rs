//! What synthesis says when it cannot, or when it can but the result is suspect.

use insta::assert_snapshot;

use crate::sandbox::Sandbox;

/// The spec, then what the command says of it, on both engines alike.
fn transcript(spec: &str, command: &str, exit: i32) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("spec.pnc", spec);
    let [explicit, symbolic] = ["explicit", "symbolic"].map(|engine| {
        let printed = sandbox
            .pnc(&format!("{command} --engine {engine}"))
            .exits(exit);
        printed.stdout + &printed.stderr
    });
    assert_eq!(explicit, symbolic);
    format!("{spec}\n$ pnc {command}\n{explicit}")
}

fn build(spec: &str, exit: i32) -> String {
    transcript(spec, "build spec.pnc -o net.pnml", exit)
}

const CELL: &str = include_str!("../../examples/cell.pnc");

const ROUTES: &str = "\
place idle = 1, fast, slow, done, jammed;
ctrl transition go_fast: idle -> fast;
ctrl transition go_slow: idle -> slow;
unctrl transition jam: fast -> jammed;
ctrl transition end_fast: fast -> done;
ctrl transition end_slow: slow -> done;
";

const BUFFER: &str = "\
place parts;
ctrl transition make: -> parts;
ctrl transition take: parts ->;
";

#[test]
fn the_initial_marking_is_forbidden() {
    assert_snapshot!(build(&format!("{ROUTES}forbid lazy: idle;\n"), 3));
}

#[test]
fn a_goal_conflicts_with_only_some_of_the_rules() {
    let rules = "forbid no_jam: jammed;\nforbid closed: end_slow when slow;\nforbid both: fast && slow;\ngoal finished: done;\n";
    assert_snapshot!(build(&format!("{ROUTES}{rules}"), 3));
}

#[test]
fn every_choice_ends_in_deadlock() {
    assert_snapshot!(build(&format!("{ROUTES}forbid deadlock;\n"), 3));
}

#[test]
fn two_goals_exclude_each_other() {
    assert_snapshot!(build(&format!("{ROUTES}goal done;\ngoal jammed;\n"), 3));
}

#[test]
fn a_ban_on_an_uncontrollable_transition_cannot_be_kept() {
    let spec = "place a = 1, b;\nunctrl transition t: a -> b;\nunctrl transition u: b -> a;\nforbid u when b;\n";
    assert_snapshot!(build(spec, 3));
}

#[test]
fn an_unbounded_net_names_its_pump() {
    let spec = "\
place off = 1, ready, busy, stock;
ctrl transition switch_on: off -> ready;
ctrl transition start: ready -> busy;
unctrl transition finish: busy -> ready + stock;
forbid deadlock;
";
    assert_snapshot!(build(spec, 4));
}

#[test]
fn growth_that_only_a_goal_could_stop_is_not_called_unbounded() {
    assert_snapshot!(build(&format!("{BUFFER}goal initial;\n"), 4));
}

#[test]
fn plants_that_only_their_rules_bound_end() {
    let counts = |spec: &str| {
        let sandbox = Sandbox::new();
        sandbox.write("spec.pnc", spec);
        ["explicit", "symbolic"].map(|engine| {
            let result = sandbox
                .pnc(&format!("build spec.pnc --emit json --engine {engine}"))
                .exits(0)
                .json();
            result["authorized"]
                .as_str()
                .unwrap()
                .parse::<u32>()
                .unwrap()
        })
    };
    // By a rule far above where a pump shows.
    assert_eq!(counts(&format!("{BUFFER}forbid parts > 300;")), [301; 2]);
    // By what `unctrl` transitions would do with more.
    let cascade = "place boxes, spilt;\nunctrl transition pack: 5 * parts -> boxes;\nunctrl transition topple: 4 * boxes -> spilt;\nforbid spilt;";
    assert_eq!(counts(&format!("{BUFFER}{cascade}")), [20 + 15 + 10 + 5; 2]);
    // By the pump starting only from a marking that is lost anyway.
    let lost = "place a = 1, b, c, heap;\nctrl transition go: a -> b;\nunctrl transition fail: b -> c;\nctrl transition pump: b -> b + heap;\nforbid c;";
    assert_eq!(counts(lost), [1; 2]);
    // By a goal that a count, once raised, can never meet again.
    let tally = "place a = 1, b, x, y;\nctrl transition go: a -> b;\nctrl transition back: b -> a;\nctrl transition log: b -> a + x;\nctrl transition file: x -> y;\nctrl transition fetch: y -> x;\ngoal initial;";
    assert_eq!(counts(tally), [2; 2]);
    // By a trap above a threshold.
    let trap = "place parts;\nctrl transition make: -> parts;\nctrl transition take: parts -> unless parts >= 5;\ngoal parts == 0;";
    assert_eq!(counts(trap), [5; 2]);
}

#[test]
fn the_papers_methods_refuse_a_net_that_is_not_safe() {
    assert_snapshot!(transcript(
        &format!("{BUFFER}forbid parts > 3;\n"),
        "build spec.pnc --method merge",
        1
    ));
}

#[test]
fn a_border_too_large_for_one_place_each_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("cell.pnc", CELL);
    assert_snapshot!(
        sandbox
            .pnc("build cell.pnc -D M=14 -D R=7 --method border --engine symbolic")
            .exits(4)
            .stderr
    );
}

#[test]
fn token_counts_past_63_bits_are_a_limit() {
    let spec = "place fuel = 3, heap;\nctrl transition pile: fuel -> 4000000000000000000 * heap;\n";
    assert_snapshot!(build(spec, 4));
}

#[test]
fn weights_too_large_for_floating_point_still_get_a_controller() {
    let spec = "\
place fuel = 3, heap;
ctrl transition pile: fuel -> 1000000000000000001 * heap;
ctrl transition clear: 1000000000000000001 * heap -> fuel;
forbid heap > 2000000000000000002;
";
    assert_snapshot!(build(spec, 0));
}

#[test]
fn suspect_results_get_warnings() {
    assert_snapshot!(build(
        &format!("{ROUTES}forbid no_jam: jammed;\nforbid both: fast && slow;\n"),
        0
    ));
}

#[test]
fn control_places_pass_over_the_plants_names() {
    let spec = "place control_1;\nctrl transition control_2: -> control_1;\nctrl transition t: control_1 ->;\nforbid control_1 > 1;\n";
    assert!(build(spec, 0).contains("control_3: control_1 <= 1"));
}

#[test]
fn a_failing_step_shows_what_held_the_transition_back() {
    let tests = "\
forbid full: parts > 1;
test \"fire\" { fire make, make; }
test \"plant\" { fire take; }
test \"expect\" { fire make; expect enabled(make); }
test \"always\" { expect always parts == 0; }
test \"possible\" { expect possible parts == 2; }
test \"passes\" { fire make; expect !enabled(make); expect possible parts == 0; expect always parts < 2; }
";
    let sandbox = Sandbox::new();
    sandbox.write("spec.pnc", format!("{BUFFER}{tests}"));
    let printed = sandbox.pnc("test spec.pnc --update").exits(1);
    assert_snapshot!(printed.stdout + &printed.stderr);
}

#[test]
fn explain_follows_the_paper() {
    let sandbox = Sandbox::new();
    sandbox.write("cell.pnc", CELL);
    assert_snapshot!(sandbox.pnc("explain cell.pnc").exits(0).stdout);
    assert_snapshot!(
        sandbox
            .pnc("explain cell.pnc --after start[1],finish[1,2],start[2]")
            .exits(0)
            .stdout
    );
}

#[test]
fn explain_names_partial_invariants_and_guards() {
    let spec = "\
place far = 1, near, inside, open = 1, shut;
ctrl transition approach: far -> near;
ctrl transition enter: near -> inside;
unctrl transition leave: inside -> far;
ctrl transition close: open -> shut;
ctrl transition raise: shut -> open;
invariant train: far + near + inside == 1;
forbid crossing: open && !far;
";
    assert_snapshot!(transcript(spec, "explain spec.pnc --method merge", 0));
    assert_snapshot!(transcript(
        include_str!("../../examples/interlock.pnc"),
        "explain spec.pnc",
        0
    ));
}

#[test]
fn explain_refuses_a_sequence_that_cannot_fire() {
    let sandbox = Sandbox::new();
    sandbox.write("cell.pnc", CELL);
    let refusal = |steps: &str| {
        sandbox
            .pnc(&format!("explain cell.pnc --after {steps}"))
            .exits(1)
            .stderr
    };
    assert_snapshot!(
        ["strat[1]", "unload[1]", "start[1],start[2],start[3]"]
            .map(refusal)
            .concat()
    );
}

#[test]
fn a_guard_is_quoted_by_what_it_tests() {
    let spec = "\
place free = 2, a, b;
ctrl transition to_a: free -> a;
ctrl transition to_b: free -> b;
ctrl transition from_a: a -> free;
ctrl transition from_b: b -> free;
forbid order: to_b when a;
";
    let told = transcript(spec, "explain spec.pnc --after to_a", 0);
    assert!(
        told.contains("(allows it only if a <= 0; serves order)"),
        "{told}"
    );
    let never = "ctrl transition t: ->;\nforbid off: t when true;\n";
    assert!(transcript(never, "explain spec.pnc", 0).contains("never allows t\n"));
    assert!(build(never, 0).contains("never allows t\n"));
    assert!(transcript(never, "explain spec.pnc --after t", 1).contains("never allows it"));
}

#[test]
fn a_ban_that_holds_a_move_back_names_the_uncontrollable_transition() {
    let spec = "place s = 1, a, b;\nctrl transition x: s -> a;\nunctrl transition y: a -> b;\nctrl transition wait: s -> s;\nforbid w: y when a;\n";
    let told = transcript(spec, "explain spec.pnc --after wait", 0);
    let reason = "after x: {a}, where `y` is enabled and cannot be stopped, breaks `w`";
    assert!(told.contains(reason), "{told}");
}

#[test]
fn an_argument_in_a_large_net_keeps_to_the_point() {
    let spec = "\
component Cell() {
    place idle = 1, busy, tool = 1, jig = 1;
    ctrl transition start: idle + tool + jig -> busy;
    unctrl transition end: busy -> idle + tool + jig;
}
instance c[1..6] = Cell();
place new = 1, used;
ctrl transition wear: new -> used;
goal initial;
goal worn: used;
";
    assert_snapshot!(build(spec, 3));
}

#[test]
fn an_argument_stops_where_the_goal_is_lost() {
    let told = build("place a;\nunctrl transition t: -> a;\ngoal a == 0;\n", 3);
    let reason = "nothing can stop t, and then no firing sequence leads from {a} to";
    assert!(told.contains(reason), "{told}");
}

#[test]
fn a_pump_has_no_needless_steps() {
    // Only past 7 is the pump shown to be safe.
    let spec =
        "place a;\nctrl transition t: -> 2 * a;\nctrl transition u: 2 * a ->;\nforbid a == 7;\n";
    let told = build(spec, 4);
    assert!(told.contains("fire: t, t, t, t\n  = repeat: t\n"), "{told}");
}

#[test]
fn one_byte_is_singular() {
    let sandbox = Sandbox::with_tank();
    let refused = sandbox.pnc("build tank.pnc --max-memory 1").exits(4);
    refused.says("the limit is 1 byte,");
}

#[test]
#[ignore = "needs a release build"]
fn a_deadlock_too_far_away_to_trace_is_shown_by_its_marking() {
    let chain = "place p[i in 0..30000] = if i == 0 then 1 else 0;\nctrl transition t[i in 1..30000]: p[i - 1] -> p[i];";
    let printed = Sandbox::new()
        .pipe("build - --emit json --engine symbolic", chain)
        .exits(0);
    printed.says("nothing can fire in {p[30000]}");
}
