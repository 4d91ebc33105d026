//! Operations on sets that need neither transitions nor predicates.

use std::cmp::Ordering;

use super::forest::{EMPTY, Edge, Forest, NodeId, UNIT};
use super::steps::Level;
use crate::model::{Net, PlaceId, Tokens};
use crate::space::Stop;
use crate::space::account::{Memo, Store, deep};

const UNION: u8 = 0;
const INTERSECTION: u8 = 1;
const DIFFERENCE: u8 = 2;

impl Forest {
    pub fn singleton(&mut self, marking: &[Tokens]) -> Result<NodeId, Stop> {
        let base = self.draft.len();
        (1..=self.layout.top()).try_fold(UNIT, |below, level| {
            self.add(marking[self.layout.place_at(level)], below)?;
            self.finish(base)
        })
    }

    /// The markings that have any value in each free variable, and else the initial tokens.
    pub fn any_start(&mut self, net: &Net) -> Result<NodeId, Stop> {
        let base = self.draft.len();
        (1..=self.layout.top()).try_fold(UNIT, |below, level| {
            let place = &net.places[self.layout.place_at(level)];
            let last = if place.is_free() {
                place.most()
            } else {
                place.initial
            };
            (place.initial..=last).try_for_each(|value| self.add(value, below))?;
            self.finish(base)
        })
    }

    /// The node of some members, which `tokens` reads, over the levels up to this one.
    pub fn fold(
        &mut self,
        level: Level,
        members: &mut [u32],
        tokens: &dyn Fn(u32, PlaceId) -> Tokens,
    ) -> Result<NodeId, Stop> {
        if level == 0 || members.is_empty() {
            return Ok(NodeId::from(!members.is_empty()));
        }
        self.account.spend(members.len())?;
        let (base, place) = (self.draft.len(), self.layout.place_at(level));
        members.sort_unstable_by_key(|&member| tokens(member, place));
        for alike in members.chunk_by_mut(|&a, &b| tokens(a, place) == tokens(b, place)) {
            let child = deep(|| self.fold(level - 1, alike, tokens))?;
            self.add(tokens(alike[0], place), child)?;
        }
        self.finish(base)
    }

    pub fn contains(&self, node: NodeId, marking: &[Tokens]) -> bool {
        self.contains_below(self.layout.top(), node, marking)
    }

    /// Whether a node of this level has the marking, as far as its levels go.
    pub fn contains_below(&self, level: Level, node: NodeId, marking: &[Tokens]) -> bool {
        let places = &self.layout.order[..level as usize];
        let end = (places.iter().rev()).try_fold(node, |node, &place| {
            (node != EMPTY).then(|| self.child(node, marking[place]))
        });
        end == Some(UNIT)
    }

    #[inline]
    pub fn union(&mut self, a: NodeId, b: NodeId) -> Result<NodeId, Stop> {
        self.combine::<UNION>(a, b)
    }

    pub fn intersection(&mut self, a: NodeId, b: NodeId) -> Result<NodeId, Stop> {
        self.combine::<INTERSECTION>(a, b)
    }

    pub fn difference(&mut self, a: NodeId, b: NodeId) -> Result<NodeId, Stop> {
        self.combine::<DIFFERENCE>(a, b)
    }

    #[inline]
    fn combine<const OP: u8>(&mut self, a: NodeId, b: NodeId) -> Result<NodeId, Stop> {
        if a == b {
            return Ok(if OP == DIFFERENCE { EMPTY } else { a });
        }
        let (a, b) = match OP {
            DIFFERENCE => (a, b),
            _ => (a.max(b), a.min(b)),
        };
        if a == EMPTY || b == EMPTY {
            return Ok(if OP == INTERSECTION { EMPTY } else { a });
        }
        match self.combined.get((OP, a, b)) {
            Some(known) => Ok(known),
            None => deep(|| self.merge::<OP>(a, b)),
        }
    }

