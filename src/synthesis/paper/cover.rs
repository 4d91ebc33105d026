//! A smallest set of columns that meets every row, in the manner of Quine and McCluskey: take the
//! essential columns, drop what is dominated, and search only the core that remains.

use std::collections::{BTreeMap, BTreeSet};

use microlp::{ComparisonOp, OptimizationDirection, Problem, SolveOptions};

/// The entries of a core above which the greedy cover stands.
const MOST_ENTRIES: usize = 4000;
const MOST_NODES: u64 = 200;

/// Each row is a sorted, non-empty list of columns. So is the answer, if there is a row.
pub fn smallest(mut rows: Vec<Vec<usize>>) -> Vec<usize> {
    let mut chosen = BTreeSet::new();
    loop {
        let before: usize = rows.iter().map(Vec::len).sum();
        chosen.extend(rows.iter().filter(|row| row.len() == 1).map(|row| row[0]));
        rows.retain(|row| !row.iter().any(|column| chosen.contains(column)));
        rows.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        rows.dedup();
        drop_dominated(&mut rows);
        if rows.iter().map(Vec::len).sum::<usize>() == before {
            break;
        }
    }
    let greedy = greedy(&rows);
    chosen.extend(improve(&rows, &greedy).unwrap_or(greedy));
    chosen.into_iter().collect()
}

fn is_subset(small: &[usize], large: &[usize]) -> bool {
    small.len() <= large.len() && small.iter().all(|item| large.binary_search(item).is_ok())
}

fn columns_of(rows: &[Vec<usize>]) -> BTreeMap<usize, Vec<usize>> {
    let mut columns: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (index, row) in rows.iter().enumerate() {
        row.iter()
            .for_each(|&column| columns.entry(column).or_default().push(index));
    }
    columns
}

/// Drops each row that holds another, and each column whose rows another column meets too.
fn drop_dominated(rows: &mut Vec<Vec<usize>>) {
    let columns = columns_of(rows);
    let mut needless = vec![false; rows.len()];
    for (index, row) in rows.iter().enumerate() {
        let rarest = row
            .iter()
            .map(|column| &columns[column])
            .min_by_key(|rows| rows.len());
        for &other in rarest.into_iter().flatten().filter(|other| **other > index) {
            needless[other] = needless[other] || is_subset(row, &rows[other]);
        }
    }
    let mut needless = needless.into_iter();
    rows.retain(|_| needless.next() == Some(false));
    let columns = columns_of(rows);
    let dominated = |(column, met): &(&usize, &Vec<usize>)| {
        let better = |other: &&usize| columns[other].len() > met.len() || other < column;
        rows[met[0]]
            .iter()
            .filter(better)
            .any(|other| is_subset(met, &columns[other]))
    };
    let dropped: BTreeSet<usize> = columns
        .iter()
        .filter(dominated)
        .map(|(column, _)| *column)
        .collect();
    rows.iter_mut()
        .for_each(|row| row.retain(|column| !dropped.contains(column)));
}

fn greedy(rows: &[Vec<usize>]) -> Vec<usize> {
    let columns = columns_of(rows);
    let mut gains: BTreeMap<usize, usize> = columns
        .iter()
        .map(|(column, met)| (*column, met.len()))
        .collect();
    let mut times_met = vec![0; rows.len()];
    let mut chosen = Vec::new();
    while let Some((&column, 1..)) = gains.iter().rev().max_by_key(|(_, gain)| **gain) {
        chosen.push(column);
        for &row in &columns[&column] {
            times_met[row] += 1;
            if times_met[row] == 1 {
                rows[row]
                    .iter()
                    .for_each(|other| *gains.entry(*other).or_default() -= 1);
            }
        }
    }
    chosen.retain(|column| {
        let needed = columns[column].iter().any(|&row| times_met[row] == 1);
        if !needed {
            columns[column].iter().for_each(|&row| times_met[row] -= 1);
        }
        needed
    });
    chosen
}

/// A cover smaller than the one known, by branch and bound.
fn improve(rows: &[Vec<usize>], known: &[usize]) -> Option<Vec<usize>> {
    if known.len() < 3 || rows.iter().map(Vec::len).sum::<usize>() > MOST_ENTRIES {
        return None;
    }
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let variables: BTreeMap<_, _> = columns_of(rows)
        .keys()
        .map(|&column| (column, problem.add_binary_var(1.0)))
        .collect();
    for row in rows {
        problem.add_constraint(
            row.iter().map(|column| (variables[column], 1.0)),
            ComparisonOp::Ge,
            1.0,
        );
    }
    let mut options = SolveOptions::default();
    options.node_limit = Some(MOST_NODES);
    options.warm_start = Some(
        variables
            .iter()
            .map(|(column, variable)| (*variable, f64::from(known.contains(column))))
            .collect(),
    );
    let solution = problem.solve_with(options).ok()?.into_solution().ok()?;
    let cover: Vec<usize> = variables
        .iter()
        .filter(|(_, variable)| solution.var_value(**variable) > 0.5)
        .map(|(column, _)| *column)
        .collect();
    let complete = rows
        .iter()
        .all(|row| row.iter().any(|column| cover.binary_search(column).is_ok()));
    (complete && cover.len() < known.len()).then_some(cover)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn is_as_small_as_brute_force_finds() {
        let mut random = Random::default();
        for _ in 0..300 {
            let mut row = || {
                (0..2 + random.below(3))
                    .map(|_| random.below(10))
                    .collect::<BTreeSet<_>>()
            };
            let rows: Vec<Vec<usize>> = (0..25).map(|_| row().into_iter().collect()).collect();
            let covers = |set: &u32| {
                rows.iter()
                    .all(|row| row.iter().any(|column| set >> column & 1 == 1))
            };
            let best = (0..1 << 10)
                .filter(covers)
                .map(u32::count_ones)
                .min()
                .unwrap();
            let found: u32 = smallest(rows.clone())
                .iter()
                .map(|column| 1 << column)
                .sum();
            assert!(covers(&found));
            assert_eq!(found.count_ones(), best, "{rows:?}");
        }
    }
}
