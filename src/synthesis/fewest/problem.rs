//! Whether one linear function can tell a group of blocked markings from the allowed ones.
//!
//! The variables of the program are a weight for each place and a bound for each duty. A blocked
//! marking must exceed its duty's bound by 1, and no allowed marking may exceed it. Markings become
//! rows lazily: first from a pool of those that have mattered before, then from the engine, which
//! names the member that the present weights treat worst.

use std::rc::Rc;

use super::separator::{QUESTION, Separator};
use super::task::{Duty, Patience, Task};
use crate::linear::{Failure, Program, Row, RowKind, integer_multiples};
use crate::model::{Marking, PlaceId, Terms, Tokens};
use crate::space::{Set, Space, Stop};

/// A set whose members must all lie on one side of a duty's bound.
struct Side {
    set: Set,
    duty: usize,
    blocked: bool,
    /// It counts only under this anchor.
    anchor: Option<usize>,
    pool: Vec<Row>,
}

impl Side {
    fn counts(&self, anchor: Option<usize>) -> bool {
        self.anchor.is_none() || self.anchor == anchor
    }
}

/// How far to trust that a program holds every row that matters.
#[derive(Clone, Copy, PartialEq)]
pub enum Check {
    /// A failure is real, but a solution may not be.
    Pool,
    Engine,
}

pub type Solved<T = ()> = Result<Result<T, Failure>, Stop>;

pub struct Problem<'a> {
    pub space: &'a dyn Space,
    pub duties: &'a [Duty],
    /// For each duty, the blocked markings that belong to no anchor.
    pub blocked: Vec<Set>,
    /// For each anchor, a set for each duty.
    pub anchors: Vec<Vec<Set>>,
    /// The anchor that solutions must block.
    anchor: Option<usize>,
    pub max_weight: Option<i64>,
    pub patience: Patience,
    /// The places whose tokens vary; place `places[j]` has variable `j`.
    pub places: Vec<PlaceId>,
    /// Rows count tokens from the initial marking, which keeps them sparse.
    origin: Marking,
    sides: Vec<Side>,
    blank: Program,
    /// The multiplications made so far: the measure of effort.
    pub work: u64,
    /// The work past which every program fails.
    pub limit: u64,
    /// The part of `work` that the meter has been told of.
    reported: u64,
}

impl<'a> Problem<'a> {
    pub fn new(task: &Task<'a>, duties: &'a [Duty]) -> Result<Self, Stop> {
        let space = task.space;
        let origin = space.net().initial();
        let mut varies = vec![false; origin.len()];
        for set in duties
            .iter()
            .flat_map(|duty| [&duty.allowed, &duty.blocked])
            .filter(|set| !space.is_empty(set))
        {
            for (place, range) in space.ranges(set)?.into_iter().enumerate() {
                varies[place] |= range != (origin[place], origin[place]);
            }
        }
        let places: Vec<PlaceId> = (0..origin.len()).filter(|&place| varies[place]).collect();
        // A negative weight costs a little more: sums of tokens are the easier to read.
        let costs = places.iter().map(|_| (1.0, 1.05));
        let blank = Program::new(costs.chain(duties.iter().map(|_| (0.0, 0.0))).collect());
        let sides = duties.iter().enumerate();
        let sides = sides.map(|(duty, sets)| Side {
            set: sets.allowed.clone(),
            duty,
            blocked: false,
            anchor: None,
            pool: Vec::new(),
        });
        Ok(Self {
            space,
            duties,
            blocked: duties.iter().map(|duty| duty.blocked.clone()).collect(),
            anchors: Vec::new(),
            anchor: None,
            max_weight: task.max_weight,
            patience: task.patience,
            places,
            origin,
            sides: sides.collect(),
            blank,
            work: 0,
            limit: u64::MAX,
            reported: 0,
        })
    }

    pub fn blank(&self) -> Program {
        self.blank.clone()
    }

    pub fn row(&self, duty: usize, blocked: bool, marking: &[Tokens]) -> Row {
        let sign = if blocked { 1.0 } else { -1.0 };
        let moved = self
            .places
            .iter()
            .map(|&place| marking[place] - self.origin[place])
            .enumerate();
        let weights = moved
            .filter(|(_, moved)| *moved != 0)
            .map(|(variable, moved)| (variable as u32, sign * moved as f64));
        let terms: Rc<[(u32, f64)]> = weights
            .chain([((self.places.len() + duty) as u32, -sign)])
            .collect();
        Row {
            terms,
            least: f64::from(blocked),
            kind: RowKind::Lazy,
        }
    }

