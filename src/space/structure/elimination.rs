//! Solves `y · C = 0` for the incidence matrix `C`, one transition at a time, in exact integers.
//!
//! A row is a weighting `y` of the places together with what each remaining transition does to
//! `y · m`. Removing a transition pairs rows that it raises with rows that it lowers, so weights
//! stay non-negative. Farkas's algorithm takes every pair; a spanning tree of the pairs is enough
//! for a basis. The smaller row is added into the larger, which keeps sparse nets near-linear.
//! Rows that overflow, or are unfinished when the budget ends, are dropped: what is left is sound.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use num_integer::Integer;

use crate::model::Terms;

/// Entries that may be touched, whatever the net's size, and for each of its arcs and nodes.
const BASE_BUDGET: usize = 2_000_000;
const BUDGET_PER_ARC: usize = 24;
/// With more rows than this, only a spanning tree of the pairs is taken.
const MOST_FARKAS_ROWS: usize = 2048;
/// A transition with more rows than this is not looked at again each time that one changes.
const SHORT_COLUMN: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// Independent solutions that span all.
    Basis,
    /// Solutions with no negative weight, of minimal support where the budget allows.
    Semiflows,
    /// Weightings `y >= 0` with `y · C <= 0`.
    NeverRising,
}

pub struct Found {
    pub solutions: Vec<Terms>,
    /// No pair was left out and no weight is negative: these are all the minimal semiflows.
    pub minimal: bool,
}

#[derive(Clone, Default)]
struct Row {
    /// Keyed by transition, then place, then slack variable. Empty once the row is dropped.
    entries: BTreeMap<u32, i64>,
    /// A bit for each weighted place, to rule out most inclusions of supports at once.
    signature: u128,
}

struct Matrix {
    goal: Goal,
    transitions: u32,
    rows: Vec<Row>,
    live: usize,
    /// For each transition, at least the rows that have an entry for it.
    columns: Vec<Vec<u32>>,
    /// Transitions by their cost when last seen, and whether each waits to be seen again.
    queue: BinaryHeap<Reverse<(Cost, u32)>>,
    stale: Vec<bool>,
    work: usize,
    minimal: bool,
}

/// The pairs that a spanning tree would leave out, then the entries to be moved.
type Cost = (usize, usize);

pub fn eliminate(places: usize, effects: &[Terms], goal: Goal) -> Found {
    let arcs: usize = effects.iter().map(Vec::len).sum();
    let budget = BASE_BUDGET + BUDGET_PER_ARC * (arcs + places + effects.len());
    let mut matrix = Matrix::new(places, effects, goal);
    while let Some(Reverse((seen, transition))) = matrix.queue.pop() {
        if matrix.work > budget {
            break;
        }
        matrix.stale[transition as usize] = false;
        let (raised, lowered) = matrix.sides(transition);
        let cost = matrix.cost(&raised, &lowered);
        if cost > seen {
            matrix.queue.push(Reverse((cost, transition)));
        } else {
            let exhaustive = goal != Goal::Basis
                && matrix.work < BASE_BUDGET / 2
                && matrix.live + cost.0 <= MOST_FARKAS_ROWS;
            matrix.remove(transition, &raised, &lowered, exhaustive);
        }
    }
    let solutions: Vec<Terms> = (matrix.rows.iter())
        .filter_map(|row| row.solution(matrix.transitions, places))
        .collect();
    let signed = solutions.iter().flatten().any(|&(_, weight)| weight < 0);
    Found {
        solutions,
        minimal: matrix.minimal && !signed,
    }
}

impl Row {
    fn unit(key: u32) -> Self {
        Self {
            entries: BTreeMap::from([(key, 1)]),
            signature: 1 << (key % 128),
        }
    }

    /// The row's weights in lowest terms, if no transition changes their sum.
    fn solution(&self, transitions: u32, places: usize) -> Option<Terms> {
        let mut terms = Terms::new();
        let (mut divisor, mut magnitude) = (0, 0_i64);
        for (&key, &weight) in &self.entries {
            let place = key.checked_sub(transitions)? as usize;
            if place < places {
                divisor = weight.gcd(&divisor);
                magnitude = magnitude.checked_add(weight.abs())?;
                terms.push((place, weight));
            }
        }
        if terms.iter().all(|&(_, weight)| weight < 0) {
            divisor = -divisor;
        }
        terms.iter_mut().for_each(|(_, weight)| *weight /= divisor);
        (!terms.is_empty()).then_some(terms)
    }

    fn lowest_terms(&mut self) {
        let divisor = (self.entries.values()).fold(0, |divisor, value| value.gcd(&divisor));
        (self.entries.values_mut()).for_each(|value| *value /= divisor);
    }
}

impl Matrix {
    fn new(places: usize, effects: &[Terms], goal: Goal) -> Self {
        let transitions = effects.len() as u32;
        let mut rows: Vec<Row> = (0..places as u32)
            .map(|place| Row::unit(transitions + place))
            .collect();
        let mut columns = Vec::with_capacity(effects.len());
        for (transition, effect) in (0..).zip(effects) {
            let mut column = Vec::with_capacity(effect.len());
            for &(place, change) in effect {
                rows[place].entries.insert(transition, change);
                column.push(place as u32);
            }
            if goal == Goal::NeverRising {
                let mut slack = Row::unit(transitions + rows.len() as u32);
                slack.entries.insert(transition, 1);
                column.push(rows.len() as u32);
                rows.push(slack);
            }
            columns.push(column);
        }
        Self {
            goal,
            transitions,
            live: rows.len(),
            rows,
            columns,
            queue: (0..transitions).map(|id| Reverse(((0, 0), id))).collect(),
            stale: vec![true; effects.len()],
            work: 0,
            minimal: true,
        }
    }

