//! Goes through a finished predicate as it would be if nothing in it but its definitions were shared.

use super::limits::MAX_TERMS;
use super::value::Extent;
use super::{Expander, Result};
use crate::diagnostic::Span;
use crate::model::{Operator, Predicate, Sum};

#[derive(Clone, Copy)]
pub(super) enum Part<'p> {
    Predicate(&'p Predicate),
    Sum(&'p Sum),
}

impl<'p> From<&'p Predicate> for Part<'p> {
    fn from(predicate: &'p Predicate) -> Self {
        Self::Predicate(predicate)
    }
}

impl<'p> From<&'p Sum> for Part<'p> {
    fn from(sum: &'p Sum) -> Self {
        Self::Sum(sum)
    }
}

impl<'p> Part<'p> {
    /// Calls `visit` with each part and its depth. It returns whether to go into that part, which
    /// it never does for a definition.
    pub fn walk(self, depth: usize, visit: &mut impl FnMut(Part<'p>, usize) -> bool) {
        if !visit(self, depth) {
            return;
        }
        match self {
            Self::Predicate(Predicate::Between { sum, .. }) => Self::Sum(sum).walk(depth, visit),
            Self::Predicate(Predicate::Not(part)) => Self::Predicate(part).walk(depth + 1, visit),
            Self::Predicate(Predicate::All(parts) | Predicate::Any(parts)) => {
                (parts.iter()).for_each(|part| Self::Predicate(part).walk(depth + 1, visit))
            }
            Self::Predicate(_) => {}
            Self::Sum(sum) => {
                (sum.indicators.iter())
                    .for_each(|(part, _)| Self::Predicate(part).walk(depth + 1, visit));
                for (operation, _) in &sum.operations {
                    if let Operator::Choice(condition) = &operation.operator {
                        Self::Predicate(condition).walk(depth + 1, visit);
                    }
                    (operation.operands.iter())
                        .for_each(|it| Self::Sum(&it.sum).walk(depth + 1, visit));
                }
            }
        }
    }

    /// Calls `visit` with each part, and with the parts of the leaves of its definitions.
    pub fn visit(self, visit: &mut dyn FnMut(Part<'p>)) {
        self.walk(0, &mut |part, _| {
            match part {
                Self::Predicate(Predicate::Named(definition)) => {
                    definition.visit_leaves(&mut |leaf| Self::Predicate(leaf).visit(visit))
                }
                _ => visit(part),
            }
            true
        });
    }

    /// Whether one of its sums holds a definition, where no walk would know it again.
    pub fn counts_definitions(self) -> bool {
        let mut found = false;
        self.walk(0, &mut |part, _| {
            let Self::Sum(_) = part else { return true };
            part.walk(0, &mut |inner, _| {
                found |= matches!(inner, Self::Predicate(Predicate::Named(_)));
                !found
            });
            false
        });
        found
    }

    /// It stops counting past the limit.
    pub fn extent(self) -> Extent {
        let mut extent = Extent::default();
        self.walk(0, &mut |part, depth| {
            let terms = match part {
                Self::Sum(sum) => sum.places.len().max(1) as u64,
                Self::Predicate(Predicate::Between { .. }) => 0,
                Self::Predicate(_) => 1,
            };
            extent.include(Extent { terms, depth });
            extent.terms <= MAX_TERMS
        });
        extent
    }
}

impl Expander<'_, '_> {
    /// Counts what becomes part of the spec once more, or in a new form.
    pub(super) fn keep_whole<'p>(&mut self, part: impl Into<Part<'p>>, span: Span) -> Result<()> {
        self.within_limits()?;
        let extent = part.into().extent();
        self.keep(extent, span)?;
        self.step(extent.terms as usize, span)
    }
}
