//! Lists the reachability graph, as far as one step past the authorized markings.

use rustc_hash::FxHashMap;

use super::Supervisor;
use crate::model::{Marking, TransitionId};
use crate::space::{Space, Stop};

/// The authorized markings, those just outside, and the moves out of the authorized ones.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// The first is the initial marking.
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
    let mut graph = Graph {
        markings: vec![(net.initial(), Verdict::Authorized)],
        moves: Vec::new(),
    };
    let mut index = FxHashMap::from_iter([(net.initial(), 0)]);
    for from in 0.. {
        let Some((marking, verdict)) = graph.markings.get(from).cloned() else {
            break;
        };
        for (id, transition) in net
            .transitions
            .iter()
            .enumerate()
            .filter(|_| verdict == Verdict::Authorized)
        {
            let Some(next) = transition.fire(net, &marking) else {
                continue;
            };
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
            graph.moves.push((from, id, to, allowed));
            if graph.markings.len() > most {
                return Ok(None);
            }
        }
    }
    Ok(Some(graph))
}
