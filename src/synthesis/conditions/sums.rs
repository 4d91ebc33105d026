//! Sums against a bound. One can say what takes exponentially many cubes: "any 30 of these 60".

use std::sync::Arc;

use super::literal::{Alphabet, Literal, Slot, Test};
use super::paths::{Paths, Peak, Workshop};
use crate::model::{Assignment, Net, PlaceId, Predicate, Sum, Tokens};
use crate::space::{Set, Stop};

/// The greatest weight that growing gives a term.
const HEAVIEST: i64 = 4;
/// No term comes to more than this, so that no sum overflows.
const LARGEST: i128 = 1 << 42;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Feature {
    pub place: PlaceId,
    /// It is 1 where the tokens lie within these, and else 0. Without them it is the tokens.
    within: Option<(Tokens, Tokens)>,
}

impl Feature {
    pub fn value(self, alphabet: &Alphabet, slot: Slot) -> i64 {
        self.of_tokens(alphabet.values[slot])
    }

    fn of_tokens(self, tokens: Tokens) -> i64 {
        self.within
            .map_or(tokens, |(low, high)| (low..=high).contains(&tokens).into())
    }

    fn most(self, alphabet: &Alphabet) -> i64 {
        self.within
            .map_or(alphabet.values[alphabet.slots(self.place).end - 1], |_| 1)
    }

    fn fits(self, alphabet: &Alphabet, weight: i64) -> bool {
        i128::from(self.most(alphabet)) * i128::from(weight).abs() < LARGEST
    }

    /// As a term that is the greater where the literal holds.
    fn of(alphabet: &Alphabet, Literal { place, test, slot }: Literal) -> (Self, i64) {
        let value = alphabet.values[slot];
        let within = matches!(test, Test::Is | Test::IsNot).then_some((value, value));
        (
            Self { place, within },
            if matches!(test, Test::AtLeast | Test::Is) {
                1
            } else {
                -1
            },
        )
    }
}

/// Sorted, each feature once, no weight 0.
pub type Addends = Vec<(Feature, i64)>;

/// `addends >= least`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Threshold {
    pub addends: Addends,
    pub least: i64,
}

impl Threshold {
    /// As [`Self::predicate`], but as a plain list where it says "all of these".
    pub fn plainest(&self, alphabet: &Alphabet) -> Predicate {
        let is_flag = |&(it, weight): &(Feature, i64)| weight == 1 && it.most(alphabet) == 1;
        if self.least != self.addends.len() as i64 || !self.addends.iter().all(is_flag) {
            return self.predicate();
        }
        Predicate::all(self.addends.iter().map(|(it, _)| {
            let (low, high) = it
                .within
                .map_or((1, i128::MAX), |(low, high)| (low.into(), high.into()));
            Predicate::between(vec![(it.place, 1)], low, high)
        }))
    }

    pub fn predicate(&self) -> Predicate {
        // `a + b <= 1` reads better than `-a - b >= -1`.
        let sign = if self.addends.iter().all(|it| it.1 < 0) {
            -1
        } else {
            1
        };
        let mut sum = Sum::default();
        for &(Feature { place, within }, weight) in &self.addends {
            match within {
                None => sum.places.push((place, sign * weight)),
                Some((low, high)) => sum.indicators.push((
                    Predicate::between(vec![(place, 1)], low.into(), high.into()),
                    sign * weight,
                )),
            }
        }
        let (low, high) = if sign > 0 {
            (self.least.into(), i128::MAX)
        } else {
            (i128::MIN, (-self.least).into())
        };
        Predicate::Between {
            sum: Arc::new(sum),
            low,
            high,
        }
    }
}

/// The names that addends write. A test that is counted reads badly, and so counts twice.
pub fn cost(alphabet: &Alphabet, addends: &[(Feature, i64)]) -> usize {
    (addends
        .iter()
        .map(|(it, _)| alphabet.costs[it.place] + usize::from(it.within.is_some())))
    .sum()
}

fn add(addends: &mut Addends, (feature, weight): (Feature, i64)) {
    match addends.binary_search_by_key(&feature, |it| it.0) {
        Ok(index) if addends[index].1 + weight == 0 => _ = addends.remove(index),
        Ok(index) => addends[index].1 += weight,
        Err(index) => addends.insert(index, (feature, weight)),
    }
}

fn collect(
    alphabet: &Alphabet,
    terms: impl Iterator<Item = Option<(Feature, i64)>>,
) -> Option<Addends> {
    let mut addends = Vec::new();
    for term in terms {
        add(
            &mut addends,
            term.filter(|(feature, weight)| feature.fits(alphabet, *weight))?,
        );
    }
    Some(addends).filter(|it| it.len() > 1)
}

