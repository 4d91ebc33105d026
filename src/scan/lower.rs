//! From the model's places and expressions to the scan's.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::expression::{Expressions, Extent, Interval};
use super::{Expr, Name, Node, Program, Relation, Role, Survey, Type, Variable, VariableId};
use crate::model::{
    Integer, Operation, Operator, Place, PlaceId, Predicate, Spec, Sum, TransitionId, Values, Words,
};

/// A program while it is being made.
pub struct Builder<'a> {
    pub spec: &'a Spec,
    pub program: Program,
    /// For each variable, the expression that reads it.
    reads: Vec<Expr>,
    /// By the address of a part that several may share. Keeping the part keeps its address taken.
    predicates: FxHashMap<usize, (Expr, Predicate)>,
    operations: FxHashMap<*const Operation, (Expr, Arc<Operation>)>,
    enablings: FxHashMap<Option<TransitionId>, Expr>,
}

impl<'a> Builder<'a> {
    /// With a variable for each place and each input.
    pub fn new(spec: &'a Spec, survey: &Survey) -> Self {
        let mut builder = Self {
            spec,
            program: Program::default(),
            reads: Vec::new(),
            predicates: FxHashMap::default(),
            operations: FxHashMap::default(),
            enablings: FxHashMap::default(),
        };
        builder.program.name = spec.net.name.clone();
        let places = spec.net.places.iter().chain(&spec.wiring.wires);
        for (id, place) in places.enumerate() {
            let tokens = survey.ranges.get(id).copied();
            let start = survey.start.get(id).copied().unwrap_or(0);
            builder.declare_place(place, tokens, start);
        }
        builder
    }

    fn declare_place(&mut self, place: &Place, tokens: Option<(i64, i64)>, start: i64) {
        let offset = i128::from(place.offset());
        let values = |(low, high): (i64, i64)| {
            Interval::new(i128::from(low) + offset, i128::from(high) + offset)
        };
        let is_input = place.variable.as_ref().is_some_and(|it| it.input);
        let declared = values((0, place.most()));
        let actual = tokens.filter(|_| !is_input).map_or(declared, values);
        let kind = match place.values() {
            Some(Values::Bool) => Type::Bool,
            _ => Type::holding(actual),
        };
        let enumeration = self.enumeration(place);
        let possible = kind.range().meet(declared).unwrap_or(actual);
        let variable = Variable {
            name: Name::of(&place.node, if is_input { "latched" } else { "" }),
            role: Role::Marking,
            kind,
            initial: i128::from(start) + offset,
            enumeration,
            about: tokens.map_or("not part of the marking", |_| "").to_owned(),
        };
        let id = self.declare(variable, Extent { actual, possible });
        self.program.ports.places.push(id);
        let input = is_input.then(|| {
            // Wider than its range, so that a value outside it arrives as it is.
            let beyond = Interval::new(declared.low - 1, declared.high + 1);
            let number = self.program.with_role(Role::Input).count();
            let (kind, about) = match kind {
                Type::Bool => (kind, format!("input {number}")),
                _ => (
                    Type::holding(beyond.join(Type::I16.range())),
                    format!("input {number}, from {} to {}", declared.low, declared.high),
                ),
            };
            let id = self.plain(Name::of(&place.node, ""), Role::Input, kind, about);
            self.program.variables[id].enumeration = enumeration;
            id
        });
        self.program.ports.inputs.push(input);
    }

    fn enumeration(&mut self, place: &Place) -> Option<usize> {
        let names = match place.values()? {
            Values::States(states) => states.iter().map(|state| Name::of(state, "")).collect(),
            Values::Enumeration(values) => Vec::from_iter(values.iter().map(|value| Name {
                text: format!("{}.{}", place.node.name, value.name),
                ..Name::of(&place.node, "")
            })),
            _ => return None,
        };
        self.program.enumerations.push(names);
        Some(self.program.enumerations.len() - 1)
    }

    pub fn declare(&mut self, variable: Variable, extent: Extent) -> VariableId {
        let id = self.program.variables.len();
        self.program.variables.push(variable);
        let read = self.make().leaf(Node::Variable(id), extent);
        self.reads.push(read);
        id
    }

    /// One that starts at 0, and may hold any value of its type.
    pub fn plain(&mut self, name: Name, role: Role, kind: Type, about: String) -> VariableId {
        self.within(name, role, kind, kind.range(), about)
    }

    pub fn within(
        &mut self,
        name: Name,
        role: Role,
        kind: Type,
        values: Interval,
        about: String,
    ) -> VariableId {
        let variable = Variable {
            name,
            role,
            kind,
            initial: 0,
            enumeration: None,
            about,
        };
        self.declare(variable, Extent::exactly(values))
    }

    pub fn make(&mut self) -> &mut Expressions {
        &mut self.program.expressions
    }

    pub fn read(&self, variable: VariableId) -> Expr {
        self.reads[variable]
    }

