//! Rules and expressions on one line, spaced the same way however they were written.

use std::fmt::{Display, Formatter, Result};

use super::tree::{
    Aggregate, Binder, Expr, ExprKind, Head, Operator, Rule, RuleKind, SuffixKind, Verb,
};
use super::{Keyword, TokenKind, quote_name};

pub(super) const OPERATORS: [(TokenKind, Operator); 14] = [
    (TokenKind::Plus, Operator::Add),
    (TokenKind::Minus, Operator::Subtract),
    (TokenKind::Star, Operator::Multiply),
    (TokenKind::Slash, Operator::Divide),
    (TokenKind::Percent, Operator::Remainder),
    (TokenKind::And, Operator::And),
    (TokenKind::Or, Operator::Or),
    (TokenKind::Implies, Operator::Implies),
    (TokenKind::Equal, Operator::Equal),
    (TokenKind::NotEqual, Operator::NotEqual),
    (TokenKind::Less, Operator::Less),
    (TokenKind::LessEqual, Operator::LessEqual),
    (TokenKind::Greater, Operator::Greater),
    (TokenKind::GreaterEqual, Operator::GreaterEqual),
];

impl Display for Operator {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let found = OPERATORS.iter().find(|(_, operator)| operator == self);
        out.write_str(found.expect("every operator has a token").0.spelling())
    }
}

impl Display for Rule {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let keyword = match &self.kind {
            RuleKind::Invariant(_) => Keyword::Invariant,
            RuleKind::Forbid(_) | RuleKind::NoDeadlock => Keyword::Forbid,
            RuleKind::Require(_) => Keyword::Require,
            RuleKind::Assume(_) => Keyword::Assume,
            RuleKind::Goal(_) => Keyword::Goal,
            RuleKind::Guard { verb, .. } => match verb {
                Verb::Forbid => Keyword::Forbid,
                Verb::Allow => Keyword::Allow,
                Verb::Assume => Keyword::Assume,
            },
        };
        write!(out, "{} ", keyword.text())?;
        if let Some(Head { name, binders }) = &self.label {
            match &binders[..] {
                [] => write!(out, "{}: ", quote_name(&name.text)),
                _ => write!(out, "{}[{}]: ", quote_name(&name.text), List(binders)),
            }?;
        }
        match &self.kind {
            RuleKind::Invariant(condition)
            | RuleKind::Forbid(condition)
            | RuleKind::Require(condition)
            | RuleKind::Assume(condition)
            | RuleKind::Goal(condition) => write!(out, "{condition}"),
            RuleKind::Guard {
                verb,
                transitions,
                condition,
            } => {
                let only = if *verb == Verb::Forbid { "" } else { " only" };
                write!(out, "{}{only} when {condition}", List(transitions))
            }
            RuleKind::NoDeadlock => write!(out, "deadlock"),
        }
    }
}

impl Display for Expr {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match &self.kind {
            ExprKind::Number(value) => write!(out, "{}", value.unwrap_or(i64::MAX)),
            ExprKind::Bool(value) => write!(out, "{value}"),
            ExprKind::Initial => write!(out, "initial"),
            ExprKind::Name(name) => write!(out, "{}", quote_name(name)),
            ExprKind::Outermost(name) => write!(out, ".{}", quote_name(&name.text)),
            ExprKind::Parenthesized(inner) => write!(out, "({inner})"),
            ExprKind::Access { base, suffixes } => {
                write!(out, "{base}")?;
                suffixes.iter().try_for_each(|suffix| match &suffix.kind {
                    SuffixKind::Index(indices) => write!(out, "[{}]", List(indices)),
                    SuffixKind::Member(name) => write!(out, ".{}", quote_name(&name.text)),
                    SuffixKind::Call(arguments) => write!(out, "({})", List(arguments)),
                })
            }
            ExprKind::Not(inner) => write!(out, "!{inner}"),
            ExprKind::Negate(inner) => write!(out, "-{inner}"),
            ExprKind::Chain { first, rest } => {
                write!(out, "{first}")?;
                (rest.iter())
                    .try_for_each(|link| write!(out, " {} {}", link.operator, link.operand))
            }
            ExprKind::If { arms, otherwise } => {
                for (condition, value) in arms {
                    write!(out, "if {condition} then {value} else ")?;
                }
                write!(out, "{otherwise}")
            }
            ExprKind::Aggregate {
                kind,
                binders,
                body,
            } => {
                let keyword = match kind {
                    Aggregate::All => Keyword::All,
                    Aggregate::Any => Keyword::Any,
                    Aggregate::Sum => Keyword::Sum,
                    Aggregate::Count => Keyword::Count,
                };
                write!(out, "{}({}: {body})", keyword.text(), List(binders))
            }
            ExprKind::Enabled(transition) => write!(out, "enabled({transition})"),
        }
    }
}

impl Display for Binder {
    fn fmt(&self, out: &mut Formatter) -> Result {
        if let Some(name) = &self.name {
            write!(out, "{} in ", quote_name(&name.text))?;
        }
        write!(out, "{}..{}", self.low, self.high)?;
        (self.filter.iter()).try_for_each(|filter| write!(out, " if {filter}"))
    }
}

struct List<'a, T>(&'a [T]);

impl<T: Display> Display for List<'_, T> {
    fn fmt(&self, out: &mut Formatter) -> Result {
        for (position, element) in self.0.iter().enumerate() {
            write!(out, "{}{element}", if position == 0 { "" } else { ", " })?;
        }
        Ok(())
    }
}
