//! One of the two sets that a condition tells apart, ready to be searched.

use super::cubes::Counted;
use super::literal::Slot;
use super::paths::Workshop;
use crate::model::Predicate;
use crate::space::{Set, Stop};

/// The markings where a condition has to fail, or those where it has to hold.
pub struct Side {
    pub set: Set,
    pub counted: Counted,
    /// Each `def`, and whether it holds for some member.
    pub atoms: Vec<(Predicate, bool)>,
}

impl Side {
    pub fn new(workshop: &Workshop, set: &Set, atoms: &[Predicate]) -> Result<Self, Stop> {
        let mut paths = workshop.paths(set)?;
        let tally = workshop.tally(&mut paths)?;
        let occurring = if atoms.is_empty() {
            Vec::new()
        } else {
            workshop.space.occurring(set, atoms)?
        };
        Ok(Self {
            set: set.clone(),
            counted: (paths, tally),
            atoms: atoms.iter().cloned().zip(occurring).collect(),
        })
    }

    pub fn links(&self) -> usize {
        self.counted.0.links()
    }

    pub fn has(&self, slot: Slot) -> bool {
        self.counted.1.with[slot] > 0.0
    }
}
