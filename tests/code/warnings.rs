//! What `pnc build` says when it writes code.

use std::fs;
use std::process::Command;

use crate::repository;

/// The exit code and the messages.
fn build(spec: &str, flags: &str) -> (i32, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("spec.pnc"), spec).unwrap();
    let mut pnc = Command::new(env!("CARGO_BIN_EXE_pnc"));
    pnc.args(["build", "spec.pnc", "--quiet"])
        .args(flags.split(' '));
    let output = pnc.current_dir(&folder).output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

const PRESS: &str = "\
automaton door {
    state shut, ajar;
    unctrl transition open: shut -> ajar;
    unctrl transition close: ajar -> shut;
}
ctrl transition stamp: ->;
allow door_shut: stamp only when door.shut;
";

#[test]
fn lag_is_shown_by_an_example_and_only_for_code() {
    let (code, said) = build(PRESS, "--emit c");
    assert_eq!(code, 0);
    insta::assert_snapshot!(said);
    assert_eq!(build(PRESS, "--emit st --engine symbolic").1, said);
    assert_eq!(build(PRESS, "--emit json"), (0, String::new()));
    assert_eq!(build(PRESS, "--emit c --deny-warnings").0, 1);
}

#[test]
fn a_command_that_commutes_with_every_event_has_no_lag() {
    for example in ["cell.pnc", "mixer/mixer.pnc"] {
        let spec = fs::read_to_string(repository("examples").join(example)).unwrap();
        assert_eq!(build(&spec, "--emit c"), (0, String::new()), "{example}");
    }
}

#[test]
fn lag_is_found_behind_control_places() {
    // Once the cart has left by itself, a second one must not be sent.
    let spec = "place home = 1, out, idle = 1, sent, clash;
        unctrl transition leave: home -> out unless sent;
        ctrl transition send: idle -> sent;
        ctrl transition back: out -> home;
        forbid out && sent;";
    let said = build(spec, "--emit c").1;
    assert!(
        said.contains("`send` is no longer safe if `leave` fires"),
        "{said}"
    );
    assert!(said.contains("leaves the authorized markings"), "{said}");
}

fn switch(triggers: &str) -> String {
    let spec = format!(
        "input a: bool, b: bool;
automaton lamp {{
    state off, on;
    ctrl transition light: off -> on;
    ctrl transition dim: on -> off;
}}
{triggers}
"
    );
    build(&spec, "--emit st").1
}

#[test]
fn a_trigger_loop_is_shown_with_the_inputs_that_cause_it() {
    insta::assert_snapshot!(switch(
        "trigger lamp.light when a;\ntrigger lamp.dim when b;"
    ));
    let faults = fs::read_to_string(repository("tests/code/specs/faults.pnc")).unwrap();
    let said = build(&faults, "--emit c").1;
    assert!(
        said.contains("spin == 9") && said.contains("would not settle"),
        "{said}"
    );
}

#[test]
fn triggers_that_need_a_change_or_a_delay_are_no_loop() {
    for triggers in [
        "trigger lamp.light when a && b; trigger lamp.dim when !a || !b;",
        "trigger lamp.light when a || b; trigger lamp.dim after 1s;",
        "trigger lamp.light when a || b;",
    ] {
        assert_eq!(switch(triggers), "");
    }
    let sensors = "input eye[i in 1..60]: bool;
        automaton part[i in 1..60] {
            state away, here;
            unctrl transition come: away -> here; unctrl transition go: here -> away;
            trigger come when eye[i]; trigger go when !eye[i];
        }";
    assert_eq!(build(sensors, "--emit c"), (0, String::new()));
}

#[test]
fn an_outcome_that_the_plant_chooses_is_refused_for_code_alone() {
    let spec = "\
automaton part {
    state raw, good, bad;
    unctrl transition check: raw -> good;
    edge check: raw -> bad;
    ctrl transition next: good -> raw, bad -> raw;
}
";
    let (code, said) = build(spec, "--emit scl");
    assert_eq!(code, 1);
    insta::assert_snapshot!(said);
    assert_eq!(build(spec, "--emit json").0, 0);
}

#[test]
fn a_sum_beyond_64_bits_is_refused() {
    let spec = "place p = 4611686018427387904;\noutput total = 2 * p;\n";
    let (code, said) = build(spec, "--emit c");
    assert_eq!(code, 4);
    insta::assert_snapshot!(said);
}

#[test]
fn a_wire_whose_identifier_is_taken_gets_a_warning() {
    let spec = "input eye[i in 1..2]: bool;\ninput eye_1: bool;\noutput both = eye[1] && eye[2] && eye_1;\n";
    insta::assert_snapshot!(build(spec, "-o a.c -o a.h -o a.st").1);
}

#[test]
fn the_extension_tells_the_format() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("a.c", "static bool mixer_may_level_wet("),
        ("a.h", "void mixer_scan("),
        ("a.st", "\nFUNCTION_BLOCK mixer\n"),
        ("a.scl", "TON_TIME"),
        ("a.plcopen.xml", "<ST><xhtml:p>"),
        ("a.codesys.xml", "<ST><xhtml xmlns="),
    ];
    let mut pnc = Command::new(env!("CARGO_BIN_EXE_pnc"));
    pnc.arg("build").arg(repository("examples/mixer/mixer.pnc"));
    pnc.args(files.iter().flat_map(|file| ["-o", file.0]));
    assert!(pnc.current_dir(&folder).output().unwrap().status.success());
    for (file, mark) in files {
        assert!(
            fs::read_to_string(folder.path().join(file))
                .unwrap()
                .contains(mark),
            "{file}"
        );
    }
}
