//! What `--method fewest` finds, and what it says that it has proved.

use pnc::{Compiler, Effort, Format, Method};
use serde_json::Value;

const VALVES: &str = "
const N = 5;
place off = 1, on;
place in_shut[1..N] = 1, in_open[1..N], out_shut[1..N] = 1, out_open[1..N];
ctrl transition start: off -> on;
ctrl transition stop: on -> off;
ctrl transition open_in[i in 1..N]: in_shut[i] -> in_open[i];
ctrl transition shut_in[i in 1..N]: in_open[i] -> in_shut[i];
ctrl transition open_out[i in 1..N]: out_shut[i] -> out_open[i];
ctrl transition shut_out[i in 1..N]: out_open[i] -> out_shut[i];
def clear(i) = in_open[i] && out_open[i];
";

fn compiler(spec: &str) -> Compiler {
    Compiler::new("plant.pnc", spec)
}

fn summary(compiler: Compiler) -> String {
    compiler.build().unwrap().summary()
}

fn json(compiler: Compiler) -> Value {
    serde_json::from_str(&compiler.build().unwrap().emit(Format::Json).unwrap()).unwrap()
}

/// The control places, and the copies of `start`.
fn size(compiler: Compiler) -> (usize, u64) {
    let result = json(compiler.effort(Effort::Quick));
    let places = result["control_places"].as_array().unwrap().len();
    (places, result["split"]["start"].as_u64().unwrap_or(1))
}

fn valves(rules: &str, paths: usize) -> Compiler {
    compiler(&format!("{VALVES}{rules}")).define("N", paths)
}

#[track_caller]
fn assert_says(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}

#[test]
fn a_ban_takes_a_copy_and_a_place_for_each_of_its_cases() {
    let rule = "forbid start when !any(i in 1..N: clear(i));";
    assert_eq!(size(valves(rule, 2)), (2, 1));
    assert_eq!(size(valves(rule, 3)), (3, 3));
    assert_eq!(size(valves(rule, 7)), (7, 7));
    assert_eq!(size(valves(rule, 5).method(Method::Merge)), (5, 5));
    assert_eq!(size(valves(rule, 5).max_weight(1)), (5, 5));
    let counted = "allow start only when count(i in 1..N: clear(i)) >= 1;";
    assert_eq!(size(valves(counted, 6)), (6, 6));
}

#[test]
fn the_cases_of_two_rules_share_their_places() {
    let rules = "
        allow start only when any(i in 1..3: clear(i));
        allow start only when any(i in 4..N: clear(i));";
    assert_eq!(size(valves(rules, 6)), (6, 9));
}

#[test]
fn a_rule_on_markings_is_split_too_once_monitors_would_be_many() {
    let rule = "forbid dry: on && !any(i in 1..N: clear(i));";
    let few = summary(valves(rule, 3).effort(Effort::Quick));
    assert!(!few.contains("guard"), "{few}");
    let many = summary(valves(rule, 6).effort(Effort::Quick));
    assert_says(&many, "7 control places (at least 1 is needed)");
    assert_says(
        &many,
        "have guards: no smaller way to enforce `dry` was found",
    );
}

#[test]
fn cases_that_the_plant_makes_needless_give_way_to_the_search() {
    let rules = "
        require all(i in 2..N: !in_open[i] || in_open[1]);
        require all(i in 2..N: !out_open[i] || out_open[1]);
        allow start only when any(i in 1..N: clear(i));";
    assert_eq!(size(valves(rules, 4)).1, 1);
}

const HEAVY: &str = "
place a_room = 2, a, b_room = 1, b;
ctrl transition add_a: a_room -> 1000000000000 * a;
ctrl transition add_b: b_room -> b;
unctrl transition take_a: 1000000000000 * a -> a_room;
unctrl transition take_b: b -> b_room;
";

