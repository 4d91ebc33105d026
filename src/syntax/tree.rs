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
    Method(Name),
    Const {
        name: Name,
        value: Expr,
    },
    Places(Vec<Place>),
    /// Those of a `var` or of an `input`.
    Variables(Vec<Variable>),
    Transition(Box<Transition>),
    Initially(Vec<Expr>),
    Block(Box<Block>),
    States(Vec<Head>),
    Edge(Box<Edge>),
    Observe(Box<Selection>),
    Trigger(Box<Trigger>),
    Outputs(Vec<Output>),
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
        /// What its instances are. Those of a plain component are like groups.
        kind: BlockKind,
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
pub struct Variable {
    pub head: Head,
    pub input: bool,
    pub domain: Domain,
    pub start: Start,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Domain {
    Bool,
    Range(Expr, Expr),
    Enumeration(Vec<Name>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Start {
    Unstated,
    Any,
    At(Expr),
}

/// One or more transitions that are alike but for their names.
#[derive(Clone, Debug, PartialEq)]
pub struct Transition {
    pub controllable: bool,
    pub heads: Vec<Head>,
    /// All heads name their binders alike, so that what follows them can use those.
    pub shares_binders: bool,
    /// It has a `->` between places, be they none.
    pub has_arcs: bool,
    pub pre: Option<Expr>,
    pub post: Option<Expr>,
    pub unless: Option<Expr>,
    pub action: Option<Box<Action>>,
}

/// `: a -> b when P do x := E`, each part of which may be missing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Action {
    /// Only in an automaton.
    pub passages: Vec<Passage>,
    pub when: Option<Expr>,
    pub updates: Vec<Update>,
}

/// From one state to another, or to itself.
#[derive(Clone, Debug, PartialEq)]
pub struct Passage {
    pub from: Expr,
    pub to: Option<Expr>,
}

/// `target := value`, or `target = value` after `set`.
#[derive(Clone, Debug, PartialEq)]
pub struct Update {
    pub target: Expr,
    pub value: Expr,
}

/// Items under a name, with no template.
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub kind: BlockKind,
    pub head: Head,
    pub items: Vec<Item>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockKind {
    Automaton,
    Requirement,
    Group,
}

/// `[i in 1..N] a[i], b`: the transitions that an item is about, for each value of its binders.
#[derive(Clone, Debug, PartialEq)]
pub struct Selection {
    pub binders: Vec<Binder>,
    pub transitions: Vec<Expr>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Edge {
    pub selection: Selection,
    pub action: Action,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Trigger {
    pub selection: Selection,
    pub when: Option<Expr>,
    pub after: Option<Duration>,
}

/// `500ms`
#[derive(Clone, Debug, PartialEq)]
pub struct Duration {
    pub units: Expr,
    pub unit_ms: i64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    pub head: Head,
    pub value: Expr,
    pub on_fault: Option<Expr>,
    pub span: Span,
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
    Require(Expr),
    Assume(Expr),
    /// `forbid a, b when P`, `allow a, b only when P` or `assume a, b only when P`
    Guard {
        verb: Verb,
        transitions: Vec<Expr>,
        condition: Expr,
    },
    NoDeadlock,
    Goal(Expr),
}

impl Rule {
    pub fn binders(&self) -> &[Binder] {
        self.label.as_ref().map_or(&[], |label| &label.binders)
    }
}

impl RuleKind {
    /// Whether it says what the plant is, rather than what is asked of it.
    pub fn is_assumption(&self) -> bool {
        matches!(
            self,
            Self::Assume(_)
                | Self::Guard {
                    verb: Verb::Assume,
                    ..
                }
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Forbid,
    Allow,
    Assume,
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
    Instance,
    /// A component; or else, if it is `var` or `condition`, that type.
    Named(Name),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub kind: StepKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StepKind {
    Fire(Vec<Expr>),
    Set(Vec<Update>),
    Scan,
    Wait(Duration),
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
    /// `.name`: that of the top level, whatever hides it.
    Outermost(Box<Name>),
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
