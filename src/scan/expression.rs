//! Expressions over the scan's variables. Equal ones are stored once, and each knows its range.

use rustc_hash::{FxHashMap, FxHashSet};

use super::VariableId;
use crate::model::{Operator, TransitionId};

/// A part has a lower number than its whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Expr(usize);

/// Nothing has an effect or can fail, so a target may evaluate all parts or stop early.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Truth(bool),
    Constant(i128),
    Variable(VariableId),
    Element(VariableId, Expr),
    /// All of a transition's [tests](super::Block::tests) hold.
    Allowed(TransitionId),
    /// This timer has run for its whole delay.
    Elapsed(usize),
    Not(Expr),
    All(Vec<Expr>),
    Any(Vec<Expr>),
    Compare(Relation, Expr, Expr),
    /// 1 where this holds, else 0.
    Number(Expr),
    /// Terms with their weights, added from the left. A constant has a weight of 1 or -1.
    Sum(Vec<(Expr, i128)>),
    Product(Expr, Expr),
    /// The first is never negative and the second is positive, so all targets round alike.
    Quotient(Expr, Expr),
    /// Likewise.
    Remainder(Expr, Expr),
}

impl Node {
    pub fn parts(&self) -> Vec<Expr> {
        match self {
            Self::Element(_, part) | Self::Not(part) | Self::Number(part) => vec![*part],
            Self::All(parts) | Self::Any(parts) => parts.clone(),
            Self::Sum(terms) => terms.iter().map(|term| term.0).collect(),
            Self::Compare(_, a, b)
            | Self::Product(a, b)
            | Self::Quotient(a, b)
            | Self::Remainder(a, b) => vec![*a, *b],
            _ => Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Relation {
    pub fn holds(self, a: i128, b: i128) -> bool {
        match self {
            Self::Equal => a == b,
            Self::Unequal => a != b,
            Self::Less => a < b,
            Self::AtMost => a <= b,
            Self::Greater => a > b,
            Self::AtLeast => a >= b,
        }
    }

    fn negated(self) -> Self {
        match self {
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Greater => Self::AtMost,
            Self::AtLeast => Self::Less,
        }
    }
}

/// Both ends are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: i128,
    pub high: i128,
}

impl Interval {
    pub const ZERO: Self = Self { low: 0, high: 0 };

    pub fn new(low: impl Into<i128>, high: impl Into<i128>) -> Self {
        let (low, high) = (low.into(), high.into());
        Self { low, high }
    }

    pub fn point(value: i128) -> Self {
        Self::new(value, value)
    }

    pub fn covers(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn has(self, value: i128) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub fn join(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub fn meet(self, other: Self) -> Option<Self> {
        let both = Self::new(self.low.max(other.low), self.high.min(other.high));
        (both.low <= both.high).then_some(both)
    }

    fn apply(self, operator: Operator, other: Self) -> Self {
        let (low, high) = operator.extremes((self.low, self.high), (other.low, other.high));
        Self { low, high }
    }

    fn plus(self, term: Self, weight: i128) -> Self {
        let term = term.apply(Operator::Product, Self::point(weight));
        let low = self.low.saturating_add(term.low);
        Self::new(low, self.high.saturating_add(term.high))
    }
}

/// The values of an expression.
#[derive(Clone, Copy)]
pub struct Extent {
    /// While the marking is authorized. This decides the types.
    pub actual: Interval,
    /// Whatever the variables hold. Only this may decide a test, since rules hold in any marking.
    pub possible: Interval,
}

impl Extent {
    pub fn exactly(values: Interval) -> Self {
        Self {
            actual: values,
            possible: values,
        }
    }
}

#[derive(Default)]
pub struct Expressions {
    nodes: Vec<(Node, Extent)>,
    known: FxHashMap<Node, Expr>,
}

impl std::ops::Index<Expr> for Expressions {
    type Output = Node;

    fn index(&self, expr: Expr) -> &Node {
        &self.nodes[expr.0].0
    }
}

/// A longer `&&` or `||` stays whole within another, so that it can be shared.
const MOST_SPLICED: usize = 8;

impl Expressions {
    pub fn extent(&self, expr: Expr) -> Extent {
        self.nodes[expr.0].1
    }

    /// The expressions and all their parts, in order.
    pub fn within(&self, roots: impl IntoIterator<Item = Expr>) -> Vec<Expr> {
        let (mut open, mut met) = (Vec::from_iter(roots), FxHashSet::default());
        while let Some(expr) = open.pop() {
            if met.insert(expr) {
                open.extend(self[expr].parts());
            }
        }
        let mut all = Vec::from_iter(met);
        all.sort_unstable();
        all
    }

    /// The values that working out this node passes through, given those of its parts.
    pub fn passed(&self, node: &Node) -> Interval {
        let actual = |expr: Expr| self.extent(expr).actual;
        let Node::Sum(terms) = node else {
            return self.range(node, &actual);
        };
        let (mut sum, mut passed) = (Interval::ZERO, Interval::ZERO);
        for &(term, weight) in terms {
            sum = sum.plus(actual(term), weight);
            let product = Interval::ZERO.plus(actual(term), weight.saturating_abs());
            let factor = Interval::point(weight.saturating_abs());
            passed = passed.join(sum).join(product).join(factor);
        }
        passed
    }

    fn range(&self, node: &Node, of: &dyn Fn(Expr) -> Interval) -> Interval {
        match *node {
            Node::Truth(value) => Interval::point(value.into()),
            Node::Constant(value) => Interval::point(value),
            Node::Sum(ref terms) => {
                (terms.iter()).fold(Interval::ZERO, |sum, term| sum.plus(of(term.0), term.1))
            }
            Node::Product(a, b) => of(a).apply(Operator::Product, of(b)),
            Node::Quotient(a, b) => {
                let (a, b) = (of(a), of(b));
                Interval::new(a.low.max(0) / b.high.max(1), a.high / b.low.max(1))
            }
            Node::Remainder(_, b) => Interval::new(0, of(b).high.max(1) - 1),
            _ => Interval::new(0, 1),
        }
    }

    /// For a variable or an element, whose values only the caller knows.
    pub fn leaf(&mut self, node: Node, extent: Extent) -> Expr {
        *self.known.entry(node).or_insert_with_key(|node| {
            self.nodes.push((node.clone(), extent));
            Expr(self.nodes.len() - 1)
        })
    }

    /// Adds the node as it is.
    pub fn add(&mut self, node: Node) -> Expr {
        let extent = Extent {
            actual: self.range(&node, &|part| self.extent(part).actual),
            possible: self.range(&node, &|part| self.extent(part).possible),
        };
        self.leaf(node, extent)
    }

    pub fn truth(&mut self, value: bool) -> Expr {
        self.add(Node::Truth(value))
    }

    pub fn constant(&mut self, value: i128) -> Expr {
        self.add(Node::Constant(value))
    }

    pub fn not(&mut self, expr: Expr) -> Expr {
        match self[expr] {
            Node::Truth(value) => self.truth(!value),
            Node::Not(part) => part,
            Node::Compare(relation, a, b) => self.compare(relation.negated(), a, b),
            _ => self.add(Node::Not(expr)),
        }
    }

    pub fn all(&mut self, parts: impl IntoIterator<Item = Expr>) -> Expr {
        self.junction(parts, true)
    }

    pub fn any(&mut self, parts: impl IntoIterator<Item = Expr>) -> Expr {
        self.junction(parts, false)
    }

    /// The parts of a short `&&`, or else the whole.
    pub fn conjuncts(&self, expr: Expr) -> Vec<Expr> {
        match &self[expr] {
            Node::All(parts) if parts.len() <= MOST_SPLICED => parts.clone(),
            _ => vec![expr],
        }
    }

    /// `neutral` is true for `&&`.
    fn junction(&mut self, parts: impl IntoIterator<Item = Expr>, neutral: bool) -> Expr {
        let (mut kept, mut met) = (Vec::new(), FxHashSet::default());
        for part in parts {
            let spliced = match (&self[part], neutral) {
                (&Node::Truth(value), _) if value == neutral => continue,
                (Node::Truth(_), _) => return part,
                (Node::All(inner), true) | (Node::Any(inner), false)
                    if inner.len() <= MOST_SPLICED =>
                {
                    inner.clone()
                }
                _ => vec![part],
            };
            kept.extend(spliced.into_iter().filter(|&part| met.insert(part)));
        }
        let needed: Vec<_> = match neutral {
            true => kept.clone(),
            false => kept.iter().map(|&part| self.not(part)).collect(),
        };
        match kept[..] {
            [] => self.truth(neutral),
            [part] => part,
            _ if self.contradict(&needed) => self.truth(!neutral),
            _ if neutral => self.add(Node::All(kept)),
            _ => self.add(Node::Any(kept)),
        }
    }

    /// Whether these plainly cannot all hold. Compilers warn of a test that says so much.
    fn contradict(&mut self, parts: &[Expr]) -> bool {
        let mut facts = Vec::new();
        for &part in parts {
            facts.push(part);
            match self[part].clone() {
                Node::All(inner) => facts.extend(inner),
                Node::Not(inner) if let Node::Any(inner) = self[inner].clone() => {
                    facts.extend(inner.into_iter().map(|it| self.not(it)));
                }
                _ => {}
            }
        }
        let known: FxHashSet<_> = facts.iter().copied().collect();
        let mut left = FxHashMap::<Expr, (Interval, FxHashSet<i128>)>::default();
        for fact in facts {
            let opposite = self.not(fact);
            let refuted = match (self[fact].clone(), &self[opposite]) {
                (Node::Any(ways), _) => ways.iter().all(|&way| known.contains(&self.not(way))),
                (_, Node::All(parts)) => parts.iter().all(|part| known.contains(part)),
                _ => false,
            };
            if refuted || known.contains(&opposite) {
                return true;
            }
            let Node::Compare(relation, subject, bound) = self[fact] else {
                continue;
            };
            let Node::Constant(bound) = self[bound] else {
                continue;
            };
            let whole = || (self.extent(subject).possible, FxHashSet::default());
            let (values, gaps) = left.entry(subject).or_insert_with(whole);
            match relation {
                Relation::Unequal => _ = gaps.insert(bound),
                Relation::Less => values.high = values.high.min(bound - 1),
                Relation::Greater => values.low = values.low.max(bound + 1),
                _ => {
                    if relation != Relation::AtLeast {
                        values.high = values.high.min(bound);
                    }
                    if relation != Relation::AtMost {
                        values.low = values.low.max(bound);
                    }
                }
            }
        }
        (left.values())
            .any(|(values, gaps)| (values.low..=values.high).all(|it| gaps.contains(&it)))
    }

    pub fn compare(&mut self, relation: Relation, a: Expr, b: Expr) -> Expr {
        let [left, right] = [a, b].map(|side| self.extent(side).possible);
        let gap = match a == b {
            true => Interval::ZERO,
            false => left.plus(right, -1),
        };
        let cases = [gap.low, 0.clamp(gap.low, gap.high), gap.high];
        let outcomes = cases.map(|gap| relation.holds(gap, 0));
        if outcomes.iter().all(|&outcome| outcome == outcomes[0]) {
            return self.truth(outcomes[0]);
        }
        match (&self[a], &self[b]) {
            (&Node::Number(test), &Node::Constant(bound)) if relation.holds(1, bound) => test,
            (&Node::Number(test), Node::Constant(_)) => self.not(test),
            // Of two values, the one that it has reads better than the one that it has not.
            (Node::Variable(_), &Node::Constant(bound)) if left.high - left.low == 1 => {
                let value = left.low + i128::from(!relation.holds(left.low, bound));
                let value = self.constant(value);
                self.add(Node::Compare(Relation::Equal, a, value))
            }
            _ => self.add(Node::Compare(relation, a, b)),
        }
    }

    pub fn compare_to(&mut self, a: Expr, relation: Relation, bound: i128) -> Expr {
        let bound = self.constant(bound);
        self.compare(relation, a, bound)
    }

    pub fn number(&mut self, test: Expr) -> Expr {
        match self[test] {
            Node::Truth(value) => self.constant(value.into()),
            _ => self.add(Node::Number(test)),
        }
    }

    /// What is added comes before what is taken away, so that most sums need no sign.
    pub fn sum(&mut self, terms: impl IntoIterator<Item = (Expr, i128)>, constant: i128) -> Expr {
        let (mut kept, mut constant) = (Vec::new(), constant);
        for (term, weight) in terms {
            match self[term] {
                Node::Constant(value) => {
                    constant = constant.saturating_add(value.saturating_mul(weight));
                }
                _ => kept.extend((weight != 0).then_some((term, weight))),
            }
        }
        match (&kept[..], constant) {
            ([], _) => return self.constant(constant),
            ([(term, 1)], 0) => return *term,
            (_, 0) => {}
            _ => kept.push((self.constant(constant.saturating_abs()), constant.signum())),
        }
        kept.sort_by_key(|term| term.1 < 0);
        self.add(Node::Sum(kept))
    }

    pub fn product(&mut self, a: Expr, b: Expr) -> Expr {
        match (&self[a], &self[b]) {
            (&Node::Constant(factor), _) => self.sum([(b, factor)], 0),
            (_, &Node::Constant(factor)) => self.sum([(a, factor)], 0),
            _ => self.add(Node::Product(a, b)),
        }
    }

    pub fn choice(&mut self, test: Expr, then: Expr, otherwise: Expr) -> Expr {
        let (holds, fails) = (self.number(test), self.not(test));
        if let (&Node::Constant(a), &Node::Constant(b)) = (&self[then], &self[otherwise]) {
            return self.sum([(holds, a - b)], b);
        }
        let fails = self.number(fails);
        let terms = [self.product(holds, then), self.product(fails, otherwise)];
        self.sum(terms.map(|term| (term, 1)), 0)
    }

    /// As [`Operator::Quotient`] or [`Operator::Remainder`], from a division of natural numbers.
    pub fn divide(&mut self, operator: &Operator, a: Expr, b: Expr) -> Expr {
        let negative = self.compare_to(b, Relation::Less, 0);
        let zero = self.compare_to(b, Relation::Equal, 0);
        let [negative, zero] = [negative, zero].map(|test| self.number(test));
        let sign = self.sum([(negative, -2)], 1);
        let (dividend, size) = (self.product(sign, a), self.product(sign, b));
        let divisor = self.sum([(size, 1), (zero, 1)], 0);
        // So many divisors more make the dividend natural, and leave the remainder as it is.
        let lack = self.extent(dividend).possible.low.min(0).unsigned_abs();
        let least = self.extent(divisor).possible.low.max(1).unsigned_abs();
        let more = lack.div_ceil(least).min(i128::MAX as u128) as i128;
        let dividend = self.sum([(dividend, 1), (divisor, more)], 0);
        if *operator == Operator::Remainder {
            let remainder = self.add(Node::Remainder(dividend, divisor));
            return self.product(sign, remainder);
        }
        let quotient = self.add(Node::Quotient(dividend, divisor));
        let quotient = self.sum([(quotient, 1)], -more);
        let defined = self.sum([(zero, -1)], 1);
        self.product(defined, quotient)
    }
}
