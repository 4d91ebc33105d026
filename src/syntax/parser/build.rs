//! From the grammar's matches to the tree.

use std::iter::Peekable;

use super::shape::{Match, Rule as Syntax};
use super::{Source, complain};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::print::OPERATORS;
use crate::syntax::tree::*;
use crate::syntax::{Keyword, Token, TokenKind};

/// A match, followed by its descendants and maybe more.
#[derive(Clone, Copy)]
struct Node<'a>(&'a [Match]);

/// A run of siblings.
struct Nodes<'a>(&'a [Match]);

impl<'a> Iterator for Nodes<'a> {
    type Item = Node<'a>;

    fn next(&mut self) -> Option<Node<'a>> {
        let node = Node(self.0);
        self.0 = &self.0[1 + self.0.first()?.descendants as usize..];
        Some(node)
    }
}

impl<'a> Node<'a> {
    fn rule(self) -> Syntax {
        self.0[0].rule
    }

    fn children(self) -> Nodes<'a> {
        Nodes(&self.0[1..=self.0[0].descendants as usize])
    }

    fn all(self, rule: Syntax) -> impl Iterator<Item = Node<'a>> {
        self.children().filter(move |child| child.rule() == rule)
    }

    fn find(self, rule: Syntax) -> Option<Node<'a>> {
        self.all(rule).next()
    }

    fn get(self, rule: Syntax) -> Node<'a> {
        self.find(rule).expect("the grammar requires it")
    }
}

pub(super) struct Builder<'a> {
    pub source: Source<'a>,
    pub tokens: &'a [Token],
    pub diagnostics: &'a mut Vec<Diagnostic>,
}

