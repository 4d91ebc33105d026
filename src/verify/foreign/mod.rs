//! `pnc verify`: judges a controlled net that was made by hand or by another tool.

mod joint;
mod variables;

use num_bigint::BigUint;

use crate::diagnostic::Outcome;
use crate::diagnostic::{Diagnostic, codes, counted, listed};
use crate::model::{Net, Node, Predicate, Rule, RuleKind, Spec, TransitionId};
use crate::space::{self, Moves, Plant, Resources, Set, Space, Stop};
use crate::supervisor::limits;
use crate::supervisor::when;
use crate::supervisor::{Arena, Role, Rules, Supremal, supremal};
use joint::Joint;

/// The failures of one kind that get an error of their own.
const MOST_ERRORS: usize = 20;

/// The figures of a net that keeps every rule.
pub struct Findings {
    pub control_places: usize,
    /// The authorized markings that the net reaches, and all of them; `None` if they have no end.
    pub markings: Option<(BigUint, BigUint)>,
    /// Whether it allows every move that may be allowed.
    pub maximal: bool,
    /// The values with which it starts, where the spec leaves a choice.
    pub start: Option<String>,
}

pub fn foreign(spec: &Spec, other: &Net, resources: &Resources) -> Outcome<Findings> {
    let joint = match Joint::new(&spec.net, other) {
        Ok(joint) => joint,
        Err(diagnostics) => {
            return Outcome {
                value: None,
                diagnostics,
            };
        }
    };
    // `initial` speaks of the plant's places alone.
    let of_plant = |condition: &Predicate| {
        condition
            .substitute(&|leaf| (*leaf == Predicate::Initial).then(|| leaf.on_tokens(&spec.net)))
    };
    let rules = spec.rules.iter().map(|rule| {
        let kind = match &rule.kind {
            RuleKind::Forbid(bad) => RuleKind::Forbid(of_plant(bad)),
            RuleKind::Ban(id, when) => RuleKind::Ban(*id, of_plant(when)),
            RuleKind::NoDeadlock => RuleKind::NoDeadlock,
            RuleKind::Goal(goal) => RuleKind::Goal(of_plant(goal)),
        };
        Rule {
            kind,
            ..rule.clone()
        }
    });
    let trial = Trial {
        joint: &joint,
        rules: rules.collect(),
    };
    let plant = Plant::new(&joint.net, Rules::all(&spec.net, &spec.rules).conditions());
    space::run(&plant, resources, &|space| trial.run(space))
        .unwrap_or_else(|stop| Outcome::failed(limits::stopped(&joint.net, resources, stop)))
}

struct Trial<'a> {
    joint: &'a Joint,
    rules: Vec<Rule>,
}

impl Trial<'_> {
    fn run(&self, space: &dyn Space) -> Result<Outcome<Findings>, Stop> {
        let net = space.net();
        space.meter().stage("exploring the net");
        // Nothing restrains the other net: it is explored up to where it breaks a rule. If it has no
        // end, it may still be shown to disable an `unctrl` transition on the way.
        let mut theirs = self.unrestrained(false);
        let mut outcome = supremal(space, &theirs)?;
        if matches!(outcome, Supremal::Unbounded(_) | Supremal::Growing(_)) {
            theirs = self.unrestrained(true);
            outcome = supremal(space, &theirs)?;
        }
        let arena = match outcome {
            Supremal::Exists(solved) => solved.arena,
            Supremal::Empty(arena) => arena,
            Supremal::Unbounded(pump) | Supremal::Growing(pump)
                if pump.grown[0] >= self.joint.plant_places =>
            {
                return Ok(Outcome::failed(limits::growing_controller(net, &pump)));
            }
            Supremal::Unbounded(pump) => return Ok(Outcome::failed(limits::unbounded(net, &pump))),
            Supremal::Growing(pump) => return Ok(Outcome::failed(limits::growing(net, &pump))),
        };
        let mut diagnostics = self.failures(space, &arena, &theirs.uncontrollable)?;

        space.meter().stage("exploring the spec");
        let role = |id| {
            if self.joint.is_theirs(id) {
                Role::Absent
            } else {
                Role::of(net, id)
            }
        };
        let ours = Rules::new(
            net,
            self.rules.iter().map(|rule| &rule.kind).enumerate(),
            role,
        );
        let mut value = None;
        // What the net reaches past a broken rule is unknown, so it cannot be said to lose any.
        let complete = space.is_empty(&arena.open) && space.is_empty(&arena.forbidden);
        match supremal(space, &ours)? {
            Supremal::Exists(solved) if complete => {
                let (findings, warning) = self.permissiveness(
                    space,
                    &arena.known,
                    &theirs.uncontrollable,
                    &solved.authorized,
                    &ours.moves,
                )?;
                diagnostics.extend(warning);
                value = Some(findings);
            }
            Supremal::Exists(_) => {}
            Supremal::Empty(_) => {
                let first = diagnostics.first_mut().into_iter();
                first.for_each(|error| {
                    error.hints.push(
                        "no controller at all exists for this spec; `pnc build` shows why"
                            .to_owned(),
                    )
                });
            }
            Supremal::Unbounded(pump) | Supremal::Growing(pump) => {
                let warning = Diagnostic::new(
                    codes::RESTRICTIVE,
                    format!(
                        "the net bounds `{}`, and the rules do not seem to",
                        net.place_name(pump.grown[0])
                    ),
                );
                diagnostics.push(warning.note(format!(
                    "{} they let this repeat: {}",
                    when(net, &pump.prefix),
                    net.show_sequence(&pump.cycle)
                )));
                value = Some(Findings {
                    control_places: self.control_places().len() + self.joint.unread_places,
                    markings: None,
                    maximal: false,
                    start: net.show_choice_of_start(&self.joint.start),
                });
            }
        }
        Ok(Outcome { value, diagnostics })
    }
}

