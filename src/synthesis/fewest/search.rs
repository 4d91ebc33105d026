//! Covers the blocked markings with few functions.
//!
//! This is graph colouring, where a group may share a colour if one function blocks all of it. It
//! works on a small core, to which an uncovered marking is added whenever the core is covered. To
//! save a colour, a group is dissolved. A marking that then fits nowhere pushes out the easiest of
//! those that it conflicts with, and grows harder to push out itself.
//!
//! Finding what a cover misses takes a pass over the blocked set for each function. Where that set
//! is vast, the first functions become *anchors*: what each of them blocks stays in one group, and
//! the passes go only over what they left.

use super::problem::{Check, Problem};
use super::sample::Sample;
use super::separator::Separator;
use crate::linear::{Failure, Program, Row};
use crate::random::Random;
use crate::space::{Set, Stop};

#[derive(Clone)]
struct Group {
    /// Its members are the tagged rows.
    program: Program,
    values: Vec<f64>,
    anchor: Option<usize>,
}

impl Group {
    fn members(&self) -> impl Iterator<Item = usize> {
        self.program.rows().iter().filter_map(Row::tag)
    }
}

pub enum Found {
    Cover(Vec<Separator>),
    Partial(Partial),
    /// No function blocks this item, even alone.
    Inseparable(usize),
    /// The work allowed ran out.
    Nothing,
}

/// Functions that block the whole sample, and not all else.
pub struct Partial {
    pub functions: Vec<Separator>,
    /// The blocked sets, and what is left of them after each function in turn.
    pub left: Vec<Vec<Set>>,
}

pub struct Search<'a> {
    pub problem: Problem<'a>,
    pub sample: Sample,
    pub random: Random,
    groups: Vec<Group>,
    /// Core items that are in no group.
    pending: Vec<usize>,
    /// Each anchor's group without members, and its first function.
    bare: Vec<(Group, Separator)>,
    /// Whether to end with [`Found::Partial`] rather than go on.
    pub takes_partial: bool,
    /// The times that an item has pushed others out.
    pub pushes: u64,
    /// The pushes made before the groups were last built from nothing.
    started_at: u64,
}

impl<'a> Search<'a> {
    pub fn new(problem: Problem<'a>) -> Result<Self, Stop> {
        let sample = Sample::new(&problem)?;
        Ok(Self {
            problem,
            sample,
            random: Random::default(),
            groups: Vec::new(),
            pending: Vec::new(),
            bare: Vec::new(),
            takes_partial: false,
            pushes: 0,
            started_at: 0,
        })
    }

    /// Starts anew, with an anchor for each of the functions. They are then marked as such. Whether
    /// the programs for that could be solved.
    pub fn anchor(&mut self, functions: &mut [Separator], left: &[Vec<Set>]) -> Result<bool, Stop> {
        let space = self.problem.space;
        for (index, (function, step)) in functions.iter_mut().zip(left.windows(2)).enumerate() {
            let sets = step[0].iter().zip(&step[1]);
            let sets = sets.map(|(before, after)| space.difference(before, after));
            self.problem.add_anchor(sets.collect::<Result<_, _>>()?);
            self.problem.blocked.clone_from(&step[1]);
            function.anchor = Some(index);
            let Ok(group) = self.solved(self.problem.blank(), function.anchor)? else {
                return Ok(false);
            };
            self.bare.push((group, function.clone()));
        }
        self.groups = self.bare.iter().map(|(group, _)| group.clone()).collect();
        (self.sample, self.pending) = (Sample::new(&self.problem)?, Vec::new());
        Ok(true)
    }

    fn solved(
        &mut self,
        mut program: Program,
        anchor: Option<usize>,
    ) -> Result<Result<Group, (Program, Failure)>, Stop> {
        let solve = |problem: &mut Problem| problem.solve(&mut program, Check::Engine);
        Ok(match self.problem.under(anchor, solve)? {
            Ok(values) => Ok(Group {
                program,
                values,
                anchor,
            }),
            Err(failure) => Err((program, failure)),
        })
    }

