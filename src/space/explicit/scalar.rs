//! Integers that are worked out one marking at a time, where word operations do not pay.

use super::layout::{Field, Layout};
use crate::model::{Integer, Net, PlaceId, Predicate};

pub struct Scalar {
    /// The places that it reads, each with what is added to its tokens first.
    fields: Vec<(Field, i64)>,
    /// Over those places, by their positions.
    integer: Integer,
}

impl Scalar {
    pub fn new(
        net: &Net,
        layout: &Layout,
        integer: &Integer,
        offset: impl Fn(PlaceId) -> i64,
    ) -> Self {
        let mut places = Vec::new();
        integer
            .sum
            .visit_places(net, &mut |place| places.push(place));
        places.sort_unstable();
        places.dedup();
        let local = |place| places.partition_point(|&other| other < place);
        let part = |part: &Predicate| part.on_tokens(net).renumber(&local);
        Self {
            integer: Integer {
                sum: integer.sum.map(&local, &part),
                constant: integer.constant,
            },
            fields: places
                .iter()
                .map(|&place| (layout.fields[place], offset(place)))
                .collect(),
        }
    }

    /// `tokens` is scratch space.
    pub fn value(&self, row: &[u64], tokens: &mut Vec<i64>) -> i128 {
        tokens.clear();
        tokens.extend(
            (self.fields.iter()).map(|(field, offset)| field.read(row).wrapping_add(*offset)),
        );
        self.integer.value(&Net::default(), tokens)
    }

    /// The word operations that a value takes about as long as.
    pub fn operations(&self) -> usize {
        30 + 10 * self.fields.len()
    }
}
