//! An IEC 61131-3 function block, in the subset that matiec and CODESYS share, or as SCL.

use super::expression::{Binding, Phrase, Signs, Spelling};
use super::names::{Language, Names};
use super::page::Page;
use crate::model::TransitionId;
use crate::scan::{Expr, Node, Program, Role, Statement, Type, VariableId};

pub fn st(program: &Program) -> String {
    let block = FunctionBlock::new(program, false);
    let mut page = block.page();
    (super::preamble(program).iter()).for_each(|line| page.comment(line));
    page.line(format!("FUNCTION_BLOCK {}", block.names.program));
    block.declarations(&mut page);
    block.scan(&mut page);
    page.line("END_FUNCTION_BLOCK");
    page.finish()
}

/// An external source for TIA Portal.
pub fn scl(program: &Program) -> String {
    let block = FunctionBlock::new(program, true);
    let mut page = block.page();
    page.line(format!("FUNCTION_BLOCK \"{}\"", block.names.program));
    page.whole("{ S7_Optimized_Access := 'TRUE' }");
    page.line("VERSION : 0.1");
    (super::preamble(program).iter()).for_each(|line| page.comment(line));
    block.declarations(&mut page);
    page.open("BEGIN");
    block.scan(&mut page);
    page.close("END_FUNCTION_BLOCK");
    format!("\u{FEFF}{}", page.finish().replace('\n', "\r\n"))
}

pub struct FunctionBlock<'a> {
    program: &'a Program,
    pub names: Names,
    siemens: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Input,
    Output,
    Kept,
    Temporary,
    Constant,
}

pub struct Declaration<'a> {
    pub name: &'a str,
    /// None for a timer.
    pub kind: Option<Type>,
    pub initial: Option<String>,
    /// The last index, if it is an array.
    pub last: Option<usize>,
    pub about: String,
}

pub fn type_name(kind: Type) -> &'static str {
    match kind {
        Type::Bool => "BOOL",
        Type::U8 => "USINT",
        Type::I8 => "SINT",
        Type::I16 => "INT",
        Type::U16 => "UINT",
        Type::I32 => "DINT",
        Type::U32 => "UDINT",
        Type::I64 => "LINT",
    }
}

impl Spelling for FunctionBlock<'_> {
    const SIGNS: Signs = Signs {
        truths: ["FALSE", "TRUE"],
        not: "NOT ",
        and: "AND",
        or: "OR",
        equal: "=",
        unequal: "<>",
        remainder: "MOD",
    };

    fn program(&self) -> &Program {
        self.program
    }

    fn names(&self) -> &Names {
        &self.names
    }

    fn variable(&self, id: VariableId) -> String {
        self.constant(&self.names.variables[id])
    }

    fn constant(&self, name: &str) -> String {
        format!("{}{name}", if self.siemens { "#" } else { "" })
    }

    fn allowed(&self, _: TransitionId) -> Phrase {
        unreachable!("a transition's tests stand at the top of a statement's")
    }

    fn elapsed(&self, timer: usize) -> Phrase {
        Phrase::operand(self.constant(&self.names.timers[timer]) + ".Q")
    }

    fn widen(&self, value: Phrase, from: Type, to: Type) -> Phrase {
        match from == to {
            true => value,
            false => Phrase::operand(format!(
                "{}_TO_{}({})",
                type_name(from),
                type_name(to),
                value.0
            )),
        }
    }

    fn narrow(&self, value: Phrase, from: Type, to: Type) -> Phrase {
        self.widen(value, from, to)
    }
}

impl<'a> FunctionBlock<'a> {
    pub fn new(program: &'a Program, siemens: bool) -> Self {
        Self {
            program,
            names: Names::new(program, Language::Plc),
            siemens,
        }
    }

    fn page(&self) -> Page {
        match self.siemens {
            true => Page::new("// ", ""),
            false => Page::new("(* ", " *)"),
        }
    }

    pub fn body(&self) -> String {
        let mut page = self.page();
        (super::preamble(self.program).iter()).for_each(|line| page.comment(line));
        self.scan(&mut page);
        page.finish()
    }

