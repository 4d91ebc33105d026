//! A condition on the marking after a move, as one on the marking before it.

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::check::expand::choices::fits;
use crate::check::expand::linear::Linear;
use crate::check::expand::walk::Part;
use crate::model::{Integer, Net, Operation, Operator, PlaceId, Predicate, Sum};

const MOST_WRITTEN_OUT: u64 = 1_000_000;

pub(super) enum Obstacle {
    Overflow,
    /// A token count would become an operand of an operation.
    NotLinear,
    TooLong,
}

type Result<T> = std::result::Result<T, Obstacle>;

pub(super) struct Move<'m> {
    pub net: &'m Net,
    /// The tokens after it, of the places that it changes.
    pub values: FxHashMap<PlaceId, &'m Integer>,
    /// The terms of the definitions met so far. Their names do not fit what they become.
    pub written_out: Cell<u64>,
}

impl Move<'_> {
    /// `predicate` is on token counts alone.
    pub fn before(&self, predicate: &Predicate) -> Result<Predicate> {
        let each = |parts: &[Predicate]| -> Result<Vec<_>> {
            parts.iter().map(|it| self.before(it)).collect()
        };
        Ok(match predicate {
            Predicate::Between { sum, .. }
                if sum.is_linear()
                    && sum.places.iter().all(|it| !self.values.contains_key(&it.0)) =>
            {
                predicate.clone()
            }
            &Predicate::Between { ref sum, low, high } => {
                let integer = self.sum(sum, 0)?;
                let within = |value: i64| {
                    (low..=high).contains(&(i128::from(integer.constant) + i128::from(value)))
                };
                match (
                    &integer.sum.places[..],
                    &integer.sum.indicators[..],
                    &integer.sum.operations[..],
                ) {
                    ([], [(part, weight)], []) => match (within(*weight), within(0)) {
                        (true, false) => part.clone(),
                        (false, true) => !part.clone(),
                        (always, _) => Predicate::Constant(always),
                    },
                    _ => integer.between(low, high),
                }
            }
            Predicate::Not(part) => !self.before(part)?,
            Predicate::All(parts) => Predicate::all(each(parts)?),
            Predicate::Any(parts) => Predicate::any(each(parts)?),
            Predicate::Named(definition) => {
                let terms = Part::from(&definition.meaning).extent().terms;
                self.written_out.set(self.written_out.get() + terms);
                if self.written_out.get() > MOST_WRITTEN_OUT {
                    return Err(Obstacle::TooLong);
                }
                self.before(&definition.meaning)?
            }
            _ => predicate.clone(),
        })
    }

    fn sum(&self, sum: &Sum, constant: i64) -> Result<Integer> {
        let mut total = Linear::default();
        total.constant = constant;
        for &(place, weight) in &sum.places {
            match self.values.get(&place) {
                Some(value) => total.add_integer(value, weight).ok_or(Obstacle::Overflow)?,
                None => total.places.push((place, weight)),
            }
        }
        for (part, weight) in &sum.indicators {
            match self.before(part)? {
                Predicate::Constant(holds) => total
                    .add_constant(holds.into(), *weight)
                    .ok_or(Obstacle::Overflow)?,
                part => total.indicators.push((part, *weight)),
            }
        }
        for (operation, weight) in &sum.operations {
            let result = self.operation(operation)?;
            total
                .add_integer(&result, *weight)
                .ok_or(Obstacle::Overflow)?;
        }
        total
            .merge()
            .and_then(|()| total.integer())
            .ok_or(Obstacle::Overflow)
    }

    fn operation(&self, Operation { operator, operands }: &Operation) -> Result<Integer> {
        let [a, b] = operands.each_ref().map(|it| self.sum(&it.sum, it.constant));
        let (a, b) = (a?, b?);
        let operator = match (operator, a.as_constant().zip(b.as_constant())) {
            (Operator::Choice(condition), _) => match self.before(condition)? {
                Predicate::Constant(holds) => return Ok(if holds { a } else { b }),
                condition => Operator::Choice(condition),
            },
            (_, Some((a, b))) => {
                let result = operator.apply(a.into(), b.into()).try_into();
                return result
                    .map(Integer::constant)
                    .map_err(|_| Obstacle::Overflow);
            }
            _ => operator.clone(),
        };
        let mut terms = a.sum.places.iter().chain(&b.sum.places);
        if terms.any(|&(place, _)| self.net.places[place].variable.is_none()) {
            return Err(Obstacle::NotLinear);
        }
        let extremes = [a.extremes(self.net), b.extremes(self.net)];
        if !extremes.into_iter().all(fits) || !fits(operator.extremes(extremes[0], extremes[1])) {
            return Err(Obstacle::Overflow);
        }
        let mut result = Integer::default();
        let operands = [a, b];
        result
            .sum
            .operations
            .push((Arc::new(Operation { operator, operands }), 1));
        Ok(result)
    }
}
