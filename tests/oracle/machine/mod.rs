//! Random plants with variables and automata, against an oracle of their own.

mod meaning;
mod net;
mod random;

use std::collections::BTreeSet;

use pnc::{Build, Compiler, Effort, Format, Method};
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::{Value, json};

use self::meaning::{Event, Machine, Markings, Solution};
use self::net::Net;
use crate::{ENGINES, cases};

/// Most of those that have no controller are passed over.
fn machines(seed: u8, count: usize) -> impl Iterator<Item = (usize, (Machine, Solution))> {
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
    let machines = std::iter::repeat_with(move || random::machine(&mut random));
    let solved = machines.zip(0..).filter_map(|(machine, number)| {
        let solution = machine.solve(400)?;
        let is_telling = solution.allowed.len() > 3 && !solution.border.is_empty();
        (is_telling || number % 8 == 0).then_some((machine, solution))
    });
    solved.take(cases(count)).enumerate()
}

/// Checks the counts, and returns the build with its JSON if there is a controller.
fn counted(machine: &Machine, solution: &Solution, compiler: Compiler) -> Option<(Build, Value)> {
    let (text, build) = (&machine.text, compiler.build());
    if solution.kept.is_empty() {
        let errors = build.err().unwrap_or_else(|| panic!("built\n{text}"));
        assert!(errors.codes().any(|it| it == "E0500"), "{errors}\n{text}");
        return None;
    }
    let build = build.unwrap_or_else(|errors| panic!("{errors}\n{text}"));
    let result: Value = serde_json::from_str(&build.emit(Format::Json).unwrap()).unwrap();
    let [authorized, border, given, kept] = [
        solution.allowed.len(),
        solution.border.len(),
        solution.given.len(),
        solution.kept.len(),
    ]
    .map(|count| count.to_string());
    let initial = (given != "1").then(|| json!({"given": given, "kept": kept}));
    assert_eq!(
        json!([result["authorized"], result["border"], result["initial"]]),
        json!([authorized, border, initial]),
        "\n{text}"
    );
    Some((build, result))
}

fn compiler(machine: &Machine, method: Method, case: usize) -> Compiler {
    let compiler = Compiler::new("random.pnc", machine.text.clone()).method(method);
    compiler.engine(ENGINES[case % 2])
}

/// The net starts in the first kept marking, and is right in every authorized one.
fn check_net(machine: &Machine, solution: &Solution, build: &Build, result: &Value) {
    let net = Net::read(&build.emit(Format::Pnml).unwrap(), machine, result);
    let (text, first) = (&machine.text, solution.kept.first().unwrap());
    assert!(net.starts_in(machine, first), "\n{text}");
    for marking in solution.allowed.keys() {
        assert!(
            net.agrees(machine, solution, marking),
            "in {marking:?}\n{text}"
        );
    }
}

fn conditions(count: usize) {
    let (mut extra, mut dropped, mut hopeless) = (0, 0, 0);
    for (_, (machine, solution)) in machines(11, count) {
        for engine in 0..ENGINES.len() {
            let compiler = compiler(&machine, Method::Conditions, engine);
            let Some((_, result)) = counted(&machine, &solution, compiler) else {
                hopeless += 1;
                continue;
            };
            let (extras, mut held) = (machine.names.extras(&result), BTreeSet::new());
            for (marking, allowed) in &solution.allowed {
                for step in machine.moves(marking).unwrap() {
                    let Event::Fire(id) = step.0 else { continue };
                    let passes = extras.get(&id).is_none_or(|it| it.holds(&machine, marking));
                    assert_eq!(passes, allowed.contains(&step), "t{id}\n{}", machine.text);
                    held.extend((!passes).then_some(id));
                }
            }
            assert!(extras.keys().eq(&held), "{result}\n{}", machine.text);
            extra += held.len();
            dropped += usize::from(solution.kept != solution.given);
        }
    }
    assert!(
        extra > count && dropped > count / 5 && hopeless > count / 20,
        "{extra} extra conditions, {dropped} with starts dropped, {hopeless} hopeless"
    );
}

fn plain_nets(count: usize) {
    for (case, (machine, solution)) in machines(12, count) {
        let compiler = compiler(&machine, Method::Conditions, case);
        if let Some((build, result)) = counted(&machine, &solution, compiler) {
            check_net(&machine, &solution, &build, &result);
        }
    }
}

