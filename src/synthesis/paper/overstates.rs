//! Over-states: sets of literals that hold in a border marking and in no authorized one.
//!
//! The minimal ones of a border marking are the minimal hitting sets of its differences to the
//! authorized markings. They are found by Berge's method, taking in only those authorized markings
//! that refute a candidate.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::sets::{Sets, excluding};
use crate::model::{Constraint, Marking, Terms, Tokens};
use crate::space::Stop;

/// The set comparisons that listing may take before it is given up.
const LISTING_BUDGET: usize = 60_000_000;
/// What a question to the engine counts for, in set comparisons.
const QUESTION: usize = 5000;

/// Literal `p` is "place `p` is marked", and literal `places + p` is "it is empty".
type Literals = FixedBitSet;

/// Over-states, and for each border marking those that exclude it.
type Listing = (Vec<Constraint>, Vec<Vec<usize>>);

fn literals_of(marking: &[Tokens], with_empty: bool) -> Terms {
    let signs = marking
        .iter()
        .map(|&tokens| if tokens > 0 { 1 } else { -1 });
    let mut literals: Terms = signs
        .enumerate()
        .filter(|(_, sign)| with_empty || *sign > 0)
        .collect();
    literals.sort_by_key(|&(_, sign)| sign);
    literals
}

impl Sets<'_> {
    /// The constraint on all of a marking's marked places, and on empty ones only if need be.
    pub(super) fn whole(&self, marking: &[Tokens]) -> Result<Constraint, Stop> {
        let marked = literals_of(marking, false);
        if self.is_sound(&excluding(marked.clone()))? {
            return Ok(excluding(marked));
        }
        let mut literals = literals_of(marking, true);
        self.drop_needless(&mut literals, 0, marking.len() - marked.len())?;
        Ok(excluding(literals))
    }

    /// One minimal over-state of a border marking.
    pub(super) fn shrink(&self, marking: &[Tokens]) -> Result<Constraint, Stop> {
        let mut literals = self.whole(marking)?.terms;
        let count = literals.len();
        self.drop_needless(&mut literals, 0, count)?;
        Ok(excluding(literals))
    }

    /// Drops all that it can of `literals[start..end]`, many at a time where that works.
    fn drop_needless(&self, literals: &mut Terms, start: usize, end: usize) -> Result<(), Stop> {
        let rest = [&literals[..start], &literals[end..]].concat();
        if self.is_sound(&excluding(rest.clone()))? {
            *literals = rest;
        } else if end - start > 1 {
            let middle = start.midpoint(end);
            self.drop_needless(literals, middle, end)?;
            self.drop_needless(literals, start, middle)?;
        }
        Ok(())
    }

    /// Every minimal over-state; `None` if they are too many.
    pub(super) fn list_overstates(&self, border: &[Marking]) -> Result<Option<Listing>, Stop> {
        let places = self.space.net().places.len();
        let mut lister = Lister {
            sets: self,
            places,
            witnesses: Vec::new(),
            holders: vec![FixedBitSet::new(); 2 * places],
            found: FxHashMap::default(),
            work: 0,
        };
        let mut rows = Vec::new();
        for marking in border {
            let mut row = lister.within(&lister.set_of(marking, false))?;
            if row.as_ref().is_some_and(Vec::is_empty) {
                row = lister.within(&lister.set_of(marking, true))?;
            }
            let Some(row) = row else { return Ok(None) };
            rows.push(row);
        }
        // Sorted, so that the list does not depend on the order in which it was found.
        let mut sorted: Vec<_> = lister
            .found
            .iter()
            .map(|(set, &index)| (excluding(lister.terms(set)), index))
            .collect();
        sorted.sort();
        let mut position = vec![0; sorted.len()];
        sorted
            .iter()
            .enumerate()
            .for_each(|(new, (_, old))| position[*old] = new);
        for row in &mut rows {
            row.iter_mut().for_each(|index| *index = position[*index]);
        }
        // An over-state with an empty place may also exclude markings that did not need it.
        for (index, (overstate, _)) in sorted.iter().enumerate() {
            if overstate.terms.iter().any(|(_, sign)| *sign < 0) {
                let excluded = rows
                    .iter_mut()
                    .zip(border)
                    .filter(|(_, marking)| overstate.slack(marking) < 0);
                excluded.for_each(|(row, _)| row.push(index));
            }
        }
        for row in &mut rows {
            row.sort_unstable();
            row.dedup();
        }
        Ok(Some((
            sorted.into_iter().map(|(overstate, _)| overstate).collect(),
            rows,
        )))
    }
}

