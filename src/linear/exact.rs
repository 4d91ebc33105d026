//! From floating-point answers to exact ones.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::Row;
use crate::model::Terms;

/// Integer vectors that point ever more nearly along `values`, smallest first. An exact
/// multiple, where there is a small one, comes before the cruder roundings of its size.
pub fn integer_multiples(values: &[f64]) -> impl Iterator<Item = Terms> + use<> {
    const LARGEST: f64 = 1e12;
    let entries: Vec<(usize, f64)> = values
        .iter()
        .copied()
        .enumerate()
        .filter(|(_, value)| value.abs() > 1e-11)
        .collect();
    let largest = entries
        .iter()
        .map(|(_, value)| value.abs())
        .fold(f64::MIN_POSITIVE, f64::max);
    let unit = 1.0 / largest.min(1.0);
    let whole = |scale: &f64| {
        entries
            .iter()
            .all(|(_, value)| ((value * scale).round() - value * scale).abs() < 1e-5)
    };
    let exact = (1..=720)
        .map(|multiple| f64::from(multiple) * unit)
        .find(whole);
    let mut scales: Vec<f64> = (1..=12)
        .map(|multiple| f64::from(multiple) * unit)
        .collect();
    scales.extend((4..40).map(|power| (1u64 << power) as f64 * unit));
    scales.extend(exact);
    scales.sort_by(f64::total_cmp);
    scales.dedup();
    scales
        .into_iter()
        .take_while(move |scale| scale * largest < LARGEST)
        .map(move |scale| {
            let rounded = entries
                .iter()
                .map(|&(index, value)| (index, (value * scale).round() as i64));
            let mut terms: Terms = rounded.filter(|(_, weight)| *weight != 0).collect();
            let divisor = terms
                .iter()
                .fold(0, |divisor, (_, weight)| weight.gcd(&divisor));
            terms.iter_mut().for_each(|(_, weight)| *weight /= divisor);
            terms
        })
}

/// Whether these rows, whose numbers are integers, contradict each other: some sum of them with
/// no negative multiplier reads `0 >= positive` (Farkas). The multipliers are found anew in exact
/// arithmetic, so only the choice of rows rests on floating point.
pub fn proves_infeasible(rows: &[Row]) -> bool {
    const EXACT_BELOW: f64 = (1u64 << 53) as f64;
    let integer = |value: f64| {
        (value.fract() == 0.0 && value.abs() < EXACT_BELOW).then(|| BigInt::from(value as i64))
    };
    let mut variables: Vec<u32> = rows
        .iter()
        .flat_map(|row| row.terms.iter().map(|term| term.0))
        .collect();
    variables.sort_unstable();
    variables.dedup();
    // Each line is a row's coefficients, then the multipliers that made it.
    let width = variables.len();
    let mut reduced: Vec<(usize, Vec<BigInt>)> = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let mut line = vec![BigInt::zero(); width + rows.len()];
        line[width + index] = BigInt::from(1);
        for &(variable, value) in row.terms.iter() {
            let Some(value) = integer(value) else {
                return false;
            };
            line[variables.partition_point(|other| *other < variable)] = value;
        }
        for (pivot, other) in &reduced {
            eliminate(&mut line, other, *pivot);
        }
        if let Some(pivot) = line[..width].iter().position(|value| !value.is_zero()) {
            reduced.push((pivot, line));
            continue;
        }
        let multipliers = &line[width..];
        let bounds = rows
            .iter()
            .zip(multipliers)
            .map(|(row, multiplier)| Some(integer(row.least)? * multiplier));
        let Some(total) = bounds.sum::<Option<BigInt>>() else {
            return false;
        };
        if !total.is_zero()
            && multipliers
                .iter()
                .all(|value| !(value * &total).is_negative())
        {
            return true;
        }
    }
    false
}

fn eliminate(line: &mut [BigInt], other: &[BigInt], pivot: usize) {
    if line[pivot].is_zero() {
        return;
    }
    let factor = line[pivot].clone();
    let mut divisor = BigInt::zero();
    for (value, theirs) in line.iter_mut().zip(other) {
        if !(value.is_zero() && theirs.is_zero()) {
            *value = &*value * &other[pivot] - theirs * &factor;
            if divisor != BigInt::from(1) {
                divisor = divisor.gcd(value);
            }
        }
    }
    if divisor > BigInt::from(1) {
        line.iter_mut().for_each(|value| *value /= &divisor);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_contradiction_needs_multipliers_of_one_sign_and_a_positive_total() {
        let row = |x, y, least| Row::at_least(&[(0, x), (1, y)], least);
        assert!(proves_infeasible(&[
            row(2, 0, 1.0),
            row(0, 3, 0.0),
            row(-1, -1, 0.0)
        ]));
        assert!(!proves_infeasible(&[
            row(2, 0, 0.0),
            row(0, 3, 0.0),
            row(-1, -1, 0.0)
        ]));
        assert!(!proves_infeasible(&[
            row(2, 0, 1.0),
            row(0, 3, 0.0),
            row(-1, 1, 0.0)
        ]));
        assert!(!proves_infeasible(&[row(2, 0, 1.0), row(-1, -1, 0.0)]));
    }

    #[test]
    fn fractions_become_their_least_whole_multiple() {
        let wanted = vec![(0, 17), (2, -3)];
        assert!(integer_multiples(&[1.0, 0.0, -3.0 / 17.0]).any(|terms| terms == wanted));
    }
}
