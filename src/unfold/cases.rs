//! A case is what one transition of a plain net can do: test some counts, and change some by
//! constants. A list of cases stands for their union, and they may overlap.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use crate::model::{Terms, Tokens, normalize};

/// The most copies of transitions that a plain net may have.
pub const MOST_COPIES: usize = 100_000;
/// The tests that may be handled for one transition.
const MOST_STEPS: usize = 20_000_000;
/// Longer lists are right as they are, and not worth comparing pair by pair.
const MOST_COMPARED: usize = 1000;

/// A place of the plant, or after those a tracked sum.
pub type Key = usize;

/// Sorted ranges, with gaps between them.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Spans(pub Vec<(Tokens, Tokens)>);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Case {
    /// Sorted by key.
    pub tests: Vec<(Key, Spans)>,
    /// On the plain net's places.
    pub effect: Terms,
}

/// Too many cases: so many, if they could be counted.
#[derive(Debug)]
pub struct Excess(pub Option<BigUint>);

impl Spans {
    /// Empty ranges are left out.
    pub fn of(ranges: impl IntoIterator<Item = (Tokens, Tokens)>) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().filter(|it| it.0 <= it.1).collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let joins = next.0 <= kept.1.saturating_add(1);
            if joins {
                kept.1 = kept.1.max(next.1);
            }
            joins
        });
        Self(ranges)
    }

    pub fn meet(&self, other: &Self) -> Self {
        let within = |&(low, high): &(Tokens, Tokens)| {
            let first = other.0.partition_point(|range| range.1 < low);
            let near = other.0[first..].iter().take_while(move |it| it.0 <= high);
            near.map(move |range| (low.max(range.0), high.min(range.1)))
        };
        Self(self.0.iter().flat_map(within).collect())
    }

    pub fn contains(&self, value: Tokens) -> bool {
        self.covers((value, value))
    }

    fn covers(&self, (low, high): (Tokens, Tokens)) -> bool {
        let found = self.0.get(self.0.partition_point(|range| range.1 < high));
        found.is_some_and(|range| range.0 <= low)
    }

    pub fn values(&self) -> impl Iterator<Item = Tokens> {
        self.0.iter().flat_map(|&(low, high)| low..=high)
    }
}

impl Case {
    pub fn test(&self, key: Key) -> Option<&Spans> {
        let found = self.tests.binary_search_by_key(&key, |test| test.0);
        found.ok().map(|index| &self.tests[index].1)
    }

    /// `None` if no marking passes both.
    pub fn narrowed(mut self, key: Key, spans: &Spans) -> Option<Self> {
        let at = match self.tests.binary_search_by_key(&key, |test| test.0) {
            Ok(at) => {
                self.tests[at].1 = self.tests[at].1.meet(spans);
                at
            }
            Err(at) => {
                self.tests.insert(at, (key, spans.clone()));
                at
            }
        };
        (!self.tests[at].1.0.is_empty()).then_some(self)
    }

    pub fn and(&self, other: &Self) -> Option<Self> {
        let mut tests = other.tests.iter();
        let mut both = tests.try_fold(self.clone(), |case, (key, spans)| {
            case.narrowed(*key, spans)
        })?;
        if !other.effect.is_empty() {
            both.effect = normalize(self.effect.iter().chain(&other.effect).copied());
        }
        Some(both)
    }

    /// Whether `other` passes every marking that this one does.
    fn implies(&self, other: &Self) -> bool {
        other.tests.iter().all(|(key, wide)| {
            let narrow = self.test(*key);
            narrow.is_some_and(|narrow| narrow.0.iter().all(|&range| wide.covers(range)))
        })
    }
}

/// Combines lists of cases within a counted effort.
#[derive(Default)]
pub struct Algebra {
    /// The values that each key can have. A test that passes them all is left out.
    pub domains: Vec<(Tokens, Tokens)>,
    pub steps: usize,
}

impl Algebra {
    /// Accounts for one more case in a list that has `count`.
    pub fn spend(&mut self, case: &Case, count: usize) -> Result<(), Excess> {
        self.steps += case.tests.len() + 1;
        match self.steps > MOST_STEPS || count > MOST_COPIES {
            true => Err(Excess(None)),
            false => Ok(()),
        }
    }

    /// Where the key lies from `low` to `high`, or else where it does not.
    pub fn between(&self, key: Key, low: i128, high: i128, negate: bool) -> Vec<Case> {
        let (first, last) = self.domains[key];
        let ranges = match negate {
            false => vec![(low, high)],
            true if low > high => vec![(i128::MIN, i128::MAX)],
            true => vec![
                (i128::MIN, low.saturating_sub(1)),
                (high.saturating_add(1), i128::MAX),
            ],
        };
        let cut = ranges.into_iter();
        let cut = cut.map(|(low, high)| (low.max(first.into()), high.min(last.into())));
        let cut = cut.filter(|(low, high)| low <= high);
        match Spans::of(cut.map(|(low, high)| (low as Tokens, high as Tokens))) {
            spans if spans.0 == [(first, last)] => vec![Case::default()],
            spans => Vec::from_iter(Case::default().narrowed(key, &spans)),
        }
    }

