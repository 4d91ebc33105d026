//! What a control place does, in words.
//!
//! A guard's own constraint may hold in every marking. Its meaning is in what its self-loops test,
//! so that comes first.

use crate::diagnostic::listed;
use crate::model::{Arcs, Constraint, ControlKind, Net, PlaceId};

pub(super) const MOST_NAMES: usize = 8;
const MOST_FACTS: usize = 10;

/// For a control place of a controlled net: a monitor's constraint, or as
/// `allows start only if hot <= 0; keeps hot <= 2`.
pub fn control_meaning(net: &Net, place: PlaceId) -> Option<String> {
    let control = net.places[place].control.as_ref()?;
    let constraint = &control.constraint;
    if control.kind == ControlKind::Monitor {
        return Some(constraint.show(net));
    }
    let weight = |arcs: &Arcs| {
        let found = arcs.binary_search_by_key(&place, |arc| arc.0);
        found.ok().map(|index| arcs[index].1)
    };
    let (mut tested, mut monitors) = (Vec::new(), false);
    for transition in &net.transitions {
        let name = &transition.node.name;
        match (weight(&transition.pre), weight(&transition.post)) {
            (Some(take), Some(_)) => {
                let bound = constraint.bound.saturating_sub(take);
                let terms = constraint.terms.clone();
                let copy = transition.copy.map_or("", |_| "a copy of ");
                tested.push((Constraint { terms, bound }, format!("{copy}{name}")));
            }
            (Some(_), None) => monitors |= transition.controllable,
            _ => {}
        }
    }
    let mut facts = tests(tested.into_iter(), &|tested| tested.show(net));
    if monitors || facts.is_empty() {
        facts.push(format!("keeps {}", constraint.show(net)));
    }
    Some(facts.join("; "))
}

/// A sentence for each of the first few constraints that self-loops test, with those who do.
pub(super) fn tests(
    tested: impl Iterator<Item = (Constraint, String)>,
    show: &dyn Fn(&Constraint) -> String,
) -> Vec<String> {
    let tested = tested.map(|(test, name)| ((!test.is_impossible()).then_some(test), name));
    grouped(tested, |names, _, test| match test {
        Some(test) => format!("allows {names} only if {}", show(test)),
        None => format!("never allows {names}"),
    })
}

/// A line for each of the first few facts, naming the transitions of which it is true.
pub(super) fn grouped<Fact: PartialEq>(
    facts: impl Iterator<Item = (Fact, String)>,
    say: impl Fn(String, bool, &Fact) -> String,
) -> Vec<String> {
    let mut groups: Vec<(Fact, Vec<String>)> = Vec::new();
    let mut others = 0;
    for (fact, name) in facts {
        match groups.iter().position(|group| group.0 == fact) {
            Some(group) => groups[group].1.push(name),
            None if groups.len() < MOST_FACTS => groups.push((fact, vec![name])),
            None => others += 1,
        }
    }
    let lines = groups.iter();
    let lines = lines.map(|(fact, names)| say(listed(names, MOST_NAMES), names.len() > 1, fact));
    let rest = (others > 0).then(|| format!("... and {others} more like these"));
    lines.chain(rest).collect()
}
