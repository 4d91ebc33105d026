//! Runs long work within the user's limits, and shows how it goes.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{HumanBytes, ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::args::{Limits, Search};
use super::console::Console;
use super::timer::Timer;
use crate::pipeline::{Run, STACK_BYTES};
use crate::space::Resources;
use crate::synthesis::Options;

/// Work that ends sooner shows nothing on a terminal, or in a log.
const TERMINAL_PATIENCE: Duration = Duration::from_millis(500);
const LOG_PATIENCE: Duration = Duration::from_secs(10);
const TICK: Duration = Duration::from_millis(100);

/// Waits for a time, and tells whether the work still goes on.
type Wait<'a> = &'a dyn Fn(Duration) -> bool;

impl Search {
    /// As [`Limits::watch`], for work that looks for a controller.
    pub fn watch<T>(&self, console: &Console, work: impl FnOnce(&Options) -> Run<T>) -> Run<T> {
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
    /// Runs the work. A terminal's progress line is gone by the time that this returns.
    pub fn watch<T>(&self, console: &Console, work: impl FnOnce(&Resources) -> Run<T>) -> Run<T> {
        let timer = Arc::new(Timer::start(self.timeout).or_until(console.outdated()));
        let resources = Resources {
            engine: self.engine,
            max_memory: self.max_memory.min(memory_allowed().unwrap_or(usize::MAX)),
            observer: Some(timer.clone()),
            ..Resources::default()
        };
        let run = std::thread::scope(|scope| {
            let (_working, ended) = mpsc::channel::<()>();
            let timer = &*timer;
            let show = move || {
                let goes_on = |time| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
                match console.shows_progress() {
                    true => spin(timer, &goes_on),
                    false => log(timer, &goes_on, &mut |line| console.inform(line)),
                }
            };
            // Where no thread can be had, the work goes on unseen.
            let _ = std::thread::Builder::new().spawn_scoped(scope, show);
            work(&resources)
        });
        timer.conclude(run)
    }
}

/// One line that is redrawn.
fn spin(timer: &Timer, goes_on: Wait) {
    if !goes_on(TERMINAL_PATIENCE) {
        return;
    }
    let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
    let line = ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr())
        .with_style(style.expect("the template is valid"))
        .with_elapsed(timer.elapsed());
    while goes_on(TICK) {
        if let Some(progress) = timer.latest() {
            let (stage, steps) = (progress.stage, progress.steps / 1_000_000);
            let memory = HumanBytes(progress.bytes as u64);
            line.set_message(format!("{stage} ({steps} million steps, {memory})"));
        }
        line.tick();
    }
    line.finish_and_clear();
}

/// A plain line for the stage that the work is in once it is overdue, and for each later one.
fn log(timer: &Timer, goes_on: Wait, say: &mut dyn FnMut(&str)) {
    let mut working = goes_on(LOG_PATIENCE);
    if !working {
        return;
    }
    let mut said = timer.stages().len().saturating_sub(1);
    loop {
        let stages = timer.stages();
        for stage in &stages[said..] {
            say(&format!("[{} s] {stage}\n", timer.elapsed().as_secs()));
        }
        said = stages.len();
        if !working {
            return;
        }
        working = goes_on(TICK);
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

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::*;
    use crate::space::{Observer, Progress};

    /// The stages logged, if these begin during each wait and the work ends in the last.
    fn logged(waits: &[&[&'static str]]) -> Vec<String> {
        let (timer, waits) = (Timer::start(None), RefCell::new(waits.iter()));
        let goes_on = |_| {
            let mut waits = waits.borrow_mut();
            for &stage in *waits.next().unwrap() {
                let (steps, bytes) = (0, 0);
                timer.progress(Progress {
                    stage,
                    steps,
                    bytes,
                });
            }
            waits.len() > 0
        };
        let mut lines = Vec::new();
        let mut say = |line: &str| lines.push(line.split_once("] ").unwrap().1.to_owned());
        log(&timer, &goes_on, &mut say);
        lines
    }

    #[test]
    fn a_log_gets_each_stage_once_from_the_one_that_is_overdue() {
        assert!(logged(&[&["a", "b"]]).is_empty());
        let lines = logged(&[&["a", "b"], &["", "a", "b"], &[], &["c", "d"]]);
        assert_eq!(lines, ["b\n", "c\n", "d\n"]);
    }
}
