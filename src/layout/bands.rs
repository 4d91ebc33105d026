//! The linear-time layout: breadth-first levels become rows, and the strip that they make winds
//! down and up across the page.

use super::problem::{Cell, Problem, Role, Spot, levels};

struct Row {
    /// Each with its distance from the row's start.
    items: Vec<(usize, i32)>,
    width: i32,
    height: i32,
}

/// The problem must be connected.
pub fn arrange(problem: &Problem) -> Vec<Spot> {
    // A line of instances runs across the page, so there the axes change places.
    let sideways = problem.links.iter().any(|link| link.role == Role::Across);
    let turn = |[x, y]: Cell| if sideways { [y, x] } else { [x, y] };
    let sizes: Vec<Cell> = problem.sizes.iter().copied().map(turn).collect();
    let rows = rows(problem, &sizes);
    let length: i32 = rows.iter().map(|row| row.height).sum();
    // One cell stays free between the bands.
    let width = rows.iter().map(|row| row.width).max().unwrap_or(1) + 1;
    let bands = (f64::from(length) / f64::from(width))
        .sqrt()
        .round()
        .max(1.0) as i32;
    let height = (length + bands - 1) / bands;
    let mut spots = vec![Spot::default(); problem.sizes.len()];
    let (mut band, mut depth) = (0, 0);
    for row in rows {
        if depth >= height {
            (band, depth) = (band + 1, 0);
        }
        let upwards = band % 2 == 1;
        for (item, start) in row.items {
            let [w, h] = sizes[item];
            let across = start + (width - row.width) / 2;
            let [x, y] = match upwards {
                true => [width - across - w, height - depth - h],
                false => [across, depth],
            };
            spots[item] = Spot {
                corner: turn([band * width + x, y]),
                mirrored: [upwards && sideways, false],
            };
        }
        depth += row.height;
    }
    spots
}

fn rows(problem: &Problem, sizes: &[Cell]) -> Vec<Row> {
    let neighbours = problem.neighbours();
    let from = |start| levels(&neighbours, start, &mut vec![false; neighbours.len()]);
    let farthest = |start| from(start).last().map_or(start, |level| level[0]);
    // Twice, to start at the end of the net that is nearer to its first node.
    let levels = from(farthest(farthest(0)));
    let total: f64 = sizes.iter().map(|size| f64::from(size[0])).sum();
    let widest = (1.5 * total / levels.len() as f64).min(problem.area().sqrt() * 1.2);
    let mut rows: Vec<Row> = Vec::new();
    for level in levels {
        for (index, item) in level.into_iter().enumerate() {
            let [width, height] = sizes[item];
            match rows.last_mut() {
                Some(row) if index > 0 && f64::from(row.width) < widest => {
                    row.items.push((item, row.width));
                    row.width += width;
                    row.height = row.height.max(height);
                }
                _ => rows.push(Row {
                    items: vec![(item, 0)],
                    width,
                    height,
                }),
            }
        }
    }
    rows
}
