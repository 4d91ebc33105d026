//! The binders and `def` parameters in reach. Expansion keeps their values in the same positions.

use rustc_hash::FxHashMap;

use crate::check::DeclarationId;

#[derive(Default)]
pub(super) struct Locals<'a> {
    /// From the outermost: each name, its declaration, and the position that it hides.
    stack: Vec<Option<(&'a str, DeclarationId, Option<usize>)>>,
    positions: FxHashMap<&'a str, usize>,
}

impl<'a> Locals<'a> {
    pub fn len(&self) -> usize {
        self.stack.len()
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.positions.keys().copied()
    }

    /// A name's position and declaration.
    pub fn find(&self, name: &str) -> Option<(usize, DeclarationId)> {
        let position = *self.positions.get(name)?;
        Some((position, self.stack[position]?.1))
    }

    /// A binder without a name takes a position all the same.
    pub fn push(&mut self, local: Option<(&'a str, DeclarationId)>) {
        let position = self.stack.len();
        let entry = local.map(|(name, id)| (name, id, self.positions.insert(name, position)));
        self.stack.push(entry);
    }

    pub fn truncate(&mut self, length: usize) {
        for (name, _, hidden) in self.stack.drain(length..).rev().flatten() {
            match hidden {
                Some(position) => self.positions.insert(name, position),
                None => self.positions.remove(name),
            };
        }
    }
}
