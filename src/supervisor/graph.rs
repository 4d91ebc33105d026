//! Lists the reachability graph, as far as one step past the authorized markings.

use rustc_hash::FxHashMap;

use super::Supervisor;
use crate::model::{Marking, TransitionId};
use crate::space::Stop;

/// The authorized markings, those just outside, and the moves out of the authorized ones.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// The initial ones come first, from the one where tests start.
    pub markings: Vec<(Marking, Verdict)>,
    /// From, by, to, and whether the controller allows the move.
    pub moves: Vec<(usize, TransitionId, usize, bool)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Authorized,
    Border,
    /// Entered only by moves that a `when` rule bans.
    Cut,
}

/// `None` if it has more than `most` markings.
pub fn list(supervisor: &Supervisor, most: usize) -> Result<Option<Graph>, Stop> {
    let (space, net) = (supervisor.space, supervisor.net());
    let Some(starts) = space.members(&supervisor.kept, most)? else {
        return Ok(None);
    };
    let mut index: FxHashMap<_, _> = starts.iter().cloned().zip(0..).collect();
    let mut graph = Graph {
        markings: starts
            .into_iter()
            .map(|start| (start, Verdict::Authorized))
            .collect(),
        moves: Vec::new(),
    };
    for from in 0.. {
        let Some((marking, verdict)) = graph.markings.get(from).cloned() else {
            break;
        };
        let transitions = net
            .transitions
            .iter()
            .enumerate()
            .filter(|_| verdict == Verdict::Authorized);
        let outcomes =
            transitions.flat_map(|(id, it)| it.outcomes(net, &marking).map(move |next| (id, next)));
        for (id, next) in outcomes {
            let to = *index.entry(next).or_insert_with_key(|next| {
                let verdict = match () {
                    () if space.contains(supervisor.authorized(), next) => Verdict::Authorized,
                    () if space.contains(&supervisor.border, next) => Verdict::Border,
                    () => Verdict::Cut,
                };
                graph.markings.push((next.clone(), verdict));
                graph.markings.len() - 1
            });
            let allowed = graph.markings[to].1 == Verdict::Authorized
                && supervisor.rules.permits(id).holds(net, &marking);
            let same_step = graph
                .moves
                .iter()
                .rev()
                .take_while(|it| (it.0, it.1) == (from, id));
            if same_step.clone().all(|it| it.2 != to) {
                graph.moves.push((from, id, to, allowed));
            }
            if graph.markings.len() > most {
                return Ok(None);
            }
        }
    }
    Ok(Some(graph))
}
