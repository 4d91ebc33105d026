//! `check`, `stats`, `import`, and the help that the binary carries.

use insta::assert_snapshot;
use serde_json::json;

use crate::sandbox::{NET, Sandbox, TANK};

#[test]
fn check_is_silent_on_a_good_spec_and_reports_every_bad_one() {
    let sandbox = Sandbox::with_tank();
    let printed = sandbox.pnc("check tank.pnc").exits(0);
    assert_eq!(printed.stdout + &printed.stderr, "");
    sandbox.write("false.pnc", format!("{TANK}invariant level <= 1;"));
    sandbox.write("broken.pnc", "place;");
    let printed = sandbox.pnc("check false.pnc tank.pnc broken.pnc").exits(1);
    printed.says("false.pnc:6").says("broken.pnc:1");
    sandbox
        .pnc("check absent.pnc broken.pnc")
        .exits(2)
        .says("broken.pnc:1");
}

#[test]
fn stats_counts_a_pnml_net_under_any_name() {
    let sandbox = Sandbox::new();
    sandbox.write("net.pnml", NET);
    let expected = json!({
        "format": 1, "places": 2, "transitions": 1,
        "reachable": "3", "edges": "2", "deadlocks": "1", "max_tokens": 2,
    });
    assert_eq!(
        sandbox.pnc("stats net.pnml --json").exits(0).json(),
        expected
    );
    assert_eq!(
        sandbox.pipe("stats - --json", NET).exits(0).json(),
        expected
    );
    assert_snapshot!(sandbox.pnc("stats net.pnml").exits(0).stdout);
    sandbox.pnc("stats net.pnml -D N=1").exits(2).says("E0704");
}

#[test]
fn stats_ignores_the_rules() {
    let sandbox = Sandbox::with_tank();
    let expected = json!({
        "format": 1, "places": 1, "transitions": 2,
        "reachable": "unbounded", "edges": null, "deadlocks": null, "max_tokens": null,
    });
    assert_eq!(
        sandbox.pnc("stats tank.pnc --json").exits(0).json(),
        expected
    );
    assert_snapshot!(sandbox.pnc("stats tank.pnc").exits(0).stdout);
}

#[test]
fn import_gives_a_formatted_spec_of_the_same_net() {
    let sandbox = Sandbox::new();
    sandbox.write("net.pnml", NET);
    sandbox.pnc("import net.pnml -o net.pnc").exits(0);
    assert_eq!(
        sandbox.pipe("import -", NET).exits(0).stdout,
        sandbox.read("net.pnc").replace("`net`", "stdin")
    );
    sandbox.pnc("fmt --check net.pnc").exits(0);
    let stats = |name| sandbox.pnc(&format!("stats {name} --json")).exits(0).json();
    assert_eq!(stats("net.pnc"), stats("net.pnml"));
    sandbox
        .pnc("import net.pnml -o net.pnml")
        .exits(2)
        .says("E0703");
    sandbox.pnc("import net.pnc").exits(1);
}

#[test]
fn an_input_past_the_limit_is_refused() {
    let sandbox = Sandbox::new();
    let file = std::fs::File::create(sandbox.path("huge.pnc")).unwrap();
    file.set_len((256 << 20) + 1).unwrap();
    assert_snapshot!(sandbox.pnc("check huge.pnc").exits(4).stderr);
    let used = sandbox.pipe("check -", "use \"huge.pnc\";");
    used.exits(4).says("E0702").says("<stdin>:1:");
    sandbox
        .pipe("check -", vec![0; (256 << 20) + 1])
        .exits(4)
        .says("E0702");
}

/// The commands that `pnc --help` lists.
fn commands(sandbox: &Sandbox) -> Vec<String> {
    let help = sandbox.pnc("--help").exits(0).says("Example").stdout;
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = lines.map_while(|line| line.strip_prefix("  ")?.split(' ').next());
    let names = names.filter(|name| !["", "help"].contains(name));
    let names: Vec<String> = names.map(str::to_owned).collect();
    assert!(names.len() >= 9, "{names:?}");
    names
}

#[test]
fn every_command_has_an_example_a_man_section_and_completions() {
    let sandbox = Sandbox::new();
    let man = sandbox
        .pnc("man")
        .exits(0)
        .says(".TH pnc 1")
        .says("max\\-weight")
        .stdout;
    let scripts = ["bash", "zsh", "fish"].map(|shell| {
        let script = sandbox.pnc(&format!("completions {shell}")).exits(0);
        script.says("overstates").stdout
    });
    for name in commands(&sandbox) {
        let help = sandbox.pnc(&format!("{name} --help")).exits(0);
        help.says("Example").says(&format!("\n  pnc {name}"));
        assert!(
            man.contains(&format!("PNC {}", name.to_uppercase())),
            "{name}"
        );
        assert!(
            scripts.iter().all(|script| script.contains(&name)),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs a release build"]
fn endless_expansion_is_refused() {
    let doubling: String = (1..=60)
        .map(|n| format!("def d{n}(i) = d{0}(i) - d{0}(i);", n - 1))
        .collect();
    let specs = [
        (
            "place p[i in 1..100000, j in i..100000 if i + j < 0];",
            "E0292",
        ),
        (
            "place p[1..9]; forbid any(i in 1..100000, j in i..100000: p[1] > i + j);",
            "E0292",
        ),
        (
            &format!("def d0(i) = i; {doubling} place p = d60(1);"),
            "E0292",
        ),
        (
            "component C(n: int) { instance c[1..2 if n > 0] = C(n - 1); } instance c = C(21);",
            "E0291",
        ),
    ];
    for (spec, code) in specs {
        let printed = Sandbox::new()
            .pipe("check - --message-format short", spec)
            .exits(4);
        assert_eq!(printed.says(code).stderr.lines().count(), 1);
    }
}
