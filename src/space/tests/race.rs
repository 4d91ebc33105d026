//! How `auto` chooses, with jobs that only pretend to work, and then with real nets.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use super::Count;
use crate::model::Predicate;
use crate::space::Engine::{self, Explicit, Symbolic};
use crate::space::{Observer, Plant, Progress, Resources, Space, Stop, run, samples};

const MILLION: u64 = 1_000_000;
const MIB: usize = 1 << 20;

#[derive(Clone, Copy)]
enum Act {
    Spend(u64),
    Hold(usize),
    Settle,
    /// Takes time and no steps.
    Dawdle,
    Fail(Stop),
    Panic,
}
use Act::*;

/// What the explicit and the symbolic engine do. Answers with the engine that got through.
struct Script<'a>(&'a [Act], &'a [Act]);

impl Script<'_> {
    fn run(&self, space: &dyn Space) -> Result<Engine, Stop> {
        let explicit = !space.empty().0.is::<std::cell::Cell<u32>>();
        let (engine, acts) = if explicit {
            (Explicit, self.0)
        } else {
            (Symbolic, self.1)
        };
        let meter = space.meter();
        for act in acts {
            match *act {
                Spend(steps) => (0..steps / 1000).try_for_each(|_| meter.spend(1000))?,
                Hold(bytes) => meter.hold(bytes)?,
                Settle => meter.settle()?,
                Dawdle => std::thread::sleep(Duration::from_millis(20)),
                Fail(stop) => return Err(stop),
                Panic => panic!("as scripted"),
            }
        }
        Ok(engine)
    }
}

fn memory(max_memory: usize) -> Resources {
    Resources {
        max_memory,
        ..Resources::default()
    }
}

fn play(resources: &Resources, explicit: &[Act], symbolic: &[Act]) -> Result<Engine, Stop> {
    let net = samples::ring(2, 1);
    run(&Plant::new(&net, Vec::new()), resources, &|space| {
        Script(explicit, symbolic).run(space)
    })
}

/// The result, which must be the same whichever engine is slow to start.
fn winner(explicit: &[Act], symbolic: &[Act]) -> Result<Engine, Stop> {
    let (resources, late) = (memory(800 * MIB), |acts: &[Act]| [&[Dawdle], acts].concat());
    let result = play(&resources, &late(explicit), symbolic);
    assert_eq!(play(&resources, explicit, &late(symbolic)), result);
    result
}

#[test]
fn fewer_steps_to_settling_win() {
    let (few, more, endless) = (Spend(MILLION), Spend(MILLION + 20_000), Spend(u64::MAX));
    assert_eq!(winner(&[few], &[more]), Ok(Explicit));
    assert_eq!(winner(&[more], &[few]), Ok(Symbolic));
    assert_eq!(winner(&[endless], &[few]), Ok(Symbolic));
    assert_eq!(winner(&[few], &[endless]), Ok(Explicit));
    assert_eq!(winner(&[more], &[few, Settle, more]), Ok(Symbolic));
    assert_eq!(winner(&[], &[Panic]), Ok(Explicit));
}

#[test]
fn an_engine_that_fails_loses() {
    for stop in [Stop::Memory, Stop::Work, Stop::Overflow(0)] {
        assert_eq!(winner(&[Fail(stop)], &[Spend(MILLION)]), Ok(Symbolic));
        assert_eq!(winner(&[Spend(MILLION)], &[Fail(stop)]), Ok(Explicit));
        assert_eq!(winner(&[Fail(stop)], &[Fail(stop)]), Err(stop));
    }
}

#[test]
fn a_winner_without_room_gives_way() {
    let (greedy, slow) = ([Settle, Hold(900 * MIB)], [Spend(MILLION)]);
    assert_eq!(winner(&greedy, &slow), Ok(Symbolic));
    assert_eq!(winner(&slow, &greedy), Ok(Explicit));
    assert_eq!(winner(&greedy, &greedy), Err(Stop::Memory));
}

#[test]
fn all_the_memory_goes_only_to_an_engine_that_is_alone() {
    let (most, slow) = (Hold(700 * MIB), Spend(MILLION));
    assert_eq!(winner(&[most], &[slow]), Ok(Symbolic));
    assert_eq!(winner(&[slow], &[most]), Ok(Explicit));
    assert_eq!(winner(&[most], &[slow, Fail(Stop::Memory)]), Ok(Explicit));
    assert_eq!(winner(&[Fail(Stop::Memory)], &[most]), Ok(Symbolic));
    assert_eq!(winner(&[slow], &[Settle, most]), Ok(Symbolic));
}

#[test]
fn a_large_table_waits_for_the_diagrams_to_have_their_chance() {
    let large = [Hold(260 * MIB)];
    assert_eq!(winner(&large, &[Spend(70 * MILLION)]), Ok(Symbolic));
    assert_eq!(winner(&large, &[Spend(90 * MILLION)]), Ok(Explicit));
}

#[test]
#[should_panic = "as scripted"]
fn a_panic_ends_the_race() {
    _ = play(&Resources::default(), &[Spend(u64::MAX)], &[Panic]);
}

#[test]
fn the_observer_hears_of_progress_and_can_cancel() {
    struct Impatient(AtomicU64);
    impl Observer for Impatient {
        fn progress(&self, progress: Progress) {
            self.0.fetch_max(progress.steps, Relaxed);
        }

        fn cancelled(&self) -> bool {
            self.0.load(Relaxed) > MILLION
        }
    }
    let resources = Resources {
        observer: Some(Arc::new(Impatient(AtomicU64::new(0)))),
        ..Resources::default()
    };
    let endless = [Spend(u64::MAX)];
    assert_eq!(play(&resources, &endless, &endless), Err(Stop::Cancelled));
}

#[test]
fn real_nets_finish_or_stop_at_their_limits() {
    let net = samples::philosophers(40);
    let (plant, count) = (Plant::new(&net, Vec::new()), Count(Predicate::FALSE));
    let markings = run(&plant, &Resources::default(), &|space| count.run(space));
    assert_eq!(markings, Ok(2_046_573_816_377_474_u64.into()));

    let explicit = |resources| Resources {
        engine: Explicit,
        ..resources
    };
    assert_eq!(
        run(&plant, &explicit(memory(MIB)), &|space| count.run(space)),
        Err(Stop::Memory)
    );
    let brief = Resources {
        max_steps: 100_000,
        ..Resources::default()
    };
    assert_eq!(
        run(&plant, &explicit(brief), &|space| count.run(space)),
        Err(Stop::Work)
    );
}
