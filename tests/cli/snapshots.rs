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
