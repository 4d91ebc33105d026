//! The search for one condition: three strategies side by side, and then second tries at the best.

use super::cover::{Cover, Strategy, Term, Terms};
use super::expression::{Expressions, Id};
use super::paths::Workshop;
use super::pool::{Pool, Seed};
use super::side::Side;
use super::support::Support;
use super::{decisions, factor};
use crate::model::{Predicate, TransitionId};
use crate::random::Random;
use crate::space::{Set, Stop};

/// A rival of a finished cover may do this much work in any case.
const LEAST_PATIENCE: u64 = 300_000;
/// Diagrams with more links lose the places that do not matter.
const LARGE: usize = 12_000;
/// The visits for each link that a search needs to get anywhere.
const LEAST_VISITS: u64 = 100;
/// A sum of more terms that serves as it is ends the search.
const LONG: usize = 8;
/// A cover of so many terms is weighed against the decision diagram, which parity keeps small.
const MANY_TERMS: usize = 48;
const MOST_RETRIES: usize = 64;

/// In links visited.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub first: u64,
    pub retries: u64,
}

/// A condition before it is written. Its sums may yet grow, to be shared.
pub enum Draft {
    /// The terms cover where it fails, or else where it holds.
    Cover { holds: bool, terms: Vec<Term> },
    /// Where it fails and where it holds: no cover was found in time, or none so short.
    Diagram([Set; 2]),
}

struct Best {
    cost: usize,
    strategy: Strategy,
    terms: Terms,
}

impl Best {
    /// A lone sum may come to be shared. Else, cubes read better.
    fn rank(&self) -> (usize, bool, bool) {
        let is_lone_sum = matches!(self.terms[..], [(Term::Sum(_), _)]) && self.cost > 3;
        (self.cost, !is_lone_sum, self.strategy.is_with_sums())
    }
}

pub struct Search<'a> {
    workshop: &'a Workshop<'a>,
    pool: Pool,
    atoms: Vec<Predicate>,
    support: Support,
    /// By strategy, how often in a row another has done better.
    losses: [u32; 3],
    /// How often in a row the allowance has not sufficed. Each time, the next gets half.
    failures: u32,
}

impl<'a> Search<'a> {
    pub fn new(workshop: &'a Workshop, pool: Pool, atoms: Vec<Predicate>) -> Self {
        Self {
            workshop,
            pool,
            atoms,
            support: Support::new(workshop),
            losses: [0; 3],
            failures: 0,
        }
    }

    /// `sets` are where the condition has to fail, and where it has to hold.
    pub fn separate(
        &mut self,
        sets: [Set; 2],
        transition: Option<TransitionId>,
        allowance: Allowance,
    ) -> Result<Draft, Stop> {
        let (workshop, space) = (self.workshop, self.workshop.space);
        if space.is_empty(&sets[1]) {
            return Ok(Draft::Cover {
                holds: true,
                terms: Vec::new(),
            });
        }
        let allowed_visits = allowance.first >> self.failures.min(32);
        if self.failures > 0
            && allowed_visits < LEAST_VISITS * space.diagram(&sets[1])?.nodes() as u64
        {
            return Ok(Draft::Diagram(sets));
        }
        let (mut atoms, mut seeds) = (self.atoms.clone(), self.pool.seeds(space.net(), transition));
        let mut sides = [
            Side::new(workshop, &sets[0], &atoms)?,
            Side::new(workshop, &sets[1], &atoms)?,
        ];
        if let Some(sum) = self
            .pool
            .ready_made(workshop, &sets)?
            .filter(|it| it.threshold.addends.len() > LONG)
        {
            let terms = vec![Term::Pooled(
                self.pool.adopt(workshop, sum, &sides, &sets[1])?,
            )];
            return Ok(Draft::Cover {
                holds: false,
                terms,
            });
        }
        if sides.iter().map(Side::links).sum::<usize>() > LARGE
            && let Some((smaller, erased)) = self.support.shrink(workshop, &sides)?
        {
            seeds.retain(|seed| seed.addends.iter().all(|(it, _)| !erased[it.place]));
            atoms.retain(|atom| {
                let mut reads_erased = false;
                atom.visit_places(space.net(), &mut |place| reads_erased |= erased[place]);
                !reads_erased
            });
            sides = [
                Side::new(workshop, &smaller[0], &atoms)?,
                Side::new(workshop, &smaller[1], &atoms)?,
            ];
        }
        let deadline = workshop.work() + allowed_visits;
        let best = self.race(&sides, &seeds, deadline)?;
        let Some(best) = best else {
            self.failures += u32::from(workshop.work() > deadline);
            return Ok(Draft::Diagram(sets));
        };
        let Best {
            strategy, terms, ..
        } = self.retry(best, &sides, &seeds, workshop.work() + allowance.retries)?;
        self.losses.iter_mut().for_each(|count| *count += 1);
        (self.losses[strategy as usize], self.failures) = (0, 0);
        let terms = terms.into_iter().map(|(term, _)| match term {
            Term::Sum(sum) => self
                .pool
                .adopt(workshop, sum, &sides, &sets[1])
                .map(Term::Pooled),
            other => Ok(other),
        });
        Ok(Draft::Cover {
            holds: strategy.covers_allowed(),
            terms: terms.collect::<Result<_, _>>()?,
        })
    }

