//! Predicates, and relations between a marking and the next, in a form that can be read one level
//! at a time.
//!
//! [`Formulas::assume`] gives what is left of a formula once its top level has a value. Formulas
//! are simplified and stored once, so what is left is a node of a decision diagram that is built only
//! as far as a set leads it, and needs no bound on the tokens.

mod sums;
mod translate;

use std::rc::Rc;

use self::sums::Sums;
pub use self::sums::{NO_TERMS, SumId};
use self::translate::Translation;
use super::layout::Layout;
use super::steps::Level;
use crate::model::Tokens;
use crate::space::Stop;
use crate::space::account::{Account, Memo, Store, deep};

/// Twice the index of a form, plus 1 if it is negated.
pub type Formula = u32;
pub const FALSE: Formula = 0;
pub const TRUE: Formula = 1;

pub fn not(formula: Formula) -> Formula {
    formula ^ 1
}

pub fn is_negated(formula: Formula) -> bool {
    formula & 1 == 1
}

/// A level has two values: the one that is given, and just below it the one that a move leads to.
type Slot = u32;

fn given(level: Level) -> Slot {
    2 * level + 1
}

fn sought(level: Level) -> Slot {
    2 * level
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Form {
    False,
    /// The tokens in a slot lie between two values.
    Range(Slot, Tokens, Tokens),
    /// A list: the first part is no conjunction, and starts no lower than the second.
    And(Formula, Formula),
    Between(SumId, i128, i128),
}

/// What is left of a form is kept in a row, not by hash, for places with up to so many values.
const ROW: Tokens = 128;
const UNKNOWN: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Head {
    /// The highest slot that the form reads.
    top: Slot,
    /// Where its row starts in `rows`, and how long it is.
    row: u32,
    len: u32,
}

pub struct Formulas {
    account: Rc<Account>,
    layout: Rc<Layout>,
    forms: Store<Form>,
    heads: Store<Head>,
    form_ids: Memo<Form, Formula>,
    conjunctions: Memo<(Formula, Formula), Formula>,
    rows: Store<Formula>,
    assumed: Memo<(Formula, Tokens), Formula>,
    sums: Sums,
    translation: Translation,
}

impl Formulas {
    pub fn new(account: &Rc<Account>, layout: &Rc<Layout>) -> Result<Self, Stop> {
        Ok(Self {
            account: Rc::clone(account),
            layout: Rc::clone(layout),
            forms: Store::filled(account, 1, Form::False)?,
            heads: Store::filled(
                account,
                1,
                Head {
                    top: 0,
                    row: 0,
                    len: 0,
                },
            )?,
            form_ids: Memo::new(account),
            conjunctions: Memo::new(account),
            rows: Store::new(account),
            assumed: Memo::new(account),
            sums: Sums::new(account)?,
            translation: Translation::new(account),
        })
    }

    /// Without the negation, if there is one.
    #[inline]
    pub fn form(&self, formula: Formula) -> Form {
        self.forms[formula as usize / 2]
    }

    /// The highest level that it reads.
    #[inline]
    pub fn top(&self, formula: Formula) -> Level {
        self.top_slot(formula) / 2
    }

    #[inline]
    fn top_slot(&self, formula: Formula) -> Slot {
        self.heads[formula as usize / 2].top
    }

    fn intern(&mut self, top: Slot, form: Form) -> Result<Formula, Stop> {
        self.account.spend(4)?;
        if let Some(known) = self.form_ids.get(form) {
            return Ok(known);
        }
        self.forms.push(form)?;
        self.heads.push(Head {
            top,
            row: 0,
            len: 0,
        })?;
        (self.form_ids).put(form, 2 * (self.forms.len() as Formula - 1))
    }

    fn bound(&self, slot: Slot) -> Tokens {
        self.layout.bounds[self.layout.place_at(slot / 2)]
    }

    fn range(&mut self, slot: Slot, low: i128, high: i128) -> Result<Formula, Stop> {
        let bound = self.bound(slot).into();
        match (low.max(0), high.min(bound)) {
            (low, high) if low > high => Ok(FALSE),
            (0, high) => self.range(slot, high + 1, bound).map(not),
            (low, high) => self.intern(slot, Form::Range(slot, low as Tokens, high as Tokens)),
        }
    }

    /// Sorts the parts first, so that each goes to the head of the list.
    pub fn all(&mut self, parts: Vec<Formula>) -> Result<Formula, Stop> {
        if let [only] = parts[..] {
            return Ok(only);
        }
        let mut heads = Store::new(&self.account);
        for mut rest in parts {
            while rest != TRUE {
                self.account.spend(2)?;
                let head;
                (head, rest) = self.split(rest);
                heads.push((self.top_slot(head), head))?;
            }
        }
        heads.sort_unstable();
        (heads.iter()).try_fold(TRUE, |rest, &(_, head)| self.and(head, rest))
    }

    pub fn any(&mut self, parts: Vec<Formula>) -> Result<Formula, Stop> {
        self.all(parts.into_iter().map(not).collect()).map(not)
    }

    fn split(&self, formula: Formula) -> (Formula, Formula) {
        match self.form(formula) {
            Form::And(head, rest) if !is_negated(formula) => (head, rest),
            _ => (formula, TRUE),
        }
    }

    fn and(&mut self, a: Formula, b: Formula) -> Result<Formula, Stop> {
        if a == FALSE || b == FALSE || a == not(b) {
            return Ok(FALSE);
        }
        if a == TRUE || b == TRUE || a == b {
            return Ok(a.max(b));
        }
        if let Some(known) = self.conjunctions.get((a, b)) {
            return Ok(known);
        }
        let ((a_head, a_rest), (b_head, b_rest)) = (self.split(a), self.split(b));
        let (head, left, right) = if a_head == not(b_head) {
            return Ok(FALSE);
        } else if a_head == b_head {
            (a_head, a_rest, b_rest)
        } else if (self.top_slot(a_head), a_head) > (self.top_slot(b_head), b_head) {
            (a_head, a_rest, b)
        } else {
            (b_head, a, b_rest)
        };
        let result = match deep(|| self.and(left, right))? {
            FALSE => FALSE,
            TRUE => head,
            rest => self.intern(self.top_slot(head), Form::And(head, rest))?,
        };
        self.conjunctions.put((a, b), result)
    }

    /// What is left of a formula that reads nothing above `level`, given the tokens there.
    #[inline]
    pub fn assume(
        &mut self,
        formula: Formula,
        level: Level,
        value: Tokens,
    ) -> Result<Formula, Stop> {
        self.assume_in(formula, given(level), value)
    }

    /// The same for the tokens that a move leads to, once those that it starts from are assumed.
    pub fn assume_next(
        &mut self,
        formula: Formula,
        level: Level,
        value: Tokens,
    ) -> Result<Formula, Stop> {
        self.assume_in(formula, sought(level), value)
    }

    #[inline]
    fn assume_in(&mut self, formula: Formula, slot: Slot, value: Tokens) -> Result<Formula, Stop> {
        let Head { top, row, len } = self.heads[formula as usize / 2];
        if top < slot {
            return Ok(formula);
        }
        let known = match (value as u64) < len.into() {
            true => self.rows[row as usize + value as usize],
            false => UNKNOWN,
        };
        let left = match known {
            UNKNOWN => self.assume_top(formula & !1, slot, value)?,
            known => known,
        };
        Ok(left ^ (formula & 1))
    }

    fn assume_top(&mut self, formula: Formula, slot: Slot, value: Tokens) -> Result<Formula, Stop> {
        let form = self.form(formula);
        if let Form::Range(_, low, high) = form {
            return Ok(Formula::from((low..=high).contains(&value)));
        }
        let bound = self.bound(slot);
        let in_row = bound < ROW && (0..=bound).contains(&value);
        if !in_row && let Some(known) = self.assumed.get((formula, value)) {
            return Ok(known);
        }
        self.account.spend(4)?;
        let left = deep(|| match form {
            Form::And(head, rest) => match self.assume_in(head, slot, value)? {
                FALSE => Ok(FALSE),
                head => {
                    let rest = self.assume_in(rest, slot, value)?;
                    self.and(head, rest)
                }
            },
            Form::Between(sum, low, high) => {
                let (constant, rest) = self.assume_in_terms(sum, slot, value)?;
                self.between(rest, low - constant, high - constant)
            }
            Form::False | Form::Range(..) => Ok(formula),
        })?;
        if !in_row {
            return self.assumed.put((formula, value), left);
        }
        let head = &mut self.heads[formula as usize / 2];
        if head.len == 0 {
            (head.row, head.len) = (self.rows.len() as u32, bound as u32 + 1);
            self.rows.resize((head.row + head.len) as usize, UNKNOWN)?;
        }
        self.rows[head.row as usize + value as usize] = left;
        Ok(left)
    }

    /// Bounds on the tokens that a move can lead to, where [`Self::assume_next`] is due.
    pub fn next_within(&self, formula: Formula, level: Level) -> (Tokens, Tokens) {
        const ANY: (Tokens, Tokens) = (0, Tokens::MAX);
        if formula == FALSE {
            return (Tokens::MAX, -1);
        } else if self.top_slot(formula) < sought(level) {
            return ANY;
        }
        deep(|| match (self.form(formula), is_negated(formula)) {
            (Form::Range(_, low, high), false) => (low, high),
            (Form::Range(slot, low, high), true) if high == self.bound(slot) => (0, low - 1),
            (Form::And(head, rest), negated) => {
                let [a, b] =
                    [head, rest].map(|part| self.next_within(part ^ u32::from(negated), level));
                match negated {
                    false => (a.0.max(b.0), a.1.min(b.1)),
                    true => (a.0.min(b.0), a.1.max(b.1)),
                }
            }
            (Form::Between(sum, low, high), false) => {
                self.first_term_within(sum, low, high).unwrap_or(ANY)
            }
            _ => ANY,
        })
    }
}
