//! The numbers in the cells.

use super::table::Cell;
use crate::import::number::{self, POSITIVE, WHOLE};
use crate::model::Tokens;

/// What a transition takes from a place, and what it puts there.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Entry {
    pub take: Tokens,
    pub put: Tokens,
}

impl Entry {
    pub fn change(self) -> i128 {
        i128::from(self.put) - i128::from(self.take)
    }
}

/// `-2`, `1`, or a self-loop, `-1/+1`. The error says what was expected.
pub fn entry(cell: &Cell) -> Result<Entry, &'static str> {
    if cell.is_blank() {
        return Ok(Entry::default());
    }
    // An apostrophe keeps a spreadsheet from dividing.
    let text = cell.text.strip_prefix('\'').unwrap_or(&cell.text);
    let Some((first, second)) = text.split_once('/') else {
        return Ok(match signed(text)? {
            (true, take) => Entry { take, put: 0 },
            (false, put) => Entry { take: 0, put },
        });
    };
    match (signed(first.trim())?, signed(second.trim())?) {
        ((true, take), (false, put)) | ((false, put), (true, take)) => Ok(Entry { take, put }),
        _ => Err("a self-loop with its signs, such as `-1/+1`"),
    }
}

pub fn tokens(cell: &Cell) -> Result<Tokens, &'static str> {
    match entry(cell)? {
        Entry { take: 0, put } => Ok(put),
        _ => Err(POSITIVE),
    }
}

/// Whether the number has a minus sign, and its size.
fn signed(text: &str) -> Result<(bool, Tokens), &'static str> {
    let negative = text.strip_prefix(['-', '−', '–']);
    let digits = negative.or(text.strip_prefix('+')).unwrap_or(text);
    match digits.starts_with(|c: char| c.is_ascii_digit()) {
        true => Ok((negative.is_some(), whole(digits)?)),
        false => Err(WHOLE),
    }
}

/// `2`, `2.0`, `2,00` or `2.00E+00`. But `2.000` may be two thousand, and `1.2E+05` has lost digits.
fn whole(text: &str) -> Result<Tokens, &'static str> {
    let (mantissa, exponent) = match text.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, Some(exponent.parse().map_err(|_| WHOLE)?)),
        None => (text, None),
    };
    let (integer, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let (shifted, rest) = fraction
        .split_at_checked(exponent.unwrap_or(0))
        .ok_or(WHOLE)?;
    let is_grouped = exponent.is_none() && fraction.len() == 3;
    match is_grouped || rest.bytes().any(|digit| digit != b'0') {
        true => Err(WHOLE),
        false => number::parse(&format!("{integer}{shifted}")),
    }
}
