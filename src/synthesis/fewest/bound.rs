//! Proves that no cover is smaller than some size.
//!
//! Blocked markings of which no two share a function, a clique, need a function each. Where the
//! best clique falls short, an exhaustive search tries to colour the core with that many. Every
//! "no function blocks these" that a proof rests on is rechecked in exact arithmetic.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::problem::Check;
use super::search::Search;
use crate::linear::{Failure, Program, Row, proves_infeasible};
use crate::space::Stop;

#[derive(Default)]
pub struct Bound {
    /// No cover is smaller.
    pub least: usize,
    clique: Vec<usize>,
    /// For each item, the solutions met so far that block it. Items that share one are compatible.
    blockers: FxHashMap<usize, FixedBitSet>,
    solutions: usize,
    /// The pairs that no function blocks, with the rows that show it.
    conflicts: FxHashMap<(usize, usize), Vec<Row>>,
    /// The work at which to give up.
    limit: u64,
}

impl Bound {
    pub fn at_least(least: usize) -> Self {
        Self {
            least,
            ..Self::default()
        }
    }

    /// Tries, for about `work`, to raise the bound to `goal`.
    pub fn raise(&mut self, search: &mut Search, goal: usize, work: u64) -> Result<(), Stop> {
        self.least = self.least.max(1);
        if self.least >= goal {
            return Ok(());
        }
        // The bound is about all monitors, whatever their weights.
        let max_weight = search.problem.max_weight.take();
        let solutions: Vec<Vec<f64>> = search.solutions().map(<[f64]>::to_vec).collect();
        solutions
            .iter()
            .for_each(|values| self.note(search, values));
        let mut classes = search.classes();
        for class in &mut classes {
            class.sort_by_key(|&item| self.promise(search, item));
        }
        self.limit = search.problem.work + work / 2;
        search.problem.limit = self.limit + work / 2;
        self.extend(search, &mut Vec::new(), classes, goal)?;
        self.limit += work / 2;
        while self.least < goal && self.refute(search)? {
            self.least += 1;
        }
        (search.problem.max_weight, search.problem.limit) = (max_weight, u64::MAX);
        Ok(())
    }

    /// As [`LowerBound::additive`](crate::synthesis::proposal::LowerBound).
    ///
    /// Suppose that a marking's midpoint with the initial one lies in the hull of the allowed ones,
    /// and likewise in a second plant. Then so does the midpoint of the two, each taken with the other
    /// plant at its start, and no function blocks both.
    pub fn additive(&mut self, search: &mut Search) -> Result<usize, Stop> {
        /// Parts that are worth adding up are small.
        const MOST_PLACES: usize = 200;
        let problem = &mut search.problem;
        let mut additive = 0;
        if problem.places.len() <= MOST_PLACES && problem.duties.len() == 1 {
            if self.clique.is_empty() {
                let items = &search.sample.items;
                self.clique
                    .extend((0..items.len()).min_by_key(|&item| items[item].row.terms.len()));
            }
            problem.max_weight = None;
            for &item in &self.clique {
                let mut row = search.sample.items[item].row.clone();
                let bound = problem.places.len() as u32;
                row.terms = row
                    .terms
                    .iter()
                    .map(|&(variable, factor)| {
                        (
                            variable,
                            if variable == bound {
                                2.0 * factor
                            } else {
                                factor
                            },
                        )
                    })
                    .collect();
                let mut program = problem.blank();
                program.add(row);
                additive += usize::from(
                    problem
                        .relax(&mut program, Check::Engine)?
                        .is_err_and(|Failure(rows)| proves_infeasible(&rows)),
                );
            }
        }
        Ok(additive)
    }

    /// Least for the items that are likeliest to conflict with others.
    fn promise(&self, search: &Search, item: usize) -> (usize, std::cmp::Reverse<u64>) {
        let blockers = self
            .blockers
            .get(&item)
            .map_or(0, |blockers| blockers.count_ones(..));
        (
            blockers,
            std::cmp::Reverse(search.sample.items[item].hardness),
        )
    }

    fn note(&mut self, search: &mut Search, values: &[f64]) {
        search.problem.work += (search.sample.core.len() * search.problem.places.len()) as u64;
        for &item in search
            .sample
            .core
            .iter()
            .filter(|&&item| search.sample.items[item].is_blocked_by(values))
        {
            self.blockers
                .entry(item)
                .or_default()
                .grow_and_insert(self.solutions);
        }
        self.solutions += 1;
    }

