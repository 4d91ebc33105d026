//! Random plants against a naive oracle. The controlled net is played from its arcs alone.
//!
//! `PNC_CASES=20` runs twenty times as many plants.

mod examples;
mod expression;
mod machine;
mod naive;
mod plant;

use std::collections::{BTreeMap, BTreeSet};

use pnc::{Compiler, Effort, Engine, Format, Method};
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::Value;

use expression::{Expression, Names};
use naive::{Markings, Supremal};
use plant::{Marking, Plant, Shape};

const ENGINES: [Engine; 2] = [Engine::Explicit, Engine::Symbolic];

fn cases(usual: usize) -> usize {
    usual * std::env::var("PNC_CASES").map_or(1, |factor| factor.parse().unwrap())
}

fn plants(seed: u8, count: usize, shape: Shape) -> impl Iterator<Item = (usize, Plant)> {
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
    (0..cases(count)).map(move |case| (case, Plant::random(&mut random, shape)))
}

/// The JSON result, or the code of the error.
fn build(plant: &Plant, options: impl FnOnce(Compiler) -> Compiler) -> Result<Value, String> {
    match options(Compiler::new("random.pnc", plant.text())).build() {
        Ok(build) => Ok(serde_json::from_str(&build.emit(Format::Json).unwrap()).unwrap()),
        Err(errors) => Err(errors
            .codes()
            .find(|code| code.starts_with('E'))
            .unwrap()
            .to_owned()),
    }
}

fn control_places(result: &Value) -> &[Value] {
    result["control_places"].as_array().unwrap()
}

/// The plant's markings that the controlled net reaches, each with the transitions that it fires.
fn play(plant: &Plant, result: &Value) -> BTreeMap<Marking, BTreeSet<usize>> {
    let places = control_places(result);
    let tokens: Vec<i64> = places
        .iter()
        .map(|place| place["tokens"].as_i64().unwrap())
        .collect();
    let (mut played, mut seen) = (BTreeMap::new(), BTreeSet::new());
    let mut stack = vec![(plant.initial.clone(), tokens)];
    while let Some((marking, tokens)) = stack.pop() {
        if !seen.insert((marking.clone(), tokens.clone())) {
            continue;
        }
        assert!(
            seen.len() < 100_000,
            "the controlled net is unbounded\n{}",
            plant.text()
        );
        let mut fired = BTreeSet::new();
        for id in 0..plant.transitions.len() {
            let Some(next) = plant.fire(id, &marking) else {
                continue;
            };
            let name = format!("t{id}");
            let copies = result["split"][&name]
                .as_u64()
                .map(|copies| (1..=copies).map(|copy| format!("{name}#{copy}")).collect());
            for copy in copies.unwrap_or(vec![name]) {
                let arc =
                    |index: usize, side: &str| places[index][side][&copy].as_i64().unwrap_or(0);
                if (0..tokens.len()).all(|index| tokens[index] >= arc(index, "pre")) {
                    fired.insert(id);
                    let after = (0..tokens.len())
                        .map(|index| tokens[index] - arc(index, "pre") + arc(index, "post"));
                    stack.push((next.clone(), after.collect()));
                }
            }
        }
        assert!(
            played.insert(marking, fired).is_none(),
            "control places have memory\n{}",
            plant.text()
        );
    }
    played
}

/// Asserts that the result is the oracle's, and returns it if there is a controller.
fn check(plant: &Plant, expected: &Supremal, result: Result<Value, String>) -> Option<Value> {
    let text = plant.text();
    if expected.authorized.is_empty() {
        assert_eq!(result, Err("E0500".to_owned()), "\n{text}");
        return None;
    }
    let result = result.unwrap_or_else(|code| panic!("{code}\n{text}"));
    assert_eq!(
        result["authorized"],
        expected.authorized.len().to_string(),
        "\n{text}"
    );
    assert_eq!(
        result["border"],
        expected.border.len().to_string(),
        "\n{text}"
    );
    let allowed = expected.authorized.iter().map(|marking| {
        let inside = plant
            .moves(marking)
            .into_iter()
            .filter(|(_, next)| expected.authorized.contains(next));
        (marking.clone(), inside.map(|(id, _)| id).collect())
    });
    assert_eq!(play(plant, &result), allowed.collect(), "\n{text}");
    assert!(
        result["lower_bound"].as_u64().unwrap() <= control_places(&result).len() as u64,
        "\n{text}"
    );
    Some(result)
}

