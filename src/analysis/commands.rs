//! A command has one outcome: a controller cannot allow a `ctrl` transition whose result the plant chooses.

use super::invariants::{Verdict, reach};
use crate::diagnostic::{Diagnostic, codes};
use crate::model::{Net, Predicate};
use crate::space::Resources;

/// An error for each `ctrl` transition with two edges to take in a marking that the plant reaches.
pub fn check_commands(net: &Net, resources: &Resources) -> Vec<Diagnostic> {
    let commands = net
        .transitions
        .iter()
        .enumerate()
        .filter(|(_, it)| it.controllable);
    let doubtful = commands.map(|(id, transition)| (id, transition.rivalries(net)));
    let doubtful: Vec<_> = doubtful
        .filter(|(_, rivalries)| !rivalries.is_empty())
        .collect();
    if doubtful.is_empty() {
        return Vec::new();
    }
    let groups = doubtful.iter().map(|(id, rivalries)| {
        let whens = rivalries.iter().map(|rivalry| rivalry.when.clone());
        vec![Predicate::all([
            Predicate::Enabled(*id),
            Predicate::any(whens),
        ])]
    });
    let (verdicts, _) = reach(net, groups.collect(), resources);
    let errors = doubtful
        .iter()
        .zip(verdicts)
        .filter_map(|((id, rivalries), verdict)| {
            let (rivalry, verb, note) = match verdict {
                Verdict::Unreachable => return None,
                Verdict::Reached(trace) => (
                    rivalries.iter().find(|it| it.when.holds(net, &trace.end))?,
                    "can",
                    format!(
                        "both can be taken {}, in {}",
                        trace.when(net),
                        net.show_marking(&trace.end)
                    ),
                ),
                Verdict::Unknown(_) => (
                    &rivalries[0],
                    "may",
                    "a search for a marking where both can be taken ended at its limit".to_owned(),
                ),
            };
            let message = format!(
                "`{}` is `ctrl`, but {verb} lead to two different markings",
                net.transition_name(*id)
            );
            let error = Diagnostic::new(codes::CHOICE_IN_COMMAND, message)
                .label(rivalry.edges[0].span, "by this edge")
                .label(rivalry.edges[1].span, "or by this one")
                .note(note);
            Some(error.hint(
                "make their `when`s exclude each other, or give each edge a transition of its own",
            ))
        });
    errors.collect()
}
