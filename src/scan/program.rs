//! The scan as data: variables, a block for each transition, and statements.

use rustc_hash::FxHashMap;

use super::expression::{Expr, Expressions, Interval, Node};
use crate::diagnostic::Span;
use crate::model::TransitionId;

/// An index into [`Program::variables`].
pub type VariableId = usize;

#[derive(Default)]
pub struct Program {
    pub name: String,
    /// What a reader should know first.
    pub remarks: Vec<String>,
    pub variables: Vec<Variable>,
    /// Each names the values from 0 up.
    pub enumerations: Vec<Vec<Name>>,
    pub timers: Vec<Timer>,
    pub expressions: Expressions,
    /// The expressions that are worked out by [`Statement::Share`] and then read from a variable.
    pub shared: FxHashMap<Expr, VariableId>,
    /// One for each transition of the spec.
    pub blocks: Vec<Block>,
    /// The order in which the `ctrl` transitions are first tried, and the array that holds it.
    pub queue: Option<(VariableId, Vec<TransitionId>)>,
    pub scan: Vec<Statement>,
    pub ports: Ports,
}

/// The variables that stand for the things of the spec.
#[derive(Default)]
pub struct Ports {
    /// For each place and then each wire, where its value is kept.
    pub places: Vec<VariableId>,
    /// For each of those that is an input, where it comes in.
    pub inputs: Vec<Option<VariableId>>,
    /// For each transition without a trigger, its request or pulse.
    pub edges: Vec<Option<VariableId>>,
    pub outputs: Vec<VariableId>,
    pub reset: VariableId,
    pub fault_cause: VariableId,
    pub fault_source: VariableId,
}

/// What an identifier is made from.
#[derive(Clone, Debug, Default)]
pub struct Name {
    /// As in the spec, or a word of our own.
    pub text: String,
    /// What it adds to the thing of that name: `allowed`, `timer`.
    pub suffix: &'static str,
    /// Whether `text` is a word of our own.
    pub fixed: bool,
    pub span: Option<Span>,
}

impl Name {
    pub fn fixed(text: &str) -> Self {
        Self {
            text: text.to_owned(),
            fixed: true,
            ..Self::default()
        }
    }

