//! Writes the conditions, with the parts that several have in common named once.

use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::expression::{Expressions, Id, Node};
use crate::model::{Definition, Net, Predicate};

/// A name makes the reader look elsewhere, so it has to save this many others.
pub const LEAST_SAVING: usize = 3;
/// A part that is nested deeper gets a name, shared or not.
const DEEPEST: usize = 12;
/// Longer lists are not searched for pairs.
const WIDEST: usize = 48;

/// The definitions, each after those that it uses, and the conditions.
pub fn write(
    net: &Net,
    expressions: &Expressions,
    roots: &[Id],
    names: impl Iterator<Item = String>,
) -> (Vec<Arc<Definition>>, Vec<Predicate>) {
    let mut nodes = expressions.nodes.clone();
    flatten(&mut nodes, roots);
    extract_pairs(&mut nodes, roots);
    let mut writer = Writer {
        net,
        uses: uses(&nodes, roots),
        written: vec![None; nodes.len()],
        nodes,
        names,
        definitions: Vec::new(),
    };
    let conditions = roots
        .iter()
        .map(|&root| writer.write(root).predicate)
        .collect();
    (writer.definitions, conditions)
}

fn parts(node: &Node) -> &[Id] {
    match node {
        Node::Leaf(_) => &[],
        Node::Junction { parts, .. } => parts,
    }
}

/// By node, how many conditions and nodes within them have it as a part.
fn uses(nodes: &[Node], roots: &[Id]) -> Vec<usize> {
    let (mut uses, mut stack) = (vec![0; nodes.len()], roots.to_vec());
    while let Some(id) = stack.pop() {
        uses[id] += 1;
        if uses[id] == 1 {
            stack.extend(parts(&nodes[id]));
        }
    }
    uses
}

/// Merges each list that has one user into that, if it is of the same kind.
fn flatten(nodes: &mut [Node], roots: &[Id]) {
    let uses = uses(nodes, roots);
    for id in (0..nodes.len()).filter(|&id| uses[id] > 0) {
        let Node::Junction { all, parts } = nodes[id].clone() else {
            continue;
        };
        let spread = |part: Id| match &mut nodes[part] {
            Node::Junction { all: same, parts } if *same == all && uses[part] == 1 => {
                std::mem::take(parts)
            }
            _ => vec![part],
        };
        let mut parts: Vec<_> = parts.into_iter().flat_map(spread).collect();
        parts.sort_unstable();
        parts.dedup();
        nodes[id] = Node::Junction { all, parts };
    }
}

/// Makes a node of the two parts that most lists have, for as long as two lists have the same two
/// (Larsson and Moffat's Re-Pair).
fn extract_pairs(nodes: &mut Vec<Node>, roots: &[Id]) {
    let mut lists: FxHashMap<(bool, Id, Id), Vec<Id>> = FxHashMap::default();
    let uses = uses(nodes, roots);
    for (id, node) in nodes
        .iter()
        .enumerate()
        .filter(|(id, node)| uses[*id] > 0 && parts(node).len() <= WIDEST)
    {
        let Node::Junction { all, parts } = node else {
            continue;
        };
        for (index, &a) in parts.iter().enumerate() {
            (parts[index + 1..].iter())
                .for_each(|&b| lists.entry((*all, a, b)).or_default().push(id));
        }
    }
    let repeated = lists.iter().filter(|(_, users)| users.len() > 1);
    let mut queue: BinaryHeap<_> = repeated.map(|(&pair, users)| (users.len(), pair)).collect();
    while let Some((count, pair @ (all, a, b))) = queue.pop() {
        let mut users = lists.remove(&pair).unwrap_or_default();
        users.retain(|&user| [a, b].iter().all(|part| parts(&nodes[user]).contains(part)));
        if users.len() < count {
            queue.extend((users.len() > 1).then_some((users.len(), pair)));
            lists.insert(pair, users);
            continue;
        }
        let just_those = users
            .iter()
            .position(|&user| parts(&nodes[user]).len() == 2);
        let both = just_those.map_or(nodes.len(), |index| users.swap_remove(index));
        nodes.extend(just_those.is_none().then(|| Node::Junction {
            all,
            parts: vec![a, b],
        }));
        let mut new_pairs = Vec::new();
        for user in users {
            let Node::Junction { parts, .. } = &mut nodes[user] else {
                continue;
            };
            parts.retain(|part| ![a, b, both].contains(part));
            for &other in parts.iter() {
                let pair = (all, other.min(both), other.max(both));
                lists.entry(pair).or_default().push(user);
                new_pairs.push(pair);
            }
            parts.push(both);
        }
        new_pairs.sort_unstable();
        new_pairs.dedup();
        queue.extend(
            new_pairs
                .into_iter()
                .map(|pair| (lists[&pair].len(), pair))
                .filter(|it| it.0 > 1),
        );
    }
}

