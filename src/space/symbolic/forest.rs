//! The nodes of quasi-reduced multi-valued decision diagrams, and their collection.
//!
//! A node of level `k` stands for a set of token vectors over the levels `1..=k`. Its edges are
//! sorted by value and lead to non-empty nodes of level `k - 1`. Equal sets are one node.

use std::cell::Cell;
use std::rc::Rc;

use hashbrown::HashTable;

use super::layout::Layout;
use crate::model::Tokens;
use crate::space::account::{Account, Charge, Memo, Store};
use crate::space::{Set, Stop};

pub type NodeId = u32;
/// The empty set, at any level.
pub const EMPTY: NodeId = 0;
/// The one non-empty set of level 0.
pub const UNIT: NodeId = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C, packed(4))]
pub struct Edge {
    pub value: Tokens,
    pub child: NodeId,
}

/// A free node has no edges.
#[derive(Clone, Copy, Default)]
struct Node {
    start: u32,
    len: u32,
    hash: u32,
}

/// A set is its root node, whose descendants live as long as it does.
impl Set {
    fn root(&self) -> &Cell<NodeId> {
        self.0.downcast_ref().expect("sets stay with their engine")
    }

    pub(super) fn node(&self) -> NodeId {
        self.root().get()
    }

    /// Whether anyone holds it but the forest and the caller.
    pub(super) fn has_other_users(&self) -> bool {
        Rc::strong_count(&self.0) > 2
    }
}

pub struct Forest {
    pub account: Rc<Account>,
    pub layout: Rc<Layout>,
    /// The edges of the nodes under construction, innermost last. A collection spares their
    /// children.
    pub draft: Store<Edge>,
    /// Results of the set operations, by operation and operands.
    pub combined: Memo<(u8, NodeId, NodeId), NodeId>,
    /// No set has more tokens than this in a place that is assigned and is no variable, and no
    /// assignment from a set gives more.
    pub ceiling: Tokens,
    nodes: Store<Node>,
    edges: Store<Edge>,
    free: Store<NodeId>,
    unique: HashTable<NodeId>,
    unique_charge: Charge,
    roots: Vec<Set>,
}

fn hash_edges(edges: &[Edge]) -> u32 {
    let hash = edges.iter().fold(0u64, |hash, edge| {
        let word = (edge.value as u64).rotate_left(32) ^ u64::from(edge.child);
        (hash.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    });
    (hash >> 32) as u32
}

/// The table reads both ends of a 64-bit hash.
#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash) * 0x1_0000_0001
}

impl Forest {
    pub fn new(account: &Rc<Account>, layout: Layout) -> Result<Self, Stop> {
        Ok(Self {
            account: Rc::clone(account),
            layout: Rc::new(layout),
            draft: Store::new(account),
            combined: Memo::new(account),
            ceiling: 0,
            nodes: Store::filled(account, 2, Node::default())?,
            edges: Store::new(account),
            free: Store::new(account),
            unique: HashTable::new(),
            unique_charge: Charge::new(account),
            roots: Vec::new(),
        })
    }

    #[inline]
    pub fn edges(&self, node: NodeId) -> &[Edge] {
        let Node { start, len, .. } = self.nodes[node as usize];
        &self.edges[start as usize..][..len as usize]
    }

    #[inline]
    pub fn degree(&self, node: NodeId) -> usize {
        self.nodes[node as usize].len as usize
    }

    /// For loops that build nodes as they go, which may move the edges.
    #[inline]
    pub fn edge(&self, node: NodeId, index: usize) -> Edge {
        self.edges[self.nodes[node as usize].start as usize + index]
    }

    #[inline]
    pub fn child(&self, node: NodeId, value: Tokens) -> NodeId {
        let edges = self.edges(node);
        position(edges, value).map_or(EMPTY, |index| edges[index].child)
    }

    /// One more than the greatest id.
    pub fn ids(&self) -> usize {
        self.nodes.len()
    }

    /// Adds an edge to the innermost draft, unless it leads nowhere.
    #[inline]
    pub fn add(&mut self, value: Tokens, child: NodeId) -> Result<(), Stop> {
        if child == EMPTY {
            return Ok(());
        }
        self.draft.push(Edge { value, child })
    }

    /// Keeps a node from collection until the operation ends.
    pub fn pin(&mut self, node: NodeId) -> Result<NodeId, Stop> {
        self.add(0, node)?;
        Ok(node)
    }

    /// Takes the edges from `base` on, which are sorted, off the draft and gives their node.
    pub fn finish(&mut self, base: usize) -> Result<NodeId, Stop> {
        let draft = &self.draft[base..];
        if draft.is_empty() {
            return Ok(EMPTY);
        }
        self.account.spend(8 + draft.len() / 2)?;
        let hash = hash_edges(draft);
        let same = |&id: &NodeId| self.nodes[id as usize].hash == hash && self.edges(id) == draft;
        let id = match self.unique.find(spread(hash), same) {
            Some(&id) => id,
            None => self.create(base, hash)?,
        };
        self.draft.truncate(base);
        Ok(id)
    }

    /// Like [`Self::finish`], and quicker where the draft is often a copy of `original`.
    #[inline]
    pub fn finish_like(&mut self, base: usize, original: NodeId) -> Result<NodeId, Stop> {
        if self.edges(original) == &self.draft[base..] {
            self.draft.truncate(base);
            return Ok(original);
        }
        self.finish(base)
    }

