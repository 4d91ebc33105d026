//! Nodes that were declared one by one under names such as `busy[1]` and `m[2].idle`, as a PNML
//! file has them. They can be reached as if the family or the instance had been declared.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Bound;

use crate::check::DeclarationId;

#[derive(Default)]
pub(in crate::check) struct Compounds(BTreeMap<String, DeclarationId>);

impl Compounds {
    pub fn add(&mut self, name: &str, id: DeclarationId) {
        if name.contains(['[', '.']) {
            self.0.entry(name.replace(", ", ",")).or_insert(id);
        }
    }

    pub fn get(&self, name: &str) -> Option<DeclarationId> {
        self.0.get(name).copied()
    }

    /// Those whose names go on from `start` with an index or a dot.
    pub fn under(&self, start: &str) -> impl Iterator<Item = (&str, DeclarationId)> {
        ['[', '.'].into_iter().flat_map(move |joint| {
            let prefix = format!("{start}{joint}");
            let from = self
                .0
                .range::<str, _>((Bound::Included(&*prefix), Bound::Unbounded));
            from.take_while(move |(name, _)| name.starts_with(&prefix))
                .map(|(name, &id)| (&**name, id))
        })
    }

    pub fn has_under(&self, start: &str) -> bool {
        !self.0.is_empty() && self.under(start).next().is_some()
    }
}

/// Makes a family's name that of its member: `finish[2,1]`.
pub(in crate::check) fn push_indices(name: &mut String, indices: &[i64]) {
    for (position, index) in indices.iter().enumerate() {
        let _ = write!(name, "{}{index}", if position == 0 { '[' } else { ',' });
    }
    if !indices.is_empty() {
        name.push(']');
    }
}
