//! Tries ways to give transitions guards and copies, and finds the functions for each way's duties.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::alone::separate;
use super::cases::{Demand, demands};
use super::copies::{Copies, Reasons, along_one_function, banned_inside, breaking};
use super::cover::{Cover, Inseparable, smallest_cover};
use super::pieces::Cutter;
use super::places::realize;
use super::separator::Separator;
use super::task::{Duty, Task};
use crate::model::{Constraint, Marking, Predicate, Terms, TransitionId};
use crate::space::{Moves, Set, Stop};
use crate::synthesis::proposal::{LowerBound, Proposal};
use crate::synthesis::result::GuardReason;
use crate::synthesis::shares;

/// The most transitions that all get a guard in the hope of saving a place.
const MOST_GUARDED: usize = 64;

/// The fewest places that the effort finds. `known` are monitors that cover the border.
pub fn fewest(task: &Task, known: Option<&[Constraint]>) -> Result<Proposal, Stop> {
    let by_cases = Plan::by_cases(task, &demands(task)?, &[])?;
    smaller(task, by_cases, |task| by_search(task, known))
}

/// These monitors, and what the `when` rules need besides.
pub fn around(task: &Task, monitors: &[Constraint]) -> Result<Proposal, Stop> {
    let mut demands = demands(task)?;
    demands.retain(|demand| demand.banned.is_some());
    let by_cases = Plan::by_cases(task, &demands, monitors)?;
    let search = |task: &Task| Plan::needed(task, monitors)?.fulfil(task, None);
    let mut proposal = smaller(task, by_cases, search)?;
    proposal.lower_bound = LowerBound::trivial(proposal.places());
    Ok(proposal)
}

/// The rules' own cases give a controller at once. The search may find a smaller one, or run into
/// exponentially many functions, and so it is given up at a few times the size to beat.
fn smaller(
    task: &Task,
    by_cases: Option<Plan>,
    search: impl Fn(&Task) -> Result<Proposal, Stop>,
) -> Result<Proposal, Stop> {
    let Some(mut plan) = by_cases else {
        return search(task);
    };
    let mut by_cases = plan.fulfil(task, None)?;
    by_cases.lower_bound = LowerBound::trivial(by_cases.places());
    Ok(match task.rival(2 * by_cases.places() + 4, search)? {
        Some(found) if found.guarded.is_empty() || found.size() <= by_cases.size() => found,
        Some(found) => {
            let reasons = found.guarded.into_iter();
            let reasons = reasons.filter(|(id, _)| plan.guarded.contains_key(id));
            by_cases.guarded.extend(reasons);
            by_cases
        }
        None => by_cases,
    })
}

fn by_search(task: &Task, known: Option<&[Constraint]>) -> Result<Proposal, Stop> {
    let no_bans = task.rules.bans.is_empty();
    let mut plan = Plan::needed(task, &[])?;
    let mut best = plan.fulfil(task, known.filter(|_| no_bans))?;
    let worth_keeping = |known: &&[_]| !no_bans && (1..=task.patience.most).contains(&known.len());
    if let Some(known) = known.filter(worth_keeping) {
        consider(task, &mut best, |task| Ok(Some(Plan::needed(task, known)?)))?;
    }
    if !plan.reasons.is_empty() && best.places() > 1 {
        consider(task, &mut best, |task| {
            let mut plan = plan.clone();
            Ok(along_one_function(task, plan.guarded.values_mut())?.then_some(plan))
        })?;
        // Once self-loops are needed at all, more of them may let one place do the work of two.
        consider(task, &mut best, |task| {
            let mut plan = plan.clone();
            let held = plan.entering(task, &plan.monitor_duty(task)?.blocked)?;
            let few = (1..=MOST_GUARDED).contains(&held.len());
            few.then(|| plan.guard(task, held).map(|()| plan))
                .transpose()
        })?;
    }
    if !best.guarded.is_empty() {
        best.lower_bound = LowerBound::trivial(1);
    }
    Ok(best)
}

