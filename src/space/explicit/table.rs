//! Every marking met, numbered in order of arrival, with an open-addressing index.
//!
//! A slot holds a marking's number plus one, and in the bits that this leaves free, some of its
//! hash. Markings are looked up in batches, in passes without branches, so that their cache misses
//! overlap: one fetches each marking's first slots, one compares it with the likeliest row there,
//! and only the few that this leaves open are probed one by one.

use std::hint::{black_box, select_unpredictable};
use std::rc::Rc;

use super::layout::{Layout, specialized};
use crate::model::Tokens;
use crate::space::Stop;
use crate::space::account::{Account, Store};

/// A marking's number. It never changes.
pub type Id = u32;
/// The answer for a marking that was never met; a member of no set.
pub const ABSENT: Id = Id::MAX;

/// A search starts at a multiple of this, and compares so many slots at once.
const GROUP: usize = 4;
const FEWEST_SLOTS: usize = 1 << 8;
/// Up to this many slots, short probes are worth more than a fuller index.
const SPARSE_SLOTS: usize = 1 << 21;
const REINDEX_BATCH: usize = 256;

pub struct Table {
    pub layout: Layout,
    rows: Store<u64>,
    /// A power of two in length.
    slots: Store<u32>,
}

/// Packed markings to be looked up together, and the answers.
#[derive(Default)]
pub struct Batch {
    pub rows: Vec<u64>,
    pub ids: Vec<Id>,
    hashes: Vec<u64>,
    /// The positions that the quick passes left open.
    open: Vec<usize>,
}

/// The table as it is read.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub words: usize,
    rows: &'a [u64],
    slots: &'a [u32],
}

#[inline(always)]
fn hash(row: &[u64]) -> u64 {
    let fold = |state: u64, word: &u64| {
        let product = u128::from(state ^ word) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    };
    (row.iter().fold(0x243f_6a88_85a3_08d3, fold)).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

/// The slot at which the search for a hash starts.
#[inline(always)]
fn home(hash: u64, slots: usize) -> usize {
    (hash >> 32) as usize & (slots - GROUP)
}

#[inline(always)]
fn entry(hash: u64, id: Id, slots: usize) -> u32 {
    hash as u32 & !((slots - 1) as u32) | (id + 1)
}

#[inline(always)]
fn same(a: &[u64], b: &[u64]) -> bool {
    let mut bits = 0;
    for word in 0..a.len() {
        bits |= a[word] ^ b[word];
    }
    bits == 0
}

impl<'a> View<'a> {
    #[inline(always)]
    pub fn row(self, id: Id) -> &'a [u64] {
        &self.rows[id as usize * self.words..][..self.words]
    }

    pub fn is_large(self) -> bool {
        self.rows.len() > 1 << 18
    }

    /// The marking's number, or else the free slot for it.
    #[inline(always)]
    fn probe(self, row: &[u64], hash: u64) -> Result<Id, usize> {
        let last = self.slots.len() - 1;
        let tag = hash as u32 & !(last as u32);
        let mut at = home(hash, self.slots.len());
        loop {
            let slot = self.slots[at];
            if slot == 0 {
                return Err(at);
            }
            let id = (slot ^ tag).wrapping_sub(1);
            if id < last as u32 && same(self.row(id), row) {
                return Ok(id);
            }
            at = (at + 1) & last;
        }
    }

    #[inline(always)]
    fn prefetch(self, rows: &[u64], hashes: &mut Vec<u64>) {
        hashes.resize(rows.len() / self.words, 0);
        for (position, out) in hashes.iter_mut().enumerate() {
            *out = hash(&rows[position * self.words..][..self.words]);
        }
        let mut fetched = 0;
        for &hash in hashes.iter() {
            fetched |= self.slots[home(hash, self.slots.len())];
        }
        black_box(fetched);
    }

    /// Answers for the markings that lie in their first group of slots, and lists the others.
    #[inline(always)]
    fn glance(self, batch: &mut Batch) {
        self.prefetch(&batch.rows, &mut batch.hashes);
        let (len, last) = (batch.hashes.len(), self.slots.len() - 1);
        batch.ids.resize(len, 0);
        batch.open.resize(len, 0);
        let (ids, open) = (&mut batch.ids[..], &mut batch.open[..]);
        for (position, &hash) in batch.hashes.iter().enumerate() {
            let tag = hash as u32 & !(last as u32);
            // A slot whose tag differs yields a number that is too large.
            let mut least = Id::MAX;
            for slot in &self.slots[home(hash, last + 1)..][..GROUP] {
                least = least.min((slot ^ tag).wrapping_sub(1));
            }
            ids[position] = select_unpredictable(least < last as u32, least, 0);
        }
        let mut left = 0;
        for (position, &id) in ids.iter().enumerate() {
            let row = &batch.rows[position * self.words..][..self.words];
            open[left] = position;
            left += usize::from(self.rows.is_empty() || !same(self.row(id), row));
        }
        batch.open.truncate(left);
    }

    pub fn find(self, row: &[u64]) -> Id {
        self.probe(row, hash(row)).unwrap_or(ABSENT)
    }

    pub fn find_all(self, batch: &mut Batch) {
        specialized(
            self.words,
            #[inline(always)]
            |words| {
                let view = Self { words, ..self };
                view.glance(batch);
                for &position in &batch.open {
                    let (row, hash) = (
                        &batch.rows[position * words..][..words],
                        batch.hashes[position],
                    );
                    batch.ids[position] = view.probe(row, hash).unwrap_or(ABSENT);
                }
            },
        );
    }
}

