//! A supervisor automaton for a CIF model, in a file that imports the model.
//!
//! The model's requirements go on restricting it, so the guards hold only what they do not: the
//! extra conditions, the ranges of variables, and the rules of a spec that imports the model.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{Diagnostic, FileId, Span, codes};
use crate::import::cif::spell;
use crate::model::{
    Condition, Conditions, Controller, Definition, Node, Operator as Operation, Origin, Predicate,
    RuleKind, Spec, Sum, Translation, Values,
};
use crate::syntax::tree::{Expr, ExprKind, ItemKind, Operator};
use crate::syntax::{self, unquote};

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

/// The CIF model of a spec, if a supervisor for that alone can say all that the spec's controller does.
pub fn cif_model(spec: &Spec) -> Result<&Translation> {
    let Some(model) = &spec.source.translation else {
        let error = Diagnostic::new(
            codes::CIF_OUTPUT,
            "a CIF supervisor needs a CIF model to import",
        );
        return Err(error
            .hint("build a `.cif` file, or a spec that imports one")
            .into());
    };
    let (places, transitions) = (spec.net.places.iter(), spec.net.declared().iter());
    let mut nodes = places
        .map(|it| &it.node)
        .chain(transitions.map(|it| &it.node));
    if let Some(Node { name, span, .. }) = nodes.find(|node| !model.holds(node.span)) {
        let message =
            format!("a CIF supervisor cannot name `{name}`, which is not in the CIF model");
        let error = Diagnostic::new(codes::CIF_OUTPUT, message).label(*span, "declared here");
        return Err(error.hint("declare it in CIF").into());
    }
    if let Some((name, _)) = spec
        .source
        .defines
        .iter()
        .find(|it| model.declares(&unquote(it.0.trim())))
    {
        let message =
            format!("a CIF supervisor imports the model as it stands, without `-D {name}`");
        return Err(Diagnostic::new(codes::CIF_OUTPUT, message)
            .hint("change the constant in the model, or choose another format with `--emit`")
            .into());
    }
    Ok(model)
}

/// `locate` gives the path by which the written file reaches a file of the model.
pub fn cif(
    spec: &Spec,
    controller: &Controller,
    locate: &dyn Fn(&str) -> String,
) -> Result<String> {
    let model = cif_model(spec)?;
    let Some(conditions) = &controller.conditions else {
        let error = Diagnostic::new(
            codes::CIF_OUTPUT,
            "a CIF supervisor is made of conditions, not of control places",
        );
        return Err(error.hint("build with `--method conditions`").into());
    };
    let mut writer = Writer::new(spec, model);
    let name = writer.fresh("sup");
    let mut body = match &conditions.start {
        Some(start) => format!("    initial {};\n", writer.predicate(start)?),
        None => "    initial;\n".into(),
    };
    body += "    marked;\n";
    for (event, guard) in guards(spec, model, conditions) {
        let _ = writeln!(
            body,
            "    edge {} when {};",
            path(event),
            writer.predicate(&guard)?
        );
    }
    let mut text =
        String::from("// A supervisor by pnc. The model's own requirements apply as well.\n\n");
    for root in &model.roots {
        let escaped = locate(root)
            .replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('\n', "\\n");
        let _ = writeln!(text, "import \"{escaped}\";");
    }
    let gap = if writer.declarations.is_empty() {
        ""
    } else {
        "\n"
    };
    Ok(format!(
        "{text}\nsupervisor {name}:\n{}{gap}  location:\n{body}end\n",
        writer.declarations
    ))
}