#[test]
fn the_papers_methods_are_exact_on_safe_nets() {
    let shape = Shape {
        places: 7,
        capacity: 1,
        capped: true,
        bans: false,
    };
    let mut controlled = 0;
    for (case, plant) in plants(1, 2700, shape) {
        let method = [Method::Border, Method::Overstates, Method::Merge][case % 3];
        let result = build(&plant, |compiler| {
            compiler.method(method).engine(ENGINES[case % 2])
        });
        let result = check(&plant, &plant.supremal().unwrap(), result);
        controlled += usize::from(result.is_some_and(|result| !control_places(&result).is_empty()));
    }
    assert!(controlled > 600, "only {controlled} plants needed control");
}

#[test]
fn each_method_needs_no_more_places_than_the_one_before() {
    let shape = Shape {
        places: 7,
        capacity: 1,
        capped: true,
        bans: true,
    };
    for (case, plant) in plants(2, 150, shape) {
        let expected = plant.supremal().unwrap();
        let sizes = [
            Method::Border,
            Method::Overstates,
            Method::Merge,
            Method::Fewest,
        ]
        .map(|method| {
            let result = build(&plant, |compiler| {
                compiler.method(method).engine(ENGINES[case % 2])
            });
            check(&plant, &expected, result).map(|result| control_places(&result).len())
        });
        // With `when` rules, more monitors can leave less for guards to do.
        let first = if plant.text().contains("when") { 2 } else { 0 };
        assert!(
            sizes[first..].is_sorted_by(|a, b| a >= b),
            "{sizes:?}\n{}",
            plant.text()
        );
    }
}

#[test]
fn fewest_is_exact_on_bounded_nets_and_the_same_on_both_engines() {
    let shape = Shape {
        places: 4,
        capacity: 3,
        capped: true,
        bans: true,
    };
    let (mut guarded, mut split) = (0, 0);
    for (_, plant) in plants(3, 400, shape) {
        let [explicit, symbolic] = ENGINES.map(|engine| {
            build(&plant, |compiler| {
                compiler.engine(engine).effort(Effort::Quick)
            })
        });
        assert_eq!(explicit, symbolic, "\n{}", plant.text());
        if let Some(result) = check(&plant, &plant.supremal().unwrap(), explicit) {
            guarded += usize::from(
                control_places(&result)
                    .iter()
                    .any(|place| place["kind"] == "guard"),
            );
            split += usize::from(!result["split"].as_object().unwrap().is_empty());
        }
    }
    assert!(
        guarded > 30 && split > 10,
        "{guarded} guarded, {split} split"
    );
}

#[test]
fn fewest_is_exact_where_places_hold_many_tokens() {
    let shape = Shape {
        places: 2,
        capacity: 7,
        capped: true,
        bans: true,
    };
    let mut crowded = 0;
    for (case, plant) in plants(9, 16, shape) {
        let expected = plant.supremal().unwrap();
        let result = build(&plant, |compiler| {
            compiler.engine(ENGINES[case % 2]).effort(Effort::Quick)
        });
        check(&plant, &expected, result);
        crowded += usize::from(
            expected
                .authorized
                .iter()
                .flatten()
                .any(|&tokens| tokens > 3),
        );
    }
    assert!(crowded > 6, "only {crowded} plants held more than 3 tokens");
}

#[test]
fn conditions_are_exact_and_none_is_needless() {
    let mut extra = 0;
    for (seed, places, capacity) in [(15, 7, 1), (16, 4, 3), (17, 3, 7)] {
        let shape = Shape {
            places,
            capacity,
            capped: true,
            bans: true,
        };
        let names = (0..places).map(|place| (format!("p{place}"), Expression::Cell(place)));
        let names = Names(names.collect());
        for (case, plant) in plants(seed, 50, shape) {
            let (text, Supremal { authorized, border }) = (plant.text(), plant.supremal().unwrap());
            let result = build(&plant, |compiler| {
                compiler
                    .method(Method::Conditions)
                    .engine(ENGINES[case % 2])
            });
            if authorized.is_empty() {
                assert_eq!(result, Err("E0500".to_owned()), "\n{text}");
                continue;
            }
            let result = result.unwrap_or_else(|code| panic!("{code}\n{text}"));
            assert_eq!(
                result["authorized"],
                authorized.len().to_string(),
                "\n{text}"
            );
            assert_eq!(result["border"], border.len().to_string(), "\n{text}");
            let (extras, mut held) = (names.extras(&result), BTreeSet::new());
            for marking in &authorized {
                for (id, next) in plant.moves(marking) {
                    let passes = extras.get(&id).is_none_or(|it| it.holds(&plant, marking));
                    assert_eq!(passes, authorized.contains(&next), "t{id}\n{text}");
                    held.extend((!passes).then_some(id));
                }
            }
            assert!(extras.keys().eq(&held), "{result}\n{text}");
            extra += held.len();
        }
    }
    assert!(extra > 120, "only {extra} extra conditions were checked");
}

