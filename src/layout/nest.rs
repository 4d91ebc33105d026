//! Lays out each instance, innermost first, and then moves it as one block. So a box holds its own
//! nodes only, and instances of one component look alike.

use rustc_hash::FxHashMap;

use super::links;
use super::problem::{Cell, Link, Pin, Problem, Role, Spot};
use super::solve::Solver;
use crate::model::Net;

/// An instance is laid out with its outer neighbours, if it has no more than this many, so that the
/// nodes which they touch end up on its rim.
const MOST_GUESTS: usize = 8;

pub struct Arrangement {
    pub cells: Vec<Cell>,
    pub blocks: Vec<Block>,
    pub size: Cell,
    /// There are so many arcs that they need more room between the nodes.
    pub dense: bool,
}

pub struct Block {
    pub instance: usize,
    pub first: Cell,
    pub last: Cell,
    /// 1 for an instance with no other inside.
    pub layers: usize,
}

/// An instance, or the whole net.
#[derive(Clone, Default)]
struct Group {
    /// Those of finished inner groups included.
    nodes: Vec<usize>,
    inner: Vec<usize>,
    size: Cell,
}

struct Nest<'a> {
    links: Vec<Link>,
    links_at: Vec<Vec<usize>>,
    /// Relative to the outermost finished group that holds the node.
    cells: Vec<Cell>,
    solver: &'a mut Solver,
}

pub fn arrange(net: &Net, solver: &mut Solver) -> Arrangement {
    let root = net.instances.len();
    let count = net.nodes().count();
    let mut groups = vec![Group::default(); root + 1];
    for (index, node) in net.nodes().enumerate() {
        groups[node.instance.unwrap_or(root)].nodes.push(index);
    }
    for (index, instance) in net.instances.iter().enumerate() {
        groups[instance.parent.unwrap_or(root)].inner.push(index);
    }
    let mut order = vec![root];
    for next in 0..=root {
        order.extend(
            order
                .get(next)
                .map_or(&[][..], |&group| &groups[group].inner),
        );
    }
    let links = links::of(net);
    let mut links_at = vec![Vec::new(); count];
    for (index, link) in links.iter().enumerate() {
        link.ends.iter().for_each(|&end| links_at[end].push(index));
    }
    let mut nest = Nest {
        solver,
        cells: vec![[0, 0]; count],
        links,
        links_at,
    };
    for &index in order.iter().rev() {
        let mut group = std::mem::take(&mut groups[index]);
        let inner = group
            .inner
            .iter()
            .map(|&inner| std::mem::take(&mut groups[inner]));
        let inner = inner.filter(|inner| !inner.nodes.is_empty()).collect();
        nest.lay_out(&mut group, inner);
        groups[index] = group;
    }
    let has_flow = nest.links.iter().any(|link| link.role == Role::Flow);
    let (mut cells, mut size) = (nest.cells, groups[root].size);
    // Processes run downwards, unless that makes the picture much taller than wide.
    if size[1] > size[0] * if has_flow { 3 } else { 1 } {
        size.reverse();
        cells.iter_mut().for_each(|cell| cell.reverse());
    }
    let blocks = blocks(net, &cells, &order[1..]);
    Arrangement {
        cells,
        blocks,
        size,
        dense: 4 * nest.links.len() > 9 * count,
    }
}

impl Nest<'_> {
    fn lay_out(&mut self, group: &mut Group, inner: Vec<Group>) {
        let mut problem = Problem::default();
        let add = |problem: &mut Problem, size, offsets: &mut dyn Iterator<Item = Cell>| {
            let item = problem.sizes.len();
            problem.sizes.push(size);
            problem
                .pins
                .extend(offsets.map(|offset| Pin { item, offset }));
        };
        for _ in &group.nodes {
            add(&mut problem, [1, 1], &mut [[0, 0]].into_iter());
        }
        for block in inner {
            let mut offsets = block.nodes.iter().map(|&node| self.cells[node]);
            add(&mut problem, block.size, &mut offsets);
            group.nodes.extend(block.nodes);
        }
        let (items, members) = (problem.sizes.len(), group.nodes.len());
        let mut pins: FxHashMap<usize, usize> = group.nodes.iter().copied().zip(0..).collect();
        let touching = group.nodes.iter().flat_map(|&node| &self.links_at[node]);
        let mut touching: Vec<usize> = touching.copied().collect();
        touching.sort_unstable();
        touching.dedup();
        let (inside, mut leaving): (Vec<Link>, Vec<Link>) = (touching.iter())
            .map(|&link| self.links[link])
            .partition(|link| link.ends.iter().all(|end| pins.contains_key(end)));
        leaving.retain(|link| link.role != Role::Control);
        if leaving.len() > MOST_GUESTS {
            leaving.clear();
        }
        for link in inside.into_iter().chain(leaving) {
            let ends = link.ends.map(|node| {
                *pins.entry(node).or_insert_with(|| {
                    add(&mut problem, [1, 1], &mut [[0, 0]].into_iter());
                    problem.pins.len() - 1
                })
            });
            let link = Link { ends, ..link };
            let [from, to] = problem.items(&link);
            problem.links.extend((from != to).then_some(link));
        }
        let mut spots = self.solver.solve(&problem);
        group.size = problem.squeeze(
            &mut spots[..items],
            if problem.sizes.len() > items { 0 } else { 2 },
        );
        // Tokens should enter on the left and leave on the right.
        let crossings = problem
            .links
            .iter()
            .filter(|link| link.role == Role::Across);
        let from_middle = |pin| 2 * problem.pin_cell(&spots, pin)[0] + 1 - group.size[0];
        let drifts = crossings.map(|link| match link.ends {
            [from, to] if to >= members => from_middle(from),
            [from, to] if from >= members => -from_middle(to),
            _ => 0,
        });
        let mirrored = [drifts.sum::<i32>() < 0, false];
        let turn = Spot {
            corner: [0, 0],
            mirrored,
        };
        for pin in 0..members {
            self.cells[group.nodes[pin]] = turn.cell(group.size, problem.pin_cell(&spots, pin));
        }
    }
}

/// Both `order` and the result have each instance before those inside it.
fn blocks(net: &Net, cells: &[Cell], order: &[usize]) -> Vec<Block> {
    let empty = |instance| Block {
        instance,
        first: [i32::MAX; 2],
        last: [i32::MIN; 2],
        layers: 0,
    };
    let mut blocks: Vec<Block> = (0..net.instances.len()).map(empty).collect();
    let grow = |block: &mut Block, first: Cell, last: Cell, layers: usize| {
        block.first = [0, 1].map(|axis| block.first[axis].min(first[axis]));
        block.last = [0, 1].map(|axis| block.last[axis].max(last[axis]));
        block.layers = block.layers.max(layers + 1);
    };
    for (node, &cell) in net.nodes().zip(cells) {
        if let Some(instance) = node.instance {
            grow(&mut blocks[instance], cell, cell, 0);
        }
    }
    for &instance in order.iter().rev() {
        let Block {
            first,
            last,
            layers,
            ..
        } = blocks[instance];
        if let (Some(parent), 1..) = (net.instances[instance].parent, layers) {
            grow(&mut blocks[parent], first, last, layers);
        }
    }
    blocks.retain(|block| block.layers > 0);
    blocks.sort_by_key(|block| std::cmp::Reverse(block.layers));
    blocks
}