/// Each event that needs a guard, in the order of their declarations.
fn guards<'a>(
    spec: &'a Spec,
    model: &Translation,
    conditions: &Conditions,
) -> Vec<(&'a str, Predicate)> {
    let mut guards: Vec<(&str, Predicate)> = Vec::new();
    for Condition {
        transition,
        rules,
        extra,
        ..
    } in &conditions.rows
    {
        let rules = rules.iter().map(|&id| &spec.rules[id]);
        let bans = rules.filter_map(|rule| match &rule.kind {
            RuleKind::Ban(_, when)
                if matches!(rule.origin, Origin::Range(_)) || !model.holds(rule.span) =>
            {
                Some(!when.clone())
            }
            _ => None,
        });
        let (guard, own) = (
            Predicate::all(bans.chain(extra.clone())),
            &spec.net.transitions[*transition],
        );
        // At most one member of a channel's family is enabled at a time.
        let (event, guard) = match own.node.name.split_once('[') {
            _ if guard == Predicate::TRUE || !own.controllable => continue,
            Some((channel, _)) => (channel, Predicate::any([!own.enabling(), guard])),
            None => (&*own.node.name, guard),
        };
        match guards.last_mut() {
            Some((last, others)) if *last == event => {
                *others = Predicate::all([others.clone(), guard])
            }
            _ => guards.push((event, guard)),
        }
    }
    guards
}

/// A full name of the model, with or without the backticks that a spec needs.
fn path(name: &str) -> String {
    Vec::from_iter(name.split('.').map(|part| spell(part.trim_matches('`')))).join(".")
}

struct Writer<'a> {
    spec: &'a Spec,
    model: &'a Translation,
    /// The CIF names of the values of each variable that has an enumeration, as a spec writes it.
    literals: FxHashMap<&'a str, &'a [(String, String)]>,
    /// The CIF name of each definition that has been used.
    definitions: BTreeMap<String, String>,
    /// The supervisor's own algebraic variables.
    declarations: String,
    taken: FxHashSet<String>,
}

impl<'a> Writer<'a> {
    fn new(spec: &'a Spec, model: &'a Translation) -> Self {
        let literals = spec.net.places.iter().filter_map(|place| {
            let Values::Enumeration(nodes) = place.values()? else {
                return None;
            };
            let is_same = |all: &&Vec<(String, String)>| {
                all.iter()
                    .map(|it| &it.0)
                    .eq(nodes.iter().map(|it| &it.name))
            };
            Some((
                place.node.written(),
                &model.enumerations.iter().find(is_same)?[..],
            ))
        });
        let (definitions, declarations, taken) = Default::default();
        Self {
            spec,
            model,
            literals: literals.collect(),
            definitions,
            declarations,
            taken,
        }
    }

