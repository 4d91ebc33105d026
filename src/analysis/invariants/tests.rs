use std::collections::BTreeSet;

use super::proof::Prover;
use super::search::{Verdict, decide};
use super::slice::slice;
use super::{check_invariants, unproved};
use crate::check::{Analysis, File, Loader, analyze};
use crate::diagnostic::{Diagnostic, render};
use crate::model::{Marking, Net};
use crate::space::samples::Random;
use crate::space::{Engine, Plant, Resources};

fn analysis(text: &str) -> Analysis {
    struct NoFiles;
    impl Loader for NoFiles {
        fn load(&mut self, _: &str, path: &str) -> Result<File, Box<Diagnostic>> {
            panic!("{path} is not a file of these tests")
        }
    }
    let file = File {
        path: "plant.pnc".into(),
        identity: "plant.pnc".into(),
        bytes: text.into(),
    };
    analyze(file, &[], &mut NoFiles)
}

fn brief(engine: Engine) -> Resources {
    Resources {
        engine,
        max_steps: 300_000,
        ..Resources::default()
    }
}

/// The spec and its diagnostics, which must not depend on the engine.
fn report(text: &str) -> String {
    let analysis = analysis(text);
    let check = |engine| check_invariants(analysis.spec.as_ref().unwrap(), &brief(engine));
    let diagnostics = check(Engine::Auto);
    assert_eq!(diagnostics, check(Engine::Explicit));
    assert_eq!(diagnostics, check(Engine::Symbolic));
    format!(
        "{text}\n---\n{}",
        render::human(&analysis.sources, &diagnostics, false)
    )
}

fn left_to_explore(text: &str) -> Vec<String> {
    let spec = analysis(text).spec.unwrap();
    let families = unproved(&Plant::new(&spec.net, Vec::new()), &spec.invariants);
    families
        .iter()
        .map(|family| family[0].name.clone())
        .collect()
}

#[test]
fn the_structure_proves_linear_and_boolean_claims() {
    let philosophers =
        include_str!("../../../examples/philosophers.pnc").replace("N = 5", "N = 12");
    let claims = "
        invariant whole[i in 1..N]: thinking[i] + waiting[i] + eating[i] == 1;
        invariant partial[i in 1..N]: waiting[i] + eating[i] <= 1;
        invariant neighbours[i in 1..N]: !(eating[i] && eating[i % N + 1]);
        invariant implied[i in 1..N]: eating[i] => !fork[i] && !fork[i % N + 1];
        invariant cases[i in 1..N]: thinking[i] || waiting[i] || enabled(release[i]);
        invariant forks: sum(i in 1..N: fork[i] + waiting[i] + 2 * eating[i]) == N;
        invariant half: count(i in 1..N: eating[i]) <= N / 2;
        invariant wrong: count(i in 1..N: eating[i]) < N / 2;";
    assert_eq!(left_to_explore(&(philosophers + claims)), ["wrong"]);
}

#[test]
fn the_structure_proves_claims_about_unbounded_places() {
    let spec = "
        place made, stock, sold, lock = 3, user[1..3], gated;
        ctrl transition make: -> made + stock;
        ctrl transition sell: stock -> sold;
        ctrl transition scrap: stock ->;
        ctrl transition take[i in 1..3]: 2 * lock -> 2 * user[i];
        ctrl transition fill: -> gated unless gated >= 4;
        invariant books: sold + stock <= made;
        invariant sales: sold > 5 => made > 5;
        invariant gate: gated <= 4;
        invariant users: count(i in 1..3: user[i] >= 2) <= 1;
        invariant wrong: sold + stock == made;";
    assert_eq!(left_to_explore(spec), ["wrong"]);
}

/// The markings at each distance, up to a few hundred, and whether they are all.
fn levels(net: &Net) -> (Vec<Vec<Marking>>, bool) {
    let (mut seen, mut levels) = (BTreeSet::from([net.initial()]), vec![vec![net.initial()]]);
    while seen.len() < 200 {
        let level = levels[levels.len() - 1].iter();
        let next =
            level.flat_map(|marking| net.transitions.iter().filter_map(|t| t.fire(net, marking)));
        let next: Vec<_> = next
            .filter(|marking| seen.insert(marking.clone()))
            .collect();
        if next.is_empty() {
            return (levels, true);
        }
        levels.push(next);
    }
    (levels, false)
}

