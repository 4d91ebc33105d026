//! Checks that the authorized markings are exactly those that may be allowed.
//!
//! The rules are read afresh from the spec. *Safe:* the set breaks none, no `unctrl` transition
//! leaves it, and within it nothing is dead or cut off from a goal. *Maximally permissive:* every
//! lawful move out of it, and every initial marking outside it, is lost. The losses come ranked,
//! and each is checked against those before it, so no fixed point is taken on trust. Only the
//! proofs that a growing place cuts markings off from a goal are (`supervisor/growth`).

use std::cmp::Ordering;

use crate::model::{Net, Predicate, RuleKind, Spec, TransitionId};
use crate::space::{Moves, Set, Space, Stop};
use crate::supervisor::{Arena, Cause, Loss, Supervisor};

/// Gives up with a fault unless the check holds.
macro_rules! require {
    ($holds:expr, $fault:literal) => {
        if !$holds {
            return Ok(Some($fault));
        }
    };
}

type Fault = Result<Option<&'static str>, Stop>;

/// What is wrong with the supervisor's sets, if anything.
pub fn behaviour(supervisor: &Supervisor) -> Fault {
    let law = Law::new(supervisor.space, supervisor.spec);
    let (space, authorized) = (supervisor.space, supervisor.authorized());
    require!(law.moves == supervisor.rules.moves, "a ban was misread");
    if let Some(fault) = law.keeps(authorized)? {
        return Ok(Some(fault));
    }
    let given = space.starting()?;
    let kept = space.intersection(&given, authorized)?;
    require!(
        space.equal(&kept, &supervisor.kept) && space.contains(&kept, &supervisor.start),
        "the start is not authorized"
    );
    require!(
        space.equal(&space.forward(&kept, authorized, &law.moves)?, authorized),
        "an authorized marking is never reached"
    );
    require!(
        space.is_empty(&space.exits(authorized, &law.unstoppable)?),
        "an `unctrl` transition would have to be disabled"
    );
    let commands = law
        .moves
        .only(|id| supervisor.net().transitions[id].controllable);
    let outside = space.exits(authorized, &commands)?;
    require!(
        space.equal(&outside, &supervisor.border),
        "the border is not what lies outside"
    );
    law.loses(
        &supervisor.solved.arena,
        &space.union(&outside, &space.difference(&given, &kept)?)?,
    )
}

/// What is wrong with the proof that every initial marking is lost, if anything.
pub fn hopelessness(space: &dyn Space, spec: &Spec, arena: &Arena) -> Fault {
    Law::new(space, spec).loses(arena, &space.starting()?)
}

struct Law<'a> {
    space: &'a dyn Space,
    spec: &'a Spec,
    broken: Predicate,
    /// All that no rule bans.
    moves: Moves,
    unstoppable: Moves,
}

impl<'a> Law<'a> {
    fn new(space: &'a dyn Space, spec: &'a Spec) -> Self {
        let transitions = &spec.net.transitions;
        let (mut broken, mut bans) = (Vec::new(), vec![Vec::new(); transitions.len()]);
        for rule in &spec.rules {
            match &rule.kind {
                RuleKind::Forbid(bad) => broken.push(bad.clone()),
                RuleKind::Ban(id, when) if transitions[*id].controllable => {
                    bans[*id].push(when.clone())
                }
                RuleKind::Ban(id, when) => {
                    broken.push(Predicate::all([Predicate::Enabled(*id), when.clone()]))
                }
                RuleKind::NoDeadlock | RuleKind::Goal(_) => {}
            }
        }
        let permitted = bans
            .into_iter()
            .map(|whens| Predicate::all(whens.into_iter().map(|when| !when)))
            .enumerate()
            .collect();
        let moves = Moves { permitted };
        Self {
            space,
            spec,
            broken: Predicate::any(broken),
            unstoppable: moves.only(|id| !transitions[id].controllable),
            moves,
        }
    }

    fn within(&self, part: &Set, whole: &Set) -> Result<bool, Stop> {
        Ok(self.space.is_empty(&self.space.difference(part, whole)?))
    }

    fn is_input(&self, id: TransitionId) -> bool {
        self.spec.net.transitions[id].input.is_some()
    }

