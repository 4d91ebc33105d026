//! Expressions, which C and Structured Text write alike but for their spelling and conversions.

use super::names::Names;
use crate::scan::{Expr, Node, Program, Relation, Role, Type, VariableId};

/// How tightly a text binds, from the loosest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Operand,
}

pub struct Phrase(pub String, pub Binding);

impl Phrase {
    pub fn operand(text: impl Into<String>) -> Self {
        Self(text.into(), Binding::Operand)
    }

    /// Its text where it has to bind at least so tightly.
    pub fn at(self, least: Binding) -> String {
        match self.1 < least {
            true => format!("({})", self.0),
            false => self.0,
        }
    }

    /// `&&` within `||` gets parentheses too, so that nobody has to recall which binds tighter.
    pub fn within(self, junction: Binding) -> String {
        match self.1 == junction {
            true => self.0,
            false => self.at(Binding::Comparison),
        }
    }
}

pub struct Signs {
    pub truths: [&'static str; 2],
    pub not: &'static str,
    pub and: &'static str,
    pub or: &'static str,
    pub equal: &'static str,
    pub unequal: &'static str,
    pub remainder: &'static str,
}

pub trait Spelling {
    const SIGNS: Signs;

    fn program(&self) -> &Program;

    fn names(&self) -> &Names;

    fn variable(&self, id: VariableId) -> String;

    fn constant(&self, name: &str) -> String {
        name.to_owned()
    }

    fn allowed(&self, transition: usize) -> Phrase;

    fn elapsed(&self, timer: usize) -> Phrase;

    /// A value of one type as an operand of arithmetic in another.
    fn widen(&self, value: Phrase, from: Type, to: Type) -> Phrase;

    /// A result of arithmetic in one type, which is known to fit another.
    fn narrow(&self, value: Phrase, from: Type, to: Type) -> Phrase;

    /// A value for a variable, by its name if it has one.
    fn literal(&self, variable: VariableId, value: i128) -> String {
        let variable = &self.program().variables[variable];
        // An input is wider than the constants are.
        let names = variable
            .enumeration
            .filter(|_| variable.role != Role::Input);
        let names = names.map(|it| &self.names().enumerations[it]);
        match names.and_then(|names| names.get(usize::try_from(value).ok()?)) {
            Some(name) => self.constant(name),
            None if variable.kind == Type::Bool => Self::SIGNS.truths[(value != 0) as usize].into(),
            None => value.to_string(),
        }
    }

    fn test(&self, expr: Expr) -> Phrase {
        self.truth(&self.program().used(expr))
    }

    fn truth(&self, node: &Node) -> Phrase {
        let join = |parts: &[Expr], sign, binding| {
            let parts = parts.iter().map(|&part| self.test(part).within(binding));
            Phrase(Vec::from_iter(parts).join(&format!(" {sign} ")), binding)
        };
        match *node {
            Node::Truth(value) => Phrase::operand(Self::SIGNS.truths[usize::from(value)]),
            Node::Variable(id) => Phrase::operand(self.variable(id)),
            Node::Allowed(transition) => self.allowed(transition),
            Node::Elapsed(timer) => self.elapsed(timer),
            Node::Not(part) => {
                let part = self.test(part).at(Binding::Operand);
                Phrase(format!("{}{part}", Self::SIGNS.not), Binding::Product)
            }
            Node::All(ref parts) => join(parts, Self::SIGNS.and, Binding::And),
            Node::Any(ref parts) => join(parts, Self::SIGNS.or, Binding::Or),
            Node::Compare(relation, a, b) => self.comparison(relation, a, b),
            _ => unreachable!("an integer is no test"),
        }
    }

    fn comparison(&self, relation: Relation, a: Expr, b: Expr) -> Phrase {
        let sides = [a, b].map(|side| self.program().used(side));
        let [a, b] = match sides {
            [Node::Variable(id), Node::Constant(value)]
                if (self.program().variables[id].kind.range()).has(value) =>
            {
                [self.variable(id), self.literal(id, value)]
            }
            _ => {
                let kind = self.program().working_type(&sides);
                sides.map(|side| self.integer(&side, kind).0)
            }
        };
        let sign = match relation {
            Relation::Equal => Self::SIGNS.equal,
            Relation::Unequal => Self::SIGNS.unequal,
            Relation::Less => "<",
            Relation::AtMost => "<=",
            Relation::Greater => ">",
            Relation::AtLeast => ">=",
        };
        Phrase(format!("{a} {sign} {b}"), Binding::Comparison)
    }

    fn integer(&self, node: &Node, kind: Type) -> Phrase {
        let part = |expr, least| self.integer(&self.program().used(expr), kind).at(least);
        let binary = |a, sign, b| {
            let (a, b) = (part(a, Binding::Product), part(b, Binding::Operand));
            Phrase(format!("{a} {sign} {b}"), Binding::Product)
        };
        let stored = |id: VariableId, text| {
            self.widen(
                Phrase::operand(text),
                self.program().variables[id].kind,
                kind,
            )
        };
        match *node {
            Node::Constant(value @ 0..) => Phrase::operand(value.to_string()),
            Node::Constant(value) => Phrase(value.to_string(), Binding::Sum),
            Node::Variable(id) => stored(id, self.variable(id)),
            Node::Element(id, index) => stored(id, self.element(id, index)),
            Node::Number(test) => self.widen(self.test(test), Type::Bool, kind),
            Node::Product(a, b) => binary(a, "*", b),
            Node::Quotient(a, b) => binary(a, "/", b),
            Node::Remainder(a, b) => binary(a, Self::SIGNS.remainder, b),
            Node::Sum(ref terms) => {
                let mut text = String::new();
                for &(term, weight) in terms {
                    text += match (text.is_empty(), weight > 0) {
                        (true, true) => "",
                        (true, false) => "0 - ",
                        (false, true) => " + ",
                        (false, false) => " - ",
                    };
                    text += &match weight.unsigned_abs() {
                        1 => part(term, Binding::Product),
                        factor => format!("{factor} * {}", part(term, Binding::Operand)),
                    };
                }
                Phrase(text, Binding::Sum)
            }
            _ => unreachable!("a test is no integer"),
        }
    }

    fn element(&self, array: VariableId, index: Expr) -> String {
        let index = [self.program().used(index)];
        let index = self.integer(&index[0], self.program().working_type(&index));
        format!("{}[{}]", self.variable(array), index.0)
    }

    /// The right side of an assignment.
    fn value(&self, target: VariableId, node: &Node) -> String {
        let wanted = self.program().variables[target].kind;
        match *node {
            Node::Constant(value) => self.literal(target, value),
            _ if wanted == Type::Bool => self.truth(node).0,
            _ => {
                let kind = self.program().working_type(std::slice::from_ref(node));
                let value = self.integer(node, kind);
                match node {
                    Node::Variable(id) if self.program().variables[*id].kind == wanted => {
                        self.variable(*id)
                    }
                    Node::Element(id, index) if kind == wanted => self.element(*id, *index),
                    _ => self.narrow(value, kind, wanted).0,
                }
            }
        }
    }
}
