//! One level of the layout: items to put on the grid, and the links between them.

/// Column and row, or a width and a height in cells.
pub type Cell = [i32; 2];

/// An item is a node, or an instance whose inside is already laid out.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Problem {
    pub sizes: Vec<Cell>,
    pub pins: Vec<Pin>,
    /// Between pins of different items.
    pub links: Vec<Link>,
}

/// A node, and where it stands in its item.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Pin {
    pub item: usize,
    pub offset: Cell,
}

/// All the arcs between two nodes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Link {
    pub ends: [usize; 2],
    /// How much its length matters.
    pub pull: u8,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    /// A step of a process. Such steps read best in a straight line.
    Flow,
    /// A step into or out of an instance. Instances read best from left to right.
    Across,
    Plain,
    Control,
}

/// Where an item stands, and whether it is mirrored along each axis.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Spot {
    pub corner: Cell,
    pub mirrored: [bool; 2],
}

impl Spot {
    pub fn at(corner: Cell) -> Self {
        Self {
            corner,
            mirrored: [false; 2],
        }
    }

    /// The cell at `offset` in an item of this size.
    pub fn cell(self, size: Cell, offset: Cell) -> Cell {
        [0, 1].map(|axis| match self.mirrored[axis] {
            true => self.corner[axis] + size[axis] - 1 - offset[axis],
            false => self.corner[axis] + offset[axis],
        })
    }
}

impl Problem {
    pub fn items(&self, link: &Link) -> [usize; 2] {
        link.ends.map(|pin| self.pins[pin].item)
    }

    pub fn pin_cell(&self, spots: &[Spot], pin: usize) -> Cell {
        let Pin { item, offset } = self.pins[pin];
        spots[item].cell(self.sizes[item], offset)
    }

    /// For each item, the items that it is linked to.
    pub fn neighbours(&self) -> Vec<Vec<usize>> {
        let mut neighbours = vec![Vec::new(); self.sizes.len()];
        for link in &self.links {
            let [from, to] = self.items(link);
            neighbours[from].push(to);
            neighbours[to].push(from);
        }
        neighbours
    }

    pub fn area(&self) -> f64 {
        let areas = self.sizes.iter().map(|&[w, h]| f64::from(w) * f64::from(h));
        areas.sum()
    }

    /// Turns the drawing so that most steps run down, and instances from left to right.
    pub fn orient(&self, spots: &mut [Spot]) {
        for (axis, role) in [Role::Across, Role::Flow].into_iter().enumerate() {
            let steps = self.links.iter().filter(|link| link.role == role);
            let ends = steps.map(|link| link.ends.map(|pin| self.pin_cell(spots, pin)[axis]));
            let drift: i32 = ends.map(|[from, to]| (to - from).signum()).sum();
            // Otherwise what is declared first comes first.
            let ranks = (1 - self.links.len() as i64..).step_by(2);
            let cells = self
                .links
                .iter()
                .map(|link| self.pin_cell(spots, link.ends[0])[axis]);
            let order: i64 = ranks
                .zip(cells)
                .map(|(rank, at)| rank * i64::from(at))
                .sum();
            // Instances are the right way round already.
            let instances = spots
                .iter()
                .zip(&self.sizes)
                .filter(|(_, size)| **size != [1, 1]);
            let upright: i32 = instances
                .map(|(spot, _)| if spot.mirrored[axis] { -1 } else { 1 })
                .sum();
            if (upright, drift, order) < (0, 0, 0) {
                for (spot, size) in spots.iter_mut().zip(&self.sizes) {
                    spot.corner[axis] = -spot.corner[axis] - size[axis];
                    spot.mirrored[axis] ^= true;
                }
            }
        }
    }

    /// Narrows each run of empty rows or columns to `kept`. Returns the size that is left.
    pub fn squeeze(&self, spots: &mut [Spot], kept: i32) -> Cell {
        [0, 1].map(|axis| {
            let mut order: Vec<usize> = (0..spots.len()).collect();
            order.sort_by_key(|&item| spots[item].corner[axis]);
            let first = order.first().map_or(0, |&item| spots[item].corner[axis]);
            let (mut shift, mut end) = (first, 0);
            for item in order {
                let start = &mut spots[item].corner[axis];
                shift = shift.max(*start - end - kept);
                *start -= shift;
                end = end.max(*start + self.sizes[item][axis]);
            }
            end
        })
    }
}

/// Whether a drawing of this size is too long and thin for a page.
pub fn is_strip([width, height]: Cell) -> bool {
    width.max(height) > 4 * (width.min(height) + 1)
}

/// The items reached from `start` and not yet seen, level by level.
pub fn levels(neighbours: &[Vec<usize>], start: usize, seen: &mut [bool]) -> Vec<Vec<usize>> {
    seen[start] = true;
    let mut levels = Vec::new();
    let mut level = vec![start];
    while !level.is_empty() {
        let reached = level.iter().flat_map(|&item| &neighbours[item]).copied();
        let next = reached.filter(|&item| !std::mem::replace(&mut seen[item], true));
        let next = next.collect();
        levels.push(std::mem::replace(&mut level, next));
    }
    levels
}
