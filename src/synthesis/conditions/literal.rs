//! Tests of a single place.

use std::ops::Range;

use crate::model::{Net, PlaceId, Predicate, Tokens, Values};
use crate::space::Diagram;

/// Stands for a place with one of its values.
pub type Slot = usize;

/// The values that each place has in some marking that matters.
pub struct Alphabet {
    /// By place, its first slot.
    starts: Vec<Slot>,
    /// By slot. Those of a place are sorted.
    pub values: Vec<Tokens>,
    /// By place, whether its values have an order.
    pub ordered: Vec<bool>,
    /// By place, the names that a test of it writes.
    pub costs: Vec<usize>,
    /// The places that have more than one value.
    pub varying: Vec<PlaceId>,
}

impl Alphabet {
    pub fn new(net: &Net, universe: &Diagram) -> Self {
        let mut seen = vec![Vec::new(); net.places.len()];
        for (place, links) in universe.levels() {
            seen[place] = links.iter().map(|link| link.value).collect();
            // An erased place has these.
            seen[place].push(net.places[place].initial);
            seen[place].sort_unstable();
            seen[place].dedup();
        }
        let mut starts = vec![0];
        (seen.iter()).for_each(|values| starts.push(starts[starts.len() - 1] + values.len()));
        let cost = |values| 1 + usize::from(matches!(values, Some(&Values::Enumeration(_))));
        Self {
            starts,
            values: seen.concat(),
            ordered: net.places.iter().map(|place| place.is_number()).collect(),
            costs: net
                .places
                .iter()
                .map(|place| cost(place.values()))
                .collect(),
            varying: (0..seen.len())
                .filter(|&place| seen[place].len() > 1)
                .collect(),
        }
    }

    pub fn slots(&self, place: PlaceId) -> Range<Slot> {
        self.starts[place]..self.starts[place + 1]
    }

    #[inline]
    pub fn slot(&self, place: PlaceId, value: Tokens) -> Slot {
        let (first, values) = (self.starts[place], &self.values[self.slots(place)]);
        let guess = (value - values[0]) as usize;
        match values.get(guess) {
            Some(&found) if found == value => first + guess,
            _ => first + values.partition_point(|&other| other < value),
        }
    }

    /// Every test of the place that splits its values, the plainest first.
    pub fn literals(&self, place: PlaceId) -> impl Iterator<Item = Literal> {
        let Range { start, end } = self.slots(place);
        let kinds = match (self.ordered[place], end - start > 2) {
            (true, true) => [
                (Test::AtLeast, start + 1..end),
                (Test::AtMost, start..end - 1),
                (Test::Is, start + 1..end - 1),
                (Test::IsNot, start + 1..end - 1),
            ],
            (true, false) => [
                (Test::AtLeast, start + 1..end),
                (Test::AtMost, start..end - 1),
                (Test::Is, 0..0),
                (Test::IsNot, 0..0),
            ],
            (false, true) => [
                (Test::Is, start..end),
                (Test::IsNot, start..end),
                (Test::Is, 0..0),
                (Test::Is, 0..0),
            ],
            (false, false) => [
                (Test::Is, start..end),
                (Test::Is, 0..0),
                (Test::Is, 0..0),
                (Test::Is, 0..0),
            ],
        };
        (kinds.into_iter())
            .flat_map(move |(test, slots)| slots.map(move |slot| Literal { place, test, slot }))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Test {
    AtLeast,
    Is,
    AtMost,
    IsNot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal {
    pub place: PlaceId,
    pub test: Test,
    pub slot: Slot,
}

impl Literal {
    /// For a slot of its place.
    pub fn admits(self, slot: Slot) -> bool {
        match self.test {
            Test::AtLeast => slot >= self.slot,
            Test::AtMost => slot <= self.slot,
            Test::Is => slot == self.slot,
            Test::IsNot => slot != self.slot,
        }
    }

    pub fn predicate(self, alphabet: &Alphabet) -> Predicate {
        let value = alphabet.values[self.slot];
        match self.test {
            Test::AtLeast => Predicate::at_least(self.place, value),
            Test::AtMost => Predicate::at_most(self.place, value),
            Test::Is => Predicate::exactly(self.place, value),
            Test::IsNot => !Predicate::exactly(self.place, value),
        }
    }
}
