//! Shows that inequalities contradict the state equation (Farkas's lemma).
//!
//! If no transition raises `y · m`, then `y · m <= y · m0` in every reachable marking. A
//! certificate is such a `y` and a non-negative combination `a · m >= c` of the inequalities, for
//! which the bounds of the places keep `(a - y) · m` below `c - y · m0`. A linear program finds it
//! in floating point, among the places near the inequalities; it counts only once checked exactly.

use std::collections::BTreeMap;

use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};
use num_bigint::BigInt;

use super::formula::Inequality;
use crate::linear::integer_multiples;
use crate::model::{PlaceId, Terms, Tokens, TransitionId};
use crate::space::Plant;

/// The places that `y` may weigh: first few, since that is quick and mostly enough, then more.
const NEIGHBOURHOODS: [usize; 2] = [24, 400];

/// Past this many rows the solver takes longer than exploring would.
const MOST_ROWS: usize = 1500;

/// The net, indexed by place.
pub struct Structure<'a> {
    pub plant: &'a Plant<'a>,
    effects: &'a [Terms],
    changes: Vec<Vec<(TransitionId, i64)>>,
    flows: Vec<Vec<usize>>,
}

impl<'a> Structure<'a> {
    pub fn new(plant: &'a Plant) -> Self {
        let effects = &plant.effects;
        let mut changes = vec![Vec::new(); plant.net.places.len()];
        for (transition, effect) in effects.iter().enumerate() {
            effect
                .iter()
                .for_each(|&(place, change)| changes[place].push((transition, change)));
        }
        let mut flows = vec![Vec::new(); plant.net.places.len()];
        for (index, flow) in plant.flows.iter().enumerate() {
            flow.terms
                .iter()
                .for_each(|&(place, _)| flows[place].push(index));
        }
        Self {
            plant,
            effects,
            changes,
            flows,
        }
    }

    pub fn bound(&self, variable: usize) -> Option<Tokens> {
        self.plant.bounds.get(variable).copied().unwrap_or(Some(1))
    }

    pub fn flows_through(&self, variable: usize) -> &[usize] {
        self.flows.get(variable).map_or(&[], Vec::as_slice)
    }

    /// True only if no reachable marking satisfies all the facts.
    pub fn contradicts(&self, facts: &[&Inequality], budget: &mut usize) -> bool {
        for most in NEIGHBOURHOODS {
            let Some(places) = self.neighbourhood(facts, most, budget) else {
                return false;
            };
            let weights = self.solve(facts, &places, budget);
            let mut candidates = weights
                .iter()
                .flat_map(|weights| integer_multiples(weights));
            if candidates.any(|weights| self.certifies(facts, &places, &weights)) {
                return true;
            }
            if places.len() < most {
                break;
            }
        }
        false
    }

    /// Up to `most` places, those nearest to the facts by invariants and then by transitions.
    fn neighbourhood(
        &self,
        facts: &[&Inequality],
        most: usize,
        budget: &mut usize,
    ) -> Option<Vec<PlaceId>> {
        let mut places = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        let mut add = |places: &mut Vec<PlaceId>, terms: &Terms| {
            *budget = budget.checked_sub(terms.len().min(2 * most))?;
            let new = terms.iter().map(|&(place, _)| place);
            let new = new.filter(|&place| place < self.changes.len() && seen.insert(place));
            places.extend(new.take(most - places.len()));
            Some(())
        };
        facts
            .iter()
            .try_for_each(|fact| add(&mut places, &fact.terms))?;
        let (mut by_flows, mut by_transitions) = (0, 0);
        while by_transitions < places.len() && places.len() < most {
            if by_flows < places.len() {
                for &flow in &self.flows[places[by_flows]] {
                    add(&mut places, &self.plant.flows[flow].terms)?;
                }
                by_flows += 1;
            } else {
                for &(transition, _) in &self.changes[places[by_transitions]] {
                    add(&mut places, &self.effects[transition])?;
                }
                by_transitions += 1;
            }
        }
        Some(places)
    }

