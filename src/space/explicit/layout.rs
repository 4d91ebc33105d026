//! Where each place's tokens lie in a packed marking, a row of 64-bit words.

use crate::model::{Marking, Net, PlaceId, Tokens};
use crate::space::Plant;

/// Tokens are never negative, so this many bits hold any count.
const WIDEST: u32 = 63;
/// Each widening repacks every marking. After so many, places are widened all together.
const SINGLE_WIDENINGS: usize = 6;

/// A run of bits within one word.
#[derive(Clone, Copy, Debug, Default)]
pub struct Field {
    pub word: usize,
    pub shift: u32,
    pub width: u32,
}

impl Field {
    pub fn most(self) -> u64 {
        (1 << self.width) - 1
    }

    pub fn mask(self) -> u64 {
        self.most() << self.shift
    }

    /// The positions of its bits in the row, lowest first.
    pub fn bits(self) -> std::ops::Range<usize> {
        let first = self.word * 64 + self.shift as usize;
        first..first + self.width as usize
    }

    pub fn read(self, row: &[u64]) -> Tokens {
        (row[self.word] >> self.shift & self.most()) as Tokens
    }
}

pub struct Layout {
    pub fields: Vec<Field>,
    /// At least 1.
    pub words: usize,
    /// Those of a row that come before the end of its last field.
    pub bytes: usize,
    pub widenings: usize,
    /// The places in the order of their fields.
    order: Vec<PlaceId>,
    /// Each transition's position when they are sorted by their places' fields, last field first.
    pub ranks: Vec<usize>,
}

fn width_of(tokens: Tokens) -> u32 {
    (tokens | 1).ilog2() + 1
}

/// The places as a depth-first walk over the transitions meets them. Neighbours then share words,
/// so that a move changes few, and sets fold into small graphs.
fn walk(net: &Net) -> Vec<PlaceId> {
    let around = |id: usize| {
        let transition = &net.transitions[id];
        let arcs = transition.pre.iter().chain(&transition.post);
        arcs.map(|&(place, _)| place).chain(transition.assigned())
    };
    let mut touching = vec![Vec::new(); net.places.len()];
    for id in 0..net.transitions.len() {
        around(id).for_each(|place| touching[place].push(id));
    }
    let (mut placed, mut walked) = (
        vec![false; net.places.len()],
        vec![false; net.transitions.len()],
    );
    let mut order = Vec::new();
    let mut stack: Vec<usize> = (0..net.transitions.len()).rev().collect();
    while let Some(id) = stack.pop() {
        if !std::mem::replace(&mut walked[id], true) {
            for place in around(id) {
                if !std::mem::replace(&mut placed[place], true) {
                    order.push(place);
                    stack.extend(touching[place].iter().rev());
                }
            }
        }
    }
    order.extend((0..placed.len()).filter(|&place| !placed[place]));
    order
}

impl Layout {
    pub fn new(plant: &Plant) -> Self {
        let guess = |place: PlaceId| plant.net.places[place].initial.max(3);
        let width = |place: PlaceId| width_of(plant.bounds[place].unwrap_or(guess(place)));
        let mut layout = Self::of(walk(plant.net), width, 0);
        let transitions = &plant.net.transitions;
        let mut sorted: Vec<usize> = (0..transitions.len()).collect();
        sorted.sort_by_cached_key(|&id| {
            let arcs = transitions[id].pre.iter().chain(&transitions[id].post);
            let mut bits: Vec<_> = arcs
                .map(|&(place, _)| layout.fields[place].bits().start)
                .collect();
            bits.sort_unstable_by(|a, b| b.cmp(a));
            bits
        });
        layout.ranks = vec![0; sorted.len()];
        (0..)
            .zip(sorted)
            .for_each(|(rank, id)| layout.ranks[id] = rank);
        layout
    }

    fn of(order: Vec<PlaceId>, width: impl Fn(PlaceId) -> u32, widenings: usize) -> Self {
        let mut fields = vec![Field::default(); order.len()];
        let (mut word, mut shift) = (0, 0);
        for &place in &order {
            let width = width(place);
            if shift + width > 64 {
                (word, shift) = (word + 1, 0);
            }
            fields[place] = Field { word, shift, width };
            shift += width;
        }
        Self {
            fields,
            words: word + 1,
            bytes: 8 * word + shift.div_ceil(8) as usize,
            widenings,
            order,
            ranks: Vec::new(),
        }
    }

    /// A layout in which the marking fits, with room to spare where it did not.
    pub fn widened(&self, marking: &[Tokens], bounds: &[Option<Tokens>]) -> Self {
        let outgrown = |&place: &PlaceId| width_of(marking[place]) > self.fields[place].width;
        let roomy = |place: PlaceId| (width_of(marking[place]) * 3 / 2).min(WIDEST);
        let common = (0..marking.len()).filter(outgrown).map(roomy).min();
        let common = common.filter(|_| self.widenings >= SINGLE_WIDENINGS);
        let width = |place: PlaceId| match common {
            _ if outgrown(&place) => roomy(place),
            Some(width) if bounds[place].is_none() => self.fields[place].width.max(width),
            _ => self.fields[place].width,
        };
        Self {
            ranks: self.ranks.clone(),
            ..Self::of(self.order.clone(), width, self.widenings + 1)
        }
    }

    /// `None` if a count does not fit its field.
    pub fn pack(&self, marking: &[Tokens]) -> Option<Vec<u64>> {
        let mut row = vec![0; self.words];
        for (field, &tokens) in self.fields.iter().zip(marking) {
            if tokens as u64 > field.most() {
                return None;
            }
            row[field.word] |= (tokens as u64) << field.shift;
        }
        Some(row)
    }

    pub fn unpack(&self, row: &[u64]) -> Marking {
        self.fields.iter().map(|field| field.read(row)).collect()
    }
}

/// Runs a loop over rows with their length as a constant, for the usual lengths.
#[inline(always)]
pub fn specialized<R>(words: usize, run: impl FnOnce(usize) -> R) -> R {
    match words {
        1 => run(1),
        2 => run(2),
        3 => run(3),
        4 => run(4),
        _ => run(words),
    }
}