impl Table {
    pub fn new(layout: Layout, account: &Rc<Account>) -> Result<Self, Stop> {
        Ok(Self {
            layout,
            rows: Store::wide(account),
            slots: Store::zeros(account, FEWEST_SLOTS)?,
        })
    }

    pub fn len(&self) -> usize {
        self.rows.len() / self.layout.words
    }

    pub fn view(&self) -> View<'_> {
        self.view_as(self.layout.words)
    }

    #[inline(always)]
    fn view_as(&self, words: usize) -> View<'_> {
        View {
            words,
            rows: &self.rows,
            slots: &self.slots,
        }
    }

    pub fn find(&self, marking: &[Tokens]) -> Id {
        (self.layout.pack(marking)).map_or(ABSENT, |row| self.view().find(&row))
    }

    /// Numbers each marking of the batch, adding those that are new.
    pub fn intern_all(&mut self, batch: &mut Batch) -> Result<(), Stop> {
        self.make_room(batch.rows.len() / self.layout.words)?;
        let mut next = self.len() as Id;
        specialized(
            self.layout.words,
            #[inline(always)]
            |words| {
                self.view_as(words).glance(batch);
                for &position in &batch.open {
                    let (row, hash) = (
                        &batch.rows[position * words..][..words],
                        batch.hashes[position],
                    );
                    batch.ids[position] = match self.view_as(words).probe(row, hash) {
                        Ok(id) => id,
                        Err(free) => {
                            self.slots[free] = entry(hash, next, self.slots.len());
                            self.rows.extend_reserved(row);
                            next += 1;
                            next - 1
                        }
                    };
                }
            },
        );
        Ok(())
    }

    fn make_room(&mut self, more: usize) -> Result<(), Stop> {
        self.rows.reserve(more * self.layout.words)?;
        let capacity = |slots: usize| slots / 4 * if slots <= SPARSE_SLOTS { 2 } else { 3 };
        let mut slots = self.slots.len();
        while capacity(slots) < self.len() + more {
            slots *= 2;
        }
        if slots == self.slots.len() {
            return Ok(());
        }
        u32::try_from(slots - 1).map_err(|_| Stop::Memory)?;
        self.slots.lengthen(slots)?;
        self.reindex()
    }

    fn reindex(&mut self) -> Result<(), Stop> {
        let (words, slots) = (self.layout.words, self.slots.len());
        self.slots.fill(0);
        let (mut hashes, mut id) = (Vec::new(), 0);
        for rows in self.rows.chunks(REINDEX_BATCH * words) {
            self.view().prefetch(rows, &mut hashes);
            for &hash in &hashes {
                let mut at = home(hash, slots);
                while self.slots[at] != 0 {
                    at = (at + 1) & (slots - 1);
                }
                self.slots[at] = entry(hash, id, slots);
                id += 1;
            }
        }
        (self.rows.account().meter).spend((self.len() * (3 + words) / 4) as u64)
    }

    /// Repacks every marking, in place, in a layout where this one fits too.
    pub fn widen(&mut self, marking: &[Tokens], bounds: &[Option<Tokens>]) -> Result<(), Stop> {
        let (len, wide) = (self.len(), self.layout.widened(marking, bounds));
        let fields = wide.fields.len();
        (self.rows.account().meter).spend((fields + len * (4 + fields) / 8) as u64)?;
        self.rows.lengthen(len * wide.words)?;
        let narrow = std::mem::replace(&mut self.layout, wide);
        let mut row = vec![0; self.layout.words];
        for id in (0..len).rev() {
            let old = &self.rows[id * narrow.words..][..narrow.words];
            row.fill(0);
            for (from, to) in narrow.fields.iter().zip(&self.layout.fields) {
                row[to.word] |= (from.read(old) as u64) << to.shift;
            }
            self.rows[id * row.len()..][..row.len()].copy_from_slice(&row);
        }
        self.reindex()
    }
}
