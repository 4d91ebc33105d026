//! C99 with no allocation, recursion, globals or library calls. `int` may have 16 bits.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use super::expression::{Binding, Phrase, Signs, Spelling};
use super::header::{declare, interface, signatures, type_name};
use super::names::{Language, Names};
use super::page::Page;
use crate::model::TransitionId;
use crate::scan::{Expr, Node, Program, Role, Statement, Type, Variable, VariableId};

pub fn c(program: &Program) -> String {
    let names = Names::new(program, Language::C);
    let mut page = Page::new("/* ", " */");
    interface(&mut page, program, &names);
    let shares = |roots: Vec<Expr>| !program.needs(roots).is_empty();
    let shares = program.blocks.iter().map(|block| Shares {
        test: shares(block.tests.iter().map(|test| test.0).collect()),
        effect: shares(Statement::expressions(&block.effect)),
    });
    let writer = Writer {
        program,
        names: &names,
        net: &names.program,
        shares: shares.collect(),
        in_function: Cell::new(true),
        locals: RefCell::default(),
    };
    writer.sharing(&mut page);
    writer.timing(&mut page);
    (0..program.blocks.len()).for_each(|id| writer.block(&mut page, id));
    writer.in_function.set(false);
    let bodies = [
        Writer::init,
        Writer::allowed_by_number,
        Writer::fire_by_number,
        Writer::name_by_number,
        Writer::scan,
    ];
    for (signature, body) in signatures(writer.net).iter().zip(bodies) {
        function(&mut page, signature, |page| body(&writer, page));
    }
    page.finish()
}

/// Which of a transition's two functions read shared expressions.
struct Shares {
    test: bool,
    effect: bool,
}

struct Writer<'a> {
    program: &'a Program,
    names: &'a Names,
    net: &'a str,
    shares: Vec<Shares>,
    /// Whether `shared` is a parameter, and so a pointer.
    in_function: Cell<bool>,
    /// The local variables in scope. Each is declared where it is first set.
    locals: RefCell<BTreeSet<VariableId>>,
}

fn function(page: &mut Page, signature: &str, body: impl FnOnce(&mut Page)) {
    if !signature.starts_with("static") {
        page.gap();
    }
    page.whole(signature);
    page.open("{");
    body(page);
    page.close("}");
    page.gap();
}

/// The type in which C does the arithmetic of a working type; none for `int`.
fn promoted(kind: Type) -> Option<Type> {
    match kind {
        Type::Bool | Type::U8 | Type::I8 | Type::I16 => None,
        Type::U16 | Type::I32 => Some(Type::I32),
        Type::U32 | Type::I64 => Some(Type::I64),
    }
}

fn cast(value: Phrase, to: &str) -> Phrase {
    Phrase::operand(format!("({to}){}", value.at(Binding::Operand)))
}

impl Spelling for Writer<'_> {
    const SIGNS: Signs = Signs {
        truths: ["false", "true"],
        not: "!",
        and: "&&",
        or: "||",
        equal: "==",
        unequal: "!=",
        remainder: "%",
    };

    fn program(&self) -> &Program {
        self.program
    }

    fn names(&self) -> &Names {
        self.names
    }

    fn variable(&self, id: VariableId) -> String {
        let holder = match self.program.variables[id].role {
            Role::Input => "in->",
            Role::Output => "out->",
            Role::Marking | Role::Memory => "state->",
            Role::Shared if self.in_function.get() => "shared->",
            Role::Shared => "shared.",
            Role::Scratch | Role::Next => "",
        };
        format!("{holder}{}", self.names.variables[id])
    }

    fn allowed(&self, id: TransitionId) -> Phrase {
        Phrase::operand(self.call("may", id, self.shares[id].test))
    }

    fn elapsed(&self, timer: usize) -> Phrase {
        let (net, name) = (self.net, &self.names.timers[timer]);
        let delay = self.program.timers[timer].delay_ms;
        Phrase::operand(format!("{net}_elapsed(&state->{name}, {delay}, now_ms)"))
    }

    fn widen(&self, value: Phrase, from: Type, to: Type) -> Phrase {
        match promoted(to) {
            Some(to) if to != from => cast(value, type_name(to)),
            None if from == Type::Bool => {
                Phrase::operand(format!("({} ? 1 : 0)", value.at(Binding::Product)))
            }
            _ => value,
        }
    }

    fn narrow(&self, value: Phrase, from: Type, to: Type) -> Phrase {
        match promoted(from) == Some(to) {
            true => value,
            false => cast(value, type_name(to)),
        }
    }
}

