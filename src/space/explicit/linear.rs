//! The greatest value of a linear function over a set.
//!
//! The function is linear in the bits of a packed marking too, so a table for each byte that it
//! reads gives its value in a few look-ups. A set that is asked often is folded into a [`Graph`].

use super::Explicit;
use super::graph::{Graph, byte};
use super::layout::Layout;
use super::set::{Memo, ones};
use super::table::{Id, View};
use crate::model::{Marking, PlaceId};
use crate::random::tie_break;
use crate::space::Set;
use crate::space::{Space, Stop};

/// Fewer markings than this do not repay the making of tables.
const FEWEST_FOR_TABLES: usize = 48;
/// More tables than this do not stay in the cache.
const MOST_TABLES: usize = 128;
const CHUNK: usize = 512;
/// A set that is asked this often is likely to be asked often enough to repay folding it.
const SCANS_BEFORE_FOLDING: u32 = 6;

/// A byte of a row, and what each of its bits weighs.
struct Byte {
    index: usize,
    weights: [i128; 8],
}

impl Byte {
    #[inline(always)]
    fn read(&self, row: &[u64]) -> u8 {
        byte(row, self.index)
    }

    fn table(&self) -> [i64; 256] {
        let mut table = [0; 256];
        for (bit, &weight) in self.weights.iter().enumerate() {
            let (known, rest) = table.split_at_mut(1 << bit);
            (rest.iter_mut().zip(known))
                .for_each(|(with, without)| *with = *without + weight as i64);
        }
        table
    }
}

struct Linear {
    bytes: Vec<Byte>,
    /// One for each byte, where they pay and every value fits 64 bits.
    tables: Option<Vec<[i64; 256]>>,
}

impl Linear {
    fn new(layout: &Layout, terms: impl Iterator<Item = (PlaceId, i64)>, markings: usize) -> Self {
        let mut bytes: Vec<Byte> = Vec::new();
        let mut magnitude = 0_u128;
        let mut terms: Vec<_> = terms
            .map(|(place, weight)| (layout.fields[place], weight))
            .collect();
        terms.sort_unstable_by_key(|(field, _)| field.bits().start);
        for (field, weight) in terms {
            for (shift, bit) in field.bits().enumerate() {
                if bytes.last().is_none_or(|byte| byte.index != bit / 8) {
                    let (index, weights) = (bit / 8, [0; 8]);
                    bytes.push(Byte { index, weights });
                }
                let (last, weight) = (bytes.len() - 1, i128::from(weight) << shift);
                bytes[last].weights[bit % 8] += weight;
                magnitude = magnitude.saturating_add(weight.unsigned_abs());
            }
        }
        let tabled = markings >= FEWEST_FOR_TABLES
            && bytes.len() <= MOST_TABLES
            && i64::try_from(magnitude).is_ok();
        let tables = tabled.then(|| bytes.iter().map(Byte::table).collect());
        Self { bytes, tables }
    }

    /// A table for each byte of a row that holds tokens, read or not.
    fn full_tables(&self, layout: &Layout) -> Option<Vec<[i64; 256]>> {
        let tables = self.tables.as_ref()?;
        let mut full = vec![[0; 256]; layout.bytes];
        for (byte, table) in self.bytes.iter().zip(tables) {
            full[byte.index] = *table;
        }
        Some(full)
    }

    /// Keeps the ids at which the function is greatest, and returns its value there.
    fn keep_greatest(&self, table: View, ids: &mut Vec<Id>, floor: i128) -> i128 {
        let mut best = floor;
        let mut kept = 0;
        for index in 0..ids.len() {
            let row = table.row(ids[index]);
            let value = match &self.tables {
                Some(tables) => {
                    let mut value = 0;
                    for (position, byte) in self.bytes.iter().enumerate() {
                        value += tables[position][usize::from(byte.read(row))];
                    }
                    value.into()
                }
                None => (self.bytes.iter())
                    .flat_map(|byte| ones(byte.read(row).into()).map(|bit| byte.weights[bit]))
                    .sum(),
            };
            if value >= best {
                if value > best {
                    (best, kept) = (value, 0);
                }
                ids[kept] = ids[index];
                kept += 1;
            }
        }
        ids.truncate(kept);
        best
    }

    fn steps(&self, markings: usize) -> u64 {
        let each = if self.tables.is_some() { 1 } else { 6 };
        (markings * (3 + each * self.bytes.len()) / 20) as u64
    }
}

impl Explicit<'_> {
    pub(super) fn greatest(
        &self,
        set: &Set,
        terms: &[(PlaceId, i64)],
    ) -> Result<Option<(i128, Marking)>, Stop> {
        let table = self.table.borrow();
        let (layout, view) = (&table.layout, table.view());
        let function = Linear::new(layout, terms.iter().copied(), set.len());
        self.meter().spend(20 * function.bytes.len() as u64)?;
        let mut memo = set.memo().borrow_mut();
        if memo.widenings != layout.widenings {
            *memo = Memo::default();
            memo.widenings = layout.widenings;
        }
        if let Some(graph) = &memo.graph
            && let Some(weights) = function.full_tables(layout)
        {
            self.meter().spend(graph.steps())?;
            let (value, row) = graph.longest(&weights)?;
            return Ok(Some((value.into(), layout.unpack(&row))));
        }

        let ties = (0..layout.fields.len()).map(|place| (place, tie_break(place)));
        let ties = Linear::new(layout, ties, set.len());
        self.meter().spend(20 * ties.bytes.len() as u64)?;
        memo.scans = memo.scans.saturating_add(1);
        if memo.scans == SCANS_BEFORE_FOLDING
            && let Some(ties) = ties.full_tables(layout)
        {
            memo.graph = match set
                .bits()
                .list()
                .and_then(|ids| Graph::new(view, ids, &ties))
            {
                Err(Stop::Memory) => None,
                graph => graph?,
            };
        }

        let (mut value, mut tie, mut best) = (i128::MIN, i128::MIN, None);
        let mut ids = Vec::new();
        set.bits().chunks(CHUNK, |chunk| {
            chunk.clone_into(&mut ids);
            let greatest = function.keep_greatest(view, &mut ids, value);
            if greatest > value {
                (value, tie) = (greatest, i128::MIN);
            }
            let steps = function.steps(chunk.len()) + ties.steps(ids.len());
            tie = ties.keep_greatest(view, &mut ids, tie);
            best = ids.last().copied().or(best);
            self.meter().spend(steps)
        })?;
        Ok(best.map(|id| (value, layout.unpack(view.row(id)))))
    }
}
