//! Sums that are being added up.

use std::sync::Arc;

use super::value::{Condition, Extent};
use crate::model::{Integer, Operation, PlaceId, Predicate, Sum, Terms};

/// A sum. Each method that can overflow returns `None` if it does.
#[derive(Clone, Default)]
pub(super) struct Linear {
    pub constant: i64,
    /// In no order until `merge` is called.
    pub places: Terms,
    pub indicators: Vec<(Predicate, i64)>,
    pub operations: Vec<(Arc<Operation>, i64)>,
    pub extent: Extent,
    /// A place or a condition went into it, even if it has since cancelled out.
    pub varies: bool,
    /// Likewise a place of tokens, which has no range.
    pub has_tokens: bool,
    /// Likewise a variable or an operation.
    pub has_variables: bool,
    /// How many places there were after the last merge.
    merged: usize,
}

impl Linear {
    pub fn add_constant(&mut self, constant: i64, factor: i64) -> Option<()> {
        let sum = i128::from(self.constant) + i128::from(constant) * i128::from(factor);
        self.constant = sum.try_into().ok()?;
        Some(())
    }

    pub fn add_place(&mut self, place: PlaceId, weight: i64) -> Option<()> {
        self.has_tokens = true;
        self.add_term(place, weight)
    }

    /// Adds the number of its value.
    pub fn add_variable(&mut self, place: PlaceId, weight: i64) -> Option<()> {
        self.has_variables = true;
        self.add_term(place, weight)
    }

    fn add_term(&mut self, place: PlaceId, weight: i64) -> Option<()> {
        self.varies = true;
        self.extent.include(Extent::LEAF);
        self.places.push((place, weight));
        self.stay_compact()
    }

    pub fn add_indicator(&mut self, condition: Condition) {
        self.varies = true;
        self.extent.include(condition.extent);
        self.indicators.push((condition.predicate, 1));
    }

    pub fn add_operation(&mut self, operation: Arc<Operation>, extent: Extent) {
        (self.varies, self.has_variables) = (true, true);
        self.extent.include(extent);
        self.operations.push((operation, 1));
    }

    pub fn add(&mut self, other: &Self, factor: i64) -> Option<()> {
        self.varies |= other.varies;
        self.has_tokens |= other.has_tokens;
        self.has_variables |= other.has_variables;
        self.extent.include(other.extent);
        self.add_terms(&other.places, &other.indicators, &other.operations, factor)?;
        self.add_constant(other.constant, factor)
    }

    /// It keeps no account of what goes in.
    pub fn add_integer(&mut self, Integer { sum, constant }: &Integer, factor: i64) -> Option<()> {
        self.add_terms(&sum.places, &sum.indicators, &sum.operations, factor)?;
        self.add_constant(*constant, factor)
    }

    fn add_terms(
        &mut self,
        places: &[(PlaceId, i64)],
        indicators: &[(Predicate, i64)],
        operations: &[(Arc<Operation>, i64)],
        factor: i64,
    ) -> Option<()> {
        fn extend<T: Clone>(
            own: &mut Vec<(T, i64)>,
            terms: &[(T, i64)],
            factor: i64,
        ) -> Option<()> {
            for (term, weight) in terms.iter().filter(|_| factor != 0) {
                own.push((term.clone(), weight.checked_mul(factor)?));
            }
            Some(())
        }
        extend(&mut self.places, places, factor)?;
        extend(&mut self.indicators, indicators, factor)?;
        extend(&mut self.operations, operations, factor)?;
        self.stay_compact()
    }

    /// A long sum over few places takes no more room than those places.
    fn stay_compact(&mut self) -> Option<()> {
        if self.places.len() > 2 * self.merged + 1024 {
            self.merge()
        } else {
            Some(())
        }
    }

    /// Sorts the places, adds up the weights of each, and drops those that come to nothing.
    pub fn merge(&mut self) -> Option<()> {
        self.places.sort_by_key(|&(place, _)| place);
        let mut fits = true;
        self.places.dedup_by(|next, kept| {
            if next.0 == kept.0 {
                let (sum, overflowed) = kept.1.overflowing_add(next.1);
                (kept.1, fits) = (sum, fits && !overflowed);
            }
            next.0 == kept.0
        });
        self.places.retain(|&(_, weight)| weight != 0);
        self.merged = self.places.len();
        fits.then_some(())
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.places) + size_of_val(&*self.indicators) + size_of_val(&*self.operations)
    }

    fn weights(&mut self) -> impl Iterator<Item = &mut i64> {
        let places = self.places.iter_mut().map(|(_, weight)| weight);
        let indicators = self.indicators.iter_mut().map(|(_, weight)| weight);
        let operations = self.operations.iter_mut().map(|(_, weight)| weight);
        places.chain(indicators).chain(operations)
    }

    /// For a merged sum.
    pub fn integer(mut self) -> Option<Integer> {
        (self.weights()).try_fold(0i64, |sum, weight| sum.checked_add(weight.checked_abs()?))?;
        self.places.shrink_to_fit();
        Some(Integer {
            sum: Sum {
                places: self.places,
                indicators: self.indicators,
                operations: self.operations,
            },
            constant: self.constant,
        })
    }

    /// `low <= self <= high`, for a merged sum. Its weights are not all negative, so that `2 <= a`
    /// and `a >= 2` come out the same.
    pub fn between(mut self, low: Option<i128>, high: Option<i128>) -> Option<Condition> {
        let shift = |end: Option<i128>| end.map(|end| end - i128::from(self.constant));
        let (mut low, mut high) = (shift(low), shift(high));
        if self.weights().all(|weight| *weight < 0) {
            self.weights()
                .try_for_each(|weight| weight.checked_neg().map(|it| *weight = it))?;
            (low, high) = (high.map(|end| -end), low.map(|end| -end));
        }
        let (low, high) = (low.unwrap_or(i128::MIN), high.unwrap_or(i128::MAX));
        let extent = self.extent.deeper();
        let predicate = match self.integer()?.sum {
            sum if sum.is_linear() => Predicate::between(sum.places, low, high),
            sum => Predicate::Between {
                sum: Arc::new(sum),
                low,
                high,
            },
        };
        Some(Condition { predicate, extent })
    }
}