    pub fn words(&self) -> Words<'a> {
        Words {
            net: &self.spec.net,
            wires: &self.spec.wiring.wires,
        }
    }

    /// A variable as an integer, be it a Boolean.
    pub fn numeric(&mut self, variable: VariableId) -> Expr {
        let read = self.read(variable);
        match self.program.variables[variable].kind {
            Type::Bool => self.make().number(read),
            _ => read,
        }
    }

    pub fn predicate(&mut self, predicate: &Predicate) -> Expr {
        let address = match predicate {
            Predicate::Constant(value) => return self.make().truth(*value),
            Predicate::Between { sum, low, high } => return self.between(sum, *low, *high),
            Predicate::Enabled(id) => return self.enabling(Some(*id)),
            Predicate::Initial => return self.enabling(None),
            Predicate::Named(definition) => return self.predicate(&definition.meaning),
            Predicate::Not(part) => {
                let part = self.predicate(part);
                return self.make().not(part);
            }
            Predicate::All(parts) | Predicate::Any(parts) => parts.as_ptr() as usize,
        };
        if let Some((known, _)) = self.predicates.get(&address) {
            return *known;
        }
        let (Predicate::All(parts) | Predicate::Any(parts)) = predicate else {
            unreachable!("the others have returned")
        };
        let parts: Vec<_> = parts.iter().map(|part| self.predicate(part)).collect();
        let expr = match predicate {
            Predicate::All(_) => self.make().all(parts),
            _ => self.make().any(parts),
        };
        self.predicates.insert(address, (expr, predicate.clone()));
        expr
    }

    /// Where the plant enables a transition or, without one, where it starts.
    fn enabling(&mut self, transition: Option<TransitionId>) -> Expr {
        if let Some(&known) = self.enablings.get(&transition) {
            return known;
        }
        let net = &self.spec.net;
        let meaning =
            transition.map_or_else(|| net.starting(), |id| net.transitions[id].enabling());
        let expr = self.predicate(&meaning);
        self.enablings.insert(transition, expr);
        expr
    }

    /// The terms of a sum over values instead of tokens, and the constant that makes up for it.
    fn terms(&mut self, sum: &Sum) -> (Vec<(Expr, i128)>, i128) {
        let (mut terms, mut constant) = (Vec::new(), 0);
        for &(place, weight) in &sum.places {
            constant -= i128::from(weight) * i128::from(self.words().place(place).offset());
            let value = self.numeric(self.program.ports.places[place]);
            terms.push((value, weight.into()));
        }
        for (test, weight) in &sum.indicators {
            let test = self.predicate(test);
            terms.push((self.make().number(test), (*weight).into()));
        }
        for (operation, weight) in &sum.operations {
            terms.push((self.operation(operation), (*weight).into()));
        }
        (terms, constant)
    }

    /// Negative terms go to the other side: `a <= b + 2`.
    fn between(&mut self, sum: &Sum, low: i128, high: i128) -> Expr {
        let (terms, constant) = self.terms(sum);
        let end = |end: i128| (end != i128::MIN && end != i128::MAX).then(|| end - constant);
        let (mut low, mut high) = (end(low), end(high));
        let (mut left, mut right): (Vec<_>, Vec<_>) = terms.into_iter().partition(|it| it.1 > 0);
        right.iter_mut().for_each(|term| term.1 = -term.1);
        if left.is_empty() {
            std::mem::swap(&mut left, &mut right);
            (low, high) = (high.map(|it| -it), low.map(|it| -it));
        }
        let make = self.make();
        let mut compare = |relation, bound: i128| {
            let moved = if right.is_empty() { 0 } else { bound.min(0) };
            let left = make.sum(left.iter().copied(), -moved);
            let right = make.sum(right.iter().copied(), bound - moved);
            make.compare(relation, left, right)
        };
        let tests = match (low, high) {
            (Some(low), Some(high)) if low == high => vec![compare(Relation::Equal, low)],
            _ => [(Relation::AtLeast, low), (Relation::AtMost, high)]
                .into_iter()
                .filter_map(|(relation, end)| Some(compare(relation, end?)))
                .collect(),
        };
        make.all(tests)
    }

    /// The integer, plus `offset`.
    pub fn integer(&mut self, integer: &Integer, offset: i64) -> Expr {
        let (terms, constant) = self.terms(&integer.sum);
        let constant = constant + i128::from(integer.constant) + i128::from(offset);
        self.make().sum(terms, constant)
    }

    /// Whether an integer that is 0 or 1 is the latter.
    pub fn truth(&mut self, integer: &Integer) -> Expr {
        self.predicate(&integer.between(1, i128::MAX))
    }

    /// What a place's variable holds for so many tokens.
    pub fn value_for(&mut self, place: PlaceId, tokens: &Integer) -> Expr {
        let place = self.words().place(place);
        match place.values() {
            Some(Values::Bool) => self.truth(tokens),
            _ => self.integer(tokens, place.offset()),
        }
    }

    fn operation(&mut self, operation: &Arc<Operation>) -> Expr {
        if let Some((known, _)) = self.operations.get(&Arc::as_ptr(operation)) {
            return *known;
        }
        let [a, b] = operation.operands.each_ref().map(|it| self.integer(it, 0));
        let expr = match &operation.operator {
            Operator::Product => self.make().product(a, b),
            Operator::Choice(test) => {
                let test = self.predicate(test);
                self.make().choice(test, a, b)
            }
            division => self.make().divide(division, a, b),
        };
        (self.operations).insert(Arc::as_ptr(operation), (expr, operation.clone()));
        expr
    }
}
