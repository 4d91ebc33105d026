//! The cases of a rule, as it is written.
//!
//! Guards and monitors say "and", and one of them can say "or" of simple tests. An "or" of larger
//! parts multiplies out to exponentially many of them. A transition split into a copy for each
//! part needs only the places of the parts.

use std::cell::Cell;

use super::task::Task;
use crate::model::{Predicate, RuleId, Sum, Terms, Tokens, TransitionId, normalize};
use crate::space::Stop;

/// Past this many, a part of a rule is left to the search.
pub const MOST_CASES: usize = 1024;
/// The parts of rules that are looked at; shared ones could make them astronomically many.
const MOST_PARTS: usize = 1 << 20;
/// How many monitors a `forbid` rule may take for each of its comparisons. Monitors are worth more
/// places than guards, which need self-loops and copies.
const MONITORS_PER_TEST: usize = 4;

/// What a rule, or one conjunct of it, asks: that one of several cases holds.
pub struct Demand {
    pub rule: RuleId,
    /// Where this transition fires; without one, in every marking.
    pub banned: Option<TransitionId>,
    pub cases: Vec<Predicate>,
    /// Bounds on these tell each case from the markings outside it, as far as it is linear.
    pub functions: Vec<Terms>,
}

/// The demands that few linear constraints cannot state.
pub fn demands(task: &Task) -> Result<Vec<Demand>, Stop> {
    let forbidden = (task.rules.forbidden.iter()).map(|(rule, bad)| (*rule, None, bad));
    let bans = (task.rules.bans.iter()).map(|(rule, id, when)| (*rule, Some(*id), when));
    let mut reader = Reader {
        task,
        ranges: task.space.ranges(task.authorized)?,
        parts_left: Cell::new(MOST_PARTS),
        clauses_per_test: 1,
    };
    let mut demands = Vec::new();
    for (rule, banned, bad) in bans.chain(forbidden) {
        reader.clauses_per_test = banned.map_or(MONITORS_PER_TEST, |_| 1);
        let mut conjuncts = vec![(bad, false)];
        while let Some((part, holds)) = conjuncts.pop().filter(|_| reader.may_go_on()) {
            match (part, holds) {
                (Predicate::Not(inner), _) => conjuncts.push((inner, !holds)),
                (Predicate::Named(definition), _) => conjuncts.push((&definition.meaning, holds)),
                (Predicate::All(parts), true) | (Predicate::Any(parts), false) => {
                    conjuncts.extend(parts.iter().rev().map(|part| (part, holds)));
                }
                _ => {
                    let cases = reader.form(part, holds)?.cases;
                    demands.extend((cases.len() > 1).then(|| Demand {
                        rule,
                        banned,
                        functions: functions(task, &cases),
                        cases: cases.into_iter().map(Case::condition).collect(),
                    }));
                }
            }
        }
    }
    Ok(demands)
}

/// A function for each case where one will do, unless the cases share fewer tests than that.
fn functions(task: &Task, cases: &[Case]) -> Vec<Terms> {
    let distinct = |clauses: Vec<Clause>| {
        let sums = clauses.into_iter().filter_map(Clause::function);
        let mut sums: Vec<Terms> = sums.filter(|terms| task.admits(terms)).collect();
        sums.sort();
        sums.dedup();
        sums
    };
    let packed = distinct(cases.iter().flat_map(Case::packed).collect());
    let apart = distinct(cases.iter().flat_map(|it| it.clauses.clone()).collect());
    std::cmp::min_by_key(packed, apart, Vec::len)
}

/// That a function stays within a bound.
#[derive(Clone)]
struct Clause {
    /// Maybe with a place twice. `None` where the condition is not linear, or not in 63 bits.
    terms: Option<Terms>,
    bound: i128,
    /// How far the function can go past the bound, and how far below it.
    excess: i128,
    room: i128,
}

impl Clause {
    const UNKNOWN: Self = Self {
        terms: None,
        bound: 0,
        excess: 2,
        room: 2,
    };

    fn function(self) -> Option<Terms> {
        let terms = self.terms?;
        let magnitude = |sum: i64, term: &(_, i64)| sum.checked_add(term.1.checked_abs()?);
        terms.iter().try_fold(0, magnitude)?;
        Some(normalize(terms)).filter(|terms| !terms.is_empty())
    }

