//! Where each place's tokens lie in a packed marking, a row of 64-bit words.

use crate::model::{Marking, PlaceId, Tokens};
use crate::space::Plant;

/// Tokens are never negative, so this many bits hold any count.
const WIDEST: u32 = 63;
/// Each widening repacks every marking. After so many, places are widened all together.
const SINGLE_WIDENINGS: usize = 6;

/// A run of bits within one word.
#[derive(Clone, Copy, Debug)]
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
    pub widenings: usize,
}

fn width_of(tokens: Tokens) -> u32 {
    (tokens | 1).ilog2() + 1
}

impl Layout {
    pub fn new(plant: &Plant) -> Self {
        let places = plant.net.places.iter().zip(&plant.bounds);
        let widths = places.map(|(place, bound)| width_of(bound.unwrap_or(place.initial.max(3))));
        Self::of(widths, 0)
    }

    fn of(widths: impl Iterator<Item = u32>, widenings: usize) -> Self {
        let (mut word, mut used) = (0, 0);
        let place = |width| {
            if used + width > 64 {
                (word, used) = (word + 1, 0);
            }
            used += width;
            let shift = used - width;
            Field { word, shift, width }
        };
        Self {
            fields: widths.map(place).collect(),
            words: word + 1,
            widenings,
        }
    }

    /// A layout in which the marking fits, with room to spare where it did not.
    pub fn widened(&self, marking: &[Tokens], bounds: &[Option<Tokens>]) -> Self {
        let outgrown = |&place: &PlaceId| width_of(marking[place]) > self.fields[place].width;
        let roomy = |place: PlaceId| (width_of(marking[place]) * 3 / 2).min(WIDEST);
        let common = (0..marking.len()).filter(outgrown).map(roomy).min();
        let common = common.filter(|_| self.widenings >= SINGLE_WIDENINGS);
        let widths = self
            .fields
            .iter()
            .enumerate()
            .map(|(place, field)| match common {
                _ if outgrown(&place) => roomy(place),
                Some(width) if bounds[place].is_none() => field.width.max(width),
                _ => field.width,
            });
        Self::of(widths, self.widenings + 1)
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
