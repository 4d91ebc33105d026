//! What a program needs to know of the authorized markings.

use crate::diagnostic::{Diagnostic, codes};
use crate::model::{Marking, Net, Predicate, Tokens};
use crate::space::{Set, Stop};
use crate::supervisor::Supervisor;

#[derive(Clone, Debug, Default)]
pub struct Survey {
    pub(super) start: Marking,
    /// Whether it could have started elsewhere, other than by the values of its inputs.
    several_starts: bool,
    /// The fewest and the most tokens of each place.
    pub(super) ranges: Vec<(Tokens, Tokens)>,
    /// Why there can be no program: the plant chooses the outcome of a transition.
    pub(super) choice: Option<Diagnostic>,
}

pub fn survey(supervisor: &Supervisor) -> Result<Survey, Stop> {
    let (space, net) = (supervisor.space, supervisor.net());
    let starts = space.ranges(&supervisor.kept)?;
    let several_starts = (net.places.iter().zip(starts)).any(|(place, (fewest, most))| {
        fewest < most && place.variable.as_ref().is_some_and(|it| !it.input)
    });
    Ok(Survey {
        start: supervisor.start.clone(),
        several_starts,
        ranges: space.ranges(supervisor.authorized())?,
        choice: choice(supervisor)?,
    })
}

impl Survey {
    pub(super) fn remark(&self, net: &Net) -> Option<String> {
        let start = net.show_choice_of_start(&self.start)?;
        (self.several_starts)
            .then(|| format!("The spec has several initial markings. This starts from {start}."))
    }
}

fn choice(supervisor: &Supervisor) -> Result<Option<Diagnostic>, Stop> {
    let (space, net) = (supervisor.space, supervisor.net());
    let transitions = net.declared().iter().enumerate();
    for (id, transition) in transitions.filter(|(_, it)| !it.controllable) {
        for rivalry in transition.rivalries(net) {
            let open = Predicate::all([Predicate::Enabled(id), rivalry.when.clone()]);
            let open = space.filter(supervisor.authorized(), &open)?;
            let Some((_, place)) = example(supervisor, &open)? else {
                continue;
            };
            let name = &transition.node.name;
            let message = format!("code cannot follow `{name}`, whose outcome the plant chooses");
            let error = Diagnostic::new(codes::CHOICE_IN_PLANT, message)
                .label(rivalry.edges[0].span, "by this edge")
                .label(rivalry.edges[1].span, "or by this one")
                .note(format!("both can be taken {place}"))
                .hint("give each outcome a transition of its own, or tell them apart by an input");
            return Ok(Some(error));
        }
    }
    Ok(None)
}

/// One of these authorized markings, and words for it: `after a, b, in {…}`.
pub(super) fn example(
    supervisor: &Supervisor,
    markings: &Set,
) -> Result<Option<(Marking, String)>, Stop> {
    let (space, net) = (supervisor.space, supervisor.net());
    let Some(member) = space.member(markings)? else {
        return Ok(None);
    };
    let (within, moves) = (supervisor.authorized(), &supervisor.rules.moves);
    let trace = space.trace_if_cheap(&supervisor.kept, markings, within, moves)?;
    let (way, end) = trace.map_or((String::new(), member), |it| (it.when(net) + ", ", it.end));
    let words = format!("{way}in {}", net.show_marking(&end));
    Ok(Some((end, words)))
}
