macro_rules! on_each_engine {
    ($($test:ident),*) => {
        mod explicit {
            $(#[test] fn $test() { super::$test(super::Engine::Explicit) })*
        }
        mod symbolic {
            $(#[test] fn $test() { super::$test(super::Engine::Symbolic) })*
        }
    };
}

mod extremes;
mod operations;
mod race;

use num_bigint::BigUint;

use super::{Engine, Moves, Plant, Resources, Space, Stop, run};
use crate::model::{Net, Predicate};

/// The number of markings that are reachable without meeting the predicate.
struct Count(Predicate);

impl Count {
    fn run(&self, space: &dyn Space) -> Result<BigUint, Stop> {
        let (initial, moves) = (
            space.singleton(&space.net().initial())?,
            Moves::all(space.net()),
        );
        let found = space.explore(&initial, &moves, &self.0, &space.empty(), usize::MAX)?;
        space.count(&space.filter(&found.reached, &!self.0.clone())?)
    }
}

fn on<T: Send>(engine: Engine, net: &Net, job: super::engine::Job<T>) -> Result<T, Stop> {
    let resources = Resources {
        engine,
        ..Resources::default()
    };
    run(&Plant::new(net, Vec::new()), &resources, job)
}
