//! Why a marking is lost, step by step, down to a rule that is broken outright.
//!
//! The fixed point removes markings in layers, and each layer's reason refers only to earlier
//! ones. So following the reasons always ends.

use super::{Arena, Cause, Loss, Rules};
use crate::diagnostic::listed;
use crate::model::{Net, RuleId, RuleKind, Spec, Tokens, Trace, TransitionId, normalize};
use crate::space::{Moves, Set, Space, Stop};

/// The choices that are followed from one marking, and how deep.
const MOST_CHOICES: usize = 8;
const MOST_DEPTH: usize = 4;
/// Past this many lines, choices are named but not followed.
const MOST_LINES: usize = 24;
/// With more marked places than this, a marking is shown by how it differs from the initial one.
const MOST_MARKED: usize = 12;

/// As `{a, 2 * b}`, or in a large net `{initial + a - c}` or `{initial, but level == 3}`.
pub fn show_briefly(net: &Net, marking: &[Tokens]) -> String {
    if !net.is_plain() && net.places.len() > MOST_MARKED {
        let changed = net
            .places
            .iter()
            .zip(marking)
            .filter(|(place, tokens)| place.initial != **tokens);
        let changed = listed(
            changed.map(|(place, &tokens)| place.show_holding(tokens)),
            5 * MOST_MARKED,
        );
        let base = match net.places.iter().any(|place| place.is_free()) {
            true => "initial with the lowest values",
            false => "initial",
        };
        return format!(
            "{{{base}{}{changed}}}",
            if changed.is_empty() { "" } else { ", but " }
        );
    } else if !net.is_plain() {
        return net.show_marking(marking);
    }
    let marked = marking.iter().filter(|&&tokens| tokens > 0).count();
    let changes = marking.iter().zip(&net.places);
    let changes = changes.map(|(tokens, place)| tokens - place.initial);
    let changes = normalize(changes.enumerate());
    if marked <= MOST_MARKED || changes.len() >= marked.min(5 * MOST_MARKED) {
        return net.show_marking(marking);
    }
    let sum = net.show_sum(&changes);
    match changes.iter().any(|&(_, change)| change > 0) {
        true => format!("{{initial + {sum}}}"),
        false if changes.is_empty() => "{initial}".to_owned(),
        false => format!("{{initial - {}}}", &sum[1..]),
    }
}

/// What a marking does not show of how it breaks the rule: a ban on an `unctrl` transition is
/// broken wherever the transition could fire.
pub fn how_broken(spec: &Spec, rule: RuleId) -> Option<String> {
    let RuleKind::Ban(id, _) = spec.rules[rule].kind else {
        return None;
    };
    let name = spec.net.transition_name(id);
    Some(format!(", where `{name}` is enabled and cannot be stopped"))
}

/// `arena` was solved under `rules`.
pub struct Argument<'a> {
    pub space: &'a dyn Space,
    pub spec: &'a Spec,
    pub rules: &'a Rules,
    pub arena: &'a Arena,
}

/// A line of an argument, and the run from the argument's first marking to the one that it is about.
pub type Line = (String, Trace);

/// One run after the other.
fn joined(first: &Trace, second: &Trace) -> Trace {
    Trace {
        sequence: [&first.sequence[..], &second.sequence].concat(),
        outcomes: [&first.outcomes[..], &second.outcomes].concat(),
        end: second.end.clone(),
        ..first.clone()
    }
}

/// A goal, and the layer that cannot reach it.
#[derive(Clone, Copy)]
struct Quest {
    goal: RuleId,
    layer: usize,
}

