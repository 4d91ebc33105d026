//! Runs a program, as each target does.

use super::program::Cause;
use super::{Expr, Node, Program, Statement, VariableId};
use crate::model::{PlaceId, Spec, Tokens, TransitionId};

/// How often [`Machine::wait`] scans while something is changing.
const PERIOD_MS: u64 = 1;

pub struct Machine<'a> {
    spec: &'a Spec,
    program: &'a Program,
    state: State,
    now_ms: u64,
    /// How many statements have been run.
    work: u64,
    /// What the last scan or wait fired, as far as a message would show it.
    pub fired: Vec<TransitionId>,
}

#[derive(Clone, PartialEq)]
struct State {
    values: Vec<i128>,
    queue: Vec<i128>,
    /// When each timer that is running started.
    timers: Vec<Option<u64>>,
}

impl<'a> Machine<'a> {
    pub fn new(spec: &'a Spec, program: &'a Program) -> Self {
        let order = program.queue.iter().flat_map(|queue| &queue.1);
        let state = State {
            values: program.variables.iter().map(|it| it.initial).collect(),
            queue: order.map(|&id| id as i128).collect(),
            timers: vec![None; program.timers.len()],
        };
        Self {
            spec,
            program,
            state,
            now_ms: 0,
            work: 0,
            fired: Vec::new(),
        }
    }

    pub fn get(&self, variable: VariableId) -> i128 {
        self.state.values[variable]
    }

    pub fn set(&mut self, variable: VariableId, value: i128) {
        self.state.values[variable] = value;
    }

    /// What no tokens stand for in a place or a wire.
    fn offset(&self, place: PlaceId) -> i128 {
        let (net, wires) = (&self.spec.net, &self.spec.wiring.wires);
        crate::model::Words { net, wires }
            .place(place)
            .offset()
            .into()
    }

    pub fn tokens(&self, place: PlaceId) -> Tokens {
        (self.get(self.program.ports.places[place]) - self.offset(place)) as Tokens
    }

    pub fn set_tokens(&mut self, place: PlaceId, tokens: Tokens) {
        let variable = self.program.ports.places[place];
        self.set(variable, i128::from(tokens) + self.offset(place));
    }

    /// Sets what the next scan will latch, if the place is an input.
    pub fn set_input(&mut self, place: PlaceId, tokens: Tokens) {
        if let Some(input) = self.program.ports.inputs[place] {
            self.set(input, i128::from(tokens) + self.offset(place));
        }
    }

    pub fn has_scanned(&self) -> bool {
        self.work > 0
    }

    /// The transitions whose delays are running, each with the milliseconds that are left.
    pub fn running(&self) -> impl Iterator<Item = (&str, u64)> {
        let timers = self.state.timers.iter().zip(&self.program.timers);
        timers.filter_map(|(since, timer)| {
            let end = (*since)? + u64::from(timer.delay_ms);
            Some((timer.name.text.as_str(), end.checked_sub(self.now_ms)?))
        })
    }

    /// The latched fault, in words.
    pub fn fault(&self) -> Option<String> {
        let (program, ports) = (self.program, &self.program.ports);
        let source = self.get(ports.fault_source) as usize;
        let transition = || self.spec.net.transition_name(source);
        let input = || {
            let input = ports.inputs.iter().flatten().nth(source);
            &program.variables[*input.expect("the source is an input")]
                .name
                .text
        };
        Some(match Cause::ALL[self.get(ports.fault_cause) as usize].0 {
            Cause::None => return None,
            Cause::Pulse => format!(
                "the plant cannot fire `{}`, which had a pulse",
                transition()
            ),
            Cause::Range => format!("`{}` is outside its range", input()),
            Cause::Unsettled => format!(
                "`{}` keeps firing, and the scan does not settle",
                transition()
            ),
            Cause::Change => format!(
                "the plant's assumptions exclude the change of `{}`",
                input()
            ),
        })
    }

