//! What variables, automata and requirements mean, marking by marking.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use crate::expression::{Expression, Names, World};

/// The tokens of each place, the value of each variable, and the position of each state.
pub type Marking = Vec<i64>;
pub type Markings = BTreeSet<Marking>;

#[derive(Default)]
pub struct Machine {
    pub text: String,
    pub names: Names,
    pub cells: Vec<Cell>,
    pub initially: Vec<Expression>,
    pub transitions: Vec<Transition>,
    pub automata: Vec<Automaton>,
    pub forbidden: Vec<Expression>,
    pub bans: Vec<(usize, Expression)>,
    pub goals: Vec<Expression>,
    pub no_deadlock: bool,
}

pub struct Cell {
    pub name: String,
    pub range: RangeInclusive<i64>,
    pub starts: Vec<i64>,
    pub input: bool,
}

pub struct Transition {
    pub controllable: bool,
    /// Its arcs, its `when` and its `do`.
    pub own: Edge,
}

/// An automaton's state is tested and assigned like any variable.
pub struct Edge {
    pub when: Expression,
    pub assignments: Vec<(usize, Expression)>,
}

#[derive(Default)]
pub struct Automaton {
    pub requirement: bool,
    pub edges: Vec<(usize, Edge)>,
    pub observes: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Fire(usize),
    Change(usize),
}

/// The most permissive controller.
pub struct Solution {
    pub given: Markings,
    pub kept: Markings,
    /// Each authorized marking with the moves that are allowed in it.
    pub allowed: BTreeMap<Marking, BTreeSet<(Event, Marking)>>,
    pub border: Markings,
}

impl World for Machine {
    fn is_enabled(&self, transition: usize, marking: &[i64]) -> bool {
        let mut plant = self.automata.iter().filter(|it| !it.requirement);
        self.transitions[transition].own.when.holds(self, marking)
            && plant.all(|it| self.choices(it, transition, marking).is_some())
    }

    fn is_initial(&self, marking: &[i64]) -> bool {
        let mut cells = self.cells.iter().zip(marking);
        cells.all(|(cell, value)| cell.starts.contains(value))
            && self.initially.iter().all(|it| it.holds(self, marking))
    }
}

impl Machine {
    pub fn given(&self) -> Markings {
        let mut markings = vec![Vec::new()];
        for cell in &self.cells {
            let longer = |head: &Marking| {
                Vec::from_iter((cell.starts.iter()).map(|value| [&head[..], &[*value]].concat()))
            };
            markings = markings.iter().flat_map(longer).collect();
        }
        markings.retain(|marking| self.is_initial(marking));
        markings.into_iter().collect()
    }

