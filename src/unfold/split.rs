//! Splits conditions and assignments into cases.

use std::sync::Arc;

use num_integer::Integer as _;
use rustc_hash::FxHashMap;

use super::cases::{Algebra, Case, Excess, Key, Spans};
use super::encoding::{Column, Encoding};
use crate::model::{
    Assignment, Definition, Integer, Net, Operation, Operator, Party, PlaceId, Predicate, Sum,
    Terms, Tokens, Transition, TransitionId, normalize,
};

/// A variable with more values than this is, like a place, taken to stay within its bound.
const WIDE: Tokens = 256;

/// A sum that gets a place, so that arcs can test it.
pub struct Tracked {
    /// Of the plain net's places.
    pub terms: Terms,
    /// Whether the plant needs it, and not just the controller.
    pub of_plant: bool,
}

/// Cases, each with the value that an integer has in it.
type Valued = Vec<(Case, i128)>;

type Defined = (Arc<Definition>, Vec<Case>);

pub struct Splitter<'a> {
    pub plant: &'a Net,
    pub encoding: Encoding,
    pub algebra: Algebra,
    pub tracked: Vec<Tracked>,
    /// The most tokens of each place of the plant, in the markings that matter.
    bounds: Vec<Tokens>,
    keys: FxHashMap<Terms, Key>,
    /// Written out, shared definitions could take exponential time. Each entry keeps its
    /// definition alive, so that the address stays its own.
    defined: FxHashMap<(*const Definition, bool), Defined>,
    of_plant: bool,
}

impl<'a> Splitter<'a> {
    pub fn new(plant: &'a Net, encoding: Encoding, bounds: &[Tokens]) -> Self {
        let places = plant.places.iter();
        let bounds = places.clone().zip(bounds);
        Self {
            plant,
            encoding,
            algebra: Algebra {
                domains: places.map(|place| (0, place.most())).collect(),
                steps: 0,
            },
            tracked: Vec::new(),
            bounds: bounds
                .map(|(place, &bound)| match place.most() {
                    most if most < WIDE || !place.is_number() => most,
                    _ => bound,
                })
                .collect(),
            keys: FxHashMap::default(),
            defined: FxHashMap::default(),
            of_plant: true,
        }
    }

    /// The moves of a transition where `permit` holds, as independent factors.
    pub fn transition(
        &mut self,
        id: TransitionId,
        permit: &Predicate,
    ) -> Result<Vec<Vec<Case>>, Excess> {
        let transition = &self.plant.transitions[id];
        (self.algebra.steps, self.of_plant) = (0, true);
        let mut factors = self.arcs(transition);
        for party in &transition.parties {
            self.party(party, &mut factors)?;
        }
        if let Some(input) = transition.sets_freely() {
            factors.push(self.changes(input)?);
        }
        self.of_plant = false;
        self.factors(permit, false, &mut factors)?;
        let factors = self.algebra.independent(factors)?;
        factors.into_iter().map(|it| self.gapless(it)).collect()
    }

    fn arcs(&self, transition: &Transition) -> Vec<Vec<Case>> {
        let between = |place, low: Tokens, high: Tokens| {
            (self.algebra).between(place, low.into(), high.into(), false)
        };
        let needs = transition.pre.iter();
        let needs = needs.map(|&(place, weight)| between(place, weight, Tokens::MAX));
        let bars = (transition.inhibitors.iter()).map(|&(place, bar)| between(place, 0, bar - 1));
        let effect = transition.effect().into_iter();
        let moving = Case {
            tests: Vec::new(),
            effect: (effect.map(|(place, by)| (self.first_place(place), by))).collect(),
        };
        needs.chain(bars).chain([vec![moving]]).collect()
    }

    pub fn first_place(&self, place: PlaceId) -> PlaceId {
        match &self.encoding.columns[place] {
            Column::Count { place, .. } => *place,
            Column::Choice(places) => places.start,
        }
    }

    fn party(&mut self, party: &Party, factors: &mut Vec<Vec<Case>>) -> Result<(), Excess> {
        let mut union = Vec::new();
        for edge in &party.edges {
            let mut own = Vec::new();
            self.factors(&edge.when, false, &mut own)?;
            // The edge's own tests spare going through the values that it rules out.
            let fixed = own.iter().filter(|factor| factor.len() == 1);
            let mut fixed = fixed.flat_map(|factor| &factor[0].tests);
            let known = fixed.try_fold(Case::default(), |case, (key, spans)| {
                case.narrowed(*key, spans)
            });
            let Some(known) = known else { continue };
            for assignment in &edge.assignments {
                own.push(self.assignment(assignment, &known)?);
            }
            if party.edges.len() == 1 {
                factors.append(&mut own);
                return Ok(());
            }
            union.extend(self.conjunction(own)?);
            self.algebra.spend(&known, union.len())?;
        }
        factors.push(self.algebra.tidy(union));
        Ok(())
    }

