//! The sums that a transition tries first: those of the rules, and those that others have found.

use super::literal::Alphabet;
use super::paths::Workshop;
use super::side::Side;
use super::sums::{self, Addends, Threshold};
use crate::model::{Net, Predicate, TransitionId};
use crate::space::{Set, Stop};
use crate::supervisor::Rules;

/// The sums that one transition tries, of each kind.
const MOST_SEEDS: usize = 3;
/// The parts of the rules that are searched for sums.
const MOST_PARTS: usize = 100_000;
/// The sums of the rules that are traced back through `unctrl` transitions.
const MOST_LOOKING_AHEAD: usize = 64;
/// A sum with more users than this grows no further.
const MOST_RECHECKED: usize = 4;

#[derive(Clone)]
pub struct Seed {
    pub addends: Addends,
    /// The entry that it is, with its bound, if another transition uses it.
    pub entry: Option<(usize, i64)>,
}

/// A threshold, and the seed that it grew from, if any.
#[derive(Clone)]
pub struct Found {
    pub threshold: Threshold,
    pub seed: Option<Seed>,
}

impl Found {
    /// The entry that it could share, with the addends that it has already.
    pub fn shares(&self) -> Option<(usize, &Addends)> {
        let seed = self.seed.as_ref()?;
        let (entry, least) = seed.entry?;
        (least == self.threshold.least).then_some((entry, &seed.addends))
    }
}

struct User {
    entry: usize,
    /// Without the places that are the same wherever the transition could fire.
    own: Threshold,
    allowed: Set,
}

pub struct Pool {
    written: Vec<Addends>,
    /// Each with its users.
    entries: Vec<(Threshold, Vec<usize>)>,
    users: Vec<User>,
}

impl Pool {
    pub fn new(workshop: &Workshop, rules: &Rules) -> Self {
        let mut parts: Vec<_> = rules
            .forbidden
            .iter()
            .rev()
            .map(|(_, bad)| (bad, 1))
            .collect();
        let mut written = Vec::new();
        for _ in 0..MOST_PARTS {
            match parts.pop() {
                Some((Predicate::Not(part), sign)) => parts.push((part, -sign)),
                Some((Predicate::All(all) | Predicate::Any(all), sign)) => {
                    parts.extend(all.iter().rev().map(|it| (it, sign)))
                }
                Some((Predicate::Between { sum, low, high }, sign)) => {
                    let ends = [(*low != i128::MIN, sign), (*high != i128::MAX, -sign)];
                    for (_, sign) in ends.into_iter().filter(|end| end.0) {
                        let addends = sums::from_rule(&workshop.alphabet, sum);
                        written.extend(addends.map(|all| {
                            all.into_iter()
                                .map(|(it, weight)| (it, sign * weight))
                                .collect()
                        }));
                    }
                }
                Some(_) => {}
                None => break,
            }
        }
        written.dedup();
        let net = workshop.space.net();
        for sum in written.iter_mut().take(MOST_LOOKING_AHEAD) {
            if let Some(ahead) = sums::looking_ahead(net, &workshop.alphabet, sum) {
                *sum = ahead;
            }
        }
        Self {
            written,
            entries: Vec::new(),
            users: Vec::new(),
        }
    }

    /// Those that read a place which the transition changes come first, and then the latest.
    pub fn seeds(&self, net: &Net, transition: Option<TransitionId>) -> Vec<Seed> {
        let changed = transition.map_or(Vec::new(), |id| net.transitions[id].drift());
        let is_far = |addends: &Addends| {
            changed.iter().all(|(place, _)| {
                addends
                    .binary_search_by_key(place, |it| it.0.place)
                    .is_err()
            })
        };
        let entries = self
            .entries
            .iter()
            .enumerate()
            .rev()
            .map(|(index, (it, _))| (&it.addends, Some((index, it.least))));
        let mut seeds = Vec::new();
        for mut kind in [
            entries.collect::<Vec<_>>(),
            self.written.iter().map(|it| (it, None)).collect(),
        ] {
            kind.sort_by_cached_key(|(addends, _)| is_far(addends));
            seeds.extend(
                kind.into_iter()
                    .take(MOST_SEEDS)
                    .map(|(addends, entry)| Seed {
                        addends: addends.clone(),
                        entry,
                    }),
            );
        }
        seeds
    }

    /// The latest sum, if it is just the condition that another transition needs.
    pub fn ready_made(
        &self,
        workshop: &Workshop,
        [refused, allowed]: &[Set; 2],
    ) -> Result<Option<Found>, Stop> {
        let Some((threshold, _)) = self.entries.last() else {
            return Ok(None);
        };
        let is_met = |set, predicate| {
            workshop
                .space
                .occurring(set, &[predicate])
                .map(|found| found[0])
        };
        if is_met(refused, !threshold.predicate())? || is_met(allowed, threshold.predicate())? {
            return Ok(None);
        }
        let seed = Seed {
            addends: threshold.addends.clone(),
            entry: Some((self.entries.len() - 1, threshold.least)),
        };
        Ok(Some(Found {
            threshold: threshold.clone(),
            seed: Some(seed),
        }))
    }

    /// Records a sum that covers refused markings, and gives the number of its user.
    pub fn adopt(
        &mut self,
        workshop: &Workshop,
        found: Found,
        sides: &[Side; 2],
        allowed: &Set,
    ) -> Result<usize, Stop> {
        let (alphabet, user) = (&workshop.alphabet, self.users.len());
        let mut shared = found.shares().map(|(entry, _)| entry);
        if let Some(entry) = shared.filter(|&it| self.entries[it].0 != found.threshold) {
            // Having grown, it covers all that it did. It must still spare what the others allow.
            let (threshold, users) = &self.entries[entry];
            let mut spares = users.len() <= MOST_RECHECKED
                && found.shares().is_some_and(|it| *it.1 == threshold.addends);
            for &other in users {
                spares = spares
                    && !workshop
                        .space
                        .occurring(&self.users[other].allowed, &[found.threshold.predicate()])?[0];
            }
            shared = shared.filter(|_| spares);
        }
        let mut own = Threshold {
            addends: Vec::new(),
            least: found.threshold.least,
        };
        for &(feature, weight) in &found.threshold.addends {
            let slots = alphabet
                .slots(feature.place)
                .filter(|&slot| sides.iter().any(|side| side.has(slot)));
            let mut values = slots.map(|slot| feature.value(alphabet, slot));
            match values.next() {
                Some(first) if values.all(|value| value == first) => own.least -= weight * first,
                _ => own.addends.push((feature, weight)),
            }
        }
        let entry = shared.unwrap_or(self.entries.len());
        self.entries
            .extend(shared.is_none().then(|| (own.clone(), Vec::new())));
        self.entries[entry].0 = found.threshold;
        self.entries[entry].1.push(user);
        self.users.push(User {
            entry,
            own,
            allowed: allowed.clone(),
        });
        Ok(user)
    }

    /// The sum that all its users have, if naming that is shorter than writing each one's own.
    pub fn predicate(&self, alphabet: &Alphabet, user: usize) -> Predicate {
        let (common, users) = &self.entries[self.users[user].entry];
        let apart: usize = users
            .iter()
            .map(|&it| self.users[it].own.addends.len())
            .sum();
        match common.addends.len() + users.len() + super::sharing::LEAST_SAVING <= apart {
            true => common.predicate(),
            false => self.users[user].own.plainest(alphabet),
        }
    }
}
