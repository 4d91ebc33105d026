//! A CIF file as it is written.

use std::rc::Rc;

use crate::diagnostic::Span;

/// Without the `$` that lets a keyword be a name.
#[derive(Clone)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

pub struct Path {
    pub anchor: Anchor,
    pub parts: Vec<Name>,
    pub span: Span,
}

/// Where the first part of a path is looked up.
#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    /// Here, and then further out.
    Nearest,
    /// `.a`: in the definition around it, or else at the top level.
    Definition,
    /// `^a`
    Top,
}

pub struct Entry {
    pub kind: EntryKind,
    pub span: Span,
}

pub enum EntryKind {
    /// One that is `trailing` ends the line of the entry before it.
    Comment {
        trailing: bool,
    },
    BlankLine,
    Imports(Vec<Name>),
    Namespace(Path),
    Component(Component),
    Instance(Instance),
    Events(EventKind, Vec<Name>),
    Types(Vec<(Name, Type)>),
    Enumeration(Name, Vec<Name>),
    Values(Values),
    Variables(Variables),
    Function(Name),
    Equations(Vec<(Name, Expr)>),
    Initial(Vec<Expr>),
    Marked(Vec<Expr>),
    /// `@requirement:reachable`, within what it annotates.
    Reachable(Expr),
    Invariants(Role, Vec<Invariant>),
    Alphabet(Vec<Path>),
    /// No event stands for the whole alphabet.
    Monitor(Vec<Path>),
    Edge(Edge),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Plant,
    Requirement,
}

/// A group or an automaton, or the definition of one.
pub struct Component {
    pub name: Name,
    /// A group has none.
    pub role: Option<Role>,
    /// Only a definition has them.
    pub parameters: Option<Vec<Parameter>>,
    pub body: Vec<Entry>,
    pub locations: Vec<Location>,
}

pub struct Location {
    pub name: Option<Name>,
    pub span: Span,
    pub body: Vec<Entry>,
}

pub struct Instance {
    pub name: Name,
    pub definition: Path,
    pub arguments: Vec<Expr>,
}

pub struct Parameter {
    pub name: Name,
    pub kind: Rc<ParameterKind>,
}

pub enum ParameterKind {
    Event(EventKind),
    Location,
    Value(Type),
    Instance(Path),
}

#[derive(Clone, Copy)]
pub struct EventKind {
    pub controllable: Option<bool>,
    pub payload: Payload,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Payload {
    /// It is no channel.
    None,
    Void,
    Data,
}

/// Constants or algebraic variables.
pub struct Values {
    pub constant: bool,
    pub ty: Type,
    pub values: Vec<(Name, Option<Expr>)>,
}

pub struct Variables {
    pub input: bool,
    pub ty: Type,
    pub variables: Vec<(Name, Start)>,
}

pub enum Start {
    Default,
    Any,
    Among(Vec<Expr>),
}

pub struct Invariant {
    pub name: Option<Name>,
    pub span: Span,
    pub condition: Expr,
    pub kind: InvariantKind,
}

pub enum InvariantKind {
    State,
    Needs(Vec<Path>),
    Disables(Vec<Path>),
}

pub struct Edge {
    pub actions: Vec<Action>,
    pub guards: Vec<Expr>,
    pub updates: Vec<(Path, Expr)>,
    pub target: Option<Name>,
}

pub struct Action {
    pub event: Path,
    pub usage: Usage,
    /// What is sent.
    pub value: Option<Expr>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Usage {
    Synchronize,
    Send,
    Receive,
}

pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

pub enum TypeKind {
    Bool,
    Int(Option<Box<[Expr; 2]>>),
    Real,
    String,
    /// A list, a set or a dictionary, with the type of the values in it.
    Container(Box<Type>),
    Tuple(Vec<(Name, Rc<Type>)>),
    Function,
    Named(Path),
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub enum ExprKind {
    Bool(bool),
    Int(i32),
    Real(f64),
    String(String),
    Path(Path),
    /// `?`
    Received,
    /// `self`
    Own,
    /// What has a value only in a simulation, in words.
    Timed(&'static str),
    Parenthesized(Box<Expr>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    /// Operators of one precedence.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    If(Vec<(Vec<Expr>, Expr)>, Box<Expr>),
    /// The case `else` has no key.
    Switch(Box<Expr>, Vec<(Option<Expr>, Expr)>),
    Cast(Box<Type>, Box<Expr>),
    Index(Box<Expr>, Box<Expr>),
    /// What only constants can take part in.
    Apply(Function, Vec<Expr>),
}

pub enum Function {
    List,
    Set,
    Tuple,
    /// Of keys and values in turn.
    Dictionary,
    /// With the bounds that are written.
    Slice {
        from: bool,
        to: bool,
    },
    Library(String),
    /// One that the model declares.
    Declared(Box<Expr>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Implies,
    Equivalent,
    Or,
    And,
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
    In,
    Subset,
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
}

/// How tightly an expression holds together, in CIF and in a spec alike.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
pub enum Level {
    If,
    Implication,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Prefix,
    Atom,
}

impl Operator {
    pub const ALL: [(Self, &str, Level); 18] = [
        (Self::Implies, "=>", Level::Implication),
        (Self::Equivalent, "<=>", Level::Implication),
        (Self::Or, "or", Level::Or),
        (Self::And, "and", Level::And),
        (Self::Less, "<", Level::Comparison),
        (Self::AtMost, "<=", Level::Comparison),
        (Self::Equal, "=", Level::Comparison),
        (Self::Unequal, "!=", Level::Comparison),
        (Self::AtLeast, ">=", Level::Comparison),
        (Self::Greater, ">", Level::Comparison),
        (Self::In, "in", Level::Comparison),
        (Self::Subset, "sub", Level::Comparison),
        (Self::Add, "+", Level::Sum),
        (Self::Subtract, "-", Level::Sum),
        (Self::Multiply, "*", Level::Product),
        (Self::Divide, "/", Level::Product),
        (Self::Div, "div", Level::Product),
        (Self::Mod, "mod", Level::Product),
    ];

    pub fn text(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn level(self) -> Level {
        Self::ALL[self as usize].2
    }
}

impl Expr {
    /// What it is, but for parentheses.
    pub fn bare(&self) -> &ExprKind {
        match &self.kind {
            ExprKind::Parenthesized(inner) => inner.bare(),
            kind => kind,
        }
    }
}

impl Path {
    pub fn last(&self) -> &Name {
        &self.parts[self.parts.len() - 1]
    }
}

impl Component {
    pub fn group(name: Name, body: Vec<Entry>) -> Self {
        Self {
            name,
            role: None,
            parameters: None,
            body,
            locations: Vec::new(),
        }
    }
}

impl Location {
    pub fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.body.iter().filter_map(|entry| match &entry.kind {
            EntryKind::Edge(edge) => Some(edge),
            _ => None,
        })
    }
}