#[test]
fn a_maximum_weight_is_kept_and_loses_nothing() {
    let shape = Shape {
        places: 3,
        capacity: 3,
        capped: true,
        bans: true,
    };
    for (case, plant) in plants(4, 150, shape) {
        let most = 1 + case as u64 % 2;
        let result = build(&plant, |compiler| {
            compiler.max_weight(most).effort(Effort::Quick)
        });
        for place in check(&plant, &plant.supremal().unwrap(), result)
            .iter()
            .flat_map(control_places)
        {
            let mut weights = place["weights"].as_object().unwrap().values();
            assert!(
                weights.all(|weight| weight.as_i64().unwrap().unsigned_abs() <= most),
                "\n{}",
                plant.text()
            );
        }
    }
}

#[test]
fn no_smaller_set_of_monitors_exists_than_the_lower_bound() {
    let shape = Shape {
        places: 3,
        capacity: 2,
        capped: true,
        bans: false,
    };
    let mut proved = 0;
    for (_, plant) in plants(5, 300, shape) {
        let expected = plant.supremal().unwrap();
        let Some(result) = check(&plant, &expected, build(&plant, |compiler| compiler)) else {
            continue;
        };
        let bound = result["lower_bound"].as_u64().unwrap() as usize;
        assert!(
            bound == 0 || !expected.has_cover(bound - 1, 5),
            "\n{}",
            plant.text()
        );
        let places = control_places(&result).len();
        assert!(
            places == 0 || !expected.has_cover(places - 1, 5),
            "not minimal\n{}",
            plant.text()
        );
        proved += usize::from(bound > 1 && bound == places);
    }
    assert!(
        proved > 40,
        "only {proved} claims of minimality were checked"
    );
}

#[test]
fn independent_parts_get_an_exact_controller_and_a_true_bound() {
    let mut added_up = 0;
    for (case, plant) in plants(
        8,
        150,
        Shape {
            places: 2,
            capacity: 2,
            capped: true,
            bans: true,
        },
    ) {
        let plant = plant.doubled();
        let expected = plant.supremal().unwrap();
        let result = build(&plant, |compiler| {
            compiler.engine(ENGINES[case % 2]).effort(Effort::Quick)
        });
        let Some(result) = check(&plant, &expected, result) else {
            continue;
        };
        let bound = result["lower_bound"].as_u64().unwrap() as usize;
        if bound > 1 && expected.border.len() < 128 && !plant.text().contains("when") {
            assert!(!expected.has_cover(bound - 1, 2), "\n{}", plant.text());
            added_up += 1;
        }
    }
    assert!(added_up > 10, "only {added_up} bounds were checked");
}

#[test]
fn more_effort_never_gives_a_larger_controller() {
    let shape = Shape {
        places: 4,
        capacity: 2,
        capped: true,
        bans: true,
    };
    for (_, plant) in plants(6, 40, shape) {
        let expected = plant.supremal().unwrap();
        let sizes = [Effort::Quick, Effort::Normal].map(|effort| {
            let result = check(
                &plant,
                &expected,
                build(&plant, |compiler| compiler.effort(effort)),
            );
            result.map(|result| {
                (
                    control_places(&result).len(),
                    result["control_arcs"].as_u64(),
                )
            })
        });
        assert!(sizes[0] >= sizes[1], "{sizes:?}\n{}", plant.text());
    }
}

/// No oracle can explore these plants in full. But what a controller can allow below some token
/// count, the most permissive one allows too; and its own markings must keep the rules.
#[test]
fn plants_without_a_bound_get_no_wrong_answer() {
    let shape = Shape {
        places: 3,
        capacity: 2,
        capped: false,
        bans: true,
    };
    let (mut unbounded, mut tamed) = (0, 0);
    for (case, plant) in plants(7, 200, shape) {
        let result = build(&plant, |compiler| {
            compiler
                .engine(ENGINES[case % 2])
                .effort(Effort::Quick)
                .max_memory(4 << 20)
        });
        if let Some(expected) = plant.supremal() {
            check(&plant, &expected, result);
            continue;
        }
        let at_least = plant.supremal_below(5).authorized;
        match result.as_ref().map_err(String::as_str) {
            Ok(result) => {
                let reached: Markings = play(&plant, result).into_keys().collect();
                assert_eq!(
                    plant.winning(reached.clone()),
                    reached,
                    "\n{}",
                    plant.text()
                );
                assert!(at_least.is_subset(&reached), "\n{}", plant.text());
                tamed += 1;
            }
            Err("E0500") => assert!(at_least.is_empty(), "\n{}", plant.text()),
            Err("E0401") => unbounded += 1,
            Err("E0402" | "E0503") => {}
            Err(code) => panic!("{code}\n{}", plant.text()),
        }
    }
    assert!(
        unbounded > 20 && tamed > 5,
        "{unbounded} unbounded, {tamed} tamed"
    );
}
