//! Markings, sequences and expressions in the spec's own words.

use super::{Assignment, Net, Operation, Operator, Place, PlaceId, Predicate, Sum, Tokens, Values};

impl Net {
    /// The marked places and the values of the variables, as `{idle[1], 2 * buffer, level == 3}`.
    pub fn show_marking(&self, marking: &[Tokens]) -> String {
        const MOST: usize = 60;
        let marked = self.places.iter().zip(marking);
        let marked = marked.filter(|(place, tokens)| **tokens > 0 || place.variable.is_some());
        let mut names: Vec<String> = (marked.clone().take(MOST))
            .map(|(place, &tokens)| match tokens {
                _ if place.variable.is_some() => place.show_holding(tokens),
                1 => place.node.name.clone(),
                _ => format!("{tokens} * {}", place.node.name),
            })
            .collect();
        if let more @ 1.. = marked.count() - names.len() {
            names.push(format!("and {more} more"));
        }
        format!("{{{}}}", names.join(", "))
    }

    /// As `busy[1] + 2 * loaded - idle`, positive terms first.
    pub fn show_sum(&self, terms: &[(PlaceId, i64)]) -> String {
        let mut terms = terms.to_vec();
        terms.sort_by_key(|&(_, weight)| weight < 0);
        let mut text = String::new();
        for (place, weight) in terms {
            text += sign(text.is_empty(), weight > 0);
            if weight.unsigned_abs() != 1 {
                text += &format!("{} * ", weight.unsigned_abs());
            }
            text += self.place_name(place);
        }
        if text.is_empty() {
            "0".to_owned()
        } else {
            text
        }
    }
}

impl Place {
    /// The value that so many tokens stand for: `true`, `-2`, `manual`, `motor.running`.
    pub fn show_value(&self, tokens: Tokens) -> String {
        match self.values() {
            Some(Values::Bool) => (tokens > 0).to_string(),
            Some(Values::Enumeration(names) | Values::States(names)) => {
                names[tokens as usize].written().to_owned()
            }
            _ => (i128::from(tokens) + i128::from(self.offset())).to_string(),
        }
    }

    /// The condition that it holds just so many tokens: `!lit`, `level == 3`, `motor.running`.
    pub fn show_holding(&self, tokens: Tokens) -> String {
        let name = self.node.written();
        match self.values() {
            Some(Values::Bool) => format!("{}{name}", if tokens > 0 { "" } else { "!" }),
            Some(Values::States(_)) => self.show_value(tokens),
            _ => format!("{name} == {}", self.show_value(tokens)),
        }
    }

    /// Whether the language takes it for an integer.
    pub fn is_number(&self) -> bool {
        matches!(self.values(), None | Some(Values::Range { .. }))
    }
}

/// How tightly a text binds, from the loosest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Choice,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Operand,
}

struct Phrase {
    text: String,
    binding: Binding,
    /// How many names it has.
    names: usize,
}

impl Phrase {
    fn new(text: impl Into<String>, binding: Binding, names: usize) -> Self {
        let text = text.into();
        Self {
            text,
            binding,
            names,
        }
    }

    fn name(name: &str) -> Self {
        Self::new(name, Binding::Operand, 1)
    }

    fn literal(value: impl ToString) -> Self {
        Self::new(value.to_string(), Binding::Operand, 0)
    }

    /// Its text where it has to bind at least so tightly.
    fn at(&self, least: Binding) -> String {
        match self.binding < least {
            true => format!("({})", self.text),
            false => self.text.clone(),
        }
    }

    fn negated(self, negate: bool) -> Self {
        match negate {
            true => Self::new(
                format!("!{}", self.at(Binding::Operand)),
                Binding::Operand,
                self.names,
            ),
            false => self,
        }
    }

    /// `&&` within `||` gets parentheses too, so that nobody has to recall which binds tighter.
    fn joined(mut parts: Vec<Self>, binding: Binding) -> Self {
        if parts.len() < 2 {
            return parts
                .pop()
                .unwrap_or_else(|| Self::literal(binding == Binding::And));
        }
        let text = |part: &Self| match part.binding == binding {
            true => part.text.clone(),
            false => part.at(Binding::Comparison),
        };
        let texts: Vec<_> = parts.iter().map(text).collect();
        let sign = if binding == Binding::And {
            " && "
        } else {
            " || "
        };
        Self::new(
            texts.join(sign),
            binding,
            parts.iter().map(|part| part.names).sum(),
        )
    }

    fn compared(&self, sign: &str, other: &Self) -> Self {
        let text = format!(
            "{} {sign} {}",
            self.at(Binding::Sum),
            other.at(Binding::Sum)
        );
        Self::new(text, Binding::Comparison, self.names + other.names)
    }

