//! What one declaration stands for in one frame.

use super::value::Value;
use super::{Expander, Failed, FamilyId, FrameId, Result};
use crate::check::names::Meaning;
use crate::check::{DeclarationId, DeclarationKind};
use crate::syntax::tree::Binder;

/// A single place, transition or instance is a family without indices.
pub(super) struct Family {
    pub declaration: DeclarationId,
    pub kind: DeclarationKind,
    pub frame: FrameId,
    pub arity: usize,
    pub len: usize,
    /// Those of each member in turn. The last runs fastest, so the members are in order.
    indices: Vec<i64>,
    /// The id of its first member; the others follow.
    pub first: Option<usize>,
}

impl Family {
    pub fn indices(&self, member: usize) -> &[i64] {
        &self.indices[member * self.arity..][..self.arity]
    }

    pub fn find(&self, indices: &[i64]) -> Option<usize> {
        if let ([index], Some(lowest)) = (indices, self.indices.first())
            && let guess = index.wrapping_sub(*lowest) as usize
            && self.indices.get(guess) == Some(index)
        {
            return Some(guess);
        }
        let (mut low, mut high) = (0, self.len);
        while low < high {
            let middle = low.midpoint(high);
            match self.indices(middle).cmp(indices) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Equal => return Some(middle),
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        None
    }

    /// A node that is not yet numbered gets an id that no node has. It can reach nothing but an
    /// error, since the first pass asks only for what is known at compile time.
    pub fn member(&self, member: usize) -> Value {
        let id = self.first.map_or(usize::MAX, |first| first + member);
        match self.kind {
            DeclarationKind::Place => Value::Place(id),
            DeclarationKind::Transition => Value::Transition(id),
            DeclarationKind::Variable | DeclarationKind::Input => Value::Variable(id),
            DeclarationKind::State => Value::State(id),
            _ => Value::Instance(id),
        }
    }
}

impl<'a> Expander<'a, '_> {
    /// Runs `inner` with the binders of a family set to one member's indices.
    pub(super) fn as_member<T>(
        &mut self,
        family: FamilyId,
        member: usize,
        binders: &'a [Binder],
        inner: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.inside(self.families[family].frame, |this| {
            let bound = binders.iter().zip(this.families[family].indices(member));
            this.locals.extend(bound.map(|(binder, &index)| {
                (
                    binder.name.as_ref().map(|name| &*name.text),
                    Value::Int(index),
                )
            }));
            inner(this)
        })
    }

    /// An output is evaluated anew wherever a test names it.
    #[inline]
    pub(super) fn member_value(&mut self, family: FamilyId, member: usize) -> Result<Value> {
        if self.families[family].kind != DeclarationKind::Output {
            return Ok(self.families[family].member(member));
        }
        let Meaning::Output(output) = self.symbols.meaning(self.families[family].declaration)
        else {
            return Err(Failed);
        };
        self.as_member(family, member, &output.head.binders, |this| {
            this.output_in_test(output)
        })
    }

    pub(super) fn list_members(
        &mut self,
        id: DeclarationId,
        binders: &'a [Binder],
    ) -> Result<FamilyId> {
        let (kind, span) = (
            self.symbols.declarations[id].kind,
            self.symbols.declarations[id].span,
        );
        let (mut indices, mut len) = (Vec::new(), 0);
        self.for_each(binders, true, &mut |this| {
            this.count_node(kind.has_members(), span)?;
            this.allocate(size_of::<i64>() * binders.len(), span)?;
            indices.extend(this.bound_indices());
            len += 1;
            Ok(true)
        })?;
        self.families.push(Family {
            declaration: id,
            kind,
            frame: self.here.frame,
            arity: binders.len(),
            len,
            indices,
            first: None,
        });
        Ok(self.families.len() - 1)
    }

    /// The values of the binders of the item being expanded.
    pub(super) fn bound_indices(&self) -> impl Iterator<Item = i64> {
        self.locals[self.here.locals..]
            .iter()
            .filter_map(|(_, value)| match value {
                Value::Int(index) => Some(*index),
                _ => None,
            })
    }
}
