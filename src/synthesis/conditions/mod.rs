//! A controller as an interlock list: each `ctrl` transition's own rules, and one extra condition
//! where those do not suffice. `docs/conditions.md` describes the search.
//!
//! An extra condition has to hold where the move is allowed, and to fail where only the controller
//! stops it. Every other marking is free, and that freedom is what makes it short.

mod cover;
mod cubes;
mod decisions;
mod expression;
mod factor;
mod literal;
mod paths;
mod pool;
mod sharing;
mod sums;

use std::sync::Arc;

use self::cover::{Cover, Side, Strategy, Term};
use self::expression::{Expressions, Id};
use self::paths::Workshop;
use self::pool::Pool;
use super::options::Effort;
use crate::model::{Condition, Conditions, Net, Predicate, Spec};
use crate::space::{Set, Stop};
use crate::supervisor::Supervisor;

/// A rival of a finished cover may do this much work in any case.
const LEAST_PATIENCE: u64 = 300_000;
/// The user's `def`s that are tried as parts.
const MOST_DEFINITIONS: usize = 256;

/// The links that the search may visit in all.
fn allowance(effort: Effort) -> u64 {
    match effort {
        Effort::Quick => 20_000_000,
        Effort::Normal => 400_000_000,
        Effort::Thorough => 8_000_000_000,
    }
}

/// `serves` is left empty.
pub fn conditions(supervisor: &Supervisor, effort: Effort) -> Result<Conditions, Stop> {
    let (space, rules, net) = (supervisor.space, supervisor.rules, supervisor.net());
    let row = |(transition, lawful): (_, Predicate)| Condition {
        transition,
        rules: Vec::new(),
        lawful,
        extra: None,
        serves: Vec::new(),
    };
    let mut rows: Vec<_> = rules.moves.permitted.iter().cloned().map(row).collect();
    (rules.bans.iter()).for_each(|&(rule, transition, _)| rows[transition].rules.push(rule));
    let mut conditions = Conditions::default();
    if !space.is_empty(&supervisor.border) || !space.is_empty(&supervisor.dropped) {
        let mut sets = [
            supervisor.authorized(),
            &supervisor.border,
            &supervisor.kept,
            &supervisor.dropped,
        ]
        .map(Set::clone);
        let space = space.symbolic(&mut sets)?;
        let [authorized, border, kept, dropped] = sets;
        let needy = space.crossing(&authorized, &border, &rules.controllable)?;
        let universe = space.union(&authorized, &dropped)?;
        let workshop = Workshop::new(space, &universe)?;
        let mut search = Search {
            atoms: atoms(supervisor.spec, &workshop, &universe)?,
            pool: Pool::new(&workshop, rules),
            workshop: &workshop,
            losses: [0; 3],
        };
        let mut drafts = Vec::new();
        let allowance = allowance(effort);
        // The easy ones leave their share to the others, so each may take more than its own.
        let share =
            |left: usize| allowance.saturating_sub(workshop.work()) / (left as u64).div_ceil(2);
        for (done, &id) in needy.iter().enumerate() {
            let only = rules.controllable.only(|other| other == id);
            let allowed = space.preimage(&authorized, &authorized, &only)?;
            let refused = space.preimage(&border, &authorized, &only)?;
            drafts.push(search.separate(
                [refused, allowed],
                Some(id),
                share(needy.len() - done),
            )?);
        }
        if !space.is_empty(&dropped) {
            drafts.push(search.separate([dropped, kept], None, allowance / 16)?);
        }
        let mut expressions = Expressions::default();
        let mut roots = Vec::new();
        for draft in &drafts {
            roots.push(search.express(draft, &mut expressions)?);
        }
        // The start is no part of the interlock list, and so shares nothing with it.
        if let Some(start) = roots.get(needy.len()) {
            let (_, written) = sharing::write(
                net,
                &expressions,
                &[*start],
                names("start", supervisor.spec),
            );
            conditions.start = written.into_iter().next();
        }
        let (definitions, extras) = sharing::write(
            net,
            &expressions,
            &roots[..needy.len()],
            names("shared", supervisor.spec),
        );
        (needy.iter().zip(extras)).for_each(|(&id, extra)| rows[id].extra = Some(extra));
        conditions.definitions = definitions;
    }
    rows.retain(|row| row.extra.is_some() || !row.rules.is_empty());
    Ok(Conditions { rows, ..conditions })
}

/// `shared_1`, `shared_2` and so on, but for those that the spec has taken.
fn names(stem: &str, spec: &Spec) -> impl Iterator<Item = String> {
    let names = (1..).map(move |number| format!("{stem}_{number}"));
    names.filter(|name| !spec.taken.contains(name))
}

/// The user's `def`s that say more than one name does, and tell some markings apart; each also negated.
fn atoms(spec: &Spec, workshop: &Workshop, universe: &Set) -> Result<Vec<Predicate>, Stop> {
    let telling = spec
        .definitions
        .iter()
        .filter(|it| spec.net.words().names(&it.meaning) > 1);
    let named = telling
        .take(4 * MOST_DEFINITIONS)
        .map(|it| Predicate::Named(Arc::clone(it)));
    let both: Vec<_> = named.flat_map(|it| [it.clone(), !it]).collect();
    let occurring = workshop.space.occurring(universe, &both)?;
    let varying = both
        .chunks(2)
        .zip(occurring.chunks(2))
        .filter(|(_, found)| found[0] && found[1]);
    Ok(varying
        .take(MOST_DEFINITIONS)
        .flat_map(|(pair, _)| pair)
        .cloned()
        .collect())
}

