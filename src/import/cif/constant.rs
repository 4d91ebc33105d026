//! The values of constant expressions, of every type that CIF has.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use super::tree::{Function, Operator};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value<'a> {
    Bool(bool),
    Int(i32),
    Real(Real),
    String(String),
    /// The number of its enumeration, and its name.
    Literal(usize, &'a str),
    List(Vec<Self>),
    Set(BTreeSet<Self>),
    Dictionary(BTreeMap<Self, Self>),
    Tuple(Vec<Self>),
}

/// Finite, and never the negative zero.
#[derive(Clone, Copy, PartialEq)]
pub struct Real(f64);

impl Eq for Real {}

impl PartialOrd for Real {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Real {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

/// Why an operation has no value.
#[derive(Clone, Copy)]
pub enum Fault {
    Types,
    Overflow,
    DivisionByZero,
    NoSuchElement,
    /// Such as the root of a negative number.
    Undefined,
    /// The text of a very large or very small real, whose form is not copied here.
    Notation,
}

type Outcome<'a> = Result<Value<'a>, Fault>;

impl<'a> Value<'a> {
    pub fn real(number: f64) -> Outcome<'a> {
        match number {
            _ if number.is_nan() => Err(Fault::Undefined),
            _ if number.is_infinite() => Err(Fault::Overflow),
            _ => Ok(Self::Real(Real(number + 0.0))),
        }
    }

    fn int(number: Option<i32>) -> Outcome<'a> {
        number.map(Self::Int).ok_or(Fault::Overflow)
    }

