//! Keeps a cover's size, and lowers its arcs and weights.
//!
//! A control place has no arc to a transition that leaves its function unchanged. Each function in
//! turn is solved again for what only it blocks, with as many such equations as will fit.

use std::slice::from_ref;

use super::problem::{Check, Problem};
use super::separator::Separator;
use super::sparsest::{Clutter, Forms};
use super::task::Task;
use super::written::Written;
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
    forms: Forms<'a>,
}

impl<'a> Polisher<'a> {
    pub fn new(task: &Task<'a>) -> Self {
        let net = task.space.net();
        Self {
            net,
            forms: Forms {
                flows: &task.space.plant().flows,
                written: Written::of(task.rules),
                max_weight: task.max_weight,
            },
            effects: net
                .transitions
                .iter()
                .map(|transition| transition.effect())
                .collect(),
        }
    }

    /// The size of the functions' places, self-loops aside.
    fn size<'s>(&self, cover: impl IntoIterator<Item = &'s Separator>) -> Size {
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

    /// Smaller is better: the size, and between equal sizes how the constraints read.
    pub fn merit(&self, cover: &[Separator]) -> (Size, Clutter) {
        let clutter = cover.iter().map(|it| self.forms.least_clutter(&it.terms));
        (
            self.size(cover),
            clutter.fold(Clutter::default(), Clutter::plus),
        )
    }

    /// Improves the cover until a pass gains nothing or the work reaches `limit`.
    pub fn polish(
        &self,
        problem: &mut Problem,
        random: &mut Random,
        mut cover: Vec<Separator>,
        tries: usize,
        limit: u64,
    ) -> Result<Vec<Separator>, Stop> {
        let space = problem.space;
        let blocked = problem.blocked.clone();
        // One attempt takes several pivots for each transition, on a basis that may fill up.
        let attempt = 2 * (problem.places.len() as u64).pow(2) * self.effects.len() as u64;
        problem.limit = limit;
        let mut before = None;
        while before.replace(self.size(&cover)) != Some(self.size(&cover))
            && problem.work + attempt < limit
        {
            random.shuffle(&mut cover);
            let mut slots: Vec<Option<Separator>> = cover.drain(..).map(Some).collect();
            let narrow = |sets: &Vec<Set>, slot: &Option<Separator>| match slot {
                Some(separator) => separator.narrow(space, sets),
                None => Ok(sets.clone()),
            };
            shares::revise(&mut slots, blocked.clone(), &narrow, &mut |_, slot, own| {
                let anchor = slot.as_ref().and_then(|separator| separator.anchor);
                if anchor.is_none() && own.iter().all(|set| space.is_empty(set)) {
                    *slot = None;
                } else if let Some(separator) = slot {
                    problem.work += separator.narrowing_work() / 100 * own.len() as u64;
                    problem.require(own);
                    problem.under(anchor, |problem| {
                        self.improve(problem, random, separator, own, tries, limit)
                    })?;
                    problem.require(&[]);
                }
                Ok(())
            })?;
            cover.extend(slots.into_iter().flatten());
        }
        problem.limit = u64::MAX;
        for separator in &mut cover {
            let terms = self.forms.sparsest(&separator.terms);
            if terms != separator.terms {
                *separator = Separator {
                    anchor: separator.anchor,
                    ..Separator::new(space, problem.duties, terms)?
                };
            }
        }
        Ok(cover)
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
                    Ok(self.size([separator]).arcs <= arcs && separator.blocks_all(space, own)?)
                };
                if let Some(separator) = problem
                    .round(values, &spared)?
                    .filter(|new| self.merit(from_ref(new)) < self.merit(from_ref(best)))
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
