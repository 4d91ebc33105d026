//! Algebraic factoring: `ac + ad + bc + bd + e` becomes `(a + b)(c + d) + e`.

use std::collections::{BTreeMap, BTreeSet};

use super::expression::{Expressions, Id};

/// Sorted.
type Product = Vec<Id>;

/// Any of the products, each of all its parts; or if not `any`, the other way round.
pub fn factor(expressions: &mut Expressions, mut products: Vec<Product>, any: bool) -> Id {
    products
        .iter_mut()
        .for_each(|product| product.sort_unstable());
    factor_set(expressions, products.into_iter().collect(), any)
}

fn factor_set(expressions: &mut Expressions, mut products: BTreeSet<Product>, any: bool) -> Id {
    if products.contains(&Vec::new()) {
        return expressions.constant(any);
    }
    let mut terms = Vec::new();
    while let Some(part) = most_common(&products) {
        // What goes with that part, less what all of those have in common.
        let having = || products.iter().filter(|product| product.contains(&part));
        let common = having()
            .cloned()
            .reduce(|a, b| a.into_iter().filter(|it| b.contains(it)).collect())
            .unwrap_or_default();
        let kernel: BTreeSet<_> = having().map(|product| without(product, &common)).collect();
        // All else that goes with the whole of that.
        let longest = kernel
            .iter()
            .max_by_key(|it| it.len())
            .cloned()
            .unwrap_or_default();
        let candidates = products
            .iter()
            .filter(|product| longest.iter().all(|it| product.contains(it)));
        let divides = |factor: &Product| {
            kernel
                .iter()
                .all(|other| products.contains(&joined(factor, other)))
        };
        let factors: BTreeSet<_> = candidates
            .map(|product| without(product, &longest))
            .filter(divides)
            .collect();
        for factor in &factors {
            kernel
                .iter()
                .for_each(|other| _ = products.remove(&joined(factor, other)));
        }
        let both = [factors, kernel].map(|half| factor_set(expressions, half, any));
        terms.push(expressions.junction(any, both.into()));
    }
    terms.extend(
        products
            .into_iter()
            .map(|product| expressions.junction(any, product)),
    );
    expressions.junction(!any, terms)
}

/// The part in most products, if any is in two.
fn most_common(products: &BTreeSet<Product>) -> Option<Id> {
    let mut counts = BTreeMap::new();
    (products.iter().flatten()).for_each(|&part| *counts.entry(part).or_insert(0) += 1);
    let best = counts.into_iter().rev().max_by_key(|&(_, count)| count);
    best.filter(|&(_, count)| count > 1).map(|(part, _)| part)
}

fn without(product: &[Id], parts: &[Id]) -> Product {
    product
        .iter()
        .copied()
        .filter(|it| !parts.contains(it))
        .collect()
}

/// A part that both have stands twice, and so the result is none of the products.
fn joined(a: &[Id], b: &[Id]) -> Product {
    let mut product = [a, b].concat();
    product.sort_unstable();
    product
}