    /// Whether a plant that stays within the set keeps the rules.
    fn keeps(&self, set: &Set) -> Fault {
        let space = self.space;
        require!(
            space.is_empty(&space.filter(set, &self.broken)?),
            "a forbidden marking is authorized"
        );
        for rule in &self.spec.rules {
            match &rule.kind {
                RuleKind::NoDeadlock => {
                    let moving =
                        space.preimage(set, set, &self.moves.only(|id| !self.is_input(id)))?;
                    let alive = space.equal(&moving, set)
                        || space.equal(
                            &space.backward(
                                &moving,
                                set,
                                &self.moves.only(|id| self.is_input(id)),
                            )?,
                            set,
                        );
                    require!(alive, "a deadlock is authorized");
                }
                RuleKind::Goal(goal) => {
                    let hopeful = space.backward(&space.filter(set, goal)?, set, &self.moves)?;
                    require!(space.equal(&hopeful, set), "a goal can be lost");
                }
                RuleKind::Forbid(_) | RuleKind::Ban(..) => {}
            }
        }
        Ok(None)
    }

    /// Whether the arena's losses prove that no controller can allow any of these markings.
    fn loses(&self, arena: &Arena, markings: &Set) -> Fault {
        let space = self.space;
        let mut lost = space.empty();
        for loss in &arena.losses {
            if self.within(markings, &lost)? {
                break;
            }
            require!(
                self.is_direct(arena, loss, &lost)?,
                "a marking was given up without need"
            );
            require!(
                space.equal(&loss.all, &loss.direct)
                    || space.equal(
                        &space.backward(&loss.direct, &loss.all, &self.unstoppable)?,
                        &loss.all
                    ),
                "a marking was given up that the plant cannot force a loss from"
            );
            lost = space.union(&lost, &loss.all)?;
        }
        require!(
            self.within(markings, &lost)?,
            "a move or a start is refused that is not lost"
        );
        Ok(None)
    }

    /// Whether a loss follows from what is lost already.
    fn is_direct(&self, arena: &Arena, loss: &Loss, lost: &Set) -> Result<bool, Stop> {
        let (space, direct) = (self.space, &loss.direct);
        let is_trap = || self.within(&space.exits(direct, &self.moves)?, lost);
        Ok(match loss.cause {
            Cause::Forbidden => space.equal(&space.filter(direct, &self.broken)?, direct),
            Cause::Deadlock(rule) => {
                let inner =
                    space.crossing(direct, direct, &self.moves.only(|id| !self.is_input(id)))?;
                self.spec.rules[rule].kind == RuleKind::NoDeadlock
                    && is_trap()?
                    && all_run_out(&self.spec.net, &inner, loss)
            }
            Cause::Goal(rule) => {
                let RuleKind::Goal(goal) = &self.spec.rules[rule].kind else {
                    return Ok(false);
                };
                for (_, doomed) in arena.doomed.iter().filter(|(doomed, _)| *doomed == rule) {
                    if self.within(direct, doomed)? {
                        return Ok(true);
                    }
                }
                space.is_empty(&space.filter(direct, goal)?) && is_trap()?
            }
        })
    }
}

/// Whether the loss's ranking shows that these transitions cannot fire for ever in a finite set.
fn all_run_out(net: &Net, transitions: &[TransitionId], loss: &Loss) -> bool {
    if transitions.is_empty() {
        return true;
    }
    let mut ranked = vec![false; net.transitions.len()];
    // By place, whether a transition of a later rank may lower it, and raise it.
    let mut moved = vec![(false, false); net.places.len()];
    for &(id, witness) in loss.transients.iter().rev() {
        let drift = net.transitions[id].drift();
        ranked[id] = match drift.iter().find(|(place, _)| *place == witness) {
            Some((_, Some(Ordering::Less))) => !moved[witness].1,
            Some((_, Some(Ordering::Greater))) => !moved[witness].0,
            _ => false,
        };
        for (place, way) in drift {
            moved[place].0 |= way != Some(Ordering::Greater);
            moved[place].1 |= way != Some(Ordering::Less);
        }
    }
    transitions.iter().all(|&id| ranked[id])
}