impl Trial<'_> {
    fn control_places(&self) -> Vec<usize> {
        (self.joint.plant_places..self.joint.net.places.len()).collect()
    }

    fn allows(&self, id: TransitionId) -> Predicate {
        self.joint.allows(id)
    }

    fn disables(&self, id: TransitionId) -> Predicate {
        self.joint.missed[id].clone()
    }

    fn uncontrollable(&self) -> impl Iterator<Item = TransitionId> {
        (0..self.joint.copies.len()).filter(|&id| !self.joint.net.transitions[id].controllable)
    }

    /// The markings in which the other net breaks a safety rule.
    fn breach(&self, rule: &Rule) -> Option<Predicate> {
        match &rule.kind {
            RuleKind::Forbid(bad) => Some(bad.clone()),
            RuleKind::Ban(id, when) => Some(Predicate::all([self.allows(*id), when.clone()])),
            RuleKind::NoDeadlock | RuleKind::Goal(_) => None,
        }
    }

    fn unrestrained(&self, with_disabling: bool) -> Rules {
        let disabling = self
            .uncontrollable()
            .filter(|_| with_disabling)
            .map(|id| self.disables(id));
        let bad = Predicate::any(
            self.rules
                .iter()
                .filter_map(|rule| self.breach(rule))
                .chain(self.joint.strays.iter().cloned())
                .chain(disabling),
        );
        Rules::new(&self.joint.net, [(0, &RuleKind::Forbid(bad))], |id| {
            if self.joint.is_theirs(id) {
                Role::Uncontrollable
            } else {
                Role::Absent
            }
        })
    }

    /// An error, with a shortest trace, for each rule broken and each `unctrl` transition disabled.
    fn failures(
        &self,
        space: &dyn Space,
        arena: &Arena,
        moves: &Moves,
    ) -> Result<Vec<Diagnostic>, Stop> {
        let net = space.net();
        let unexpanded = space.union(&arena.forbidden, &arena.open)?;
        let expanded = space.difference(&arena.known, &unexpanded)?;
        let traced = |error: Diagnostic, markings: &Set, what: &str| {
            let trace = space.trace(&space.starting()?, markings, &expanded, moves)?;
            Ok::<_, Stop>(trace.map(|trace| {
                error
                    .note(format!("{what} {}", trace.when(net)))
                    .note(format!(
                        "the marking is then {}",
                        net.show_marking(&trace.end)
                    ))
            }))
        };
        let cut_off = |aim: &Predicate| {
            let reached = space.union(&space.filter(&arena.known, aim)?, &unexpanded)?;
            space.difference(&expanded, &space.backward(&reached, &expanded, moves)?)
        };
        let mut errors = Vec::new();
        let strays = self.joint.strays.iter().enumerate();
        for (id, stray) in strays.filter(|it| *it.1 != Predicate::FALSE) {
            let markings = space.filter(&arena.known, stray)?;
            if !space.is_empty(&markings) && errors.len() < MOST_ERRORS {
                let Node { name, span, .. } = &net.transitions[id].node;
                let message = format!("`{name}` does not do to the plant what it does in the spec");
                let error = Diagnostic::new(codes::OTHER_PLANT, message)
                    .label(*span, "the net has a move that this has not");
                errors.extend(traced(error, &markings, "the net can make it")?);
            }
        }
        for rule in &self.rules {
            let (markings, what) = match (&rule.kind, self.breach(rule)) {
                (RuleKind::Ban(id, _), Some(bad)) => (
                    space.filter(&arena.known, &bad)?,
                    format!("`{}` can fire", net.transition_name(*id)),
                ),
                (_, Some(bad)) => (space.filter(&arena.known, &bad)?, "it is broken".to_owned()),
                (RuleKind::Goal(goal), _) => {
                    (cut_off(goal)?, "the goal is out of reach".to_owned())
                }
                // Steps of the controller's own, and changes of inputs, do not keep the plant alive.
                _ => (
                    cut_off(&Predicate::any(
                        (0..self.joint.copies.len())
                            .filter(|&id| net.transitions[id].input.is_none())
                            .map(|id| self.allows(id)),
                    ))?,
                    "the plant is stopped for good".to_owned(),
                ),
            };
            if !space.is_empty(&markings) && errors.len() < MOST_ERRORS {
                let error = Diagnostic::new(
                    codes::RULE_BROKEN,
                    format!("the net breaks `{}`", rule.name),
                )
                .label(rule.span, "not kept");
                errors.extend(traced(error, &markings, &what)?);
            }
        }
        let most = errors.len() + MOST_ERRORS;
        for id in self.uncontrollable() {
            let markings = space.filter(&arena.known, &self.disables(id))?;
            if !space.is_empty(&markings) && errors.len() < most {
                let name = net.transition_name(id);
                let message = match net.transitions[id].input {
                    Some(_) => format!("the net keeps the input `{name}` from changing"),
                    None => format!("the net disables `{name}`, which is `unctrl`"),
                };
                let error = Diagnostic::new(codes::DISABLES_UNCONTROLLABLE, message)
                    .label(net.transitions[id].node.span, "no controller can stop this");
                errors.extend(traced(
                    error,
                    &markings,
                    "the plant enables it, and the net does not,",
                )?);
            }
        }
        Ok(errors)
    }

    /// What the other net loses against the most permissive controller.
    fn permissiveness(
        &self,
        space: &dyn Space,
        reached: &Set,
        theirs: &Moves,
        authorized: &Set,
        ours: &Moves,
    ) -> Result<(Findings, Option<Diagnostic>), Stop> {
        let (net, own) = (space.net(), self.control_places());
        let show = |marking: &[i64]| net.show_marking(&marking[..self.joint.plant_places]);
        let lost = space.difference(authorized, &space.reset(reached, &own)?)?;
        let (all, missed) = (space.count(authorized)?, space.count(&lost)?);
        let mut findings = Findings {
            control_places: own.len() + self.joint.unread_places,
            markings: Some((&all - &missed, all.clone())),
            maximal: false,
            start: net.show_choice_of_start(&self.joint.start),
        };
        if let Some(trace) = space.trace(&space.starting()?, &lost, authorized, ours)? {
            let message = format!(
                "the net loses {missed} of {}",
                counted(all, "authorized marking")
            );
            let warning = Diagnostic::new(codes::RESTRICTIVE, message)
                .note(format!("it could safely allow: {}", trace.show(net)))
                .note(format!(
                    "that leads to {}, which it never reaches",
                    show(&trace.end)
                ));
            return Ok((findings, Some(warning)));
        }
        let silent = theirs.only(|id| self.joint.silent.binary_search(&id).is_ok());
        let (mut needless, mut example) = (Vec::new(), None);
        for id in (0..self.joint.copies.len()).filter(|&id| net.transitions[id].controllable) {
            let mut held = space.filter(reached, &self.disables(id))?;
            if !self.joint.silent.is_empty() {
                // To wait for steps of the controller's own is not to be held back.
                let allowed = space.filter(reached, &self.allows(id))?;
                held = space.difference(&held, &space.backward(&allowed, reached, &silent)?)?;
            }
            let safe = space.preimage(
                authorized,
                &space.intersection(&space.reset(&held, &own)?, authorized)?,
                &ours.only(|other| other == id),
            )?;
            let Some(marking) = space.member(&safe)? else {
                continue;
            };
            needless.push(format!("`{}`", net.transition_name(id)));
            if example.is_none() {
                // With places of its own that the plant does not determine, the net may hold the
                // transition back on only some of the ways to a marking.
                let marking = space
                    .trace(&space.starting()?, &safe, authorized, ours)?
                    .map_or(marking, |trace| trace.end);
                let same = (0..self.joint.plant_places)
                    .map(|place| Predicate::exactly(place, marking[place]));
                let there = space.filter(&held, &Predicate::all(same))?;
                example = space
                    .trace(&space.starting()?, &there, reached, theirs)?
                    .map(|trace| (id, trace));
            }
        }
        findings.maximal = needless.is_empty();
        let warning = example.map(|(id, trace)| {
            Diagnostic::new(
                codes::RESTRICTIVE,
                format!(
                    "the net reaches every authorized marking, but needlessly holds back {}",
                    listed(needless, 6)
                ),
            )
            .label(net.transitions[id].node.span, "held back where it is safe")
            .note(format!(
                "`{}` could fire {}, in {}",
                net.transition_name(id),
                trace.when(net),
                show(&trace.end)
            ))
        });
        Ok((findings, warning))
    }
}
