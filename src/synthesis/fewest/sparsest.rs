//! Adding a place invariant to a constraint changes neither its meaning nor its control place.
//! This looks among those forms for the one that is easiest to read.

use crate::model::{Terms, normalize};
use crate::space::Flow;

/// The invariants up to which two steps are tried where one gains nothing.
const MOST_FOR_PAIRS: usize = 40;

/// Fewer terms, then fewer negative ones, then smaller weights.
fn clutter(terms: &Terms) -> (usize, usize, u128) {
    let negative = terms.iter().filter(|(_, weight)| *weight < 0).count();
    (
        terms.len(),
        negative,
        terms
            .iter()
            .map(|(_, weight)| u128::from(weight.unsigned_abs()))
            .sum(),
    )
}

pub fn sparsest(flows: &[Flow], terms: &Terms, max_weight: Option<i64>) -> Terms {
    let light = |terms: &Terms| {
        terms
            .iter()
            .all(|(_, weight)| max_weight.is_none_or(|most| weight.abs() <= most))
    };
    let mut best = terms.clone();
    loop {
        let mut forms: Vec<Terms> =
            cancellations(flows, &best, flows.len() > MOST_FOR_PAIRS).collect();
        if flows.len() <= MOST_FOR_PAIRS {
            let twice = forms.iter().filter_map(|form| {
                cancellations(flows, form, true)
                    .filter(light)
                    .min_by_key(clutter)
            });
            forms.extend(twice.collect::<Vec<_>>());
        }
        match forms.into_iter().filter(light).min_by_key(clutter) {
            Some(form) if clutter(&form) < clutter(&best) => best = form,
            _ => return best,
        }
    }
}

/// The forms in which a whole multiple of one invariant cancels a term.
fn cancellations(flows: &[Flow], terms: &Terms, no_longer: bool) -> impl Iterator<Item = Terms> {
    const LARGEST: i64 = 1 << 40;
    let weight = |place| {
        terms
            .binary_search_by_key(&place, |term| term.0)
            .map_or(0, |index| terms[index].1)
    };
    flows.iter().flat_map(move |flow| {
        let divisible = flow
            .terms
            .iter()
            .filter(|&&(place, unit)| weight(place) != 0 && weight(place) % unit == 0);
        let mut multiples: Vec<i64> = divisible
            .map(|&(place, unit)| weight(place) / unit)
            .collect();
        multiples.sort_unstable();
        let added = flow
            .terms
            .iter()
            .filter(|(place, _)| weight(*place) == 0)
            .count();
        let worthwhile = multiples
            .chunk_by(i64::eq)
            .filter(|cancelled| !no_longer || cancelled.len() >= added);
        let forms = worthwhile.filter_map(|cancelled| {
            let scaled = |&(place, unit): &(usize, i64)| {
                Some((
                    place,
                    unit.checked_mul(-cancelled[0])
                        .filter(|weight| (-LARGEST..LARGEST).contains(weight))?,
                ))
            };
            let change: Terms = flow.terms.iter().map(scaled).collect::<Option<_>>()?;
            Some(normalize(terms.iter().copied().chain(change)))
        });
        forms.collect::<Vec<_>>()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn invariants_cancel_terms_and_signs() {
        let flow = |terms: &[(usize, i64)]| Flow {
            terms: terms.to_vec(),
            total: 1,
        };
        let flows = [flow(&[(0, 1), (1, 1)]), flow(&[(2, 1), (3, 1), (4, 1)])];
        assert_eq!(
            sparsest(&flows, &vec![(0, -1), (2, 2), (3, 2), (4, 3)], None),
            [(1, 1), (4, 1)]
        );
    }
}
