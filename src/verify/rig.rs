//! The generated code on a test bench: what a `test` block sets, scans and looks at.

use crate::model::{Marking, Spec, StepKind, Tokens};
use crate::scan::{Machine, Program};

/// The statements that one `wait` may run: a few seconds.
const EFFORT: u64 = 50_000_000;

pub struct Rig<'a> {
    spec: &'a Spec,
    /// Absent in a test that never scans.
    machine: Option<(&'a Program, Machine<'a>)>,
    /// For each place and wire that is an input, what the next scan will read.
    inputs: Vec<Tokens>,
}

impl<'a> Rig<'a> {
    pub fn new(spec: &'a Spec, program: Option<&'a Program>, start: &Marking) -> Self {
        let mut inputs = start.clone();
        inputs.resize(start.len() + spec.wiring.wires.len(), 0);
        Self {
            spec,
            machine: program.map(|program| (program, Machine::new(spec, program))),
            inputs,
        }
    }

    pub fn scans(&self) -> bool {
        self.machine.is_some()
    }

    pub fn fault(&self) -> Option<String> {
        self.machine.as_ref()?.1.fault()
    }

    /// The marking, and the wires after it.
    pub fn view(&self, marking: &[Tokens]) -> Vec<Tokens> {
        [marking, &self.inputs[marking.len()..]].concat()
    }

    /// The value of each output, as an `expect` reads it.
    fn outputs(&self, marking: &[Tokens]) -> Vec<i128> {
        let (view, faulted) = (self.view(marking), self.fault().is_some());
        let values = self.spec.wiring.outputs.iter().map(|output| match faulted {
            true => output.on_fault.into(),
            false => output.value.value(&self.spec.net, &view),
        });
        values.collect()
    }

    /// Carries out the step, if it is a `set`.
    pub fn set(&mut self, step: &StepKind) {
        match (step, &mut self.machine) {
            (&StepKind::Set(input, tokens), _) => self.inputs[input] = tokens,
            (&StepKind::Drive(id, high), Some((program, machine))) => {
                if let Some(input) = program.ports.edges[id] {
                    machine.set(input, high.into());
                }
            }
            (&StepKind::Reset(high), Some((program, machine))) => {
                machine.set(program.ports.reset, high.into());
            }
            _ => {}
        }
    }

    /// Scans now, and then for so long. False if that is too much work.
    pub fn wait(&mut self, marking: &mut Marking, ms: u32) -> bool {
        let (program, machine) = self.machine.as_mut().expect("the test scans");
        (marking.iter().enumerate()).for_each(|(place, &tokens)| machine.set_tokens(place, tokens));
        (self.inputs.iter().enumerate()).for_each(|(id, &tokens)| machine.set_input(id, tokens));
        machine.fired.clear();
        let ended = machine.wait(ms, EFFORT);
        *marking = (0..marking.len()).map(|it| machine.tokens(it)).collect();
        let written = Vec::from_iter(program.ports.outputs.iter().map(|&it| machine.get(it)));
        debug_assert_eq!(written, self.outputs(marking));
        ended
    }

    /// What a failure should tell of the wires and of the last scan.
    pub fn notes(&self, marking: &[Tokens]) -> Vec<String> {
        const MOST: usize = 20;
        let Spec { net, wiring, .. } = self.spec;
        let wires = wiring.wires.iter().zip(&self.inputs[marking.len()..]);
        let wires: Vec<_> = wires.map(|(wire, &it)| wire.show_holding(it)).collect();
        let outputs = wiring.outputs.iter().zip(self.outputs(marking));
        let outputs =
            outputs.map(
                |(output, value)| match (output.node.written(), output.boolean) {
                    (name, true) => format!("{}{name}", if value == 0 { "!" } else { "" }),
                    (name, false) => format!("{name} == {value}"),
                },
            );
        let lists = [("wires", wires), ("outputs", outputs.collect())];
        let lists = lists.into_iter().filter(|(_, values)| !values.is_empty());
        let listed = |values| crate::diagnostic::listed(values, MOST);
        let mut notes: Vec<_> =
            (lists.map(|(what, it)| format!("the {what} are {{{}}}", listed(it)))).collect();
        if let Some((_, machine)) = self.machine.as_ref().filter(|it| it.1.has_scanned()) {
            notes.push(match &machine.fired[..] {
                [] => "the last `scan` or `wait` fired nothing".to_owned(),
                fired => {
                    let (first, rest) = fired.split_at(fired.len().min(MOST));
                    let more = if rest.is_empty() { "" } else { ", and more" };
                    format!(
                        "the last `scan` or `wait` fired {}{more}",
                        net.show_sequence(first)
                    )
                }
            });
            notes.extend(
                machine
                    .running()
                    .map(|(name, ms)| format!("the delay of `{name}` has {ms} ms to go"))
                    .take(4),
            );
        }
        notes.extend(self.fault().map(|it| format!("there is a fault: {it}")));
        notes
    }
}
