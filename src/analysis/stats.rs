//! The figures of a plant's state space.

use crate::diagnostic::Diagnostic;
use crate::model::{Net, PlaceId, Tokens, TransitionId};
use crate::space::{self, Plant, Resources, Space, Stop};
use crate::supervisor::limits;
use crate::supervisor::{Rules, Supremal, supremal};
use num_bigint::BigUint;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stats {
    Bounded {
        reachable: BigUint,
        edges: BigUint,
        deadlocks: BigUint,
        max_tokens: Tokens,
    },
    /// Repeating `pump` after `prefix` fills the place without end.
    Unbounded {
        place: PlaceId,
        prefix: Vec<TransitionId>,
        pump: Vec<TransitionId>,
    },
}

pub fn stats(net: &Net, resources: &Resources) -> Result<Stats, Box<Diagnostic>> {
    space::run(&Plant::new(net, Vec::new()), resources, &count)
        .map_err(|stop| limits::stopped(net, resources, stop))?
}

fn count(space: &dyn Space) -> Result<Result<Stats, Box<Diagnostic>>, Stop> {
    space.meter().stage("exploring");
    let rules = Rules::all(space.net(), &[]);
    let reached = match supremal(space, &rules)? {
        Supremal::Exists(solved) => solved.authorized,
        Supremal::Empty(_) => space.empty(),
        Supremal::Unbounded(pump) => {
            return Ok(Ok(Stats::Unbounded {
                place: pump.grown[0],
                prefix: pump.prefix,
                pump: pump.cycle,
            }));
        }
        Supremal::Growing(pump) => return Ok(Err(limits::growing(space.net(), &pump).into())),
    };
    space.meter().stage("counting");
    let mut census = space.census(&reached)?;
    if !rules.inputs.permitted.is_empty() {
        census.deadlocks =
            space.count(&rules.dead(space, &reached, &reached, &space.empty())?)?;
    }
    // A variable is like a place for each value, of which one is marked.
    let ranges = space.ranges(&reached)?.into_iter().zip(&space.net().places);
    let most = ranges.map(|((_, most), place)| place.variable.as_ref().map_or(most, |_| 1));
    Ok(Ok(Stats::Bounded {
        reachable: space.count(&reached)?,
        edges: census.edges,
        deadlocks: census.deadlocks,
        max_tokens: most.max().unwrap_or(0),
    }))
}
