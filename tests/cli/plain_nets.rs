//! Plants with variables and automata where a plain net is needed: PNML, control places, `verify`.

use insta::assert_snapshot;

use crate::sandbox::Sandbox;

const TANK: &str = "\
input hot: bool;
var level: 0..3 = any;
automaton pump {
    state off, on;
    ctrl transition start: off -> on;
    unctrl transition stop;
    edge stop: on -> off do level := level + 1;
    edge stop: on -> off when hot;
}
ctrl transition drain when level > 0 do level := level - 1;
allow cool: pump.start only when !hot;
";

/// The right controller for [`TANK`], as one would draw it.
const BY_HAND: &str = "\
place hot, level, `pump.off` = 1, `pump.on`;
ctrl transition `pump.start`: `pump.off` -> `pump.on` unless hot || level >= 3;
unctrl transition filled: `pump.on` -> `pump.off` + level;
unctrl transition cut_out: `pump.on` + hot -> `pump.off` + hot;
ctrl transition drain: level ->;
unctrl transition warm: -> hot unless hot;
unctrl transition cold: hot ->;
";

/// What `pnc verify` says of the net with one piece of its text replaced.
fn verdict(right: &str, wrong: &str, exit: i32) -> String {
    assert!(BY_HAND.contains(right));
    let sandbox = Sandbox::new();
    let net = sandbox.pipe("build -", BY_HAND.replace(right, wrong));
    sandbox.write("net.pnml", net.exits(0).stdout);
    sandbox.write("tank.pnc", TANK);
    let printed = sandbox.pnc("verify tank.pnc net.pnml").exits(exit);
    format!("{wrong}\n\n{}{}", printed.stdout, printed.stderr)
}

#[test]
fn verify_speaks_of_the_plants_variables() {
    assert_snapshot!("right", verdict("hot, level,", "hot, level = 2,", 0));
    assert_snapshot!("overflow", verdict("level >= 3", "level >= 4", 1));
    assert_snapshot!(
        "outcome",
        verdict(
            "`pump.on` + hot ->",
            "`pump.on` + hot + level -> level +",
            1
        )
    );
    assert_snapshot!(
        "stray",
        verdict(
            "`pump.on` + hot -> `pump.off` + hot",
            "`pump.on` -> `pump.off`",
            1
        )
    );
    assert_snapshot!("input", verdict("unless hot;", "unless hot || level;", 1));
    assert_snapshot!(
        "start",
        verdict("level, `pump.off` = 1", "level = 4, `pump.off`", 1)
    );
}

#[test]
fn our_own_nets_pass_and_say_where_they_start() {
    let sandbox = Sandbox::new();
    sandbox.write("tank.pnc", TANK);
    for method in ["conditions", "fewest"] {
        let built = sandbox.pnc(&format!("build tank.pnc --method {method} -o net.pnml"));
        assert_snapshot!(method, built.exits(0).stderr);
        assert!((sandbox.read("net.pnml")).contains("<!-- the net starts in the first of 8"));
        (sandbox.pnc("verify tank.pnc net.pnml").exits(0)).says("reaches 14 of 14");
    }
}

#[test]
fn a_transition_that_is_never_allowed_stays_in_the_net() {
    let sandbox = Sandbox::new();
    let spec = "place a = 1, b; ctrl transition t: a -> b; ctrl transition u: a -> a; forbid b;";
    sandbox.write("spec.pnc", spec);
    (sandbox.pnc("build spec.pnc --method conditions -o net.pnml")).exits(0);
    (sandbox.pnc("import net.pnml").exits(0)).says("transition t: a + never -> b + never;");
    (sandbox.pnc("verify spec.pnc net.pnml").exits(0)).says("maximally permissive");
}

#[test]
fn too_many_copies_are_refused_and_other_formats_work() {
    let sandbox = Sandbox::new();
    let spec = "\
ctrl transition tick;
automaton m[1..20] { state a, b, c; edge tick: a -> b, b -> c, c -> a; }
";
    sandbox.write("clock.pnc", spec);
    assert_snapshot!("copies", sandbox.pnc("build clock.pnc").exits(4).stderr);
    (sandbox
        .pnc("build clock.pnc --method fewest --emit json")
        .exits(4))
    .says("`--method conditions` works on the plant as it is");
    (sandbox.pnc("build clock.pnc -o a.json -o a.svg -o a.dot -o a.pnc")).exits(0);
}

#[test]
fn control_places_are_refused_where_they_cannot_serve() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "wide.pnc",
        "var n: 0..999 = any; ctrl transition t when n > 0;",
    );
    (sandbox.pnc("build wide.pnc --method fewest").exits(4))
        .says("more than 256 initial markings that do not lead to one another");
    sandbox.write("levels.pnc", TANK);
    assert_snapshot!(
        "unsafe",
        sandbox
            .pnc("build levels.pnc --method merge")
            .exits(1)
            .stderr
    );
}
