//! Transitions, variables, automata and wiring.

use super::{Builder, Node, Syntax};
use crate::syntax::tree::*;

pub(super) fn block_kind(head: Node) -> BlockKind {
    match (
        head.find(Syntax::kw_automaton),
        head.find(Syntax::kw_requirement),
    ) {
        (Some(_), _) => BlockKind::Automaton,
        (_, Some(_)) => BlockKind::Requirement,
        _ => BlockKind::Group,
    }
}

impl Builder<'_> {
    pub(super) fn transition(&mut self, node: Node) -> Transition {
        fn names(head: &Head) -> impl Iterator<Item = Option<&str>> {
            (head.binders.iter()).map(|binder| binder.name.as_ref().map(|name| &*name.text))
        }
        let heads = self.each(node, Syntax::head, Self::head);
        let action = self.action(node);
        Transition {
            controllable: node.find(Syntax::kw_ctrl).is_some(),
            shares_binders: (heads.windows(2)).all(|pair| names(&pair[0]).eq(names(&pair[1]))),
            heads,
            has_arcs: node.find(Syntax::arrow).is_some(),
            pre: self.clause(node, Syntax::pre),
            post: self.clause(node, Syntax::post),
            unless: self.clause(node, Syntax::unless),
            action: (action != Action::default()).then(|| Box::new(action)),
        }
    }

    pub(super) fn action(&mut self, node: Node) -> Action {
        Action {
            passages: self.each(node, Syntax::passage, |this, passage| Passage {
                from: this.operand(passage.get(Syntax::operand)),
                to: (passage.all(Syntax::operand).nth(1)).map(|to| this.operand(to)),
            }),
            when: self.clause(node, Syntax::guard),
            updates: self.each(node, Syntax::update, Self::update),
        }
    }

    pub(super) fn update(&mut self, node: Node) -> Update {
        Update {
            target: self.operand(node.get(Syntax::operand)),
            value: self.expr_in(node),
        }
    }

    pub(super) fn variable(&mut self, node: Node) -> Variable {
        let input = node.rule() == Syntax::input;
        Variable {
            head: self.head(node.get(Syntax::head)),
            input,
            domain: self.domain(node.get(Syntax::domain)),
            start: match node.find(Syntax::expression) {
                Some(value) => Start::At(self.expr(value)),
                None if input || node.find(Syntax::kw_any).is_some() => Start::Any,
                None => Start::Unstated,
            },
            span: self.span(node),
        }
    }

    fn domain(&mut self, node: Node) -> Domain {
        let ends = <[Expr; 2]>::try_from(self.exprs_in(node));
        match (node.find(Syntax::enumeration), ends) {
            (Some(values), _) => Domain::Enumeration(self.each(values, Syntax::name, Self::name)),
            (_, Ok([low, high])) => Domain::Range(low, high),
            _ => Domain::Bool,
        }
    }

    pub(super) fn block(&mut self, node: Node) -> Block {
        Block {
            kind: block_kind(node),
            head: self.head(node.get(Syntax::head)),
            items: Vec::new(),
        }
    }

    pub(super) fn selection(&mut self, node: Node) -> Selection {
        Selection {
            binders: self.binders_in(node),
            transitions: self.exprs_in(node),
        }
    }

    pub(super) fn trigger(&mut self, node: Node) -> Trigger {
        Trigger {
            selection: self.selection(node),
            when: self.clause(node, Syntax::guard),
            after: node.find(Syntax::delay).map(|delay| self.duration(delay)),
        }
    }

    pub(super) fn duration(&mut self, node: Node) -> Duration {
        Duration {
            units: self.expr_in(node),
            unit_ms: match node.children().last().map(Node::rule) {
                Some(Syntax::kw_ms) => 1,
                Some(Syntax::kw_s) => 1_000,
                _ => 60_000,
            },
        }
    }

    pub(super) fn output(&mut self, node: Node) -> Output {
        Output {
            head: self.head(node.get(Syntax::head)),
            value: self.expr_in(node),
            on_fault: (node.all(Syntax::expression).nth(1)).map(|value| self.expr(value)),
            span: self.span(node),
        }
    }
}