/// A condition before it is written. Its sums may yet grow, to be shared.
enum Draft {
    /// The terms cover where it fails, or else where it holds.
    Cover { holds: bool, terms: Vec<Term> },
    /// Where it fails and where it holds: no cover was found in time.
    Diagram([Set; 2]),
}

struct Search<'a> {
    workshop: &'a Workshop<'a>,
    pool: Pool,
    atoms: Vec<Predicate>,
    /// By strategy, how often in a row another has done better.
    losses: [u32; 3],
}

impl Search<'_> {
    fn net(&self) -> &Net {
        self.workshop.space.net()
    }

    /// Runs the strategies side by side, since any of them may take exponentially many terms.
    fn separate(
        &mut self,
        sets: [Set; 2],
        transition: Option<usize>,
        allowance: u64,
    ) -> Result<Draft, Stop> {
        let (workshop, space) = (self.workshop, self.workshop.space);
        if space.is_empty(&sets[1]) {
            return Ok(Draft::Cover {
                holds: true,
                terms: Vec::new(),
            });
        }
        let deadline = workshop.work() + allowance;
        let [refused, allowed] = &sets;
        let sides = [
            Side::new(workshop, refused, &self.atoms)?,
            Side::new(workshop, allowed, &self.atoms)?,
        ];
        let seeds = self.pool.seeds(self.net(), transition);
        let mut covers: Vec<_> = Strategy::ALL
            .map(|it| Cover::new(workshop, it, &sides, &seeds))
            .into();
        let mut best: Option<(usize, Strategy, Vec<Term>)> = None;
        let mut patience = u64::MAX;
        // One that keeps losing gets less and less.
        let pace = |cover: &Cover| {
            (cover.work + 1)
                << self.losses[cover.strategy as usize]
                    .saturating_sub(2)
                    .min(5)
        };
        while let Some(next) = (0..covers.len()).min_by_key(|&index| pace(&covers[index])) {
            if workshop.work() > deadline
                || pace(&covers[next]) > patience
                || space.meter().should_hand_in()
            {
                break;
            }
            if !covers[next].extend(deadline)? {
                covers.retain(|cover| best.as_ref().is_none_or(|best| cover.len() < best.0));
                continue;
            }
            let cover = covers.remove(next);
            patience = patience.min(pace(&cover).saturating_mul(2).max(LEAST_PATIENCE));
            let (strategy, terms) = (cover.strategy, cover.irredundant(deadline)?);
            let cost = self.cost(&terms);
            if best.as_ref().is_none_or(|best| {
                (cost, strategy.is_with_sums()) < (best.0, best.1.is_with_sums())
            }) {
                best = Some((cost, strategy, terms));
            }
            covers.retain(|cover| best.as_ref().is_none_or(|best| cover.len() + 1 < best.0));
        }
        let Some((_, winner, mut terms)) = best else {
            return Ok(Draft::Diagram(sets));
        };
        self.losses.iter_mut().for_each(|count| *count += 1);
        self.losses[winner as usize] = 0;
        for term in &mut terms {
            if let Term::Sum(sum) = term {
                *term = Term::Pooled(self.pool.adopt(workshop, sum.clone(), &sides)?);
            }
        }
        Ok(Draft::Cover {
            holds: winner.covers_allowed(),
            terms,
        })
    }

    /// The names that the terms take once they are factored, with a sum that is shared as one.
    fn cost(&self, terms: &[Term]) -> usize {
        let (sums, others): (Vec<_>, Vec<_>) =
            terms.iter().partition(|term| matches!(term, Term::Sum(_)));
        let mut expressions = Expressions::default();
        let root = self.factored(others, true, &mut expressions);
        let sums = sums.into_iter().map(|term| term.cost(self.workshop));
        expressions.names(self.net(), root) + sums.sum::<usize>()
    }

    fn factored<'t>(
        &self,
        terms: impl IntoIterator<Item = &'t Term>,
        holds: bool,
        expressions: &mut Expressions,
    ) -> Id {
        let parts = |term: &Term| match term {
            Term::Cube(cube) => cube
                .iter()
                .map(|it| it.predicate(&self.workshop.alphabet))
                .collect(),
            Term::Atom(atom) => vec![atom.clone()],
            Term::Sum(sum) => vec![sum.threshold.predicate()],
            Term::Pooled(user) => vec![self.pool.predicate(*user)],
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

    fn express(&self, draft: &Draft, expressions: &mut Expressions) -> Result<Id, Stop> {
        Ok(match draft {
            Draft::Cover { holds, terms } => self.factored(terms, *holds, expressions),
            Draft::Diagram([refused, allowed]) => {
                let decisions = self.workshop.space.separate(allowed, refused)?;
                decisions::express(self.net(), &decisions, expressions)
            }
        })
    }
}
