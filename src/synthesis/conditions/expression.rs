//! Conditions under construction. Equal parts are one node, in all of them.

use rustc_hash::FxHashMap;

use crate::model::{Net, Predicate};

pub type Id = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Node {
    Leaf(Predicate),
    /// All of the parts or else any, which are sorted. With none it is a constant.
    Junction {
        all: bool,
        parts: Vec<Id>,
    },
}

/// A node comes after its parts.
#[derive(Default)]
pub struct Expressions {
    pub nodes: Vec<Node>,
    ids: FxHashMap<Node, Id>,
}

impl Expressions {
    fn intern(&mut self, node: Node) -> Id {
        *self.ids.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() - 1
        })
    }

    pub fn leaf(&mut self, predicate: Predicate) -> Id {
        self.intern(Node::Leaf(predicate))
    }

    pub fn constant(&mut self, value: bool) -> Id {
        self.intern(Node::Junction {
            all: value,
            parts: Vec::new(),
        })
    }

    /// A part of the same kind stays a node of its own, to be shared or to be written out later.
    pub fn junction(&mut self, all: bool, mut parts: Vec<Id>) -> Id {
        let (neutral, absorbing) = (self.constant(all), self.constant(!all));
        parts.retain(|&part| part != neutral);
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            _ if parts.contains(&absorbing) => absorbing,
            [only] => only,
            _ => self.intern(Node::Junction { all, parts }),
        }
    }

    /// The names that it takes when written out.
    pub fn names(&self, net: &Net, id: Id) -> usize {
        match &self.nodes[id] {
            Node::Leaf(predicate) => net.words().names(predicate),
            Node::Junction { parts, .. } => parts.iter().map(|&part| self.names(net, part)).sum(),
        }
    }
}
