//! Terms that between them hold for all of one set, and for nothing of another, found one by one.

use super::cubes::{self, Counted, Taste};
use super::literal::Literal;
use super::paths::{Paths, Workshop};
use super::pool::{Found, Seed};
use super::side::Side;
use super::sums::{self, Growth};
use crate::model::Predicate;
use crate::space::{Set, Stop};

/// The `def`s that one cover weighs against its cubes.
const MOST_ATOMS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strategy {
    /// Covers the refused markings with cubes and sums.
    Sums,
    /// Covers them with cubes.
    Refused,
    /// Covers the allowed markings with cubes.
    Allowed,
}

impl Strategy {
    pub const ALL: [Self; 3] = [Self::Sums, Self::Refused, Self::Allowed];

    pub fn covers_allowed(self) -> bool {
        self == Self::Allowed
    }

    pub fn is_with_sums(self) -> bool {
        self == Self::Sums
    }
}

#[derive(Clone)]
pub enum Term {
    Cube(Vec<Literal>),
    /// A `def` of the spec, or its negation.
    Atom(Predicate),
    Sum(Found),
    /// A sum that the pool has, by the number of its user.
    Pooled(usize),
}

/// Each with its meaning.
pub type Terms = Vec<(Term, Predicate)>;

impl Term {
    pub fn cost(&self, workshop: &Workshop) -> usize {
        let alphabet = &workshop.alphabet;
        match self {
            Self::Cube(cube) => cube.iter().map(|it| alphabet.costs[it.place]).sum(),
            Self::Atom(_) | Self::Pooled(_) => 1,
            Self::Sum(found) => {
                let whole = sums::cost(alphabet, &found.threshold.addends);
                found
                    .shares()
                    .map_or(whole, |(_, known)| 1 + whole - sums::cost(alphabet, known))
            }
        }
    }
}

/// A term, and what it would leave to cover.
struct Offer {
    term: Term,
    predicate: Predicate,
    rest: Set,
    counted: Counted,
}

pub struct Cover<'a> {
    workshop: &'a Workshop<'a>,
    pub strategy: Strategy,
    pub work: u64,
    unwanted: &'a Counted,
    /// Those that have covered something each time that they were tried.
    seeds: Vec<&'a Seed>,
    atoms: Vec<&'a Predicate>,
    taste: Taste,
    /// Each with its meaning, and what was left to cover before it.
    terms: Vec<(Term, Predicate, Set)>,
    left: Set,
    counted: Counted,
}

