//! Which rules each border marking is lost to.

use rustc_hash::FxHashMap;

use crate::model::{Predicate, RuleId};
use crate::space::{Set, Stop};
use crate::supervisor::{Cause, Supervisor};

/// Each rule that some are lost to, with those; sorted. Rules of one name count as the first.
pub fn blame(supervisor: &Supervisor) -> Result<Vec<(RuleId, Set)>, Stop> {
    let (space, rules, arena) = (supervisor.space, supervisor.rules, &supervisor.solved.arena);
    let mut blamed = Vec::new();
    for loss in arena.losses_by_cause(space)? {
        let border = space.intersection(&supervisor.border, &loss.all)?;
        if space.is_empty(&border) {
            continue;
        }
        if let Cause::Deadlock(rule) | Cause::Goal(rule) = loss.cause {
            blamed.push((rule, border));
            continue;
        }
        let bad: Vec<_> = rules.forbidden.iter().map(|(_, bad)| bad.clone()).collect();
        let mut suspects: Vec<(RuleId, Vec<Predicate>)> = Vec::new();
        let mut by_name = FxHashMap::default();
        for ((rule, bad), _) in rules
            .forbidden
            .iter()
            .zip(space.occurring(&loss.direct, &bad)?)
            .filter(|it| it.1)
        {
            let index = *by_name
                .entry(&supervisor.spec.rules[*rule].name)
                .or_insert(suspects.len());
            suspects.extend((index == suspects.len()).then(|| (*rule, Vec::new())));
            suspects[index].1.push(bad.clone());
        }
        if let [(only, _)] = suspects[..] {
            blamed.push((only, border));
            continue;
        }
        // Only the rules that the plant can be driven to break first.
        let on_the_way = space.difference(&loss.all, &loss.direct)?;
        for (rule, bad) in suspects {
            let broken = space.filter(&loss.direct, &Predicate::any(bad))?;
            let lost = space.backward(&broken, &on_the_way, &rules.uncontrollable)?;
            blamed.push((rule, space.intersection(&lost, &border)?));
        }
    }
    blamed.retain(|(_, set)| !space.is_empty(set));
    blamed.sort_by_key(|&(rule, _)| rule);
    Ok(blamed)
}
