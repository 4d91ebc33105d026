//! Vectors that count against the memory limit, and fail rather than abort when there is no room.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use crate::space::{Meter, Stop};

/// The engine's meter, and the bytes that its vectors hold.
pub struct Ledger {
    pub meter: Meter,
    bytes: Cell<usize>,
}

impl Ledger {
    pub fn new(meter: Meter) -> Rc<Self> {
        Rc::new(Self {
            meter,
            bytes: Cell::new(0),
        })
    }

    /// Checks that there is room for so much more.
    pub fn afford(&self, bytes: usize) -> Result<(), Stop> {
        self.meter.hold(self.bytes.get().saturating_add(bytes))
    }
}

/// A vector that must be grown by [`Held::reserve`].
pub struct Held<T> {
    items: Vec<T>,
    bytes: usize,
    ledger: Rc<Ledger>,
}

impl<T: Copy + Default> Held<T> {
    pub fn new(ledger: &Rc<Ledger>) -> Self {
        Self {
            items: Vec::new(),
            bytes: 0,
            ledger: Rc::clone(ledger),
        }
    }

    pub fn zeros(ledger: &Rc<Ledger>, len: usize) -> Result<Self, Stop> {
        let mut held = Self::new(ledger);
        held.lengthen(len)?;
        Ok(held)
    }

    pub fn ledger(&self) -> &Rc<Ledger> {
        &self.ledger
    }

    /// Pads with zeros up to `len`.
    pub fn lengthen(&mut self, len: usize) -> Result<(), Stop> {
        if len > self.items.len() {
            self.reserve(len - self.items.len())?;
            self.items.resize(len, T::default());
        }
        Ok(())
    }

    #[inline]
    pub fn reserve(&mut self, more: usize) -> Result<(), Stop> {
        if self.items.capacity() - self.items.len() >= more {
            return Ok(());
        }
        self.grow(more)
    }

    /// Grows by a quarter: room that is never used still counts against the limit.
    #[cold]
    fn grow(&mut self, more: usize) -> Result<(), Stop> {
        let more = more.max(self.items.len() / 4);
        let bytes = (self.items.len().saturating_add(more)).saturating_mul(size_of::<T>());
        self.ledger.afford(bytes - self.bytes)?;
        self.items
            .try_reserve_exact(more)
            .map_err(|_| Stop::Memory)?;
        self.ledger.bytes.update(|total| total + bytes - self.bytes);
        self.bytes = bytes;
        Ok(())
    }
}

impl<T> Drop for Held<T> {
    fn drop(&mut self) {
        self.ledger.bytes.update(|total| total - self.bytes);
    }
}

impl<T> Deref for Held<T> {
    type Target = Vec<T>;

    #[inline(always)]
    fn deref(&self) -> &Vec<T> {
        &self.items
    }
}

impl<T> DerefMut for Held<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.items
    }
}
