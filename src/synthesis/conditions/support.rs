//! Most conditions speak of a small part of the plant. Erasing the rest makes their diagrams small.

use super::paths::Workshop;
use super::side::Side;
use crate::model::PlaceId;
use crate::space::{Set, Stop};

/// The times that one condition tries to erase some places.
const MOST_TRIALS: usize = 32;
const LEAST_GAIN: usize = 3;
/// After so many conditions in a row that did not gain, only one in so many tries.
const PATIENCE: usize = 3;
const SELDOM: usize = 8;

/// The sets, and by place whether it is erased in them.
type Shrunk = ([Set; 2], Vec<bool>);

pub struct Support {
    /// Places that go or stay together: of those that an invariant ties, any may be the one to name.
    groups: Vec<Vec<PlaceId>>,
    failures: usize,
}

impl Support {
    pub fn new(workshop: &Workshop) -> Self {
        let mut flows: Vec<_> = workshop.space.plant().flows.iter().collect();
        flows.sort_by_key(|flow| flow.terms.len());
        let tied = flows
            .into_iter()
            .map(|flow| flow.terms.iter().map(|term| term.0).collect());
        let alone = workshop.alphabet.varying.iter().map(|&place| vec![place]);
        let mut groups: Vec<Vec<_>> = tied.chain(alone).collect();
        let mut taken = vec![false; workshop.space.net().places.len()];
        (groups.iter_mut())
            .for_each(|group| group.retain(|&place| !std::mem::replace(&mut taken[place], true)));
        groups.retain(|group| !group.is_empty());
        groups.sort_unstable();
        Self {
            groups,
            failures: 0,
        }
    }

    /// Erases places that are not needed to tell the sets apart.
    pub fn shrink(
        &mut self,
        workshop: &Workshop,
        sides: &[Side; 2],
    ) -> Result<Option<Shrunk>, Stop> {
        self.failures += 1;
        if self.failures > PATIENCE && !self.failures.is_multiple_of(SELDOM) {
            return Ok(None);
        }
        let space = workshop.space;
        let mut sets = sides.each_ref().map(|side| side.set.clone());
        let mut erased = vec![false; space.net().places.len()];
        let mut trials: std::collections::VecDeque<_> =
            self.groups.chunks(self.groups.len().div_ceil(8)).collect();
        for _ in 0..MOST_TRIALS {
            let Some(groups) = trials.pop_front() else {
                break;
            };
            let places = groups.concat();
            let smaller = [
                space.reset(&sets[0], &places)?,
                space.reset(&sets[1], &places)?,
            ];
            if space.is_empty(&space.intersection(&smaller[0], &smaller[1])?) {
                places.iter().for_each(|&place| erased[place] = true);
                sets = smaller;
            } else if groups.len() > 1 {
                trials.extend(groups.chunks(groups.len().div_ceil(2)));
            }
        }
        // An erased place may have been the best to name, which only a real gain makes up for.
        let links = workshop.paths(&sets[0])?.links() + workshop.paths(&sets[1])?.links();
        if LEAST_GAIN * links > sides[0].links() + sides[1].links() {
            return Ok(None);
        }
        self.failures = 0;
        Ok(Some((sets, erased)))
    }
}
