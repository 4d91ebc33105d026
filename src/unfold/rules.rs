//! A spec as one of a plain net, for the methods that find control places.

use super::cases::{Case, Excess, Key, Spans};
use super::encoding::Column;
use super::split::Splitter;
use super::{Unfolding, built_in, number_copies, refusal};
use crate::diagnostic::Diagnostic;
use crate::model::{
    Controller, Edge, Integer, Marking, Net, Origin, Party, Predicate, Rule, RuleKind, Spec, Sum,
    Tokens, TransitionId,
};

pub struct PlainSpec {
    /// The copies of a transition `t` are transitions of their own, `t#1` and `t#2`.
    pub spec: Spec,
    /// For each copy, the plant's transition. The transitions after the copies lead to other starts.
    origins: Vec<TransitionId>,
    /// For each copy, the name that it shares with the others.
    names: Vec<String>,
}

impl PlainSpec {
    /// It starts in the first of `starts`, and from there can go to the others uncontrollably. If
    /// a controller can serve them all, that adds what they reach to the authorized markings, and
    /// changes nothing else. `bounds` has to cover every marking that synthesis looks at.
    pub fn new(
        spec: &Spec,
        starts: &[Marking],
        bounds: &[Tokens],
    ) -> Result<Self, Box<Diagnostic>> {
        let plant = &spec.net;
        let mut unfolding = Unfolding::new(plant, bounds);
        let copies = unfolding.copies(&built_in(spec))?;
        let origins: Vec<_> = copies.iter().map(|copy| copy.0).collect();
        let mut net = unfolding.net(&copies, &starts[0], &starts[1..]);
        number_copies(&mut net, &origins);
        let names = (net.transitions.iter().map(|it| it.node.name.clone())).collect();
        for transition in &mut net.transitions {
            if let Some(number) = transition.copy.take() {
                let node = &mut transition.node;
                node.name = unfolding.names.fresh(&format!("{}#{number}", node.name));
                node.quoted = None;
            }
        }
        net.places.iter_mut().for_each(|place| place.control = None);
        if (spec.rules.iter()).any(|rule| rule.kind == RuleKind::NoDeadlock) {
            mark_inputs(&mut net, plant, &origins, &unfolding.splitter);
        }
        let mut rules = Vec::new();
        for rule in &spec.rules {
            let kinds = unfolding.splitter.rule(rule, &origins).map_err(|_| {
                let message = format!("`{}` has too many cases for a plain net", rule.name);
                refusal(message).label(rule.span, "is not linear in the variables")
            })?;
            rules.extend(kinds.into_iter().map(|kind| Rule {
                name: rule.name.clone(),
                span: rule.span,
                kind,
                origin: Origin::Written(rule.name.as_str().into()),
            }));
        }
        let spec = Spec {
            net,
            rules,
            taken: spec.taken.clone(),
            ..Spec::default()
        };
        Ok(Self {
            spec,
            origins,
            names,
        })
    }

    /// Takes what only synthesis needed out of the net and of its controller.
    pub fn finish(&mut self, controller: &mut Controller) {
        let count = self.origins.len();
        self.spec.net.transitions.truncate(count);
        for transition in &mut self.spec.net.transitions {
            (transition.input, transition.parties) = (None, Vec::new());
        }
        for place in &mut controller.places {
            place.arcs.retain(|arc| arc.transition < count);
        }
    }

    /// The controlled net, in which all the copies of a transition share its name.
    pub fn controlled(&self, controller: &Controller) -> Net {
        let mut net = controller.attach(&self.spec.net);
        let copies = (0..self.origins.len())
            .flat_map(|copy| std::iter::repeat_n(copy, controller.copies(copy)));
        let mut origins = Vec::new();
        for (transition, copy) in net.transitions.iter_mut().zip(copies) {
            transition.node.name.clone_from(&self.names[copy]);
            origins.push(self.origins[copy]);
        }
        number_copies(&mut net, &origins);
        net
    }
}

/// The change of an input does not end a deadlock, and so its copies have to be known for what they
/// are. With a party that does nothing, their arcs still say all that they do.
fn mark_inputs(net: &mut Net, plant: &Net, origins: &[TransitionId], splitter: &Splitter) {
    let idle = Edge {
        span: None,
        when: Predicate::TRUE,
        assignments: Vec::new(),
    };
    for (copy, &origin) in net.transitions.iter_mut().zip(origins) {
        if let Some(input) = plant.transitions[origin].input {
            copy.input = Some(splitter.first_place(input));
            copy.parties.push(Party {
                automaton: None,
                edges: vec![idle.clone()],
            });
        }
    }
}