    fn assignment(&mut self, assignment: &Assignment, known: &Case) -> Result<Vec<Case>, Excess> {
        let (place, Integer { sum, constant }) = (assignment.place, &assignment.value);
        let mut start = Case::default();
        let mut narrow = |key| {
            let narrowed = known
                .test(key)
                .and_then(|it| start.clone().narrowed(key, it));
            start = narrowed.unwrap_or_else(|| std::mem::take(&mut start));
        };
        sum.visit_places(self.plant, &mut narrow);
        narrow(place);
        let (start, most) = (vec![(start, (*constant).into())], self.most(place));
        let mut cases = Vec::new();
        if let Column::Choice(places) = self.encoding.columns[place].clone() {
            for (case, to) in self.add_sum(start, sum)? {
                let Some(to) = usize::try_from(to).ok().filter(|&to| to < places.len()) else {
                    continue;
                };
                for (mut case, from) in self.add_place(vec![(case, 0)], place, 1)? {
                    let [from, to] = [from as usize, to].map(|value| places.start + value);
                    case.effect = normalize([(from, -1), (to, 1)]);
                    self.algebra.spend(&case, cases.len())?;
                    cases.push(case);
                }
            }
            return Ok(self.algebra.tidy(cases));
        }
        // Arcs change a count by a constant, so it is the difference that has to be one.
        let change = Sum {
            places: normalize(sum.places.iter().copied().chain([(place, -1)])),
            ..sum.clone()
        };
        for (mut case, by) in self.add_sum(start, &change)? {
            let Ok(step) = Tokens::try_from(by) else {
                continue;
            };
            case.effect = normalize([(self.first_place(place), step)]);
            let high = match most {
                Tokens::MAX => i128::MAX,
                _ => i128::from(most) - by,
            };
            let fitting = self.algebra.between(place, -by, high, false);
            cases.extend(fitting.first().and_then(|fitting| case.and(fitting)));
        }
        Ok(self.algebra.tidy(cases))
    }

    fn most(&self, place: PlaceId) -> Tokens {
        self.algebra.domains[place].1
    }

    /// The ways in which an input goes to another value.
    fn changes(&mut self, input: PlaceId) -> Result<Vec<Case>, Excess> {
        let (most, mut cases) = (self.most(input), Vec::new());
        let counts = matches!(self.encoding.columns[input], Column::Count { .. });
        for number in if counts { -most..=most } else { 0..=most } {
            let value = Integer {
                sum: Sum::of(Vec::from_iter(counts.then_some((input, 1)))),
                constant: number,
            };
            let place = input;
            let ways = self.assignment(&Assignment { place, value }, &Case::default())?;
            cases.extend(ways.into_iter().filter(|case| !case.effect.is_empty()));
            self.algebra.spend(&Case::default(), cases.len())?;
        }
        Ok(cases)
    }

    /// Arcs test one range of a count. Inhibitor arcs can leave any gaps among a choice of places.
    fn gapless(&mut self, mut open: Vec<Case>) -> Result<Vec<Case>, Excess> {
        let mut done = Vec::new();
        while let Some(case) = open.pop() {
            self.algebra.spend(&case, done.len())?;
            let gap = case.tests.iter().position(|(key, spans)| {
                spans.0.len() > 1
                    && !matches!(self.encoding.columns.get(*key), Some(Column::Choice(_)))
            });
            match gap {
                None => done.push(case),
                Some(at) => open.extend(case.tests[at].1.0.iter().map(|&range| {
                    let mut part = case.clone();
                    part.tests[at].1 = Spans(vec![range]);
                    part
                })),
            }
        }
        done.reverse();
        Ok(done)
    }

    fn conjunction(&mut self, factors: Vec<Vec<Case>>) -> Result<Vec<Case>, Excess> {
        let factors = self.algebra.independent(factors)?;
        self.algebra.product(&factors)
    }

    /// Adds the parts of a conjunction one by one, and anything else as a whole.
    fn factors(
        &mut self,
        predicate: &Predicate,
        negate: bool,
        factors: &mut Vec<Vec<Case>>,
    ) -> Result<(), Excess> {
        match (predicate, negate) {
            (Predicate::Not(part), _) => self.factors(part, !negate, factors),
            (Predicate::All(parts), false) | (Predicate::Any(parts), true) => {
                (parts.iter()).try_for_each(|part| self.factors(part, negate, factors))
            }
            _ => self.cases(predicate, negate).map(|it| factors.push(it)),
        }
    }

