//! From the model's predicates and transitions to formulas.

use std::rc::Rc;

use super::sums::{Kind, Pending, Value};
use super::{Formula, Formulas, NO_TERMS, Slot, given, not, sought};
use crate::model::{Edge, Integer, Net, Operator, PlaceId, Predicate, Sum, Transition};
use crate::space::Stop;
use crate::space::account::{Account, Memo, deep};
use crate::space::symbolic::steps::Direction;

pub struct Translation {
    /// Predicates share parts, and a shared part is translated once. The key is its address,
    /// and what kind of list lies there.
    known: Memo<(usize, u8), Formula>,
    /// Going backward, the places whose earlier tokens are sought; sorted.
    turned: Vec<PlaceId>,
}

impl Translation {
    pub fn new(account: &Rc<Account>) -> Self {
        Self {
            known: Memo::new(account),
            turned: Vec::new(),
        }
    }
}

impl Formulas {
    /// The caller keeps the predicate alive for as long as it translates others.
    pub fn translate(&mut self, net: &Net, predicate: &Predicate) -> Result<Formula, Stop> {
        let address = match predicate {
            Predicate::Constant(value) => return Ok(Formula::from(*value)),
            Predicate::Initial => (0, 0),
            Predicate::All(parts) => (parts.as_ptr().addr(), 1),
            Predicate::Any(parts) => (parts.as_ptr().addr(), 2),
            _ => (std::ptr::from_ref(predicate).addr(), 0),
        };
        if let Some(known) = self.translation.known.get(address) {
            return Ok(known);
        }
        self.account.spend(10)?;
        let formula = deep(|| self.translate_new(net, predicate))?;
        self.translation.known.put(address, formula)
    }

    /// What a transition's parties and a permit ask of the marking before and the one after. Of
    /// the places that it assigns, the formula reads both; of the others, the one before.
    pub fn relation(
        &mut self,
        net: &Net,
        transition: &Transition,
        permit: &Predicate,
        direction: Direction,
    ) -> Result<Formula, Stop> {
        let assigned = transition.assigned();
        let turned = if direction == Direction::Backward {
            &assigned[..]
        } else {
            &[]
        };
        if self.translation.turned != turned {
            self.translation = Translation {
                turned: turned.to_vec(),
                ..Translation::new(&self.account)
            };
        }
        let mut parts = vec![self.translate(net, permit)?];
        if !assigned.is_empty() {
            self.arcs(transition, |place| assigned.contains(&place), &mut parts)?;
        }
        if let Some(input) = transition.sets_freely() {
            parts.push(not(self.keeps(input)?));
        }
        for party in &transition.parties {
            let places = party.assigned();
            let edges = party.edges.iter().map(|edge| self.edge(net, edge, &places));
            let edges = edges.collect::<Result<_, _>>()?;
            parts.push(self.any(edges)?);
        }
        self.all(parts)
    }

    fn edge(&mut self, net: &Net, edge: &Edge, places: &[PlaceId]) -> Result<Formula, Stop> {
        let mut parts = vec![self.translate(net, &edge.when)?];
        for &place in places {
            parts.push(match edge.assignments.iter().find(|it| it.place == place) {
                Some(assignment) => {
                    let value = self.integer(net, &assignment.value)?;
                    self.becomes(place, value)?
                }
                None => self.keeps(place)?,
            });
        }
        self.all(parts)
    }

    fn keeps(&mut self, place: PlaceId) -> Result<Formula, Stop> {
        let before = self.plus_tokens((0, NO_TERMS), self.before(place), 1)?;
        self.becomes(place, before)
    }

    fn becomes(&mut self, place: PlaceId, value: Value) -> Result<Formula, Stop> {
        let (constant, sum) = self.plus_tokens(value, self.before(place) ^ 1, -1)?;
        self.between(sum, -constant, -constant)
    }

    fn before(&self, place: PlaceId) -> Slot {
        let turned = self.translation.turned.binary_search(&place).is_ok();
        (if turned { sought } else { given })(self.layout.level_of[place])
    }

