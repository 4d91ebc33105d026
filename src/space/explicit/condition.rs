//! Predicates compiled to word operations on a [`Block`]'s planes.
//!
//! A comparison runs bit by bit, and a weighted sum is a circuit of full adders, so each costs a
//! few operations for every bit that it reads, however many lanes are in use.

use std::ops::Range;

use super::block::Block;
use super::layout::Layout;
use super::scalar::Scalar;
use super::set::ones;
use crate::model::{Integer, Net, PlaceId, Predicate, Sum, Transition};

/// A conjunction. The default one is true.
#[derive(Default)]
pub struct Condition {
    literals: Vec<Literal>,
    parts: Vec<Part>,
}

/// A plane, inverted if `flip` is all ones.
#[derive(Clone, Copy)]
struct Literal {
    plane: usize,
    flip: u64,
}

enum Part {
    Field(Range<usize>, u64, u64),
    Sum(Box<Adder>),
    Scalar(Box<(Scalar, i128, i128)>),
    Not(Condition),
}

/// `low <= sum <= high` for a sum of bits with weights that are powers of two.
struct Adder {
    /// These count as planes after the block's own.
    indicators: Vec<Condition>,
    /// Column `k` has the bits of weight `2^k`.
    columns: Vec<Vec<Literal>>,
    low: u128,
    high: u128,
}

/// The lanes whose number, read so far from its lowest bit up, is within two bounds.
struct Comparison {
    low: u128,
    high: u128,
    at_least: u64,
    at_most: u64,
}

impl Comparison {
    fn new(low: u128, high: u128) -> Self {
        Self {
            low,
            high,
            at_least: !0,
            at_most: !0,
        }
    }

    #[inline(always)]
    fn read(&mut self, plane: u64) {
        let majority = |a: u64, b: u64, c: u64| a & b | c & (a | b);
        let spread = |bound: u128| (bound as u64 & 1).wrapping_neg();
        self.at_least = majority(self.at_least, plane, !spread(self.low));
        self.at_most = majority(self.at_most, !plane, spread(self.high));
        self.low >>= 1;
        self.high >>= 1;
    }

    fn within(&self) -> u64 {
        self.at_least & self.at_most
    }
}

impl Condition {
    /// Those of the lanes in which the condition holds.
    #[inline]
    pub fn holds(&self, block: &Block, mut lanes: u64) -> u64 {
        block.count(4 + 2 * self.literals.len());
        for literal in &self.literals {
            lanes &= block.planes[literal.plane] ^ literal.flip;
        }
        for part in &self.parts {
            if lanes == 0 {
                break;
            }
            lanes &= part.holds(block, lanes);
        }
        lanes
    }
}

impl Part {
    fn holds(&self, block: &Block, lanes: u64) -> u64 {
        match self {
            Self::Field(bits, low, high) => {
                block.count(4 + 4 * bits.len());
                let mut comparison = Comparison::new((*low).into(), (*high).into());
                (block.planes[bits.clone()].iter()).for_each(|&plane| comparison.read(plane));
                comparison.within()
            }
            Self::Sum(adder) => adder.holds(block, lanes),
            Self::Scalar(between) => {
                let ((scalar, low, high), mut tokens) = (&**between, Vec::new());
                block.count(scalar.operations() * lanes.count_ones() as usize);
                let within = |&lane: &usize| {
                    (*low..=*high).contains(&scalar.value(block.row(lane), &mut tokens))
                };
                ones(lanes)
                    .filter(within)
                    .fold(0, |found, lane| found | 1 << lane)
            }
            Self::Not(condition) => !condition.holds(block, lanes),
        }
    }
}

impl Adder {
    fn holds(&self, block: &Block, lanes: u64) -> u64 {
        let indicators: Vec<u64> = (self.indicators.iter())
            .map(|indicator| indicator.holds(block, lanes))
            .collect();
        let read = |literal: &Literal| match block.planes.get(literal.plane) {
            Some(plane) => plane ^ literal.flip,
            None => indicators[literal.plane - block.planes.len()] ^ literal.flip,
        };
        let mut comparison = Comparison::new(self.low, self.high);
        let mut addends = Vec::with_capacity(64);
        for column in &self.columns {
            addends.extend(column.iter().map(read));
            addends.resize(addends.len().next_multiple_of(2), 0);
            block.count(16 + 3 * addends.len());
            let (carries, mut sum) = (addends.len() / 2, 0);
            for pair in 0..carries {
                let (a, b) = (addends[2 * pair], addends[2 * pair + 1]);
                addends[pair] = a & b | sum & (a ^ b);
                sum ^= a ^ b;
            }
            addends.truncate(carries);
            comparison.read(sum);
        }
        comparison.within()
    }
}

/// Compiles conditions on the marking that lies at `offset` from the one in a lane.
#[derive(Clone, Copy)]
pub struct Compiler<'a> {
    pub net: &'a Net,
    pub layout: &'a Layout,
    pub offset: &'a [(PlaceId, i64)],
}

impl<'a> Compiler<'a> {
    pub fn new(net: &'a Net, layout: &'a Layout) -> Self {
        let offset = &[];
        Self {
            net,
            layout,
            offset,
        }
    }

    pub fn compile(self, predicate: &Predicate) -> Condition {
        let mut condition = Condition::default();
        self.require(&mut condition, predicate);
        condition
    }

