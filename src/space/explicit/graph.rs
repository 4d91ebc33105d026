//! A set as an acyclic graph whose paths spell its members, a byte for each edge.
//!
//! Members that begin alike, and those that end alike, share edges. The greatest value of a linear
//! function is then a longest path, which for most sets is found much sooner than by a scan.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::table::{Id, View};
use crate::space::Stop;
use crate::space::account::Store;

/// An edge costs a longest path about as much as this many bytes cost a scan.
const EDGE_COST: usize = 3;
/// Where every path ends.
const END: u32 = 0;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Edge {
    /// The index of a byte of the row, times 256, plus its value.
    label: u32,
    to: u32,
}

pub struct Graph {
    /// Node `n` has the edges from `ends[n - 1]` to `ends[n]`, which lead to earlier nodes.
    edges: Store<Edge>,
    ends: Store<u32>,
    /// What each edge adds to the function that settles ties.
    ties: Store<i64>,
    words: usize,
}

struct Builder<'a> {
    table: View<'a>,
    graph: Graph,
    nodes: HashTable<u32>,
    /// The edges of the nodes under construction.
    stack: Vec<Edge>,
    most_edges: usize,
}

#[inline(always)]
pub fn byte(row: &[u64], index: usize) -> u8 {
    (row[index / 8] >> (index % 8 * 8)) as u8
}

impl Graph {
    /// `ties` has a table for each byte in use. `None` if the graph would be no faster than a scan.
    pub fn new(table: View, mut ids: Store<Id>, ties: &[[i64; 256]]) -> Result<Option<Self>, Stop> {
        let account = &std::rc::Rc::clone(ids.account());
        account
            .meter
            .spend((ids.len() * (8 + 2 * ties.len())) as u64)?;
        let mut keyed = Store::wide(account);
        keyed
            .with_room(ids.len())?
            .extend(ids.iter().map(|&id| (table.row(id)[table.words - 1], id)));
        let rest = |id: Id| table.row(id).iter().rev();
        keyed.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| rest(a.1).cmp(rest(b.1))));
        (ids.iter_mut().zip(keyed.iter())).for_each(|(id, keyed)| *id = keyed.1);
        drop(keyed);
        let graph = Self {
            edges: Store::wide(account),
            ends: Store::zeros(account, 1)?,
            ties: Store::wide(account),
            words: table.words,
        };
        let mut builder = Builder {
            table,
            graph,
            nodes: HashTable::new(),
            stack: Vec::new(),
            most_edges: (ids.len() * ties.len() / EDGE_COST).min(u32::MAX as usize),
        };
        if builder.node(&ids, ties.len())?.is_none() {
            return Ok(None);
        }
        let mut graph = builder.graph;
        let tie = |edge: &Edge| ties.as_flattened()[edge.label as usize];
        graph
            .ties
            .with_room(graph.edges.len())?
            .extend(graph.edges.iter().map(tie));
        Ok(Some(graph))
    }

    fn span(&self, node: u32) -> std::ops::Range<usize> {
        self.ends[node as usize - 1] as usize..self.ends[node as usize] as usize
    }

    pub fn steps(&self) -> u64 {
        (self.edges.len() / 5 + self.ends.len() / 3) as u64
    }

    /// The greatest sum of `weights`, a table for each byte, and the row that has it.
    pub fn longest(&self, weights: &[[i64; 256]]) -> Result<(i64, Vec<u64>), Stop> {
        let weights = weights.as_flattened();
        let mut lengths = Store::<i64>::zeros(self.edges.account(), self.ends.len())?;
        let root = self.ends.len() as u32 - 1;
        let via =
            |lengths: &[i64], edge: &Edge| weights[edge.label as usize] + lengths[edge.to as usize];
        for node in 1..=root {
            let edges = self.edges[self.span(node)].iter();
            lengths[node as usize] =
                edges.fold(i64::MIN, |most, edge| most.max(via(&lengths, edge)));
        }

        let mut choices = Store::zeros(self.edges.account(), self.ends.len())?;
        let longest = |node: u32, edge: &Edge| via(&lengths, edge) == lengths[node as usize];
        self.settle_ties(root, &longest, &mut choices);
        let (mut row, mut node) = (vec![0; self.words], root);
        while let Some((_, Edge { label, to })) = choices[node as usize] {
            let index = label as usize / 256;
            row[index / 8] |= u64::from(label % 256) << (index % 8 * 8);
            node = to;
        }
        Ok((lengths[root as usize], row))
    }

    /// Chooses an edge for each node on a longest path, and returns the tie weight from this one.
    fn settle_ties(
        &self,
        node: u32,
        longest: &impl Fn(u32, &Edge) -> bool,
        choices: &mut [Option<(i64, Edge)>],
    ) -> i64 {
        if node != END && choices[node as usize].is_none() {
            let tight = self
                .span(node)
                .filter(|&index| longest(node, &self.edges[index]));
            let weighed = tight.map(|index| {
                let edge = self.edges[index];
                (
                    self.ties[index] + self.settle_ties(edge.to, longest, choices),
                    edge,
                )
            });
            choices[node as usize] = weighed.max_by_key(|&(tie, _)| tie);
        }
        choices[node as usize].map_or(0, |(tie, _)| tie)
    }
}

impl Builder<'_> {
    /// The node for the lowest `bytes` bytes of rows that are sorted, and equal in all the others.
    fn node(&mut self, ids: &[Id], bytes: usize) -> Result<Option<u32>, Stop> {
        let Some(index) = bytes.checked_sub(1) else {
            return Ok(Some(END));
        };
        let (table, start) = (self.table, self.stack.len());
        let value = |id: Id| byte(table.row(id), index);
        for group in ids.chunk_by(|&a, &b| value(a) == value(b)) {
            let Some(to) = self.node(group, index)? else {
                return Ok(None);
            };
            let label = index as u32 * 256 + u32::from(value(group[0]));
            self.stack.push(Edge { label, to });
        }

        let Self {
            graph,
            nodes,
            stack,
            ..
        } = self;
        let edges = &stack[start..];
        let hash = FxBuildHasher.hash_one(edges);
        let node = match nodes.find(hash, |&node| graph.edges[graph.span(node)] == *edges) {
            Some(&node) => node,
            None if graph.edges.len() + edges.len() > self.most_edges => return Ok(None),
            None => {
                graph.edges.extend(edges)?;
                graph.ends.push(graph.edges.len() as u32)?;
                let rehash = |&node: &u32| FxBuildHasher.hash_one(&graph.edges[graph.span(node)]);
                nodes.try_reserve(1, rehash).map_err(|_| Stop::Memory)?;
                *nodes
                    .insert_unique(hash, graph.ends.len() as u32 - 1, rehash)
                    .get()
            }
        };
        stack.truncate(start);
        Ok(Some(node))
    }
}