    pub fn sections(&self) -> [(Section, Vec<Declaration<'_>>); 5] {
        let (program, names) = (self.program, &self.names);
        let variables = |roles: &[Role]| {
            let variables = roles.iter().flat_map(|&role| program.with_role(role));
            Vec::from_iter(variables.map(|(id, _)| self.declaration(id)))
        };
        let mut kept = variables(&[Role::Marking, Role::Memory]);
        kept.extend(names.timers.iter().map(|name| Declaration {
            name,
            kind: None,
            initial: None,
            last: None,
            about: String::new(),
        }));
        [
            (Section::Input, variables(&[Role::Input])),
            (Section::Output, variables(&[Role::Output])),
            (Section::Kept, kept),
            (
                Section::Temporary,
                variables(&[Role::Scratch, Role::Next, Role::Shared]),
            ),
            (Section::Constant, self.constants()),
        ]
    }

    fn declaration(&self, id: VariableId) -> Declaration<'_> {
        let (program, variable) = (self.program, &self.program.variables[id]);
        let queue = program.queue.as_ref().filter(|queue| queue.0 == id);
        let initial = (variable.role == Role::Marking).then(|| match variable.kind {
            Type::Bool => self.literal(id, variable.initial),
            // A constant may not be known yet where this stands.
            _ => variable.initial.to_string(),
        });
        let mut about = self.names.about(program, id);
        if let (Role::Input, Some(values)) = (variable.role, variable.enumeration) {
            about += &format!(": {}", self.names.enumerations[values].join(", "));
        }
        Declaration {
            name: &self.names.variables[id],
            kind: Some(variable.kind),
            initial,
            last: queue.map(|queue| queue.1.len() - 1),
            about,
        }
    }

