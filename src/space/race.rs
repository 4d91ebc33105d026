//! The referee of two engines that run one job at once.
//!
//! The one that settles at the lower count wins. An engine is told that it has lost only when that
//! is certain, and waits wherever its next move depends on the other's progress, so the outcome is
//! the same however the threads are scheduled.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::Stop;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Status {
    #[default]
    Running,
    /// Until the rival's count has caught up.
    Waiting,
    Settled,
    Out,
}

#[derive(Clone, Copy, Default)]
struct Standing {
    count: u64,
    bytes: usize,
    status: Status,
}

#[derive(Default)]
struct Track {
    standings: Mutex<[Standing; 2]>,
    changed: Condvar,
}

/// An engine's place in a race.
#[derive(Clone)]
pub struct Lane {
    track: Arc<Track>,
    /// The first lane wins a tie.
    index: usize,
}

/// What an engine may know of its rival. It depends on timing, so it serves only for display.
pub struct Rival {
    pub bytes: usize,
    /// The rival is the one that the race waits for.
    pub behind: bool,
}

impl Lane {
    pub fn pair() -> [Self; 2] {
        let track = Arc::new(Track::default());
        [0, 1].map(|index| Self {
            track: Arc::clone(&track),
            index,
        })
    }

    /// Publishes the count, and fails if the rival has settled at a lower one.
    pub fn report(&self, count: u64, bytes: usize) -> Result<Rival, Stop> {
        let mut standings = self.post(count, Status::Running);
        standings[self.index].bytes = bytes;
        self.judge(&standings)?;
        let rival = standings[1 - self.index];
        Ok(Rival {
            bytes: rival.bytes,
            behind: rival.status == Status::Running && rival.count < count,
        })
    }

    /// Jumps to a count, and waits until the rival has reached it too, or is out.
    pub fn skip_to(&self, count: u64) -> Result<(), Stop> {
        let standings = self.post(count, Status::Waiting);
        self.wait(standings, |rival| rival.count >= count)
    }

    /// Succeeds once this lane has won, and the rival has given up its memory.
    pub fn settle(&self, count: u64) -> Result<(), Stop> {
        self.wait(self.post(count, Status::Settled), |_| false)
    }

    /// Leaves the race to the rival.
    pub fn retire(&self) {
        self.post(u64::MAX, Status::Out)[self.index].bytes = 0;
    }

    /// Ends the race for both.
    pub fn abandon(&self) {
        drop(self.post(0, Status::Settled));
    }

    fn post(&self, count: u64, status: Status) -> MutexGuard<'_, [Standing; 2]> {
        let mut standings = (self.track.standings.lock()).unwrap_or_else(PoisonError::into_inner);
        let (own, rival) = (self.index, standings[1 - self.index]);
        (standings[own].count, standings[own].status) = (count, status);
        if status != Status::Running || (rival.status == Status::Waiting && rival.count <= count) {
            self.track.changed.notify_all();
        }
        standings
    }

    fn judge(&self, standings: &[Standing; 2]) -> Result<(), Stop> {
        let rank = |index: usize| (standings[index].count, index);
        let rival = 1 - self.index;
        if standings[rival].status == Status::Settled && rank(rival) < rank(self.index) {
            return Err(Stop::Cancelled);
        }
        Ok(())
    }

    fn wait(
        &self,
        mut standings: MutexGuard<'_, [Standing; 2]>,
        enough: impl Fn(Standing) -> bool,
    ) -> Result<(), Stop> {
        loop {
            self.judge(&standings)?;
            let rival = standings[1 - self.index];
            if rival.status == Status::Out || enough(rival) {
                return Ok(());
            }
            standings =
                (self.track.changed.wait(standings)).unwrap_or_else(PoisonError::into_inner);
        }
    }
}