    /// Adds what the arcs ask of some places.
    fn arcs(
        &mut self,
        transition: &Transition,
        wanted: impl Fn(PlaceId) -> bool,
        parts: &mut Vec<Formula>,
    ) -> Result<(), Stop> {
        let needs = transition
            .pre
            .iter()
            .map(|&(place, weight)| (place, weight.into(), i128::MAX));
        let bars = (transition.inhibitors.iter())
            .map(|&(place, weight)| (place, 0, i128::from(weight) - 1));
        for (place, low, high) in needs.chain(bars).filter(|arc| wanted(arc.0)) {
            parts.push(self.range(self.before(place), low, high)?);
        }
        Ok(())
    }

    fn each<'p>(
        &mut self,
        net: &Net,
        parts: impl Iterator<Item = &'p Predicate>,
    ) -> Result<Vec<Formula>, Stop> {
        parts.map(|part| self.translate(net, part)).collect()
    }

    fn translate_new(&mut self, net: &Net, predicate: &Predicate) -> Result<Formula, Stop> {
        let mut parts = Vec::new();
        match predicate {
            Predicate::Constant(value) => return Ok(Formula::from(*value)),
            Predicate::Between { sum, low, high } => {
                let (constant, sum) = self.sum(net, sum)?;
                return self.between(
                    sum,
                    low.saturating_sub(constant),
                    high.saturating_sub(constant),
                );
            }
            Predicate::Not(part) => return self.translate(net, part).map(not),
            Predicate::Named(named) => return self.translate(net, &named.meaning),
            Predicate::All(all) => parts = self.each(net, all.iter())?,
            Predicate::Any(any) => {
                let parts = self.each(net, any.iter())?;
                return self.any(parts);
            }
            Predicate::Enabled(id) => {
                self.arcs(&net.transitions[*id], |_| true, &mut parts)?;
                for party in &net.transitions[*id].parties {
                    let edges = self.each(net, party.edges.iter().map(|edge| &edge.when))?;
                    parts.push(self.any(edges)?);
                }
            }
            Predicate::Initial => {
                parts = self.each(net, net.initially.iter())?;
                for (id, place) in net
                    .places
                    .iter()
                    .enumerate()
                    .filter(|(_, it)| !it.is_free())
                {
                    let tokens = place.initial.into();
                    parts.push(self.range(self.before(id), tokens, tokens)?);
                }
            }
        }
        self.all(parts)
    }

    fn integer(&mut self, net: &Net, integer: &Integer) -> Result<Value, Stop> {
        let (constant, sum) = self.sum(net, &integer.sum)?;
        Ok((constant + i128::from(integer.constant), sum))
    }

    /// Terms are added from the lowest up, so that each goes to the head of the list.
    fn sum(&mut self, net: &Net, sum: &Sum) -> Result<Value, Stop> {
        let places = sum.places.iter();
        let mut terms: Vec<_> = places
            .map(|&(place, weight)| (self.before(place), None, weight))
            .collect();
        for (part, weight) in &sum.indicators {
            let part = self.translate(net, part)?;
            terms.push((self.top_slot(part), Some(part), *weight));
        }
        terms.sort_unstable();
        let mut value = (0, NO_TERMS);
        for (slot, part, weight) in terms {
            value = match part {
                Some(part) => self.plus_indicator(value, part, weight)?,
                None => self.plus_tokens(value, slot, weight)?,
            };
        }
        for (operation, weight) in &sum.operations {
            let kind = match &operation.operator {
                Operator::Product => Kind::Product,
                Operator::Quotient => Kind::Quotient,
                Operator::Remainder => Kind::Remainder,
                Operator::Choice(test) => Kind::Choice(self.translate(net, test)?),
            };
            let [a, b] = &operation.operands;
            let operands = [
                deep(|| self.integer(net, a))?,
                deep(|| self.integer(net, b))?,
            ];
            value = self.plus_result(value, Pending { kind, operands }, *weight)?;
        }
        Ok(value)
    }
}
