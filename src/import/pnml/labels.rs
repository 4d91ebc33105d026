//! Labels that hold a number: markings, weights and capacities.

use super::reader::Reader;
use super::unsupported::refuse_net;
use super::xml::{self, Element};
use crate::diagnostic::{Diagnostic, Span, codes};
use crate::model::Tokens;

/// A number, and where it is written.
pub type Count = (Tokens, Span);

/// Where a number may be written, and what messages call it.
pub struct Quantity {
    labels: &'static [&'static str],
    attribute: &'static str,
    what: &'static str,
}

pub const MARKING: Quantity = Quantity {
    labels: &["initialMarking", "marking"],
    attribute: "marking",
    what: "initial marking",
};
pub const WEIGHT: Quantity = Quantity {
    labels: &["inscription"],
    attribute: "weight",
    what: "weight",
};
pub const CAPACITY: Quantity = Quantity {
    labels: &["capacity"],
    attribute: "capacity",
    what: "capacity",
};

/// The number that the object gives. `None` if it is missing or blank, or after an error.
pub fn count(reader: &mut Reader, object: Element, quantity: &Quantity) -> Option<Count> {
    let subject = || format!("the {} of {}", quantity.what, xml::describe(object));
    let labelled = in_label(reader, object, quantity.labels, &subject);
    let attributed = object.attribute(quantity.attribute).and_then(|text| {
        let span = reader.origin.attribute(object, quantity.attribute);
        parse(reader, text.trim(), span, &subject)
    });
    if let (Some(first), Some(second)) = (attributed, labelled)
        && first.0 != second.0
    {
        given_twice(reader, &subject(), first.1, second.1);
        return None;
    }
    labelled.or(attributed)
}

fn given_twice(reader: &mut Reader, subject: &str, first: Span, second: Span) {
    let error = Diagnostic::new(codes::PNML_NUMBER, format!("{subject} is given twice"));
    reader.report(error.label(second, "again here").label(first, "first here"));
}

fn in_label(
    reader: &mut Reader,
    object: Element,
    names: &[&str],
    subject: &dyn Fn() -> String,
) -> Option<Count> {
    let mut labels = xml::children(object).filter(|&label| names.contains(&xml::name(label)));
    let label = labels.next()?;
    let holder = xml::holder(label);
    let span = reader.origin.whole(holder);
    if let Some(second) = labels.next() {
        let second = reader.origin.tag(second);
        given_twice(reader, &subject(), span, second);
        return None;
    }
    let is_structure = |&part: &Element| !matches!(xml::name(part), "graphics" | "toolspecific");
    if let Some(part) = xml::children(holder).find(is_structure) {
        let span = reader.origin.tag(part);
        refuse_net(reader, "high-level (coloured)", span, "not a plain number");
        return None;
    }
    parse(reader, &xml::value(label), span, subject)
}

fn parse(
    reader: &mut Reader,
    text: &str,
    span: Span,
    subject: &dyn Fn() -> String,
) -> Option<Count> {
    if text.is_empty() {
        return None;
    }
    match by_colour(reader, text, span) {
        Ok(tokens) => Some((tokens, span)),
        Err(expected) => {
            let shown: String = text.chars().take(40).collect();
            let message = format!("{} is `{shown}`, which is not {expected}", subject());
            let error = Diagnostic::new(codes::PNML_NUMBER, message);
            reader.report(error.label(span, format!("expected {expected}")));
            None
        }
    }
}

/// A plain number, or PIPE's list of colours and numbers: `Default,2`.
fn by_colour(reader: &mut Reader, text: &str, span: Span) -> Result<Tokens, &'static str> {
    if !text.contains(',') || !text.starts_with(char::is_alphabetic) {
        return number(text);
    }
    let parts: Vec<&str> = text.split(',').map(str::trim).collect();
    let (pairs, []) = parts.as_chunks() else {
        return number(text);
    };
    let mut total: Tokens = 0;
    for &[colour, tokens] in pairs {
        let tokens = number(tokens)?;
        if tokens == 0 {
            continue;
        }
        total = total.checked_add(tokens).ok_or(IN_RANGE)?;
        let first = reader.colour.get_or_insert_with(|| colour.to_owned());
        if first != colour {
            let label = format!("token colour `{colour}` beside `{first}`");
            refuse_net(reader, "coloured", span, &label);
        }
    }
    Ok(total)
}

const IN_RANGE: &str = "a number below 2^63";

fn number(text: &str) -> Result<Tokens, &'static str> {
    let digits = text.strip_prefix('+').unwrap_or(text);
    // `2.0` is 2, but `2.000` may be two thousand.
    let digits = digits.strip_suffix(".0").unwrap_or(digits);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(if text.starts_with('-') {
            "a positive number"
        } else {
            "a whole number"
        });
    }
    digits.parse().map_err(|_| IN_RANGE)
}
