//! The library gives what the binary gives.

use pnc::{Compiler, Effort, Engine, Format, Method};

use crate::sandbox::{NET, Sandbox, TANK, repository};

#[test]
fn outputs_and_snapshots_are_those_of_the_binary() {
    let sandbox = Sandbox::with_tank();
    let compiler = Compiler::new("tank.pnc", TANK);
    let build = compiler.build().unwrap();
    for (name, format) in [("pnml", Format::Pnml), ("graph", Format::Graph)] {
        let printed = sandbox
            .pnc(&format!("build tank.pnc --emit {name}"))
            .exits(0);
        assert_eq!(build.emit(format).unwrap(), printed.stdout);
        assert_eq!(build.summary(), printed.stderr);
    }
    let broken = "use \"absent.pnc\";";
    sandbox.write("broken.pnc", broken);
    sandbox.pnc("test --update").exits(0);
    assert_eq!(compiler.snapshot_v2(), sandbox.read("snapshots/tank.snap"));
    let failure = Compiler::new("broken.pnc", broken).snapshot_v2();
    assert_eq!(failure, sandbox.read("snapshots/broken.snap"));
}

#[test]
fn files_are_found_relative_to_the_one_that_names_them() {
    let top = "use \"parts/a.pnc\"; use \"./../tank.pnc\"; forbid b > 1;";
    let build = Compiler::new("specs/top.pnc", top)
        .file(
            "specs/parts/a.pnc",
            "use \"../../tank.pnc\"; import \"n.pnml\";",
        )
        .file("specs/parts/n.pnml", NET)
        .file("tank.pnc", TANK)
        .build();
    assert!(build.unwrap().summary().contains("8 markings authorized"));
}

#[test]
fn options_take_effect() {
    let cell = Compiler::new(
        "cell.pnc",
        std::fs::read(repository("examples/cell.pnc")).unwrap(),
    );
    let border = cell.clone().method(Method::Border).effort(Effort::Quick);
    assert!(border.snapshot().contains("control places: 10"));
    let starved = cell
        .define("M", 16)
        .define("R", 8)
        .engine(Engine::Explicit)
        .max_memory(1000);
    assert!(
        starved
            .build()
            .unwrap_err()
            .codes()
            .any(|code| code == "E0402")
    );
}

#[test]
fn a_failing_block_fails_the_test_but_not_the_build() {
    let compiler = |step| Compiler::new("tank.pnc", format!("{TANK}test \"t\" {{ {step}; }}"));
    compiler("fire fill").test().unwrap();
    compiler("fire drain").build().unwrap();
    let failures = compiler("fire drain").test().unwrap_err();
    assert!(failures.to_string().contains("tank.pnc:6:17"), "{failures}");
    assert!(failures.to_json().contains("\"column\":17"));
}
