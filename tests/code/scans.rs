//! What a scan does, told by `test` blocks.

use pnc::{Compiler, Format};

use crate::{Sample, repository};

fn outcome(spec: &str, steps: &str) -> Result<(), pnc::Diagnostics> {
    Compiler::new("scan.pnc", format!("{spec}\ntest \"it\" {{\n{steps}\n}}")).test()
}

#[track_caller]
fn passes(spec: &str, steps: &str) {
    outcome(spec, steps).unwrap();
}

const BELT: &str = "
    input clear: bool;
    automaton belt {
        state off, on;
        ctrl transition start: off -> on;
        unctrl transition arrive: on -> off;
    }
    allow belt.start only when clear;
    output motor = belt.on;
    output brake = belt.off else true;
";

#[test]
fn the_mixer_passes_its_tests() {
    let spec = std::fs::read(repository("examples/mixer/mixer.pnc")).unwrap();
    Compiler::new("mixer.pnc", spec).test().unwrap();
}

#[test]
fn a_request_waits_while_it_is_high_and_fires_once() {
    passes(
        BELT,
        "set belt.start = true; scan; expect !motor;
         set clear = true; scan; expect motor;
         set belt.arrive = true; wait 1s; expect !motor;
         set belt.start = false, clear = false; scan;
         set belt.start = true; scan;
         set belt.start = false, clear = true; scan; expect !motor;
         set belt.start = true; scan; expect motor;",
    );
}

#[test]
fn an_impossible_pulse_latches_a_fault_until_reset_rises() {
    passes(
        BELT,
        "set clear = true, belt.start = true, reset = true; scan; expect motor && !brake;
         set belt.arrive = true; scan; set belt.arrive = false; scan; expect !fault;
         set belt.arrive = true; scan; expect fault && !motor && brake;
         set belt.start = false; scan; set belt.start = true; wait 1s; expect fault;
         set reset = false; scan; set reset = true; scan; expect !fault && !motor;
         set belt.start = false; scan; set belt.start = true; scan; expect motor;
         set reset = false; scan; set reset = true; scan; expect motor;",
    );
}

#[test]
fn pulses_of_one_scan_fire_in_the_order_that_the_plant_allows() {
    passes(
        "place a = 1, b, c; unctrl transition second: b -> c; unctrl transition first: a -> b;
         unctrl transition steal: a -> c; input late: bool; trigger steal when late;",
        "set first = true, second = true, late = true; scan; expect c && !fault;",
    );
}

#[test]
fn a_scan_that_does_not_settle_and_an_excluded_input_are_faults() {
    let spec = std::fs::read_to_string(repository("tests/code/specs/faults.pnc")).unwrap();
    passes(&spec, "set spin = 9; scan; expect fault && side == 9;");
    passes(
        &spec,
        "set left = true; scan; set right = true, left = false; scan; expect side == 2;
         set left = true; scan; expect fault;",
    );
    passes(
        "var n: 0..5000 = 0; unctrl transition count when n < 5000 do n := n + 1; trigger count;",
        "scan; expect n == 5000 && !fault;",
    );
}

#[test]
fn a_delay_starts_again_after_a_break_even_within_a_scan() {
    passes(
        "automaton dog {
             state watching, kicked, barking;
             unctrl transition kick: watching -> kicked;
             unctrl transition back: kicked -> watching;
             unctrl transition bark: watching -> barking;
         }
         trigger dog.back; trigger dog.bark after 10min;",
        "wait 9min; set dog.kick = true; wait 599999ms; expect dog.watching;
         wait 1ms; expect dog.barking;",
    );
}

#[test]
fn two_commands_that_change_one_thing_take_a_scan_each() {
    passes(
        "var lit: bool = false, other: bool = false;
         ctrl transition on when !lit do lit := true; ctrl transition off when lit do lit := false;
         ctrl transition follow when lit do other := true;
         trigger on, off, follow;",
        "scan; expect lit && other; scan; expect !lit; scan; expect lit;",
    );
}

