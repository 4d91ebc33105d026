//! Step 3: giving commands, each in its turn.

use std::collections::{BTreeMap, BTreeSet};

use super::{Cycle, Drive, titled};
use crate::model::{PlaceId, TransitionId};
use crate::scan::Statement::{self, Add, Set};
use crate::scan::expression::{Extent, Interval};
use crate::scan::{Name, Node, Relation, Role, VariableId};

impl Cycle<'_> {
    /// For each `ctrl` transition, the flags that keep it from firing after a rival, or twice.
    fn locks(&mut self) -> (Vec<VariableId>, BTreeMap<TransitionId, Vec<VariableId>>) {
        let mut changers = BTreeMap::<PlaceId, Vec<TransitionId>>::new();
        let never = Drive::Level(self.builder.make().truth(false));
        let mut commands: Vec<_> = self.allowed.iter().map(|it| it.0).collect();
        commands.retain(|&id| self.drives[id] != never);
        for &id in &commands {
            for place in self.changed(id) {
                changers.entry(place).or_default().push(id);
            }
        }
        let (mut all, mut locks) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        let mut met = BTreeSet::new();
        for (&place, rivals) in &changers {
            if rivals.len() > 1 && met.insert(rivals) {
                let name = Name::of(&self.builder.words().place(place).node, "changed");
                let lock = self.flag(name, Role::Scratch, "");
                (rivals.iter()).for_each(|&id| locks.entry(id).or_default().push(lock));
                all.push(lock);
            }
        }
        for id in commands {
            if !locks.contains_key(&id) && matches!(self.drives[id], Drive::Level(_)) {
                let name = Name::of(&self.transitions()[id].node, "fired");
                all.push(self.flag(name, Role::Scratch, ""));
                locks.insert(id, all[all.len() - 1..].to_vec());
            }
        }
        (all, locks)
    }

    /// One that fires goes to the back of the queue. So one that loses its turn to another moves
    /// ahead of it, whatever the rhythm of the inputs. The last lap fires nothing, and so leaves
    /// every `allowed` output true of the final marking.
    pub(super) fn command(&mut self) -> Vec<Statement> {
        let order: Vec<_> = self.allowed.iter().map(|it| it.0).collect();
        let (Some(&greatest), length) = (order.last(), order.len() as i128) else {
            return Vec::new();
        };
        let about = "the ctrl transitions, in the order in which they are tried";
        let queue = self.counter("queue", Role::Memory, greatest as i128, about);
        self.builder.program.queue = Some((queue, order));
        let turn = self.counter("turn", Role::Scratch, length, "");
        let chosen = self.counter("chosen", Role::Scratch, greatest as i128, "");
        let (moved, (all_locks, locks)) = (self.moved(), self.locks());

        let mut cases = Vec::new();
        for (id, output) in self.allowed.clone() {
            let (asked, mut body) = self.firing(id);
            let mut tests = vec![self.builder.read(output), asked];
            for &lock in locks.get(&id).into_iter().flatten() {
                tests.push(self.is_off(lock));
                body.insert(body.len() - 1, self.set(lock, 1));
            }
            let judged = Set(output, self.builder.make().add(Node::Allowed(id)));
            let fired = Statement::when(self.builder.make().all(tests), body);
            cases.push((id, vec![judged, fired]));
        }

        let numbers = Extent::exactly(Interval::new(0, greatest as i128));
        let (here, make) = (self.builder.read(turn), self.builder.make());
        let (behind, back) = (make.sum([(here, 1)], 1), make.constant(length - 1));
        let [this, next] = [here, behind].map(|at| make.leaf(Node::Element(queue, at), numbers));
        let mut requeue = Vec::new();
        if length > 1 {
            let shift = vec![Statement::Enqueue(here, next), Add(turn, 1)];
            requeue.push(Statement::While(
                make.compare(Relation::Less, here, back),
                shift,
            ));
            requeue.push(Statement::Enqueue(back, self.builder.read(chosen)));
        }
        requeue.push(self.set(turn, 0));
        let requeue = titled(
            "It goes to the back, and the others are tried again.",
            requeue,
        );

        let (review, has_moved) = (self.review(true), self.builder.read(moved));
        let mut body: Vec<_> = all_locks.into_iter().map(|it| self.set(it, 0)).collect();
        let mut round = Vec::new();
        if !review.is_empty() {
            body.push(self.set(moved, 1));
            round.push(Statement::when(has_moved, review));
        }
        round.extend([self.set(moved, 0), Set(chosen, this)]);
        round.push(Statement::Case(chosen, cases));
        round.push(Statement::either(has_moved, requeue, vec![Add(turn, 1)]));
        body.push(self.set(turn, 0));
        body.push(Statement::While(
            self.is(turn, Relation::Less, length),
            round,
        ));
        let title = "3. Fire ctrl transitions. No two in one scan change the same thing.";
        titled(title, body)
    }
}
