//! The four steps of a scan, and the fault latch around them.
//!
//! Each transition stands once in its step, so a target without functions can write it out there.
//! A step fires one transition and then starts again, so that each is judged on the marking that
//! the last one left, and a timer sees every break.

mod command;
mod settle;

use super::expression::Interval;
use super::lower::Builder;
use super::program::{Cause, Timer};
use super::{Expr, Name, Node, Program, Relation, Role, Statement, Survey, Type, VariableId};
use crate::diagnostic::{Diagnostic, codes};
use crate::model::{Controller, PlaceId, Spec, Transition, TransitionId};
use Statement::{Comment, Set};

/// What makes a transition fire, where it may.
#[derive(Clone, Copy, PartialEq)]
enum Drive {
    /// An input has risen, and that has not been served.
    Edge {
        input: VariableId,
        served: VariableId,
    },
    Level(Expr),
    Timer {
        timer: usize,
        when: Expr,
    },
}

struct Cycle<'a> {
    builder: Builder<'a>,
    drives: Vec<Drive>,
    /// The inputs that assumptions bind, each with where it can follow its wire.
    bound: Vec<(PlaceId, Expr)>,
    outputs: Vec<Expr>,
    /// For each `ctrl` transition, its output.
    allowed: Vec<(TransitionId, VariableId)>,
    cause: VariableId,
    source: VariableId,
    moved: Option<VariableId>,
}

impl Program {
    pub fn new(
        spec: &Spec,
        controller: &Controller,
        survey: &Survey,
    ) -> Result<Self, Box<Diagnostic>> {
        if let Some(error) = &survey.choice {
            return Err(error.clone().into());
        }
        let mut cycle = Cycle::new(Builder::new(spec, survey));
        cycle.builder.declare_blocks(controller);
        let roots = cycle.roots(|_| true);
        cycle.refuse_overflow(&roots)?;
        cycle.builder.share(controller, &roots);
        let scan = cycle.scan();
        let mut program = cycle.builder.program;
        program.scan = scan;
        program.remarks.extend(survey.remark(&spec.net));
        Ok(program)
    }
}

impl<'a> Cycle<'a> {
    fn new(builder: Builder<'a>) -> Self {
        let mut cycle = Self {
            builder,
            drives: Vec::new(),
            bound: Vec::new(),
            outputs: Vec::new(),
            allowed: Vec::new(),
            cause: 0,
            source: 0,
            moved: None,
        };
        cycle.declare_inputs();
        cycle.declare_outputs();
        cycle.declare_fault();
        cycle
    }