/// Takes another plan's controller if that has fewer places or copies, and no more copies.
fn consider<'m>(
    task: &Task,
    best: &mut Proposal,
    plan: impl FnOnce(&Task) -> Result<Option<Plan<'m>>, Stop>,
) -> Result<(), Stop> {
    let found = task.rival(usize::MAX, |task| {
        let plan = plan(task)?.filter(|plan| plan.copies() <= best.copies());
        plan.map(|mut plan| plan.fulfil(task, None)).transpose()
    })?;
    let size = |it: &Proposal| (it.places(), it.copies());
    if let Some(found) = found.flatten()
        && size(&found) < size(best)
        && found.copies() <= best.copies()
    {
        *best = Proposal {
            lower_bound: best.lower_bound,
            ..found
        };
    }
    Ok(())
}

/// A way to control the plant: what has guards, and the places that are settled beforehand.
#[derive(Clone)]
struct Plan<'m> {
    guarded: BTreeMap<TransitionId, Copies>,
    /// Why, for those that do not have guards just to save a place.
    reasons: Reasons,
    /// They keep their own bounds, which may be above the tight ones.
    monitors: &'m [Constraint],
    functions: Vec<Terms>,
}

impl<'m> Plan<'m> {
    fn new(task: &Task, monitors: &'m [Constraint]) -> Result<Self, Stop> {
        Ok(Self {
            guarded: BTreeMap::new(),
            reasons: banned_inside(task)?,
            monitors,
            functions: Vec::new(),
        })
    }

    /// With guards only where a ban needs them.
    fn needed(task: &Task, monitors: &'m [Constraint]) -> Result<Self, Stop> {
        let mut plan = Self::new(task, monitors)?;
        plan.guard(task, plan.reasons.keys().copied().collect())?;
        Ok(plan)
    }

    /// With a copy for each case of a demand. `None` if no transition can break one.
    fn by_cases(
        task: &Task,
        demands: &[Demand],
        monitors: &'m [Constraint],
    ) -> Result<Option<Self>, Stop> {
        let mut concerns: BTreeMap<TransitionId, Vec<&Demand>> = BTreeMap::new();
        let mut functions = Vec::new();
        for demand in demands {
            let transitions = breaking(task, demand)?;
            functions.extend(
                demand
                    .functions
                    .iter()
                    .filter(|_| !transitions.is_empty())
                    .cloned(),
            );
            for id in transitions {
                concerns.entry(id).or_default().push(demand);
            }
        }
        if concerns.is_empty() {
            return Ok(None);
        }
        let mut plan = Self::new(task, monitors)?;
        for (&id, demands) in &concerns {
            (plan.reasons.entry(id)).or_insert(GuardReason::Cases(demands[0].rule));
            plan.guarded.insert(id, Copies::of(task, id, demands)?);
        }
        plan.guard(task, plan.reasons.keys().copied().collect())?;
        functions.sort();
        functions.dedup();
        plan.functions = plan.needed_of(task, functions)?;
        Ok(Some(plan))
    }

    fn guard(&mut self, task: &Task, transitions: Vec<TransitionId>) -> Result<(), Stop> {
        for id in transitions {
            if let Entry::Vacant(entry) = self.guarded.entry(id) {
                entry.insert(Copies::of(task, id, &[])?);
            }
        }
        Ok(())
    }

    /// As [`Proposal::copies`].
    fn copies(&self) -> usize {
        self.guarded.values().map(|it| it.pieces.len() - 1).sum()
    }

    /// The `ctrl` transitions without guards, whether banned or not.
    fn unguarded(&self, task: &Task) -> Moves {
        let controllable = task.rules.controllable.transitions();
        Moves::of(controllable.filter(|id| !self.guarded.contains_key(id)))
    }

    fn entering(&self, task: &Task, set: &Set) -> Result<Vec<TransitionId>, Stop> {
        (task.space).crossing(task.authorized, set, &self.unguarded(task))
    }

    /// Monitors must exclude whatever an unguarded transition enters.
    fn monitor_duty(&self, task: &Task) -> Result<Duty, Stop> {
        let mut blocked = task.border.clone();
        if !(self.guarded.is_empty() && task.rules.bans.is_empty()) {
            let entered = task.space.image(task.authorized, &self.unguarded(task))?;
            blocked = task.space.difference(&entered, task.authorized)?;
        }
        Ok(Duty {
            copy: None,
            allowed: task.authorized.clone(),
            blocked,
        })
    }

    /// That of the monitors first.
    fn duties(&self, task: &Task) -> Result<Vec<Duty>, Stop> {
        let guards = self.guarded.values().flat_map(Copies::duties);
        Ok([self.monitor_duty(task)?]
            .into_iter()
            .chain(guards)
            .collect())
    }

