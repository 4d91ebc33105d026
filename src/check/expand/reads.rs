//! Which inputs the plant and its rules read, and which are therefore only wires.
//!
//! A name is evaluated once, maybe for a trigger, so each keeps the reads of its evaluation as a
//! bundle that every later use reads again.

use rustc_hash::FxHashSet;

use super::value::Value;
use super::{Expander, Result, VariableId};
use crate::diagnostic::Span;
use crate::model::PlaceId;

#[derive(Clone, Copy)]
enum Read {
    Input(VariableId),
    Bundle(usize),
}

#[derive(Default)]
pub(super) struct Reads {
    log: Vec<Read>,
    /// Each with the value that came of it. One refers only to those before it.
    bundles: Vec<(Value, Vec<Read>)>,
}

impl Reads {
    pub fn mark(&self) -> usize {
        self.log.len()
    }

    /// Makes one of the reads since `mark`, if there are any.
    #[inline]
    pub fn bundle(&mut self, mark: usize, value: &Value) -> Option<usize> {
        (self.log.len() > mark).then(|| {
            self.bundles.push((value.clone(), self.log.split_off(mark)));
            self.log.push(Read::Bundle(self.bundles.len() - 1));
            self.bundles.len() - 1
        })
    }

    pub fn value(&self, bundle: usize) -> &Value {
        &self.bundles[bundle].0
    }

    /// For each bundle, whether it reads one of these.
    pub fn touching(&self, inputs: &FxHashSet<VariableId>) -> Vec<bool> {
        let mut touches: Vec<bool> = Vec::with_capacity(self.bundles.len());
        for (_, reads) in &self.bundles {
            touches.push(reads.iter().any(|read| match read {
                Read::Input(id) => inputs.contains(id),
                Read::Bundle(bundle) => touches[*bundle],
            }));
        }
        touches
    }
}

impl Expander<'_, '_> {
    /// The place of a variable whose value is needed.
    pub(super) fn read(&mut self, id: VariableId, span: Span) -> Result<PlaceId> {
        if self.variables[id].input {
            self.reads.log.push(Read::Input(id));
            self.allocate(2 * size_of::<Read>(), span)?;
        }
        Ok(self.variables[id].place)
    }

    pub(super) fn read_again(&mut self, bundle: usize, span: Span) -> Result<Value> {
        self.reads.log.push(Read::Bundle(bundle));
        self.allocate(2 * size_of::<Read>(), span)?;
        Ok(self.reads.value(bundle).clone())
    }

    /// Runs `inner`, whose reads put no input into the marking.
    pub(super) fn aside<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.reads.mark();
        let result = inner(self);
        self.reads.log.truncate(mark);
        result
    }

    pub(super) fn unread_inputs(&mut self) -> FxHashSet<VariableId> {
        let inputs = (0..self.variables.len()).filter(|&id| self.variables[id].input);
        let mut unread: FxHashSet<_> = inputs.collect();
        let Reads { log, bundles } = &mut self.reads;
        let mut seen = vec![false; bundles.len()];
        while let Some(read) = log.pop() {
            match read {
                Read::Input(id) => drop(unread.remove(&id)),
                Read::Bundle(id) if !std::mem::replace(&mut seen[id], true) => {
                    log.extend(&bundles[id].1)
                }
                Read::Bundle(_) => {}
            }
        }
        unread
    }
}
