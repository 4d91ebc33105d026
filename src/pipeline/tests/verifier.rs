//! The verifier, tried on results that were damaged on purpose.

use super::{controlled, spec};
use crate::model::*;
use crate::pipeline::{Request, synthesize};
use crate::space::{self, Plant, Resources, Set, Stop};
use crate::supervisor::{Cause, Loss, Rules, Supervisor, Supremal, supremal};
use crate::synthesis::Options;
use crate::verify;

/// Runs a check on the supervisor that the spec's first so many rules give.
fn with_supervisor<T: Send>(
    spec: &Spec,
    kept: usize,
    check: impl Fn(Supervisor) -> Result<T, Stop> + Sync,
) -> T {
    let rules = Rules::all(&spec.net, &spec.rules[..kept]);
    let job = |space: &dyn space::Space| {
        let Supremal::Exists(solved) = supremal(space, &rules)? else {
            unreachable!()
        };
        check(Supervisor::new(space, spec, &rules, solved)?)
    };
    space::run(
        &Plant::new(&spec.net, Vec::new()),
        &Resources::default(),
        &job,
    )
    .unwrap()
}

/// The message of the error that a build would end with.
fn verdict(supervisor: &Supervisor, controller: &Controller) -> Result<Option<String>, Stop> {
    let error = verify::ours(supervisor, controller)?;
    assert!(error.iter().all(|error| error.code.id == "E0599"));
    Ok(error.map(|error| error.message))
}

#[test]
fn every_damaged_controller_is_rejected() {
    let specs = [
        include_str!("../../../examples/cell.pnc"),
        include_str!("../../../examples/interlock.pnc"),
        include_str!("../../../examples/two_hulls.pnc"),
    ];
    for (spec, controller) in specs.map(controlled) {
        let fault = |net: Net| {
            with_supervisor(&spec, spec.rules.len(), |it| {
                verify::fault(it.space, it.rules, it.authorized(), &net)
            })
        };
        let damaged = |damage: &dyn Fn(&mut Controller)| {
            let mut controller = controller.clone();
            damage(&mut controller);
            fault(controller.attach(&spec.net))
        };
        assert_eq!(damaged(&|_| {}), None);
        for (index, place) in controller.places.iter().enumerate() {
            assert!(damaged(&|controller| drop(controller.places.remove(index))).is_some());
            assert!(damaged(&|controller| controller.places[index].tokens += 1).is_some());
            // With the claim changed to match, only the behaviour is wrong.
            for change in [-1, 1] {
                let shift = |controller: &mut Controller| {
                    controller.places[index].tokens += change;
                    controller.places[index].control.constraint.bound += change;
                };
                assert!(damaged(&shift).is_some());
            }
            for arc in 0..place.arcs.len() {
                assert!(
                    damaged(&|controller| _ = controller.places[index].arcs.remove(arc)).is_some()
                );
                assert!(
                    damaged(&|controller| controller.places[index].arcs[arc].put += 1).is_some()
                );
                let self_loop = |controller: &mut Controller| {
                    controller.places[index].arcs[arc].take += 3;
                    controller.places[index].arcs[arc].put += 3;
                };
                assert!(damaged(&self_loop).is_some());
            }
        }
        let mut net = controller.attach(&spec.net);
        net.transitions[0].inhibitors.push((0, 1));
        assert!(fault(net).is_some());
        let mut net = controller.attach(&spec.net);
        net.transitions.pop();
        assert!(fault(net).is_some());
    }
}

#[test]
fn authorized_markings_that_break_a_rule_are_rejected() {
    for (rule, fault) in [
        ("forbid b", "forbidden"),
        ("forbid deadlock", "deadlock"),
        ("goal a", "goal"),
    ] {
        let (spec, controller) = controlled(&format!(
            "place a = 1, b; ctrl transition t: a -> b; ctrl transition u: a -> a; {rule};"
        ));
        let found = with_supervisor(&spec, 0, |supervisor| verdict(&supervisor, &controller));
        assert!(found.unwrap().contains(fault));
    }
}

const LIFT: &str = "
    var level: 0..4 = any, fuel: 0..3 = 3;
    initially level < 2 || level == 4;
    ctrl transition up when fuel > 0 do level := level + 1, fuel := fuel - 1;
    ctrl transition down when level > 0 && fuel > 0 do level := level - 1;
    ctrl transition refuel when level == 0 do fuel := 3;
    unctrl transition slip when level == 3 do level := 4;
    forbid top: level == 4;
    allow down only when fuel != 3 || level == 1;
    forbid deadlock;
    goal level == 0;";

