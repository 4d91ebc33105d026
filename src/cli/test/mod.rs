//! `pnc test`: runs `test` blocks, and compares each spec's result with its snapshot.

mod snapshot;
mod suite;

use std::path::Path;

use super::args::Test;
use super::console::{Console, Failure};
use super::discover;
use super::input::is_standard_stream;
use crate::diagnostic::{Class, Diagnostic, Sources, codes, counted};
use crate::emit::{SnapshotVersion, stored_controller};
use crate::import::cif;
use crate::pipeline::{self, Built, Request, Run};
use crate::syntax::{self, Keyword, TokenKind};
use snapshot::Snapshot;
use suite::Case;

pub fn run(arguments: &Test, console: &Console) -> Result<(), Failure> {
    let is_recorded =
        |path: &Path| cif::is_cif(&path.to_string_lossy()) && Snapshot::of(path).exists();
    let discovery = console.or_fail(discover::specs(&arguments.paths, is_recorded))?;
    let mut outcomes = Vec::new();
    for case in suite::cases(discovery.specs, &arguments.defines) {
        let path = case.path.display().to_string();
        let outcome = run_case(case, arguments, console);
        console.announce(&match &outcome {
            Ok(remarks) if remarks.is_empty() => format!("ok     {path}"),
            Ok(remarks) => format!("ok     {path} ({})", remarks.join(", ")),
            Err(_) => format!("FAILED {path}"),
        })?;
        outcomes.push(outcome.map(drop));
    }
    let failed = outcomes.iter().filter(|outcome| outcome.is_err()).count();
    let passed = counted(outcomes.len() - failed, "spec");
    for folder in &discovery.folders {
        outcomes.push(snapshot::sweep(folder, arguments.update, console));
    }
    console.announce(&format!("{passed} passed, {failed} failed"))?;
    Failure::worst(outcomes)
}

/// Tests one spec, and gives what there is to say of it if it passes.
fn run_case(case: Case, arguments: &Test, console: &Console) -> Result<Vec<String>, Failure> {
    // Standard input has no place for a snapshot.
    let snapshot = (!is_standard_stream(&case.path)).then(|| Snapshot::of(&case.path));
    let kept = console.or_fail(snapshot.as_ref().map_or(Ok(None), Snapshot::read))?;
    let stored = (case.spec.value.as_ref().zip(kept.as_ref()))
        .filter(|_| !arguments.update)
        .and_then(|(spec, kept)| stored_controller(&spec.net, kept));
    let request = Request {
        tests: true,
        stored,
        ..Request::default()
    };
    let search = &arguments.search;
    let run = search.watch(console, |options| {
        pipeline::build(case.spec, options, &request)
    });
    if run.diagnostics.iter().any(|it| it.code == codes::CUT_SHORT) {
        let path = case.path.display();
        let message = format!("the time limit was reached before the search for `{path}` ended");
        let error = Diagnostic::new(codes::TIME_LIMIT, message)
            .note("a result that depends on the clock is neither compared nor recorded");
        return Err(console.fail(error));
    }

    let mut remarks = Vec::new();
    let mut blocks = Ok(());
    if let Some(built) = &run.value {
        let mut diagnostics = run.diagnostics.clone();
        diagnostics.extend(built.test_failures());
        blocks = console.report(&run.sources, &diagnostics);
        let tests = built.spec.tests.len();
        remarks.extend((tests > 0).then(|| counted(tests, "test")));
    } else if snapshot.is_none() || !case.readable || run.diagnostics.iter().any(is_accident) {
        return console.accept(run).map(|_| remarks);
    } else if has_test_blocks(&run.sources) {
        console.print(&run.sources, &run.diagnostics);
        let message = format!("the tests of `{}` cannot run", case.path.display());
        let error = Diagnostic::new(codes::TESTS_NOT_RUN, message)
            .note("they need a controller, and no snapshot can stand in for one");
        return Err(console.fail(error));
    } else {
        let first = run.diagnostics.iter().find(|each| each.is_error());
        remarks.extend(first.map(|error| format!("fails with {}", error.code.id)));
    }

    let compared = match snapshot {
        Some(snapshot) => compare(&snapshot, kept, &run, arguments.update, console),
        None => Ok(None),
    };
    Failure::worst([blocks, compared.map(drop)])?;
    remarks.extend(compared?.map(str::to_owned));
    Ok(remarks)
}

fn compare(
    snapshot: &Snapshot,
    kept: Option<String>,
    run: &Run<Built>,
    update: bool,
    console: &Console,
) -> Result<Option<&'static str>, Failure> {
    let version = match &kept {
        Some(kept) if !update => SnapshotVersion::of(kept),
        _ => SnapshotVersion::Second,
    };
    let found = run.snapshot(version);
    if kept.as_ref() == Some(&found) {
        return Ok(None);
    }
    if kept.is_some() && kept == run.stored_snapshot() {
        return Ok(Some(
            "note: the snapshot's controller is still right, though the search now finds another",
        ));
    }
    // Errors that the snapshot did not foresee are news, also when they are being recorded.
    if run.value.is_none() {
        console.print(&run.sources, &run.diagnostics);
    }
    if !update {
        return Err(snapshot.report_mismatch(kept.as_deref(), &found, console));
    }
    console.or_fail(snapshot.write(&found))?;
    Ok(Some(match kept {
        Some(_) => "snapshot updated",
        None => "snapshot written",
    }))
}

/// An error that says nothing of the spec, and so is never recorded as its result.
fn is_accident(diagnostic: &Diagnostic) -> bool {
    diagnostic.code.class == Class::Internal
        || [codes::MEMORY_LIMIT, codes::TIME_LIMIT].contains(&diagnostic.code)
}

/// Goes by the tokens, since the files may not even parse.
fn has_test_blocks(sources: &Sources) -> bool {
    sources.files().any(|file| {
        let tokens = syntax::lex(sources.text(file));
        let kinds = tokens.iter().map(|token| token.kind);
        let kinds: Vec<_> = kinds.filter(|kind| !kind.is_trivia()).collect();
        (kinds.windows(2))
            .any(|pair| pair == [TokenKind::Keyword(Keyword::Test), TokenKind::String])
    })
}
