//! From the authorized markings to control places, by the method that was asked for.

use super::fewest::{self, Patience, Task};
use super::options::Options;
use super::paper;
use super::proposal::Proposal;
use crate::diagnostic::{Diagnostic, codes};
use crate::model::Method;
use crate::space::Stop;
use crate::supervisor::Supervisor;

/// The most control places that one of the paper's methods may make.
const MOST_CONSTRAINTS: usize = 50_000;

/// Control places for a plain net, or why the method does not apply to it.
pub fn control_places(
    supervisor: &Supervisor,
    options: &Options,
) -> Result<Result<Proposal, Diagnostic>, Stop> {
    let task = Task {
        space: supervisor.space,
        rules: supervisor.rules,
        authorized: supervisor.authorized(),
        border: &supervisor.border,
        invariants: &supervisor.spec.invariants,
        effort: options.effort,
        max_weight: options.max_weight,
        patience: Patience::FULL,
    };
    let proposal = match options.method_for(supervisor.spec) {
        method @ (Method::Border | Method::Overstates | Method::Merge) => by_paper(&task, method),
        _ => fewest::propose(&task, &options.resources).map(Ok),
    }?;
    // From here on there is a controller to be had, whatever the method.
    task.space.meter().should_hand_in();
    Ok(proposal)
}

/// The paper's monitors, and the guards that `when` rules need besides.
fn by_paper(task: &Task, method: Method) -> Result<Result<Proposal, Diagnostic>, Stop> {
    let (space, net) = (task.space, task.space.net());
    let option = format!("`--method {}`", method.name());
    let refuse = |error: Diagnostic| {
        Ok(Err(error.hint(
            "`--method fewest`, the default, handles any bounded net",
        )))
    };
    let sets = paper::Sets::new(space, task.authorized, task.border, task.invariants);
    if let Some((place, marking)) = sets.unsafe_place()? {
        let (name, tokens) = (net.place_name(place), marking[place]);
        let message = format!("{option} needs a safe net, but `{name}` can hold {tokens} tokens");
        return refuse(
            Diagnostic::new(codes::NOT_SAFE, message)
                .label(net.places[place].node.span, "can hold more than one token")
                .note(format!("it does in {}", net.show_marking(&marking))),
        );
    }
    let Some(derivation) = sets.derive(method, MOST_CONSTRAINTS)? else {
        let message = format!("{option} needs more than {MOST_CONSTRAINTS} control places");
        let border = format!("the border has {} markings", space.count(task.border)?);
        return refuse(Diagnostic::new(codes::TOO_MANY_CONSTRAINTS, message).note(border));
    };
    let proposal = fewest::around(task, &derivation.constraints)?;
    Ok(Ok(Proposal {
        derivation: Some(derivation),
        ..proposal
    }))
}
