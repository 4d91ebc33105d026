//! `pnc explain --after`: one marking, and the controller's reasons in it.

use super::MOST;
use crate::diagnostic::{Diagnostic, codes, counted, listed};
use crate::model::{Controller, Net, TransitionId};
use crate::space::{Space, Stop};
use crate::supervisor::Argument;
use crate::supervisor::{Supervisor, when};
use crate::verify::fire;

pub fn after(
    supervisor: &Supervisor,
    controller: &Controller,
    names: &[String],
) -> Result<Result<Vec<String>, Diagnostic>, Stop> {
    let net = supervisor.net();
    let (mut marking, mut sequence) = (net.initial(), Vec::new());
    for name in names {
        let id = match find(net, name) {
            Ok(id) => id,
            Err(error) => return Ok(Err(*error)),
        };
        marking = match fire(net, controller, &marking, id) {
            Ok(next) => next,
            Err(reason) => {
                let message = format!(
                    "`{}` cannot fire {}",
                    net.transition_name(id),
                    when(net, &sequence)
                );
                let error = Diagnostic::new(codes::BAD_SEQUENCE, message).label(
                    net.transitions[id].node.span,
                    format!("step {} of `--after`", sequence.len() + 1),
                );
                return Ok(Err(error
                    .note(format!("the marking is {}", net.show_marking(&marking)))
                    .note(reason)));
            }
        };
        sequence.push(id);
    }
    let mut lines = vec![
        String::new(),
        format!("The marking {}:", when(net, &sequence)),
        format!("  {}", net.show_marking(&marking)),
    ];
    let tokens = controller.places.iter().map(|place| {
        format!(
            "{} holds {}",
            place.name,
            counted(place.control.constraint.slack(&marking), "token")
        )
    });
    lines.extend((!controller.places.is_empty()).then(|| format!("  {}", listed(tokens, MOST))));
    let enabled =
        (0..net.transitions.len()).filter(|&id| net.transitions[id].is_enabled(net, &marking));
    let (free, held): (Vec<_>, Vec<_>) =
        enabled.partition(|&id| controller.permitting(id).holds(net, &marking));
    let tagged = |&id: &TransitionId| {
        format!(
            "{}{}",
            net.transition_name(id),
            if net.transitions[id].controllable {
                ""
            } else {
                " (unctrl)"
            }
        )
    };
    lines.push(String::new());
    lines.push(if free.is_empty() {
        "Nothing may fire.".to_owned()
    } else {
        format!("May fire: {}", listed(free.iter().map(tagged), 10 * MOST))
    });
    if held.is_empty() {
        lines.push("Nothing is held back.".to_owned());
        return Ok(Ok(lines));
    }
    let argument = Argument::new(
        supervisor.space,
        supervisor.spec,
        supervisor.rules,
        &supervisor.solved.arena,
    )?;
    for &id in held.iter().take(4 * MOST) {
        lines.push(String::new());
        lines.extend(fire(net, controller, &marking, id).err());
        lines.extend(
            argument
                .why_held(&marking, id)?
                .into_iter()
                .map(|line| format!("  {line}")),
        );
    }
    if let Some(rest @ [_, ..]) = held.get(4 * MOST..) {
        lines.extend([
            String::new(),
            format!(
                "Also held back: {}",
                listed(rest.iter().map(tagged), 10 * MOST)
            ),
        ]);
    }
    Ok(Ok(lines))
}

/// The transition of a name as an output or a spec writes it.
fn find(net: &Net, name: &str) -> Result<TransitionId, Box<Diagnostic>> {
    let bare = |name: &str| name.replace([' ', '`'], "");
    let names = || {
        net.transitions
            .iter()
            .map(|transition| transition.node.name.as_str())
    };
    let found = names()
        .position(|known| known == name)
        .or_else(|| names().position(|known| bare(known) == bare(name)));
    found.ok_or_else(|| {
        let mut error = Diagnostic::new(
            codes::BAD_SEQUENCE,
            format!("`--after` names `{name}`, which is not a transition"),
        );
        let nearest = names().min_by_key(|known| strsim::damerau_levenshtein(known, name));
        if let Some(nearest) =
            nearest.filter(|known| strsim::damerau_levenshtein(known, name) <= 1 + name.len() / 2)
        {
            error = error.hint(format!("did you mean `{nearest}`?"));
        }
        error.into()
    })
}
