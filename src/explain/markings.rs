//! The first stages: invariants, what the rules cost, and the border.

use super::{MOST, Page};
use crate::diagnostic::counted;
use crate::model::{Predicate, RuleId};
use crate::space::Stop;
use crate::supervisor::Cause;
use crate::supervisor::Supervisor;

pub fn invariants(page: &mut Page, supervisor: &Supervisor) {
    let flows = &supervisor.space.plant().flows;
    if flows.is_empty() && !supervisor.net().is_plain() {
        return;
    }
    page.section("Place invariants");
    page.say(match flows.len() {
        0 => "No weighted sum of tokens is the same in every marking.",
        _ => "No transition changes these sums:",
    });
    for flow in flows.iter().take(MOST) {
        let sum = supervisor.net().show_sum(&flow.terms);
        page.item(format!("{sum} == {}", flow.total));
    }
    page.more(flows.len());
}

pub fn costs(page: &mut Page, supervisor: &Supervisor) -> Result<(), Stop> {
    let (space, rules, solved) = (supervisor.space, supervisor.rules, &supervisor.solved);
    let arena = &solved.arena;
    page.section("What the rules cost");
    let known = counted(space.count(&arena.known)?, "marking");
    page.say(match space.is_empty(&arena.open) {
        true => format!("The plant reaches {known}, not counting any beyond a forbidden one."),
        false => format!("Exploring met {known}, and did not go on from those already lost."),
    });
    let mut rows = vec![
        ["rule", "directly", "through unctrl"]
            .map(String::from)
            .to_vec(),
    ];
    // A family has one row where the rules are many.
    let span = |rule: RuleId| supervisor.spec.rules[rule].span;
    let families: Vec<_> = rules
        .forbidden
        .chunk_by(|a, b| rules.forbidden.len() > MOST && span(a.0) == span(b.0))
        .collect();
    for family in families.iter().take(MOST) {
        let direct = space.filter(
            &arena.forbidden,
            &Predicate::any(family.iter().map(|(_, bad)| bad.clone())),
        )?;
        let harmless = space.difference(&arena.known, &arena.forbidden)?;
        let led_there = space.difference(
            &space.backward(&direct, &harmless, &rules.uncontrollable)?,
            &direct,
        )?;
        let mut name = supervisor.spec.rules[family[0].0].name.clone();
        if family.len() > 1 {
            name += &format!(" and {} like it", family.len() - 1);
        }
        rows.push(vec![
            name,
            space.count(&direct)?.to_string(),
            space.count(&led_there)?.to_string(),
        ]);
    }
    let liveness = rules
        .deadlock
        .map(|rule| (rule, Cause::Deadlock(rule)))
        .into_iter();
    let liveness: Vec<_> = liveness
        .chain(
            rules
                .goals
                .iter()
                .map(|(rule, _)| (*rule, Cause::Goal(*rule))),
        )
        .collect();
    let losses = arena.losses_by_cause(space)?;
    for (rule, cause) in liveness.iter().take(MOST) {
        let (direct, all) = match losses.iter().find(|loss| loss.cause == *cause) {
            Some(loss) => (space.count(&loss.direct)?, space.count(&loss.all)?),
            None => Default::default(),
        };
        rows.push(vec![
            supervisor.spec.rules[*rule].name.clone(),
            direct.to_string(),
            (all - direct).to_string(),
        ]);
    }
    if rows.len() > 1 {
        page.say(
            "Markings lost, directly or because `unctrl` transitions lead from them to a lost one:",
        );
        page.table(&rows);
        page.more(families.len().max(MOST) + liveness.len().saturating_sub(MOST));
    }
    if families.len() > 1 {
        page.say("A marking that breaks several `forbid` rules counts for each.");
    }
    if !liveness.is_empty() && rows.len() > 2 {
        page.say("Deadlock and goals count only what they take from the markings left by then.");
    }
    for (rule, id, when) in rules.bans.iter().take(MOST) {
        let banned = space.filter(
            &solved.authorized,
            &Predicate::all([Predicate::Enabled(*id), when.clone()]),
        )?;
        let (rule, transition) = (
            &supervisor.spec.rules[*rule].name,
            supervisor.net().transition_name(*id),
        );
        page.say(format!(
            "`{rule}` bans {transition} in {}.",
            counted(space.count(&banned)?, "authorized marking")
        ));
    }
    page.more(rules.bans.len());
    let winning = losses.iter().try_fold(arena.known.clone(), |set, loss| {
        space.difference(&set, &loss.all)
    })?;
    let stranded = space.difference(&winning, &solved.authorized)?;
    if !space.is_empty(&stranded) {
        page.say(format!(
            "Not lost, but reached only through lost ones: {}.",
            counted(space.count(&stranded)?, "marking")
        ));
    }
    page.say(format!(
        "That leaves {}.",
        counted(space.count(&solved.authorized)?, "authorized marking")
    ));
    Ok(())
}

pub fn border(page: &mut Page, supervisor: &Supervisor) -> Result<(), Stop> {
    const EXAMPLES: usize = 3;
    let (space, net) = (supervisor.space, supervisor.net());
    page.section("The border");
    if space.is_empty(&supervisor.border) {
        page.say("No `ctrl` transition leads from an authorized marking to a lost one.");
        return Ok(());
    }
    let count = counted(space.count(&supervisor.border)?, "lost marking");
    if let Some(markings) = space.members(&supervisor.border, MOST)? {
        page.say(format!(
            "One `ctrl` transition leads from an authorized marking to {count}:"
        ));
        for (index, marking) in markings.iter().enumerate() {
            page.item(format!(
                "{:<3} {}",
                format!("B{}", index + 1),
                net.show_marking(marking)
            ));
        }
        return Ok(());
    }
    page.say(format!(
        "One `ctrl` transition leads from an authorized marking to {count}, such as:"
    ));
    let mut rest = supervisor.border.clone();
    for _ in 0..EXAMPLES {
        let Some(marking) = space.member(&rest)? else {
            break;
        };
        page.item(net.show_marking(&marking));
        rest = space.difference(&rest, &space.singleton(&marking)?)?;
    }
    Ok(())
}