    fn merge<const OP: u8>(&mut self, a: NodeId, b: NodeId) -> Result<NodeId, Stop> {
        let base = self.draft.len();
        let (a_len, b_len) = (self.degree(a), self.degree(b));
        self.account.spend(10 + a_len + b_len)?;
        let (mut i, mut j) = (0, 0);
        while i < a_len && j < b_len {
            let (left, right) = (self.edge(a, i), self.edge(b, j));
            let order = { left.value }.cmp(&{ right.value });
            match order {
                Ordering::Less if OP != INTERSECTION => self.draft.push(left)?,
                Ordering::Greater if OP == UNION => self.draft.push(right)?,
                Ordering::Equal => {
                    let child = self.combine::<OP>(left.child, right.child)?;
                    self.add(left.value, child)?;
                }
                _ => {}
            }
            i += usize::from(order.is_le());
            j += usize::from(order.is_ge());
        }
        if OP != INTERSECTION {
            (i..a_len).try_for_each(|i| self.draft.push(self.edge(a, i)))?;
        }
        if OP == UNION {
            (j..b_len).try_for_each(|j| self.draft.push(self.edge(b, j)))?;
        }
        let result = self.finish_like(base, a)?;
        self.combined.put((OP, a, b), result)
    }

    /// The node with each child replaced by what `replace` makes of its edge.
    #[inline]
    pub fn map(
        &mut self,
        node: NodeId,
        mut replace: impl FnMut(&mut Self, Edge) -> Result<NodeId, Stop>,
    ) -> Result<NodeId, Stop> {
        let (base, degree) = (self.draft.len(), self.degree(node));
        self.account.spend(8 + 3 * degree)?;
        deep(|| {
            for index in 0..degree {
                let edge = self.edge(node, index);
                let child = replace(self, edge)?;
                self.add(edge.value, child)?;
            }
            self.finish_like(base, node)
        })
    }

    /// What a node has below its own level, whatever the tokens there.
    pub fn any_child(&mut self, node: NodeId) -> Result<NodeId, Stop> {
        (0..self.degree(node)).try_fold(EMPTY, |all, index| {
            self.union(all, self.edge(node, index).child)
        })
    }

    /// The set with the given tokens at the given levels, which are sorted.
    pub fn assign(&mut self, node: NodeId, values: &[(Level, Tokens)]) -> Result<NodeId, Stop> {
        let mut known = Memo::new(&self.account);
        self.assign_below(self.layout.top(), node, values, &mut known)
    }

    fn assign_below(
        &mut self,
        level: Level,
        node: NodeId,
        values: &[(Level, Tokens)],
        known: &mut Memo<NodeId, NodeId>,
    ) -> Result<NodeId, Stop> {
        let Some((&(next, value), lower)) = values.split_last() else {
            return Ok(node);
        };
        if let Some(result) = known.get(node) {
            return Ok(result);
        }
        let values = if next == level { lower } else { values };
        let mut result = self.map(node, |forest, edge| {
            forest.assign_below(level - 1, edge.child, values, known)
        })?;
        if next == level {
            let all = self.any_child(result)?;
            let base = self.draft.len();
            self.add(value, all)?;
            result = self.finish(base)?;
        }
        known.put(node, result)
    }

    /// Calls `visit` with each member, until it says no more. Tells whether all were visited.
    pub fn each_member(
        &self,
        root: NodeId,
        mut visit: impl FnMut(&[Tokens]) -> Result<bool, Stop>,
    ) -> Result<bool, Stop> {
        let top = self.layout.top();
        let mut marking = vec![0; top as usize];
        let mut path = Store::filled(&self.account, 1, (root, 0))?;
        while let Some((node, index)) = path.pop() {
            self.account.spend(1)?;
            if node == UNIT && !visit(&marking)? {
                return Ok(false);
            }
            if let Some(edge) = self.edges(node).get(index) {
                marking[self.layout.place_at(top - path.len() as Level)] = edge.value;
                path.extend(&[(node, index + 1), (edge.child, 0)])?;
            }
        }
        Ok(true)
    }
}