    /// Their "or", if one of them fails only at its function's greatest value.
    fn or(self, other: Self) -> Option<Self> {
        let (mut any, simple) = match (self.excess, other.excess) {
            (_, 1) => (self, other),
            (1, _) => (other, self),
            _ => return None,
        };
        // One step below its greatest, the simple function makes up for all of the other's excess.
        let joined = || {
            let factor = i64::try_from(any.excess).ok()?;
            let mut terms = any.terms.take()?;
            for (place, weight) in simple.terms? {
                terms.push((place, weight.checked_mul(factor)?));
            }
            let shifted =
                |value: i128, by: i128| (by + 1).checked_mul(any.excess)?.checked_add(value);
            Some(Self {
                terms: Some(terms),
                bound: shifted(any.bound, simple.bound)?,
                excess: any.excess,
                room: shifted(any.room, simple.room)?,
            })
        };
        Some({ joined }().unwrap_or(Self::UNKNOWN))
    }

    /// The "and" of two that each hold only at their function's least value.
    fn and(self, other: Self) -> Self {
        let joined = || {
            let mut terms = self.terms?;
            terms.extend(other.terms?);
            Some(Self {
                terms: Some(terms),
                bound: self.bound.checked_add(other.bound)?,
                excess: self.excess.checked_add(other.excess)?,
                room: 0,
            })
        };
        joined().unwrap_or(Self::UNKNOWN)
    }
}

/// A conjunction, both as written and as clauses.
#[derive(Clone, Default)]
struct Case {
    conditions: Vec<Predicate>,
    clauses: Vec<Clause>,
}

impl Case {
    fn condition(self) -> Predicate {
        Predicate::all(self.conditions)
    }

    /// Its clauses, with those that can be summed as one.
    fn packed(&self) -> Vec<Clause> {
        let clauses = self.clauses.iter().cloned();
        let (exact, mut others): (Vec<_>, Vec<_>) = clauses.partition(|it| it.room == 0);
        others.extend(exact.into_iter().reduce(Clause::and));
        others
    }
}

/// A disjunction, with the number of comparisons that it was written with.
#[derive(Clone)]
struct Form {
    tests: usize,
    cases: Vec<Case>,
}

impl Form {
    fn constant(holds: bool) -> Self {
        Self {
            tests: 0,
            cases: Vec::from_iter(holds.then(Case::default)),
        }
    }

    fn of(condition: Predicate, clause: Clause) -> Self {
        let (conditions, clauses) = (vec![condition], vec![clause]);
        Self {
            tests: 1,
            cases: vec![Case {
                conditions,
                clauses,
            }],
        }
    }

    /// As one case, of which nothing is known.
    fn opaque(self) -> Self {
        let cases = self.cases.into_iter().map(Case::condition);
        Self::of(Predicate::any(cases), Clause::UNKNOWN)
    }

    fn all(forms: impl IntoIterator<Item = Self>) -> Self {
        forms.into_iter().fold(Self::constant(true), |all, form| {
            let tests = all.tests + form.tests;
            let form = match all.cases.len() * form.cases.len() {
                ..=MOST_CASES => form,
                _ => form.opaque(),
            };
            let cases = pairs(all.cases, &form.cases).map(|(mut case, more)| {
                case.conditions.extend(more.conditions);
                case.clauses.extend(more.clauses);
                case
            });
            Self {
                tests,
                cases: cases.collect(),
            }
        })
    }

    /// Whether it is one comparison of a function that has two values.
    fn is_literal(&self) -> bool {
        let two_valued = |clauses: &[Clause]| matches!(clauses, [it] if it.excess + it.room == 1);
        matches!(&self.cases[..], [case] if two_valued(&case.clauses))
    }
}

/// Each of the first with each of the second. The first are moved where they can be, as they grow.
fn pairs<T: Clone>(first: Vec<T>, second: &[T]) -> impl Iterator<Item = (T, T)> {
    let with_each = |one| std::iter::repeat_n(one, second.len()).zip(second.iter().cloned());
    first.into_iter().flat_map(with_each)
}

