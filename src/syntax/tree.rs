//! The syntax tree. Comments and spacing are in the tokens, not here.
//!
//! Whatever can be long without being nested (`a + b + …`, `else if …`, `a.b[1].c`) is a list, so
//! the nesting limit bounds the depth of the tree.

use crate::diagnostic::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub kind: ItemKind,
    /// From its first keyword to its `;` or `}`.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ItemKind {
    Net(Name),
    Const {
        name: Name,
        value: Expr,
    },
    Places(Vec<Place>),
    Transition(Box<Transition>),
    /// `unctrl t1, t2;`
    Tags {
        controllable: bool,
        transitions: Vec<Expr>,
    },
    Rule(Box<Rule>),
    Def {
        name: Name,
        parameters: Vec<Parameter>,
        body: Expr,
    },
    Component {
        name: Name,
        parameters: Vec<Parameter>,
        items: Vec<Item>,
    },
    Instance(Box<Instance>),
    Use(Name),
    Import(Name),
    Test {
        name: Name,
        steps: Vec<Step>,
    },
    /// An item with a syntax error that could not be repaired.
    Broken {
        /// The names that it seems to declare.
        declares: Vec<Name>,
        /// Its other names.
        mentions: Vec<Name>,
        /// It could declare any name at all: it includes a file, or it hides some text.
        opaque: bool,
        /// The items of its block, if it has one.
        items: Vec<Item>,
    },
}

/// A name or a string, with its quotes and escapes undone. The span includes the quotes.
#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// A name being declared: `finish[i in 1..M, r in 1..R]`. It is a family if it has binders.
#[derive(Clone, Debug, PartialEq)]
pub struct Head {
    pub name: Name,
    pub binders: Vec<Binder>,
}

/// `i in low..high if filter`
#[derive(Clone, Debug, PartialEq)]
pub struct Binder {
    pub name: Option<Name>,
    pub low: Expr,
    pub high: Expr,
    pub filter: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub head: Head,
    pub initial: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Transition {
    pub controllable: bool,
    pub head: Head,
    pub pre: Option<Expr>,
    pub post: Option<Expr>,
    pub unless: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub label: Option<Head>,
    pub kind: RuleKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum RuleKind {
    Invariant(Expr),
    Forbid(Expr),
    /// `forbid transition when condition`
    Ban {
        transition: Expr,
        condition: Expr,
    },
    NoDeadlock,
    Goal(Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    pub head: Head,
    pub component: Name,
    pub arguments: Vec<Expr>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub name: Name,
    /// Only a `def` may leave it out.
    pub ty: Option<Type>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    pub kind: TypeKind,
    /// Written with `[]`.
    pub family: bool,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TypeKind {
    Int,
    Bool,
    Place,
    Transition,
    /// `instance` for any, or the name of a component.
    Instance(Option<Name>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub kind: StepKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StepKind {
    Fire(Vec<Expr>),
    Expect(Expr),
    Always(Expr),
    Possible(Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// `None` if it does not fit in 63 bits.
    Number(Option<i64>),
    Bool(bool),
    Initial,
    Name(String),
    Parenthesized(Box<Expr>),
    /// `m[2].full(1)`
    Access {
        base: Box<Expr>,
        suffixes: Vec<Suffix>,
    },
    Not(Box<Expr>),
    Negate(Box<Expr>),
    /// Operators of one precedence. `=>` groups to the right, the others to the left.
    Chain {
        first: Box<Expr>,
        rest: Vec<Link>,
    },
    /// `if a then b else if c then d else otherwise`
    If {
        arms: Vec<(Expr, Expr)>,
        otherwise: Box<Expr>,
    },
    Aggregate {
        kind: Aggregate,
        binders: Vec<Binder>,
        body: Box<Expr>,
    },
    Enabled(Box<Expr>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Suffix {
    pub kind: SuffixKind,
    /// With its brackets or its dot.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum SuffixKind {
    Index(Vec<Expr>),
    Member(Name),
    Call(Vec<Expr>),
}

/// An operator and what stands to its right.
#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub operator: Operator,
    /// The operator's.
    pub span: Span,
    pub operand: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aggregate {
    All,
    Any,
    Sum,
    Count,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Implies,
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// How tightly an operator binds, from the loosest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Implication,
    Disjunction,
    Conjunction,
    Comparison,
    Sum,
    Product,
}

impl Operator {
    pub fn precedence(self) -> Precedence {
        match self {
            Self::Implies => Precedence::Implication,
            Self::Or => Precedence::Disjunction,
            Self::And => Precedence::Conjunction,
            Self::Add | Self::Subtract => Precedence::Sum,
            Self::Multiply | Self::Divide | Self::Remainder => Precedence::Product,
            _ => Precedence::Comparison,
        }
    }
}