    /// A multiplier for each fact, then `y` for each of the places.
    fn solve(
        &self,
        facts: &[&Inequality],
        places: &[PlaceId],
        budget: &mut usize,
    ) -> Option<Vec<f64>> {
        type Row = Vec<(Variable, f64)>;
        const POSITIVE: (f64, f64) = (0.0, f64::INFINITY);
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let (mut excess, mut raised) =
            (BTreeMap::<usize, Row>::new(), BTreeMap::<usize, Row>::new());
        let (mut margin, mut unknowns) = (Row::new(), Vec::new());
        for fact in facts {
            let multiplier = problem.add_var(1.0, POSITIVE);
            unknowns.push(vec![(multiplier, 1.0)]);
            margin.push((multiplier, fact.least as f64));
            for &(variable, weight) in &fact.terms {
                excess
                    .entry(variable)
                    .or_default()
                    .push((multiplier, weight as f64));
            }
        }
        for &place in places {
            let parts = [1.0, -1.0].map(|sign| (problem.add_var(1.0, POSITIVE), sign));
            let times = |factor: i64| parts.map(|(part, sign)| (part, sign * factor as f64));
            unknowns.push(parts.to_vec());
            margin.extend(times(-self.plant.net.places[place].initial));
            excess.entry(place).or_default().extend(times(-1));
            for &(transition, change) in &self.changes[place] {
                raised.entry(transition).or_default().extend(times(change));
            }
        }
        let rows = excess.len() + raised.len();
        if rows > MOST_ROWS {
            return None;
        }
        let entries: usize = excess.values().chain(raised.values()).map(Vec::len).sum();
        *budget = budget.checked_sub(entries * (4 + rows / 32))?;
        for (variable, mut row) in excess {
            if let Some(bound) = self.bound(variable) {
                let allowed = problem.add_var(1.0, POSITIVE);
                margin.push((allowed, -(bound as f64)));
                row.push((allowed, -1.0));
            }
            problem.add_constraint(row, ComparisonOp::Le, 0.0);
        }
        for row in raised.into_values() {
            problem.add_constraint(row, ComparisonOp::Le, 0.0);
        }
        margin.retain(|&(_, factor)| factor != 0.0);
        problem.add_constraint(margin, ComparisonOp::Ge, 1.0);
        let solution = problem.solve().ok()?.into_solution().ok()?;
        let value = |parts: &Row| {
            parts
                .iter()
                .map(|&(part, sign)| sign * solution[part])
                .sum()
        };
        Some(unknowns.iter().map(value).collect())
    }

    /// Checks a certificate, whose entries are numbered as [`Self::solve`] lists them.
    fn certifies(&self, facts: &[&Inequality], places: &[PlaceId], weights: &Terms) -> bool {
        let (mut excess, mut raised) = (BTreeMap::<_, BigInt>::new(), BTreeMap::<_, BigInt>::new());
        let mut margin = BigInt::ZERO;
        for &(index, weight) in weights {
            let times = |factor: i128| BigInt::from(weight) * factor;
            if let Some(fact) = facts.get(index) {
                if weight < 0 {
                    return false;
                }
                margin += times(fact.least);
                for &(variable, factor) in &fact.terms {
                    *excess.entry(variable).or_default() += times(factor.into());
                }
            } else {
                let place = places[index - facts.len()];
                margin -= times(self.plant.net.places[place].initial.into());
                *excess.entry(place).or_default() -= weight;
                for &(transition, change) in &self.changes[place] {
                    *raised.entry(transition).or_default() += times(change.into());
                }
            }
        }
        for (variable, excess) in excess
            .into_iter()
            .filter(|(_, excess)| *excess > BigInt::ZERO)
        {
            let Some(bound) = self.bound(variable) else {
                return false;
            };
            margin -= excess * bound;
        }
        margin > BigInt::ZERO && raised.values().all(|rise| *rise <= BigInt::ZERO)
    }
}