    /// A name like `wish` that hides nothing of the model.
    fn fresh(&mut self, wish: &str) -> String {
        let words = wish
            .split(|c: char| !c.is_ascii_alphanumeric())
            .filter(|it| !it.is_empty());
        let mut name = Vec::from_iter(words).join("_");
        if !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
            name.insert(0, '_');
        }
        while self.model.declares(&name) || !self.taken.insert(name.clone()) {
            name.push('_');
        }
        spell(&name).into()
    }

    /// The words of every other output, in CIF's syntax.
    fn predicate(&mut self, predicate: &Predicate) -> Result<String> {
        let predicate = &predicate.on_tokens(&self.spec.net);
        let signed = self.prepare(predicate)?;
        let text = format!("def it = {};", self.spec.net.words().predicate(predicate));
        let mut errors = Vec::new();
        match (
            syntax::parse(FileId(0), &text, &mut errors)
                .pop()
                .map(|item| item.kind),
            errors.pop(),
        ) {
            (Some(ItemKind::Def { body, .. }), None) => Ok(Phrases {
                writer: self,
                text: &text,
                signed,
            }
            .expr(&body)),
            (_, error) => {
                let message = "a condition is too large to be written as CIF";
                Err(Diagnostic::new(codes::TOO_MANY_TERMS, message)
                    .note(error.map_or(String::new(), |it| it.message))
                    .into())
            }
        }
    }

    /// Declares the definitions that it uses, and tells whether it may divide a negative number.
    fn prepare(&mut self, predicate: &Predicate) -> Result<bool> {
        match predicate {
            Predicate::Between { sum, .. } => self.prepare_sum(sum),
            Predicate::Not(part) => self.prepare(part),
            Predicate::All(parts) | Predicate::Any(parts) => parts
                .iter()
                .try_fold(false, |any, it| Ok(self.prepare(it)? || any)),
            Predicate::Named(definition) => self.define(definition).map(|()| false),
            _ => Ok(false),
        }
    }

    fn prepare_sum(&mut self, sum: &Sum) -> Result<bool> {
        let mut signed = false;
        for (part, _) in &sum.indicators {
            signed |= self.prepare(part)?;
        }
        for (operation, _) in &sum.operations {
            let divides = matches!(
                operation.operator,
                Operation::Quotient | Operation::Remainder
            );
            for operand in &operation.operands {
                signed |= self.prepare_sum(&operand.sum)?
                    || divides && operand.extremes(&self.spec.net).0 < 0;
            }
            if let Operation::Choice(test) = &operation.operator {
                signed |= self.prepare(test)?;
            }
        }
        Ok(signed)
    }

    fn define(&mut self, definition: &Arc<Definition>) -> Result<()> {
        if self.definitions.contains_key(&definition.name) {
            return Ok(());
        }
        let parts: Vec<_> = definition
            .name
            .split('.')
            .map(|it| it.trim_matches('`'))
            .collect();
        let name = if self.model.declares(parts[0]) && parts[parts.len() - 1] != self.model.marker {
            path(&definition.name)
        } else {
            let (meaning, name) = (
                self.predicate(&definition.meaning)?,
                self.fresh(&definition.name),
            );
            let _ = writeln!(self.declarations, "  alg bool {name} = {meaning};");
            name
        };
        self.definitions.insert(definition.name.clone(), name);
        Ok(())
    }
}

struct Phrases<'a> {
    writer: &'a Writer<'a>,
    text: &'a str,
    /// CIF's `div` and `mod` would not round as the spec's do.
    signed: bool,
}

impl Phrases<'_> {
    fn source(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    fn expr(&self, expr: &Expr) -> String {
        let own = self.source(expr.span);
        match &expr.kind {
            ExprKind::Number(_) | ExprKind::Bool(_) => own.into(),
            ExprKind::Parenthesized(inner) => format!("({})", self.expr(inner)),
            ExprKind::Not(inner) => format!("not {}", self.expr(inner)),
            ExprKind::Negate(inner) => format!("-{}", self.expr(inner)),
            ExprKind::If { arms, otherwise } => {
                let arms = arms
                    .iter()
                    .map(|(test, value)| format!("if {}: {}", self.expr(test), self.expr(value)));
                format!(
                    "{} else {} end",
                    Vec::from_iter(arms).join(" el"),
                    self.expr(otherwise)
                )
            }
            ExprKind::Chain { first, rest } => {
                let literals = self
                    .writer
                    .literals
                    .get(self.source(first.span))
                    .copied()
                    .unwrap_or_default();
                rest.iter().fold(self.expr(first), |left, link| {
                    let literal = literals
                        .iter()
                        .find(|it| it.0 == unquote(self.source(link.operand.span)));
                    self.join(
                        left,
                        link.operator,
                        &literal.map_or_else(|| self.expr(&link.operand), |it| it.1.clone()),
                        link.span,
                    )
                })
            }
            _ => self
                .writer
                .definitions
                .get(own)
                .cloned()
                .unwrap_or_else(|| path(own)),
        }
    }

    fn join(&self, left: String, operator: Operator, right: &str, span: Span) -> String {
        let remainder = || format!("({left} mod {right} + {right}) mod {right}");
        let sign = match operator {
            Operator::Divide if self.signed => {
                return format!("({left} - {}) div {right}", remainder());
            }
            Operator::Remainder if self.signed => return remainder(),
            Operator::Or => "or",
            Operator::And => "and",
            Operator::Equal => "=",
            Operator::Divide => "div",
            Operator::Remainder => "mod",
            _ => self.source(span),
        };
        left + " " + sign + " " + right
    }
}
