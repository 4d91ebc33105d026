//! A spec's rules, sorted by how they are enforced.

use crate::model::{Net, Predicate, Rule, RuleId, RuleKind, TransitionId};
use crate::space::{Moves, Set, Space, Stop};

#[derive(Clone)]
pub struct Rules {
    /// The markings that each safety rule forbids. A ban on an `unctrl` transition is one of
    /// these: only keeping away from where it could fire enforces it.
    pub forbidden: Vec<(RuleId, Predicate)>,
    /// The bans on `ctrl` transitions.
    pub bans: Vec<(RuleId, TransitionId, Predicate)>,
    pub deadlock: Option<RuleId>,
    pub goals: Vec<(RuleId, Predicate)>,
    /// Every move that is not banned, so entry `t` is transition `t`.
    pub moves: Moves,
    pub controllable: Moves,
    pub uncontrollable: Moves,
    /// `moves` in two parts: the spec's transitions, and the changes of inputs.
    pub declared: Moves,
    pub inputs: Moves,
}

/// What the controller may do about a transition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Controllable,
    Uncontrollable,
    /// It takes no part, as if it were not in the net.
    Absent,
}

impl Role {
    /// As the transition is tagged.
    pub fn of(net: &Net, transition: TransitionId) -> Self {
        if net.transitions[transition].controllable {
            Self::Controllable
        } else {
            Self::Uncontrollable
        }
    }
}

impl Rules {
    pub fn new<'a>(
        net: &Net,
        rules: impl IntoIterator<Item = (RuleId, &'a RuleKind)>,
        role: impl Fn(TransitionId) -> Role,
    ) -> Self {
        let (mut forbidden, mut bans, mut goals) = (Vec::new(), Vec::new(), Vec::new());
        let mut deadlock = None;
        let absent = |id| vec![Predicate::Constant(role(id) == Role::Absent)];
        let mut banned: Vec<_> = (0..net.transitions.len()).map(absent).collect();
        for (id, rule) in rules {
            match rule {
                RuleKind::Forbid(bad) => forbidden.push((id, bad.clone())),
                RuleKind::Ban(transition, when) if role(*transition) == Role::Controllable => {
                    banned[*transition].push(when.clone());
                    bans.push((id, *transition, when.clone()));
                }
                RuleKind::Ban(transition, when) => {
                    forbidden.push((
                        id,
                        Predicate::all([Predicate::Enabled(*transition), when.clone()]),
                    ));
                }
                RuleKind::NoDeadlock => deadlock = deadlock.or(Some(id)),
                RuleKind::Goal(goal) => goals.push((id, goal.clone())),
            }
        }
        let permitted = banned
            .into_iter()
            .map(|whens| Predicate::all(whens.into_iter().map(|when| !when)))
            .enumerate()
            .collect();
        let moves = Moves { permitted };
        let controllable = moves.only(|id| role(id) == Role::Controllable);
        let uncontrollable = moves.only(|id| role(id) == Role::Uncontrollable);
        Self {
            declared: moves.only(|id| net.transitions[id].input.is_none()),
            inputs: moves.only(|id| net.transitions[id].input.is_some()),
            forbidden,
            bans,
            deadlock,
            goals,
            moves,
            controllable,
            uncontrollable,
        }
    }

    pub fn all(net: &Net, rules: &[Rule]) -> Self {
        Self::new(net, rules.iter().map(|rule| &rule.kind).enumerate(), |id| {
            Role::of(net, id)
        })
    }

    /// The markings that some safety rule forbids.
    pub fn broken(&self) -> Predicate {
        Predicate::any(self.forbidden.iter().map(|(_, bad)| bad.clone()))
    }

    /// Where no ban stops the transition.
    pub fn permits(&self, transition: TransitionId) -> &Predicate {
        &self.moves.permitted[transition].1
    }

    pub fn is_uncontrollable(&self, transition: TransitionId) -> bool {
        self.uncontrollable
            .permitted
            .binary_search_by_key(&transition, |(id, _)| *id)
            .is_ok()
    }

    /// The suspects from which no transition leads into `within`, whatever the inputs do first: an
    /// input that flickers does not keep a plant alive. `open` ones get the benefit of the doubt.
    pub fn dead(
        &self,
        space: &dyn Space,
        suspects: &Set,
        within: &Set,
        open: &Set,
    ) -> Result<Set, Stop> {
        let moving = space.preimage(within, suspects, &self.declared)?;
        let mut alive = space.union(&moving, &space.intersection(open, suspects)?)?;
        if !self.inputs.permitted.is_empty() {
            alive = space.backward(&alive, suspects, &self.inputs)?;
        }
        space.difference(suspects, &alive)
    }

    pub fn has_liveness(&self) -> bool {
        self.deadlock.is_some() || !self.goals.is_empty()
    }

    pub fn without_liveness(&self) -> Self {
        Self {
            deadlock: None,
            goals: Vec::new(),
            ..self.clone()
        }
    }

    /// Every condition that a rule puts on a marking.
    pub fn conditions(&self) -> Vec<Predicate> {
        let stated = self
            .forbidden
            .iter()
            .chain(&self.goals)
            .map(|(_, condition)| condition.clone());
        let bans = (self.bans.iter()).map(|(_, transition, when)| {
            Predicate::all([Predicate::Enabled(*transition), when.clone()])
        });
        stated
            .chain(bans)
            .filter(|condition| *condition != Predicate::Initial)
            .collect()
    }
}
