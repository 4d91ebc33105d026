//! A controller as conditions, and their text.

use std::sync::Arc;

use super::{Definition, Net, Predicate, RuleId, TransitionId};

/// When a `ctrl` transition may fire.
#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    pub transition: TransitionId,
    /// The bans on it.
    pub rules: Vec<RuleId>,
    /// Where none of those applies.
    pub lawful: Predicate,
    /// What synthesis adds, if it has to.
    pub extra: Option<Predicate>,
    /// The names of the rules and goals that need `extra`.
    pub serves: Vec<String>,
}

/// A controller as an interlock list.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Conditions {
    /// The parts that synthesis has named. Each uses only those before it.
    pub definitions: Vec<Arc<Definition>>,
    /// Sorted by transition. One with neither rules nor an extra condition has no row.
    pub rows: Vec<Condition>,
    /// If some initial markings are lost, what tells the others from those. It may have named parts
    /// of its own, which are not among the definitions.
    pub start: Option<Predicate>,
}

impl Conditions {
    /// The items that it adds to the spec.
    pub fn text(&self, net: &Net) -> String {
        let definitions = self.definitions.iter().map(|it| definition_line(net, it));
        let rules = self.rows.iter().filter_map(|row| allow_line(net, row));
        definitions.chain(rules).map(|line| line + "\n").collect()
    }

    pub fn of(&self, transition: TransitionId) -> Option<&Condition> {
        let found = self
            .rows
            .binary_search_by_key(&transition, |row| row.transition);
        found.ok().map(|index| &self.rows[index])
    }
}

/// As `def shared_1 = a || b;`
pub fn definition_line(net: &Net, definition: &Definition) -> String {
    let meaning = net.words().predicate(&definition.meaning);
    format!("def {} = {meaning};", definition.name)
}

/// As `allow start only when !busy;    // serves no_robot`, if synthesis has added a condition.
pub fn allow_line(net: &Net, row: &Condition) -> Option<String> {
    let extra = net.words().predicate(row.extra.as_ref()?);
    let transition = net.transitions[row.transition].node.written();
    let mut line = format!("allow {transition} only when {extra};");
    if !row.serves.is_empty() {
        line += &format!(
            "    // serves {}",
            row.serves.join(", ").replace(char::is_control, " ")
        );
    }
    Some(line)
}
