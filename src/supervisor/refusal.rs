//! No controller exists: which rules clash, how the initial marking is lost, and what would help.

use super::argument::{Argument, Line, how_broken, show_briefly};
use super::transients::falling_sum;
use super::{Arena, Role, Rules, Supremal, supremal_within};
use crate::diagnostic::{Diagnostic, Evidence, codes, counted, listed};
use crate::model::{RuleId, RuleKind, Spec, Tokens, TransitionId};
use crate::space::{Plant, Space, Stop};

/// The rounds of exploration that one "what if" may take.
const ROUNDS: u32 = 2;
/// The transitions that are tried as `ctrl`.
const MOST_TRIED: usize = 64;
const MOST_NAMES: usize = 8;

pub fn no_controller(
    space: &dyn Space,
    spec: &Spec,
    rules: &Rules,
    arena: Arena,
) -> Result<Diagnostic, Stop> {
    space.meter().stage("finding out why no controller exists");
    let net = &spec.net;
    let name = |rule: RuleId| format!("`{}`", spec.rules[rule].name);
    let given = space.starting()?;
    // Of several, one that takes more than a plain breach to lose, if there is such.
    let breach = arena
        .breach()
        .map_or(space.empty(), |loss| loss.all.clone());
    let Some(start) = space
        .first(&space.difference(&given, &breach)?)?
        .or(space.first(&given)?)
    else {
        let message = "no controller exists: no marking satisfies `initially`";
        return Ok(Diagnostic::new(codes::NO_CONTROLLER, message));
    };
    let breach = Argument {
        space,
        spec,
        rules,
        arena: &arena,
    }
    .forced_breach(&start)?;
    let (mut error, suspects) = match breach {
        Some((trace, rule)) if trace.sequence.is_empty() => {
            let message = format!(
                "no controller exists: the initial marking breaks {}",
                name(rule)
            );
            let error = Diagnostic::new(codes::NO_CONTROLLER, message)
                .label(spec.rules[rule].span, "broken from the start")
                .note(format!(
                    "the initial marking is {}{}",
                    net.show_marking(&trace.end),
                    how_broken(spec, rule).unwrap_or_default()
                ));
            // A ban on an `unctrl` transition counts as broken wherever the transition could fire.
            let banned = if let RuleKind::Ban(id, _) = spec.rules[rule].kind {
                vec![id]
            } else {
                Vec::new()
            };
            (with_evidence(error, &start, Vec::new()), banned)
        }
        Some((trace, rule)) => {
            let message = format!(
                "no controller exists: `unctrl` transitions alone break {}",
                name(rule)
            );
            let forced = format!("the controller cannot stop: {}", trace.show(net));
            let error = Diagnostic::new(codes::NO_CONTROLLER, message)
                .label(spec.rules[rule].span, "no controller can enforce this")
                .note(&forced)
                .note(format!(
                    "that leads to {}{}",
                    show_briefly(net, &trace.end),
                    how_broken(spec, rule).unwrap_or_default()
                ));
            let mut suspects = trace.sequence.clone();
            if let RuleKind::Ban(id, _) = spec.rules[rule].kind {
                suspects.push(id);
            }
            (
                with_evidence(error, &start, vec![(forced, trace)]),
                suspects,
            )
        }
        None => (
            conflict(space, spec, arena, &start)?,
            rules
                .uncontrollable
                .permitted
                .iter()
                .map(|(id, _)| *id)
                .collect(),
        ),
    };
    let count = space.count(&given)?;
    if let Some(start) = net
        .show_choice_of_start(&start)
        .filter(|_| count > 1_u8.into())
    {
        let all = counted(count, "initial marking");
        error = error.note(format!(
            "that is from the start with {start}; all {all} are lost"
        ));
    }
    let helpful = helpful(space, spec, suspects)?;
    let names = listed(
        helpful
            .iter()
            .map(|&id| format!("`{}`", net.transition_name(id))),
        MOST_NAMES,
    );
    match helpful.len() {
        0 => {}
        1 => error = error.hint(format!("a controller would exist if {names} were `ctrl`")),
        _ => {
            error = error.hint(format!(
                "a controller would exist if any one of these were `ctrl`: {names}"
            ))
        }
    }
    Ok(error)
}

fn with_evidence(mut error: Diagnostic, start: &[Tokens], lines: Vec<Line>) -> Diagnostic {
    let steps = |(text, run): Line| (text, run.sequence.into_iter().zip(run.outcomes).collect());
    error.evidence = Some(Box::new(Evidence {
        start: start.to_vec(),
        lines: lines.into_iter().map(steps).collect(),
    }));
    error
}

/// The error for `forbid deadlock` on a plant whose structure shows that every run of it ends.
pub fn runs_out(plant: &Plant, spec: &Spec, rules: &Rules) -> Option<Diagnostic> {
    let (rule, sum) = (&spec.rules[rules.deadlock?], falling_sum(plant)?);
    let message = format!("no controller exists: `{}` cannot be enforced", rule.name);
    let error = Diagnostic::new(codes::NO_CONTROLLER, message)
        .label(rule.span, "no controller can enforce this");
    let shown = if sum.len() <= 8 * MOST_NAMES {
        spec.net.show_sum(&sum)
    } else {
        "a weighted sum of the tokens".to_owned()
    };
    let error = error.note(format!(
        "every run ends, since each transition lowers {shown}"
    ));
    Some(error.hint("if the plant is meant to stop, say where with a `goal` instead"))
}