fn copies_of(origins: &[TransitionId], id: TransitionId) -> std::ops::Range<TransitionId> {
    origins.partition_point(|&it| it < id)..origins.partition_point(|&it| it <= id)
}

impl Splitter<'_> {
    fn rule(&mut self, rule: &Rule, origins: &[TransitionId]) -> Result<Vec<RuleKind>, Excess> {
        self.algebra.steps = 0;
        Ok(match (&rule.kind, &rule.origin) {
            (RuleKind::Forbid(bad), _) => vec![RuleKind::Forbid(self.plain(bad)?)],
            (RuleKind::Goal(goal), _) => vec![RuleKind::Goal(self.plain(goal)?)],
            (RuleKind::NoDeadlock, _) => vec![RuleKind::NoDeadlock],
            (RuleKind::Ban(id, when), _) if !self.plant.transitions[*id].controllable => {
                let bad = Predicate::all([Predicate::Enabled(*id), when.clone()]);
                vec![RuleKind::Forbid(self.plain(&bad)?)]
            }
            (RuleKind::Ban(..), Origin::Requirement(_) | Origin::Range(_)) => Vec::new(),
            (RuleKind::Ban(id, when), _) => {
                let (when, copies) = (self.plain(when)?, copies_of(origins, *id));
                copies.map(|it| RuleKind::Ban(it, when.clone())).collect()
            }
        })
    }

    /// The same condition on the plain net's places.
    fn plain(&mut self, predicate: &Predicate) -> Result<Predicate, Excess> {
        let mut each = |parts: &[Predicate]| -> Result<Vec<_>, _> {
            parts.iter().map(|part| self.plain(part)).collect()
        };
        Ok(match predicate {
            Predicate::Constant(_) => predicate.clone(),
            Predicate::All(parts) => Predicate::all(each(parts)?),
            Predicate::Any(parts) => Predicate::any(each(parts)?),
            Predicate::Not(part) => !self.plain(part)?,
            Predicate::Between { sum, low, high } => match self.plain_sum(sum)? {
                Some(integer) => integer.between(*low, *high),
                None => {
                    let cases = self.cases(predicate, false)?;
                    Predicate::any(cases.iter().map(|case| self.passing(case)))
                }
            },
            Predicate::Named(definition) => definition.rebuild(&mut |leaf| self.plain(leaf))?,
            Predicate::Enabled(_) | Predicate::Initial => {
                self.plain(&predicate.on_tokens(self.plant))?
            }
        })
    }

    /// `None` where the cases say it better, or only they can.
    fn plain_sum(&mut self, sum: &Sum) -> Result<Option<Integer>, Excess> {
        if !sum.operations.is_empty() || sum.places.len() + sum.indicators.len() < 2 {
            return Ok(None);
        }
        let mut indicators = Vec::new();
        let mut linear = self.linear(sum)?;
        if linear.is_none() {
            linear = self.linear(&Sum::of(sum.places.clone()))?;
            for (part, weight) in &sum.indicators {
                indicators.push((self.plain(part)?, *weight));
            }
        }
        Ok(linear.and_then(|(terms, constant)| {
            let (mut sum, constant) = (Sum::of(terms), constant.try_into().ok()?);
            sum.indicators = indicators;
            Some(Integer { sum, constant })
        }))
    }

    fn passing(&self, case: &Case) -> Predicate {
        Predicate::all(case.tests.iter().map(|(key, spans)| self.test(*key, spans)))
    }

    fn test(&self, key: Key, spans: &Spans) -> Predicate {
        let (terms, extra) = match self.encoding.columns.get(key) {
            Some(Column::Choice(places)) => {
                let marked = |value| Predicate::at_least(places.start + value as usize, 1);
                return Predicate::any(spans.values().map(marked));
            }
            Some(Column::Count { place, extra }) => (vec![(*place, 1)], *extra),
            None => (self.tracked[key - self.plant.places.len()].terms.clone(), 0),
        };
        let (first, last) = self.algebra.domains[key];
        Predicate::any(spans.0.iter().map(|&(low, high)| {
            let end = |end: Tokens, edge, open| match end == edge {
                true => open,
                false => i128::from(end) + i128::from(extra),
            };
            let (low, high) = (end(low, first, i128::MIN), end(high, last, i128::MAX));
            Predicate::between(terms.clone(), low, high)
        }))
    }
}
