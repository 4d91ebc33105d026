//! The authorized markings: those that the plant reaches under the most permissive controller.
//!
//! The plant may be unbounded, so it is explored in rounds. A round stops at forbidden markings,
//! at token caps and at a quota, and then solves the control problem as if every marking that it
//! left open were winning. What is lost even so is lost for good, and is never expanded. When the
//! controller reaches no open marking, the answer is exact.

use super::Rules;
use super::growth::{Caps, Pump, PumpSearch, Region, beyond};
use super::winning::{Arena, winning};
use crate::model::{Predicate, RuleId};
use crate::space::{Set, Space, Stop};

const FIRST_QUOTA: usize = 1 << 18;
/// The token counts that one search for pumps, or one proof, may handle in the first round.
const FIRST_BUDGET: usize = 100_000;
/// The rounds after which a pump that only deadlock or a goal could stop is given up on.
const ROUNDS_FOR_UNRULED: u32 = 3;
/// Any pump is given up on after this many, or once the known markings have grown by as much as
/// the caps then have.
const ROUNDS_FOR_ANY: u32 = 7;

pub enum Supremal {
    Exists(Solved),
    /// Every initial marking is lost.
    Empty(Arena),
    /// The controller lets the pump run for ever.
    Unbounded(Pump),
    /// The pump outran every cap, but was not proved to stay authorized.
    Growing(Pump),
}

pub struct Solved {
    pub authorized: Set,
    pub arena: Arena,
}

pub fn supremal(space: &dyn Space, rules: &Rules) -> Result<Supremal, Stop> {
    supremal_within(space, rules, u32::MAX)
}

/// As [`supremal`], but gives up with [`Stop::Work`] after so many rounds.
pub fn supremal_within(space: &dyn Space, rules: &Rules, rounds: u32) -> Result<Supremal, Stop> {
    Rounds::new(space, rules)?.run(rounds)
}

struct Rounds<'a> {
    space: &'a dyn Space,
    rules: &'a Rules,
    /// `rules` without deadlock and goals.
    safety: Rules,
    caps: Caps,
    start: Set,
    arena: Arena,
    /// The latest pumps that could not be proved to stay authorized.
    suspects: Vec<Pump>,
    /// A pump that no safety rule stops, and the rounds that it has outlasted.
    unruled: Option<(Pump, u32)>,
}

impl<'a> Rounds<'a> {
    fn new(space: &'a dyn Space, rules: &'a Rules) -> Result<Self, Stop> {
        let start = space.starting()?;
        let arena = Arena {
            known: start.clone(),
            forbidden: space.empty(),
            open: start.clone(),
            doomed: Vec::new(),
            losses: Vec::new(),
        };
        let caps = Caps::new(space.plant(), rules);
        Ok(Self {
            space,
            rules,
            safety: rules.without_liveness(),
            caps,
            start,
            arena,
            suspects: Vec::new(),
            unruled: None,
        })
    }

    fn run(mut self, rounds: u32) -> Result<Supremal, Stop> {
        let (space, net) = (self.space, self.space.net());
        let broken = self.rules.broken();
        let mut quota = FIRST_QUOTA;
        if self.caps.is_empty() && broken == Predicate::FALSE && rounds == u32::MAX {
            // With nothing to prune and no pump to find, a pause gains nothing.
            quota = usize::MAX;
        }
        let (mut frontier, mut raised) = (self.start.clone(), 0);
        let (mut budget, mut first_size) = (FIRST_BUDGET, None);
        for _ in 0..rounds {
            if !self.caps.is_empty()
                && let Some(start) = space.first(&self.start)?
            {
                let mut search = PumpSearch::new(net, self.rules, &start, budget);
                search.roam();
                if let Some(pump) = self.prove(search.pumps, budget)? {
                    return Ok(Supremal::Unbounded(pump));
                }
            }
            let capped = self.explore(&frontier, &broken, quota)?;
            let any_capped = !space.is_empty(&capped);
            if any_capped {
                self.doom(&capped, budget)?;
            }
            // Deadlock and goals are costly, and seldom decide anything while a quota leaves much open.
            let in_full =
                any_capped || space.is_empty(&self.arena.open) || !self.rules.has_liveness();
            let mut authorized = self.solve(in_full)?;
            frontier = space.intersection(&authorized, &self.arena.open)?;
            if !in_full && space.is_empty(&frontier) {
                authorized = self.solve(true)?;
            }
            if space.is_empty(&authorized) {
                return Ok(Supremal::Empty(self.arena));
            }
            if space.is_empty(&frontier) {
                return Ok(Supremal::Exists(Solved {
                    authorized,
                    arena: self.arena,
                }));
            }
            let capped = space.intersection(&capped, &frontier)?;
            if let Some(marking) = space.member(&capped)? {
                let mut pumps = Vec::new();
                if raised < ROUNDS_FOR_UNRULED
                    && let Some(trace) =
                        space.trace(&self.start, &capped, &authorized, &self.rules.moves)?
                {
                    let mut search = PumpSearch::new(net, self.rules, &trace.start, 50 * budget);
                    search.follow(&trace.sequence);
                    pumps = search.pumps;
                }
                if let Some(pump) = self.prove(pumps, 10 * budget)? {
                    return Ok(Supremal::Unbounded(pump));
                }
                raised += 1;
                let size = space.count(&self.arena.known)?;
                let swollen = size
                    > first_size.get_or_insert_with(|| size.clone()).clone()
                        << (2 * ROUNDS_FOR_ANY);
                let hopeless = raised > ROUNDS_FOR_ANY || (raised > ROUNDS_FOR_UNRULED && swollen);
                let grows = |pump: &&Pump| {
                    self.caps
                        .exceeded_in(&marking)
                        .any(|place| pump.grown.contains(&place))
                };
                if let Some(pump) = self.suspects.iter().find(grows).filter(|_| hopeless) {
                    return Ok(Supremal::Growing(pump.shortened(net, self.rules, |_| true)));
                }
                if let Some((pump, rounds)) = &mut self.unruled {
                    *rounds += 1;
                    if *rounds >= ROUNDS_FOR_UNRULED {
                        return Ok(Supremal::Growing(pump.clone()));
                    }
                }
                self.caps.raise();
            }
            quota = quota.saturating_mul(4);
            budget = (2 * budget).min(32 * FIRST_BUDGET);
        }
        Err(Stop::Work)
    }