    /// The conjunction of the factors, as factors that test no key in common. So their lengths
    /// can be multiplied before they are.
    pub fn independent(&mut self, mut factors: Vec<Vec<Case>>) -> Result<Vec<Vec<Case>>, Excess> {
        if factors.iter().any(Vec::is_empty) {
            return Ok(vec![Vec::new()]);
        }
        // What leaves no choice narrows the others early.
        factors.sort_by_key(|factor| factor.len() > 1);
        let mut leaders: Vec<usize> = (0..factors.len()).collect();
        let mut testers: FxHashMap<Key, usize> = FxHashMap::default();
        for (index, factor) in factors.iter().enumerate() {
            for (key, _) in factor.iter().flat_map(|case| &case.tests) {
                let other = *testers.entry(*key).or_insert(index);
                let [a, b] = [index, other].map(|each| leader(&mut leaders, each));
                leaders[a.max(b)] = a.min(b);
            }
        }
        let mut groups: Vec<Option<Vec<Case>>> = vec![None; factors.len()];
        for (index, factor) in factors.into_iter().enumerate() {
            let group = &mut groups[leader(&mut leaders, index)];
            *group = Some(match group.take() {
                Some(earlier) => self.cross(&earlier, &factor)?,
                None => factor,
            });
        }
        Ok(groups.into_iter().flatten().collect())
    }

    fn cross(&mut self, left: &[Case], right: &[Case]) -> Result<Vec<Case>, Excess> {
        let only_tests = right.iter().all(|case| case.effect.is_empty());
        let mut both = Vec::new();
        for a in left {
            if only_tests && right.iter().any(|b| a.implies(b)) {
                self.steps += right.len();
                both.push(a.clone());
                continue;
            }
            for b in right {
                self.spend(a, both.len())?;
                both.extend(a.and(b));
            }
        }
        Ok(self.tidy(both))
    }

    /// Multiplies [independent](Self::independent) factors out.
    pub fn product(&mut self, factors: &[Vec<Case>]) -> Result<Vec<Case>, Excess> {
        let count = usize::try_from(count(factors)).unwrap_or(usize::MAX);
        let mut cases = Vec::new();
        for mut number in 0..count {
            let mut case = Case::default();
            for factor in factors.iter().rev() {
                let part = &factor[number % factor.len()];
                case.tests.extend(part.tests.iter().cloned());
                case.effect.extend(&part.effect);
                number /= factor.len();
            }
            self.spend(&case, count)?;
            case.tests.sort_unstable();
            case.effect = normalize(case.effect);
            cases.push(case);
        }
        Ok(cases)
    }

    /// The same union in fewer cases.
    pub fn tidy(&mut self, mut cases: Vec<Case>) -> Vec<Case> {
        while cases.len() > 1 && self.merge(&mut cases) {}
        cases.sort_unstable();
        cases.dedup();
        if cases.len() > MOST_COMPARED {
            return cases;
        }
        self.steps += cases.len().pow(2) / 8;
        let is_needed = |case: &&Case| {
            let mut others = cases.iter().filter(|other| !std::ptr::eq(*other, *case));
            !others.any(|other| other.effect == case.effect && case.implies(other))
        };
        cases.iter().filter(is_needed).cloned().collect()
    }

    /// Joins cases that differ in one test alone. Returns whether there were any.
    fn merge(&mut self, cases: &mut Vec<Case>) -> bool {
        let cost: usize = cases.iter().map(|case| case.tests.len().pow(2)).sum();
        if cost > MOST_STEPS / 10 {
            return false;
        }
        self.steps += cost;
        let (mut numbers, mut kin) = (FxHashMap::default(), Vec::new());
        for (index, Case { tests, effect }) in cases.iter().enumerate() {
            for at in 0..tests.len() {
                let rest = (&tests[..at], tests[at].0, &tests[at + 1..], effect);
                let number = *numbers.entry(rest).or_insert_with(|| {
                    kin.push((at, Vec::new()));
                    kin.len() - 1
                });
                kin[number].1.push(index);
            }
        }
        let (mut used, mut joined) = (vec![false; cases.len()], Vec::new());
        for (at, mut members) in kin {
            members.retain(|&member| !used[member]);
            if let [first, _, ..] = members[..] {
                members.iter().for_each(|&member| used[member] = true);
                let ranges = members.iter().flat_map(|&it| &cases[it].tests[at].1.0);
                let mut case = cases[first].clone();
                case.tests[at].1 = Spans::of(ranges.copied());
                if case.tests[at].1.covers(self.domains[case.tests[at].0]) {
                    case.tests.remove(at);
                }
                joined.push(case);
            }
        }
        let mut used = used.into_iter();
        cases.retain(|_| used.next() == Some(false));
        let any = !joined.is_empty();
        cases.append(&mut joined);
        any
    }
}

/// The cases that independent factors multiply out to.
pub fn count(factors: &[Vec<Case>]) -> BigUint {
    let lengths = factors.iter().map(Vec::len).filter(|&length| length != 1);
    lengths.map(BigUint::from).product()
}

fn leader(leaders: &mut [usize], mut member: usize) -> usize {
    while leaders[member] != member {
        leaders[member] = leaders[leaders[member]];
        member = leaders[member];
    }
    member
}
