//! Where the lines of each construct may break, and how far they are indented.

use super::printer::Wrap;
use super::writer::{Gap, Writer};
use crate::syntax::tree::{
    Binder, Expr, ExprKind, Head, Item, ItemKind, Link, Parameter, Place, Precedence, Rule,
    RuleKind, Step, StepKind, SuffixKind, Transition,
};
use crate::syntax::{Keyword, TokenKind};

/// Where the further lines of an expression start.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Margin {
    /// Below its start: it has an indented block to itself.
    Flush,
    /// One level in.
    Hanging,
}

pub fn items(out: &mut Writer, items: &[Item]) {
    for each in items {
        out.gap(Gap::Line);
        item(out, each);
        out.flush();
    }
}

fn item(out: &mut Writer, item: &Item) {
    match &item.kind {
        ItemKind::Const { value, .. } => assignment(out, value),
        ItemKind::Places(places) => keyword_list(out, places, place),
        ItemKind::Transition(declared) => transition(out, declared),
        ItemKind::Tags { transitions, .. } => keyword_list(out, transitions, hanging),
        ItemKind::Rule(declared) => rule(out, declared),
        ItemKind::Def {
            name,
            parameters,
            body,
        } => {
            out.until(name.span.end);
            bracketed(out, parameters, parameter);
            assignment(out, body);
        }
        ItemKind::Component {
            name,
            parameters,
            items: inner,
        } => {
            out.until(name.span.end);
            bracketed(out, parameters, parameter);
            block(out, inner, items);
        }
        ItemKind::Instance(instance) => {
            head(out, &instance.head);
            out.until(instance.component.span.end);
            bracketed(out, &instance.arguments, hanging);
        }
        ItemKind::Test { steps: inner, .. } => block(out, inner, steps),
        ItemKind::Net(_) | ItemKind::Use(_) | ItemKind::Import(_) | ItemKind::Broken { .. } => {}
    }
    out.until(item.span.end);
}

fn block<T>(out: &mut Writer, content: &[T], write: fn(&mut Writer, &[T])) {
    out.through(TokenKind::OpenBrace);
    let last = match content {
        [] => Gap::Joined,
        _ => Gap::Line,
    };
    out.enclose(last, |out| write(out, content));
}

fn steps(out: &mut Writer, steps: &[Step]) {
    for step in steps {
        out.gap(Gap::Line);
        match &step.kind {
            StepKind::Fire(transitions) => keyword_list(out, transitions, hanging),
            StepKind::Expect(claim) | StepKind::Always(claim) | StepKind::Possible(claim) => {
                hanging(out, claim);
            }
        }
        out.through(TokenKind::Semicolon);
    }
}

fn place(out: &mut Writer, place: &Place) {
    head(out, &place.head);
    if let Some(initial) = &place.initial {
        assignment(out, initial);
    }
}

fn transition(out: &mut Writer, transition: &Transition) {
    head(out, &transition.head);
    after(out, TokenKind::Colon, |out| {
        out.group(Wrap::All, |out| {
            if let Some(pre) = &transition.pre {
                hanging(out, pre);
            }
            out.gap(Gap::Break);
            out.through(TokenKind::Arrow);
            if let Some(post) = &transition.post {
                hanging(out, post);
            }
            if let Some(unless) = &transition.unless {
                out.gap(Gap::Break);
                hanging(out, unless);
            }
        });
    });
}

fn rule(out: &mut Writer, rule: &Rule) {
    let body = |out: &mut Writer, margin: Margin| match &rule.kind {
        RuleKind::Invariant(claim) | RuleKind::Forbid(claim) | RuleKind::Goal(claim) => {
            expression(out, claim, margin);
        }
        RuleKind::Ban {
            transition,
            condition,
        } => out.group(Wrap::All, |out| {
            hanging(out, transition);
            out.indent(margin.levels(), |out| {
                out.gap(Gap::Break);
                hanging(out, condition);
            });
        }),
        RuleKind::NoDeadlock => out.through(TokenKind::Keyword(Keyword::Deadlock)),
    };
    match &rule.label {
        Some(label) => {
            head(out, label);
            after(out, TokenKind::Colon, |out| body(out, Margin::Flush));
        }
        None => {
            out.token();
            body(out, Margin::Hanging);
        }
    }
}

fn head(out: &mut Writer, head: &Head) {
    out.until(head.name.span.end);
    bracketed(out, &head.binders, binder);
}

fn binder(out: &mut Writer, binder: &Binder) {
    out.group(Wrap::All, |out| {
        hanging(out, &binder.low);
        hanging(out, &binder.high);
        if let Some(filter) = &binder.filter {
            out.indent(1, |out| {
                out.gap(Gap::Break);
                hanging(out, filter);
            });
        }
    });
}

fn parameter(out: &mut Writer, parameter: &Parameter) {
    let last = (parameter.ty.as_ref()).map_or(parameter.name.span, |ty| ty.span);
    out.until(last.end);
}

