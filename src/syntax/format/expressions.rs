//! Where the lines of an expression may break.

use super::printer::Wrap;
use super::writer::{Gap, Writer};
use crate::syntax::TokenKind;
use crate::syntax::tree::{Binder, Expr, ExprKind, Link, Precedence, SuffixKind};

/// Where the further lines of an expression start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Margin {
    /// Below its start: it has an indented block to itself.
    Flush,
    /// One level in.
    Hanging,
}

pub fn hanging(out: &mut Writer, expr: &Expr) {
    expression(out, expr, Margin::Hanging);
}

pub fn expression(out: &mut Writer, expr: &Expr, margin: Margin) {
    out.until(expr.span.start);
    match &expr.kind {
        ExprKind::Number(_)
        | ExprKind::Bool(_)
        | ExprKind::Initial
        | ExprKind::Name(_)
        | ExprKind::Outermost(_) => {}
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
    pub fn levels(self) -> usize {
        usize::from(self == Self::Hanging)
    }
}

pub fn binder(out: &mut Writer, binder: &Binder) {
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

/// `(a, b)` or `[a, b]`; nothing if there are no elements.
pub fn bracketed<T>(out: &mut Writer, elements: &[T], write: fn(&mut Writer, &T)) {
    if !elements.is_empty() {
        brackets(out, |out| list(out, Wrap::FillIfShort, elements, write));
    }
}

pub fn brackets(out: &mut Writer, content: impl FnOnce(&mut Writer)) {
    out.group(Wrap::All, |out| {
        out.token();
        out.enclose(Gap::Break, |out| {
            out.gap(Gap::Break);
            content(out);
        });
    });
}

pub fn list<T>(out: &mut Writer, wrap: Wrap, elements: &[T], write: fn(&mut Writer, &T)) {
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