/// The "or" of conjunctions as one conjunction, if that takes at most so many clauses.
fn multiplied(mut cases: impl Iterator<Item = Vec<Clause>>, most: usize) -> Option<Vec<Clause>> {
    let first = cases.next()?;
    cases.try_fold(first, |product, next| {
        (product.len() * next.len() <= most).then_some(())?;
        pairs(product, &next).map(|(a, b)| a.or(b)).collect()
    })
}

struct Reader<'a> {
    task: &'a Task<'a>,
    /// Of the authorized markings.
    ranges: Vec<(Tokens, Tokens)>,
    parts_left: Cell<usize>,
    clauses_per_test: usize,
}

impl Reader<'_> {
    fn may_go_on(&self) -> bool {
        self.parts_left.update(|left| left.saturating_sub(1));
        self.parts_left.get() > 0
    }

    /// That the predicate holds, or that it does not.
    fn form(&self, predicate: &Predicate, holds: bool) -> Result<Form, Stop> {
        let unknown = || {
            let condition = predicate.clone();
            Form::of(if holds { condition } else { !condition }, Clause::UNKNOWN)
        };
        Ok(match predicate {
            _ if !self.may_go_on() => unknown(),
            Predicate::Constant(value) => Form::constant(*value == holds),
            Predicate::Not(part) => self.form(part, !holds)?,
            Predicate::Named(definition) => self.form(&definition.meaning, holds)?,
            Predicate::Enabled(_) | Predicate::Initial => {
                self.form(&predicate.on_tokens(self.task.space.net()), holds)?
            }
            Predicate::All(parts) | Predicate::Any(parts) => {
                let forms = parts.iter().map(|part| self.form(part, holds));
                let forms = forms.collect::<Result<_, _>>()?;
                self.junction(forms, matches!(predicate, Predicate::All(_)) == holds)?
            }
            &Predicate::Between { ref sum, low, high } => {
                let ends = match holds {
                    true => [(1, high), (-1, low.saturating_neg())],
                    false => [
                        (1, low.saturating_sub(1)),
                        (-1, (-1i128).saturating_sub(high)),
                    ],
                };
                let sides = ends.map(|(sign, bound)| self.at_most(sum, sign, bound));
                match sides.into_iter().collect::<Result<Option<_>, _>>()? {
                    Some(sides) => self.junction(sides, holds)?,
                    None => unknown(),
                }
            }
        })
    }

    fn junction(&self, forms: Vec<Form>, all: bool) -> Result<Form, Stop> {
        match all {
            true => Ok(Form::all(forms)),
            false => self.any(forms.iter().map(|form| form.tests).sum(), forms),
        }
    }

    /// `sign * sum <= bound`, if the sum is linear or a plain count.
    fn at_most(&self, sum: &Sum, sign: i64, bound: i128) -> Result<Option<Form>, Stop> {
        if !sum.is_linear() {
            let counts = sum.places.is_empty()
                && sum.operations.is_empty()
                && sum.indicators.iter().all(|(_, weight)| *weight == 1);
            let parts = sum.indicators.iter().map(|(part, _)| part);
            return match (counts, sign) {
                (false, _) => Ok(None),
                (true, 1) => {
                    self.at_least((parts.len() as i128).saturating_sub(bound), parts, false)
                }
                (true, _) => self.at_least(bound.saturating_neg(), parts, true),
            };
        }
        let terms: Terms = (sum.places.iter().map(|&(id, weight)| (id, sign * weight))).collect();
        let (mut least, mut most) = (0, 0);
        for &(place, weight) in &terms {
            let (fewest, fullest) = self.ranges[place];
            let ends = [fewest, fullest].map(|tokens| i128::from(tokens) * i128::from(weight));
            (least, most) = (least + ends[0].min(ends[1]), most + ends[0].max(ends[1]));
        }
        if !(least..most).contains(&bound) {
            return Ok(Some(Form::constant(bound >= most)));
        }
        let condition = Predicate::between(terms.clone(), i128::MIN, bound);
        let clause = Clause {
            terms: Some(terms),
            bound,
            excess: most - bound,
            room: bound - least,
        };
        Ok(Some(Form::of(condition, clause)))
    }

    /// That so many of the parts hold, or fail: a case for each choice of them.
    fn at_least<'p>(
        &self,
        count: i128,
        parts: impl ExactSizeIterator<Item = &'p Predicate>,
        holds: bool,
    ) -> Result<Option<Form>, Stop> {
        let all = parts.len();
        let Some(count) = usize::try_from(count)
            .ok()
            .filter(|it| (1..=all).contains(it))
        else {
            return Ok(Some(Form::constant(count <= 0)));
        };
        let more = |ways: usize, index| Some(ways * (all - index) / (index + 1));
        let few = |ways, index| more(ways, index).filter(|ways| *ways <= MOST_CASES);
        let forms = parts.map(|part| self.form(part, holds));
        let forms: Vec<Form> = forms.collect::<Result<_, _>>()?;
        // A count of literals is one linear constraint, which the search finds.
        if (0..count.min(all - count)).try_fold(1, few).is_none()
            || forms.iter().all(Form::is_literal)
        {
            return Ok(None);
        }
        let mut choices: Vec<Vec<usize>> = vec![Vec::new()];
        for left in (0..count).rev() {
            let longer = |chosen: Vec<usize>| {
                let next = chosen.last().map_or(0, |last| last + 1)..all - left;
                next.map(move |next| [&chosen[..], &[next]].concat())
            };
            choices = choices.into_iter().flat_map(longer).collect();
        }
        let chosen = |chosen: Vec<usize>| Form::all(chosen.iter().map(|&it| forms[it].clone()));
        let tests = forms.iter().map(|form| form.tests).sum();
        (self.any(tests, choices.into_iter().map(chosen).collect())).map(Some)
    }

    fn any(&self, tests: usize, forms: Vec<Form>) -> Result<Form, Stop> {
        let cases: Vec<Case> = forms.into_iter().flat_map(|form| form.cases).collect();
        if cases.iter().any(|case| case.clauses.is_empty()) {
            return Ok(Form::constant(true));
        }
        let most = self.clauses_per_test * tests;
        let written = |cases: &[Case]| multiplied(cases.iter().map(|it| it.clauses.clone()), most);
        let joined = |cases: Vec<Case>, clauses| Case {
            conditions: vec![Predicate::any(cases.into_iter().map(Case::condition))],
            clauses,
        };
        let mut clauses = written(&cases);
        if clauses.is_none() && (2..=MOST_CASES).contains(&cases.len()) {
            clauses = multiplied(self.measured(&cases)?.into_iter(), most);
        }
        if let Some(clauses) = clauses {
            let cases = vec![joined(cases, clauses)];
            return Ok(Form { tests, cases });
        }
        let is_simple = |case: &Case| matches!(&case.clauses[..], [it] if it.excess == 1);
        let (simple, mut cases): (Vec<_>, Vec<_>) = cases.into_iter().partition(is_simple);
        cases.extend(written(&simple).map(|clauses| joined(simple, clauses)));
        let form = Form { tests, cases };
        Ok(match form.cases.len() {
            ..=MOST_CASES => form,
            _ => form.opaque(),
        })
    }

    /// The cases' packed clauses, each with the excess that the authorized markings really reach:
    /// `a + b` may be at most 1 where each of them can be 1.
    fn measured(&self, cases: &[Case]) -> Result<Vec<Vec<Clause>>, Stop> {
        let Task {
            space, authorized, ..
        } = self.task;
        let mut packed: Vec<Vec<Clause>> = cases.iter().map(Case::packed).collect();
        let mut wide = 0;
        for clauses in &mut packed {
            for clause in clauses.iter_mut().filter(|it| it.excess > 1) {
                if let Some(terms) = clause.clone().function()
                    && let Some((most, _)) = space.maximize(authorized, &terms)?
                {
                    clause.excess = most.saturating_sub(clause.bound).max(1);
                }
            }
            // Two such cases cannot be joined, whatever the others are.
            wide += usize::from(clauses.iter().any(|it| it.excess > 1));
            if wide > 1 {
                break;
            }
        }
        Ok(packed)
    }
}