    /// Terms over places as terms over variables. Places that never vary drop out.
    pub fn variables(&self, terms: &[(PlaceId, i64)]) -> Terms {
        terms
            .iter()
            .filter_map(|(place, weight)| Some((self.places.binary_search(place).ok()?, *weight)))
            .collect()
    }

    /// Makes every later solution block these sets, one for each duty, in place of earlier ones.
    pub fn require(&mut self, blocked: &[Set]) {
        (self.sides).retain(|side| !side.blocked || side.anchor.is_some());
        self.add_sides(blocked, None);
    }

    /// Sets that are to stay together under one function, which saves asking what others miss.
    pub fn add_anchor(&mut self, blocked: Vec<Set>) {
        self.add_sides(&blocked, Some(self.anchors.len()));
        self.anchors.push(blocked);
    }

    fn add_sides(&mut self, blocked: &[Set], anchor: Option<usize>) {
        let sets = blocked
            .iter()
            .enumerate()
            .filter(|(_, set)| !self.space.is_empty(set));
        self.sides.extend(sets.map(|(duty, set)| Side {
            set: set.clone(),
            duty,
            blocked: true,
            anchor,
            pool: Vec::new(),
        }));
    }

    /// The member of a set that is greatest under the weights among `values`, times `sign`.
    ///
    /// Ties go the way that `pull` points for a place, and else towards the initial marking. An
    /// arbitrary choice in the places that do not matter would take many more rows to rule out.
    pub fn extreme(
        &mut self,
        set: &Set,
        values: &[f64],
        sign: f64,
        pull: &[f64],
    ) -> Result<Option<Marking>, Stop> {
        self.work += QUESTION;
        let weights = &values[..self.places.len()];
        let largest = weights.iter().fold(f64::MIN_POSITIVE, |largest, weight| {
            weight.abs().max(largest)
        });
        let terms =
            self.places
                .iter()
                .zip(weights)
                .enumerate()
                .map(|(variable, (&place, weight))| {
                    let upward = match pull.get(variable) {
                        Some(pull) if *pull != 0.0 => *pull > 0.0,
                        _ => self.origin[place] > 0,
                    };
                    let scaled = (sign * weight / largest * (1u64 << 36) as f64).round() as i64;
                    (place, 2 * scaled + if upward { 1 } else { -1 })
                });
        Ok(self
            .space
            .maximize(set, &terms.collect::<Terms>())?
            .map(|(_, marking)| marking))
    }

    /// Solves the program, adding rows until no marking is on the wrong side.
    pub fn relax(&mut self, program: &mut Program, check: Check) -> Solved {
        if self.patience.optional && self.space.meter().should_hand_in() {
            return Err(Stop::Work);
        }
        program.tidy();
        for _ in 0..1000 + 50 * self.places.len() {
            let solved = program.solve(&mut self.work, self.limit);
            self.space
                .meter()
                .spend((self.work - std::mem::replace(&mut self.reported, self.work)) / 10)?;
            if solved.is_err() {
                return Ok(solved);
            }
            if !self.add_from_pools(program)
                && (check == Check::Pool || !self.add_from_engine(program)?)
            {
                return Ok(Ok(()));
            }
        }
        Ok(Err(Failure(Vec::new())))
    }

    fn add_from_pools(&mut self, program: &mut Program) -> bool {
        /// Each pass over a pool is dear, so it yields several rows.
        const AT_ONCE: usize = 4;
        let rows = program.rows().len();
        for side in self.sides.iter().filter(|it| it.counts(self.anchor)) {
            self.work +=
                side.pool.len() as u64 * side.pool.last().map_or(0, |row| row.terms.len() as u64);
            let shortfalls = side
                .pool
                .iter()
                .map(|row| (row.shortfall(program.values()), row));
            let mut broken: Vec<_> = shortfalls
                .filter(|(shortfall, _)| *shortfall > Row::TOLERANCE)
                .collect();
            broken.sort_by(|a, b| b.0.total_cmp(&a.0));
            broken
                .into_iter()
                .take(AT_ONCE)
                .for_each(|(_, row)| program.add(row.clone()));
        }
        for variable in 0..self.places.len() {
            let value = program.values()[variable];
            if let Some(most) = self
                .max_weight
                .filter(|most| value.abs() > *most as f64 + Row::TOLERANCE)
            {
                program.add(Row::at_most(
                    &[(variable, value.signum() as i64)],
                    most as f64,
                ));
            }
        }
        program.rows().len() > rows
    }