    /// Scans now, and until so much time has passed. False if that takes more than `effort`
    /// statements.
    pub fn wait(&mut self, ms: u32, effort: u64) -> bool {
        let (end, limit) = (self.now_ms + u64::from(ms), self.work + effort);
        while self.work <= limit {
            let before = self.state.clone();
            self.run(&self.program.scan);
            if self.now_ms == end {
                return true;
            }
            let mut next = self.now_ms + PERIOD_MS;
            if self.state == before {
                // Every scan is like this one, until a timer runs out.
                let left = self.running().map(|it| it.1).filter(|&ms| ms > 0).min();
                next = left.map_or(end, |ms| self.now_ms + ms);
            }
            self.now_ms = next.min(end);
        }
        false
    }

    fn run(&mut self, statements: &'a [Statement]) {
        const MOST_FIRED: usize = 100;
        self.work += statements.len() as u64;
        for statement in statements {
            match statement {
                Statement::Comment(_) => {}
                Statement::Set(variable, value) => self.store(*variable, self.value(*value)),
                Statement::Add(variable, more) => self.store(*variable, self.get(*variable) + more),
                Statement::Enqueue(index, value) => {
                    let index = self.value(*index) as usize;
                    self.state.queue[index] = self.value(*value);
                }
                Statement::If(branches, otherwise) => {
                    let taken = branches.iter().find(|branch| self.holds(branch.test));
                    self.work += branches.len() as u64;
                    self.run(taken.map_or(otherwise, |branch| &branch.body));
                }
                Statement::While(test, body) => {
                    while self.holds(*test) {
                        self.run(body);
                    }
                }
                Statement::Case(variable, cases) => {
                    let chosen = self.get(*variable) as TransitionId;
                    self.run(&cases[cases.partition_point(|case| case.0 < chosen)].1);
                }
                Statement::Fire(id) => {
                    self.fired
                        .extend((self.fired.len() < MOST_FIRED).then_some(*id));
                    self.run(&self.program.blocks[*id].effect);
                }
                Statement::Time(timer, test) => {
                    let since = self.state.timers[*timer].unwrap_or(self.now_ms);
                    self.state.timers[*timer] = self.holds(*test).then_some(since);
                }
                Statement::Share(shared) => {
                    for expr in shared {
                        self.store(self.program.shared[expr], self.work_out(*expr));
                    }
                }
            }
        }
    }

    fn store(&mut self, variable: VariableId, value: i128) {
        debug_assert!(self.program.variables[variable].kind.range().has(value));
        self.set(variable, value);
    }

    fn holds(&self, expr: Expr) -> bool {
        self.value(expr) != 0
    }

    fn value(&self, expr: Expr) -> i128 {
        match self.program.shared.get(&expr) {
            Some(&variable) => self.get(variable),
            None => self.work_out(expr),
        }
    }

    fn work_out(&self, expr: Expr) -> i128 {
        let program = self.program;
        let value = match program.expressions[expr] {
            Node::Truth(value) => value.into(),
            Node::Constant(value) => value,
            Node::Variable(variable) => self.get(variable),
            Node::Element(_, index) => self.state.queue[self.value(index) as usize],
            Node::Allowed(id) => {
                (program.blocks[id].tests.iter().all(|it| self.holds(it.0))).into()
            }
            Node::Elapsed(timer) => {
                let delay = program.timers[timer].delay_ms.into();
                (self.state.timers[timer].is_some_and(|since| self.now_ms - since >= delay)).into()
            }
            Node::Not(part) => (!self.holds(part)).into(),
            Node::All(ref parts) => parts.iter().all(|&part| self.holds(part)).into(),
            Node::Any(ref parts) => parts.iter().any(|&part| self.holds(part)).into(),
            Node::Compare(relation, a, b) => relation.holds(self.value(a), self.value(b)).into(),
            Node::Number(test) => self.value(test),
            Node::Sum(ref terms) => terms.iter().map(|it| self.value(it.0) * it.1).sum(),
            Node::Product(a, b) => self.value(a) * self.value(b),
            Node::Quotient(a, b) => self.value(a) / self.value(b),
            Node::Remainder(a, b) => self.value(a) % self.value(b),
        };
        // The targets' types rest on this.
        debug_assert!(program.expressions.extent(expr).actual.has(value));
        value
    }
}
