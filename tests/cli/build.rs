//! `pnc build`: its formats, options, summary and exit codes.

use insta::assert_snapshot;
use serde_json::json;

use crate::sandbox::{NET, Sandbox, TANK, repository};

fn with_examples() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy(&repository("examples"), ".");
    sandbox
}

#[test]
fn pnml_goes_to_standard_output_and_the_summary_to_standard_error() {
    let printed = Sandbox::with_tank().pnc("build tank.pnc").exits(0);
    assert!(printed.stdout.contains("<pnml"));
    assert_snapshot!(printed.stderr);
}

#[test]
fn json_has_the_promised_keys() {
    let printed = with_examples().pnc("build cell.pnc --emit json").exits(0);
    let expected = json!({
        "format": 1, "net": "cell", "places": 10, "transitions": 11,
        "authorized": "16", "border": "10",
        "stages": {"overstates": 10, "cover": 10, "merged": 1},
        "control_places": [{
            "name": "control_1", "kind": "monitor", "tokens": 2, "bound": 2,
            "weights": {"busy[1]": 1, "busy[2]": 1, "busy[3]": 1, "loaded[1]": 1, "loaded[2]": 1},
            "pre": {"start[1]": 1, "start[2]": 1, "start[3]": 1},
            "post": {"unload[1]": 1, "unload[2]": 1},
            "serves": ["no_robot"],
        }],
        "control_arcs": 5, "lower_bound": 1, "split": {}, "method": "fewest",
    });
    assert_eq!(printed.json(), expected);
}

#[test]
fn copies_of_a_transition_never_take_the_name_of_another() {
    let sandbox = with_examples();
    let spec = sandbox.read("two_hulls.pnc");
    for (rival, separator) in [("up#", "#"), ("up#1", "##")] {
        let spec = format!("{spec}ctrl transition `{rival}`: low -> low;");
        let printed = sandbox.pipe("build - --emit json", spec).exits(0);
        let json = printed.says("up is split into 2 copies").json();
        assert_eq!(json["split"], json!({"up": 2}));
        for copy in 1..=2 {
            let key = format!("up{separator}{copy}");
            let mut places = json["control_places"].as_array().unwrap().iter();
            assert!(
                places.any(|place| place["pre"].get(&key).is_some()),
                "{json}"
            );
        }
    }
}

#[test]
fn each_output_takes_its_format_from_its_extension() {
    let sandbox = Sandbox::with_tank();
    let outputs = "-o a.pnml -o a.DOT -o a.svg -o a.json -o a.pnc -o a.gv -o a.xml";
    let printed = sandbox.pnc(&format!("build tank.pnc {outputs}")).exits(0);
    assert_eq!(printed.stdout, "");
    let formats = ["pnml", "dot", "svg", "json", "pnc", "dot", "pnml"];
    for (name, format) in outputs.split(' ').skip(1).step_by(2).zip(formats) {
        let emitted = sandbox.pnc(&format!("build tank.pnc --emit {format}"));
        assert_eq!(sandbox.read(name), emitted.exits(0).stdout, "{name}");
    }
    sandbox.pnc("check a.pnc a.pnml").exits(0);
}

#[test]
fn emit_decides_where_the_extension_does_not() {
    let sandbox = Sandbox::with_tank();
    let emitted = |format| {
        sandbox
            .pnc(&format!("build tank.pnc --emit {format}"))
            .exits(0)
            .stdout
    };
    sandbox
        .pnc("build tank.pnc --emit json -o one.dot")
        .exits(0);
    assert_eq!(sandbox.read("one.dot"), emitted("json"));
    sandbox
        .pnc("build tank.pnc --emit graph -o g.dot -o n.pnml")
        .exits(0);
    assert_eq!(sandbox.read("g.dot"), emitted("graph"));
    assert_eq!(sandbox.read("n.pnml"), emitted("pnml"));
    sandbox
        .pnc("build tank.pnc --emit pipe -o p.xml -o n.dot")
        .exits(0);
    assert_eq!(sandbox.read("p.xml"), emitted("pipe"));
    assert_eq!(sandbox.read("n.dot"), emitted("dot"));

    assert_snapshot!(sandbox.pnc("build tank.pnc -o tank.png").exits(2).stderr);
    let unused = sandbox.pnc("build tank.pnc --emit json -o a.svg -o b.svg");
    unused.exits(2).says("applies to none");
}

#[test]
fn a_spec_on_standard_input_finds_files_in_the_current_folder() {
    let printed = Sandbox::with_tank().pipe("build - --emit json -o -", "use \"tank.pnc\";");
    assert_eq!(printed.exits(0).json()["authorized"], "4");
}