    fn choice(condition: &Self, then: &Self, otherwise: &Self) -> Self {
        let (test, first) = (condition.at(Binding::Or), then.at(Binding::Or));
        let text = format!("if {test} then {first} else {}", otherwise.text);
        Self::new(
            text,
            Binding::Choice,
            condition.names + then.names + otherwise.names,
        )
    }
}

/// Writes expressions that are valid at the top level of the spec.
#[derive(Clone, Copy)]
pub struct Words<'a> {
    pub net: &'a Net,
    /// The places after the net's own.
    pub wires: &'a [Place],
}

impl Net {
    pub fn words(&self) -> Words<'_> {
        Words {
            net: self,
            wires: &[],
        }
    }
}

impl<'a> Words<'a> {
    pub fn place(self, id: PlaceId) -> &'a Place {
        let own = &self.net.places;
        own.get(id).unwrap_or_else(|| &self.wires[id - own.len()])
    }

    pub fn predicate(self, predicate: &Predicate) -> String {
        self.condition(predicate, false).text
    }

    /// How many names [`Self::predicate`] writes.
    pub fn names(self, predicate: &Predicate) -> usize {
        self.condition(predicate, false).names
    }

    /// As `level := level + 1`.
    pub fn assignment(self, Assignment { place, value }: &Assignment) -> String {
        let place = self.place(*place);
        let shown = match (value.as_constant(), &value.sum.places[..]) {
            (Some(tokens), _) if (0..=place.most()).contains(&tokens) => place.show_value(tokens),
            _ if place.values() == Some(&Values::Bool) => {
                self.predicate(&value.between(1, i128::MAX))
            }
            (_, &[(other, 1)]) if !place.is_number() => self.place(other).node.written().to_owned(),
            _ => {
                self.number(
                    &value.sum,
                    i128::from(value.constant) + i128::from(place.offset()),
                )
                .text
            }
        };
        format!("{} := {shown}", place.node.written())
    }

    fn condition(self, predicate: &Predicate, negate: bool) -> Phrase {
        match predicate {
            Predicate::Constant(value) => Phrase::literal(*value != negate),
            Predicate::Between { sum, low, high } => self.comparison(sum, *low, *high, negate),
            Predicate::Not(part) => self.condition(part, !negate),
            Predicate::All(parts) | Predicate::Any(parts) => {
                let all = matches!(predicate, Predicate::All(_));
                let parts = parts
                    .iter()
                    .map(|part| self.condition(part, false))
                    .collect();
                Phrase::joined(parts, if all { Binding::And } else { Binding::Or }).negated(negate)
            }
            Predicate::Enabled(id) => {
                let name = self.net.transitions[*id].node.written();
                Phrase::name(&format!("enabled({name})")).negated(negate)
            }
            Predicate::Initial => Phrase::literal("initial").negated(negate),
            Predicate::Named(definition) => Phrase::name(&definition.name).negated(negate),
        }
    }

    fn comparison(self, sum: &Sum, low: i128, high: i128, negate: bool) -> Phrase {
        let (mut low, mut high) = (low, high);
        match (&sum.places[..], &sum.indicators[..], &sum.operations[..]) {
            (&[(id, 1)], [], []) => {
                let place = self.place(id);
                let (first, last) = (low.max(0), high.min(place.most().into()));
                let (bottom, top) = (first == 0, last == place.most().into());
                if first > last || (bottom && top) {
                    return Phrase::literal((first <= last) != negate);
                } else if !place.is_number() {
                    return among(place, first as Tokens..=last as Tokens, negate);
                } else if place.variable.is_none() && (last == 0 || (first == 1 && top)) {
                    return Phrase::name(place.node.written()).negated(negate == top);
                }
                low = if bottom && first < last {
                    i128::MIN
                } else {
                    first
                };
                high = if top && first < last { i128::MAX } else { last };
            }
            ([], [(part, 1)], []) if (low..=high).contains(&0) != (low..=high).contains(&1) => {
                return self.condition(part, negate == (low..=high).contains(&1));
            }
            _ => {}
        }
        // The variables' offsets go to the right-hand side.
        let shift = self.offset(sum);
        let left = self.number(sum, shift);
        let to = |sign, end: i128| left.compared(sign, &Phrase::literal(end + shift));
        match (low, high, negate) {
            (i128::MIN, i128::MAX, _) => Phrase::literal(!negate),
            (i128::MIN, _, false) => to("<=", high),
            (i128::MIN, _, true) => to(">", high),
            (_, i128::MAX, false) => to(">=", low),
            (_, i128::MAX, true) => to("<", low),
            _ if low == high => to(if negate { "!=" } else { "==" }, low),
            (.., false) => Phrase::joined(vec![to(">=", low), to("<=", high)], Binding::And),
            (.., true) => Phrase::joined(vec![to("<", low), to(">", high)], Binding::Or),
        }
    }

    /// What the names of a sum's variables add to its value.
    fn offset(self, sum: &Sum) -> i128 {
        let product = |&(id, weight): &(PlaceId, i64)| {
            i128::from(weight) * i128::from(self.place(id).offset())
        };
        sum.places.iter().map(product).sum()
    }

    fn number(self, sum: &Sum, constant: i128) -> Phrase {
        let one = |condition| Phrase::choice(&condition, &Phrase::literal(1), &Phrase::literal(0));
        let places = sum
            .places
            .iter()
            .map(|&(id, weight)| (ordinal(self.place(id)), weight));
        let indicators = sum.indicators.iter();
        let indicators =
            indicators.map(|(part, weight)| (one(self.condition(part, false)), *weight));
        let results = sum
            .operations
            .iter()
            .map(|(it, weight)| (self.operation(it), *weight));
        let mut terms: Vec<_> = places.chain(indicators).chain(results).collect();
        let constant = constant - self.offset(sum);
        match (&terms[..], constant) {
            ([], _) => return Phrase::literal(constant),
            ([(_, 1)], 0) => return terms.remove(0).0,
            _ => terms.sort_by_key(|&(_, weight)| weight < 0),
        }
        let mut text = String::new();
        for (term, weight) in &terms {
            let lone_minus = text.is_empty() && *weight < 0;
            text += sign(text.is_empty(), *weight > 0);
            text += &match weight.unsigned_abs() {
                1 if lone_minus => term.at(Binding::Operand),
                1 => term.at(Binding::Product),
                factor => format!("{factor} * {}", term.at(Binding::Operand)),
            };
        }
        if constant != 0 {
            text += &format!("{}{}", sign(false, constant > 0), constant.unsigned_abs());
        }
        Phrase::new(
            text,
            Binding::Sum,
            terms.iter().map(|(term, _)| term.names).sum(),
        )
    }

    fn operation(self, Operation { operator, operands }: &Operation) -> Phrase {
        let [a, b] = operands
            .each_ref()
            .map(|it| self.number(&it.sum, it.constant.into()));
        let sign = match operator {
            Operator::Choice(test) => return Phrase::choice(&self.condition(test, false), &a, &b),
            Operator::Product => '*',
            Operator::Quotient => '/',
            Operator::Remainder => '%',
        };
        let text = format!(
            "{} {sign} {}",
            a.at(Binding::Product),
            b.at(Binding::Operand)
        );
        Phrase::new(text, Binding::Product, a.names + b.names)
    }
}