impl Builder<'_> {
    /// The item of a `lone_item`. A block's is still empty.
    pub fn item(&mut self, matches: &[Match]) -> ItemKind {
        let node = Node(matches);
        let controllable = self.token(node).kind == TokenKind::Keyword(Keyword::Ctrl);
        match node.rule() {
            Syntax::net => ItemKind::Net(self.name_in(node)),
            Syntax::constant => ItemKind::Const {
                name: self.name_in(node),
                value: self.expr_in(node),
            },
            Syntax::places => {
                let mut places = Vec::with_capacity(node.all(Syntax::place).count());
                places.extend(node.all(Syntax::place).map(|place| self.place(place)));
                ItemKind::Places(places)
            }
            Syntax::transition => ItemKind::Transition(Box::new(Transition {
                controllable,
                head: self.head(node.get(Syntax::head)),
                pre: node.find(Syntax::pre).map(|side| self.expr_in(side)),
                post: node.find(Syntax::post).map(|side| self.expr_in(side)),
                unless: node.find(Syntax::unless).map(|side| self.expr_in(side)),
            })),
            Syntax::tags => ItemKind::Tags {
                controllable,
                transitions: self.exprs_in(node),
            },
            Syntax::def => ItemKind::Def {
                name: self.name_in(node),
                parameters: self.parameters(node, Syntax::def_parameter),
                body: self.expr_in(node),
            },
            Syntax::component_head => ItemKind::Component {
                name: self.name_in(node),
                parameters: self.parameters(node, Syntax::parameter),
                items: Vec::new(),
            },
            Syntax::instance => ItemKind::Instance(Box::new(Instance {
                head: self.head(node.get(Syntax::head)),
                component: self.name_in(node),
                arguments: node
                    .find(Syntax::arguments)
                    .map_or(Vec::new(), |list| self.exprs_in(list)),
            })),
            Syntax::include => ItemKind::Use(self.name(node.get(Syntax::string))),
            Syntax::import => ItemKind::Import(self.name(node.get(Syntax::string))),
            Syntax::test_head => ItemKind::Test {
                name: self.name(node.get(Syntax::string)),
                steps: Vec::new(),
            },
            _ => ItemKind::Rule(Box::new(self.rule(node))),
        }
    }

    /// The step of a `lone_step`.
    pub fn step(&mut self, matches: &[Match]) -> StepKind {
        let node = Node(matches);
        match node.children().nth(1).map(Node::rule) {
            _ if node.rule() == Syntax::fire => StepKind::Fire(self.exprs_in(node)),
            Some(Syntax::kw_always) => StepKind::Always(self.expr_in(node)),
            Some(Syntax::kw_possible) => StepKind::Possible(self.expr_in(node)),
            _ => StepKind::Expect(self.expr_in(node)),
        }
    }

    fn token(&self, node: Node) -> Token {
        self.tokens[node.0[0].first as usize]
    }

    fn span(&self, node: Node) -> Span {
        (self.source).span(self.token(node), self.tokens[node.0[0].last as usize])
    }

    fn name(&mut self, node: Node) -> Name {
        let name = self.source.name(self.token(node));
        if name.text.is_empty() && node.rule() == Syntax::name {
            self.diagnostics.push(complain::empty_name(name.span));
        }
        name
    }

    fn name_in(&mut self, node: Node) -> Name {
        self.name(node.get(Syntax::name))
    }

    fn place(&mut self, node: Node) -> Place {
        Place {
            head: self.head(node.get(Syntax::head)),
            initial: node.find(Syntax::expression).map(|value| self.expr(value)),
            span: self.span(node),
        }
    }

    fn rule(&mut self, node: Node) -> Rule {
        let label = node.find(Syntax::head).map(|head| self.head(head));
        let mut parts = self.exprs_in(node).into_iter();
        let kind = match (node.rule(), parts.next(), parts.next()) {
            (_, None, _) => RuleKind::NoDeadlock,
            (_, Some(transition), Some(condition)) => RuleKind::Ban {
                transition,
                condition,
            },
            (Syntax::invariant, Some(claim), _) => RuleKind::Invariant(claim),
            (Syntax::goal, Some(condition), _) => RuleKind::Goal(condition),
            (_, Some(condition), _) => RuleKind::Forbid(condition),
        };
        Rule { label, kind }
    }

    fn head(&mut self, node: Node) -> Head {
        Head {
            name: self.name_in(node),
            binders: self.binders_in(node),
        }
    }

    fn binders_in(&mut self, node: Node) -> Vec<Binder> {
        let binder = |node: Node| {
            let name = node.find(Syntax::name).map(|name| self.name(name));
            let mut parts = node.all(Syntax::expression).map(|part| self.expr(part));
            let (low, high) = parts
                .next()
                .zip(parts.next())
                .expect("a range has two ends");
            Binder {
                name,
                low,
                high,
                filter: parts.next(),
            }
        };
        exact(node.all(Syntax::binder).map(binder).collect())
    }

    fn parameters(&mut self, node: Node, rule: Syntax) -> Vec<Parameter> {
        let parameter = |node: Node| Parameter {
            name: self.name_in(node),
            ty: node.find(Syntax::type_name).map(|ty| self.ty(ty)),
        };
        node.all(rule).map(parameter).collect()
    }

    fn ty(&mut self, node: Node) -> Type {
        let kind = match self.token(node).kind {
            TokenKind::Keyword(Keyword::Int) => TypeKind::Int,
            TokenKind::Keyword(Keyword::Bool) => TypeKind::Bool,
            TokenKind::Keyword(Keyword::Place) => TypeKind::Place,
            TokenKind::Keyword(Keyword::Transition) => TypeKind::Transition,
            _ => TypeKind::Instance(node.find(Syntax::name).map(|name| self.name(name))),
        };
        Type {
            kind,
            family: node.find(Syntax::open_bracket).is_some(),
            span: self.span(node),
        }
    }

    fn expr_in(&mut self, node: Node) -> Expr {
        self.expr(node.get(Syntax::expression))
    }

    fn exprs_in(&mut self, node: Node) -> Vec<Expr> {
        let mut exprs = Vec::with_capacity(node.all(Syntax::expression).count());
        exprs.extend(node.all(Syntax::expression).map(|part| self.expr(part)));
        exprs
    }

    fn expr(&mut self, node: Node) -> Expr {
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

    fn operand(&mut self, node: Node) -> Expr {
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
            Syntax::group => ExprKind::Parenthesized(Box::new(self.expr_in(node))),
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

/// Most lists hold one element, and a large spec has millions of lists.
fn exact<T>(mut list: Vec<T>) -> Vec<T> {
    list.shrink_to_fit();
    list
}
