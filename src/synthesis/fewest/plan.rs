//! Decides which transitions need a guard or a split, and finds the functions for all duties.

use std::collections::BTreeMap;

use super::cover::{Inseparable, first_cover, smallest_cover};
use super::pieces::{Cutter, axis, slabs};
use super::places::realize;
use super::problem::{Problem, Separator};
use super::search::Search;
use super::task::{Duty, Task};
use crate::model::{Constraint, Predicate, Terms, TransitionId};
use crate::space::{Moves, Set, Stop};
use crate::synthesis::options::Effort;
use crate::synthesis::proposal::{LowerBound, Proposal};
use crate::synthesis::result::GuardReason;

/// A guarded transition: its duty were it not split, and the allowed markings of each copy.
type Plan = BTreeMap<TransitionId, (Duty, Vec<Set>)>;

/// The fewest places that the effort finds. `known` are monitors that cover the border.
pub fn fewest(task: &Task, known: Option<&[Constraint]>) -> Result<Proposal, Stop> {
    task.fewest(known)
}

/// These monitors, and what the `when` rules need besides.
pub fn around(task: &Task, monitors: &[Constraint]) -> Result<Proposal, Stop> {
    task.around(monitors)
}

impl Task<'_> {
    fn fewest(&self, known: Option<&[Constraint]>) -> Result<Proposal, Stop> {
        /// The most transitions that all get a guard in the hope of saving a place.
        const MOST_GUARDED: usize = 64;
        let mut guarded = self.banned_inside()?;
        let mut plan = self.plan(guarded.keys().copied())?;
        let mut best = self.fulfil(
            &mut plan,
            &mut guarded,
            &[],
            known.filter(|_| self.rules.bans.is_empty()),
        )?;
        let mut consider = |proposal: Proposal| {
            let size = |it: &Proposal| (it.places(), it.copies());
            if size(&proposal) < size(&best) && proposal.copies() <= best.copies() {
                best = Proposal {
                    lower_bound: proposal.lower_bound.max(best.lower_bound),
                    ..proposal
                };
            }
            best.places()
        };
        let mut places = usize::MAX;
        if let Some(known) = known.filter(|_| !self.rules.bans.is_empty()) {
            places = consider(self.around(known)?);
        }
        if !guarded.is_empty() && places > 1 {
            if let Some(mut plan) = self.along_one_function(&plan)? {
                consider(self.fulfil(&mut plan, &mut guarded, &[], None)?);
            }
            // Once self-loops are needed at all, more of them may let one place do the work of two.
            let monitored = self.monitor_duty(&plan)?;
            let unguarded = self.rules.controllable.only(|id| !plan.contains_key(&id));
            let held = self
                .space
                .crossing(self.authorized, &monitored.blocked, &unguarded)?;
            if (1..=MOST_GUARDED).contains(&held.len()) {
                plan.extend(self.plan(held)?);
                consider(self.fulfil(&mut plan, &mut guarded, &[], None)?);
            }
        }
        if !best.guarded.is_empty() {
            best.lower_bound = LowerBound::trivial(1);
        }
        Ok(best)
    }

    fn around(&self, monitors: &[Constraint]) -> Result<Proposal, Stop> {
        let mut guarded = self.banned_inside()?;
        let mut proposal = self.fulfil(
            &mut self.plan(guarded.keys().copied())?,
            &mut guarded,
            monitors,
            None,
        )?;
        proposal.lower_bound = LowerBound::trivial(proposal.places());
        Ok(proposal)
    }

    /// The transitions with a banned move between authorized markings, which no monitor can stop.
    fn banned_inside(&self) -> Result<BTreeMap<TransitionId, GuardReason>, Stop> {
        let mut guarded = BTreeMap::new();
        for (rule, transition, when) in &self.rules.bans {
            let banned = Moves {
                permitted: vec![(*transition, when.clone())],
            };
            if !guarded.contains_key(transition)
                && !self
                    .space
                    .crossing(self.authorized, self.authorized, &banned)?
                    .is_empty()
            {
                guarded.insert(*transition, GuardReason::Rule(*rule));
            }
        }
        Ok(guarded)
    }

    fn plan(&self, transitions: impl IntoIterator<Item = TransitionId>) -> Result<Plan, Stop> {
        let space = self.space;
        let planned = transitions.into_iter().map(|id| {
            let allowed = space.preimage(
                self.authorized,
                self.authorized,
                &self.rules.moves.only(|other| other == id),
            )?;
            let blocked = space.difference(
                &space.filter(self.authorized, &Predicate::Enabled(id))?,
                &allowed,
            )?;
            let pieces = Cutter {
                space,
                blocked: &blocked,
                max_weight: self.max_weight,
            }
            .boxes(&allowed)?;
            Ok((
                id,
                (
                    Duty {
                        copy: Some((id, 0)),
                        allowed,
                        blocked,
                    },
                    pieces,
                ),
            ))
        });
        planned.collect()
    }

    /// The plan with its split transitions cut another way.
    fn along_one_function(&self, plan: &Plan) -> Result<Option<Plan>, Stop> {
        let split: Vec<_> = plan
            .values()
            .filter(|(_, pieces)| pieces.len() > 1)
            .map(|(duty, _)| duty.clone())
            .collect();
        if split.is_empty() {
            return Ok(None);
        }
        let Some(slabs) = slabs(self.space, &split, self.max_weight)? else {
            return Ok(None);
        };
        let mut plan = plan.clone();
        plan.values_mut()
            .filter(|(_, pieces)| pieces.len() > 1)
            .zip(slabs)
            .for_each(|((_, pieces), slabs)| *pieces = slabs);
        Ok(Some(plan))
    }

    /// Monitors must exclude whatever an unguarded transition enters, banned or not.
    fn monitor_duty(&self, plan: &Plan) -> Result<Duty, Stop> {
        let mut blocked = self.border.clone();
        if !(plan.is_empty() && self.rules.bans.is_empty()) {
            let unguarded = self
                .rules
                .controllable
                .permitted
                .iter()
                .map(|(id, _)| *id)
                .filter(|id| !plan.contains_key(id));
            let entered = self.space.image(self.authorized, &Moves::of(unguarded))?;
            blocked = self.space.difference(&entered, self.authorized)?;
        }
        Ok(Duty {
            copy: None,
            allowed: self.authorized.clone(),
            blocked,
        })
    }

    /// Covers the plan's duties with `given` and as few more places as it can. Where a monitor
    /// turns out not to do, the plan gains a guard.
    fn fulfil(
        &self,
        plan: &mut Plan,
        guarded: &mut BTreeMap<TransitionId, GuardReason>,
        given: &[Constraint],
        known: Option<&[Constraint]>,
    ) -> Result<Proposal, Stop> {
        let space = self.space;
        let known: Option<Vec<Terms>> =
            known.map(|known| known.iter().map(|monitor| monitor.terms.clone()).collect());
        let mut axes: Vec<Terms> = Vec::new();
        loop {
            let mut duties = vec![self.monitor_duty(plan)?];
            for (&id, (duty, pieces)) in plan.iter() {
                let copy = |(copy, piece): (usize, &Set)| Duty {
                    copy: Some((id, copy)),
                    allowed: piece.clone(),
                    blocked: duty.blocked.clone(),
                };
                duties.extend(pieces.iter().enumerate().map(copy));
            }
            let rest = self.left_by(&duties, given, &axes)?;
            let problem = Problem::new(space, &rest, self.max_weight)?;
            let Inseparable { duty, marking } =
                match smallest_cover(problem, known.clone(), self.effort(plan))? {
                    Err(inseparable) => inseparable,
                    Ok(cover) => {
                        let mut functions = [axes, cover.functions].concat();
                        functions.sort();
                        let tight = functions
                            .into_iter()
                            .map(|terms| self.tight(terms))
                            .collect::<Result<Vec<_>, _>>()?;
                        let constraints = [given, &tight].concat();
                        let lower_bound = cover
                            .lower_bound
                            .max(LowerBound::trivial(constraints.len()));
                        return Ok(Proposal {
                            controller: realize(space, &constraints, &duties)?,
                            derivation: None,
                            lower_bound,
                            guarded: guarded.clone(),
                        });
                    }
                };
            if let Some(terms) = axis(space, &duties[duty].allowed, &marking)? {
                axes.push(terms);
            } else if let Some((id, copy)) = duties[duty].copy {
                // The arithmetic has failed where it succeeded before; smaller pieces are easier.
                if let Some((duty, pieces)) = plan.get_mut(&id) {
                    let cutter = Cutter {
                        space,
                        blocked: &duty.blocked,
                        max_weight: self.max_weight,
                    };
                    let parts = cutter.cut(&pieces[copy], &marking)?;
                    pieces.splice(copy..=copy, parts);
                }
            } else {
                let unguarded = Moves::of(
                    (0..space.net().transitions.len()).filter(|id| !plan.contains_key(id)),
                );
                let entering =
                    space.crossing(self.authorized, &space.singleton(&marking)?, &unguarded)?;
                let reason = self.reason(marking)?;
                guarded.extend(entering.iter().map(|&id| (id, reason.clone())));
                plan.extend(self.plan(entering)?);
            }
        }
    }

    /// Each guarded copy is a duty, and every step of the search pays for all duties.
    fn effort(&self, plan: &Plan) -> Effort {
        const MOST_DUTIES_BY_PLACES: usize = 1000;
        let copies: usize = plan.values().map(|(_, pieces)| pieces.len()).sum();
        if copies * self.space.net().places.len() > MOST_DUTIES_BY_PLACES {
            Effort::Quick
        } else {
            self.effort
        }
    }

    /// The duties, less what these places already block.
    fn left_by(
        &self,
        duties: &[Duty],
        monitors: &[Constraint],
        axes: &[Terms],
    ) -> Result<Vec<Duty>, Stop> {
        let mut blocked: Vec<Set> = duties.iter().map(|duty| duty.blocked.clone()).collect();
        blocked[0] = self.space.filter(
            &blocked[0],
            &Predicate::all(monitors.iter().map(Constraint::predicate)),
        )?;
        let guards = monitors
            .iter()
            .map(|monitor| &monitor.terms)
            .filter(|_| duties.len() > 1);
        for terms in guards.chain(axes) {
            let mut separator = Separator::new(self.space, duties, terms.clone())?;
            if !axes.contains(terms) {
                // A given monitor keeps its own bound, which may be above the tight one.
                separator.bounds[0] = i128::MAX;
            }
            blocked = separator.narrow(self.space, &blocked)?;
        }
        Ok(duties
            .iter()
            .zip(blocked)
            .map(|(duty, blocked)| Duty {
                blocked,
                ..duty.clone()
            })
            .collect())
    }

    fn tight(&self, terms: Terms) -> Result<Constraint, Stop> {
        let most = self
            .space
            .maximize(self.authorized, &terms)?
            .map_or(0, |(most, _)| most);
        let bound = i64::try_from(most).map_err(|_| Stop::Overflow(terms[0].0))?;
        Ok(Constraint { terms, bound })
    }

    fn reason(&self, marking: crate::model::Marking) -> Result<GuardReason, Stop> {
        if self.max_weight.is_some() {
            let duties = [Duty {
                copy: None,
                allowed: self.authorized.clone(),
                blocked: self.space.singleton(&marking)?,
            }];
            let mut search = Search::new(Problem::new(self.space, &duties, None)?)?;
            if first_cover(&mut search, u64::MAX)?.is_ok() {
                return Ok(GuardReason::MaxWeight(marking));
            }
        }
        Ok(GuardReason::InsideHull(marking))
    }
}
