//! The integers within formulas.

use std::rc::Rc;

use num_integer::Integer;

use super::{FALSE, Form, Formula, Formulas, Slot, TRUE, given, not};
use crate::model::{Operator, Tokens};
use crate::space::Stop;
use crate::space::account::{Account, Memo, Store, deep};
use crate::space::symbolic::steps::Level;

pub type SumId = u32;
pub const NO_TERMS: SumId = 0;

/// A constant, and the terms that are not known yet.
pub type Value = (i128, SumId);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Item {
    Tokens,
    Holds(Formula),
    /// By its index in [`Sums::pending`].
    Result(u32),
}

/// The first term of a sum. Terms are sorted by slot and item, the greatest first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Term {
    slot: Slot,
    item: Item,
    weight: i64,
    rest: SumId,
}

/// An operation whose operands are not all known.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Pending {
    pub kind: Kind,
    pub operands: [Value; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Product,
    Quotient,
    Remainder,
    Choice(Formula),
}

impl Kind {
    fn operator(self) -> Operator {
        match self {
            Self::Product => Operator::Product,
            Self::Quotient => Operator::Quotient,
            Self::Remainder => Operator::Remainder,
            Self::Choice(_) => Operator::Choice(crate::model::Predicate::TRUE),
        }
    }
}

pub struct Sums {
    terms: Store<Term>,
    /// By sum, its least and greatest value.
    extremes: Store<(i128, i128)>,
    ids: Memo<Term, SumId>,
    insertions: Memo<Term, SumId>,
    pending: Store<Pending>,
    pending_ids: Memo<Pending, u32>,
}

impl Sums {
    pub fn new(account: &Rc<Account>) -> Result<Self, Stop> {
        let none = Term {
            slot: 0,
            item: Item::Tokens,
            weight: 0,
            rest: NO_TERMS,
        };
        Ok(Self {
            terms: Store::filled(account, 1, none)?,
            extremes: Store::filled(account, 1, (0, 0))?,
            ids: Memo::new(account),
            insertions: Memo::new(account),
            pending: Store::new(account),
            pending_ids: Memo::new(account),
        })
    }
}

/// The `x` with `low <= weight * x <= high`.
fn divided(low: i128, high: i128, weight: i64) -> (i128, i128) {
    let (low, high) = if weight > 0 { (low, high) } else { (high, low) };
    let weight = i128::from(weight);
    (
        Integer::div_ceil(&low, &weight),
        Integer::div_floor(&high, &weight),
    )
}

impl Formulas {
    pub(super) fn between(&mut self, sum: SumId, low: i128, high: i128) -> Result<Formula, Stop> {
        let (least, most) = self.sums.extremes[sum as usize];
        let (low, high) = (low.max(least), high.min(most));
        if low > high || (low, high) == (least, most) {
            return Ok(Formula::from(low <= high));
        }
        let term = self.sums.terms[sum as usize];
        match (term.item, term.rest) {
            (Item::Tokens, NO_TERMS) => {
                let (low, high) = divided(low, high, term.weight);
                self.range(term.slot, low, high)
            }
            (Item::Holds(part), NO_TERMS) if (low..=high).contains(&term.weight.into()) => Ok(part),
            (Item::Holds(part), NO_TERMS) if (low..=high).contains(&0) => Ok(not(part)),
            (Item::Holds(_), NO_TERMS) => Ok(FALSE),
            _ => self.intern(term.slot, Form::Between(sum, low, high)),
        }
    }

    /// The tokens that the first term can have in a sum between two ends, if it is of tokens.
    pub(super) fn first_term_within(
        &self,
        sum: SumId,
        low: i128,
        high: i128,
    ) -> Option<(Tokens, Tokens)> {
        let term = Some(self.sums.terms[sum as usize]).filter(|term| term.item == Item::Tokens)?;
        let (least, most) = self.sums.extremes[term.rest as usize];
        let (low, high) = divided(low - most, high - least, term.weight);
        let tokens = |end: i128| end.clamp(-1, Tokens::MAX.into()) as Tokens;
        Some((tokens(low), tokens(high)))
    }

    pub(super) fn plus_tokens(
        &mut self,
        (constant, rest): Value,
        slot: Slot,
        weight: i64,
    ) -> Result<Value, Stop> {
        let item = Item::Tokens;
        Ok((
            constant,
            self.insert(Term {
                slot,
                item,
                weight,
                rest,
            })?,
        ))
    }

    pub(super) fn plus_indicator(
        &mut self,
        (constant, rest): Value,
        part: Formula,
        weight: i64,
    ) -> Result<Value, Stop> {
        if part <= TRUE {
            return Ok((constant + i128::from(part) * i128::from(weight), rest));
        }
        let (slot, item) = (self.top_slot(part), Item::Holds(part));
        Ok((
            constant,
            self.insert(Term {
                slot,
                item,
                weight,
                rest,
            })?,
        ))
    }

