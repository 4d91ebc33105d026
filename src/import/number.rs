//! Token counts and weights, as files spell them.

use super::report::{Read, excerpt};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::model::Tokens;

/// A number, and where it is written.
pub type Count = (Tokens, Span);

pub const WHOLE: &str = "a whole number";
pub const POSITIVE: &str = "a positive number";
pub const IN_RANGE: &str = "a number below 2^63";

/// The error says what was expected.
pub fn parse(text: &str) -> Result<Tokens, &'static str> {
    let digits = text.strip_prefix('+').unwrap_or(text);
    // `2.0` is 2, but `2.000` may be two thousand.
    let digits = digits.strip_suffix(".0").unwrap_or(digits);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(if text.starts_with('-') {
            POSITIVE
        } else {
            WHOLE
        });
    }
    digits.parse().map_err(|_| IN_RANGE)
}

pub fn read(subject: &str, text: &str, span: Span) -> Read<Tokens> {
    parse(text).map_err(|expected| wrong(subject, text, span, expected).into())
}

/// As [`read`], for a number that may not be 0.
pub fn weight(arc: &str, text: &str, span: Span) -> Read<Tokens> {
    match read(&format!("the weight of {arc}"), text, span)? {
        0 => Err(weightless(arc, span).into()),
        weight => Ok(weight),
    }
}

pub fn wrong(subject: &str, text: &str, span: Span, expected: &str) -> Diagnostic {
    let message = format!("{subject} is `{}`, which is not {expected}", excerpt(text));
    Diagnostic::new(codes::PNML_NUMBER, message).label(span, format!("expected {expected}"))
}

pub fn weightless(arc: &str, span: Span) -> Diagnostic {
    Diagnostic::new(codes::PNML_NUMBER, format!("the weight of {arc} is 0"))
        .label(span, "expected 1 or more")
        .hint("give the arc a weight, or remove it")
}

/// One coordinate of a position.
pub fn coordinate(text: &str) -> Option<f64> {
    const FARTHEST: f64 = 1e9;
    let value: f64 = text.trim().parse().ok()?;
    (value.abs() <= FARTHEST).then_some(value)
}
