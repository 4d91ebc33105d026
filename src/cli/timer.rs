//! The clock on a piece of work: its time limit, and which stage it is in.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::diagnostic::{Diagnostic, codes};
use crate::pipeline::Run;
use crate::space::{Observer, Progress};

/// The least time past the limit in which a controller that is in hand may be verified.
const LEAST_GRACE: Duration = Duration::from_secs(10);

pub struct Timer {
    started: Instant,
    limit: Option<Duration>,
    /// A search has a right controller.
    in_hand: AtomicBool,
    cut_short: AtomicBool,
    expired: AtomicBool,
    abandoned: Arc<AtomicBool>,
    seen: Mutex<Seen>,
}

#[derive(Default)]
struct Seen {
    /// In the order of their first mention: racing engines each go through them.
    stages: Vec<&'static str>,
    latest: Option<Progress>,
}

impl Timer {
    pub fn start(limit: Option<Duration>) -> Self {
        Self {
            started: Instant::now(),
            limit,
            in_hand: false.into(),
            cut_short: false.into(),
            expired: false.into(),
            abandoned: Arc::default(),
            seen: Mutex::default(),
        }
    }

    /// Also ends the work once the flag is set.
    pub fn or_until(self, abandoned: Arc<AtomicBool>) -> Self {
        Self { abandoned, ..self }
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn latest(&self) -> Option<Progress> {
        self.seen().latest
    }

    pub fn stages(&self) -> Vec<&'static str> {
        self.seen().stages.clone()
    }

    fn seen(&self) -> std::sync::MutexGuard<'_, Seen> {
        self.seen.lock().unwrap_or_else(|held| held.into_inner())
    }

    /// Makes the run say what the time limit did to it.
    pub fn conclude<T>(&self, mut run: Run<T>) -> Run<T> {
        let limit = self.limit.unwrap_or_default();
        // A stage cannot tell the clock from its own allowance of steps.
        let gave_up = |it: &Diagnostic| {
            self.expired.load(Relaxed)
                && [codes::WORK_LIMIT, codes::UNDECIDED_INVARIANT].contains(&it.code)
        };
        if run.diagnostics.iter().any(gave_up) {
            run.diagnostics.retain(|it| !gave_up(it));
            let stage = self.stages().pop().unwrap_or("starting");
            let message = format!("the time limit of {limit:?} was reached while {stage}");
            let error = Diagnostic::new(codes::TIME_LIMIT, message)
                .hint("raise `--timeout`, or try a smaller instance with `-D`");
            run.diagnostics.push(error);
            run.value = None;
        } else if run.value.is_some() && self.cut_short.load(Relaxed) {
            let message = format!("the time limit of {limit:?} ended the search early");
            let warning = Diagnostic::new(codes::CUT_SHORT, message)
                .note("the controller is verified and maximally permissive, but a full search may find a smaller one")
                .note("it depends on the speed of the machine; `--effort` shortens a search repeatably");
            run.diagnostics.push(warning);
        }
        run
    }
}

impl Observer for Timer {
    fn progress(&self, mut progress: Progress) {
        let mut seen = self.seen();
        if progress.stage.is_empty() {
            // Work on a part of the plant belongs to the stage of the whole.
            progress.stage = seen.stages.last().unwrap_or(&"starting");
        } else if !seen.stages.contains(&progress.stage) {
            seen.stages.push(progress.stage);
        }
        seen.latest = Some(progress);
    }

    fn cancelled(&self) -> bool {
        let end = self.limit.map(|limit| match self.in_hand.load(Relaxed) {
            true => limit.saturating_add(limit.max(LEAST_GRACE)),
            false => limit,
        });
        if end.is_some_and(|end| self.elapsed() >= end) {
            self.expired.store(true, Relaxed);
        }
        self.expired.load(Relaxed) || self.abandoned.load(Relaxed)
    }

    fn wants_result(&self) -> bool {
        self.in_hand.store(true, Relaxed);
        let over = self.limit.is_some_and(|limit| self.elapsed() >= limit);
        self.cut_short.fetch_or(over, Relaxed) || over
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::Sources;

    fn run(diagnostics: Vec<Diagnostic>) -> Run<()> {
        Run {
            sources: Sources::default(),
            diagnostics,
            value: Some(()),
        }
    }

    fn ids(run: &Run<()>) -> Vec<&str> {
        run.diagnostics.iter().map(|it| it.code.id).collect()
    }

    #[test]
    fn an_invariant_that_the_clock_left_open_fails_the_run() {
        let open = || vec![Diagnostic::new(codes::UNDECIDED_INVARIANT, "")];
        let timer = Timer::start(Some(Duration::ZERO));
        assert_eq!(ids(&timer.conclude(run(open()))), ["W0411"]);
        assert!(timer.cancelled());
        let failed = timer.conclude(run(open()));
        assert_eq!((ids(&failed), failed.value), (vec!["E0405"], None));
    }

    #[test]
    fn a_controller_in_hand_is_left_the_time_to_be_verified() {
        let timer = Timer::start(Some(Duration::ZERO));
        assert!(timer.wants_result() && !timer.cancelled());
        let done = timer.conclude(run(Vec::new()));
        assert_eq!((ids(&done), done.value), (vec!["W0406"], Some(())));

        let unlimited = Timer::start(None);
        assert!(!unlimited.wants_result() && !unlimited.cancelled());
        assert!(unlimited.conclude(run(Vec::new())).diagnostics.is_empty());
    }
}