#[derive(Clone)]
struct Written {
    predicate: Predicate,
    names: usize,
    depth: usize,
}

struct Writer<'a, N> {
    net: &'a Net,
    nodes: Vec<Node>,
    uses: Vec<usize>,
    written: Vec<Option<Written>>,
    names: N,
    definitions: Vec<Arc<Definition>>,
}

impl<N: Iterator<Item = String>> Writer<'_, N> {
    fn write(&mut self, id: Id) -> Written {
        if let Some(known) = &self.written[id] {
            return known.clone();
        }
        let mut written = match self.nodes[id].clone() {
            Node::Leaf(predicate) => Written {
                names: self.net.words().names(&predicate),
                predicate,
                depth: 0,
            },
            Node::Junction { all, parts } => {
                let parts: Vec<_> = parts
                    .into_iter()
                    .map(|part| stacker::maybe_grow(1 << 16, 1 << 20, || self.write(part)))
                    .collect();
                Written {
                    names: parts.iter().map(|part| part.names).sum(),
                    depth: 1 + parts.iter().map(|part| part.depth).max().unwrap_or(0),
                    predicate: joined(all, parts.into_iter().map(|part| part.predicate)),
                }
            }
        };
        let (uses, names) = (self.uses[id], written.names);
        if uses * names >= uses + names + LEAST_SAVING || written.depth > DEEPEST {
            let name = self.names.next().unwrap_or_default();
            self.definitions.push(Arc::new(Definition {
                name,
                meaning: written.predicate,
            }));
            let predicate =
                Predicate::Named(Arc::clone(&self.definitions[self.definitions.len() - 1]));
            written = Written {
                predicate,
                names: 1,
                depth: 0,
            };
        }
        self.written[id] = Some(written.clone());
        written
    }
}

/// One list of the parts, with `!(a && b)` for `!a || !b`.
fn joined(all: bool, parts: impl Iterator<Item = Predicate>) -> Predicate {
    let spread = |part: Predicate| match (&part, all) {
        (Predicate::All(inner), true) | (Predicate::Any(inner), false) => inner.to_vec(),
        (Predicate::Not(inner), false) => match &**inner {
            Predicate::All(inner) => inner.iter().map(|it| !it.clone()).collect(),
            _ => vec![part],
        },
        _ => vec![part],
    };
    let mut parts: Vec<_> = parts.flat_map(spread).collect();
    parts.sort_by_key(rank);
    match all {
        true => Predicate::all(parts),
        false if parts.len() > 1 && parts.iter().all(is_negative) => {
            !Predicate::all(parts.iter().map(negated))
        }
        false => Predicate::any(parts),
    }
}

/// Single tests come first, by their places, then names, and lists last.
fn rank(predicate: &Predicate) -> (u8, usize, i128) {
    match predicate {
        Predicate::Between { sum, low, .. } => (
            0,
            sum.places.first().map_or(usize::MAX, |term| term.0),
            *low,
        ),
        Predicate::Not(part) => rank(part),
        Predicate::All(parts) | Predicate::Any(parts) => {
            (2, parts.first().map_or(0, |it| rank(it).1), 0)
        }
        _ => (1, 0, 0),
    }
}

fn is_negative(predicate: &Predicate) -> bool {
    match predicate {
        Predicate::Not(_) => true,
        Predicate::All(parts) => parts.iter().all(is_negative),
        _ => false,
    }
}

fn negated(predicate: &Predicate) -> Predicate {
    match predicate {
        Predicate::All(parts) => Predicate::any(parts.iter().map(negated)),
        other => !other.clone(),
    }
}