    fn add_from_engine(&mut self, program: &mut Program) -> Result<bool, Stop> {
        let rows = program.rows().len();
        // An allowed marking cuts deepest where it resembles the blocked ones.
        let mut pull = vec![0.0; program.values().len()];
        for row in program.rows().iter().filter(|row| row.least == 1.0) {
            row.terms
                .iter()
                .for_each(|&(variable, moved)| pull[variable as usize] += moved);
        }
        for index in 0..self.sides.len() {
            if !self.sides[index].counts(self.anchor) {
                continue;
            }
            let Side {
                ref set,
                duty,
                blocked,
                ..
            } = self.sides[index];
            let (sign, pull) = if blocked {
                (-1.0, &[][..])
            } else {
                (1.0, &pull[..])
            };
            let Some(worst) = self.extreme(&set.clone(), program.values(), sign, pull)? else {
                continue;
            };
            let row = self.row(duty, blocked, &worst);
            if row.shortfall(program.values()) > Row::TOLERANCE {
                self.sides[index].pool.push(row.clone());
                program.add(row);
            }
        }
        Ok(program.rows().len() > rows)
    }

    /// As [`Self::relax`], and returns the values. Under a maximum weight they are whole, since
    /// scaling up can then no longer make them so.
    pub fn solve(&mut self, program: &mut Program, check: Check) -> Solved<Vec<f64>> {
        const NODES: usize = 40;
        if let Err(failure) = self.relax(program, check)? {
            return Ok(Err(failure));
        }
        if self.max_weight.is_none() {
            return Ok(Ok(program.values().to_vec()));
        }
        let whole = self.branch(program, check, NODES, false)?;
        Ok(whole.ok_or_else(|| Failure(program.rows().to_vec())))
    }

    /// Does the work with every solution held to the anchor.
    pub fn under<T>(&mut self, anchor: Option<usize>, work: impl FnOnce(&mut Self) -> T) -> T {
        self.anchor = anchor;
        let result = work(self);
        self.anchor = None;
        result
    }

    /// Whole weights for a solved program, by depth-first branch and bound: the first that it
    /// meets, or the `lightest`.
    pub fn branch(
        &mut self,
        program: &Program,
        check: Check,
        nodes: usize,
        lightest: bool,
    ) -> Result<Option<Vec<f64>>, Stop> {
        let count = self.places.len();
        let size = |values: &[f64]| values[..count].iter().map(|value| value.abs()).sum::<f64>();
        let (mut best, mut stack) = (None::<Vec<f64>>, vec![program.clone()]);
        for _ in 0..nodes {
            let Some(mut node) = stack.pop() else { break };
            if self.relax(&mut node, Check::Pool)?.is_err()
                || best
                    .as_ref()
                    .is_some_and(|best| size(node.values()) > size(best) - 0.99)
            {
                continue;
            }
            let fractions = node.values()[..count]
                .iter()
                .map(|value| (value - value.round()).abs())
                .enumerate();
            let Some((variable, _)) = fractions
                .filter(|(_, off)| *off > 1e-6)
                .max_by(|a, b| a.1.total_cmp(&b.1))
            else {
                if check == Check::Engine && self.add_from_engine(&mut node)? {
                    stack.push(node);
                    continue;
                }
                best = Some(node.values().to_vec());
                if lightest {
                    continue;
                }
                break;
            };
            // Away from zero is tried first: a larger weight is the likelier to be feasible.
            let value = node.values()[variable];
            let outward = [(variable, value.signum() as i64)];
            let mut inner = node.clone();
            inner.add(Row::at_most(&outward, value.abs().floor()));
            node.add(Row::at_least(&outward, value.abs().ceil()));
            stack.extend([inner, node]);
        }
        Ok(best)
    }

    /// The smallest integer function near the values that `accept` takes. All from here on is exact.
    pub fn round(
        &mut self,
        values: &[f64],
        accept: &dyn Fn(&Separator) -> Result<bool, Stop>,
    ) -> Result<Option<Separator>, Stop> {
        let weights = &values[..self.places.len()];
        let mut tried = None;
        for terms in integer_multiples(weights) {
            let light = terms
                .iter()
                .all(|(_, weight)| self.max_weight.is_none_or(|most| weight.abs() <= most));
            if !light
                || tried
                    .replace(terms.clone())
                    .is_some_and(|last| last == terms)
            {
                continue;
            }
            self.work += QUESTION * self.duties.len() as u64;
            let terms = terms
                .into_iter()
                .map(|(variable, weight)| (self.places[variable], weight))
                .collect();
            let separator = Separator {
                anchor: self.anchor,
                ..Separator::new(self.space, self.duties, terms)?
            };
            let anchored = self.anchor.map_or(&[][..], |it| &self.anchors[it]);
            if accept(&separator)? && separator.blocks_all(self.space, anchored)? {
                return Ok(Some(separator));
            }
        }
        Ok(None)
    }
}
