//! Improves an order by moving and reversing runs of places, at first also for the worse.
//!
//! The cost is an estimate of a diagram's size: the sum over all cuts of a width that grows with
//! the weight of the ties across the cut. Rearranging a run changes only the cuts inside it.

use super::ties::{BIT, Ties};
use crate::model::PlaceId;
use crate::random::Random;
use crate::space::Stop;
use crate::space::account::Account;

/// The longest run that is rearranged at once.
const LONGEST_RUN: usize = 256;

/// How the weight across a cut turns into its width.
#[derive(Clone, Copy)]
pub enum Growth {
    /// As if the ties were independent.
    Exponential,
    /// As if they excluded each other.
    Linear,
}

impl Growth {
    /// Exact in floating point, and so the same on every machine.
    fn width(self, weight: i64) -> f64 {
        match self {
            Self::Linear => (weight + BIT) as f64,
            Self::Exponential => {
                // No diagram is that wide: beyond the knee, ties surely depend on each other.
                const KNEE: i64 = 24 * BIT;
                let exponent = (1023 * BIT + weight.min(KNEE) / 2) as u64;
                f64::from_bits(exponent << 44) * (1.0 + (weight - KNEE).max(0) as f64 / 1024.0)
            }
        }
    }
}

pub struct Arrangement<'a> {
    ties: &'a Ties,
    growth: Growth,
    pub order: Vec<PlaceId>,
    /// By tie, its first and last position.
    spans: Vec<(usize, usize)>,
    /// By position, the weight across the cut before it.
    cuts: Vec<i64>,
    /// For the run on trial: its places, the cuts after them, and its ties with their spans in it.
    run: Vec<PlaceId>,
    run_cuts: Vec<i64>,
    run_ties: Vec<usize>,
    run_spans: Vec<Option<(usize, usize)>>,
}

impl<'a> Arrangement<'a> {
    pub fn new(ties: &'a Ties, order: Vec<PlaceId>, growth: Growth) -> Self {
        let mut arrangement = Self {
            ties,
            growth,
            spans: vec![(0, 0); ties.all.len()],
            cuts: vec![0; order.len() + 1],
            run: order.clone(),
            run_cuts: Vec::new(),
            run_ties: Vec::new(),
            run_spans: vec![None; ties.all.len()],
            order,
        };
        arrangement.try_run(0);
        arrangement.accept_run(0);
        arrangement
    }

    /// The cheaper of the two.
    pub fn or(self, other: Self) -> Self {
        if self.width(&other.cuts) < self.width(&self.cuts) {
            other
        } else {
            self
        }
    }

    fn width(&self, cuts: &[i64]) -> f64 {
        cuts.iter().map(|&weight| self.growth.width(weight)).sum()
    }

    /// Works out the cuts if `run` stood at `start`, and gives the work that took.
    fn try_run(&mut self, start: usize) -> usize {
        let end = start + self.run.len();
        (self.run_ties.drain(..)).for_each(|tie| self.run_spans[tie] = None);
        let mut pins = 0;
        for (position, &place) in (start..).zip(&self.run) {
            pins += self.ties.of[place].len();
            for &tie in &self.ties.of[place] {
                match &mut self.run_spans[tie] {
                    Some((_, last)) => *last = position,
                    unseen => {
                        *unseen = Some((position, position));
                        self.run_ties.push(tie);
                    }
                }
            }
        }
        self.run_cuts.clear();
        self.run_cuts.resize(self.run.len(), 0);
        for &tie in &self.run_ties {
            let (old, weight) = (self.spans[tie], self.ties.all[tie].weight);
            let Some((first, last)) = &mut self.run_spans[tie] else {
                continue;
            };
            if old.0 < start {
                *first = old.0;
            } else {
                self.run_cuts[*first - start] += weight;
            }
            if old.1 >= end {
                *last = old.1;
            } else {
                self.run_cuts[*last - start] -= weight;
            }
        }
        let mut weight = self.cuts[start];
        for cut in &mut self.run_cuts {
            weight += *cut;
            *cut = weight;
        }
        8 + (pins + self.run.len()) / 2
    }

    fn accept_run(&mut self, start: usize) {
        self.order[start..][..self.run.len()].copy_from_slice(&self.run);
        self.cuts[start + 1..][..self.run.len()].copy_from_slice(&self.run_cuts);
        for &tie in &self.run_ties {
            self.spans[tie] = self.run_spans[tie].unwrap_or(self.spans[tie]);
        }
    }

    /// `heat` is the greatest loss accepted at first, in widths of an average cut of the run.
    pub fn anneal(
        &mut self,
        steps: usize,
        heat: f64,
        seed: u64,
        account: &Account,
    ) -> Result<(), Stop> {
        let places = self.order.len();
        if places < 3 {
            return Ok(());
        }
        let mut random = Random(seed);
        let mut below = |bound: usize| random.scaled(bound);
        let longest = places.min(LONGEST_RUN);
        let mut spent = 0;
        while spent < steps {
            let scale = 2 << below(longest.ilog2() as usize + 1);
            let len = 2 + below(scale.min(longest) - 1);
            let start = below(places - len + 1);
            self.run.clear();
            self.run.extend(&self.order[start..start + len]);
            let few = 1 + below(len.min(5) - 1);
            match below(6) {
                0 => self.run.reverse(),
                1 => self.run.rotate_left(1 + below(len - 1)),
                2 => self.run.rotate_left(1),
                3 => self.run.rotate_right(1),
                4 => self.run.rotate_left(few),
                _ => self.run.rotate_right(few),
            }
            let work = self.try_run(start);
            account.spend(work)?;
            spent += work;
            let old = self.width(&self.cuts[start + 1..][..len]);
            let warmth = (0.9 - spent as f64 / steps as f64).max(0.0) * below(1024) as f64 / 1024.0;
            if self.width(&self.run_cuts) <= old + heat * warmth * old / len as f64 {
                self.accept_run(start);
            }
        }
        Ok(())
    }
}
