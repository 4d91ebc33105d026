//! Where the lines of each construct may break, and how far they are indented.

use super::expressions::{Margin, binder, bracketed, expression, hanging, list};
use super::printer::Wrap;
use super::writer::{Gap, Writer};
use crate::syntax::tree::*;
use crate::syntax::{Keyword, TokenKind};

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
        ItemKind::Variables(variables) => keyword_list(out, variables, variable),
        ItemKind::Initially(conditions) => keyword_list(out, conditions, hanging),
        ItemKind::Block(declared) => {
            head(out, &declared.head);
            block(out, &declared.items, items);
        }
        ItemKind::States(states) => keyword_list(out, states, head),
        ItemKind::Edge(edge) => {
            selection(out, &edge.selection);
            action(out, &edge.action);
        }
        ItemKind::Observe(observed) => selection(out, observed),
        ItemKind::Trigger(declared) => trigger(out, declared),
        ItemKind::Outputs(outputs) => keyword_list(out, outputs, output),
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
            ..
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
        ItemKind::Net(_)
        | ItemKind::Method(_)
        | ItemKind::Use(_)
        | ItemKind::Import(_)
        | ItemKind::Broken { .. } => {}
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
            StepKind::Set(settings) => keyword_list(out, settings, update),
            StepKind::Scan => {}
            StepKind::Wait(duration) => hanging(out, &duration.units),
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

fn variable(out: &mut Writer, variable: &Variable) {
    head(out, &variable.head);
    out.through(TokenKind::Colon);
    match &variable.domain {
        Domain::Bool => out.token(),
        Domain::Range(low, high) => [low, high].into_iter().for_each(|end| hanging(out, end)),
        Domain::Enumeration(values) => bracketed(out, values, |out, _| out.token()),
    }
    if let Start::At(value) = &variable.start {
        assignment(out, value);
    }
    out.until(variable.span.end);
}

fn output(out: &mut Writer, output: &Output) {
    head(out, &output.head);
    after(out, TokenKind::Assign, |out| {
        expression(out, &output.value, Margin::Flush);
        clause(out, output.on_fault.as_ref());
    });
}

fn transition(out: &mut Writer, transition: &Transition) {
    out.through(TokenKind::Keyword(Keyword::Transition));
    names(out, &transition.heads, head);
    let own = transition.action.as_deref();
    let rest = |out: &mut Writer| {
        clause(out, transition.unless.as_ref());
        own.into_iter().for_each(|own| when_and_do(out, own));
    };
    match own {
        Some(own) if !own.passages.is_empty() => action(out, own),
        _ if !transition.has_arcs => clauses(out, rest),
        _ => after(out, TokenKind::Colon, |out| {
            out.group(Wrap::All, |out| {
                transition.pre.iter().for_each(|pre| hanging(out, pre));
                out.gap(Gap::Break);
                out.through(TokenKind::Arrow);
                transition.post.iter().for_each(|post| hanging(out, post));
                rest(out);
            });
        }),
    }
}

/// The states stay beside the transitions, and `when` and `do` go below them.
fn action(out: &mut Writer, action: &Action) {
    if !action.passages.is_empty() {
        after(out, TokenKind::Colon, |out| {
            list(out, Wrap::Fill, &action.passages, |out, passage| {
                hanging(out, &passage.from);
                passage.to.iter().for_each(|to| hanging(out, to));
            });
        });
    }
    clauses(out, |out| when_and_do(out, action));
}

fn when_and_do(out: &mut Writer, action: &Action) {
    clause(out, action.when.as_ref());
    if !action.updates.is_empty() {
        out.gap(Gap::Break);
        keyword_list(out, &action.updates, update);
    }
}

fn update(out: &mut Writer, update: &Update) {
    hanging(out, &update.target);
    hanging(out, &update.value);
}

fn selection(out: &mut Writer, selection: &Selection) {
    out.token();
    bracketed(out, &selection.binders, binder);
    names(out, &selection.transitions, hanging);
}

fn trigger(out: &mut Writer, trigger: &Trigger) {
    selection(out, &trigger.selection);
    clauses(out, |out| {
        clause(out, trigger.when.as_ref());
        if let Some(delay) = &trigger.after {
            clause(out, Some(&delay.units));
            out.token();
        }
    });
}

/// On the line if all of them fit, else one to a line.
fn clauses(out: &mut Writer, content: impl FnOnce(&mut Writer)) {
    out.group_here(Wrap::All, |out| out.indent(1, content));
}

/// A keyword and its expression.
fn clause(out: &mut Writer, expr: Option<&Expr>) {
    if let Some(expr) = expr {
        out.gap(Gap::Break);
        hanging(out, expr);
    }
}

fn rule(out: &mut Writer, rule: &Rule) {
    let body = |out: &mut Writer, margin: Margin| match &rule.kind {
        RuleKind::Invariant(claim)
        | RuleKind::Forbid(claim)
        | RuleKind::Require(claim)
        | RuleKind::Assume(claim)
        | RuleKind::Goal(claim) => {
            expression(out, claim, margin);
        }
        RuleKind::Guard {
            transitions,
            condition,
            ..
        } => out.group(Wrap::All, |out| {
            names(out, transitions, hanging);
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

/// `a, b, c`, which begins on the line that it is on.
fn names<T>(out: &mut Writer, elements: &[T], write: fn(&mut Writer, &T)) {
    match elements {
        [only] => write(out, only),
        _ => {
            out.gap(Gap::Joined);
            out.indent(1, |out| list(out, Wrap::Fill, elements, write));
        }
    }
}
