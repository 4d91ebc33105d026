//! Why a marking is lost, step by step, down to a rule that is broken outright.
//!
//! The fixed point removes markings in layers, and each layer's reason refers only to earlier
//! ones. So following the reasons always ends.

use super::authorized::{Arena, Cause, Loss, Rules, winning};
use crate::diagnostic::listed;
use crate::model::{Predicate, RuleId, Spec, Tokens, TransitionId};
use crate::space::{Space, Stop};

/// The choices that are followed from one marking, and how deep.
const MOST_CHOICES: usize = 8;
const MOST_DEPTH: usize = 4;
/// Past this many lines, choices are named but not followed.
const MOST_LINES: usize = 24;

pub struct Argument<'a, S: Space> {
    space: &'a S,
    spec: &'a Spec,
    rules: &'a Rules,
    arena: &'a Arena<S::Set>,
    layers: Vec<Loss<S::Set>>,
}

impl<'a, S: Space> Argument<'a, S> {
    pub fn new(
        space: &'a S,
        spec: &'a Spec,
        rules: &'a Rules,
        arena: &'a Arena<S::Set>,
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
    pub fn forced_breach(
        &self,
        marking: &[Tokens],
    ) -> Result<Option<(crate::space::Trace, RuleId)>, Stop> {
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
        let Some(forced) = space.trace(
            marking,
            &layer.direct,
            &layer.all,
            &self.rules.uncontrollable,
        )?
        else {
            return Ok(());
        };
        if !forced.sequence.is_empty() {
            line += &format!(
                "nothing can stop {}, and then ",
                net.show_sequence(&forced.sequence)
            );
        }
        let (marking, shown) = (&forced.end, net.show_marking(&forced.end));
        let choices: Vec<_> = (0..net.transitions.len())
            .filter(|&id| net.transitions[id].is_enabled(marking))
            .collect();
        let verdict = match layer.cause {
            Cause::Forbidden => Ok(format!(
                "{shown} breaks {}",
                listed(self.broken_in(marking).map(|rule| self.name(rule)), 3)
            )),
            Cause::Deadlock(_) if choices.is_empty() => Ok(format!("{shown} is a deadlock")),
            Cause::Deadlock(rule) => Err(format!(
                "{} needs a move from {shown}, but each is lost",
                self.name(rule)
            )),
            Cause::Goal(rule) => match self.way_to_goal(marking, rule)? {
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
            for &id in choices.iter().take(MOST_CHOICES) {
                self.choice(marking, id, goal, depth + 1, lines)?;
            }
            if let more @ 1.. = choices.len().saturating_sub(MOST_CHOICES) {
                lines.push(format!(
                    "{}and likewise {more} more",
                    "  ".repeat(depth + 1)
                ));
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
            let Some(next) = net.transitions[id].fire(&marking) else {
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

    /// A shortest way of the plant, under no rule at all, to the goal or to a forbidden marking,
    /// past which nothing is known.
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
        let all = crate::space::Moves::all(&self.spec.net);
        let unexplored = || {
            let banned = self
                .rules
                .bans
                .iter()
                .map(|(_, id, when)| (*id, when.clone()));
            banned
                .into_iter()
                .try_fold(self.arena.forbidden.clone(), |set, ban| {
                    let entered = space.image(
                        known,
                        &crate::space::Moves {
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
