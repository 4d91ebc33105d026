//! Keeps a cover's size, and lowers its arcs and weights.
//!
//! A control place has no arc to a transition that leaves its function unchanged. Each function in
//! turn is solved again for what only it blocks, with as many such equations as will fit.

use super::problem::{Check, Problem, Separator};
use super::sparsest::sparsest;
use crate::linear::{Program, Row};
use crate::model::{Net, Terms, TransitionId, dot};
use crate::random::Random;
use crate::space::{Set, Stop};
use crate::synthesis::shares;

/// Smaller is better, field by field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Size {
    places: usize,
    arcs: usize,
    arcs_into_uncontrollable: usize,
    arc_weights: u128,
}

pub struct Polisher<'a> {
    net: &'a Net,
    effects: Vec<Terms>,
}

impl<'a> Polisher<'a> {
    pub fn new(net: &'a Net) -> Self {
        Self {
            net,
            effects: net
                .transitions
                .iter()
                .map(|transition| transition.effect())
                .collect(),
        }
    }

    /// The size of the functions' places, self-loops aside.
    pub fn size<'s>(&self, cover: impl IntoIterator<Item = &'s Separator>) -> Size {
        let mut size = Size::default();
        for separator in cover {
            size.places += 1;
            for (effect, transition) in self.effects.iter().zip(&self.net.transitions) {
                let change = dot(&separator.terms, effect);
                size.arcs += usize::from(change != 0);
                size.arcs_into_uncontrollable +=
                    usize::from(change > 0 && !transition.controllable);
                size.arc_weights = size.arc_weights.saturating_add(change.unsigned_abs());
            }
        }
        size
    }

    /// Improves the cover until a pass gains nothing or the work reaches `limit`.
    pub fn polish(
        &self,
        problem: &mut Problem,
        random: &mut Random,
        cover: &mut Vec<Separator>,
        tries: usize,
        limit: u64,
    ) -> Result<(), Stop> {
        let space = problem.space;
        let blocked: Vec<Set> = problem
            .duties
            .iter()
            .map(|duty| duty.blocked.clone())
            .collect();
        // One attempt takes several pivots for each transition, on a basis that may fill up.
        let attempt = 2 * (problem.places.len() as u64).pow(2) * self.effects.len() as u64;
        problem.limit = limit;
        let mut before = None;
        while before.replace(self.size(&*cover)) != Some(self.size(&*cover))
            && problem.work + attempt < limit
        {
            random.shuffle(cover);
            let mut slots: Vec<Option<Separator>> = cover.drain(..).map(Some).collect();
            let narrow = |sets: &Vec<Set>, slot: &Option<Separator>| match slot {
                Some(separator) => separator.narrow(space, sets),
                None => Ok(sets.clone()),
            };
            shares::revise(&mut slots, blocked.clone(), &narrow, &mut |_, slot, own| {
                if own.iter().all(|set| space.is_empty(set)) {
                    *slot = None;
                } else if let Some(separator) = slot {
                    problem.work += separator.narrowing_work() / 100 * own.len() as u64;
                    problem.require(own);
                    self.improve(problem, random, separator, own, tries, limit)?;
                    problem.require(&[]);
                }
                Ok(())
            })?;
            cover.extend(slots.into_iter().flatten());
        }
        problem.limit = u64::MAX;
        for separator in cover {
            let terms = sparsest(&space.plant().flows, &separator.terms, problem.max_weight);
            if terms != separator.terms {
                *separator = Separator::new(space, problem.duties, terms)?;
            }
        }
        Ok(())
    }

    fn improve(
        &self,
        problem: &mut Problem,
        random: &mut Random,
        best: &mut Separator,
        own: &[Set],
        tries: usize,
        limit: u64,
    ) -> Result<(), Stop> {
        let space = problem.space;
        let blocks_own = |separator: &Separator| {
            let lowered: Terms = separator
                .terms
                .iter()
                .map(|&(place, weight)| (place, -weight))
                .collect();
            for (set, &bound) in own.iter().zip(&separator.bounds) {
                if space
                    .maximize(set, &lowered)?
                    .is_some_and(|(least, _)| -least <= bound)
                {
                    return Ok(false);
                }
            }
            Ok(true)
        };
        let mut start = problem.blank();
        if problem.work >= limit || problem.relax(&mut start, Check::Engine)?.is_err() {
            return Ok(());
        }
        let effects: Vec<Terms> = self
            .effects
            .iter()
            .map(|effect| problem.variables(effect))
            .collect();
        for attempt in 0..tries {
            if problem.work >= limit {
                break;
            }
            // The first attempt keeps every arc out that is out now. Later ones trade some of them.
            let mut order: Vec<TransitionId> = (0..effects.len())
                .filter(|&id| !effects[id].is_empty())
                .collect();
            random.shuffle(&mut order);
            let has_arc = |id: &TransitionId| dot(&best.terms, &self.effects[*id]) != 0;
            if attempt % 4 != 3 {
                order.sort_by_key(has_arc);
            }
            if let Some(first_arc) = order.iter().position(has_arc).filter(|_| attempt > 0) {
                order[..=first_arc].rotate_right(1);
            }
            let (program, arcs) = self.spare_arcs(problem, start.clone(), &order, &effects)?;
            if arcs > self.size([&*best]).arcs {
                continue;
            }
            let whole = problem.branch(&program, Check::Engine, 30, true)?;
            for values in [Some(program.values()), whole.as_deref()]
                .into_iter()
                .flatten()
            {
                let spared = |separator: &Separator| {
                    Ok(self.size([separator]).arcs <= arcs && blocks_own(separator)?)
                };
                if let Some(separator) = problem
                    .round(values, &spared)?
                    .filter(|new| self.size([new]) < self.size([&*best]))
                {
                    *best = separator;
                }
            }
        }
        Ok(())
    }

    /// Spares the transitions an arc, in the order given, and then the `unctrl` ones an arc that
    /// takes tokens. Returns the solved program and the arcs left.
    fn spare_arcs(
        &self,
        problem: &mut Problem,
        mut program: Program,
        order: &[TransitionId],
        effects: &[Terms],
    ) -> Result<(Program, usize), Stop> {
        let mut insist = |rows: &[Row]| {
            if rows
                .iter()
                .all(|row| row.shortfall(program.values()) < Row::TOLERANCE)
                && problem.max_weight.is_none()
            {
                rows.iter().for_each(|row| program.add(row.clone()));
                return Ok(true);
            }
            let mut trial = program.clone();
            rows.iter().for_each(|row| trial.add(row.clone()));
            let fits = problem.solve(&mut trial, Check::Engine)?.is_ok();
            if fits {
                program = trial;
            }
            Ok::<_, Stop>(fits)
        };
        let mut with_arc = Vec::new();
        for &id in order {
            if !insist(&[
                Row::at_most(&effects[id], 0.0),
                Row::at_least(&effects[id], 0.0),
            ])? {
                with_arc.push(id);
            }
        }
        for &id in with_arc
            .iter()
            .filter(|id| !self.net.transitions[**id].controllable)
        {
            insist(&[Row::at_most(&effects[id], 0.0)])?;
        }
        Ok((program, with_arc.len()))
    }
}