    /// Sends the group's members back to wait. One with an anchor stays, as it was at first.
    fn dissolve(&mut self, index: usize) {
        self.pending.extend(self.groups[index].members());
        match self.bare.get(index) {
            Some((bare, _)) => self.groups[index] = bare.clone(),
            None => _ = self.groups.remove(index),
        }
    }

    /// Goes on until at most `most` groups cover everything, or `done` says to stop.
    pub fn cover(&mut self, most: usize, done: &dyn Fn(&Self) -> bool) -> Result<Found, Stop> {
        while self.groups.len() > most {
            let hardness = |group: &Group| {
                group
                    .members()
                    .map(|item| self.sample.items[item].hardness)
                    .sum::<u64>()
            };
            let free = self.bare.len()..self.groups.len();
            let Some(easiest) = free.min_by_key(|&index| hardness(&self.groups[index])) else {
                return Ok(Found::Nothing);
            };
            self.dissolve(easiest);
        }
        while !done(self) {
            if self.pushes > self.started_at + 8 + self.sample.core.len() as u64 / 2 {
                self.start_over();
            }
            let hardest = (0..self.pending.len())
                .max_by_key(|&index| self.sample.items[self.pending[index]].hardness);
            let item = match hardest {
                Some(index) => self.pending.swap_remove(index),
                None => match self.uncovered()? {
                    Ok(item) => item,
                    Err(found) => return Ok(found),
                },
            };
            self.sample.promote(item);
            if !self.place(item, most)? {
                return Ok(Found::Inseparable(item));
            }
        }
        Ok(Found::Nothing)
    }

    /// Dissolves a group at random, so that the next cover is a different one.
    pub fn shake(&mut self) {
        if !self.groups.is_empty() {
            let index = self.random.below(self.groups.len());
            self.dissolve(index);
        }
    }

    /// Dissolves every group, and half forgets which items were hard. A search that is stuck seldom
    /// gets out by pushes alone.
    fn start_over(&mut self) {
        self.pending.extend(
            self.groups
                .drain(..)
                .flat_map(|group| group.members().collect::<Vec<_>>()),
        );
        self.groups = self.bare.iter().map(|(group, _)| group.clone()).collect();
        self.random.shuffle(&mut self.pending);
        self.sample
            .items
            .iter_mut()
            .for_each(|item| item.hardness = item.hardness.div_ceil(2));
        self.started_at = self.pushes;
    }

    /// Whether the item found a group.
    fn place(&mut self, item: usize, most: usize) -> Result<bool, Stop> {
        /// Of more groups than this, only a few that share most places with the item are tried.
        const MOST_TRIED: usize = 16;
        let margin = |group: &Group| self.sample.items[item].margin(&group.values);
        let mut order: Vec<usize> = (0..self.groups.len()).collect();
        self.random.shuffle(&mut order);
        order.sort_by(|&a, &b| margin(&self.groups[b]).total_cmp(&margin(&self.groups[a])));
        if order.len() > MOST_TRIED {
            let mut moved = vec![false; self.problem.places.len()];
            for &(variable, _) in self.sample.items[item].row.terms.iter().rev().skip(1) {
                moved[variable as usize] = true;
            }
            order.sort_by_cached_key(|&index| {
                let rows = self.groups[index]
                    .members()
                    .map(|member| &self.sample.items[member].row);
                let shared = rows.map(|row| {
                    row.terms
                        .iter()
                        .filter(|term| moved.get(term.0 as usize) == Some(&true))
                        .count()
                });
                let group = &self.groups[index];
                let weighted = moved.iter().zip(&group.values);
                let weighted = weighted.filter(|(moved, value)| **moved && **value != 0.0);
                std::cmp::Reverse(shared.max().max(group.anchor.map(|_| weighted.count())))
            });
            order.truncate(MOST_TRIED / 2);
        }
        let mut refusals = Vec::new();
        for index in order {
            let mut program = self.groups[index].program.clone();
            program.add(self.sample.items[item].row.clone());
            match self.solved(program, self.groups[index].anchor)? {
                Ok(group) => {
                    self.groups[index] = group;
                    return Ok(true);
                }
                Err((program, failure)) => refusals.push((index, program, failure)),
            }
        }
        if self.groups.len() >= most && self.push_out(item, refusals)? {
            return Ok(true);
        }
        let mut program = self.problem.blank();
        program.add(self.sample.items[item].row.clone());
        let Ok(group) = self.solved(program, None)? else {
            return Ok(false);
        };
        if self.groups.len() >= most {
            let free = self.groups.len() - self.bare.len();
            if free == 0 {
                return Ok(false);
            }
            self.pushes += 1;
            let index = self.bare.len() + self.random.below(free);
            self.dissolve(index);
        }
        self.groups.push(group);
        Ok(true)
    }

