//! Draws each process in layers, as a textbook does, and makes it one rigid item.
//!
//! A process is a connected, acyclic set of flow links. Its steps run down, a sequence keeps to one
//! column, and a fork stands midway above its branches.

use super::problem::{Cell, Pin, Problem, Role, Spot, is_strip, levels};

/// A process up to this many cells long is never broken up.
const SHORT: i32 = 24;

/// A problem in which each process is one item. Its links include those inside a process.
pub struct Merged {
    pub problem: Problem,
    /// The cells that each item holds. Others may stand in a process's gaps.
    pub footprints: Vec<Vec<Cell>>,
    /// For each item, the original ones that it is made of, and their offsets.
    members: Vec<Vec<(usize, Cell)>>,
}

impl Merged {
    /// Without `rigid`, each item stays by itself.
    pub fn new(original: &Problem, rigid: bool) -> Self {
        let steps = original
            .links
            .iter()
            .filter(|link| rigid && link.role == Role::Flow);
        let steps = steps.map(|link| original.items(link));
        let steps = steps.filter(|ends| ends.iter().all(|&end| original.sizes[end] == [1, 1]));
        let members = group(original.sizes.len(), steps);
        let mut merged = Self {
            problem: original.clone(),
            footprints: Vec::new(),
            members,
        };
        merged.problem.sizes.clear();
        let mut homes = vec![(0, [0, 0]); original.sizes.len()];
        for (index, members) in merged.members.iter().enumerate() {
            let mut cells = Vec::new();
            for &(item, [x, y]) in members {
                homes[item] = (index, [x, y]);
                let [width, height] = original.sizes[item];
                cells.extend((y..y + height).flat_map(|y| (x..x + width).map(move |x| [x, y])));
            }
            merged.problem.sizes.push(extent(cells.iter().copied()));
            merged.footprints.push(cells);
        }
        for pin in &mut merged.problem.pins {
            let (item, shift) = homes[pin.item];
            let offset = [0, 1].map(|axis| pin.offset[axis] + shift[axis]);
            *pin = Pin { item, offset };
        }
        merged
    }

    /// Where each item's corner would be, and which way round it is, in a sketch of the original.
    pub fn fit(&self, centres: &[[f32; 2]]) -> Vec<([f32; 2], [bool; 2])> {
        let fits = self
            .members
            .iter()
            .zip(&self.problem.sizes)
            .map(|(members, size)| {
                let mean = |value: &dyn Fn(&(usize, Cell)) -> f32| {
                    members.iter().map(value).sum::<f32>() / members.len() as f32
                };
                let [x, y] = [0, 1].map(|axis| {
                    let sketched = mean(&|&(item, _)| centres[item][axis]);
                    let drawn = mean(&|(_, offset)| offset[axis] as f32);
                    let agreement = mean(&|&(item, offset)| {
                        centres[item][axis] * (offset[axis] as f32 - drawn)
                    });
                    let last = (size[axis] - 1) as f32;
                    match members.len() {
                        1 => (sketched - last / 2.0, false),
                        _ if agreement < 0.0 => (sketched - (last - drawn), true),
                        _ => (sketched - drawn, false),
                    }
                });
                ([x.0, y.0], [x.1, y.1])
            });
        fits.collect()
    }

    /// The spots of the original items.
    pub fn unmerge(&self, spots: &[Spot]) -> Vec<Spot> {
        let mut original = vec![Spot::default(); self.members.iter().map(Vec::len).sum()];
        for ((members, &spot), &size) in self.members.iter().zip(spots).zip(&self.problem.sizes) {
            for &(item, offset) in members {
                let alone = members.len() == 1;
                original[item] = if alone {
                    spot
                } else {
                    Spot::at(spot.cell(size, offset))
                };
            }
        }
        original
    }

    pub fn is_process(&self, item: usize) -> bool {
        self.members[item].len() > 1
    }
}

fn extent(cells: impl Iterator<Item = Cell>) -> Cell {
    cells.fold([1, 1], |[width, height], [x, y]| {
        [width.max(x + 1), height.max(y + 1)]
    })
}

/// For each item, those one step before it and those one step after it.
struct Steps([Vec<Vec<usize>>; 2]);

fn group(items: usize, ends: impl Iterator<Item = [usize; 2]>) -> Vec<Vec<(usize, Cell)>> {
    let mut steps = Steps([vec![Vec::new(); items], vec![Vec::new(); items]]);
    for [from, to] in ends {
        steps.0[0][to].push(from);
        steps.0[1][from].push(to);
    }
    let either = |item: usize| [&steps.0[0][item][..], &steps.0[1][item]].concat();
    let neighbours: Vec<Vec<usize>> = (0..items).map(either).collect();
    let mut seen = vec![false; items];
    let mut groups = Vec::new();
    for start in 0..items {
        if seen[start] {
            continue;
        }
        let mut members = levels(&neighbours, start, &mut seen).concat();
        members.sort_unstable();
        let drawing = steps.layers(&members).map(|layers| steps.columns(layers));
        let is_compact = |drawing: &Vec<(usize, Cell)>| {
            let size = extent(drawing.iter().map(|member| member.1));
            size[0].max(size[1]) <= SHORT || !is_strip(size)
        };
        match drawing.filter(is_compact) {
            Some(drawing) => groups.push(drawing),
            None => groups.extend(members.into_iter().map(|item| vec![(item, [0, 0])])),
        }
    }
    groups
}

