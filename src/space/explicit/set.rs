//! A set of markings is a bit for each number in the table.

use std::cell::RefCell;
use std::rc::Rc;

use super::graph::Graph;
use super::table::Id;
use crate::space::account::{Account, Store};
use crate::space::{Set, Stop};

/// The positions of a word's set bits, lowest first.
#[inline(always)]
pub fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        position
    })
}

/// A set as other threads may read it.
#[derive(Clone, Copy)]
pub struct Members<'a>(&'a [u64]);

impl Members<'_> {
    #[inline(always)]
    pub fn contains(self, id: Id) -> bool {
        (self.0.get(id as usize / 64)).is_some_and(|word| word >> (id % 64) & 1 == 1)
    }
}

/// A set under construction. Numbers past its end are not members.
pub struct Bits(Store<u64>);

impl Bits {
    pub fn new(account: &Rc<Account>) -> Self {
        Self(Store::wide(account))
    }

    /// Makes room for the numbers below `len`.
    pub fn cover(&mut self, len: usize) -> Result<(), Stop> {
        self.0.lengthen(len.div_ceil(64))
    }

    pub fn copy(&self) -> Result<Self, Stop> {
        self.combine(self, |own, _| own)
    }

    /// Applies a bitwise operation that keeps zeros.
    pub fn combine(&self, other: &Self, join: impl Fn(u64, u64) -> u64) -> Result<Self, Stop> {
        let (a, b, account) = (&self.0, &other.0, self.0.account());
        let (both, either) = (a.len().min(b.len()), a.len().max(b.len()));
        account.meter.spend(5 + either as u64 / 8)?;
        let mut store = Store::wide(account);
        let words = store.with_room(either)?;
        words.extend(a.iter().zip(b.iter()).map(|(&a, &b)| join(a, b)));
        words.extend(a[both..].iter().map(|&a| join(a, 0)));
        words.extend(b[both..].iter().map(|&b| join(0, b)));
        Ok(Self(store))
    }

    #[inline(always)]
    pub fn members(&self) -> Members<'_> {
        Members(&self.0)
    }

    #[inline(always)]
    pub fn contains(&self, id: Id) -> bool {
        self.members().contains(id)
    }

    /// There must be room for the number.
    #[inline(always)]
    pub fn insert(&mut self, id: Id) {
        self.assign(id, true);
    }

    /// Makes the number a member or not, and says whether that is a change.
    #[inline(always)]
    pub fn assign(&mut self, id: Id, member: bool) -> bool {
        let word = &mut self.0[id as usize / 64];
        let change = (*word >> (id % 64) & 1) ^ u64::from(member);
        *word ^= change << (id % 64);
        change == 1
    }

    /// Adds numbers that are below `len`.
    pub fn include(&mut self, ids: &[Id], len: usize) -> Result<(), Stop> {
        self.cover(len)?;
        for &id in ids {
            self.insert(id);
        }
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn ids(&self) -> impl Iterator<Item = Id> {
        let words = self.0.iter().enumerate();
        words.flat_map(|(index, &word)| ones(word).map(move |bit| (index * 64 + bit) as Id))
    }

    /// Hands over the members in order, `size` at a time.
    pub fn chunks(
        &self,
        size: usize,
        mut visit: impl FnMut(&[Id]) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.0.account().meter.spend(5 + self.0.len() as u64 / 16)?;
        let mut ids = Vec::with_capacity(size.min(self.0.len() * 64) + 64);
        for (index, &word) in self.0.iter().enumerate() {
            ids.extend(ones(word).map(|bit| (index * 64 + bit) as Id));
            if ids.len() >= size {
                visit(&ids[..size])?;
                ids.drain(..size);
            }
        }
        if ids.is_empty() { Ok(()) } else { visit(&ids) }
    }

    pub fn list(&self) -> Result<Store<Id>, Stop> {
        let mut ids = Store::wide(self.0.account());
        ids.with_room(self.count())?.extend(self.ids());
        Ok(ids)
    }

    pub fn finish(mut self) -> Set {
        let used = self.0.iter().rposition(|&word| word != 0);
        self.0.truncate(used.map_or(0, |last| last + 1));
        Set(Rc::new(Finished {
            len: self.count(),
            bits: self,
            memo: RefCell::default(),
        }))
    }
}

struct Finished {
    /// The last word is not zero.
    bits: Bits,
    len: usize,
    /// What questions about the set have left for later ones.
    memo: RefCell<Memo>,
}

/// It holds for one layout.
#[derive(Default)]
pub struct Memo {
    pub widenings: usize,
    pub scans: u32,
    pub graph: Option<Graph>,
}

impl Set {
    fn finished(&self) -> &Finished {
        self.0.downcast_ref().expect("sets stay with their engine")
    }

    pub(super) fn bits(&self) -> &Bits {
        &self.finished().bits
    }

    pub(super) fn len(&self) -> usize {
        self.finished().len
    }

    pub(super) fn memo(&self) -> &RefCell<Memo> {
        &self.finished().memo
    }
}

impl PartialEq for Bits {
    fn eq(&self, other: &Self) -> bool {
        *self.0 == *other.0
    }
}