fn assignment(out: &mut Writer, value: &Expr) {
    after(out, TokenKind::Assign, |out| {
        expression(out, value, Margin::Flush);
    });
}

/// What follows a `:` or `=`: on its line if all of it fits, else below it.
fn after(out: &mut Writer, sign: TokenKind, content: impl FnOnce(&mut Writer)) {
    out.through(sign);
    out.group_here(Wrap::All, |out| {
        out.indent(1, |out| {
            out.gap(Gap::Break);
            content(out);
        });
    });
}

/// `place a, b, c`
fn keyword_list<T>(out: &mut Writer, elements: &[T], write: fn(&mut Writer, &T)) {
    out.token();
    out.gap(Gap::Joined);
    out.indent(usize::from(elements.len() > 1), |out| {
        list(out, Wrap::Fill, elements, write);
    });
}

/// `(a, b)` or `[a, b]`; nothing if there are no elements.
fn bracketed<T>(out: &mut Writer, elements: &[T], write: fn(&mut Writer, &T)) {
    if !elements.is_empty() {
        brackets(out, |out| list(out, Wrap::FillIfShort, elements, write));
    }
}

fn brackets(out: &mut Writer, content: impl FnOnce(&mut Writer)) {
    out.group(Wrap::All, |out| {
        out.token();
        out.enclose(Gap::Break, |out| {
            out.gap(Gap::Break);
            content(out);
        });
    });
}

fn list<T>(out: &mut Writer, wrap: Wrap, elements: &[T], write: fn(&mut Writer, &T)) {
    out.group(wrap, |out| {
        for element in elements {
            out.gap(Gap::Break);
            write(out, element);
            if out.at(TokenKind::Comma) {
                out.token();
            }
        }
    });
}

fn hanging(out: &mut Writer, expr: &Expr) {
    expression(out, expr, Margin::Hanging);
}

fn expression(out: &mut Writer, expr: &Expr, margin: Margin) {
    out.until(expr.span.start);
    match &expr.kind {
        ExprKind::Number(_) | ExprKind::Bool(_) | ExprKind::Initial | ExprKind::Name(_) => {}
        ExprKind::Parenthesized(inner) => {
            brackets(out, |out| expression(out, inner, Margin::Flush));
        }
        ExprKind::Access { base, suffixes } => {
            hanging(out, base);
            for suffix in suffixes {
                if let SuffixKind::Index(inner) | SuffixKind::Call(inner) = &suffix.kind {
                    bracketed(out, inner, hanging);
                }
                out.until(suffix.span.end);
            }
        }
        ExprKind::Not(operand) | ExprKind::Negate(operand) => {
            out.prefix();
            hanging(out, operand);
        }
        ExprKind::Chain { first, rest } => chain(out, first, rest, margin),
        ExprKind::If { arms, otherwise } => conditional(out, arms, otherwise, margin),
        ExprKind::Aggregate { binders, body, .. } => aggregate(out, binders, body),
        ExprKind::Enabled(transition) => {
            out.token();
            brackets(out, |out| hanging(out, transition));
        }
    }
    out.until(expr.span.end);
}

/// Breaks before operators.
fn chain(out: &mut Writer, first: &Expr, rest: &[Link], margin: Margin) {
    let precedence = rest.first().map(|link| link.operator.precedence());
    let wrap = match precedence {
        Some(Precedence::Comparison | Precedence::Sum | Precedence::Product) => Wrap::Fill,
        _ => Wrap::FillIfShort,
    };
    out.group(wrap, |out| {
        match first.kind {
            _ if precedence == Some(Precedence::Comparison) => expression(out, first, margin),
            // The operators that bind more tightly stand further in.
            ExprKind::Chain { .. } => out.indent(margin.levels(), |out| hanging(out, first)),
            _ => hanging(out, first),
        }
        out.indent(margin.levels(), |out| {
            for link in rest {
                out.gap(Gap::Break);
                hanging(out, &link.operand);
            }
        });
    });
}

/// One arm a line.
fn conditional(out: &mut Writer, arms: &[(Expr, Expr)], otherwise: &Expr, margin: Margin) {
    out.group(Wrap::All, |out| {
        out.indent(margin.levels(), |out| {
            for (condition, value) in arms {
                out.group(Wrap::All, |out| {
                    hanging(out, condition);
                    out.gap(Gap::Break);
                    hanging(out, value);
                });
                out.gap(Gap::Break);
            }
            hanging(out, otherwise);
        });
    });
}

/// The binders stay beside the keyword, and the body goes below them.
fn aggregate(out: &mut Writer, binders: &[Binder], body: &Expr) {
    out.group(Wrap::All, |out| {
        out.through(TokenKind::OpenParen);
        out.gap(Gap::Joined);
        out.enclose(Gap::Break, |out| {
            list(out, Wrap::Fill, binders, binder);
            out.through(TokenKind::Colon);
            out.gap(Gap::Break);
            expression(out, body, Margin::Flush);
        });
    });
}

impl Margin {
    fn levels(self) -> usize {
        usize::from(self == Self::Hanging)
    }
}
