use super::{Request, synthesize};
use crate::check::{File, analyze};
use crate::model::*;
use crate::model::{Controller, Spec};
use crate::space::{self, Plant, Resources};
use crate::space::{Space, Stop};
use crate::supervisor::Rules;
use crate::supervisor::{Supremal, supremal};
use crate::synthesis::Options;
use crate::verify::fault;

struct NoFiles;

impl crate::check::Loader for NoFiles {
    fn load(&mut self, _: &str, _: &str) -> Result<File, Box<crate::diagnostic::Diagnostic>> {
        unreachable!()
    }
}

fn controlled(text: &str) -> (Spec, Controller) {
    let file = File {
        path: "spec.pnc".into(),
        identity: String::new(),
        bytes: text.into(),
    };
    let spec = analyze(file, &[], &mut NoFiles).spec.unwrap();
    let synthesis = synthesize(&spec, &Options::default(), &Request::default());
    (spec, synthesis.value.unwrap().controller)
}

/// Verifies a net against the spec, taking as authorized what its first so many rules allow.
struct Verify<'a>(&'a Spec, Net, usize);

impl Verify<'_> {
    fn run(&self, space: &dyn Space) -> Result<Option<String>, Stop> {
        let Self(Spec { net, rules, .. }, controlled, kept) = self;
        let Supremal::Exists(solved) = supremal(space, &Rules::all(net, &rules[..*kept]))? else {
            unreachable!()
        };
        fault(
            space,
            &Rules::all(net, rules),
            &solved.authorized,
            controlled,
        )
    }
}

fn verify(job: Verify) -> Option<String> {
    space::run(
        &Plant::new(&job.0.net, Vec::new()),
        &Resources::default(),
        &|space| job.run(space),
    )
    .unwrap()
}

#[test]
fn every_damaged_controller_is_rejected() {
    let specs = [
        include_str!("../../examples/cell.pnc"),
        include_str!("../../examples/interlock.pnc"),
        include_str!("../../examples/two_hulls.pnc"),
    ];
    for (spec, controller) in specs.map(controlled) {
        let fault = |net: Net| verify(Verify(&spec, net, spec.rules.len()));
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
        let (spec, _) = controlled(&format!(
            "place a = 1, b; ctrl transition t: a -> b; ctrl transition u: a -> a; {rule};"
        ));
        assert!(
            verify(Verify(&spec, spec.net.clone(), 0))
                .unwrap()
                .contains(fault)
        );
    }
}
