//! A conjunction of literals that holds for many markings of one set, and for none of another.
//!
//! It grows by the literal that tells most, as in Quinlan's FOIL, and is then widened as far as it
//! goes, as by Espresso's expand step.

use rustc_hash::FxHashSet;

use super::literal::{Alphabet, Literal, Test};
use super::paths::{Paths, Tally, Workshop};
use crate::random::Random;
use crate::space::Stop;

/// A literal that other cubes have can be factored out, and so is worth more.
const FAMILIAR: f64 = 1.15;

/// What sways the choice of a literal.
#[derive(Default)]
pub struct Taste {
    pub familiar: FxHashSet<Literal>,
    /// Unless it is 0, each literal's worth is scaled by chance, down to a third.
    pub whim: usize,
}

impl Taste {
    /// At most [`FAMILIAR`].
    fn factor(&self, literal: Literal) -> f64 {
        let chance =
            Random(((self.whim as u64) << 40) + 4 * literal.slot as u64 + literal.test as u64)
                .unit();
        let chance = if self.whim == 0 {
            1.0
        } else {
            (1.0 + 2.0 * f64::from(chance)) / 3.0
        };
        chance
            * if self.familiar.contains(&literal) {
                FAMILIAR
            } else {
                1.0
            }
    }
}

/// A set, and its tally.
pub type Counted = (Paths, Tally);

pub fn cube(
    workshop: &Workshop,
    wanted: &Counted,
    unwanted: &Counted,
    taste: &Taste,
) -> Result<Vec<Literal>, Stop> {
    let alphabet = &workshop.alphabet;
    let (mut cube, mut sets) = (Vec::new(), [wanted.clone(), unwanted.clone()]);
    while let Some((literal, last)) = most_telling(alphabet, [&sets[0].1, &sets[1].1], taste) {
        cube.push(literal);
        if last {
            break;
        }
        let open = open_slots(alphabet, &[literal]);
        for (paths, tally) in &mut sets {
            *tally = workshop.narrow(paths, &open)?;
        }
        workshop.spend(8 * open.len())?;
    }
    while widen(
        alphabet,
        &workshop.threats(&unwanted.0, &open_slots(alphabet, &cube))?,
        &mut cube,
    ) {}
    cube.sort_unstable();
    Ok(cube)
}

fn open_slots(alphabet: &Alphabet, cube: &[Literal]) -> Vec<bool> {
    let mut open = vec![true; alphabet.values.len()];
    for literal in cube {
        (alphabet.slots(literal.place)).for_each(|slot| open[slot] &= literal.admits(slot));
    }
    open
}

/// The literal that keeps most of the wanted markings, weighed by how much purer it makes them, and
/// whether it keeps no unwanted one.
fn most_telling(
    alphabet: &Alphabet,
    tallies: [&Tally; 2],
    taste: &Taste,
) -> Option<(Literal, bool)> {
    let mut best: Option<(f64, Literal, bool)> = None;
    // The counts of both sets up to each slot of a place, and from each slot on.
    let (mut before, mut after) = (Vec::new(), Vec::new());
    for &place in &alphabet.varying {
        let slots = alphabet.slots(place);
        let add = |sum: &mut [f64; 2], slot: usize| {
            *sum = [0, 1].map(|side| sum[side] + tallies[side].with[slot]);
            Some(*sum)
        };
        before.clear();
        before.extend(
            [[0.0; 2]]
                .into_iter()
                .chain(slots.clone().scan([0.0; 2], add)),
        );
        after.clear();
        after.extend(
            [[0.0; 2]]
                .into_iter()
                .chain(slots.clone().rev().scan([0.0; 2], add)),
        );
        after.reverse();
        let [wanted, unwanted] = after[0];
        let impurity = log_of_one_plus(unwanted / wanted);
        for literal in alphabet.literals(place) {
            let at = literal.slot - slots.start;
            let (own, others) = (
                tallies.map(|it| it.with[literal.slot]),
                [0, 1].map(|side| before[at][side] + after[at + 1][side]),
            );
            let (kept, dropped) = match literal.test {
                Test::AtLeast => (after[at], before[at]),
                Test::AtMost => (before[at + 1], after[at + 1]),
                Test::Is => (own, others),
                Test::IsNot => (others, own),
            };
            if kept[0] == 0.0 || dropped[1] == 0.0 {
                continue;
            }
            let mut gain = kept[0] / wanted * (impurity - log_of_one_plus(kept[1] / kept[0]));
            if best.is_some_and(|best| gain.max(gain * FAMILIAR) < best.0) {
                continue;
            }
            if gain > 0.0 {
                gain *= taste.factor(literal);
                gain /= alphabet.costs[place] as f64;
            }
            if best.is_none_or(|(most, other, _)| {
                gain > most || (gain == most && literal.test < other.test)
            }) {
                best = Some((gain, literal, kept[1] == 0.0));
            }
        }
    }
    best.map(|(_, literal, last)| (literal, last))
}