    /// Puts the item into the group where those that must leave for it are the easiest.
    fn push_out(
        &mut self,
        item: usize,
        refusals: Vec<(usize, Program, Failure)>,
    ) -> Result<bool, Stop> {
        let mut best: Option<(u64, usize, Program)> = None;
        for (index, mut program, failure) in refusals {
            let limit = best.as_ref().map_or(u64::MAX, |(cost, ..)| *cost);
            if let Some((cost, _)) =
                self.make_room(item, index, &mut program, failure, limit, Check::Pool)?
            {
                best = Some((cost, index, program));
            }
        }
        let Some((_, index, program)) = best else {
            return Ok(false);
        };
        let anchor = self.groups[index].anchor;
        let group = match self.solved(program.restart(), anchor)? {
            Ok(group) => group,
            Err((mut program, failure)) => {
                let room =
                    self.make_room(item, index, &mut program, failure, u64::MAX, Check::Engine)?;
                let Some((_, values)) = room else {
                    return Ok(false);
                };
                Group {
                    program,
                    values,
                    anchor,
                }
            }
        };
        let before = std::mem::replace(&mut self.groups[index], group);
        let staying: Vec<usize> = self.groups[index].members().collect();
        self.pending
            .extend(before.members().filter(|member| !staying.contains(member)));
        self.sample.items[item].hardness += 1;
        self.pushes += 1;
        Ok(true)
    }

    /// Releases members until the program has a solution, at a cost below `limit`. A member that
    /// another group blocks as well costs next to nothing.
    fn make_room(
        &mut self,
        item: usize,
        group: usize,
        program: &mut Program,
        mut failure: Failure,
        limit: u64,
        check: Check,
    ) -> Result<Option<(u64, Vec<f64>)>, Stop> {
        let mut total = 0;
        loop {
            let costs = failure
                .0
                .iter()
                .filter_map(Row::tag)
                .filter(|member| *member != item)
                .map(|member| {
                    let others = self
                        .groups
                        .iter()
                        .enumerate()
                        .filter(|(index, _)| *index != group);
                    let shared = others
                        .clone()
                        .any(|(_, other)| self.sample.items[member].is_blocked_by(&other.values));
                    let hardness = if shared {
                        0
                    } else {
                        self.sample.items[member].hardness
                    };
                    (64 * hardness + 1 + self.random.below(8) as u64, member)
                });
            let Some((cost, member)) = costs.min().filter(|(cost, _)| total + cost < limit) else {
                return Ok(None);
            };
            total += cost;
            program.release(member);
            let anchor = self.groups[group].anchor;
            match (self.problem).under(anchor, |problem| problem.solve(program, check))? {
                Ok(values) => return Ok(Some((total, values))),
                Err(next) => failure = next,
            }
        }
    }