    /// Each has the type of the variable that keeps its kind of value.
    fn constants(&self) -> Vec<Declaration<'_>> {
        let program = self.program;
        let mut constants = Vec::new();
        for (_, keeper) in program
            .with_role(Role::Marking)
            .chain(program.with_role(Role::Memory))
        {
            let values = keeper
                .enumeration
                .iter()
                .flat_map(|&it| &self.names.enumerations[it]);
            let values = values.zip(0..=keeper.kind.range().high);
            constants.extend(values.map(|(name, value)| Declaration {
                name,
                kind: Some(keeper.kind),
                initial: Some(value.to_string()),
                last: None,
                about: String::new(),
            }));
        }
        constants
    }

    fn declarations(&self, page: &mut Page) {
        for (section, declarations) in self.sections().into_iter().filter(|it| !it.1.is_empty()) {
            page.open(match section {
                Section::Input => "VAR_INPUT",
                Section::Output => "VAR_OUTPUT",
                Section::Kept => "VAR",
                Section::Temporary => "VAR_TEMP",
                Section::Constant => "VAR CONSTANT",
            });
            for it in declarations {
                let timer = if self.siemens { "TON_TIME" } else { "TON" };
                let kind = it.kind.map_or(timer, type_name);
                let kind = match (it.last, it.initial) {
                    (Some(last), _) => format!("ARRAY[0..{last}] OF {kind}"),
                    (_, Some(value)) => format!("{kind} := {value}"),
                    _ => kind.to_owned(),
                };
                page.noted(format!("{} : {kind};", it.name), &it.about);
            }
            page.close("END_VAR");
        }
    }

    /// Not every compiler takes initial values for an array, so the first scan fills the queue.
    fn scan(&self, page: &mut Page) {
        if let Some((queue, order)) = &self.program.queue {
            let (queue, last) = (self.variable(*queue), order.len() - 1);
            page.gap();
            page.comment("Fill the queue, in the first scan.");
            page.open(format!("IF {queue}[0] = {queue}[{last}] THEN"));
            for (index, transition) in order.iter().enumerate() {
                page.line(format!("{queue}[{index}] := {transition};"));
            }
            page.close("END_IF;");
        }
        self.statements(page, &self.program.scan);
    }

    /// A statement with a test in it. Each of a transition's tests gets a line, under its reason.
    fn tested(&self, page: &mut Page, start: &str, test: Expr, end: &str) {
        let node = self.program.used(test);
        let parts = match &node {
            Node::All(parts) => parts.clone(),
            _ => vec![test],
        };
        let (mut lines, mut own) = (Vec::new(), Vec::new());
        for part in parts {
            match self.program.expressions[part] {
                Node::Allowed(id) => lines.extend(&self.program.blocks[id].tests),
                _ => own.push(self.test(part).within(Binding::And)),
            }
        }
        if lines.is_empty() {
            return page.line(format!("{start}{}{end}", self.truth(&node).0));
        }
        let lone = lines.len() == 1 && own.is_empty();
        let text = |test| match lone {
            true => self.test(test).0,
            false => self.test(test).within(Binding::And),
        };
        let mut lines: Vec<_> = lines.iter().map(|it| (text(it.0), it.1.as_str())).collect();
        if !own.is_empty() {
            lines.insert(0, (own.join(" AND "), ""));
        }
        for (index, (text, reason)) in lines.iter().enumerate() {
            let start = if index == 0 { start } else { "AND " };
            let end = if index + 1 == lines.len() { end } else { "" };
            page.comment(reason);
            page.line(format!("{start}{text}{end}"));
            if index == 0 {
                page.indent();
                page.indent();
            }
        }
        page.outdent();
        page.outdent();
    }

    fn assign(&self, page: &mut Page, target: VariableId, value: &Node) {
        page.line(format!(
            "{} := {};",
            self.variable(target),
            self.value(target, value)
        ));
    }

    fn statements(&self, page: &mut Page, statements: &[Statement]) {
        statements.iter().for_each(|it| self.statement(page, it));
    }

    fn nested(&self, page: &mut Page, statements: &[Statement]) {
        page.indent();
        self.statements(page, statements);
        page.outdent();
    }

    fn statement(&self, page: &mut Page, statement: &Statement) {
        let program = self.program;
        match statement {
            Statement::Comment(text) => {
                page.gap();
                page.comment(text);
            }
            &Statement::Set(target, value) => match program.used(value) {
                Node::Allowed(_) => {
                    self.tested(page, &(self.variable(target) + " := "), value, ";")
                }
                value => self.assign(page, target, &value),
            },
            Statement::Add(target, change) => {
                let (name, sign) = (self.variable(*target), if *change < 0 { '-' } else { '+' });
                page.line(format!("{name} := {name} {sign} {};", change.abs()));
            }
            Statement::Enqueue(index, value) => {
                let queue = program.queue.as_ref().expect("there is a queue").0;
                let value = self.value(queue, &program.used(*value));
                page.line(format!("{} := {value};", self.element(queue, *index)));
            }
            Statement::If(branches, otherwise) => {
                for (index, branch) in branches.iter().enumerate() {
                    if !branch.about.is_empty() {
                        page.gap();
                        page.comment(&branch.about);
                    }
                    let start = if index == 0 { "IF " } else { "ELSIF " };
                    self.tested(page, start, branch.test, " THEN");
                    self.nested(page, &branch.body);
                }
                if !otherwise.is_empty() {
                    page.line("ELSE");
                    self.nested(page, otherwise);
                }
                page.line("END_IF;");
            }
            Statement::While(test, body) => {
                self.tested(page, "WHILE ", *test, " DO");
                self.nested(page, body);
                page.line("END_WHILE;");
            }
            Statement::Case(variable, cases) => {
                page.open(format!("CASE {} OF", self.variable(*variable)));
                for (id, body) in cases {
                    page.gap();
                    page.noted(format!("{id}:"), &program.blocks[*id].about);
                    self.nested(page, body);
                }
                page.close("END_CASE;");
            }
            Statement::Fire(id) => self.statements(page, &program.blocks[*id].effect),
            Statement::Time(timer, test) => {
                let start = self.constant(&self.names.timers[*timer]) + "(IN := ";
                let end = format!(", PT := T#{}ms);", program.timers[*timer].delay_ms);
                self.tested(page, &start, *test, &end);
            }
            Statement::Share(shared) => {
                for expr in shared {
                    self.assign(page, program.shared[expr], &program.expressions[*expr]);
                }
            }
        }
    }
}