    fn in_conflict(&mut self, search: &mut Search, a: usize, b: usize) -> Result<bool, Stop> {
        search.problem.work += 50;
        if self.conflicts.contains_key(&(a.min(b), a.max(b))) {
            return Ok(true);
        }
        let known = self
            .blockers
            .get(&a)
            .zip(self.blockers.get(&b))
            .is_some_and(|(a, b)| !a.is_disjoint(b));
        if known || search.problem.work > self.limit {
            return Ok(false);
        }
        let mut program = search.problem.blank();
        [a, b]
            .into_iter()
            .for_each(|item| program.add(search.row(item)));
        match search.problem.relax(&mut program, Check::Engine)? {
            Ok(()) => self.note(search, program.values()),
            Err(Failure(rows)) => {
                return Ok(self.conflicts.insert((a.min(b), a.max(b)), rows).is_none());
            }
        }
        Ok(false)
    }

    /// Extends a clique by at most one item of each class. All of them conflict with all of it.
    fn extend(
        &mut self,
        search: &mut Search,
        clique: &mut Vec<usize>,
        mut classes: Vec<Vec<usize>>,
        goal: usize,
    ) -> Result<(), Stop> {
        classes.retain(|class| !class.is_empty());
        if classes.is_empty() && clique.len() > self.clique.len() && self.is_proved(clique) {
            self.clique = clique.clone();
            self.least = self.least.max(clique.len());
        }
        classes.sort_by_key(|class| std::cmp::Reverse(class.len()));
        while let Some(class) = classes.pop() {
            for item in class {
                if clique.len() + classes.len() < self.clique.len()
                    || self.least >= goal
                    || search.problem.work > self.limit
                {
                    return Ok(());
                }
                let mut rest = Vec::new();
                for class in &classes {
                    let mut conflicting = Vec::new();
                    for &other in class {
                        if self.in_conflict(search, item, other)? {
                            conflicting.push(other);
                        }
                    }
                    rest.push(conflicting);
                }
                clique.push(item);
                self.extend(search, clique, rest, goal)?;
                clique.pop();
            }
        }
        Ok(())
    }

    fn is_proved(&self, clique: &[usize]) -> bool {
        let mut pairs = clique
            .iter()
            .flat_map(|&a| clique.iter().filter(move |&&b| a < b).map(move |&b| (a, b)));
        pairs.all(|pair| proves_infeasible(&self.conflicts[&pair]))
    }

    /// Whether `least` functions provably cannot block the core.
    fn refute(&mut self, search: &mut Search) -> Result<bool, Stop> {
        let mut groups = Vec::new();
        for &item in &self.clique {
            let mut program = search.problem.blank();
            program.add(search.row(item));
            if search.problem.relax(&mut program, Check::Pool)?.is_err() {
                return Ok(false);
            }
            groups.push(program);
        }
        let mut items = search.sample.core.clone();
        items.sort_by_key(|&item| std::cmp::Reverse(search.sample.items[item].hardness));
        let mut dead_ends = Vec::new();
        let exhausted = self.exhaust(search, &items, &groups, &mut dead_ends)?;
        Ok(exhausted && dead_ends.iter().all(|rows| proves_infeasible(rows)))
    }

    /// Whether every way to extend the groups to all the items ends in a conflict. It branches on
    /// an unblocked item that fits few groups.
    fn exhaust(
        &self,
        search: &mut Search,
        items: &[usize],
        groups: &[Program],
        dead_ends: &mut Vec<Vec<Row>>,
    ) -> Result<bool, Stop> {
        const MOST_COMPARED: usize = 8;
        if search.problem.work > self.limit {
            return Ok(false);
        }
        search.problem.work += (items.len() * search.problem.places.len()) as u64;
        let blocked = |item: usize| {
            groups
                .iter()
                .any(|group| search.sample.items[item].is_blocked_by(group.values()))
        };
        let unblocked: Vec<usize> = items
            .iter()
            .copied()
            .filter(|&item| !blocked(item))
            .take(MOST_COMPARED)
            .collect();
        let mut choice: Option<(Vec<_>, Vec<_>)> = None;
        for item in unblocked {
            let (mut fits, mut refusals) = (Vec::new(), Vec::new());
            for index in 0..self.least.min(groups.len() + 1) {
                let mut program = groups
                    .get(index)
                    .cloned()
                    .unwrap_or_else(|| search.problem.blank());
                program.add(search.row(item));
                match search.problem.relax(&mut program, Check::Pool)? {
                    Ok(()) => fits.push((index, program)),
                    Err(Failure(rows)) => refusals.push(rows),
                }
            }
            let forced = fits.len() < 2;
            if choice
                .as_ref()
                .is_none_or(|(best, _)| fits.len() < best.len())
            {
                choice = Some((fits, refusals));
            }
            if forced {
                break;
            }
        }
        let Some((fits, refusals)) = choice else {
            return Ok(false);
        };
        dead_ends.extend(refusals);
        for (index, program) in fits {
            let mut next = groups.to_vec();
            next.resize(next.len().max(index + 1), search.problem.blank());
            next[index] = program;
            if !self.exhaust(search, items, &next, dead_ends)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
