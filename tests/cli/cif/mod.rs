//! CIF models: what they mean, what is said of wrong ones, and the commands on them.

mod commands;
mod corpus;
mod meaning;
mod messages;
mod scopes;

use pnc::{Build, Compiler, Format};

/// The first file is the model's own.
fn compiler(files: &[(&str, &str)]) -> Compiler {
    let compiler = Compiler::new(files[0].0, files[0].1);
    (files[1..].iter()).fold(compiler, |compiler, (path, text)| {
        compiler.file(path, *text)
    })
}

#[track_caller]
fn built(compiler: Compiler) -> (Build, u64) {
    let build = compiler.build().unwrap_or_else(|errors| panic!("{errors}"));
    let json: serde_json::Value = serde_json::from_str(&build.emit(Format::Json).unwrap()).unwrap();
    (build, json["authorized"].as_str().unwrap().parse().unwrap())
}

/// The number of authorized states. The model under its CIF supervisor, and the model as a spec with
/// its conditions, must have as many, and need no more control.
#[track_caller]
fn authorized_of(files: &[(&str, &str)]) -> u64 {
    let (build, count) = built(compiler(files));
    let supervisor = build
        .emit(Format::Cif)
        .unwrap()
        .replace("\nsupervisor ", "\nrequirement ");
    let spec = build.emit(Format::Pnc).unwrap();
    for written in [("controlled.cif", &*supervisor), ("controlled.pnc", &*spec)] {
        let (again, same) = built(compiler(&[&[written], files].concat()));
        assert_eq!(
            (same, again.extra_conditions().count()),
            (count, 0),
            "{}",
            written.1
        );
    }
    count
}

#[track_caller]
fn authorized(model: &str) -> u64 {
    authorized_of(&[("model.cif", model)])
}
