//! `pnc build --watch`, as someone edits the files.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use crate::sandbox::{PNC, Sandbox, TANK};

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

struct Watch(Child, Receiver<String>);

impl Watch {
    fn start(sandbox: &Sandbox, arguments: &str) -> Self {
        let mut command = sandbox.command(PNC);
        command
            .args(["build", "--watch"])
            .args(arguments.split(' '));
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(child.stderr.take().unwrap()).lines();
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || {
            lines
                .map_while(Result::ok)
                .try_for_each(|line| sender.send(line))
        });
        Self(child, receiver)
    }

    /// All that it prints up to a line that holds the text.
    #[track_caller]
    fn until(&self, text: &str) -> String {
        let mut printed = String::new();
        while !printed.contains(text) {
            let line = self.1.recv_timeout(PATIENCE);
            printed += &line.unwrap_or_else(|_| panic!("no `{text}` after:\n{printed}"));
            printed.push('\n');
        }
        printed
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

/// Writes beside the file and renames, as many editors do.
fn save(sandbox: &Sandbox, name: &str, text: &str) {
    sandbox.write("swap", text);
    fs::create_dir_all(sandbox.path(name).parent().unwrap()).unwrap();
    fs::rename(sandbox.path("swap"), sandbox.path(name)).unwrap();
}

fn authorized(sandbox: &Sandbox) -> String {
    let json: serde_json::Value = serde_json::from_str(&sandbox.read("out.json")).unwrap();
    json["authorized"].as_str().unwrap().to_owned()
}

#[test]
fn it_follows_the_spec_and_whatever_that_comes_to_use() {
    let sandbox = Sandbox::with_tank();
    let watch = Watch::start(&sandbox, "tank.pnc -o out.json");
    watch.until("Built. Watching 1 file;");
    assert_eq!(authorized(&sandbox), "4");

    save(&sandbox, "tank.pnc", "use \"parts/a.pnc\";");
    let printed = watch.until("The build failed. Watching 2 files;");
    assert!(printed.contains("`tank.pnc` changed") && printed.contains("cannot read"));

    sandbox.write("n.csv", "place,tokens,t\np,5,-1\n");
    save(&sandbox, "parts/a.pnc", "import \"../n.csv\";");
    watch.until("Built. Watching 3 files;");
    assert_eq!(authorized(&sandbox), "6");

    sandbox.write("n.csv", "place,tokens,t\np,7,-1\n");
    watch.until("Built.");
    assert_eq!(authorized(&sandbox), "8");
}

#[test]
fn it_outlives_every_failure_and_keeps_the_last_good_outputs() {
    let sandbox = Sandbox::with_tank();
    let watch = Watch::start(&sandbox, "tank.pnc -o out.json --depfile out.d");
    watch.until("Built.");
    let good = sandbox.read("out.json");
    let hopeless = TANK.replace("ctrl transition fill", "unctrl transition fill");
    for (text, code) in [
        (Some("place"), "E0001"),
        (Some(&hopeless), "E05"),
        (None, "E07"),
    ] {
        match text {
            Some(text) => save(&sandbox, "tank.pnc", text),
            None => fs::remove_file(sandbox.path("tank.pnc")).unwrap(),
        }
        assert!(watch.until("The build failed.").contains(code));
        assert_eq!(sandbox.read("out.json"), good);
    }
    save(&sandbox, "tank.pnc", &TANK.replace('3', "5"));
    watch.until("Built.");
    assert_eq!(authorized(&sandbox), "6");
    assert_eq!(sandbox.names(), ["out.d", "out.json", "tank.pnc"]);
}

#[test]
fn an_edit_ends_a_long_build_without_a_word() {
    let sandbox = Sandbox::with_tank();
    let watch = Watch::start(&sandbox, "tank.pnc -o out.json --engine explicit");
    watch.until("Built.");
    let endless = "place off[1..60] = 1, on[1..60];
        ctrl transition go[i in 1..60]: off[i] -> on[i];";
    save(&sandbox, "tank.pnc", endless);
    watch.until("changed");
    std::thread::sleep(Duration::from_millis(300));
    save(&sandbox, "tank.pnc", &TANK.replace('3', "5"));
    let printed = watch.until("Watching");
    assert!(
        printed.contains("Built.") && !printed.contains("error"),
        "{printed}"
    );
    assert_eq!(authorized(&sandbox), "6");
}

#[test]
fn what_no_edit_can_mend_is_bad_usage() {
    let sandbox = Sandbox::with_tank();
    for (arguments, message) in [
        ("- -o a.pnml", "needs the spec in a file"),
        ("tank.pnc", "needs an output"),
        ("tank.pnc -o a.what", "cannot tell the format"),
        ("tank.pnc -o tank.pnc", "would overwrite"),
    ] {
        sandbox
            .pnc(&format!("build --watch {arguments}"))
            .exits(2)
            .says(message);
    }
}