impl<'a> Cover<'a> {
    pub fn new(
        workshop: &'a Workshop,
        strategy: Strategy,
        [refused, allowed]: &'a [Side; 2],
        seeds: &'a [Seed],
    ) -> Self {
        let (wanted, unwanted) = if strategy.covers_allowed() {
            (allowed, refused)
        } else {
            (refused, allowed)
        };
        let fitting = wanted
            .atoms
            .iter()
            .zip(&unwanted.atoms)
            .filter(|(ours, theirs)| ours.1 && !theirs.1);
        Self {
            workshop,
            strategy,
            work: 0,
            unwanted: &unwanted.counted,
            seeds: seeds.iter().filter(|_| strategy.is_with_sums()).collect(),
            atoms: fitting.map(|(ours, _)| &ours.0).take(MOST_ATOMS).collect(),
            taste: Taste::default(),
            terms: Vec::new(),
            left: wanted.set.clone(),
            counted: wanted.counted.clone(),
        }
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    fn take(&mut self, term: Term, predicate: Predicate, rest: Set) {
        if let Term::Cube(cube) = &term {
            self.taste.familiar.extend(cube);
        }
        self.terms
            .push((term, predicate, std::mem::replace(&mut self.left, rest)));
    }

    /// Starts from some terms, with a whim for the choices to come. Tells whether those suffice.
    pub fn resume(&mut self, terms: Terms, whim: usize) -> Result<bool, Stop> {
        let workshop = self.workshop;
        self.taste.whim = whim;
        for (term, predicate) in terms {
            workshop.spend(500 + 4 * self.counted.0.links())?;
            let rest = workshop.space.filter(&self.left, &!predicate.clone())?;
            self.take(term, predicate, rest);
        }
        self.counted.0 = workshop.paths(&self.left)?;
        self.counted.1 = workshop.tally(&mut self.counted.0)?;
        Ok(workshop.space.is_empty(&self.left))
    }

    /// Adds a term, and tells whether that completes the cover.
    pub fn extend(&mut self, deadline: u64) -> Result<bool, Stop> {
        let start = self.workshop.work();
        let Offer {
            term,
            predicate,
            rest,
            counted,
        } = self.best_offer(deadline)?;
        self.take(term, predicate, rest);
        self.counted = counted;
        self.work += self.workshop.work() - start;
        Ok(self.workshop.space.is_empty(&self.left))
    }

    fn offer(
        &self,
        term: Term,
        predicate: Predicate,
        (rest, mut paths): (Set, Paths),
    ) -> Result<Offer, Stop> {
        let tally = self.workshop.tally(&mut paths)?;
        Ok(Offer {
            term,
            predicate,
            rest,
            counted: (paths, tally),
        })
    }

    fn offer_as_it_is(&self, term: Term, predicate: Predicate) -> Result<Offer, Stop> {
        self.offer(
            term,
            predicate.clone(),
            self.workshop.without(&self.left, predicate)?,
        )
    }

    fn offer_sum(&self, seed: Seed, is_pooled: bool, deadline: u64) -> Result<Option<Offer>, Stop> {
        let (wanted, unwanted) = ((&self.left, &self.counted.0), &self.unwanted.0);
        let Some(mut growth) = Growth::new(self.workshop, seed.addends.clone(), wanted, unwanted)?
        else {
            return Ok(None);
        };
        growth.grow(self.workshop, unwanted, deadline)?;
        if self.workshop.space.equal(&growth.rest.0, &self.left) {
            return Ok(None);
        }
        let Growth { threshold, rest } = growth;
        let predicate = threshold.predicate();
        let found = Found {
            threshold,
            seed: is_pooled.then_some(seed),
        };
        self.offer(Term::Sum(found), predicate, rest).map(Some)
    }

    /// The term that covers most for its size.
    fn best_offer(&mut self, deadline: u64) -> Result<Offer, Stop> {
        let (workshop, mut offers) = (self.workshop, Vec::new());
        for &atom in &self.atoms {
            offers.push(self.offer_as_it_is(Term::Atom(atom.clone()), atom.clone())?);
        }
        for seed in std::mem::take(&mut self.seeds) {
            let offer = self.offer_sum(seed.clone(), true, deadline)?;
            self.seeds.extend(offer.as_ref().map(|_| seed));
            match offer {
                // No cube can beat it, and a long one is slow to find.
                Some(offer)
                    if workshop.space.is_empty(&offer.rest) && offer.term.cost(workshop) <= 2 =>
                {
                    return Ok(offer);
                }
                offer => offers.extend(offer),
            }
        }
        let cube = cubes::cube(workshop, &self.counted, self.unwanted, &self.taste)?;
        let addends =
            sums::from_cube(&workshop.alphabet, &cube).filter(|_| self.strategy.is_with_sums());
        let predicate = Predicate::all(cube.iter().map(|it| it.predicate(&workshop.alphabet)));
        let mut best = self.offer_as_it_is(Term::Cube(cube), predicate)?;
        let left = |offer: &Offer| offer.counted.1.total;
        if let Some(addends) = addends {
            let sum = self.offer_sum(
                Seed {
                    addends,
                    entry: None,
                },
                false,
                deadline,
            )?;
            // As a sum, a long cube may serve other transitions too.
            let is_better = |sum: &Offer| {
                left(sum) < left(&best)
                    || (left(sum) == left(&best) && best.term.cost(workshop) > 3)
            };
            best = sum.filter(is_better).unwrap_or(best);
        }
        let worth = |offer: &Offer| {
            (self.counted.1.total - left(offer)) / (offer.term.cost(workshop) as f64).sqrt()
        };
        Ok(offers.into_iter().fold(best, |best, offer| {
            if worth(&offer) > worth(&best) {
                offer
            } else {
                best
            }
        }))
    }

    /// Its terms, without those that later ones have made needless.
    pub fn irredundant(self, deadline: u64) -> Result<Terms, Stop> {
        let (workshop, mut kept, mut uncovered) = (self.workshop, Vec::new(), Vec::new());
        for (term, predicate, left) in self.terms.into_iter().rev() {
            let only_here = Predicate::all(
                [predicate.clone()]
                    .into_iter()
                    .chain(uncovered.iter().cloned()),
            );
            workshop.spend(200 * uncovered.len())?;
            if uncovered.is_empty()
                || workshop.work() > deadline
                || workshop.space.occurring(&left, &[only_here])?[0]
            {
                kept.push((term, predicate.clone()));
                uncovered.push(!predicate);
            }
        }
        kept.reverse();
        Ok(kept)
    }
}