    pub(super) fn plus_result(
        &mut self,
        (constant, rest): Value,
        mut pending: Pending,
        weight: i64,
    ) -> Result<Value, Stop> {
        let [a, b] = pending.operands;
        // Forgetting what no longer matters lets equal remainders be one formula.
        match pending.kind {
            Kind::Choice(TRUE) => pending.operands[1] = (0, NO_TERMS),
            Kind::Choice(FALSE) => {
                pending = Pending {
                    kind: Kind::Choice(TRUE),
                    operands: [b, (0, NO_TERMS)],
                }
            }
            Kind::Remainder if b.1 == NO_TERMS && b.0 != 0 => {
                pending.operands[0].0 = a.0.mod_floor(&b.0)
            }
            _ => {}
        }
        let [a, b] = pending.operands;
        let test = if let Kind::Choice(test) = pending.kind {
            test
        } else {
            TRUE
        };
        let slots = [a.1, b.1].map(|sum| self.sums.terms[sum as usize].slot);
        let slot = slots[0].max(slots[1]).max(self.top_slot(test));
        if slot == 0 {
            let result = pending.kind.operator().apply(a.0, b.0);
            return Ok((constant + result * i128::from(weight), rest));
        }
        let sums = &mut self.sums;
        let item = Item::Result(match sums.pending_ids.get(pending) {
            Some(known) => known,
            None => {
                sums.pending.push(pending)?;
                sums.pending_ids
                    .put(pending, sums.pending.len() as u32 - 1)?
            }
        });
        Ok((
            constant,
            self.insert(Term {
                slot,
                item,
                weight,
                rest,
            })?,
        ))
    }

    /// The sum of a term and its `rest`, among whose terms it may belong anywhere.
    fn insert(&mut self, term: Term) -> Result<SumId, Stop> {
        let first = self.sums.terms[term.rest as usize];
        if term.weight == 0 {
            return Ok(term.rest);
        }
        if (term.slot, term.item) == (first.slot, first.item) {
            let weight = term.weight + first.weight;
            return self.insert(Term { weight, ..first });
        }
        if (term.slot, term.item) > (first.slot, first.item) {
            return self.prepend(term);
        }
        if let Some(known) = self.sums.insertions.get(term) {
            return Ok(known);
        }
        let rest = deep(|| {
            self.insert(Term {
                rest: first.rest,
                ..term
            })
        })?;
        let sum = self.prepend(Term { rest, ..first })?;
        self.sums.insertions.put(term, sum)
    }

    fn prepend(&mut self, term: Term) -> Result<SumId, Stop> {
        self.account.spend(4)?;
        if let Some(known) = self.sums.ids.get(term) {
            return Ok(known);
        }
        let (low, high) = match term.item {
            Item::Tokens => (0, self.bound(term.slot).into()),
            Item::Holds(_) => (0, 1),
            Item::Result(index) => {
                let Pending { kind, operands } = self.sums.pending[index as usize];
                let [a, b] = operands.map(|(constant, sum)| {
                    let (least, most) = self.sums.extremes[sum as usize];
                    (constant + least, constant + most)
                });
                kind.operator()
                    .extremes(a, if kind == Kind::Choice(TRUE) { a } else { b })
            }
        };
        let ends = [low, high].map(|end: i128| end * i128::from(term.weight));
        let sums = &mut self.sums;
        let (least, most) = sums.extremes[term.rest as usize];
        sums.terms.push(term)?;
        (sums.extremes).push((least + ends[0].min(ends[1]), most + ends[0].max(ends[1])))?;
        sums.ids.put(term, sums.terms.len() as SumId - 1)
    }

    /// Like [`Self::assume`]: the part of a sum that is now known, and the rest.
    #[inline]
    pub fn assume_in_sum(
        &mut self,
        sum: SumId,
        level: Level,
        value: Tokens,
    ) -> Result<Value, Stop> {
        self.assume_in_terms(sum, given(level), value)
    }

    #[inline]
    pub(super) fn assume_in_terms(
        &mut self,
        sum: SumId,
        slot: Slot,
        value: Tokens,
    ) -> Result<Value, Stop> {
        let term = self.sums.terms[sum as usize];
        match term.item {
            _ if term.slot < slot => Ok((0, sum)),
            Item::Tokens => Ok((i128::from(term.weight) * i128::from(value), term.rest)),
            _ => deep(|| self.assume_in_compound(term, value)),
        }
    }

    fn assume_in_compound(&mut self, term: Term, value: Tokens) -> Result<Value, Stop> {
        self.account.spend(2)?;
        let rest = self.assume_in_terms(term.rest, term.slot, value)?;
        match term.item {
            Item::Tokens => unreachable!("tokens are no compound"),
            Item::Holds(part) => {
                let left = self.assume_in(part, term.slot, value)?;
                self.plus_indicator(rest, left, term.weight)
            }
            Item::Result(index) => {
                let mut pending = self.sums.pending[index as usize];
                if let Kind::Choice(test) = &mut pending.kind {
                    *test = self.assume_in(*test, term.slot, value)?;
                }
                for (constant, sum) in &mut pending.operands {
                    let (known, left) = self.assume_in_terms(*sum, term.slot, value)?;
                    (*constant, *sum) = (*constant + known, left);
                }
                self.plus_result(rest, pending, term.weight)
            }
        }
    }
}