    fn whole(number: f64) -> Outcome<'a> {
        Self::int(i32::try_from(number as i64).ok())
    }

    fn number(&self) -> Result<f64, Fault> {
        match *self {
            Self::Int(number) => Ok(number.into()),
            Self::Real(Real(number)) => Ok(number),
            _ => Err(Fault::Types),
        }
    }

    /// About the bytes that it takes.
    pub fn size(&self) -> usize {
        size_of::<Self>()
            + match self {
                Self::String(text) => text.len(),
                Self::List(parts) | Self::Tuple(parts) => parts.iter().map(Self::size).sum(),
                Self::Set(parts) => parts.iter().map(Self::size).sum(),
                Self::Dictionary(pairs) => pairs
                    .iter()
                    .map(|(key, value)| key.size() + value.size())
                    .sum(),
                _ => 0,
            }
    }

    /// With reals for integers, since CIF takes `1` for `1.0` where it expects that.
    fn widened(self) -> Self {
        match self {
            Self::Int(number) => Self::Real(Real(number.into())),
            Self::List(all) => Self::List(all.into_iter().map(Self::widened).collect()),
            Self::Tuple(all) => Self::Tuple(all.into_iter().map(Self::widened).collect()),
            Self::Set(all) => Self::Set(all.into_iter().map(Self::widened).collect()),
            Self::Dictionary(all) => Self::Dictionary(
                all.into_iter()
                    .map(|(key, value)| (key.widened(), value.widened()))
                    .collect(),
            ),
            other => other,
        }
    }

    pub fn negated(&self) -> Outcome<'a> {
        match self {
            Self::Int(number) => Self::int(number.checked_neg()),
            other => Self::real(-other.number()?),
        }
    }

    pub fn operate(self, operator: Operator, right: Self) -> Outcome<'a> {
        use {Operator::*, Value::*};
        let (left, right) = match operator {
            Equal | Unequal | In | Subset => (self.widened(), right.widened()),
            _ => (self, right),
        };
        let is_alike = std::mem::discriminant(&left) == std::mem::discriminant(&right);
        Ok(match (left, operator, right) {
            (Literal(a, _), _, Literal(b, _)) if a != b => return Err(Fault::Types),
            (a, Equal, b) if is_alike => Bool(a == b),
            (a, Unequal, b) if is_alike => Bool(a != b),
            (Bool(a), Implies, Bool(b)) => Bool(!a || b),
            (Bool(a), Equivalent, Bool(b)) => Bool(a == b),
            (Bool(a), Or, Bool(b)) => Bool(a || b),
            (Bool(a), And, Bool(b)) => Bool(a && b),
            (Set(a), Or, Set(b)) => Set(&a | &b),
            (Set(a), And, Set(b)) => Set(&a & &b),
            (Set(a), Subtract, Set(b)) => Set(&a - &b),
            (Set(a), Subset, Set(b)) => Bool(a.is_subset(&b)),
            (a, In, List(all)) => Bool(all.contains(&a)),
            (a, In, Set(all)) => Bool(all.contains(&a)),
            (a, In, Dictionary(all)) => Bool(all.contains_key(&a)),
            (String(a), Add, String(b)) => String(a + &b),
            (List(a), Add, List(b)) => List([a, b].concat()),
            (Dictionary(a), Add, Dictionary(b)) => Dictionary(a.into_iter().chain(b).collect()),
            (Dictionary(mut all), Subtract, keys) => {
                let keys: BTreeSet<_> = match keys {
                    List(keys) => keys.into_iter().collect(),
                    Set(keys) => keys,
                    Dictionary(pairs) => pairs.into_keys().collect(),
                    _ => return Err(Fault::Types),
                };
                all.retain(|key, _| !keys.contains(key));
                Dictionary(all)
            }
            (Int(_), Div | Mod, Int(0)) => return Err(Fault::DivisionByZero),
            (Int(a), Add, Int(b)) => Self::int(a.checked_add(b))?,
            (Int(a), Subtract, Int(b)) => Self::int(a.checked_sub(b))?,
            (Int(a), Multiply, Int(b)) => Self::int(a.checked_mul(b))?,
            (Int(a), Div, Int(b)) => Self::int(a.checked_div(b))?,
            (Int(a), Mod, Int(b)) => Int(a.wrapping_rem(b)),
            (a, _, b) => match (a.number()?, operator, b.number()?) {
                (a, Less, b) => Bool(a < b),
                (a, AtMost, b) => Bool(a <= b),
                (a, AtLeast, b) => Bool(a >= b),
                (a, Greater, b) => Bool(a > b),
                (a, Add, b) => Self::real(a + b)?,
                (a, Subtract, b) => Self::real(a - b)?,
                (a, Multiply, b) => Self::real(a * b)?,
                (_, Divide, 0.0) => return Err(Fault::DivisionByZero),
                (a, Divide, b) => Self::real(a / b)?,
                _ => return Err(Fault::Types),
            },
        })
    }

    pub fn element(self, index: &Self) -> Outcome<'a> {
        match (self, index) {
            (Self::Dictionary(mut all), key) => all.remove(key).ok_or(Fault::NoSuchElement),
            (Self::List(mut all) | Self::Tuple(mut all), &Self::Int(at)) => {
                Ok(all.swap_remove(position(at, all.len())?))
            }
            (Self::String(text), &Self::Int(at)) => {
                let at = position(at, text.chars().count())?;
                Ok(Self::String(text.chars().skip(at).take(1).collect()))
            }
            _ => Err(Fault::Types),
        }
    }

    /// As a cast to `string` gives it.
    pub fn text(&self) -> Result<String, Fault> {
        match self {
            Self::Bool(it) => Ok(it.to_string()),
            Self::Int(it) => Ok(it.to_string()),
            Self::Real(Real(it)) if *it == 0.0 || (1e-3..1e7).contains(&it.abs()) => {
                Ok(format!("{it:?}"))
            }
            Self::Real(_) => Err(Fault::Notation),
            Self::String(text) => Ok(text.clone()),
            Self::Literal(_, name) => Ok((*name).into()),
            _ => Err(Fault::Types),
        }
    }
}

/// A negative index counts from the end.
fn position(index: i32, length: usize) -> Result<usize, Fault> {
    let at = i64::from(index) + if index < 0 { length as i64 } else { 0 };
    usize::try_from(at)
        .ok()
        .filter(|&at| at < length)
        .ok_or(Fault::NoSuchElement)
}

/// Nothing for a function that has no constant value, or that is not evaluated here.
pub fn apply<'a>(function: &Function, mut values: Vec<Value<'a>>) -> Option<Outcome<'a>> {
    Some(Ok(match function {
        Function::List => Value::List(values),
        Function::Tuple => Value::Tuple(values),
        Function::Set => Value::Set(values.into_iter().collect()),
        Function::Dictionary => Value::Dictionary(
            values
                .chunks(2)
                .map(|it| (it[0].clone(), it[1].clone()))
                .collect(),
        ),
        &Function::Slice { from, to } => {
            let to = values.pop_if(|_| to).unwrap_or(Value::Int(i32::MAX));
            let from = values.pop_if(|_| from).unwrap_or(Value::Int(0));
            return Some(slice(&values[0], &from, &to));
        }
        Function::Library(name) if name == "fmt" => return format(&values),
        Function::Library(name) => return library(name, &values).transpose(),
        Function::Declared(_) => return None,
    }))
}

