//! Predicates in a form that can be read one level at a time.
//!
//! [`Formulas::assume`] gives what is left of a formula once its top level has a value. Formulas
//! are simplified and stored once, so what is left is the state of an automaton that is built only
//! as far as a diagram leads it, and needs no bound on the tokens.

use std::rc::Rc;

use num_integer::Integer;

use super::layout::{Layout, Level};
use crate::model::{Net, Predicate, Sum, Tokens};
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

pub type SumId = u32;
pub const NO_TERMS: SumId = 0;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Form {
    False,
    /// The tokens at a level lie between two values.
    Range(Level, Tokens, Tokens),
    /// A list: the first part is no conjunction, and starts no lower than the second.
    And(Formula, Formula),
    Between(SumId, i128, i128),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Item {
    Tokens,
    Holds(Formula),
}

/// The first term of a sum. Terms are sorted by level and item, the greatest first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Term {
    level: Level,
    item: Item,
    weight: i64,
    rest: SumId,
}

pub struct Formulas {
    account: Rc<Account>,
    layout: Rc<Layout>,
    forms: Store<Form>,
    /// By form, the highest level that it reads.
    tops: Store<Level>,
    form_ids: Memo<Form, Formula>,
    terms: Store<Term>,
    /// By sum, its least and greatest value.
    extremes: Store<(i128, i128)>,
    sum_ids: Memo<Term, SumId>,
    conjunctions: Memo<(Formula, Formula), Formula>,
    insertions: Memo<Term, SumId>,
    assumed: Memo<(Formula, Tokens), Formula>,
    /// Predicates share parts, and a shared part is translated once. The key is its address,
    /// and what kind of list lies there.
    translated: Memo<(usize, u8), Formula>,
}

impl Formulas {
    pub fn new(account: &Rc<Account>, layout: &Rc<Layout>) -> Result<Self, Stop> {
        let none = Term {
            level: 0,
            item: Item::Tokens,
            weight: 0,
            rest: NO_TERMS,
        };
        Ok(Self {
            account: Rc::clone(account),
            layout: Rc::clone(layout),
            forms: Store::filled(account, 1, Form::False)?,
            tops: Store::filled(account, 1, 0)?,
            form_ids: Memo::new(account),
            terms: Store::filled(account, 1, none)?,
            extremes: Store::filled(account, 1, (0, 0))?,
            sum_ids: Memo::new(account),
            conjunctions: Memo::new(account),
            insertions: Memo::new(account),
            assumed: Memo::new(account),
            translated: Memo::new(account),
        })
    }

    /// Without the negation, if there is one.
    #[inline]
    pub fn form(&self, formula: Formula) -> Form {
        self.forms[formula as usize / 2]
    }

    #[inline]
    pub fn top(&self, formula: Formula) -> Level {
        self.tops[formula as usize / 2]
    }

    /// The caller keeps the predicate alive for as long as it translates others.
    pub fn translate(&mut self, net: &Net, predicate: &Predicate) -> Result<Formula, Stop> {
        let address = match predicate {
            Predicate::Constant(value) => return Ok(Formula::from(*value)),
            Predicate::Initial => (0, 0),
            Predicate::All(parts) => (parts.as_ptr().addr(), 1),
            Predicate::Any(parts) => (parts.as_ptr().addr(), 2),
            _ => (std::ptr::from_ref(predicate).addr(), 0),
        };
        if let Some(known) = self.translated.get(address) {
            return Ok(known);
        }
        self.account.spend(10)?;
        let formula = deep(|| self.translate_new(net, predicate))?;
        self.translated.put(address, formula)
    }

