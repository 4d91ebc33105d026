//! How diagnostics reach the user: formats, colour and `--deny-warnings`.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::sandbox::{Sandbox, TANK};

const TYPO: &str = "place level;\nctrl transition fill: -> level;\nforbid /* é */ levle > 3;\n";

#[test]
fn short_messages_start_with_their_place() {
    let printed = Sandbox::new()
        .pipe("check - --message-format short", TYPO)
        .exits(1);
    assert!(
        printed.stderr.starts_with("<stdin>:3:16: error[E"),
        "{}",
        printed.stderr
    );
    assert_eq!(printed.stderr.lines().count(), 1);
}

#[test]
fn json_messages_carry_their_fixes() {
    let printed = Sandbox::new()
        .pipe("check - --message-format json", TYPO)
        .exits(1);
    let message: Value = serde_json::from_str(&printed.stderr).unwrap();
    assert_eq!(message["severity"], "error");
    let fix = &message["fixes"][0];
    let found = ["file", "line", "column", "end_column", "replacement"].map(|key| &fix[key]);
    assert_eq!(json!(found), json!(["<stdin>", 3, 16, 21, "level"]));
}

#[test]
fn nothing_but_json_stands_among_json_messages() {
    let spec = format!("{TANK}const UNUSED = 1;");
    let printed = Sandbox::new()
        .pipe("build - --message-format json", spec)
        .exits(0);
    let message: Value = serde_json::from_str(&printed.stderr).unwrap();
    assert_eq!(message["severity"], "warning");
}

#[test]
fn denied_warnings_fail_the_build_before_anything_is_written() {
    let sandbox = Sandbox::with_tank();
    sandbox.pnc("build tank.pnc --deny-warnings").exits(0);
    sandbox.write("tank.pnc", format!("{TANK}const UNUSED = 1;"));
    let printed = sandbox
        .pnc("build tank.pnc -o a.pnml --deny-warnings")
        .exits(1);
    assert_snapshot!(printed.stderr.trim_end().lines().last().unwrap());
    assert_eq!(sandbox.names(), ["tank.pnc"]);
    sandbox.pnc("check tank.pnc --deny-warnings").exits(1);
    sandbox.pnc("check tank.pnc").exits(0).says("warning[");
}

#[test]
fn quiet_drops_the_summary_but_not_the_errors() {
    let sandbox = Sandbox::with_tank();
    assert_eq!(sandbox.pnc("build tank.pnc --quiet").exits(0).stderr, "");
    sandbox.pipe("-q build -", TYPO).exits(1).says("levle");
}

#[test]
fn a_pipe_gets_colour_only_on_request() {
    let colored = |option| {
        let printed = Sandbox::new()
            .pipe(&format!("check - {option}"), TYPO)
            .exits(1);
        printed.stderr.contains('\x1b')
    };
    assert_eq!(
        ["", "--color never", "--color always"].map(colored),
        [false, false, true]
    );
}

#[test]
#[ignore = "needs util-linux's `script` for a terminal"]
fn a_terminal_gets_colour_and_progress() {
    let sandbox = Sandbox::new();
    sandbox.write("typo.pnc", TYPO);
    sandbox.copy(&crate::sandbox::repository("examples"), ".");
    let escapes = |command: &str| {
        let shown = sandbox.shell(&format!("TERM=xterm script -qc '{command}' /dev/null"));
        shown.exits(0).stdout.contains('\x1b')
    };
    assert!(escapes("pnc check typo.pnc"));
    assert!(!escapes("NO_COLOR=1 pnc check typo.pnc"));
    assert!(escapes("NO_COLOR=1 pnc check typo.pnc --color always"));
    let slow = "timeout --foreground 2 pnc stats kanban.pnc -D N=9 --engine explicit";
    assert!(escapes(slow));
    assert!(!escapes(&format!("{slow} --quiet")));
    assert_eq!(sandbox.shell(slow).exits(124).stderr, "");
}
