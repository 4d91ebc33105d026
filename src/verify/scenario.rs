//! Firing sequences on the controlled net, scans of its code, and the `test` blocks made of them.

use std::cell::RefCell;

use super::rig::Rig;
use super::{fire, set_input};
use crate::diagnostic::{Diagnostic, codes};
use crate::model::{Controller, Marking, Predicate, StepKind, Test, TransitionId};
use crate::scan::{Program, survey};
use crate::space::{Set, Stop};
use crate::supervisor::Supervisor;

/// For each test, its first failing step.
pub fn run_tests(
    supervisor: &Supervisor,
    controller: &Controller,
) -> Result<Vec<Option<Diagnostic>>, Stop> {
    let spec = supervisor.spec;
    let scans = |test: &Test| {
        (test.steps.iter()).any(|step| matches!(step.kind, StepKind::Scan | StepKind::Wait(_)))
    };
    let program = match spec.tests.iter().any(scans) {
        true => Some(Program::new(spec, controller, &survey(supervisor)?)),
        false => None,
    };
    let run = |test: &Test| {
        let program = program.as_ref().filter(|_| scans(test));
        let program = match program.map(Result::as_ref).transpose() {
            Ok(program) => program,
            Err(error) => {
                let error = Diagnostic::clone(error);
                return Ok(Some(error.label(test.span, "this test scans the code")));
            }
        };
        let run = Run {
            supervisor,
            controller,
            marking: supervisor.start.clone(),
            rig: Rig::new(spec, program, &supervisor.start),
            asked: RefCell::default(),
            breach: None,
        };
        run.test(test)
    };
    spec.tests.iter().map(run).collect()
}

struct Run<'a> {
    supervisor: &'a Supervisor<'a>,
    controller: &'a Controller,
    marking: Marking,
    rig: Rig<'a>,
    /// The transitions that the current step has asked `enabled` of.
    asked: RefCell<Vec<TransitionId>>,
    /// Where an `expect always` is false.
    breach: Option<Marking>,
}

/// What to say at a step that fails, and maybe why it does.
type Failure = (&'static str, Option<String>);

impl Run<'_> {
    fn test(mut self, test: &Test) -> Result<Option<Diagnostic>, Stop> {
        let (spec, net) = (self.supervisor.spec, self.supervisor.net());
        let expects_fault = (test.steps.iter()).any(
            |step| matches!(step.kind, StepKind::ExpectOfCode { names_fault, .. } if names_fault),
        );
        for step in &test.steps {
            self.asked.take();
            let mut failure = self.step(&step.kind)?;
            if failure.is_none() && !expects_fault && self.rig.fault().is_some() {
                failure = Some((
                    "this latches a fault, and the test never names `fault`",
                    None,
                ));
            }
            let Some((label, reason)) = failure else {
                continue;
            };
            let at = self.breach.as_ref().unwrap_or(&self.marking);
            let mut notes = vec![format!(
                "the marking is {}",
                net.show_marking(&self.marking)
            )];
            notes.extend(reason);
            let mut asked = self.asked.take();
            asked.dedup();
            let held = asked
                .into_iter()
                .map(|id| fire(spec, self.controller, at, id));
            notes.extend(held.filter_map(Result::err).take(4));
            notes.extend(self.rig.notes(&self.marking));
            let message = format!("test \"{}\" fails", test.name);
            let mut failure = Diagnostic::new(codes::TEST_FAILED, message).label(step.span, label);
            failure.notes = notes;
            return Ok(Some(failure));
        }
        Ok(None)
    }

    fn step(&mut self, step: &StepKind) -> Result<Option<Failure>, Stop> {
        let Supervisor { space, spec, .. } = *self.supervisor;
        let net = &spec.net;
        self.rig.set(step);
        Ok(match step {
            StepKind::Fire(id) => match fire(spec, self.controller, &self.marking, *id) {
                Ok(next) => self.go_to(next),
                Err(reason) => Some(("this cannot fire", Some(reason))),
            },
            StepKind::Set(wire, _) if *wire >= self.marking.len() => None,
            StepKind::Set(input, value) => match set_input(net, &self.marking, *input, *value) {
                Ok(next) => self.go_to(next),
                // It is for the next scan to judge.
                Err(_) if self.rig.scans() => None,
                Err(reason) => Some(("the input cannot change so", Some(reason))),
            },
            StepKind::Drive(id, _) => (spec.wiring.triggers.iter())
                .any(|trigger| trigger.transition == *id)
                .then_some(("this has a trigger, and so no input of its own", None)),
            StepKind::Reset(_) => None,
            StepKind::Scan => self.wait(0),
            StepKind::Wait(ms) => self.wait(*ms),
            StepKind::Expect(condition) => self.expect(condition),
            StepKind::ExpectOfCode { faulted, .. } if self.rig.fault().is_some() => {
                self.expect(faulted)
            }
            StepKind::ExpectOfCode { sound, .. } => self.expect(sound),
            StepKind::Always(condition) | StepKind::Possible(condition)
                if let Some(wire) = self.wire_in(condition) =>
            {
                let reason = format!("only wiring reads `{wire}`, so it is in no marking");
                Some(("this has to be about the marking", Some(reason)))
            }
            StepKind::Always(condition) => {
                let breaking = space.filter(&self.ahead()?, &!self.controlled(condition))?;
                (self.supervisor.trace(&self.marking, &breaking)?).map(|trace| {
                    let (way, end) = (trace.when(net), net.show_marking(&trace.end));
                    let reason = format!("it is false {way}, in {end}");
                    let reason = (!trace.sequence.is_empty()).then_some(reason);
                    self.breach = Some(trace.end);
                    ("this does not always hold", reason)
                })
            }
            StepKind::Possible(condition) => space
                .is_empty(&space.filter(&self.ahead()?, &self.controlled(condition))?)
                .then_some(("no marking reachable from here satisfies this", None)),
        })
    }

    fn go_to(&mut self, marking: Marking) -> Option<Failure> {
        self.marking = marking;
        None
    }

    fn wait(&mut self, ms: u32) -> Option<Failure> {
        let reason = "the controller never comes to rest, so each millisecond takes a scan";
        (!self.rig.wait(&mut self.marking, ms))
            .then(|| ("this is too long to simulate", Some(reason.to_owned())))
    }

    fn expect(&self, condition: &Predicate) -> Option<Failure> {
        let view = self.rig.view(&self.marking);
        let holds = self
            .controlled(condition)
            .holds(self.supervisor.net(), &view);
        (!holds).then_some(("this does not hold", None))
    }

    /// With the controller's part in each `enabled`.
    fn controlled(&self, condition: &Predicate) -> Predicate {
        condition.substitute(&|leaf| {
            let &Predicate::Enabled(id) = leaf else {
                return None;
            };
            self.asked.borrow_mut().push(id);
            Some(Predicate::all([
                leaf.clone(),
                self.controller.permitting(id),
            ]))
        })
    }

    fn wire_in(&self, condition: &Predicate) -> Option<String> {
        let (spec, mut last) = (self.supervisor.spec, 0);
        condition.visit_places(&spec.net, &mut |place| last = last.max(place + 1));
        let wire = last.checked_sub(spec.net.places.len() + 1)?;
        Some(spec.wiring.wires[wire].node.name.clone())
    }

    fn ahead(&self) -> Result<Set, Stop> {
        let Supervisor { space, rules, .. } = *self.supervisor;
        let here = space.singleton(&self.marking)?;
        space.forward(&here, self.supervisor.authorized(), &rules.moves)
    }
}
