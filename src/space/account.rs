//! Counts an engine's work and memory, and has the containers that it grows through. They fail
//! rather than abort when there is no room.

use std::cell::Cell;
use std::hash::Hash;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use hashbrown::HashMap;

use crate::space::{Meter, Stop};

/// How many steps gather before the meter hears of them.
const BATCH: u64 = 2048;

/// A table of more entries outgrows the processor's caches, and each new one costs more steps.
const CACHED_ENTRIES: usize = 1 << 15;
const MISS_STEPS: usize = 24;

pub struct Account {
    pub meter: Meter,
    steps: Cell<u64>,
    reported: Cell<u64>,
    deadline: Cell<u64>,
    expired: Cell<bool>,
    bytes: Cell<usize>,
}

impl Account {
    pub fn new(meter: Meter) -> Rc<Self> {
        Rc::new(Self {
            meter,
            steps: Cell::new(0),
            reported: Cell::new(0),
            deadline: Cell::new(u64::MAX),
            expired: Cell::new(false),
            bytes: Cell::new(0),
        })
    }

    pub fn steps(&self) -> u64 {
        self.steps.get()
    }

    /// Checks that there is room for so much more.
    pub fn afford(&self, bytes: usize) -> Result<(), Stop> {
        self.meter.hold(self.bytes.get().saturating_add(bytes))
    }

    #[inline]
    pub fn spend(&self, steps: usize) -> Result<(), Stop> {
        self.steps.set(self.steps.get() + steps as u64);
        if self.steps.get() - self.reported.get() < BATCH {
            return Ok(());
        }
        self.report()
    }

    #[cold]
    pub fn report(&self) -> Result<(), Stop> {
        let steps = self.steps.get();
        self.meter.spend(steps - self.reported.replace(steps))?;
        if steps > self.deadline.get() {
            self.expired.set(true);
            return Err(Stop::Work);
        }
        Ok(())
    }

    /// Gives `None` if the work takes more than `steps`. Calls do not nest.
    pub fn attempt<T>(
        &self,
        steps: u64,
        work: impl FnOnce() -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        self.deadline.set(self.steps().saturating_add(steps));
        let result = work();
        self.deadline.set(u64::MAX);
        if self.expired.take() {
            return Ok(None);
        }
        result.map(Some)
    }
}

/// Memory that is on the account until this is dropped.
pub struct Charge {
    account: Rc<Account>,
    bytes: usize,
}

impl Charge {
    pub fn new(account: &Rc<Account>) -> Self {
        Self {
            account: Rc::clone(account),
            bytes: 0,
        }
    }

    pub fn of(account: &Rc<Account>, bytes: usize) -> Result<Self, Stop> {
        let mut charge = Self::new(account);
        charge.set(bytes)?;
        Ok(charge)
    }

    pub fn set(&mut self, bytes: usize) -> Result<(), Stop> {
        let total = (self.account.bytes.get() - self.bytes).saturating_add(bytes);
        self.account.meter.hold(total)?;
        self.account.bytes.set(total);
        self.bytes = bytes;
        Ok(())
    }

    /// Lets `grow` make room for more in a hash table of `len` entries, which holds both copies for
    /// a while.
    pub fn grow_table<E>(
        &mut self,
        len: usize,
        more: usize,
        entry_bytes: usize,
        grow: impl FnOnce(usize) -> Result<(), E>,
    ) -> Result<(), Stop> {
        let more = more.max(14);
        let bytes = ((len + more) * 8 / 7).next_power_of_two() * (entry_bytes + 1);
        self.account.spend(len)?;
        self.set(self.bytes + bytes)?;
        grow(more).map_err(|_| Stop::Memory)?;
        self.set(bytes)
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        let bytes = &self.account.bytes;
        bytes.set(bytes.get() - self.bytes);
    }
}

/// A vector on the account.
pub struct Store<T> {
    items: Vec<T>,
    charge: Charge,
    wide: bool,
}

impl<T> Store<T> {
    /// Its indices fit in 31 bits.
    pub fn new(account: &Rc<Account>) -> Self {
        Self {
            items: Vec::new(),
            charge: Charge::new(account),
            wide: false,
        }
    }

    /// For what may take most of the memory: it has any length, and grows in smaller steps, since
    /// room that is never used still counts against the limit.
    pub fn wide(account: &Rc<Account>) -> Self {
        Self {
            wide: true,
            ..Self::new(account)
        }
    }

    pub fn account(&self) -> &Rc<Account> {
        &self.charge.account
    }

    /// The vector itself, with room for so many more. The caller adds no more than that.
    #[inline]
    pub fn with_room(&mut self, more: usize) -> Result<&mut Vec<T>, Stop> {
        self.reserve(more)?;
        Ok(&mut self.items)
    }