    /// A blocked marking that no group covers, or else how the search ends.
    fn uncovered(&mut self) -> Result<Result<usize, Found>, Stop> {
        let solutions: Vec<&[f64]> = self
            .groups
            .iter()
            .map(|group| group.values.as_slice())
            .collect();
        if let Some(item) = self
            .sample
            .deepest_unblocked(&solutions, &mut self.problem.work)
        {
            return Ok(Ok(item));
        }
        if !self.sample.complete {
            let mut mix: Vec<f64> = solutions
                .iter()
                .map(|_| 1.0 + self.random.below(8) as f64)
                .collect();
            if let Some(item) = self.sample.probe(&mut self.problem, &solutions, &mut mix)? {
                return Ok(Ok(item));
            }
        }
        let cover = match self.round()? {
            Ok(cover) => cover,
            Err(item) => return Ok(Err(Found::Inseparable(item))),
        };
        if !self.sample.complete {
            let space = self.problem.space;
            let (mut missed, mut left) = (self.problem.blocked.clone(), Vec::new());
            for separator in &cover {
                left.extend(self.takes_partial.then(|| missed.clone()));
                missed = separator.narrow(space, &missed)?;
            }
            self.problem.work += cover.iter().map(Separator::narrowing_work).sum::<u64>();
            if let Some(duty) = missed.iter().position(|set| !space.is_empty(set)) {
                if !self.takes_partial {
                    return Ok(Ok(self.sample_from(duty, &missed[duty])?));
                }
                left.push(missed);
                let functions = cover;
                return Ok(Err(Found::Partial(Partial { functions, left })));
            }
        }
        Ok(Err(Found::Cover(cover)))
    }

    /// Adds a spread of a set's members to the sample, and returns one of them.
    fn sample_from(&mut self, duty: usize, set: &Set) -> Result<usize, Stop> {
        const SPREAD: usize = 64;
        let mut item = 0;
        for _ in 0..SPREAD {
            let mut direction: Vec<f64> = self
                .problem
                .places
                .iter()
                .map(|_| self.random.below(1000) as f64 / 500.0 - 1.0)
                .collect();
            for group in &self.groups {
                let share = self.random.below(4) as f64;
                direction
                    .iter_mut()
                    .zip(&group.values)
                    .for_each(|(sum, value)| *sum += share * value);
            }
            if let Some(marking) = self.problem.extreme(set, &direction, -1.0, &[])? {
                item = self.sample.add(&self.problem, duty, marking);
            }
        }
        Ok(item)
    }

    /// Integer functions that block the whole sample; or an item for which rounding fails.
    fn round(&mut self) -> Result<Result<Vec<Separator>, usize>, Stop> {
        let mut cover: Vec<Separator> = Vec::new();
        let mut missed: Vec<usize> = (0..self.sample.items.len()).collect();
        for (index, group) in self.groups.iter().enumerate() {
            let items = &self.sample.items;
            let later = &self.groups[index + 1..];
            let own: Vec<_> = missed
                .iter()
                .map(|&item| &items[item])
                .filter(|item| !later.iter().any(|other| item.is_blocked_by(&other.values)))
                .collect();
            self.problem.work += (missed.len() * self.problem.places.len()) as u64;
            let Some(first) = own.first().and_then(|item| item.row.tag()) else {
                cover.extend(self.bare.get(index).map(|(_, first)| first.clone()));
                continue;
            };
            let blocks_all = |separator: &Separator| {
                Ok(own
                    .iter()
                    .all(|item| separator.blocks(item.duty, &item.marking)))
            };
            let round = |problem: &mut Problem| problem.round(&group.values, &blocks_all);
            let Some(separator) = self.problem.under(group.anchor, round)? else {
                return Ok(Err(first));
            };
            missed.retain(|&item| !separator.blocks(items[item].duty, &items[item].marking));
            cover.push(separator);
        }
        Ok(Ok(cover))
    }

    pub fn group_count(&self) -> usize {
        self.groups.len()
    }

    /// The core, by the group that holds it.
    pub fn classes(&self) -> Vec<Vec<usize>> {
        let groups = self.groups.iter().map(|group| group.members().collect());
        groups
            .chain(self.pending.iter().map(|&item| vec![item]))
            .collect()
    }

    pub fn solutions(&self) -> impl Iterator<Item = &[f64]> {
        self.groups.iter().map(|group| group.values.as_slice())
    }

    pub fn row(&self, item: usize) -> Row {
        self.sample.items[item].row.clone()
    }
}
