//! Links, devices, pipes, permissions, signals and full disks.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::{CommandExt, ExitStatusExt};

use crate::sandbox::{Output, PNC, Sandbox, TANK};

fn mode(sandbox: &Sandbox, name: &str) -> u32 {
    fs::metadata(sandbox.path(name))
        .unwrap()
        .permissions()
        .mode()
        & 0o777
}

fn set_mode(sandbox: &Sandbox, name: &str, mode: u32) {
    fs::set_permissions(sandbox.path(name), Permissions::from_mode(mode)).unwrap();
}

#[test]
fn a_symbolic_link_stays_and_its_target_is_written() {
    let sandbox = Sandbox::with_tank();
    sandbox.write("real/old.json", "earlier");
    symlink("old.json", sandbox.path("real/hop")).unwrap();
    symlink("real/hop", sandbox.path("a.json")).unwrap();
    symlink("real/new.json", sandbox.path("dangling.json")).unwrap();
    sandbox
        .pnc("build tank.pnc -o a.json -o dangling.json")
        .exits(0);
    assert!(sandbox.path("a.json").is_symlink() && sandbox.path("dangling.json").is_symlink());
    assert!(sandbox.read("real/old.json").contains("control_1"));
    assert!(sandbox.read("real/new.json").contains("control_1"));
    symlink("loop.json", sandbox.path("loop.json")).unwrap();
    sandbox.pnc("build tank.pnc -o loop.json").exits(2);
}

#[test]
fn a_link_does_not_disguise_an_input() {
    let sandbox = Sandbox::with_tank();
    symlink("tank.pnc", sandbox.path("soft.svg")).unwrap();
    fs::hard_link(sandbox.path("tank.pnc"), sandbox.path("hard.svg")).unwrap();
    sandbox
        .pnc("build tank.pnc -o soft.svg")
        .exits(2)
        .says("E0703");
    sandbox
        .pnc("build tank.pnc -o hard.svg")
        .exits(2)
        .says("E0703");
    assert_eq!(sandbox.read("tank.pnc"), TANK);
}

