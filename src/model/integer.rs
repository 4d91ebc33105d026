//! Integers that depend on the marking.

use std::sync::Arc;

use num_integer::Integer as _;

use super::{Net, PlaceId, Predicate, Tokens};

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

/// The magnitudes of its weights sum to less than 2^63.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sum {
    pub places: Terms,
    /// Each adds its weight where its predicate holds: the meaning of `count(…)`.
    pub indicators: Vec<(Predicate, i64)>,
    /// Each adds its result, times its weight.
    pub operations: Vec<(Arc<Operation>, i64)>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Integer {
    pub sum: Sum,
    pub constant: i64,
}

/// What is not linear. The terms of its operands are variables, never places of tokens, and the
/// [extremes](Integer::extremes) of the operands and of the result fit in 63 bits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Operation {
    pub operator: Operator,
    pub operands: [Integer; 2],
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Product,
    /// Rounds down. No marking that matters divides by 0, which gives 0.
    Quotient,
    /// Follows the quotient, and is likewise 0 for a divisor of 0.
    Remainder,
    /// The first operand where this holds, else the second.
    Choice(Predicate),
}

impl Sum {
    pub fn of(places: Terms) -> Self {
        Self {
            places,
            ..Self::default()
        }
    }

    pub fn is_linear(&self) -> bool {
        self.indicators.is_empty() && self.operations.is_empty()
    }

    pub fn value(&self, net: &Net, marking: &[Tokens]) -> i128 {
        let counted = (self.indicators.iter()).filter(|(part, _)| part.holds(net, marking));
        let counted = counted.map(|&(_, weight)| i128::from(weight));
        let results = self.operations.iter();
        let results = results.map(|(it, weight)| it.value(net, marking) * i128::from(*weight));
        weigh(&self.places, marking) + counted.chain(results).sum::<i128>()
    }

    pub fn visit_places(&self, net: &Net, visit: &mut dyn FnMut(PlaceId)) {
        self.places.iter().for_each(|&(place, _)| visit(place));
        (self.indicators.iter()).for_each(|(part, _)| part.visit_places(net, visit));
        for (operation, _) in &self.operations {
            if let Operator::Choice(condition) = &operation.operator {
                condition.visit_places(net, visit);
            }
            (operation.operands.iter()).for_each(|operand| operand.sum.visit_places(net, visit));
        }
    }

    /// With other places, and other predicates within.
    pub fn map(
        &self,
        place: &dyn Fn(PlaceId) -> PlaceId,
        part: &dyn Fn(&Predicate) -> Predicate,
    ) -> Self {
        let operation = |operation: &Operation| Operation {
            operator: match &operation.operator {
                Operator::Choice(condition) => Operator::Choice(part(condition)),
                other => other.clone(),
            },
            operands: operation.operands.each_ref().map(|operand| Integer {
                sum: operand.sum.map(place, part),
                constant: operand.constant,
            }),
        };
        Self {
            places: normalize(self.places.iter().map(|&(id, weight)| (place(id), weight))),
            indicators: (self.indicators.iter())
                .map(|(it, weight)| (part(it), *weight))
                .collect(),
            operations: (self.operations.iter())
                .map(|(it, weight)| (Arc::new(operation(it)), *weight))
                .collect(),
        }
    }
}

impl Integer {
    pub fn constant(constant: i64) -> Self {
        Self {
            constant,
            ..Self::default()
        }
    }

    pub fn as_constant(&self) -> Option<i64> {
        (self.sum.is_linear() && self.sum.places.is_empty()).then_some(self.constant)
    }

    pub fn value(&self, net: &Net, marking: &[Tokens]) -> i128 {
        self.sum.value(net, marking) + i128::from(self.constant)
    }

    /// No value lies outside these.
    pub fn extremes(&self, net: &Net) -> (i128, i128) {
        self.extremes_in(net, &|place| (0, net.places[place].most()))
    }

    /// `low <= self <= high`; a missing end is `i128::MIN` or `i128::MAX`.
    pub fn between(&self, low: i128, high: i128) -> Predicate {
        let shift = |end: i128| match end {
            i128::MIN | i128::MAX => end,
            _ => end - i128::from(self.constant),
        };
        let (low, high) = (shift(low), shift(high));
        if (low, high) == (i128::MIN, i128::MAX) {
            Predicate::TRUE
        } else if self.sum.is_linear() {
            Predicate::between(self.sum.places.clone(), low, high)
        } else {
            let sum = Arc::new(self.sum.clone());
            Predicate::Between { sum, low, high }
        }
    }
}

impl Operation {
    pub fn value(&self, net: &Net, marking: &[Tokens]) -> i128 {
        let operand = |index: usize| self.operands[index].value(net, marking);
        match &self.operator {
            Operator::Choice(condition) => operand(usize::from(!condition.holds(net, marking))),
            operator => operator.apply(operand(0), operand(1)),
        }
    }
}

impl Operator {
    /// For a choice, the first operand.
    pub fn apply(&self, a: i128, b: i128) -> i128 {
        match self {
            Self::Product => a.saturating_mul(b),
            Self::Quotient | Self::Remainder if b == 0 => 0,
            Self::Quotient => num_integer::div_floor(a, b),
            Self::Remainder => a.mod_floor(&b),
            Self::Choice(_) => a,
        }
    }

    /// Bounds on the result, from those on the operands.
    pub fn extremes(&self, a: (i128, i128), b: (i128, i128)) -> (i128, i128) {
        let within = |value: i128| value.clamp(b.0, b.1);
        match self {
            Self::Choice(_) => (a.0.min(b.0), a.1.max(b.1)),
            Self::Remainder => (
                (b.0.saturating_add(1)).min(0),
                (b.1.saturating_sub(1)).max(0),
            ),
            Self::Product | Self::Quotient => {
                let divisors = [b.0, b.1, within(-1), within(0), within(1)];
                let results = divisors.map(|b| [self.apply(a.0, b), self.apply(a.1, b)]);
                let results = results.as_flattened().iter();
                results.fold((i128::MAX, i128::MIN), |(least, most), &result| {
                    (least.min(result), most.max(result))
                })
            }
        }
    }
}
