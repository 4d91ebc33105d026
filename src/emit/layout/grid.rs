//! Which item holds which cell.

use rustc_hash::FxHashMap;

use super::problem::Cell;

#[derive(Default)]
pub struct Grid {
    holders: FxHashMap<Cell, usize>,
}

fn cells([x, y]: Cell, [width, height]: Cell) -> impl Iterator<Item = Cell> {
    (y..y + height).flat_map(move |y| (x..x + width).map(move |x| [x, y]))
}

impl Grid {
    /// The items that hold part of the rectangle, once for each cell.
    pub fn holders(&self, corner: Cell, size: Cell) -> impl Iterator<Item = usize> {
        cells(corner, size).filter_map(|cell| self.holders.get(&cell).copied())
    }

    pub fn fill(&mut self, corner: Cell, size: Cell, item: usize) {
        self.holders
            .extend(cells(corner, size).map(|cell| (cell, item)));
    }

    pub fn clear(&mut self, corner: Cell, size: Cell) {
        for cell in cells(corner, size) {
            self.holders.remove(&cell);
        }
    }

    /// The corner of a free rectangle whose centre is near this one.
    pub fn nearest_free(&self, centre: [f32; 2], size: Cell) -> Cell {
        let wish = [0, 1].map(|axis| centre[axis] - (size[axis] - 1) as f32 / 2.0);
        let [x, y] = wish.map(|coordinate| coordinate.round() as i32);
        let miss = |corner: &Cell| {
            let [dx, dy] = [0, 1].map(|axis| corner[axis] as f32 - wish[axis]);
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
            let corners = ring.map(|[dx, dy]| [x + dx, y + dy]);
            let free = corners.filter(|&corner| self.holders(corner, size).next().is_none());
            if let Some(corner) = free.min_by_key(miss) {
                return corner;
            }
            radius += 1;
        }
    }
}
