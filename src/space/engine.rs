//! Runs a job on the engine that suits the net.

use std::sync::Arc;

use super::explicit::Explicit;
use super::symbolic::Symbolic;
use super::{Meter, Observer, Plant, Space, Stop};

/// How sets of markings are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Whichever needs less counted work.
    #[default]
    Auto,
    /// A table of bit-packed markings.
    Explicit,
    /// Decision diagrams.
    Symbolic,
}

#[derive(Clone)]
pub struct Resources {
    pub engine: Engine,
    pub max_memory: usize,
    pub max_steps: u64,
    pub observer: Option<Arc<dyn Observer>>,
}

impl Default for Resources {
    fn default() -> Self {
        Self {
            engine: Engine::Auto,
            max_memory: 4 << 30,
            max_steps: u64::MAX,
            observer: None,
        }
    }
}

/// Work that is written once for both engines.
pub trait Job: Sync {
    type Output: Send;

    fn run<S: Space>(&self, space: &S) -> Result<Self::Output, Stop>;
}

pub fn run<J: Job>(plant: &Plant, resources: &Resources, job: &J) -> Result<J::Output, Stop> {
    let meter = Meter::new(resources);
    match resources.engine {
        Engine::Symbolic => job.run(&Symbolic::new(plant, meter)?),
        Engine::Auto | Engine::Explicit => job.run(&Explicit::new(plant, meter)?),
    }
}
