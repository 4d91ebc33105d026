//! Firing sequences on the controlled net, and the `test` blocks made of them.

use crate::diagnostic::{Diagnostic, codes, listed};
use crate::model::{Controller, Marking, Net, Predicate, StepKind, Test, Tokens, TransitionId};
use crate::space::{Space, Stop};
use crate::supervisor::{Supervisor, when};

/// For each test, its first failing step.
pub fn run_tests(
    supervisor: &Supervisor,
    controller: &Controller,
) -> Result<Vec<Option<Diagnostic>>, Stop> {
    supervisor
        .spec
        .tests
        .iter()
        .map(|test| run_test(supervisor, controller, test))
        .collect()
}

fn run_test(
    supervisor: &Supervisor,
    controller: &Controller,
    test: &Test,
) -> Result<Option<Diagnostic>, Stop> {
    let (space, net) = (supervisor.space, supervisor.net());
    let mut marking = net.initial();
    for step in &test.steps {
        let asked = std::cell::RefCell::new(Vec::new());
        let controlled = |condition: &Predicate| {
            condition.substitute(&|leaf| {
                let &Predicate::Enabled(id) = leaf else {
                    return None;
                };
                asked.borrow_mut().push(id);
                Some(Predicate::all([leaf.clone(), controller.permitting(id)]))
            })
        };
        let ahead = |marking: &Marking| {
            space.forward(
                &space.singleton(marking)?,
                supervisor.authorized(),
                &supervisor.rules.moves,
            )
        };
        let mut notes = vec![format!("the marking is {}", net.show_marking(&marking))];
        let label = match &step.kind {
            StepKind::Fire(id) => match fire(net, controller, &marking, *id) {
                Ok(next) => {
                    marking = next;
                    continue;
                }
                Err(reason) => {
                    notes.push(reason);
                    "this cannot fire"
                }
            },
            StepKind::Set(input, value) => {
                if let Some(tokens) = marking.get_mut(*input) {
                    *tokens = *value;
                }
                continue;
            }
            StepKind::Scan | StepKind::Wait(_) => "this step cannot be run",
            StepKind::Expect(condition) if controlled(condition).holds(net, &marking) => continue,
            StepKind::Expect(_) => "this does not hold",
            StepKind::Always(condition) => {
                let breaking = space.filter(&ahead(&marking)?, &!controlled(condition))?;
                let Some(trace) = supervisor.trace(&marking, &breaking)? else {
                    continue;
                };
                if !trace.sequence.is_empty() {
                    notes.push(format!(
                        "it is false {}, in {}",
                        when(net, &trace.sequence),
                        net.show_marking(&trace.end)
                    ));
                }
                marking = trace.end;
                "this does not always hold"
            }
            StepKind::Possible(condition) => {
                if !space.is_empty(&space.filter(&ahead(&marking)?, &controlled(condition))?) {
                    continue;
                }
                "no marking reachable from here satisfies this"
            }
        };
        let mut asked = asked.take();
        asked.dedup();
        notes.extend(
            asked
                .into_iter()
                .filter_map(|id| fire(net, controller, &marking, id).err())
                .take(4),
        );
        let mut failure =
            Diagnostic::new(codes::TEST_FAILED, format!("test \"{}\" fails", test.name))
                .label(step.span, label);
        failure.notes = notes;
        return Ok(Some(failure));
    }
    Ok(None)
}

/// The plant's next marking, or why the controlled net cannot fire the transition.
pub fn fire(
    net: &Net,
    controller: &Controller,
    marking: &[Tokens],
    id: TransitionId,
) -> Result<Marking, String> {
    let transition = &net.transitions[id];
    let Some(next) = transition.fire(net, marking) else {
        let holds = |place: usize| format!("`{}` holds {}", net.place_name(place), marking[place]);
        let lacking = transition
            .pre
            .iter()
            .filter(|(place, weight)| marking[*place] < *weight);
        let lacking =
            lacking.map(|&(place, weight)| format!("{} and it needs {weight}", holds(place)));
        let inhibiting = transition
            .inhibitors
            .iter()
            .filter(|(place, weight)| marking[*place] >= *weight);
        let inhibiting =
            inhibiting.map(|&(place, _)| format!("{}, which inhibits it", holds(place)));
        return Err(format!(
            "the plant does not enable `{}`: {}",
            transition.node.name,
            listed(lacking.chain(inhibiting), 4)
        ));
    };
    if controller.permitting(id).holds(net, marking) {
        return Ok(next);
    }
    let places = controller.holding_back(id, marking).map(|place| {
        let serves = listed(&place.control.serves, 4);
        let failed = place
            .tests()
            .filter(|(arc, tested)| arc.transition == id && tested.slack(marking) < 0);
        // Of a split transition's copies, the one that asks least of this place.
        let why = match failed.map(|(_, tested)| tested).max_by_key(|it| it.bound) {
            Some(tested) if tested.is_impossible() => "never allows it".to_owned(),
            Some(tested) => format!("allows it only if {}", tested.show(net)),
            None => place.control.constraint.show(net),
        };
        format!("{} ({why}; serves {serves})", place.name)
    });
    Err(format!(
        "`{}` is held back by {}",
        transition.node.name,
        listed(places, 3)
    ))
}
