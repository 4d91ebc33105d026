//! How conditions are worded. That they are right is verified in each build, and by the oracle.

use std::sync::Arc;

use super::controlled_with;
use crate::emit::names_written;
use crate::space::Observer;
use crate::synthesis::{Method, Options};

/// The text of the conditions, and its names.
fn written(text: &str, mut options: Options) -> (String, usize) {
    options.method = Some(Method::Conditions);
    let (spec, controller) = controlled_with(text, &options);
    let conditions = controller.conditions.unwrap();
    (
        conditions.text(&spec.net),
        names_written(&spec.net, &conditions),
    )
}

#[test]
fn a_sum_is_named_once_for_all_that_need_it() {
    let cell = include_str!("../../../examples/cell.pnc");
    let (text, names) = written(&format!("{cell} const shared_1 = 0;"), Options::default());
    assert!(
        text.starts_with("def shared_2 = busy[1] + busy[2] + busy[3] + loaded[1] + loaded[2] < 2;"),
        "{text}"
    );
    assert_eq!(names, 8);
    assert_eq!(
        written(
            include_str!("../../../examples/philosophers.pnc"),
            Options::default()
        )
        .1,
        10
    );
}

#[test]
fn a_weighted_rule_is_traced_back_through_unctrl_transitions() {
    let (text, names) = written(
        "place idle[1..6] = 1, starting[1..6], running[1..6];
         ctrl transition start[i in 1..6]: idle[i] -> starting[i];
         unctrl transition spin[i in 1..6]: starting[i] -> running[i];
         unctrl transition stop[i in 1..6]: running[i] -> idle[i];
         forbid sum(i in 1..6: (5 + 2 * i) * running[i]) > 40;",
        Options::default(),
    );
    assert!(names <= 60, "{text}");
}

#[test]
fn a_def_of_the_spec_costs_one_name() {
    let (text, _) = written(
        "var a: bool = any, b: bool = any, c: bool = any, on: bool = false;
         def unsafe = a && b || !a && c;
         ctrl transition start do on := true;
         ctrl transition stop do on := false;
         forbid hazard: on && unsafe;",
        Options::default(),
    );
    assert_eq!(text, "allow start only when !unsafe;    // serves hazard\n");
}

#[test]
fn a_large_part_that_does_not_matter_is_left_out() {
    let (text, _) = written(
        "var a: 0..130 = any, b: 0..130 = any, pump: bool = false, heater: bool = false;
         initially a <= b;
         ctrl transition pump_on do pump := true;
         ctrl transition heat do heater := true;
         forbid both: pump && heater;",
        Options::default(),
    );
    assert_eq!(
        text,
        "allow pump_on only when !heater;    // serves both\nallow heat only when !pump;    // serves both\n"
    );
}

#[test]
fn with_no_time_to_search_a_condition_is_longer_and_still_right() {
    struct Hurry;
    impl Observer for Hurry {
        fn wants_result(&self) -> bool {
            true
        }
    }
    let parity = "var bit[1..14]: bool = any, on: bool = false;
        ctrl transition start do on := true;
        forbid on && count(i in 1..14: bit[i]) % 2 == 1;";
    let hurried = |text| {
        let mut options = Options::default();
        options.resources.observer = Some(Arc::new(Hurry));
        written(text, options).1
    };
    // As a cover it has 8,192 terms.
    assert!(hurried(parity) < 10 * 14);
    assert_eq!(written(parity, Options::default()).1, hurried(parity));
    assert!(hurried(include_str!("../../../examples/cell.pnc")) > 8);
    assert!(hurried(include_str!("../../../examples/fms_uzam.pnc")) > 15);
    assert!(hurried(include_str!("../../../examples/level_crossing.pnc")) > 0);
}
