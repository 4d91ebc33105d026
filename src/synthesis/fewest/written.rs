//! The sums that the rules compare, which a reader of the controller knows best.

use std::collections::BTreeSet;

use crate::model::{PlaceId, Predicate, Terms};
use crate::supervisor::Rules;

/// The parts of rules that are looked at; shared ones could make them astronomically many.
const MOST_PARTS: usize = 1 << 18;

#[derive(Default)]
pub struct Written {
    /// Each with the sign by which more of it breaks its rule.
    pub sums: BTreeSet<Terms>,
    /// Their places, each with whether its weight is positive.
    terms: BTreeSet<(PlaceId, bool)>,
}

impl Written {
    pub fn of(rules: &Rules) -> Self {
        let forbidden = rules.forbidden.iter().map(|(_, bad)| bad);
        let banned = rules.bans.iter().map(|(.., when)| when);
        let mut parts: Vec<_> = forbidden.chain(banned).map(|bad| (bad, true)).collect();
        let mut sums = BTreeSet::new();
        for _ in 0..MOST_PARTS {
            let Some((part, is_bad)) = parts.pop() else {
                break;
            };
            match part {
                Predicate::Not(inner) => parts.push((inner, !is_bad)),
                Predicate::Named(definition) => parts.push((&definition.meaning, is_bad)),
                Predicate::All(inner) | Predicate::Any(inner) => {
                    parts.extend(inner.iter().map(|part| (part, is_bad)));
                }
                Predicate::Between { sum, low, high } => {
                    let never_negative = sum.places.iter().all(|term| term.1 > 0);
                    let from_below = *low > if never_negative { 0 } else { i128::MIN };
                    let ends = [
                        from_below.then_some(is_bad),
                        (*high < i128::MAX).then_some(!is_bad),
                    ];
                    for more_is_bad in ends.into_iter().flatten() {
                        let sign = if more_is_bad { 1 } else { -1 };
                        sums.insert(
                            sum.places
                                .iter()
                                .map(|term| (term.0, sign * term.1))
                                .collect(),
                        );
                        let counted = sum.indicators.iter();
                        parts.extend(counted.map(|(part, weight)| (part, sign * weight > 0)));
                    }
                }
                _ => {}
            }
        }
        let terms = sums.iter().flat_map(|sum: &Terms| sum);
        Self {
            terms: terms.map(|&(place, weight)| (place, weight > 0)).collect(),
            sums,
        }
    }

    /// Whether a rule has the place, with the sign of this weight.
    pub fn has(&self, place: PlaceId, weight: i64) -> bool {
        self.terms.contains(&(place, weight > 0))
    }
}
