//! Phrases that many messages share.

use std::fmt::Display;

/// As `1 place` or `3 places`.
pub fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    let ending = if count == "1" { "" } else { "s" };
    format!("{count} {noun}{ending}")
}

/// As `a, b, and 7 more`, naming at most `most`.
pub fn listed(items: impl IntoIterator<Item = impl Display>, most: usize) -> String {
    let mut items = items.into_iter();
    let named = items.by_ref().take(most);
    let mut named: Vec<String> = named.map(|item| item.to_string()).collect();
    if let more @ 1.. = items.count() {
        named.push(format!("and {more} more"));
    }
    named.join(", ")
}