impl Argument<'_> {
    fn layer_of(&self, marking: &[Tokens]) -> Option<usize> {
        (self.arena.losses.iter()).position(|layer| self.space.contains(&layer.all, marking))
    }

    /// The `unctrl` transitions that lead from a member of a layer to where it is lost directly.
    fn forced(&self, marking: &[Tokens], layer: &Loss) -> Result<Option<Trace>, Stop> {
        let from = self.space.singleton(marking)?;
        (self.space).trace(&from, &layer.direct, &layer.all, &self.rules.uncontrollable)
    }

    /// The `unctrl` transitions that lead from the marking to a forbidden one, and a rule that it
    /// breaks; `None` unless the marking is lost in that plain way.
    pub fn forced_breach(&self, marking: &[Tokens]) -> Result<Option<(Trace, RuleId)>, Stop> {
        let Some(layer) = self
            .arena
            .breach()
            .filter(|it| self.space.contains(&it.all, marking))
        else {
            return Ok(None);
        };
        Ok(self.forced(marking, layer)?.and_then(|trace| {
            let rule = self.broken_in(&trace.end).next()?;
            Some((trace, rule))
        }))
    }

    fn broken_in(&self, marking: &[Tokens]) -> impl Iterator<Item = RuleId> {
        self.rules
            .forbidden
            .iter()
            .filter(move |(_, bad)| bad.holds(&self.spec.net, marking))
            .map(|(rule, _)| *rule)
    }

    fn name(&self, rule: RuleId) -> String {
        format!("`{}`", self.spec.rules[rule].name)
    }

    /// Lines that begin with `lead` and show why the marking is lost. Later ones are indented.
    pub fn why_lost(&self, lead: &str, marking: &[Tokens]) -> Result<Vec<String>, Stop> {
        let lines = self.why_lost_with_runs(lead, marking)?;
        Ok(lines.into_iter().map(|line| line.0).collect())
    }

    pub fn why_lost_with_runs(&self, lead: &str, marking: &[Tokens]) -> Result<Vec<Line>, Stop> {
        let mut lines = Vec::new();
        self.follow(lead.to_owned(), &Trace::at(marking.to_vec()), 0, &mut lines)?;
        Ok(lines)
    }

    /// As [`Self::why_lost`], for firing an enabled transition that the controller must not allow.
    pub fn why_held(&self, marking: &[Tokens], id: TransitionId) -> Result<Vec<String>, Stop> {
        let mut lines = Vec::new();
        self.choice(&Trace::at(marking.to_vec()), id, None, 0, &mut lines)?;
        Ok(lines.into_iter().map(|line| line.0).collect())
    }

    fn follow(
        &self,
        mut line: String,
        run: &Trace,
        depth: usize,
        lines: &mut Vec<Line>,
    ) -> Result<(), Stop> {
        let (net, marking) = (&self.spec.net, &run.end);
        let Some(index) = self.layer_of(marking) else {
            return Ok(());
        };
        let layer = &self.arena.losses[index];
        let Some(mut forced) = self.forced(marking, layer)? else {
            return Ok(());
        };
        let (mut way, mut quest) = (None, None);
        if let Cause::Goal(goal) = layer.cause {
            (way, quest) = (
                self.way_to_goal(&forced.end, goal)?,
                Some(Quest { goal, layer: index }),
            );
            if way.is_none() {
                forced = self.until_cut_off(&forced, goal)?;
            }
        }
        if !forced.sequence.is_empty() {
            line += &format!("nothing can stop {}, and then ", forced.show(net));
        }
        let (marking, shown) = (&forced.end, show_briefly(net, &forced.end));
        let on_way = |id: &TransitionId| way.as_ref().is_some_and(|way| way.sequence.contains(id));
        let mut choices: Vec<_> = (0..net.transitions.len())
            .filter(|id| net.transitions[*id].input.is_none() || on_way(id))
            .filter(|&id| net.transitions[id].is_enabled(net, marking))
            .collect();
        let verdict = match layer.cause {
            Cause::Forbidden => {
                let broken = || self.broken_in(marking);
                let how = broken().find_map(|rule| how_broken(self.spec, rule));
                Ok(format!(
                    "{shown}{} breaks {}",
                    how.map_or(String::new(), |how| how + ","),
                    listed(broken().map(|rule| self.name(rule)), 3)
                ))
            }
            Cause::Deadlock(_) if choices.is_empty() => {
                Ok(match self.rules.inputs.permitted.is_empty() {
                    true => format!("{shown} is a deadlock"),
                    false => {
                        format!("nothing can fire in {shown}, and no change of an input helps")
                    }
                })
            }
            Cause::Deadlock(rule) => Err(format!(
                "{} needs a move from {shown}, but each is lost",
                self.name(rule)
            )),
            Cause::Goal(rule) => match way {
                None => Ok(format!(
                    "no firing sequence leads from {shown} to {}",
                    self.name(rule)
                )),
                Some(_) => Err(format!(
                    "every way from {shown} to {} is barred",
                    self.name(rule)
                )),
            },
        };
        let go_on = verdict.is_err() && depth < MOST_DEPTH && lines.len() < MOST_LINES;
        let (Ok(verdict) | Err(verdict)) = verdict;
        let (run, indent) = (joined(run, &forced), "  ".repeat(depth));
        let colon = if go_on { ":" } else { "" };
        lines.push((format!("{indent}{line}{verdict}{colon}"), run.clone()));
        if go_on {
            // A move that leaves the shortest way as it is would only repeat that way's story.
            let mut aside = Vec::new();
            if let Some(way) = &way {
                let keeps_way =
                    |next: Vec<Tokens>| way.replay(net, &next).count() == way.sequence.len();
                (aside, choices) = choices.into_iter().partition(|id| {
                    !on_way(id)
                        && net.transitions[*id]
                            .fire(net, marking)
                            .is_some_and(keeps_way)
                });
                choices.sort_by_key(|id| !on_way(id));
            }
            for &id in choices.iter().take(MOST_CHOICES) {
                self.choice(&run, id, quest, depth + 1, lines)?;
            }
            if let more @ 1.. = choices.len().saturating_sub(MOST_CHOICES) {
                lines.push((format!("{indent}  and likewise {more} more"), run.clone()));
            }
            if !aside.is_empty() {
                let names = listed(aside.iter().map(|&id| net.transition_name(id)), 4);
                lines.push((format!("{indent}  no other first move helps: {names}"), run));
            }
        }
        Ok(())
    }

    /// A trace whose end has no way to the goal, up to its first marking that has none.
    fn until_cut_off(&self, trace: &Trace, goal: RuleId) -> Result<Trace, Stop> {
        let (mut low, mut high) = (0, trace.sequence.len());
        while low < high {
            let middle = low.midpoint(high);
            match self.way_to_goal(&trace.prefix(&self.spec.net, middle).end, goal)? {
                None => high = middle,
                Some(_) => low = middle + 1,
            }
        }
        Ok(trace.prefix(&self.spec.net, high))
    }

    /// Why one move does not help.
    fn choice(
        &self,
        run: &Trace,
        id: TransitionId,
        quest: Option<Quest>,
        depth: usize,
        lines: &mut Vec<Line>,
    ) -> Result<(), Stop> {
        let (net, indent) = (&self.spec.net, "  ".repeat(depth));
        let lead = |trace: &Trace| match trace.sequence.is_empty() {
            true => String::new(),
            false => format!("after {}: ", trace.show(net)),
        };
        let (mut trace, mut rest) = (Trace::at(run.end.clone()), vec![(id, 0)]);
        while let Some((id, outcome)) = rest.pop() {
            let mut bans = self.rules.bans.iter();
            if let Some((rule, ..)) =
                bans.find(|(_, banned, when)| *banned == id && when.holds(net, &trace.end))
            {
                let (name, rule) = (net.transition_name(id), self.name(*rule));
                let line = format!("{indent}{}{name} is banned by {rule}", lead(&trace));
                lines.push((line, joined(run, &trace)));
                break;
            }
            let next = net.transitions[id].outcomes(net, &trace.end).nth(outcome);
            if !next.is_some_and(|next| trace.step(net, id, |it| it == next)) {
                break;
            }
            let reached = self.layer_of(&trace.end);
            let Some(Quest { goal, .. }) =
                quest.filter(|it| reached.is_none_or(|layer| layer >= it.layer))
            else {
                return self.follow(lead(&trace), &joined(run, &trace), depth, lines);
            };
            // Still in the same layer: go on along the shortest way, to where that is barred.
            if trace.sequence.len() == 1 {
                match self.way_to_goal(&trace.end, goal)? {
                    Some(way) => rest.extend(way.sequence.into_iter().zip(way.outcomes).rev()),
                    None => {
                        let (lead, goal) = (lead(&trace), self.name(goal));
                        let line = format!("{indent}{lead}no firing sequence leads to {goal}");
                        lines.push((line, joined(run, &trace)));
                    }
                }
            }
        }
        Ok(())
    }

    /// A shortest way of the plant, under no rule at all, to the goal or to a marking past which
    /// nothing is known.
    fn way_to_goal(&self, marking: &[Tokens], goal: RuleId) -> Result<Option<Trace>, Stop> {
        let (space, known) = (self.space, &self.arena.known);
        let RuleKind::Goal(condition) = &self.spec.rules[goal].kind else {
            return Ok(None);
        };
        let (from, all) = (space.singleton(marking)?, Moves::all(&self.spec.net));
        match space.trace(&from, &space.filter(known, condition)?, known, &all)? {
            Some(trace) => Ok(Some(trace)),
            None => space.trace(&from, &self.horizon(goal, &all)?, known, &all),
        }
    }

    /// The markings that were not explored further, and from which the goal may yet be reached.
    fn horizon(&self, goal: RuleId, all: &Moves) -> Result<Set, Stop> {
        let (space, arena) = (self.space, self.arena);
        let mut open = arena.open.clone();
        for (_, doomed) in arena.doomed.iter().filter(|(rule, _)| *rule == goal) {
            open = space.difference(&open, doomed)?;
        }
        let expanded =
            space.difference(&arena.known, &space.union(&arena.forbidden, &arena.open)?)?;
        let banned = all.only(|id| *self.rules.permits(id) != crate::model::Predicate::TRUE);
        let past_bans = space.difference(&space.image(&expanded, &banned)?, &arena.known)?;
        space.union(&space.union(&arena.forbidden, &open)?, &past_bans)
    }
}
