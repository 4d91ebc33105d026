//! Conditions on a marking.

use std::sync::Arc;

use super::{Net, PlaceId, Tokens, TransitionId};

/// A linear function of the marking: sorted by place, each place once, no weight zero.
pub type Terms = Vec<(PlaceId, i64)>;

/// Sorts terms and adds up those of one place. The caller knows that the sums fit.
pub fn normalize(terms: impl IntoIterator<Item = (PlaceId, i64)>) -> Terms {
    let mut terms: Terms = terms.into_iter().collect();
    terms.sort_unstable();
    terms.dedup_by(|next, kept| {
        let same = next.0 == kept.0;
        if same {
            kept.1 += next.1;
        }
        same
    });
    terms.retain(|&(_, weight)| weight != 0);
    terms
}

/// The value of a linear function. It cannot overflow while the weights' magnitudes sum to less
/// than 2^63, which whoever makes terms ensures.
pub fn weigh(terms: &[(PlaceId, i64)], marking: &[Tokens]) -> i128 {
    terms
        .iter()
        .map(|&(place, weight)| i128::from(weight) * i128::from(marking[place]))
        .sum()
}

/// By how much a linear function changes with an effect. The second should be the shorter.
pub fn dot(terms: &[(PlaceId, i64)], effect: &[(PlaceId, i64)]) -> i128 {
    let products = effect.iter().filter_map(|&(place, change)| {
        let index = terms.binary_search_by_key(&place, |term| term.0).ok()?;
        Some(i128::from(terms[index].1) * i128::from(change))
    });
    products.sum()
}

/// An integer that depends on the marking. The magnitudes of its weights sum to less than 2^63.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sum {
    pub places: Terms,
    /// Each adds its weight where its predicate holds: the meaning of `count(…)`.
    pub indicators: Vec<(Predicate, i64)>,
}

/// Clones share their parts, so a definition used twice is stored once.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Predicate {
    Constant(bool),
    /// `low <= sum <= high`; a missing end is `i128::MIN` or `i128::MAX`.
    Between {
        sum: Arc<Sum>,
        low: i128,
        high: i128,
    },
    Not(Arc<Predicate>),
    All(Arc<[Predicate]>),
    Any(Arc<[Predicate]>),
    /// The net enables the transition.
    Enabled(TransitionId),
    /// The marking is the net's initial one.
    Initial,
}

impl Predicate {
    pub const TRUE: Self = Self::Constant(true);
    pub const FALSE: Self = Self::Constant(false);

    pub fn between(places: Terms, low: i128, high: i128) -> Self {
        if places.is_empty() {
            return Self::Constant(low <= 0 && 0 <= high);
        }
        Self::Between {
            sum: Arc::new(Sum {
                places,
                indicators: Vec::new(),
            }),
            low,
            high,
        }
    }

    pub fn at_least(place: PlaceId, tokens: Tokens) -> Self {
        Self::between(vec![(place, 1)], tokens.into(), i128::MAX)
    }

    pub fn at_most(place: PlaceId, tokens: Tokens) -> Self {
        Self::between(vec![(place, 1)], i128::MIN, tokens.into())
    }

    pub fn exactly(place: PlaceId, tokens: Tokens) -> Self {
        Self::between(vec![(place, 1)], tokens.into(), tokens.into())
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(parts, true, Self::All)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(parts, false, Self::Any)
    }

    fn junction(
        parts: impl IntoIterator<Item = Self>,
        neutral: bool,
        join: fn(Arc<[Self]>) -> Self,
    ) -> Self {
        let mut kept = Vec::new();
        for part in parts {
            match part {
                Self::Constant(value) if value == neutral => {}
                Self::Constant(_) => return part,
                _ => kept.push(part),
            }
        }
        match kept.len() {
            0 => Self::Constant(neutral),
            1 => kept.remove(0),
            _ => join(kept.into()),
        }
    }

