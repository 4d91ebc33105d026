//! Each transition's tests and its effect.

use std::collections::BTreeMap;

use super::expression::Interval;
use super::lower::Builder;
use super::{Block, Branch, Expr, Name, Node, Relation, Role, Statement, VariableId};
use crate::diagnostic::listed;
use crate::model::{
    ControlPlace, Controller, Edge, Origin, Party, PlaceId, Rule, RuleKind, Transition,
    TransitionId, Trigger,
};

const MOST_NAMES: usize = 6;

impl<'a> Builder<'a> {
    pub fn trigger(&self, transition: TransitionId) -> Option<&'a Trigger> {
        let triggers = &self.spec.wiring.triggers;
        let found = triggers.binary_search_by_key(&transition, |it| it.transition);
        found.ok().map(|index| &triggers[index])
    }

    pub fn declare_blocks(&mut self, controller: &Controller) {
        let transitions = self.spec.net.declared();
        let mut takers = vec![Vec::new(); transitions.len()];
        for place in &controller.places {
            for arc in place.arcs.iter().filter(|arc| arc.take > 0) {
                if let Some(takers) = takers.get_mut(arc.transition) {
                    takers.push((place, arc.take));
                }
            }
        }
        let mut next = BTreeMap::new();
        for (id, transition) in transitions.iter().enumerate() {
            let plant = self.predicate(&crate::model::Predicate::Enabled(id));
            let mut tests = vec![(plant, String::new())];
            if transition.controllable {
                tests.extend(self.conditions(controller, id));
                tests.extend(self.control_places(controller, id, &takers[id]));
            }
            let block = Block {
                name: Name::of(&transition.node, ""),
                about: self.about(id),
                tests: self.tidy(tests),
                effect: self.effect(transition, &mut next),
            };
            self.program.blocks.push(block);
        }
    }

    fn about(&self, id: TransitionId) -> String {
        let transition = &self.spec.net.transitions[id];
        let cause = match (self.trigger(id), transition.controllable) {
            (None, true) => "on request".to_owned(),
            (None, false) => "on a pulse".to_owned(),
            (Some(trigger), _) => {
                let has_test = trigger.when != crate::model::Predicate::TRUE;
                // What is shared may be far longer in words than it is in the code.
                let mut names = 0;
                (trigger.when).visit_places(&self.spec.net, &mut |_| names += 1);
                let when = match names {
                    _ if !has_test => String::new(),
                    ..=12 => format!(" when {}", self.words().predicate(&trigger.when)),
                    _ => " by its condition".to_owned(),
                };
                match trigger.after_ms {
                    0 if !has_test => "as soon as it may".to_owned(),
                    0 => format!("triggered{when}"),
                    ms => format!("triggered{when} after {ms} ms"),
                }
            }
        };
        let tag = if transition.controllable { "" } else { "un" };
        format!("{tag}ctrl {}, {cause}", transition.node.name)
    }

    fn conditions(&mut self, controller: &Controller, id: TransitionId) -> Vec<(Expr, String)> {
        let Some(row) = controller.conditions.as_ref().and_then(|all| all.of(id)) else {
            return Vec::new();
        };
        let mut tests = Vec::new();
        for rule in row.rules.iter().map(|&rule| &self.spec.rules[rule]) {
            let RuleKind::Ban(_, when) = &rule.kind else {
                unreachable!("a condition's rules are bans")
            };
            tests.push((self.predicate(&!when.clone()), quoted(rule)));
        }
        if let Some(extra) = &row.extra {
            let reason = format!("added by synthesis{}", serving(&row.serves));
            tests.push((self.predicate(extra), reason));
        }
        tests
    }

    /// A control place holds the slack of its constraint, so the marking tells its tokens.
    fn control_places(
        &mut self,
        controller: &Controller,
        id: TransitionId,
        takes: &[(&ControlPlace, i64)],
    ) -> Vec<(Expr, String)> {
        if controller.copies(id) > 1 {
            let mut names: Vec<_> = takes.iter().map(|(place, _)| &place.name).collect();
            names.dedup();
            let reason = format!("one of its copies has {}", listed(names, MOST_NAMES));
            return vec![(self.predicate(&controller.permitting(id)), reason)];
        }
        let tests = takes.iter().map(|&(place, take)| {
            let test = self.predicate(&place.control.constraint.with_slack(take));
            let serves = serving(&place.control.serves);
            (test, format!("takes {take} from {}{serves}", place.name))
        });
        tests.collect()
    }

    /// Leaves out what has been tested already, and keeps its reason.
    fn tidy(&mut self, tests: Vec<(Expr, String)>) -> Vec<(Expr, String)> {
        let whole = self.make().all(tests.iter().map(|test| test.0));
        let always = self.make().truth(true);
        let decided = matches!(self.make()[whole], Node::Truth(_));
        let mut kept: Vec<(Expr, String)> = Vec::new();
        let mut index = BTreeMap::new();
        for (test, reason) in tests {
            if test == always && reason.is_empty() {
                continue;
            }
            let test = if decided { whole } else { test };
            let parts = self.program.expressions.conjuncts(test);
            let fresh: Vec<_> = parts.iter().filter(|it| !index.contains_key(*it)).collect();
            if fresh.is_empty() {
                let (_, reasons): &mut (_, String) = &mut kept[index[&parts[0]]];
                reasons.extend((!reasons.is_empty()).then_some('\n'));
                *reasons += &reason;
                continue;
            }
            let test = self.make().all(fresh.into_iter().copied());
            let mut made = self.program.expressions.conjuncts(test);
            if let Node::All(parts) = &self.program.expressions[test] {
                made.extend(parts);
            }
            index.extend(made.into_iter().map(|part| (part, kept.len())));
            kept.push((test, reason));
        }
        if kept.is_empty() {
            kept.push((always, String::new()));
        }
        kept
    }

    /// All assignments read the marking before the move. A place that is read after it has been
    /// assigned gets its value by way of a variable in `next`.
    fn effect(
        &mut self,
        transition: &Transition,
        next: &mut BTreeMap<PlaceId, VariableId>,
    ) -> Vec<Statement> {
        let (mut body, mut after) = (Vec::new(), Vec::new());
        let mut targets = BTreeMap::new();
        for place in self.read_too_late(transition) {
            let variable = self.program.ports.places[place];
            let stand_in = *next.entry(place).or_insert_with(|| {
                let mut copy = self.program.variables[variable].clone();
                (copy.name.suffix, copy.role) = ("next", Role::Next);
                let extent = self.program.expressions.extent(self.read(variable));
                self.declare(copy, extent)
            });
            body.push(Statement::Set(stand_in, self.read(variable)));
            after.push(Statement::Set(variable, self.read(stand_in)));
            targets.insert(place, stand_in);
        }
        for party in &transition.parties {
            body.extend(self.party(party, &targets));
        }
        body.extend(after);
        let mut arcs = transition.effect();
        arcs.sort_by_key(|&(_, change)| change > 0);
        for (place, change) in arcs {
            body.extend(self.add(self.program.ports.places[place], change.into()));
        }
        body
    }

    fn read_too_late(&mut self, transition: &Transition) -> Vec<PlaceId> {
        let mut written = BTreeMap::new();
        let mut late = Vec::new();
        for party in &transition.parties {
            for edge in party.edges.iter().filter(|it| !it.assignments.is_empty()) {
                let mut own = BTreeMap::new();
                let mut reads = Vec::new();
                reads.extend((party.edges.len() > 1).then(|| self.predicate(&edge.when)));
                for assignment in &edge.assignments {
                    reads.push(self.value_for(assignment.place, &assignment.value));
                    let reads = self.program.expressions.within(reads.drain(..));
                    let place = |read| written.get(read).or(own.get(read));
                    late.extend(reads.iter().filter_map(place).copied());
                    let variable = self.program.ports.places[assignment.place];
                    own.insert(self.read(variable), assignment.place);
                }
            }
            let read = |place: PlaceId| (self.read(self.program.ports.places[place]), place);
            written.extend(party.assigned().into_iter().map(read));
        }
        late.sort_unstable();
        late.dedup();
        late
    }

    /// Edges that can be taken at once lead to one marking, so any of them will do.
    fn party(&mut self, party: &Party, targets: &BTreeMap<PlaceId, VariableId>) -> Vec<Statement> {
        let mut branches = Vec::new();
        for edge in &party.edges {
            let body = self.assignments(edge, targets);
            if !body.is_empty() {
                let (about, test) = (String::new(), self.predicate(&edge.when));
                branches.push(Branch { about, test, body });
            }
        }
        let certain = branches.len() == party.edges.len();
        let mut last = (branches.pop_if(|_| certain)).map_or(Vec::new(), |branch| branch.body);
        // Edges that differ only in where they start need no test.
        let joined = branches.iter().all(|it| same_settings(&it.body, &last));
        if joined {
            return last;
        }
        branches.retain(|it| self.program.expressions[it.test] != Node::Truth(false));
        if let Some(sure) =
            (branches.iter()).position(|it| self.program.expressions[it.test] == Node::Truth(true))
        {
            last = branches.split_off(sure).swap_remove(0).body;
        }
        match branches.is_empty() {
            true => last,
            false => vec![Statement::If(branches, last)],
        }
    }

    fn assignments(
        &mut self,
        edge: &Edge,
        targets: &BTreeMap<PlaceId, VariableId>,
    ) -> Vec<Statement> {
        let mut body = Vec::new();
        for assignment in &edge.assignments {
            let variable = self.program.ports.places[assignment.place];
            let target = *targets.get(&assignment.place).unwrap_or(&variable);
            let tokens = &assignment.value;
            if tokens.sum.is_linear() && tokens.sum.places == [(assignment.place, 1)] {
                body.extend(self.add(target, tokens.constant.into()));
                continue;
            }
            let value = self.value_for(assignment.place, tokens);
            let room = self.program.variables[target].kind.range();
            // If no value fits, no authorized marking takes this edge.
            let fits = room.meet(self.make().extent(value).actual).is_some();
            let changes = value != self.read(variable);
            body.extend((fits && changes).then_some(Statement::Set(target, value)));
        }
        body
    }

    fn add(&mut self, variable: VariableId, change: i128) -> Option<Statement> {
        let kind = self.program.variables[variable].kind;
        if change == 0 || change.abs() > kind.range().high - kind.range().low {
            // No authorized marking makes so great a change.
            return None;
        }
        if kind != super::Type::Bool && kind.range().covers(Interval::point(change.abs())) {
            return Some(Statement::Add(variable, change));
        }
        let value = self.numeric(variable);
        let value = match kind {
            super::Type::Bool => self.make().truth(change > 0),
            _ => self.make().sum([(value, 1)], change),
        };
        Some(Statement::Set(variable, value))
    }

    /// Where an input that assumptions bind can take the value that has come in.
    pub fn can_follow(&mut self, change: &Transition, input: PlaceId) -> Expr {
        let incoming = self.program.ports.inputs[input].expect("it is an input");
        let (held, incoming) = (self.program.ports.places[input], self.numeric(incoming));
        let held = self.numeric(held);
        let offset = self.words().place(input).offset();
        let mut tests = vec![self.make().compare(Relation::Unequal, incoming, held)];
        for party in &change.parties {
            let mut ways = Vec::new();
            for edge in &party.edges {
                let mut way = Vec::new();
                for assignment in edge.assignments.iter().filter(|it| it.place == input) {
                    let value = self.integer(&assignment.value, offset);
                    way.push(self.make().compare(Relation::Equal, incoming, value));
                }
                way.push(self.predicate(&edge.when));
                ways.push(self.make().all(way));
            }
            tests.push(self.make().any(ways));
        }
        self.make().all(tests)
    }
}

fn same_settings(a: &[Statement], b: &[Statement]) -> bool {
    let same = |pair| match pair {
        (&Statement::Set(x, a), &Statement::Set(y, b)) => (x, a) == (y, b),
        _ => false,
    };
    a.len() == b.len() && a.iter().zip(b).all(same)
}

fn quoted(rule: &Rule) -> String {
    match &rule.origin {
        Origin::Written(words) => words.to_string(),
        Origin::Requirement(_) => format!("requirement {}", rule.name),
        Origin::Range(_) => rule.name.clone(),
    }
}

fn serving(rules: &[String]) -> String {
    match rules {
        [] => String::new(),
        _ => format!("; serves {}", listed(rules, MOST_NAMES)),
    }
}
