//! What a condition or an integer comes to where each place is known only to lie between two values.

use rustc_hash::FxHashSet;

use super::{Integer, Net, Operation, Operator, PlaceId, Predicate, Sum, Tokens};

/// By place, its fewest and most tokens.
pub type Ranges<'a> = &'a dyn Fn(PlaceId) -> (Tokens, Tokens);

impl Predicate {
    /// Its value, if that is sure to be the same throughout.
    pub fn decide(&self, net: &Net, ranges: Ranges) -> Option<bool> {
        match self {
            Self::Constant(value) => Some(*value),
            Self::Between { sum, low, high } => {
                let (least, most) = sum.extremes_in(net, ranges);
                let inside = *low <= least && most <= *high;
                (inside || most < *low || *high < least).then_some(inside)
            }
            Self::Not(part) => part.decide(net, ranges).map(|value| !value),
            Self::All(parts) | Self::Any(parts) => {
                let neutral = matches!(self, Self::All(_));
                let mut value = Some(neutral);
                for part in parts.iter() {
                    match part.decide(net, ranges) {
                        Some(part) if part != neutral => return Some(part),
                        Some(_) => {}
                        None => value = None,
                    }
                }
                value
            }
            Self::Named(definition) => definition.evaluate(&|leaf| leaf.decide(net, ranges)),
            Self::Enabled(_) | Self::Initial => self.on_tokens(net).decide(net, ranges),
        }
    }

    /// False only if it holds in no marking at all, which is tried by halving the places' ranges.
    pub fn may_hold(&self, net: &Net) -> bool {
        const MOST_BOXES: usize = 4096;
        // No range of an unbounded place need settle `P && !P`.
        let parts: FxHashSet<&Self> = self.conjuncts().into_iter().collect();
        let is_stated = |part: &Self| part.conjuncts().iter().all(|it| parts.contains(it));
        if (parts.iter()).any(|part| matches!(part, Self::Not(denied) if is_stated(denied))) {
            return false;
        }
        let mut places = Vec::new();
        let mut boxes = vec![Vec::<(PlaceId, (Tokens, Tokens))>::new()];
        for _ in 0..MOST_BOXES {
            let Some(narrowed) = boxes.pop() else {
                return false;
            };
            let range = |place: PlaceId| {
                let latest = narrowed.iter().rfind(|it| it.0 == place);
                latest.map_or((0, net.places[place].most()), |it| it.1)
            };
            match self.decide(net, &range) {
                Some(true) => return true,
                Some(false) => continue,
                None => {}
            }
            // Only a part that is still open is worth a cut.
            places.clear();
            self.open_part(net, &range)
                .visit_places(net, &mut |place| places.push(place));
            let Some(&place) = places.iter().find(|&&it| range(it).0 < range(it).1) else {
                return true;
            };
            let (low, high) = range(place);
            let middle = if high == Tokens::MAX {
                low.saturating_mul(2).min(high - 1)
            } else {
                low.midpoint(high)
            };
            boxes.extend(
                [(middle + 1, high), (low, middle)]
                    .map(|half| [&narrowed[..], &[(place, half)]].concat()),
            );
        }
        true
    }

    fn open_part(&self, net: &Net, ranges: Ranges) -> &Self {
        match self {
            Self::Not(part) => part.open_part(net, ranges),
            Self::All(parts) | Self::Any(parts) => {
                let open = parts.iter().find(|part| part.decide(net, ranges).is_none());
                open.map_or(self, |part| part.open_part(net, ranges))
            }
            _ => self,
        }
    }

    /// The parts that all have to hold.
    pub fn conjuncts(&self) -> Vec<&Self> {
        match self {
            Self::All(parts) => parts.iter().flat_map(Self::conjuncts).collect(),
            _ => vec![self],
        }
    }

    /// The place and its tokens, if it says just that.
    pub fn pin(&self) -> Option<(PlaceId, Tokens)> {
        match self {
            Self::Between { sum, low, high } if low == high && sum.is_linear() => {
                match sum.places[..] {
                    [(place, 1)] => Some((place, Tokens::try_from(*low).ok()?)),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

impl Sum {
    /// No value lies outside these.
    pub fn extremes_in(&self, net: &Net, ranges: Ranges) -> (i128, i128) {
        let places = self.places.iter().map(|&(place, weight)| {
            let (fewest, most) = ranges(place);
            ((fewest.into(), most.into()), weight)
        });
        let indicators = self.indicators.iter().map(|(part, weight)| {
            let known = part.decide(net, ranges).map(i128::from);
            ((known.unwrap_or(0), known.unwrap_or(1)), *weight)
        });
        let results = self.operations.iter();
        let results = results.map(|(it, weight)| (it.extremes_in(net, ranges), *weight));
        let terms = places.chain(indicators).chain(results);
        terms.fold((0, 0), |(least, most), ((low, high), weight)| {
            let ends = [low, high].map(|end: i128| end.saturating_mul(weight.into()));
            (
                least.saturating_add(ends[0].min(ends[1])),
                most.saturating_add(ends[0].max(ends[1])),
            )
        })
    }
}

impl Integer {
    pub fn extremes_in(&self, net: &Net, ranges: Ranges) -> (i128, i128) {
        let (least, most) = self.sum.extremes_in(net, ranges);
        let constant = self.constant.into();
        (
            least.saturating_add(constant),
            most.saturating_add(constant),
        )
    }
}

impl Operation {
    fn extremes_in(&self, net: &Net, ranges: Ranges) -> (i128, i128) {
        let [a, b] = (self.operands.each_ref()).map(|operand| operand.extremes_in(net, ranges));
        match &self.operator {
            Operator::Choice(test) => match test.decide(net, ranges) {
                Some(first) => {
                    if first {
                        a
                    } else {
                        b
                    }
                }
                None => self.operator.extremes(a, b),
            },
            operator if a.0 == a.1 && b.0 == b.1 => {
                let result = operator.apply(a.0, b.0);
                (result, result)
            }
            operator => operator.extremes(a, b),
        }
    }
}