    /// Explores on from the frontier, and returns the open markings that are over a cap.
    fn explore(&mut self, frontier: &Set, broken: &Predicate, quota: usize) -> Result<Set, Stop> {
        let (space, arena) = (self.space, &mut self.arena);
        let settled = space.difference(&arena.known, frontier)?;
        let stop = Predicate::any([broken.clone(), self.caps.exceeded()]);
        let found = space.explore(frontier, &self.rules.moves, &stop, &settled, quota)?;
        let fresh = space.difference(&found.reached, &settled)?;
        let forbidden = space.filter(&fresh, broken)?;
        let capped = space.difference(&space.filter(&fresh, &self.caps.exceeded())?, &forbidden)?;
        let pending = space.difference(&space.intersection(&found.pending, &fresh)?, &forbidden)?;
        let still_open = space.difference(&arena.open, frontier)?;
        arena.open = space.union(&still_open, &space.union(&capped, &pending)?)?;
        arena.known = space.union(&arena.known, &found.reached)?;
        arena.forbidden = space.union(&arena.forbidden, &forbidden)?;
        Ok(capped)
    }

    /// The markings that the controller reaches, under all rules or under those of safety.
    fn solve(&mut self, in_full: bool) -> Result<Set, Stop> {
        let (space, rules) = (self.space, if in_full { self.rules } else { &self.safety });
        let winning = winning(space, rules, &mut self.arena)?;
        if self.arena.losses.is_empty() {
            return Ok(winning);
        }
        space.forward(
            &space.intersection(&self.start, &winning)?,
            &winning,
            &rules.moves,
        )
    }

    /// The first of the pumps that provably stays authorized.
    fn prove(&mut self, pumps: Vec<Pump>, budget: usize) -> Result<Option<Pump>, Stop> {
        let net = self.space.net();
        self.space.meter().spend(budget as u64 / 4)?;
        for pump in &pumps {
            let shortened = |rules: &Rules| {
                pump.shortened(net, rules, |pump| {
                    beyond::stays_authorized(net, rules, pump, budget)
                })
            };
            if beyond::stays_authorized(net, &self.safety, pump, budget) {
                if !self.rules.has_liveness()
                    || beyond::stays_authorized(net, self.rules, pump, budget)
                {
                    return Ok(Some(shortened(self.rules)));
                }
                self.unruled
                    .get_or_insert_with(|| (shortened(&self.safety), 0));
            }
        }
        if !pumps.is_empty() {
            self.suspects = pumps;
        }
        Ok(None)
    }

    /// Marks the known markings that provably cannot reach a goal, starting from the capped ones.
    /// Exploring never shows this of a place that keeps growing, such as a count of parts made.
    fn doom(&mut self, capped: &Set, budget: usize) -> Result<(), Stop> {
        const MOST_PROOFS: usize = 64;
        let (space, net) = (self.space, self.space.net());
        let mut doubtful = capped.clone();
        let mut doom = |goal: RuleId, lost: Predicate, doubtful: &Set| {
            self.arena
                .doomed
                .push((goal, space.filter(&self.arena.known, &lost)?));
            space.filter(doubtful, &!lost)
        };
        if let Some((goal, _)) = self
            .rules
            .goals
            .iter()
            .find(|(_, goal)| *goal == Predicate::Initial)
            && let Some(lost) = beyond::irreversible(space.plant())
        {
            doubtful = doom(*goal, lost, &doubtful)?;
        }
        for (goal, condition) in &self.rules.goals {
            for _ in 0..MOST_PROOFS {
                let Some(marking) = space.member(&doubtful)? else {
                    break;
                };
                let mut region = Region::exact(marking.clone());
                self.caps
                    .exceeded_in(&marking)
                    .for_each(|place| region.open[place] = true);
                let Some(lost) = beyond::cut_off(net, self.rules, region, condition, 10 * budget)
                else {
                    break;
                };
                doubtful = doom(*goal, lost, &doubtful)?;
            }
        }
        Ok(())
    }
}
