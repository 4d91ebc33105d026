//! Expressions, by the precedence of their operators.

use std::iter::Peekable;

use super::{Builder, Node, Nodes, Syntax, complain, exact};
use crate::diagnostic::Span;
use crate::syntax::print::OPERATORS;
use crate::syntax::tree::*;
use crate::syntax::{Keyword, TokenKind};

impl Builder<'_> {
    pub(super) fn expr_in(&mut self, node: Node) -> Expr {
        self.expr(node.get(Syntax::expression))
    }

    pub(super) fn exprs_in(&mut self, node: Node) -> Vec<Expr> {
        self.each(node, Syntax::expression, Self::expr)
    }

    pub(super) fn expr(&mut self, node: Node) -> Expr {
        self.chain(&mut node.children().peekable(), None)
    }

    /// Reads operands for as long as the operators between them bind tighter than `outer`.
    fn chain(&mut self, parts: &mut Peekable<Nodes>, outer: Option<Precedence>) -> Expr {
        let mut left = self.operand(parts.next().expect("an operand follows"));
        while let Some(level) = parts.peek().map(|&node| self.operator(node).precedence())
            && Some(level) > outer
        {
            let mut rest = Vec::with_capacity(1);
            let mut span = left.span;
            while let Some(node) = parts.next_if(|&node| self.operator(node).precedence() == level)
            {
                let operand = self.chain(parts, Some(level));
                span.end = operand.span.end;
                rest.push(Link {
                    operator: self.operator(node),
                    span: self.span(node),
                    operand,
                });
            }
            if level == Precedence::Comparison && rest.len() > 1 {
                self.diagnostics
                    .push(complain::chained_comparison(self.source, &rest));
                rest.truncate(1);
            }
            left = Expr {
                kind: ExprKind::Chain {
                    first: Box::new(left),
                    rest,
                },
                span,
            };
        }
        left
    }

    fn operator(&self, node: Node) -> Operator {
        let kind = self.token(node).kind;
        let found = OPERATORS.iter().find(|(token, _)| *token == kind);
        found.expect("the grammar has no other operator").1
    }

    pub(super) fn operand(&mut self, node: Node) -> Expr {
        let mut parts = node
            .children()
            .skip_while(|part| part.rule() == Syntax::prefix);
        let primary = parts.next().expect("an operand has a primary");
        let mut expr = self.primary(primary);
        let suffixes = exact(parts.map(|suffix| self.suffix(suffix)).collect());
        if let Some(last) = suffixes.last() {
            let span = Span {
                end: last.span.end,
                ..expr.span
            };
            expr = Expr {
                kind: ExprKind::Access {
                    base: Box::new(expr),
                    suffixes,
                },
                span,
            };
        }
        let prefixes = &self.tokens[node.0[0].first as usize..primary.0[0].first as usize];
        for prefix in prefixes.iter().rev() {
            let span = Span {
                start: prefix.start,
                ..expr.span
            };
            let kind = match prefix.kind {
                TokenKind::Not => ExprKind::Not(Box::new(expr)),
                _ => ExprKind::Negate(Box::new(expr)),
            };
            expr = Expr { kind, span };
        }
        expr
    }

    fn suffix(&mut self, node: Node) -> Suffix {
        let kind = match node.rule() {
            Syntax::index => SuffixKind::Index(self.exprs_in(node)),
            Syntax::member => SuffixKind::Member(self.name_in(node)),
            _ => SuffixKind::Call(self.exprs_in(node)),
        };
        Suffix {
            kind,
            span: self.span(node),
        }
    }

    fn primary(&mut self, node: Node) -> Expr {
        let token = self.token(node);
        let kind = match node.rule() {
            Syntax::name => ExprKind::Name(self.name(node).text),
            Syntax::number => {
                let mut digits = token
                    .text(self.source.text)
                    .bytes()
                    .filter(u8::is_ascii_digit);
                ExprKind::Number(digits.try_fold(0i64, |number, digit| {
                    number.checked_mul(10)?.checked_add((digit - b'0').into())
                }))
            }
            Syntax::kw_true => ExprKind::Bool(true),
            Syntax::kw_false => ExprKind::Bool(false),
            Syntax::kw_initial => ExprKind::Initial,
            Syntax::outermost => ExprKind::Outermost(Box::new(self.name_in(node))),
            Syntax::parenthesized => ExprKind::Parenthesized(Box::new(self.expr_in(node))),
            Syntax::enabled => ExprKind::Enabled(Box::new(self.expr_in(node))),
            Syntax::aggregate => ExprKind::Aggregate {
                kind: match token.kind {
                    TokenKind::Keyword(Keyword::All) => Aggregate::All,
                    TokenKind::Keyword(Keyword::Any) => Aggregate::Any,
                    TokenKind::Keyword(Keyword::Sum) => Aggregate::Sum,
                    _ => Aggregate::Count,
                },
                binders: self.binders_in(node),
                body: Box::new(self.expr_in(node)),
            },
            _ => {
                let mut parts = self.exprs_in(node);
                let otherwise = Box::new(parts.pop().expect("`if` has an `else`"));
                let mut parts = parts.into_iter();
                let arms = std::iter::from_fn(|| parts.next().zip(parts.next())).collect();
                ExprKind::If { arms, otherwise }
            }
        };
        Expr {
            kind,
            span: self.span(node),
        }
    }
}