fn sign(first: bool, positive: bool) -> &'static str {
    match (first, positive) {
        (true, true) => "",
        (true, false) => "-",
        (false, true) => " + ",
        (false, false) => " - ",
    }
}

fn holding(place: &Place, tokens: Tokens, negate: bool) -> Phrase {
    let (name, value) = (place.node.written(), place.show_value(tokens));
    match place.values() {
        Some(Values::Bool) => Phrase::name(name).negated(negate == (tokens > 0)),
        Some(Values::States(_)) => Phrase::name(&value).negated(negate),
        _ => Phrase::name(name).compared(if negate { "!=" } else { "==" }, &Phrase::name(&value)),
    }
}

/// Lists the values inside the range, or those outside if they are fewer.
fn among(place: &Place, range: std::ops::RangeInclusive<Tokens>, negate: bool) -> Phrase {
    let (inside, outside): (Vec<_>, Vec<_>) =
        (0..=place.most()).partition(|tokens| range.contains(tokens) != negate);
    let (listed, negate, binding) = match inside.len() <= outside.len() {
        true => (inside, false, Binding::Or),
        false => (outside, true, Binding::And),
    };
    let parts = listed
        .into_iter()
        .map(|tokens| holding(place, tokens, negate));
    Phrase::joined(parts.collect(), binding)
}

/// A place as an integer: for one that is no number, the position of its value.
fn ordinal(place: &Place) -> Phrase {
    if place.is_number() {
        return Phrase::name(place.node.written());
    }
    (1..=place.most()).rfold(Phrase::literal(0), |otherwise, tokens| {
        Phrase::choice(
            &holding(place, tokens, false),
            &Phrase::literal(tokens),
            &otherwise,
        )
    })
}