fn control_places(count: usize) {
    let mut several = 0;
    for (case, (machine, solution)) in machines(13, count) {
        let compiler = compiler(&machine, Method::Fewest, case).effort(Effort::Quick);
        if let Some((build, result)) = counted(&machine, &solution, compiler) {
            check_net(&machine, &solution, &build, &result);
            several += usize::from(from_first(&solution).len() < solution.allowed.len());
        }
    }
    assert!(
        several > count / 10,
        "only {several} plants had starts apart"
    );
}

/// What the first kept marking leads to.
fn from_first(solution: &Solution) -> Markings {
    let (mut reached, mut stack) = (Markings::new(), Vec::from_iter(solution.kept.first()));
    while let Some(marking) = stack.pop() {
        if reached.insert(marking.clone()) {
            stack.extend(solution.allowed[marking].iter().map(|step| &step.1));
        }
    }
    reached
}

/// The net without one of its inhibitor arcs, or without one transition and its arcs.
#[cfg(feature = "cli")]
fn damaged(pnml: &str, choice: usize) -> String {
    let document = roxmltree::Document::parse(pnml).unwrap();
    let victims = Vec::from_iter(document.descendants().filter(|node| {
        node.has_tag_name("transition") || node.attribute("type") == Some("inhibitor")
    }));
    let id = victims.get(choice % victims.len().max(1));
    let id = id.and_then(|node| node.attribute("id"));
    let mut text = pnml.to_owned();
    for node in Vec::from_iter(document.descendants()).iter().rev() {
        if id.is_some()
            && ["id", "source", "target"]
                .map(|it| node.attribute(it))
                .contains(&id)
        {
            text.replace_range(node.range(), "");
        }
    }
    text
}

#[cfg(feature = "cli")]
fn damaged_nets(count: usize) {
    let folder = tempfile::tempdir().unwrap();
    let (mut passed, mut failed) = (0, 0);
    for (case, (machine, solution)) in machines(14, count) {
        let compiler = compiler(&machine, Method::Conditions, case);
        let Some((build, result)) = counted(&machine, &solution, compiler) else {
            continue;
        };
        std::fs::write(folder.path().join("plant.pnc"), &machine.text).unwrap();
        let whole = build.emit(Format::Pnml).unwrap();
        for pnml in [
            damaged(&whole, 7 * case),
            damaged(&whole, 31 * case + 3),
            whole,
        ] {
            let net = Net::read(&pnml, &machine, &result);
            let is_same =
                (from_first(&solution).iter()).all(|it| net.agrees(&machine, &solution, it));
            std::fs::write(folder.path().join("net.pnml"), &pnml).unwrap();
            let output = std::process::Command::new(env!("CARGO_BIN_EXE_pnc"))
                .args(["verify", "plant.pnc", "net.pnml", "--engine"])
                .arg(["explicit", "symbolic"][case % 2])
                .current_dir(&folder)
                .output()
                .unwrap();
            let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
            let context = format!("{said}\n{}\n{pnml}", machine.text);
            assert!(matches!(output.status.code(), Some(0 | 1)), "{context}");
            let passes = output.status.success() && said.contains("maximally permissive: ");
            assert_eq!(passes, is_same, "{context}");
            *(if passes { &mut passed } else { &mut failed }) += 1;
        }
    }
    assert!(
        passed >= count / 2 && failed >= count / 2,
        "{passed} passed, {failed} failed"
    );
}

#[test]
fn conditions_allow_just_the_oracles_moves_and_none_is_needless() {
    conditions(80);
}

#[test]
fn the_plain_net_of_conditions_behaves_the_same() {
    plain_nets(6);
}

#[test]
fn control_places_are_right_from_every_kept_start() {
    control_places(6);
}

#[test]
#[cfg(feature = "cli")]
fn verify_passes_a_damaged_net_only_if_it_behaves_the_same() {
    damaged_nets(8);
}

#[test]
#[ignore = "needs a release build"]
fn many_more_plants_agree() {
    conditions(800);
    plain_nets(120);
    control_places(120);
    #[cfg(feature = "cli")]
    damaged_nets(80);
}
