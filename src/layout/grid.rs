//! Which item holds which cell.

use rustc_hash::FxHashMap;

use super::problem::{Cell, Spot};
use super::process::Merged;

pub struct Grid<'a> {
    merged: &'a Merged,
    holders: FxHashMap<Cell, usize>,
}

fn cells(merged: &Merged, item: usize, spot: Spot) -> impl Iterator<Item = Cell> {
    let size = merged.problem.sizes[item];
    merged.footprints[item]
        .iter()
        .map(move |&offset| spot.cell(size, offset))
}

impl<'a> Grid<'a> {
    pub fn new(merged: &'a Merged) -> Self {
        let holders = FxHashMap::default();
        Self { merged, holders }
    }

    /// Another item that is in the way of this one.
    pub fn obstacle(&self, item: usize, spot: Spot) -> Option<usize> {
        let holders = cells(self.merged, item, spot).filter_map(|cell| self.holders.get(&cell));
        holders.copied().find(|&other| other != item)
    }

    pub fn fill(&mut self, item: usize, spot: Spot) {
        self.holders
            .extend(cells(self.merged, item, spot).map(|cell| (cell, item)));
    }

    pub fn clear(&mut self, item: usize, spot: Spot) {
        for cell in cells(self.merged, item, spot) {
            self.holders.remove(&cell);
        }
    }

    /// A free spot whose corner is near `wish`.
    pub fn nearest_free(&self, item: usize, wish: [f32; 2], mirrored: [bool; 2]) -> Spot {
        let [x, y] = wish.map(|coordinate| coordinate.round() as i32);
        let miss = |spot: &Spot| {
            let [dx, dy] = [0, 1].map(|axis| spot.corner[axis] as f32 - wish[axis]);
            ((dx * dx + dy * dy) * 64.0) as i64
        };
        let mut radius = 0;
        loop {
            let ring = (-radius..=radius).flat_map(|along| {
                [
                    [along, -radius],
                    [along, radius],
                    [-radius, along],
                    [radius, along],
                ]
            });
            let spots = ring.map(|[dx, dy]| Spot {
                corner: [x + dx, y + dy],
                mirrored,
            });
            let free = spots.filter(|&spot| self.obstacle(item, spot).is_none());
            if let Some(spot) = free.min_by_key(miss) {
                return spot;
            }
            radius += 1;
        }
    }
}
