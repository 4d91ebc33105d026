//! Counts an engine's work and memory, and ends it at a limit.

use std::cell::Cell;
use std::sync::Arc;

use super::Resources;
use crate::model::PlaceId;

/// Why an engine gave up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Memory,
    /// The place would hold more than 2^63 - 1 tokens.
    Overflow(PlaceId),
    /// The steps allowed were used up.
    Work,
    /// The caller no longer wants the answer.
    Cancelled,
}

#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub stage: &'static str,
    pub steps: u64,
    pub bytes: usize,
}

/// Watches long work. It has no say in the result.
pub trait Observer: Send + Sync {
    fn progress(&self, _progress: Progress) {}

    fn cancelled(&self) -> bool {
        false
    }
}

/// A step is about 10 ns of work, in whichever engine.
pub struct Meter {
    steps: Cell<u64>,
    stage: Cell<&'static str>,
    resources: Resources,
}

impl Meter {
    pub fn new(resources: &Resources) -> Self {
        Self {
            steps: Cell::new(0),
            stage: Cell::new(""),
            resources: resources.clone(),
        }
    }

    /// Counts work. Cheap enough to call every few hundred steps.
    pub fn spend(&self, steps: u64) -> Result<(), Stop> {
        self.steps.set(self.steps.get().saturating_add(steps));
        if self.steps.get() > self.resources.max_steps {
            Err(Stop::Work)
        } else {
            Ok(())
        }
    }

    /// Declares the bytes that the engine is about to hold in all.
    pub fn hold(&self, bytes: usize) -> Result<(), Stop> {
        if bytes > self.resources.max_memory {
            Err(Stop::Memory)
        } else {
            Ok(())
        }
    }

    pub fn max_memory(&self) -> usize {
        self.resources.max_memory
    }

    /// Names what the work is for, for progress displays.
    pub fn stage(&self, stage: &'static str) {
        self.stage.set(stage);
    }

    /// Marks the end of the work by which `auto` chooses an engine. The engine that took more
    /// steps to get here is cancelled.
    pub fn settle(&self) -> Result<(), Stop> {
        Ok(())
    }
}
