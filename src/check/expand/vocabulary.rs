//! How the top level names things, for whoever writes expressions of the spec.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::value::{Condition, Extent, Truth, Value};
use super::walk::Part;
use super::{Expander, FrameId, Result, TOP_FRAME};
use crate::check::names::{Meaning, TOP, spell};
use crate::check::{DeclarationId, DeclarationKind};
use crate::model::{Definition, Predicate, Values};
use crate::syntax::tree::Expr;
use crate::syntax::{is_plain_operand, quote_name};

const MOST_DEFINITIONS: usize = 4_000;
/// Later calls are not looked at, so that a large spec pays nothing for them.
const MOST_CALLS: usize = 50_000;
/// Of all the definitions together.
const MOST_TERMS: u64 = 5_000_000;

/// The calls that gave a condition, from constant arguments.
#[derive(Default)]
pub(super) struct Calls {
    seen: FxHashSet<(FrameId, DeclarationId, String)>,
    /// Each as it is written, with the bundle of what it read.
    kept: Vec<(String, Value, Option<usize>)>,
    count: usize,
}

impl<'a> Expander<'a, '_> {
    /// A `def` without parameters. One that is far longer than its text is not written out where it
    /// is used, so that definitions which share each other take no more room than their text.
    pub(super) fn plain_definition(&mut self, id: DeclarationId, body: &'a Expr) -> Result<Value> {
        let before = self.budget.expressions;
        let value = self.eval(body)?;
        let most = (8 * (self.budget.expressions - before)).max(1000);
        match &value {
            Value::Condition(it)
                if it.extent.terms > most
                    && !self.numbering
                    && !Part::from(&it.predicate).counts_definitions()
                    && self.divides_safely(&it.predicate) =>
            {
                let (name, meaning) =
                    (self.written_name(self.here.frame, id), it.predicate.clone());
                self.keep(it.extent, body.span)?;
                let predicate = Predicate::Named(Arc::new(Definition { name, meaning }));
                let extent = Extent {
                    terms: 1,
                    ..it.extent
                };
                Ok(Truth::Varies(Condition { predicate, extent }).into())
            }
            _ => Ok(value),
        }
    }

    fn written_name(&self, frame: FrameId, id: DeclarationId) -> String {
        let (frame, name) = (&self.frames[frame], &self.symbols.declarations[id].name);
        let quoted = frame.quote(name, spell(name).as_deref(), &[]);
        quoted.map_or_else(|| frame.qualify(name, &[]), String::from)
    }

    /// A declared name in backticks, if an operand needs them.
    pub(super) fn spelling(&self, frame: FrameId, id: DeclarationId) -> Option<String> {
        let name = &self.symbols.declarations[id].name;
        spell(name).filter(|_| frame != TOP_FRAME || !self.is_path(id))
    }

    /// Whether it has a name such as `m[2].idle`, which leads to it without backticks.
    fn is_path(&self, id: DeclarationId) -> bool {
        let name = &self.symbols.declarations[id].name;
        let is_index = |text: &str| text.parse::<i32>().is_ok_and(|it| it.to_string() == text);
        let is_step = |step: &str| match step.strip_suffix(']').and_then(|it| it.split_once('[')) {
            Some((base, indices)) => is_plain_operand(base) && indices.split(',').all(is_index),
            None => is_plain_operand(step),
        };
        let start = name.split(['[', '.']).next().unwrap_or(name);
        self.symbols.compounds.get(name) == Some(id)
            && name.split('.').all(is_step)
            && (self.symbols.scopes[TOP].names.get(start))
                .is_none_or(|&it| self.symbols.may_go_on(it))
    }

    /// The `def` being called has given `value`, and its reads began at `mark`.
    pub(super) fn note_call(&mut self, def: DeclarationId, value: &Value, mark: usize) {
        let calls = &mut self.named_calls;
        calls.count += 1;
        if self.numbering || calls.count > MOST_CALLS || calls.kept.len() >= MOST_DEFINITIONS {
            return;
        }
        let arguments = self.locals[self.here.locals..].iter();
        let arguments = arguments.map(|(_, argument)| match argument {
            Value::Int(number) if *number > i64::MIN => Some(number.to_string()),
            Value::True => Some("true".into()),
            Value::False => Some("false".into()),
            _ => None,
        });
        if let Some(arguments) = arguments
            .collect::<Option<Vec<_>>>()
            .map(|all| all.join(", "))
            && calls.seen.insert((self.here.frame, def, arguments.clone()))
        {
            let (frame, name) = (
                &self.frames[self.here.frame],
                &self.symbols.declarations[def].name,
            );
            let callee = frame
                .quote(name, Some(&quote_name(name)), &[])
                .unwrap_or_default();
            let bundle = self.reads.bundle(mark, value);
            calls
                .kept
                .push((format!("{callee}({arguments})"), value.clone(), bundle));
        }
    }

    pub(super) fn list_vocabulary(&mut self) {
        self.spec.definitions = self.definitions();
        let declared = self.symbols.declarations.iter().zip(&self.symbols.symbols);
        let declared = declared.filter(|(it, symbol)| match it.kind {
            DeclarationKind::Value => true,
            DeclarationKind::Binder | DeclarationKind::Parameter | DeclarationKind::Test => false,
            _ => symbol.scope == TOP,
        });
        let taken = &mut self.spec.taken;
        for (declaration, _) in declared {
            // A new `m` would hide `m[2].idle`.
            let start = declaration
                .name
                .split(['[', '.'])
                .next()
                .unwrap_or_default();
            if taken.last().is_none_or(|last| last != start) {
                taken.push(start.into());
            }
        }
    }

    fn definitions(&self) -> Vec<Arc<Definition>> {
        let plain = self.frames.iter().enumerate().flat_map(|(at, frame)| {
            let values = self.symbols.scopes[frame.scope].values.iter();
            let defs = values.filter(|&&id| matches!(self.symbols.meaning(id), Meaning::Def(..)));
            defs.filter_map(move |&id| {
                let (value, bundle) = self.settled(at, id).filter(|it| self.is_boolean(it.0))?;
                Some((self.written_name(at, id), value, bundle))
            })
        });
        let called = self.named_calls.kept.iter();
        let called = called.map(|(name, value, bundle)| (name.clone(), value, *bundle));
        // Naming one that reads a wire would put that into the marking.
        let (reads_wire, mut terms) = (self.reads.touching(&self.wires), 0);
        let candidates = plain.take(MOST_DEFINITIONS).chain(called);
        let nameable = candidates.filter_map(|(name, value, bundle)| {
            let meaning = self.meaning(value)?;
            let size = match value {
                Value::Condition(condition) => condition.extent.terms,
                _ => 1,
            };
            let fits = terms + size <= MOST_TERMS && bundle.is_none_or(|it| !reads_wire[it]);
            terms += if fits { size } else { 0 };
            (fits && self.divides_safely(&meaning)).then(|| match meaning {
                Predicate::Named(own) if own.name == name => own,
                _ => Arc::new(Definition { name, meaning }),
            })
        });
        nameable.take(MOST_DEFINITIONS).collect()
    }

    fn meaning(&self, value: &Value) -> Option<Predicate> {
        match value {
            Value::Condition(it) if !matches!(it.predicate, Predicate::Constant(_)) => {
                Some(it.predicate.clone())
            }
            Value::State(id) => Some(self.plant.in_state(*id)),
            Value::Variable(id)
                if self.variables[*id].values == Values::Bool && !self.wires.contains(id) =>
            {
                Some(Predicate::at_least(self.variables[*id].place, 1))
            }
            _ => None,
        }
    }
}