    pub fn of(node: &crate::model::Node, suffix: &'static str) -> Self {
        Self {
            text: node.name.clone(),
            suffix,
            fixed: false,
            span: node.span,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    Output,
    /// Part of the marking, or a latched input.
    Marking,
    /// Whatever else is kept between scans.
    Memory,
    /// Set before it is read in each scan.
    Scratch,
    /// Likewise, within one transition's effect.
    Next,
    /// Holds one of [`Program::shared`].
    Shared,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Name,
    pub role: Role,
    pub kind: Type,
    pub initial: i128,
    /// An index into [`Program::enumerations`].
    pub enumeration: Option<usize>,
    /// May be empty.
    pub about: String,
}

pub struct Timer {
    pub name: Name,
    pub delay_ms: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Type {
    Bool,
    U8,
    I8,
    I16,
    U16,
    I32,
    U32,
    I64,
}

impl Type {
    /// The least value is left out of 64 bits, since C has no literal for it.
    pub fn range(self) -> Interval {
        let (low, high) = match self {
            Self::Bool => (0, 1),
            Self::U8 => (0, u8::MAX.into()),
            Self::I8 => (i8::MIN.into(), i8::MAX.into()),
            Self::I16 => (i16::MIN.into(), i16::MAX.into()),
            Self::U16 => (0, u16::MAX.into()),
            Self::I32 => (i32::MIN.into(), i32::MAX.into()),
            Self::U32 => (0, u32::MAX.into()),
            Self::I64 => (-i64::MAX, i64::MAX),
        };
        Interval::new(low, high)
    }

    /// The smallest integer type that holds the values, or else the largest.
    pub fn holding(values: Interval) -> Self {
        use Type::*;
        let mut types = [U8, I8, I16, U16, I32, U32].into_iter();
        (types.find(|it| it.range().covers(values))).unwrap_or(I64)
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::Bool | Self::U8 | Self::I8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 => 4,
            Self::I64 => 8,
        }
    }
}

/// A transition: when it may fire, and what that does.
pub struct Block {
    pub name: Name,
    pub about: String,
    /// All have to hold. Each comes with its reason, which may be empty.
    pub tests: Vec<(Expr, String)>,
    pub effect: Vec<Statement>,
}

#[derive(Clone)]
pub struct Branch {
    /// May be empty.
    pub about: String,
    pub test: Expr,
    pub body: Vec<Statement>,
}

/// No body is empty.
#[derive(Clone)]
pub enum Statement {
    Comment(String),
    Set(VariableId, Expr),
    /// The result is known to fit the variable.
    Add(VariableId, i128),
    /// Sets the queue at an index.
    Enqueue(Expr, Expr),
    /// The first branch whose test holds, or else the statements after them.
    If(Vec<Branch>, Vec<Statement>),
    While(Expr, Vec<Statement>),
    /// The variable holds the number of one of these transitions.
    Case(VariableId, Vec<(TransitionId, Vec<Statement>)>),
    /// The transition's [effect](Block::effect).
    Fire(TransitionId),
    /// A timer runs while the test holds, and goes back to 0 when it does not.
    Time(usize, Expr),
    /// Works out these shared expressions, in this order.
    Share(Vec<Expr>),
}

impl Statement {
    pub fn when(test: Expr, body: Vec<Self>) -> Self {
        Self::either(test, body, Vec::new())
    }

    pub fn either(test: Expr, body: Vec<Self>, otherwise: Vec<Self>) -> Self {
        let about = String::new();
        Self::If(vec![Branch { about, test, body }], otherwise)
    }

    /// Calls `visit` with this statement and each one within it.
    pub fn visit(&self, visit: &mut dyn FnMut(&Self)) {
        visit(self);
        let mut all = |body: &[Self]| body.iter().for_each(|it| it.visit(visit));
        match self {
            Self::If(branches, otherwise) => {
                branches.iter().for_each(|branch| all(&branch.body));
                all(otherwise);
            }
            Self::While(_, body) => all(body),
            Self::Case(_, cases) => cases.iter().for_each(|case| all(&case.1)),
            _ => {}
        }
    }

    /// The expressions that stand in the statements.
    pub fn expressions(statements: &[Self]) -> Vec<Expr> {
        let mut found = Vec::new();
        for statement in statements {
            statement.visit(&mut |statement| match statement {
                Self::Set(_, it) | Self::While(it, _) | Self::Time(_, it) => found.push(*it),
                Self::Enqueue(index, value) => found.extend([index, value]),
                Self::If(branches, _) => found.extend(branches.iter().map(|it| it.test)),
                _ => {}
            });
        }
        found
    }
}

/// Why the scan has stopped. It is kept as its number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    None,
    /// A pulse for a transition that the plant cannot fire.
    Pulse,
    /// An input outside its range.
    Range,
    Unsettled,
    /// An input has changed in a way that the plant's assumptions exclude.
    Change,
}

impl Cause {
    pub const ALL: [(Self, &str); 5] = [
        (Self::None, "none"),
        (Self::Pulse, "pulse"),
        (Self::Range, "range"),
        (Self::Unsettled, "unsettled"),
        (Self::Change, "change"),
    ];
}

impl Program {
    pub fn with_role(&self, role: Role) -> impl Iterator<Item = (VariableId, &Variable)> {
        (self.variables.iter().enumerate()).filter(move |(_, it)| it.role == role)
    }

    /// What stands for an expression where it is used.
    pub fn used(&self, expr: Expr) -> Node {
        match self.shared.get(&expr) {
            Some(&variable) => Node::Variable(variable),
            None => self.expressions[expr].clone(),
        }
    }

    /// The smallest type that holds every variable, literal and partial result of these integers.
    pub fn working_type(&self, integers: &[Node]) -> Type {
        let hulls = integers.iter().map(|node| self.hull(node));
        Type::holding(hulls.fold(Interval::ZERO, Interval::join))
    }

    fn hull(&self, node: &Node) -> Interval {
        match node {
            Node::Variable(id) | Node::Element(id, _) => self.variables[*id].kind.range(),
            Node::Number(_) => Type::Bool.range(),
            _ => (node.parts().into_iter())
                .map(|part| self.hull(&self.used(part)))
                .fold(self.expressions.passed(node), Interval::join),
        }
    }

    /// The shared expressions that these depend on, each after those that it needs.
    pub fn needs(&self, roots: impl IntoIterator<Item = Expr>) -> Vec<Expr> {
        let mut needed = self.expressions.within(roots);
        needed.retain(|expr| self.shared.contains_key(expr));
        needed
    }
}
