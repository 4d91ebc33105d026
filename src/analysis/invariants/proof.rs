//! Proves a claim from the net's structure, by showing that each way to break it is contradictory.
//!
//! The negated claim is split into cases, each a conjunction of inequalities. Most cases fall to a
//! few place invariants, picked greedily; the rest go to a linear program (`certificate`).

use std::collections::BTreeMap;

use super::certificate::Structure;
use super::formula::{Formula, Inequality, negation};
use crate::model::{Marking, Predicate};
use crate::space::{Flow, Plant};

/// Terms that the proofs may handle in all: a base, and more for each claim and each place.
const BASE_BUDGET: usize = 10_000_000;
const BUDGET_PER_ITEM: usize = 300;
/// Case distinctions within one another.
const DEEPEST: usize = 48;
/// A place invariant is long beside a sum that has this many times fewer terms.
const LONG: usize = 16;

pub struct Prover<'a> {
    structure: Structure<'a>,
    initial: Marking,
    /// For each place invariant, whether it has no negative weight.
    non_negative: Vec<bool>,
    budget: usize,
}

impl<'a> Prover<'a> {
    pub fn new(plant: &'a Plant, claims: usize) -> Self {
        Self {
            structure: Structure::new(plant),
            initial: plant.net.initial(),
            non_negative: (plant.flows.iter())
                .map(|flow| flow.terms.iter().all(|&(_, weight)| weight > 0))
                .collect(),
            budget: BASE_BUDGET + BUDGET_PER_ITEM * (claims + plant.net.places.len()),
        }
    }

    /// True only if the claim holds in every reachable marking.
    pub fn proves(&mut self, claim: &Predicate) -> bool {
        let plant = self.structure.plant;
        // No claim may use up what the others need.
        let kept = self.budget / 2;
        self.budget -= kept;
        let proved = claim.holds(plant.net, &self.initial)
            && negation(plant, claim, &mut self.budget)
                .is_some_and(|breach| self.refutes(&breach, Vec::new(), Vec::new(), 0));
        self.budget += kept;
        proved
    }

    /// Whether no reachable marking satisfies the formula, the facts, and one of each of the choices.
    fn refutes<'f>(
        &mut self,
        formula: &'f Formula,
        mut facts: Vec<&'f Inequality>,
        mut choices: Vec<&'f [Formula]>,
        depth: usize,
    ) -> bool {
        let (known, mut stack) = (facts.len(), vec![formula]);
        while let Some(formula) = stack.pop() {
            match formula {
                Formula::Atom(inequality) => facts.push(inequality),
                Formula::All(parts) => stack.extend(parts),
                Formula::Any(parts) => choices.push(parts),
            }
        }
        if self.spend(1 + facts.len() + choices.len()).is_none() {
            return false;
        }
        if facts.len() > known
            && (facts[known..]
                .iter()
                .any(|fact| self.too_great(&[fact]) == Some(true))
                || (facts.len() > 1 && self.too_great(&facts) == Some(true))
                || self.structure.contradicts(&facts, &mut self.budget))
        {
            return true;
        }
        let fewest = (0..choices.len()).min_by_key(|&index| choices[index].len());
        fewest.filter(|_| depth < DEEPEST).is_some_and(|index| {
            let cases = choices.remove(index);
            (cases.iter()).all(|case| self.refutes(case, facts.clone(), choices.clone(), depth + 1))
        })
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.budget = self.budget.checked_sub(work)?;
        Some(())
    }

    /// Whether the sum of the facts asks for more than the bounds of its places allow, after taking
    /// from it each place invariant that lowers that allowance.
    fn too_great(&mut self, facts: &[&Inequality]) -> Option<bool> {
        let (mut sum, mut least) = (BTreeMap::<usize, i128>::new(), 0_i128);
        for fact in facts {
            self.spend(fact.terms.len())?;
            least = least.checked_add(fact.least)?;
            for &(variable, weight) in &fact.terms {
                *sum.entry(variable).or_default() += i128::from(weight);
            }
        }
        let plant = self.structure.plant;
        let mut flows = Vec::new();
        for &place in sum.keys() {
            let through = self.structure.flows_through(place);
            flows.extend(
                through
                    .iter()
                    .map(|&flow| (plant.flows[flow].terms.len(), flow, place)),
            );
        }
        self.spend(flows.len())?;
        flows.sort_unstable();
        flows.dedup_by_key(|&mut (_, flow, _)| flow);
        for (len, flow, place) in flows {
            let Flow { terms, total } = &plant.flows[flow];
            let term = |&place: &usize| {
                let position = terms.binary_search_by_key(&place, |&(other, _)| other);
                position.ok().map(|position| terms[position])
            };
            let times = sum[&place] / i128::from(term(&place)?.1);
            if times == 0 {
                continue;
            }
            // A long invariant would only give the other places negative weights, which allow nothing.
            let long = len > LONG * sum.len() && times > 0 && self.non_negative[flow];
            let shared: Vec<_> = sum.keys().take_while(|_| long).filter_map(term).collect();
            let terms = if long { &shared } else { terms };
            if self.spend(if long { sum.len() } else { len }).is_none() {
                break;
            }
            let weights = |times: i128| {
                let sum = &sum;
                terms.iter().map(move |&(place, weight)| {
                    let old = sum.get(&place).copied().unwrap_or(0);
                    Some((place, old.checked_sub(times.checked_mul(weight.into())?)?))
                })
            };
            let taken = times.checked_mul(*total)?;
            if self.greatest(weights(times), taken)? < self.greatest(weights(0), 0)? {
                let weights: Vec<_> = weights(times).collect::<Option<_>>()?;
                sum.extend(weights);
                least = least.checked_sub(taken)?;
            }
        }
        Some(self.greatest(sum.into_iter().map(Some), 0)? < (0, least))
    }

    /// The most that a linear function can be: its unbounded terms, then the sum of the others.
    fn greatest(
        &self,
        terms: impl Iterator<Item = Option<(usize, i128)>>,
        constant: i128,
    ) -> Option<(usize, i128)> {
        let (mut unbounded, mut most) = (0, constant);
        for term in terms {
            let (variable, weight) = term?;
            match self.structure.bound(variable) {
                _ if weight <= 0 => {}
                None => unbounded += 1,
                Some(bound) => most = most.checked_add(weight.checked_mul(bound.into())?)?,
            }
        }
        Some((unbounded, most))
    }
}
