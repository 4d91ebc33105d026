//! Why a marking is lost, step by step, down to a rule that is broken outright.
//!
//! The fixed point removes markings in layers, and each layer's reason refers only to earlier
//! ones. So following the reasons always ends.

use super::{Arena, Cause, Loss, Rules, winning};
use crate::diagnostic::listed;
use crate::model::{
    Marking, Net, Predicate, RuleId, RuleKind, Spec, Tokens, TransitionId, normalize,
};
use crate::space::{Moves, Space, Stop, Trace};

/// The choices that are followed from one marking, and how deep.
const MOST_CHOICES: usize = 8;
const MOST_DEPTH: usize = 4;
/// Past this many lines, choices are named but not followed.
const MOST_LINES: usize = 24;
/// With more marked places than this, a marking is shown by how it differs from the initial one.
const MOST_MARKED: usize = 12;

/// As `{a, 2 * b}`, or in a large net `{initial + a - c}`.
pub fn show_briefly(net: &Net, marking: &[Tokens]) -> String {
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

fn fire_all(net: &Net, marking: &[Tokens], sequence: &[TransitionId]) -> Option<Marking> {
    (sequence.iter()).try_fold(marking.to_vec(), |marking, &id| {
        net.transitions[id].fire(net, &marking)
    })
}

pub struct Argument<'a> {
    space: &'a dyn Space,
    spec: &'a Spec,
    rules: &'a Rules,
    arena: &'a Arena,
    layers: Vec<Loss>,
}

impl<'a> Argument<'a> {
    pub fn new(
        space: &'a dyn Space,
        spec: &'a Spec,
        rules: &'a Rules,
        arena: &'a Arena,
    ) -> Result<Self, Stop> {
        let mut layers = Vec::new();
        winning(space, rules, arena, &mut |loss| {
            layers.push(loss);
            Ok(())
        })?;
        Ok(Self {
            space,
            spec,
            rules,
            arena,
            layers,
        })
    }

    fn layer_of(&self, marking: &[Tokens]) -> Option<usize> {
        self.layers
            .iter()
            .position(|layer| self.space.contains(&layer.all, marking))
    }

