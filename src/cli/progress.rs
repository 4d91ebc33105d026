//! Runs long work within the user's limits, with a progress line if a terminal is watching.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{HumanBytes, ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::args::{Limits, Search};
use super::console::Console;
use crate::pipeline::STACK_BYTES;
use crate::space::{Observer, Progress, Resources};
use crate::synthesis::Options;

/// Work that ends sooner shows nothing.
const PATIENCE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

impl Search {
    /// As [`Limits::watch`], for work that looks for a controller.
    pub fn watch<T>(&self, console: &Console, work: impl FnOnce(&Options) -> T) -> T {
        self.limits.watch(console, |resources| {
            work(&Options {
                method: self.method,
                effort: self.effort,
                max_weight: self.max_weight,
                resources: resources.clone(),
            })
        })
    }
}

impl Limits {
    /// Runs the work. Its progress line is gone by the time that this returns.
    pub fn watch<T>(&self, console: &Console, work: impl FnOnce(&Resources) -> T) -> T {
        let mut resources = Resources {
            engine: self.engine,
            max_memory: self.max_memory.min(memory_allowed().unwrap_or(usize::MAX)),
            ..Resources::default()
        };
        if !console.shows_progress() {
            return work(&resources);
        }
        let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
        let line = ProgressBar::hidden().with_style(style.expect("the template is valid"));
        resources.observer = Some(Arc::new(Line(line.clone())));
        std::thread::scope(|scope| {
            let (_working, ended) = mpsc::channel::<()>();
            scope.spawn(move || {
                let goes_on = |time| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
                if goes_on(PATIENCE) {
                    line.set_draw_target(ProgressDrawTarget::stderr());
                    while goes_on(TICK) {
                        line.tick();
                    }
                    line.finish_and_clear();
                }
            });
            work(&resources)
        })
    }
}

struct Line(ProgressBar);

impl Observer for Line {
    fn progress(&self, progress: Progress) {
        let (steps, memory) = (
            progress.steps / 1_000_000,
            HumanBytes(progress.bytes as u64),
        );
        let stage = progress.stage;
        (self.0).set_message(format!("{stage} ({steps} million steps, {memory})"));
    }
}

/// What `ulimit -v` leaves for markings. The engines share out and reclaim memory by this figure,
/// so it has to be one that can be had. The rest goes to stacks, the net and the allocator.
fn memory_allowed() -> Option<usize> {
    let limit = usize::try_from(address_space()?).ok()?;
    let left = (limit.saturating_sub(3 * STACK_BYTES) / 8 * 7).max(limit / 8);
    Some(left.next_multiple_of(1 << 20))
}

#[cfg(all(unix, not(target_os = "openbsd")))]
fn address_space() -> Option<u64> {
    rustix::process::getrlimit(rustix::process::Resource::As).current
}

#[cfg(not(all(unix, not(target_os = "openbsd"))))]
fn address_space() -> Option<u64> {
    None
}