    fn create(&mut self, base: usize, hash: u32) -> Result<NodeId, Stop> {
        let Self { nodes, unique, .. } = self;
        nodes.reserve(1)?;
        if unique.len() == unique.capacity() {
            (self.unique_charge).grow_table(
                unique.len(),
                unique.len(),
                size_of::<NodeId>(),
                |more| unique.try_reserve(more, |&id| spread(nodes[id as usize].hash)),
            )?;
        }
        let node = Node {
            start: self.edges.len() as u32,
            len: (self.draft.len() - base) as u32,
            hash,
        };
        self.edges.extend(&self.draft[base..])?;
        let id = self.free.pop().unwrap_or(nodes.len() as NodeId);
        match nodes.get_mut(id as usize) {
            Some(slot) => *slot = node,
            None => nodes.push(node)?,
        }
        unique.insert_unique(spread(hash), id, |&id| spread(nodes[id as usize].hash));
        Ok(id)
    }

    pub fn root(&mut self, node: NodeId) -> Set {
        if self.roots.len() == self.roots.capacity() {
            self.forget_dropped_roots();
            self.roots.reserve(self.roots.len());
        }
        let root = Set(Rc::new(Cell::new(node)));
        self.roots.push(root.clone());
        root
    }

    fn forget_dropped_roots(&mut self) {
        self.roots.retain(|root| Rc::strong_count(&root.0) > 1);
    }

    /// The nodes of the sets that are still in use.
    pub fn rooted(&mut self) -> Vec<NodeId> {
        self.forget_dropped_roots();
        self.roots.iter().map(Set::node).collect()
    }

    /// Takes over the sets of another forest. `nodes` are the equals of its [`Self::rooted`].
    pub fn adopt(&mut self, other: &mut Self, nodes: &[NodeId]) {
        for (root, &node) in other.roots.drain(..).zip(nodes) {
            root.root().set(node);
            self.roots.push(root);
        }
    }

    /// The bytes in use, garbage included.
    #[inline]
    pub fn load(&self) -> usize {
        let per_node = size_of::<Node>() + 2 * size_of::<NodeId>();
        self.unique.len() * per_node + self.edges.len() * size_of::<Edge>() + self.combined.load()
    }

    /// The load at which to collect next: not before `floor`, unless memory is short.
    pub fn next_collection(&self, load: usize, floor: usize) -> usize {
        let limit = self.account.meter.max_memory();
        (2 * load).max(floor).min(limit / 4).max(load + load / 4)
    }

    pub fn is_live(&self, node: NodeId) -> bool {
        node <= UNIT
            || self
                .nodes
                .get(node as usize)
                .is_some_and(|node| node.len > 0)
    }

    /// Frees every node that no root and no draft leads to. The others keep their ids.
    pub fn collect(&mut self) -> Result<(), Stop> {
        self.account
            .spend(2 * self.nodes.len() + self.edges.len() / 2)?;
        self.combined.clear();
        let mut marked = Store::filled(&self.account, self.nodes.len(), false)?;
        let mut live = Store::new(&self.account);
        let mut mark = |node: NodeId, live: &mut Store<NodeId>| {
            if node > UNIT && !std::mem::replace(&mut marked[node as usize], true) {
                live.push(node)?;
            }
            Ok(())
        };
        for node in (self.rooted().into_iter()).chain(self.draft.iter().map(|edge| edge.child)) {
            mark(node, &mut live)?;
        }
        let mut next = 0;
        while let Some(&node) = live.get(next) {
            (self.edges(node).iter()).try_for_each(|edge| mark(edge.child, &mut live))?;
            next += 1;
        }
        let ids = live.iter().copied().max().unwrap_or(UNIT) as usize + 1;
        let mut free = Store::new(&self.account);
        for id in (2..ids).rev().filter(|&id| !marked[id]) {
            free.push(id as NodeId)?;
        }
        self.nodes.truncate(ids);
        (free.iter()).for_each(|&id| self.nodes[id as usize] = Node::default());
        self.free = free;
        self.compact(&mut live)
    }

    fn compact(&mut self, live: &mut [NodeId]) -> Result<(), Stop> {
        let Self { nodes, unique, .. } = self;
        live.sort_unstable_by_key(|&id| nodes[id as usize].start);
        unique.clear();
        let mut end = 0;
        for &mut id in live {
            let Node { start, len, hash } = nodes[id as usize];
            (self.edges).copy_within(start as usize..(start + len) as usize, end as usize);
            nodes[id as usize].start = end;
            end += len;
            unique.insert_unique(spread(hash), id, |&id| spread(nodes[id as usize].hash));
        }
        self.edges.truncate(end as usize);
        self.edges.shrink()?;
        self.nodes.shrink()
    }
}

/// Finds a value among sorted edges, at once where the values have no gaps.
#[inline]
pub fn position(edges: &[Edge], value: Tokens) -> Option<usize> {
    let guess = usize::try_from(value.checked_sub(edges.first()?.value)?).ok()?;
    match edges.get(guess) {
        Some(edge) if { edge.value } == value => Some(guess),
        _ => edges.binary_search_by_key(&value, |edge| edge.value).ok(),
    }
}
