//! Weights under which each of some vectors is positive, in exact arithmetic.
//!
//! This is slow, and serves where floating point has failed. It is the simplex method with Bland's
//! rule and fraction-free pivots, on `max Σ y` with `y >= 0` and `-1 <= Σ y_j v_j <= 1`. That is
//! unbounded just when the vectors' convex hull holds zero, and else its dual gives the weights of
//! the least total magnitude.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::model::Terms;

#[derive(Debug, PartialEq)]
pub enum Direction {
    Found(Terms),
    /// It is proved that there is none.
    Impossible,
    /// The work ran out, or the weights do not fit in 63 bits.
    Unknown,
}

/// `work_left` counts multiplications.
pub fn direction(vectors: &[Vec<i64>], work_left: &mut u64) -> Direction {
    let width = vectors.first().map_or(0, Vec::len);
    let used = (0..width).filter(|&index| vectors.iter().any(|vector| vector[index] != 0));
    let bounds: Terms = used.flat_map(|index| [(index, 1), (index, -1)]).collect();
    // A line for each bound and last the objective; a column for each vector and last the constant.
    let line = |&(index, sign): &(usize, i64)| {
        let entries = vectors.iter().map(|it| BigInt::from(it[index]) * sign);
        entries.chain([1.into()]).collect()
    };
    let mut table: Vec<Vec<BigInt>> = bounds.iter().map(line).collect();
    let (lines, columns) = (bounds.len(), vectors.len());
    table.push(
        (0..=columns)
            .map(|it| (-i64::from(it < columns)).into())
            .collect(),
    );
    // The variables by number: those of the vectors, then the slacks of the bounds.
    let mut outside: Vec<usize> = (0..columns).collect();
    let mut basic: Vec<usize> = (columns..columns + lines).collect();
    let mut denominator = BigInt::from(1);
    loop {
        let gaining = (0..columns).filter(|&column| table[lines][column].is_negative());
        let Some(column) = gaining.min_by_key(|&column| outside[column]) else {
            break;
        };
        let limiting = (0..lines).filter(|&line| table[line][column].is_positive());
        let ratio = |a: usize, b: usize| &table[a][columns] * &table[b][column];
        let tighter =
            |&a: &usize, &b: &usize| ratio(a, b).cmp(&ratio(b, a)).then(basic[a].cmp(&basic[b]));
        let Some(line) = limiting.min_by(tighter) else {
            return Direction::Impossible;
        };
        let words = 1 + denominator.bits() / 64;
        let Some(left) = work_left.checked_sub((lines * (columns + 1)) as u64 * words) else {
            return Direction::Unknown;
        };
        *work_left = left;
        pivot(&mut table, line, column, &mut denominator);
        std::mem::swap(&mut basic[line], &mut outside[column]);
    }
    let mut weights = vec![BigInt::zero(); width];
    for (variable, price) in outside.iter().zip(&table[lines]) {
        if let Some(bound) = variable.checked_sub(columns) {
            weights[bounds[bound].0] += price * bounds[bound].1;
        }
    }
    in_lowest_terms(weights).map_or(Direction::Unknown, Direction::Found)
}

/// Every entry stands for itself over the denominator, so each division is exact (Bareiss).
fn pivot(table: &mut [Vec<BigInt>], line: usize, column: usize, denominator: &mut BigInt) {
    let chosen = table[line].clone();
    for (_, other) in table.iter_mut().enumerate().filter(|it| it.0 != line) {
        let factor = other[column].clone();
        for (entry, theirs) in other.iter_mut().zip(&chosen) {
            *entry = (&*entry * &chosen[column] - &factor * theirs) / &*denominator;
        }
        other[column] = -factor;
    }
    table[line][column] = std::mem::replace(denominator, chosen[column].clone());
}

fn in_lowest_terms(weights: Vec<BigInt>) -> Option<Terms> {
    let divisor = (weights.iter()).fold(BigInt::zero(), |divisor, weight| divisor.gcd(weight));
    let present = weights.iter().enumerate().filter(|it| !it.1.is_zero());
    let terms: Vec<_> = present.map(|(index, it)| (index, it / &divisor)).collect();
    terms.iter().map(|it| it.1.abs()).sum::<BigInt>().to_i64()?;
    terms
        .iter()
        .map(|(index, it)| Some((*index, it.to_i64()?)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linear::{Program, Row};
    use crate::model::weigh;
    use crate::random::Random;

    #[test]
    fn agrees_with_floating_point_on_small_numbers_and_ignores_their_scale() {
        let (mut random, mut found) = (Random::default(), 0);
        for _ in 0..300 {
            let (width, count) = (1 + random.below(4), 1 + random.below(8));
            let mut vector = || (0..width).map(|_| random.below(7) as i64 - 3).collect();
            let mut vectors: Vec<Vec<i64>> = (0..count).map(|_| vector()).collect();
            let mut program = Program::new(vec![(1.0, 1.0); width]);
            for vector in &mut vectors {
                let terms: Terms = vector.iter().copied().enumerate().collect();
                program.add(Row::at_least(&terms, 1.0));
                vector[0] *= 1_000_000_000_007;
            }
            let possible = program.solve(&mut 0, u64::MAX).is_ok();
            match direction(&vectors, &mut { u64::MAX }) {
                Direction::Found(terms) => {
                    assert!(possible && vectors.iter().all(|it| weigh(&terms, it) > 0));
                    found += 1;
                }
                other => assert_eq!((other, possible), (Direction::Impossible, false)),
            }
        }
        assert!((50..250).contains(&found));
        assert_eq!(direction(&[vec![1, 2]], &mut 0), Direction::Unknown);
    }
}