    pub fn require(self, all: &mut Condition, predicate: &Predicate) {
        match predicate {
            Predicate::Constant(true) => {}
            Predicate::Constant(false) => all.exclude(Condition::default()),
            Predicate::Between { sum, low, high } => match sum.places[..] {
                _ if !sum.operations.is_empty() => {
                    self.require_scalar(all, Sum::clone(sum), *low, *high)
                }
                [(place, 1)] if sum.is_linear() => {
                    self.require_tokens(all, place, *low, *high);
                }
                _ => self.require_sum(all, sum, *low, *high),
            },
            Predicate::Not(part) => all.exclude(self.compile(part)),
            Predicate::All(parts) => parts.iter().for_each(|part| self.require(all, part)),
            Predicate::Any(parts) => {
                let mut none = Condition::default();
                parts
                    .iter()
                    .for_each(|part| none.exclude(self.compile(part)));
                all.exclude(none);
            }
            Predicate::Enabled(id) => self.require_enabled(all, &self.net.transitions[*id]),
            Predicate::Named(definition) if definition.is_short() => {
                self.require(all, &definition.meaning)
            }
            Predicate::Named(_) => {
                let indicators = vec![(predicate.clone(), 1)];
                self.require_scalar(
                    all,
                    Sum {
                        indicators,
                        ..Sum::default()
                    },
                    1,
                    1,
                );
            }
            Predicate::Initial => self.require(all, &self.net.starting()),
        }
    }

    fn require_scalar(self, all: &mut Condition, sum: Sum, low: i128, high: i128) {
        let offset = |place| self.offset_of(place) as i64;
        let scalar = Scalar::new(self.net, self.layout, &Integer { sum, constant: 0 }, offset);
        all.parts.push(Part::Scalar(Box::new((scalar, low, high))));
    }

    pub fn require_enabled(self, all: &mut Condition, transition: &Transition) {
        for &(place, weight) in &transition.pre {
            self.require_tokens(all, place, weight.into(), i128::MAX);
        }
        for &(place, weight) in &transition.inhibitors {
            self.require_tokens(all, place, i128::MIN, i128::from(weight) - 1);
        }
        (transition.parties.iter()).for_each(|party| self.require(all, &party.enabling()));
    }

    pub fn require_tokens(self, all: &mut Condition, place: PlaceId, low: i128, high: i128) {
        let field = self.layout.fields[place];
        let (plane, most) = (field.bits().start, field.most().into());
        match clamp(low, high, self.offset_of(place), most) {
            None => all.exclude(Condition::default()),
            Some((0, high)) if high == most => {}
            Some((low, high)) if low == high && field.width <= 6 => {
                let flip = |bit: usize| (low as u64 >> bit & 1).wrapping_sub(1);
                let bits = 0..field.width as usize;
                (all.literals).extend(bits.map(|bit| Literal {
                    plane: plane + bit,
                    flip: flip(bit),
                }));
            }
            Some((low, high)) => all
                .parts
                .push(Part::Field(field.bits(), low as u64, high as u64)),
        }
    }

    /// A bit `b` of negative weight `-w` enters the circuit as `w * !b`, and `-w` as a constant.
    fn require_sum(self, all: &mut Condition, sum: &Sum, low: i128, high: i128) {
        let mut columns: Vec<Vec<Literal>> = vec![Vec::new(); 128];
        let (mut constant, mut most) = (0_i128, 0_u128);
        let mut add = |plane: usize, weight: i64, shift: usize| {
            let flip = (weight >> 63) as u64;
            constant += i128::from(weight.min(0)) << shift;
            most += u128::from(weight.unsigned_abs()) << shift;
            for bit in ones(weight.unsigned_abs()) {
                columns[shift + bit].push(Literal { plane, flip });
            }
        };
        let mut offset = 0;
        for &(place, weight) in &sum.places {
            offset += i128::from(weight) * self.offset_of(place);
            let planes = self.layout.fields[place].bits().enumerate();
            planes.for_each(|(shift, plane)| add(plane, weight, shift));
        }
        let mut indicators = Vec::new();
        for (part, weight) in &sum.indicators {
            add(self.layout.words * 64 + indicators.len(), *weight, 0);
            indicators.push(self.compile(part));
        }
        columns.truncate((u128::BITS - most.leading_zeros()) as usize);
        columns.shrink_to_fit();
        match clamp(low, high, constant + offset, most) {
            None => all.exclude(Condition::default()),
            Some((0, high)) if high == most => {}
            Some((low, high)) => all.parts.push(Part::Sum(Box::new(Adder {
                indicators,
                columns,
                low,
                high,
            }))),
        }
    }

    fn offset_of(self, place: PlaceId) -> i128 {
        let term = self
            .offset
            .binary_search_by_key(&place, |&(place, _)| place);
        term.map_or(0, |term| self.offset[term].1.into())
    }
}

/// The values `x` in `0..=most` with `low <= x + offset <= high`, if there are any.
fn clamp(low: i128, high: i128, offset: i128, most: u128) -> Option<(u128, u128)> {
    let low = low.saturating_sub(offset).max(0) as u128;
    let high = u128::try_from(high.saturating_sub(offset)).ok()?.min(most);
    (low <= high).then_some((low, high))
}

impl Condition {
    /// Adds the negation of another condition.
    fn exclude(&mut self, mut other: Self) {
        match (&other.literals[..], &mut other.parts[..]) {
            (&[Literal { plane, flip }], []) => self.literals.push(Literal { plane, flip: !flip }),
            ([], [Part::Not(inner)]) => {
                self.literals.append(&mut inner.literals);
                self.parts.append(&mut inner.parts);
            }
            _ => self.parts.push(Part::Not(other)),
        }
    }
}
