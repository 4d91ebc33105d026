//! Runs a job on the engine that suits the net.

use std::sync::Arc;
use std::thread;

use super::explicit::Explicit;
use super::meter::Entry;
use super::race::Lane;
use super::symbolic::Symbolic;
use super::{Meter, Observer, Plant, Space, Stop};

/// Nets that the explicit engine does within so many steps never start the symbolic one.
const HEAD_START: u64 = 50_000;
/// Places.
const WIDE: usize = 4096;
/// For deeply nested predicates; deep diagrams grow the stack as they need.
pub(super) const STACK_BYTES: usize = 128 << 20;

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

/// Work that either engine can do.
pub type Job<'a, T> = &'a (dyn Fn(&dyn Space) -> Result<T, Stop> + Sync);

pub fn run<T: Send>(plant: &Plant, resources: &Resources, job: Job<T>) -> Result<T, Stop> {
    let alone = |engine| attempt(engine, plant, Meter::new(resources), job);
    if resources.engine != Engine::Auto {
        return alone(resources.engine);
    }
    // The explicit engine fails for memory only with the whole allowance; the symbolic one may
    // have had no more than its share.
    match race(plant, resources, job) {
        [Ok(output), _] | [_, Ok(output)] => Ok(output),
        [Err(stop @ Stop::Overflow(_)), _] | [_, Err(stop @ Stop::Overflow(_))] => Err(stop),
        _ if (resources.observer.as_ref()).is_some_and(|observer| observer.cancelled()) => {
            Err(Stop::Cancelled)
        }
        [Err(Stop::Cancelled), Err(Stop::Memory)] => alone(Engine::Explicit),
        [Err(Stop::Memory), Err(Stop::Memory | Stop::Cancelled)] => alone(Engine::Symbolic),
        [Err(Stop::Cancelled), Err(stop)] | [Err(stop), _] => Err(stop),
    }
}

fn attempt<T>(engine: Engine, plant: &Plant, meter: Meter, job: Job<T>) -> Result<T, Stop> {
    let finish = |space: &dyn Space| {
        let output = job(space)?;
        space.meter().settle().map(|()| output)
    };
    if engine == Engine::Symbolic {
        meter.skip_to(HEAD_START)?;
        finish(&Symbolic::new(plant, meter)?)
    } else {
        finish(&Explicit::new(plant, meter)?)
    }
}

/// A table grows for as long as it is let, so it pays for memory in steps: little at first, which
/// holds back only very long rows, and past a modest size a few times the work of filling it.
fn table_rent(bytes: usize) -> u64 {
    let excess = bytes.saturating_sub(256 << 20) as u64;
    excess.saturating_mul(3).saturating_add(bytes as u64 / 4)
}

/// A table of very long rows fills memory long before its work shows that it has lost.
fn wide_table_rent(bytes: usize) -> u64 {
    (bytes as u64).saturating_mul(4)
}

/// The results of the explicit and the symbolic engine, of which at most one is a success.
fn race<T: Send>(plant: &Plant, resources: &Resources, job: Job<T>) -> [Result<T, Stop>; 2] {
    let enter = |engine, entry: Entry| {
        let _exit = Exit(entry.lane.clone());
        attempt(engine, plant, Meter::racing(resources, entry), job)
    };
    let [first, second] = Lane::pair();
    let explicit = Entry {
        lane: first,
        share: resources.max_memory / 8 * 3,
        rent: Some(if plant.net.places.len() > WIDE {
            wide_table_rent
        } else {
            table_rent
        }),
    };
    let symbolic = Entry {
        lane: second.clone(),
        share: resources.max_memory - explicit.share,
        rent: None,
    };
    thread::scope(|scope| {
        let rival = (thread::Builder::new().stack_size(STACK_BYTES))
            .spawn_scoped(scope, || enter(Engine::Symbolic, symbolic))
            .inspect_err(|_| second.retire());
        let explicit = enter(Engine::Explicit, explicit);
        let symbolic = match rival.map(|thread| thread.join()) {
            Ok(Ok(result)) => result,
            Ok(Err(panic)) => std::panic::resume_unwind(panic),
            Err(_) => Err(Stop::Memory),
        };
        [explicit, symbolic]
    })
}

/// Leaves the race however the engine ends, so that its rival never waits in vain.
struct Exit(Lane);

impl Drop for Exit {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.abandon();
        } else {
            self.0.retire();
        }
    }
}