#[test]
fn numbers_past_floating_point_get_monitors() {
    let linear = summary(compiler(&format!("{HEAVY}forbid a + b > 2000000000000;")));
    assert_says(&linear, "1 control place (minimal)");
    assert_says(&linear, "control_1: a + b <= 2000000000000\n    monitor");
    let other = summary(compiler(&format!("{HEAVY}forbid !a_room && !b_room;")));
    assert_says(&other, "1 control place (minimal)");
    assert!(!other.contains("guard"), "{other}");
    let ban = format!("{HEAVY}forbid add_b when a >= 2000000000000;");
    assert_eq!(json(compiler(&ban))["split"], serde_json::json!({}));
}

#[test]
fn that_no_constraint_exists_is_said_only_with_a_proof() {
    let middle = "
        place room = 2, heap;
        ctrl transition one: room -> 1000000000000000001 * heap;
        ctrl transition two: 2 * room -> 2000000000000000002 * heap;
        forbid room == 1;";
    assert_says(
        &summary(compiler(middle)),
        "one needs a guard: no linear constraint separates",
    );

    let slope = "
        place x, y;
        ctrl transition right: -> x;
        ctrl transition up: -> y;
        forbid 2 * x + 5 * y > 10;";
    assert_says(&summary(compiler(slope)), "1 control place (minimal)");
    let limited = summary(compiler(slope).max_weight(1));
    assert_says(&limited, "guard");
    assert_says(&limited, "no constraint within `--max-weight`");
    assert!(!limited.contains("no linear constraint"), "{limited}");
}

#[test]
fn a_bound_above_one_is_said_to_be_on_monitors() {
    let spec = include_str!("../../examples/readers_writers.pnc");
    assert_says(
        &summary(compiler(spec)),
        "2 control places (minimal among monitors)",
    );
}

#[test]
fn a_guard_reads_in_the_terms_of_its_rule() {
    for (condition, test) in [
        ("in_open[1]", "in_open[1] <= 0"),
        ("!in_shut[1]", "in_shut[1] >= 1"),
    ] {
        let text = summary(valves(&format!("forbid start when {condition};"), 1));
        assert_says(&text, &format!("control_1: allows start only if {test}\n"));
        assert_says(&text, "`--method conditions` may");
    }
    let monitor = summary(valves("forbid on && in_open[1];", 1));
    assert!(!monitor.contains("--method"), "{monitor}");
}

#[test]
fn the_conditions_of_a_summary_can_be_pasted_into_the_spec() {
    let spec = include_str!("../../examples/fms_uzam.pnc");
    let first = compiler(spec).method(Method::Conditions);
    let (build, result) = (first.build().unwrap(), json(first.clone()));
    assert_eq!(
        (build.method(), &result["method"]),
        (Method::Conditions, &"conditions".into())
    );
    let rows = result["conditions"].as_array().unwrap().iter();
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let rows = rows.map(|row| (text(&row["transition"]), text(&row["extra"])));
    assert!(
        rows.eq(build
            .extra_conditions()
            .map(|(name, extra)| (name.to_owned(), extra)))
    );

    let printed = build.summary();
    let lines: Vec<_> = printed.lines().skip(3).collect();
    assert_eq!(
        lines.len(),
        build.extra_conditions().count() + build.definitions().count()
    );
    assert!(!lines.is_empty() && lines.iter().all(|line| first.snapshot().contains(line)));
    let pasted = compiler(&format!("{spec}{}\n", lines.join("\n"))).method(Method::Conditions);
    assert_says(
        &summary(pasted.clone()),
        "the rules as written are the whole controller",
    );
    let again = json(pasted);
    assert_eq!(
        (&again["authorized"], &again["names"]),
        (&result["authorized"], &0.into())
    );
}

#[test]
fn a_time_limit_ends_work_that_has_no_controller_yet() {
    let sandbox = crate::sandbox::Sandbox::new();
    let endless = "place a; ctrl transition up: -> a; forbid a > 100000000000;";
    sandbox.write("long.pnc", endless);
    for command in ["build long.pnc -o long.pnml", "test long.pnc --update"] {
        let printed = sandbox.pnc(&format!("{command} --timeout 50ms")).exits(4);
        printed.says("error[E0405]: the time limit of 50ms was reached");
    }
    assert_eq!(sandbox.names(), ["long.pnc"]);
}