    /// The edges that it can take: none if it stays, and `None` if it holds the transition back.
    fn choices<'a>(
        &self,
        automaton: &'a Automaton,
        transition: usize,
        marking: &[i64],
    ) -> Option<Vec<&'a Edge>> {
        let own = automaton.edges.iter().filter(|it| it.0 == transition);
        let is_free = own.clone().count() == 0 || automaton.observes.contains(&transition);
        let edges = own.map(|it| &it.1);
        let edges = Vec::from_iter(edges.filter(|edge| edge.when.holds(self, marking)));
        (is_free || !edges.is_empty()).then_some(edges)
    }

    /// Where an enabled transition can lead, or `None` if firing it would break a rule on moves.
    fn outcomes(&self, transition: usize, marking: &Marking) -> Option<Vec<Marking>> {
        let mut bans = self.bans.iter().filter(|ban| ban.0 == transition);
        if bans.any(|ban| ban.1.holds(self, marking)) {
            return None;
        }
        let take = |edge: &Edge, mut next: Marking| {
            for (cell, value) in &edge.assignments {
                next[*cell] = value.value(self, marking);
            }
            next
        };
        let mut outcomes = vec![take(&self.transitions[transition].own, marking.clone())];
        for automaton in &self.automata {
            let edges = self.choices(automaton, transition, marking)?;
            if !edges.is_empty() {
                let after = |next: Marking| edges.iter().map(move |edge| take(edge, next.clone()));
                outcomes = outcomes.into_iter().flat_map(after).collect();
            }
        }
        let fits =
            |next: &Marking| (self.cells.iter().zip(next)).all(|it| it.0.range.contains(it.1));
        outcomes.iter().all(fits).then_some(outcomes)
    }

    /// The moves that break no rule on moves; `None` if the marking breaks a rule, or an `unctrl`
    /// transition can.
    pub fn moves(&self, marking: &Marking) -> Option<Vec<(Event, Marking)>> {
        if self.forbidden.iter().any(|bad| bad.holds(self, marking)) {
            return None;
        }
        let mut moves = Vec::new();
        for id in (0..self.transitions.len()).filter(|&id| self.is_enabled(id, marking)) {
            let outcomes = self.outcomes(id, marking);
            let outcomes = outcomes.or(self.transitions[id].controllable.then(Vec::new))?;
            moves.extend(outcomes.into_iter().map(|next| (Event::Fire(id), next)));
        }
        for (id, cell) in self.cells.iter().enumerate().filter(|it| it.1.input) {
            for value in cell.range.clone().filter(|&value| value != marking[id]) {
                let mut next = marking.clone();
                next[id] = value;
                moves.push((Event::Change(id), next));
            }
        }
        Some(moves)
    }

    pub fn is_controllable(&self, event: Event) -> bool {
        matches!(event, Event::Fire(id) if self.transitions[id].controllable)
    }

    /// `None` if the plant reaches more than `most` markings.
    pub fn solve(&self, most: usize) -> Option<Solution> {
        let given = self.given();
        let (mut graph, mut stack) = (BTreeMap::new(), Vec::from_iter(given.clone()));
        while let Some(marking) = stack.pop().filter(|_| graph.len() <= most) {
            if let Some(moves) = self
                .moves(&marking)
                .filter(|_| !graph.contains_key(&marking))
            {
                stack.extend(moves.iter().map(|it| it.1.clone()));
                graph.insert(marking, moves);
            }
        }
        if graph.len() > most {
            return None;
        }
        let winning = self.winning(&graph);
        let kept: Markings = given.intersection(&winning).cloned().collect();
        let (mut allowed, mut border) = (BTreeMap::new(), Markings::new());
        let mut stack = Vec::from_iter(kept.clone());
        while let Some(marking) = stack.pop() {
            let moves = graph[&marking].iter().cloned();
            let (inside, outside): (BTreeSet<_>, _) = moves.partition(|it| winning.contains(&it.1));
            border.extend(outside.into_iter().map(|it| it.1));
            if allowed.insert(marking, inside.clone()).is_none() {
                stack.extend(inside.into_iter().map(|it| it.1));
            }
        }
        Some(Solution {
            given,
            kept,
            allowed,
            border,
        })
    }

    fn winning(&self, graph: &BTreeMap<Marking, Vec<(Event, Marking)>>) -> Markings {
        let mut winning: Markings = graph.keys().cloned().collect();
        loop {
            let before = winning.clone();
            // The markings from which such moves, within `before`, lead to one that `is_aim`.
            let reaching = |is_aim: &dyn Fn(&Marking) -> bool, by: fn(Event) -> bool| {
                let mut found: Markings = before.iter().filter(|it| is_aim(it)).cloned().collect();
                loop {
                    let leads = |it: &(Event, Marking)| by(it.0) && found.contains(&it.1);
                    let more = before.difference(&found);
                    let more = more.filter(|from| graph[*from].iter().any(leads));
                    let more = Vec::from_iter(more.cloned());
                    if more.is_empty() {
                        return found;
                    }
                    found.extend(more);
                }
            };
            winning.retain(|marking| {
                (graph[marking].iter())
                    .all(|it| self.is_controllable(it.0) || before.contains(&it.1))
            });
            for goal in &self.goals {
                winning = &winning & &reaching(&|marking| goal.holds(self, marking), |_| true);
            }
            // Waiting for an input is no deadlock, but the change alone does not end one.
            if self.no_deadlock {
                let fires = |marking: &Marking| {
                    let mut moves = graph[marking].iter();
                    moves.any(|it| matches!(it.0, Event::Fire(_)) && before.contains(&it.1))
                };
                winning = &winning & &reaching(&fires, |event| matches!(event, Event::Change(_)));
            }
            if winning == before {
                return winning;
            }
        }
    }
}
