//! Merging: the paper's Properties 1 to 5.
//!
//! A literal may join a constraint, whose bound stays, if it holds in no authorized marking that
//! is already at the bound. That one test is the condition of Properties 4 and 5, and follows from
//! that of Property 3, so one pass over those markings finds every literal that may join.

use super::sets::{PartialInvariant, Sets, excluding};
use crate::model::{Constraint, PlaceId, Predicate, Terms, Tokens, normalize};
use crate::space::{Set, Stop};

/// What allows a literal to join a constraint.
#[derive(Clone, Debug)]
pub enum Property {
    /// Property 3: it and these literals lie in this partial invariant.
    Invariant(Terms, PartialInvariant),
    /// Property 3: no authorized marking has two of it and these (Property 1 for a pair, else 2).
    Exclusion(Terms),
    /// Property 4: it joins an over-state, and no authorized marking exceeds the bound.
    Pair,
    /// Property 5: likewise, for a constraint that is already merged.
    Extension,
}

#[derive(Clone, Debug)]
pub struct Merge {
    pub seed: Constraint,
    /// The literals added, mostly one at a time.
    pub steps: Vec<(Terms, Property)>,
    pub result: Constraint,
}

impl Merge {
    pub fn of(seed: Constraint) -> Self {
        Self {
            result: seed.clone(),
            seed,
            steps: Vec::new(),
        }
    }
}

fn joined(constraint: &Constraint, literals: &[(PlaceId, i64)]) -> Constraint {
    let empty = literals.iter().filter(|(_, sign)| *sign < 0).count();
    Constraint {
        terms: normalize(constraint.terms.iter().chain(literals).copied()),
        bound: constraint.bound - empty as i64,
    }
}

fn may_hold((place, sign): (PlaceId, i64), ranges: &[(Tokens, Tokens)]) -> bool {
    if sign > 0 {
        ranges[place].1 > 0
    } else {
        ranges[place].0 == 0
    }
}

impl Sets<'_> {
    /// Grows an over-state for as long as that excludes more: first of `uncovered`, and then of the
    /// whole border, which gives the final cover more to choose from.
    pub(super) fn merge(&self, seed: Constraint, uncovered: &Set) -> Result<Merge, Stop> {
        let mut merge = Merge::of(seed);
        // The sets of literals that Property 3 could still extend.
        let mut exclusive: Vec<Terms> = merge
            .seed
            .terms
            .iter()
            .map(|&literal| vec![literal])
            .collect();
        for wanted in [uncovered, self.border] {
            loop {
                let literals = self.next_literals(&merge, wanted, &exclusive)?;
                if literals.is_empty() {
                    break;
                }
                let property = self.property(&literals, &mut exclusive, merge.steps.is_empty())?;
                merge.result = joined(&merge.result, &literals);
                merge.steps.push((literals, property));
            }
        }
        Ok(merge)
    }

    fn next_literals(
        &self,
        merge: &Merge,
        wanted: &Set,
        exclusive: &[Terms],
    ) -> Result<Terms, Stop> {
        /// Above this many candidates, counting what each would exclude costs more than it gains.
        const MOST_COUNTED: usize = 16;
        let (space, Constraint { terms, bound }) = (self.space, &merge.result);
        let at_bound = Predicate::between(terms.clone(), (*bound).into(), (*bound).into());
        let wanted = space.filter(wanted, &at_bound)?;
        if space.is_empty(&wanted) {
            return Ok(Vec::new());
        }
        let (gained, barred) = (
            space.ranges(&wanted)?,
            space.ranges(&space.filter(self.authorized, &at_bound)?)?,
        );
        let signs: &[i64] = if merge.seed.terms.iter().any(|(_, sign)| *sign < 0) {
            &[1, -1]
        } else {
            &[1]
        };
        let absent = (0..gained.len())
            .filter(|place| terms.binary_search_by_key(place, |term| term.0).is_err());
        let mut candidates: Terms = absent
            .flat_map(|place| signs.iter().map(move |&sign| (place, sign)))
            .collect();
        candidates.retain(|&literal| may_hold(literal, &gained) && !may_hold(literal, &barred));
        if candidates.len() > MOST_COUNTED {
            // As many at once as will go, so that a wide constraint takes few passes.
            candidates.dedup_by_key(|(place, _)| *place);
            while candidates.len() > 1
                && (merge.steps.is_empty()
                    || !self.is_sound(&joined(&merge.result, &candidates))?)
            {
                candidates.truncate(candidates.len() / 2);
            }
            return Ok(candidates);
        }
        let mut best = None;
        for literal in candidates {
            let gain =
                space.count(&space.filter(&wanted, &!excluding(vec![literal]).predicate())?)?;
            let merit = (gain, self.shared_invariant(&[literal], exclusive).is_some());
            if best.as_ref().is_none_or(|(_, best)| merit > *best) {
                best = Some((literal, merit));
            }
        }
        Ok(best.into_iter().map(|(literal, _)| literal).collect())
    }

    /// One of the sets that lies in a partial invariant with the literals, and that invariant.
    fn shared_invariant(
        &self,
        literals: &[(PlaceId, i64)],
        sets: &[Terms],
    ) -> Option<(usize, &PartialInvariant)> {
        let holds = |invariant: &PartialInvariant, (place, sign): (PlaceId, i64)| {
            sign > 0 && invariant.places.binary_search(&place).is_ok()
        };
        self.invariants
            .iter()
            .filter(|invariant| literals.iter().all(|&literal| holds(invariant, literal)))
            .find_map(|invariant| {
                Some((
                    sets.iter()
                        .position(|set| set.iter().all(|&other| holds(invariant, other)))?,
                    invariant,
                ))
            })
    }

    /// The property that lets the literals join. Keeps of `exclusive` what it may go on with.
    fn property(
        &self,
        literals: &[(PlaceId, i64)],
        exclusive: &mut Vec<Terms>,
        first: bool,
    ) -> Result<Property, Stop> {
        let mut found = self
            .shared_invariant(literals, exclusive)
            .map(|(index, invariant)| {
                (
                    index,
                    Property::Invariant(exclusive[index].clone(), invariant.clone()),
                )
            });
        for (index, set) in exclusive.iter().enumerate() {
            if found.is_some() {
                break;
            }
            let at_most_one = Constraint {
                terms: Vec::new(),
                bound: 1,
            };
            if self.is_sound(&joined(&joined(&at_most_one, set), literals))? {
                found = Some((index, Property::Exclusion(set.clone())));
            }
        }
        let Some((index, property)) = found else {
            exclusive.clear();
            return Ok(if first {
                Property::Pair
            } else {
                Property::Extension
            });
        };
        *exclusive = vec![[exclusive[index].as_slice(), literals].concat()];
        Ok(property)
    }
}
