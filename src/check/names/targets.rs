//! What each use of a name stands for. Expansion asks at almost every step, so this is an array.

use crate::check::DeclarationId;
use crate::diagnostic::Span;

#[derive(Clone, Copy)]
pub(in crate::check) enum Target {
    Declared(DeclarationId),
    /// A binder or a `def`'s parameter: its position among those in reach.
    Local(usize),
    /// The start of a name such as `busy[1]`, which was declared whole.
    Compound,
    /// Nothing in reach has the name, but an enumeration has this value.
    Value(DeclarationId),
    /// In a test, `fault` or `reset` where nothing has that name: a wire of the generated code.
    Fault,
    Reset,
}

/// For each file, an entry for every two bytes: no two names begin closer than that.
#[derive(Default)]
pub(in crate::check) struct Targets(Vec<Vec<u32>>);

impl Targets {
    pub fn insert(&mut self, span: Span, target: Target) {
        let (file, at) = (span.file.0 as usize, span.start as usize / 2);
        if self.0.len() <= file {
            self.0.resize(file + 1, Vec::new());
        }
        let entries = &mut self.0[file];
        if entries.len() <= at {
            entries.resize(at + 1, 0);
        }
        entries[at] = match target {
            Target::Declared(id) => (id as u32) << 2 | 1,
            Target::Local(position) => (position as u32) << 2 | 2,
            Target::Compound => 3,
            Target::Fault => 1 << 2 | 3,
            Target::Reset => 2 << 2 | 3,
            Target::Value(id) => (id as u32 + 1) << 2,
        };
    }

    /// `None` for a name that has had its error.
    #[inline]
    pub fn get(&self, span: Span) -> Option<Target> {
        let entry = *self
            .0
            .get(span.file.0 as usize)?
            .get(span.start as usize / 2)? as usize;
        match entry & 3 {
            1 => Some(Target::Declared(entry >> 2)),
            2 => Some(Target::Local(entry >> 2)),
            3 => Some([Target::Compound, Target::Fault, Target::Reset][entry >> 2]),
            _ => (entry >> 2).checked_sub(1).map(Target::Value),
        }
    }
}