    /// The `unctrl` transitions that lead from the marking to a forbidden one, and a rule that it
    /// breaks; `None` unless the marking is lost in that plain way.
    pub fn forced_breach(&self, marking: &[Tokens]) -> Result<Option<(Trace, RuleId)>, Stop> {
        let Some(layer) = self.layers.first().filter(|layer| {
            layer.cause == Cause::Forbidden && self.space.contains(&layer.all, marking)
        }) else {
            return Ok(None);
        };
        let trace = self.space.trace(
            marking,
            &layer.direct,
            &layer.all,
            &self.rules.uncontrollable,
        )?;
        Ok(trace.and_then(|trace| {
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
        let mut lines = Vec::new();
        self.follow(lead.to_owned(), marking, 0, &mut lines)?;
        Ok(lines)
    }

    /// As [`Self::why_lost`], for firing an enabled transition that the controller must not allow.
    pub fn why_held(&self, marking: &[Tokens], id: TransitionId) -> Result<Vec<String>, Stop> {
        let mut lines = Vec::new();
        self.choice(marking, id, None, 0, &mut lines)?;
        Ok(lines)
    }

    fn follow(
        &self,
        mut line: String,
        marking: &[Tokens],
        depth: usize,
        lines: &mut Vec<String>,
    ) -> Result<(), Stop> {
        let (space, net) = (self.space, &self.spec.net);
        let Some(index) = self.layer_of(marking) else {
            return Ok(());
        };
        let layer = &self.layers[index];
        let Some(mut forced) = space.trace(
            marking,
            &layer.direct,
            &layer.all,
            &self.rules.uncontrollable,
        )?
        else {
            return Ok(());
        };
        let mut way = None;
        if let Cause::Goal(rule) = layer.cause {
            way = self.way_to_goal(&forced.end, rule)?;
            if way.is_none() {
                self.stop_once_cut_off(marking, &mut forced, rule)?;
            }
        }
        if !forced.sequence.is_empty() {
            line += &format!(
                "nothing can stop {}, and then ",
                net.show_sequence(&forced.sequence)
            );
        }
        let (marking, shown) = (&forced.end, show_briefly(net, &forced.end));
        let mut choices: Vec<_> = (0..net.transitions.len())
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
            Cause::Deadlock(_) if choices.is_empty() => Ok(format!("{shown} is a deadlock")),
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
        lines.push(format!(
            "{}{line}{verdict}{}",
            "  ".repeat(depth),
            if go_on { ":" } else { "" }
        ));
        if go_on {
            let goal = if let Cause::Goal(rule) = layer.cause {
                Some((rule, index))
            } else {
                None
            };
            // A move that leaves the shortest way as it is would only repeat that way's story.
            let mut aside = Vec::new();
            if let Some(way) = &way {
                (aside, choices) = choices.into_iter().partition(|id| {
                    let next = net.transitions[*id].fire(net, marking);
                    !way.contains(id)
                        && next.is_some_and(|next| fire_all(net, &next, way).is_some())
                });
                choices.sort_by_key(|id| !way.contains(id));
            }
            for &id in choices.iter().take(MOST_CHOICES) {
                self.choice(marking, id, goal, depth + 1, lines)?;
            }
            if let more @ 1.. = choices.len().saturating_sub(MOST_CHOICES) {
                lines.push(format!(
                    "{}and likewise {more} more",
                    "  ".repeat(depth + 1)
                ));
            }
            if !aside.is_empty() {
                lines.push(format!(
                    "{}no other first move helps: {}",
                    "  ".repeat(depth + 1),
                    listed(aside.iter().map(|&id| net.transition_name(id)), 4)
                ));
            }
        }
        Ok(())
    }

    /// Cuts a trace, whose end has no way to the goal, at its first marking that has none.
    fn stop_once_cut_off(
        &self,
        start: &[Tokens],
        trace: &mut Trace,
        goal: RuleId,
    ) -> Result<(), Stop> {
        let mut low = 0;
        while low < trace.sequence.len() {
            let middle = low.midpoint(trace.sequence.len());
            match fire_all(&self.spec.net, start, &trace.sequence[..middle]) {
                Some(marking) if self.way_to_goal(&marking, goal)?.is_none() => {
                    trace.sequence.truncate(middle);
                    trace.end = marking;
                }
                _ => low = middle + 1,
            }
        }
        Ok(())
    }

    /// Why one move does not help. `goal` is the goal that is sought, and the layer that lacks it.
    fn choice(
        &self,
        marking: &[Tokens],
        id: TransitionId,
        goal: Option<(RuleId, usize)>,
        depth: usize,
        lines: &mut Vec<String>,
    ) -> Result<(), Stop> {
        let (net, indent) = (&self.spec.net, "  ".repeat(depth));
        let mut rest = vec![id];
        let (mut sequence, mut marking) = (Vec::new(), marking.to_vec());
        while let Some(id) = rest.pop() {
            let lead = if sequence.is_empty() {
                String::new()
            } else {
                format!("after {}: ", net.show_sequence(&sequence))
            };
            let mut bans = self
                .rules
                .bans
                .iter()
                .filter(|(_, banned, when)| *banned == id && when.holds(net, &marking));
            if let Some((rule, ..)) = bans.next() {
                lines.push(format!(
                    "{indent}{lead}{} is banned by {}",
                    net.transition_name(id),
                    self.name(*rule)
                ));
                return Ok(());
            }
            let Some(next) = net.transitions[id].fire(net, &marking) else {
                break;
            };
            sequence.push(id);
            marking = next;
            let lead = format!("after {}: ", net.show_sequence(&sequence));
            match goal {
                // Still in the same layer: go on along the shortest way, to where that is barred.
                Some((rule, layer))
                    if self
                        .layer_of(&marking)
                        .is_none_or(|reached| reached >= layer) =>
                {
                    if sequence.len() == 1 {
                        let Some(way) = self.way_to_goal(&marking, rule)? else {
                            lines.push(format!(
                                "{indent}{lead}no firing sequence leads to {}",
                                self.name(rule)
                            ));
                            break;
                        };
                        rest.extend(way.into_iter().rev());
                    }
                }
                _ => return self.follow(lead, &marking, depth, lines),
            }
        }
        Ok(())
    }

    /// A shortest way of the plant, under no rule at all, to the goal or to a marking past which
    /// nothing is known.
    fn way_to_goal(
        &self,
        marking: &[Tokens],
        goal: RuleId,
    ) -> Result<Option<Vec<TransitionId>>, Stop> {
        let (space, known) = (self.space, &self.arena.known);
        let condition = self
            .rules
            .goals
            .iter()
            .find(|(rule, _)| *rule == goal)
            .map_or(&Predicate::FALSE, |(_, condition)| condition);
        let all = Moves::all(&self.spec.net);
        let unexplored = || {
            let doomed = self.arena.doomed.iter().filter(|(rule, _)| *rule == goal);
            let mut open = self.arena.open.clone();
            for (_, doomed) in doomed {
                open = space.difference(&open, doomed)?;
            }
            let banned = self
                .rules
                .bans
                .iter()
                .map(|(_, id, when)| (*id, when.clone()));
            banned
                .into_iter()
                .try_fold(space.union(&self.arena.forbidden, &open)?, |set, ban| {
                    let entered = space.image(
                        known,
                        &Moves {
                            permitted: vec![ban],
                        },
                    )?;
                    space.union(&set, &space.difference(&entered, known)?)
                })
        };
        let trace = match space.trace(marking, &space.filter(known, condition)?, known, &all)? {
            Some(trace) => Some(trace),
            None => space.trace(marking, &unexplored()?, known, &all)?,
        };
        Ok(trace.map(|trace| trace.sequence))
    }
}