    pub fn cases(&mut self, predicate: &Predicate, negate: bool) -> Result<Vec<Case>, Excess> {
        self.algebra.spend(&Case::default(), 0)?;
        match (predicate, negate) {
            (Predicate::Constant(value), _) => Ok(always_if(*value != negate)),
            (Predicate::Between { sum, low, high }, _) => self.comparison(sum, *low, *high, negate),
            (Predicate::Not(part), _) => self.cases(part, !negate),
            (Predicate::All(_), false) | (Predicate::Any(_), true) => {
                let mut factors = Vec::new();
                self.factors(predicate, negate, &mut factors)?;
                self.conjunction(factors)
            }
            (Predicate::All(parts) | Predicate::Any(parts), _) => {
                let mut union = Vec::new();
                for part in parts.iter() {
                    union.extend(self.cases(part, negate)?);
                    self.algebra.spend(&Case::default(), union.len())?;
                }
                Ok(self.algebra.tidy(union))
            }
            (Predicate::Enabled(_) | Predicate::Initial, _) => {
                self.cases(&predicate.on_tokens(self.plant), negate)
            }
            (Predicate::Named(definition), _) => {
                let key = (Arc::as_ptr(definition), negate);
                if !self.defined.contains_key(&key) {
                    let cases = self.cases(&definition.meaning, negate)?;
                    self.defined.insert(key, (definition.clone(), cases));
                }
                Ok(self.defined[&key].1.clone())
            }
        }
    }

    fn comparison(
        &mut self,
        sum: &Sum,
        low: i128,
        high: i128,
        negate: bool,
    ) -> Result<Vec<Case>, Excess> {
        if let (&[(place, weight)], true) = (&sum.places[..], sum.is_linear()) {
            let (low, high) = divided((low, high), weight.into());
            return Ok(self.algebra.between(place, low, high, negate));
        }
        let is_single = sum.places.is_empty() && sum.indicators.len() + sum.operations.len() == 1;
        if !is_single && let Some((terms, constant)) = self.linear(sum)? {
            let ends = (low.saturating_sub(constant), high.saturating_sub(constant));
            let Some(&(_, first)) = terms.first() else {
                return Ok(always_if((low..=high).contains(&constant) != negate));
            };
            let factor = first.signum() * terms.iter().fold(0, |gcd, term| term.1.gcd(&gcd));
            let terms = terms.iter().map(|term| (term.0, term.1 / factor));
            if let Some(key) = self.track(terms.collect()) {
                let (low, high) = divided(ends, factor.into());
                return Ok(self.algebra.between(key, low, high, negate));
            }
        }
        if let ([], [(part, weight)], []) = (&sum.places[..], &sum.indicators[..], &*sum.operations)
        {
            let [off, on] = [0, *weight].map(|it| (low..=high).contains(&it.into()) != negate);
            return match off == on {
                true => Ok(always_if(on)),
                false => self.cases(part, off),
            };
        }
        let valued = self.add_sum(vec![(Case::default(), 0)], sum)?.into_iter();
        let passing = valued.filter(|(_, value)| (low..=high).contains(value) != negate);
        Ok(self.algebra.tidy(passing.map(|(case, _)| case).collect()))
    }

    /// The sum as terms of the plain net's places and a constant, if it is linear in those.
    pub fn linear(&mut self, sum: &Sum) -> Result<Option<(Terms, i128)>, Excess> {
        if !sum.operations.is_empty() {
            return Ok(None);
        }
        let (mut terms, mut constant) = (Vec::new(), 0);
        let mut counted: Vec<(PlaceId, i128)> = Vec::new();
        counted.extend(sum.places.iter().map(|term| (term.0, i128::from(term.1))));
        for (part, weight) in &sum.indicators {
            let (cases, weight) = (self.cases(part, false)?, i128::from(*weight));
            let tests = match &cases[..] {
                [] => continue,
                [case] => &case.tests[..],
                _ => return Ok(None),
            };
            match tests {
                [] => constant += weight,
                [(key, spans)] => match self.encoding.columns.get(*key) {
                    Some(Column::Choice(places)) => terms.extend(
                        spans
                            .values()
                            .map(|it| (places.start + it as usize, weight)),
                    ),
                    Some(_) if self.bounds[*key] <= 1 => {
                        let [off, on] = [0, 1].map(|it| weight * i128::from(spans.contains(it)));
                        constant += off;
                        counted.push((*key, on - off));
                    }
                    _ => return Ok(None),
                },
                _ => return Ok(None),
            }
        }
        for (place, weight) in counted {
            match &self.encoding.columns[place] {
                Column::Count { place, extra } => {
                    terms.push((*place, weight));
                    constant -= weight * i128::from(*extra);
                }
                Column::Choice(places) => {
                    terms.extend(places.clone().zip(0..).map(|it| (it.0, weight * it.1)))
                }
            }
        }
        let size: i128 = terms.iter().map(|term| term.1.abs()).sum();
        let terms = terms.into_iter().map(|term| (term.0, term.1 as i64));
        Ok((size < i64::MAX.into()).then(|| (normalize(terms), constant)))
    }