    #[inline]
    pub fn push(&mut self, item: T) -> Result<(), Stop> {
        self.reserve(1)?;
        self.items.push(item);
        Ok(())
    }

    #[inline]
    pub fn reserve(&mut self, more: usize) -> Result<(), Stop> {
        if self.items.capacity() - self.items.len() >= more {
            return Ok(());
        }
        self.grow(more)
    }

    #[cold]
    fn grow(&mut self, more: usize) -> Result<(), Stop> {
        let more = more
            .max(self.items.len() / if self.wide { 4 } else { 2 })
            .max(4);
        let capacity = self.items.len().saturating_add(more);
        if capacity > i32::MAX as usize && !self.wide {
            return Err(Stop::Memory);
        }
        self.charge.set(capacity.saturating_mul(size_of::<T>()))?;
        self.items.try_reserve_exact(more).map_err(|_| Stop::Memory)
    }

    pub fn insert(&mut self, index: usize, item: T) -> Result<(), Stop> {
        self.charge
            .account
            .spend((self.items.len() - index) * size_of::<T>() / 256)?;
        self.reserve(1)?;
        self.items.insert(index, item);
        Ok(())
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.items.pop()
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.items.truncate(len);
    }

    /// Gives back the room that is not in use.
    pub fn shrink(&mut self) -> Result<(), Stop> {
        self.items.shrink_to_fit();
        self.charge.set(self.items.capacity() * size_of::<T>())
    }
}

impl<T: Clone> Store<T> {
    pub fn filled(account: &Rc<Account>, len: usize, item: T) -> Result<Self, Stop> {
        let mut store = Self::new(account);
        store.resize(len, item)?;
        Ok(store)
    }

    pub fn resize(&mut self, len: usize, item: T) -> Result<(), Stop> {
        self.reserve(len.saturating_sub(self.items.len()))?;
        self.items.resize(len, item);
        Ok(())
    }

    #[inline]
    pub fn extend(&mut self, items: &[T]) -> Result<(), Stop> {
        self.reserve(items.len())?;
        self.items.extend_from_slice(items);
        Ok(())
    }

    /// The caller has reserved the room.
    #[inline]
    pub fn extend_reserved(&mut self, items: &[T]) {
        self.items.extend_from_slice(items);
    }
}

impl<T: Clone + Default> Store<T> {
    /// A [`Self::wide`] one.
    pub fn zeros(account: &Rc<Account>, len: usize) -> Result<Self, Stop> {
        let mut store = Self::wide(account);
        store.lengthen(len)?;
        Ok(store)
    }

    /// Pads with zeros up to `len`.
    #[inline]
    pub fn lengthen(&mut self, len: usize) -> Result<(), Stop> {
        self.resize(len.max(self.items.len()), T::default())
    }
}

impl<T> Deref for Store<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for Store<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

/// A table of results on the account.
pub struct Memo<K, V> {
    map: HashMap<K, V>,
    charge: Charge,
}

impl<K: Copy + Eq + Hash, V: Copy> Memo<K, V> {
    pub fn new(account: &Rc<Account>) -> Self {
        Self {
            map: HashMap::default(),
            charge: Charge::new(account),
        }
    }

    #[inline]
    pub fn get(&self, key: K) -> Option<V> {
        self.map.get(&key).copied()
    }

    /// Returns the value, since that is mostly the caller's result.
    #[inline]
    pub fn put(&mut self, key: K, value: V) -> Result<V, Stop> {
        if self.map.len() == self.map.capacity() {
            self.make_room(self.map.len())?;
        }
        if self.map.len() > CACHED_ENTRIES {
            self.charge.account.spend(MISS_STEPS)?;
        }
        self.map.insert(key, value);
        Ok(value)
    }

    #[cold]
    fn make_room(&mut self, more: usize) -> Result<(), Stop> {
        let Self { map, charge } = self;
        charge.grow_table(map.len(), more, size_of::<(K, V)>(), |more| {
            map.try_reserve(more)
        })
    }

    pub fn retain(&mut self, keep: impl Fn(K, V) -> bool) -> Result<(), Stop> {
        self.charge.account.spend(2 * self.map.len())?;
        self.map.retain(|&key, &mut value| keep(key, value));
        let mut kept = Self::new(&self.charge.account);
        kept.make_room(self.map.len() / 2 * 3 + 1)?;
        kept.map.extend(self.map.drain());
        *self = kept;
        Ok(())
    }

    pub fn clear(&mut self) {
        *self = Self::new(&self.charge.account);
    }

    /// The memory that the entries need, in a table about half full.
    #[inline]
    pub fn load(&self) -> usize {
        2 * self.map.len() * size_of::<(K, V)>()
    }
}

/// Wraps each recursive step, since a diagram is as deep as its net has places.
#[inline]
pub fn deep<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 8 << 20, step)
}