pub fn from_cube(alphabet: &Alphabet, cube: &[Literal]) -> Option<Addends> {
    collect(
        alphabet,
        cube.iter()
            .map(|&literal| Some(Feature::of(alphabet, literal))),
    )
}

/// A sum of the spec, if each of its terms reads one place.
pub fn from_rule(alphabet: &Alphabet, sum: &Sum) -> Option<Addends> {
    let places = sum.places.iter().map(|&(place, weight)| {
        alphabet.ordered[place].then_some((
            Feature {
                place,
                within: None,
            },
            weight,
        ))
    });
    let counted = sum.indicators.iter().map(|(part, weight)| {
        let (part, weight) = if let Predicate::Not(inner) = part {
            (&**inner, -weight)
        } else {
            (part, *weight)
        };
        let Predicate::Between { sum, low, high } = part else {
            return None;
        };
        let (&[(place, 1)], true) = (&sum.places[..], sum.is_linear()) else {
            return None;
        };
        let [low, high] = [low, high].map(|end| (*end).clamp(-1, Tokens::MAX.into()) as Tokens);
        let is_tokens = alphabet.ordered[place]
            && low == 1
            && high >= 1
            && alphabet.values[alphabet.slots(place).end - 1] <= 1;
        Some((
            Feature {
                place,
                within: (!is_tokens).then_some((low, high)),
            },
            weight,
        ))
    });
    collect(alphabet, places.chain(counted)).filter(|_| sum.operations.is_empty())
}

/// The sum with what `unctrl` transitions may add to it counted already where they start, much as
/// Moody and Antsaklis make a monitor admissible. `None` if that is the same sum.
pub fn looking_ahead(net: &Net, alphabet: &Alphabet, addends: &Addends) -> Option<Addends> {
    const MOST_PASSES: usize = 16;
    let mut ahead = addends.clone();
    // What a place adds with so many tokens.
    let adds = |ahead: &Addends, place, tokens: Tokens| -> i128 {
        let own = ahead[ahead.partition_point(|it| it.0.place < place)..]
            .iter()
            .take_while(|it| it.0.place == place);
        own.map(|(it, weight)| i128::from(*weight) * i128::from(it.of_tokens(tokens)))
            .sum()
    };
    for _ in 0..MOST_PASSES {
        let before = ahead.clone();
        for transition in net.transitions.iter().filter(|it| !it.controllable) {
            let effect = transition.effect();
            let rise: i128 = effect
                .iter()
                .map(|&(place, change)| adds(&ahead, place, 1) * i128::from(change))
                .sum();
            // A place that starts empty is a stage of the work, and not a resource.
            let source = effect
                .iter()
                .filter(|arc| arc.1 < 0)
                .min_by_key(|arc| net.places[arc.0].initial);
            let mut raises = Vec::from_iter(source.map(|&(place, taken)| {
                (
                    Feature {
                        place,
                        within: None,
                    },
                    num_integer::div_ceil(rise, -i128::from(taken)),
                )
            }));
            for edge in transition.parties.iter().flat_map(|party| &party.edges) {
                for Assignment { place, value } in &edge.assignments {
                    if let Some((from, to)) = edge.source(*place).zip(value.as_constant()) {
                        let feature = Feature {
                            place: *place,
                            within: Some((from, from)),
                        };
                        raises.push((
                            feature,
                            adds(&ahead, *place, to) - adds(&ahead, *place, from),
                        ));
                    }
                }
            }
            for (feature, weight) in raises.into_iter().filter(|it| it.1 > 0) {
                let weight = i64::try_from(weight)
                    .ok()
                    .filter(|&it| feature.fits(alphabet, it))?;
                add(&mut ahead, (feature, weight));
            }
        }
        if ahead == before {
            return Some(ahead).filter(|it| {
                it != addends && it.iter().all(|(it, weight)| it.fits(alphabet, *weight))
            });
        }
    }
    None
}

/// By slot, what it adds to the sum.
pub fn weights(alphabet: &Alphabet, addends: &[(Feature, i64)]) -> Vec<i64> {
    let mut weights = vec![0; alphabet.values.len()];
    for &(feature, weight) in addends {
        (alphabet.slots(feature.place))
            .for_each(|slot| weights[slot] += weight * feature.value(alphabet, slot));
    }
    weights
}

/// A threshold that no unwanted marking reaches, and the wanted ones that do not either.
pub struct Growth {
    pub threshold: Threshold,
    pub rest: (Set, Paths),
}

