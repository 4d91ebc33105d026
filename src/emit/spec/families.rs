//! Finds the runs of nodes, such as `busy[1]`, `busy[2]`, that one family would declare.

use std::collections::HashMap;
use std::ops::Range;

use crate::syntax::is_plain_name;

pub struct Family<'a> {
    pub base: &'a str,
    /// The nodes, in the order in which the family declares them.
    pub nodes: Range<usize>,
    /// The indices of each.
    pub members: Vec<Vec<i32>>,
}

fn split(name: &str) -> Option<(&str, Vec<i32>)> {
    let (base, indices) = name.strip_suffix(']')?.split_once('[')?;
    let index = |text: &str| {
        text.parse::<i32>()
            .ok()
            .filter(|index| index.to_string() == text)
    };
    let indices = indices.split(',').map(index).collect::<Option<_>>()?;
    is_plain_name(base).then_some((base, indices))
}

/// The name without its indices, if it has any.
pub fn base(name: &str) -> &str {
    split(name).map_or(name, |(base, _)| base)
}

/// The families among `names[range]`. Declaring one must give the same names in the same order, and
/// its base must be no other node's.
pub fn find<'a>(names: &'a [String], range: Range<usize>) -> Vec<Family<'a>> {
    let mut uses: HashMap<&str, usize> = HashMap::new();
    names
        .iter()
        .for_each(|name| *uses.entry(base(name)).or_default() += 1);
    let mut families = Vec::new();
    let mut start = range.start;
    for run in names[range].chunk_by(|a, b| base(a) == base(b)) {
        let members = run
            .iter()
            .map(|name| split(name).map(|(_, indices)| indices));
        let base = base(&run[0]);
        if let Some(members) = members.collect::<Option<Vec<_>>>()
            && uses[base] == run.len()
            && fills_box(&members)
        {
            let nodes = start..start + run.len();
            families.push(Family {
                base,
                nodes,
                members,
            });
        }
        start += run.len();
    }
    families
}

/// Whether these are all the indices from the first to the last, the last index running fastest.
fn fills_box(members: &[Vec<i32>]) -> bool {
    let (first, last) = (&members[0], &members[members.len() - 1]);
    let successor = |indices: &[i32]| {
        let axis = (0..indices.len()).rfind(|&axis| indices[axis] < last[axis])?;
        Some([&indices[..axis], &[indices[axis] + 1], &first[axis + 1..]].concat())
    };
    first.len() == last.len()
        && first.iter().zip(last).all(|(low, high)| low <= high)
        && members
            .windows(2)
            .all(|pair| successor(&pair[0]).as_ref() == Some(&pair[1]))
}

impl Family<'_> {
    /// As `finish[i in 1..3, j in 1..2]`; without `binders`, as `finish[1..3, 1..2]`.
    pub fn head(&self, binders: &[String]) -> String {
        let ends = self.members[0]
            .iter()
            .zip(&self.members[self.members.len() - 1]);
        let ranges = ends
            .enumerate()
            .map(|(axis, (low, high))| match binders.get(axis) {
                Some(binder) => format!("{binder} in {low}..{high}"),
                None => format!("{low}..{high}"),
            });
        format!("{}[{}]", self.base, ranges.collect::<Vec<_>>().join(", "))
    }

    pub fn dimensions(&self) -> usize {
        self.members[0].len()
    }

    /// An expression in the binders that has these values, one for each member.
    pub fn formula(&self, values: &[i32], binders: &[String]) -> Option<String> {
        if values.iter().all(|&value| value == values[0]) {
            return Some(values[0].to_string());
        }
        (0..self.dimensions()).find_map(|axis| {
            let pairs = values.iter().zip(&self.members);
            let mut offsets =
                pairs.map(|(&value, member)| i64::from(value) - i64::from(member[axis]));
            let (offset, binder) = (offsets.next()?, &binders[axis]);
            offsets.all(|other| other == offset).then(|| match offset {
                0 => binder.clone(),
                1.. => format!("{binder} + {offset}"),
                _ => format!("{binder} - {}", -offset),
            })
        })
    }
}