impl Steps {
    /// `None` if the steps form a cycle.
    fn layers(&self, members: &[usize]) -> Option<Vec<Vec<usize>>> {
        let [before, after] = &self.0;
        let mut waiting: Vec<usize> = before.iter().map(Vec::len).collect();
        let mut rank = vec![0; before.len()];
        let mut order: Vec<usize> = members
            .iter()
            .copied()
            .filter(|&item| waiting[item] == 0)
            .collect();
        for next in 0..members.len() {
            let item = *order.get(next)?;
            for &later in &after[item] {
                rank[later] = rank[later].max(rank[item] + 1);
                waiting[later] -= 1;
                order.extend((waiting[later] == 0).then_some(later));
            }
        }
        // A short branch that only joins the process starts just above the join.
        let mut is_entry = vec![false; before.len()];
        for &item in &order {
            is_entry[item] =
                after[item].len() == 1 && before[item].iter().all(|&earlier| is_entry[earlier]);
        }
        for &item in order.iter().rev().filter(|&&item| is_entry[item]) {
            rank[item] = rank[after[item][0]] - 1;
        }
        let mut layers = vec![Vec::new(); members.iter().map(|&item| rank[item]).max()? + 1];
        members
            .iter()
            .for_each(|&item| layers[rank[item]].push(item));
        Some(layers)
    }

    /// Sweeps down and up to untangle the layers, and last outwards from the widest one.
    fn columns(&self, mut layers: Vec<Vec<usize>>) -> Vec<(usize, Cell)> {
        let mut x = vec![0.0; self.0[0].len()];
        let count = layers.len();
        let widest = (0..count)
            .rev()
            .max_by_key(|&layer| layers[layer].len())
            .unwrap_or(0);
        // Between branches there is room for the resources that they share: more between long ones.
        let long = layers.iter().filter(|layer| layer.len() > 1).count() > 4;
        let gap = if long && layers[widest].len() <= 3 {
            4.0
        } else {
            2.0
        };
        for (first, last) in [(0, count), (0, widest), (widest + 1, widest)] {
            (first..count).for_each(|layer| align(&mut layers[layer], &self.0[0], gap, &mut x));
            (0..last)
                .rev()
                .for_each(|layer| align(&mut layers[layer], &self.0[1], gap, &mut x));
        }
        let left = layers
            .iter()
            .flatten()
            .map(|&item| x[item] as i32)
            .min()
            .unwrap_or(0);
        let (mut cells, mut y) = (Vec::new(), -1);
        for layer in layers {
            // Steps that run far sideways get more rows, or they would lie flat on one another.
            let steps = layer
                .iter()
                .flat_map(|&to| self.0[0][to].iter().map(move |&from| (from, to)));
            let sideways = steps.map(|(from, to)| (x[from] - x[to]).abs() as i32).max();
            y += (sideways.unwrap_or(0) - 1).clamp(1, 3);
            cells.extend(layer.iter().map(|&item| (item, [x[item] as i32 - left, y])));
        }
        cells
    }
}

/// Puts each item as near to the mean of its guides as the gaps allow (pool adjacent violators).
fn align(layer: &mut [usize], guides: &[Vec<usize>], gap: f32, x: &mut [f32]) {
    let wish = |item: usize| match guides[item].len() {
        0 => x[item],
        count => guides[item].iter().map(|&guide| x[guide]).sum::<f32>() / count as f32,
    };
    layer.sort_by(|&a, &b| wish(a).total_cmp(&wish(b)));
    let mut pools: Vec<(f32, f32)> = Vec::new();
    for (index, &item) in layer.iter().enumerate() {
        let (mut sum, mut count) = (wish(item) - gap * index as f32, 1.0);
        while let Some(pool) = pools.pop_if(|pool| pool.0 / pool.1 > sum / count) {
            (sum, count) = (sum + pool.0, count + pool.1);
        }
        pools.push((sum, count));
    }
    let starts = pools
        .iter()
        .flat_map(|&(sum, count)| std::iter::repeat_n(sum / count, count as usize));
    for (index, (&item, start)) in layer.iter().zip(starts).enumerate() {
        x[item] = (start + 0.5).floor() + gap * index as f32;
    }
}
