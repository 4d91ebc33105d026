//! The least weighted sum of magnitudes, subject to rows `a · x >= b`.
//!
//! This is the bounded-variable simplex method on the dual, `max b·y` with `y >= 0` and
//! `Aᵀy = s` for `s` between the costs. A new row is a new column there, so the basis stays valid
//! and a few pivots restore the optimum. A general solver spends most of such a step on
//! bookkeeping. Answers are floating point, and whoever relies on one rechecks it exactly.

use std::rc::Rc;

/// `terms · x >= least`
#[derive(Clone, Debug)]
pub struct Row {
    pub terms: Rc<[(u32, f64)]>,
    pub least: f64,
    pub kind: RowKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowKind {
    Plain,
    /// The owner can add it again, so it may be dropped while it does not bind.
    Lazy,
    /// The owner knows it by this number.
    Tagged(usize),
}

impl Row {
    pub fn at_least(terms: &[(usize, i64)], least: f64) -> Self {
        Self {
            terms: terms
                .iter()
                .map(|&(index, value)| (index as u32, value as f64))
                .collect(),
            least,
            kind: RowKind::Plain,
        }
    }

    pub fn at_most(terms: &[(usize, i64)], most: f64) -> Self {
        let terms = terms
            .iter()
            .map(|&(index, value)| (index as u32, -(value as f64)))
            .collect();
        Self {
            terms,
            least: -most,
            kind: RowKind::Plain,
        }
    }

    pub fn tag(&self) -> Option<usize> {
        if let RowKind::Tagged(tag) = self.kind {
            Some(tag)
        } else {
            None
        }
    }

    /// By how much the values fall short of the row.
    #[inline]
    pub fn shortfall(&self, values: &[f64]) -> f64 {
        self.least
            - self
                .terms
                .iter()
                .map(|&(index, value)| value * values[index as usize])
                .sum::<f64>()
    }

    pub const TOLERANCE: f64 = 1e-6;
}

/// The rows that contradict each other; none if the arithmetic broke down.
#[derive(Debug)]
pub struct Failure(pub Vec<Row>);

#[derive(Clone, Copy, PartialEq)]
enum Column {
    Row(usize),
    Slack(usize),
}

#[derive(Clone, Copy)]
enum Slack {
    /// At this position of the basis; its variable is zero.
    Basic(usize),
    /// At a bound, with its column of the basis inverse in this slot; its variable has this sign.
    Bound { slot: usize, positive: bool },
}

#[derive(Clone)]
pub struct Program {
    /// The cost of a unit of each variable, above and below zero.
    costs: Rc<[(f64, f64)]>,
    rows: Vec<Row>,
    values: Vec<f64>,
    basis: Vec<Column>,
    /// The value of each basic column.
    levels: Vec<f64>,
    slacks: Vec<Slack>,
    /// The columns of the basis inverse that are not unit vectors, one after another. Few are, so
    /// thousands of variables cost little while few of them are non-zero.
    inverse: Vec<f64>,
    /// The variable of each of those columns.
    owners: Vec<usize>,
}

const PIVOT_TOLERANCE: f64 = 1e-9;
const RELEASE: f64 = 4096.0;

impl Program {
    pub fn new(mut costs: Vec<(f64, f64)>) -> Self {
        // Costs that all differ slightly keep the method from cycling among equal vertices.
        for (index, (above, below)) in costs.iter_mut().enumerate() {
            let nudge = crate::random::tie_break(index) as f64 / (1u64 << 40) as f64;
            *above += 1e-4 * (1.0 + nudge);
            *below += 1e-4 * (2.0 - nudge);
        }
        Self::with_costs(costs.into())
    }

    fn with_costs(costs: Rc<[(f64, f64)]>) -> Self {
        let size = costs.len();
        Self {
            costs,
            rows: Vec::new(),
            values: vec![0.0; size],
            basis: (0..size).map(Column::Slack).collect(),
            levels: vec![0.0; size],
            slacks: (0..size).map(Slack::Basic).collect(),
            inverse: Vec::new(),
            owners: Vec::new(),
        }
    }

    /// The same problem, yet to be solved. That sheds the rounding errors of many pivots.
    pub fn restart(&self) -> Self {
        let kept = self
            .rows
            .iter()
            .filter(|row| row.least > -RELEASE / 2.0 || row.kind != RowKind::Lazy);
        Self {
            rows: kept.cloned().collect(),
            ..Self::with_costs(self.costs.clone())
        }
    }

    /// Drops the lazy rows that do not bind, once they are many: every pivot looks at every row.
    pub fn tidy(&mut self) {
        let lazy = self
            .rows
            .iter()
            .filter(|row| row.kind == RowKind::Lazy)
            .count();
        if lazy < 8 + 2 * self.owners.len() {
            return;
        }
        let mut positions = vec![None; self.rows.len()];
        for (position, column) in self.basis.iter().enumerate() {
            if let Column::Row(row) = column {
                positions[*row] = Some(position);
            }
        }
        for (row, position) in std::mem::take(&mut self.rows).into_iter().zip(positions) {
            if let Some(position) = position {
                self.basis[position] = Column::Row(self.rows.len());
            }
            if position.is_some() || row.kind != RowKind::Lazy {
                self.rows.push(row);
            }
        }
    }

