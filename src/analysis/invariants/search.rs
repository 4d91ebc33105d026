//! Looks for reachable markings that break invariants, in a plant that may be unbounded.
//!
//! The plant is explored in rounds, each with more markings and more tokens than the last, until
//! it is all known, a breach turns up, or the budget ends.

use crate::model::Trace;
use crate::model::{Predicate, Tokens};
use crate::space::{self, Moves, Plant, Resources, Space, Stop};

/// Steps for a search that is sure to end, and for one that may well not.
const BOUNDED_BUDGET: u64 = 1_000_000_000;
const OPEN_BUDGET: u64 = 80_000_000;
const FIRST_QUOTA: usize = 1 << 12;
/// How far above its initial tokens a place of unknown bound is first followed.
const FIRST_LEEWAY: Tokens = 2;
const GROWTH: u8 = 4;

pub enum Verdict {
    Unreachable,
    Reached(Trace),
    Unknown(Stop),
}

/// Whether the plant can reach each of the breaches.
pub fn decide(plant: &Plant, breaches: &[Predicate], resources: &Resources) -> Vec<Verdict> {
    let open = plant.bounds.contains(&None);
    let resources = &Resources {
        max_steps: (resources.max_steps).min(if open { OPEN_BUDGET } else { BOUNDED_BUDGET }),
        ..resources.clone()
    };
    let mut traces: Vec<Option<Trace>> = vec![None; breaches.len()];
    let mut stop = None;
    // A search ends at its first finds, so that they outlive a limit that the next one meets.
    loop {
        let sought: Vec<usize> = (0..breaches.len())
            .filter(|&id| traces[id].is_none())
            .collect();
        if sought.is_empty() {
            break;
        }
        let search = Search {
            breaches,
            sought: &sought,
        };
        let found = space::run(plant, resources, &|space| search.run(space))
            .inspect_err(|end| stop = Some(*end));
        let Ok(Finds {
            traces: new,
            complete,
        }) = found
        else {
            break;
        };
        for (id, mut trace) in new {
            if !complete && trace.sequence.len() > 1 {
                let shortest = space::run(plant, resources, &|space| nearest(space, &breaches[id]));
                trace.shortest = false;
                trace = shortest.ok().flatten().unwrap_or(trace);
            }
            traces[id] = Some(trace);
        }
        if complete {
            break;
        }
    }
    let verdict = |trace| match (trace, stop) {
        (Some(trace), _) => Verdict::Reached(trace),
        (None, Some(stop)) => Verdict::Unknown(stop),
        (None, None) => Verdict::Unreachable,
    };
    traces.into_iter().map(verdict).collect()
}

struct Search<'a> {
    breaches: &'a [Predicate],
    sought: &'a [usize],
}

struct Finds {
    traces: Vec<(usize, Trace)>,
    /// Every reachable marking was seen: there are no other breaches, and no shorter ways to these.
    complete: bool,
}

impl Search<'_> {
    fn run(&self, space: &dyn Space) -> Result<Finds, Stop> {
        space.meter().stage("checking invariants");
        let (net, bounds) = (space.net(), &space.plant().bounds);
        let (initial, moves) = (net.initial(), Moves::all(net));
        let start = space.starting()?;
        let mut known = start.clone();
        let (mut fresh, mut open) = (known.clone(), known.clone());
        let (mut quota, mut leeway) = (FIRST_QUOTA, FIRST_LEEWAY);
        loop {
            let mut traces = Vec::new();
            for &id in self.sought {
                if !space.is_empty(&space.filter(&fresh, &self.breaches[id])?) {
                    let broken = space.filter(&known, &self.breaches[id])?;
                    let trace = space.trace(&start, &broken, &known, &moves)?;
                    traces.extend(trace.map(|trace| (id, trace)));
                }
            }
            let complete = space.is_empty(&open);
            if complete || !traces.is_empty() {
                return Ok(Finds { traces, complete });
            }

            let unbounded = (0..initial.len()).filter(|&place| bounds[place].is_none());
            let cap =
                |place: usize| Predicate::at_most(place, initial[place].saturating_add(leeway));
            let over_cap = !Predicate::all(unbounded.map(cap));
            let settled = space.difference(&known, &open)?;
            let found = space.explore(&open, &moves, &over_cap, &settled, quota)?;
            let capped = space.filter(&found.reached, &over_cap)?;
            open = space.difference(&space.union(&found.pending, &capped)?, &settled)?;
            fresh = space.difference(&found.reached, &known)?;
            known = space.union(&known, &fresh)?;
            quota = quota.saturating_mul(GROWTH.into());
            leeway = leeway.saturating_mul(GROWTH.into());
        }
    }
}

/// A shortest sequence to a breach that is known to be reachable, found level by level: a search
/// that was cut off at token caps may have missed it.
fn nearest(space: &dyn Space, breach: &Predicate) -> Result<Option<Trace>, Stop> {
    space.meter().stage("checking invariants");
    let (start, moves) = (space.starting()?, Moves::all(space.net()));
    let mut known = start.clone();
    let mut level = known.clone();
    loop {
        let broken = space.filter(&level, breach)?;
        if !space.is_empty(&broken) || space.is_empty(&level) {
            return space.trace(&start, &broken, &known, &moves);
        }
        level = space.difference(&space.image(&level, &moves)?, &known)?;
        known = space.union(&known, &level)?;
    }
}
