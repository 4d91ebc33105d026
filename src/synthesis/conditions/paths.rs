//! Sets as lists of links, and the sweeps that answer a question for every place and value at once.

use std::cell::{Cell, RefCell};

use super::literal::Alphabet;
use crate::model::Predicate;
use crate::space::{Diagrams, Set, Stop};

/// Counts are exact up to 2^53. They only guide the search, which needs no more of larger ones than
/// that they are not 0, and that a product of two is finite.
const MOST: f64 = 1e140;
/// The visits that making a link of a new set is worth.
const BUILDING: usize = 40;

#[derive(Clone, Copy)]
struct Link {
    slot: u32,
    parent: u32,
    child: u32,
}

/// A set's diagram, or a part of it. Every link is on a path from node 0 to the last.
#[derive(Clone, Default)]
pub struct Paths {
    /// From the root down.
    links: Vec<Link>,
    nodes: usize,
}

impl Paths {
    pub fn links(&self) -> usize {
        self.links.len()
    }
}

/// How many members there are, and by slot how many have that value.
#[derive(Clone)]
pub struct Tally {
    pub total: f64,
    pub with: Vec<f64>,
}

/// The greatest value of a sum, and how many members have it.
#[derive(Clone, Copy, PartialEq)]
pub struct Peak {
    pub height: i64,
    pub members: f64,
}

impl Peak {
    pub const NONE: Self = Self {
        height: i64::MIN,
        members: 0.0,
    };
    const GROUND: Self = Self {
        height: 0,
        members: 1.0,
    };

    #[inline]
    fn absorb(&mut self, height: i64, members: f64) {
        if height > self.height {
            *self = Self { height, members };
        } else if height == self.height {
            self.members += members;
        }
    }
}

/// What all searches for one controller share.
pub struct Workshop<'a> {
    pub space: &'a dyn Diagrams,
    pub alphabet: Alphabet,
    work: Cell<u64>,
    /// By node, the paths above and below it. All are 0 between sweeps.
    counts: RefCell<Vec<[f64; 2]>>,
}

impl<'a> Workshop<'a> {
    pub fn new(space: &'a dyn Diagrams, universe: &Set) -> Result<Self, Stop> {
        let alphabet = Alphabet::new(space.net(), &space.diagram(universe)?);
        Ok(Self {
            space,
            alphabet,
            work: Cell::new(0),
            counts: RefCell::default(),
        })
    }

    /// The links visited so far.
    pub fn work(&self) -> u64 {
        self.work.get()
    }

    pub fn spend(&self, visits: usize) -> Result<(), Stop> {
        self.work.update(|work| work + visits as u64);
        self.space.meter().spend(visits as u64 / 4)
    }

    pub fn paths(&self, set: &Set) -> Result<Paths, Stop> {
        if self.space.is_empty(set) {
            return Ok(Paths::default());
        }
        let (diagram, mut links) = (self.space.diagram(set)?, Vec::new());
        for (place, level) in diagram.levels() {
            links.extend(level.iter().map(|link| Link {
                slot: self.alphabet.slot(place, link.value) as u32,
                parent: link.parent,
                child: link.child,
            }));
        }
        self.spend(BUILDING * links.len())?;
        Ok(Paths {
            links,
            nodes: diagram.nodes(),
        })
    }

    /// The members for which a term does not hold.
    pub fn without(&self, set: &Set, term: Predicate) -> Result<(Set, Paths), Stop> {
        let rest = self.space.filter(set, &!term)?;
        Ok((rest.clone(), self.paths(&rest)?))
    }

    /// Keeps the members that have only open slots, and counts them.
    pub fn narrow(&self, paths: &mut Paths, open: &[bool]) -> Result<Tally, Stop> {
        let mut with = vec![0.0; self.alphabet.values.len()];
        self.spend(3 * paths.links.len() + with.len())?;
        let (links, Some(last)) = (&mut paths.links, paths.nodes.checked_sub(1)) else {
            return Ok(Tally { total: 0.0, with });
        };
        let counts = &mut *self.counts.borrow_mut();
        counts.resize(counts.len().max(paths.nodes), [0.0; 2]);
        (counts[0][0], counts[last][1]) = (1.0, 1.0);
        links.retain(|link| {
            let above = counts[link.parent as usize][0].min(MOST);
            let live = above > 0.0 && open[link.slot as usize];
            counts[link.child as usize][0] += if live { above } else { 0.0 };
            live
        });
        for link in links.iter().rev() {
            let below = counts[link.child as usize][1].min(MOST);
            let parent = &mut counts[link.parent as usize];
            parent[1] += below;
            with[link.slot as usize] += parent[0].min(MOST) * below;
        }
        let total = counts[0][1];
        links.retain(|link| {
            counts[link.child as usize][0] = 0.0;
            counts[link.child as usize][1] > 0.0
        });
        links
            .iter()
            .for_each(|link| counts[link.child as usize] = [0.0; 2]);
        (counts[0], counts[last]) = ([0.0; 2], [0.0; 2]);
        Ok(Tally { total, with })
    }

    pub fn tally(&self, paths: &mut Paths) -> Result<Tally, Stop> {
        self.narrow(paths, &vec![true; self.alphabet.values.len()])
    }

    /// By slot, whether a member has that value, and open slots in all other places.
    pub fn threats(&self, paths: &Paths, open: &[bool]) -> Result<Vec<bool>, Stop> {
        self.spend(2 * paths.links.len())?;
        let (mut above, mut below) = (vec![false; paths.nodes], vec![false; paths.nodes]);
        (above[0], below[paths.nodes - 1]) = (true, true);
        for link in &paths.links {
            above[link.child as usize] |= above[link.parent as usize] & open[link.slot as usize];
        }
        let mut threats = vec![false; open.len()];
        for link in paths.links.iter().rev() {
            let leads_on = below[link.child as usize];
            below[link.parent as usize] |= leads_on & open[link.slot as usize];
            threats[link.slot as usize] |= leads_on & above[link.parent as usize];
        }
        Ok(threats)
    }

    /// The peak of a sum over a set that is not empty, and by slot over the members with that value.
    pub fn peaks(&self, paths: &Paths, weights: &[i64]) -> Result<(i64, Vec<Peak>), Stop> {
        self.spend(5 * paths.links.len() + weights.len())?;
        let (mut above, mut below) = (vec![Peak::NONE; paths.nodes], vec![Peak::NONE; paths.nodes]);
        (above[0], below[paths.nodes - 1]) = (Peak::GROUND, Peak::GROUND);
        for link in &paths.links {
            let Peak { height, members } = above[link.parent as usize];
            above[link.child as usize]
                .absorb(height + weights[link.slot as usize], members.min(MOST));
        }
        let mut peaks = vec![Peak::NONE; weights.len()];
        for link in paths.links.iter().rev() {
            let (top, rest) = (above[link.parent as usize], below[link.child as usize]);
            let (height, members) = (
                rest.height + weights[link.slot as usize],
                rest.members.min(MOST),
            );
            below[link.parent as usize].absorb(height, members);
            peaks[link.slot as usize].absorb(top.height + height, top.members.min(MOST) * members);
        }
        Ok((below[0].height, peaks))
    }
}
