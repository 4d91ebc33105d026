//! Outputs are replaced all together or not at all, and make learns what they depend on.

use insta::assert_snapshot;

use crate::sandbox::{NET, Sandbox, TANK};

#[test]
fn a_failed_build_leaves_earlier_outputs_alone() {
    let sandbox = Sandbox::with_tank();
    sandbox.write("a.pnml", "earlier");
    sandbox.write("folder.svg/file", "");
    let before = sandbox.names();
    sandbox
        .pnc("build tank.pnc -o a.pnml --depfile a.d -D TOP=-1")
        .exits(3);
    sandbox
        .pnc("build tank.pnc -o a.pnml -o folder.svg")
        .exits(2)
        .says("it is a folder");
    sandbox.pnc("build tank.pnc -o a.pnml -o new.svg/").exits(2);
    let printed = sandbox
        .pnc("build tank.pnc -o a.pnml -o absent/a.svg")
        .exits(2);
    assert_snapshot!(printed.stderr);
    assert_eq!(sandbox.read("a.pnml"), "earlier");
    assert_eq!(sandbox.names(), before);
}

#[test]
fn an_output_may_not_overwrite_an_input_or_another_output() {
    let sandbox = Sandbox::with_tank();
    sandbox.write("parts/net.pnml", NET);
    sandbox.write("top.pnc", "use \"tank.pnc\"; import \"parts/net.pnml\";");
    assert_snapshot!(
        sandbox
            .pnc("build top.pnc -o parts/../tank.pnc")
            .exits(2)
            .stderr
    );
    for outputs in [
        "-o top.pnc",
        "-o parts/net.pnml",
        "-o a.svg --depfile top.pnc",
        "-o a.svg -o ./a.svg",
        "-o a.svg --depfile a.svg",
    ] {
        sandbox
            .pnc(&format!("build top.pnc {outputs}"))
            .exits(2)
            .says("E0703");
    }
    assert_eq!(sandbox.read("tank.pnc"), TANK);
    assert_eq!(sandbox.read("parts/net.pnml"), NET);
    assert_eq!(sandbox.names(), ["parts", "tank.pnc", "top.pnc"]);
}

#[test]
#[cfg(unix)]
fn the_depfile_lists_every_output_and_every_file_read() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "specs/top.pnc",
        "use \"./my parts/#1.pnc\"; use \"$a:b.pnc\";",
    );
    sandbox.write("specs/my parts/#1.pnc", "import \"net.pnml\";");
    sandbox.write("specs/my parts/net.pnml", NET);
    sandbox.write("specs/$a:b.pnc", TANK);
    sandbox
        .pnc("build specs/top.pnc -o a.pnml -o - -o 50%.svg --depfile a.d")
        .exits(0);
    assert_snapshot!(sandbox.read("a.d"), @r"
    a.pnml 50\%.svg: specs/top.pnc specs/my\ parts/\#1.pnc specs/my\ parts/net.pnml specs/$$a\:b.pnc
    specs/my\ parts/\#1.pnc:
    specs/my\ parts/net.pnml:
    specs/$$a\:b.pnc:
    ");
    sandbox
        .pnc("build specs/top.pnc --depfile a.d")
        .exits(2)
        .says("needs an output");
    sandbox
        .pnc("build specs/top.pnc -o a;b.svg --depfile a.d")
        .exits(2)
        .says("no way to name");
}

#[test]
#[ignore = "needs make"]
fn make_reads_odd_names_back_from_the_depfile() {
    for name in [
        "a b", "#a", "$a", "a:b", "a%b", "a=b", "a|b", "a*b", "a[1]", "a?", "é'\"&", "a\\ b",
    ] {
        let sandbox = Sandbox::new();
        let part = format!("{name}.pnc");
        sandbox.write(&part, TANK);
        sandbox.write("top.pnc", format!("use {part:?};").replace("\\'", "'"));
        let rule = "out.pnml:\n\tpnc build top.pnc -o $@ --depfile out.d\n-include out.d\n";
        sandbox.write("Makefile", rule);
        sandbox.shell("make && make -q").exits(0);
        let later = std::time::SystemTime::now() + std::time::Duration::from_secs(60);
        let file = std::fs::File::open(sandbox.path(&part)).unwrap();
        file.set_modified(later).unwrap();
        sandbox.shell("make -q").exits(1);
        std::fs::remove_file(sandbox.path(&part)).unwrap();
        sandbox.write("top.pnc", TANK);
        sandbox.shell("make").exits(0).says("pnc build");
    }
}