#[test]
fn no_command_starves_whatever_the_rhythm() {
    // With an order that moved on by one in each scan, the first would always win.
    let spec = "
        place free = 1, has[i in 1..3];
        ctrl transition take[i in 1..3]: free -> has[i];
        ctrl transition give[i in 1..3]: has[i] -> free;
        trigger take, give;";
    let turns = [1, 2, 3, 1, 2, 3].map(|it| format!("scan; expect has[{it}]; scan; expect free;"));
    passes(spec, &turns.concat());
}

#[test]
fn control_places_and_conditions_hold_back_alike() {
    for method in ["fewest", "conditions"] {
        passes(
            &format!(
                "method {method}; place idle[i in 1..3] = 1, busy[i in 1..3];
                 ctrl transition start[i in 1..3]: idle[i] -> busy[i];
                 unctrl transition finish[i in 1..3]: busy[i] -> idle[i];
                 forbid sum(i in 1..3: busy[i]) > 2;
                 trigger start; output lamp = busy[3];"
            ),
            "scan; expect busy[1] && busy[2] && !lamp;
             set finish[1] = true; scan; expect lamp && lamp == 1 && !busy[1];",
        );
    }
}

#[test]
fn failures_tell_of_the_wires_and_the_last_scan() {
    let timed = format!(
        "{BELT} input eye: bool; trigger belt.start; trigger belt.arrive when eye after 2s;"
    );
    let failures = [
        outcome(
            &timed,
            "set clear = true, eye = true; wait 1500ms; expect !motor;",
        ),
        outcome(BELT, "set belt.arrive = true; scan; expect !motor;"),
        outcome(&timed, "set belt.start = true;"),
        outcome(
            "input eye: bool; output lamp = eye;",
            "expect always !lamp;",
        ),
    ];
    insta::assert_snapshot!(failures.map(|it| it.unwrap_err().to_string()).concat());
}

#[test]
fn the_code_grows_with_the_spec_and_not_with_its_expansion() {
    let size = |depth: usize| {
        let levels = (1..=depth).map(|it| format!("def d{it} = d{0} && a || !d{0} && b;", it - 1));
        let spec = format!(
            "var a: bool = false, b: bool = true; def d0 = a != b; {}
             ctrl transition t do a := !a; ctrl transition u do b := d{depth};
             allow t only when d{depth};",
            String::from_iter(levels)
        );
        let sample = Sample::new(&spec);
        [Format::C, Format::St].map(|format| sample.emit(format).len())
    };
    for (small, large) in size(4).into_iter().zip(size(12)) {
        assert!(large - small < 8 * 200, "{small} to {large}");
    }
}

#[test]
fn a_long_definition_that_several_rules_use_keeps_its_name() {
    let sample = Sample::new(
        "input jam[i in 1..9]: bool; def trouble = any(i in 1..9: jam[i]);
         ctrl transition start: ->; ctrl transition feed: ->; forbid start, feed when trouble;",
    );
    assert_eq!(sample.emit(Format::St).matches("NOT trouble;").count(), 2);
}

#[test]
fn integers_are_as_small_as_the_authorized_markings_allow() {
    let header = Sample::new(
        "var n: 0..100000 = 0, m: -200..0 = 0; place p;
         ctrl transition up: -> 100 * p do n := n + 1, m := m - 1; forbid n > 3;",
    )
    .emit(Format::H);
    for member in ["uint8_t n;", " int8_t m;", " int16_t p;"] {
        assert!(header.contains(member), "{member}\n{header}");
    }
}

#[test]
fn the_mixer_as_written() {
    let mixer = Sample::read("examples/mixer/mixer.pnc");
    insta::assert_snapshot!("mixer.c", mixer.emit(Format::C));
    insta::assert_snapshot!("mixer.st", mixer.emit(Format::St));
}