#[test]
fn permissions_are_kept_and_a_new_file_gets_the_usual_ones() {
    let sandbox = Sandbox::with_tank();
    sandbox.write("old.svg", "");
    set_mode(&sandbox, "old.svg", 0o640);
    sandbox.pnc("build tank.pnc -o old.svg -o new.svg").exits(0);
    assert_eq!(mode(&sandbox, "old.svg"), 0o640);
    assert_eq!(mode(&sandbox, "new.svg"), mode(&sandbox, "tank.pnc"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let sandbox = Sandbox::with_tank();
    for arguments in ["build tank.pnc -q -o - -o a.svg", "man", "completions bash"] {
        let (_, writer) = std::io::pipe().unwrap();
        let mut command = sandbox.command(PNC);
        let output = command.args(arguments.split(' ')).stdout(writer).output();
        assert_eq!(Output::from(output.unwrap()).exits(0).stderr, "");
    }
    assert!(sandbox.read("a.svg").contains("<svg"));
}

#[test]
fn devices_are_written_and_not_replaced() {
    let sandbox = Sandbox::with_tank();
    sandbox.write("log", "earlier\n");
    symlink("/dev/fd/1", sandbox.path("out")).unwrap();
    let log = File::options()
        .append(true)
        .open(sandbox.path("log"))
        .unwrap();
    let mut command = sandbox.command(PNC);
    command.args(["build", "tank.pnc", "-o", "out"]).stdout(log);
    Output::from(command.output().unwrap()).exits(0);
    assert!(sandbox.read("log").starts_with("earlier\n<?xml"));
    sandbox.pnc("build tank.pnc -o out").exits(0).says("<pnml");
    sandbox
        .pnc("build tank.pnc -o /dev/null -o /dev/null")
        .exits(0);
    assert!(!fs::metadata("/dev/null").unwrap().is_file());
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_standard_output_fails_the_build() {
    let sandbox = Sandbox::with_tank();
    let full = File::options().write(true).open("/dev/full").unwrap();
    let mut command = sandbox.command(PNC);
    command
        .args(["build", "tank.pnc", "-o", "a.svg", "-o", "-"])
        .stdout(full);
    Output::from(command.output().unwrap())
        .exits(2)
        .says("no space is left");
    assert_eq!(sandbox.names(), ["tank.pnc"]);
}

#[test]
#[ignore = "needs a shell"]
fn a_read_only_folder_leaves_the_other_outputs_alone() {
    let sandbox = Sandbox::with_tank();
    sandbox.write("a.svg", "earlier");
    sandbox.write("locked/b.svg", "earlier");
    sandbox.shell(&format!("cp '{PNC}' pnc")).exits(0);
    set_mode(&sandbox, ".", 0o777);
    set_mode(&sandbox, "a.svg", 0o666);
    set_mode(&sandbox, "locked/b.svg", 0o666);
    set_mode(&sandbox, "locked", 0o555);
    let mut command = sandbox.command("./pnc");
    // Root may write anywhere.
    if sandbox.shell("id -u").exits(0).stdout == "0\n" {
        command.uid(65534);
    }
    let output = command
        .args(["build", "tank.pnc", "-o", "a.svg", "-o", "locked/b.svg"])
        .output();
    set_mode(&sandbox, "locked", 0o755);
    Output::from(output.unwrap())
        .exits(2)
        .says("`locked/b.svg`: permission denied");
    assert_eq!(sandbox.read("a.svg"), "earlier");
    assert_eq!(sandbox.names(), ["a.svg", "locked", "pnc", "tank.pnc"]);
}

#[test]
#[ignore = "needs a shell"]
fn a_write_that_fails_halfway_leaves_no_trace() {
    let sandbox = Sandbox::with_tank();
    sandbox.write("a.json", "earlier");
    sandbox.write("a.svg", "earlier");
    // The JSON fits in the 1,024 bytes allowed; the picture does not.
    let printed = sandbox.shell("ulimit -f 2; pnc build tank.pnc -o a.json -o a.svg");
    printed.exits(2).says("cannot write `a.svg`");
    assert_eq!(
        sandbox.read("a.json") + &sandbox.read("a.svg"),
        "earlierearlier"
    );
    assert_eq!(sandbox.names(), ["a.json", "a.svg", "tank.pnc"]);
}

#[test]
#[ignore = "needs a shell"]
fn named_pipes_work_at_both_ends() {
    let script = "mkfifo in out.json; cat tank.pnc >in & pnc build in -o out.json & \
                  timeout 60 cat out.json; wait; test -p out.json";
    let printed = Sandbox::with_tank().shell(script).exits(0);
    assert_eq!(printed.json()["authorized"], "4");
}

#[test]
#[ignore = "needs a shell"]
fn an_address_space_cap_gives_a_message_and_no_abort() {
    let sandbox = Sandbox::new();
    sandbox.copy(&crate::sandbox::repository("examples"), ".");
    let script = "ulimit -v 600000; pnc stats kanban.pnc -D N=12 --engine explicit";
    sandbox.shell(script).exits(4).says("E0402");
}

#[test]
#[ignore = "needs a shell"]
fn a_signal_while_writing_leaves_no_temporary_file() {
    for (name, number) in [("INT", 2), ("TERM", 15)] {
        // The signal has to land while files are being written, so it may take several tries.
        let interrupted = (0..20).any(|_| {
            let sandbox = Sandbox::with_tank();
            sandbox.write("0.json", "earlier");
            let outputs = (0..3000).map(|index| format!("-o{index}.json"));
            let mut command = sandbox.command(PNC);
            let mut child = command
                .args(["build", "-q", "tank.pnc"])
                .args(outputs)
                .spawn()
                .unwrap();
            let writing = || sandbox.names().iter().any(|name| name.starts_with('.'));
            while child.try_wait().unwrap().is_none() {
                if writing() {
                    sandbox
                        .shell(&format!("kill -{name} {}", child.id()))
                        .exits(0);
                    break;
                }
            }
            let status = child.wait().unwrap();
            assert!(!writing());
            let untouched = sandbox.read("0.json") == "earlier";
            assert_eq!(sandbox.names().len(), if untouched { 2 } else { 3001 });
            untouched && status.signal() == Some(number)
        });
        assert!(interrupted, "SIG{name} never stopped a build");
    }
}
