//! Labels that hold a number: markings, weights and capacities.

use super::reader::{HIGH_LEVEL, Reader};
use crate::diagnostic::Span;
use crate::import::number::{self, Count, IN_RANGE};
use crate::import::report::given_twice;
use crate::import::xml::{self, Element};
use crate::model::Tokens;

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
        reader
            .report
            .push(given_twice(&subject(), first.1, second.1));
        return None;
    }
    labelled.or(attributed)
}

fn in_label(
    reader: &mut Reader,
    object: Element,
    names: &[&str],
    subject: &dyn Fn() -> String,
) -> Option<Count> {
    let mut labels = xml::children(object).filter(|&label| names.contains(&xml::name(label)));
    let label = labels.next()?;
    // VipTool and PNEditor wrap a plain count in a `<token>`.
    let is_wrapper =
        |token: &Element| token.attribute("provider") == Some("petrinet.provider.token");
    let wrapper = xml::child(label, "token").filter(|it| {
        is_wrapper(it)
            && it
                .next_sibling_element()
                .is_none_or(|next| xml::name(next) != "token")
    });
    let label = wrapper.unwrap_or(label);
    let holder = xml::holder(label);
    let span = reader.origin.whole(holder);
    if let Some(second) = labels.next() {
        let second = reader.origin.tag(second);
        reader.report.push(given_twice(&subject(), span, second));
        return None;
    }
    let is_structure = |&part: &Element| !matches!(xml::name(part), "graphics" | "toolspecific");
    // Beside the count of the black tokens may stand a list of the others.
    let lists_colours = |&part: &Element| {
        xml::is_among(part, "colors colours structure") && xml::children(part).next().is_some()
    };
    let structure = xml::children(holder).find(is_structure);
    if let Some(part) = structure.or_else(|| xml::children(label).find(lists_colours)) {
        let span = reader.origin.tag(part);
        reader.refuse_net(HIGH_LEVEL, span, "not a plain number");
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
        // As 2`red, 1'a or <x, y>.
        Err(_)
            if text.contains(['`', '<'])
                || text.contains('\'') && text.ends_with(char::is_alphabetic) =>
        {
            reader.refuse_net(HIGH_LEVEL, span, "tokens with values");
            None
        }
        Err(expected) => {
            reader
                .report
                .push(number::wrong(&subject(), text, span, expected));
            None
        }
    }
}

/// A plain number, or PIPE's list of colours and numbers: `Default,2`.
fn by_colour(reader: &mut Reader, text: &str, span: Span) -> Result<Tokens, &'static str> {
    if !text.contains(',') || !text.starts_with(char::is_alphabetic) {
        return number::parse(text);
    }
    let parts: Vec<&str> = text.split(',').map(str::trim).collect();
    let (pairs, []) = parts.as_chunks() else {
        return number::parse(text);
    };
    let mut total: Tokens = 0;
    for &[colour, tokens] in pairs {
        let tokens = number::parse(tokens)?;
        if tokens == 0 {
            continue;
        }
        total = total.checked_add(tokens).ok_or(IN_RANGE)?;
        let first = reader.colour.get_or_insert_with(|| colour.to_owned());
        if first != colour {
            let label = format!("token colour `{colour}` beside `{first}`");
            reader.refuse_net("coloured", span, &label);
        }
    }
    Ok(total)
}
