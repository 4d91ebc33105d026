//! Up to 64 markings turned on their side, so that one word operation tests them all.
//!
//! Each marking has a lane, a bit position. Plane `i` holds bit `i` of every marking's row.

use std::cell::Cell;

use super::layout::{Field, specialized};
use super::set::ones;
use super::table::{Id, View};
use crate::model::Tokens;

pub const LANES: usize = 64;
/// Word operations in a step.
const OPERATIONS: usize = 24;
/// With no more markings than this, moving their bits one by one beats a transposition.
const FEW: usize = 6;

#[derive(Default)]
pub struct Block {
    /// The lanes in use.
    pub lanes: u64,
    pub rows: Vec<u64>,
    pub planes: Vec<u64>,
    /// For each word of a row, the bits that any of the markings sets.
    pub occupied: Vec<u64>,
    operations: Cell<usize>,
}

impl Block {
    pub fn load(&mut self, table: View, ids: &[Id]) {
        let words = table.words;
        self.lanes = u64::MAX >> (LANES - ids.len());
        self.planes.resize(words * LANES, 0);
        self.occupied.resize(words, 0);
        self.rows.resize(words * ids.len(), 0);
        specialized(
            words,
            #[inline(always)]
            |words| {
                for (lane, &id) in ids.iter().enumerate() {
                    self.rows[lane * words..][..words].copy_from_slice(&table.row(id)[..words]);
                }
            },
        );
        let mut operations = 60 + 4 * self.rows.len();
        let planes = self.planes.as_chunks_mut::<LANES>().0.iter_mut();
        for (word, (planes, occupied)) in planes.zip(&mut self.occupied).enumerate() {
            let column = (0..ids.len()).map(|lane| self.rows[lane * words + word]);
            let before =
                std::mem::replace(occupied, column.clone().fold(0, |all, bits| all | bits));
            if ids.len() > FEW && *occupied != 0 {
                planes[ids.len()..].fill(0);
                planes
                    .iter_mut()
                    .zip(column)
                    .for_each(|(plane, bits)| *plane = bits);
                transpose(planes);
                operations += 300;
            } else {
                ones(before).for_each(|bit| planes[bit] = 0);
                for (lane, bits) in column.enumerate() {
                    ones(bits).for_each(|bit| planes[bit] |= 1 << lane);
                }
                operations += 3 * ids.len() * occupied.count_ones() as usize;
            }
        }
        self.count(operations);
    }

    #[inline]
    pub fn row(&self, lane: usize) -> &[u64] {
        &self.rows[lane * self.occupied.len()..][..self.occupied.len()]
    }

    pub fn count(&self, operations: usize) {
        self.operations.update(|total| total + operations);
    }

    /// The work done since it was last asked for.
    pub fn steps(&self) -> u64 {
        self.operations.take().div_ceil(OPERATIONS) as u64
    }

    /// The fewest and the most tokens in a field.
    pub fn range(&self, field: Field) -> (Tokens, Tokens) {
        let greatest = |flip: u64| {
            let (mut lanes, mut value) = (self.lanes, 0);
            for plane in self.planes[field.bits()].iter().rev() {
                let higher = lanes & (plane ^ flip);
                value = value << 1 | u64::from(higher != 0);
                lanes = if higher != 0 { higher } else { lanes };
            }
            value
        };
        self.count(8 * field.width as usize);
        (
            (greatest(!0) ^ field.most()) as Tokens,
            greatest(0) as Tokens,
        )
    }
}

/// Transposes a square of bits by swapping ever smaller off-diagonal squares.
fn transpose(square: &mut [u64; LANES]) {
    fn swap<const SIDE: usize>(square: &mut [u64; LANES]) {
        let mask = u64::MAX / ((1 << SIDE) + 1);
        for band in 0..LANES / SIDE / 2 {
            for offset in 0..SIDE {
                let upper = 2 * SIDE * band + offset;
                let difference = (square[upper] >> SIDE ^ square[upper + SIDE]) & mask;
                square[upper] ^= difference << SIDE;
                square[upper + SIDE] ^= difference;
            }
        }
    }
    swap::<32>(square);
    swap::<16>(square);
    swap::<8>(square);
    swap::<4>(square);
    swap::<2>(square);
    swap::<1>(square);
}