    fn is_over(&self, deadline: u64) -> bool {
        self.workshop.work() > deadline || self.workshop.space.meter().should_hand_in()
    }

    /// Gives the strategies turns, since any of them may take exponentially many terms.
    fn race(&self, sides: &[Side; 2], seeds: &[Seed], deadline: u64) -> Result<Option<Best>, Stop> {
        let mut covers: Vec<_> = Strategy::ALL
            .map(|it| Cover::new(self.workshop, it, sides, seeds))
            .into();
        let (mut best, mut patience) = (None::<Best>, u64::MAX);
        let mut most_terms = None;
        // One that keeps losing gets less and less.
        let pace = |cover: &Cover| {
            (cover.work + 1)
                << self.losses[cover.strategy as usize]
                    .saturating_sub(2)
                    .min(4)
        };
        while let Some(next) = (0..covers.len()).min_by_key(|&index| pace(&covers[index])) {
            if self.is_over(deadline) || pace(&covers[next]) > patience {
                break;
            }
            if covers[next].extend(deadline)? {
                patience = patience.min(pace(&covers[next]).saturating_mul(2).max(LEAST_PATIENCE));
                let found = self.finish(covers.remove(next), deadline)?;
                best = best
                    .filter(|best| best.rank() <= found.rank())
                    .or(Some(found));
            }
            if most_terms.is_none()
                && best.is_none()
                && covers.iter().any(|cover| cover.len() >= MANY_TERMS)
            {
                let decisions = self.workshop.space.separate(&sides[1].set, &sides[0].set)?;
                most_terms = Some(
                    2 * decisions
                        .tests
                        .iter()
                        .map(|(_, branches)| branches.len())
                        .sum::<usize>(),
                );
            }
            let most = best.as_ref().map(|best| best.cost).or(most_terms);
            covers.retain(|cover| most.is_none_or(|most| cover.len() + 1 < most));
        }
        Ok(best)
    }

    /// Drops some terms, and covers what that uncovers with other choices, over and over.
    fn retry(
        &self,
        mut best: Best,
        sides: &[Side; 2],
        seeds: &[Seed],
        deadline: u64,
    ) -> Result<Best, Stop> {
        let mut random = Random(0);
        for round in 1..=MOST_RETRIES.min(3 * best.cost.saturating_sub(2)) {
            if self.is_over(deadline) {
                break;
            }
            let is_afresh = round % 4 == 0;
            let strategy = if is_afresh {
                Strategy::ALL[round / 4 % 3]
            } else {
                best.strategy
            };
            let mut kept = if is_afresh {
                Vec::new()
            } else {
                best.terms.clone()
            };
            random.shuffle(&mut kept);
            kept.truncate(kept.len().saturating_sub(1 + random.below(3)));
            let mut cover = Cover::new(self.workshop, strategy, sides, seeds);
            let mut is_complete = cover.resume(kept, round)?;
            while !is_complete
                && cover.len() < best.cost.max(best.terms.len())
                && !self.is_over(deadline)
            {
                is_complete = cover.extend(deadline)?;
            }
            if is_complete {
                let found = self.finish(cover, deadline)?;
                best = if found.rank() <= best.rank() {
                    found
                } else {
                    best
                };
            }
        }
        Ok(best)
    }

    /// Its cost is the names that the terms take once they are factored, a shared sum as one.
    fn finish(&self, cover: Cover, deadline: u64) -> Result<Best, Stop> {
        let (strategy, terms) = (cover.strategy, cover.irredundant(deadline)?);
        let (sums, others): (Vec<_>, Vec<_>) = terms
            .iter()
            .map(|it| &it.0)
            .partition(|term| matches!(term, Term::Sum(_)));
        let mut expressions = Expressions::default();
        let root = self.factored(others, true, &mut expressions);
        let sums: usize = sums.into_iter().map(|term| term.cost(self.workshop)).sum();
        Ok(Best {
            cost: expressions.names(self.workshop.space.net(), root) + sums,
            strategy,
            terms,
        })
    }

    fn factored<'t>(
        &self,
        terms: impl IntoIterator<Item = &'t Term>,
        holds: bool,
        expressions: &mut Expressions,
    ) -> Id {
        let alphabet = &self.workshop.alphabet;
        let parts = |term: &Term| match term {
            Term::Cube(cube) => cube.iter().map(|it| it.predicate(alphabet)).collect(),
            Term::Atom(atom) => vec![atom.clone()],
            Term::Sum(sum) => vec![sum.threshold.predicate()],
            Term::Pooled(user) => self
                .pool
                .predicate(alphabet, *user)
                .conjuncts()
                .into_iter()
                .cloned()
                .collect(),
        };
        let mut leaves = |term| {
            parts(term)
                .into_iter()
                .map(|it| expressions.leaf(if holds { it } else { !it }))
                .collect()
        };
        let products = terms.into_iter().map(&mut leaves).collect();
        factor::factor(expressions, products, holds)
    }

    pub fn express(&self, draft: &Draft, expressions: &mut Expressions) -> Result<Id, Stop> {
        let space = self.workshop.space;
        Ok(match draft {
            Draft::Cover { holds, terms } => self.factored(terms, *holds, expressions),
            Draft::Diagram([refused, allowed]) => decisions::express(
                &self.workshop.alphabet,
                &space.separate(allowed, refused)?,
                expressions,
            ),
        })
    }
}
