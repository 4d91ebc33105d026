//! A controller as an interlock list: each `ctrl` transition's own rules, and one extra condition
//! where those do not suffice. `docs/conditions.md` describes the search.
//!
//! An extra condition has to hold where the move is allowed, and to fail where only the controller
//! stops it. Every other marking is free, and that freedom is what makes it short.

mod cover;
mod cubes;
mod decisions;
mod expression;
mod factor;
mod literal;
mod paths;
mod pool;
mod search;
mod sharing;
mod side;
mod sums;
mod support;

use std::sync::Arc;

use self::expression::Expressions;
use self::paths::Workshop;
use self::pool::Pool;
use self::search::{Allowance, Search};
use super::options::Effort;
use crate::model::{Condition, Conditions, Predicate, Spec};
use crate::space::{Set, Stop};
use crate::supervisor::Supervisor;

/// The user's `def`s that are tried as parts.
const MOST_DEFINITIONS: usize = 256;

/// For all conditions together.
fn allowance(effort: Effort) -> Allowance {
    let (first, retries) = match effort {
        Effort::Quick => (50_000_000, 0),
        Effort::Normal => (1_000_000_000, 8_000_000),
        Effort::Thorough => (20_000_000_000, 400_000_000),
    };
    Allowance { first, retries }
}

/// `serves` is left empty.
pub fn conditions(supervisor: &Supervisor, effort: Effort) -> Result<Conditions, Stop> {
    let (space, rules, net) = (supervisor.space, supervisor.rules, supervisor.net());
    let row = |(transition, lawful): (_, Predicate)| Condition {
        transition,
        rules: Vec::new(),
        lawful,
        extra: None,
        serves: Vec::new(),
    };
    let mut rows: Vec<_> = rules.moves.permitted.iter().cloned().map(row).collect();
    (rules.bans.iter()).for_each(|&(rule, transition, _)| rows[transition].rules.push(rule));
    let mut conditions = Conditions::default();
    if !space.is_empty(&supervisor.border) || !space.is_empty(&supervisor.dropped) {
        let mut sets = [
            supervisor.authorized(),
            &supervisor.border,
            &supervisor.kept,
            &supervisor.dropped,
        ]
        .map(Set::clone);
        let space = space.symbolic(&mut sets)?;
        let [authorized, border, kept, dropped] = sets;
        let needy = space.crossing(&authorized, &border, &rules.controllable)?;
        let universe = space.union(&authorized, &dropped)?;
        let workshop = Workshop::new(space, &universe)?;
        let atoms = atoms(supervisor.spec, &workshop, &universe)?;
        let mut search = Search::new(&workshop, Pool::new(&workshop, rules), atoms);
        let (mut drafts, whole) = (Vec::new(), allowance(effort));
        // The easy ones leave their share to the others, so each may take more than its own.
        let share = |left: usize| Allowance {
            first: whole.first.saturating_sub(workshop.work()) / (left as u64).div_ceil(3),
            retries: whole.retries / needy.len().max(1) as u64,
        };
        for (done, &id) in needy.iter().enumerate() {
            let lawful =
                Predicate::all([net.transitions[id].possible(net), rules.permits(id).clone()]);
            let allowed = space.preimage(
                &authorized,
                &authorized,
                &rules.controllable.only(|other| other == id),
            )?;
            let refused = space.difference(&space.filter(&authorized, &lawful)?, &allowed)?;
            drafts.push(search.separate(
                [refused, allowed],
                Some(id),
                share(needy.len() - done),
            )?);
        }
        if !space.is_empty(&dropped) {
            drafts.push(search.separate([dropped, kept], None, share(16))?);
        }
        let mut expressions = Expressions::default();
        let mut roots = Vec::new();
        for draft in &drafts {
            roots.push(search.express(draft, &mut expressions)?);
        }
        // The start is no part of the interlock list, and so shares nothing with it.
        if let Some(start) = roots.get(needy.len()) {
            let (_, written) = sharing::write(
                net,
                &expressions,
                &[*start],
                names("start", supervisor.spec),
            );
            conditions.start = written.into_iter().next();
        }
        let (definitions, extras) = sharing::write(
            net,
            &expressions,
            &roots[..needy.len()],
            names("shared", supervisor.spec),
        );
        (needy.iter().zip(extras)).for_each(|(&id, extra)| rows[id].extra = Some(extra));
        conditions.definitions = definitions;
    }
    rows.retain(|row| row.extra.is_some() || !row.rules.is_empty());
    Ok(Conditions { rows, ..conditions })
}

/// `shared_1`, `shared_2` and so on, but for those that the spec has taken.
fn names(stem: &str, spec: &Spec) -> impl Iterator<Item = String> {
    let names = (1..).map(move |number| format!("{stem}_{number}"));
    names.filter(|name| !spec.taken.contains(name))
}

/// The user's `def`s that say more than one name does, and tell some markings apart; each also negated.
fn atoms(spec: &Spec, workshop: &Workshop, universe: &Set) -> Result<Vec<Predicate>, Stop> {
    let telling = spec
        .definitions
        .iter()
        .filter(|it| spec.net.words().names(&it.meaning) > 1);
    let named = telling
        .take(4 * MOST_DEFINITIONS)
        .map(|it| Predicate::Named(Arc::clone(it)));
    let both: Vec<_> = named.flat_map(|it| [it.clone(), !it]).collect();
    let occurring = workshop.space.occurring(universe, &both)?;
    let varying = both
        .chunks(2)
        .zip(occurring.chunks(2))
        .filter(|(_, found)| found[0] && found[1]);
    Ok(varying
        .take(MOST_DEFINITIONS)
        .flat_map(|(pair, _)| pair)
        .cloned()
        .collect())
}
