//! Every format of net works wherever PNML does.

use crate::sandbox::Sandbox;

const NETS: [(&str, &str); 5] = [
    ("n.csv", "place,tokens,t\na,2,-1\nb,0,1\n"),
    ("n.net", "net n\ntr t a -> b\npl a (2)\n"),
    (
        "n.lola",
        "PLACE a, b; MARKING a: 2; TRANSITION t CONSUME a; PRODUCE b;",
    ),
    (
        "n.tapn",
        "<pnml><net id='c'><place id='a' initialMarking='2'/><place id='b' initialMarking='0'/>
        <transition id='t'/><arc source='a' target='t' type='timed' inscription='[0,inf)'/>
        <arc source='t' target='b'/></net></pnml>",
    ),
    (
        "n.pflow",
        "<document><subnet><place><id>1</id><label>a</label><tokens>2</tokens></place>
        <place><id>2</id><label>b</label></place><transition><id>3</id><label>t</label></transition>
        <arc><sourceId>1</sourceId><destinationId>3</destinationId></arc>
        <arc><sourceId>3</sourceId><destinationId>2</destinationId></arc></subnet></document>",
    ),
];

#[test]
fn each_format_is_counted_imported_built_and_verified() {
    for (name, text) in NETS {
        let sandbox = Sandbox::new();
        sandbox.write(name, text);
        let markings = |command: &str, input: &str| {
            sandbox.pipe(command, input).exits(0).json()["reachable"].clone()
        };
        assert_eq!(markings(&format!("stats --json {name}"), ""), "3");
        assert_eq!(markings("stats --json -", text), "3");
        let spec = sandbox.pnc(&format!("import {name}")).exits(0).stdout;
        assert_eq!(markings("stats --json -", &spec), "3");

        sandbox.write("free.pnc", spec);
        sandbox.pnc(&format!("verify free.pnc {name}")).exits(0);
        sandbox.write("top.pnc", format!("import \"{name}\"; forbid b > 1;"));
        sandbox.pnc(&format!("verify top.pnc {name}")).exits(1);
        sandbox
            .pnc("build top.pnc -o out.pnml --depfile out.d")
            .exits(0);
        assert_eq!(markings("stats --json out.pnml", ""), "2");
        assert!(sandbox.read("out.d").contains(name));
    }
}

#[test]
fn a_net_in_place_of_a_spec_gets_one_error() {
    let sandbox = Sandbox::new();
    for (name, text) in NETS {
        sandbox.write(name, text);
        sandbox.write("top.pnc", format!("use \"{name}\";"));
        for command in [
            &format!("build {name}"),
            &format!("fmt {name}"),
            "check top.pnc",
        ] {
            let printed = sandbox
                .pnc(&format!("{command} --message-format short"))
                .exits(1);
            assert_eq!(printed.says("not a spec").stderr.lines().count(), 1);
        }
        assert_eq!(sandbox.read(name), text);
    }
}

#[test]
fn a_format_that_is_not_read_is_named_by_every_command() {
    let sandbox = Sandbox::with_tank();
    sandbox.write("n.pnt", "P   M   PRE,POST  NETZ 1:n\n  0 1     , 0\n@\n");
    for command in ["stats", "check", "import", "build", "verify tank.pnc"] {
        let printed = sandbox.pnc(&format!("{command} n.pnt")).exits(1);
        printed.says("error[E0310]: `n.pnt` is an INA net");
    }
    let printed = sandbox.pipe("check -", "import \"n.pnt\";").exits(1);
    printed.says("is an INA net").says("<stdin>:1:1");
}