#[test]
fn the_last_define_of_a_name_counts() {
    let printed = Sandbox::with_tank().pnc("build tank.pnc -D TOP=1 -DTOP=7 --emit json");
    assert_eq!(printed.exits(0).json()["authorized"], "8");
}

#[test]
fn options_reach_the_search() {
    let sandbox = with_examples();
    let places = |arguments: &str| {
        let json = sandbox
            .pnc(&format!("build {arguments} --emit json"))
            .exits(0)
            .json();
        json["control_places"].as_array().unwrap().clone()
    };
    assert_eq!(places("cell.pnc --method border").len(), 10);
    assert_eq!(places("cell.pnc --method merge --engine symbolic").len(), 1);
    assert_eq!(places("cell.pnc --effort quick --engine explicit").len(), 1);
    let heaviest = |arguments| {
        let places = places(arguments);
        let weights = places
            .iter()
            .flat_map(|place| place["weights"].as_object().unwrap());
        weights
            .map(|(_, weight)| weight.as_i64().unwrap().abs())
            .max()
    };
    assert!(heaviest("fms_uzam.pnc") > Some(1));
    assert_eq!(heaviest("fms_uzam.pnc --max-weight 1"), Some(1));
}

#[test]
fn minimal_is_claimed_only_at_the_lower_bound() {
    let sandbox = with_examples();
    let fewest = sandbox.pnc("build cell.pnc").exits(0);
    fewest.says("1 control place (minimal)");
    let border = sandbox.pnc("build cell.pnc --method border").exits(0);
    border.says("10 control places (at least 1 is needed)");
}

#[test]
fn the_summary_of_a_huge_controller_is_abridged() {
    let sandbox = with_examples();
    let many = sandbox
        .pnc("build cell.pnc -D M=6 -D R=3 --method border")
        .exits(0);
    assert!(
        many.says("more; `--emit json` lists all")
            .stderr
            .lines()
            .count()
            < 150
    );
    let long = sandbox.pnc("build cell.pnc -D M=40 -D R=1").exits(0);
    long.says("busy[8] ... (41 terms in all) <= 1\n")
        .says("start[8], and 32 more\n");
}

#[test]
fn exit_codes_tell_failures_apart() {
    let sandbox = with_examples();
    sandbox.write("wrong.pnc", "place a a;");
    sandbox.write("open.pnc", "place a; unctrl transition t: -> a;");
    sandbox.pnc("build wrong.pnc").exits(1);
    sandbox.pnc("build hopeless.pnc").exits(3);
    sandbox.pnc("build open.pnc").exits(4);
    sandbox
        .pnc("build kanban.pnc -D N=5 --engine explicit --max-memory 1M")
        .exits(4);
    assert_snapshot!(sandbox.pnc("build absent.pnc").exits(2).stderr);
    for usage in ["", "build", "frobnicate", "build ."] {
        sandbox.pnc(usage).exits(2);
    }
    for option in ["-D M", "--max-weight 0", "--max-memory lots", "--emit png"] {
        sandbox.pnc(&format!("build cell.pnc {option}")).exits(2);
    }
}

#[test]
fn a_large_graph_is_refused_and_nothing_is_written() {
    let sandbox = Sandbox::with_tank();
    let arguments = "build tank.pnc --emit graph -o a.pnml -o a.dot -D";
    let refused = sandbox.pnc(&format!("{arguments} TOP=1999")).exits(4);
    assert_snapshot!(refused.stderr);
    assert_eq!(sandbox.names(), ["tank.pnc"]);
    sandbox.pnc(&format!("{arguments} TOP=1998")).exits(0);
}

#[test]
fn pnml_is_not_mistaken_for_a_spec() {
    let sandbox = Sandbox::new();
    sandbox.write("net.xml", NET);
    assert_snapshot!(sandbox.pnc("build net.xml").exits(1).stderr);
}

#[test]
fn the_bytes_do_not_depend_on_where_the_spec_lies() {
    let sandbox = Sandbox::with_tank();
    sandbox.write("deep/er/tank.pnc", TANK);
    for format in ["pnml", "pipe", "dot", "svg", "json", "pnc", "graph"] {
        let build = |path| {
            sandbox
                .pnc(&format!("build {path} --emit {format}"))
                .exits(0)
                .stdout
        };
        assert_eq!(build("tank.pnc"), build("deep/er/tank.pnc"));
    }
}