enum WhatIf {
    Lost(Arena),
    Won,
    Unknown,
}

fn what_if(space: &dyn Space, rules: &Rules) -> Result<WhatIf, Stop> {
    match supremal_within(space, rules, ROUNDS) {
        Ok(Supremal::Empty(arena)) => Ok(WhatIf::Lost(arena)),
        Ok(Supremal::Exists(_) | Supremal::Unbounded(_)) => Ok(WhatIf::Won),
        Ok(Supremal::Growing(_)) | Err(Stop::Work | Stop::Memory | Stop::Overflow(_)) => {
            Ok(WhatIf::Unknown)
        }
        Err(stop) => Err(stop),
    }
}

/// The error for a loss that involves deadlock or a goal.
fn conflict(
    space: &dyn Space,
    spec: &Spec,
    arena: Arena,
    start: &[Tokens],
) -> Result<Diagnostic, Stop> {
    let mut core = Core {
        space,
        spec,
        rules: (0..spec.rules.len()).collect(),
        arena,
        minimal: true,
    };
    core.shrink(0, spec.rules.len())?;
    let name = |&rule: &RuleId| format!("`{}`", spec.rules[rule].name);
    let names = match core.rules.split_last() {
        Some((last, others)) if (1..MOST_NAMES).contains(&others.len()) => {
            let others = listed(others.iter().map(name), MOST_NAMES);
            format!("{others} and {}", name(last))
        }
        _ => listed(core.rules.iter().map(name), MOST_NAMES),
    };
    let verdict = if core.rules.len() == 1 {
        "cannot be enforced"
    } else {
        "cannot hold together"
    };
    let mut error = Diagnostic::new(
        codes::NO_CONTROLLER,
        format!("no controller exists: {names} {verdict}"),
    );
    let mut spans: Vec<_> = core
        .rules
        .iter()
        .map(|&rule| spec.rules[rule].span)
        .collect();
    spans.dedup();
    for (index, span) in spans.into_iter().take(MOST_NAMES).enumerate() {
        let label = match (core.rules.len(), index) {
            (1, _) => "no controller can enforce this",
            (_, 0) => "no controller can enforce both this",
            _ => "and this",
        };
        error = error.label(span, label);
    }
    let rules = core.only(&core.rules);
    let argument = Argument {
        space,
        spec,
        rules: &rules,
        arena: &core.arena,
    };
    let lines = argument.why_lost_with_runs("from the start, ", start)?;
    let texts: Vec<&str> = lines.iter().map(|line| &*line.0).collect();
    error = with_evidence(error.note(texts.join("\n")), start, lines);
    if core.minimal && core.rules.len() > 1 {
        error = error.note("dropping any one of these rules ends this conflict");
    }
    Ok(error)
}

/// Rules that cannot hold together, and the exploration that shows it.
struct Core<'a> {
    space: &'a dyn Space,
    spec: &'a Spec,
    rules: Vec<RuleId>,
    arena: Arena,
    /// Whether each rule that stayed was shown to be needed.
    minimal: bool,
}

impl Core<'_> {
    fn only(&self, rules: &[RuleId]) -> Rules {
        let net = &self.spec.net;
        Rules::new(
            net,
            rules
                .iter()
                .map(|&rule| (rule, &self.spec.rules[rule].kind)),
            |id| Role::of(net, id),
        )
    }

    /// Drops all that it can of `rules[start..end]`, many at a time where that works.
    fn shrink(&mut self, start: usize, end: usize) -> Result<(), Stop> {
        let rest = [&self.rules[..start], &self.rules[end..]].concat();
        let rules = self.only(&rest);
        // Without deadlock and goals only a plain breach could lose, and there is none.
        match if rules.has_liveness() {
            what_if(self.space, &rules)?
        } else {
            WhatIf::Won
        } {
            WhatIf::Lost(arena) => (self.rules, self.arena) = (rest, arena),
            _ if end - start > 1 => {
                self.shrink(start.midpoint(end), end)?;
                self.shrink(start, start.midpoint(end))?;
            }
            WhatIf::Unknown => self.minimal = false,
            WhatIf::Won => {}
        }
        Ok(())
    }
}

/// The suspects of which any one, made `ctrl`, would let a controller exist.
fn helpful(
    space: &dyn Space,
    spec: &Spec,
    mut suspects: Vec<TransitionId>,
) -> Result<Vec<TransitionId>, Stop> {
    suspects.sort_unstable();
    suspects.dedup();
    // Neither an input nor a choice of the plant's can be a command.
    suspects.retain(|&id| {
        let transition = &spec.net.transitions[id];
        transition.input.is_none() && transition.rivalries(&spec.net).is_empty()
    });
    let mut helpful = Vec::new();
    for suspect in suspects.into_iter().take(MOST_TRIED) {
        let role = |id| {
            if id == suspect {
                Role::Controllable
            } else {
                Role::of(&spec.net, id)
            }
        };
        match what_if(
            space,
            &Rules::new(
                &spec.net,
                spec.rules.iter().map(|rule| &rule.kind).enumerate(),
                role,
            ),
        )? {
            WhatIf::Won => helpful.push(suspect),
            WhatIf::Lost(_) => {}
            // The next would be as costly, and as fruitless.
            WhatIf::Unknown => break,
        }
    }
    Ok(helpful)
}
