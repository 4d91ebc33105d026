//! The commands on CIF files.

use crate::sandbox::Sandbox;

const PARTS: &str = "\
// What every station is made of.
enum Speed = slow, fast;

plant def Machine(alg bool running): // It may be running at the start.
  controllable start;
  uncontrollable done;
  disc Speed speed;

  location idle:
    initial not running;
    marked;
    edge start do speed := fast goto busy; // At once.

  /* Nobody can stop it now. */
  location busy:
    initial running;
    edge done do speed := slow goto idle;
end

group def Spare():
  m: Machine(false);
end
";

const LINE: &str = "\
import \"lib/parts.cif\";

const int SLOTS = 2;

group station:
  m: Machine(false);
  n: Machine(true);
end

// One buffer takes what both make.
requirement buffer:
  controllable take;
  disc int[0..SLOTS] level;
  location:
    initial;
    marked level = 0;
    edge station.m.done, station.n.done do level := level + 1;
    edge take when level > 0 do level := level - 1;
end

requirement Order: station.m.start needs station.n.idle;
";

fn line() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("models/lib/parts.cif", PARTS);
    sandbox.write("models/line.cif", LINE);
    sandbox
}

#[test]
fn import_keeps_names_structure_and_comments_and_gives_the_same_controller() {
    let sandbox = line();
    sandbox.pnc("import models/line.cif -o line.pnc").exits(0);
    insta::assert_snapshot!(format!(
        "{PARTS}\n{LINE}\n----\n\n{}",
        sandbox.read("line.pnc")
    ));
    sandbox.pnc("fmt --check line.pnc").exits(0);
    let [own, imported] = ["models/line.cif", "line.pnc"].map(|path| {
        sandbox
            .pnc(&format!("build {path} --emit json"))
            .exits(0)
            .json()
    });
    assert_eq!(own, imported);
}

#[test]
fn the_supervisor_finds_its_model_from_where_it_is_written() {
    let sandbox = line();
    sandbox.write("out/keep", "");
    sandbox
        .pnc("build models/line.cif -o out/sup.cif -o models/sup.cif --depfile out/sup.d")
        .exits(0);
    assert!(
        sandbox
            .read("out/sup.cif")
            .contains("import \"../models/line.cif\";")
    );
    assert!(sandbox.read("out/sup.d").contains("models/lib/parts.cif"));
    insta::assert_snapshot!(sandbox.read("models/sup.cif"));
    sandbox
        .pnc("build models/line.cif -o models/lib/parts.cif")
        .exits(2);
    assert_eq!(sandbox.read("models/lib/parts.cif"), PARTS);
}

#[test]
fn a_supervisor_is_refused_where_it_would_not_be_the_controller() {
    let sandbox = line();
    sandbox
        .pnc("build models/line.cif --emit cif -D SLOTS=3")
        .exits(2)
        .says("without `-D SLOTS`");
    sandbox.write(
        "more.pnc",
        "import \"models/line.cif\"; input door: bool; allow buffer.take only when door;",
    );
    sandbox
        .pnc("build more.pnc --emit cif")
        .exits(2)
        .says("cannot name `door`");
    Sandbox::with_tank()
        .pnc("build tank.pnc --emit cif")
        .exits(2)
        .says("needs a CIF model");
}

#[test]
fn the_other_commands_take_cif() {
    let sandbox = line();
    assert_eq!(sandbox.pnc("check models/line.cif").exits(0).stderr, "");
    assert_eq!(
        sandbox.pnc("stats models/line.cif --json").exits(0).json()["deadlocks"],
        "0"
    );
    sandbox
        .pnc("explain models/line.cif")
        .exits(0)
        .says("station.m.start");
    sandbox.pnc("test --update models/line.cif").exits(0);
    sandbox
        .pnc("test --update models")
        .exits(0)
        .says("1 spec passed");
    sandbox.write("models/line.cif", LINE.replace("SLOTS = 2", "SLOTS = 3"));
    sandbox
        .pnc("test models")
        .exits(1)
        .says("`models/snapshots/line.cif.snap` differs");
    sandbox.write("models/line.cif", LINE);
    sandbox
        .pnc("fmt models/line.cif")
        .exits(1)
        .says("pnc import");
    assert_eq!(sandbox.read("models/line.cif"), LINE);
    let test = "import \"models/line.cif\"; test \"order\" { expect !enabled(station.m.start); fire station.n.done, station.m.start; }";
    sandbox.write("line.pnc", test);
    sandbox.pnc("test --update line.pnc").exits(0);
}

#[test]
fn the_rule_that_cannot_be_kept_is_shown_in_its_cif_file() {
    let sandbox = line();
    sandbox.write(
        "models/strict.cif",
        "import \"line.cif\";\nrequirement buffer.level = 0;\n",
    );
    sandbox
        .pnc("build models/strict.cif")
        .exits(3)
        .says("strict.cif:2:1")
        .says("requirement buffer.level = 0;");
}
