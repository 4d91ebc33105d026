//! Checks conditions as the text that the user gets: it is appended to the spec and compiled again.

use crate::check::reread;
use crate::model::{Conditions, Predicate, RuleKind, Spec};
use crate::space::{Moves, Stop};
use crate::supervisor::Supervisor;

/// What is wrong with the conditions, if anything, given that the supervisor's sets are right.
pub fn conditions(
    supervisor: &Supervisor,
    conditions: &Conditions,
) -> Result<Option<String>, Stop> {
    let (space, net, authorized) = (supervisor.space, supervisor.net(), supervisor.authorized());
    let lawful = &supervisor.rules.controllable;
    let unruled = |(id, permit): &&(_, Predicate)| {
        conditions
            .of(*id)
            .map_or(&Predicate::TRUE, |row| &row.lawful)
            != permit
    };
    let unstoppable = conditions
        .rows
        .iter()
        .map(|row| row.transition)
        .find(|&id| !net.transitions[id].controllable);
    if let Some(id) = lawful
        .permitted
        .iter()
        .find(unruled)
        .map(|it| it.0)
        .or(unstoppable)
    {
        return Ok(Some(format!(
            "`{}` does not have the rules that were written",
            net.transition_name(id)
        )));
    }
    let barred = match read_back(supervisor.spec, conditions) {
        Ok(barred) => barred,
        Err(error) => return Ok(Some(format!("its text does not compile:\n{error}"))),
    };
    let moves = |is_barred: bool| {
        let restricted = |(id, permit): &(usize, Predicate)| {
            let bar = Predicate::any(barred[*id].clone());
            (
                *id,
                Predicate::all([permit.clone(), if is_barred { bar } else { !bar }]),
            )
        };
        let permitted = lawful.permitted.iter().map(restricted);
        Moves {
            permitted: permitted.filter(|it| it.1 != Predicate::FALSE).collect(),
        }
    };
    for (is_barred, to, what) in [
        (false, &supervisor.border, "is allowed where it is not safe"),
        (true, authorized, "is held back where it is safe"),
    ] {
        let moves = moves(is_barred);
        if !space.is_empty(to)
            && !moves.permitted.is_empty()
            && let Some(&id) = space.crossing(authorized, to, &moves)?.first()
        {
            return Ok(Some(format!("`{}` {what}", net.transition_name(id))));
        }
    }
    let start = conditions.start.clone().unwrap_or(Predicate::TRUE);
    let is_right = space.equal(&space.filter(&space.starting()?, &start)?, &supervisor.kept);
    Ok((!is_right).then(|| {
        "its condition on the start does not give the initial markings that are kept".to_owned()
    }))
}

/// By transition, the bans that the text adds.
fn read_back(spec: &Spec, conditions: &Conditions) -> Result<Vec<Vec<Predicate>>, String> {
    let mut barred = vec![Vec::new(); spec.net.transitions.len()];
    let text = conditions.text(&spec.net);
    if text.is_empty() {
        return Ok(barred);
    }
    let longer = reread(spec, &text)?;
    let names = |spec: &Spec| {
        spec.net
            .nodes()
            .map(|node| node.name.clone())
            .collect::<Vec<_>>()
    };
    if names(&longer) != names(spec) || longer.rules.len() < spec.rules.len() {
        return Err("it changes the plant".to_owned());
    }
    for rule in &longer.rules[spec.rules.len()..] {
        match &rule.kind {
            RuleKind::Ban(id, when) => barred[*id].push(when.clone()),
            _ => return Err(format!("it adds `{}`", rule.name)),
        }
    }
    Ok(barred)
}
