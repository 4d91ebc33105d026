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
    let reached = match supremal(space, &Rules::all(space.net(), &[]))? {
        Supremal::Exists(solved) => solved.authorized,
        Supremal::Empty(_) => unreachable!("without a rule nothing is lost"),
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
    let census = space.census(&reached)?;
    Ok(Ok(Stats::Bounded {
        reachable: space.count(&reached)?,
        edges: census.edges,
        deadlocks: census.deadlocks,
        max_tokens: space
            .ranges(&reached)?
            .into_iter()
            .map(|(_, most)| most)
            .max()
            .unwrap_or(0),
    }))
}