impl Growth {
    /// The sum with the lowest bound that it can have; `None` if no wanted marking comes within 1 of that.
    pub fn new(
        workshop: &Workshop,
        addends: Addends,
        wanted: (&Set, &Paths),
        unwanted: &Paths,
    ) -> Result<Option<Self>, Stop> {
        let weights = weights(&workshop.alphabet, &addends);
        let least = workshop.peaks(unwanted, &weights)?.0 + 1;
        let threshold = Threshold { addends, least };
        let rest = match least - workshop.peaks(wanted.1, &weights)?.0 {
            2.. => return Ok(None),
            1 => (wanted.0.clone(), wanted.1.clone()),
            _ => workshop.without(wanted.0, threshold.predicate())?,
        };
        Ok(Some(Self { threshold, rest }))
    }

    /// Adds terms for as long as one lifts more wanted markings to the bound, and no unwanted one.
    pub fn grow(
        &mut self,
        workshop: &Workshop,
        unwanted: &Paths,
        deadline: u64,
    ) -> Result<(), Stop> {
        let alphabet = &workshop.alphabet;
        for round in 0_u32.. {
            if workshop.space.is_empty(&self.rest.0) || workshop.work() > deadline {
                break;
            }
            let peaks = |paths, threshold: &Threshold| {
                workshop
                    .peaks(paths, &weights(alphabet, &threshold.addends))
                    .map(|it| it.1)
            };
            let (short, mut room) = (
                peaks(&self.rest.1, &self.threshold)?,
                peaks(unwanted, &self.threshold)?,
            );
            let terms = alphabet
                .varying
                .iter()
                .flat_map(|&place| terms_on(alphabet, place));
            let terms = terms.filter(|&term| {
                self.may_add(alphabet, term) && self.lifted(alphabet, term, &room) == 0.0
            });
            let mut offers: Vec<_> = terms
                .map(|term| (self.lifted(alphabet, term, &short), term))
                .filter(|it| it.0 > 0.0)
                .collect();
            if offers.is_empty() {
                break;
            }
            // Tokens before tests, and plus before minus.
            let rank = |(feature, weight): (Feature, i64)| (feature.within.is_some(), weight < 0);
            offers.sort_by(|a, b| rank(a.1).cmp(&rank(b.1)).then(b.0.total_cmp(&a.0)));
            // A long sum takes several terms a round, since its rest is a large diagram.
            let batch = 1 << round.saturating_sub(4).min(16);
            for (index, &(_, term)) in offers
                .iter()
                .take_while(|it| rank(it.1) == rank(offers[0].1))
                .take(batch)
                .enumerate()
            {
                if index > 0 && self.lifted(alphabet, term, &room) > 0.0 {
                    continue;
                }
                self.threshold.least += floor(alphabet, term);
                add(&mut self.threshold.addends, term);
                if batch > 1 {
                    room = peaks(unwanted, &self.threshold)?;
                }
            }
            self.rest = workshop.without(&self.rest.0, self.threshold.predicate())?;
        }
        Ok(())
    }

    fn may_add(&self, alphabet: &Alphabet, (feature, sign): (Feature, i64)) -> bool {
        let addends = &self.threshold.addends;
        let weight = addends
            .binary_search_by_key(&feature, |it| it.0)
            .map_or(0, |index| addends[index].1);
        (0..HEAVIEST).contains(&(weight * sign)) && feature.fits(alphabet, HEAVIEST)
    }

    /// How many markings at their slots' peaks the term would lift to the bound.
    fn lifted(&self, alphabet: &Alphabet, term: (Feature, i64), peaks: &[Peak]) -> f64 {
        let least = self.threshold.least + floor(alphabet, term);
        let slots = alphabet
            .slots(term.0.place)
            .filter(|&slot| peaks[slot] != Peak::NONE);
        let lifted = slots
            .filter(|&slot| peaks[slot].height + term.1 * term.0.value(alphabet, slot) >= least);
        lifted.map(|slot| peaks[slot].members).sum()
    }
}

fn terms_on(alphabet: &Alphabet, place: PlaceId) -> impl Iterator<Item = (Feature, i64)> {
    let tokens = [1, -1].map(|sign| {
        (
            Feature {
                place,
                within: None,
            },
            sign,
        )
    });
    let tests = alphabet
        .literals(place)
        .filter(|it| it.test == Test::Is)
        .map(|it| Feature::of(alphabet, it));
    let ordered = alphabet.ordered[place];
    (tokens.into_iter().filter(move |_| ordered)).chain(tests.filter(move |_| !ordered))
}

/// The least that a term adds. The bound moves by as much, so that no marking falls below it.
fn floor(alphabet: &Alphabet, (feature, sign): (Feature, i64)) -> i64 {
    let slots = alphabet.slots(feature.place);
    match feature.within {
        Some(_) => sign.min(0),
        None => sign * alphabet.values[if sign > 0 { slots.start } else { slots.end - 1 }],
    }
}
