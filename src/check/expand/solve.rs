//! Whether some conditions can hold together, by halving the ranges of the places that they read.

use rustc_hash::FxHashMap;

use crate::model::{Integer, Net, Operation, Operator, PlaceId, Predicate, Sum, Tokens};

pub(super) enum Answer {
    Never,
    /// As where these places, in order, hold these tokens.
    Sometimes(Vec<(PlaceId, Tokens)>),
    Unknown,
}

/// A place whose range is too wide to tell; none if halving cannot help.
type Doubt = Option<PlaceId>;

/// The least and the most, and why they may differ.
type Range = ((i128, i128), Doubt);

pub(super) struct Search<'n> {
    net: &'n Net,
    /// Only the initial markings count.
    starting: bool,
    narrowed: FxHashMap<PlaceId, (Tokens, Tokens)>,
    /// How many more terms it may look at.
    pub effort: usize,
}

impl<'n> Search<'n> {
    pub fn new(net: &'n Net, effort: usize) -> Self {
        Self {
            net,
            starting: false,
            narrowed: FxHashMap::default(),
            effort,
        }
    }

    pub fn among_initial_markings(self) -> Self {
        Self {
            starting: true,
            ..self
        }
    }

    /// The places of the first parts are halved first.
    pub fn solve(&mut self, parts: &[Predicate]) -> Answer {
        let place = match self.junction(parts, true) {
            Ok(false) => return Answer::Never,
            Ok(true) => {
                let least = self.narrowed.iter().map(|(&place, &(low, _))| (place, low));
                let mut tokens: Vec<_> = least.collect();
                tokens.sort_unstable();
                return Answer::Sometimes(tokens);
            }
            Err(Some(place)) if self.effort > 0 => place,
            Err(_) => return Answer::Unknown,
        };
        let (before, (low, high)) = (self.narrowed.get(&place).copied(), self.bounds(place));
        let (middle, mut answer) = (low + (high - low) / 2, Answer::Never);
        for half in [(low, middle), (middle + 1, high)] {
            self.narrowed.insert(place, half);
            answer = self.solve(parts);
            if !matches!(answer, Answer::Never) {
                break;
            }
        }
        match before {
            Some(bounds) => self.narrowed.insert(place, bounds),
            None => self.narrowed.remove(&place),
        };
        answer
    }

    fn bounds(&self, id: PlaceId) -> (Tokens, Tokens) {
        let place = &self.net.places[id];
        match self.narrowed.get(&id) {
            Some(&bounds) => bounds,
            None if self.starting && !place.is_free() => (place.initial, place.initial),
            None => (0, place.most()),
        }
    }

    fn truth(&mut self, predicate: &Predicate) -> Result<bool, Doubt> {
        self.effort = self.effort.checked_sub(1).ok_or(None)?;
        match predicate {
            Predicate::Constant(value) => Ok(*value),
            Predicate::Between { sum, low, high } => match self.sum(sum) {
                ((least, most), _) if most < *low || *high < least => Ok(false),
                ((least, most), _) if *low <= least && most <= *high => Ok(true),
                (_, doubt) => Err(doubt),
            },
            Predicate::Not(part) => self.truth(part).map(|holds| !holds),
            Predicate::All(parts) => self.junction(parts, true),
            Predicate::Any(parts) => self.junction(parts, false),
            Predicate::Named(definition) => self.truth(&definition.meaning),
            _ => Err(None),
        }
    }

    fn junction(&mut self, parts: &[Predicate], neutral: bool) -> Result<bool, Doubt> {
        let mut result = Ok(neutral);
        for part in parts {
            match self.truth(part) {
                Ok(value) if value != neutral => return Ok(value),
                Ok(_) => {}
                Err(_) if self.effort == 0 => return Err(None),
                Err(doubt) => result = Err(result.err().flatten().or(doubt)),
            }
        }
        result
    }

    fn sum(&mut self, sum: &Sum) -> Range {
        let terms = sum.places.len() + sum.indicators.len() + sum.operations.len();
        let Some(effort) = self.effort.checked_sub(terms) else {
            self.effort = 0;
            return ((i128::MIN / 2, i128::MAX / 2), None);
        };
        self.effort = effort;
        // The place of the widest term is the one to halve.
        let (mut least, mut most, mut widest) = (0i128, 0i128, (0, None));
        let mut add = |((low, high), doubt): Range, weight: i64| {
            let ends = [low, high].map(|end| end.saturating_mul(weight.into()));
            least = least.saturating_add(ends[0].min(ends[1]));
            most = most.saturating_add(ends[0].max(ends[1]));
            if doubt.is_some() && ends[0].abs_diff(ends[1]) > widest.0 {
                widest = (ends[0].abs_diff(ends[1]), doubt);
            }
        };
        for &(place, weight) in &sum.places {
            let (low, high) = self.bounds(place);
            add(((low.into(), high.into()), Some(place)), weight);
        }
        for (part, weight) in &sum.indicators {
            let exact = |holds: bool| ((holds.into(), holds.into()), None);
            add(
                self.truth(part).map_or_else(|doubt| ((0, 1), doubt), exact),
                *weight,
            );
        }
        for (operation, weight) in &sum.operations {
            add(self.operation(operation), *weight);
        }
        match self.effort {
            0 => ((i128::MIN / 2, i128::MAX / 2), None),
            _ => ((least, most), widest.1),
        }
    }

    fn integer(&mut self, integer: &Integer) -> Range {
        let ((least, most), doubt) = self.sum(&integer.sum);
        let constant = i128::from(integer.constant);
        ((least + constant, most + constant), doubt)
    }

    fn operation(&mut self, Operation { operator, operands }: &Operation) -> Range {
        let mut doubt = None;
        if let Operator::Choice(condition) = operator {
            match self.truth(condition) {
                Ok(holds) => return self.integer(&operands[usize::from(!holds)]),
                Err(place) => doubt = place,
            }
        }
        let [(a, first), (b, second)] = operands.each_ref().map(|it| self.integer(it));
        if a.0 == a.1 && b.0 == b.1 && !matches!(operator, Operator::Choice(_)) {
            let value = operator.apply(a.0, b.0);
            return ((value, value), None);
        }
        (operator.extremes(a, b), doubt.or(first).or(second))
    }
}
