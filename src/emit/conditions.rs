//! A controller's conditions as text: lines of a spec, and lines of a legend.

use crate::diagnostic::listed;
use crate::model::{Condition, Conditions, Net, Predicate, Spec};
pub use crate::model::{allow_line, definition_line};

/// The controller's size: the names that its extra conditions and its definitions write.
pub fn names_written(net: &Net, conditions: &Conditions) -> usize {
    let defined = conditions.definitions.iter().map(|it| &it.meaning);
    let extras = conditions.rows.iter().filter_map(|row| row.extra.as_ref());
    defined.chain(extras).map(|it| net.words().names(it)).sum()
}

/// The names of a transition's own rules, each once.
pub fn rule_names<'a>(spec: &'a Spec, row: &Condition) -> Vec<&'a str> {
    let mut seen = std::collections::HashSet::new();
    let names = row.rules.iter().map(|&rule| spec.rules[rule].name.as_str());
    names.filter(|name| seen.insert(*name)).collect()
}

/// Each transition's whole condition, then the definitions. Rules too long to read at a glance go
/// by their names.
pub fn legend(spec: &Spec, conditions: &Conditions) -> Vec<String> {
    const MOST_NAMES: usize = 16;
    let (net, words) = (&spec.net, spec.net.words());
    let rows = conditions.rows.iter().map(|row| {
        let transition = net.transitions[row.transition].node.written();
        if words.names(&row.lawful) <= MOST_NAMES {
            let whole = Predicate::all([row.lawful.clone()].into_iter().chain(row.extra.clone()));
            return format!("{transition} only when {}", words.predicate(&whole));
        }
        let rules = listed(rule_names(spec, row), MOST_NAMES);
        match row.extra.as_ref().map(|extra| words.predicate(extra)) {
            Some(extra) => format!("{transition} only when {extra}, and as allowed by {rules}"),
            None => format!("{transition} only as allowed by {rules}"),
        }
    });
    let definitions = conditions.definitions.iter();
    let definitions =
        definitions.map(|it| format!("{} = {}", it.name, words.predicate(&it.meaning)));
    rows.chain(definitions).collect()
}