struct Lister<'a> {
    sets: &'a Sets<'a>,
    places: usize,
    /// Authorized markings that have refuted a candidate.
    witnesses: Vec<Literals>,
    /// For each literal, the witnesses in which it holds.
    holders: Vec<FixedBitSet>,
    found: FxHashMap<Literals, usize>,
    work: usize,
}

impl Lister<'_> {
    fn set_of(&self, marking: &[Tokens], with_empty: bool) -> Literals {
        let mut set = Literals::with_capacity(2 * self.places);
        let literals = literals_of(marking, with_empty).into_iter();
        set.extend(
            literals.map(|(place, sign)| if sign > 0 { place } else { self.places + place }),
        );
        set
    }

    fn terms(&self, set: &Literals) -> Terms {
        set.ones()
            .map(|literal| {
                (
                    literal % self.places,
                    if literal < self.places { 1 } else { -1 },
                )
            })
            .collect()
    }

    /// The minimal over-states within a marking's literals; `None` once the budget is spent.
    fn within(&mut self, literals: &Literals) -> Result<Option<Vec<usize>>, Stop> {
        let mut candidates = vec![Literals::with_capacity(2 * self.places)];
        let mut confirmed: Vec<Literals> = Vec::new();
        while let Some(candidate) = candidates.last() {
            if self.work > LISTING_BUDGET {
                return Ok(None);
            }
            let Some(witness) = self.refute(candidate, literals)? else {
                confirmed.extend(candidates.pop());
                continue;
            };
            let witness = &self.witnesses[witness];
            let refuted: Vec<_> = candidates
                .extract_if(.., |candidate| candidate.is_subset(witness))
                .collect();
            let standing = candidates.len();
            for literal in literals.difference(witness) {
                for candidate in &refuted {
                    let mut larger = candidate.clone();
                    larger.insert(literal);
                    self.work += 20 + standing + confirmed.len();
                    if !confirmed
                        .iter()
                        .chain(&candidates[..standing])
                        .any(|other| other.is_subset(&larger))
                    {
                        candidates.push(larger);
                    }
                }
                if self.work > LISTING_BUDGET {
                    return Ok(None);
                }
            }
        }
        Ok(Some(
            confirmed
                .iter()
                .map(|overstate| self.found[overstate])
                .collect(),
        ))
    }

    /// An authorized marking in which the candidate holds, with as much else of `literals` as is
    /// at hand. If there is none, the candidate is recorded as an over-state.
    fn refute(&mut self, candidate: &Literals, literals: &Literals) -> Result<Option<usize>, Stop> {
        if self.found.contains_key(candidate) {
            return Ok(None);
        }
        let work = literals.count_ones(..) * (2 + self.witnesses.len() / 256);
        self.work += work;
        self.sets.space.meter().spend(work as u64 / 2)?;
        let mut holding = FixedBitSet::with_capacity(self.witnesses.len());
        holding.insert_range(..);
        candidate
            .ones()
            .for_each(|literal| holding.intersect_with(&self.holders[literal]));
        for literal in literals.difference(candidate) {
            if !holding.is_disjoint(&self.holders[literal]) {
                holding.intersect_with(&self.holders[literal]);
            }
        }
        if let Some(index) = holding.minimum() {
            return Ok(Some(index));
        }
        self.work += QUESTION;
        let weight = |literal| {
            if candidate.contains(literal) {
                self.places as i64 + 1
            } else {
                1
            }
        };
        let terms = literals
            .ones()
            .zip(self.terms(literals))
            .map(|(literal, (place, sign))| (place, sign * weight(literal)));
        let nearest = self
            .sets
            .space
            .maximize(self.sets.authorized, &crate::model::normalize(terms))?;
        match nearest
            .map(|(_, marking)| self.set_of(&marking, true))
            .filter(|witness| candidate.is_subset(witness))
        {
            Some(witness) => {
                witness.ones().for_each(|literal| {
                    self.holders[literal].grow_and_insert(self.witnesses.len())
                });
                self.witnesses.push(witness);
                Ok(Some(self.witnesses.len() - 1))
            }
            None => {
                self.found.insert(candidate.clone(), self.found.len());
                Ok(None)
            }
        }
    }
}