    fn size(&self, row: u32) -> usize {
        self.rows[row as usize].entries.len()
    }

    /// The rows that the transition raises and those that it lowers, smallest first.
    fn sides(&mut self, transition: u32) -> (Vec<u32>, Vec<u32>) {
        let mut column = std::mem::take(&mut self.columns[transition as usize]);
        self.work += column.len();
        column.sort_unstable_by_key(|&row| (self.size(row), row));
        column.dedup();
        let entry = |row: &u32| self.rows[*row as usize].entries.get(&transition);
        column.retain(|row| entry(row).is_some());
        let sides = column.iter().partition(|row| entry(row) > Some(&0));
        self.columns[transition as usize] = column;
        sides
    }

    fn cost(&self, raised: &[u32], lowered: &[u32]) -> Cost {
        let (Some(&up), Some(&down)) = (raised.first(), lowered.first()) else {
            return (0, 0);
        };
        let (ups, downs) = (raised.len() - 1, lowered.len() - 1);
        let (up, down) = (self.size(up), self.size(down));
        (ups * downs, up * downs + down * ups + up.min(down))
    }

    /// Leaves no row with an entry for the transition.
    fn remove(&mut self, transition: u32, raised: &[u32], lowered: &[u32], exhaustive: bool) {
        let mut changed = [raised, lowered].concat();
        if let ([up, ups @ ..], [down, downs @ ..]) = (raised, lowered) {
            self.minimal &= ups.is_empty() || downs.is_empty();
            for &a in if exhaustive { ups } else { &[] } {
                for &b in downs {
                    let copy = self.copy(a);
                    self.cancel(copy, b, transition);
                    changed.push(copy);
                }
            }
            for (rows, partner) in [(ups, *down), (downs, *up)] {
                rows.iter()
                    .for_each(|&row| self.cancel(row, partner, transition));
            }
            let mut pair = [*up, *down];
            pair.sort_by_key(|&row| self.size(row));
            self.cancel(pair[1], pair[0], transition);
            self.drop_row(pair[0]);
            if exhaustive {
                self.drop_covering(&changed);
            }
        } else if let (Goal::Basis, [pivot, others @ ..]) = (self.goal, changed.as_slice()) {
            others
                .iter()
                .for_each(|&row| self.cancel(row, *pivot, transition));
            self.drop_row(*pivot);
        } else {
            changed.iter().for_each(|&row| self.drop_row(row));
        }
        self.columns[transition as usize] = Vec::new();
    }

    fn copy(&mut self, row: u32) -> u32 {
        let (copy, id) = (self.rows[row as usize].clone(), self.rows.len() as u32);
        for (&transition, _) in copy.entries.range(..self.transitions) {
            self.columns[transition as usize].push(id);
        }
        self.work += copy.entries.len();
        self.live += 1;
        self.rows.push(copy);
        id
    }

    fn drop_row(&mut self, row: u32) {
        let row = std::mem::take(&mut self.rows[row as usize]);
        self.live -= usize::from(!row.entries.is_empty());
        for (&transition, _) in row.entries.range(..self.transitions) {
            let column = transition as usize;
            if !self.stale[column] && (1..=SHORT_COLUMN).contains(&self.columns[column].len()) {
                self.stale[column] = true;
                self.queue.push(Reverse(((0, 0), transition)));
            }
        }
    }

    /// Adds to `target` the multiple of `source` that cancels its entry for the transition.
    fn cancel(&mut self, target: u32, source: u32, transition: u32) {
        if self.try_cancel(target, source, transition).is_none() {
            self.drop_row(target);
        }
    }

    fn try_cancel(&mut self, target: u32, source: u32, transition: u32) -> Option<()> {
        let [row, other] = (self.rows)
            .get_disjoint_mut([target as usize, source as usize])
            .ok()?;
        let (own, theirs) = (row.entries[&transition], other.entries[&transition]);
        let divisor = own.gcd(&theirs);
        let (scale, factor) = (theirs.abs() / divisor, -own / divisor * theirs.signum());
        let in_range = |value: i128| i64::try_from(value).ok().filter(|&value| value != i64::MIN);
        if scale != 1 {
            self.work += row.entries.len();
            for value in row.entries.values_mut() {
                *value = in_range(i128::from(*value) * i128::from(scale))?;
            }
        }
        self.work += other.entries.len();
        for (&key, &value) in &other.entries {
            let entry = row.entries.entry(key).or_insert_with(|| {
                if key < self.transitions {
                    self.columns[key as usize].push(target);
                }
                0
            });
            *entry = in_range(i128::from(*entry) + i128::from(value) * i128::from(factor))?;
            if *entry == 0 {
                row.entries.remove(&key);
            }
        }
        row.signature |= other.signature;
        if scale != 1 {
            row.lowest_terms();
        }
        Some(())
    }

    /// Drops each of the rows whose support holds that of another: it leads to nothing minimal.
    fn drop_covering(&mut self, candidates: &[u32]) {
        for &id in candidates {
            let row = &self.rows[id as usize];
            if row.entries.is_empty() {
                continue;
            }
            self.work += self.rows.len() / 16;
            let covers = (0..).zip(&self.rows).any(|(other_id, other)| {
                other.signature & !row.signature == 0
                    && other_id != id
                    && !other.entries.is_empty()
                    && other.entries.range(self.transitions..).all(|(key, _)| {
                        self.work += 1;
                        row.entries.contains_key(key)
                    })
            });
            if covers {
                self.drop_row(id);
            }
        }
    }
}
