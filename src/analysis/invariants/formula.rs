//! A predicate as conjunctions and disjunctions of linear inequalities over the integers.

use num_integer::Integer;

use crate::model::{PlaceId, Predicate, Sum, Terms, normalize};
use crate::space::Plant;

/// `terms · m >= least`. A variable past the last place is 1 where a counted predicate holds, else 0.
#[derive(Clone)]
pub struct Inequality {
    pub terms: Terms,
    pub least: i128,
}

pub enum Formula {
    Atom(Inequality),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

const TRUE: Formula = Formula::All(Vec::new());

/// What a marking that breaks the claim must satisfy. Takes from `budget`, and gives up without it.
pub fn negation(plant: &Plant, claim: &Predicate, budget: &mut usize) -> Option<Formula> {
    let mut builder = Builder {
        plant,
        variables: plant.net.places.len(),
        definitions: Vec::new(),
        budget,
    };
    let negation = builder.formula(claim, false)?;
    builder.definitions.push(negation);
    Some(Formula::All(builder.definitions))
}

struct Builder<'a> {
    plant: &'a Plant<'a>,
    variables: usize,
    definitions: Vec<Formula>,
    budget: &'a mut usize,
}

/// `sign * terms · m >= least`, with the weights' common factor taken out and the bound rounded up.
fn at_least(terms: &[(PlaceId, i64)], sign: i64, least: i128) -> Formula {
    let divisor = (terms.iter())
        .fold(0, |divisor, (_, weight)| weight.gcd(&divisor))
        .max(1);
    let terms = terms
        .iter()
        .map(|&(variable, weight)| (variable, sign * weight / divisor));
    Formula::Atom(Inequality {
        terms: terms.collect(),
        least: Integer::div_ceil(&least, &divisor.into()),
    })
}

fn junction(all: bool, mut parts: Vec<Formula>) -> Formula {
    match all {
        _ if parts.len() == 1 => parts.remove(0),
        true => Formula::All(parts),
        false => Formula::Any(parts),
    }
}

impl Builder<'_> {
    /// The formula for the predicate's having this value.
    fn formula(&mut self, predicate: &Predicate, value: bool) -> Option<Formula> {
        *self.budget = self.budget.checked_sub(1)?;
        Some(match predicate {
            Predicate::Constant(constant) => junction(*constant == value, Vec::new()),
            Predicate::Not(part) => self.formula(part, !value)?,
            Predicate::All(parts) | Predicate::Any(parts) => {
                let parts = parts.iter().map(|part| self.formula(part, value));
                let all = matches!(predicate, Predicate::All(_)) == value;
                junction(all, parts.collect::<Option<_>>()?)
            }
            Predicate::Named(definition) => self.formula(&definition.meaning, value)?,
            Predicate::Enabled(_) | Predicate::Initial => {
                self.formula(&predicate.on_tokens(self.plant.net), value)?
            }
            Predicate::Between { sum, low, high } => {
                let terms = self.terms(sum)?;
                let mut sides = Vec::new();
                for (sign, end, missing) in [(1, *low, i128::MIN), (-1, *high, i128::MAX)] {
                    if end != missing {
                        let least = end.checked_mul(sign.into())?;
                        sides.push(match value {
                            true => at_least(&terms, sign, least),
                            false => at_least(&terms, -sign, 1_i128.checked_sub(least)?),
                        });
                    }
                }
                junction(value, sides)
            }
        })
    }

    fn terms(&mut self, sum: &Sum) -> Option<Terms> {
        *self.budget = self.budget.checked_sub(sum.places.len())?;
        if !sum.operations.is_empty() {
            return None;
        }
        let mut terms = sum.places.clone();
        for (part, weight) in &sum.indicators {
            terms.push((self.indicator(part)?, *weight));
        }
        Some(normalize(terms))
    }

    /// A variable that is 1 where the predicate holds, and 0 elsewhere.
    fn indicator(&mut self, predicate: &Predicate) -> Option<usize> {
        let marked = match predicate {
            Predicate::Between {
                sum,
                low: 1,
                high: i128::MAX,
            } if sum.is_linear() => Some(&sum.places[..]),
            _ => None,
        };
        let variable = self.variables;
        // The definition is a disjunction. What follows from it linearly saves branching on it.
        let linear = match marked {
            Some(&[(place, 1)]) if self.plant.bounds[place] == Some(1) => return Some(place),
            Some(&[(place, 1)]) => at_least(&[(place, 1), (variable, -1)], 1, 0),
            _ => TRUE,
        };
        self.variables += 1;
        let holds = vec![
            at_least(&[(variable, 1)], 1, 1),
            self.formula(predicate, true)?,
        ];
        let fails = vec![
            at_least(&[(variable, 1)], -1, 0),
            self.formula(predicate, false)?,
        ];
        let cases = Formula::Any(vec![Formula::All(holds), Formula::All(fails)]);
        self.definitions.extend([linear, cases]);
        Some(variable)
    }
}
