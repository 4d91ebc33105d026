//! `pnc test`.

use insta::assert_snapshot;

use crate::sandbox::{Output, PNC, Sandbox, TANK};

const PASSING: &str = "test \"fills\" { fire fill, fill, fill; expect !enabled(fill); }\n";
const FAILING: &str = "test \"overfills\" { fire fill, fill, fill, fill; }\n";

fn recorded_tank() -> Sandbox {
    let sandbox = Sandbox::with_tank();
    sandbox
        .pnc("test --update")
        .exits(0)
        .says("snapshot written");
    sandbox
}

#[test]
fn a_missing_snapshot_fails_until_it_is_recorded() {
    let sandbox = Sandbox::new();
    sandbox.write("tank.pnc", format!("{TANK}{PASSING}"));
    let printed = sandbox.pnc("test").exits(1);
    assert_snapshot!(printed.stdout + &printed.stderr);
    assert_eq!(sandbox.names(), ["tank.pnc"]);
    sandbox.pnc("test --update").exits(0);
    assert_snapshot!(sandbox.pnc("test").exits(0).stdout, @r"
    ok     tank.pnc (1 test)
    1 spec passed, 0 failed
    ");
}

#[test]
fn a_changed_result_fails_with_a_diff() {
    let sandbox = recorded_tank();
    sandbox.write("tank.pnc", TANK.replace('3', "4"));
    let printed = sandbox.pnc("test tank.pnc").exits(1);
    assert_snapshot!(printed.stdout + &printed.stderr);
    sandbox
        .pnc("test --color always")
        .exits(1)
        .says("\x1b[32m+authorized: 5");
    sandbox
        .pnc("test --update")
        .exits(0)
        .says("snapshot updated");
    sandbox.pnc("test").exits(0);
}

#[test]
fn comments_layout_and_line_ends_change_nothing() {
    let sandbox = Sandbox::new();
    let specs = [
        TANK.to_owned(),
        TANK.replace("spill:", "").replace("TOP = 3", "TOP = 0 - 1"),
        TANK.replace("level > TOP", "levle > TOP"),
        TANK.replace("-> level;", "-> (level;"),
        format!("{TANK}place level;"),
        format!("{TANK}invariant level <= 1;"),
        format!("{TANK}use \"parts/absent.pnc\";"),
    ];
    for (index, spec) in specs.iter().enumerate() {
        sandbox.write(&format!("specs/s{index}.pnc"), spec);
    }
    sandbox.pnc("test --update").exits(0);
    for (index, spec) in specs.iter().enumerate() {
        let spec = format!("// A comment.\n\n{}", spec.replace(' ', " /* gap */\n  "));
        sandbox.write(&format!("specs/s{index}.pnc"), spec.replace('\n', "\r\n"));
        let snapshot = format!("specs/snapshots/s{index}.snap");
        sandbox.write(&snapshot, sandbox.read(&snapshot).replace('\n', "\r\n"));
    }
    sandbox.pnc("test").exits(0).says("7 specs passed");
    let mut inside = sandbox.command(PNC);
    inside.current_dir(sandbox.path("specs")).arg("test");
    Output::from(inside.output().unwrap())
        .exits(0)
        .says("7 specs passed");
}

#[test]
fn update_never_turns_a_failing_block_into_a_pass() {
    let sandbox = recorded_tank();
    sandbox.write("tank.pnc", format!("{TANK}{FAILING}{PASSING}"));
    for arguments in ["test", "test --update", "test"] {
        sandbox
            .pnc(arguments)
            .exits(1)
            .says("tank.pnc:6:")
            .says("control_1")
            .says("FAILED");
    }
}

#[test]
fn blocks_that_cannot_run_do_not_pass() {
    let sandbox = recorded_tank();
    let recorded = sandbox.read("snapshots/tank.snap");
    for fault in ["forbid true;", "place;", "test \"typo\" { fire flil; }"] {
        sandbox.write("tank.pnc", format!("{TANK}{PASSING}{fault}"));
        let printed = sandbox.pnc("test --update").exits(1);
        let error = &printed.stderr[printed.stderr.find("error[E0713]").unwrap()..];
        insta::allow_duplicates! {
            assert_snapshot!(error, @r"
            error[E0713]: the tests of `tank.pnc` cannot run
             = they need a controller, and no snapshot can stand in for one
            ");
        }
        assert_eq!(sandbox.read("snapshots/tank.snap"), recorded);
    }
}

#[test]
fn a_spec_that_starts_to_fail_shows_its_errors() {
    let sandbox = recorded_tank();
    sandbox.write("tank.pnc", format!("{TANK}forbid true;"));
    sandbox
        .pnc("test")
        .exits(1)
        .says("tank.pnc:6:")
        .says("+error[E0500]");
    sandbox.pnc("test --update").exits(0);
    assert_eq!(
        sandbox.pnc("test").exits(0).says("fails with E0500").stderr,
        ""
    );
}

#[test]
fn accidents_are_not_recorded() {
    let sandbox = Sandbox::with_tank();
    sandbox.pnc("test --update absent.pnc").exits(2);
    let starved = "test --update -D TOP=999999 --engine explicit --max-memory 1k";
    sandbox.pnc(starved).exits(4);
    assert_eq!(sandbox.names(), ["tank.pnc"]);
    Sandbox::new().pnc("test").exits(2).says("no .pnc file");
}

#[test]
fn a_part_is_tested_through_the_spec_that_uses_it() {
    let sandbox = Sandbox::new();
    sandbox.write("top.pnc", format!("use \"parts/rules.pnc\";{TANK}"));
    sandbox.write("parts/rules.pnc", PASSING);
    sandbox.write("parts/library.pnc", "component Spare() { place idle; }");
    sandbox
        .pnc("test --update . top.pnc")
        .exits(0)
        .says("top.pnc (1 test")
        .says("1 spec passed");
    assert!(!sandbox.path("parts/snapshots").exists());

    // One that stands alone is tested alone too, once it has a snapshot.
    sandbox.write("top.pnc", "use \"parts/rules.pnc\";");
    sandbox.write("parts/rules.pnc", TANK);
    sandbox.pnc("test --update parts/rules.pnc").exits(0);
    sandbox.pnc("test").exits(0).says("2 specs passed");
}

#[test]
fn files_that_use_each_other_are_not_passed_over() {
    let sandbox = Sandbox::new();
    sandbox.write("a.pnc", "use \"b.pnc\";");
    sandbox.write("b.pnc", "use \"a.pnc\";");
    sandbox.pnc("test").exits(1).says("2 failed");
}

#[test]
fn a_stale_snapshot_is_reported_and_update_removes_it() {
    let sandbox = recorded_tank();
    sandbox.write("snapshots/gone.snap", sandbox.read("snapshots/tank.snap"));
    sandbox.write("snapshots/foreign.snap", "---\nsource: tests/other.rs\n");
    assert_snapshot!(sandbox.pnc("test").exits(0).stderr);
    sandbox.pnc("test --deny-warnings").exits(1);
    sandbox.pnc("test --update").exits(0).says("removed");
    assert!(!sandbox.path("snapshots/gone.snap").exists());
    assert!(sandbox.path("snapshots/foreign.snap").exists());
}

#[test]
fn standard_input_has_blocks_but_no_snapshot() {
    let sandbox = Sandbox::new();
    sandbox
        .pipe("test - --update", format!("{TANK}{PASSING}"))
        .exits(0);
    sandbox.pipe("test -", format!("{TANK}{FAILING}")).exits(1);
    sandbox.pipe("test -", "place;").exits(1);
    assert!(sandbox.names().is_empty());
}

const INTERLOCKS: &str = "
place off = 1, on, `shut, or so` = 1, `a + b`, cool = 1, hot;
ctrl transition `2 * start`: off -> on;
ctrl transition stop: on -> off;
unctrl transition `open, wide`: `shut, or so` -> `a + b`;
unctrl transition shut: `a + b` -> `shut, or so`;
unctrl transition heat: cool -> hot;
unctrl transition chill: hot -> cool;
forbid door: `2 * start` when `a + b`;
forbid warmth: `2 * start` when hot;
";

/// Right for [`INTERLOCKS`], with a place more than the search needs.
const TWO_GUARDS: &str = "pnc snapshot 1
plant: 6 places, 6 transitions
authorized: 8
border: 0
control places: 2
control arcs: 10

control_1: 3 * a + b - cool <= 3
  guard with 4 tokens
  taken by: 3 * 2 * start, 3 * open, wide, heat
  put by: 3 * 2 * start, 3 * shut, chill

control_2: cool >= 0
  guard with 1 token
  taken by: 2 * start, heat
  put by: 2 * start, chill
";

fn with_snapshot(spec: &str, snapshot: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("plant.pnc", spec);
    sandbox.write("snapshots/plant.snap", snapshot);
    sandbox
}

#[test]
fn version_1_passes_unchanged_until_update_shows_what_a_guard_tests() {
    let first = pnc::Compiler::new("plant.pnc", INTERLOCKS).snapshot();
    assert!(first.starts_with("pnc snapshot 1\n") && first.contains("control_1: a + b + hot <= 2"));
    let sandbox = with_snapshot(INTERLOCKS, &first);
    let printed = sandbox.pnc("test plant.pnc").exits(0);
    assert!(printed.stdout.starts_with("ok     plant.pnc\n"));
    assert_eq!(sandbox.read("snapshots/plant.snap"), first);

    sandbox.pnc("test --update").exits(0).says("updated");
    let second = sandbox.read("snapshots/plant.snap");
    assert_snapshot!(second, @r"
    pnc snapshot 2
    plant: 6 places, 6 transitions
    authorized: 8
    border: 0
    control places: 1
    control arcs: 6

    control_1: allows 2 * start only if a + b + hot <= 0
      guard with 2 tokens: the slack of a + b + hot <= 2
      taken by: 2 * 2 * start, open, wide, heat
      put by: 2 * 2 * start, shut, chill
    ");
    assert_eq!(
        second,
        pnc::Compiler::new("plant.pnc", INTERLOCKS).snapshot_v2()
    );
    sandbox.pnc("test").exits(0);
}

#[test]
fn a_version_1_controller_passes_for_as_long_as_it_is_exactly_right() {
    let right = TWO_GUARDS;
    let sandbox = with_snapshot(INTERLOCKS, right);
    let printed = sandbox.pnc("test --deny-warnings").exits(0);
    printed.says("is still right");
    assert_eq!(sandbox.read("snapshots/plant.snap"), right);

    let faults = [
        // Counts that are not this controller's, or not this spec's.
        ("arcs: 10", "arcs: 8"),
        ("authorized: 8", "authorized: 7"),
        // Too loose, too tight, and arcs that do not track the constraint.
        ("3 * 2 * start", "2 * start"),
        ("3 * 2 * start", "5 * 2 * start"),
        ("3 * shut", "2 * shut"),
        ("with 4 tokens", "with 5 tokens"),
        // Texts that are no controller of this plant.
        ("chill", "freeze"),
        ("- cool", "- 9223372036854775807 * cool"),
        ("arcs: 10", "arcs: 10\nsplit: stop into 99999999999"),
        // Version 2 pins the controller itself.
        ("snapshot 1", "snapshot 2"),
    ];
    for (old, new) in faults {
        let sandbox = with_snapshot(INTERLOCKS, &right.replace(old, new));
        sandbox.pnc("test").exits(1).says("E0711");
    }
    let stricter = format!("{INTERLOCKS}forbid stop when hot;");
    with_snapshot(&stricter, right).pnc("test").exits(1);
}

#[test]
fn a_version_1_split_is_read_back() {
    let spec = include_str!("../../examples/two_hulls.pnc");
    let first = pnc::Compiler::new("plant.pnc", spec).snapshot();
    let swapped = first
        .replace("#1", "#0")
        .replace("#2", "#1")
        .replace("#0", "#2");
    assert_ne!(swapped, first);
    let sandbox = with_snapshot(spec, &swapped);
    sandbox.pnc("test").exits(0).says("is still right");
}
