//! Outputs are replaced all together or not at all, and make learns what they depend on.

use std::fs;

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
fn a_read_only_output_is_refused() {
    let sandbox = Sandbox::with_tank();
    sandbox.write("signed.pnc", "place  p;");
    let mut permissions = fs::metadata(sandbox.path("signed.pnc"))
        .unwrap()
        .permissions();
    permissions.set_readonly(true);
    fs::set_permissions(sandbox.path("signed.pnc"), permissions).unwrap();
    for command in ["build tank.pnc -o a.svg -o signed.pnc", "fmt signed.pnc"] {
        sandbox
            .pnc(command)
            .exits(2)
            .says("`signed.pnc`: it is read-only");
    }
    assert_eq!(sandbox.read("signed.pnc"), "place  p;");
    assert_eq!(sandbox.names(), ["signed.pnc", "tank.pnc"]);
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
    specs/top.pnc:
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
#[cfg(unix)]
#[ignore = "needs make"]
fn make_reads_odd_names_back_from_the_depfile() {
    for name in [
        "a b", "#a", "$a", "a:b", "a%b", "a=b", "a|b", "a*b", "a[1]", "a[2]", "a[1]*", "a?",
        "é'\"&", "a\\ b",
    ] {
        let sandbox = Sandbox::new();
        let part = format!("{name}.pnc");
        sandbox.write(&part, TANK);
        sandbox.write("a2.pnc", "");
        sandbox.write("top.pnc", format!("use {part:?};").replace("\\'", "'"));
        let rule = "out.pnml:\n\tpnc build top.pnc -o $@ --depfile out.d\n-include out.d\n";
        sandbox.write("Makefile", rule);
        sandbox.shell("make && make -q").exits(0);
        touch(&sandbox, &part);
        sandbox.shell("make -q").exits(1);
        fs::remove_file(sandbox.path(&part)).unwrap();
        sandbox.write("top.pnc", TANK);
        sandbox.shell("make").exits(0).says("pnc build");
    }
}

#[cfg(unix)]
fn touch(sandbox: &Sandbox, name: &str) {
    let later = std::time::SystemTime::now() + std::time::Duration::from_secs(60);
    let file = fs::File::open(sandbox.path(name)).unwrap();
    file.set_modified(later).unwrap();
}

#[test]
#[cfg(unix)]
#[ignore = "needs make"]
fn make_goes_on_when_the_spec_is_renamed() {
    for name in ["tank.pnc", "top=3.pnc"] {
        let sandbox = Sandbox::new();
        sandbox.write(name, TANK);
        let rule = "out.pnml:\n\tpnc build *.pnc -o $@ --depfile out.d\n-include out.d\n";
        sandbox.write("Makefile", rule);
        sandbox.shell("make && make -q").exits(0);
        fs::rename(sandbox.path(name), sandbox.path("new.pnc")).unwrap();
        sandbox.shell("make").exits(0).says("pnc build");
    }
}

#[test]
#[cfg(unix)]
#[ignore = "needs ninja"]
fn ninja_reads_odd_names_back_from_the_depfile() {
    for name in ["a b", "#a", "$a", "a:b", "a%b", "a=b", "a[1]", "é"] {
        let mut ways = vec![("deps = gcc", "50%=[1].pnml")];
        ways.extend((name != "a=b").then_some(("", "out[1].pnml")));
        for (deps, output) in ways {
            let sandbox = Sandbox::new();
            let part = format!("{name}.pnc");
            sandbox.write(&part, TANK);
            sandbox.write("top.pnc", format!("use {part:?};"));
            let command = "pnc build top.pnc -o $out --depfile out.d";
            let rule = format!("rule r\n  command = {command}\n  depfile = out.d\n  {deps}\n");
            sandbox.write("build.ninja", format!("{rule}build {output}: r\n"));
            sandbox
                .shell("ninja && ninja")
                .exits(0)
                .says("no work to do");
            touch(&sandbox, &part);
            sandbox.shell("ninja -n").exits(0).says("pnc build");
        }
    }
}
