//! Decides the spec's claims about the plant: from its structure where that suffices, else by
//! exploring, since a claim may hold for reasons that no linear argument shows.

mod certificate;
mod formula;
mod proof;
mod search;
mod slice;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use crate::diagnostic::counted;
use crate::diagnostic::{Diagnostic, codes};
use crate::model::Trace;
use crate::model::{Invariant, Net, PlaceId, Predicate, Spec};
use crate::space::{Plant, Resources, Stop};
use proof::Prover;
pub(super) use search::Verdict;

/// An error for each false invariant, and a warning for each that cannot be decided. A family is
/// reported once.
pub fn check_invariants(spec: &Spec, resources: &Resources) -> Vec<Diagnostic> {
    if spec.invariants.is_empty() {
        return Vec::new();
    }
    let net = &spec.net;
    let families = unproved(&Plant::new(net, Vec::new()), &spec.invariants);
    if families.is_empty() {
        return Vec::new();
    }
    let breaches = families
        .iter()
        .map(|family| family.iter().map(|one| !one.claim.clone()).collect());
    let (verdicts, unbounded) = reach(net, breaches.collect(), resources);
    let reports = families
        .iter()
        .zip(verdicts)
        .filter_map(|(family, verdict)| match verdict {
            Verdict::Unreachable => None,
            Verdict::Reached(trace) => {
                let broken = family
                    .iter()
                    .find(|one| !one.claim.holds(net, &trace.end))?;
                Some(false_invariant(net, broken, &trace))
            }
            Verdict::Unknown(stop) => Some(undecided(net, unbounded, family[0], stop)),
        });
    reports.collect()
}

/// For each group of conditions, whether the plant reaches a marking where one holds. With it comes
/// a place that matters to them and may be unbounded.
pub(super) fn reach(
    net: &Net,
    groups: Vec<Vec<Predicate>>,
    resources: &Resources,
) -> (Vec<Verdict>, Option<PlaceId>) {
    let conditions = groups.concat();
    let slice = slice::slice(net, &conditions);
    let plant = Plant::new(&slice, conditions);
    let breaches: Vec<_> = groups.into_iter().map(Predicate::any).collect();
    let mut verdicts = search::decide(&plant, &breaches, resources);
    for verdict in &mut verdicts {
        if let Verdict::Reached(trace) = verdict {
            // The slice knows only some of the places.
            trace.end = trace.end_in(net);
        }
    }
    (verdicts, plant.bounds.iter().position(Option::is_none))
}

/// The invariants that the structure does not prove, grouped by the item that declares them.
fn unproved<'a>(plant: &Plant, invariants: &'a [Invariant]) -> Vec<Vec<&'a Invariant>> {
    let mut prover = Prover::new(plant, invariants.len());
    let mut families: Vec<Vec<&Invariant>> = Vec::new();
    let mut positions = FxHashMap::default();
    for (index, invariant) in invariants.iter().enumerate() {
        if !prover.proves(&invariant.claim) {
            let position = positions
                .entry(invariant.span.ok_or(index))
                .or_insert_with(|| {
                    families.push(Vec::new());
                    families.len() - 1
                });
            families[*position].push(invariant);
        }
    }
    families
}

/// Its label, or else its condition.
fn name(invariant: &Invariant) -> &str {
    (invariant.name.strip_prefix("invariant ")).unwrap_or(&invariant.name)
}

fn false_invariant(net: &Net, invariant: &Invariant, trace: &Trace) -> Diagnostic {
    let message = format!("the invariant `{}` does not hold", name(invariant));
    let report = Diagnostic::new(codes::FALSE_INVARIANT, message);
    let marking = net.show_marking(&trace.end);
    if trace.sequence.is_empty() {
        return report
            .label(invariant.span, "false from the start")
            .note(format!("the initial marking is {marking}"))
            .hint("correct the claim or the initial tokens: `forbid` enforces a condition, but only one that holds at the start");
    }
    let (steps, sequence) = (counted(trace.sequence.len(), "step"), trace.show(net));
    let start = net.show_choice_of_start(&trace.start);
    let sequence =
        sequence + &start.map_or(String::new(), |it| format!(", from the start with {it}"));
    let which = if trace.shortest { "the shortest" } else { "a" };
    report
        .label(invariant.span, format!("false after {steps}"))
        .note(format!("{which} firing sequence that breaks it: {sequence}"))
        .note(format!("the marking is then {marking}"))
        .hint("an invariant is only checked; to have the controller enforce it, `forbid` its opposite")
}

fn undecided(
    net: &Net,
    unbounded: Option<PlaceId>,
    invariant: &Invariant,
    stop: Stop,
) -> Diagnostic {
    let limit = match stop {
        Stop::Memory => "the memory limit".to_owned(),
        Stop::Overflow(place) => format!("the limit of tokens in `{}`", net.place_name(place)),
        Stop::Work | Stop::Cancelled => "its limit of work".to_owned(),
    };
    let message = format!(
        "cannot decide whether the invariant `{}` holds",
        name(invariant)
    );
    let report = Diagnostic::new(codes::UNDECIDED_INVARIANT, message)
        .label(invariant.span, "neither proved nor broken")
        .note("it was not proved from the net's structure")
        .note(format!(
            "a search for a marking that breaks it ended at {limit}"
        ));
    let report = match unbounded {
        Some(place) => report.note(format!(
            "without control, `{}` may be unbounded",
            net.place_name(place)
        )),
        None => report,
    };
    report.hint("to check it under control, write `expect always` in a `test`; to enforce it, `forbid` its opposite")
}