    pub fn add(&mut self, row: Row) {
        self.rows.push(row);
    }

    /// Loosens the row with this tag until it no longer matters. That keeps the basis, where
    /// removing the row would not; [`Self::restart`] clears such rows away.
    pub fn release(&mut self, tag: usize) {
        let Some(row) = self.rows.iter().position(|row| row.tag() == Some(tag)) else {
            return;
        };
        (self.rows[row].least, self.rows[row].kind) =
            (self.rows[row].least - RELEASE, RowKind::Lazy);
        if let Some(position) = self
            .basis
            .iter()
            .position(|column| *column == Column::Row(row))
        {
            for (column, &variable) in self
                .inverse
                .chunks_exact(self.basis.len())
                .zip(&self.owners)
            {
                self.values[variable] -= RELEASE * column[position];
            }
        }
    }

    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Moves to the optimum. It adds the multiplications that it takes to `work`, and fails once
    /// that passes `limit`.
    pub fn solve(&mut self, work: &mut u64, limit: u64) -> Result<(), Failure> {
        let size = self.values.len();
        let (mut direction, mut broken) = (vec![0.0; size], Vec::new());
        for _ in 0..200 + 20 * (size + self.rows.len()) {
            if *work > limit {
                break;
            }
            let entering = self
                .wrong_sign()
                .or_else(|| self.worst_row(&mut broken, work))
                .or_else(|| {
                    broken.extend(0..self.rows.len());
                    self.worst_row(&mut broken, work)
                });
            let Some((entering, gain)) = entering else {
                return Ok(());
            };
            *work += ((self.owners.len() + 16) * size / 2) as u64;
            self.direction(entering, &mut direction);
            self.step(entering, gain, &direction)?;
        }
        Err(Failure(Vec::new()))
    }

    /// The slack whose variable has crossed zero furthest, and its reduced cost.
    fn wrong_sign(&self) -> Option<(Column, f64)> {
        let crossed = self.owners.iter().map(|&variable| (variable, self.values[variable])).filter(|&(variable, value)| {
            value.abs() > PIVOT_TOLERANCE && matches!(self.slacks[variable], Slack::Bound { positive, .. } if positive != (value > 0.0))
        });
        let (variable, value) = crossed.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
        Some((Column::Slack(variable), value))
    }

    /// The candidate row that is broken most, and its reduced cost. Keeps the broken candidates:
    /// trying those first spares most passes over all rows.
    fn worst_row(&self, candidates: &mut Vec<usize>, work: &mut u64) -> Option<(Column, f64)> {
        let (mut worst, mut most) = (None, 0.0);
        candidates.retain(|&index| {
            *work += 4 + self.rows[index].terms.len() as u64;
            let shortfall = self.rows[index].shortfall(&self.values);
            let broken = shortfall > Row::TOLERANCE / 2.0;
            if broken && shortfall > most {
                (worst, most) = (Some(index), shortfall);
            }
            broken
        });
        worst.map(|index| (Column::Row(index), most))
    }

    /// The basis inverse times the column.
    fn direction(&self, column: Column, direction: &mut [f64]) {
        direction.fill(0.0);
        let size = direction.len();
        let mut add = |variable: usize, factor: f64| match self.slacks[variable] {
            Slack::Basic(position) => direction[position] -= factor,
            Slack::Bound { slot, .. } => {
                let column = &self.inverse[slot * size..][..size];
                direction
                    .iter_mut()
                    .zip(column)
                    .for_each(|(sum, entry)| *sum += factor * entry);
            }
        };
        match column {
            Column::Row(row) => self.rows[row]
                .terms
                .iter()
                .for_each(|&(index, value)| add(index as usize, value)),
            Column::Slack(variable) => add(variable, -1.0),
        }
    }

    fn limits(&self, column: Column) -> (f64, f64) {
        match column {
            Column::Row(_) => (0.0, f64::INFINITY),
            Column::Slack(variable) => (-self.costs[variable].1, self.costs[variable].0),
        }
    }