/// The natural logarithm of `1 + x`, by arithmetic alone, so that it is the same on every machine.
fn log_of_one_plus(x: f64) -> f64 {
    let bits = (1.0 + x).to_bits();
    let exponent = (bits >> 52) as f64 - 1023.0;
    let fraction = if exponent == 0.0 {
        x
    } else {
        f64::from_bits(bits & !(0xfff << 52) | 1023 << 52) - 1.0
    };
    let z = fraction / (2.0 + fraction);
    let square = z * z;
    exponent * std::f64::consts::LN_2
        + 2.0 * z * (1.0 + square * (1.0 / 3.0 + square * (0.2 + square / 7.0)))
}

/// Drops or weakens one literal, and tells whether it could. `threats` are the values that would let
/// an unwanted marking in, if they were admitted.
fn widen(alphabet: &Alphabet, threats: &[bool], cube: &mut Vec<Literal>) -> bool {
    let on_place = |place| {
        cube.iter()
            .copied()
            .filter(move |other| other.place == place)
    };
    let is_safe = |place, admits: &dyn Fn(usize) -> bool| {
        alphabet
            .slots(place)
            .all(|slot| !(threats[slot] && admits(slot)))
    };
    let needless = |&own: &Literal| {
        is_safe(own.place, &|slot| {
            on_place(own.place).all(|other| other == own || other.admits(slot))
        })
    };
    // The first were chosen knowing least.
    if let Some(index) = cube.iter().position(needless) {
        cube.remove(index);
        return true;
    }
    let weaker = cube.iter().find_map(|&Literal { place, .. }| {
        let admitted: Vec<_> = alphabet
            .slots(place)
            .filter(|&slot| on_place(place).all(|it| it.admits(slot)))
            .collect();
        let (first, last) = (admitted[0], admitted[admitted.len() - 1]);
        let below = (alphabet.slots(place).start..first).rfind(|&slot| threats[slot]);
        let above = (last + 1..alphabet.slots(place).end).find(|&slot| threats[slot]);
        let near = [
            below,
            below.map(|slot| slot + 1),
            above,
            above.map(|slot| slot - 1),
            Some(first),
        ];
        let width = |literal: &Literal| {
            alphabet
                .slots(place)
                .filter(|&slot| literal.admits(slot))
                .count()
        };
        let fits = |it: &Literal| {
            near.contains(&Some(it.slot))
                && admitted.iter().all(|&slot| it.admits(slot))
                && is_safe(place, &|slot| it.admits(slot))
        };
        let widest = alphabet
            .literals(place)
            .filter(fits)
            .min_by_key(|it| std::cmp::Reverse(width(it)))?;
        (on_place(place).count() > 1 || width(&widest) > admitted.len()).then_some(widest)
    });
    if let Some(literal) = weaker {
        cube.retain(|other| other.place != literal.place);
        cube.push(literal);
    }
    weaker.is_some()
}
