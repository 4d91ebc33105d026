//! From a sketch to the grid: the states in which a search starts.

use super::grid::Grid;
use super::problem::{Spot, is_strip};
use super::process::Merged;
use crate::random::Random;

/// Each item in the free cells nearest to its place in the sketch, large items first.
pub fn snapped(merged: &Merged, sketch: &[[f32; 2]]) -> Vec<Spot> {
    let fits = merged.fit(sketch);
    let mut order: Vec<usize> = (0..fits.len()).collect();
    order.sort_by_key(|&item| std::cmp::Reverse(merged.footprints[item].len()));
    let (mut grid, mut spots) = (Grid::new(merged), vec![Spot::default(); fits.len()]);
    for item in order {
        spots[item] = grid.nearest_free(item, fits[item].0, fits[item].1);
        grid.fill(item, spots[item]);
    }
    spots
}

/// The processes and instances side by side in the sketch's order, and each other node
/// amid its neighbours. A search hardly moves a large item, so would seldom find this.
pub fn abreast(merged: &Merged, sketch: &[[f32; 2]], random: &mut Random) -> Option<Vec<Spot>> {
    let (problem, fits) = (&merged.problem, merged.fit(sketch));
    let sizes = &problem.sizes;
    let (mut large, small): (Vec<usize>, Vec<usize>) =
        (0..fits.len()).partition(|&item| sizes[item] != [1, 1]);
    let middle = |item: usize| fits[item].0[0] + sizes[item][0] as f32 / 2.0;
    large.sort_by(|&a, &b| middle(a).total_cmp(&middle(b)));
    let (mut grid, mut spots) = (Grid::new(merged), vec![Spot::default(); fits.len()]);
    let gap = [1, 2, 3, 3][random.scaled(4)];
    let (mut width, mut height) = (0, 0);
    for &item in &large {
        let mut mirrored = fits[item].1;
        mirrored[0] ^= merged.is_process(item) && random.scaled(4) == 0;
        spots[item] = Spot {
            corner: [width, -sizes[item][1] / 2],
            mirrored,
        };
        grid.fill(item, spots[item]);
        width += sizes[item][0] + gap;
        height = sizes[item][1].max(height);
    }
    if large.is_empty() || is_strip([width - gap, height]) {
        return None;
    }
    let mut sums = vec![([0.0; 2], 0.0); fits.len()];
    for link in &problem.links {
        let [from, to] = problem.items(link);
        for (item, other, pin) in [(from, to, link.ends[1]), (to, from, link.ends[0])] {
            if sizes[other] != [1, 1] {
                let (cell, (sum, count)) = (problem.pin_cell(&spots, pin), sums[item]);
                sums[item] = (
                    [0, 1].map(|axis| sum[axis] + cell[axis] as f32),
                    count + 1.0,
                );
            }
        }
    }
    for item in small {
        let (sum, count) = sums[item];
        spots[item] =
            grid.nearest_free(item, sum.map(|sum| sum / f32::max(count, 1.0)), [false; 2]);
        grid.fill(item, spots[item]);
    }
    Some(spots)
}
