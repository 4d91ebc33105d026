//! Counts an engine's work and memory, and ends it at a limit.

use std::cell::Cell;

use super::Resources;
use super::race::Lane;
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

/// Watches long work, and may end it.
pub trait Observer: Send + Sync {
    fn progress(&self, _progress: Progress) {}

    fn cancelled(&self) -> bool {
        false
    }

    /// Whether the time for improving is over. Only a search that has a right controller asks, and
    /// after one yes the answer stays yes.
    fn wants_result(&self) -> bool {
        false
    }
}

/// Steps between two words to the rival, and to the observer.
const REPORT_STEPS: u64 = 1 << 12;
const OBSERVE_STEPS: u64 = 1 << 17;
/// Growth is refused unless the system has this much more to give, for what is not counted.
const HEADROOM: usize = 64 << 20;

/// The terms on which an engine runs until a race is settled.
#[derive(Clone)]
pub(super) struct Entry {
    pub lane: Lane,
    /// Its part of the memory allowed.
    pub share: usize,
    /// The count that the rival must reach before it may hold so many bytes. If there is one, the
    /// engine waits at the end of its share, and has all the memory should the rival fail.
    pub rent: Option<fn(usize) -> u64>,
}

/// A step is about 10 ns of work, in whichever engine.
pub struct Meter {
    steps: Cell<u64>,
    next_report: Cell<u64>,
    next_observation: Cell<u64>,
    bytes: Cell<usize>,
    /// The most bytes that the system was found to have room for.
    granted: Cell<usize>,
    stage: Cell<&'static str>,
    resources: Resources,
    entry: Option<Entry>,
    won: Cell<bool>,
    /// The least that the steps count for in a race.
    handicap: Cell<u64>,
    cut_short: Cell<bool>,
}

impl Meter {
    pub fn new(resources: &Resources) -> Self {
        Self {
            steps: Cell::new(0),
            next_report: Cell::new(0),
            next_observation: Cell::new(0),
            bytes: Cell::new(0),
            granted: Cell::new(HEADROOM / 4),
            stage: Cell::new(""),
            resources: resources.clone(),
            entry: None,
            won: Cell::new(false),
            handicap: Cell::new(0),
            cut_short: Cell::new(false),
        }
    }

    pub(super) fn racing(resources: &Resources, entry: Entry) -> Self {
        Self {
            entry: Some(entry),
            ..Self::new(resources)
        }
    }

    /// Counts work. Cheap enough to call every few steps.
    #[inline]
    pub fn spend(&self, steps: u64) -> Result<(), Stop> {
        self.steps.update(|total| total.saturating_add(steps));
        if self.steps.get() < self.next_report.get() {
            return Ok(());
        }
        self.report()
    }

    #[cold]
    fn report(&self) -> Result<(), Stop> {
        let (steps, bytes) = (self.steps.get(), self.bytes.get());
        if steps > self.resources.max_steps {
            return Err(Stop::Work);
        }
        let rival = (self
            .race()
            .map(|entry| entry.lane.report(self.count(), bytes)))
        .transpose()?;
        if let Some(observer) = &self.resources.observer
            && steps >= self.next_observation.get()
        {
            if observer.cancelled() {
                return Err(Stop::Cancelled);
            }
            self.next_observation
                .set(steps.saturating_add(OBSERVE_STEPS));
            if rival.as_ref().is_none_or(|rival| !rival.behind) {
                observer.progress(Progress {
                    stage: self.stage.get(),
                    steps,
                    bytes: bytes + rival.map_or(0, |rival| rival.bytes),
                });
            }
        }
        (self.next_report).set(
            steps
                .saturating_add(REPORT_STEPS)
                .min(self.resources.max_steps),
        );
        Ok(())
    }

    /// The bytes that the engine can count on for now.
    pub fn max_memory(&self) -> usize {
        (self.race()).map_or(self.resources.max_memory, |entry| entry.share)
    }

    /// Declares the bytes that the engine is about to hold in all.
    pub fn hold(&self, bytes: usize) -> Result<(), Stop> {
        if let Some(entry) = self.race() {
            match (entry.rent, bytes <= entry.share) {
                (Some(rent), true) => self.skip_to(rent(bytes))?,
                (Some(_), false) => self.skip_to(u64::MAX)?,
                (None, true) => {}
                (None, false) => return Err(Stop::Memory),
            }
        }
        if bytes > self.resources.max_memory {
            return Err(Stop::Memory);
        }
        if bytes > self.granted.get() {
            // Under a cap on address space, let this fail and not some small allocation after it.
            let mut probe = Vec::<u8>::new();
            let more = bytes
                .saturating_sub(self.bytes.get())
                .saturating_add(HEADROOM);
            probe.try_reserve_exact(more).map_err(|_| Stop::Memory)?;
            std::hint::black_box(probe);
            self.granted.set(bytes.saturating_add(HEADROOM / 4));
        }
        self.bytes.set(bytes);
        Ok(())
    }

    /// Names what the work is for, for progress displays.
    pub fn stage(&self, stage: &'static str) {
        self.stage.set(stage);
        if let Some(observer) = &self.resources.observer {
            observer.progress(Progress {
                stage,
                steps: self.steps.get(),
                bytes: self.bytes.get(),
            });
        }
    }

    /// Whether a search should stop improving, and hand in what it has. Ask as soon as a right
    /// controller is in hand, never before, and then between improvements: a time limit ends a
    /// search that has not asked, but leaves one that has the time to be verified.
    pub fn should_hand_in(&self) -> bool {
        if (self.resources.observer.as_ref()).is_some_and(|observer| observer.wants_result()) {
            self.note_cut_short();
        }
        self.was_cut_short()
    }

    /// Records that a search for this one's result, under another meter, had to hand in early.
    pub fn note_cut_short(&self) {
        self.cut_short.set(true);
    }

    pub fn was_cut_short(&self) -> bool {
        self.cut_short.get()
    }

    /// Marks the end of the work by which `auto` chooses an engine. The engine that took more
    /// steps to get here is cancelled.
    pub fn settle(&self) -> Result<(), Stop> {
        if let Some(entry) = self.race() {
            entry.lane.settle(self.count())?;
            self.won.set(true);
        }
        Ok(())
    }

    /// In a race, waits for the rival to reach a count, and counts for no less from then on.
    pub(super) fn skip_to(&self, count: u64) -> Result<(), Stop> {
        if let Some(entry) = self.race().filter(|_| count > self.handicap.get()) {
            entry.lane.skip_to(count)?;
            self.handicap.set(count);
        }
        Ok(())
    }

    fn race(&self) -> Option<&Entry> {
        self.entry.as_ref().filter(|_| !self.won.get())
    }

    fn count(&self) -> u64 {
        self.steps.get().max(self.handicap.get())
    }
}
