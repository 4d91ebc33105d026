//! What expressions evaluate to.

use std::rc::Rc;
use std::sync::Arc;

use super::{FamilyId, FrameId};
use crate::check::DeclarationId;
use crate::model::{PlaceId, Predicate, Sum, Terms, TransitionId};

/// Every payload is one word, so that a value travels in two registers; hence `True` and `False`.
#[derive(Clone)]
pub(super) enum Value {
    Int(i64),
    True,
    False,
    /// An integer that depends on the marking.
    Linear(Rc<Linear>),
    /// A Boolean that depends on the marking.
    Condition(Rc<Condition>),
    Place(PlaceId),
    Transition(TransitionId),
    Instance(FrameId),
    Family(FamilyId),
    /// The start of some compound names, such as the `m[2]` of an imported `m[2].idle`.
    Prefix(Rc<String>),
    /// A `def` that has yet to be given its arguments.
    Function(Rc<(DeclarationId, FrameId)>),
}

/// How large a value would be if nothing in it were shared, which is what later stages pay for.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    pub terms: u64,
    pub depth: usize,
}

impl Extent {
    pub const LEAF: Self = Self { terms: 1, depth: 0 };

    pub fn include(&mut self, part: Self) {
        self.terms = self.terms.saturating_add(part.terms);
        self.depth = self.depth.max(part.depth);
    }

    pub fn deeper(self) -> Self {
        Self {
            depth: self.depth + 1,
            ..self
        }
    }
}

#[derive(Clone)]
pub(super) struct Condition {
    pub predicate: Predicate,
    pub extent: Extent,
}

impl Condition {
    pub fn leaf(predicate: Predicate) -> Self {
        Self {
            predicate,
            extent: Extent::LEAF,
        }
    }

    pub fn negated(self) -> Self {
        Self {
            predicate: !self.predicate,
            extent: self.extent.deeper(),
        }
    }
}

/// A Boolean, known at compile time or not.
#[derive(Clone)]
pub(super) enum Truth {
    Known(bool),
    Varies(Condition),
}

impl Truth {
    pub fn negated(self) -> Self {
        match self {
            Self::Known(value) => Self::Known(!value),
            Self::Varies(condition) => Self::Varies(condition.negated()),
        }
    }

    pub fn condition(self) -> Condition {
        match self {
            Self::Known(value) => Condition::leaf(Predicate::Constant(value)),
            Self::Varies(condition) => condition,
        }
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

impl From<Truth> for Value {
    fn from(truth: Truth) -> Self {
        match truth {
            Truth::Known(value) => value.into(),
            Truth::Varies(condition) => Self::Condition(Rc::new(condition)),
        }
    }
}

/// A sum. Each method that can overflow returns `None` if it does.
#[derive(Clone, Default)]
pub(super) struct Linear {
    pub constant: i64,
    /// In no order until `merge` is called.
    pub places: Terms,
    pub indicators: Vec<(Predicate, i64)>,
    pub extent: Extent,
    /// A place or a condition went into it, even if it has since cancelled out.
    pub varies: bool,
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

    pub fn add(&mut self, other: &Self, factor: i64) -> Option<()> {
        self.varies |= other.varies;
        self.extent.include(other.extent);
        for &(place, weight) in &other.places {
            self.places.push((place, weight.checked_mul(factor)?));
        }
        for (predicate, weight) in other.indicators.iter().filter(|_| factor != 0) {
            self.indicators
                .push((predicate.clone(), weight.checked_mul(factor)?));
        }
        self.add_constant(other.constant, factor)?;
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
        size_of_val(&*self.places) + size_of_val(&*self.indicators)
    }

    /// `low <= self <= high`, for a merged sum. Its weights are not all negative, so that `2 <= a`
    /// and `a >= 2` come out the same.
    pub fn between(mut self, low: Option<i128>, high: Option<i128>) -> Option<Condition> {
        let shift = |end: Option<i128>| end.map(|end| end - i128::from(self.constant));
        let (mut low, mut high) = (shift(low), shift(high));
        let places = self.places.iter_mut().map(|(_, weight)| weight);
        let mut weights: Vec<_> = places
            .chain(self.indicators.iter_mut().map(|(_, weight)| weight))
            .collect();
        weights
            .iter()
            .try_fold(0i64, |sum, weight| sum.checked_add(weight.checked_abs()?))?;
        if weights.iter().all(|weight| **weight < 0) {
            weights.iter_mut().for_each(|weight| **weight = -**weight);
            (low, high) = (high.map(|end| -end), low.map(|end| -end));
        }
        let (low, high) = (low.unwrap_or(i128::MIN), high.unwrap_or(i128::MAX));
        self.places.shrink_to_fit();
        let predicate = match self.indicators.is_empty() {
            true => Predicate::between(self.places, low, high),
            false => Predicate::Between {
                sum: Arc::new(Sum {
                    places: self.places,
                    indicators: self.indicators,
                    operations: Vec::new(),
                }),
                low,
                high,
            },
        };
        Some(Condition {
            predicate,
            extent: self.extent.deeper(),
        })
    }
}

/// A conjunction or a disjunction being gathered.
pub(super) struct Junction {
    conjunction: bool,
    parts: Vec<Predicate>,
    extent: Extent,
    /// A part known at compile time has settled it, so the rest need not be expanded.
    pub settled: bool,
}

impl Junction {
    pub fn new(conjunction: bool) -> Self {
        Self {
            conjunction,
            parts: Vec::new(),
            extent: Extent::default(),
            settled: false,
        }
    }

    /// Returns the bytes that the part takes.
    pub fn push(&mut self, part: Truth) -> usize {
        let before = self.parts.len();
        match part {
            Truth::Known(value) => self.settled |= value != self.conjunction,
            Truth::Varies(Condition {
                predicate,
                mut extent,
            }) => {
                match (predicate, self.conjunction) {
                    (Predicate::All(parts), true) | (Predicate::Any(parts), false) => {
                        self.parts.extend_from_slice(&parts);
                        extent.depth = extent.depth.saturating_sub(1);
                    }
                    (predicate, _) => self.parts.push(predicate),
                }
                self.extent.include(extent);
            }
        }
        // The list grows by doubling, and is copied once more when it is finished.
        2 * size_of_val(&self.parts[before..])
    }

    pub fn finish(self) -> Truth {
        if self.settled || self.parts.is_empty() {
            return Truth::Known(self.conjunction != self.settled);
        }
        let extent = if self.parts.len() > 1 {
            self.extent.deeper()
        } else {
            self.extent
        };
        let predicate = if self.conjunction {
            Predicate::all(self.parts)
        } else {
            Predicate::any(self.parts)
        };
        Truth::Varies(Condition { predicate, extent })
    }
}
