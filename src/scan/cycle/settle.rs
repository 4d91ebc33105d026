//! Step 2: following the plant.

use super::{Cycle, Drive, titled};
use crate::model::TransitionId;
use crate::scan::Statement::{self, Add, Set};
use crate::scan::program::Cause;
use crate::scan::{Branch, Expr, Node, Relation, Role, VariableId};

/// How often triggers may fire `unctrl` transitions in one scan, whatever the spec.
const SETTLING: std::ops::RangeInclusive<i128> = 100..=30_000;
/// Compilers recurse over a chain of `else if`.
const LONGEST_CHAIN: usize = 100;

impl Cycle<'_> {
    /// Twice what it takes for each of these to run each of its places through its range.
    fn most_firings(&self, transitions: &[TransitionId]) -> i128 {
        let places = transitions.iter().flat_map(|&id| self.changed(id));
        let widths = places.map(|place| {
            let read = self.builder.read(self.builder.program.ports.places[place]);
            let values = self.builder.program.expressions.extent(read).actual;
            values.high - values.low
        });
        (2 * widths.sum::<i128>()).clamp(*SETTLING.start(), *SETTLING.end())
    }

    /// What has been reported comes first, since a trigger could take its chance away.
    pub(super) fn settle(&mut self) -> Vec<Statement> {
        let ids = (0..self.drives.len()).filter(|&id| !self.transitions()[id].controllable);
        let (pulsed, triggered): (Vec<_>, Vec<_>) =
            ids.partition(|&id| matches!(self.drives[id], Drive::Edge { .. }));
        if pulsed.is_empty() && triggered.is_empty() && self.bound.is_empty() {
            return Vec::new();
        }
        let moved = self.moved();
        let (mut before, mut after) = (vec![self.set(moved, 1)], Vec::new());
        let (mut branches, mut unsettled) = (Vec::new(), self.builder.read(moved));
        let mut eager = triggered.clone();
        eager.retain(|&id| matches!(self.drives[id], Drive::Level(_)));
        let counted = (!eager.is_empty()).then(|| {
            let most = self.most_firings(&eager);
            let firings = self.counter("firings", Role::Scratch, most + 1, "");
            let last = self.counter("last", Role::Scratch, self.drives.len() as i128, "");
            before.extend([self.set(firings, 0), self.set(last, 0)]);
            let within = self.is(firings, Relation::AtMost, most);
            unsettled = self.builder.make().all([unsettled, within]);
            let beyond = self.builder.make().not(within);
            after.push(self.fault(beyond, Cause::Unsettled, self.builder.read(last)));
            (firings, last)
        });
        for &id in &pulsed {
            let (branch, asked) = self.happening(id, None);
            let number = self.builder.make().constant(id as i128);
            after.push(self.fault(asked, Cause::Pulse, number));
            branches.push(branch);
        }
        for (number, (place, input)) in self.inputs().into_iter().enumerate() {
            let Some(&(_, test)) = self.bound.iter().find(|it| it.0 == place) else {
                continue;
            };
            let latched = self.builder.program.ports.places[place];
            let name = &self.builder.words().place(place).node.name;
            let about = format!("input {name} changes, as far as the plant can");
            let body = vec![Set(latched, self.builder.read(input)), self.set(moved, 1)];
            branches.push(Branch { about, test, body });
            let [a, b] = [input, latched].map(|it| self.builder.numeric(it));
            let differ = self.builder.make().compare(Relation::Unequal, a, b);
            let number = self.builder.make().constant(number as i128);
            after.push(self.fault(differ, Cause::Change, number));
        }
        branches.extend(triggered.iter().map(|&id| self.happening(id, counted).0));

        let mut round = self.review(false);
        round.push(self.set(moved, 0));
        for (index, chain) in branches.chunks(LONGEST_CHAIN).enumerate() {
            let chain = Statement::If(chain.to_vec(), Vec::new());
            round.push(match index {
                0 => chain,
                _ => Statement::when(self.is_off(moved), vec![chain]),
            });
        }
        before.push(Statement::While(unsettled, round));
        before.extend(titled("What is still left to fire is a fault.", after));
        titled("2. Fire unctrl transitions, until none is left.", before)
    }

    /// The branch that fires an `unctrl` transition, and where it is asked to.
    fn happening(
        &mut self,
        id: TransitionId,
        counted: Option<(VariableId, VariableId)>,
    ) -> (Branch, Expr) {
        let (asked, mut body) = self.firing(id);
        let mut test = asked;
        if !matches!(self.drives[id], Drive::Timer { .. }) {
            let allowed = self.builder.make().add(Node::Allowed(id));
            test = self.builder.make().all([asked, allowed]);
        }
        if let (Drive::Level(_), Some((firings, last))) = (self.drives[id], counted) {
            body.extend([Add(firings, 1), self.set(last, id as i128)]);
        }
        let about = self.builder.program.blocks[id].about.clone();
        (Branch { about, test, body }, asked)
    }
}