    fn translate_new(&mut self, net: &Net, predicate: &Predicate) -> Result<Formula, Stop> {
        let mut parts = Vec::new();
        match predicate {
            Predicate::Constant(value) => parts.push(Formula::from(*value)),
            Predicate::Between { sum, low, high } => {
                let (constant, sum) = self.translate_sum(net, sum)?;
                let (low, high) = (low.saturating_sub(constant), high.saturating_sub(constant));
                parts.push(self.between(sum, low, high)?);
            }
            Predicate::Not(part) => parts.push(not(self.translate(net, part)?)),
            Predicate::All(all) => {
                for part in all.iter() {
                    parts.push(self.translate(net, part)?);
                }
            }
            Predicate::Any(any) => {
                for part in any.iter() {
                    parts.push(not(self.translate(net, part)?));
                }
                return self.all(parts).map(not);
            }
            Predicate::Enabled(transition) => {
                let layout = Rc::clone(&self.layout);
                let mut step = layout.step(layout.chains[*transition].enabling);
                while step.level > 0 {
                    parts.push(self.range(step.level, step.low.into(), step.high.into())?);
                    step = layout.step(step.rest);
                }
            }
            Predicate::Named(named) => parts.push(self.translate(net, &named.meaning)?),
            Predicate::Initial => {
                for level in 1..=self.layout.top() {
                    let tokens = net.places[self.layout.place_at(level)].initial.into();
                    parts.push(self.range(level, tokens, tokens)?);
                }
            }
        }
        self.all(parts)
    }

    fn translate_sum(&mut self, net: &Net, sum: &Sum) -> Result<(i128, SumId), Stop> {
        let mut terms: Vec<_> = (sum.places.iter())
            .map(|&(place, weight)| (self.layout.level_of[place], Item::Tokens, weight))
            .collect();
        let mut constant = 0;
        for &(ref part, weight) in &sum.indicators {
            match self.translate(net, part)? {
                FALSE => {}
                TRUE => constant += i128::from(weight),
                part => terms.push((self.top(part), Item::Holds(part), weight)),
            }
        }
        terms.sort_unstable();
        let sum = (terms.into_iter()).try_fold(NO_TERMS, |rest, (level, item, weight)| {
            self.insert(Term {
                level,
                item,
                weight,
                rest,
            })
        })?;
        Ok((constant, sum))
    }

    fn intern(&mut self, top: Level, form: Form) -> Result<Formula, Stop> {
        self.account.spend(4)?;
        if let Some(known) = self.form_ids.get(form) {
            return Ok(known);
        }
        self.forms.push(form)?;
        self.tops.push(top)?;
        self.form_ids
            .put(form, 2 * (self.forms.len() as Formula - 1))
    }

    fn bound(&self, level: Level) -> i128 {
        self.layout.bounds[self.layout.place_at(level)].into()
    }

    fn range(&mut self, level: Level, low: i128, high: i128) -> Result<Formula, Stop> {
        let bound = self.bound(level);
        match (low.max(0), high.min(bound)) {
            (low, high) if low > high => Ok(FALSE),
            (0, high) => self.range(level, high + 1, bound).map(not),
            (low, high) => self.intern(level, Form::Range(level, low as Tokens, high as Tokens)),
        }
    }

