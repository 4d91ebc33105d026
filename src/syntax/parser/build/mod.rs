//! From the grammar's matches to the tree.

mod expressions;
mod plant;

use super::shape::{Match, Rule as Syntax};
use super::{Source, complain};
use crate::diagnostic::{Diagnostic, Span};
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
        match node.rule() {
            Syntax::net => ItemKind::Net(self.name_in(node)),
            Syntax::method => ItemKind::Method(self.name_in(node)),
            Syntax::constant => ItemKind::Const {
                name: self.name_in(node),
                value: self.expr_in(node),
            },
            Syntax::places => ItemKind::Places(self.each(node, Syntax::place, Self::place)),
            Syntax::variables => {
                ItemKind::Variables(self.each(node, Syntax::variable, Self::variable))
            }
            Syntax::inputs => ItemKind::Variables(self.each(node, Syntax::input, Self::variable)),
            Syntax::transition | Syntax::own_transition => {
                ItemKind::Transition(Box::new(self.transition(node)))
            }
            Syntax::initially => ItemKind::Initially(self.exprs_in(node)),
            Syntax::automaton_head | Syntax::group_head => {
                ItemKind::Block(Box::new(self.block(node)))
            }
            Syntax::states => ItemKind::States(self.each(node, Syntax::head, Self::head)),
            Syntax::edge => ItemKind::Edge(Box::new(Edge {
                selection: self.selection(node),
                action: self.action(node),
            })),
            Syntax::observe => ItemKind::Observe(Box::new(self.selection(node))),
            Syntax::trigger => ItemKind::Trigger(Box::new(self.trigger(node))),
            Syntax::outputs => ItemKind::Outputs(self.each(node, Syntax::output, Self::output)),
            Syntax::tags => ItemKind::Tags {
                controllable: node.find(Syntax::kw_ctrl).is_some(),
                transitions: self.exprs_in(node),
            },
            Syntax::def => ItemKind::Def {
                name: self.name_in(node),
                parameters: self.parameters(node, Syntax::def_parameter),
                body: self.expr_in(node),
            },
            Syntax::component_head | Syntax::template_head => ItemKind::Component {
                kind: plant::block_kind(node),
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
            _ if node.rule() == Syntax::scan => StepKind::Scan,
            _ if node.rule() == Syntax::wait => StepKind::Wait(self.duration(node)),
            Some(Syntax::setting) => StepKind::Set(self.each(node, Syntax::setting, Self::update)),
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

    /// What `build` makes of each child that matches `rule`.
    fn each<T>(
        &mut self,
        node: Node,
        rule: Syntax,
        build: impl Fn(&mut Self, Node) -> T,
    ) -> Vec<T> {
        let mut built = Vec::with_capacity(node.all(rule).count());
        built.extend(node.all(rule).map(|child| build(self, child)));
        built
    }

    /// The expression of an optional child.
    fn clause(&mut self, node: Node, rule: Syntax) -> Option<Expr> {
        node.find(rule).map(|clause| self.expr_in(clause))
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
        let mut parts = self.exprs_in(node);
        let kind = match (self.clause(node, Syntax::guard), node.rule()) {
            (Some(condition), rule) => RuleKind::Guard {
                verb: match rule {
                    Syntax::allow => Verb::Allow,
                    Syntax::assume => Verb::Assume,
                    _ => Verb::Forbid,
                },
                transitions: parts,
                condition,
            },
            (None, rule) => parts.pop().map_or(
                RuleKind::NoDeadlock,
                match rule {
                    Syntax::invariant => RuleKind::Invariant,
                    Syntax::require => RuleKind::Require,
                    Syntax::assume => RuleKind::Assume,
                    Syntax::goal => RuleKind::Goal,
                    _ => RuleKind::Forbid,
                },
            ),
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
            TokenKind::Keyword(Keyword::Instance) => TypeKind::Instance,
            _ => TypeKind::Named(self.name(node.children().next().unwrap_or(node))),
        };
        Type {
            kind,
            family: node.find(Syntax::open_bracket).is_some(),
            span: self.span(node),
        }
    }
}

/// Most lists hold one element, and a large spec has millions of lists.
fn exact<T>(mut list: Vec<T>) -> Vec<T> {
    list.shrink_to_fit();
    list
}
