//! The modelling slips that show without exploring any marking.

use rustc_hash::{FxHashMap, FxHashSet};

use super::states;
use crate::check::expand::Expander;
use crate::check::expand::walk::Part;
use crate::diagnostic::{Diagnostic, codes};
use crate::model::{Automaton, Predicate, Tokens, Transition};
use crate::syntax::MAX_ERRORS;

impl Expander<'_, '_> {
    pub fn warn_of_plant(&mut self) {
        let warnings = [self.unreached_states(), self.idle_transitions()];
        for warning in warnings.into_iter().flatten() {
            self.warn(warning);
        }
    }

    fn warn(&mut self, warning: Diagnostic) {
        if (warning.labels.first())
            .is_some_and(|label| self.report.is_new(warning.code, label.span))
        {
            self.report.push(warning);
        }
    }

    /// A state that some other member or instance can reach is there for that one.
    fn unreached_states(&self) -> Vec<Diagnostic> {
        let net = &self.spec.net;
        let (mut reached, mut unreached) = (FxHashSet::default(), Vec::new());
        for (id, automaton) in net.automata.iter().enumerate() {
            let Some(place) = automaton.place else {
                continue;
            };
            let starts = self.plant.starts.get(&id).map_or(&[0][..], |listed| listed);
            let found = reachable(automaton, starts);
            for (node, tokens) in states(net, place).iter().zip(0..) {
                let key = (node.span, &node.name[automaton.node.name.len()..]);
                match found.contains(&tokens) {
                    true => drop(reached.insert(key)),
                    false => unreached.push((key, node)),
                }
            }
        }
        unreached.retain(|(key, _)| reached.insert(*key));
        let warnings = unreached.into_iter().take(MAX_ERRORS).map(|(_, node)| {
            Diagnostic::new(
                codes::UNREACHED_STATE,
                format!("the state `{}` is never reached", node.name),
            )
            .label(
                node.span,
                "no edges lead here from where the automaton starts",
            )
            .hint("an automaton starts in its first state, unless `initially` lists others")
        });
        warnings.collect()
    }

    fn idle_transitions(&self) -> Vec<Diagnostic> {
        let bare = self
            .plant
            .bare
            .iter()
            .map(|&(id, _)| &self.spec.net.transitions[id]);
        let mut seen = FxHashSet::default();
        let idle = bare.filter(|it| it.parties.is_empty() && seen.insert(it.node.span));
        let warnings = idle.take(MAX_ERRORS).map(|Transition { node, .. }| {
            let message = format!("`{}` can always fire, and changes nothing", node.name);
            Diagnostic::new(codes::IDLE_TRANSITION, message)
                .label(
                    node.span,
                    "it has no arcs, no `when` or `do`, and no edge in any automaton",
                )
                .hint("if that is meant, give it empty arcs: `: ->`")
        });
        warnings.collect()
    }

    /// The machine cannot know what is only required of it.
    pub(super) fn warn_of_reading_requirements(&mut self, transition: &Transition) {
        if self.plant.requirements.is_empty() {
            return;
        }
        for party in &transition.parties {
            let net = &self.spec.net;
            if party
                .automaton
                .is_some_and(|id| net.automata[id].requirement)
            {
                continue;
            }
            for edge in &party.edges {
                let mut read = None;
                Part::from(&edge.when).visit(&mut |part| {
                    if let Part::Sum(sum) = part {
                        let mut places = sum.places.iter();
                        read =
                            read.or(places.find_map(|term| self.plant.requirements.get(&term.0)));
                    }
                });
                if let Some(node) = read.map(|&id| &self.spec.net.automata[id].node) {
                    let message = format!(
                        "the plant reads the state of the requirement `{}`",
                        node.name
                    );
                    let name = transition.node.written();
                    let warning = Diagnostic::new(codes::READS_REQUIREMENT, message)
                        .label(
                            edge.span,
                            "`when` says what the machine can do, and no controller enforces it",
                        )
                        .label(node.span, "only the controller knows this state")
                        .hint(format!(
                            "to have it enforced, write `allow {name} only when …;`"
                        ));
                    self.warn(warning);
                }
            }
        }
    }
}

/// The states that its edges lead to, whatever their conditions on the marking.
fn reachable(automaton: &Automaton, starts: &[Tokens]) -> FxHashSet<Tokens> {
    let mut successors: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for arrow in automaton
        .arrows
        .iter()
        .filter(|it| it.edge.when != Predicate::FALSE)
    {
        successors.entry(arrow.from).or_default().push(arrow.to);
    }
    let (mut found, mut open) = (FxHashSet::default(), starts.to_vec());
    while let Some(state) = open.pop() {
        found.insert(state);
        open.extend(successors.remove(&state).unwrap_or_default());
    }
    found
}