fn slice<'a>(whole: &Value<'a>, from: &Value, to: &Value) -> Outcome<'a> {
    let (&Value::Int(from), &Value::Int(to)) = (from, to) else {
        return Err(Fault::Types);
    };
    let range = |length: usize| {
        let [from, to] =
            [from, to].map(|at| position(at, length).unwrap_or(if at < 0 { 0 } else { length }));
        from..to.max(from)
    };
    match whole {
        Value::List(all) => Ok(Value::List(all[range(all.len())].into())),
        Value::String(text) => {
            let chars: Vec<_> = text.chars().collect();
            Ok(Value::String(chars[range(chars.len())].iter().collect()))
        }
        _ => Err(Fault::Types),
    }
}

/// `fmt`, for patterns without flags, widths or precisions.
fn format<'a>(values: &[Value]) -> Option<Outcome<'a>> {
    let [Value::String(pattern), values @ ..] = values else {
        return Some(Err(Fault::Types));
    };
    let (mut text, mut chars, mut values) = (String::new(), pattern.chars(), values.iter());
    while let Some(c) = chars.next() {
        match c {
            '%' => match chars.next()? {
                '%' => text.push('%'),
                's' | 'd' | 'b' => text += &values.next()?.text().ok()?,
                _ => return None,
            },
            _ => text.push(c),
        }
    }
    Some(Ok(Value::String(text)))
}

fn library<'a>(name: &str, values: &[Value<'a>]) -> Result<Option<Value<'a>>, Fault> {
    use Value::*;
    let length = |value: &Value| match value {
        String(text) => Ok(text.chars().count()),
        List(all) => Ok(all.len()),
        Set(all) => Ok(all.len()),
        Dictionary(all) => Ok(all.len()),
        _ => Err(Fault::Types),
    };
    let value = match (name, values) {
        ("size", [it]) => Value::int(length(it)?.try_into().ok()),
        ("empty", [it]) => Ok(Bool(length(it)? == 0)),
        ("del", [List(all), Int(at)]) => {
            let at = position(*at, all.len())?;
            Ok(List([&all[..at], &all[at + 1..]].concat()))
        }
        ("pop", [List(all)]) => {
            let (first, rest) = all.split_first().ok_or(Fault::NoSuchElement)?;
            Ok(Tuple(vec![first.clone(), List(rest.into())]))
        }
        ("abs", [Int(it)]) => Value::int(it.checked_abs()),
        ("min", [Int(a), Int(b)]) => Ok(Int(*a.min(b))),
        ("max", [Int(a), Int(b)]) => Ok(Int(*a.max(b))),
        ("pow", &[Int(a), Int(b @ 0..)]) if let Some(power) = a.checked_pow(b as u32) => {
            Ok(Int(power))
        }
        _ => {
            let numbers: Vec<_> = values.iter().map(Value::number).collect::<Result<_, _>>()?;
            match (name, &numbers[..]) {
                ("ceil", [x]) => Value::whole(x.ceil()),
                ("floor", [x]) => Value::whole(x.floor()),
                ("round", [x]) => Value::whole(x.floor() + f64::from(x - x.floor() >= 0.5)),
                ("sign", &[x]) => Ok(Int(i32::from(x > 0.0) - i32::from(x < 0.0))),
                ("min", &[a, b]) => Value::real(a.min(b)),
                ("max", &[a, b]) => Value::real(a.max(b)),
                ("pow", &[a, b]) => Value::real(a.powf(b)),
                ("scale", &[x, low, high, from, to]) => {
                    Value::real(from + (x - low) / (high - low) * (to - from))
                }
                (_, &[x]) if let Some(function) = of_one_real(name) => Value::real(function(x)),
                _ => return Ok(None),
            }
        }
    };
    value.map(Some)
}

fn of_one_real(name: &str) -> Option<fn(f64) -> f64> {
    Some(match name {
        "abs" => f64::abs,
        "sqrt" => f64::sqrt,
        "cbrt" => f64::cbrt,
        "exp" => f64::exp,
        "ln" => f64::ln,
        "log" => f64::log10,
        "sin" => f64::sin,
        "cos" => f64::cos,
        "tan" => f64::tan,
        "asin" => f64::asin,
        "acos" => f64::acos,
        "atan" => f64::atan,
        "sinh" => f64::sinh,
        "cosh" => f64::cosh,
        "tanh" => f64::tanh,
        "asinh" => f64::asinh,
        "acosh" => f64::acosh,
        "atanh" => f64::atanh,
        _ => return None,
    })
}