    /// Moves the entering column from its limit until some column meets one.
    fn step(&mut self, entering: Column, gain: f64, direction: &[f64]) -> Result<(), Failure> {
        let sign = gain.signum();
        let (low, high) = self.limits(entering);
        let (mut distance, mut leaving) = (high - low, None::<usize>);
        for (position, &entry) in direction
            .iter()
            .enumerate()
            .filter(|(_, entry)| entry.abs() > PIVOT_TOLERANCE)
        {
            let (low, high) = self.limits(self.basis[position]);
            let room = if sign * entry > 0.0 {
                self.levels[position] - low
            } else {
                high - self.levels[position]
            };
            let ratio = room.max(0.0) / entry.abs();
            let steadier = leaving.is_some_and(|other| entry.abs() > direction[other].abs());
            if ratio < distance - 1e-12
                || (ratio <= distance + 1e-12 && ratio.is_finite() && steadier)
            {
                (distance, leaving) = (ratio, Some(position));
            }
        }
        if distance.is_infinite() {
            let moving = self
                .basis
                .iter()
                .zip(direction)
                .filter(|(_, entry)| entry.abs() > PIVOT_TOLERANCE);
            let rows = moving
                .map(|(column, _)| *column)
                .chain([entering])
                .filter_map(|column| match column {
                    Column::Row(row) => Some(self.rows[row].clone()),
                    Column::Slack(_) => None,
                });
            return Err(Failure(rows.collect()));
        }
        self.levels
            .iter_mut()
            .zip(direction)
            .for_each(|(level, entry)| *level -= sign * distance * entry);
        match (leaving, entering) {
            (Some(position), _) => {
                self.levels[position] = if sign > 0.0 {
                    low + distance
                } else {
                    high - distance
                };
                self.pivot(entering, gain, position, direction);
            }
            (None, Column::Slack(variable)) => {
                if let Slack::Bound { positive, .. } = &mut self.slacks[variable] {
                    *positive = !*positive;
                }
            }
            (None, Column::Row(_)) => return Err(Failure(Vec::new())),
        }
        Ok(())
    }

    fn pivot(&mut self, entering: Column, gain: f64, position: usize, direction: &[f64]) {
        let size = direction.len();
        if let Column::Slack(variable) = std::mem::replace(&mut self.basis[position], entering) {
            let slot = self.owners.len();
            self.slacks[variable] = Slack::Bound {
                slot,
                positive: gain * direction[position] < 0.0,
            };
            self.owners.push(variable);
            self.inverse.resize((slot + 1) * size, 0.0);
            self.inverse[slot * size + position] = -1.0;
        }
        for (column, &variable) in self.inverse.chunks_exact_mut(size).zip(&self.owners) {
            if column[position] != 0.0 {
                let factor = column[position] / direction[position];
                column
                    .iter_mut()
                    .zip(direction)
                    .for_each(|(entry, along)| *entry -= factor * along);
                column[position] = factor;
                self.values[variable] += gain * factor;
            }
        }
        if let Column::Slack(variable) = entering
            && let Slack::Bound { slot, .. } =
                std::mem::replace(&mut self.slacks[variable], Slack::Basic(position))
        {
            self.values[variable] = 0.0;
            let last = self.owners.len() - 1;
            self.inverse.copy_within(last * size.., slot * size);
            self.inverse.truncate(last * size);
            self.owners.swap_remove(slot);
            if let Some(Slack::Bound { slot: moved, .. }) =
                self.owners.get(slot).map(|&owner| &mut self.slacks[owner])
            {
                *moved = slot;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use microlp::{ComparisonOp, OptimizationDirection, Problem};

    use super::*;
    use crate::linear::proves_infeasible;
    use crate::random::Random;

    fn microlp_optimum(program: &Program) -> Option<f64> {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let mut part = |cost| problem.add_var(cost, (0.0, f64::INFINITY));
        let parts: Vec<_> = program
            .costs
            .iter()
            .map(|&(above, below)| (part(above), part(below)))
            .collect();
        for row in &program.rows {
            let terms = row.terms.iter().flat_map(|&(index, value)| {
                let (above, below) = parts[index as usize];
                [(above, value), (below, -value)]
            });
            problem.add_constraint(terms, ComparisonOp::Ge, row.least);
        }
        match problem.solve() {
            Ok(outcome) => Some(outcome.into_solution().unwrap().objective()),
            Err(microlp::Error::Infeasible) => None,
            Err(error) => panic!("{error}"),
        }
    }

    #[test]
    fn agrees_with_microlp_after_every_row() {
        let mut random = Random::default();
        let (mut optima, mut conflicts) = (0, 0);
        for _ in 0..300 {
            let size = 1 + random.below(8);
            let mut program =
                Program::new((0..size).map(|_| (random.below(3) as f64, 1.0)).collect());
            for _ in 0..24 {
                let terms = crate::model::normalize(
                    (0..size).map(|index| (index, random.below(7) as i64 - 3)),
                );
                program.add(Row::at_least(&terms, random.below(4) as f64 - 2.0));
                match (program.solve(&mut 0, u64::MAX), microlp_optimum(&program)) {
                    (Ok(()), Some(optimum)) => {
                        let costs = program.values.iter().zip(program.costs.iter());
                        let cost: f64 = costs
                            .map(|(value, cost)| (value * cost.0).max(-value * cost.1))
                            .sum();
                        assert!((cost - optimum).abs() < 1e-5, "{cost} against {optimum}");
                        assert!(
                            program
                                .rows
                                .iter()
                                .all(|row| row.shortfall(&program.values) < Row::TOLERANCE)
                        );
                        optima += 1;
                    }
                    (Err(Failure(rows)), None) => {
                        assert!(proves_infeasible(&rows));
                        conflicts += 1;
                        break;
                    }
                    (ours, theirs) => panic!("{ours:?} against {theirs:?}"),
                }
            }
        }
        assert!(optima > 1000 && conflicts > 100);
    }
}