    fn transitions(&self) -> &'a [Transition] {
        self.builder.spec.net.declared()
    }

    fn flag(&mut self, name: Name, role: Role, about: &str) -> VariableId {
        (self.builder).plain(name, role, Type::Bool, about.to_owned())
    }

    fn counter(&mut self, name: &str, role: Role, most: i128, about: &str) -> VariableId {
        let values = Interval::new(0, most);
        let (name, kind) = (Name::fixed(name), Type::holding(values));
        (self.builder).within(name, role, kind, values, about.to_owned())
    }

    fn declare_inputs(&mut self) {
        for (id, transition) in self.transitions().iter().enumerate() {
            let name = |suffix| Name::of(&transition.node, suffix);
            let trigger = self.builder.trigger(id);
            let drive = match trigger.map(|it| (self.builder.predicate(&it.when), it.after_ms)) {
                None => {
                    let about = match transition.controllable {
                        true => "request: fires once for each rising edge",
                        false => "pulse: a rising edge says that it has happened",
                    };
                    let input = self.flag(name(""), Role::Input, about);
                    let served = self.flag(name("served"), Role::Memory, "");
                    Drive::Edge { input, served }
                }
                Some((when, 0)) => Drive::Level(when),
                Some((when, delay_ms)) => {
                    let (name, timers) = (name("timer"), &mut self.builder.program.timers);
                    timers.push(Timer { name, delay_ms });
                    let timer = timers.len() - 1;
                    Drive::Timer { timer, when }
                }
            };
            self.builder.program.ports.edges.push(match drive {
                Drive::Edge { input, .. } => Some(input),
                _ => None,
            });
            self.drives.push(drive);
        }
        for change in &self.builder.spec.net.transitions {
            if let Some(input) = change.input.filter(|_| !change.parties.is_empty()) {
                (self.bound).push((input, self.builder.can_follow(change, input)));
            }
        }
        let about = "a rising edge clears a fault, and starts again from the initial marking";
        self.builder.program.ports.reset = self.flag(Name::fixed("reset"), Role::Input, about);
    }

    fn declare_outputs(&mut self) {
        let builder = &mut self.builder;
        for output in &builder.spec.wiring.outputs {
            let (value, kind) = match output.boolean {
                true => (builder.truth(&output.value), Type::Bool),
                false => {
                    let value = builder.integer(&output.value, 0);
                    let on_fault = Interval::point(output.on_fault.into());
                    let values = builder.make().extent(value).actual.join(on_fault);
                    (value, Type::holding(values))
                }
            };
            let name = Name::of(&output.node, "");
            let variable = builder.plain(name, Role::Output, kind, String::new());
            builder.program.ports.outputs.push(variable);
            self.outputs.push(value);
        }
        for (id, transition) in self.transitions().iter().enumerate() {
            if transition.controllable {
                let name = Name::of(&transition.node, "allowed");
                let variable = self.flag(name, Role::Output, "");
                self.allowed.push((id, variable));
            }
        }
    }

    fn declare_fault(&mut self) {
        let program = &mut self.builder.program;
        let causes = Cause::ALL.map(|(_, name)| Name::fixed(&format!("fault_{name}")));
        program.enumerations.push(causes.into());
        let causes = Some(program.enumerations.len() - 1);
        let sources = program.ports.inputs.iter().flatten().count();
        let sources = sources.max(self.transitions().len()) as i128;
        let last = Cause::ALL.len() as i128 - 1;
        self.cause = self.counter("cause", Role::Memory, last, "of the latched fault");
        self.source = self.counter("source", Role::Memory, sources, "of the latched fault");
        let about = "1 impossible pulse, 2 input out of range, 3 not settled, 4 impossible input";
        let cause = self.counter("fault_cause", Role::Output, last, about);
        let about = "the number of the transition (1, 3) or of the input (2, 4)";
        let source = self.counter("fault_source", Role::Output, sources, about);
        let program = &mut self.builder.program;
        (program.ports.fault_cause, program.ports.fault_source) = (cause, source);
        program.variables[self.cause].enumeration = causes;
        program.variables[cause].enumeration = causes;
    }

    /// The spec's expressions in the step for `ctrl` or for `unctrl` transitions, as `keep` says.
    /// The outputs count with the former, and timers run in both.
    fn roots(&self, keep: impl Fn(bool) -> bool) -> Vec<Expr> {
        let mut roots = Vec::new();
        for (id, block) in self.builder.program.blocks.iter().enumerate() {
            let drive = self.drives[id];
            if keep(self.transitions()[id].controllable) || matches!(drive, Drive::Timer { .. }) {
                roots.extend(block.tests.iter().map(|test| test.0));
                roots.extend(Statement::expressions(&block.effect));
                if let Drive::Level(when) | Drive::Timer { when, .. } = drive {
                    roots.push(when);
                }
            }
        }
        roots.extend(self.bound.iter().filter(|_| keep(false)).map(|it| it.1));
        roots.extend(self.outputs.iter().filter(|_| keep(true)));
        roots
    }

    fn refuse_overflow(&self, roots: &[Expr]) -> Result<(), Box<Diagnostic>> {
        let (program, spec) = (&self.builder.program, self.builder.spec);
        let expressions = &program.expressions;
        let too_wide = |roots: &[Expr]| {
            let mut all = expressions.within(roots.iter().copied()).into_iter();
            all.any(|it| {
                !Type::I64
                    .range()
                    .covers(expressions.passed(&expressions[it]))
            })
        };
        if !too_wide(roots) {
            return Ok(());
        }
        let blocks = program.blocks.iter().map(|block| {
            let mut roots = Statement::expressions(&block.effect);
            roots.extend(block.tests.iter().map(|test| test.0));
            (block.name.span, roots)
        });
        let triggers = spec.wiring.triggers.iter();
        let triggers = triggers.filter_map(|it| match self.drives[it.transition] {
            Drive::Level(when) | Drive::Timer { when, .. } => Some((Some(it.span), vec![when])),
            Drive::Edge { .. } => None,
        });
        let outputs = spec.wiring.outputs.iter().zip(&self.outputs);
        let outputs = outputs.map(|(output, &value)| (output.node.span, vec![value]));
        let culprit = (blocks.chain(triggers).chain(outputs)).find(|it| too_wide(&it.1));
        let error = Diagnostic::new(codes::TOO_WIDE, "the code would need more than 64 bits")
            .label(culprit.and_then(|it| it.0), "a sum for this could overflow")
            .hint("use smaller weights, or narrower ranges");
        Err(error.into())
    }

    fn set(&mut self, variable: VariableId, value: i128) -> Statement {
        let value = match self.builder.program.variables[variable].kind {
            Type::Bool => self.builder.make().truth(value != 0),
            _ => self.builder.make().constant(value),
        };
        Set(variable, value)
    }

    fn is(&mut self, variable: VariableId, relation: Relation, value: i128) -> Expr {
        let read = self.builder.numeric(variable);
        self.builder.make().compare_to(read, relation, value)
    }

    fn is_off(&mut self, variable: VariableId) -> Expr {
        self.is(variable, Relation::Equal, 0)
    }

    /// Latches a fault where the test holds, unless there is one already.
    fn fault(&mut self, test: Expr, cause: Cause, source: Expr) -> Statement {
        let sound = self.is_off(self.cause);
        let body = vec![
            self.set(self.cause, cause as i128),
            Set(self.source, source),
        ];
        Statement::when(self.builder.make().all([sound, test]), body)
    }

    fn moved(&mut self) -> VariableId {
        let moved =
            (self.moved).unwrap_or_else(|| self.flag(Name::fixed("moved"), Role::Scratch, ""));
        *self.moved.insert(moved)
    }

    fn edges(&self) -> Vec<(TransitionId, VariableId, VariableId)> {
        let edges = self.drives.iter().enumerate();
        let edges = edges.filter_map(|(id, drive)| match *drive {
            Drive::Edge { input, served } => Some((id, input, served)),
            _ => None,
        });
        edges.collect()
    }

    fn scan(&mut self) -> Vec<Statement> {
        let sound = self.is_off(self.cause);
        let mut scan = self.reset();
        scan.extend(self.check_ranges());
        let mut first = self.latch();
        first.extend(self.settle());
        if !first.is_empty() {
            scan.extend([Comment(String::new()), Statement::when(sound, first)]);
        }
        let mut second = self.command();
        let ports = &self.builder.program.ports;
        let (outputs, cause, source) =
            (ports.outputs.clone(), ports.fault_cause, ports.fault_source);
        if !outputs.is_empty() {
            second.push(Comment("4. Write the outputs.".into()));
            if self.allowed.is_empty() {
                second.extend(self.share(self.outputs.clone()));
            }
            second.extend((outputs.iter().zip(&self.outputs)).map(|(&it, &value)| Set(it, value)));
        }
        let stopped = self.stop();
        if !second.is_empty() {
            let both = Statement::either(sound, second, stopped);
            scan.extend([Comment(String::new()), both]);
        } else if !stopped.is_empty() {
            scan.push(Statement::when(self.builder.make().not(sound), stopped));
        }
        let about = "the machine has left its model; outputs keep their fault values until reset";
        let fault = self.flag(Name::fixed("fault"), Role::Output, about);
        scan.push(Set(fault, self.builder.make().not(sound)));
        scan.push(Set(cause, self.builder.read(self.cause)));
        scan.push(Set(source, self.builder.read(self.source)));
        scan
    }

    fn reset(&mut self) -> Vec<Statement> {
        let reset = self.builder.program.ports.reset;
        let before = self.flag(Name::fixed("reset_before"), Role::Memory, "");
        let marking = self.builder.program.with_role(Role::Marking);
        let mut values: Vec<_> = marking.map(|(id, it)| (id, it.initial)).collect();
        values.extend([(self.cause, 0), (self.source, 0)]);
        let mut restart: Vec<_> = (values.into_iter())
            .map(|(id, it)| self.set(id, it))
            .collect();
        let never = self.builder.make().truth(false);
        let timers = 0..self.builder.program.timers.len();
        restart.extend(timers.map(|timer| Statement::Time(timer, never)));
        let faulted = self.is(self.cause, Relation::Unequal, 0);
        let tests = [faulted, self.builder.read(reset), self.is_off(before)];
        vec![
            Comment("After a fault, a rising edge of reset starts again.".into()),
            Statement::when(self.builder.make().all(tests), restart),
            Set(before, self.builder.read(reset)),
        ]
    }

    /// Each input of the spec: its place, and where it comes in.
    fn inputs(&self) -> Vec<(PlaceId, VariableId)> {
        let inputs = self.builder.program.ports.inputs.iter().enumerate();
        inputs.filter_map(|(id, it)| Some((id, (*it)?))).collect()
    }

    fn check_ranges(&mut self) -> Vec<Statement> {
        let mut checks = Vec::new();
        for (number, (place, input)) in self.inputs().into_iter().enumerate() {
            let place = self.builder.words().place(place);
            let low = i128::from(place.offset());
            let below = self.is(input, Relation::Less, low);
            let above = self.is(input, Relation::Greater, low + i128::from(place.most()));
            let outside = self.builder.make().any([below, above]);
            if self.builder.make()[outside] != Node::Truth(false) {
                let number = self.builder.make().constant(number as i128);
                checks.push(self.fault(outside, Cause::Range, number));
            }
        }
        titled("An input outside its range is a fault.", checks)
    }

    fn latch(&mut self) -> Vec<Statement> {
        let mut body = Vec::new();
        for (place, input) in self.inputs() {
            if self.bound.iter().all(|it| it.0 != place) {
                let latched = self.builder.program.ports.places[place];
                body.push(Set(latched, self.builder.read(input)));
            }
        }
        for (_, input, served) in self.edges() {
            let both = [served, input].map(|it| self.builder.read(it));
            body.push(Set(served, self.builder.make().all(both)));
        }
        titled("1. Latch the inputs.", body)
    }

    fn share(&self, roots: Vec<Expr>) -> Option<Statement> {
        let needed = self.builder.program.needs(roots);
        (!needed.is_empty()).then_some(Statement::Share(needed))
    }

    /// Brings the shared expressions and the timers up to date with the marking.
    fn review(&mut self, controllable: bool) -> Vec<Statement> {
        let mut body = Vec::from_iter(self.share(self.roots(|it| it == controllable)));
        for (id, drive) in self.drives.iter().enumerate() {
            if let Drive::Timer { timer, when } = *drive {
                let allowed = self.builder.make().add(Node::Allowed(id));
                let running = self.builder.make().all([when, allowed]);
                body.push(Statement::Time(timer, running));
            }
        }
        body
    }

    /// Where the transition is asked to fire, and the statements that fire it.
    fn firing(&mut self, id: TransitionId) -> (Expr, Vec<Statement>) {
        let has_effect = !self.builder.program.blocks[id].effect.is_empty();
        let mut body = Vec::from_iter(has_effect.then_some(Statement::Fire(id)));
        let asked = match self.drives[id] {
            Drive::Edge { input, served } => {
                body.push(self.set(served, 1));
                let tests = [self.builder.read(input), self.is_off(served)];
                self.builder.make().all(tests)
            }
            Drive::Level(when) => when,
            Drive::Timer { timer, .. } => {
                body.push(Statement::Time(timer, self.builder.make().truth(false)));
                self.builder.make().add(Node::Elapsed(timer))
            }
        };
        let moved = self.moved();
        body.push(self.set(moved, 1));
        (asked, body)
    }

    /// The places that a transition may change.
    fn changed(&self, id: TransitionId) -> Vec<PlaceId> {
        let transition = &self.transitions()[id];
        let mut places = transition.assigned();
        places.extend(transition.effect().iter().map(|term| term.0));
        places
    }

    /// An edge during a fault is not kept for later.
    fn stop(&mut self) -> Vec<Statement> {
        let outputs = self.builder.program.ports.outputs.iter();
        let outputs = outputs.zip(&self.builder.spec.wiring.outputs);
        let mut values: Vec<_> = outputs.map(|(&id, it)| (id, it.on_fault.into())).collect();
        values.extend(self.allowed.iter().map(|it| (it.1, 0)));
        let mut body: Vec<_> = (values.into_iter())
            .map(|(id, it)| self.set(id, it))
            .collect();
        let edges = self.edges().into_iter();
        body.extend(edges.map(|(_, input, served)| Set(served, self.builder.read(input))));
        titled("There is a fault.", body)
    }
}

fn titled(title: &str, mut body: Vec<Statement>) -> Vec<Statement> {
    if !body.is_empty() {
        body.insert(0, Comment(title.to_owned()));
    }
    body
}