    /// Sorts the parts first, so that each goes to the head of the list.
    fn all(&mut self, parts: Vec<Formula>) -> Result<Formula, Stop> {
        if let [only] = parts[..] {
            return Ok(only);
        }
        let mut heads = Store::new(&self.account);
        for mut rest in parts {
            while rest != TRUE {
                self.account.spend(2)?;
                let head;
                (head, rest) = self.split(rest);
                heads.push((self.top(head), head))?;
            }
        }
        heads.sort_unstable();
        (heads.iter()).try_fold(TRUE, |rest, &(_, head)| self.and(head, rest))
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
        } else if (self.top(a_head), a_head) > (self.top(b_head), b_head) {
            (a_head, a_rest, b)
        } else {
            (b_head, a, b_rest)
        };
        let result = match deep(|| self.and(left, right))? {
            FALSE => FALSE,
            TRUE => head,
            rest => self.intern(self.top(head), Form::And(head, rest))?,
        };
        self.conjunctions.put((a, b), result)
    }

    fn between(&mut self, sum: SumId, low: i128, high: i128) -> Result<Formula, Stop> {
        let (least, most) = self.extremes[sum as usize];
        let (low, high) = (low.max(least), high.min(most));
        if low > high || (low, high) == (least, most) {
            return Ok(Formula::from(low <= high));
        }
        let term = self.terms[sum as usize];
        if term.rest != NO_TERMS {
            return self.intern(term.level, Form::Between(sum, low, high));
        }
        let weight = i128::from(term.weight);
        match term.item {
            Item::Tokens => {
                let (low, high) = if weight > 0 { (low, high) } else { (high, low) };
                let low = Integer::div_ceil(&low, &weight);
                self.range(term.level, low, Integer::div_floor(&high, &weight))
            }
            Item::Holds(part) if (low..=high).contains(&weight) => Ok(part),
            Item::Holds(part) if (low..=high).contains(&0) => Ok(not(part)),
            Item::Holds(_) => Ok(FALSE),
        }
    }

    /// The sum of a term and its `rest`, among whose terms it may belong anywhere.
    fn insert(&mut self, term: Term) -> Result<SumId, Stop> {
        let first = self.terms[term.rest as usize];
        if term.weight == 0 {
            return Ok(term.rest);
        }
        if (term.level, term.item) == (first.level, first.item) {
            let weight = term.weight + first.weight;
            return self.insert(Term { weight, ..first });
        }
        if (term.level, term.item) > (first.level, first.item) {
            return self.prepend(term);
        }
        if let Some(known) = self.insertions.get(term) {
            return Ok(known);
        }
        let rest = deep(|| {
            self.insert(Term {
                rest: first.rest,
                ..term
            })
        })?;
        let sum = self.prepend(Term { rest, ..first })?;
        self.insertions.put(term, sum)
    }

    fn prepend(&mut self, term: Term) -> Result<SumId, Stop> {
        self.account.spend(4)?;
        if let Some(known) = self.sum_ids.get(term) {
            return Ok(known);
        }
        let reach = match term.item {
            Item::Tokens => i128::from(term.weight) * self.bound(term.level),
            Item::Holds(_) => term.weight.into(),
        };
        let (least, most) = self.extremes[term.rest as usize];
        self.terms.push(term)?;
        self.extremes
            .push((least + reach.min(0), most + reach.max(0)))?;
        self.sum_ids.put(term, self.terms.len() as SumId - 1)
    }

    /// What is left of a formula that reads nothing above `level`, given the tokens there.
    #[inline]
    pub fn assume(
        &mut self,
        formula: Formula,
        level: Level,
        value: Tokens,
    ) -> Result<Formula, Stop> {
        if self.top(formula) < level {
            return Ok(formula);
        }
        Ok(self.assume_top(formula & !1, level, value)? ^ (formula & 1))
    }

    fn assume_top(
        &mut self,
        formula: Formula,
        level: Level,
        value: Tokens,
    ) -> Result<Formula, Stop> {
        let form = self.form(formula);
        if let Form::Range(_, low, high) = form {
            return Ok(Formula::from((low..=high).contains(&value)));
        }
        if let Some(known) = self.assumed.get((formula, value)) {
            return Ok(known);
        }
        self.account.spend(4)?;
        let left = deep(|| match form {
            Form::And(head, rest) => match self.assume(head, level, value)? {
                FALSE => Ok(FALSE),
                head => {
                    let rest = self.assume(rest, level, value)?;
                    self.and(head, rest)
                }
            },
            Form::Between(sum, low, high) => {
                let (constant, rest) = self.assume_in_sum(sum, level, value)?;
                self.between(rest, low - constant, high - constant)
            }
            Form::False | Form::Range(..) => Ok(formula),
        })?;
        self.assumed.put((formula, value), left)
    }

    /// Like [`Self::assume`]: the part of a sum that is now known, and the rest.
    #[inline]
    pub fn assume_in_sum(
        &mut self,
        sum: SumId,
        level: Level,
        value: Tokens,
    ) -> Result<(i128, SumId), Stop> {
        let term = self.terms[sum as usize];
        match term.item {
            _ if term.level < level => Ok((0, sum)),
            Item::Tokens => Ok((i128::from(term.weight) * i128::from(value), term.rest)),
            Item::Holds(part) => deep(|| self.assume_in_indicator(part, term, value)),
        }
    }

    fn assume_in_indicator(
        &mut self,
        part: Formula,
        term: Term,
        value: Tokens,
    ) -> Result<(i128, SumId), Stop> {
        self.account.spend(2)?;
        let (constant, rest) = self.assume_in_sum(term.rest, term.level, value)?;
        Ok(match self.assume(part, term.level, value)? {
            FALSE => (constant, rest),
            TRUE => (constant + i128::from(term.weight), rest),
            left => {
                let (level, item) = (self.top(left), Item::Holds(left));
                (
                    constant,
                    self.insert(Term {
                        level,
                        item,
                        rest,
                        ..term
                    })?,
                )
            }
        })
    }
}