    /// `None` if the place would need more than 62 bits.
    fn track(&mut self, terms: Terms) -> Option<Key> {
        if let Some(&key) = self.keys.get(&terms) {
            self.tracked[key - self.plant.places.len()].of_plant |= self.of_plant;
            return Some(key);
        }
        let (mut least, mut most, mut capped) = (0, 0, true);
        for &(place, weight) in &terms {
            let owner = self.encoding.owners[place];
            let bound = match self.encoding.columns[owner] {
                Column::Count { extra, .. } => self.bounds[owner] + extra,
                Column::Choice(_) => 1,
            };
            *(if weight < 0 { &mut least } else { &mut most }) +=
                i128::from(weight) * i128::from(bound);
            capped &= weight < 0 || self.plant.places[owner].variable.is_some();
        }
        if most - least >= 1 << 62 {
            return None;
        }
        let most = if capped { most as Tokens } else { 1 << 62 };
        self.algebra.domains.push((least as Tokens, most));
        self.keys
            .insert(terms.clone(), self.algebra.domains.len() - 1);
        let of_plant = self.of_plant;
        self.tracked.push(Tracked { terms, of_plant });
        Some(self.algebra.domains.len() - 1)
    }

    /// Splits the cases until the sum has one value in each, and adds that.
    fn add_sum(&mut self, mut valued: Valued, sum: &Sum) -> Result<Valued, Excess> {
        for &(place, weight) in &sum.places {
            valued = self.add_place(valued, place, weight)?;
        }
        for (part, weight) in &sum.indicators {
            let holding = self.within(&valued, part, false)?.into_iter();
            let holding = holding.map(|(case, value)| (case, value + i128::from(*weight)));
            valued = holding.chain(self.within(&valued, part, true)?).collect();
        }
        for (operation, weight) in &sum.operations {
            let mut next = Vec::new();
            for (case, value) in valued {
                for (case, result) in self.results(case, operation)? {
                    self.algebra.spend(&case, next.len())?;
                    next.push((case, value + result * i128::from(*weight)));
                }
            }
            valued = next;
        }
        Ok(valued)
    }

    fn add_place(&mut self, valued: Valued, place: PlaceId, weight: i64) -> Result<Valued, Excess> {
        let (all, mut next) = (Spans(vec![(0, self.bounds[place])]), Vec::new());
        for (case, value) in valued {
            let left = case.test(place).map_or(all.clone(), |it| it.meet(&all));
            for tokens in left.values() {
                self.algebra.spend(&case, next.len())?;
                let pinned = case.clone().narrowed(place, &Spans(vec![(tokens, tokens)]));
                let value = value + i128::from(tokens) * i128::from(weight);
                next.extend(pinned.map(|case| (case, value)));
            }
        }
        Ok(next)
    }

    fn within(
        &mut self,
        valued: &Valued,
        test: &Predicate,
        negate: bool,
    ) -> Result<Valued, Excess> {
        let (parts, mut next) = (self.cases(test, negate)?, Vec::new());
        for (case, value) in valued {
            for part in &parts {
                self.algebra.spend(case, next.len())?;
                next.extend(case.and(part).map(|case| (case, *value)));
            }
        }
        Ok(next)
    }

    fn results(&mut self, case: Case, operation: &Operation) -> Result<Valued, Excess> {
        let ([a, b], mut results) = (&operation.operands, Vec::new());
        if let Operator::Choice(test) = &operation.operator {
            for (operand, negate) in [(a, false), (b, true)] {
                let start = vec![(case.clone(), operand.constant.into())];
                let chosen = self.within(&start, test, negate)?;
                results.extend(self.add_sum(chosen, &operand.sum)?);
            }
            return Ok(results);
        }
        for (case, left) in self.add_sum(vec![(case, a.constant.into())], &a.sum)? {
            for (case, right) in self.add_sum(vec![(case, b.constant.into())], &b.sum)? {
                self.algebra.spend(&case, results.len())?;
                results.push((case, operation.operator.apply(left, right)));
            }
        }
        Ok(results)
    }
}

fn always_if(holds: bool) -> Vec<Case> {
    Vec::from_iter(holds.then(Case::default))
}

/// The whole numbers whose multiple by `factor` lies between the ends.
fn divided((low, high): (i128, i128), factor: i128) -> (i128, i128) {
    let (low, high) = match factor < 0 {
        true => (high.saturating_neg(), low.saturating_neg()),
        false => (low, high),
    };
    (
        num_integer::div_ceil(low, factor.abs()),
        num_integer::div_floor(high, factor.abs()),
    )
}
