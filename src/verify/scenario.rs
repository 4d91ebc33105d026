//! Firing sequences on the controlled net, and the `test` blocks made of them.

use super::{fire, set_input};
use crate::diagnostic::{Diagnostic, codes};
use crate::model::{Controller, Marking, Predicate, StepKind, Test};
use crate::space::Stop;
use crate::supervisor::Supervisor;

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
    let mut marking = supervisor.start.clone();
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
            StepKind::Fire(id) => match fire(supervisor.spec, controller, &marking, *id) {
                Ok(next) => {
                    marking = next;
                    continue;
                }
                Err(reason) => {
                    notes.push(reason);
                    "this cannot fire"
                }
            },
            StepKind::Set(wire, _) if *wire >= marking.len() => continue,
            StepKind::Set(input, value) => match set_input(net, &marking, *input, *value) {
                Ok(next) => {
                    marking = next;
                    continue;
                }
                Err(reason) => {
                    notes.push(reason);
                    "the input cannot change so"
                }
            },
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
                        trace.when(net),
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
                .filter_map(|id| fire(supervisor.spec, controller, &marking, id).err())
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
