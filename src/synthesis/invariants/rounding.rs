//! From floating-point answers to exact ones.
use crate::model::Terms;
use num_integer::Integer;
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
