//! Checks invariants and synthesises on a thread of its own, within bounds, until the next edit.

use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Weak};
use std::thread;
use std::time::Duration;

use super::event::Event;
use super::panics::contain;
use super::unit::Unit;
use crate::diagnostic::{Outcome, Sources};
use crate::model::Spec;
use crate::pipeline::Request;
use crate::pipeline::{self, Built, Run, with_large_stack};
use crate::space::{Observer, Resources};
use crate::synthesis::{Options, Synthesis};

/// A few seconds of work.
pub const DEFAULT_MAX_STEPS: u64 = 300_000_000;
const MAX_MEMORY: usize = 512 << 20;
/// Someone who is typing should not have to share the processor.
const PAUSE: Duration = Duration::from_millis(100);

pub struct Background {
    queue: Sender<(Weak<Unit>, Lease)>,
    /// Dropping the second of a pair cancels the work on the first.
    wanted: Vec<(Arc<Unit>, Arc<()>)>,
}

struct Lease(Weak<()>);

impl Observer for Lease {
    fn cancelled(&self) -> bool {
        self.0.strong_count() == 0
    }
}

impl Background {
    pub fn start(max_steps: u64, events: Sender<Event>) -> Self {
        let (queue, jobs) = mpsc::channel::<(Weak<Unit>, Lease)>();
        thread::spawn(move || {
            for (unit, lease) in jobs {
                if !lease.cancelled() {
                    thread::sleep(PAUSE);
                }
                let lease = Arc::new(lease);
                let Some(unit) = unit.upgrade().filter(|_| !lease.cancelled()) else {
                    continue;
                };
                let resources = Resources {
                    max_steps,
                    max_memory: MAX_MEMORY,
                    observer: Some(lease.clone()),
                    ..Resources::default()
                };
                let outcome = contain(|| Some(synthesize(unit.analysis.spec.as_ref()?, resources)));
                if !lease.cancelled() {
                    let crashed = Outcome {
                        value: None,
                        diagnostics: Vec::new(),
                    };
                    unit.synthesis
                        .get_or_init(|| outcome.flatten().unwrap_or(crashed));
                    // Nobody listens once the server has ended.
                    drop(events.send(Event::Synthesised));
                }
            }
        });
        Self {
            queue,
            wanted: Vec::new(),
        }
    }

    /// Works on those of `units` that need it, and on nothing else.
    pub fn pursue<'a>(&mut self, units: impl Iterator<Item = &'a Arc<Unit>>) {
        let earlier = std::mem::take(&mut self.wanted);
        for unit in units.filter(|unit| unit.awaits_synthesis()) {
            let running = earlier.iter().find(|(other, _)| Arc::ptr_eq(unit, other));
            let hold = running.map(|(_, hold)| hold.clone()).unwrap_or_else(|| {
                let hold = Arc::new(());
                let job = (Arc::downgrade(unit), Lease(Arc::downgrade(&hold)));
                drop(self.queue.send(job));
                hold
            });
            self.wanted.push((unit.clone(), hold));
        }
    }
}

fn synthesize(spec: &Spec, resources: Resources) -> Outcome<Synthesis> {
    let spec = Run {
        sources: Sources::default(),
        diagnostics: Vec::new(),
        value: Some(spec.clone()),
    };
    let options = Options {
        resources,
        ..Options::default()
    };
    let request = Request {
        tests: true,
        ..Request::default()
    };
    let mut run = with_large_stack(|| pipeline::build(spec, &options, &request));
    run.diagnostics
        .extend(run.value.iter().flat_map(Built::test_failures));
    Outcome {
        value: run.value.map(|built| built.synthesis),
        diagnostics: run.diagnostics,
    }
}
