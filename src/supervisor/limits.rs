//! The errors for a state space without end, or past a limit.

use super::Pump;
use crate::diagnostic::{Diagnostic, codes, counted, listed};
use crate::model::Net;
use crate::space::{Resources, Stop};

pub fn stopped(net: &Net, resources: &Resources, stop: Stop) -> Diagnostic {
    match stop {
        Stop::Memory => {
            let limit = [(30, "GiB"), (20, "MiB"), (10, "KiB")]
                .into_iter()
                .find(|(shift, _)| resources.max_memory.trailing_zeros() >= *shift)
                .map_or(counted(resources.max_memory, "byte"), |(shift, unit)| {
                    format!("{} {unit}", resources.max_memory >> shift)
                });
            Diagnostic::new(
                codes::MEMORY_LIMIT,
                format!("the state space of `{}` does not fit in memory", net.name),
            )
            .note(format!(
                "the limit is {limit}, or what the system grants if that is less"
            ))
            .hint("raise `--max-memory`, or try a smaller instance with `-D`")
        }
        Stop::Overflow(place) => {
            let message = format!(
                "counting the tokens of `{}` takes more than 63 bits",
                net.place_name(place)
            );
            Diagnostic::new(codes::TOKEN_LIMIT, message)
                .label(net.places[place].node.span, "this place")
        }
        Stop::Work | Stop::Cancelled => Diagnostic::new(
            codes::WORK_LIMIT,
            format!("the work allowed for `{}` was used up", net.name),
        ),
    }
}

pub fn unbounded(net: &Net, pump: &Pump) -> Diagnostic {
    let message = format!(
        "the rules leave `{}` unbounded",
        net.place_name(pump.grown[0])
    );
    with_pump(
        Diagnostic::new(codes::UNBOUNDED, message),
        net,
        pump,
        "can fill without end",
    )
    .hint(capacity(net, pump))
}

pub fn growing(net: &Net, pump: &Pump) -> Diagnostic {
    let message = format!(
        "`{}` keeps growing, and no bound on it was found",
        net.place_name(pump.grown[0])
    );
    with_pump(
        Diagnostic::new(codes::NO_BOUND_FOUND, message),
        net,
        pump,
        "passed every token count that was tried",
    )
    .hint(capacity(net, pump))
}

/// For a net under `pnc verify` whose own places grow, which no rule can speak of.
pub fn growing_controller(net: &Net, pump: &Pump) -> Diagnostic {
    let message = format!(
        "the controller's place `{}` keeps growing, so the net cannot be judged",
        net.place_name(pump.grown[0])
    );
    with_pump(
        Diagnostic::new(codes::NO_BOUND_FOUND, message),
        net,
        pump,
        "not a place of the spec",
    )
}

fn capacity(net: &Net, pump: &Pump) -> String {
    let place = net.place_name(pump.grown[0]);
    format!("give it a capacity, as in `forbid {place} > 10;`")
}

fn with_pump(mut error: Diagnostic, net: &Net, pump: &Pump, label: &str) -> Diagnostic {
    let place = &net.places[pump.grown[0]].node;
    error = error.label(place.span, label);
    if !pump.prefix.is_empty() {
        error = error.note(format!("first fire: {}", net.show_sequence(&pump.prefix)));
    }
    let grown = listed(
        pump.grown
            .iter()
            .map(|&place| format!("`{}`", net.place_name(place))),
        8,
    );
    error
        .note(format!("repeat: {}", net.show_sequence(&pump.cycle)))
        .note(format!("each round adds tokens to {grown}"))
}