#[test]
fn a_marking_too_few_or_too_many_is_caught() {
    for text in [
        LIFT,
        include_str!("../../../examples/cell.pnc"),
        include_str!("../../../examples/cat_mouse.pnc"),
    ] {
        let (spec, controller) = controlled(text);
        with_supervisor(&spec, spec.rules.len(), |supervisor| {
            assert_eq!(verdict(&supervisor, &controller)?, None);
            let Supervisor {
                space,
                rules,
                mut solved,
                ..
            } = supervisor;
            let (right, start) = (solved.authorized.clone(), space.starting()?);
            for marking in space.members(&solved.arena.known, 1000)?.unwrap() {
                let one = space.singleton(&marking)?;
                let is_authorized = space.contains(&right, &marking);
                let mut wrong = space.union(&right, &one)?;
                if is_authorized {
                    // As a faulty fixed point would leave it: what lies behind goes too.
                    let rest = space.difference(&right, &one)?;
                    wrong =
                        space.forward(&space.intersection(&start, &rest)?, &rest, &rules.moves)?;
                }
                if space.is_empty(&wrong) {
                    continue;
                }
                // No forged proof helps.
                let forged = |cause, direct: &Set| Loss {
                    cause,
                    direct: direct.clone(),
                    all: direct.clone(),
                    transients: Vec::new(),
                };
                let rule = spec.rules.len() - 1;
                let widened = solved.arena.losses.first().map(|it| {
                    Ok(Loss {
                        all: space.union(&it.all, &one)?,
                        ..it.clone()
                    })
                });
                let causes = [
                    Cause::Forbidden,
                    Cause::Goal(rule),
                    Cause::Deadlock(rule.saturating_sub(1)),
                ];
                for loss in causes
                    .map(|cause| forged(cause, &one))
                    .into_iter()
                    .chain(widened.transpose()?)
                {
                    solved.authorized = wrong.clone();
                    solved.arena.losses.push(loss);
                    let damaged = Supervisor::new(space, &spec, rules, solved)?;
                    assert!(verify::behaviour(&damaged)?.is_some(), "{marking:?}");
                    assert!(verdict(&damaged, &controller)?.is_some());
                    solved = damaged.solved;
                    solved.arena.losses.pop();
                }
            }
            Ok(())
        });
    }
}

#[test]
fn every_damaged_condition_is_rejected() {
    let (spec, controller) = controlled(LIFT);
    let right = controller.conditions.unwrap();
    let damaged = |damage: &dyn Fn(&mut Conditions)| {
        let mut conditions = right.clone();
        damage(&mut conditions);
        let controller = Controller {
            conditions: Some(conditions),
            ..Controller::default()
        };
        with_supervisor(&spec, spec.rules.len(), |supervisor| {
            verdict(&supervisor, &controller)
        })
        .unwrap_or_default()
    };
    assert_eq!(damaged(&|_| {}), "");
    assert_eq!(
        right
            .rows
            .iter()
            .map(|row| row.extra.is_some())
            .collect::<Vec<_>>(),
        [true, false]
    );
    assert!(
        damaged(&|it| it.rows[0].extra = None).contains("`up` is allowed where it is not safe")
    );
    assert!(
        damaged(&|it| it.rows[1].extra = Some(Predicate::at_most(0, 1)))
            .contains("`down` is held back where it is safe")
    );
    assert!(damaged(&|it| it.rows[1].lawful = Predicate::TRUE).contains("rules that were written"));
    assert!(damaged(&|it| it.start = None).contains("initial markings"));
    // The text counts, not what it was meant to say.
    let meaning = right.rows[0].extra.clone().unwrap();
    let unknown = Predicate::Named(
        Definition {
            name: "nowhere".into(),
            meaning,
        }
        .into(),
    );
    assert!(damaged(&|it| it.rows[0].extra = Some(unknown.clone())).contains("does not compile"));
}

#[test]
fn a_long_dead_end_is_lost_at_once() {
    for chain in [
        "place p[1..300], on = 1; ctrl transition enter: on -> p[1]; ctrl transition t[i in 1..299]: p[i] -> p[i + 1]; ctrl transition stay: on -> on;",
        "var n: 0..300 = 0; input noise: bool; ctrl transition t when n < 300 do n := n + 1; ctrl transition stay when n == 0 && noise;",
    ] {
        let (spec, controller) = controlled(&format!("{chain} forbid deadlock;"));
        with_supervisor(&spec, spec.rules.len(), |mut supervisor| {
            let losses = &mut supervisor.solved.arena.losses;
            assert!(losses.len() < 70);
            losses.last_mut().unwrap().transients.clear();
            assert!(
                verdict(&supervisor, &controller)?
                    .unwrap()
                    .contains("without need")
            );
            Ok(())
        });
    }
}

#[test]
fn a_plant_whose_runs_all_end_needs_no_search() {
    let jumps = "place peg[1..6] = 1, hole[1..6]; place spare = 1;
        ctrl transition jump[i in 1..4]: peg[i] + peg[i + 1] + hole[i + 2] -> hole[i] + hole[i + 1] + peg[i + 2];
        ctrl transition lift: spare + peg[3] -> hole[3]; forbid deadlock;";
    let message = |text: &str| {
        let spec = spec(text);
        let mut options = Options::default();
        options.resources.max_steps = 1;
        let error = synthesize(&spec, &options, &Request::default())
            .diagnostics
            .remove(0);
        format!("{} {:?}", error.code.id, error.notes)
    };
    assert!(message(jumps).starts_with("E0500 [\"every run ends"));
    assert!(
        message(&format!(
            "{jumps} ctrl transition undo: hole[3] -> spare + peg[3];"
        ))
        .starts_with("E0404")
    );
}

#[test]
fn a_search_that_is_told_to_hand_in_gives_its_first_controller_verified() {
    struct Impatient;
    impl space::Observer for Impatient {
        fn wants_result(&self) -> bool {
            true
        }
    }
    let mut options = Options::default();
    options.resources.observer = Some(std::sync::Arc::new(Impatient));
    let examples = [
        include_str!("../../../examples/fms_uzam.pnc"),
        include_str!("../../../examples/hole.pnc"),
    ];
    for text in examples {
        let (spec, best) = controlled(text);
        let early = synthesize(&spec, &options, &Request::default());
        let early = early.value.unwrap();
        assert!(early.cut_short);
        let size = |it: &Controller| (it.places.len(), it.arc_count());
        assert!(size(&early.controller) > size(&best));
    }
}