#[test]
fn verdicts_agree_with_brute_force() {
    let (mut proved, mut broken) = (0, 0);
    for seed in 0..500 {
        let mut random = Random(seed);
        let net = random.net();
        let (plant, (levels, complete)) = (Plant::new(&net, Vec::new()), levels(&net));
        let mut prover = Prover::new(&plant, 4);
        for _ in 0..4 {
            let claim = random.predicate(&net, 2);
            let claim = if claim.holds(&net, &net.initial()) {
                claim
            } else {
                !claim
            };
            let distance =
                (levels.iter()).position(|level| level.iter().any(|m| !claim.holds(&net, m)));
            if prover.proves(&claim) {
                assert_eq!(distance, None, "seed {seed}");
                proved += 1;
            } else if complete || distance.is_some_and(|distance| distance < 10) {
                let breach = [!claim];
                let slice = slice(&net, &breach);
                let found = match decide(
                    &Plant::new(&slice, Vec::new()),
                    &breach,
                    &Resources::default(),
                )
                .remove(0)
                {
                    Verdict::Reached(trace) => Some(trace.sequence.len()),
                    Verdict::Unreachable => None,
                    Verdict::Unknown(stop) => panic!("seed {seed}: {stop:?}"),
                };
                assert_eq!(found, distance, "seed {seed}");
                broken += usize::from(found.is_some());
            }
        }
    }
    assert!(
        proved > 500 && broken > 200,
        "{proved} proved, {broken} broken"
    );
}

#[test]
fn a_false_family_is_reported_once() {
    insta::assert_snapshot!(report(
        "place idle[1..3] = 1, busy[1..3];
ctrl transition start[i in 1..3]: idle[i] -> busy[i];
invariant apart[i in 2..3]: !(busy[i] && busy[i - 1]);
invariant idle[1] + busy[1] == 2;"
    ));
}

#[test]
fn the_shortest_sequence_may_pass_through_many_tokens() {
    insta::assert_snapshot!(report(
        "place heap, step[0..4], start = 1;
ctrl transition walk_in: start -> step[0];
ctrl transition walk[i in 1..4]: step[i - 1] -> step[i];
ctrl transition dump: -> 100 * heap;
ctrl transition climb: start + 100 * heap -> step[4];
invariant never_there: !step[4];"
    ));
}

#[test]
fn a_claim_beyond_the_structure_is_explored_or_left_open() {
    let mutex = "place out[1..2] = 1, inside[1..2];
ctrl transition enter[i in 1..2]: out[i] -> inside[i] unless inside[3 - i];
ctrl transition leave[i in 1..2]: inside[i] -> out[i];
invariant alone: inside[1] + inside[2] <= 1;";
    assert_eq!(left_to_explore(mutex), ["alone"]);
    let logged = format!("{mutex}\nplace log;\nctrl transition write: -> log;");
    assert!(
        report(&logged).ends_with("---\n"),
        "the log has no say in the claim"
    );
    insta::assert_snapshot!(report(
        &logged.replace("leave[i in 1..2]: ", "leave[i in 1..2]: log + ")
    ));
}

#[test]
fn one_long_invariant_proves_many_short_claims() {
    let spec = "
        place lock = 1, idle[1..3000] = 1, busy[1..3000];
        ctrl transition take[i in 1..3000]: idle[i] + lock -> busy[i];
        ctrl transition give[i in 1..3000]: busy[i] -> idle[i] + lock;
        invariant whole[i in 1..3000]: idle[i] + busy[i] == 1;
        invariant apart[i in 2..3000]: busy[i] + busy[i - 1] <= 1;
        invariant wrong: busy[1] + busy[2] <= 0;";
    assert_eq!(left_to_explore(spec), ["wrong"]);
}
