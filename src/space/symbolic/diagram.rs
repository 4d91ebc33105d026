//! One diagram copied into arrays, level by level, for the questions that scan all of it.

use std::ops::{Add, Mul, Range};
use std::rc::Rc;

use super::forest::{Forest, NodeId};
use super::layout::Layout;
use super::steps::Level;
use crate::model::{Marking, PlaceId, Tokens};
use crate::random::tie_break;
use crate::space::Stop;
use crate::space::account::{Account, Store};

/// An edge between two nodes of a [`Diagram`].
#[derive(Clone, Copy)]
pub struct Link {
    pub value: Tokens,
    pub parent: u32,
    pub child: u32,
}

/// A non-empty set. Its nodes are numbered from the root down.
pub struct Diagram {
    pub account: Rc<Account>,
    pub layout: Rc<Layout>,
    /// By place, its fewest and most tokens.
    pub ranges: Store<(Tokens, Tokens)>,
    links: Store<Link>,
    /// By node, its first link.
    first_link: Store<u32>,
    /// By depth, its first node.
    first_node: Store<u32>,
}

impl Diagram {
    /// `numbers` is scratch space by node id, and may hold anything.
    pub fn new(forest: &Forest, root: NodeId, numbers: &mut Store<u32>) -> Result<Self, Stop> {
        let (account, layout) = (&forest.account, &forest.layout);
        let mut diagram = Self {
            account: Rc::clone(account),
            layout: Rc::clone(layout),
            ranges: Store::filled(account, layout.order.len(), (Tokens::MAX, 0))?,
            links: Store::new(account),
            first_link: Store::new(account),
            first_node: Store::filled(account, 1, 0)?,
        };
        numbers.resize(forest.ids(), 0)?;
        let mut nodes = Store::filled(account, 1, root)?;
        for &place in layout.order.iter().rev() {
            diagram.first_node.push(nodes.len() as u32)?;
            let (fewest, most) = &mut diagram.ranges[place];
            for parent in diagram.first_link.len()..nodes.len() {
                let edges = forest.edges(nodes[parent]);
                account.spend(2 + edges.len())?;
                diagram.first_link.push(diagram.links.len() as u32)?;
                for edge in edges {
                    let number = &mut numbers[edge.child as usize];
                    if nodes.get(*number as usize) != Some(&{ edge.child }) {
                        *number = nodes.len() as u32;
                        nodes.push(edge.child)?;
                    }
                    let (value, parent, child) = (edge.value, parent as u32, *number);
                    diagram.links.push(Link {
                        value,
                        parent,
                        child,
                    })?;
                    (*fewest, *most) = (value.min(*fewest), value.max(*most));
                }
            }
        }
        diagram.first_node.push(nodes.len() as u32)?;
        diagram
            .first_link
            .extend(&[diagram.links.len() as u32; 2])?;
        Ok(diagram)
    }

    /// The number of its nodes. The root is the first, and every path ends in the last.
    pub fn nodes(&self) -> usize {
        self.nodes_at(0).end
    }

    /// From the root down, each place with its links, which are sorted by parent and value.
    pub fn levels(&self) -> impl DoubleEndedIterator<Item = (PlaceId, &[Link])> {
        let levels = (1..=self.layout.top()).rev();
        levels.map(|level| {
            (
                self.layout.place_at(level),
                self.links_of(self.nodes_at(level)),
            )
        })
    }

    #[inline]
    pub fn nodes_at(&self, level: Level) -> Range<usize> {
        let depth = (self.layout.top() - level) as usize;
        self.first_node[depth] as usize..self.first_node[depth + 1] as usize
    }

    #[inline]
    pub fn links_of(&self, nodes: Range<usize>) -> &[Link] {
        &self.links[self.first_link[nodes.start] as usize..self.first_link[nodes.end] as usize]
    }

    /// See [`crate::space::Space::maximize`].
    pub fn maximize(&self, terms: &[(PlaceId, i64)]) -> Result<(i128, Marking), Stop> {
        let mut weights = vec![0; self.layout.order.len() + 1];
        let mut reach = 0;
        for &(place, weight) in terms {
            weights[self.layout.level_of[place] as usize] += weight;
            reach += i128::from(weight).abs() * i128::from(self.ranges[place].1);
        }
        if reach < i64::MAX.into() {
            self.longest_path(&weights, i64::MIN)
        } else {
            self.longest_path(&weights, i128::MIN)
        }
    }

    /// Finds each node's greatest value in machine words where they suffice, and then settles ties
    /// among the few links that attain it.
    fn longest_path<N>(&self, weights: &[i64], least: N) -> Result<(i128, Marking), Stop>
    where
        N: Copy + Ord + From<i64> + Into<i128> + Add<Output = N> + Mul<Output = N>,
    {
        let top = self.layout.top();
        let count = self.nodes_at(0).end;
        let lowest = (1..=top)
            .find(|&level| weights[level as usize] != 0)
            .unwrap_or(top + 1);
        let mut best = Store::filled(&self.account, count, least)?;
        let best = &mut best[..];
        best[self.nodes_at(lowest - 1).start..].fill(N::from(0));
        let through = |best: &[N], link: &Link, level: Level| {
            best[link.child as usize] + N::from(weights[level as usize]) * N::from(link.value)
        };
        for level in lowest..=top {
            let links = self.links_of(self.nodes_at(level));
            self.account.spend(1 + links.len() / 6)?;
            for link in links {
                let parent = link.parent as usize;
                best[parent] = best[parent].max(through(best, link, level));
            }
        }
        let marking = self
            .settle_ties(|link, level| through(best, link, level) == best[link.parent as usize])?;
        Ok((best[0].into(), marking))
    }

    /// Of the paths along `optimal` links, the one that is greatest under [`tie_break`].
    fn settle_ties(&self, optimal: impl Fn(&Link, Level) -> bool) -> Result<Marking, Stop> {
        struct Visit {
            node: usize,
            score: i128,
            /// The visit that the best path comes from, and the tokens on its link.
            source: (usize, Tokens),
        }
        let mut visit_of = Store::filled(&self.account, self.nodes_at(0).end, 0u32)?;
        let mut visits = Store::new(&self.account);
        visits.push(Visit {
            node: 0,
            score: 0,
            source: (0, 0),
        })?;
        let mut start = 0;
        for level in (1..=self.layout.top()).rev() {
            let weight = i128::from(tie_break(self.layout.place_at(level)));
            let layer = std::mem::replace(&mut start, visits.len())..visits.len();
            self.account.spend(1 + layer.len())?;
            for from in layer {
                let Visit { node, score, .. } = visits[from];
                for link in self
                    .links_of(node..node + 1)
                    .iter()
                    .filter(|link| optimal(link, level))
                {
                    let visit = Visit {
                        node: link.child as usize,
                        score: score + weight * i128::from(link.value),
                        source: (from, link.value),
                    };
                    match visit_of[visit.node] as usize {
                        0 => {
                            visit_of[visit.node] = visits.len() as u32;
                            visits.push(visit)?;
                        }
                        known if visits[known].score < visit.score => visits[known] = visit,
                        _ => {}
                    }
                }
            }
        }
        let mut marking = vec![0; self.layout.order.len()];
        let mut at = visits.len() - 1;
        for &place in &self.layout.order {
            (at, marking[place]) = visits[at].source;
        }
        Ok(marking)
    }
}
