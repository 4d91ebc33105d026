mod operations;
mod race;

use num_bigint::BigUint;

use super::{Job, Moves, Space, Stop};
use crate::model::Predicate;

/// The number of markings that are reachable without meeting the predicate.
struct Count(Predicate);

impl Job for Count {
    type Output = BigUint;

    fn run<S: Space>(&self, space: &S) -> Result<BigUint, Stop> {
        let (initial, moves) = (
            space.singleton(&space.net().initial())?,
            Moves::all(space.net()),
        );
        let found = space.explore(&initial, &moves, &self.0, &space.empty(), usize::MAX)?;
        space.count(&space.filter(&found.reached, &!self.0.clone())?)
    }
}