    /// For each duty, what the settled places do not block.
    fn left(&self, task: &Task, duties: &[Duty]) -> Result<Vec<Set>, Stop> {
        let space = task.space;
        let mut blocked: Vec<Set> = duties.iter().map(|duty| duty.blocked.clone()).collect();
        let admitted = Predicate::all(self.monitors.iter().map(Constraint::predicate));
        blocked[0] = space.filter(&blocked[0], &admitted)?;
        for monitor in self.monitors.iter().filter(|_| duties.len() > 1) {
            let mut as_guard = Separator::new(space, duties, monitor.terms.clone())?;
            as_guard.bounds[0] = i128::MAX;
            blocked = as_guard.narrow(space, &blocked)?;
        }
        for terms in &self.functions {
            blocked = Separator::new(space, duties, terms.clone())?.narrow(space, &blocked)?;
        }
        Ok(blocked)
    }

    /// The functions, less those that the others make needless.
    fn needed_of(&self, task: &Task, functions: Vec<Terms>) -> Result<Vec<Terms>, Stop> {
        let (space, duties) = (task.space, self.duties(task)?);
        let separators = functions.into_iter();
        let separators = separators.map(|terms| Separator::new(space, &duties, terms).map(Some));
        let mut slots = separators.collect::<Result<Vec<_>, _>>()?;
        let narrow = |sets: &Vec<Set>, slot: &Option<Separator>| match slot {
            Some(separator) => separator.narrow(space, sets),
            None => Ok(sets.clone()),
        };
        let left = self.left(task, &duties)?;
        shares::revise(&mut slots, left, &narrow, &mut |_, slot, own| {
            let rest = narrow(own, slot)?;
            slot.take_if(|_| own.iter().zip(&rest).all(|(a, b)| space.equal(a, b)));
            Ok(())
        })?;
        Ok(slots.into_iter().flatten().map(|it| it.terms).collect())
    }

    /// Covers the duties with as few more places as it can. `known` are monitors to beat.
    fn fulfil(&mut self, task: &Task, known: Option<&[Constraint]>) -> Result<Proposal, Stop> {
        let known = known.map(|known| Vec::from_iter(known.iter().map(|it| it.terms.clone())));
        loop {
            let duties = self.duties(task)?;
            let rest = duties.iter().zip(self.left(task, &duties)?);
            let rest: Vec<Duty> = rest.map(|(duty, left)| duty.blocking(left)).collect();
            match smallest_cover(task, &rest, known.clone())? {
                Ok(cover) => return self.proposal(task, &duties, cover),
                Err(Inseparable { duty, marking }) => self.amend(task, &duties[duty], marking)?,
            }
        }
    }

    /// Deals with a marking on which the search has failed: by a function, a guard or a cut.
    fn amend(&mut self, task: &Task, duty: &Duty, marking: Marking) -> Result<(), Stop> {
        match (separate(task, &duty.allowed, &marking)?, duty.copy) {
            (Ok(terms), _) => self.functions.push(terms),
            (Err(reason), None) => {
                let entering = self.entering(task, &task.space.singleton(&marking)?)?;
                (self.reasons).extend(entering.iter().map(|&id| (id, reason.clone())));
                self.guard(task, entering)?;
            }
            (Err(_), Some((id, copy))) => {
                let Copies { duty, pieces } = self.guarded.get_mut(&id).expect("it has a duty");
                let blocked = &duty.blocked;
                let parts = Cutter { task, blocked }.cut(&pieces[copy], &marking)?;
                pieces.splice(copy..=copy, parts);
            }
        }
        Ok(())
    }

    fn proposal(&self, task: &Task, duties: &[Duty], cover: Cover) -> Result<Proposal, Stop> {
        let mut functions = [self.functions.clone(), cover.functions].concat();
        functions.sort();
        let mut constraints = self.monitors.to_vec();
        for terms in functions {
            let most = task.space.maximize(task.authorized, &terms)?;
            let bound = i64::try_from(most.map_or(0, |(most, _)| most));
            let bound = bound.map_err(|_| Stop::Overflow(terms[0].0))?;
            constraints.push(Constraint { terms, bound });
        }
        Ok(Proposal {
            controller: realize(task.space, &constraints, duties)?,
            derivation: None,
            lower_bound: (cover.lower_bound).max(LowerBound::trivial(constraints.len())),
            guarded: self.reasons.clone(),
        })
    }
}
