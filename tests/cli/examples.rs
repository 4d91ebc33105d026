//! The specs in `examples/`, tested as a user would test them.

use std::fs;

use crate::sandbox::{Output, PNC, Sandbox, repository, updating};

/// Too slow for a debug build.
const SLOW: [&str; 5] = ["agv", "agv_grid", "fms_ezpeleta", "fms_large", "lock"];

fn names() -> Vec<String> {
    let files = fs::read_dir(repository("examples")).unwrap();
    let files = files.map(|file| file.unwrap().file_name().display().to_string());
    let names = files.filter_map(|file| Some(file.strip_suffix(".pnc")?.to_owned()));
    names.collect()
}

fn quick_names() -> impl Iterator<Item = String> {
    names()
        .into_iter()
        .filter(|name| !SLOW.contains(&name.as_str()))
}

/// Runs `pnc` in the repository's own folder, so that `--update` reaches its snapshots.
fn in_examples<'a>(arguments: impl IntoIterator<Item = &'a str>) -> Output {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(PNC);
    command.current_dir(repository("examples")).args(arguments);
    command.output().unwrap().into()
}

fn pnc_test(paths: &[String]) {
    let update = updating().then_some("--update");
    let arguments = paths.iter().map(String::as_str).chain(update);
    let passed = format!("{} specs passed", paths.len());
    in_examples(["test"].into_iter().chain(arguments))
        .exits(0)
        .says(&passed);
}

#[test]
fn quick_examples_pass_their_tests_and_match_their_snapshots() {
    let specs = quick_names().map(|name| format!("{name}.pnc"));
    pnc_test(
        &specs
            .chain(["packing", "mixer"].map(str::to_owned))
            .collect::<Vec<_>>(),
    );
}

#[test]
#[ignore = "needs a release build"]
fn slow_examples_pass_their_tests_and_match_their_snapshots() {
    pnc_test(&SLOW.map(|name| format!("{name}.pnc")));
}

#[test]
fn quick_examples_print_what_they_did() {
    for name in quick_names() {
        let output = in_examples(["build", &format!("{name}.pnc"), "--emit", "json"]);
        let printed = output.exits(if name == "hopeless" { 3 } else { 0 });
        insta::assert_snapshot!(name, format!("{}\n{}", printed.stderr, printed.stdout));
    }
}

#[test]
fn examples_are_formatted_and_open_with_a_comment() {
    in_examples(["fmt", "--check", "."]).exits(0);
    for name in names() {
        let text = fs::read_to_string(repository(&format!("examples/{name}.pnc"))).unwrap();
        assert!(text.starts_with("// "), "{name}");
    }
}

#[test]
#[ignore = "needs make"]
fn make_rebuilds_the_project_exactly_when_a_file_changes() {
    let sandbox = Sandbox::new();
    sandbox.copy(&repository("examples/packing"), ".");
    let builds = |script: &str| {
        // Ages every file, so that the test need not wait for the clock.
        let aged = format!("find . -type f -exec touch -t 200001010000 {{}} + && {script}");
        sandbox
            .shell(&aged)
            .exits(0)
            .stdout
            .matches("pnc build")
            .count()
    };
    assert_eq!(builds("make"), 1);
    assert!(sandbox.read("build/line.pnml").contains("control_1"));
    assert!(sandbox.read("build/line.svg").contains("<svg"));
    assert_eq!(builds("make && make test"), 0);
    for file in ["line.pnc", "parts/filler.pnc", "parts/packer.pnml"] {
        assert_eq!(builds(&format!("touch {file} && make")), 1, "{file}");
    }
    // The depfile still names a part that is gone.
    sandbox.write(
        "line.pnc",
        sandbox.read("line.pnc").replace("filler.pnc", "new.pnc"),
    );
    assert_eq!(builds("mv parts/filler.pnc parts/new.pnc && make"), 1);

    let earlier = sandbox.read("build/line.pnml");
    assert_eq!(builds("echo broken >>parts/new.pnc && ! make && ! make"), 2);
    assert_eq!(sandbox.read("build/line.pnml"), earlier);
}