    pub fn holds(&self, net: &Net, marking: &[Tokens]) -> bool {
        match self {
            Self::Constant(value) => *value,
            Self::Between { sum, low, high } => {
                let counted = sum
                    .indicators
                    .iter()
                    .filter(|(part, _)| part.holds(net, marking));
                let counted: i128 = counted.map(|&(_, weight)| i128::from(weight)).sum();
                (*low..=*high).contains(&(weigh(&sum.places, marking) + counted))
            }
            Self::Not(part) => !part.holds(net, marking),
            Self::All(parts) => parts.iter().all(|part| part.holds(net, marking)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(net, marking)),
            Self::Enabled(transition) => net.transitions[*transition].is_enabled(marking),
            Self::Initial => net
                .places
                .iter()
                .zip(marking)
                .all(|(place, &tokens)| place.initial == tokens),
        }
    }

    /// Calls `visit` with each place that the predicate reads, maybe more than once.
    pub fn visit_places(&self, net: &Net, visit: &mut impl FnMut(PlaceId)) {
        match self {
            Self::Constant(_) => {}
            Self::Between { sum, .. } => {
                sum.places.iter().for_each(|&(place, _)| visit(place));
                sum.indicators
                    .iter()
                    .for_each(|(part, _)| part.visit_places(net, visit));
            }
            Self::Not(part) => part.visit_places(net, visit),
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().for_each(|part| part.visit_places(net, visit))
            }
            Self::Enabled(transition) => {
                let transition = &net.transitions[*transition];
                transition
                    .pre
                    .iter()
                    .chain(&transition.inhibitors)
                    .for_each(|&(place, _)| visit(place));
            }
            Self::Initial => (0..net.places.len()).for_each(visit),
        }
    }

    /// Replaces each `Enabled` and `Initial` for which `replace` has an answer.
    pub fn substitute(&self, replace: &impl Fn(&Self) -> Option<Self>) -> Self {
        match self {
            Self::Constant(_) => self.clone(),
            Self::Between { sum, .. } if sum.indicators.is_empty() => self.clone(),
            Self::Between { sum, low, high } => {
                let indicators = sum
                    .indicators
                    .iter()
                    .map(|(part, weight)| (part.substitute(replace), *weight));
                let sum = Sum {
                    places: sum.places.clone(),
                    indicators: indicators.collect(),
                };
                Self::Between {
                    sum: Arc::new(sum),
                    low: *low,
                    high: *high,
                }
            }
            Self::Not(part) => !part.substitute(replace),
            Self::All(parts) => Self::all(parts.iter().map(|part| part.substitute(replace))),
            Self::Any(parts) => Self::any(parts.iter().map(|part| part.substitute(replace))),
            Self::Enabled(_) | Self::Initial => replace(self).unwrap_or_else(|| self.clone()),
        }
    }

    /// The same condition, which is on token counts alone, with its places numbered anew in the
    /// same order.
    pub fn renumber(&self, new: &impl Fn(PlaceId) -> PlaceId) -> Self {
        match self {
            Self::Between { sum, low, high } => {
                let places = sum
                    .places
                    .iter()
                    .map(|&(place, weight)| (new(place), weight))
                    .collect();
                let indicators = sum
                    .indicators
                    .iter()
                    .map(|(part, weight)| (part.renumber(new), *weight))
                    .collect();
                Self::Between {
                    sum: Arc::new(Sum { places, indicators }),
                    low: *low,
                    high: *high,
                }
            }
            Self::Not(part) => !part.renumber(new),
            Self::All(parts) => Self::all(parts.iter().map(|part| part.renumber(new))),
            Self::Any(parts) => Self::any(parts.iter().map(|part| part.renumber(new))),
            Self::Constant(_) | Self::Enabled(_) | Self::Initial => self.clone(),
        }
    }

    /// The same condition on token counts alone: no `Enabled` and no `Initial`.
    pub fn on_tokens(&self, net: &Net) -> Self {
        self.substitute(&|leaf| match leaf {
            Self::Enabled(transition) => Some(net.transitions[*transition].enabling()),
            _ => Some(Self::all(
                net.places
                    .iter()
                    .enumerate()
                    .map(|(id, place)| Self::exactly(id, place.initial)),
            )),
        })
    }
}

impl std::ops::Not for Predicate {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(!value),
            Self::Not(part) => Self::clone(&part),
            _ => Self::Not(Arc::new(self)),
        }
    }
}