impl Writer<'_> {
    fn call(&self, verb: &str, id: TransitionId, shares: bool) -> String {
        let shared = if shares { ", &shared" } else { "" };
        format!(
            "{}_{verb}{}(state{shared})",
            self.net, self.names.blocks[id].0
        )
    }

    fn sharing(&self, page: &mut Page) {
        let (program, net) = (self.program, self.net);
        page.gap();
        if program.shared.is_empty() {
            return;
        }
        page.comment("What several tests have in common. It depends on the marking alone.");
        page.open("typedef struct {");
        (program.with_role(Role::Shared))
            .for_each(|(id, _)| declare(page, program, self.names, id));
        page.close(format!("}} {net}_shared_t;"));
        page.gap();
        let signature =
            format!("static void {net}_share(const {net}_t *state, {net}_shared_t *shared)");
        function(page, &signature, |page| {
            for expr in program.needs(program.shared.keys().copied()) {
                self.assign(page, program.shared[&expr], &program.expressions[expr]);
            }
        });
    }

    fn timing(&self, page: &mut Page) {
        let net = self.net;
        if self.program.timers.is_empty() {
            return;
        }
        let signature =
            format!("static void {net}_time({net}_timer_t *timer, bool running, uint32_t now_ms)");
        function(page, &signature, |page| {
            page.open("if (running && !timer->running) {");
            page.line("timer->since_ms = now_ms;");
            page.close("}");
            page.line("timer->running = running;");
        });
        let signature = format!(
            "static bool {net}_elapsed(const {net}_timer_t *timer, uint32_t delay_ms, uint32_t now_ms)"
        );
        function(page, &signature, |page| {
            page.line("return timer->running && (uint32_t)(now_ms - timer->since_ms) >= delay_ms;");
        });
    }

    fn block(&self, page: &mut Page, id: TransitionId) {
        let (program, net) = (self.program, self.net);
        let (block, name) = (&program.blocks[id], &self.names.blocks[id].0);
        let shared = |shares| match shares {
            true => format!(", const {net}_shared_t *shared"),
            false => String::new(),
        };
        page.comment(&format!("{id}: {}", block.about));
        let parameters = format!("const {net}_t *state{}", shared(self.shares[id].test));
        function(
            page,
            &format!("static bool {net}_may{name}({parameters})"),
            |page| {
                let texts = block.tests.iter().map(|test| self.test(test.0));
                let texts: Vec<_> = match block.tests.len() {
                    1 => texts.map(|text| text.0).collect(),
                    _ => texts.map(|text| text.within(Binding::And)).collect(),
                };
                if !texts.iter().any(|text| text.contains("state->")) {
                    page.line("(void)state;");
                }
                for (index, (text, (_, reason))) in texts.iter().zip(&block.tests).enumerate() {
                    let start = if index == 0 { "return" } else { "&&" };
                    let end = if index + 1 == texts.len() { ";" } else { "" };
                    page.comment(reason);
                    page.line(format!("{start} {text}{end}"));
                    if index == 0 {
                        page.indent();
                    }
                }
                page.outdent();
            },
        );
        if block.effect.is_empty() {
            return;
        }
        let parameters = format!("{net}_t *state{}", shared(self.shares[id].effect));
        function(
            page,
            &format!("static void {net}_do{name}({parameters})"),
            |page| {
                self.statements(page, &block.effect);
            },
        );
    }

    fn init(&self, page: &mut Page) {
        let program = self.program;
        let kept = program
            .with_role(Role::Marking)
            .chain(program.with_role(Role::Memory));
        for (id, variable) in kept {
            let name = self.variable(id);
            match program.queue.as_ref().filter(|queue| queue.0 == id) {
                Some((_, order)) => (order.iter().enumerate()).for_each(|(index, &id)| {
                    page.line(format!("{name}[{index}] = {};", self.names.blocks[id].1));
                }),
                None => page.line(format!("{name} = {};", self.literal(id, variable.initial))),
            }
        }
        for timer in &self.names.timers {
            page.line(format!("state->{timer}.since_ms = 0;"));
            page.line(format!("state->{timer}.running = false;"));
        }
    }

    fn declare_shared(&self, page: &mut Page, wanted: bool) {
        if wanted {
            page.line(format!("{}_shared_t shared;", self.net));
            page.gap();
            page.line(format!("{}_share(state, &shared);", self.net));
        }
    }

    /// A switch on `transition`, with a line for each that has one.
    fn switch(&self, page: &mut Page, line: impl Fn(TransitionId) -> Option<String>, other: &str) {
        page.line("switch (transition) {");
        for (id, (_, constant)) in self.names.blocks.iter().enumerate() {
            if let Some(line) = line(id) {
                page.whole(format!("case {constant}: {line}"));
            }
        }
        page.line(format!("default: {other}"));
        page.line("}");
    }

    fn allowed_by_number(&self, page: &mut Page) {
        if self.program.blocks.is_empty() {
            page.line("(void)state;");
        }
        self.declare_shared(page, self.shares.iter().any(|it| it.test));
        let line = |id| Some(format!("return {};", self.allowed(id).0));
        self.switch(page, line, "return false;");
    }

    fn fire_by_number(&self, page: &mut Page) {
        self.declare_shared(page, self.shares.iter().any(|it| it.effect));
        page.open(format!("if (!{}_allowed(state, transition)) {{", self.net));
        page.line("return false;");
        page.close("}");
        let line = |id: TransitionId| {
            let call = self.call("do", id, self.shares[id].effect);
            (!self.program.blocks[id].effect.is_empty()).then(|| format!("{call}; break;"))
        };
        self.switch(page, line, "break;");
        page.line("return true;");
    }

    fn name_by_number(&self, page: &mut Page) {
        let name = |id: TransitionId| string(&self.program.blocks[id].name.text);
        self.switch(
            page,
            |id| Some(format!("return {};", name(id))),
            "return NULL;",
        );
    }

    fn scan(&self, page: &mut Page) {
        let program = self.program;
        if !program.shared.is_empty() {
            page.line(format!("{}_shared_t shared;", self.net));
        }
        page.gap();
        if program.timers.is_empty() {
            page.line("(void)now_ms;");
        }
        self.statements(page, &program.scan);
    }

    fn assign(&self, page: &mut Page, target: VariableId, value: &Node) {
        let Variable { role, kind, .. } = self.program.variables[target];
        let is_new =
            matches!(role, Role::Scratch | Role::Next) && self.locals.borrow_mut().insert(target);
        let kind = if is_new {
            format!("{} ", type_name(kind))
        } else {
            String::new()
        };
        let (name, value) = (self.variable(target), self.value(target, value));
        page.line(format!("{kind}{name} = {value};"));
    }

    fn statements(&self, page: &mut Page, statements: &[Statement]) {
        let mut declared = Vec::new();
        for statement in statements {
            if let Statement::Set(target, _) = statement
                && !self.locals.borrow().contains(target)
            {
                declared.push(target);
            }
            self.statement(page, statement);
        }
        declared
            .into_iter()
            .for_each(|it| _ = self.locals.borrow_mut().remove(it));
    }

    fn statement(&self, page: &mut Page, statement: &Statement) {
        let (program, net) = (self.program, self.net);
        match statement {
            Statement::Comment(text) => {
                page.gap();
                page.comment(text);
            }
            Statement::Set(target, value) => self.assign(page, *target, &program.used(*value)),
            Statement::Add(target, change) => {
                let (name, kind) = (self.variable(*target), program.variables[*target].kind);
                let (sign, size) = (if *change < 0 { '-' } else { '+' }, change.abs());
                page.line(match size {
                    1 => format!("{name}{sign}{sign};"),
                    _ => format!("{name} = ({})({name} {sign} {size});", type_name(kind)),
                });
            }
            Statement::Enqueue(index, value) => {
                let queue = program.queue.as_ref().expect("there is a queue").0;
                let value = self.value(queue, &program.used(*value));
                page.line(format!("{} = {value};", self.element(queue, *index)));
            }
            Statement::If(branches, otherwise) => {
                for (index, branch) in branches.iter().enumerate() {
                    let start = if index == 0 { "if" } else { "} else if" };
                    page.open(format!("{start} ({}) {{", self.test(branch.test).0));
                    self.statements(page, &branch.body);
                    page.outdent();
                }
                if !otherwise.is_empty() {
                    page.open("} else {");
                    self.statements(page, otherwise);
                    page.outdent();
                }
                page.line("}");
            }
            Statement::While(test, body) => {
                page.open(format!("while ({}) {{", self.test(*test).0));
                self.statements(page, body);
                page.close("}");
            }
            Statement::Case(variable, cases) => {
                page.line(format!("switch ({}) {{", self.variable(*variable)));
                for (id, body) in cases {
                    page.open(format!("case {}:", self.names.blocks[*id].1));
                    self.statements(page, body);
                    page.line("break;");
                    page.outdent();
                }
                page.open("default:");
                page.line("break;");
                page.close("}");
            }
            Statement::Fire(id) => page.line(self.call("do", *id, self.shares[*id].effect) + ";"),
            Statement::Time(timer, test) => {
                let (timer, test) = (&self.names.timers[*timer], self.test(*test).0);
                page.line(format!("{net}_time(&state->{timer}, {test}, now_ms);"));
            }
            Statement::Share(_) => page.line(format!("{net}_share(state, &shared);")),
        }
    }
}

/// A literal with the bytes of the text, whatever the compiler takes the source's encoding to be.
fn string(text: &str) -> String {
    let bytes = text.bytes().map(|byte| match byte {
        b'"' | b'\\' | b'?' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    });
    format!("\"{}\"", String::from_iter(bytes))
}
