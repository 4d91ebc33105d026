//! Conditions on a marking.

use std::convert::Infallible;
use std::sync::Arc;

use super::{Definition, Net, PlaceId, Sum, Terms, Tokens, TransitionId};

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
    /// The marking is one of the net's initial ones.
    Initial,
    /// In a controller's conditions. The checker writes a spec's own `def`s out, unless that would
    /// multiply their size.
    Named(Arc<Definition>),
}

impl Predicate {
    pub const TRUE: Self = Self::Constant(true);
    pub const FALSE: Self = Self::Constant(false);

    pub fn between(places: Terms, low: i128, high: i128) -> Self {
        if places.is_empty() {
            return Self::Constant(low <= 0 && 0 <= high);
        }
        Self::Between {
            sum: Arc::new(Sum::of(places)),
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
            Self::Between { sum, low, high } => (*low..=*high).contains(&sum.value(net, marking)),
            Self::Not(part) => !part.holds(net, marking),
            Self::All(parts) => parts.iter().all(|part| part.holds(net, marking)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(net, marking)),
            Self::Enabled(transition) => net.transitions[*transition].is_enabled(net, marking),
            Self::Initial => {
                let mut places = net.places.iter().zip(marking);
                places.all(|(place, &tokens)| place.initial == tokens || place.is_free())
                    && net.initially.iter().all(|part| part.holds(net, marking))
            }
            Self::Named(definition) => {
                definition.evaluate(&|leaf| Some(leaf.holds(net, marking))) == Some(true)
            }
        }
    }

    /// Calls `visit` with each place that the predicate reads, maybe more than once.
    pub fn visit_places(&self, net: &Net, visit: &mut dyn FnMut(PlaceId)) {
        match self {
            Self::Constant(_) => {}
            Self::Between { sum, .. } => sum.visit_places(net, visit),
            Self::Not(part) => part.visit_places(net, visit),
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().for_each(|part| part.visit_places(net, visit))
            }
            Self::Enabled(id) => net.transitions[*id].enabling().visit_places(net, visit),
            Self::Initial => (0..net.places.len()).for_each(visit),
            Self::Named(definition) => {
                definition.visit_leaves(&mut |leaf| leaf.visit_places(net, visit))
            }
        }
    }

    /// Rebuilds it from its parts: `sum` makes each comparison anew from its sum and its ends,
    /// and `part` every other predicate within. A definition keeps its name.
    pub fn map(
        &self,
        sum: &dyn Fn(&Arc<Sum>, i128, i128) -> Self,
        part: &dyn Fn(&Self) -> Self,
    ) -> Self {
        match self {
            Self::Constant(_) | Self::Enabled(_) | Self::Initial => self.clone(),
            Self::Between {
                sum: inner,
                low,
                high,
            } => sum(inner, *low, *high),
            Self::Not(inner) => !part(inner),
            Self::All(parts) => Self::all(parts.iter().map(part)),
            Self::Any(parts) => Self::any(parts.iter().map(part)),
            Self::Named(definition) => {
                let Ok(new) = definition.rebuild(&mut |leaf| Ok::<_, Infallible>(part(leaf)));
                new
            }
        }
    }

    /// Replaces each `Enabled` and `Initial` for which `replace` has an answer.
    pub fn substitute(&self, replace: &dyn Fn(&Self) -> Option<Self>) -> Self {
        if let Self::Enabled(_) | Self::Initial = self {
            return replace(self).unwrap_or_else(|| self.clone());
        }
        let part = |part: &Self| part.substitute(replace);
        let compare = |sum: &Arc<Sum>, low, high| {
            let sum = match sum.is_linear() {
                true => sum.clone(),
                false => Arc::new(sum.map(&|place| place, &part)),
            };
            Self::Between { sum, low, high }
        };
        self.map(&compare, &part)
    }

    /// The same condition, which is on token counts alone, with its places numbered anew.
    pub fn renumber(&self, new: &dyn Fn(PlaceId) -> PlaceId) -> Self {
        let part = |part: &Self| part.renumber(new);
        let compare = |sum: &Arc<Sum>, low, high| {
            let sum = Arc::new(sum.map(new, &part));
            Self::Between { sum, low, high }
        };
        self.map(&compare, &part)
    }

    /// The same condition on token counts alone: no `Enabled` and no `Initial`.
    pub fn on_tokens(&self, net: &Net) -> Self {
        self.substitute(&|leaf| match leaf {
            Self::Enabled(transition) => Some(net.transitions[*transition].enabling()),
            _ => Some(net.starting()),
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
