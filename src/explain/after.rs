//! `pnc explain --after`: one marking, and the controller's reasons in it.

use super::MOST;
use crate::diagnostic::{Diagnostic, codes, counted, listed};
use crate::model::{Controller, Net, PlaceId, Tokens, Trace, TransitionId};
use crate::space::Stop;
use crate::supervisor::Supervisor;
use crate::verify::{fire, set_input};

pub fn after(
    supervisor: &Supervisor,
    controller: &Controller,
    names: &[String],
) -> Result<Result<Vec<String>, Diagnostic>, Stop> {
    let (spec, net) = (supervisor.spec, supervisor.net());
    let mut trace = Trace::at(supervisor.start.clone());
    for (step, name) in (1..).zip(names) {
        let (id, value) = match find_step(net, name) {
            Ok(found) => found,
            Err(error) => return Ok(Err(*error)),
        };
        let next = match value {
            Some((input, value)) => set_input(net, &trace.end, input, value),
            None => fire(spec, controller, &trace.end, id),
        };
        match next {
            Ok(next) => _ = trace.step(net, id, |it| it == next),
            Err(reason) => {
                let what = if value.is_some() { "change" } else { "fire" };
                let message = format!(
                    "`{}` cannot {what} {}",
                    net.transition_name(id),
                    trace.when(net)
                );
                let error = Diagnostic::new(codes::BAD_SEQUENCE, message)
                    .label(
                        net.transitions[id].node.span,
                        format!("step {step} of `--after`"),
                    )
                    .note(format!("the marking is {}", net.show_marking(&trace.end)));
                return Ok(Err(error.note(reason)));
            }
        }
    }
    let mut lines = vec![
        String::new(),
        format!("The marking {}:", trace.when(net)),
        format!("  {}", net.show_marking(&trace.end)),
    ];
    let marking = trace.end;
    let tokens = controller.places.iter().map(|place| {
        format!(
            "{} holds {}",
            place.name,
            counted(place.control.constraint.slack(&marking), "token")
        )
    });
    lines.extend((!controller.places.is_empty()).then(|| format!("  {}", listed(tokens, MOST))));
    let enabled =
        (0..net.declared().len()).filter(|&id| net.transitions[id].is_enabled(net, &marking));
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
    let argument = supervisor.argument();
    for &id in held.iter().take(4 * MOST) {
        lines.push(String::new());
        lines.extend(fire(spec, controller, &marking, id).err());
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

/// A transition, and if it is the change of an input, that input with its new tokens.
type Step = (TransitionId, Option<(PlaceId, Tokens)>);

/// A transition, or as `high = true` or `set high = true` the change of an input to a value.
fn find_step(net: &Net, step: &str) -> Result<Step, Box<Diagnostic>> {
    let whole = find(net, step);
    let Some((name, value)) = step.rsplit_once('=').filter(|_| whole.is_err()) else {
        let id = whole?;
        return match net.transitions[id].input {
            None => Ok((id, None)),
            Some(_) => Err(Diagnostic::new(
                codes::BAD_SEQUENCE,
                format!("`--after` gives the input `{step}` no value"),
            )
            .hint(format!("write `{step}=VALUE`"))
            .into()),
        };
    };
    let (name, value) = (name.trim(), value.trim());
    let id = find(net, name.strip_prefix("set ").unwrap_or(name))?;
    let refuse = |why: String| {
        Box::new(Diagnostic::new(
            codes::BAD_SEQUENCE,
            format!("`--after` has `{step}`, but {why}"),
        ))
    };
    let input = net.transitions[id]
        .input
        .ok_or_else(|| refuse(format!("`{name}` is no input")))?;
    let place = &net.places[input];
    let tokens = match value.parse::<i64>() {
        Ok(number) if place.is_number() => number
            .checked_sub(place.offset())
            .filter(|it| (0..=place.most()).contains(it)),
        _ if place.is_number() => None,
        _ => (0..=place.most()).find(|&tokens| place.show_value(tokens) == value),
    };
    let tokens = tokens.ok_or_else(|| refuse(format!("`{value}` is no value of that input")))?;
    Ok((id, Some((input, tokens))))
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
